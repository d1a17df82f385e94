"""The user's own landmarks, such as shelters, roads and railways."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.grid import Grid
from microzone.errors import InputError, LimitError
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.gis.geometry import read_features, reproject
from microzone.inputs.tables.points import Region, read_points
from microzone.inputs.tables.table import Table
from microzone.project import FacilitySettings, LandmarkSettings, TableSettings

NAME_HEADERS = ("name", "名称", "施設名", "施設・場所名", "label", "title")
_MARGIN = 0.3  # of the map's longer side


class Landmarks(NamedTuple):
    title: str
    shapes: np.ndarray  # single points, lines and polygons, in the grid's CRS
    names: list[str]
    notes: list[str]


def shapes_and_table(
    path: object, settings: TableSettings, grid: Grid, most_rows: int
) -> tuple[np.ndarray, Table]:
    """Return any layer, or a table of points, in the grid's CRS."""
    if suffix_of(path) in TABLE_SUFFIXES if isinstance(path, Path) else not hasattr(path, "crs"):
        points = read_points(path, settings, Region(grid.crs, grid.bounds), most_rows)
        shapes = shapely.points(points.easting, points.northing)
        shapes[np.isnan(points.easting)] = None
        return shapes, points.table
    features = read_features(path, settings, "", most_rows)
    shapes = reproject(features.geometries, features.crs, grid.crs).copy()
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    return shapes, features.table


def named_shapes(
    settings: LandmarkSettings | FacilitySettings, grid: Grid, name_headers: tuple[str, ...]
) -> tuple[np.ndarray, Table, str | None]:
    """Return a layer's shapes and table, and the header of its names, if it has any."""
    own = TableSettings(
        layer=settings.layer, crs=settings.crs, encoding=settings.encoding, columns=settings.columns
    )
    shapes, table = shapes_and_table(settings.path, own, grid, limits.STATIONS)
    if settings.name_column:
        return shapes, table, table.require(settings.name_column, remedy="Correct `name_column`.")
    return shapes, table, table.find(*name_headers)


def read_landmarks(settings: LandmarkSettings, grid: Grid) -> Landmarks:
    shapes, table, header = named_shapes(settings, grid, NAME_HEADERS)
    frame = crs_tools.padded(grid.bounds, _MARGIN * max(grid.rows, grid.columns) * grid.cell_size_m)
    near = shapely.intersection(shapely.make_valid(shapes), shapely.box(*frame))
    parts, rows = shapely.get_parts(near, return_index=True)
    parts, inner = shapely.get_parts(shapely.simplify(parts, grid.cell_size_m / 10), return_index=True)
    parts, rows = parts[~shapely.is_empty(parts)], rows[inner][~shapely.is_empty(parts)]
    if not len(parts):
        raise InputError(
            f"{table.source}: none of its features is near the map,"
            f" which covers {crs_tools.describe_extent(grid.crs, grid.bounds)}. Check the file and its CRS."
        )
    if (points := shapely.get_num_coordinates(parts).sum()) > limits.LANDMARK_POINTS:
        raise LimitError(
            f"{table.source}: its {points:,} points and corners near the map are over the limit"
            f" of {limits.LANDMARK_POINTS:,}, and would hide it. Keep only the main features."
        )
    names = np.array(table.text(header) if header else [""] * len(table), dtype=object)[rows].tolist()
    named = f"name from {header!r}" if header else "no names"
    notes = [*table.notes, f"{len(set(rows))} are near the map; {named}"]
    return Landmarks(settings.name or Path(table.name).stem, parts, names, notes)
