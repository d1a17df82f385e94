"""Abrahamson, Silva and Kamai (2014), NGA-West2: main shocks, the global form, at the usual basin depth."""

import math

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients, pygmm_table
from microzone.core.measures import Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30, ln_site_walling
from microzone.shaking.source import Source

_ROCK_MPS = 1180.0


def _row(measure: Measure) -> dict[str, float]:
    return coefficients(pygmm_table("abrahamson_silva_kamai_2014"), measure)


class Ask14(TabulatedModel):
    name = "ask14"
    citation = "Abrahamson, Silva and Kamai (2014)"
    component = "rotd50"
    distance = "rupture"
    types = ("crustal",)
    magnitudes = 3.0, 8.5
    farthest_km = 300.0

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = _row(measure)
        magnitude = source.magnitude
        hinged = max(magnitude, c["m2"])
        level = c["a1"] + c["a5" if hinged > c["m1"] else "a4"] * (hinged - c["m1"])
        level += c["a8"] * (8.5 - hinged) ** 2 + c["a6"] * (magnitude - hinged)
        style = {"reverse": c["a11"], "normal": c["a12"]}.get(source.mechanism, 0)
        level += style * min(max(magnitude - 4, 0), 1) + c["a15"] * min(source.top_km / 20, 1)
        near_km = c["c4"] - (c["c4"] - 1) * min(max(5 - magnitude, 0), 1)
        spreading = (c["a2"] + c["a3"] * (hinged - c["m1"])) * np.log(np.hypot(distances.rupture_km, near_km))
        return level + spreading + c["a17"] * distances.rupture_km + self._ln_site(measure, _ROCK_MPS, 0.0)

    def ln_hanging_wall(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        beyond = source.magnitude - 6.5
        if distances.hanging_wall is None or beyond <= -1:
            return 0.0
        rx_km, ry0_km = distances.hanging_wall
        by_dip = min(90 - source.dip_deg, 60) / 45
        by_magnitude = 1 + 0.2 * beyond - 0.8 * min(beyond, 0) ** 2
        by_top = max(1 - source.top_km**2 / 100, 0)
        across = rx_km / max(source.width_km * math.cos(math.radians(source.dip_deg)), 1e-6)
        by_rx = np.where(across < 1, 0.25 + 1.5 * across - 0.75 * across**2, np.maximum(1.5 - across / 2, 0))
        by_ry0 = np.clip(1 - (ry0_km - rx_km * math.tan(math.radians(20))) / 5, 0, 1)
        return _row(measure)["a13"] * by_dip * by_magnitude * by_top * (rx_km > 0) * by_rx * by_ry0

    def _ln_site(self, measure: Measure, vs30_mps: Vs30, rock: Floats | float) -> Floats:
        c = _row(measure)
        stiffest_mps = 1500 * (min(max(measure.period_s, 0.5), 3) / 0.5) ** -0.35
        ratio = np.minimum(vs30_mps, stiffest_mps) / c["v_lin"]
        return ln_site_walling(ratio, rock, c["a10"], c["b"], c["c"], c["n"])

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        # Its softening is driven by the same measure on rock, and not by PGA.
        return self._ln_site(measure, vs30_mps, on_rock(measure)) - self._ln_site(measure, _ROCK_MPS, 0.0)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        c = _row(measure)
        phi = np.interp(source.magnitude, (4, 6), (c["s1e"], c["s2e"]))  # for an estimated Vs30
        return math.hypot(phi, np.interp(source.magnitude, (5, 7), (c["s3"], c["s4"])))
