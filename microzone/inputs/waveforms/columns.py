"""Plain columns of samples, with or without a header and a time column."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.errors import InputError, listing, warn
from microzone.inputs.tables.text import split_header
from microzone.inputs.waveforms.sample_table import WRAPPED_FROM, read_samples
from microzone.inputs.waveforms.trace import AZIMUTHS_DEG, VERTICAL, Trace, axis_named
from microzone.inputs.waveforms.units import gal_per, other_quantity

_TIME_NAMES = (
    "t",
    "time",
    "timestamp",
    "datetime",
    "sec",
    "seconds",
    "elapsed",
    "elapsedtime",
    "時間",
    "時刻",
    "日時",
    "経過時間",
)
_COUNTER_NAMES = ("", "no", "no.", "index", "sample", "skip", "番号")
_SECONDS_PER = {"": 1.0, "s": 1.0, "sec": 1.0, "秒": 1.0, "ms": 1e-3, "msec": 1e-3}
_UNIT_SUFFIX = re.compile(
    r"(?i)(.+?)[_ ](gal|m?g|[cmnu]?m(?:/s(?:ec)?(?:\^?2|/s)?)?|cms2?|kine|counts?|m?v|s|sec|ms)"
)
_STATED_RATE = re.compile(r"(?i)sampl\w*[ _]*(?:rate|freq\w*)\W*([0-9]+(?:\.[0-9]+)?) *(?:hz|sps)")
_STATED_UNIT = re.compile(r"(?im)^\W*(?:\w+ )?(?:units?|単位)[ \t]*[:=,\t][ \t]*(\S+)")


def _name_and_unit(header: str) -> tuple[str, str]:
    suffixed = _UNIT_SUFFIX.fullmatch(header[:100])
    if not suffixed or (axis_named(header) and not axis_named(suffixed[1])):  # as in acc_v
        return split_header(header[:100])
    return split_header(suffixed[1])[0], suffixed[2].lower().replace("cms", "cm/s")


def _timing(time_s: Floats, source: str) -> tuple[float, Floats]:
    """Return the sampling rate, and each row's sample number: these jump at a gap."""
    steps = np.diff(time_s)
    if not (np.all(steps > 1e-9) and np.all(np.abs(time_s) < 1e11)):
        raise InputError(f"{source}: its time column does not always rise. Sort it, or save more decimals.")
    usual = steps[steps < 1.5 * np.median(steps)].mean()
    numbers = np.concatenate([[0], np.cumsum(np.round(steps / usual))])
    rate_hz = numbers[-1] / (time_s[-1] - time_s[0])
    if np.abs((time_s - time_s[0]) * rate_hz - numbers).max() > 0.3 or numbers[-1] > 2 * len(numbers):
        raise InputError(f"{source}: its time steps are uneven or mostly gaps. Resample it, or split it.")
    return float(f"{rate_hz:.7g}"), numbers


def _time_column(names: list[tuple[str, str]], columns: list[Floats]) -> int | None:
    named = [index for index, (name, _) in enumerate(names) if name in _TIME_NAMES]
    if named:
        return named[0]
    if len(columns) > 1 and not any(names[0]) and np.all(np.diff(columns[0]) > 0):
        return 0
    return None


def _renamed(headers: list[str], names: Sequence[str], source: str) -> list[tuple[str, str]]:
    """Return each column's name and unit. The user's names keep the file's units, and must not belie them."""
    parts = [_name_and_unit(header) for header in headers]
    for index, given in enumerate(names):
        own, own_unit = parts[index]
        name, unit = _name_and_unit(given)
        stated = gal_per(own_unit) or other_quantity(own_unit, own) or _SECONDS_PER.get(own_unit or "none")
        if unit and stated and stated != (gal_per(unit) or other_quantity(unit) or _SECONDS_PER.get(unit)):
            raise InputError(
                f"{source}: `columns` takes {headers[index]!r} as {given}."
                " Leave the unit out, or correct the header."
            )
        if axis_named(own) in (*AZIMUTHS_DEG, VERTICAL) and axis_named(name) not in ("", axis_named(own)):
            warn(f"{source}: its column {headers[index]!r} is taken as {given}, as `columns` says.")
        parts[index] = name, unit or own_unit or other_quantity("", own)
    return parts


def _agreed_rate_hz(found_hz: float, rate_hz: float | None, source: str) -> float:
    if rate_hz and abs(found_hz / rate_hz - 1) > 0.01:
        raise InputError(f"{source}: it gives {found_hz:g} Hz, not {rate_hz:g}. Leave `rate_hz` out.")
    return found_hz


class _Timing(NamedTuple):
    rate_hz: float | None
    start_s: float
    numbers: Floats  # each row's sample number


