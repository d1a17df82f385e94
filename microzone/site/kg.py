"""Nakamura's index Kg, from the blends of the H/V peak's height and period."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import KG_POWERS
from microzone.interpolation.blend import FittedBlend
from microzone.interpolation.tuning import FEWEST_STATIONS

_Estimate = tuple[Floats, Floats | None]


def error_correlation(blends: dict[str, FittedBlend]) -> float:
    """Return how the two maps' left-out errors go together. With few stations, take them as independent."""
    peak, period = (blends[name] for name in KG_POWERS)
    first, second = (one.stations.easting + 1j * one.stations.northing for one in (peak, period))
    _, *rows = np.intersect1d(first, second, return_indices=True)
    if len(rows[0]) < FEWEST_STATIONS:
        return 0.0
    errors = [
        blend.left_out_errors(None, np.zeros(len(blend.stations), dtype=bool))[0, own]
        for blend, own in zip((peak, period), rows, strict=True)
    ]
    if min(map(np.std, errors)) < 1e-6:
        return 0.0
    return float(np.corrcoef(*errors)[0, 1])


def ln_kg(peak: _Estimate, period: _Estimate, correlation: float) -> _Estimate:
    """Return ln Kg and its variance, from those of the peak's height and period."""
    power = KG_POWERS["hv_peak"]
    ln_value = power * peak[0] + period[0]
    if peak[1] is None or period[1] is None:
        return ln_value, None
    covariance = correlation * np.sqrt(peak[1] * period[1])
    return ln_value, power**2 * peak[1] + period[1] + 2 * power * covariance
