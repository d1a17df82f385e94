"""Morikawa and Fujiwara (2013): PGA, PGV and Sa in Japan, without the deep-basin and volcanic-front terms."""

import math
from pathlib import Path

import numpy as np

from microzone.arrays import Floats
from microzone.coefficients import coefficients
from microzone.motion import Measure
from microzone.shaking.models.base import AnyDistances, GroundMotionModel
from microzone.shaking.source import Source
from microzone.site.relations import LN10

_TABLE = Path(__file__).with_name("morikawa_fujiwara_2013.csv")


class MorikawaFujiwara(GroundMotionModel):
    name, component, magnitudes, farthest_km = "morikawa-fujiwara-2013", "vector-sum", (5.5, 9.0), 200.0
    periods_s = (0.05, 10.0)

    def ln_median(
        self, measure: Measure, source: Source, distances: AnyDistances, ground_mps: float
    ) -> Floats:
        row, magnitude, distance_km = (
            coefficients(_TABLE, measure),
            min(source.magnitude, 8.2),
            distances.rupture_km,
        )
        ground = row["ps"] * math.log10(min(ground_mps, row["vs_max_mps"]) / 350)
        level = row["a"] * (magnitude - 16) ** 2 + row[f"c_{source.type}"] + ground
        return (level + row[f"b_{source.type}"] * distance_km) * LN10 - np.log(
            distance_km + row["d"] * 10 ** (0.5 * magnitude)
        )

    def sigma(self, measure: Measure, source: Source, distances: AnyDistances) -> float:
        return coefficients(_TABLE, measure)["sigma_log10"] * LN10
