"""Stations that tell only the least that a value can be."""

import numpy as np

from microzone.core.arrays import Floats

_LEAST_TELLING = 0.1  # the chance that the map put below the bound


def above_bounds(bounds: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of a normal prediction, cut off at each bound.

    They are NaN where the bound tells little.

    >>> np.round(above_bounds(np.array([0.0, -2]), np.zeros(2), np.ones(2)), 3).tolist()
    [[0.798, nan], [0.363, nan]]
    """
    from scipy.special import erfcx, ndtr

    sigma = np.sqrt(variance)
    z = (bounds - mean) / sigma
    hazard = np.where(ndtr(z) >= _LEAST_TELLING, np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2)), np.nan)
    return mean + sigma * hazard, variance * (1 + z * hazard - hazard**2)
