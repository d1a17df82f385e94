"""Morikawa and Fujiwara (2013): PGA, PGV and Sa in Japan, without the deep-basin and volcanic-front terms."""

from pathlib import Path

import numpy as np

from microzone.amplification.relations import LN10
from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients
from microzone.core.measures import Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30, ln_unit
from microzone.shaking.source import Source

_TABLE = Path(__file__).with_name("morikawa_fujiwara_2013.csv")


class MorikawaFujiwara(TabulatedModel):
    name = "morikawa-fujiwara-2013"
    citation = "Morikawa and Fujiwara (2013)"
    component = "vector-sum"
    distance = "rupture"
    magnitudes = 5.5, 9.0
    farthest_km = 200.0
    periods_s = 0.05, 10.0
    softest_mps = 0.0
    softens = False
    assumes_japanese_basin = True

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = coefficients(_TABLE, measure)
        magnitude = min(source.magnitude, 8.2)
        distance_km = distances.rupture_km
        level = c["a"] * (magnitude - 16) ** 2 + c[f"c_{source.type}"]
        spreading = np.log(distance_km + c["d"] * 10 ** (0.5 * magnitude))
        return (level + c[f"b_{source.type}"] * distance_km) * LN10 - spreading - ln_unit(measure)

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        c = coefficients(_TABLE, measure)
        return c["ps"] * np.log(np.minimum(vs30_mps, c["vs_max_mps"]) / 350)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        return coefficients(_TABLE, measure)["sigma_log10"] * LN10
