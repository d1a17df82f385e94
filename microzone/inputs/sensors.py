"""Where a survey's sensors stood: on the earth, or within an array."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from microzone.core import crs as crs_tools
from microzone.errors import InputError, listing
from microzone.inputs import columns
from microzone.inputs.points import read_points
from microzone.inputs.tables import read_table
from microzone.inputs.text import fold_width
from microzone.project import TableSettings

Value = TypeVar("Value")
_EAST, _NORTH = (
    ("easting_m", "easting", "east_m", "east", "x_m", "x"),
    ("northing_m", "northing", "north_m", "north", "y_m", "y"),
)


class Sensor(NamedTuple):
    site: str
    easting_m: float
    northing_m: float


def _key(name: str) -> str:
    """UT.STN11 and ut_stn11 are one sensor."""
    return re.sub(r"[\W_]", "", fold_width(name).casefold())


def look_up(known: Mapping[str, Value], names: Iterable[str]) -> Value | None:
    return next((known[key] for key in map(_key, names) if key in known), None)


def read_positions(path: Path) -> dict[str, tuple[float, float]]:
    """Longitude and latitude by id."""
    points = read_points(path, TableSettings(), None)
    return {
        _key(name): (float(lon), float(lat))
        for name, lon, lat in zip(points.ids, points.easting, points.northing, strict=True)
    }


def read_array(path: Path) -> dict[str, Sensor]:
    """Each sensor's place in metres. The header may be left out; a `site` column separates arrays."""
    table = read_table(
        path, known=lambda cell: columns.is_known(cell) or cell.strip().lower() in (*_EAST, *_NORTH)
    )
    if len(table.headers) >= 3 and all(
        re.fullmatch(r"[-+−0-9.,eE]*[0-9]", cell) for cell in table.headers[1:3]
    ):
        cells = [(first, *rest) for first, rest in zip(table.headers[:3], table.columns, strict=False)]
        table = replace(
            table, headers=["id", "x", "y"], columns=list(cells), lines=[table.lines[0] - 1, *table.lines]
        )
    names = table.text(table.find("id", "sensor", "file", "station", "name", "code") or table.headers[0])
    sites = (
        table.text(header)
        if (header := table.find("site")) and table.text(header) != names
        else [path.stem] * len(table)
    )
    lon, lat = (table.find(*columns.NAMES[axis].split()) for axis in ("lon", "lat"))
    if lon and lat and not table.find(*_EAST):
        lons, lats = table.degrees(lon), table.degrees(lat)
        east, north = crs_tools.transform(
            crs_tools.LONLAT, crs_tools.local_zone(*np.nan_to_num([lons[0], lats[0]])), lons, lats
        )
    else:
        east, north = (
            table.metres(table.require(*axis, remedy="Give the columns id, x and y, in metres."))
            for axis in (_EAST, _NORTH)
        )
    keys = [_key(name) for name in names]
    if faulty := [
        name
        for name, key, total in zip(names, keys, east + north, strict=True)
        if keys.count(key) > 1 or not abs(total) < 1e8
    ]:
        raise InputError(
            f"{path}: {listing(faulty)} lack a position or are listed twice. List each sensor once; "
            "where one was moved, list it by each file's name."
        )
    return {
        key: Sensor(*place) for key, *place in zip(keys, sites, east.tolist(), north.tolist(), strict=True)
    }
