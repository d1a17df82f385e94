"""The rupture: a known fault, or the faults that are plausible for a hypocentre."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np

from microzone.core.arrays import Floats
from microzone.shaking.distances import NODES_KM, Curve, Distances, HangingWall, NodePosition, nearest_km
from microzone.shaking.source import Source

# A source is a point up to the first magnitude, and a fault of full size from the second.
POINT_UNTIL_MAGNITUDE = 6.0
_FULL_SIZE_MAGNITUDE = 6.5
# The dips that we take as plausible, each equally.
_DIPS_DEG = {
    "interface": (10, 20, 30),
    "intraslab": (30, 60, 90),
    "unspecified": (45, 70, 90),
    "strike-slip": (90,),
    "reverse": (30, 45, 60),
    "normal": (40, 50, 60),
}
_HYPOCENTRE_SHARES = (np.arange(5) + 0.5) / 5  # of the length, and of the width
_AZIMUTHS = (np.arange(24) + 0.5) * np.pi / 24  # the shares are symmetric, so half a turn is enough
_EVERY_NODE = 8


@dataclass(frozen=True)
class Fault:
    quads_km: Floats  # (quadrilaterals, 4, 3) as easting, northing and depth

    @cached_property
    def _normals(self) -> Floats:
        """Return each quadrilateral's normal: as long as its area, and leaning toward its dip."""
        quads = self.quads_km
        normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]) / 2
        return np.where(normals[:, 2:] > 0, -normals, normals)

    @property
    def area_km2(self) -> float:
        return float(np.linalg.norm(self._normals, axis=1).sum())

    @cached_property
    def dip_deg(self) -> float:
        """The mean by area."""
        sideways = np.hypot(*self._normals[:, :2].T)
        upward = -self._normals[:, 2]
        areas = np.hypot(sideways, upward)
        if areas.any():
            return float(np.degrees(np.arctan2(sideways, upward)) @ areas / areas.sum())
        return 90.0

    @cached_property
    def _dip_direction(self) -> Floats | None:
        """A unit vector on the map; None if the fault is vertical or flat, or dips in opposite ways."""
        sideways = self._normals[:, :2]
        resultant = sideways.sum(axis=0)
        total = np.hypot(*sideways.T).sum()
        if self.dip_deg > 89.9 or np.hypot(*resultant) <= total / 2:
            return None
        return resultant / np.hypot(*resultant)

    def described(self, source: Source) -> Source:
        """Return the source, with this fault's dip, top and width."""
        depths_km = self.quads_km[..., 2]
        width_km = float(np.ptp(depths_km)) / max(math.sin(math.radians(self.dip_deg)), 0.01)
        return replace(source, dip_deg=self.dip_deg, top_km=max(float(depths_km.min()), 0), width_km=width_km)

    def _hanging_wall(self, east_km: Floats, north_km: Floats) -> HangingWall | None:
        """Measure the places from one plane.

        It has the fault's mean strike, and passes through the middle of the top edge.
        """
        if self._dip_direction is None:
            return None
        dip_east, dip_north = self._dip_direction
        corners = self.quads_km.reshape(-1, 3)
        rise_km = (corners[:, 2] - corners[:, 2].min()) / math.tan(math.radians(self.dip_deg))
        top_edge_km = (corners[:, :2] @ self._dip_direction - rise_km).mean()
        ends_km = corners[:, :2] @ [-dip_north, dip_east]
        along_km = north_km * dip_east - east_km * dip_north
        return HangingWall(
            (east_km * dip_east + north_km * dip_north - top_edge_km).astype(np.float32),
            np.abs(along_km - np.clip(along_km, ends_km.min(), ends_km.max())).astype(np.float32),
        )

    def distances(self, easting: Floats, northing: Floats) -> Distances:
        east_km = easting / 1000
        north_km = northing / 1000
        return Distances(
            nearest_km(self.quads_km, east_km, north_km),
            nearest_km(self.quads_km * [1, 1, 0], east_km, north_km),
            self._hanging_wall(east_km, north_km),
        )


def plausible_size_km(source: Source) -> tuple[float, float]:
    """Return a fault's length and width from its magnitude.

    Crustal: Wells and Coppersmith (1994), all mechanisms. Subduction: Strasser, Arango and Bommer (2010),
    with the intraslab area taken as a square.

    >>> [round(side) for side in plausible_size_km(Source(7, 10, "crustal"))]
    [45, 17]
    """
    magnitude = source.magnitude
    if source.type == "crustal":
        width_km = 10 ** (-1.01 + 0.32 * magnitude)
        length_km = 10 ** (-3.49 + 0.91 * magnitude) / width_km
    elif source.type == "interface":
        length_km = 10 ** (-2.477 + 0.585 * magnitude)
        width_km = 10 ** (-0.882 + 0.351 * magnitude)
    else:
        length_km = width_km = 10 ** ((-3.225 + 0.89 * magnitude) / 2)
    share = float(np.interp(magnitude, (POINT_UNTIL_MAGNITUDE, _FULL_SIZE_MAGNITUDE), (0, 1)))
    return length_km * share, width_km * share


