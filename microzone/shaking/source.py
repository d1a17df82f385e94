"""An earthquake's source, and distances to it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from microzone.arrays import Floats
from microzone.crs import GEOD
from microzone.project import EventType


@dataclass(frozen=True)
class Source:
    magnitude: float
    depth_km: float
    type: EventType
    rake_deg: float | None = None


def plane_corners(
    hypocentre: tuple[float, float, float],
    strike_deg: float,
    dip_deg: float,
    length_km: float,
    width_km: float,
    top_km: float | None,
) -> Floats:
    """Lon, lat and depth of the corners of a plane that dips to the right of its strike.

    It is centred on the hypocentre, then slid along the dip to `top_km`, or far enough to stay underground.
    """
    lon, lat, depth_km = hypocentre
    sine, cosine = math.sin(math.radians(dip_deg)), math.cos(math.radians(dip_deg))
    top_km = max(depth_km - width_km * sine / 2, 0) if top_km is None else top_km
    down_km = (top_km - depth_km) / sine + np.array([0, 0, width_km, width_km])
    along_km, across_km = np.array([-1, 1, 1, -1]) * length_km / 2, down_km * cosine
    azimuth_deg = strike_deg + np.degrees(np.arctan2(across_km, along_km))
    lons, lats, _ = GEOD.fwd(
        np.full(4, lon), np.full(4, lat), azimuth_deg, np.hypot(along_km, across_km) * 1000
    )
    return np.column_stack([lons, lats, depth_km + down_km * sine])


def _to_segment2(east: Floats, north: Floats, start: Floats, end: Floats) -> Floats:
    step = end - start
    dx, dy, dz = east - start[0], north - start[1], -start[2]
    along = np.clip((dx * step[0] + dy * step[1] + dz * step[2]) / max(step @ step, 1e-12), 0, 1)
    return (dx - along * step[0]) ** 2 + (dy - along * step[1]) ** 2 + (dz - along * step[2]) ** 2


def _to_triangle2(east: Floats, north: Floats, corners: Floats) -> Floats:
    """Squared distance from points at the surface to a triangle, which may be a line or a point."""
    edges = list(zip(corners, np.roll(corners, -1, axis=0), strict=True))
    nearest = np.minimum.reduce([_to_segment2(east, north, start, end) for start, end in edges])
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    if normal @ normal < 1e-12:
        return nearest

    def along(direction: Floats, start: Floats) -> Floats:
        return east * direction[0] + north * direction[1] - start @ direction

    inside = np.logical_and.reduce([along(np.cross(normal, end - start), start) >= 0 for start, end in edges])
    return np.where(inside, along(normal, corners[0]) ** 2 / (normal @ normal), nearest)


@dataclass(frozen=True)
class Distances:
    """From places to a rupture of quadrilaterals, (quads, 4, 3) as easting, northing and depth in km.

    A point source is one quadrilateral of no size.
    """

    quads_km: Floats
    easting: Floats
    northing: Floats

    def _nearest_km(self, quads: Floats) -> Floats:
        east, north = self.easting / 1000, self.northing / 1000
        nearest = np.full(len(east), np.inf)
        for quad in quads:
            if (quad == quad[0]).all():
                nearest = np.minimum(
                    nearest, (east - quad[0, 0]) ** 2 + (north - quad[0, 1]) ** 2 + quad[0, 2] ** 2
                )
                continue
            for corners in (quad[:3], quad[[0, 2, 3]]):
                nearest = np.minimum(nearest, _to_triangle2(east, north, corners))
        return np.sqrt(nearest).astype(np.float32)

    @cached_property
    def rupture_km(self) -> Floats:
        return self._nearest_km(self.quads_km)

    @cached_property
    def joyner_boore_km(self) -> Floats:
        return self._nearest_km(self.quads_km * [1, 1, 0])


@dataclass(frozen=True)
class KnownDistances:
    """Distances that a flatfile or a caller gives."""

    rupture_km: Floats
    joyner_boore_km: Floats
