"""An event's observations beside its map."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from microzone.amplification.amplifiers import SiteValues
from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.measures import INTENSITY
from microzone.core.rasters import Rasters, values_at
from microzone.core.stations import Places, Stations
from microzone.errors import Caution, InputError, listing, warn
from microzone.interpolation.outliers import left_out_errors
from microzone.project import EventSettings
from microzone.shaking.conditioning import observed_motions, weak_residuals
from microzone.shaking.event import Earthquake, Shaking
from microzone.shaking.faulty_stations import faults_by_neighbours
from microzone.site.model import SiteModel
from microzone.study.earthquakes import is_kept

_MOST_FAULTY = 0.3  # more mean that the file mixes units


def without_faulty(
    quake: Earthquake, settings: EventSettings, site: SiteModel, ground: SiteValues
) -> Earthquake:
    """Leave out the stations that their neighbours belie, and warn of all that are left out."""
    observed = quake.observed
    faults = faults_by_neighbours(observed.places, weak_residuals(quake, site, ground))
    faults[is_kept(observed.ids, settings)] = ""
    is_faulty = faults != ""
    if is_faulty.sum() > max(_MOST_FAULTY * len(observed), 2):
        raise InputError(
            f"Event {settings.name!r}: {is_faulty.sum()} of {len(observed)} observations are far from"
            f" the others, as at {listing(observed.ids[is_faulty], 4)}. That is too many for faulty sensors."
            " Check that all rows have one unit, or list the faulty ones in `exclude`."
        )
    quake = quake.without(faults)
    if count := len(quake.left_out):
        named = [f"{name} ({why})" for name, why in zip(quake.left_out.ids, quake.why_left_out, strict=True)]
        warn(
            f"Event {settings.name!r}: left out as faulty: {listing(named, 5)}."
            " observations.csv lists all. To use one, add its id to `keep`.",
            on_map=Caution("faulty_stations", ("event",), {"count": count}),
        )
    return quake


def listed_stations(quake: Earthquake) -> Stations:
    """Return the stations of observations.csv, in its order."""
    return Stations.stacked([quake.observed, quake.left_out])


def observation_rows(name: str, shaking: Shaking, grid: Grid) -> list[dict[str, Any]]:
    """Return each observation with its leave-one-out residual, and warn of outliers.

    The columns of mapped values stay empty until `beside_the_map` fills them.
    """
    observed = listed_stations(shaking.quake)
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
    for measure, values in observed_motions(
        replace(shaking.quake, observed=observed), shaking.component
    ).items():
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
    rows[len(shaking.quake.observed) :] = False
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
    columns["left_out"] = [""] * len(shaking.quake.observed) + list(shaking.quake.why_left_out)
    return as_rows(columns)


def beside_the_map(
    rows: list[dict[str, Any]], places: Places, rasters: Rasters, folder: str
) -> list[dict[str, Any]]:
    """Return the rows with the values of the rasters in that folder, at the observations' places."""

    def read(column: str) -> Floats:
        return values_at(
            rasters, f"{folder}/{column.removesuffix('_mapped')}", places.easting, places.northing
        )

    wanted = [column for column in rows[0] if column.endswith("_mapped")]
    with ThreadPoolExecutor(2) as pool:
        columns = dict(zip(wanted, pool.map(read, wanted), strict=True))
    mapped = as_rows(columns) or [{}] * len(rows)
    return [row | own for row, own in zip(rows, mapped, strict=True)]
