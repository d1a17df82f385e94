"""Akkar, Sandıkkaya and Bommer (2014): Europe and the Middle East, by Joyner-Boore distance."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients, pygmm_table
from microzone.core.measures import PGA, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30
from microzone.shaking.source import Source


def _row(measure: Measure) -> dict[str, float]:
    return coefficients(pygmm_table("akkar-sandikkaya-bommer-2014-dist_jb"), measure)


class Akkar(TabulatedModel):
    name = "akkar-2014"
    citation = "Akkar, Sandıkkaya and Bommer (2014)"
    component = "geometric-mean"
    distance = "joyner-boore"
    types = ("crustal",)
    magnitudes = 4.0, 8.0
    farthest_km = 200.0
    periods_s = 0.01, 4.0

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = _row(measure)
        beyond = source.magnitude - c["c_1"]
        level = (
            c["a_1"] + c["a_7" if beyond > 0 else "a_2"] * beyond + c["a_3"] * (8.5 - source.magnitude) ** 2
        )
        level += {"normal": c["a_8"], "reverse": c["a_9"]}.get(source.mechanism, 0)
        return level + (c["a_4"] + c["a_5"] * beyond) * np.log(np.hypot(distances.joyner_boore_km, c["a_6"]))

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        c = _row(measure)
        pga_g = on_rock(PGA)
        soft = np.minimum(vs30_mps / c["v_ref"], 1) ** c["n"]
        softening = c["b_2"] * np.log((pga_g + c["c"] * soft) / ((pga_g + c["c"]) * soft))
        return c["b_1"] * np.log(np.minimum(vs30_mps, c["v_con"]) / c["v_ref"]) + softening

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        return _row(measure)["sd_total"]
