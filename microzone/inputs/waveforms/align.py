"""Channels put on one time axis, with their gaps and clipping made plain."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.errors import InputError, LimitError, listing, warn
from microzone.inputs.waveforms.trace import Trace

_MOST_SAMPLES = 200_000_000  # a week of three components at 100 Hz
_NEGLIGIBLE_SHIFT = 0.01  # of a sample


@dataclass(frozen=True)
class Aligned:
    """A row for each channel. Samples that are missing or clipped are NaN."""

    samples: Floats
    rate_hz: float
    start_s: float
    clipped: bool


def clipped_samples(samples: Floats) -> Bools:
    """Find the samples on a flat top.

    A coarsely digitised peak is flat too, but is entered in small steps.
    """
    mask = np.zeros(len(samples), dtype=bool)
    for extreme in (np.fmax.reduce(samples), np.fmin.reduce(samples)):
        at = samples == extreme
        flat = np.flatnonzero(at[:-2] & at[1:-1] & at[2:])
        if len(flat) and not at.all():
            steps = np.abs(np.diff(samples))
            entries = steps[np.maximum(flat - 1, 0)]
            if np.any(entries > 8 * steps[steps > 0].min(initial=np.inf)):
                mask |= at
    return mask


def _on_axis(trace: Trace, start_s: float, rate_hz: float) -> tuple[int, Floats, bool]:
    """Put the trace on the given rate and sample times.

    Return its first index, its samples, and whether it clips.
    """
    samples = trace.samples.astype(float)
    clipped = clipped_samples(samples)
    samples[clipped] = np.nan
    offset = (trace.start_s - start_s) * rate_hz
    index = round(offset)
    drift = len(samples) * abs(1 - rate_hz / trace.rate_hz)
    if (drift < _NEGLIGIBLE_SHIFT and abs(offset - index) < _NEGLIGIBLE_SHIFT) or np.isnan(samples).all():
        return index, samples, bool(clipped.any())

    from scipy import ndimage, signal

    bad = np.isnan(samples)
    filled = np.where(bad, np.nanmean(samples), samples)
    ratio = max(Fraction(rate_hz / trace.rate_hz).limit_denominator(50), Fraction(1, 50))
    if ratio != 1:  # filters out what would alias
        filled = signal.resample_poly(filled, ratio.numerator, ratio.denominator, padtype="mean")
    count = max(int(len(samples) * rate_hz / trace.rate_hz), 1)
    old = (np.arange(count) + index - offset) * (trace.rate_hz / rate_hz)
    moved = ndimage.map_coordinates(filled, [old * float(ratio)], order=5, mode="nearest")
    spoiled = ndimage.maximum_filter1d(bad, 2 * ratio.denominator + 1)
    moved[spoiled[np.clip(old.round().astype(int), 0, len(bad) - 1)]] = np.nan
    return index, moved, bool(clipped.any())


def align(channels: Sequence[Sequence[Trace]]) -> Aligned:
    """Return the time that all channels cover, at the lowest of their rates."""
    label = listing(dict.fromkeys(channel[0].source for channel in channels), 2)
    rates = sorted({trace.rate_hz for channel in channels for trace in channel})
    if rates[-1] > 1.001 * rates[0]:
        warn(
            f"{label}: mixed sampling rates ({listing(f'{rate:g}' for rate in rates)} Hz);"
            " the lowest is used."
        )
    start_s = max(channel[0].start_s for channel in channels)
    end_s = min(max(trace.end_s for trace in channel) for channel in channels)
    count = round((end_s - start_s) * rates[0])
    if count < 16:
        raise InputError(
            f"{label}: too short, or the channels do not cover the same time. Check their clocks."
        )
    if count * len(channels) > _MOST_SAMPLES:
        raise LimitError(f"{label}: over {_MOST_SAMPLES:,} samples at once. Cut out a shorter stretch.")
    samples = np.full((len(channels), count), np.nan)
    any_clipped = False
    for row, channel in zip(samples, channels, strict=True):
        for trace in channel:
            index, values, clipped = _on_axis(trace, start_s, rates[0])
            low = max(index, 0)
            high = min(index + len(values), count)
            if low < high:
                row[low:high] = values[low - index : high - index]
                any_clipped |= clipped or trace.clipped
    # Rounding to whole samples can leave one channel a sample short.
    return Aligned(samples[:, : count - np.isnan(samples[:, -1]).any()], rates[0], start_s, any_clipped)


def unbroken(channels: Sequence[Sequence[Trace]], label: str) -> Aligned:
    """Do as `align`, for methods that need every sample."""
    if any(trace.truncated for channel in channels for trace in channel):
        raise InputError(f"{label}: truncated, so the strongest motion may be missing. Copy it again.")
    aligned = align(channels)
    if aligned.clipped:
        raise InputError(f"{label}: clipped, so its true peaks are unknown. Leave this record out.")
    if missing := np.isnan(aligned.samples).any(axis=0).sum():
        seconds = missing / aligned.rate_hz
        raise InputError(
            f"{label}: has gaps ({seconds:g} s in all). Cut out an unbroken part, or leave it out."
        )
    if np.any(np.ptp(aligned.samples, axis=1) == 0):
        raise InputError(f"{label}: a component is dead (it never changes). Leave that file or column out.")
    return aligned
