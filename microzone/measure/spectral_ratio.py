"""The horizontal-to-vertical spectral ratio, its peak, and the SESAME (2004) criteria for that peak."""

from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.measure.smoothing import Smoothing, smoother
from microzone.measure.windows import Windows

CYCLES_PER_WINDOW = 10  # SESAME's least
_TAPER_SHARE = 0.1
_SAME_PEAK_RATIO = 1.5
# For peaks below each frequency: the allowed scatter of the peak's frequency (a share) and height (a factor).
_STABILITY = ((0.2, 0.25, 3.0), (0.5, 0.20, 2.5), (1.0, 0.15, 2.0), (2.0, 0.10, 1.78), (np.inf, 0.05, 1.58))


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    height: float
    period_spread: float  # standard deviations of ln values over the windows
    height_spread: float
    reliability: tuple[bool, ...]
    clarity: tuple[bool, ...]

    @property
    def stands_out(self) -> bool:
        """Above 2, and falling to half on both sides."""
        return all(self.clarity[:3])

    @property
    def verdict(self) -> str:
        if all(self.reliability) and sum(self.clarity) >= 5:
            return "clear"
        return "doubtful" if self.stands_out else "none"


def window_ratios(
    windows: Windows, dt_s: float, centres_hz: Floats, smoothing: Smoothing, width: float
) -> Floats:
    """ln H/V, a row for each window. H is the quadratic mean of the first two channels, as in Geopsy."""
    frequency_hz, spectra = windows.spectra(dt_s, _TAPER_SHARE)
    power = spectra.real**2 + spectra.imag**2
    weights = smoother(frequency_hz, centres_hz, smoothing, width)
    return np.log((weights @ np.sqrt((power[0] + power[1]) / 2).T) / (weights @ np.sqrt(power[2]).T)).T


def _crests(curve: Floats) -> Ints:
    return np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])) + 1


def _assess(index: int, frequency_hz: Floats, ratios: Floats, window_s: float) -> Peak:
    mean, spread = ratios.mean(axis=0), ratios.std(axis=0, ddof=1)
    peak_hz, height = frequency_hz[index], np.exp(mean[index])
    octaves = np.log2(frequency_hz / peak_hz)
    near = np.abs(octaves) < 1
    halved = mean < mean[index] - np.log(2)
    window_peaks_hz = frequency_hz[near][ratios[:, near].argmax(axis=1)]
    shifted_hz = [frequency_hz[near][(mean + sign * spread)[near].argmax()] for sign in (-1, 1)]
    share, factor = next((share, factor) for below, share, factor in _STABILITY if peak_hz < below)
    reliability = (
        peak_hz * window_s > CYCLES_PER_WINDOW,
        peak_hz * window_s * len(ratios) > 200,
        np.exp(spread[near].max()) < (2 if peak_hz > 0.5 else 3),
    )
    clarity = (
        halved[(octaves >= -2) & (octaves < 0)].any(),
        halved[(octaves > 0) & (octaves <= 2)].any(),
        height > 2,
        all(abs(other_hz / peak_hz - 1) <= 0.05 for other_hz in shifted_hz),
        window_peaks_hz.std(ddof=1) < share * peak_hz,
        np.exp(spread[index]) < factor,
    )
    spreads = float(np.log(window_peaks_hz).std(ddof=1)), float(spread[index])
    return Peak(
        float(peak_hz), float(height), *spreads, tuple(map(bool, reliability)), tuple(map(bool, clarity))
    )


def find_peaks(
    frequency_hz: Floats, ratios: Floats, band_hz: tuple[float, float], window_s: float
) -> list[Peak]:
    """The separate peaks of the mean curve within the band, the highest first."""
    mean = ratios.mean(axis=0)
    crests = _crests(mean)
    lowest_hz = max(band_hz[0], CYCLES_PER_WINDOW / window_s)
    peaks = []
    for index in crests[np.argsort(-mean[crests])]:
        near = np.abs(np.log(frequency_hz / frequency_hz[index])) < np.log(_SAME_PEAK_RATIO)
        # A ripple on the flank of a higher peak is no peak, even if that one lies outside the band.
        if lowest_hz < frequency_hz[index] <= band_hz[1] and mean[index] == mean[near].max():
            peaks.append(_assess(index, frequency_hz, ratios, window_s))
    return peaks
