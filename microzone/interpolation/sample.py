"""What a blend is fitted to."""

from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.stations import Places
from microzone.interpolation.classes import GlobalSpread
from microzone.interpolation.surroundings import Surroundings


@dataclass(frozen=True)
class Sample:
    stations: Places
    values: Floats  # (bands, stations), NaN where one is missing; usually in ln
    table: Floats  # (bands, classes): the class values that are given, else NaN
    usual_sigma: float  # the scatter within a class, where stations are too few to tell
    sigma: Floats | None = None  # each station's own
    trust: Floats | None = None  # a factor on each station's weight
    prior: Floats | None = None  # a map of given values, at each station
    inferred: Bools | None = None  # these values shape the map, but are no test of it
    global_spread: GlobalSpread | None = None
    surroundings: Surroundings | None = None

    @property
    def measured(self) -> Bools:
        if self.inferred is None:
            return ~np.isnan(self.values)
        return ~np.isnan(self.values) & ~self.inferred
