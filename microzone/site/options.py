"""How a site model is to be fitted."""

from dataclasses import dataclass

from microzone.amplification.relations import Vs30Relation
from microzone.core.choices import AmplificationModel, Auto, SiteClassScheme, TermMethod
from microzone.interpolation.options import BlendOptions

# The ln scatter within a class where stations cannot tell: docs/methods.md says where each comes from.
FALLBACK_SIGMAS = {"t1": 0.8, "gp": 0.4, "vs30": 0.35, "f1": 0.8, "gmax": 0.5, "hv_peak": 0.4, "terms": 0.5}


@dataclass(frozen=True)
class AmplificationOptions:
    model: AmplificationModel
    vs30_relation: str
    periods_s: tuple[float, ...]
    t2_ratio: float
    gp_reference_vs30_mps: float
    nonlinear: bool
    # A stored site model lacks the rest, since `shake` takes them from the project.
    is_relation_stated: bool = True  # else the region's own relation is used
    site_class: SiteClassScheme | Auto = "auto"
    spectra: bool = False
    response_floor: float = 0.8
    given_relation: Vs30Relation | None = None  # the user's own, which `vs30_relation` then names

    @property
    def stated_relation(self) -> str | None:
        if self.is_relation_stated:
            return self.vs30_relation
        return None


@dataclass(frozen=True)
class TermOptions:
    """How site terms are found from records."""

    method: TermMethod
    reference_stations: tuple[str, ...]
    reference_vs30_mps: float | None
    regression_stations: tuple[str, ...]
    min_records: int
    max_pga_gal: float


@dataclass(frozen=True)
class SiteOptions:
    blend: BlendOptions
    amplification: AmplificationOptions
    terms: TermOptions | None
    vs30_sigma: float | None  # of the supplied Vs30
