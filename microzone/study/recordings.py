"""The measures of shaking in recordings of earthquakes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.crs import GEOD
from microzone.core.measures import Component, Measure
from microzone.inputs.waveforms.acceleration import acceleration
from microzone.inputs.waveforms.recordings import Recording
from microzone.inputs.waveforms.trace import VERTICAL
from microzone.measure import horizontals, intensity
from microzone.study.batch import Batch

PERIODS_S = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0)
LOW_CUT_HZ = (0.05, 0.1)


class RecordOptions(NamedTuple):
    component: Component
    periods_s: Floats
    damping: float = 0.05
    response: Literal["pseudo", "absolute"] = "pseudo"
    low_cut_hz: tuple[float, float] = LOW_CUT_HZ
    unit: str | None = None


class MeasuredMotion(NamedTuple):
    row: dict[str, Any]
    names: list[str]  # of the components
    gal: Floats
    dt_s: float
    sa_gal: Floats


def _event_columns(recording: Recording) -> dict[str, Any]:
    quake = recording.first.earthquake
    position = recording.first.position
    if quake is None:
        return {}
    columns = {"event_id": quake.id, "magnitude": quake.magnitude, "magnitude_type": quake.magnitude_type}
    columns |= {"event_lon": quake.lon, "event_lat": quake.lat, "depth_km": quake.depth_km}
    if position and quake.lon is not None and quake.depth_km is not None:
        columns["distance_km"] = float(
            np.hypot(GEOD.inv(*position, quake.lon, quake.lat)[2] / 1000, quake.depth_km)
        )
    return columns


def _jma_intensity(gal: Floats, dt_s: float) -> float | None:
    if len(gal) != 3:
        return None
    return intensity.as_reported(intensity.jma_intensity(gal, dt_s))


def measure_recording(recording: Recording, options: RecordOptions) -> MeasuredMotion:
    component = options.component
    names, gal, dt_s = acceleration(recording, options.unit, component)
    horizontal_gal = gal[[name != VERTICAL for name in names]]
    spectra = horizontals.spectra(
        horizontal_gal, dt_s, options.periods_s, component, damping=options.damping, response=options.response
    )
    sa_gal = horizontals.reduce(spectra, component)

    row: dict[str, Any] = {
        "sensor": recording.first.sensor,
        "component": component,
        "horizontals": len(horizontal_gal),
    }
    row |= intensity.peak_measures(horizontal_gal, dt_s, component, options.low_cut_hz)
    row["jma_intensity"] = _jma_intensity(gal, dt_s)
    for period_s, value_gal in zip(options.periods_s.tolist(), sa_gal.tolist(), strict=True):
        row[Measure("sa", period_s).column] = value_gal
    for name, samples in zip(names, gal, strict=True):
        row[f"peak_{name.lower()}_gal"] = float(np.abs(samples).max())
    return MeasuredMotion(row | _event_columns(recording), names, gal, dt_s, sa_gal)


def measure_folder(
    folder: Path, component: Component, more_periods_s: Sequence[float]
) -> list[dict[str, Any]]:
    """Return a row for each recording, as `record` gives it by default."""
    options = RecordOptions(component, np.unique([*PERIODS_S, *more_periods_s]))
    batch = Batch([folder], None)
    for recording in batch.recordings(None, ()):
        with batch.attempt(recording.label):
            batch.add(recording.names, recording.first.position, measure_recording(recording, options).row)
    batch.finish()
    return batch.rows
