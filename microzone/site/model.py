"""The fitted site model: the ground's values and amplification at any places."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from microzone.amplification.amplifiers import (
    BANDS_S,
    Amplifier,
    FromPeak,
    FromTerms,
    FromVs30,
    PsiFromPeak,
    SiteValues,
    period_weights,
)
from microzone.amplification.campbell_bozorgnia import BasinTerm, basin_weight
from microzone.amplification.registry import PUBLISHED_RELATIONS, RECORDS, default_relation, in_order_of_use
from microzone.amplification.relations import Equation, Relation, Vs30Relation
from microzone.core.arrays import Floats
from microzone.core.measures import PGA, PGV, PSI, RIGID_S, Component, Measure
from microzone.core.regions import WorldRegion
from microzone.core.stations import Places
from microzone.interpolation import neighbours
from microzone.interpolation.blend import Estimate, FittedBlend
from microzone.interpolation.surroundings import Surroundings
from microzone.site.basin_depths import BasinDepths
from microzone.site.options import AmplificationOptions
from microzone.site.response import SITE_RESPONSE, ResponseProfiles

DISPLACED_TERMS = "displaced terms"


def mapped_measures(settings: AmplificationOptions) -> list[Measure]:
    return [PGA, PGV, *(Measure("sa", period_s) for period_s in settings.periods_s)]


@dataclass(frozen=True)
class TermBands:
    """What the bands of the "terms" blend are, and what they are relative to."""

    names: list[str]
    reference: str
    reference_vs30_mps: float | None
    component: Component | None


@dataclass(frozen=True)
class DisplacedTerms:
    """Terms from records or supplied factors, in a project whose maps come from site response."""

    bands: TermBands
    model: str  # the one that the project would choose without site response


@dataclass(frozen=True)
class EventFloor:
    """What one event's site response may not fall under."""

    site: "SiteModel"  # without site response
    blend: FittedBlend  # as `response_floor.blend_floor` gives it


