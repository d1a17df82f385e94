"""Parker, Stewart, Boore, Atkinson and Hassani (2020), NGA-Subduction: the global form."""

import math
from pathlib import Path

import numpy as np

from microzone.amplification import parker
from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients
from microzone.core.measures import GAL_PER_G, PGA, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30
from microzone.shaking.source import Source

_TABLE = Path(__file__).with_name("parker_2020.csv")
_BREAK_MAGNITUDES = {"interface": 7.9, "intraslab": 7.6}


class Parker(TabulatedModel):
    name = "parker-2020"
    citation = "Parker, Stewart, Boore, Atkinson and Hassani (2020)"
    component = "rotd50"
    distance = "rupture"
    types = "interface", "intraslab"
    magnitudes = 4.5, 9.5
    farthest_km = 1000.0

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = coefficients(_TABLE, measure)
        magnitude = source.magnitude
        kind = "intraslab" if source.type == "intraslab" else "interface"
        beyond = magnitude - _BREAK_MAGNITUDES[kind]
        level = c[f"c0_{kind}"] + (
            c[f"c6_{kind}"] * beyond if beyond > 0 else c[f"c4_{kind}"] * beyond + c[f"c5_{kind}"] * beyond**2
        )
        if kind == "interface":
            near_km = 10 ** (-0.82 + 0.252 * magnitude)
        else:
            near_km = 35 * (35 / 3.12) ** (min(beyond, 0) / (_BREAK_MAGNITUDES[kind] - 4))
            level += c["d"] + c["m"] * (min(max(source.depth_km, 20), c["db_km"]) - c["db_km"])
        distance_km = np.hypot(distances.rupture_km, near_km)
        spreading = c[f"c1_{kind}"] * np.log(distance_km)
        spreading += 0.1 * magnitude * np.log(distance_km / math.hypot(1, near_km))
        return level + spreading + c[f"a0_{kind}"] * distance_km

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        linear = parker.linear_term(measure, japan=False).ln_amplification(np.log(vs30_mps))
        return linear + parker.nonlinear_term(measure).ln_factor(vs30_mps, on_rock(PGA) * GAL_PER_G)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = coefficients(_TABLE, measure)
        far = np.log(np.clip(distances.rupture_km, 200, 500) / 200) / math.log(500 / 200)
        return np.sqrt(c["tau"] ** 2 + c["phi2_near"] + (c["phi2_far"] - c["phi2_near"]) * far)
