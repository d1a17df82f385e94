"""Response spectra, by the recursion that is exact for motion that is linear between samples."""

from collections.abc import Iterator
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from microzone.core import checks
from microzone.core.arrays import Floats, Ints
from microzone.core.compiling import compiled
from microzone.errors import InputError

Response: TypeAlias = Literal["pseudo", "absolute", "velocity"]

_SAMPLES_PER_PERIOD = 20
_MOST_UPSAMPLING = 8
_HISTORIES_AT_ONCE = 8


@compiled(fastmath=True)
def _run(motion: Floats, terms: Floats, history: Floats) -> Floats:
    """Return each oscillator's peak. `history` is filled too, unless it is empty.

    The inner loop is over the oscillators, which are independent, so the processor steps several at once.
    """
    count = terms.shape[1]
    real = np.zeros(count)
    imag = np.zeros(count)
    peak = np.zeros(count)
    before = 0.0
    for step in range(len(motion)):
        now = motion[step]
        for k in range(count):
            a = terms[0, k] * real[k] - terms[1, k] * imag[k] + terms[2, k] * before + terms[4, k] * now
            b = terms[1, k] * real[k] + terms[0, k] * imag[k] + terms[3, k] * before + terms[5, k] * now
            real[k], imag[k], peak[k] = a, b, max(peak[k], abs(b))
        if len(history):
            for k in range(count):
                history[k, step] = imag[k]
        before = now
    return peak


def _terms(periods_s: Floats, dt_s: float, damping: float, response: Response) -> Floats:
    """Return the terms of one step of z' = pole z + gain a(t), whose imaginary part is the response."""
    omega = 2 * np.pi / periods_s
    pole = omega * (-damping + 1j * np.sqrt(1 - damping**2))
    gain = {"pseudo": omega**2, "absolute": -(pole**2), "velocity": -pole}[response] / pole.imag
    growth = np.expm1(pole * dt_s)
    now = (growth - pole * dt_s) / (pole**2 * dt_s)
    parts = growth + 1, gain * (growth / pole - now), gain * now
    return np.array([side for part in parts for side in (part.real, part.imag)])


def _batches(
    motion: Floats, dt_s: float, periods_s: Floats, damping: float, response: Response
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Yield periods that share a time step: their indices, the motion at that step, and their terms."""
    needed = 2 ** np.ceil(np.log2(_SAMPLES_PER_PERIOD * dt_s / periods_s) - 1e-9)
    # Beyond the Nyquist frequency nothing resonates, and the response tends to the samples themselves.
    factors = np.where(periods_s < 2 * dt_s, 1, np.clip(needed, 1, _MOST_UPSAMPLING)).astype(int)
    for factor in np.unique(factors):
        chosen = np.flatnonzero(factors == factor)
        # The peak can come in the free swing after the record ends.
        length = motion.shape[-1] + int(periods_s[chosen].max() / dt_s) + 1
        if factor == 1:
            fine = np.pad(motion, [(0, 0), (0, length - motion.shape[-1])])
        else:
            length = fft.next_fast_len(length + 32, real=True)
            fine = fft.irfft(fft.rfft(motion, length), length * factor) * factor
        yield chosen, fine, _terms(periods_s[chosen], dt_s / factor, damping, response)


def check_oscillators(periods_s: ArrayLike, damping: float, response: str) -> None:
    checks.one_of("response", response, get_args(Response))
    checks.within("damping", damping, 0, 0.99)
    for period_s in np.ravel(periods_s):
        checks.within("periods_s", period_s, 0.001, 100)


def response_spectrum(
    acceleration: ArrayLike,
    dt_s: float,
    periods_s: ArrayLike,
    *,
    damping: float = 0.05,
    response: Response = "pseudo",
) -> Floats:
    """Compute the peak response of an oscillator at each period.

    Parameters
    ----------
    acceleration : array_like
        The samples of one component, in any unit.
    dt_s : float
        The time step, in s.
    periods_s : array_like
        The oscillators' periods, in s.
    damping : float
        Their damping, as a share of critical.
    response : {"pseudo", "absolute", "velocity"}
        Pseudo or absolute acceleration, or relative velocity.

    Returns
    -------
    numpy.ndarray
        A value for each period, in the unit of `acceleration`. A velocity is in that unit times s.

    Examples
    --------
    At resonance, 5% damping amplifies a long sine wave ten times:

    >>> wave = np.sin(2 * np.pi * np.arange(6000) * 0.01)
    >>> response_spectrum(wave, 0.01, [0.01, 1.0]).round(1).tolist()
    [1.0, 10.0]
    """
    motion = np.asarray(acceleration, dtype=float)
    periods = np.asarray(periods_s, dtype=float).ravel()
    if motion.ndim != 1 or not len(motion) or not np.isfinite(motion).all():
        raise InputError("`acceleration` must be one component, with a number for every sample.")
    checks.within("dt_s", dt_s, 5e-5, 100)
    check_oscillators(periods, damping, response)
    peaks = np.empty(len(periods))
    for chosen, fine, terms in _batches(motion[np.newaxis], dt_s, periods, damping, response):
        peaks[chosen] = _run(fine[0], terms, np.empty((0, 0)))
    return peaks


def responses(
    motion: Floats, dt_s: float, periods_s: Floats, damping: float, response: Response
) -> Iterator[tuple[int, Floats]]:
    """Yield each period's index, with the whole response to every row of `motion`."""
    for chosen, fine, terms in _batches(motion, dt_s, periods_s, damping, response):
        for start in range(0, len(chosen), _HISTORIES_AT_ONCE):
            some = slice(start, start + _HISTORIES_AT_ONCE)
            histories = np.empty((len(fine), len(chosen[some]), fine.shape[1]))
            for row, history in zip(fine, histories, strict=True):
                _run(row, np.ascontiguousarray(terms[:, some]), history)
            yield from zip(chosen[some].tolist(), histories.swapaxes(0, 1), strict=True)
