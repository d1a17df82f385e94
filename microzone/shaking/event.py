"""One earthquake's shaking at any places: a scenario, or one conditioned on observations."""

from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from microzone.amplification.amplifiers import Amplifier, SiteValues
from microzone.core.arrays import Floats
from microzone.core.measures import FOLLOWING_PGV, INTENSITY, PGA, PGV, SI, Component, Measure
from microzone.core.stations import Places, Stations
from microzone.interpolation.options import BlendOptions
from microzone.shaking.distances import Distances
from microzone.shaking.faults import PointSource, Rupture
from microzone.shaking.floor import Floor
from microzone.shaking.models import ModelNames
from microzone.shaking.motion import LnOnRock, Motion, following_pgv
from microzone.shaking.no_source import ObservedLevel
from microzone.shaking.residuals import Inference, ResidualField, Residuals
from microzone.shaking.scenario import Scenario
from microzone.shaking.source import Source

OUTCROP_VS30_MPS = 800.0  # where Eurocode 8's ground A begins
_SAME_GROUND_M = 50.0  # this near an observation, the site's error is observed with it


@dataclass(frozen=True)
class Earthquake:
    """An event as its inputs describe it. Observed intensities are held as they are, all else in ln."""

    source: Source
    rupture: Rupture
    models: ModelNames | None = None
    component: Component | None = None
    observed: Stations = field(default_factory=Stations.none)
    observed_component: Component | None = None
    left_out: Stations = field(default_factory=Stations.none)  # observations that are taken as faulty
    why_left_out: tuple[str, ...] = ()
    blend: BlendOptions = field(default_factory=BlendOptions)
    cell_size_m: float | None = None  # of the map
    map_lonlat: tuple[float, float] = (0.0, 0.0)

    @property
    def is_point(self) -> bool:
        return isinstance(self.rupture, PointSource)

    def can_map(self, measure: Measure) -> bool:
        return not isinstance(self.models, ObservedLevel) or self.models.can_map(measure)

    @property
    def has_source(self) -> bool:
        return not isinstance(self.models, ObservedLevel)

    def without(self, faults: np.ndarray) -> "Earthquake":
        """Move each observation that has a fault to `left_out`."""
        is_faulty = faults != ""
        return replace(
            self,
            observed=self.observed[~is_faulty],
            left_out=Stations.stacked([self.left_out, self.observed[is_faulty]]),
            why_left_out=(*self.why_left_out, *faults[is_faulty]),
        )

    def distances(self, places: Places) -> Distances:
        return self.rupture.distances(places.easting, places.northing)


@dataclass(frozen=True)
class Shaking:
    quake: Earthquake
    component: Component
    measures: list[Measure]  # the mapped ones, without those that follow from PGV
    scenarios: dict[Measure, Scenario]
    residuals: ResidualField | None = None
    inferences: dict[Measure, Inference] = field(default_factory=dict)
    station_site_variance: dict[Measure, float] = field(default_factory=dict)  # of their amplification
    corrections: ResidualField | None = None  # of SI and intensity, where those were observed themselves
    floor: Floor | None = None  # with site response

    @property
    def needs_rock_pga(self) -> bool:
        return any(scenario.softening for scenario in self.scenarios.values())

    @property
    def derived(self) -> tuple[Measure, ...]:
        if PGV in self.measures:
            return FOLLOWING_PGV
        return ()

    def amplifier(self, measure: Measure) -> Amplifier:
        return self.scenarios[measure].amplifier

    def softened_by(self, measure: Measure) -> str | None:
        return self.scenarios[measure].softened_by

    def rock_source(self, measure: Measure) -> str:
        return self.scenarios[measure].bedrock.models.name

    def observed_for(self, measure: Measure) -> list[Measure]:
        """Return the observed measures that its map rests on: itself, or those that it is inferred from."""
        if self.residuals is None:
            return []
        observed = self.quake.observed
        found = [self.residuals.measures[band] for band in self.inferences[measure].bands]
        # SI and intensity stand in for PGV.
        if PGV in found:
            found += [SI, INTENSITY]
        return [one for one in found if observed.has(one.name)]

    def _ln_bedrock(self, measure: Measure, distances: Distances, residuals: Residuals | None) -> Floats:
        ln_motion = self.scenarios[measure].bedrock.ln_median(distances)
        if residuals:
            return ln_motion + self.inferences[measure].residual(residuals.ln_ratio)
        return ln_motion

    def on_rock(self, places: Places, vs30_mps: float = OUTCROP_VS30_MPS) -> dict[Measure, Floats]:
        """Return the ln motions that an outcrop would have at the places."""
        distances = self.quake.distances(places)
        residuals = self.residuals.at(places) if self.residuals else None
        return {
            measure: self._to_outcrop(measure, self._ln_bedrock(measure, distances, residuals), vs30_mps)
            for measure in self.measures
        }

    def _to_outcrop(
        self, measure: Measure, ln_reference: Floats, vs30_mps: float = OUTCROP_VS30_MPS
    ) -> Floats:
        return ln_reference - self.amplifier(measure).ln_to_reference(vs30_mps)

    def predict(self, places: Places, ground: SiteValues) -> dict[Measure, Motion]:
        return self.predict_with_rock(places, ground)[0]

    def predict_with_rock(self, places: Places, ground: SiteValues) -> tuple[dict[Measure, Motion], LnOnRock]:
        distances = self.quake.distances(places)
        residuals = self.residuals.at(places) if self.residuals else None
        ln_bedrock = cache(partial(self._ln_bedrock, distances=distances, residuals=residuals))
        if self.needs_rock_pga:
            rock_pga_gal = self.scenarios[PGA].rock_pga_gal(ln_bedrock(PGA))
        else:
            rock_pga_gal = None
        motions = {}
        for measure in self.measures:
            scenario = self.scenarios[measure]
            site = ground.amplification(scenario.amplifier)
            ln_motion = ln_bedrock(measure) + site.ln_factor
            ln_motion += scenario.ln_softening(distances, ground, site.ln_factor, rock_pga_gal)
            motions[measure] = Motion(ln_motion, self._variance(measure, distances, site.variance, residuals))
        if self.floor:
            motions = self.floor.raised(motions, places, ground)
        if PGV in motions:
            motions |= self._from_pgv(places, motions[PGV])
        return motions, lambda measure: self._to_outcrop(measure, ln_bedrock(measure))

    def _variance(
        self, measure: Measure, distances: Distances, site_variance: Floats, residuals: Residuals | None
    ) -> Floats:
        if residuals is None or self.residuals is None:
            return self.scenarios[measure].variance(distances, site_variance)
        band = self.inferences[measure].main_band
        correlation = self.inferences[measure].correlation
        apart_m = residuals.distance_m[band]
        # The residuals' scatter holds the site errors at the observations; only what exceeds those is added.
        beyond = np.maximum(site_variance - self.station_site_variance[measure], 0)
        conditioned = self.residuals.variance(band, residuals) + beyond * (
            apart_m / (apart_m + _SAME_GROUND_M)
        )
        if correlation == 1:
            return conditioned
        unconditioned = self.scenarios[measure].variance(distances, site_variance)
        return correlation**2 * conditioned + (1 - correlation**2) * unconditioned

    def _from_pgv(self, places: Places, pgv: Motion) -> dict[Measure, Motion]:
        derived = following_pgv(pgv, self.component)
        if self.corrections:
            for measure, correction in zip(
                self.corrections.measures, self.corrections.at(places).ln_ratio, strict=True
            ):
                derived[measure] = derived[measure]._replace(mean=derived[measure].mean + correction)
        return derived
