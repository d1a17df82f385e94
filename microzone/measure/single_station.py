"""`hvsr`: the predominant period from one sensor's microtremors."""

from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import Any, get_args

import numpy as np

from microzone.errors import InputError, warn
from microzone.inputs.hv_curves import is_curve, read_curve
from microzone.inputs.waveforms.align import align
from microzone.measure import checks, figures, windows
from microzone.measure.batch import Batch
from microzone.measure.smoothing import Smoothing
from microzone.measure.spectral_ratio import CYCLES_PER_WINDOW, Peak, curve_peaks, find_peaks, window_ratios
from microzone.measure.survey import PathName, Paths, Survey

_CENTRES_PER_DECADE = 200
_BELOW_NYQUIST = 0.8  # where recorders' filters start to bite


def _peak_columns(peak: Peak | None) -> dict[str, Any]:
    """A peak that does not stand out gives no period: a map must not be drawn from noise."""
    if peak is None:
        return {"t1_s": None, "f0_hz": None, "hv_peak": None, "verdict": "no clear peak"}
    return {
        "t1_s": 1 / peak.frequency_hz,
        "f0_hz": peak.frequency_hz,
        "hv_peak": peak.height,
        "verdict": f"{peak.verdict} peak",
        "t1_spread_ln": None if np.isnan(peak.period_spread) else peak.period_spread,
        "hv_peak_spread_ln": peak.height_spread,
        "sesame_reliable_of_3": sum(peak.reliability) if len(peak.reliability) == 3 else None,
        "sesame_clear_of_6": sum(peak.clarity),
    }


def _take_curve(batch: Batch, band_hz: tuple[float, float], data: bytes, source: str) -> bool:
    if not is_curve(data, source):
        return False
    curve = read_curve(data, source)
    peaks = [peak for peak in curve_peaks(curve, band_hz) if peak.verdict != "none"]
    row = _peak_columns(peaks[0] if peaks else None) | {
        "other_peaks": max(len(peaks) - 1, 0),
        "windows": curve.windows,
    }
    if curve.f0_hz and curve.f0_hz != row["f0_hz"]:
        warn(
            f"{source}: its own f0 of {curve.f0_hz:g} Hz is not a clear peak within `band_hz`, and is"
            " not used."
        )
    row |= {
        "frequency_hz": curve.frequency_hz.round(4).tolist(),
        "hv_mean": np.exp(curve.ln_mean).round(3).tolist(),
    }
    drawing = partial(
        figures.ratio, curve.frequency_hz, curve.ln_mean, curve.ln_spread, row["f0_hz"], str(row["verdict"])
    )
    batch.add([PurePath(source).stem, PurePath(source).name, PurePath(source).stem], None, row, drawing)
    return True


def hvsr(
    paths: Paths,
    *,
    window_s: float = 60.0,
    overlap: float = 0.0,
    smoothing: Smoothing = "konno-ohmachi",
    bandwidth: float | None = None,
    band_hz: tuple[float, float] = (0.2, 20.0),
    transient_ratio: float = 5.0,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: PathName | None = None,
) -> Survey:
    """T1 from the highest clear peak of each site's H/V ratio, with its height, spread and SESAME's criteria.

    `bandwidth` is Konno and Ohmachi's b (default 40) or Parzen's width in Hz (default 0.3). Windows with
    a second over `transient_ratio` times as loud as usual are left out; 0 keeps all.
    """
    checks.one_of("smoothing", smoothing, get_args(Smoothing))
    width = (0.3 if smoothing == "parzen" else 40.0) if bandwidth is None else bandwidth
    checks.within("bandwidth", width, 0.01, 500)
    windows.check_settings(window_s, overlap, transient_ratio)
    checks.band("band_hz", band_hz)
    cutting = {"window_s": window_s, "overlap": overlap, "transient_ratio": transient_ratio}
    settings = {
        "smoothing": smoothing,
        "bandwidth": width,
        "band_hz": list(band_hz),
        "rate_hz": rate_hz,
        "columns": list(columns),
    }
    batch = Batch(paths, positions, cutting | settings)
    for recording in batch.recordings(rate_hz, columns, partial(_take_curve, batch, band_hz)):
        with batch.attempt(recording.label):
            aligned = align(recording.three_components())
            cut = windows.cut(aligned.samples, 1 / aligned.rate_hz, **cutting)
            # The curve runs past the band, since SESAME's criteria look two octaves to either side of a peak.
            low_hz = max(band_hz[0] / 4, CYCLES_PER_WINDOW / window_s / 4)
            high_hz = min(band_hz[1] * 4, _BELOW_NYQUIST * aligned.rate_hz / 2)
            if high_hz < max(2 * low_hz, band_hz[0]):
                raise InputError(f"at {aligned.rate_hz:g} Hz it holds nothing of the band. Change `band_hz`.")
            frequency_hz = np.geomspace(
                low_hz, high_hz, int(np.log10(high_hz / low_hz) * _CENTRES_PER_DECADE)
            )
            ratios = window_ratios(cut, 1 / aligned.rate_hz, frequency_hz, smoothing, width)
            peaks = [
                peak for peak in find_peaks(frequency_hz, ratios, band_hz, window_s) if peak.verdict != "none"
            ]
            row = _peak_columns(peaks[0] if peaks else None) | {
                "other_peaks": max(len(peaks) - 1, 0),
                "windows": len(ratios),
            }
            if cut.broken:
                warn(f"{recording.label}: {cut.broken} windows with gaps or clipping were left out.")
            inside = (frequency_hz >= band_hz[0]) & (frequency_hz <= band_hz[1])
            shown_hz, mean, spread = frequency_hz[inside], ratios.mean(0)[inside], ratios.std(0)[inside]
            row |= {
                "windows_left_out": cut.broken + cut.transient,
                "frequency_hz": shown_hz.round(4).tolist(),
                "hv_mean": np.exp(mean).round(3).tolist(),
            }
            drawing = partial(figures.ratio, shown_hz, mean, spread, row["f0_hz"], str(row["verdict"]))
            batch.add(recording.names, recording.first.position, row, drawing)
    return batch.finish(each_row_a_site=True)
