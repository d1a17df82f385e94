"""An event's observations beside its map."""

from typing import Any

import numpy as np

from microzone.amplification.amplifiers import SiteValues
from microzone.core import crs as crs_tools
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.measures import INTENSITY
from microzone.errors import listing, warn
from microzone.interpolation.outliers import left_out_errors
from microzone.shaking.conditioning import observed_motions
from microzone.shaking.event import Shaking


def observation_rows(name: str, shaking: Shaking, ground: SiteValues, grid: Grid) -> list[dict[str, Any]]:
    """Return each observation beside the map's value, with its leave-one-out residual. Warn of outliers."""
    observed = shaking.quake.observed
    if shaking.residuals is None:
        return []
    mapped = shaking.predict(observed.places, ground)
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
            columns[f"{measure.name}_mapped"] = restore(mapped[measure].mean.astype(float))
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
