"""Where a survey's sensors stood: on the earth, or within an array."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from microzone.core import crs as crs_tools
from microzone.errors import InputError, listing
from microzone.inputs.sources import Source, name_of
from microzone.inputs.tables import columns
from microzone.inputs.tables.points import read_points
from microzone.inputs.tables.table import read_table
from microzone.inputs.tables.text import fold_width
from microzone.inputs.waveforms.trace import are_apart
from microzone.project import TableSettings

Value = TypeVar("Value")
_EAST = "easting_m", "easting", "east_m", "east", "x_m", "x"
_NORTH = "northing_m", "northing", "north_m", "north", "y_m", "y"


class Sensor(NamedTuple):
    site: str
    easting_m: float
    northing_m: float


def _key(name: str) -> str:
    """UT.STN11 and ut_stn11 are one sensor, but L1-11 and L11-1 are two."""
    return re.sub(
        r"[\W_]+", "-", re.sub(r"(?<![0-9\W_])[\W_]+|[\W_]+(?![0-9\W_])", "", fold_width(name).casefold())
    )


class Directory(Generic[Value]):
    """Values by id. Case and separators are overlooked, unless they alone tell two ids apart."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = values
        self._spellings: dict[str, list[str]] = {}
        for name in values:
            self._spellings.setdefault(_key(name), []).append(name)

    def find(self, names: Iterable[str]) -> tuple[str, Value] | None:
        """Return the id and value of the first of the names that is listed."""
        for name in names:
            if name in self._values:
                found = [name]
            else:
                found = self._spellings.get(_key(name), [])
            if len(found) == 1:
                return found[0], self._values[found[0]]
        return None


def read_positions(source: Source) -> Directory[tuple[float, float]]:
    """Return longitude and latitude by id."""
    try:
        points = read_points(source, TableSettings(), None)
    except InputError as error:
        if not re.search("`crs`|`layer`|`sheet`|`encoding`|columns =", str(error)):
            raise
        # Its remedy names a setting that a table of positions does not have.
        cause = re.split(r"\. [A-Z]|set `", str(error))[0].rstrip(": ")
        raise InputError(
            f"{cause}. Give one table of id, lon and lat in degrees, or one point layer that has a CRS."
        ) from error
    places: dict[str, tuple[float, float]] = {}
    for name, lon, lat in zip(points.ids, points.easting.tolist(), points.northing.tolist(), strict=True):
        if not np.isnan(lon) and are_apart(places.setdefault(name, (lon, lat)), (lon, lat)):
            raise InputError(
                f"{name_of(source)}: {name} is listed at two places."
                " List each id once; where a logger was moved, list it by each file's name."
            )
    return Directory(places)


def read_array(source: Source) -> Directory[Sensor]:
    """Return each sensor's place in metres. The header may be left out; a `site` column separates arrays."""
    table = read_table(
        source, known=lambda cell: columns.is_known(cell) or cell.strip().lower() in (*_EAST, *_NORTH)
    )
    if len(table.headers) >= 3 and all(
        re.fullmatch(r"[-+−0-9.,eE]*[0-9]", cell) for cell in table.headers[1:3]
    ):
        cells = [(first, *rest) for first, rest in zip(table.headers[:3], table.columns, strict=False)]
        table = replace(
            table, headers=["id", "x", "y"], columns=list(cells), lines=[table.lines[0] - 1, *table.lines]
        )
    names = table.text(table.find("id", "sensor", "file", "station", "name", "code") or table.headers[0])
    sites = [source.stem if isinstance(source, Path) else "1"] * len(table)
    if (header := table.find("site")) and table.text(header) != names:
        sites = table.text(header)
    lon, lat = (table.find(*columns.NAMES[axis].split()) for axis in ("lon", "lat"))
    if lon and lat and not table.find(*_EAST):
        lons = table.degrees(lon)
        lats = table.degrees(lat)
        east, north = crs_tools.transform(
            crs_tools.LONLAT, crs_tools.local_zone(*np.nan_to_num([lons[0], lats[0]])), lons, lats
        )
    else:
        east, north = (
            table.lengths(table.require(*axis, remedy="Give the columns id, x and y, in metres."))
            for axis in (_EAST, _NORTH)
        )
    if faulty := [
        name
        for name, total in zip(names, east + north, strict=True)
        if names.count(name) > 1 or not abs(total) < 1e8
    ]:
        raise InputError(
            f"{name_of(source)}: {listing(faulty)} lack a position or are listed twice. List each sensor"
            " once; "
            "where one was moved, list it by each file's name."
        )
    rows = zip(names, sites, east.tolist(), north.tolist(), strict=True)
    return Directory({row[0]: Sensor(*row[1:]) for row in rows})
