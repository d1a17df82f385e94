"""JMA intensity and SI from the larger horizontal PGV."""

import numpy as np

from microzone.core.arrays import Floats

SI_PER_PGV = 1.18
_LOG_PGV_AT_4 = (4 - 2.165) / 2.262
_LOG_PGV_AT_TURN = 2.603 / (2 * 0.213)


def intensity_from_pgv(log10_pgv: Floats) -> Floats:
    """Return JMA intensity by Fujimoto and Midorikawa (2005).

    >>> intensity_from_pgv(np.log10([1, 100])).round(3).tolist()
    [2.165, 6.356]
    """
    capped = np.minimum(log10_pgv, _LOG_PGV_AT_TURN)
    return np.where(
        log10_pgv < _LOG_PGV_AT_4, 2.165 + 2.262 * log10_pgv, 2.002 + (2.603 - 0.213 * capped) * capped
    )


def intensity_slope(log10_pgv: Floats) -> Floats:
    """Return intensity for each unit of log10 PGV."""
    return np.minimum(2.262, 2.603 - 0.426 * log10_pgv)


def pgv_from_intensity(intensity: Floats) -> Floats:
    """Return the log10 PGV that `intensity_from_pgv` turns into this."""
    upper = _LOG_PGV_AT_TURN - np.sqrt(np.maximum(_LOG_PGV_AT_TURN**2 - (intensity - 2.002) / 0.213, 0))
    return np.where(intensity < 4, (intensity - 2.165) / 2.262, upper)
