"""The motion on the outcrop: a time series, or a random vibration that has a given spectrum."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from microzone.amplification.response.waves import expected_peaks, moments_of
from microzone.core.arrays import Floats
from microzone.core.measures import PGA, PGV, RIGID_S, Measure

USUAL_DURATION_S = 10.0
_DAMPING = 0.05  # of the oscillators
_QUIET_S = 10.0  # of zeros after a record, while the ground rings out
# Evenly spaced within each octave, which the kernel is quickest with.
FREQUENCIES_HZ = np.concatenate([2.0**octave * (1 + np.arange(24) / 24) for octave in range(-4, 6)])
_OMEGA = 2 * np.pi * FREQUENCIES_HZ
_MOMENTS = 2 * np.gradient(FREQUENCIES_HZ) * _OMEGA ** np.arange(3)[:, None]
_MATCHED_S = np.geomspace(8, 0.02, 24)
_ROUNDS = 12


@cache
def _responses(measures: tuple[Measure, ...]) -> Floats:
    """Return each measure's squared response to acceleration, as (measures, frequencies)."""

    def of(measure: Measure) -> Floats:
        ratio = FREQUENCIES_HZ * measure.period_s
        if measure == PGV:
            return _OMEGA**-2
        return 1 / ((1 - ratio**2) ** 2 + (2 * _DAMPING * ratio) ** 2)

    return np.array(list(map(of, measures)))


@dataclass(frozen=True)
class RandomVibration:
    fourier: Floats  # amplitudes of acceleration at FREQUENCIES_HZ, in cm/s
    duration_s: float
    omega = _OMEGA

    @cached_property
    def _weights(self) -> Floats:
        return _MOMENTS * self.fourier**2

    def peak_strains_pct(self, strain: np.ndarray) -> Floats:
        return expected_peaks(moments_of(strain, self._weights), self.duration_s)

    def peaks(self, measures: tuple[Measure, ...], transfer: np.ndarray | float = 1.0) -> Floats:
        return expected_peaks(
            _responses(measures) @ (self._weights * np.abs(transfer) ** 2).T, self.duration_s
        )


def _filled_in(spectrum: dict[Measure, float]) -> Floats:
    """Return ln Sa at the matched periods.

    Beyond the longest given, it falls as 1/T, and from 3 s as 1/T².
    """
    given = {measure.period_s: value for measure, value in spectrum.items() if measure.kind == "sa"}
    given = dict(sorted((given | ({RIGID_S: spectrum[PGA]} if PGA in spectrum else {})).items()))
    ln_periods = np.log(list(given))
    ln_matched = np.log(_MATCHED_S)
    beyond = sum(
        np.maximum(ln_matched - start, 0) for start in (ln_periods[-1], max(ln_periods[-1], np.log(3)))
    )
    return np.interp(ln_matched, ln_periods, np.log(list(given.values()))) - beyond


def matching(spectrum: dict[Measure, float], duration_s: float) -> RandomVibration:
    """Return the random vibration whose response spectrum, in gal, is this one."""
    ln_target = _filled_in(spectrum)
    ln_hz = np.log(FREQUENCIES_HZ)
    ln_matched_hz = -np.log(_MATCHED_S)
    # A rough start that falls off at both ends, where the spectrum says little.
    ends = 2 * np.minimum(ln_hz - ln_matched_hz[0], 0) - 0.06 * np.maximum(FREQUENCIES_HZ - 10, 0)
    ln_fourier = (
        np.interp(ln_hz, ln_matched_hz, ln_target) + 0.5 * np.log(0.005 * duration_s / FREQUENCIES_HZ) + ends
    )
    measures = tuple(Measure("sa", period_s) for period_s in _MATCHED_S.tolist())
    for _ in range(_ROUNDS):
        missing = ln_target - np.log(RandomVibration(np.exp(ln_fourier), duration_s).peaks(measures))
        ln_fourier += np.interp(ln_hz, ln_matched_hz, missing)
    return RandomVibration(np.exp(ln_fourier), duration_s)


def standard_spectrum(pga_gal: float) -> dict[Measure, float]:
    """Return the shape of Eurocode 8, type 1, on ground A."""
    factors = {0.05: 1.5, 0.1: 2.0, 0.15: 2.5, 0.4: 2.5, 2.0: 0.5, 4.0: 0.125}
    return {PGA: pga_gal} | {
        Measure("sa", period_s): factor * pga_gal for period_s, factor in factors.items()
    }


def duration_of(magnitude: float, distance_km: Floats) -> Floats:
    """Return Boore's (2003) duration.

    It is one over the corner frequency of a Brune source of 100 bar, and 0.05 s for each km.
    """
    return 1 / (4.9e6 * 3.5 * (100 / 10 ** (1.5 * magnitude + 16.05)) ** (1 / 3)) + 0.05 * distance_km


class TimeSeries:
    def __init__(self, gal: Floats, dt_s: float) -> None:
        from scipy import fft

        self.dt_s = dt_s
        self._length = 2 * fft.next_fast_len((len(gal) + int(_QUIET_S / dt_s) + 1) // 2, real=True)
        self._fourier, self.omega = fft.rfft(gal, self._length), 2 * np.pi * fft.rfftfreq(self._length, dt_s)

    def peak_strains_pct(self, strain: np.ndarray) -> Floats:
        from scipy import fft

        histories = fft.irfft(np.multiply(strain, self._fourier, dtype=np.complex64), self._length)
        return np.maximum(histories.max(axis=1), -histories.min(axis=1)).astype(float)

    def filtered(self, transfer: np.ndarray) -> Floats:
        return np.fft.irfft(self._fourier * transfer, self._length)
