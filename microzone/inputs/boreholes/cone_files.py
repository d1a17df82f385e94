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
from microzone.inputs.tables.fields import Field, NumberStyle, unit_key
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import decode, decodes

_GEF_GRIDS = {"31000": "EPSG:28992", "32000": "EPSG:31370"}
_GEF_QUANTITIES = {"qc_mpa": "2", "fs_mpa": "3", "u2_mpa": "6"}
_UTM_CODES = {"27": 26700, "83": 26900, "84": 32600}
_NUMBER = Field("", {"-": 1}, (-1e8, 1e8))
_LENGTH = Field("", DEPTH.units, (-500, 500))
_ANY_NUMBER = Field("", {"-": 1}, (-math.inf, math.inf), no_value=())
_TRAVEL_TIME = Field("(swave)?traveltime", {"ms": 1e-3, "s": 1}, (0, 10))
_FRICTION_RATIOS_PCT = 0.03, 20
_LEAST_QC_MPA = 0.03
_FEWEST_READINGS = 3


def read_column(table: Table, header: str, kind: Field, unit: str, faults: list[tuple[int, str]]) -> Floats:
    """A cell that cannot be read is no reading, and is added to `faults` with its row."""
    values, found = table.values(header, kind, unit)
    faults += [(row, f"{header}: {table.cited(header, [row])} {error}") for row, error in found.items()]
    return values


def sounding(name: str, source: str, place: tuple[float, float], cone: Cone, faults: list[str]) -> Borehole:
    order = np.argsort(cone.depth_m, kind="stable")[: np.isfinite(cone.depth_m).sum()]
    depth_m, qc, fs, u2 = (one[order] for one in cone[:4])
    cone = cone._replace(depth_m=depth_m, qc_mpa=qc, fs_mpa=fs, u2_mpa=u2)
    valid = cone.valid
    where = f"{source}, sounding {name}"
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
    if east or north:
        return lon, lat
    return NAN, NAN


class _GefHeader:
    """The lines above #EOH, such as "#ZID= 31000, 1.25"."""

    def __init__(self, lines: list[str]) -> None:
        self.cells = Cells()
        self._rows: dict[str, list[list[str]]] = {}
        for line in lines:
            key, _, values = line[1:].partition("=")
            parts = [values] if "SEPARATOR" in key else values.split(",")
            padded = [*map(str.strip, parts), "", "", ""]
            self._rows.setdefault(key.strip().upper(), []).append(padded)

    def every(self, key: str) -> list[list[str]]:
        return self._rows.get(key, [])

    def first(self, key: str) -> list[str]:
        return self._rows.get(key, [[""] * 4])[0]

    def number(self, key: str, position: int) -> float:
        return or_nan(self.cells.read(_NUMBER, self.first(key)[position], key))

    def variable(self, number: str, kind: Field) -> float:
        for own_number, value, unit, *_ in self.every("MEASUREMENTVAR"):
            if own_number == number:
                return or_nan(
                    self.cells.read(kind, value, f"MEASUREMENTVAR {number}", NumberStyle(unit_key(unit)))
                )
        return NAN

    def void(self, column: str) -> float:
        """Return the value that stands for no reading in that column."""
        voids = {row[0]: row[1] for row in self.every("COLUMNVOID")}
        return or_nan(self.cells.read(_ANY_NUMBER, voids.get(column, ""), "COLUMNVOID"))

    def columns(self) -> dict[str, tuple[str, str]]:
        """Return each column's number and unit, by the number of its quantity."""
        listed = self.every("COLUMNINFO")
        found = {}
        for row in listed:
            if row[0].isdecimal() and int(row[0]) <= len(listed):
                quantity = [part for part in row if part][-1]
                found[quantity] = row[0], unit_key(row[1])
        return found


