"""Boring logs in tables: a row for each stratum, sample or test, in one table or in several."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, Borehole, Cone, Stratum
from microzone.errors import InputError, listing, warn
from microzone.inputs import columns
from microzone.inputs.boreholes.cone_files import read_column, sounding
from microzone.inputs.boreholes.log_fields import (
    CONE,
    FIELDS,
    TESTS,
    Cells,
    or_nan,
    or_unread,
    strata_from_bases,
    water_depth_m,
)
from microzone.inputs.boreholes.table_columns import POSITIONS, LogColumns
from microzone.inputs.points import table_positions
from microzone.inputs.tables import Table
from microzone.project import BoreholeSettings, TableSettings

_LONGEST_SAMPLE_M, _WIDEST_GAP_M = 0.8, 3.1
_SAME_PLACE_DEG, _OVERLAP_M = 2e-4, 0.011


class Row(NamedTuple):
    where: str
    values: dict[str, float | None]  # by field: NaN for no value, None for a cell that could not be read
    soil: str | None  # None in a table without soils

    def get(self, name: str) -> float:
        return or_nan(self.values.get(name, NAN))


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

    @property
    def has_soils(self) -> bool:
        return self.cone is not None or any(row.soil is not None for row in self.rows)


def _positions(table: Table, settings: BoreholeSettings) -> np.ndarray:
    """Each row's lon and lat. A cell that is no position costs only its own row."""
    mapping = {key: name for key, name in settings.columns.items() if key in POSITIONS and table.find(name)}
    in_degrees = "easting" not in mapping and ("lon" in mapping or table.find(*columns.NAMES["lon"].split()))
    is_plane = settings.crs and not crs_tools.is_geographic(crs_tools.parse_crs(settings.crs, table.source))
    own = TableSettings(crs=None if in_degrees and is_plane else settings.crs, columns=mapping)
    east, north, crs = table_positions(table, own, None, lenient=True)
    if crs_tools.x_is_northing(crs) and not mapping and table.find("x", "x座標") in table.used:
        raise InputError(
            f"{table.source}: in this CRS, surveyors call the northing X. Name the columns easting and"
            " northing."
        )
    lon, lat = crs_tools.transform(crs, crs_tools.LONLAT, east, north)
    return np.column_stack([crs_tools.wrapped(lon), lat])


def _warn_of_doubts(table: Table, parts: list[Part]) -> None:
    rows = [row for part in parts for row in part.rows]
    if negative := [part.id for part in parts if any(row.get("water_depth_m") < 0 for row in part.rows)]:
        warn(
            f"{table.name}: a negative water depth is taken as below the ground, in {listing(negative)}. If"
            " the water stands above the ground (artesian), write 0."
        )
    fines = [value for row in rows if (value := row.get("fines_pct")) > 0]
    if fines and max(fines) < 1:
        warn(f"{table.name}: every fines content is under 1%. If they are fractions, multiply them by 100.")
    if unused := [header for header in table.headers if header and header not in table.used]:
        warn(f"{table.name}: the columns {listing(unused, 20)} are unused.")


def _cone_parts(found: LogColumns, places: np.ndarray, name: str) -> list[Part]:
    """Whole columns at once, since soundings have thousands of rows."""
    table, habits, faults = found.table, found.habits(), list[tuple[int, str]]()
    if missing := [key for key in ("depth_m", "fs_mpa") if key not in found.headers]:
        raise InputError(
            f"{table.source}: a cone test needs the column {listing(missing)}. Add it, or name it in"
            " `columns`."
        )
    values = {
        key: read_column(table, found.headers[key], kind, habits[key].unit, faults)
        if key in habits
        else np.full(len(table), np.nan)
        for key, kind in (FIELDS | CONE).items()
        if key in (*CONE, "depth_m", "water_depth_m", "vs_mps")
    }
    ids = (
        [one or name for one in table.filled_down(found.headers["id"])]
        if "id" in found.headers
        else [name] * len(table)
    )
    names, numbers = np.unique(ids, return_inverse=True)
    parts = [Part(one, table.source) for one in names.tolist()]
    for row, fault in faults:
        parts[numbers[row]].faults.append(fault)
    for part, rows in zip(
        parts, np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1]), strict=True
    ):
        depth_m, water_m, vs_mps = (values[key][rows] for key in ("depth_m", "water_depth_m", "vs_mps"))
        part.places = list(map(tuple, np.unique(places[rows][np.isfinite(places[rows]).all(axis=1)], axis=0)))
        part.cone = Cone(depth_m, *(values[key][rows] for key in CONE))  # type: ignore[arg-type]
        others = [{"water_depth_m": level_m} for level_m in np.unique(water_m).tolist()]
        others += [{"depth_m": depth_m[at], "vs_mps": vs_mps[at]} for at in np.flatnonzero(vs_mps > 0)]
        part.rows = [
            Row(f"{table.source}, row {table.lines[rows[0]]}, sounding {part.id}", one, None)
            for one in others
        ]
    _warn_of_doubts(table, parts)
    return parts


