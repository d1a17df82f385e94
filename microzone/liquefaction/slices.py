"""Cuts a log into thin slices, and gives each its soil, tests and stresses."""

from collections.abc import Callable

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.boreholes import REFUSAL_N, UNREAD, Borehole, SoilColumn, Test
from microzone.core.soil_profile import WATER_KNM3
from microzone.core.soil_types import UNKNOWN, SoilType, soil_types

_SLICE_M = 0.25
_FINE_DOWN_TO_M = 20.0
_DEEPEST_M = 200.0
_LIGHTER_WHEN_DRY_KNM3 = 2.0
_BORROWED_WITHIN_M = 2.0  # tests are usually a metre apart, and thin strata fall between them


def _nearest(
    tests: list[Test], depth_m: Floats, stratum: Ints, bottoms_m: Floats, borrowed_m: float = 0
) -> Floats:
    """Take the nearest test in the slice's own stratum or, failing that, any within `borrowed_m`."""
    if not tests:
        return np.full(len(depth_m), np.nan)
    at_m, values = np.array(sorted(tests)).T
    apart_m = np.abs(depth_m[:, None] - at_m)
    is_own = stratum[:, None] == np.searchsorted(bottoms_m, at_m).clip(max=len(bottoms_m) - 1)
    cost = np.where(is_own, apart_m, np.where(apart_m <= borrowed_m, apart_m + 1e4, np.inf))
    return np.where(np.isfinite(cost.min(axis=1)), values[cost.argmin(axis=1)], np.nan)


def sliced(hole: Borehole, type_of: Callable[[str], SoilType]) -> SoilColumn:
    """Cut a log into slices. `type_of` gives the type of a soil from its name in the log."""
    tops_m, bottoms_m = np.array([stratum[:2] for stratum in hole.strata]).T
    bottoms_m = np.maximum.accumulate(bottoms_m)
    logged = [
        (top_m, bottom_m, vs)
        for top_m, bottom_m, vs in hole.velocities
        if top_m < bottom_m and 10 <= vs <= 6000
    ]
    cuts = np.r_[
        np.arange(0, _FINE_DOWN_TO_M, _SLICE_M),
        np.arange(_FINE_DOWN_TO_M, _DEEPEST_M + 1),
        tops_m,
        bottoms_m,
        [depth_m for layer in logged for depth_m in layer[:2]],
        hole.water_depth_m,
    ]
    cuts = np.unique(cuts[(cuts >= 0) & (cuts <= min(bottoms_m[-1] + 1e-6, _DEEPEST_M))].round(4))
    depth_m = (cuts[1:] + cuts[:-1]) / 2
    thickness_m = np.diff(cuts)
    stratum = np.searchsorted(bottoms_m, depth_m).clip(max=len(bottoms_m) - 1)
    types = [*(type_of(one.soil) for one in hole.strata), soil_types()[UNKNOWN]]
    name, group, is_plastic, weight_knm3, d50_mm, fines_pct, _ = (
        np.array(part)[np.where(depth_m < tops_m[stratum], -1, stratum)] for part in zip(*types, strict=True)
    )

    is_unread = np.zeros(len(depth_m), dtype=bool)

    def tested(key: str, otherwise: Floats | float = np.nan) -> Floats:
        found = _nearest(hole.tests.get(key, []), depth_m, stratum, bottoms_m)
        is_unread[found == UNREAD] = True
        return np.where(found >= 0, found, otherwise)

    logged_vs_mps = np.full(len(depth_m), np.nan)
    for top_m, bottom_m, vs_mps in logged:
        logged_vs_mps[(depth_m > top_m) & (depth_m < bottom_m)] = vs_mps
    below_water_m = np.maximum(depth_m - np.nan_to_num(hole.water_depth_m, nan=0, posinf=np.inf), 0)
    load_kpa = thickness_m * tested(
        "unit_weight_knm3", weight_knm3 - _LIGHTER_WHEN_DRY_KNM3 * (below_water_m == 0)
    )
    total_kpa = np.cumsum(load_kpa) - load_kpa / 2
    own, near = (
        _nearest(hole.tests.get("n_value", []), depth_m, stratum, bottoms_m, borrowed_m)
        for borrowed_m in (0, _BORROWED_WITHIN_M)
    )
    # Rock is cored where it is too hard to test.
    blows = np.where(group == "rock", np.where(own >= 0, own, REFUSAL_N), np.where(near >= 0, near, np.nan))
    return SoilColumn(
        depth_m,
        thickness_m,
        name,
        group,
        blows,
        logged_vs_mps,
        tested("fines_pct", fines_pct),
        tested("d50_mm", d50_mm),
        tested("d10_mm"),
        tested("plasticity_index"),
        is_plastic,
        is_unread,
        load_kpa / thickness_m,
        total_kpa,
        np.maximum(total_kpa - WATER_KNM3 * below_water_m, 0.05 * total_kpa),
    )
