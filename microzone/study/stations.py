"""Each station's own values beside the map's, with its leave-one-out residuals."""

from functools import partial
from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats
from microzone.core.rasters import Rasters, values_at
from microzone.core.stations import COLUMNS, KG_POWERS, Stations, measured_ln_kg
from microzone.errors import listing, warn
from microzone.interpolation.blend import FittedBlend
from microzone.interpolation.outliers import left_out_errors
from microzone.site.fitting import of_hole
from microzone.site.model import mapped_measures
from microzone.study.ground import Study


def _residuals(name: str, stations: Stations, blend: FittedBlend) -> tuple[Floats, Bools]:
    """Return each station's residual, which is NaN without a value, and whether it is an outlier."""
    ln_prior = None
    if name == "vs30" and blend.stations.vs30_prior_mps is not None:
        ln_prior = np.log(blend.stations.vs30_prior_mps)
    errors, is_outlying = left_out_errors(blend, partial(blend.left_out_errors, ln_prior))
    has_value = ~np.isnan(stations.ln_values[name])
    # The blend also holds values that were inferred from lower bounds.
    positions = stations.places.easting + 1j * stations.places.northing
    is_measured = np.isin(blend.stations.easting + 1j * blend.stations.northing, positions[has_value])
    residuals = np.full(len(stations), np.nan)
    residuals[has_value] = errors[0, is_measured]
    is_outlier = np.zeros(len(stations), dtype=bool)
    is_outlier[has_value] = is_outlying[is_measured]
    return residuals, is_outlier


def station_columns(study: Study, class_names: list[str], rasters: Rasters) -> dict[str, Any]:
    """Return the columns of stations.gpkg, and warn of outliers."""
    site = study.fit.model
    stations = study.fit.stations
    if len(stations):
        stations = stations[~np.isnan(list(stations.ln_values.values())).all(axis=0)]
    places = stations.places
    mapped = partial(values_at, rasters, easting=places.easting, northing=places.northing)
    lon, lat = crs_tools.transform(study.area.grid.crs, crs_tools.LONLAT, places.easting, places.northing)
    classes = np.array([*class_names, None])[places.class_index]
    columns = {"id": stations.ids, "lon": lon, "lat": lat, "class": classes}
    is_any_outlier = np.zeros(len(stations), dtype=bool)
    origins = {}
    for name, column in COLUMNS.items():
        if not stations.has(name):
            continue
        columns[column] = np.exp(stations.ln_values[name])
        if f"site/{name}" in rasters.layers:
            columns[f"{name}_mapped"] = mapped(f"site/{name}")
        else:  # f1 and Gmax have no raster
            columns[f"{name}_mapped"] = site.ground(places)(name).value
        if of_hole(name) in stations.sigmas:
            origins[f"{name}_from_log"] = ~np.isnan(stations.sigmas[of_hole(name)] + stations.ln_values[name])
        columns[f"{name}_residual"], is_outlier = _residuals(name, stations, site.blends[name])
        is_any_outlier |= is_outlier
        if is_outlier.any():
            warn(
                f"Outliers in {column}, by their leave-one-out residual: {listing(stations.ids[is_outlier])}."
                " They are used; to drop one, add its id to `exclude`."
            )
    for measure in mapped_measures(site.settings):
        name = f"af_{measure.name}"
        if stations.has(name) and site.amplifier(measure):
            columns[name] = np.exp(stations.ln_values[name])
            columns[f"{name}_mapped"] = mapped(f"amplification/{measure.name}")
    if "site/kg" in rasters.layers and all(map(stations.has, KG_POWERS)):
        columns["kg"] = np.exp(measured_ln_kg(stations.ln_values))
        columns["kg_mapped"] = mapped("site/kg")
    return columns | {"outlier": is_any_outlier} | origins
