"""The SPT and CPT procedures of Boulanger and Idriss (2014), from secondary sources."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.soil_profile import ATMOSPHERE_KPA

_STICK_UP_M = 1.5
_RODS_M = 3, 4, 6, 10
_ROD_FACTORS = 0.75, 0.8, 0.85, 0.95, 1.0
_DENSEST = 46


def rod_factor(depth_m: Floats) -> Floats:
    """Return the correction for short rods, which pass on less of the hammer's energy."""
    return np.array(_ROD_FACTORS)[np.digitize(depth_m + _STICK_UP_M, _RODS_M)]


def clean_sand_blows(n60: Floats, effective_kpa: Floats, fines_pct: Floats) -> Floats:
    """Return (N1)60cs."""
    added = np.exp(1.63 + 9.7 / (fines_pct + 0.01) - (15.7 / (fines_pct + 0.01)) ** 2)
    blows = n60
    for _ in range(20):
        exponent = 0.784 - 0.0768 * np.sqrt(np.minimum(blows, _DENSEST))
        blows = np.minimum(1.7, (ATMOSPHERE_KPA / effective_kpa) ** exponent) * n60 + added
    return blows


def resistance(blows: Floats) -> Floats:
    """Return CRR at magnitude 7.5 and one atmosphere."""
    n = np.minimum(blows, _DENSEST)
    return np.exp(n / 14.1 + (n / 126) ** 2 - (n / 23.6) ** 3 + (n / 25.4) ** 4 - 2.8)


def stress_reduction(depth_m: Floats, magnitude: Floats | float) -> Floats:
    by_depth = -1.012 - 1.126 * np.sin(depth_m / 11.73 + 5.133)
    return np.exp(by_depth + magnitude * (0.106 + 0.118 * np.sin(depth_m / 11.28 + 5.142)))


def overburden_factor(blows: Floats, effective_kpa: Floats) -> Floats:
    slope = np.minimum(0.3, 1 / (18.9 - 2.55 * np.sqrt(np.minimum(blows, 37))))
    return np.minimum(1.1, 1 - slope * np.log(effective_kpa / ATMOSPHERE_KPA))


def _demand_per_g(
    depth_m: Floats, total_kpa: Floats, effective_kpa: Floats, denseness: Floats, magnitude: Floats | float
) -> Floats:
    """Return CSR at magnitude 7.5."""
    scaling = 1 + (np.minimum(2.2, 1.09 + denseness) - 1) * (8.64 * np.exp(-magnitude / 4) - 1.325)
    return 0.65 * total_kpa / effective_kpa * stress_reduction(depth_m, magnitude) / scaling


def critical_g(
    depth_m: Floats, total_kpa: Floats, effective_kpa: Floats, blows: Floats, magnitude: Floats | float
) -> Floats:
    """Return the surface PGA at which the factor of safety is 1."""
    demand = _demand_per_g(depth_m, total_kpa, effective_kpa, (blows / 31.5) ** 2, magnitude)
    return resistance(blows) * overburden_factor(blows, effective_kpa) / demand


def clean_sand_resistance(qc_kpa: Floats, effective_kpa: Floats, ic: Floats) -> Floats:
    """Return qc1Ncs, with the fines content from Ic."""
    fines_pct = np.clip(80 * ic - 137, 0, 100)
    clean = qc_kpa / ATMOSPHERE_KPA
    by_fines = np.exp(1.63 - 9.7 / (fines_pct + 2) - (15.7 / (fines_pct + 2)) ** 2)
    for _ in range(20):
        exponent = 1.338 - 0.249 * clean.clip(21, 254) ** 0.264
        normalised = np.minimum(1.7, (ATMOSPHERE_KPA / effective_kpa) ** exponent) * qc_kpa / ATMOSPHERE_KPA
        clean = normalised + (11.9 + normalised / 14.6) * by_fines
    return clean


def cone_critical_g(
    depth_m: Floats, total_kpa: Floats, effective_kpa: Floats, clean: Floats, magnitude: Floats | float
) -> Floats:
    q = np.minimum(clean, 254)
    crr = np.exp(q / 113 + (q / 1000) ** 2 - (q / 140) ** 3 + (q / 137) ** 4 - 2.8)
    slope = 1 / (37.3 - 8.27 * np.minimum(q, 211) ** 0.264)
    overburden = np.minimum(1.1, 1 - slope * np.log(effective_kpa / ATMOSPHERE_KPA))
    return crr * overburden / _demand_per_g(depth_m, total_kpa, effective_kpa, (q / 180) ** 3, magnitude)
