"""Chiou and Youngs (2014), NGA-West2: the Californian form, at the usual basin depth, without directivity."""

import math

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients, pygmm_table
from microzone.core.measures import Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30
from microzone.shaking.source import Source

_ROCK_MPS = 1130.0


def _row(measure: Measure) -> dict[str, float]:
    return coefficients(pygmm_table("chiou_youngs_2014"), measure)


def _usual_top_km(source: Source) -> float:
    if source.mechanism == "reverse":
        return max(2.704 - 1.226 * max(source.magnitude - 5.849, 0), 0) ** 2
    return max(2.673 - 1.136 * max(source.magnitude - 4.97, 0), 0) ** 2


class Cy14(TabulatedModel):
    name = "cy14"
    citation = "Chiou and Youngs (2014)"
    component = "rotd50"
    distance = "rupture"
    types = ("crustal",)
    magnitudes = 3.5, 8.5
    farthest_km = 300.0
    deepest_top_km = 20.0
    at_least_pga_until_s = 0.3

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = _row(measure)
        magnitude = source.magnitude
        distance_km = distances.rupture_km
        small = 1 / math.cosh(2 * max(magnitude - 4.5, 0))
        styles = {"reverse": c["c_1a"] + c["c_1c"] * small, "normal": c["c_1b"] + c["c_1d"] * small}
        level = c["c_1"] + styles.get(source.mechanism, 0) + c["c_2"] * (magnitude - 6)
        level += (c["c_2"] - c["c_3"]) / c["c_n"] * math.log1p(math.exp(c["c_n"] * (c["c_m"] - magnitude)))
        # The term grows without limit, so the top is held within the model's range.
        deeper_km = min(source.top_km, self.deepest_top_km) - _usual_top_km(source)
        level += (c["c_7"] + c["c_7b"] * small) * deeper_km
        level += (c["c_11"] + c["c_11b"] * small) * math.cos(math.radians(source.dip_deg)) ** 2
        near_km = c["c_5"] * math.cosh(c["c_6"] * max(magnitude - c["c_hm"], 0))
        spreading = c["c_4"] * np.log(distance_km + near_km)
        spreading += (c["c_4a"] - c["c_4"]) * np.log(np.hypot(distance_km, c["c_rb"]))
        anelastic = c["c_gamma1"] + c["c_gamma2"] / math.cosh(max(magnitude - c["c_gamma3"], 0))
        return level + spreading + anelastic * distance_km

    def ln_hanging_wall(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        if distances.hanging_wall is None:
            return 0.0
        c = _row(measure)
        rx_km = distances.hanging_wall.rx_km
        by_rx = c["c_9a"] + (1 - c["c_9a"]) * np.tanh(rx_km / c["c_9b"])
        by_distance = 1 - np.hypot(distances.joyner_boore_km, source.top_km) / (distances.rupture_km + 1)
        return c["c_9"] * math.cos(math.radians(source.dip_deg)) * (rx_km >= 0) * by_rx * by_distance

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        c = _row(measure)
        held_mps = np.minimum(vs30_mps, _ROCK_MPS)
        slope = c["phi_2"] * (
            np.exp(c["phi_3"] * (held_mps - 360)) - math.exp(c["phi_3"] * (_ROCK_MPS - 360))
        )
        return c["phi_1"] * np.log(held_mps / _ROCK_MPS) + slope * np.log1p(on_rock(measure) / c["phi_4"])

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        c = _row(measure)
        tau, phi = (
            np.interp(source.magnitude, (5, 6.5), (c[f"{n}_1"], c[f"{n}_2"])) for n in ("tau", "sigma")
        )
        return math.hypot(tau, phi * math.sqrt(c["sigma_3"] + 1))  # for an estimated Vs30
