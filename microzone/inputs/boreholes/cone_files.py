"""Cone tests in files of their own: the Dutch GEF, and the USGS's text."""

import math
import re
from itertools import pairwise
from pathlib import Path, PurePath

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats, Ints
from microzone.core.boreholes import NAN, USUAL_AREA_RATIO, Borehole, Cone, Stratum
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.boreholes.log_fields import CONE, DEPTH, WATER, Cells, or_nan
from microzone.inputs.tables.choosing import Choice, with_unit
from microzone.inputs.tables.fields import Field, NumberStyle, unit_key
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import decode, decodes

_GEF_GRIDS = {"31000": "EPSG:28992", "28992": "EPSG:28992", "32000": "EPSG:31370", "31370": "EPSG:31370"}
_GEF_QUANTITIES = {"qc_mpa": "2", "fs_mpa": "3", "u2_mpa": "6"}
_UTM_CODES = {"27": 26700, "83": 26900, "84": 32600}
_NUMBER = Field("", {"-": 1}, (-1e8, 1e8))
_LENGTH = Field("", DEPTH.units, (-500, 500))
_ANY_NUMBER = Field("", {"-": 1}, (-math.inf, math.inf), no_value=())
_TRAVEL_TIME = Field("(swave)?traveltime", {"ms": 1e-3, "s": 1}, (0, 10))
_FRICTION_RATIOS_PCT = 0.03, 20
_LEAST_QC_MPA = 0.03
_FEWEST_READINGS = 3
_FEWEST_IN_A_PUSH = 5
_LEAST_OVERLAP_M = 0.5
_ROCK_HARD_MPA = 25.0
_DEEPEST_IN_ROCK_M = 5.0  # no cone is pushed further through such ground


def read_column(table: Table, header: str, kind: Field, unit: str, faults: list[tuple[int, str]]) -> Floats:
    """A cell that cannot be read is no reading, and is added to `faults` with its row."""
    values, found = table.values(header, kind, unit)
    faults += [(row, f"{header}: {table.cited(header, [row])} {error}") for row, error in found.items()]
    return values


def uncorrected(qt_mpa: Floats, u2_mpa: Floats, area_ratio: float) -> Floats:
    """Return qc from qt. Without a pore pressure, the two are the same."""
    if not 0 < area_ratio <= 1:
        area_ratio = USUAL_AREA_RATIO
    return qt_mpa - (1 - area_ratio) * np.nan_to_num(u2_mpa)


def _pushes(depth_m: Floats) -> list[Ints]:
    """Return the rows of each test, where the depth starts again over ground that was tested already."""
    rows = np.flatnonzero(np.isfinite(depth_m))
    runs: list[Ints] = np.split(rows, np.flatnonzero(np.diff(depth_m[rows]) < -_LEAST_OVERLAP_M) + 1)
    if len(runs) == 1 or min(map(len, runs)) < _FEWEST_IN_A_PUSH:  # one test, whose rows may be in any order
        return [rows]
    spans_m = sorted((depth_m[run].min(), depth_m[run].max()) for run in runs)
    if any(above[1] - below[0] > _LEAST_OVERLAP_M for above, below in pairwise(spans_m)):
        return runs
    return [rows]


def soundings(
    name: str, source: str, place: tuple[float, float], cone: Cone, faults: list[str]
) -> list[Borehole]:
    """Return a sounding for each test at one place."""
    pushes = _pushes(cone.depth_m)
    if len(pushes) == 1:
        return [sounding(name, source, place, cone, faults)]
    warn(
        f"{PurePath(source).name}: {name} has {len(pushes)} tests over the same depths."
        " Each is a sounding of its own."
    )
    return [
        sounding(f"{name} test {number}", source, place, _rows_of(cone, rows), list(faults))
        for number, rows in enumerate(pushes, 1)
    ]


def _rows_of(cone: Cone, rows: Ints) -> Cone:
    return cone._replace(
        depth_m=cone.depth_m[rows].round(
            6
        ),  # so that a converted unit moves no reading across the water table
        qc_mpa=cone.qc_mpa[rows],
        fs_mpa=cone.fs_mpa[rows],
        u2_mpa=cone.u2_mpa[rows],
    )


