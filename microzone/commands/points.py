"""Points as the verbs take them and give them back."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.errors import listing, warn
from microzone.inputs.project_file import validated
from microzone.inputs.sources import TableLike
from microzone.inputs.tables.points import Points, Region, read_points
from microzone.project import StationSettings


def point_settings(
    points: TableLike, crs: str | None = None, columns: Mapping[str, str] | None = None
) -> StationSettings:
    """Return the settings that read the points as a table of stations is read."""
    return validated(StationSettings, {"path": points, "crs": crs, "columns": columns or {}}, "points")


def place_on(grid: Grid, settings: StationSettings) -> Points:
    return read_points(settings.path, settings, Region(grid.crs, grid.bounds))


def with_geometry(table: pd.DataFrame) -> geopandas.GeoDataFrame:
    """Add a point for each row's `lon` and `lat`. A row without them has no geometry."""
    lon, lat = table.reindex(columns=["lon", "lat"]).to_numpy(dtype=float, na_value=np.nan).T
    geometry = geopandas.points_from_xy(lon, lat, crs=crs_tools.LONLAT)
    geometry[np.isnan(lon + lat)] = None
    return geopandas.GeoDataFrame(table, geometry=geometry)


def values_at_points(
    points: Points, grid: Grid, values: dict[str, Any], given: Any
) -> geopandas.GeoDataFrame:
    """Return each point's id, position and values, with the index and geometry of a given frame."""
    unmapped = [name for name, found in zip(points.ids, values["class"], strict=True) if found is None]
    if unmapped:
        warn(f"{len(unmapped)} points are outside the mapped area and have no values: {listing(unmapped)}.")
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, points.easting, points.northing)
    table = pd.DataFrame({"id": points.ids, "lon": lon.round(8), "lat": lat.round(8), **values})
    if isinstance(given, Path):
        return with_geometry(table)
    table.index = given.index
    if getattr(given, "crs", None) is None:
        return with_geometry(table)
    return geopandas.GeoDataFrame(table, geometry=given.geometry.array.copy())


def as_records(points: geopandas.GeoDataFrame) -> list[dict[str, Any]]:
    """Return the rows without their geometry, as a CSV file holds them."""
    return points.drop(columns="geometry").to_dict("records")
