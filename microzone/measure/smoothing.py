"""Spectral smoothing as a sparse matrix, so that every window is smoothed in one product."""

from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from microzone.core.arrays import Floats

Smoothing: TypeAlias = Literal["konno-ohmachi", "parzen"]


def smoother(frequency_hz: Floats, centres_hz: Floats, kind: Smoothing, width: float) -> sparse.csr_array:
    """Return a row of weights for each centre. `width` is Konno and Ohmachi's b, or Parzen's bandwidth in Hz.

    Both windows are sinc⁴, one in log frequency and one in frequency; each is cut at its first zeros.
    """
    if kind == "parzen":
        scale = 140 / (151 * width)
        axis = frequency_hz[1:] * scale
        centres = centres_hz * scale
    else:
        axis = np.log10(frequency_hz[1:]) * width / np.pi
        centres = np.log10(centres_hz) * width / np.pi
    # A window narrower than the spectrum's step takes the next frequency.
    first = np.minimum(np.searchsorted(axis, centres - 1), len(axis) - 1)
    counts = np.maximum(np.searchsorted(axis, centres + 1) - first, 1)
    bounds = np.concatenate([[0], np.cumsum(counts)])
    columns = np.arange(bounds[-1]) + np.repeat(first - bounds[:-1], counts)
    weights = np.square(np.square(np.sinc(axis[columns] - np.repeat(centres, counts)))) + 1e-30
    weights /= np.repeat(np.add.reduceat(weights, bounds[:-1]), counts)
    return sparse.csr_array((weights, columns + 1, bounds), shape=(len(centres), len(frequency_hz)))
