"""`hvsr`: the predominant period from one sensor's microtremors."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any, get_args

import numpy as np

from microzone.commands.survey import Drawing, Survey
from microzone.core import checks
from microzone.core.arrays import Floats
from microzone.errors import InputError, warn
from microzone.inputs.sources import (
    RecordingsLike,
    TableLike,
    recording_sources,
)
from microzone.inputs.waveforms.align import align
from microzone.inputs.waveforms.hv_curves import is_curve, read_curve
from microzone.inputs.waveforms.recordings import Recording
from microzone.measure import windows
from microzone.measure.smoothing import Smoothing
from microzone.measure.spectral_ratio import CYCLES_PER_WINDOW, Peak, curve_peaks, find_peaks, window_ratios
from microzone.products import survey_figures as figures
from microzone.study.batch import Batch

_USUAL_BANDWIDTHS = {"konno-ohmachi": 40.0, "parzen": 0.3}
_CENTRES_PER_DECADE = 200
_BELOW_NYQUIST = 0.8  # where recorders' filters start to bite


def hvsr(
    paths: RecordingsLike,
    *,
    window_s: float = 60.0,
    overlap: float = 0.0,
    smoothing: Smoothing = "konno-ohmachi",
    bandwidth: float | None = None,
    band_hz: tuple[float, float] = (0.2, 20.0),
    transient_ratio: float = 5.0,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: "TableLike | None" = None,
) -> Survey:
    """Find T1 from the highest clear peak of each site's H/V ratio.

    Parameters
    ----------
    paths : path, obspy.Stream, or a list of them
        Files, folders, archives or streams. Any StationXML file or obspy.Inventory goes among them. Geopsy's
        .hv curves are read too.
    window_s : float
        The length of each window, in s.
    overlap : float
        The share by which windows overlap.
    smoothing : {"konno-ohmachi", "parzen"}
        The window that smooths the spectra.
    bandwidth : float, optional
        Konno and Ohmachi's b, by default 40, or Parzen's width in Hz, by default 0.3.
    band_hz : (float, float)
        The frequencies, in Hz, between which a peak is sought.
    transient_ratio : float
        A window with a second this many times as loud as usual is left out. 0 keeps all.
    rate_hz : float, optional
        The sampling rate, in Hz, of plain columns without times.
    columns : list of str
        The names of plain columns without a header, or of channels 1, 2 and 3, such as ``["ud", "h1",
        "h2"]``.
    positions : path, DataFrame or GeoDataFrame, optional
        A table of id, lon and lat, for recordings that hold no position.

    Returns
    -------
    Survey
        A row for each site, with `t1_s`, the peak's height and spread, and SESAME's criteria.

    Examples
    --------
    Synthetic noise whose horizontals resonate at 2 Hz:

    >>> import numpy, obspy, scipy.signal, microzone
    >>> noise = numpy.random.default_rng(0).normal(size=(3, 60_000))
    >>> noise[:2] += 4 * scipy.signal.lfilter(*scipy.signal.iirpeak(2, 5, fs=100), noise[:2])
    >>> headers = [{"station": "A", "channel": f"HH{axis}", "sampling_rate": 100} for axis in "NEZ"]
    >>> stream = obspy.Stream([obspy.Trace(*pair) for pair in zip(noise, headers)])
    >>> round(microzone.hvsr(stream).rows[0]["t1_s"], 1)
    0.5
    """
    checks.one_of("smoothing", smoothing, get_args(Smoothing))
    if bandwidth is None:
        bandwidth = _USUAL_BANDWIDTHS[smoothing]
    checks.within("bandwidth", bandwidth, 0.01, 500)
    windows.check_settings(window_s, overlap, transient_ratio)
    checks.band("band_hz", band_hz)
    cutting = {"window_s": window_s, "overlap": overlap, "transient_ratio": transient_ratio}
    settings = cutting | {
        "smoothing": smoothing,
        "bandwidth": bandwidth,
        "band_hz": list(band_hz),
        "rate_hz": rate_hz,
        "columns": list(columns),
    }
    batch = Batch(recording_sources(paths), positions)
    for recording in batch.recordings(rate_hz, columns, partial(_take_curve, batch, band_hz)):
        with batch.attempt(recording.label):
            row, drawing = _measure(recording, cutting, smoothing, bandwidth, band_hz)
            batch.add(recording.names, recording.first.position, row, drawing)
    batch.finish(each_row_a_site=True)
    return Survey._of(batch, settings)


def _peak_columns(peaks: Iterable[Peak]) -> dict[str, Any]:
    """A peak that does not stand out gives no period: a map must not be drawn from noise."""
    standing_out = [peak for peak in peaks if peak.verdict != "none"]
    if not standing_out:
        return {"t1_s": None, "f0_hz": None, "hv_peak": None, "verdict": "no clear peak", "other_peaks": 0}
    peak = standing_out[0]
    return {
        "t1_s": 1 / peak.frequency_hz,
        "f0_hz": peak.frequency_hz,
        "hv_peak": peak.height,
        "verdict": f"{peak.verdict} peak",
        "t1_spread_ln": None if np.isnan(peak.period_spread) else peak.period_spread,
        "hv_peak_spread_ln": peak.height_spread,
        "sesame_reliable_of_3": sum(peak.reliability) if len(peak.reliability) == 3 else None,
        "sesame_clear_of_6": sum(peak.clarity),
        "other_peaks": len(standing_out) - 1,
    }


# SESAME's first three criteria of clarity, where they fail.
_UNCLEAR = (
    "the curve does not fall to half below it",
    "the curve does not fall to half above it",
    "it is not over 2",
)


def _take_curve(batch: Batch, band_hz: tuple[float, float], data: bytes, source: str) -> bool:
    if not is_curve(data, source):
        return False
    curve = read_curve(data, source)
    peaks = list(curve_peaks(curve, band_hz))
    row = _peak_columns(peaks) | {"windows": curve.windows}
    if curve.f0_hz and curve.f0_hz != row["f0_hz"]:
        why = "is not a clear peak within `band_hz`"
        for peak in peaks:
            failed = [fault for fault, is_met in zip(_UNCLEAR, peak.clarity, strict=False) if not is_met]
            if peak.frequency_hz == curve.f0_hz and failed:
                why = f"is not a clear peak, since {' and '.join(failed)}"
        warn(f"{source}: its own f0 of {curve.f0_hz:g} Hz {why}. It is not used.")
    row |= _curve_columns(curve.frequency_hz, curve.ln_mean)
    drawing = partial(
        figures.ratio, curve.frequency_hz, curve.ln_mean, curve.ln_spread, row["f0_hz"], str(row["verdict"])
    )
    batch.add([PurePath(source).stem, PurePath(source).name, PurePath(source).stem], None, row, drawing)
    return True


def _frequencies_hz(band_hz: tuple[float, float], window_s: float, rate_hz: float) -> Floats:
    """The curve runs past the band, since SESAME's criteria look two octaves to either side of a peak."""
    low_hz = max(band_hz[0] / 4, CYCLES_PER_WINDOW / window_s / 4)
    high_hz = min(band_hz[1] * 4, _BELOW_NYQUIST * rate_hz / 2)
    if high_hz < max(2 * low_hz, band_hz[0]):
        raise InputError(f"at {rate_hz:g} Hz it holds nothing of the band. Change `band_hz`.")
    return np.geomspace(low_hz, high_hz, int(np.log10(high_hz / low_hz) * _CENTRES_PER_DECADE))