def _gef_table(
    header: _GefHeader, lines: list[str], start: int, source: str, faults: list[tuple[int, str]]
) -> Table:
    ending = header.first("RECORDSEPARATOR")[0]
    separator = header.first("COLUMNSEPARATOR")[0] or None
    rows = []
    for number, line in enumerate(lines[start:], start + 1):
        if record := line.strip().removesuffix(ending):
            rows.append((number, record.split(separator)))
    names = [f"column {number + 1}" for number in range(len(header.every("COLUMNINFO")))]
    return _table(source, names, rows, faults)


def read_gef(data: bytes, source: str, crs: str | None) -> Borehole:
    lines = data.decode("utf-8-sig" if decodes(data, "utf-8") else "latin-1").splitlines()
    end = next((at for at, line in enumerate(lines) if line.startswith("#EOH")), 0)
    header = _GefHeader(lines[:end])
    columns = header.columns()
    if not {"1", "2", "3"} <= columns.keys():
        raise InputError(
            f"{source}: no cone test with a penetration length, cone resistance and friction. Leave it out."
        )
    faults: list[tuple[int, str]] = []
    table = _gef_table(header, lines, end + 1, source, faults)

    def readings(quantity: str, kind: Field) -> Floats:
        if quantity not in columns:
            return np.full(len(table), np.nan)
        number, unit = columns[quantity]
        own = Field("", kind.units, kind.plausible, no_value=(*kind.no_value, header.void(number)))
        return read_column(table, f"column {int(number)}", own, unit, faults)

    depth_m = np.abs(readings("11" if "11" in columns else "1", _LENGTH))  # some count downward from 0
    qc_mpa, fs_mpa, u2_mpa = (readings(quantity, CONE[name]) for name, quantity in _GEF_QUANTITIES.items())
    grid = crs or _GEF_GRIDS.get(header.first("XYID")[0])
    if grid is None:
        raise InputError(
            f"{source}: its XYID names no grid that we know. Set `crs` to the EPSG code of the survey's grid."
        )
    place = _lonlat(grid, header.number("XYID", 1), header.number("XYID", 2), source)
    area_ratio = header.variable("3", _NUMBER)
    predrilled_m = float(np.nan_to_num(header.variable("13", DEPTH)))
    cone = Cone(depth_m, qc_mpa, fs_mpa, u2_mpa, area_ratio, predrilled_m)
    # The water level is a height, and files that do not know it often say 0.
    water_m = header.number("ZID", 1) - (header.variable("14", _LENGTH) or NAN)
    name = ",".join(filter(None, header.first("TESTID"))) or PurePath(source).stem
    hole = sounding(name, source, place, cone, header.cells.faults + [fault for _, fault in faults])
    hole.water_depth_m = float(np.maximum(water_m, 0.0))
    return hole


def _interval_velocities(
    depth_m: Floats, time_s: Floats, offset_m: float
) -> list[tuple[float, float, float]]:
    """Return the velocities between one arrival and the next, along straight rays."""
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
    cells = Cells()
    faults = list[tuple[int, str]]()
    table = _table(source, [name.strip() for name in lines[start][1]], lines[start + 1 :], faults)

    def fact(start: str, kind: Field) -> float:
        key = next((key for key in facts if key.startswith(start)), start)
        return or_nan(cells.read(kind, facts.get(key, ""), key))

    def column(kind: Field) -> Floats:
        named = next(
            ((header, found[1]) for header in table.headers if (found := kind.named_by(header))), None
        )
        if named:
            return read_column(table, named[0], kind, named[1], faults)
        return np.full(len(table), np.nan)

    zone = re.match(r"\d{1,2}(?!\d)", facts.get("utmgridzone", ""))
    datum = re.search("27|83|84", facts.get("datum", ""))
    if not (grid := crs or (zone and datum and f"EPSG:{_UTM_CODES[datum[0]] + int(zone[0])}")):
        raise InputError(
            f"{Path(source)}: states no UTM zone and datum that we know. Set `crs` to their EPSG code."
        )
    place = _lonlat(grid, fact("utmx", _NUMBER), fact("utmy", _NUMBER), source)
    depth_m = column(DEPTH)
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
    hole.water_depth_m = abs(water_m)
    hole.velocities = velocities
    return hole
