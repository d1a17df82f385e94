"""Kuehn, Bozorgnia, Campbell and Gregor (2020), NGA-Subduction: the global form."""

import math
from pathlib import Path

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients
from microzone.core.measures import PGA, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30, ln_site_walling
from microzone.shaking.source import Source

_TABLE = Path(__file__).with_name("kuehn_2020.csv")
_ROCK_MPS = 1100.0
_BREAK_MAGNITUDES = {"interface": 7.9, "intraslab": 7.6}
_REFERENCE_TOPS_KM = {"interface": 15.0, "intraslab": 50.0}
_BREAK_TOPS_KM = {"interface": 30.0, "intraslab": 80.0}


def _hinge(value: float, reference: float, corner: float, before: float, after: float, width: float) -> float:
    """Return two slopes that join smoothly at the corner; the first line is 0 at the reference."""
    return before * (value - reference) + (after - before) * width * np.logaddexp(0, (value - corner) / width)


class Kuehn(TabulatedModel):
    name = "kuehn-2020"
    citation = "Kuehn, Bozorgnia, Campbell and Gregor (2020)"
    component = "rotd50"
    distance = "rupture"
    types = "interface", "intraslab"
    magnitudes = 5.0, 9.5
    farthest_km = 1000.0
    at_least_pga_until_s = 0.1

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = coefficients(_TABLE, measure)
        magnitude = source.magnitude
        distance_km = distances.rupture_km
        kind = "intraslab" if source.type == "intraslab" else "interface"
        level = c[f"c1_{kind}"] + _hinge(magnitude, 6, _BREAK_MAGNITUDES[kind], c[f"c4_{kind}"], c["c5"], 0.1)
        corner_km = _BREAK_TOPS_KM[kind] + c[f"dzb_{kind}"]
        level += _hinge(source.top_km, _REFERENCE_TOPS_KM[kind], corner_km, c[f"c9_{kind}"], 0, 1)
        near_km = 10 ** (c["nft1"] + c["nft2"] * (magnitude - 6))
        spreading = (c[f"c2_{kind}"] + c["c3"] * magnitude) * np.log(distance_km + near_km)
        return float(level + self._ln_site(measure, _ROCK_MPS, 0.0)) + spreading + c["c6"] * distance_km

    def _ln_site(self, measure: Measure, vs30_mps: Vs30, rock_pga_g: Floats | float) -> Floats:
        c = coefficients(_TABLE, measure)
        return ln_site_walling(vs30_mps / c["k1"], rock_pga_g, c["c7"], c["k2"], 1.88, 1.18)

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        return self._ln_site(measure, vs30_mps, on_rock(PGA)) - self._ln_site(measure, _ROCK_MPS, 0.0)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> float:
        c = coefficients(_TABLE, measure)
        return math.hypot(c["tau"], c["phi"])
