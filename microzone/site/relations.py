"""Amplification from Vs30: the forms of a linear and a nonlinear term, and the Japanese relations."""

import math
from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Component

LN10 = math.log(10)
ROCK_VS30_MPS = 760.0  # the reference of the NGA site terms
SOFTEST_MPS = 150.0  # their range ends here, and below it the nonlinear term would run away
UNSTATED_SIGMA_LOG10 = 0.18  # where our source gives none, the widest of the others


@dataclass(frozen=True)
class Relation:
    """log10 AF = a log10 Vs30 + b, with Vs30 held within the stated range."""

    a: float
    b: float
    sigma_log10: float
    reference_vs30_mps: float | None  # None for seismic bedrock
    lowest_mps: float = 0.0
    highest_mps: float = math.inf
    magnitudes: tuple[float, float] = (0.0, 10.0)
    component: Component | None = None

    @property
    def formula(self) -> str:
        return f"log AF = {self.a:.3g} log Vs30 + {self.b:.4g}"

    def ln_unclamped(self, ln_vs30: Floats) -> Floats:
        return self.a * ln_vs30 + self.b * LN10

    def clamp(self, ln_vs30: Floats) -> Floats:
        return np.clip(ln_vs30, math.log(max(self.lowest_mps, 1e-9)), math.log(self.highest_mps))

    def ln_amplification(self, ln_vs30: Floats) -> Floats:
        return self.ln_unclamped(self.clamp(ln_vs30))


@dataclass(frozen=True)
class NonlinearTerm:
    """ln F = f2 ln((PGA + f3) / f3), with f2 = f4 (exp(f5 (Vs30 − centre)) − exp(f5 (760 − centre))).

    The form is Seyhan and Stewart's (2014). PGA is the RotD50 on 760 m/s ground.
    """

    name: str
    f3_gal: float
    f4: float
    f5: float
    centre_mps: float

    @property
    def offset(self) -> float:
        """What makes f2 zero on rock."""
        return self.f4 * math.exp(self.f5 * (ROCK_VS30_MPS - self.centre_mps))

    def slope(self, vs30_mps: Floats | float) -> Floats:
        """f2."""
        held_mps = np.clip(vs30_mps, SOFTEST_MPS, ROCK_VS30_MPS)
        return self.f4 * np.exp(self.f5 * (held_mps - self.centre_mps)) - self.offset

    def strength(self, rock_pga_gal: Floats | float) -> Floats:
        """How hard the soil is driven."""
        return np.log1p(rock_pga_gal / self.f3_gal)

    def ln_factor(self, vs30_mps: Floats | float, rock_pga_gal: Floats | float) -> Floats:
        return self.slope(vs30_mps) * self.strength(rock_pga_gal)


@dataclass(frozen=True)
class Equation:
    """log10 Y = a M + b X − log10 X + c D + d on the terms' reference ground (the Tokyo paper's eq. 1)."""

    a: float
    b: float
    c: float
    d: float
    sigma_log10: float
    magnitudes: tuple[float, float]
    distances_km: tuple[float, float]
    component: Component | None


def _pair(
    pga: tuple[float, float, float], pgv: tuple[float, float, float], *rest: object
) -> dict[str, Relation]:
    return {"pga": Relation(*pga, *rest), "pgv": Relation(*pgv, *rest)}  # type: ignore[arg-type]


_YOKOHAMA = (633, 114, 633, (6.6, 7.5), "vector-sum")
RELATIONS: dict[str, dict[str, Relation]] = {
    "yokohama": _pair((-0.65, 1.82, 0.12), (-0.55, 1.54, 0.11), *_YOKOHAMA),
    "yokohama-microtremor": _pair((-0.54, 1.51, 0.14), (-0.48, 1.34, 0.12), *_YOKOHAMA),
    "kanagawa": _pair((-0.77, 2.14, 0.14), (-0.79, 2.19, 0.18), 600, 60, 600, (5.5, 7.5)),
    "midorikawa-1994": _pair(
        (-0.47, 1.35, UNSTATED_SIGMA_LOG10), (-0.66, 1.83, UNSTATED_SIGMA_LOG10), 600, 100, 1500
    ),
    "fujimoto-midorikawa-2006": {"pgv": Relation(-0.852, 2.367, UNSTATED_SIGMA_LOG10, 600)},
    "chugoku": {"psi": Relation(-0.771, 2.515, 0.154, None, component="larger")},
}
