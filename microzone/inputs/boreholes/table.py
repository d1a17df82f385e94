"""Boring logs in tables: a row for each stratum, sample or test, in one table or in several."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, Borehole, Cone, Stratum
from microzone.errors import InputError, listing, warn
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
from microzone.inputs.tables import columns
from microzone.inputs.tables.points import table_positions
from microzone.inputs.tables.table import Table
from microzone.project import BoreholeSettings, TableSettings

_LONGEST_SAMPLE_M = 0.8
_WIDEST_GAP_M = 3.1
_NOTABLE_GAP_M = 0.3
_SAME_PLACE_DEG = 2e-4
_OVERLAP_M = 0.011


class Row(NamedTuple):
    where: str
    values: dict[str, float | None]  # by field: NaN for no value, None for a cell that could not be read
    soil: str | None  # None in a table without soils

    def get(self, name: str) -> float:
        return or_nan(self.values.get(name, NAN))

    @property
    def is_empty(self) -> bool:
        return not self.soil and all(
            value is not None and math.isnan(value) for value in self.values.values()
        )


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
    """Return each row's lon and lat. A cell that is no position costs only its own row."""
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
    """Read whole columns at once, since soundings have thousands of rows."""
    table = found.table
    number_style = found.number_style()
    faults = list[tuple[int, str]]()
    if missing := [key for key in ("depth_m", "fs_mpa") if key not in found.headers]:
        raise InputError(
            f"{table.source}: a cone test needs the column {listing(missing)}. Add it, or name it in"
            " `columns`."
        )
    values = {}
    for key in ("depth_m", "water_depth_m", "vs_mps", *CONE):
        values[key] = np.full(len(table), np.nan)
        if key in number_style:
            values[key] = read_column(
                table, found.headers[key], (FIELDS | CONE)[key], number_style[key].unit, faults
            )
    if "id" in found.headers:
        ids = [one or name for one in table.filled_down(found.headers["id"])]
    else:
        ids = [name] * len(table)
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
    table = found.table
    number_style = found.number_style()
    has_position = found.has_position or any(table.find(settings.columns.get(key, "\0")) for key in POSITIONS)
    if has_position:
        places = _positions(table, settings)
    else:
        places = np.full((len(table), 2), np.nan)
    if "qc_mpa" in found.headers:
        return _cone_parts(found, places, name)
    texts = {key: table.text(header) for key, header in found.headers.items()}
    parts = dict[str, Part]()
    for row, line in enumerate(table.lines):
        if "id" in texts:
            name = texts["id"][row] or name
        part = parts.setdefault(name, Part(name, table.source))
        cells = Cells(refuses_implausible=True)
        if np.isfinite(places[row]).all():
            part.places.append(tuple(places[row]))
        try:
            values = {
                key: cells.read(FIELDS[key], texts[key][row], f"row {line}, {key}", own)
                for key, own in number_style.items()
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
    if halves_m:
        usual_m = float(np.median(halves_m))
    else:
        usual_m = _LONGEST_SAMPLE_M / 2
    if samples[0].top_m <= _WIDEST_GAP_M:
        first_m = samples[0].top_m
    else:
        first_m = usual_m
    return [
        Stratum(one.top_m - up_m, one.bottom_m + down_m, one.soil)
        for one, up_m, down_m in zip(samples, [first_m, *halves_m], [*halves_m, usual_m], strict=True)
    ]


def _soils_by(name: str, rows: list[Row]) -> dict[float, str]:
    """Return the soil at each value of that depth column, from the top."""
    soils = {row.get(name): row.soil or "" for row in rows if row.get(name) >= 0}
    return dict(sorted(soils.items()))


def _strata_from_samples(rows: list[Row]) -> list[Stratum]:
    samples = [Stratum(depth_m, depth_m, soil) for depth_m, soil in _soils_by("depth_m", rows).items()]
    if not samples:
        return []
    return _around_samples(samples)


def _strata_from_tops(rows: list[Row]) -> list[Stratum]:
    """Each stratum ends where the next starts, and the last is a sample."""
    soils = _soils_by("top_m", rows)
    edges_m = [*soils, max(soils) + _LONGEST_SAMPLE_M / 2]
    return [Stratum(top_m, bottom_m, soils[top_m]) for top_m, bottom_m in pairwise(edges_m)]


def _strata_from_spans(rows: list[Row]) -> list[Stratum]:
    readable = [row for row in rows if None not in (row.values["top_m"], row.values["bottom_m"])]
    strata: list[Stratum] = []
    above_m = 0.0
    for row in sorted(readable, key=lambda row: row.get("bottom_m")):
        top_m = row.get("top_m")
        bottom_m = row.get("bottom_m")
        if strata and bottom_m == above_m and row.soil == strata[-1].soil:
            continue  # another test in the same stratum
        if math.isnan(top_m):
            top_m = above_m
        if not above_m - _OVERLAP_M <= top_m < bottom_m:
            raise InputError(
                f"{row.where}: its depths are missing, or overlap another row's. Give depths below the"
                " surface."
            )
        strata.append(Stratum(top_m, bottom_m, row.soil or ""))
        above_m = bottom_m
    return strata


def _are_samples(spans: list[Stratum]) -> bool:
    """Short spans with gaps between them are samples, and not strata."""
    are_apart = any(below.top_m - above.bottom_m > _OVERLAP_M for above, below in pairwise(spans))
    return are_apart and bool(np.median([span.bottom_m - span.top_m for span in spans]) <= _LONGEST_SAMPLE_M)


def _strata(rows: list[Row]) -> list[Stratum]:
    """Return the strata of a log that gives samples, tops, bottoms, or tops and bottoms."""
    rows = [row for row in rows if not row.is_empty]
    tops_m = np.array([row.get("top_m") for row in rows])
    bottoms_m = np.array([row.get("bottom_m") for row in rows])
    if not (tops_m >= 0).any() and not (bottoms_m > 0).any():
        return _strata_from_samples(rows)
    if "bottom_m" not in rows[0].values:
        return _strata_from_tops(rows)
    if not (tops_m > 0).any():
        return strata_from_bases((row.values["bottom_m"], row.soil or "") for row in rows)
    spans = _strata_from_spans(rows)
    if _are_samples(spans):
        return _around_samples(spans)
    return spans


def _span_m(row: Row, strata: list[Stratum]) -> tuple[float, float, float]:
    """Return a row's top and bottom, and the depth of its tests."""
    top_m, bottom_m, depth_m = (row.get(name) for name in ("top_m", "bottom_m", "depth_m"))
    if math.isnan(top_m):
        top_m = next((one.top_m for one in strata if one.bottom_m == bottom_m), bottom_m)
    if math.isnan(bottom_m):
        bottom_m = top_m + _LONGEST_SAMPLE_M / 2
    if math.isnan(depth_m):
        depth_m = (top_m + bottom_m) / 2
    if math.isnan(top_m) or bottom_m - top_m <= _LONGEST_SAMPLE_M:
        around = (one[:2] for one in strata if row.soil is not None and one.top_m <= depth_m <= one.bottom_m)
        top_m, bottom_m = next(around, (top_m, bottom_m))
    return top_m, bottom_m, depth_m


def _cone_velocities(rows: list[Row]) -> list[tuple[float, float, float]]:
    """Return the velocities with their tops and bottoms.

    One that has only a depth holds halfway to the next.
    """
    rows = [row for row in rows if row.get("vs_mps") > 0]
    at_m = {row.get("depth_m"): row.get("vs_mps") for row in rows if row.get("depth_m") >= 0}
    if at_m:
        spans = _around_samples([Stratum(depth_m, depth_m, "") for depth_m in sorted(at_m)])
    else:
        spans = []
    layers = [
        (row.get("top_m"), row.get("bottom_m"), row.get("vs_mps")) for row in rows if row.get("bottom_m") > 0
    ]
    return layers + [
        (span.top_m, span.bottom_m, at_m[depth_m]) for span, depth_m in zip(spans, sorted(at_m), strict=True)
    ]


def _position(parts: list[Part]) -> tuple[float, float]:
    places = [place for part in parts for place in part.places]
    if not places or np.ptp(places, axis=0).max() > _SAME_PLACE_DEG:
        raise InputError(
            f"{parts[0].rows[0].where}: has no position, or several. Give each hole one position and its own"
            " id."
        )
    lon, lat = places[0]
    return float(lon), float(lat)


def _water_levels_m(rows: list[Row]) -> list[float | None]:
    levels_m = [row.values.get("water_depth_m", NAN) for row in rows]
    return [None if level_m is None else abs(level_m) for level_m in levels_m]


def _gaps(strata: list[Stratum]) -> Iterator[str]:
    for above, below in pairwise([Stratum(0, 0, ""), *strata]):
        if below.top_m - above.bottom_m > _NOTABLE_GAP_M:
            yield f"no row describes the ground from {above.bottom_m:g} to {below.top_m:g} m"


def _add_tests(hole: Borehole, row: Row) -> None:
    top_m, bottom_m, depth_m = _span_m(row, hole.strata)
    for name in TESTS.keys() & row.values.keys():
        hole.add(name, depth_m, or_unread(row.values[name]))
    if row.get("vs_mps") > 0 and not bottom_m > top_m:
        hole.faults.append(f"{Path(row.where).name}: a velocity needs its layer's top and bottom")
    hole.velocities.append((top_m, bottom_m, row.get("vs_mps")))


def hole_of(parts: list[Part]) -> Borehole:
    """Join the tables that speak of one hole. The first has its soils."""
    for part in parts:
        if part.error:
            raise part.error
    main = parts[0]
    lon, lat = _position(parts)
    faults = [fault for part in parts for fault in part.faults]
    rows = [row for part in parts for row in part.rows]
    if main.cone:
        hole = sounding(main.id, main.source, (lon, lat), main.cone, faults)
        hole.water_depth_m = water_depth_m(_water_levels_m(rows), (), 0)
        hole.velocities = _cone_velocities(rows)
        return hole
    strata = _strata(main.rows)
    if not strata:
        raise InputError(f"{main.rows[0].where}: no row has a depth. {listing(faults, 2)}")
    hole = Borehole(main.id, main.source, lon, lat, strata, faults=[*faults, *_gaps(strata)])
    hole.water_depth_m = water_depth_m(_water_levels_m(rows), (), strata[-1].bottom_m)
    for row in rows:
        _add_tests(hole, row)
    return hole
