"""What every ground-motion model offers."""

from abc import ABC, abstractmethod
from typing import TypeAlias

from microzone.arrays import Floats
from microzone.motion import Component, Measure
from microzone.shaking.source import Distances, KnownDistances, Source

AnyDistances: TypeAlias = Distances | KnownDistances


class GroundMotionModel(ABC):
    name: str
    component: Component
    magnitudes: tuple[float, float]
    farthest_km: float
    periods_s: tuple[float, float] = (0.01, 10.0)

    def covers(self, measure: Measure) -> bool:
        return measure.kind in ("pga", "pgv", "sa")

    def ground_for(self, wanted_mps: float) -> float:
        """The Vs30 nearest to the wanted one for which the model gives motions."""
        return wanted_mps

    @abstractmethod
    def ln_median(
        self, measure: Measure, source: Source, distances: AnyDistances, ground_mps: float
    ) -> Floats:
        """In gal or cm/s, on ground that `ground_for` gave."""

    @abstractmethod
    def sigma(self, measure: Measure, source: Source, distances: AnyDistances) -> Floats | float:
        """The total standard deviation, in ln."""

    def outside_range(self, measure: Measure, source: Source, farthest_km: float) -> list[str]:
        """Each way in which this use goes beyond the model's data."""
        faults = []
        if not self.magnitudes[0] <= source.magnitude <= self.magnitudes[1]:
            faults.append("Mw {:g} is outside {:g} to {:g}".format(source.magnitude, *self.magnitudes))
        if farthest_km > self.farthest_km:
            faults.append(
                f"the map reaches {farthest_km:.0f} km from the source, beyond {self.farthest_km:.0f} km"
            )
        if measure.kind == "sa" and not self.periods_s[0] <= measure.period_s <= self.periods_s[1]:
            faults.append("{:g} s is outside {:g} to {:g} s".format(measure.period_s, *self.periods_s))
        return faults
