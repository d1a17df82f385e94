"""Boring logs in tables: a row for each stratum, sample or test, in one table or in several."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, Borehole, Cone, Stratum
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.boreholes.cone_files import read_column, soundings, uncorrected
from microzone.inputs.boreholes.log_fields import (
    CONE,
    FIELDS,
    TESTS,
    Cells,
    or_unread,
    water_depth_m,
)
from microzone.inputs.boreholes.soil_names import joined_names
from microzone.inputs.boreholes.table_columns import DEPTHS, LOG_FIELDS, LogColumns
from microzone.inputs.boreholes.table_strata import Row, cone_velocities, span_m, strata_of
from microzone.inputs.boreholes.table_units import with_units
from microzone.inputs.boreholes.table_water import may_be_a_level, with_water_as_depth
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import POSITIONS, Choice
from microzone.inputs.tables.points import table_positions
from microzone.inputs.tables.table import Table, filled_down
from microzone.project import TableSettings

_NOTABLE_GAP_M = 0.3
_SAME_PLACE_DEG = 2e-4


@dataclass
class Part:
    """What one table says of one hole."""

    id: str
    source: str
    places: list[tuple[float, float]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    error: InputError | None = None
    cone: Cone | None = None
    water_may_be_a_level: bool = False

    @property
    def has_soils(self) -> bool:
        return self.cone is not None or any(row.soil is not None for row in self.rows)


def _positions(table: Table, crs: str | None) -> np.ndarray:
    """Return each row's lon and lat. A cell that is no position costs only its own row."""
    mapping = {key: header for key, header in table.given.items() if key in POSITIONS}
    in_degrees = "easting" not in mapping and table.find(*columns.NAMES["lon"].split())
    is_plane = crs and not crs_tools.is_geographic(crs_tools.parse_crs(crs, table.source))
    own = TableSettings(crs=None if in_degrees and is_plane else crs, columns=mapping)
    east, north, own_crs = table_positions(table, own, None, lenient=True)
    if crs_tools.x_is_northing(own_crs) and not mapping and table.find("x", "x座標") in table.used:
        raise InputError(
            f"{table.source}: in this CRS, surveyors call the northing X."
            " Name the columns easting and northing."
        )
    lon, lat = crs_tools.transform(own_crs, crs_tools.LONLAT, east, north)
    return np.column_stack([crs_tools.wrapped(lon), lat])


def _warn_of_doubts(table: Table, parts: list[Part]) -> None:
    rows = [row for part in parts for row in part.rows]
    if negative := [part.id for part in parts if any(row.get("water_depth_m") < 0 for row in part.rows)]:
        warn(
            f"{table.name}: a negative water depth is taken as below the ground, in {listing(negative)}."
            " If the water stands above the ground (artesian), write 0."
        )
    fines = [value for row in rows if (value := row.get("fines_pct")) > 0]
    if fines and max(fines) < 1:
        warn(f"{table.name}: every fines content is under 1%. If they are fractions, multiply them by 100.")
    if unused := [header for header in table.headers if header and header not in table.used]:
        warn(f"{table.name}: the columns {listing(unused, 20)} are unused.")


def _cone_parts(table: Table, chosen: dict[str, Choice], ids: list[str], places: np.ndarray) -> list[Part]:
    """Read whole columns at once, since soundings have thousands of rows."""
    if missing := [key for key in ("depth_m", "fs_mpa") if key not in chosen]:
        raise InputError(
            f"{table.source}: a cone test needs the column {listing(missing)}."
            " Add it, or name it in `columns`."
        )
    faults: list[tuple[int, str]] = []
    values = {}
    for key in ("depth_m", "water_depth_m", "vs_mps", "qt_mpa", *CONE):
        values[key] = np.full(len(table), np.nan)
        if key in chosen:
            values[key] = read_column(table, chosen[key].header, LOG_FIELDS[key], chosen[key].unit, faults)
    if "qt_mpa" in chosen:
        values["qc_mpa"] = uncorrected(values["qt_mpa"], values["u2_mpa"], NAN)

    names, numbers = np.unique(ids, return_inverse=True)
    parts = [Part(one, table.source) for one in names.tolist()]
    for row, fault in faults:
        parts[numbers[row]].faults.append(fault)
    rows_by_part = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    for part, rows in zip(parts, rows_by_part, strict=True):
        own = {key: column[rows] for key, column in values.items()}
        own_places = places[rows]
        part.places = list(map(tuple, np.unique(own_places[np.isfinite(own_places).all(axis=1)], axis=0)))
        part.cone = Cone(own["depth_m"], own["qc_mpa"], own["fs_mpa"], own["u2_mpa"])
        others = [{"water_depth_m": level_m} for level_m in np.unique(own["water_depth_m"]).tolist()]
        for at in np.flatnonzero(own["vs_mps"] > 0):
            others.append({"depth_m": own["depth_m"][at], "vs_mps": own["vs_mps"][at]})
        where = f"{table.source}, row {table.lines[rows[0]]}, sounding {part.id}"
        part.rows = [Row(where, one, None) for one in others]
    return parts


def _soils(found: LogColumns) -> list[str] | list[None]:
    """Return each row's soil, from all the columns that describe it."""
    table = found.table
    if "soil" not in found.able:
        return [None] * len(table)
    described = []
    for choice in found.able["soil"]:
        note_reading(table.source, "soil", choice.header, basis=choice.basis)
        described.append(table.text(choice.header))
    return [joined_names(names) for names in zip(*described, strict=True)]


