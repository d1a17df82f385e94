"""The one reader of vector layers: polygons, boundaries, districts and points."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.grid import Grid
from microzone.errors import InputError, warn
from microzone.inputs.gis.layer_files import read_frame
from microzone.inputs.sources import Source, name_of
from microzone.inputs.tables.table import Table, frame_table
from microzone.project import LayerSettings

_POLYGON = 3
_MULTIPOLYGON = 6


@dataclass
class Features:
    """Flat geometries (None where a row has none) with their attributes."""

    geometries: np.ndarray
    table: Table
    crs: str


def _frame_of(
    source: Source, given: LayerSettings | None, kind: str, most_rows: int
) -> tuple[Any, list[str]]:
    if not isinstance(source, Path):
        return source, []
    try:
        return read_frame(source, given or LayerSettings(), kind, most_rows)
    except InputError as error:
        if given or "set `layer`" not in str(error):
            raise
        raise InputError(
            f"{source}: holds several layers. Export the one to use as a file of its own."
        ) from error


def _crs_of(frame: Any, name: str, given: LayerSettings | None) -> str:
    stated = given.crs if given else None
    if stated is None and (frame.crs is None or "undefined" in frame.crs.name.lower()):
        if given:
            remedy = "Set `crs` to the EPSG code that its maker used, or assign"
        else:
            remedy = "Assign"
        raise InputError(f"{name}: has no CRS. {remedy} one in a GIS.")
    crs = crs_tools.parse_crs(stated or frame.crs, name)
    if stated and frame.crs and not crs_tools.same_crs(crs, frame.crs.to_wkt()):
        warn(
            f"{Path(name).name}:"
            f" read as {crs_tools.crs_name(crs)} as `crs` says, not as its own {frame.crs.name}."
        )
    return crs


def _check_degrees(geometries: np.ndarray, name: str, given: LayerSettings | None) -> None:
    west, south, east, north = shapely.total_bounds(geometries)
    largest_x = max(-west, east)
    largest_y = max(-south, north)
    if not (largest_y > 90 or largest_x > 360):
        return
    if largest_x <= 90 and largest_y <= 360:
        remedy = "They fit in the other order; swap them."
    elif given:
        remedy = "Set `crs` to the CRS that they are in."
    else:
        remedy = "Assign the CRS that they are in, in a GIS."
    raise InputError(
        f"{name}: its coordinates ({west:g}, {south:g}) to ({east:g},"
        f" {north:g}) are not longitude and latitude. {remedy}"
    )


def read_features(
    source: Source, given: LayerSettings | None, kind: str, most_rows: int = limits.TABLE_ROWS
) -> Features:
    """Read a file or GeoDataFrame. `kind`, "Polygon" or "Point", picks among several layers.

    `given` is None where the user has no place for settings, so that no message asks for one.
    """
    name = name_of(source)
    frame, notes = _frame_of(source, given, kind, most_rows)
    if getattr(frame, "active_geometry_name", None) is None or frame.empty:
        raise InputError(f"{name}: holds no geometry. Give a layer of {kind.lower()}s.")
    crs = _crs_of(frame, name, given)
    geometries = np.asarray(frame.geometry.array)
    if crs_tools.is_geographic(crs):
        _check_degrees(geometries, name, given)
    table = frame_table(frame, name)
    table.notes += [*notes, f"{len(table)} features in {crs_tools.crs_name(crs)}"]
    return Features(geometries, table, crs)


def _in_one_piece(shapes: np.ndarray) -> np.ndarray:
    """Return longitudes that run on across 180° or 0°, however the file split them."""
    points = shapely.get_coordinates(shapes)
    lon = crs_tools.in_one_piece(points[:, 0])
    if np.array_equal(lon, points[:, 0]):
        return shapes
    west, _, east, _ = shapely.bounds(shapely.get_parts(shapes)).T
    if (east - west >= 360).any():  # one that circles the earth
        return shapes
    return shapely.set_coordinates(shapes.copy(), np.column_stack([lon, points[:, 1]]))


def read_polygons(source: Any, settings: LayerSettings | None) -> Features:
    """Return the layer's polygons, repaired; rows without one are dropped and reported."""
    features = read_features(source, settings, "Polygon")
    shapes = features.geometries.copy()
    name = features.table.name
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    invalid = broken
    if crs_tools.is_geographic(features.crs) and (joined := _in_one_piece(shapes)) is not shapes:
        # The halves of a split polygon now share an edge, which is no fault of the file's.
        shapes = joined
        invalid = ~shapely.is_valid(joined) & ~shapely.is_missing(joined)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    if (broken := broken & invalid).any():
        warn(
            f"{name}: {broken.sum()} invalid polygons, such as bow-ties, were repaired with their area kept.",
            minor="repaired polygons",
        )
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (_POLYGON, _MULTIPOLYGON, -1))):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.union_all(parts[shapely.area(parts) > 0])
    kept = np.flatnonzero(shapely.area(shapes) > 0)
    if not kept.size:
        raise InputError(f"{features.table.source}: holds no polygons. Give a polygon layer.")
    if kept.size == len(shapes):
        return Features(shapes, features.table, features.crs)
    warn(f"{name}: {len(shapes) - kept.size} features have no polygon and were left out.")
    return Features(shapes[kept], features.table.select(kept), features.crs)


def reproject(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    """Return shapes in another CRS.

    Long edges are divided first, since a straight line does not stay straight.
    """
    if crs_tools.same_crs(source, target):
        return shapes
    dense = shapely.segmentize(shapes, 0.01 if crs_tools.is_geographic(source) else 1000)
    return shapely.transform(dense, lambda xy: np.column_stack(crs_tools.transform(source, target, *xy.T)))


def shapes_on_map(features: Features, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Return the shapes in the map's CRS, and the rows that touch the map. It is an error if none does."""
    shapes = shapely.make_valid(reproject(features.geometries, features.crs, grid.crs))
    touching = np.flatnonzero(shapely.intersects(shapes, shapely.box(*grid.bounds)))
    if not touching.size:
        theirs = crs_tools.describe_extent(features.crs, tuple(shapely.total_bounds(features.geometries)))
        raise InputError(
            f"{features.table.source} covers {theirs},"
            f" but the map {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " They do not overlap: check the file and its CRS."
        )
    return shapes, touching
