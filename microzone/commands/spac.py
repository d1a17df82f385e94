"""`spac`: Vs30 from an array of vertical sensors."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from microzone.commands.survey import Drawing, Survey
from microzone.core import checks
from microzone.core.arrays import Floats
from microzone.errors import InputError, listing, warn
from microzone.inputs.sources import (
    RecordingsLike,
    TableLike,
    as_table_source,
    name_of,
    recording_sources,
)
from microzone.inputs.waveforms.align import align
from microzone.inputs.waveforms.recordings import Recording
from microzone.inputs.waveforms.sensors import Sensor, read_array
from microzone.inputs.waveforms.trace import VERTICAL
from microzone.measure import windows
from microzone.measure.coherence import Pairs, chosen_pairs, coherence_matrix
from microzone.measure.dispersion import fit_dispersion, pair_weights, velocity_at
from microzone.products import survey_figures as figures
from microzone.study.batch import Batch

WAVELENGTH_M = 40.0
_BAND_HZ = 0.5, 50.0
_CENTRES = 400
_SAFE_FOR_AN_L_IN_RADII = 3.4
_ONE_SIDED = 0.7

Placed = list[tuple[Recording, Sensor]]


def spac(
    paths: RecordingsLike,
    *,
    coordinates: TableLike,
    window_s: float = 20.48,
    overlap: float = 0.5,
    bandwidth_hz: float = 0.5,
    transient_ratio: float = 5.0,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: "TableLike | None" = None,
) -> Survey:
    """Find each array's dispersion curve, and Vs30 as its phase velocity at a wavelength of 40 m.

    An array that does not resolve 40 m is refused.

    Parameters
    ----------
    paths : path, obspy.Stream, or a list of them
        Files, folders, archives or streams. Any StationXML file or obspy.Inventory goes among them.
    coordinates : path, DataFrame or GeoDataFrame
        Each sensor's id, and its x and y in m. A `site` column separates several arrays.
    window_s : float
        The length of each window, in s.
    overlap : float
        The share by which windows overlap.
    bandwidth_hz : float
        The width, in Hz, of the window that smooths the spectra.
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
        A row for each array, with `vs30_mps`, the wavelengths that it resolves, and its curve.

    Examples
    --------
    Synthetic waves that cross a triangle of sensors at 200 m/s:

    >>> import numpy, obspy, pandas, microzone
    >>> sensors = pandas.DataFrame({"id": list("OABC"), "x": [0, 0, 5.2, -5.2], "y": [0, 6, -3, -3]})
    >>> spectrum = numpy.fft.rfft(numpy.random.default_rng(0).normal(size=30_000))
    >>> frequency_hz = numpy.fft.rfftfreq(30_000, 0.01)
    >>> stream = obspy.Stream()
    >>> for name, x in zip(sensors["id"], sensors["x"]):
    ...     delayed = numpy.fft.irfft(spectrum * numpy.exp(-2j * numpy.pi * frequency_hz * x / 200))
    ...     stream += obspy.Trace(delayed, {"station": name, "channel": "HHZ", "sampling_rate": 100})
    >>> round(microzone.spac(stream, coordinates=sensors).rows[0]["vs30_mps"], -1)
    200.0
    """
    windows.check_settings(window_s, overlap, transient_ratio)
    checks.within("bandwidth_hz", bandwidth_hz, 0.01, 10)
    cutting = {"window_s": window_s, "overlap": overlap, "transient_ratio": transient_ratio}
    settings = cutting | {"bandwidth_hz": bandwidth_hz, "rate_hz": rate_hz, "columns": list(columns)}
    batch = Batch(recording_sources(paths), positions)
    table = as_table_source(coordinates)
    sensors = read_array(table)
    batch.used(table)
    sites: dict[str, Placed] = defaultdict(list)
    for recording in batch.recordings(rate_hz, columns):
        if found := sensors.find(recording.names):
            _, sensor = found
            sites[sensor.site].append((recording, sensor))
        else:
            batch.report(
                f"{recording.label}: {recording.first.station!r} is not in {name_of(table)}."
                " Add it by that id or its file's name."
            )
    for site, placed in sites.items():
        with batch.attempt(f"array {site}"):
            first_recording, _ = placed[0]
            row, drawing = _measure(site, placed, cutting, bandwidth_hz)
            batch.add([site], first_recording.first.position, row, drawing)
    batch.finish()
    return Survey._of(batch, settings)


def _layouts(placed: Placed) -> Iterator[Placed]:
    """Yield the sensors that recorded together.

    A site may have several layouts in turn, one for each radius.
    """
    together: Placed = []
    for member in sorted(placed, key=lambda member: (member[0].first.clock, member[0].span_s)):
        first = together[0][0] if together else member[0]
        if member[0].first.clock != first.first.clock or member[0].span_s[0] > sum(first.span_s) / 2:
            yield together
            together = []
        together.append(member)
    yield together


def _pairs(layout: Placed, frequency_hz: Floats, cutting: dict[str, float], bandwidth_hz: float) -> Pairs:
    label = listing(recording.first.station for recording, _ in layout)
    positions_m = np.array([sensor[1:] for _, sensor in layout])
    if len(np.unique(positions_m, axis=0)) < max(len(layout), 2):
        raise InputError(
            f"{label}: two or more sensors must record at one time, each in its own place."
            " Check clocks and coordinates."
        )
    channels = [recording.channels.get(VERTICAL) or recording.channels.get("") for recording, _ in layout]
    if lacking := [
        recording.label for (recording, _), channel in zip(layout, channels, strict=True) if not channel
    ]:
        raise InputError(f"{listing(lacking)}: the vertical component is missing. Give that file too.")
    aligned = align([channel for channel in channels if channel])
    cut = windows.cut(aligned.samples, 1 / aligned.rate_hz, **cutting)
    first, second = chosen_pairs(positions_m)
    return Pairs(
        positions_m[second] - positions_m[first],
        coherence_matrix(cut, 1 / aligned.rate_hz, frequency_hz, bandwidth_hz)[first, second],
    )


def _check_shape(site: str, pairs: Pairs) -> None:
    weights = pair_weights(pairs.distance_m, WAVELENGTH_M)
    if pairs.imbalance(2, weights) > _ONE_SIDED:
        raise InputError(
            "its sensors stand nearly in one line, so the waves' direction and speed cannot be separated."
            " Add one to the side."
        )
    if (
        pairs.imbalance(4, weights) > _ONE_SIDED
        and _SAFE_FOR_AN_L_IN_RADII * pairs.distance_m.min() > WAVELENGTH_M
    ):
        warn(
            f"{site}: an L of {pairs.distance_m.min():.3g} m resolves 40 m only"
            " if the waves come from all sides; arms under 12 m are safe."
        )


def _measure(
    site: str, placed: Placed, cutting: dict[str, float], bandwidth_hz: float
) -> tuple[dict[str, Any], Drawing]:
    slowest_rate_hz = min(recording.first.rate_hz for recording, _ in placed)
    frequency_hz = np.geomspace(_BAND_HZ[0], min(_BAND_HZ[1], 0.4 * slowest_rate_hz), _CENTRES)
    parts = [_pairs(layout, frequency_hz, cutting, bandwidth_hz) for layout in _layouts(placed)]
    pairs = Pairs(
        np.vstack([part.offsets_m for part in parts]), np.vstack([part.coherence for part in parts])
    )
    _check_shape(site, pairs)
    curve = fit_dispersion(frequency_hz, pairs)
    c40_mps = velocity_at(curve, WAVELENGTH_M)
    resolved_m = curve.wavelength_m[curve.valid]
    row = {
        "vs30_mps": c40_mps,
        "sensors": len(placed),
        "shortest_wavelength_m": float(resolved_m.min()),
        "longest_wavelength_m": float(resolved_m.max()),
        "frequency_hz": curve.frequency_hz[curve.valid].round(3).tolist(),
        "velocity_mps": curve.velocity_mps[curve.valid].round(1).tolist(),
    }
    return row, partial(figures.dispersion, frequency_hz, pairs.coherence, curve, WAVELENGTH_M, c40_mps)
