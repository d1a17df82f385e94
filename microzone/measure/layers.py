"""Layered ground: Vs30, the ways to extend a short log, and the SH-wave transfer function."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from microzone.core import checks
from microzone.core.arrays import Floats
from microzone.errors import InputError

Extension: TypeAlias = Literal["last-layer", "yokohama", "boore-2004", "midorikawa-nogi"]

_YOKOHAMA_BEDROCK_MPS = 700.0
_YOKOHAMA_TRANSITION_M = 5.0
# Boore (2004), through a secondary source: depth in m to a, b and sigma of log Vs30 = a + b log Vsz.
_BOORE = {
    10: (0.042062, 1.0292, 0.07126),
    11: (0.02214, 1.0341, 0.064722),
    12: (0.012571, 1.0352, 0.059353),
    13: (0.014186, 1.0318, 0.054754),
    14: (0.0123, 1.0297, 0.050086),
    15: (0.013795, 1.0263, 0.045925),
    16: (0.013893, 1.0237, 0.042219),
    17: (0.019565, 1.019, 0.039422),
    18: (0.024879, 1.0144, 0.036365),
    19: (0.025614, 1.0117, 0.033233),
    20: (0.025439, 1.0095, 0.030181),
    21: (0.025311, 1.0072, 0.027001),
    22: (0.0269, 1.0044, 0.024087),
    23: (0.022207, 1.0042, 0.020826),
    24: (0.016891, 1.0043, 0.017676),
    25: (0.011483, 1.0045, 0.014691),
    26: (0.0065646, 1.0045, 0.011452),
    27: (0.002519, 1.0043, 0.0083871),
    28: (0.00077322, 1.0031, 0.0055264),
    29: (0.00043143, 1.0015, 0.0027355),
}


def average_velocity(thickness_m: Floats, vs_mps: Floats, depth_m: float) -> float:
    """Return depth over travel time, with the last layer going on as far as needed.

    >>> round(average_velocity(np.array([10.0, 5.0]), np.array([100.0, 400.0]), 30), 6)
    200.0
    """
    tops_m = np.minimum(np.concatenate([[0], np.cumsum(thickness_m[:-1]), [np.inf]]), depth_m)
    return float(depth_m / np.sum(np.diff(tops_m) / vs_mps))


def yokohama_layers(thickness_m: Floats, vs_mps: Floats) -> tuple[Floats, Floats]:
    """Extend as Konno et al. do: 5 m halfway to 700 m/s, then 700 m/s.

    A faster last layer is never slowed.
    """
    bedrock_mps = max(_YOKOHAMA_BEDROCK_MPS, vs_mps[-1])
    return (
        np.append(thickness_m, [_YOKOHAMA_TRANSITION_M, np.inf]),
        np.append(vs_mps, [(vs_mps[-1] + bedrock_mps) / 2, bedrock_mps]),
    )


def boore_vs30(thickness_m: Floats, vs_mps: Floats) -> tuple[float, float]:
    """Return Vs30 from the log's whole metres, and the regression's sigma in ln units."""
    depth_m = math.floor(thickness_m.sum() + 1e-6)
    if depth_m not in _BOORE:
        raise InputError(
            f"Boore (2004) needs a log of 10 m or more, not {depth_m} m. Choose another `extension`."
        )
    a, b, sigma = _BOORE[depth_m]
    return 10**a * average_velocity(thickness_m, vs_mps, depth_m) ** b, sigma * math.log(10)


def midorikawa_nogi_vs30(
    thickness_m: Floats, vs_mps: Floats, coefficients: Sequence[float], depth_m: float
) -> float:
    """Return Vs30 by log Vs30 = a log Vsz + b log Vs(z) + c, with the coefficients for the depth z."""
    bottoms_m = np.cumsum(thickness_m) + 1e-6
    if bottoms_m[-1] < depth_m:
        raise InputError(
            f"the log ends above {depth_m:g} m, the depth that the coefficients are for. Give others."
        )
    a, b, c = coefficients
    at_depth_mps = vs_mps[np.searchsorted(bottoms_m, depth_m)]
    return float(average_velocity(thickness_m, vs_mps, depth_m) ** a * at_depth_mps**b * 10**c)


def sh_transfer(
    frequency_hz: ArrayLike,
    thickness_m: ArrayLike,
    vs_mps: ArrayLike,
    *,
    density: ArrayLike = 1.0,
    damping: float = 0.02,
) -> Floats:
    """Compute the surface motion over that of an outcrop of the last layer, for vertical SH waves.

    Parameters
    ----------
    frequency_hz : array_like
        The frequencies, in Hz.
    thickness_m : array_like
        Each layer's thickness, in m, from the top. The last layer is a half-space, so its thickness is not
        used.
    vs_mps : array_like
        Each layer's shear-wave velocity, in m/s.
    density : array_like
        Each layer's density, in any unit, since only the ratios matter.
    damping : float
        The damping of all layers, as a share of critical.

    Returns
    -------
    numpy.ndarray
        The amplitude ratio, shaped as `frequency_hz`.

    Examples
    --------
    An undamped layer resonates at Vs / 4H, by the contrast in impedance:

    >>> sh_transfer([0.0, 2.5], [20, 0], [200, 800], damping=0).round(2).tolist()
    [1.0, 4.0]
    """
    checks.within("damping", damping, 0, 0.5)
    thickness = np.asarray(thickness_m, dtype=float)
    vs = np.asarray(vs_mps, dtype=float)
    if vs.ndim != 1 or thickness.shape != vs.shape or not (np.all(vs > 0) and np.all(thickness[:-1] >= 0)):
        raise InputError("Give a thickness and a velocity above zero for each layer, the half-space too.")
    omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)
    velocity = vs * np.sqrt(1 + 2j * damping)
    impedance = velocity * np.asarray(density, dtype=float)
    # Carrying the ratio of down- to upgoing wave, not each wave, cannot overflow in a deep log.
    transfer, echo = np.ones((2, *omega.shape), dtype=complex)
    for layer in range(len(vs) - 1):
        contrast = impedance[layer] / impedance[layer + 1]
        delay = np.exp(-1j * omega * thickness[layer] / velocity[layer])
        upgoing = (1 + contrast) + (1 - contrast) * echo * delay**2
        echo = ((1 - contrast) + (1 + contrast) * echo * delay**2) / upgoing
        transfer = transfer * 2 * delay / upgoing
    return np.abs(transfer)


def first_peak(curve: Floats) -> int | None:
    """Return the first crest that amplifies by a tenth or more, and from which the curve falls a tenth."""
    highest = np.maximum.accumulate(curve)
    fallen = np.flatnonzero((curve < 0.9 * highest) & (highest > 1.1))
    if len(fallen):
        return int(curve[: fallen[0]].argmax()) or None
    return None
