"""Which slices of a log can liquefy, and Iwasaki's potential index PL."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.boreholes import Borehole, SoilColumn
from microzone.core.choices import EventType, LiquefactionMethod
from microzone.core.components import ln_component_change
from microzone.core.measures import GAL_PER_G, PGA, Component
from microzone.liquefaction import boulanger_idriss, jra, zhang
from microzone.liquefaction.cones import SAND_LIKE_IC, Readings

COMPONENTS: dict[str, Component] = {"jra-2017": "larger", "boulanger-idriss-2014": "geometric-mean"}
_DEEPEST_M = 20.0
_DEEPEST_WATER_M = 10.0
_JAPANESE_ENERGY_PCT = 72.0
_LEAST_MAPPED = 0.745  # as much as a log of 10 m shows
_MOST_UNKNOWN = 0.1
_HIGH_PL = 5
# RL, (N1)60cs and qc1Ncs at which the cyclic resistance ratio is about 0.5.
_DENSE = {"jra-2017": 0.5, "boulanger-idriss-2014": 30.0}
_DENSE_CONE = 170.0
_SAND_LIKE_BELOW_PI = 7  # Boulanger and Idriss (2006)


def _thicknesses(by_reason: Mapping[str, float]) -> str:
    return ", ".join(
        f"{reason} {thickness_m:.3g} m" for reason, thickness_m in by_reason.items() if thickness_m > 0.005
    )


def _inert(depth_m: Floats, thickness_m: Floats, by_reason: Mapping[str, Bools]) -> str:
    """Describe the ground that cannot liquefy. Each slice counts under the first reason that holds."""
    is_left = depth_m < _DEEPEST_M
    sums_m = {}
    for reason, holds in by_reason.items():
        sums_m[reason] = round(float(thickness_m[is_left & holds].sum()), 1)
        is_left &= ~holds
    return _thicknesses(sums_m)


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
    strength: Floats  # RL, or (N1)60cs, by the method; qc1Ncs of a cone
    is_cone: Bools | None = None

    @classmethod
    def stacked(cls, parts: list["Liquefiable"]) -> "Liquefiable":
        """Join the slices of several single holes."""
        holes = np.repeat(np.arange(len(parts)), [len(part.hole) for part in parts])
        is_cone = np.array([part.is_cone is not None for part in parts], dtype=bool)[holes]
        columns = (
            np.concatenate([[], *(getattr(part, one.name) for part in parts)]) for one in fields(cls)[1:-1]
        )
        return replace(cls(holes, *columns), is_cone=is_cone if is_cone.any() else None)

    def critical_gal(self, method: LiquefactionMethod, shock: Shock) -> Floats:
        """Return each slice's critical PGA, in the method's component.

        Over the PGA, it is the factor of safety.
        """
        state = np.array([self.depth_m, self.total_kpa, self.effective_kpa, self.strength])
        if self.is_cone is None:
            is_cone = np.zeros(len(self.hole), dtype=bool)
        else:
            is_cone = self.is_cone
        found = np.empty(len(is_cone))
        depth_m, total_kpa, effective_kpa, strength = state[:, ~is_cone]
        if method == "jra-2017":
            found[~is_cone] = jra.critical_g(
                depth_m, total_kpa, effective_kpa, strength, inland=shock.type == "crustal"
            )
        else:
            found[~is_cone] = boulanger_idriss.critical_g(
                depth_m, total_kpa, effective_kpa, strength, shock.magnitude
            )
        depth_m, total_kpa, effective_kpa, strength = state[:, is_cone]
        found[is_cone] = boulanger_idriss.cone_critical_g(
            depth_m, total_kpa, effective_kpa, strength, shock.magnitude
        )
        found[is_cone] *= np.exp(
            ln_component_change(PGA, COMPONENTS["boulanger-idriss-2014"], COMPONENTS[method])
        )
        return GAL_PER_G * found

    def settlement(self, critical_gal: Floats, pga_gal: Floats) -> dict[str, Floats]:
        """Return the settlement and the liquefaction severity number of each cone's top 20 m."""
        strain = zhang.volumetric_strain(critical_gal / pga_gal[self.hole], self.strength)
        sinking_mm = 1000 * strain * self.weight / (10 - 0.5 * self.depth_m)
        sums = {"settlement_mm": sinking_mm, "lsn": sinking_mm / self.depth_m}
        return {name: np.bincount(self.hole, one, len(pga_gal)).astype(float) for name, one in sums.items()}

    @property
    def thickness_m(self) -> Floats:
        return self.weight / (10 - 0.5 * self.depth_m)

    def why_none(self, method: LiquefactionMethod, inert: Sequence[str]) -> list[str]:
        """Say, for each hole, why its PL would be 0.

        `inert` has each hole's ground that is not among the slices.

        The limits of "dense" only choose the word.
        """
        limit = np.full(len(self.hole), _DENSE[method])
        if self.is_cone is not None:
            limit[self.is_cone] = _DENSE_CONE
        is_dense = self.strength >= limit
        dense_m = np.bincount(self.hole, self.thickness_m * is_dense, len(inert))
        other_m = np.bincount(self.hole, self.thickness_m * ~is_dense, len(inert))
        reasons = []
        for hole, own_inert in enumerate(inert):
            of_slices = _thicknesses({"not shaken enough": other_m[hole], "dense": dense_m[hole]})
            reasons.append(", ".join(filter(None, [of_slices, own_inert])))
        return reasons

    def pl(self, critical_gal: Floats, pga_gal: Floats) -> Floats:
        """Return each hole's PL, for a PGA at each."""
        pl = np.bincount(
            self.hole, self.weight * np.maximum(1 - critical_gal / pga_gal[self.hole], 0), len(pga_gal)
        )
        return pl.astype(float)


