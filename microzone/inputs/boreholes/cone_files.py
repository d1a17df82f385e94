"""Cone tests in files of their own: the Dutch GEF, and the USGS's text."""

import math
import re
from pathlib import Path, PurePath

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.boreholes import NAN, Borehole, Cone, Stratum
from microzone.errors import InputError, listing
from microzone.inputs.boreholes.log_fields import CONE, DEPTH, WATER, Cells, or_nan
from microzone.inputs.fields import Field, Habits, unit_key
from microzone.inputs.tables import Table
from microzone.inputs.text import decode, decodes

_GEF_GRIDS = {"31000": "EPSG:28992", "32000": "EPSG:31370"}
_GEF_QUANTITIES = {"qc_mpa": "2", "fs_mpa": "3", "u2_mpa": "6"}
_UTM_CODES = {"27": 26700, "83": 26900, "84": 32600}
_NUMBER, _LENGTH = Field("", {"-": 1}, (-1e8, 1e8)), Field("", DEPTH.units, (-500, 500))
_TRAVEL_TIME = Field("(swave)?traveltime", {"ms": 1e-3, "s": 1}, (0, 10))
_FRICTION_RATIOS_PCT, _LEAST_QC_MPA, _FEWEST_READINGS = (0.03, 20), 0.03, 3


def read_column(table: Table, header: str, kind: Field, unit: str, faults: list[tuple[int, str]]) -> Floats:
    """A cell that cannot be read is no reading, and is added to `faults` with its row."""
    values, found = table.values(header, kind, unit)
    faults += [(row, f"{header}: {table.cited(header, [row])} {error}") for row, error in found.items()]
    return values


def sounding(name: str, source: str, place: tuple[float, float], cone: Cone, faults: list[str]) -> Borehole:
    order = np.argsort(cone.depth_m, kind="stable")[: np.isfinite(cone.depth_m).sum()]
    depth_m, qc, fs, u2 = (one[order] for one in cone[:4])
    cone = cone._replace(depth_m=depth_m, qc_mpa=qc, fs_mpa=fs, u2_mpa=u2)
    valid, where = cone.valid, f"{source}, sounding {name}"
    # Many implausible cells mean a column in another unit. The rest of it would pass for soft ground.
    if valid.sum() < _FEWEST_READINGS or len(faults) > 0.2 * len(order):
        raise InputError(
            f"{where}: too few readings have a usable depth, qc and fs. {listing(faults, 2)}".strip()
        )
    ratio_pct, qc_mpa = (
        float(np.median(one[valid])) for one in (100 * cone.fs_mpa / cone.qc_mpa.clip(1e-9), cone.qc_mpa)
    )
    if not _FRICTION_RATIOS_PCT[0] <= ratio_pct <= _FRICTION_RATIOS_PCT[1] or qc_mpa < _LEAST_QC_MPA:
        raise InputError(
            f"{where}: its usual qc is {qc_mpa:.2g} MPa, and fs {ratio_pct:.2g}% of that. Check their units."
        )
    if not (abs(place[0]) <= 360 and abs(place[1]) <= 90):
        raise InputError(f"{where}: has no position that we can read. Add it. {listing(faults, 2)}".strip())
    return Borehole(
        name, source, *place, [Stratum(0, float(cone.depth_m[valid][-1]), "")], faults=faults, cone=cone
    )


def _table(
    source: str, headers: list[str], rows: list[tuple[int, list[str]]], faults: list[tuple[int, str]]
) -> Table:
    faults += [
        (0, f"row {line} has more cells than there are columns")
        for line, cells in rows
        if any(cells[len(headers) :])
    ]
    kept = [(line, cells + [""] * len(headers)) for line, cells in rows if not any(cells[len(headers) :])]
    return Table(
        source,
        headers,
        [[cells[at].strip() for _, cells in kept] for at in range(len(headers))],
        [line for line, _ in kept],
    )


def _lonlat(crs: str, east: float, north: float, source: str) -> tuple[float, float]:
    lon, lat = map(
        float, crs_tools.transform(crs_tools.parse_crs(crs, source), crs_tools.LONLAT, east, north)
    )
    return (lon, lat) if east or north else (NAN, NAN)


