"""The basin term of Campbell and Bozorgnia (2014), NGA-West2. Z2.5 is the depth to a Vs of 2.5 km/s."""

import math
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients, pygmm_table
from microzone.core.measures import Measure

# At 1 s the term gains and loses about equally (docs/validation.md), so shorter periods are spared it.
_FADING_IN_S = 0.5, 1.0


def usual_z2p5_km(vs30_mps: Floats | float, *, in_japan: bool) -> Floats:
    """Return the depth that is usual for a Vs30."""
    if in_japan:
        return np.exp(5.359 - 1.102 * np.log(vs30_mps))
    return np.exp(7.089 - 1.144 * np.log(vs30_mps))


def ln_sediment(measure: Measure, z2p5_km: Floats, *, in_japan: bool) -> Floats:
    """Return the paper's f_sed."""
    c = coefficients(pygmm_table("campbell_bozorgnia_2014"), measure)
    shallow_slope = c["c_14"]
    if in_japan:
        shallow_slope += c["c_15"]
    shallow = shallow_slope * np.minimum(z2p5_km - 1, 0)
    deep = c["c_16"] * c["k_3"] * math.exp(-0.75) * (1 - np.exp(-0.25 * np.maximum(z2p5_km - 3, 0)))
    return shallow + deep


def basin_weight(measure: Measure) -> float:
    """Return the share of the term that a measure takes: all of it for Sa from 1 s."""
    if measure.kind != "sa":
        return 0.0
    return float(np.interp(math.log(measure.period_s), np.log(_FADING_IN_S), (0, 1)))


def ln_basin_term(measure: Measure, z2p5_km: Floats, vs30_mps: Floats | float, *, in_japan: bool) -> Floats:
    """Return what a known depth adds to the ln amplification by Vs30. An unknown depth adds nothing."""
    usual_km = usual_z2p5_km(vs30_mps, in_japan=in_japan)
    ln_known = ln_sediment(measure, z2p5_km, in_japan=in_japan)
    ln_usual = ln_sediment(measure, usual_km, in_japan=in_japan)
    return basin_weight(measure) * np.where(np.isnan(z2p5_km), 0.0, ln_known - ln_usual)


class BasinTerm(NamedTuple):
    """The term for a motion that already assumes a depth: the one usual in Japan, or the one in California.

    A set of models assumes each in part.
    """

    japanese_share: float

    def ln_factor(self, measure: Measure, z2p5_km: Floats, vs30_mps: Floats | float) -> Floats:
        shares = {True: self.japanese_share, False: 1 - self.japanese_share}
        parts = [
            share * ln_basin_term(measure, z2p5_km, vs30_mps, in_japan=in_japan)
            for in_japan, share in shares.items()
            if share > 0
        ]
        return np.sum(parts, axis=0)
