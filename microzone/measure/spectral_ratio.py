"""The horizontal-to-vertical spectral ratio, its peak, and the SESAME (2004) criteria for that peak."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.hv_curve import HvCurve
from microzone.measure.smoothing import Smoothing, smoother
from microzone.measure.windows import Windows

CYCLES_PER_WINDOW = 10  # SESAME's least
_TAPER_SHARE = 0.1
_SAME_PEAK_RATIO = 1.5
_PICKED_WITHIN = 0.1  # in ln frequency
# For peaks below each frequency: the allowed scatter of the peak's frequency (a share) and height (a factor).
_STABILITY = ((0.2, 0.25, 3.0), (0.5, 0.20, 2.5), (1.0, 0.15, 2.0), (2.0, 0.10, 1.78), (np.inf, 0.05, 1.58))


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    height: float
    period_spread: float  # standard deviations of ln values over the windows
    height_spread: float
    reliability: tuple[bool, ...]  # only the last of the three, where the windows' length is unknown
    clarity: tuple[bool, ...]

    @property
    def stands_out(self) -> bool:
        """Whether the peak is above 2, and falls to half on both sides."""
        return all(self.clarity[:3])

    @property
    def verdict(self) -> str:
        if all(self.reliability) and sum(self.clarity) >= 5:
            return "clear"
        if self.stands_out:
            return "doubtful"
        return "none"


def window_ratios(
    windows: Windows, dt_s: float, centres_hz: Floats, smoothing: Smoothing, width: float
) -> Floats:
    """Return ln H/V, a row for each window.

    H is the quadratic mean of the first two channels, as in Geopsy.
    """
    frequency_hz, spectra = windows.spectra(dt_s, _TAPER_SHARE)
    power = spectra.real**2 + spectra.imag**2
    weights = smoother(frequency_hz, centres_hz, smoothing, width)
    return np.log((weights @ np.sqrt((power[0] + power[1]) / 2).T) / (weights @ np.sqrt(power[2]).T)).T


def _crests(curve: Floats) -> Ints:
    return np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])) + 1


def _assess(index: int, frequency_hz: Floats, mean: Floats, spread: Floats, scatter_hz: float) -> Peak:
    """Judge a peak by the criteria that need only the curve, and by the scatter of the windows' own peaks."""
    peak_hz = frequency_hz[index]
    height = np.exp(mean[index])
    octaves = np.log2(frequency_hz / peak_hz)
    near = np.abs(octaves) < 1
    halved = mean < mean[index] - np.log(2)
    shifted_hz = [frequency_hz[near][(mean + sign * spread)[near].argmax()] for sign in (-1, 1)]
    share, factor = next((share, factor) for below, share, factor in _STABILITY if peak_hz < below)
    steady = bool(np.exp(spread[near].max()) < (2 if peak_hz > 0.5 else 3))
    clarity = (
        halved[(octaves >= -2) & (octaves < 0)].any(),
        halved[(octaves > 0) & (octaves <= 2)].any(),
        height > 2,
        all(abs(other_hz / peak_hz - 1) <= 0.05 for other_hz in shifted_hz),
        scatter_hz < share * peak_hz,
        np.exp(spread[index]) < factor,
    )
    spreads = float(scatter_hz / peak_hz), float(spread[index])
    return Peak(float(peak_hz), float(height), *spreads, (steady,), tuple(map(bool, clarity)))


def _separate_crests(frequency_hz: Floats, mean: Floats, band_hz: tuple[float, float]) -> Iterator[int]:
    """Return the crests within the band, the highest first."""
    crests = _crests(mean)
    for index in crests[np.argsort(-mean[crests])]:
        near = np.abs(np.log(frequency_hz / frequency_hz[index])) < np.log(_SAME_PEAK_RATIO)
        # A ripple on the flank of a higher peak is no peak, even if that one lies outside the band.
        if band_hz[0] < frequency_hz[index] <= band_hz[1] and mean[index] == mean[near].max():
            yield index


def find_peaks(
    frequency_hz: Floats, ratios: Floats, band_hz: tuple[float, float], window_s: float
) -> list[Peak]:
    """Return the separate peaks of the windows' mean curve, the highest first."""
    mean = ratios.mean(axis=0)
    spread = ratios.std(axis=0, ddof=1)
    peaks = []
    for index in _separate_crests(
        frequency_hz, mean, (max(band_hz[0], CYCLES_PER_WINDOW / window_s), band_hz[1])
    ):
        near = np.abs(np.log2(frequency_hz / frequency_hz[index])) < 1
        own_hz = frequency_hz[near][ratios[:, near].argmax(axis=1)]
        peak = _assess(index, frequency_hz, mean, spread, own_hz.std(ddof=1))
        cycles = float(frequency_hz[index]) * window_s
        reliability = (cycles > CYCLES_PER_WINDOW, cycles * len(ratios) > 200, *peak.reliability)
        peaks.append(replace(peak, period_spread=float(np.log(own_hz).std(ddof=1)), reliability=reliability))
    return peaks


def curve_peaks(curve: HvCurve, band_hz: tuple[float, float]) -> list[Peak]:
    """The peak that the file names comes first, since a person may have picked it."""
    peaks: list[Peak] = []
    for index in _separate_crests(curve.frequency_hz, curve.ln_mean, band_hz):
        picked = curve.f0_hz and abs(np.log(curve.frequency_hz[index] / curve.f0_hz)) < _PICKED_WITHIN
        peak = _assess(
            index,
            curve.frequency_hz,
            curve.ln_mean,
            curve.ln_spread,
            curve.f0_spread_hz if picked else np.nan,
        )
        if picked and curve.f0_hz:
            peaks = [replace(peak, frequency_hz=curve.f0_hz), *peaks]
        else:
            peaks = [*peaks, peak]
    return peaks
