"""ShakeMap's station lists (JSON and XML) as one of our tables."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import ElementTree

from microzone.core import limits
from microzone.core.measures import GAL_PER_G, PGA, PGV, Measure
from microzone.errors import InputError, warn
from microzone.inputs.tables import Table
from microzone.inputs.text import decode

_FELT_REPORT_NETWORKS = {"dyfi", "ciim", "mmi", "intensity"}
_TO_OUR_UNIT = {"%g": GAL_PER_G / 100, "g": GAL_PER_G, "cm/s": 1.0}

# A station's fields, and its amplitudes as (channel, name, value, unit, flag).
_Station = tuple[dict[str, Any], list[tuple[str, str, Any, str | None, Any]]]


def is_station_list(path: Path) -> bool:
    if path.suffix.lower() not in (".xml", ".json", ".geojson"):
        return False
    data = limits.read_bytes(path).replace(b"\0", b"")
    return b"<stationlist" in data or b'"channels"' in data or b'"station_type"' in data


def _json_stations(text: str) -> Iterator[_Station]:
    for feature in json.loads(text)["features"]:
        properties = feature["properties"]
        if properties.get("station_type", "seismic") != "seismic":
            continue
        lon, lat = feature["geometry"]["coordinates"][:2]
        name = feature.get("id") or properties["code"]
        amplitudes = [
            (channel["name"], item["name"], item["value"], item.get("units"), item.get("flag", "0"))
            for channel in properties.get("channels", [])
            for item in channel["amplitudes"]
        ]
        yield {"id": name, "lon": lon, "lat": lat, "vs30_mps": properties.get("vs30")}, amplitudes


def _xml_stations(data: bytes) -> Iterator[_Station]:
    root = ElementTree.fromstring(data)  # refuses entities, so the file cannot pull in others
    quake = next(root.iter("earthquake"), None)
    names = {"magnitude": "mag", "event_lon": "lon", "event_lat": "lat", "depth_km": "depth"}
    source = {} if quake is None else {ours: quake.get(theirs) for ours, theirs in names.items()}
    for station in root.iter("station"):
        if station.get("netid", "").lower() in _FELT_REPORT_NETWORKS:
            continue
        amplitudes = [
            (channel.get("name", ""), item.tag, item.get("value"), item.get("units"), item.get("flag", "0"))
            for channel in station.iter("comp")
            for item in channel
        ]
        yield (
            {"id": station.attrib["code"], "lon": station.get("lon"), "lat": station.get("lat"), **source},
            amplitudes,
        )


def _measure(name: str) -> Measure | None:
    if found := re.fullmatch(r"sa\(([0-9.]+)\)", name):
        return Measure("sa", float(found[1]))
    if found := re.fullmatch(r"psa([0-9]{2})", name):
        return Measure("sa", int(found[1]) / 10)
    return {"pga": PGA, "acc": PGA, "pgv": PGV, "vel": PGV}.get(name)


def _row(station: _Station) -> dict[str, Any]:
    """The larger horizontal of each measure, leaving out measures that ShakeMap flagged."""
    row, amplitudes = station
    flagged = set()
    for channel, name, value, unit, flag in amplitudes:
        measure = _measure(name.lower())
        if (
            measure is None
            or channel.upper().endswith(("Z", "U", "V", "UD", "UP"))
            or value in (None, "null", "")
        ):
            continue
        unit = unit or ("cm/s" if measure == PGV else "%g")
        logged = re.fullmatch(r"ln\((.*)\)", unit)
        amount = (
            math.exp(float(value)) * _TO_OUR_UNIT[logged[1]] if logged else float(value) * _TO_OUR_UNIT[unit]
        )
        if str(flag) not in ("0", ""):
            flagged.add(measure.column)
        elif amount > row.get(measure.column, 0):
            row[measure.column] = amount
    return row | dict.fromkeys(flagged, "flagged") | {"component": "larger"}


def read_station_list(path: Path) -> Table:
    """The instruments of a station list; felt reports are left out."""
    data = limits.read_bytes(path)
    text = decode(data, path)[0]
    try:
        stations = _json_stations(text) if text.lstrip().startswith("{") else _xml_stations(data)
        rows = [_row(station) for station in stations]
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ParseError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{path}: not a readable ShakeMap station list ({type(error).__name__}: {error}). Download it"
            " again."
        ) from error
    if not rows:
        raise InputError(
            f"{path}: lists no instruments, and felt reports are not used. Give recorded values."
        )
    headers = list(dict.fromkeys(key for row in rows for key, value in row.items() if value is not None))
    columns = [["" if row.get(header) is None else str(row[header]) for row in rows] for header in headers]
    return Table(str(path), headers, list(columns), list(range(1, len(rows) + 1)), ["ShakeMap station list"])


def warn_of_inferred_vs30(table: Table) -> None:
    if "ShakeMap station list" in table.notes:
        warn(f"{table.name}: ShakeMap's Vs30 values are usually inferred from terrain, not measured.")
