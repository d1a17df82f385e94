"""PEER's AT2 files."""

import re
from pathlib import PurePath

from microzone.errors import InputError
from microzone.inputs.waveforms.trace import (
    VERTICAL,
    Earthquake,
    NotARecording,
    Trace,
    axis_named,
    check_count,
    gal_per,
    header_number,
    sample_values,
)


def _axis(label: str) -> tuple[str, float | None]:
    """Horizontals are mostly labelled by their azimuth."""
    if re.fullmatch("[0-9]{1,3}", label):
        azimuth = int(label) % 360
        return {0: "NS", 90: "EW"}.get(azimuth, f"{azimuth:03d}"), float(azimuth)
    if re.fullmatch(r"(?i)-?(UP|DWN|DOWN|DN|V|VER|VRT|V[0-9]|..Z)", label):
        return VERTICAL, None
    return axis_named(label) or label, None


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
    event, station = (f"{dated[1].strip()} {dated[2]}", dated[3]) if dated else record.rpartition(",")[::2]
    axis, azimuth_deg = _axis(next(iter(label.split()), ""))
    unit = re.search(r"UNITS OF ([A-Z/^2]+)", lines[2].upper())
    trace = Trace(
        source=source,
        station=station.strip() or PurePath(source).stem,
        group=record or source,
        clock=record or source,
        axis=axis,
        azimuth_deg=azimuth_deg,
        samples=sample_values(words[: int(promised)], source)
        * (-1 if label.strip() in ("DWN", "DOWN") else 1),
        rate_hz=1 / dt_s if dt_s else 0.0,
        gal_per_unit=gal_per(unit[1]) if unit else None,
        earthquake=Earthquake(event) if event else None,
    )
    return [trace]
