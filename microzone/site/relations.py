"""Amplification from Vs30: the published relations, and Seyhan and Stewart's softening."""

import math
from dataclasses import dataclass

import numpy as np

from microzone.arrays import Floats
from microzone.coefficients import bssa14_path, coefficients
from microzone.motion import GAL_PER_G, Component, Measure

LN10 = math.log(10)
ROCK_VS30_MPS = 760.0  # Seyhan and Stewart's reference
_UNSTATED_SIGMA = 0.18  # where our source gives none, the widest of the others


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

    def ln_unclamped(self, ln_vs30: Floats) -> Floats:
        return self.a * ln_vs30 + self.b * LN10

    def clamp(self, ln_vs30: Floats) -> Floats:
        return np.clip(ln_vs30, math.log(max(self.lowest_mps, 1e-9)), math.log(self.highest_mps))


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
    "midorikawa-1994": _pair((-0.47, 1.35, _UNSTATED_SIGMA), (-0.66, 1.83, _UNSTATED_SIGMA), 600, 100, 1500),
    "fujimoto-midorikawa-2006": {"pgv": Relation(-0.852, 2.367, _UNSTATED_SIGMA, 600)},
    "chugoku": {"psi": Relation(-0.771, 2.515, 0.154, None, component="larger")},
}


def seyhan_stewart(measure: Measure) -> Relation:
    """The linear part of Seyhan and Stewart (2014), which is flat above a corner velocity."""
    row = coefficients(bssa14_path(), measure)
    b = -row["c"] * math.log10(ROCK_VS30_MPS)
    return Relation(row["c"], b, _UNSTATED_SIGMA, ROCK_VS30_MPS, 150, row["V_c"], component="rotd50")


def ln_ground_change(measure: Measure, from_mps: float, to_mps: float) -> float:
    """The ln of the motion on one stiff ground over that on another, by Seyhan and Stewart's linear term."""
    relation = seyhan_stewart(measure)
    return relation.a * math.log(min(to_mps, relation.highest_mps) / min(from_mps, relation.highest_mps))


def strength(rock_pga_gal: Floats) -> Floats:
    """ln((PGA + 0.1 g) / 0.1 g), for RotD50 PGA on 760 m/s ground: how hard the soil is driven."""
    return np.log1p(rock_pga_gal / (0.1 * GAL_PER_G))


def softening_slope(measure: Measure, vs30_mps: Floats, reference_vs30_mps: float) -> Floats:
    """Times `strength`, the change in ln amplification relative to the reference ground."""
    row = coefficients(bssa14_path(), measure)
    # Below the model's range the exponential would run away.
    site = np.exp(row["f_5"] * (np.clip(vs30_mps, 150.0, ROCK_VS30_MPS) - 360))
    return row["f_4"] * (site - math.exp(row["f_5"] * (min(reference_vs30_mps, ROCK_VS30_MPS) - 360)))
