"""Vector files: stations beside their mapped values, observations, districts and the boundary."""

from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from microzone.core import crs as crs_tools
from microzone.core.stations import COLUMNS
from microzone.errors import listing, warn
from microzone.inputs.area import Area
from microzone.inputs.landmarks import Landmarks
from microzone.interpolation.outliers import left_out_errors
from microzone.output import FEATURE_FILES, LANDMARKS
from microzone.site.fitting import SiteFit
from microzone.site.model import mapped_measures
from microzone.study.events import FittedEvent


def station_columns(fit: SiteFit, area: Area, class_names: list[str]) -> dict[str, Any]:
    """Measured and mapped values at each station; warns of outliers."""
    stations = (
        fit.stations[~np.isnan(list(fit.stations.ln_values.values())).all(axis=0)]
        if len(fit.stations)
        else fit.stations
    )
    places, ground = stations.places, fit.model.ground(stations.places)
    lon, lat = crs_tools.transform(area.grid.crs, crs_tools.LONLAT, places.easting, places.northing)
    columns = {
        "id": stations.ids,
        "lon": lon,
        "lat": lat,
        "class": np.array([*class_names, None])[places.class_index],
    }
    outlier = np.zeros(len(stations), dtype=bool)
    for name, column in COLUMNS.items():
        if stations.has(name):
            blend, has = fit.model.blends[name], ~np.isnan(stations.ln_values[name])
            prior = blend.stations.vs30_prior_mps if name == "vs30" else None
            errors, outlying = left_out_errors(
                blend, partial(blend.left_out_errors, None if prior is None else np.log(prior))
            )
            columns |= {column: np.exp(stations.ln_values[name]), f"{name}_mapped": ground(name).value}
            # The blend also holds values that were inferred from lower bounds.
            rows = np.isin(
                blend.stations.easting + 1j * blend.stations.northing,
                (places.easting + 1j * places.northing)[has],
            )
            outlying = outlying[rows]
            columns[f"{name}_residual"] = np.full(len(stations), np.nan)
            columns[f"{name}_residual"][has] = errors[0, rows]
            outlier[has] |= outlying
            if outlying.any():
                warn(
                    f"Outliers in {column}, by their leave-one-out residual:"
                    f" {listing(stations.ids[has][outlying])}. They are used; to drop one, add its id to"
                    " `exclude`."
                )
    for measure in mapped_measures(fit.model.settings):
        if stations.has(name := f"af_{measure.name}") and (amplifier := fit.model.amplifier(measure)):
            columns |= {
                name: np.exp(stations.ln_values[name]),
                f"{name}_mapped": np.exp(amplifier.at(ground).ln_factor),
            }
    return columns | {"outlier": outlier}


def write_layer(path: Path, name: str, frame: Any) -> None:
    """In GeoPackage 1.2, which older QGIS opens without a warning."""
    frame.to_file(path, layer=name, driver="GPKG", engine="pyogrio", VERSION="1.2")


def _write(folder: Path, name: str, frame: geopandas.GeoDataFrame) -> None:
    write_layer(folder / FEATURE_FILES[name], name, frame)


def write_features(
    folder: Path, area: Area, stations: dict[str, Any], events: list[FittedEvent], districts: dict[str, Any]
) -> None:
    crs = area.grid.crs
    observations = [{"event": event.name, **row} for event in events for row in event.observations]
    for name, table in (("stations", pd.DataFrame(stations)), ("observations", pd.DataFrame(observations))):
        if len(table) or name == "stations":
            points = geopandas.points_from_xy(
                *crs_tools.transform(crs_tools.LONLAT, crs, table["lon"], table["lat"])
            )
            _write(folder, name, geopandas.GeoDataFrame(table, geometry=points, crs=crs))
    if districts:
        _write(
            folder,
            "districts",
            geopandas.GeoDataFrame({"name": list(districts)}, geometry=list(districts.values()), crs=crs),
        )
    if area.boundary is not None:
        _write(folder, "boundary", geopandas.GeoDataFrame(geometry=[area.outline], crs=crs))


def write_orientation(
    folder: Path, crs: str, waters: list[Any], sea: Any, landmarks: list[Landmarks]
) -> None:
    """What helps a reader to recognise the place."""
    if waters:
        _write(folder, "water", geopandas.GeoDataFrame(geometry=waters, crs=crs))
    if not sea.is_empty:
        _write(folder, "sea", geopandas.GeoDataFrame(geometry=[sea], crs=crs))
    if landmarks:
        every = pd.concat(
            geopandas.GeoDataFrame({"kind": one.title, "name": one.names}, geometry=one.shapes, crs=crs)
            for one in landmarks
        )
        for dimensions, frame in every.groupby(shapely.get_dimensions(every.geometry.array)):
            _write(folder, LANDMARKS[dimensions], frame.reset_index(drop=True))
