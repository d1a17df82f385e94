"""An earthquake that is known only from its observations, as in Suetomi et al.'s own method.

Its "model" is one level of motion everywhere. So the residuals are the observations on bedrock themselves.
"""

import numpy as np

from microzone.amplification.relations import ROCK_VS30_MPS
from microzone.core.arrays import Floats
from microzone.core.measures import PGA, PGV, Component, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.faults import Beneath
from microzone.shaking.models import PUBLISHED
from microzone.shaking.models.base import GroundMotionModel, ln_unit
from microzone.shaking.source import Source

# Its shape of spectrum gives the PGA that drives softening, where PGA is not observed. No map shows it.
NOMINAL_SOURCE = Source(6.5, 10.0, "crustal")
NOMINAL_RUPTURE = Beneath(20.0)
_SIGMA = 0.6


def _ln_nominal(measure: Measure) -> float:
    distances = Distances.given(np.array([NOMINAL_RUPTURE.top_km]))
    return float(PUBLISHED["bssa14"].ln_median(measure, NOMINAL_SOURCE, distances, ROCK_VS30_MPS)[0])


class ObservedLevel(GroundMotionModel):
    name = "observations"
    citation = ""
    distance = "rupture"
    only_ground_mps = ROCK_VS30_MPS

    def __init__(self, ln_observed: dict[Measure, Floats], component: Component) -> None:
        self.component = component
        self._ln_shifts = {
            measure: float(np.nanmedian(values)) - _ln_nominal(measure)
            for measure, values in sorted(ln_observed.items())
            if measure.kind in self.measures
        }

    def can_map(self, measure: Measure) -> bool:
        """Any other measure would follow from the shape of the spectrum, which needs a magnitude."""
        spectrum = [one for one in self._ln_shifts if one.kind == "sa"]
        is_between = measure.kind == "sa" and bool(spectrum) and spectrum[0] < measure < spectrum[-1]
        return measure in self._ln_shifts or is_between

    def covers(self, measure: Measure) -> bool:
        return measure.kind in self.measures

    def _ln_shift(self, measure: Measure) -> float:
        if measure in self._ln_shifts:
            return self._ln_shifts[measure]
        spectrum = {one.period_s: shift for one, shift in self._ln_shifts.items() if one.kind == "sa"}
        if spectrum:
            period_s = max(measure.period_s, min(spectrum))
            return float(np.interp(np.log(period_s), np.log(list(spectrum)), list(spectrum.values())))
        return self._ln_shifts.get(PGV, self._ln_shifts.get(PGA, 0.0))

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        ln_level = _ln_nominal(measure) + self._ln_shift(measure) - ln_unit(measure)
        return np.full(np.shape(distances.rupture_km), ln_level)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        return np.full(np.shape(distances.rupture_km), _SIGMA)