def _measure(
    recording: Recording,
    cutting: dict[str, float],
    smoothing: Smoothing,
    bandwidth: float,
    band_hz: tuple[float, float],
) -> tuple[dict[str, Any], Drawing]:
    aligned = align(recording.three_components())
    dt_s = 1 / aligned.rate_hz
    cut = windows.cut(aligned.samples, dt_s, **cutting)
    frequency_hz = _frequencies_hz(band_hz, cutting["window_s"], aligned.rate_hz)
    ratios = window_ratios(cut, dt_s, frequency_hz, smoothing, bandwidth)
    row = _peak_columns(find_peaks(frequency_hz, ratios, band_hz, cutting["window_s"]))
    if cut.broken:
        warn(f"{recording.label}: {cut.broken} windows with gaps or clipping were left out.")

    in_band = (frequency_hz >= band_hz[0]) & (frequency_hz <= band_hz[1])
    shown_hz = frequency_hz[in_band]
    ln_mean = ratios.mean(axis=0)[in_band]
    ln_spread = ratios.std(axis=0)[in_band]
    row |= {"windows": len(ratios), "windows_left_out": cut.broken + cut.transient}
    row |= _curve_columns(shown_hz, ln_mean)
    return row, partial(figures.ratio, shown_hz, ln_mean, ln_spread, row["f0_hz"], row["verdict"])


def _curve_columns(frequency_hz: Floats, ln_mean: Floats) -> dict[str, list[float]]:
    return {"frequency_hz": frequency_hz.round(4).tolist(), "hv_mean": np.exp(ln_mean).round(3).tolist()}