def read_parts(found: LogColumns, settings: BoreholeSettings, name: str) -> list[Part]:
    """An empty id continues the hole above; the first is called `name`."""
    table, habits = found.table, found.habits()
    has_position = found.has_position or any(table.find(settings.columns.get(key, "\0")) for key in POSITIONS)
    places = _positions(table, settings) if has_position else np.full((len(table), 2), np.nan)
    if "qc_mpa" in found.headers:
        return _cone_parts(found, places, name)
    texts, parts = {key: table.text(header) for key, header in found.headers.items()}, dict[str, Part]()
    for row, line in enumerate(table.lines):
        name = texts["id"][row] or name if "id" in texts else name
        part, cells = parts.setdefault(name, Part(name, table.source)), Cells(refuses_implausible=True)
        part.places += [tuple(places[row])] if np.isfinite(places[row]).all() else []
        try:
            values = {
                key: cells.read(FIELDS[key], texts[key][row], f"row {line}, {key}", own)
                for key, own in habits.items()
                if key in FIELDS
            }
        except InputError as error:
            part.error = InputError(f"{table.source}, hole {name}, {error}")
            continue
        part.rows.append(
            Row(
                f"{table.source}, row {line}, hole {name}",
                values,
                texts["soil"][row] if "soil" in texts else None,
            )
        )
        part.faults += cells.faults
    _warn_of_doubts(table, list(parts.values()))
    return list(parts.values())


def _around_samples(samples: list[Stratum]) -> list[Stratum]:
    """Each sample stands for the ground halfway to the next, unless that is far."""
    gaps_m = [below.top_m - above.bottom_m for above, below in pairwise(samples)]
    halves_m = [min(gap_m, _WIDEST_GAP_M) / 2 for gap_m in gaps_m]
    usual_m = float(np.median(halves_m)) if halves_m else _LONGEST_SAMPLE_M / 2
    first_m = samples[0].top_m if samples[0].top_m <= _WIDEST_GAP_M else usual_m
    return [
        Stratum(one.top_m - up_m, one.bottom_m + down_m, one.soil)
        for one, up_m, down_m in zip(samples, [first_m, *halves_m], [*halves_m, usual_m], strict=True)
    ]


def _strata(rows: list[Row]) -> list[Stratum]:
    rows = [row for row in rows if row.soil or any(value == value for value in row.values.values())]
    if not any(row.get("top_m") >= 0 or row.get("bottom_m") > 0 for row in rows):
        at_m = {row.get("depth_m"): row.soil or "" for row in rows if row.get("depth_m") >= 0}
        return (
            _around_samples([Stratum(depth_m, depth_m, at_m[depth_m]) for depth_m in sorted(at_m)])
            if at_m
            else []
        )
    if "bottom_m" not in rows[0].values:  # each ends where the next starts, and the last is a sample
        at_m = {row.get("top_m"): row.soil or "" for row in rows if row.get("top_m") >= 0}
        ends_m = [*sorted(at_m), max(at_m) + _LONGEST_SAMPLE_M / 2]
        return [Stratum(top_m, bottom_m, at_m[top_m]) for top_m, bottom_m in pairwise(ends_m)]
    if not any(row.get("top_m") > 0 for row in rows):
        return strata_from_bases((row.values["bottom_m"], row.soil or "") for row in rows)
    strata: list[Stratum] = []
    readable = (row for row in rows if row.values["bottom_m"] is not None and row.values["top_m"] is not None)
    for row in sorted(readable, key=lambda row: row.get("bottom_m")):
        above_m = strata[-1].bottom_m if strata else 0.0
        if strata and (row.get("bottom_m"), row.soil) == strata[-1][1:]:  # another test in the same stratum
            continue
        stratum = Stratum(
            above_m if math.isnan(row.get("top_m")) else row.get("top_m"), row.get("bottom_m"), row.soil or ""
        )
        if not above_m - _OVERLAP_M <= stratum.top_m < stratum.bottom_m:
            raise InputError(
                f"{row.where}: its depths are missing, or overlap another row's. Give depths below the"
                " surface."
            )
        strata.append(stratum)
    are_apart = any(below.top_m - above.bottom_m > _OVERLAP_M for above, below in pairwise(strata))
    are_samples = strata and np.median([one.bottom_m - one.top_m for one in strata]) <= _LONGEST_SAMPLE_M
    return _around_samples(strata) if are_apart and are_samples else strata


