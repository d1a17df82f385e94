"""What every ground-motion model offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.choices import EventType
from microzone.core.measures import GAL_PER_G, PGA, Component, Measure
from microzone.shaking.distances import DistanceKind, Distances
from microzone.shaking.source import Source

# A measure's motion on the model's own rock, in g or cm/s: what drives its softening.
OnRock: TypeAlias = Callable[[Measure], Floats | float]
Vs30: TypeAlias = Floats | float


def ln_unit(measure: Measure) -> float:
    """Return what turns ln g into ln gal. PGV is in cm/s already."""
    if measure.kind == "pgv":
        return 0.0
    return math.log(GAL_PER_G)


class GroundMotionModel(ABC):
    """ln motion = rock + hanging wall + site term. Each part is in the published units, g and cm/s."""

    name: str
    component: Component
    distance: DistanceKind = "rupture"  # the one that `ln_rock` reads
    types: tuple[EventType, ...] = ("crustal", "interface", "intraslab")
    magnitudes: tuple[float, float]
    farthest_km: float
    periods_s: tuple[float, float] = (0.01, 10.0)
    deepest_top_km = math.inf
    softest_mps = 150.0  # Vs30 is held here: below it the softening terms run away
    softens = True
    only_ground_mps: float | None = None  # of a model that has no site term
    sigma_holds_site = True  # the scatter between sites of one Vs30 is part of a published sigma
    at_least_pga_until_s = 0.0
    assumes_japanese_basin = False  # else its motions are for the depth that is usual in California
    companions: tuple[str, ...] = ()  # the models that give the measures which it lacks

    def at(self, lon: float, lat: float) -> "GroundMotionModel":
        """Return its regional form for a map at this place."""
        return self

    def covers(self, measure: Measure) -> bool:
        return measure.kind in ("pga", "pgv", "sa")

    def ground_for(self, wanted_mps: float) -> float:
        """Return the Vs30 nearest to the wanted one for which the model gives motions."""
        return self.only_ground_mps or wanted_mps

    @abstractmethod
    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        """Return the terms of source and path."""

    def ln_hanging_wall(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        return 0.0

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats | float:
        return 0.0

    @abstractmethod
    def sigma(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        """Return the total standard deviation in ln, for stiff ground."""

    def ln_median(
        self, measure: Measure, source: Source, distances: Distances, vs30_mps: Vs30, *, linear: bool = False
    ) -> Floats:
        """Return the ln of gal or cm/s, on ground that `ground_for` gave.

        With `linear`, it does not soften.
        """

        def ln_on_rock(wanted: Measure) -> Floats:
            return self.ln_rock(wanted, source, distances) + self.ln_hanging_wall(wanted, source, distances)

        def on_rock(wanted: Measure) -> Floats | float:
            if linear:
                return 0.0
            return np.exp(ln_on_rock(wanted))

        site = self.ln_site(measure, np.maximum(vs30_mps, self.softest_mps), on_rock)
        ln_motion = ln_on_rock(measure) + site + ln_unit(measure)
        if measure.kind == "sa" and measure.period_s <= self.at_least_pga_until_s:
            return np.maximum(ln_motion, self.ln_median(PGA, source, distances, vs30_mps, linear=linear))
        return ln_motion

    def outside_range(self, measure: Measure, source: Source, farthest_km: float) -> list[str]:
        """Return each way in which this use goes beyond the model's data."""
        faults = []
        if source.type not in self.types:
            faults.append(f"it is for {' and '.join(self.types)} earthquakes, not {source.type} ones")
        if not self.magnitudes[0] <= source.magnitude <= self.magnitudes[1]:
            faults.append("Mw {:g} is outside {:g} to {:g}".format(source.magnitude, *self.magnitudes))
        if farthest_km > self.farthest_km:
            faults.append(
                f"the map reaches {farthest_km:.0f} km from the source, beyond {self.farthest_km:.0f} km"
            )
        if source.top_km > self.deepest_top_km:
            faults.append(
                f"the rupture's top is {source.top_km:.0f} km deep, below {self.deepest_top_km:g} km"
            )
        if measure.kind == "sa" and not self.periods_s[0] <= measure.period_s <= self.periods_s[1]:
            faults.append("{:g} s is outside {:g} to {:g} s".format(measure.period_s, *self.periods_s))
        return faults


def ln_site_walling(
    vs30_over_linear: Vs30, rock: Floats | float, slope: float, b: float, c: float, n: float
) -> Floats:
    """Return the site term of Walling, Silva and Abrahamson (2008), which three of the models share.

    Ground softens only below the velocity that `vs30_over_linear` is relative to.
    """
    ln_ratio = np.log(vs30_over_linear)
    softened = b * np.log((rock + c * vs30_over_linear**n) / (rock + c))
    return slope * ln_ratio + np.where(ln_ratio < 0, softened, b * n * ln_ratio)
