"""One value from two horizontal components.

A measure is first taken along each direction that the definition looks at, then reduced to one number.
"""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Component
from microzone.measure.oscillator import Response, response_spectrum, responses

_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def _rotated_peaks(motion: Floats) -> Floats:
    """Return the peak in each direction. Only samples far from the origin can be one, and are rotated."""
    squares = np.einsum("ij,ij->j", motion, motion)
    extremes = motion[:, np.abs(_DIRECTIONS[::45] @ motion).argmax(axis=1)]
    floor = np.abs(_DIRECTIONS @ extremes).max(axis=1).min()
    far = motion[:, squares >= floor**2 * (1 - 1e-9)]
    parts = np.array_split(far, far.shape[1] // 4096 + 1, axis=1)
    return np.max([np.abs(_DIRECTIONS @ part).max(axis=1) for part in parts], axis=0)


def peaks(motion: Floats, component: Component) -> Floats:
    if component == "rotd50":
        return _rotated_peaks(motion)
    if component == "vector-sum":
        return np.sqrt(np.einsum("ij,ij->j", motion, motion).max(keepdims=True))
    return np.abs(motion).max(axis=1)


def root_energies(motion: Floats, dt_s: float, component: Component) -> Floats:
    """Return the root of the time integral of the square."""
    products = motion @ motion.T * dt_s
    if component == "rotd50":
        return np.sqrt(np.abs(np.einsum("ai,ij,aj->a", _DIRECTIONS, products, _DIRECTIONS)))
    return np.sqrt([products.trace()] if component == "vector-sum" else products.diagonal())


def spectra(
    motion: Floats,
    dt_s: float,
    periods_s: Floats,
    component: Component,
    *,
    damping: float,
    response: Response,
) -> Floats:
    """Return peak responses: a row for each period, and a column for each direction."""
    if component in ("larger", "geometric-mean"):
        return np.transpose(
            [response_spectrum(row, dt_s, periods_s, damping=damping, response=response) for row in motion]
        )
    found = {
        index: peaks(swing, component)
        for index, swing in responses(motion, dt_s, periods_s, damping, response)
    }
    return np.array([found[index] for index in range(len(periods_s))])


def reduce(directional: Floats, component: Component) -> Floats:
    """Return one value from those along the last axis."""
    if component == "rotd50":
        return np.median(directional, axis=-1)
    if component == "geometric-mean":
        return directional.prod(axis=-1) ** (1 / directional.shape[-1])
    return directional.max(axis=-1)
