"""Amplification from Vs30: the forms of a linear and of a nonlinear term."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Component, Measure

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
class Vs30Relation:
    """A named source of relations, with one for each measure that it gives."""

    name: str
    citation: str
    for_measure: Callable[[Measure], Relation | None]
    companions: tuple[str, ...] = ()  # the relations that give the measures which it lacks
    is_selectable: bool = True  # else it only stands in for others


@dataclass(frozen=True)
class RelationTable:
    """Relations by their measures' names. Between two periods, the coefficients are interpolated."""

    relations: Mapping[str, Relation]

    def __call__(self, measure: Measure) -> Relation | None:
        if measure.name in self.relations or measure.kind != "sa":
            return self.relations.get(measure.name)
        spectrum = sorted(one for one in map(Measure.parse, self.relations) if one.kind == "sa")
        if not spectrum or not spectrum[0] < measure < spectrum[-1]:
            return None
        rows = [self.relations[one.name] for one in spectrum]
        ln_periods = np.log([one.period_s for one in spectrum])
        a, b, sigma_log10 = (
            float(np.interp(math.log(measure.period_s), ln_periods, column))
            for column in zip(*((row.a, row.b, row.sigma_log10) for row in rows), strict=True)
        )
        return replace(rows[0], a=a, b=b, sigma_log10=sigma_log10)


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
        """Return the paper's f2."""
        held_mps = np.clip(vs30_mps, SOFTEST_MPS, ROCK_VS30_MPS)
        return self.f4 * np.exp(self.f5 * (held_mps - self.centre_mps)) - self.offset

    def strength(self, rock_pga_gal: Floats | float) -> Floats:
        """Return how hard the soil is driven."""
        return np.log(1 + rock_pga_gal / self.f3_gal)  # log1p is several times as slow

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
