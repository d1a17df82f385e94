"""Normalized input-output minimization (NIOM), and what its models show.

Kawakami, Sun and Yang, "Analysis of surface and subsurface microtremors by modeling wave propagation
and particle motions".
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from microzone.core import checks
from microzone.core.arrays import Floats
from microzone.errors import InputError

ROTATIONS_DEG = np.arange(10, 181, 10)
_SAMPLES_PER_CYCLE = 40  # of the band's top, so that a crest's time can be read directly
_TAPER_SHARE = 0.05
_ABOVE_NOISE = 4.5  # in standard deviations of the model over all lags


def niom_models(
    reference: ArrayLike,
    outputs: ArrayLike,
    dt_s: float,
    *,
    band_hz: tuple[float, float] = (0.0, 2.0),
    similarity: float = 0.5,
    k0_s2: float = 0.1,
) -> tuple[Floats, Floats, Floats]:
    """Compute the simplified waves of the NIOM method (eqs. 15 and 16).

    The defaults are the paper's, and all its weights c are 1.

    Parameters
    ----------
    reference : array_like
        The samples of the input record.
    outputs : array_like
        A row of samples for each output record, in the same unit.
    dt_s : float
        The time step, in s.
    band_hz : (float, float)
        The frequencies that are used, in Hz.
    similarity : float
        The paper's s. 0 gives the original method.
    k0_s2 : float
        The weight, in s², that damps high frequencies.

    Returns
    -------
    time_s : numpy.ndarray
        The models' times, in s, around 0.
    input_model : numpy.ndarray
        The model of `reference`, which is 1 at time 0.
    output_models : numpy.ndarray
        A row for each output.

    Examples
    --------
    An output that lags peaks late:

    >>> noise = np.random.default_rng(0).normal(size=4000)
    >>> time_s, _, (model,) = niom_models(noise, [np.roll(noise, 30)], 0.01)
    >>> round(float(time_s[model.argmax()]), 2)
    0.3
    """
    checks.band("band_hz", band_hz)
    checks.within("similarity", similarity, 0, 1)
    checks.within("k0_s2", k0_s2, 0, 1e6)
    first = np.asarray(reference, dtype=float)
    others = np.atleast_2d(np.asarray(outputs, dtype=float))
    if first.shape != others.shape[1:] or not np.isfinite(first + others).all() or not dt_s > 0:
        raise InputError("NIOM needs records of one length with no gaps, and a time step above zero.")
    motion = np.vstack([first, others])
    edge = 1 - np.abs(np.linspace(-1, 1, len(first)))
    taper = np.sin(np.pi / 2 * np.minimum(edge / _TAPER_SHARE, 1)) ** 2
    length = fft.next_fast_len(len(first), real=True)
    frequency_hz = fft.rfftfreq(length, dt_s)
    inside = np.flatnonzero((frequency_hz > 0) & (frequency_hz >= band_hz[0]) & (frequency_hz <= band_hz[1]))
    spectra = fft.rfft((motion - motion.mean(axis=1, keepdims=True)) * taper, length)[:, inside]
    if len(inside) < 4 or not spectra[0].any():
        raise InputError(
            "the record has almost no signal in the band. Widen `band_hz`, or give a longer record."
        )
    # The paper's w times G / F, rearranged so that nothing is divided by a spectrum that may vanish.
    cost = (1 + k0_s2 * (2 * np.pi * frequency_hz[inside]) ** 2) * (
        np.abs(spectra) ** (2 - 2 * similarity)
    ).sum(0)
    fine = fft.next_fast_len(max(length, int(_SAMPLES_PER_CYCLE * inside[-1])), real=True)
    weighted = np.zeros((len(motion), inside[-1] + 1), dtype=complex)
    weighted[:, inside] = spectra * spectra[0].conj() / np.maximum(cost, 1e-300)
    models = fft.irfft(weighted, fine)
    models = fft.fftshift(models / models[0, 0], axes=1)
    return (np.arange(fine) - fine // 2) * (length * dt_s / fine), models[0], models[1:]


def _significant(value: float, model: Floats) -> bool:
    return bool(value > _ABOVE_NOISE * model.std())


@dataclass(frozen=True)
class Arrivals:
    """The crests of a borehole's model, in seconds after the surface's."""

    pattern: str  # "up and down", "simultaneous", "one way" or "unclear"
    upgoing_s: float | None = None
    downgoing_s: float | None = None

    @property
    def travel_time_s(self) -> float | None:
        times_s = [abs(time_s) for time_s in (self.upgoing_s, self.downgoing_s) if time_s is not None]
        if times_s:
            return float(np.mean(times_s))
        return None


def arrivals(time_s: Floats, model: Floats, longest_s: float) -> Arrivals:
    """Waves from below pass the borehole before the surface and, reflected, as long after it."""
    crests = np.flatnonzero((model[1:-1] > model[:-2]) & (model[1:-1] >= model[2:])) + 1
    crests = crests[np.abs(time_s[crests]) <= longest_s]
    if not len(crests) or not _significant(model[top := crests[model[crests].argmax()]], model):
        return Arrivals("unclear")
    lag_s = float(time_s[top])
    if abs(lag_s) < 2.5 * (time_s[1] - time_s[0]):
        return Arrivals("simultaneous")
    mirrored = crests[np.abs(time_s[crests] + lag_s) < 0.2 * abs(lag_s)]
    if (
        len(mirrored)
        and _significant(2 * model[mirrored].max(), model)
        and model[mirrored].max() > model[top] / 4
    ):
        return Arrivals("up and down", *sorted([lag_s, float(time_s[mirrored[model[mirrored].argmax()]])]))
    if lag_s < 0:
        return Arrivals("one way", lag_s, None)
    return Arrivals("one way", None, lag_s)


def rotated(north: Floats, east: Floats, azimuths_deg: ArrayLike) -> Floats:
    angles = np.radians(azimuths_deg)[:, np.newaxis]
    return np.cos(angles) * north + np.sin(angles) * east


@dataclass(frozen=True)
class Orbit:
    """The mean particle motion. A retrograde wave one way looks just like a prograde wave the other way."""

    axis_deg: float  # of its vertical plane, from 0 to 180
    retrograde_toward_deg: float | None  # None where the motion is along a line
    swing: float  # crest to trough of the horizontal model
    significant: bool


def orbit(time_s: Floats, vertical: Floats, north: Floats, east: Floats) -> Orbit:
    """Find the orbit from one sensor's models, with the vertical as input.

    Azimuths are searched to the degree.
    """
    zero = int(np.abs(time_s).argmin())
    # The input model first crosses zero a quarter cycle out, where an ellipse's horizontal model peaks.
    quarter = int(np.argmax(vertical[zero:] < 0.2)) or 1
    near = slice(max(zero - 3 * quarter, 0), zero + 3 * quarter + 1)
    swings = np.ptp(rotated(north[near], east[near], np.arange(180)), axis=1)
    axis_deg = float(swings.argmax())
    (model,) = rotated(north, east, [axis_deg])
    lags = np.arange(1, min(2 * quarter, len(model) - zero - 1) + 1)
    odd = (model[zero + lags] - model[zero - lags]) / 2
    turning = odd[np.abs(odd).argmax()]
    # A near-pure tone never dies away with lag, so it is judged by how well its phases line up.
    in_step = np.abs(model[near]).max() > 0.8 * 2 * np.abs(fft.rfft(model)).sum() / len(model)
    significant = bool(in_step) or _significant(np.abs(model[near]).max(), model)
    # At the top of a retrograde ellipse the ground moves back toward the source.
    if abs(turning) < abs(model[zero]):
        toward_deg = None
    else:
        toward_deg = axis_deg + 180 * bool(turning > 0)
    return Orbit(axis_deg, toward_deg, float(swings.max()), significant)
