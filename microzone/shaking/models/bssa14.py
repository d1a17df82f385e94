"""Boore, Stewart, Seyhan and Atkinson (2014): crustal earthquakes, global form, no basin term."""

import math

import numpy as np

from microzone.arrays import Floats
from microzone.coefficients import bssa14_path, coefficients
from microzone.motion import GAL_PER_G, Measure
from microzone.shaking.models.base import AnyDistances, GroundMotionModel
from microzone.shaking.source import Source
from microzone.site.relations import ROCK_VS30_MPS, ln_ground_change


def _mechanism(rake_deg: float | None) -> str:
    if rake_deg is None:
        return "e_0"
    rake_deg = (rake_deg + 180) % 360 - 180
    return "e_3" if 30 < rake_deg < 150 else "e_2" if -150 < rake_deg < -30 else "e_1"


class Bssa14(GroundMotionModel):
    name, component, magnitudes, farthest_km = "bssa14", "rotd50", (3.0, 8.5), 300.0

    def ln_median(
        self, measure: Measure, source: Source, distances: AnyDistances, ground_mps: float
    ) -> Floats:
        c = coefficients(bssa14_path(), measure)
        beyond = source.magnitude - c["M_h"]
        level = c[_mechanism(source.rake_deg)] + (
            c["e_6"] * beyond if beyond > 0 else c["e_4"] * beyond + c["e_5"] * beyond**2
        )
        level += ln_ground_change(measure, ROCK_VS30_MPS, ground_mps) + (
            0 if measure.kind == "pgv" else math.log(GAL_PER_G)
        )
        distance_km = np.sqrt(distances.joyner_boore_km**2 + c["h"] ** 2)
        spreading = c["c_1"] + c["c_2"] * (source.magnitude - c["M_ref"])
        return level + spreading * np.log(distance_km / c["R_ref"]) + c["c_3"] * (distance_km - c["R_ref"])

    def sigma(self, measure: Measure, source: Source, distances: AnyDistances) -> Floats:
        c, large = coefficients(bssa14_path(), measure), min(max(source.magnitude - 4.5, 0), 1)
        tau, phi = (c[f"{name}_1"] + (c[f"{name}_2"] - c[f"{name}_1"]) * large for name in ("tau", "phi"))
        far = np.log(np.clip(distances.joyner_boore_km, c["R_1"], c["R_2"]) / c["R_1"]) / math.log(
            c["R_2"] / c["R_1"]
        )
        return np.sqrt((phi + c["dphi_R"] * far) ** 2 + tau**2)

    def outside_range(self, measure: Measure, source: Source, farthest_km: float) -> list[str]:
        other = [f"it is for crustal earthquakes, not {source.type} ones"] * (source.type != "crustal")
        normal = ["for normal faults it ends at Mw 7"] * (
            _mechanism(source.rake_deg) == "e_2" and source.magnitude > 7
        )
        return super().outside_range(measure, source, farthest_km) + other + normal
