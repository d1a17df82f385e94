"""Distances from places to a rupture, and curves tabulated over distance."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from microzone.core.arrays import Floats, Ints

DistanceKind: TypeAlias = Literal["rupture", "joyner-boore"]

# Evenly spaced in ln(distance + 1 km), so closely that a straight line between two is within 1e-5.
_NODES = 2048
_FARTHEST_KM = 6000.0
_NODE_STEP = math.log1p(_FARTHEST_KM) / (_NODES - 1)
NODES_KM = np.expm1(np.arange(_NODES) * _NODE_STEP)


class NodePosition(NamedTuple):
    """Where some distances fall among `NODES_KM`."""

    below: Ints
    fraction: Floats

    @classmethod
    def of(cls, distance_km: Floats) -> "NodePosition":
        position = np.minimum(np.log1p(distance_km, dtype=float) / _NODE_STEP, _NODES - 1)
        below = position.astype(np.intp)
        return cls(below, (position - below).astype(np.float32))


class Curve:
    """Values at `NODES_KM`. Looking one up costs far less than evaluating a set of models."""

    def __init__(self, values: Floats) -> None:
        self._values = values.astype(np.float32)
        self._rises = np.diff(values, append=values[-1]).astype(np.float32)

    def at(self, position: NodePosition) -> Floats:
        return self._values.take(position.below) + self._rises.take(position.below) * position.fraction


class HangingWall(NamedTuple):
    """Rx, from the line of the top edge toward the dip, and Ry0, beyond the rupture's ends."""

    rx_km: Floats
    ry0_km: Floats


@dataclass(frozen=True)
class Distances:
    rupture_km: Floats
    joyner_boore_km: Floats
    hanging_wall: HangingWall | None = None  # None where no side of the fault is known to be that
    # Where the fault is unknown: the distances one standard deviation nearer, and one farther.
    bounds: "tuple[Distances, Distances] | None" = None

    @classmethod
    def given(cls, distance_km: Floats) -> "Distances":
        """Take one distance to serve as either kind, as from a flatfile or a caller."""
        return cls(distance_km, distance_km)

    @cached_property
    def nodes(self) -> dict[DistanceKind, NodePosition]:
        return {
            "rupture": NodePosition.of(self.rupture_km),
            "joyner-boore": NodePosition.of(self.joyner_boore_km),
        }


def _squared_to_segment(east: Floats, north: Floats, start: Floats, end: Floats) -> Floats:
    step = end - start
    dx = east - start[0]
    dy = north - start[1]
    dz = -start[2]
    along = np.clip((dx * step[0] + dy * step[1] + dz * step[2]) / max(step @ step, 1e-12), 0, 1)
    return (dx - along * step[0]) ** 2 + (dy - along * step[1]) ** 2 + (dz - along * step[2]) ** 2


def _squared_to_triangle(east: Floats, north: Floats, corners: Floats) -> Floats:
    """Return the squared distance from points at the surface to a triangle.

    The triangle may be a line or a point.
    """
    edges = list(zip(corners, np.roll(corners, -1, axis=0), strict=True))
    nearest = np.minimum.reduce([_squared_to_segment(east, north, start, end) for start, end in edges])
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    if normal @ normal < 1e-12:
        return nearest

    def along(direction: Floats, start: Floats) -> Floats:
        return east * direction[0] + north * direction[1] - start @ direction

    inside = np.logical_and.reduce([along(np.cross(normal, end - start), start) >= 0 for start, end in edges])
    return np.where(inside, along(normal, corners[0]) ** 2 / (normal @ normal), nearest)


def nearest_km(quads_km: Floats, east_km: Floats, north_km: Floats) -> Floats:
    """Return the distance from the surface to the nearest quadrilateral.

    The quadrilaterals are (quads, 4, 3), as east, north and depth.
    """
    nearest = np.full(len(east_km), np.inf)
    for quad in quads_km:
        for corners in (quad[:3], quad[[0, 2, 3]]):
            nearest = np.minimum(nearest, _squared_to_triangle(east_km, north_km, corners))
    return np.sqrt(nearest).astype(np.float32)