def _timing_of(
    columns: list[Floats],
    time: int | None,
    parts: list[tuple[str, str]],
    top: str,
    rate_hz: float | None,
    source: str,
) -> _Timing:
    """Take the timing from the time column, or else from the file's `top` lines, or else from the user."""
    if time is not None:
        name, unit = parts[time]
        counts_rows = not name and np.all(np.diff(columns[time]) == 1)
        if not counts_rows:
            if unit not in _SECONDS_PER:
                raise InputError(f"{source}: the time's unit is {unit!r}. Give it in s or ms.")
            time_s = columns[time] * _SECONDS_PER[unit]
            found_hz, numbers = _timing(time_s, source)
            return _Timing(_agreed_rate_hz(found_hz, rate_hz, source), float(time_s[0]), numbers)
    if stated := _STATED_RATE.search(top):
        rate_hz = _agreed_rate_hz(float(stated[1]), rate_hz, source)
    return _Timing(rate_hz, 0.0, np.arange(len(columns[0]), dtype=float))


def _channel_columns(parts: list[tuple[str, str]], time: int | None) -> list[int]:
    has_names = any(name for name, _ in parts)
    counters = _COUNTER_NAMES if has_names else ()
    return [index for index, (name, _) in enumerate(parts) if index != time and name not in counters]


def _as_channels(
    traces: dict[int, Trace], headers: list[str], parts: list[tuple[str, str]], source: str
) -> list[Trace]:
    """Tell whether the columns are one sensor's components, or the sensors of an array."""
    if len(traces) == 1:
        (only,) = traces.values()
        return [_named_by_file(only, PurePath(source))]
    components = [trace for trace in traces.values() if trace.axis]
    sensors = [
        replace(trace, station=headers[index], group=f"{source} {index}")
        for index, trace in traces.items()
        if parts[index][0]
    ]
    is_repeated = len({trace.axis for trace in components}) < len(components)
    if is_repeated or not (components or sensors):
        raise InputError(
            f"{source}: cannot tell which column is which component. "
            "Give it a header such as time,ns,ew,ud, or list those names in `columns`."
        )
    if not components:
        return sensors
    if unused := [headers[index] for index, trace in traces.items() if not trace.axis]:
        warn(f"{source}: the columns {listing(unused)} name no component, and were left out.")
    return components


def read_columns(text: str, source: str, *, rate_hz: float | None, names: Sequence[str]) -> list[Trace]:
    """`names` replace the file's own headers."""
    headers, columns = read_samples(text, source)
    if names and len(names) != len(columns):
        raise InputError(f"{source}: has {len(columns)} columns, but `columns` names {listing(names)}.")
    parts = _renamed(headers, names, source)
    headers = list(names) or headers
    top = text[:5000]
    time = _time_column(parts, columns)
    timing = _timing_of(columns, time, parts, top, rate_hz, source)
    if len(columns) >= WRAPPED_FROM and time is None and not any(headers):
        raise InputError(
            f"{source}: {len(columns)} unnamed columns."
            " We cannot read a format in which one channel continues from row to row."
            " Convert it to miniSEED, SAC or CSV. Otherwise name them in `columns`."
        )
    if timing.rate_hz is None:
        raise InputError(f"{source}: plain columns with no time column. Add one, or set `rate_hz`.")

    stated_unit = _STATED_UNIT.search(top)
    channels = _channel_columns(parts, time)
    traces = {}
    for index in channels:
        name, unit = parts[index]
        if stated_unit and not unit:
            unit = stated_unit[1]
        axis = axis_named(name)
        samples = np.full(int(timing.numbers[-1]) + 1, np.nan)
        samples[timing.numbers.astype(int)] = columns[index]
        traces[index] = Trace(
            source=source,
            station=PurePath(source).stem,
            group=source,
            axis=axis,
            samples=samples,
            rate_hz=timing.rate_hz,
            start_s=timing.start_s,
            clock=source,
            gal_per_unit=gal_per(unit),
            holds=other_quantity(unit, name if axis or len(channels) == 1 else ""),
        )
    return _as_channels(traces, headers, parts, source)


def _named_by_file(trace: Trace, path: PurePath) -> Trace:
    """Name a trace by its file, where each holds one component, as site3_NS.txt does."""
    ending = re.fullmatch(r"(.+)[._ -]([A-Za-z0-9]{1,8})", path.stem)
    axis = axis_named(ending[2]) if ending else ""
    station = ending[1] if ending and axis else path.stem
    group = str(path.parent / station)
    return replace(trace, station=station, group=group, axis=trace.axis or axis, clock=str(path.parent))
