"""The ASCII files of the Engineering Strong-Motion database (ESM) and ITACA."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from microzone.errors import InputError
from microzone.inputs.waveforms.orientation import direction_of
from microzone.inputs.waveforms.trace import (
    Earthquake,
    NotARecording,
    Trace,
    check_count,
    header_number,
    place,
    sample_values,
)
from microzone.inputs.waveforms.units import gal_per, other_quantity


def _optional(header: dict[str, str], key: str) -> float | None:
    try:
        return header_number(header.get(key, ""), "", key)
    except InputError:
        return None


def _place(header: dict[str, str], what: str) -> tuple[float, float] | None:
    lon, lat = (_optional(header, f"{what}_{axis}_DEGREE") for axis in ("LONGITUDE", "LATITUDE"))
    if lon is None or lat is None:
        return None
    return place(lon, lat)


def _earthquake(header: dict[str, str]) -> Earthquake | None:
    if not header.get("EVENT_ID"):
        return None
    moment = _optional(header, "MAGNITUDE_W")
    local = _optional(header, "MAGNITUDE_L")
    scale = None
    if moment:
        scale = "Mw"
    elif local:
        scale = "ML"
    lon, lat = _place(header, "EVENT") or (None, None)
    return Earthquake(
        header["EVENT_ID"], moment or local, scale, lon, lat, _optional(header, "EVENT_DEPTH_KM")
    )


def _start_s(text: str) -> float | None:
    with suppress(ValueError, OverflowError):
        whole, _, fraction = text.partition(".")
        start = datetime.strptime(whole, "%Y%m%d_%H%M%S").replace(tzinfo=UTC)
        return start.timestamp() + float(f"0.{fraction}")
    return None


def read_esm(text: str, source: str) -> list[Trace]:
    first = re.search(r"(?m)^ *[-+]?[0-9.][^:\n]*$", text)
    pairs = (line.partition(":") for line in text[: first.start() if first else None].split("\n"))
    header = {key.strip().upper(): value.strip() for key, _, value in pairs}
    holds = header.get("DATA_TYPE", "").upper()
    if not holds.startswith("ACCELERATION") or "SPECTR" in holds:
        if holds:
            raise NotARecording(
                f"{source}: an ESM file of {holds.lower()}. Give the acceleration (ACC) file."
            )
        raise InputError(f"{source}: its ESM header has no DATA_TYPE. Copy or download it again.")
    words = text[first.start() :].split() if first else []
    promised = header_number(header.get("NDATA", ""), source, "NDATA")
    check_count(len(words), promised, source)
    dt_s = header_number(header.get("SAMPLING_INTERVAL_S", ""), source, "SAMPLING_INTERVAL_S")
    stream = header.get("STREAM") or header.get("COMPONENT", "")
    unit = header.get("UNITS", "")
    direction = direction_of(stream)
    start_s = _start_s(header.get("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS", ""))
    keys = (
        "EVENT_NAME",
        "EVENT_ID",
        "EVENT_DATE_YYYYMMDD",
        "EVENT_TIME_HHMMSS",
        "NETWORK",
        "STATION_CODE",
        "LOCATION",
    )
    group = " ".join(header.get(key, "") for key in keys) + stream[:2] * (len(stream) == 3)
    trace = Trace(
        source=source,
        station=header.get("STATION_CODE", ""),
        network=header.get("NETWORK", ""),
        name=header.get("STATION_NAME", ""),
        group=group,
        channel=stream,
        axis=direction.axis,
        azimuth_deg=direction.azimuth_deg,
        oriented=direction.oriented,
        samples=sample_values(words, source) * direction.sign,
        rate_hz=1 / dt_s if dt_s else 0.0,
        start_s=start_s or 0.0,
        clock="" if start_s else group,
        gal_per_unit=gal_per(unit),
        holds=other_quantity(unit),
        sensor="borehole" if (_optional(header, "SENSOR_DEPTH_M") or 0) > 5 else "surface",
        position=_place(header, "STATION"),
        earthquake=_earthquake(header),
    )
    return [trace]
