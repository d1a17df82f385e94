"""ShakeMap's station lists (JSON and XML) as one of our tables, and its description of an earthquake."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from microzone.core import limits
from microzone.core.measures import GAL_PER_G, PGA, PGV, Measure
from microzone.errors import EVERY_MAP, Caution, InputError, listing, warn
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import decode
from microzone.inputs.xml_files import parse_xml

_FELT_REPORT_NETWORKS = {"dyfi", "ciim", "mmi", "intensity"}
_TO_OUR_UNIT = {"%g": GAL_PER_G / 100, "g": GAL_PER_G, "cm/s": 1.0}
_HARMLESS_FLAGS = {"", "0", "UnknownOrientation"}
_VERTICAL = re.compile(
    r"(?:^|[._-])(?:[A-Z0-9]*Z\d{0,2}|[A-Z]{0,2}[UV]|UD\d?|UP|DWN|DOWN|VER[A-Z]*)(?:$|[._-])"
)
_ORIGIN = {"magnitude": "mag", "lon": "lon", "lat": "lat", "depth_km": "depth"}
_RAKES_DEG = {"SS": 0.0, "RS": 90.0, "NM": -90.0}
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


class _Amplitude(NamedTuple):
    channel: str
    orientation: str  # "h" or "v" where the file states it
    name: str
    value: Any
    unit: str | None
    flag: Any


@dataclass
class _Station:
    code: str
    network: str
    is_instrument: bool
    fields: dict[str, Any]
    amplitudes: list[_Amplitude] = field(default_factory=list)


def stated_origin(metadata: Mapping[str, Any]) -> dict[str, float]:
    """Return an [[event]]'s keys, from an <earthquake> or a rupture's metadata.

    ShakeMap writes a rake even where it knows none: 0 or 45, with the mechanism ALL.
    """
    stated = {ours: float(metadata[theirs]) for ours, theirs in _ORIGIN.items() if theirs in metadata}
    mechanism = str(metadata.get("mech") or "").upper()
    rake_deg = metadata.get("rake")
    if mechanism not in (*_RAKES_DEG, "ALL", ""):
        raise ValueError(f"its mech is {mechanism!r}, and not SS, RS, NM or ALL")
    if mechanism in _RAKES_DEG:
        return stated | {"rake_deg": float(rake_deg or 0) or _RAKES_DEG[mechanism]}
    if rake_deg is None or (mechanism == "ALL" and float(rake_deg) in (0, 45)):
        return stated
    return stated | {"rake_deg": float(rake_deg)}


def read_event_xml(path: Path) -> dict[str, float]:
    """Return what event.xml, or a station list's own <earthquake>, says of the source."""
    try:
        quake = next(parse_xml(limits.read_bytes(path), path).iter("earthquake"), None)
        if quake is None:
            return {}
        if quake.get("type") in _RAKES_DEG:
            older = {"mech": quake.attrib["type"]}
        else:
            older = {}
        return stated_origin(older | {key: value for key, value in quake.attrib.items() if value})
    except _DAMAGE as error:
        raise InputError(
            f"{path}: not a readable ShakeMap event.xml ({error}). Download it again."
        ) from error


def is_station_list(path: Path) -> bool:
    if path.suffix.lower() not in (".xml", ".json", ".geojson"):
        return False
    data = limits.read_bytes(path).replace(b"\0", b"")
    return bool(re.search(rb'<(\w+:)?stationlist|"channels"|"station_type"', data))


def _json_stations(text: str) -> Iterator[_Station]:
    for feature in json.loads(text)["features"]:
        properties = feature["properties"]
        network = str(properties.get("network") or "")
        lon, lat = feature["geometry"]["coordinates"][:2]
        is_instrument = properties.get("station_type", "seismic") == "seismic"
        yield _Station(
            str(feature.get("id") or properties["code"]),
            network,
            is_instrument and network.lower() not in _FELT_REPORT_NETWORKS,
            {"lon": lon, "lat": lat, "vs30_mps": properties.get("vs30")},
            [
                _Amplitude(
                    channel["name"], "", item["name"], item["value"], item.get("units"), item.get("flag")
                )
                for channel in properties.get("channels") or []
                for item in channel["amplitudes"]
            ],
        )


def _xml_stations(data: bytes, path: Path) -> Iterator[_Station]:
    root = parse_xml(data, path)
    quake = next(root.iter("earthquake"), None)
    names = {"magnitude": "mag", "event_lon": "lon", "event_lat": "lat", "depth_km": "depth"}
    if quake is None:
        source = {}
    else:
        source = {ours: quake.get(theirs) for ours, theirs in names.items()}
    for station in root.iter("station"):
        network = station.get("netid", "")
        yield _Station(
            station.attrib["code"],
            network,
            network.lower() not in _FELT_REPORT_NETWORKS,
            {"lon": station.get("lon"), "lat": station.get("lat"), **source},
            [
                _Amplitude(
                    channel.get("name", ""),
                    channel.get("orientation", ""),
                    item.tag,
                    *map(item.get, ("value", "units", "flag")),
                )
                for channel in station.iter("comp")
                for item in channel
            ],
        )


