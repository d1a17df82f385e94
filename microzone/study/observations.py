"""An event's observations beside its map."""

from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.measures import INTENSITY
from microzone.core.rasters import Rasters, values_at
from microzone.core.stations import Places
from microzone.errors import listing, warn
from microzone.interpolation.outliers import left_out_errors
from microzone.shaking.conditioning import observed_motions
from microzone.shaking.event import Shaking


def observation_rows(name: str, shaking: Shaking, grid: Grid) -> list[dict[str, Any]]:
    """Return each observation with its leave-one-out residual, and warn of outliers.

    The columns of mapped values stay empty until `beside_the_map` fills them.
    """
    observed = shaking.quake.observed
    if shaking.residuals is None:
        return []
    mapped = [*shaking.measures, *shaking.derived]
    lon, lat = crs_tools.transform(
        grid.crs, crs_tools.LONLAT, observed.places.easting, observed.places.northing
    )
    columns: dict[str, Any] = {
        "id": observed.ids,
        "lon": lon,
        "lat": lat,
        "component": np.full(len(lon), shaking.component),
    }
    for measure, values in observed_motions(shaking.quake, shaking.component).items():
        if observed.has(measure.name) and measure in mapped:
            restore = np.asarray if measure == INTENSITY else np.exp
            columns[measure.column] = restore(
                np.where(np.isnan(observed.ln_values[measure.name]), np.nan, values)
            )
            columns[f"{measure.name}_mapped"] = np.full(len(lon), np.nan)
    blend = shaking.residuals.blend
    rows = np.isin(
        observed.places.easting + 1j * observed.places.northing,
        blend.stations.easting + 1j * blend.stations.northing,
    )
    errors, outlying = left_out_errors(blend, shaking.residuals.left_out)
    for measure, error in zip(shaking.residuals.measures, errors, strict=True):
        columns[f"{measure.name}_residual"] = np.full(len(lon), np.nan)
        columns[f"{measure.name}_residual"][rows] = error
    columns["outlier"] = np.zeros(len(lon), dtype=bool)
    columns["outlier"][rows] = outlying
    if outlying.any():
        warn(
            f"Event {name!r}: the observations at {listing(observed.ids[columns['outlier']], 12)} are"
            " outliers by their leave-one-out residual. They are used; to drop one, add its id to `exclude`."
        )
    return as_rows(columns)


def beside_the_map(
    rows: list[dict[str, Any]], places: Places, rasters: Rasters, folder: str
) -> list[dict[str, Any]]:
    """Return the rows with the values of the rasters in that folder, at the observations' places."""
    columns = {
        column: values_at(
            rasters, f"{folder}/{column.removesuffix('_mapped')}", places.easting, places.northing
        )
        for column in rows[0]
        if column.endswith("_mapped")
    }
    mapped = as_rows(columns) or [{}] * len(rows)
    return [row | own for row, own in zip(rows, mapped, strict=True)]