@dataclass(frozen=True)
class PointSource:
    """A hypocentre alone. Its distances are means over every strike, dip and position of a plausible fault.

    The idea is that of Thompson and Worden (2018), which ShakeMap uses; ours keeps the given depth.
    """

    source: Source
    east_km: float
    north_km: float

    @cached_property
    def _planes(self) -> Floats:
        """Return three rows: the dip in radians, and two distances of the hypocentre.

        They are from one end of the fault, and from its top edge.
        """
        source = self.source
        length_km, width_km = plausible_size_km(self.source)
        dips = np.radians(_DIPS_DEG[source.mechanism if source.type == "crustal" else source.type])
        return np.array(
            [
                (dip, along * length_km, min(down * width_km, source.depth_km / math.sin(dip)))
                for dip, along, down in product(dips, _HYPOCENTRE_SHARES, _HYPOCENTRE_SHARES)
            ]
        ).T

    def described(self, source: Source) -> Source:
        """Return the source, with the mean dip, top and width of its plausible faults."""
        dip, _, down_km = self._planes
        return replace(
            source,
            dip_deg=float(np.degrees(dip.mean())),
            top_km=max(source.depth_km - float((down_km * np.sin(dip)).mean()), 0),
            width_km=plausible_size_km(source)[1],
        )

    @cached_property
    def _curves(self) -> list[tuple[Curve, Curve]]:
        """The rupture and Joyner-Boore distance by epicentral distance: the mean, then ∓ one sigma."""
        length_km, width_km = plausible_size_km(self.source)
        depth_km = self.source.depth_km
        dip, from_end_km, from_top_km = self._planes[:, :, None, None]
        epicentral_km = np.append(NODES_KM[::_EVERY_NODE], NODES_KM[-1])
        along, across = (turn(_AZIMUTHS - np.pi / 2)[:, None] * epicentral_km for turn in (np.cos, np.sin))
        beyond_ends = along - np.clip(along, -from_end_km, length_km - from_end_km)
        top = -from_top_km
        bottom = width_km - from_top_km
        down_dip = across * np.cos(dip) - depth_km * np.sin(dip)
        off_plane = across * np.sin(dip) + depth_km * np.cos(dip)
        samples = (
            np.sqrt(beyond_ends**2 + (down_dip - np.clip(down_dip, top, bottom)) ** 2 + off_plane**2),
            np.hypot(beyond_ends, across - np.clip(across, top * np.cos(dip), bottom * np.cos(dip))),
        )

        def curve(distances_km: Floats, sigmas: int) -> Curve:
            values = np.maximum(distances_km.mean(axis=(0, 1)) + sigmas * distances_km.std(axis=(0, 1)), 0)
            return Curve(np.interp(NODES_KM, epicentral_km, values))

        return [(curve(samples[0], sigmas), curve(samples[1], sigmas)) for sigmas in (0, -1, 1)]

    def distances(self, easting: Floats, northing: Floats) -> Distances:
        epicentral_km = np.hypot(easting / 1000 - self.east_km, northing / 1000 - self.north_km)
        if self.source.magnitude <= POINT_UNTIL_MAGNITUDE:
            hypocentral_km = np.hypot(epicentral_km, self.source.depth_km)
            return Distances(hypocentral_km.astype(np.float32), epicentral_km.astype(np.float32))
        position = NodePosition.of(epicentral_km)
        mean, nearer, farther = (
            Distances(rupture.at(position), joyner_boore.at(position))
            for rupture, joyner_boore in self._curves
        )
        return replace(mean, bounds=(nearer, farther))


@dataclass(frozen=True)
class Beneath:
    """A vertical fault whose top is right under every place, as Japan's municipal maps assume one."""

    top_km: float

    def described(self, source: Source) -> Source:
        return replace(source, top_km=self.top_km, width_km=plausible_size_km(source)[1])

    def distances(self, easting: Floats, northing: Floats) -> Distances:
        above = np.zeros(len(easting), dtype=np.float32)
        return Distances(above + np.float32(self.top_km), above)


Rupture: TypeAlias = Fault | PointSource | Beneath