def _measure(name: str) -> Measure | None:
    """Return the measure that ShakeMap calls by this name.

    >>> [_measure(name).period_s for name in ("sa(0.3)", "psa03", "psa100", "psa0p25", "psa2.5")]
    [0.3, 0.3, 10.0, 0.25, 2.5]
    """
    if found := re.fullmatch(r"sa\(([0-9.]+)\)|psa([0-9]*[p.][0-9]+)", name):
        return Measure("sa", float((found[1] or found[2]).replace("p", ".")))
    if found := re.fullmatch(r"psa([0-9]+)", name):
        return Measure("sa", int(found[1]) / 10)
    return {"pga": PGA, "acc": PGA, "pgv": PGV, "vel": PGV}.get(name)


def _horizontals(station: _Station) -> set[str]:
    """Of an instrument's channels 1, 2 and 3, any may be the vertical, so none is taken."""
    stated = {amplitude.channel: amplitude.orientation.lower() for amplitude in station.amplitudes}
    level = {
        name
        for name, way in stated.items()
        if way == "h" or not (way in ("v", "z") or _VERTICAL.search(name.upper()))
    }
    unstated = {name for name in level if not stated[name]}
    return level - {name for name in unstated if {f"{name[:-1]}{number}" for number in "123"} <= unstated}


def _motions(station: _Station) -> dict[str, Any]:
    """Return the larger horizontal of each measure.

    As in ShakeMap, one flag rejects that measure at the station.
    """
    row: dict[str, Any] = {}
    flagged = set()
    horizontals = _horizontals(station)
    for channel, _, name, value, unit, flag in station.amplitudes:
        measure = _measure(name.lower())
        if measure is None or channel not in horizontals or value in (None, "null", ""):
            continue
        unit = unit or ("cm/s" if measure == PGV else "%g")
        logged = re.fullmatch(r"ln\((.*)\)", unit)
        if logged:
            amount = math.exp(float(value)) * _TO_OUR_UNIT[logged[1]]
        else:
            amount = float(value) * _TO_OUR_UNIT[unit]
        if {part.strip() for part in str(flag or "").split(",")} - _HARMLESS_FLAGS:
            flagged.add(measure.column)
        elif amount > row.get(measure.column, 0):
            row[measure.column] = amount
    return row | dict.fromkeys(flagged, "flagged")


def _instruments(stations: list[_Station]) -> dict[str, _Station]:
    """Gather the instruments by id: the code, with its network where two share it.

    XML may give one in parts.
    """
    networks: dict[str, set[str]] = {}
    for station in stations:
        networks.setdefault(station.code, set()).add(station.network)
    by_id: dict[str, _Station] = {}
    for number, station in enumerate(stations):
        if len(networks[station.code]) > 1:
            name = f"{station.network}.{station.code}"
        else:
            name = station.code
        if name in by_id and by_id[name].fields == station.fields:
            by_id[name].amplitudes += station.amplitudes
        else:
            by_id[f"{name}\0{number}" if name in by_id else name] = station
    return by_id


def read_station_list(path: Path) -> Table:
    """Return the instruments of a station list; felt reports are left out."""
    data = limits.read_bytes(path)
    text = decode(data, path)[0]
    try:
        listed = list(_json_stations(text) if text.lstrip().startswith("{") else _xml_stations(data, path))
        instruments = _instruments([station for station in listed if station.is_instrument])
        rows = [
            {"id": name.partition("\0")[0], **station.fields, **_motions(station), "component": "larger"}
            for name, station in instruments.items()
        ]
    except _DAMAGE as error:
        raise InputError(
            f"{path}: not a readable ShakeMap station list ({type(error).__name__}: {error})."
            " Download it again."
        ) from error
    if not rows:
        raise InputError(
            f"{path}: lists no instruments, and felt reports are not used. Give recorded values."
        )
    if felt := sum(not station.is_instrument for station in listed):
        warn(
            f"{path.name}: {felt} felt reports were left out; only instruments are used.",
            minor="felt reports",
        )
    if unknown := [
        row["id"]
        for row, one in zip(rows, instruments.values(), strict=True)
        if one.amplitudes and not _horizontals(one)
    ]:
        warn(
            f"{path.name}: no channel of {listing(unknown)} is known to be horizontal, so they were left out."
        )
    headers = list(dict.fromkeys(key for row in rows for key, value in row.items() if value is not None))
    columns = [["" if row.get(header) is None else str(row[header]) for row in rows] for header in headers]
    return Table(str(path), headers, list(columns), list(range(1, len(rows) + 1)), ["ShakeMap station list"])


def warn_of_inferred_vs30(table: Table) -> None:
    if "ShakeMap station list" in table.notes:
        warn(
            f"{table.name}: ShakeMap's Vs30 values are usually inferred from terrain, not measured.",
            on_map=Caution("inferred_vs30", EVERY_MAP, via=("vs30",)),
        )
