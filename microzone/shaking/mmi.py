"""Modified Mercalli intensity from the larger horizontal PGV, by Worden et al. (2012)."""

import numpy as np

from microzone.core.arrays import Floats

SIGMA = 0.63
_AT_2 = -1.21  # log10 PGV. Below MMI 2, the line is the USGS ShakeMap's.
_AT_BEND = 0.53  # log10 PGV


def mmi_slope(log10_pgv: Floats) -> Floats:
    return np.where(log10_pgv < _AT_2, 2.17, np.where(log10_pgv < _AT_BEND, 1.47, 3.16))


def mmi_from_pgv(log10_pgv: Floats) -> Floats:
    """Return MMI from log10 PGV.

    >>> mmi_from_pgv(np.log10([0.001, 1, 40, 400])).round(4).tolist()
    [1.0, 3.78, 7.9525, 10.0]
    """
    intercept = np.where(log10_pgv < _AT_2, 4.62, np.where(log10_pgv < _AT_BEND, 3.78, 2.89))
    return (intercept + mmi_slope(log10_pgv) * log10_pgv).clip(1, 10)


def pgv_like_pga(log10_pga_gal: Floats) -> Floats:
    """Return the log10 PGV that gives the same MMI as this PGA."""
    mmi = np.maximum(1.78 + 1.55 * log10_pga_gal, -1.60 + 3.70 * log10_pga_gal)
    return np.minimum((mmi - 3.78) / 1.47, (mmi - 2.89) / 3.16)
