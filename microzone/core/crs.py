"""Coordinate systems: parsing, comparing, transforming, and finding one in true metres."""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from microzone.core.arrays import Floats
from microzone.errors import EVERY_MAP, Caution, InputError, warn

LONLAT = "EPSG:4326"
TRUE_SCALE_TOLERANCE = 0.005
_WIDEST_REGION_DEG = 90
METRES_PER_DEGREE = 111_195.0  # of latitude, on a sphere
GEOD = Geod(ellps="WGS84")

Bounds: TypeAlias = tuple[float, float, float, float]


@lru_cache(maxsize=64)
def _parsed(text: str) -> CRS:
    return CRS.from_user_input(text).to_2d()


def parse_crs(given: Any, source: object) -> str:
    """Return a CRS as a short code where it has one, else as WKT."""
    try:
        crs = _parsed(given.to_wkt() if hasattr(given, "to_wkt") else str(given))
    except (ProjError, ValueError) as error:
        raise InputError(
            f'{source}: {str(given)[:80]!r} is not a known CRS. Use its EPSG code, written as "EPSG:" and'
            " the number."
        ) from error
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{source}: the CRS {crs.name!r} has no position on the earth. Set `crs` to the real one."
        )
    authority = crs.to_authority(min_confidence=90)
    if authority:
        return ":".join(authority)
    return crs.to_wkt()


def crs_name(crs: str) -> str:
    name = _parsed(crs).name
    if len(crs) < 20:
        return f"{crs} ({name})"
    return name


def is_geographic(crs: str) -> bool:
    return _parsed(crs).is_geographic


def x_is_northing(crs: str) -> bool:
    """Tell whether surveyors call the northing X, as in Japan's plane coordinates."""
    axis = _parsed(crs).axis_info[0]
    return axis.direction == "north" and axis.abbrev.upper() == "X"


@lru_cache(maxsize=64)
def same_crs(first: str, second: str) -> bool:
    return first == second or _parsed(first).equals(_parsed(second), ignore_axis_order=True)


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> tuple[Transformer, bool]:
    try:
        return (
            Transformer.from_crs(_parsed(source), _parsed(target), always_xy=True, allow_ballpark=False),
            True,
        )
    except ProjError:
        pass
    try:
        return Transformer.from_crs(_parsed(source), _parsed(target), always_xy=True), False
    except ProjError as error:
        raise InputError(
            f"No transformation leads from {crs_name(source)} to {crs_name(target)}. Check `crs`."
        ) from error


def transform(source: str, target: str, east: Any, north: Any) -> tuple[Floats, Floats]:
    """Return coordinates in another CRS, the east-west one always first; inf where there are none."""
    east = np.asarray(east, dtype=float)
    north = np.asarray(north, dtype=float)
    if same_crs(source, target):
        return east, north
    transformer, knows_datum = _transformer(source, target)
    if not knows_datum and _parsed(source).ellipsoid.inverse_flattening - 298.257 > 0.01:  # type: ignore[union-attr]
        warn(
            f"No datum shift is known for {crs_name(source)}; positions may be some hundred metres off.",
            on_map=Caution("datum", EVERY_MAP),
        )
    if east.size == 1:  # pyproj takes a lone element as a scalar, which numpy deprecates
        moved = transformer.transform(east.item(), north.item())
        return np.full(east.shape, moved[0]), np.full(east.shape, moved[1])
    return transformer.transform(east, north)


def outline(bounds: Bounds, points: int = 33) -> tuple[Floats, Floats]:
    """Return points along a rectangle's four edges."""
    west, south, east, north = bounds
    across = np.linspace(west, east, points)
    up = np.linspace(south, north, points)
    ones = np.ones(points)
    return (
        np.r_[across, east * ones, across[::-1], west * ones],
        np.r_[south * ones, up, north * ones, up[::-1]],
    )


