"""GeoNet's corrected accelerograms (V2A).

Each component has a header, and then its acceleration, velocity and displacement.
"""

import re
from contextlib import suppress
from datetime import UTC, datetime

from microzone.errors import InputError
from microzone.inputs.waveforms.orientation import direction_of
from microzone.inputs.waveforms.trace import (
    Earthquake,
    Trace,
    check_count,
    header_number,
    place,
    sample_values,
)

_TEXT_ROWS = 16
_NUMBER_ROWS = 10
_FIELD_WIDTH = 8
_GAL_PER_MM_S2 = 0.1
_ANGLE = r"(\d{1,3}) +(\d\d?) +(\d\d?) ?([NSEW])"


def _place(line: str) -> tuple[float, float] | None:
    angles = [
        round(int(degrees) + int(minutes) / 60 + int(seconds) / 3600, 5) * (-1 if side in "SW" else 1)
        for degrees, minutes, seconds, side in re.findall(_ANGLE, line)
    ]
    if len(angles) >= 2:
        return place(angles[1], angles[0])
    return None


def _earthquake(text: list[str], first_row: str) -> Earthquake | None:
    """Its magnitude's scale is not stated."""
    with suppress(ValueError, OverflowError):
        year, month, day, hour, minute, tenths = map(int, first_row.split()[:6])
        origin = (
            datetime(year, month, day, hour, minute, tzinfo=UTC).strftime("%Y%m%d-%H%M")
            + f"{tenths // 10:02}Z"
        )
        size = re.search(r"Depth *(\d+) *km +M\w? *(\d\.\d+)", text[8])
        if size and (epicentre := _place(text[8])):
            return Earthquake(origin, float(size[2]) or None, None, *epicentre, float(size[1]))
    return None


def _component(block: str, source: str) -> Trace:
    lines = block.split("\n")
    text = lines[:_TEXT_ROWS]
    body = lines[_TEXT_ROWS + _NUMBER_ROWS :]
    header = "\n".join(text)

    def field(pattern: str, name: str) -> str:
        if not body or not (found := re.search(pattern, header, re.MULTILINE)):
            raise InputError(f"{source}: its GeoNet header lacks {name}. Copy or download it again.")
        return found[1]

    count = int(field(r"^Number of points +(\d{1,9})", "the number of points"))
    dt_s = header_number(field(r"at +([0-9.]+) +s\w* intervals", "the interval"), source, "interval")
    station = field(r"^Site +(\S+)", "the site")
    label = field(r"^Component +(\S+)", "the component")
    # A full field leaves no space before the next.
    rows = (line.rstrip() for line in body[: -(-count // 10)])
    words = [row[at : at + _FIELD_WIDTH] for row in rows for at in range(0, len(row), _FIELD_WIDTH)]
    check_count(sum(len(word) == _FIELD_WIDTH for word in words), count, source)
    direction = direction_of(label)
    return Trace(
        source=source,
        station=station,
        network="NZ",
        name=text[2].strip(),
        group=text[0],
        clock=text[0],
        channel=label,
        axis=direction.axis,
        azimuth_deg=direction.azimuth_deg,
        oriented=direction.oriented,
        samples=sample_values(words[:count], source) * direction.sign,
        rate_hz=1 / dt_s if dt_s else 0.0,
        gal_per_unit=_GAL_PER_MM_S2,
        position=_place(text[1].replace(station, "", 1)),
        earthquake=_earthquake(text, lines[_TEXT_ROWS]),
    )


def read_v2a(text: str, source: str) -> list[Trace]:
    blocks = re.split(r"(?mi)^(?= *Corrected accelerogram)", text)
    traces = [_component(block, source) for block in blocks if block.strip()]
    if len(traces) % 3:
        raise InputError(f"{source}: truncated, with {len(traces)} of its 3 components. Download it again.")
    return traces
