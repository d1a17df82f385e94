"""The area of a map that has only its stations: the ground near them."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from microzone.core import crs as crs_tools
from microzone.core.readings import collect_readings
from microzone.errors import EVERY_MAP, Caution, collect_warnings, listing, warn
from microzone.inputs.stations import read_stations
from microzone.project import StationSettings

# All of these are our judgement.
_SPACINGS = 1.5
_REACH_M = 250, 10_000
_STRAY_M = 50_000
_STRAY_SPREADS = 10


def _reach_m(points: np.ndarray) -> float:
    """Return how far from a station the ground is mapped. Points that were measured twice count once."""
    distinct = np.unique(points.round(-1), axis=0)
    if len(distinct) < 2:
        return _REACH_M[0]
    spacing_m = np.percentile(KDTree(distinct).query(distinct, 2)[0][:, 1], 75)
    return float(f"{np.clip(_SPACINGS * spacing_m, *_REACH_M):.2g}")


def surveyed_area(sections: tuple[StationSettings, ...]) -> tuple[shapely.Geometry, str]:
    """Return the area, and its CRS."""
    with collect_warnings(), collect_readings():  # they are read again, onto the grid
        files = [read_stations(settings, None).stations for settings in sections]
    ids = np.concatenate([one.ids for one in files])
    lon = np.concatenate([one.places.easting for one in files])
    lat = np.concatenate([one.places.northing for one in files])

    centre = float(np.median(crs_tools.wrapped(lon, lon[len(lon) // 2]))), float(np.median(lat))
    away_m = crs_tools.GEOD.inv(lon, lat, np.full_like(lon, centre[0]), np.full_like(lat, centre[1]))[2]
    is_stray = away_m > max(_STRAY_M, _STRAY_SPREADS * np.percentile(away_m, 75, method="lower"))
    if is_stray.any():
        warn(
            f"The stations {listing(ids[is_stray])} lie far from all the others, and the map leaves them out."
            " Check their positions, or set `bounds_lonlat` under [grid]."
        )
    crs = crs_tools.local_zone(float(crs_tools.wrapped(centre[0])), centre[1])
    points = np.column_stack(crs_tools.transform(crs_tools.LONLAT, crs, lon[~is_stray], lat[~is_stray]))
    reach_m = _reach_m(points)
    # Growing further and shrinking again closes the small gaps between the circles.
    grown = shapely.union_all(shapely.buffer(shapely.points(points), 1.5 * reach_m))
    warn(
        f"With no [geology] or `boundary`, the map covers the ground within about {reach_m:g} m of a station."
        " Any lake there is mapped as ground.",
        on_map=Caution("near_stations", EVERY_MAP, {"distance": round(reach_m)}),
    )
    return grown.buffer(-0.5 * reach_m), crs
