"""Si and Midorikawa (1999): PGA and PGV in Japan, by fault distance."""

import math

import numpy as np

from microzone.amplification.relations import LN10
from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import TabulatedModel, ln_unit
from microzone.shaking.source import Source

_SOIL_OVER_ROCK = 1.4
# For magnitude, depth, the constant, near-source saturation and attenuation; then for each type of event.
_COEFFICIENTS = {
    "pga": ((0.50, 0.0043, 0.61, 0.0055, 0.003), {"crustal": 0, "interface": 0.01, "intraslab": 0.22}),
    "pgv": ((0.58, 0.0038, -1.29, 0.0028, 0.002), {"crustal": 0, "interface": -0.02, "intraslab": 0.12}),
}
_SIGMA_LOG10 = {"pga": 0.27, "pgv": 0.23}


class SiMidorikawa(TabulatedModel):
    name = "si-midorikawa-1999"
    citation = "Si and Midorikawa (1999)"
    component = "larger"
    distance = "rupture"
    measures = "pga", "pgv"
    magnitudes = 5.8, 8.3
    farthest_km = 300.0
    only_ground_mps = 600.0
    softens = False
    companions = ("morikawa-fujiwara-2013",)  # it has no Sa

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        (a, h, constant, c, k), by_type = _COEFFICIENTS[measure.kind]
        magnitude = min(source.magnitude, 8.3)
        distance_km = distances.rupture_km
        level = a * magnitude + h * source.depth_km + by_type[source.type] + constant
        ln_motion = (level - k * distance_km) * LN10 - np.log(distance_km + c * 10 ** (0.5 * magnitude))
        return ln_motion - ln_unit(measure) - (math.log(_SOIL_OVER_ROCK) if measure.kind == "pga" else 0)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        return _SIGMA_LOG10[measure.kind] * LN10

    def outside_range(self, measure: Measure, source: Source, farthest_km: float) -> list[str]:
        if source.depth_km > 120:
            too_deep = [f"the depth of {source.depth_km:g} km is beyond 120 km"]
        else:
            too_deep = []
        return super().outside_range(measure, source, farthest_km) + too_deep
