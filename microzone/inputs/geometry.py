"""The one reader of vector layers: polygons, boundaries, districts and points."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.errors import InputError, warn
from microzone.inputs.layer_files import read_frame
from microzone.inputs.tables import Table, frame_table
from microzone.project import LayerSettings

_POLYGON, _MULTIPOLYGON = 3, 6


@dataclass
class Features:
    """Flat geometries (None where a row has none) with their attributes."""

    geometries: np.ndarray
    table: Table
    crs: str


def read_features(
    source: Any, given: LayerSettings | None, kind: str, most_rows: int = limits.TABLE_ROWS
) -> Features:
    """Read a file or GeoDataFrame. `kind`, "Polygon" or "Point", picks among several layers.

    `given` is None where the user has no place for settings, so that no message asks for one.
    """
    settings = given or LayerSettings()
    name = str(source) if isinstance(source, Path) else "the data frame"
    try:
        frame, notes = (
            read_frame(source, settings, kind, most_rows) if isinstance(source, Path) else (source, [])
        )
    except InputError as error:
        if given or "set `layer`" not in str(error):
            raise
        raise InputError(
            f"{name}: holds several layers. Export the one to use as a file of its own."
        ) from error
    if getattr(frame, "active_geometry_name", None) is None or frame.empty:
        raise InputError(f"{name}: holds no geometry. Give a layer of {kind.lower()}s.")
    if settings.crs is None and (frame.crs is None or "undefined" in frame.crs.name.lower()):
        remedy = "Set `crs` to the EPSG code that its maker used, or assign" if given else "Assign"
        raise InputError(f"{name}: has no CRS. {remedy} one in a GIS.")
    crs = crs_tools.parse_crs(settings.crs or frame.crs, name)
    if settings.crs and frame.crs and not crs_tools.same_crs(crs, frame.crs.to_wkt()):
        warn(
            f"{Path(name).name}: read as {crs_tools.crs_name(crs)} as `crs` says, not as its own"
            f" {frame.crs.name}."
        )
    geometries = np.asarray(frame.geometry.array)
    west, south, east, north = shapely.total_bounds(geometries)
    if crs_tools.is_geographic(crs) and (max(-south, north) > 90 or max(-west, east) > 360):
        swapped = max(-west, east) <= 90 and max(-south, north) <= 360
        raise InputError(
            f"{name}: its coordinates ({west:g}, {south:g}) to ({east:g}, {north:g}) are not longitude and"
            " latitude. "
            + (
                "They fit in the other order; swap them."
                if swapped
                else "Set `crs` to the CRS that they are in."
                if given
                else "Assign the CRS that they are in, in a GIS."
            )
        )
    table = frame_table(frame, name)
    table.notes += [*notes, f"{len(table)} features in {crs_tools.crs_name(crs)}"]
    return Features(geometries, table, crs)


def _in_one_piece(shapes: np.ndarray) -> np.ndarray:
    """Longitudes that run on across 180° or 0°, however the file split them."""
    points = shapely.get_coordinates(shapes)
    lon = crs_tools.in_one_piece(points[:, 0])
    if np.array_equal(lon, points[:, 0]):
        return shapes
    west, _, east, _ = shapely.bounds(shapely.get_parts(shapes)).T
    if (east - west >= 360).any():  # one that circles the earth
        return shapes
    return shapely.set_coordinates(shapes.copy(), np.column_stack([lon, points[:, 1]]))


def read_polygons(source: Any, settings: LayerSettings | None) -> Features:
    """The layer's polygons, repaired; rows without one are dropped and reported."""
    features = read_features(source, settings, "Polygon")
    shapes, name = features.geometries.copy(), features.table.name
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    invalid = broken
    if crs_tools.is_geographic(features.crs) and (joined := _in_one_piece(shapes)) is not shapes:
        # The halves of a split polygon now share an edge, which is no fault of the file's.
        shapes, invalid = joined, ~shapely.is_valid(joined) & ~shapely.is_missing(joined)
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
    """Shapes in another CRS. Long edges are divided first, since a straight line does not stay straight."""
    if crs_tools.same_crs(source, target):
        return shapes
    dense = shapely.segmentize(shapes, 0.01 if crs_tools.is_geographic(source) else 1000)
    return shapely.transform(dense, lambda xy: np.column_stack(crs_tools.transform(source, target, *xy.T)))
