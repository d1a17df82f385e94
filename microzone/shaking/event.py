"""One earthquake's shaking at any places: a scenario, or one conditioned on observations."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from microzone.arrays import Floats
from microzone.motion import INTENSITY, PGA, PGV, SI, Component, Measure
from microzone.project import BlendSettings
from microzone.shaking import intensity
from microzone.shaking.components import ln_component_change
from microzone.shaking.residuals import Loan, Residuals
from microzone.shaking.scenario import Path
from microzone.shaking.source import Distances, Source
from microzone.site.amplification import Amplifier, Ground
from microzone.site.relations import LN10
from microzone.stations import Places, Stations

_SAME_GROUND_M = 50.0  # this near an observation, the site's error is observed with it

Amplify = Callable[[Amplifier], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Earthquake:
    """An event as its inputs describe it. Observed intensities are held as they are, all else in ln."""

    source: Source
    quads_km: Floats
    in_japan: bool
    model_name: str | None = None
    component: Component | None = None
    observed: Stations = field(default_factory=Stations.none)
    observed_component: Component | None = None
    blend: BlendSettings = field(default_factory=BlendSettings)

    @property
    def is_point(self) -> bool:
        return bool((self.quads_km == self.quads_km[0, 0]).all())


def amplify_once(ground: Ground) -> Amplify:
    """Amplification at one set of places, computed once for each measure however many events use it."""
    known: dict[Measure, tuple[Floats, Floats]] = {}
    return lambda amplifier: (
        known.get(amplifier.measure) or known.setdefault(amplifier.measure, amplifier.at(ground))
    )


@dataclass(frozen=True)
class Shaking:
    quake: Earthquake
    component: Component
    measures: list[Measure]  # the mapped ones, without SI and intensity
    paths: dict[Measure, Path]
    nonlinear: bool
    residuals: Residuals | None = None
    loans: dict[Measure, Loan] = field(default_factory=dict)
    # Of amplification, at the observations.
    station_variance: dict[Measure, float] = field(default_factory=dict)
    corrections: Residuals | None = None  # of SI and intensity, where those were observed themselves

    def predict(
        self, places: Places, ground: Ground, amplify: Amplify | None = None
    ) -> dict[Measure, tuple[Floats, Floats]]:
        """Each measure's ln value (intensity as it is) and variance."""
        amplify = amplify or amplify_once(ground)
        distances = Distances(self.quake.quads_km, places.easting, places.northing)
        bent = self.residuals.at(places) if self.residuals else None

        @cache
        def ln_bedrock(measure: Measure) -> Floats:
            ln_motion = self.paths[measure].ln_bedrock(distances)
            if bent is not None:
                for band, weight in self.loans[measure].bands.items():
                    ln_motion += bent[0][band] if weight == 1 else weight * bent[0][band]
            return ln_motion

        strength = self.paths[PGA].strength(ln_bedrock(PGA)) if self.nonlinear else None
        shaking = {}
        for measure in self.measures:
            path = self.paths[measure]
            ln_factor, site_variance = amplify(path.amplifier)
            ln_motion = ln_bedrock(measure) + ln_factor
            if strength is not None:
                ln_motion += strength * path.softening_slope(ground)
            shaking[measure] = ln_motion, self._variance(path, distances, site_variance, bent and bent[1])
        return shaking | (self._from_pgv(places, *shaking[PGV]) if PGV in shaking else {})

    def _variance(
        self, path: Path, distances: Distances, site_variance: Floats, apart_m: Floats | None
    ) -> Floats:
        loan = self.loans.get(path.measure)
        scenario = (
            0
            if loan and loan.correlation == 1
            else site_variance + path.model.sigma(path.measure, path.source, distances) ** 2
        )
        if apart_m is None or loan is None or self.residuals is None:
            return scenario  # type: ignore[return-value]
        band = max(loan.bands, key=loan.bands.__getitem__)
        # The residuals' scatter holds the site errors at the observations; only what exceeds those is added.
        beyond = np.maximum(site_variance - self.station_variance[path.measure], 0)
        beyond *= apart_m[band] / (apart_m[band] + _SAME_GROUND_M)
        conditioned = self.residuals.variance(band, apart_m[band]) + beyond
        return (
            conditioned
            if loan.correlation == 1
            else loan.correlation**2 * conditioned + (1 - loan.correlation**2) * scenario
        )

    def _from_pgv(
        self, places: Places, ln_pgv: Floats, variance: Floats
    ) -> dict[Measure, tuple[Floats, Floats]]:
        log10_larger = (ln_pgv + ln_component_change(PGV, self.component, "larger")) / LN10
        derived = {
            SI: (ln_pgv + math.log(intensity.SI_PER_PGV), variance),
            INTENSITY: (
                intensity.intensity_from_pgv(log10_larger),
                variance * (intensity.intensity_slope(log10_larger) / LN10) ** 2,
            ),
        }
        if self.corrections:
            for measure, correction in zip(
                self.corrections.measures, self.corrections.at(places)[0], strict=True
            ):
                derived[measure] = derived[measure][0] + correction, derived[measure][1]
        return derived
