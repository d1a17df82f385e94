"""Amplification of velocity PSI over seismic bedrock.

Nishikawa, Noguchi, Ikemoto and Miyajima, "Investigation of site amplification factors of velocity
PSI value at seismic observation sites in Chugoku region".
"""

import numpy as np
from numpy.typing import ArrayLike

from microzone.amplification.psi import psi_regression
from microzone.core.arrays import Floats
from microzone.errors import InputError


def _positive(name: str, values: ArrayLike) -> Floats:
    """NaN passes, as the cells of a map that have no value."""
    array = np.asarray(values, dtype=float)
    if np.any((array <= 0) | np.isinf(array)):
        raise InputError(f"{name} must be a finite number above zero.")
    return array


def psi_from_peak(f1_hz: ArrayLike, gmax: ArrayLike) -> Floats:
    """The paper's regression (eq. 24, table 2) on the first peak of the Fourier site amplification.

    `gmax` is that peak's height over seismic bedrock: neither Gp nor the height of an H/V peak.

    >>> round(float(psi_from_peak(2.0, 10.0)), 2)
    3.99
    """
    return psi_regression(_positive("f1_hz", f1_hz), _positive("gmax", gmax))


def psi_from_modes(
    frequency_hz: ArrayLike, damping: ArrayLike, *, corner_hz: ArrayLike, approximate: bool = False
) -> Floats:
    """The amplification of an omega-squared source by resonant modes (eqs. 16 and 19).

    The modes lie along the last axis, and each peak is 1 / (2 damping) high. `approximate` takes
    eq. 20, which holds where the source's corner frequency is far below every mode.

    >>> round(float(psi_from_modes(2.0, 0.05, corner_hz=1.0)), 3)
    2.658
    >>> round(float(psi_from_modes([2.0, 6.0], [0.05, 0.1], corner_hz=0.1, approximate=True)), 3)
    1.472
    """
    mode, height = np.atleast_1d(_positive("frequency_hz", frequency_hz), _positive("damping", damping))
    corner = _positive("corner_hz", corner_hz)[..., np.newaxis]
    if approximate:
        squares = corner / (height * mode)
    else:
        resonance = mode**2 + 2 * corner * mode * height + corner**2
        squares = corner * mode**2 * (corner * height + mode) / (height * resonance**2)
    return np.sqrt(1 + squares.sum(axis=-1))
