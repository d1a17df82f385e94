"""How a prediction's error grows with distance from the stations, fitted to left-out errors."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from microzone.core.arrays import Floats

_NUGGET_SHARES = (0.03, 0.1, 0.2, 0.35, 0.5)
_RANGES_M = (100.0, 300.0, 1000.0, 3000.0, 10_000.0)
_SILLS = np.exp(np.linspace(0, 1.5, 31))  # far from all stations, the error is at least the class mean's


@dataclass(frozen=True)
class ErrorVariogram:
    """Variance over the class's: sill · (nugget_share + (1 − nugget_share) · h / (h + range_m))."""

    sill: float = 1.0
    nugget_share: float = 0.1
    range_m: float = 1000.0

    def at(self, distance_m: Floats) -> Floats:
        """Return the factor at an effective distance h from the stations."""
        rise = self.sill * (1 - self.nugget_share)
        return self.sill - rise * self.range_m / (distance_m + self.range_m)


def fit_variogram(
    errors: Floats, variances: Floats, distance_m: Floats, weights: Floats, *, tuned: int
) -> ErrorVariogram:
    """Return the most likely variogram for left-out errors; with few of them it stays near the default.

    `tuned` is the number of constants that were chosen on these same errors.
    """
    count = weights.sum()
    default = ErrorVariogram()
    best = np.inf, ErrorVariogram()
    # A variance from few errors is itself uncertain, and tuning on them makes them look smaller than new
    # ones. The allowance for both was set on simulated fields, as in tests/interpolation/test_blend.py.
    squares = errors**2 * (1 + (3 + 2 * tuned) / (count + 2))
    for nugget_share, range_m in product(_NUGGET_SHARES, _RANGES_M):
        shape = ErrorVariogram(1.0, nugget_share, range_m).at(distance_m)
        misfit = weights @ (squares / (variances * shape)) / _SILLS + count * np.log(_SILLS)
        penalty = (
            np.log(range_m / default.range_m) ** 2 + np.log(nugget_share / default.nugget_share) ** 2 / 2
        )
        cost = misfit + weights @ np.log(shape) + penalty + np.log(_SILLS) ** 2
        if cost.min() < best[0] - 1e-6:
            best = cost.min(), ErrorVariogram(float(_SILLS[cost.argmin()]), nugget_share, range_m)
    return best[1]
