"""K-NET and KiK-net ASCII, and the Japan Meteorological Agency's CSV."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from microzone.errors import InputError, warn
from microzone.inputs.waveforms.trace import (
    JST,
    Earthquake,
    Trace,
    axis_named,
    check_count,
    header_number,
    place,
    sample_values,
)
from microzone.inputs.waveforms.units import gal_per, other_quantity

_KNET_HEADER_LINES = 17
_KNET_LABEL_WIDTH = 18
_KNET_LEAD_S = 15  # the samples start this long before "Record Time"
_KIKNET_AXES = dict(zip("123456", ("NS", "EW", "UD") * 2, strict=True))
EVENT_ID = "%Y%m%d-%H%M"  # K-NET gives no seconds


def _time(text: str, source: str, field: str) -> datetime:
    with suppress(ValueError, OverflowError):
        year, month, day, hour, minute, second = map(float, re.findall(r"[0-9]+(?:\.[0-9]+)?", text))
        start = datetime(int(year), int(month), int(day), int(hour), int(minute), tzinfo=JST)
        return start + timedelta(seconds=second)
    raise InputError(f"{source}: the header has no date for {field!r}. Copy or download the file again.")


def read_knet(text: str, source: str) -> list[Trace]:
    *lines, body = text.split("\n", _KNET_HEADER_LINES)
    if len(lines) < _KNET_HEADER_LINES:
        raise InputError(f"{source}: truncated inside its K-NET header. Copy or download it again.")
    header = {line[:_KNET_LABEL_WIDTH].strip(): line[_KNET_LABEL_WIDTH:].strip() for line in lines}

    def number(field: str) -> float:
        return header_number(header.get(field, ""), source, field)

    direction = header.get("Dir.", "")
    station = header.get("Station Code", "")
    axis = _KIKNET_AXES.get(direction) or axis_named(direction)
    full_scale = header_number(header.get("Scale Factor", "").partition("/")[2], source, "Scale Factor")
    if not (axis and station and full_scale >= 1 and 0 < number("Scale Factor") < 1e9):
        raise InputError(f"{source}: 'Dir.', 'Station Code' or 'Scale Factor' is damaged. Download it again.")
    counts = sample_values(body.split(), source)
    rate_hz = number("Sampling Freq(Hz)")
    check_count(len(counts), max(rate_hz * number("Duration Time(s)"), 1), source)
    if not np.all(np.abs(counts) < 2**32):
        raise InputError(f"{source}: damaged, with absurd values. Copy or download it again.")
    gal = (counts - counts.mean()) * (number("Scale Factor") / full_scale)
    peak = np.abs(gal).max()
    stated = number("Max. Acc. (gal)")
    if abs(peak - stated) > 0.02 * stated + 0.001:
        warn(
            f"{source}: its peak is {peak:.3f} gal but its header says {stated:g}. Check that it is unedited."
        )
    start = _time(header.get("Record Time", ""), source, "Record Time")
    earthquake = None
    with suppress(InputError):  # records sent out at once have no hypocentre yet
        if epicentre := place(number("Long."), number("Lat.")):
            origin = _time(header.get("Origin Time", ""), source, "Origin Time").strftime(EVENT_ID)
            earthquake = Earthquake(origin, number("Mag.") or None, "Mj", *epicentre, number("Depth. (km)"))
    borehole = direction in ("1", "2", "3") or re.search(r"(?i)\.(NS|EW|UD)1(\.gz)?$", source)
    trace = Trace(
        source=source,
        station=station,
        group=f"{station} {start}",
        axis=axis,
        samples=gal,
        rate_hz=rate_hz,
        start_s=start.timestamp() - _KNET_LEAD_S,
        gal_per_unit=1.0,
        sensor="borehole" if borehole else "surface",
        position=place(number("Station Long."), number("Station Lat.")),
        earthquake=earthquake,
    )
    return [trace]


def _jma_earthquake(cells: list[str]) -> Earthquake | None:
    """After the site come the hypocentre, the magnitude, and the origin as a spreadsheet's day number."""
    with suppress(ValueError, OverflowError):
        lat, lon, depth_km, magnitude, day = map(float, cells[:5])
        origin = datetime(1899, 12, 30) + timedelta(days=day)
        if place(lon, lat) and origin.year > 1900 and 0 < magnitude < 10 and 0 <= depth_km < 1000:
            return Earthquake(origin.strftime(EVENT_ID), magnitude, "Mj", lon, lat, depth_km)
    return None


def read_jma(text: str, source: str) -> list[Trace]:
    lines = [line.strip(", \t") for line in text.split("\n")]
    lines = [line for line in lines if line]
    length = next((index for index, line in enumerate(lines) if "=" not in line), len(lines))
    header = {
        key.strip(" .").upper(): value for key, _, value in (row.partition("=") for row in lines[:length])
    }
    axes = [axis_named(name) for name in "".join(lines[length : length + 1]).split(",")]
    if len(axes) != 3 or len(set(axes) - {""}) != 3:
        raise InputError(f"{source}: truncated or edited; no 'NS,EW,UD' below its header. Download it again.")
    rows = lines[length + 1 :]
    if any(row.count(",") != 2 for row in rows):
        raise InputError(f"{source}: truncated or damaged; a row lacks a component. Download it again.")
    values = sample_values(",".join(rows).split(",") if rows else [], source).reshape(-1, 3)
    site, *hypocentre = header.get("SITE CODE", "").split(",")
    code, name = re.split(r"(?![0-9A-Za-z])", site.strip(), maxsplit=1)
    start = _time(header.get("INITIAL TIME", ""), source, "INITIAL TIME")
    rate = header.get("SAMPLING RATE", "")
    position = None
    with suppress(InputError):
        position = place(*(header_number(header.get(field, ""), source, field) for field in ("LON", "LAT")))
    return [
        Trace(
            source=source,
            station=code or name,
            name=name.strip(),
            group=f"{site} {start}",
            axis=axis,
            samples=samples,
            rate_hz=header_number(rate, source, "SAMPLING RATE"),
            start_s=start.timestamp(),
            gal_per_unit=gal_per(header.get("UNIT", "")),
            holds=other_quantity(header.get("UNIT", "")),
            position=position,
            earthquake=_jma_earthquake(hypocentre),
        )
        for axis, samples in zip(axes, values.T, strict=True)
    ]
