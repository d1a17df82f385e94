"""The site term of Parker et al. (2020), fitted to subduction records: a linear term and its softening."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from microzone.amplification.relations import (
    ROCK_VS30_MPS,
    UNSTATED_SIGMA_LOG10,
    NonlinearTerm,
    Relation,
    Vs30Relation,
)
from microzone.core.arrays import Floats
from microzone.core.coefficients import coefficients
from microzone.core.measures import GAL_PER_G, Measure

JAPAN_NAME = "parker-2020-japan"
_TABLE = Path(__file__).with_name("parker_2020.csv")
_KINK_MPS = 270.0


@dataclass(frozen=True)
class _Kinked(Relation):
    soft_slope: float = 0.0  # in place of `a`, below the kink

    @property
    def formula(self) -> str:
        return f"{super().formula}, with the slope {self.soft_slope:.3g} below {_KINK_MPS:g} m/s"

    def ln_unclamped(self, ln_vs30: Floats) -> Floats:
        below = np.minimum(ln_vs30 - math.log(_KINK_MPS), 0)
        return super().ln_unclamped(ln_vs30) + (self.soft_slope - self.a) * below


def linear_term(measure: Measure, *, japan: bool) -> Relation:
    row = coefficients(_TABLE, measure)
    if japan:
        slope = row["s2_japan"]
        soft_slope = row["s1_japan"]
    else:
        slope = row["s2"]
        soft_slope = row["s2"]
    b = -slope * math.log10(ROCK_VS30_MPS)
    return _Kinked(
        slope,
        b,
        UNSTATED_SIGMA_LOG10,
        ROCK_VS30_MPS,
        150,
        row["v2_mps"],
        component="rotd50",
        soft_slope=soft_slope,
    )


def nonlinear_term(measure: Measure) -> NonlinearTerm:
    row = coefficients(_TABLE, measure)
    return NonlinearTerm("parker-2020", 0.05 * GAL_PER_G, row["f4"], row["f5"], 200)


def _in_japan(measure: Measure) -> Relation | None:
    return None if measure.kind == "psi" else linear_term(measure, japan=True)


RELATIONS = (Vs30Relation(JAPAN_NAME, "Parker et al. (2020) for Japan", _in_japan, is_selectable=False),)