def sounding(name: str, source: str, place: tuple[float, float], cone: Cone, faults: list[str]) -> Borehole:
    order = np.argsort(cone.depth_m, kind="stable")[: np.isfinite(cone.depth_m).sum()]
    cone = _rows_of(cone, order)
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
    if (
        np.percentile(cone.qc_mpa[valid], 10) > _ROCK_HARD_MPA
        and cone.depth_m[valid][-1] > _DEEPEST_IN_ROCK_M
    ):
        warn(
            f"{Path(source).name}: {name} is as hard as rock throughout, at {qc_mpa:.0f} MPa."
            " Check the unit of its qc."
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


def _gef_unit(text: str) -> str:
    """The Dutch registry explains each unit, as in "MPa (megaPascal)"."""
    return unit_key(text.partition("(")[0])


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
                    self.cells.read(kind, value, f"MEASUREMENTVAR {number}", NumberStyle(_gef_unit(unit)))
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
                found[quantity] = row[0], _gef_unit(row[1])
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
    if not {"1", "3"} <= columns.keys() or not {"2", "13"} & columns.keys():
        raise InputError(
            f"{source}: no cone test with a penetration length, cone resistance and friction. Leave it out."
        )
    faults: list[tuple[int, str]] = []
    table = _gef_table(header, lines, end + 1, source, faults)

    def readings(name: str, quantity: str, kind: Field) -> Floats:
        if quantity not in columns:
            return np.full(len(table), np.nan)
        number, unit = columns[quantity]
        choice = with_unit(table, name, kind, Choice(f"column {int(number)}", unit, "stated"))
        own = Field("", kind.units, kind.plausible, no_value=(*kind.no_value, header.void(number)))
        return read_column(table, choice.header, own, choice.unit, faults)

    depth_m = np.abs(
        readings("depth_m", "11" if "11" in columns else "1", _LENGTH)
    )  # some count downward from 0
    qc_mpa, fs_mpa, u2_mpa = (
        readings(name, quantity, CONE[name]) for name, quantity in _GEF_QUANTITIES.items()
    )
    grid = crs or _GEF_GRIDS.get(header.first("XYID")[0])
    if grid is None:
        raise InputError(
            f"{source}: its XYID names no grid that we know. Set `crs` to the EPSG code of the survey's grid."
        )
    place = _lonlat(grid, header.number("XYID", 1), header.number("XYID", 2), source)
    area_ratio = header.variable("3", _NUMBER)
    if "2" not in columns:
        qc_mpa = uncorrected(readings("qt_mpa", "13", CONE["qc_mpa"]), u2_mpa, area_ratio)
    predrilled_m = float(np.nan_to_num(header.variable("13", DEPTH)))
    cone = Cone(depth_m, qc_mpa, fs_mpa, u2_mpa, area_ratio, predrilled_m)
    # The water level is a height, and files that do not know it often say 0.
    water_m = header.number("ZID", 1) - (header.variable("14", _LENGTH) or NAN)
    name = ",".join(filter(None, header.first("TESTID"))) or PurePath(source).stem
    hole = sounding(name, source, place, cone, header.cells.faults + [fault for _, fault in faults])
    hole.water_depth_m = float(np.maximum(water_m, 0.0))
    if hole.has_water_below_its_end:
        hole.faults.append(
            f"its water level lies {water_m:g} m deep, below its end, so it may be a depth and no height"
        )
        hole.water_depth_m = NAN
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

    def column(field: str, kind: Field) -> Floats:
        named = next(
            ((header, found[1]) for header in table.headers if (found := kind.named_by(header))), None
        )
        if named:
            note_reading(source, field, *named)
            return read_column(table, named[0], kind, named[1], faults)
        return np.full(len(table), np.nan)

    zone = re.match(r"\d{1,2}(?!\d)", facts.get("utmgridzone", ""))
    datum = re.search("27|83|84", facts.get("datum", ""))
    if not (grid := crs or (zone and datum and f"EPSG:{_UTM_CODES[datum[0]] + int(zone[0])}")):
        raise InputError(
            f"{Path(source)}: states no UTM zone and datum that we know. Set `crs` to their EPSG code."
        )
    place = _lonlat(grid, fact("utmx", _NUMBER), fact("utmy", _NUMBER), source)
    depth_m = column("depth_m", DEPTH)
    qc_mpa, fs_mpa, u2_mpa = (column(field, kind) for field, kind in CONE.items())
    cone = Cone(depth_m, qc_mpa, fs_mpa, u2_mpa)
    water_m = fact("waterdepth", WATER)
    velocities = _interval_velocities(
        depth_m, column("travel_time_s", _TRAVEL_TIME), float(np.nan_to_num(fact("surfacehoriz", _LENGTH)))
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
