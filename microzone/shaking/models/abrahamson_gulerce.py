"""Abrahamson and Gülerce (2020), NGA-Subduction, with its erratum and regional forms. It has no PGV."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients
from microzone.core.measures import PGA, Measure
from microzone.shaking.distances import Distances
from microzone.shaking.models.base import OnRock, TabulatedModel, Vs30, ln_site_walling
from microzone.shaking.source import Source

_TABLE = Path(__file__).with_name("abrahamson_gulerce_2020.csv")
_ROCK_MPS = 1000.0
_TAU = 0.47
_BY_MAGNITUDE = 0.73
_MORE_IN_SLAB = 0.34


class _Form(NamedTuple):
    number: int  # its columns are a16, a23 and a30 plus this
    slab_break_magnitude: float
    box: tuple[float, float, float, float]  # west, south, east, north; our own rough outline


_FORMS = {
    "alaska": _Form(1, 7.9, (-180, 50, -135, 66)),
    "cascadia": _Form(2, 7.1, (-130, 40, -119, 51)),
    "central-america": _Form(3, 7.4, (-107, 7, -79, 21)),
    "japan": _Form(4, 7.6, (122.8, 24, 149, 46)),
    "new-zealand": _Form(5, 8.0, (165, -48, 180, -34)),
    "south-america": _Form(6, 7.5, (-83, -47, -62, 7)),
    "taiwan": _Form(7, 7.7, (119, 21, 122.8, 26)),
}


class AbrahamsonGulerce(TabulatedModel):
    name = "abrahamson-gulerce-2020"
    citation = "Abrahamson and Gülerce (2020)"
    component = "rotd50"
    distance = "rupture"
    measures = "pga", "sa"
    types = "interface", "intraslab"
    magnitudes = 5.0, 9.5
    farthest_km = 500.0

    def __init__(self, region: str = "global") -> None:
        self.region = region
        self.assumes_japanese_basin = region == "japan"

    def at(self, lon: float, lat: float) -> "AbrahamsonGulerce":
        for name, (_, _, (west, south, east, north)) in _FORMS.items():
            if west <= lon <= east and south <= lat <= north:
                return AbrahamsonGulerce(name)
        return self

    def _row(self, measure: Measure) -> dict[str, float]:
        c = coefficients(_TABLE, measure)
        if (form := _FORMS.get(self.region)) is None:
            return c | {"c1s": 7.5}
        return c | {
            "c1s": form.slab_break_magnitude,
            "a1": c[f"a{30 + form.number}"] + c.get(self.region, 0),  # the authors' adjustments
            "a2": c["a2"] + (c["a16"] if self.region == "taiwan" else 0),
            "a6": c["a6"] + c[f"a{23 + form.number}"],
            "a12": c["a12"] + c[f"a{16 + form.number}"],
        }

    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = self._row(measure)
        magnitude = source.magnitude
        distance_km = distances.rupture_km
        level = c["a1"] + c["a13"] * (10 - magnitude) ** 2
        spreading = c["a2"] + 0.1 * (magnitude - 7)
        if source.type == "intraslab":
            level += c["a10"] + (_BY_MAGNITUDE + _MORE_IN_SLAB) * (min(magnitude, c["c1s"]) - 7.5)
            level += c["a8" if source.top_km <= 50 else "a11"] * (min(source.top_km, 200) - 50)
            spreading += c["a14"]
        else:
            level += _BY_MAGNITUDE * min(magnitude - c["c1i"], 0)
        path = spreading * np.log(distance_km + 10 * math.exp(0.4 * (magnitude - 6))) + c["a6"] * distance_km
        return level + path + self._ln_site(measure, _ROCK_MPS, 0.0)

    def _ln_site(self, measure: Measure, vs30_mps: Vs30, rock_pga_g: Floats | float) -> Floats:
        c = self._row(measure)
        return ln_site_walling(
            np.minimum(vs30_mps, _ROCK_MPS) / c["vlin"], rock_pga_g, c["a12"], c["b"], 1.88, 1.18
        )

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats:
        return self._ln_site(measure, vs30_mps, on_rock(PGA)) - self._ln_site(measure, _ROCK_MPS, 0.0)

    def sigma(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        c = self._row(measure)
        distance_km = distances.rupture_km
        variance = _TAU**2 + c["d1"] + c["d2"] * np.clip((distance_km - 150) / 300, 0, 1)

        def at_short_periods(
            alpha: Floats | float, flat_until_s: float, none_from_s: float
        ) -> Floats | float:
            ln_period = math.log(max(measure.period_s, 0.01))
            falling = np.interp(ln_period, np.log([flat_until_s, none_from_s]), (1, 0))
            return falling - alpha * np.interp(ln_period, np.log([0.03, 0.075]), (1, 0))

        if self.region in ("central-america", "japan", "south-america"):
            far = np.clip(distance_km / 225 - 1, 0, 1)
            alpha = np.clip(1 - 0.0036 * (distance_km - 250), 0.28, 1)
            variance += (0.109 + 0.062 * far + 0.47 * far**2) * at_short_periods(alpha, 0.2, 1.0)
        if self.region in ("japan", "south-america"):
            variance += 0.242 * at_short_periods(0.42, 0.1, 0.3)
        return np.sqrt(variance)
