"""Fragility curves: the chance that a building reaches a damage state or a worse one."""

import math
from dataclasses import dataclass, field

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Component, Measure


@dataclass(frozen=True)
class Curve:
    """Motions are in the measure's own unit. Below `no_damage_limit` there is none."""

    measure: Measure
    component: Component | None  # None for whichever is mapped
    no_damage_limit: float = 0.0

    def chance(self, motion: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Lognormal(Curve):
    median: float
    beta: float
    in_ln: bool = True  # an intensity is a logarithm already
    limits: tuple[float, float] = (1e-9, math.inf)  # the motion is held within these

    def chance(self, motion: Floats) -> Floats:
        from scipy.special import ndtr

        motion = motion.clip(*self.limits)
        if self.in_ln:
            excess = np.log(motion / self.median)
        else:
            excess = motion - self.median
        return np.where(motion > self.no_damage_limit, ndtr(excess / self.beta), 0)


@dataclass(frozen=True, kw_only=True)
class Tabulated(Curve):
    levels: tuple[float, ...]
    chances: tuple[float, ...]

    def chance(self, motion: Floats) -> Floats:
        """Return the chance: straight between the levels, 0 below them, and the last chance above."""
        return np.where(
            motion >= self.no_damage_limit, np.interp(motion, self.levels, self.chances, left=0), 0
        )


@dataclass(frozen=True)
class Fragility:
    source: str
    curves: dict[str, dict[str, Curve]]  # by type, then by state from the slightest
    names: dict[str, str] = field(default_factory=dict)  # in the source, of the types that are in use

    @property
    def measures(self) -> list[Measure]:
        return sorted({curve.measure for own in self.curves.values() for curve in own.values()})

    @property
    def periods_s(self) -> list[float]:
        return [measure.period_s for measure in self.measures if measure.period_s]

    @property
    def states(self) -> list[str]:
        """The first type's states, from the slightest. The curves that are in use all have the same."""
        return list(next(iter(self.curves.values())))
