"""The Tokyo paper's eq. 1, fitted to the user's own records, as a ground-motion model."""

import numpy as np

from microzone.amplification.amplifiers import period_weights
from microzone.amplification.relations import LN10, Equation
from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import GroundMotionModel, ln_unit
from microzone.shaking.source import Source


class Fitted(GroundMotionModel):
    name = "records"
    distance = "rupture"
    softens = False
    sigma_holds_site = False

    def __init__(self, equations: dict[str, Equation], ground_mps: float | None) -> None:
        self._equations = {Measure.parse(name): equation for name, equation in equations.items()}
        self.only_ground_mps = ground_mps
        widest = max(equations.values(), key=lambda equation: equation.distances_km[1])
        self.component = widest.component or "larger"
        self.magnitudes = widest.magnitudes
        self._nearest_km, self.farthest_km = widest.distances_km

    def _weighted(self, measure: Measure) -> list[tuple[Equation, float]]:
        if measure in self._equations:
            return [(self._equations[measure], 1.0)]
        spectrum = [known for known in self._equations if known.kind == measure.kind == "sa"]
        weights = period_weights(
            measure.period_s, {index: known.period_s for index, known in enumerate(spectrum)}
        )
        if len(weights) == 2:
            return [(self._equations[spectrum[index]], weight) for index, weight in weights.items()]
        return []

    def covers(self, measure: Measure) -> bool:
        return bool(self._weighted(measure))

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        # The equation has no near-source saturation, so it is held at the nearest record's distance.
        distance_km = np.maximum(distances.rupture_km, self._nearest_km)
        level = sum(
            w * (e.a * source.magnitude + e.c * source.depth_km + e.d) for e, w in self._weighted(measure)
        )
        attenuation = sum(weight * equation.b for equation, weight in self._weighted(measure))
        return (level + attenuation * distance_km) * LN10 - np.log(distance_km) - ln_unit(measure)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        return sum(weight * equation.sigma_log10 for equation, weight in self._weighted(measure)) * LN10
