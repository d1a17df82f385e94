"""Which slices of a log can liquefy, and Iwasaki's potential index PL."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.boreholes import Borehole, SoilColumn
from microzone.core.measures import GAL_PER_G
from microzone.liquefaction import boulanger_idriss, jra
from microzone.project import EventType, LiquefactionMethod

_DEEPEST_M, _DEEPEST_WATER_M = 20.0, 10.0
_JAPANESE_ENERGY_PCT = 72.0
_LEAST_MAPPED = 0.745  # as much as a log of 10 m shows
_MOST_UNKNOWN, _HIGH_PL = 0.1, 5
_SAND_LIKE_BELOW_PI = 7  # Boulanger and Idriss (2006)


class Shock(NamedTuple):
    """What the methods take from an earthquake, beside its PGA."""

    magnitude: float
    type: EventType


@dataclass(frozen=True)
class Liquefiable:
    """The slices that can liquefy, of any number of holes."""

    hole: Ints
    depth_m: Floats
    weight: Floats  # its part of PL's 100
    total_kpa: Floats
    effective_kpa: Floats
    strength: Floats  # RL, or (N1)60cs, by the method

    @classmethod
    def stacked(cls, parts: list["Liquefiable"]) -> "Liquefiable":
        """Of one hole each."""
        holes = np.repeat(np.arange(len(parts)), [len(part.hole) for part in parts])
        return cls(
            holes,
            *(np.concatenate([[], *(getattr(part, one.name) for part in parts)]) for one in fields(cls)[1:]),
        )

    def critical_gal(self, method: LiquefactionMethod, shock: Shock) -> Floats:
        """A slice's factor of safety is this over the PGA."""
        state = self.depth_m, self.total_kpa, self.effective_kpa, self.strength
        if method == "jra-2017":
            return GAL_PER_G * jra.critical_g(*state, inland=shock.type == "crustal")
        return GAL_PER_G * boulanger_idriss.critical_g(*state, shock.magnitude)

    def pl(self, critical_gal: Floats, pga_gal: Floats) -> Floats:
        """Of each hole, for a PGA at each."""
        pl = np.bincount(
            self.hole, self.weight * np.maximum(1 - critical_gal / pga_gal[self.hole], 0), len(pga_gal)
        )
        return pl.astype(float)


class Assessment(NamedTuple):
    slices: Liquefiable
    # Of PL's weight: the rest lies below the log, or lacks a soil type, an N or the water depth.
    assessed_share: float
    unknown_share: float  # the part of that rest which lies within the log

    @property
    def can_be_mapped(self) -> bool:
        return self.assessed_share >= _LEAST_MAPPED and self.unknown_share <= _MOST_UNKNOWN

    def tells(self, pl: float) -> bool:
        """A log that shows little is not called safe."""
        if pl >= _HIGH_PL:
            return self.assessed_share > 0
        return (
            self.assessed_share >= 0.5 or bool(self.assessed_share and pl)
        ) and self.unknown_share <= _MOST_UNKNOWN


def _of_liquefiable_kind(hole: Borehole, column: SoilColumn, method: LiquefactionMethod) -> Bools:
    is_soil, index = np.isin(column.group, ("cohesive", "granular")), column.plasticity_index
    if method == "boulanger-idriss-2014":
        return is_soil & np.where(np.isnan(index), ~column.is_plastic, index < _SAND_LIKE_BELOW_PI)
    is_loose = (column.fines_pct <= 35) | np.where(np.isnan(index), ~column.is_plastic, index <= 15)
    is_coarse = (column.d50_mm > 10) | (column.d10_mm > 1)
    return is_soil & is_loose & ~is_coarse & (column.depth_m < hole.older_below_m)


def assess(
    hole: Borehole, column: SoilColumn, method: LiquefactionMethod, *, in_japan: bool, ends_firm: bool
) -> Assessment:
    weight = np.maximum(10 - 0.5 * column.depth_m, 0) * column.thickness_m
    too_dry = (
        method == "jra-2017" and hole.water_depth_m > _DEEPEST_WATER_M and column.bottom_m >= _DEEPEST_WATER_M
    )
    may_be_wet = ~(column.depth_m <= hole.water_depth_m) & (column.depth_m < _DEEPEST_M) & (not too_dry)
    able = may_be_wet & _of_liquefiable_kind(hole, column, method)
    unknown = (may_be_wet & ((column.group == "unknown") | column.is_unread)) | (
        able & np.isnan(column.n_value + hole.water_depth_m)
    )
    unlogged = 0 if ends_firm or too_dry else 100 - weight.sum()
    # Without the water depth, even a thin bed of sand leaves the hole unjudged.
    share = (
        0.0
        if np.isnan(hole.water_depth_m) and able.any()
        else 1 - float(unlogged + weight[unknown].sum()) / 100
    )
    rows = able & ~unknown
    energy_pct = np.nan_to_num(hole.energy_ratio_pct, nan=_JAPANESE_ENERGY_PCT if in_japan else 60)
    depth_m, effective_kpa, blows = (
        column.depth_m[rows],
        column.effective_stress_kpa[rows],
        column.n_value[rows] * energy_pct,
    )
    if method == "jra-2017":
        strength = jra.resistance(
            blows / _JAPANESE_ENERGY_PCT, effective_kpa, column.fines_pct[rows], column.d50_mm[rows]
        )
    else:
        n60 = blows / 60 * boulanger_idriss.rod_factor(depth_m)
        strength = boulanger_idriss.clean_sand_blows(n60, effective_kpa, column.fines_pct[rows])
    slices = Liquefiable(
        np.zeros(len(depth_m), dtype=int),
        depth_m,
        weight[rows],
        column.total_stress_kpa[rows],
        effective_kpa,
        strength,
    )
    return Assessment(slices, min(max(share, 0), 1), float(weight[unknown].sum()) / 100)
