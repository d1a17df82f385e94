"""FL by the Japan Road Association's specifications for highway bridges (2017), from secondary sources."""

import numpy as np

from microzone.core.arrays import Floats


def resistance(n_value: Floats, effective_kpa: Floats, fines_pct: Floats, d50_mm: Floats) -> Floats:
    """Return RL, the cyclic triaxial strength ratio."""
    n1 = 170 * n_value / (effective_kpa + 70)
    by_fines = np.where(
        fines_pct < 10, 1, np.where(fines_pct < 40, (fines_pct + 20) / 30, (fines_pct - 16) / 12)
    )
    na = np.where(d50_mm >= 2, (1 - 0.36 * np.log10(d50_mm / 2)) * n1, by_fines * (n1 + 2.47) - 2.47)
    dense = 0.0882 * np.sqrt(na / 1.7) + 1.6e-6 * np.maximum(na - 14, 0) ** 4.5
    return np.where(na < 14, 0.0882 * np.sqrt((0.85 * na + 2.1) / 1.7), dense)


def critical_g(
    depth_m: Floats, total_kpa: Floats, effective_kpa: Floats, rl: Floats, *, inland: bool
) -> Floats:
    """Return the surface PGA at which FL is 1. Inland earthquakes have fewer cycles, so soil bears more."""
    if inland:
        cw = np.clip(3.3 * rl + 0.67, 1, None) * (rl <= 0.4) + 2 * (rl > 0.4)
    else:
        cw = 1
    return cw * rl / ((1 - 0.015 * depth_m) * total_kpa / effective_kpa)