def transform_bounds(source: str, target: str, bounds: Bounds) -> Bounds:
    """Return the rectangle that holds a transformed rectangle.

    Across the date line, its east is beyond 180°.
    """
    east, north = transform(source, target, *outline(bounds))
    if is_geographic(target) and np.isfinite(east).all() and np.abs(np.diff(east)).max() > 180:
        east = np.unwrap(east, period=360)
        east += wrapped(east.min()) - east.min()
    return float(east.min()), float(north.min()), float(east.max()), float(north.max())


def padded(bounds: Bounds, margin: float) -> Bounds:
    return bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin


def describe_extent(crs: str, bounds: Bounds) -> str:
    west, south, east, north = transform_bounds(crs, LONLAT, bounds)
    if not np.isfinite([west, south, east, north]).all():
        return "({:.0f}, {:.0f}) to ({:.0f}, {:.0f}) in ".format(*bounds) + crs_name(crs)
    return f"lon {west:.3f} to {east:.3f}, lat {south:.3f} to {north:.3f}"


def scale_error(crs: str, lon: float, lat: float) -> float:
    """Return the worst relative error of the CRS's unit as a metre on the ground there."""
    if is_geographic(crs):
        return np.inf
    step_m = 100.0
    lons, lats, _ = GEOD.fwd([lon] * 5, [lat] * 5, [0, 0, 45, 90, 135], [0] + [step_m] * 4)
    east, north = transform(LONLAT, crs, lons, lats)
    if not np.isfinite(east).all():
        return np.inf
    return float(np.abs(np.hypot(east[1:] - east[0], north[1:] - north[0]) / step_m - 1).max())


def local_zone(lon: float, lat: float) -> str:
    """Return the UTM zone of a place.

    >>> local_zone(139.7, 35.7), local_zone(174.8, -41.3)
    ('EPSG:32654', 'EPSG:32760')
    """
    return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)}"


def centre_lonlat(crs: str, bounds: Bounds) -> tuple[float, float]:
    lon, lat = transform(crs, LONLAT, (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2)
    return float(lon), float(lat)


def wrapped(lon: Any, centre: float = 0.0) -> Any:
    """Return the same longitudes, within 180° of the centre.

    Those that are there already stay exactly as they were.

    >>> wrapped(np.array([241.5, -179.0, 170.0])).tolist(), float(wrapped(-179.0, 180))
    ([-118.5, -179.0, 170.0], 181.0)
    """
    with np.errstate(invalid="ignore"):
        return lon - 360 * np.round(np.nan_to_num((lon - centre) / 360, posinf=0, neginf=0))


def in_one_piece(lon: Floats) -> Floats:
    """Return a region's longitudes without the jump at 180° or at 0°.

    Those of the whole world stay as they are.

    >>> in_one_piece(np.array([179.5, -179.5])).tolist(), in_one_piece(np.array([359.5, 0.5])).tolist()
    ([179.5, 180.5], [-0.5, 0.5])
    """
    if not lon.size or np.ptp(lon) <= 180:
        return lon
    joined = lon % 360 if lon.min() < 0 else wrapped(lon)
    if 0 < np.ptp(joined) < _WIDEST_REGION_DEG:
        return joined
    return lon


def every_turn(crs: str, bounds: Bounds) -> list[Bounds]:
    """Return the same rectangle in each range of longitudes that a file may use."""
    west, south, east, north = bounds
    return [
        (west + turn, south, east + turn, north) for turn in ((0, -360, 360) if is_geographic(crs) else (0,))
    ]


def transform_near(source: str, target: str, east: Any, north: Any, bounds: Bounds) -> tuple[Floats, Floats]:
    """Do as `transform`, with longitudes in the range that the target's `bounds` use."""
    east, north = transform(source, target, east, north)
    return (wrapped(east, (bounds[0] + bounds[2]) / 2) if is_geographic(target) else east), north


def unit_m(crs: str) -> float | None:
    """Return the metres in one unit of a plane CRS."""
    if is_geographic(crs):
        return None
    return float(CRS(crs).axis_info[0].unit_conversion_factor)