def read_gef(data: bytes, source: str, crs: str | None) -> Borehole:
    text = data.decode("utf-8-sig" if decodes(data, "utf-8") else "latin-1")
    lines, cells, faults = text.splitlines(), Cells(), list[tuple[int, str]]()
    end = next((at for at, line in enumerate(lines) if line.startswith("#EOH")), 0)
    header: dict[str, list[list[str]]] = {}
    for key, _, values in (line[1:].partition("=") for line in lines[:end]):
        parts = [values.strip()] if "SEPARATOR" in key else [part.strip() for part in values.split(",")]
        header.setdefault(key.strip().upper(), []).append([*parts, "", "", ""])

    def first(key: str) -> list[str]:
        return header.get(key, [[""] * 4])[0]

    def variable(number: str, kind: Field) -> float:
        row = next((row for row in header.get("MEASUREMENTVAR", ()) if row[0] == number), [""] * 3)
        return or_nan(cells.read(kind, row[1], f"MEASUREMENTVAR {number}", Habits(unit_key(row[2]))))

    listed, voids = header.get("COLUMNINFO", []), {row[0]: row[1] for row in header.get("COLUMNVOID", ())}
    by_quantity = {
        [part for part in row if part][-1]: row
        for row in listed
        if row[0].isdecimal() and int(row[0]) <= len(listed)
    }
    if not {"1", "2", "3"} <= by_quantity.keys():
        raise InputError(
            f"{source}: no cone test with a penetration length, cone resistance and friction. Leave it out."
        )
    records = (
        (at, line.strip().removesuffix(first("RECORDSEPARATOR")[0]))
        for at, line in enumerate(lines[end + 1 :], end + 2)
    )
    rows = [(at, line.split(first("COLUMNSEPARATOR")[0] or None)) for at, line in records if line]
    table = _table(source, [f"column {number}" for number in range(1, len(listed) + 1)], rows, faults)

    def column(quantity: str, kind: Field) -> Floats:
        if (row := by_quantity.get(quantity)) is None:
            return np.full(len(table), np.nan)
        void = or_nan(
            cells.read(
                Field("", {"-": 1}, (-math.inf, math.inf), no_value=()), voids.get(row[0], ""), "COLUMNVOID"
            )
        )
        own = Field("", kind.units, kind.plausible, no_value=(*kind.no_value, void))
        return read_column(table, f"column {int(row[0])}", own, unit_key(row[1]), faults)

    depth_m = np.abs(column("11" if "11" in by_quantity else "1", _LENGTH))  # some count downward from 0
    qc_mpa, fs_mpa, u2_mpa = (column(quantity, CONE[name]) for name, quantity in _GEF_QUANTITIES.items())
    if (grid := crs or _GEF_GRIDS.get(first("XYID")[0])) is None:
        raise InputError(
            f"{source}: its XYID names no grid that we know. Set `crs` to the EPSG code of the survey's grid."
        )
    east, north = (or_nan(cells.read(_NUMBER, text, "XYID")) for text in first("XYID")[1:3])
    cone = Cone(
        depth_m, qc_mpa, fs_mpa, u2_mpa, variable("3", _NUMBER), float(np.nan_to_num(variable("13", DEPTH)))
    )
    # The water level is a height, and files that do not know it often say 0.
    water_m = or_nan(cells.read(_NUMBER, first("ZID")[1], "ZID")) - (variable("14", _LENGTH) or NAN)
    name = ",".join(filter(None, first("TESTID"))) or PurePath(source).stem
    hole = sounding(
        name, source, _lonlat(grid, east, north, source), cone, cells.faults + [fault for _, fault in faults]
    )
    hole.water_depth_m = NAN if math.isnan(water_m) else max(water_m, 0.0)
    return hole


def _interval_velocities(
    depth_m: Floats, time_s: Floats, offset_m: float
) -> list[tuple[float, float, float]]:
    """Between one arrival and the next, along straight rays."""
    depth_m, time_s = (np.r_[one[time_s > 0]] for one in (depth_m, time_s))
    vs_mps = np.diff(np.hypot(depth_m, offset_m)) / np.maximum(np.diff(time_s), 1e-9)
    return list(zip(depth_m[:-1].tolist(), depth_m[1:].tolist(), vs_mps.tolist(), strict=True))


def is_usgs(data: bytes) -> bool:
    return bool(re.search(rb"(?is)UTM-X.*\nDepth \(m\)\s+Tip Resistance", data[:3000]))


def read_usgs(data: bytes, source: str, crs: str | None) -> Borehole:
    lines = [
        (at, line.split("\t"))
        for at, line in enumerate(decode(data, source)[0].splitlines(), 1)
        if line.strip()
    ]
    start = next((at for at, (_, parts) in enumerate(lines) if parts[0].lower().startswith("depth (m)")), 0)
    facts = {
        re.sub("[^a-z]", "", parts[0].lower()): "".join(parts[1:2]).strip() for _, parts in lines[:start]
    }
    cells, faults = Cells(), list[tuple[int, str]]()
    table = _table(source, [name.strip() for name in lines[start][1]], lines[start + 1 :], faults)

    def fact(start: str, kind: Field) -> float:
        key = next((key for key in facts if key.startswith(start)), start)
        return or_nan(cells.read(kind, facts.get(key, ""), key))

    def column(kind: Field) -> Floats:
        named = next(
            ((header, found[1]) for header in table.headers if (found := kind.named_by(header))), None
        )
        return read_column(table, named[0], kind, named[1], faults) if named else np.full(len(table), np.nan)

    zone, datum = (
        re.match(r"\d{1,2}(?!\d)", facts.get("utmgridzone", "")),
        re.search("27|83|84", facts.get("datum", "")),
    )
    if not (grid := crs or (zone and datum and f"EPSG:{_UTM_CODES[datum[0]] + int(zone[0])}")):
        raise InputError(
            f"{Path(source)}: states no UTM zone and datum that we know. Set `crs` to their EPSG code."
        )
    place, depth_m = _lonlat(grid, fact("utmx", _NUMBER), fact("utmy", _NUMBER), source), column(DEPTH)
    cone, water_m = Cone(depth_m, *map(column, CONE.values())), fact("waterdepth", WATER)  # type: ignore[arg-type]
    velocities = _interval_velocities(
        depth_m, column(_TRAVEL_TIME), float(np.nan_to_num(fact("surfacehoriz", _LENGTH)))
    )
    hole = sounding(
        facts.get("filename") or PurePath(source).stem,
        source,
        place,
        cone,
        cells.faults + [one for _, one in faults],
    )
    hole.water_depth_m, hole.velocities = abs(water_m), velocities
    return hole
