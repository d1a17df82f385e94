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
    points: TableLike,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    plain: bool | None = None,
) -> StationSettings:
    """Return the settings that read the points as a table of stations is read."""
    if plain and isinstance(points, pd.DataFrame):  # release 1.2 took no id from an index
        points = points.reset_index(drop=True)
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


def as_asked(points: geopandas.GeoDataFrame, plain: bool | None) -> pd.DataFrame:
    """Return the table of release 1.2 if it is asked for, and warn where the two differ in silence."""
    if plain:
        return pd.DataFrame(points.drop(columns="geometry")).reset_index(drop=True)
    is_renumbered = not points.index.equals(pd.RangeIndex(len(points)))
    if plain is None and is_renumbered and pd.api.types.is_integer_dtype(points.index):
        warn(
            "The result keeps the index of your points, which is not 0, 1, 2 and so on. Release 1.2 numbered"
            " its rows afresh, so a program for it may join values to the wrong points."
            " Give plain=True for that table, or plain=False to keep the index."
        )
    return points
