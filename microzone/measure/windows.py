"""Microtremors cut into windows, without those that hold gaps or transients."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from microzone.core import checks
from microzone.core.arrays import Floats
from microzone.errors import InputError

_BURST_S = 1.0
_ALWAYS_KEPT = 10
FEWEST = 3


@dataclass(frozen=True)
class Windows:
    """`samples` runs over channels, windows and time. The counts say what was left out."""

    samples: Floats
    broken: int  # with gaps, clipping or a dead channel
    transient: int
    noisy: int  # kept in spite of a transient, because too few were quiet

    def spectra(self, dt_s: float, taper_share: float) -> tuple[Floats, np.ndarray]:
        """Return frequencies and transforms.

        Each window first has its trend removed, and is tapered with a Tukey window.
        """
        length = self.samples.shape[-1]
        ramp = np.linspace(-1, 1, length)
        level = self.samples - self.samples.mean(axis=-1, keepdims=True)
        level -= np.einsum("cwt,t->cw", level, ramp / (ramp @ ramp))[..., np.newaxis] * ramp
        level *= np.sin(np.pi / 2 * np.minimum((1 - np.abs(ramp)) / taper_share, 1)) ** 2
        padded = fft.next_fast_len(length, real=True)
        return fft.rfftfreq(padded, dt_s), fft.rfft(level, padded)


def cut(samples: Floats, dt_s: float, *, window_s: float, overlap: float, transient_ratio: float) -> Windows:
    """Leave out windows whose loudest second is over `transient_ratio` times the usual one; 0 keeps all."""
    length = round(window_s / dt_s)
    step = max(round(length * (1 - overlap)), 1)
    if length < 32:
        raise InputError(f"a window of {window_s:g} s holds only {length} samples. Lengthen `window_s`.")
    if samples.shape[1] < length + (FEWEST - 1) * step:
        raise InputError(
            f"{samples.shape[1] * dt_s:.0f} s is too short for {FEWEST} windows of {window_s:g} s. "
            "Record for longer, or shorten `window_s`."
        )
    windows = sliding_window_view(samples, length, axis=1)[:, ::step]
    burst = min(max(round(_BURST_S / dt_s), 8), length)
    starts = np.linspace(0, length - burst, -(-length // burst)).astype(int)
    loudness = sliding_window_view(windows, burst, axis=2)[:, :, starts].std(axis=-1)
    whole = np.flatnonzero((loudness > 0).all(axis=(0, 2)))  # NaN fails this too
    if len(whole) < FEWEST:
        raise InputError(
            f"only {len(whole)} of {windows.shape[1]} windows are free of gaps, clipping and dead channels. "
            "Check the sensor, or shorten `window_s`."
        )
    loudness = loudness[:, whole]
    ratios = (loudness.max(axis=2) / np.median(loudness, axis=(1, 2))[:, np.newaxis]).max(axis=0)
    quiet = int((ratios <= (transient_ratio or np.inf)).sum())
    count = max(quiet, min(_ALWAYS_KEPT, len(whole) // 2), FEWEST)
    kept = whole[np.sort(np.argsort(ratios, kind="stable")[:count])]
    return Windows(windows[:, kept], windows.shape[1] - len(whole), len(whole) - count, count - quiet)


def check_settings(window_s: float, overlap: float, transient_ratio: float) -> None:
    checks.within("window_s", window_s, 0.1, 3600)
    checks.within("overlap", overlap, 0, 0.9)
    checks.within("transient_ratio", transient_ratio, 0, 1e6)
