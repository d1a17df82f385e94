"""Amplification of velocity PSI over seismic bedrock.

Nishikawa, Noguchi, Ikemoto and Miyajima, "Investigation of site amplification factors of velocity
PSI value at seismic observation sites in Chugoku region".
"""

import numpy as np
from numpy.typing import ArrayLike

from microzone.amplification.psi import psi_regression
from microzone.core import checks
from microzone.core.arrays import Floats


def psi_from_peak(f1_hz: ArrayLike, gmax: ArrayLike) -> Floats:
    """Compute the amplification of PSI by the paper's regression (eq. 24, table 2). The arguments broadcast.

    Parameters
    ----------
    f1_hz : array_like
        The frequency, in Hz, of the first peak of the Fourier site amplification.
    gmax : array_like
        That peak's height over seismic bedrock. It is neither Gp nor the height of an H/V peak.

    Returns
    -------
    numpy.ndarray
        The factor on PSI over seismic bedrock.

    Examples
    --------
    >>> round(float(psi_from_peak(2.0, 10.0)), 2)
    3.99
    """
    return psi_regression(checks.positive("f1_hz", f1_hz), checks.positive("gmax", gmax))


def psi_from_modes(
    frequency_hz: ArrayLike, damping: ArrayLike, *, corner_hz: ArrayLike, approximate: bool = False
) -> Floats:
    """Compute the amplification of an omega-squared source's PSI by resonant modes (eqs. 16 and 19).

    Parameters
    ----------
    frequency_hz : array_like
        Each mode's frequency, in Hz. The modes lie along the last axis.
    damping : array_like
        Each mode's damping. Its peak is 1 / (2 damping) high.
    corner_hz : array_like
        The source's corner frequency, in Hz. It broadcasts with the other axes.
    approximate : bool
        Use eq. 20, which holds where the corner frequency is far below every mode.

    Returns
    -------
    numpy.ndarray
        The factor on PSI over seismic bedrock.

    Examples
    --------
    >>> round(float(psi_from_modes(2.0, 0.05, corner_hz=1.0)), 3)
    2.658
    >>> round(float(psi_from_modes([2.0, 6.0], [0.05, 0.1], corner_hz=0.1, approximate=True)), 3)
    1.472
    """
    mode, height = np.atleast_1d(
        checks.positive("frequency_hz", frequency_hz), checks.positive("damping", damping)
    )
    corner = checks.positive("corner_hz", corner_hz)[..., np.newaxis]
    if approximate:
        squares = corner / (height * mode)
    else:
        resonance = mode**2 + 2 * corner * mode * height + corner**2
        squares = corner * mode**2 * (corner * height + mode) / (height * resonance**2)
    return np.sqrt(1 + squares.sum(axis=-1))