@dataclass(frozen=True)
class SiteModel:
    blends: dict[str, FittedBlend]
    settings: AmplificationOptions
    model: str
    model_reason: str
    gp_reference_vs30_mps: float | None
    shape_sigma: float
    terms: TermBands | None
    own_relations: dict[str, Relation]
    equations: dict[str, Equation]
    region: WorldRegion = "elsewhere"
    response_profiles: ResponseProfiles | None = None  # where the terms come from site response
    displaced_terms: DisplacedTerms | None = None  # their blend is DISPLACED_TERMS
    floor: EventFloor | None = None  # only in an event's own model
    basin: BasinDepths | None = None
    extends_terms: bool = False  # to every period: for the zones' spectra, and never for a map

    @property
    def vs30_relation(self) -> str:
        """The one that the project names, else the region's."""
        return self.settings.stated_relation or default_relation(self.region)

    @property
    def chosen_relation(self) -> Vs30Relation:
        if self.vs30_relation == RECORDS:
            return Vs30Relation(RECORDS, "", lambda measure: self.own_relations.get(measure.name))
        return self.settings.given_relation or PUBLISHED_RELATIONS[self.vs30_relation]

    def ground(self, places: Places, *, left_out: bool = False) -> SiteValues:
        """Return the blends at the places, each computed when first asked for.

        With `left_out`, a station at one of the places does not count there.
        """

        def estimate(name: str) -> Estimate:
            blend = self.blends[name]
            prior = places.vs30_prior_mps if name == "vs30" else None
            own = neighbours.same_site(places, blend.stations) if left_out else None
            return blend.predict(places, None if prior is None else np.log(prior), own)

        def z2p5_km() -> Floats:
            if self.basin is None:
                return np.full(len(places), np.nan)
            return self.basin.at(places.easting, places.northing)

        return SiteValues(estimate, z2p5_km, has_vs30="vs30" in self.blends)

    def without_response(self) -> "SiteModel":
        """Return the model that the same project has without site response."""
        blends = {
            name: blend for name, blend in self.blends.items() if name not in ("terms", DISPLACED_TERMS)
        }
        if displaced := self.displaced_terms:
            blends["terms"] = self.blends[DISPLACED_TERMS]
            return replace(
                self, blends=blends, model=displaced.model, terms=displaced.bands, response_profiles=None
            )
        model = "t1-gp" if {"t1", "gp"} <= blends.keys() else "vs30"
        return replace(self, blends=blends, model=model, terms=None, response_profiles=None)

    def with_surroundings(self, surroundings: Surroundings) -> "SiteModel":
        blends = {
            name: replace(
                blend, trend=blend.trend and replace(blend.trend, surroundings=surroundings, on_lattice=True)
            )
            for name, blend in self.blends.items()
        }
        return replace(self, blends=blends)

    def amplifier(self, measure: Measure) -> Amplifier | None:
        """Return the chosen model's way to amplify a measure, else the best other that the inputs support."""
        order = [self._from_vs30, self._from_peak, self._from_terms]
        if self.model == SITE_RESPONSE:  # its terms hold the softening, which no other way would have
            order = [self._from_terms, self._from_extended_terms, self._from_vs30, self._from_peak]
        elif self.model == "site-terms":
            order = [self._from_terms, self._from_vs30, self._from_peak]
        elif measure == PSI or (self.model == "t1-gp" and measure.kind == "sa"):
            order = [self._from_peak, self._from_vs30, self._from_terms]
        ways = [*order, self._from_extended_terms]
        return next((amplifier for way in ways for amplifier in way(measure)), None)

    @property
    def measures_with_basin(self) -> list[Measure]:
        amplifiers = filter(None, map(self.amplifier, mapped_measures(self.settings)))
        return [amplifier.measure for amplifier in amplifiers if amplifier.basin]

    def _basin_term(self, measure: Measure) -> BasinTerm | None:
        if self.basin is None or not basin_weight(measure):
            return None
        return BasinTerm(japanese_share=float(self.region == "japan"))

    def _from_vs30(self, measure: Measure) -> Iterator[Amplifier]:
        if "vs30" not in self.blends:
            return
        sources = in_order_of_use(self.chosen_relation, self.region)
        name, relation = next((one.name, found) for one in sources if (found := one.for_measure(measure)))
        text = f"from Vs30 by the {name} relation, {relation.formula}"
        basin = self._basin_term(measure)
        if name == RECORDS:  # a fit to the area's records holds its basin already
            basin = None
        yield FromVs30(
            measure, name, text, relation.reference_vs30_mps, relation.component, relation, basin=basin
        )

    def _from_peak(self, measure: Measure) -> Iterator[Amplifier]:
        if measure == PSI:
            if {"f1", "gmax"} <= self.blends.keys():
                yield PsiFromPeak(
                    measure, "f1-gmax", "from f1 and Gmax by the Chugoku relation", None, "larger"
                )
        elif {"t1", "gp"} <= self.blends.keys():
            method = "t1-gp"
            text = "from T1 and Gp by the Tokyo paper's spectrum"
            if measure.kind != "sa":
                method = "t1-gp-band"
                text = "as the geometric mean of the T1-Gp spectrum from {:g} to {:g} s".format(
                    *BANDS_S[measure.kind]
                )
            basin = None
            if self.gp_reference_vs30_mps and not self.terms:  # Gp from site terms holds the basin already
                basin = self._basin_term(measure)
            yield FromPeak(
                measure,
                method,
                text,
                self.gp_reference_vs30_mps,
                None,
                self.settings.t2_ratio,
                self.shape_sigma,
                basin=basin,
            )

    @property
    def _term_measures(self) -> list[Measure]:
        if self.terms is None or "terms" not in self.blends:
            return []
        return [Measure.parse(name) for name in self.terms.names]

    @property
    def term_periods_s(self) -> dict[int, float]:
        """The period of each band of the terms that is of Sa."""
        return {band: one.period_s for band, one in enumerate(self._term_measures) if one.kind == "sa"}

    def _from_terms(self, measure: Measure) -> Iterator[Amplifier]:
        periods_s = self.term_periods_s
        if measure in self._term_measures:
            yield self._of_bands(measure, {self._term_measures.index(measure): 1.0})
        elif periods_s and min(periods_s.values()) < measure.period_s < max(periods_s.values()):
            yield self._of_bands(measure, period_weights(measure.period_s, periods_s))

    def _from_extended_terms(self, measure: Measure) -> Iterator[Amplifier]:
        """Under its shortest period a term passes to that of PGA. Beyond its longest, it is held."""
        periods_s = self.term_periods_s
        if self.extends_terms and measure.kind == "sa" and periods_s:
            if PGA in self._term_measures:
                periods_s = periods_s | {self._term_measures.index(PGA): RIGID_S}
            yield self._of_bands(measure, period_weights(measure.period_s, periods_s))

    def _of_bands(self, measure: Measure, bands: dict[int, float]) -> Amplifier:
        assert self.terms is not None
        if len(self.blends["terms"].stations):
            method = "site-terms"
            source = "site terms of earthquake records"
        else:
            method = "class-factors"
            source = "the class table's factors"
        if self.model == SITE_RESPONSE:
            method = SITE_RESPONSE
            source = "1-D response at boreholes"
        text = f"from {source}, relative to {self.terms.reference}"
        return FromTerms(measure, method, text, self.terms.reference_vs30_mps, self.terms.component, bands)
