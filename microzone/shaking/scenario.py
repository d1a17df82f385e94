"""One measure without observations: surface motion = bedrock motion × amplification × softening."""

from dataclasses import dataclass, replace

import numpy as np

from microzone.amplification import seyhan_stewart
from microzone.amplification.amplifiers import Amplification, Amplifier, FromVs30, SiteValues
from microzone.amplification.campbell_bozorgnia import BasinTerm
from microzone.amplification.relations import ROCK_VS30_MPS
from microzone.amplification.softening import Softening
from microzone.core.arrays import Floats
from microzone.core.components import ln_component_change
from microzone.core.measures import PGA, Component, Measure
from microzone.shaking.bedrock import Bedrock
from microzone.shaking.distances import Distances
from microzone.shaking.model_sets import ModelSet
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.source import Source
from microzone.site.model import SiteModel
from microzone.site.softening_choice import softening_for


@dataclass(frozen=True)
class OwnSiteTerm(Amplifier):
    """The linear part of a ground-motion model's own site term, over 760 m/s ground."""

    model: GroundMotionModel

    def _ln_weak(self, vs30_mps: Floats | float) -> Floats:
        vs30_mps = np.maximum(vs30_mps, self.model.softest_mps)
        return np.asarray(self.model.ln_site(self.measure, vs30_mps, lambda _: 0.0))

    def without_basin(self, ground: SiteValues) -> Amplification:
        median, above, below = self._ln_weak(ground("vs30").with_sigmas)
        return Amplification(
            median - self._ln_weak(ROCK_VS30_MPS), ((above - below) / 2) ** 2 + self.scatter**2
        )


@dataclass(frozen=True)
class Scenario:
    bedrock: Bedrock
    softening: Softening | None = None

    @property
    def amplifier(self) -> Amplifier:
        return self.bedrock.amplifier

    @property
    def softened_by(self) -> str | None:
        if self.softening:
            return self.softening.term.name
        return None

    def rock_pga_gal(self, ln_bedrock_pga: Floats) -> Floats:
        """Return the bedrock motion of PGA's scenario as the RotD50 on 760 m/s, which drives softening."""
        to_rock = seyhan_stewart.ln_ground_change(PGA, self.bedrock.reference_mps, ROCK_VS30_MPS)
        return np.exp(ln_bedrock_pga + to_rock + ln_component_change(PGA, self.bedrock.component, "rotd50"))

    def ln_softening(
        self, distances: Distances, ground: SiteValues, ln_weak: Floats, rock_pga_gal: Floats | None
    ) -> Floats | float:
        if self.softening is None or rock_pga_gal is None:
            return 0.0
        return self.softening.ln_factor(ground, ln_weak, rock_pga_gal)

    def variance(self, distances: Distances, site_variance: Floats) -> Floats:
        """A published sigma already holds the scatter between sites, so only what exceeds that is added."""
        if all(model.sigma_holds_site for model in self.bedrock.models.weights):
            site_variance = np.maximum(site_variance - self.amplifier.scatter**2, 0)
        return self.bedrock.variance(distances) + site_variance


@dataclass(frozen=True)
class AsPublished(Scenario):
    """One model with its own site term. Its own rock motion drives its softening, whatever was observed."""

    nonlinear: bool = True

    @property
    def softened_by(self) -> str | None:
        (model,) = self.bedrock.models.weights
        if self.nonlinear and model.softens:
            return model.name
        return None

    def ln_softening(
        self, distances: Distances, ground: SiteValues, ln_weak: Floats, rock_pga_gal: Floats | None
    ) -> Floats | float:
        (model,) = self.bedrock.models.weights
        measure = self.amplifier.measure
        source = self.bedrock.source
        published = model.ln_median(
            measure, source, distances, ground("vs30").value, linear=not self.nonlinear
        )
        published += ln_component_change(measure, model.component, self.bedrock.component)
        published += self.amplifier.ln_basin(ground, ln_weak)
        return published - self.bedrock.ln_median(distances) - ln_weak


def _keeps_own_site_term(model: GroundMotionModel, amplifier: Amplifier, site: SiteModel) -> bool:
    """Tell whether the model has a site term, and the project names no other Vs30 relation."""
    named = site.settings.stated_relation
    is_own = named in (None, model.own_relation)
    return (
        is_own and isinstance(amplifier, FromVs30) and model.name != "records" and not model.only_ground_mps
    )


def scenario_for(
    measure: Measure, source: Source, models: ModelSet, site: SiteModel, component: Component
) -> Scenario | None:
    """Return the measure's scenario, or None where the site model cannot amplify it."""
    amplifier = site.amplifier(measure)
    nonlinear = site.settings.nonlinear
    if amplifier is None:
        return None
    if any(model.name == "records" for model in models.weights):  # it was fitted to motion in that basin
        amplifier = replace(amplifier, basin=None)
    if amplifier.basin:
        amplifier = replace(amplifier, basin=BasinTerm(models.japanese_basin_share))
    if (model := models.only) and _keeps_own_site_term(model, amplifier, site):
        own = OwnSiteTerm(
            measure,
            model.name,
            "by its own site term",
            ROCK_VS30_MPS,
            model.component,
            model,
            basin=amplifier.basin,
        )
        return AsPublished(Bedrock(source, models, own, component, None), nonlinear=nonlinear)
    softening = softening_for(amplifier, site)
    can_soften = nonlinear and site.amplifier(PGA) is not None
    return Scenario(
        Bedrock(source, models, amplifier, component, softening), softening if can_soften else None
    )
