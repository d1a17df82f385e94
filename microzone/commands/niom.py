"""`niom`: travel times on a vertical array, and direction and orbit from one sensor."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from microzone.commands.survey import Survey
from microzone.core import checks
from microzone.errors import InputError
from microzone.inputs.sources import (
    RecordingsLike,
    TableLike,
    recording_sources,
)
from microzone.inputs.waveforms.align import unbroken
from microzone.inputs.waveforms.recordings import Recording
from microzone.measure.wave_models import ROTATIONS_DEG, arrivals, niom_models, orbit, rotated
from microzone.products import survey_figures as figures
from microzone.study.batch import Batch

# The paper's values suit microtremors. Arrivals a few tenths of a second apart need a wider band.
_ORBIT = {"band_hz": (0.0, 2.0), "k0_s2": 0.1}
_TRAVEL = {"band_hz": (1.0, 13.0), "k0_s2": 0.0}


def niom(
    paths: RecordingsLike,
    *,
    band_hz: tuple[float, float] | None = None,
    similarity: float = 0.5,
    k0_s2: float | None = None,
    longest_s: float = 2.0,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: "TableLike | None" = None,
) -> Survey:
    """Find travel times between surface and borehole records, or else each record's direction and orbit.

    Parameters
    ----------
    paths : path, obspy.Stream, or a list of them
        Files, folders, archives or streams. Any StationXML file or obspy.Inventory goes among them.
    band_hz : (float, float), optional
        The band, in Hz. The default is the paper's 0 to 2 Hz for the orbit, and 1 to 13 Hz for travel times.
    similarity : float
        The paper's s. 0 gives the original method.
    k0_s2 : float, optional
        The weight, in s², that damps high frequencies. The default is 0.1 for the orbit, and 0 for travel
        times.
    longest_s : float
        The longest travel time that is sought, in s.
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
        A row for each pair of components with `travel_time_s`, or for each record with `direction_deg`.

    Examples
    --------
    A synthetic wave passes a borehole's sensor 0.2 s before the surface, and again 0.2 s after it:

    >>> import numpy, obspy, microzone
    >>> wave = numpy.random.default_rng(0).normal(size=6000)
    >>> below = (numpy.roll(wave, -20) + numpy.roll(wave, 20)) / 2
    >>> stream = obspy.Stream()
    >>> for samples, channel in [(wave, "NS2"), (below, "NS1")]:  # KiK-net's names
    ...     stream += obspy.Trace(samples, {"station": "A", "channel": channel, "sampling_rate": 100})
    >>> round(microzone.niom(stream).rows[0]["travel_time_s"], 2)
    0.2
    """
    checks.within("longest_s", longest_s, 0.001, 1000)
    given = {
        name: value
        for name, value in (("band_hz", band_hz), ("k0_s2", k0_s2), ("similarity", similarity))
        if value is not None
    }
    settings = {
        "orbit": _ORBIT | given,
        "travel_time": _TRAVEL | given,
        "longest_s": longest_s,
        "rate_hz": rate_hz,
        "columns": list(columns),
    }
    batch = Batch(recording_sources(paths), positions)
    recordings = list(batch.recordings(rate_hz, columns))
    arrays = _below(recordings)
    for top, deeper in arrays:
        with batch.attempt(top.label):
            if deeper:
                _travel_times(batch, top, deeper, _TRAVEL | given, longest_s)
            else:
                _orbit(batch, top, _ORBIT | given)
    paired = {id(recording) for top, deeper in arrays for recording in (top, *deeper)}
    for recording in recordings:
        if id(recording) not in paired:
            with batch.attempt(recording.label):
                _orbit(batch, recording, _ORBIT | given)
    batch.finish()
    return Survey._of(batch, settings)


def _overlap(one: Recording, other: Recording) -> bool:
    return (
        one.first.clock == other.first.clock
        and one.span_s[0] < other.span_s[1]
        and other.span_s[0] < one.span_s[1]
    )


def _below(recordings: list[Recording]) -> list[tuple[Recording, list[Recording]]]:
    """Pair each surface recording with those beneath it. Lone components of no named sensor go in order."""
    surface = [recording for recording in recordings if recording.first.sensor == "surface"]
    boreholes = [recording for recording in recordings if recording.first.sensor == "borehole"]
    if not boreholes and len(surface) > 1 and all(len(recording.channels) == 1 for recording in surface):
        return [(surface[0], surface[1:])]
    return [
        (top, [deep for deep in boreholes if deep.first.station == top.first.station and _overlap(top, deep)])
        for top in surface
    ]


def _travel_times(
    batch: Batch, top: Recording, deeper: list[Recording], options: dict[str, Any], longest_s: float
) -> None:
    axes = [
        axis
        for axis in top.horizontals or list(top.channels)
        if all(axis in deep.channels for deep in deeper)
    ]
    if not axes:
        raise InputError(
            "a component is missing: surface and borehole have none in common. Give the matching files."
        )
    for axis in axes:
        aligned = unbroken([recording.channels[axis] for recording in (top, *deeper)], top.label)
        time_s, own, outputs = niom_models(
            aligned.samples[0], aligned.samples[1:], 1 / aligned.rate_hz, **options
        )
        shown = np.abs(time_s) <= longest_s
        for deep, model in zip(deeper, outputs, strict=True):
            found = arrivals(time_s, model, longest_s)
            row = {"axis": axis, "travel_time_s": found.travel_time_s, **vars(found), "output": deep.names[0]}
            drawing = partial(
                figures.models,
                time_s[shown],
                {"Surface (input)": own[shown], "Borehole (output)": model[shown]},
                [pick_s for pick_s in (found.upgoing_s, found.downgoing_s) if pick_s is not None],
            )
            batch.add(top.names, top.first.position, row, drawing)


def _orbit(batch: Batch, recording: Recording, options: dict[str, Any]) -> None:
    aligned = unbroken(recording.three_components(), recording.label)
    angles = np.radians([recording.azimuth_deg(axis) for axis in recording.horizontals])
    if not abs(np.sin(angles[0] - angles[1])) > 0.9:
        raise InputError(
            "the horizontals' bearings are unknown, so no direction can be given. Name them NS and EW."
        )
    level = np.linalg.solve(np.column_stack([np.cos(angles), np.sin(angles)]), aligned.samples[:2])
    # As in the paper, the outputs are the horizontal every 10°. Those at 180° and 90° span all others.
    time_s, own, outputs = niom_models(
        aligned.samples[2], rotated(level[0], level[1], ROTATIONS_DEG), 1 / aligned.rate_hz, **options
    )
    north = -outputs[17]
    east = outputs[8]
    found = orbit(time_s, own, north, east)
    row: dict[str, Any] = {"direction_deg": None, "orbit": "unclear", "axis_deg": None, "swing": found.swing}
    if found.significant:
        row |= {"orbit": "linear", "axis_deg": found.axis_deg}
    if found.significant and found.retrograde_toward_deg is not None:
        row |= {"orbit": "retrograde", "direction_deg": found.retrograde_toward_deg}
    shown = np.abs(time_s) <= 8 / options["band_hz"][1]
    curves = {
        "Vertical (input)": own[shown],
        f"Toward {found.axis_deg:.0f}°": rotated(north, east, [found.axis_deg])[0, shown],
    }
    batch.add(
        recording.names, recording.first.position, row, partial(figures.models, time_s[shown], curves, [])
    )