def _log_parts(
    found: LogColumns, chosen: dict[str, Choice], ids: list[str], places: np.ndarray
) -> list[Part]:
    table = found.table
    in_feet = any(chosen[key].unit == "ft" for key in DEPTHS if key in chosen)
    styles = {
        key: table.number_style(one.header, one.unit)._replace(in_feet=in_feet) for key, one in chosen.items()
    }
    texts = {key: table.text(one.header) for key, one in chosen.items()}
    parts: dict[str, Part] = {}
    for row, (line, name, soil) in enumerate(zip(table.lines, ids, _soils(found), strict=True)):
        part = parts.setdefault(name, Part(name, table.source))
        if np.isfinite(places[row]).all():
            part.places.append(tuple(places[row]))
        cells = Cells(refuses_implausible=True)
        try:
            values = {
                key: cells.read(FIELDS[key], texts[key][row], f"row {line}, {key}", styles[key])
                for key in chosen
            }
        except InputError as error:
            part.error = InputError(f"{table.source}, hole {name}, {error}")
            continue
        part.rows.append(Row(f"{table.source}, row {line}, hole {name}", values, soil))
        part.faults += cells.faults
    return list(parts.values())


def hole_ids(table: Table, header: str) -> list[str]:
    """A list may name each hole by its file."""
    return [re.sub(r"(?i)\.(csv|txt|xlsx?|gef)$", "", one) for one in table.ids(header)]


def read_parts(found: LogColumns, crs: str | None, name: str) -> list[Part]:
    """An empty id continues the hole above; the first is called `name`."""
    table = found.table
    ids = [name] * len(table)
    if "id" in found.able:
        choice = found.able["id"][0]
        note_reading(table.source, "id", choice.header, basis=choice.basis)
        ids = [one or name for one in filled_down(hole_ids(table, choice.header))]
    places = np.full((len(table), 2), np.nan)
    if found.has_position:
        places = _positions(table, crs)
    chosen = with_water_as_depth(table, with_units(table, found.chosen()), ids)
    if found.is_cone:
        parts = _cone_parts(table, chosen, ids, places)
    else:
        parts = _log_parts(found, chosen, ids, places)
    water = chosen.get("water_depth_m")
    for part in parts:
        part.water_may_be_a_level = water is not None and may_be_a_level(water)
    _warn_of_doubts(table, parts)
    return parts


def _position(parts: list[Part]) -> tuple[float, float]:
    places = [place for part in parts for place in part.places]
    if not places:
        raise InputError(
            f"{parts[0].rows[0].where}: has no position. Add lon and lat as columns or above the header,"
            " or give a table of id, lon and lat among the files."
        )
    if np.ptp(places, axis=0).max() > _SAME_PLACE_DEG:
        raise InputError(
            f"{parts[0].rows[0].where}: has several positions. Give each hole one position and its own id."
        )
    lon, lat = places[0]
    return float(lon), float(lat)


def _set_water(hole: Borehole, parts: list[Part], rows: list[Row]) -> None:
    given_m = [row.values.get("water_depth_m", NAN) for row in rows]
    levels_m = [None if level_m is None else round(abs(level_m), 6) for level_m in given_m]
    hole.water_depth_m = water_depth_m(levels_m, (), 0)
    if hole.has_water_below_its_end and any(part.water_may_be_a_level for part in parts):
        hole.faults.append(
            f"its water at {hole.water_depth_m:g} m is below the end of the log,"
            " so it may be an elevation (name its column in `columns` as water_depth_m or water_elevation_m)"
        )
        hole.water_depth_m = NAN


def _gaps(strata: list[Stratum]) -> Iterator[str]:
    for above, below in pairwise([Stratum(0, 0, ""), *strata]):
        if below.top_m - above.bottom_m > _NOTABLE_GAP_M:
            yield f"no row describes the ground from {above.bottom_m:g} to {below.top_m:g} m"


def _add_tests(hole: Borehole, row: Row) -> None:
    top_m, bottom_m, depth_m = span_m(row, hole.strata)
    for name in TESTS.keys() & row.values.keys():
        hole.add(name, depth_m, or_unread(row.values[name]))
    if row.get("vs_mps") > 0 and not bottom_m > top_m:
        hole.faults.append(f"{Path(row.where).name}: a velocity needs its layer's top and bottom")
    hole.velocities.append((top_m, bottom_m, row.get("vs_mps")))


def holes_of(parts: list[Part]) -> list[Borehole]:
    """Join the tables that speak of one place. The first has its soils, or its cone tests."""
    for part in parts:
        if part.error:
            raise part.error
    main = parts[0]
    lon, lat = _position(parts)
    faults = [fault for part in parts for fault in part.faults]
    rows = [row for part in parts for row in part.rows]
    if main.cone:
        holes = soundings(main.id, main.source, (lon, lat), main.cone, faults)
        for hole in holes:
            _set_water(hole, parts, rows)
            hole.velocities = cone_velocities(rows)
        return holes
    strata = strata_of(main.rows)
    if not strata:
        raise InputError(f"{main.rows[0].where}: no row has a depth. {listing(faults, 2)}")
    hole = Borehole(main.id, main.source, lon, lat, strata, faults=[*faults, *_gaps(strata)])
    _set_water(hole, parts, rows)
    for row in rows:
        _add_tests(hole, row)
    return [hole]
