"""`record`: measures of shaking from earthquake recordings."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.crs import GEOD
from microzone.core.measures import Component, Measure
from microzone.errors import InputError, warn
from microzone.inputs.waveforms.align import unbroken
from microzone.inputs.waveforms.recordings import Recording
from microzone.inputs.waveforms.trace import VERTICAL, Trace
from microzone.inputs.waveforms.units import gal_per
from microzone.measure import checks, figures, horizontals, intensity
from microzone.measure.batch import Batch
from microzone.measure.oscillator import check_oscillators
from microzone.measure.survey import PathName, Paths, Survey

PERIODS_S = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0)
_STRONGEST_GAL = 10_000


def _gal_per_unit(trace: Trace, unit: str | None) -> float:
    given = gal_per(unit) if unit else None
    if trace.gal_per_unit:
        if given and given != trace.gal_per_unit:
            warn(f"{trace.source}: its own unit is used, and not `unit` = {unit}.")
        return trace.gal_per_unit
    if trace.holds:
        remedy = "Convert it to acceleration first."
        if "seismometer" in trace.holds:
            remedy = "Give its counts and StationXML; if it is already acceleration, make its channels HN."
        raise InputError(f"it holds {trace.holds}, not acceleration. {remedy}")
    if given is None and trace.counts:
        raise InputError(
            "its samples look like a digitiser's counts. Give its StationXML among the files. Set `unit`"
            " only if they are truly acceleration."
        )
    if given is None:
        raise InputError(
            "the file does not say what it holds. Set `unit` to gal, g or m/s2 if that is acceleration;"
            " convert velocity or counts first."
        )
    return given


def acceleration(
    recording: Recording, unit: str | None, component: Component
) -> tuple[list[str], Floats, float]:
    """The components' names, horizontals first, their samples in gal, and the time step."""
    names = recording.horizontals or [axis for axis in recording.channels if not axis]
    if not 1 <= len(names) <= 2 or (len(names) == 1 and component != "larger"):
        raise InputError(
            f"a component is missing or repeated: it has {len(names)} horizontals, and `{component}` needs"
            " two. Give all the files of one sensor."
        )
    if names == [""]:
        warn(f"{recording.label}: names no component, and is taken as a horizontal.")
    names = [*names, *([VERTICAL] if VERTICAL in recording.channels else [])]
    channels = [recording.channels[name] for name in names]
    factors = [_gal_per_unit(channel[0], unit) for channel in channels]
    if any(trace.counts for trace in recording.traces):
        warn(
            f"{recording.label}: taken as {unit}, though its samples look like counts. If they are, give its"
            " StationXML."
        )
    aligned = unbroken(channels, recording.label)
    gal = (aligned.samples - aligned.samples.mean(axis=1, keepdims=True)) * np.array(factors)[:, None]
    if np.abs(gal).max() > _STRONGEST_GAL:
        raise InputError(
            f"a peak of {np.abs(gal).max():.3g} gal is implausible. Check `unit`; counts must be converted"
            " first."
        )
    return [name or "H" for name in names], gal, 1 / aligned.rate_hz


def _event_columns(recording: Recording) -> dict[str, Any]:
    quake, position = recording.first.earthquake, recording.first.position
    if quake is None:
        return {}
    columns = {"event_id": quake.id, "magnitude": quake.magnitude, "magnitude_type": quake.magnitude_type}
    columns |= {"event_lon": quake.lon, "event_lat": quake.lat, "depth_km": quake.depth_km}
    if position and quake.lon is not None and quake.depth_km is not None:
        columns["distance_km"] = float(
            np.hypot(GEOD.inv(*position, quake.lon, quake.lat)[2] / 1000, quake.depth_km)
        )
    return columns


def record(
    paths: Paths,
    *,
    component: Component = "larger",
    periods_s: Sequence[float] = PERIODS_S,
    damping: float = 0.05,
    response: Literal["pseudo", "absolute"] = "pseudo",
    low_cut_hz: tuple[float, float] = (0.05, 0.1),
    unit: str | None = None,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: PathName | None = None,
) -> Survey:
    """PGA, PGV, Sa, SI, PSI and JMA intensity of each recording in the files, folders or archives.

    The rows serve as an event's observations, or as a flatfile. `unit`, `rate_hz` and `columns` are for files
    that do not state them, and `positions` is a table of id, lon and lat.
    """
    checks.one_of("component", component, get_args(Component))
    checks.one_of("response", response, ("pseudo", "absolute"))
    checks.band("low_cut_hz", low_cut_hz)
    check_oscillators(periods_s, damping, response)
    if unit is not None and gal_per(unit) is None:
        raise InputError(f"`unit` is {unit!r}. Give a unit of acceleration, such as gal, g or m/s2.")
    periods = np.unique(np.array(periods_s, dtype=float))
    settings = {
        "component": component,
        "periods_s": periods.tolist(),
        "damping": damping,
        "response": response,
    }
    batch = Batch(
        paths,
        positions,
        settings
        | {
            "low_cut_hz": list(low_cut_hz),
            "unit": unit,
            "rate_hz": rate_hz,
            "columns": list(columns),
        },
    )
    for recording in batch.recordings(rate_hz, columns):
        with batch.attempt(recording.label):
            names, gal, dt_s = acceleration(recording, unit, component)
            level = gal[[name != VERTICAL for name in names]]
            sa_gal = horizontals.reduce(
                horizontals.spectra(level, dt_s, periods, component, damping=damping, response=response),
                component,
            )
            row: dict[str, Any] = {
                "sensor": recording.first.sensor,
                "component": component,
                "horizontals": len(level),
            }
            row |= intensity.peak_measures(level, dt_s, component, low_cut_hz)
            row["jma_intensity"] = (
                intensity.as_reported(intensity.jma_intensity(gal, dt_s)) if len(gal) == 3 else None
            )
            row |= {
                Measure("sa", period_s).column: value
                for period_s, value in zip(periods.tolist(), sa_gal.tolist(), strict=True)
            }
            row |= {
                f"peak_{name.lower()}_gal": float(np.abs(samples).max())
                for name, samples in zip(names, gal, strict=True)
            }
            drawing = partial(figures.record, *figures.envelope(gal, dt_s), names, periods, sa_gal)
            batch.add(recording.names, recording.first.position, row | _event_columns(recording), drawing)
    return batch.finish()
