"""A boring log's S-wave velocities, and from them Vs30, T1 and the ground type.

The Japan Road Association's specifications for highway bridges, Imai and Tonouchi (1982) and
Ohta and Goto (1978), all from secondary sources.
"""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from microzone.amplification.response.bedrock import FIRM_MPS
from microzone.core.arrays import Bools, Floats
from microzone.core.boreholes import SoilColumn
from microzone.core.choices import VsRelation

_FIRM_N = {"cohesive": 25, "other": 50}
_BASE_M = 5.0  # a thinner firm bed is a lens
_BASE_AT_THE_END_M = 1.0
_SHORTEST_LOG_M = 5.0
_LARGEST_GAP = 0.3
_SHORTEST_PERIOD_S = 0.05
# Assumptions, in ln: of a value from a PS log, from N, and of the ground below a log's end.
_LOGGED_SIGMA = 0.1
ESTIMATED_SIGMA = 0.25
_UNLOGGED_SIGMA = 0.4


@dataclass(frozen=True)
class LogVelocities:
    """None where the log does not tell."""

    vs_mps: Floats
    vs30_mps: float | None = None
    vs30_sigma: float | None = None
    t1_s: float | None = None
    t1_sigma: float | None = None
    ground_type: str | None = None
    base_m: float | None = None  # the depth of firm ground
    least_t1_s: float | None = None  # of a log that ends above it


def firm_by_n(column: SoilColumn) -> Bools:
    return column.n_value >= np.where(column.group == "cohesive", _FIRM_N["cohesive"], _FIRM_N["other"])


def vs_from_n(column: SoilColumn, relation: VsRelation) -> Floats:
    blows = np.maximum(column.n_value, 1)  # where the relations start
    if relation == "ohta-goto-1978":
        vs_mps = 85.35 * blows**0.348
    else:
        vs_mps = 97.0 * blows**0.314
    if relation == "jra-2017":  # it ends at firm ground, beyond which Imai and Tonouchi's goes on
        is_clay = column.group == "cohesive"
        limit = np.where(is_clay, _FIRM_N["cohesive"], _FIRM_N["other"])
        own = np.where(is_clay, 100, 80) * np.cbrt(np.minimum(blows, limit))
        vs_mps = np.where(blows > limit, np.maximum(own, vs_mps), own)
    return vs_mps


def firm_base(column: SoilColumn, seems_firm: Bools) -> int | None:
    """Return the first slice of the firm ground that the soil rests on."""
    is_firm = np.where(np.isnan(column.logged_vs_mps), seems_firm, column.logged_vs_mps >= FIRM_MPS)
    for firm, members in groupby(range(len(is_firm)), (is_firm & (column.soil != "paving")).__getitem__):
        run = list(members)
        if run[-1] + 1 < len(is_firm):
            least_m = _BASE_M
        else:
            least_m = 0 if column.group[-1] == "rock" else _BASE_AT_THE_END_M
        if firm and column.thickness_m[run].sum() >= least_m - 1e-6:
            return run[0]
    return None


def _sigma(column: SoilColumn, time_s: Floats) -> float:
    estimated = np.average(np.isnan(column.logged_vs_mps), weights=time_s + 1e-12)
    return float(_LOGGED_SIGMA + (ESTIMATED_SIGMA - _LOGGED_SIGMA) * estimated)


def log_velocities(column: SoilColumn, estimated_mps: Floats, seems_firm: Bools) -> LogVelocities:
    """Return the log's velocities. The last two arguments count where no velocity was logged."""
    vs_mps = np.where(np.isnan(column.logged_vs_mps), estimated_mps, column.logged_vs_mps)
    known = ~np.isnan(vs_mps)
    base = firm_base(column, seems_firm)
    if base is None:
        base_m = None
    else:
        base_m = float(column.thickness_m[:base].sum())
    soil_m = column.bottom_m if base_m is None else base_m
    if not known.any() or column.thickness_m[:base][~known[:base]].sum() > max(_LARGEST_GAP * soil_m, 1.0):
        return LogVelocities(vs_mps, base_m=base_m)
    vs_mps = np.interp(column.depth_m, column.depth_m[known], vs_mps[known])
    time_s = column.thickness_m / vs_mps
    period_s = 4 * float(time_s[:base].sum())  # without a base, only the least that it can be
    if period_s >= 0.6:
        ground_type = "III"
    elif base is None:
        ground_type = None
    else:
        ground_type = "II" if period_s >= 0.2 else "I"
    t1_s = None
    t1_sigma = None
    if base is not None:
        t1_s = max(period_s, _SHORTEST_PERIOD_S)
        t1_sigma = _sigma(column, time_s * (np.arange(len(time_s)) <= base))
    if base is None and column.bottom_m < _SHORTEST_LOG_M:
        return LogVelocities(vs_mps, ground_type=ground_type)
    within_s = time_s * (column.depth_m < 30)
    unlogged_m = max(30 - column.bottom_m, 0)
    last = column.depth_m >= min(max(column.bottom_m - 2, base_m or 0), column.depth_m[-1])
    below_s = unlogged_m * time_s[last].sum() / column.thickness_m[last].sum()
    vs30_sigma = float(np.hypot(_sigma(column, within_s), _UNLOGGED_SIGMA * unlogged_m / 30))
    return LogVelocities(
        vs_mps,
        float(30 / (within_s.sum() + below_s)),
        vs30_sigma,
        t1_s,
        t1_sigma,
        ground_type,
        base_m,
        period_s if base is None else None,
    )
