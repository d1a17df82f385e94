"""What a cone test tells of the soil: its weight, behaviour type and S-wave velocity.

Robertson and Cabal (2010) for the weight, Robertson and Wride (1998) for the index Ic, and Robertson (2009)
for Vs; all from secondary sources.
"""

from dataclasses import dataclass, replace

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.boreholes import USUAL_AREA_RATIO, Borehole, SoilColumn
from microzone.core.soil_profile import ATMOSPHERE_KPA, WATER_KNM3
from microzone.core.soil_types import UNKNOWN, soil_types

SAND_LIKE_IC = 2.6
# Robertson's zones 7 to 2, as our soil types.
_IC_LIMITS = 1.31, 2.05, SAND_LIKE_IC, 2.95, 3.6
_TYPES = "gravel", "sand", "silty-sand", "silt", "clay", "peat"
_UNTESTED_KNM3 = 17.0
_FINEST_M = 0.045  # readings are thinned to this spacing
_WIDEST_M = 0.55  # a reading stands for no more ground than this


@dataclass(frozen=True)
class Readings:
    """Slices that fill the depth from the surface down. `ic` is NaN where the cone tells nothing."""

    depth_m: Floats
    thickness_m: Floats
    unit_weight_knm3: Floats
    qc_kpa: Floats
    total_kpa: Floats
    effective_kpa: Floats
    ic: Floats
    vs_mps: Floats


def _slices(depth_m: Floats, valid: Bools) -> tuple[Floats, np.ndarray]:
    """Return edges, and each slice's reading: -1 above the first, and in a gap."""
    rows = np.flatnonzero(valid)
    rows = rows[np.unique(np.floor(depth_m[rows] / _FINEST_M + 1e-6), return_index=True)[1]]
    at_m = depth_m[rows]
    if len(rows) > 1:
        step_m = min(float(np.median(np.diff(at_m))), _WIDEST_M)
    else:
        step_m = _FINEST_M
    is_near = np.diff(at_m) <= min(max(2.5 * step_m, 0.15), _WIDEST_M)
    halves_m = np.where(is_near, np.diff(at_m), step_m) / 2
    tops_m = (at_m - np.r_[step_m, halves_m]).clip(0)
    bottoms_m = at_m + np.r_[halves_m, step_m / 2]
    edges_m = np.unique(np.r_[0, tops_m, bottoms_m].round(5))
    gaps = np.flatnonzero(np.diff(edges_m) > _WIDEST_M)
    edges_m = np.unique(
        np.r_[edges_m, *(np.arange(edges_m[at], edges_m[at + 1], 0.1) for at in gaps)].round(5)
    )
    middles_m = (edges_m[1:] + edges_m[:-1]) / 2
    own = np.searchsorted(bottoms_m, middles_m).clip(max=len(rows) - 1)
    return edges_m, np.where(middles_m >= tops_m[own], rows[own], -1)


def _behaviour_index(net_kpa: Floats, fs_kpa: Floats, effective_kpa: Floats) -> Floats:
    friction = np.log10(np.maximum(100 * fs_kpa / net_kpa, 0.1))

    def with_exponent(exponent: float) -> Floats:
        resistance = net_kpa / ATMOSPHERE_KPA * (ATMOSPHERE_KPA / effective_kpa) ** exponent
        return np.hypot(3.47 - np.log10(np.maximum(resistance, 1)), 1.22 + friction)

    as_clay, as_sand, between = map(with_exponent, (1, 0.5, 0.75))
    return np.where(as_clay > SAND_LIKE_IC, as_clay, np.where(as_sand > SAND_LIKE_IC, between, as_sand))


def readings_of(hole: Borehole) -> Readings:
    cone = hole.cone
    assert cone is not None
    edges_m, rows = _slices(cone.depth_m, cone.valid)
    depth_m = (edges_m[1:] + edges_m[:-1]) / 2
    thickness_m = np.diff(edges_m)
    qc_kpa, fs_kpa, u2_kpa = (
        np.append(1000 * one, np.nan)[rows] for one in (cone.qc_mpa, cone.fs_mpa, cone.u2_mpa)
    )
    if 0 < cone.area_ratio <= 1:
        area_ratio = cone.area_ratio
    else:
        area_ratio = USUAL_AREA_RATIO
    qt_kpa = np.maximum(qc_kpa + (1 - area_ratio) * np.nan_to_num(u2_kpa), 1)
    ratio_pct = np.maximum(100 * fs_kpa / qt_kpa, 0.1)
    weight_knm3 = WATER_KNM3 * (0.27 * np.log10(ratio_pct) + 0.36 * np.log10(qt_kpa / ATMOSPHERE_KPA) + 1.236)
    weight_knm3 = np.nan_to_num(weight_knm3.clip(14, 23), nan=_UNTESTED_KNM3)
    total_kpa = np.cumsum(weight_knm3 * thickness_m) - weight_knm3 * thickness_m / 2
    effective_kpa = total_kpa - WATER_KNM3 * np.maximum(
        depth_m - np.nan_to_num(hole.water_depth_m, posinf=np.inf), 0
    )
    net_kpa = np.maximum(qt_kpa - total_kpa, 1)
    ic = _behaviour_index(net_kpa, fs_kpa, effective_kpa)
    vs_mps = np.sqrt(10 ** (0.55 * ic + 1.68) * net_kpa / ATMOSPHERE_KPA).clip(50, 600)
    return Readings(depth_m, thickness_m, weight_knm3, qc_kpa, total_kpa, effective_kpa, ic, vs_mps)


def with_cone(column: SoilColumn, readings: Readings) -> tuple[SoilColumn, Floats]:
    """Return the column with each slice's behaviour type and weight, and its Vs."""
    known = ~np.isnan(readings.ic)
    edges_m, own_edges_m = (np.r_[0, np.cumsum(one.thickness_m)] for one in (column, readings))

    def summed(values: Floats) -> Floats:
        totals = np.r_[0, np.cumsum(np.where(known, values, 0) * readings.thickness_m)]
        return np.diff(np.interp(edges_m, own_edges_m, totals))

    tested_m = summed(np.ones(len(known)))
    tested_m[tested_m < 0.3 * column.thickness_m] = np.nan
    ic = summed(readings.ic) / tested_m
    soil = np.where(np.isnan(ic), UNKNOWN, np.array(_TYPES)[np.digitize(np.nan_to_num(ic), _IC_LIMITS)])
    weight_knm3 = np.nan_to_num(summed(readings.unit_weight_knm3) / tested_m, nan=_UNTESTED_KNM3)
    group = np.array([soil_types()[name].group for name in soil])
    return replace(column, soil=soil, group=group, unit_weight_knm3=weight_knm3), tested_m / summed(
        1 / readings.vs_mps
    ).clip(1e-12)
