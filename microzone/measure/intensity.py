"""Measures of shaking from acceleration."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from microzone.core.arrays import Floats
from microzone.core.measures import PGA, PGV, PSI, SI, Component
from microzone.errors import InputError
from microzone.measure import horizontals

_SI_PERIODS_S = np.linspace(0.1, 2.5, 49)
_SI_DAMPING = 0.2
_JMA_HIGH_CUT = (1, 0.694, 0.241, 0.0557, 0.009664, 0.00134, 0.000155)  # in powers of (f / 10)²
_JMA_DURATION_S = 0.3


def _spectrum(motion: Floats, dt_s: float) -> tuple[Floats, np.ndarray, int]:
    """Return the frequencies above zero, the transform, and its length.

    The length is doubled, so that the end cannot wrap round.
    """
    length = fft.next_fast_len(2 * motion.shape[-1], real=True)
    spectrum = fft.rfft(motion - motion.mean(axis=-1, keepdims=True), length)
    return fft.rfftfreq(length, dt_s)[1:], spectrum, length


def velocity(acceleration: Floats, dt_s: float, low_cut_hz: tuple[float, float]) -> Floats:
    """Return the integral, behind a filter that rises in a straight line between the two frequencies."""
    frequency_hz, spectrum, length = _spectrum(acceleration, dt_s)
    spectrum[..., 1:] *= np.interp(frequency_hz, low_cut_hz, (0, 1)) / (2j * np.pi * frequency_hz)
    return fft.irfft(spectrum, length)[..., : acceleration.shape[-1]]


def jma_intensity(acceleration_gal: ArrayLike, dt_s: float) -> float:
    """Compute JMA's instrumental intensity.

    Parameters
    ----------
    acceleration_gal : array_like
        Three rows of samples, one for each component, in gal.
    dt_s : float
        The time step, in s.

    Returns
    -------
    float
        The intensity, before it is rounded.

    Examples
    --------
    >>> wave = 100 * np.sin(2 * np.pi * np.arange(6000) * 0.01) * np.hanning(6000)
    >>> round(jma_intensity([wave, 0 * wave, 0 * wave], 0.01), 1)
    4.9
    """
    motion = np.asarray(acceleration_gal, dtype=float)
    rank = math.inf
    if dt_s > 0:
        rank = math.ceil(_JMA_DURATION_S / dt_s - 1e-6)
    if motion.ndim != 2 or len(motion) != 3 or motion.shape[1] < rank or not np.isfinite(motion).all():
        raise InputError(
            "JMA intensity needs three rows of acceleration in gal, 0.3 s or longer, with no gaps."
        )
    frequency_hz, spectrum, length = _spectrum(motion, dt_s)
    high_cut = np.polynomial.polynomial.polyval((frequency_hz / 10) ** 2, _JMA_HIGH_CUT)
    spectrum[:, 1:] *= np.sqrt(-np.expm1(-((frequency_hz / 0.5) ** 3)) / (frequency_hz * high_cut))
    level = np.sort(np.linalg.norm(fft.irfft(spectrum, length), axis=0))[-int(rank)]
    if level:
        return 2 * math.log10(level) + 0.94
    return -math.inf


def as_reported(intensity: float) -> float:
    """Round the intensity to two decimals, and then cut it to one.

    >>> as_reported(4.494), as_reported(4.496)
    (4.4, 4.5)
    """
    return math.floor(intensity * 100 + 0.5) // 10 / 10


def peak_measures(
    horizontal_gal: Floats, dt_s: float, component: Component, low_cut_hz: tuple[float, float]
) -> dict[str, float]:
    """Return PGA, PGV, SI and PSI under their column names."""
    velocity_cms = velocity(horizontal_gal, dt_s, low_cut_hz)
    swings = horizontals.spectra(
        horizontal_gal, dt_s, _SI_PERIODS_S, component, damping=_SI_DAMPING, response="velocity"
    )
    directional = {
        PGA: horizontals.peaks(horizontal_gal, component),
        PGV: horizontals.peaks(velocity_cms, component),
        SI: (swings[1:] + swings[:-1]).mean(axis=0) / 2,
        PSI: horizontals.root_energies(velocity_cms, dt_s, component),
    }
    return {key.column: float(horizontals.reduce(values, component)) for key, values in directional.items()}
