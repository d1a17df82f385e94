"""How a prediction's error grows with distance from the stations, fitted to left-out errors."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from microzone.core.arrays import Floats

NEAR_SHARES = (0.03, 0.1, 0.2, 0.35, 0.5)
LENGTHS_M = (100.0, 300.0, 1000.0, 3000.0, 10_000.0)
_SCALES = np.exp(np.linspace(0, 1.5, 31))  # far from all stations, the error is at least the class mean's


@dataclass(frozen=True)
class Spread:
    """Variance over the class's: scale · (near_share + (1 − near_share) · h / (h + length_m))."""

    scale: float = 1.0
    near_share: float = 0.1
    length_m: float = 1000.0

    def at(self, distance_m: Floats) -> Floats:
        """The factor at an effective distance h from the stations."""
        rise = self.scale * (1 - self.near_share)
        return self.scale - rise * self.length_m / (distance_m + self.length_m)


def fit_spread(
    errors: Floats, variances: Floats, distance_m: Floats, weights: Floats, *, tuned: int
) -> Spread:
    """The most likely spread for left-out errors; with few of them it stays near the default.

    `tuned` is the number of constants that were chosen on these same errors.
    """
    count, default, best = weights.sum(), Spread(), (np.inf, Spread())
    # A variance from few errors is itself uncertain, and tuning on them makes them look smaller than new
    # ones. The allowance for both was set on simulated fields, as in tests/site/test_blend.py.
    squares = errors**2 * (1 + (3 + 2 * tuned) / (count + 2))
    for near_share, length_m in product(NEAR_SHARES, LENGTHS_M):
        shape = Spread(1.0, near_share, length_m).at(distance_m)
        misfit = weights @ (squares / (variances * shape)) / _SCALES + count * np.log(_SCALES)
        penalty = np.log(length_m / default.length_m) ** 2 + np.log(near_share / default.near_share) ** 2 / 2
        cost = misfit + weights @ np.log(shape) + penalty + np.log(_SCALES) ** 2
        if cost.min() < best[0] - 1e-6:
            best = cost.min(), Spread(float(_SCALES[cost.argmin()]), near_share, length_m)
    return best[1]
