"""PEER's AT2 files."""

import re
from pathlib import PurePath

from microzone.errors import InputError
from microzone.inputs.waveforms.orientation import direction_of
from microzone.inputs.waveforms.trace import (
    Earthquake,
    NotARecording,
    Trace,
    check_count,
    header_number,
    sample_values,
)
from microzone.inputs.waveforms.units import gal_per


def read_peer(text: str, source: str) -> list[Trace]:
    *lines, body = text.split("\n", 4)
    if len(lines) < 4:
        raise InputError(f"{source}: truncated inside its PEER header. Copy or download it again.")
    if "ACCEL" not in lines[2].upper():
        raise NotARecording(f"{source}: a PEER file that does not hold acceleration. Give the AT2 file.")
    # "NPTS= 4096, DT= .01 SEC", or in the older files "4096 .01 NPTS, DT"
    count, step, *_ = [*re.findall(r"[0-9.][0-9.eE+-]*", lines[3]), "", ""]
    dt_s = header_number(step, source, "DT")
    words = re.sub(r"(?<=[0-9])-", " -", body).split()  # a full field leaves no space before the next
    promised = header_number(count, source, "NPTS")
    check_count(len(words), promised, source)
    record, _, label = lines[1].rpartition(",")
    # The names of both the earthquake and the station may hold commas; the date parts them.
    dated = re.fullmatch(r"(.*?), *([0-9]+/[0-9]+/[0-9]+) *,(.*)", record[:300])
    if dated:
        event = f"{dated[1].strip()} {dated[2]}"
        station = dated[3]
    else:
        event, station = record.rpartition(",")[::2]
    label = next(iter(label.split()), "")
    direction = direction_of(label.zfill(3) if label.isdigit() else label)
    unit = re.search(r"UNITS OF ([A-Z/^2]+)", lines[2].upper())
    number = re.match(r"(?i)RSN\d+", PurePath(source).name)  # two sensors of one station differ only in this
    trace = Trace(
        source=source,
        station=station.strip() or PurePath(source).stem,
        group=f"{number[0] if number else ''} {record}" if record else source,
        clock=record or source,
        channel=label,
        axis=direction.axis,
        azimuth_deg=direction.azimuth_deg,
        oriented=direction.oriented or not label,
        samples=sample_values(words[: int(promised)], source) * direction.sign,
        rate_hz=1 / dt_s if dt_s else 0.0,
        gal_per_unit=gal_per(unit[1]) if unit else None,
        earthquake=Earthquake(event) if event else None,
    )
    return [trace]