class Assessment(NamedTuple):
    slices: Liquefiable
    # Of PL's weight: the rest lies below the log, or lacks a soil type, an N or the water depth.
    assessed_share: float
    unknown_share: float  # the part of that rest which lies within the log
    inert: str = ""  # the ground in the top 20 m that cannot liquefy, such as "dry 2 m, clay 11 m"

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
    is_soil = np.isin(column.group, ("cohesive", "granular"))
    index = column.plasticity_index
    if method == "boulanger-idriss-2014":
        return is_soil & np.where(np.isnan(index), ~column.is_plastic, index < _SAND_LIKE_BELOW_PI)
    is_loose = (column.fines_pct <= 35) | np.where(np.isnan(index), ~column.is_plastic, index <= 15)
    is_coarse = (column.d50_mm > 10) | (column.d10_mm > 1)
    return is_soil & is_loose & ~is_coarse & (column.depth_m < hole.older_below_m)


def _judged(
    slices: Liquefiable, hole: Borehole, weight: Floats, able: Bools, unknown: Bools, *, is_complete: bool
) -> Assessment:
    unknown_share = float(weight[unknown].sum()) / 100
    unlogged_share = 0 if is_complete else 1 - weight.sum() / 100
    if np.isnan(hole.water_depth_m) and able.any():  # even a thin bed of sand then leaves the hole unjudged
        return Assessment(slices, 0.0, unknown_share)
    return Assessment(slices, float(np.clip(1 - unlogged_share - unknown_share, 0, 1)), unknown_share)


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
    rows = able & ~unknown
    energy_pct = np.nan_to_num(hole.energy_ratio_pct, nan=_JAPANESE_ENERGY_PCT if in_japan else 60)
    depth_m = column.depth_m[rows]
    effective_kpa = column.effective_stress_kpa[rows]
    blows = column.n_value[rows] * energy_pct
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
    cannot = ~able & ~unknown
    by_reason = {
        "dry": ~may_be_wet,
        "rock or cobbles": cannot & np.isin(column.group, ("rock", "inert")),
        "older than the Holocene": cannot & (column.depth_m >= hole.older_below_m) & (method == "jra-2017"),
        "too coarse": cannot & ((column.d50_mm > 10) | (column.d10_mm > 1)),
        "clay or plastic soil": cannot,
    }
    judged = _judged(slices, hole, weight, able, unknown, is_complete=ends_firm or too_dry)
    return judged._replace(inert=_inert(column.depth_m, column.thickness_m, by_reason))


def assess_cone(hole: Borehole, readings: Readings, *, ends_firm: bool) -> Assessment:
    """A gap, and ground that was drilled out beforehand, are unknown."""
    weight = np.maximum(10 - 0.5 * readings.depth_m, 0) * readings.thickness_m
    may_be_wet = ~(readings.depth_m <= hole.water_depth_m) & (readings.depth_m < _DEEPEST_M)
    able = may_be_wet & (readings.ic <= SAND_LIKE_IC)
    unknown = (may_be_wet & np.isnan(readings.ic)) | (able & np.isnan(hole.water_depth_m))
    rows = able & ~unknown
    effective_kpa = readings.effective_kpa[rows]
    count = int(rows.sum())
    strength = boulanger_idriss.clean_sand_resistance(readings.qc_kpa[rows], effective_kpa, readings.ic[rows])
    state = readings.depth_m[rows], weight[rows], readings.total_kpa[rows], effective_kpa, strength
    slices = Liquefiable(np.zeros(count, dtype=int), *state, np.ones(count, dtype=bool))
    by_reason = {"dry": ~may_be_wet, "clay or plastic soil": readings.ic > SAND_LIKE_IC}
    judged = _judged(slices, hole, weight, able, unknown, is_complete=ends_firm)
    return judged._replace(inert=_inert(readings.depth_m, readings.thickness_m, by_reason))
