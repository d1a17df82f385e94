"""Campbell and Bozorgnia (2014), NGA-West2: the global form, at the basin depth usual for each Vs30."""

import math

import numpy as np

from microzone.amplification.campbell_bozorgnia import ln_sediment, usual_z2p5_km
from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients, pygmm_table
from microzone.core.measures import PGA, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30, ln_site_walling
from microzone.shaking.source import Source

_ROCK_MPS = 1100.0


def _row(measure: Measure) -> dict[str, float]:
    return coefficients(pygmm_table("campbell_bozorgnia_2014"), measure)


def _ramp(value: float) -> float:
    return min(max(value, 0), 1)


class Cb14(TabulatedModel):
    name = "cb14"
    citation = "Campbell and Bozorgnia (2014)"
    component = "rotd50"
    distance = "rupture"
    types = ("crustal",)
    magnitudes = 3.3, 8.5
    farthest_km = 300.0
    deepest_top_km = 20.0
    at_least_pga_until_s = 0.249

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = _row(measure)
        magnitude = source.magnitude
        distance_km = distances.rupture_km
        hinges = {"c_1": 0, "c_2": 4.5, "c_3": 5.5, "c_4": 6.5}
        level = c["c_0"] + sum(c[slope] * max(magnitude - hinge, 0) for slope, hinge in hinges.items())
        level += {"reverse": c["c_8"], "normal": c["c_9"]}.get(source.mechanism, 0) * _ramp(magnitude - 4.5)
        by_depth = c["c_17"] + (c["c_18"] - c["c_17"]) * _ramp(magnitude - 5.5)
        level += by_depth * min(max(source.depth_km - 7, 0), 13)
        level += c["c_19"] * source.dip_deg * _ramp(5.5 - magnitude)
        spreading = (c["c_5"] + c["c_6"] * magnitude) * np.log(np.hypot(distance_km, c["c_7"]))
        anelastic = c["c_20"] * np.maximum(distance_km - 80, 0)
        return level + spreading + anelastic + self._ln_site(measure, _ROCK_MPS, 0.0)

    def ln_hanging_wall(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        c = _row(measure)
        magnitude = source.magnitude
        if distances.hanging_wall is None or magnitude <= 5.5:
            return 0.0
        rx_km = distances.hanging_wall.rx_km
        above_km = max(source.width_km * math.cos(math.radians(source.dip_deg)), 1e-6)
        over = rx_km / above_km
        past = (rx_km - above_km) / max(62 * magnitude - 350 - above_km, 1e-6)
        by_rx = np.where(
            over < 1,
            c["h_1"] + c["h_2"] * over + c["h_3"] * over**2,
            np.maximum(c["h_4"] + c["h_5"] * past + c["h_6"] * past**2, 0),
        )
        by_distance = 1 - distances.joyner_boore_km / np.maximum(distances.rupture_km, 1e-6)
        by_magnitude = _ramp(magnitude - 5.5) * (1 + c["a_2"] * (magnitude - 6.5))
        by_top = max(1 - 0.06 * source.top_km, 0)
        by_dip = (90 - source.dip_deg) / 45
        return c["c_10"] * by_magnitude * by_top * by_dip * (rx_km >= 0) * by_rx * by_distance

    def _ln_site(self, measure: Measure, vs30_mps: Vs30, rock_pga_g: Floats | float) -> Floats:
        c = _row(measure)
        shallow = ln_site_walling(vs30_mps / c["k_1"], rock_pga_g, c["c_11"], c["k_2"], 1.88, 1.18)
        return shallow + ln_sediment(measure, usual_z2p5_km(vs30_mps, in_japan=False), in_japan=False)

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        return self._ln_site(measure, vs30_mps, on_rock(PGA)) - self._ln_site(measure, _ROCK_MPS, 0.0)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        c = _row(measure)
        small = _ramp(5.5 - source.magnitude)
        return math.hypot(*(c[f"{n}_2"] + (c[f"{n}_1"] - c[f"{n}_2"]) * small for n in ("tau", "phi")))
