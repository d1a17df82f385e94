"""Volumetric strain after liquefaction: Zhang, Robertson and Brachman (2002), from secondary sources."""

import numpy as np

from microzone.core.arrays import Floats

_SAFETIES = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 2.0])
# For each, the strain in % is a · qc1Ncs^b; but at or below the last number, it is that of the first row.
_A, _B, _LOOSE_UP_TO = np.array(
    [
        (102, -0.82, 0),
        (2411, -1.45, 147),
        (1701, -1.42, 110),
        (1690, -1.46, 80),
        (1430, -1.48, 60),
        (64, -0.93, 0),
        (11, -0.65, 0),
        (9.7, -0.69, 0),
        (7.6, -0.71, 0),
        (0, 0, 0),
    ]
).T


def volumetric_strain(safety: Floats, clean_resistance: Floats) -> Floats:
    """Return the strain as a fraction, straight between the published factors of safety."""
    q = clean_resistance.clip(33, 200)
    position = np.interp(safety, _SAFETIES, np.arange(len(_SAFETIES)))
    below = position.astype(int).clip(max=len(_SAFETIES) - 2)
    low, high = (
        np.where(q <= _LOOSE_UP_TO[row], _A[0] * q ** _B[0], _A[row] * q ** _B[row])
        for row in (below, below + 1)
    )
    return (low + (high - low) * (position - below)) / 100
