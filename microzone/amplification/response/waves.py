"""The compiled inner loops: waves through the layers, and the peak of a random vibration."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.compiling import compiled

_MOST_DECAY = 300.0  # in ln: a wave that loses more on its way up is taken as gone
_NODES, _WEIGHTS = (3 * part for part in np.polynomial.legendre.leggauss(28))  # over 0 to 6 deviations
_NODES = _NODES + 3
_TAILS = np.exp(-(_NODES**2) / 2)


@compiled(error_model="numpy", fastmath=True)
def _turns(omega: Floats, delay_s: complex, out: np.ndarray) -> None:
    """Fill in exp(i ω delay).

    Where the frequencies are evenly spaced, each follows from the last by one product.
    """
    spacing = -1.0
    value = 0j
    step = 0j
    for at in range(len(out)):
        if at and abs(omega[at] - omega[at - 1] - spacing) < 1e-9 * spacing:
            value *= step
        else:
            value = np.exp(1j * omega[at] * delay_s)
            spacing = omega[min(at + 1, len(out) - 1)] - omega[at]
            step = np.exp(1j * spacing * delay_s)
        out[at] = value


@compiled(error_model="numpy", fastmath=True)
def propagate(
    omega: Floats, thickness_m: Floats, density: Floats, vs_mps: Floats, damping: Floats, strain: np.ndarray
) -> np.ndarray:
    """Return surface over outcrop motion. `strain` is filled with each layer's middle strain for 1 m/s².

    The complex modulus is G (√(1 − 4 D²) + 2 i D), which keeps both the stiffness and the energy lost.
    """
    velocity = vs_mps * np.sqrt(np.sqrt(1 - 4 * damping**2) + 2j * damping)
    decay_s = -(thickness_m[:-1] / velocity[:-1]).imag.sum()
    count = np.searchsorted(omega, _MOST_DECAY / max(decay_s, 1e-12))
    up = np.ones(count, np.complex128)
    down = np.ones(count, np.complex128)
    half = np.empty(count, np.complex128)
    for layer in range(len(vs_mps) - 1):
        _turns(omega, thickness_m[layer] / 2 / velocity[layer], half)
        contrast = density[layer] * velocity[layer] / (density[layer + 1] * velocity[layer + 1])
        slowness = 1 / velocity[layer]
        for at in range(count):
            forth = half[at]
            back = forth.conjugate() * (1 / (forth.real**2 + forth.imag**2))
            rising = up[at] * forth
            falling = down[at] * back
            strain[layer, at] = (rising - falling) * slowness
            rising = rising * forth
            falling = falling * back
            shear = contrast * (rising - falling)
            up[at] = (rising + falling + shear) * 0.5
            down[at] = (rising + falling - shear) * 0.5
    transfer = np.zeros(len(omega), np.complex128)
    for at in range(count):
        transfer[at] = up[at].conjugate() * (1 / (up[at].real ** 2 + up[at].imag ** 2))
        half[at] = transfer[at] * (-0.5j / omega[at]) if omega[at] > 0 else 0
    for layer in range(len(vs_mps) - 1):
        for at in range(count):
            strain[layer, at] *= half[at]
        strain[layer, count:] = 0
    return transfer


@compiled(error_model="numpy", fastmath=True)
def expected_peaks(moments: Floats, duration_s: float) -> Floats:
    """Return the peaks from rows of the spectral moments 0, 1 and 2, by Vanmarcke's (1975) peak factor."""
    peaks = np.zeros(len(moments))
    for row in range(len(moments)):
        m0, m1, m2 = moments[row]
        if not m0 > 1e-200:
            continue
        bandwidth = np.sqrt(np.pi / 2) * max(1 - (m1 / m0) * (m1 / m2), 0.0) ** 0.6
        crossings = max(duration_s * np.sqrt(m2 / m0) / np.pi, 1.33)
        factor = 0.0
        for node in range(len(_NODES)):
            tail = _TAILS[node]
            rate = crossings * tail * (1 - np.exp(-bandwidth * _NODES[node])) / (1 - tail)
            factor += _WEIGHTS[node] * (1 - (1 - tail) * np.exp(-rate))
        peaks[row] = factor * np.sqrt(m0 / duration_s)
    return peaks


@compiled(error_model="numpy", fastmath=True)
def moments_of(transfers: np.ndarray, weights: Floats) -> Floats:
    """Return the spectral moments as (rows, 3), for the (3, frequencies) `weights` of a motion."""
    moments = np.empty((len(transfers), 3))
    for row in range(len(transfers)):
        m0 = m1 = m2 = 0.0
        for at in range(transfers.shape[1]):
            power = transfers[row, at].real ** 2 + transfers[row, at].imag ** 2
            m0 = m0 + power * weights[0, at]
            m1 = m1 + power * weights[1, at]
            m2 = m2 + power * weights[2, at]
        moments[row] = m0, m1, m2
    return moments


@compiled(error_model="numpy")
def soften(curves: Floats, position: Floats, state: Floats) -> float:
    """Set each layer's G/Gmax and damping from its curves, at a position among their strains.

    Returns the largest relative change.
    """
    change = 0.0
    for layer in range(len(position)):
        at = min(max(position[layer], 0.0), curves.shape[2] - 1.000001)
        below = int(at)
        for kind in range(2):
            low = curves[layer, kind, below]
            high = curves[layer, kind, below + 1]
            value = low + (high - low) * (at - below)
            change = max(change, abs(value - state[kind, layer]) / max(value, 1e-9))
            state[kind, layer] = value
    return change
