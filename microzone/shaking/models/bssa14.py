"""Boore, Stewart, Seyhan and Atkinson (2014), NGA-West2: the global form, without the basin term."""

import math

import numpy as np

from microzone.amplification import seyhan_stewart
from microzone.amplification.seyhan_stewart import bssa14_coefficients
from microzone.core.arrays import Floats
from microzone.core.measures import GAL_PER_G, PGA, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30
from microzone.shaking.source import Source

_CONSTANTS = {"unspecified": "e_0", "strike-slip": "e_1", "normal": "e_2", "reverse": "e_3"}


class Bssa14(TabulatedModel):
    name = "bssa14"
    citation = "Boore, Stewart, Seyhan and Atkinson (2014)"
    component = "rotd50"
    distance = "joyner-boore"
    types = ("crustal",)
    magnitudes = 3.0, 8.5
    farthest_km = 300.0
    own_relation = seyhan_stewart.NAME

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = bssa14_coefficients(measure)
        beyond = source.magnitude - c["M_h"]
        level = c[_CONSTANTS[source.mechanism]] + (
            c["e_6"] * beyond if beyond > 0 else c["e_4"] * beyond + c["e_5"] * beyond**2
        )
        distance_km = np.sqrt(distances.joyner_boore_km**2 + c["h"] ** 2)
        spreading = c["c_1"] + c["c_2"] * (source.magnitude - c["M_ref"])
        return level + spreading * np.log(distance_km / c["R_ref"]) + c["c_3"] * (distance_km - c["R_ref"])

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        linear = seyhan_stewart.linear_term(measure).ln_amplification(np.log(vs30_mps))
        return linear + seyhan_stewart.nonlinear_term(measure).ln_factor(vs30_mps, on_rock(PGA) * GAL_PER_G)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = bssa14_coefficients(measure)
        large = min(max(source.magnitude - 4.5, 0), 1)
        tau, phi = (c[f"{name}_1"] + (c[f"{name}_2"] - c[f"{name}_1"]) * large for name in ("tau", "phi"))
        far = np.log(np.clip(distances.joyner_boore_km, c["R_1"], c["R_2"]) / c["R_1"]) / math.log(
            c["R_2"] / c["R_1"]
        )
        return np.sqrt((phi + c["dphi_R"] * far) ** 2 + tau**2)

    def outside_range(self, measure: Measure, source: Source, farthest_km: float) -> list[str]:
        faults = super().outside_range(measure, source, farthest_km)
        if source.mechanism == "normal" and source.magnitude > 7:
            faults.append("for normal faults it ends at Mw 7")
        return faults