def _span_m(row: Row, strata: list[Stratum]) -> tuple[float, float, float]:
    """A row's top and bottom, and the depth of its tests."""
    top_m, bottom_m, depth_m = (row.get(name) for name in ("top_m", "bottom_m", "depth_m"))
    if math.isnan(top_m):
        top_m = next((one.top_m for one in strata if one.bottom_m == bottom_m), bottom_m)
    if math.isnan(bottom_m):
        bottom_m = top_m + _LONGEST_SAMPLE_M / 2
    depth_m = (top_m + bottom_m) / 2 if math.isnan(depth_m) else depth_m
    if math.isnan(top_m) or bottom_m - top_m <= _LONGEST_SAMPLE_M:
        around = (one[:2] for one in strata if row.soil is not None and one.top_m <= depth_m <= one.bottom_m)
        top_m, bottom_m = next(around, (top_m, bottom_m))
    return top_m, bottom_m, depth_m


def _cone_velocities(rows: list[Row]) -> list[tuple[float, float, float]]:
    """One that has only a depth holds halfway to the next."""
    rows = [row for row in rows if row.get("vs_mps") > 0]
    at_m = {row.get("depth_m"): row.get("vs_mps") for row in rows if row.get("depth_m") >= 0}
    spans = _around_samples([Stratum(depth_m, depth_m, "") for depth_m in sorted(at_m)]) if at_m else []
    layers = [
        (row.get("top_m"), row.get("bottom_m"), row.get("vs_mps")) for row in rows if row.get("bottom_m") > 0
    ]
    return layers + [
        (span.top_m, span.bottom_m, at_m[depth_m]) for span, depth_m in zip(spans, sorted(at_m), strict=True)
    ]


def hole_of(parts: list[Part]) -> Borehole:
    """From the tables that speak of one hole. The first has its soils."""
    main, places = parts[0], [place for part in parts for place in part.places]
    if error := next((part.error for part in parts if part.error), None):
        raise error
    if not places or np.ptp(places, axis=0).max() > _SAME_PLACE_DEG:
        raise InputError(
            f"{main.rows[0].where}: has no position, or several. Give each hole one position and its own id."
        )
    faults = [fault for part in parts for fault in part.faults]
    rows = [row for part in parts for row in part.rows]
    levels_m = [
        level_m and abs(level_m) for level_m in (row.values.get("water_depth_m", NAN) for row in rows)
    ]
    if main.cone:
        hole = sounding(main.id, main.source, (float(places[0][0]), float(places[0][1])), main.cone, faults)
        hole.water_depth_m, hole.velocities = water_depth_m(levels_m, (), 0), _cone_velocities(rows)
        return hole
    if not (strata := _strata(main.rows)):
        raise InputError(f"{main.rows[0].where}: no row has a depth. {listing(faults, 2)}")
    hole = Borehole(main.id, main.source, float(places[0][0]), float(places[0][1]), strata, faults=faults)
    gaps = [
        (above, below)
        for above, below in pairwise([Stratum(0, 0, ""), *strata])
        if below.top_m - above.bottom_m > 0.3
    ]
    faults += [
        f"no row describes the ground from {above.bottom_m:g} to {below.top_m:g} m" for above, below in gaps
    ]
    hole.water_depth_m = water_depth_m(levels_m, (), strata[-1].bottom_m)
    for row in rows:
        top_m, bottom_m, depth_m = _span_m(row, strata)
        for name in TESTS.keys() & row.values.keys():
            hole.add(name, depth_m, or_unread(row.values[name]))
        if row.get("vs_mps") > 0 and not bottom_m > top_m:
            faults.append(f"{Path(row.where).name}: a velocity needs its layer's top and bottom")
        hole.velocities.append((top_m, bottom_m, row.get("vs_mps")))
    return hole
