"""What lies around a place: the share of each class at three scales and, with a DEM, slope and height.

All is computed on a lattice of its own, so nothing depends on the map's cells or tiles.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.grid import Grid
from microzone.core.stations import NO_CLASS, Places

SCALES_M = (150.0, 400.0, 1200.0)  # of the Gaussian filters
TERRAIN_FEATURES = 4  # ln slope at two scales, ln height, and the share of these that the DEM gives
_STEP_M = 100.0
_SIDE = 256
_HALO = 38
_WIDE = _SIDE + 1 + 2 * _HALO
# Keep the logarithms finite on flat ground and at the shore.
_LEAST_SLOPE = 0.01
_LEAST_HEIGHT_M = 5.0

Key = tuple[int, int]


class Block(NamedTuple):
    """Compressed nodes, from the south-west."""

    classes: bytes
    heights_m: bytes | None

    @classmethod
    def of(cls, classes: Ints, heights_m: Floats | None) -> "Block":
        """Make the surroundings from north-up arrays."""
        packed = zlib.compress(classes[::-1].astype("<i2").tobytes())
        if heights_m is None or np.isnan(heights_m).all():
            return cls(packed, None)
        return cls(packed, zlib.compress((np.round(heights_m[::-1] * 8) / 8).astype("<f4").tobytes()))


def _unpacked(nodes: bytes, dtype: str) -> np.ndarray:
    return np.frombuffer(zlib.decompress(nodes), dtype).reshape(_SIDE, _SIDE)


def block_grid(crs: str, key: Key) -> Grid:
    """Return the grid whose cells' centres are the block's nodes."""
    return Grid(crs, key[1] * _SIDE * _STEP_M, (key[0] + 1) * _SIDE * _STEP_M, _STEP_M, _SIDE, _SIDE)


def keys_within(bounds: tuple[float, float, float, float]) -> Iterator[Key]:
    west, south, east, north = (int(edge // (_SIDE * _STEP_M)) for edge in bounds)
    return product(range(south, north + 1), range(west, east + 1))


@cache
def _filter(scale_m: float, rim: int = 0) -> Floats:
    """Return a matrix from a block's nodes with their halo to its own, and `rim` more on each side."""
    steps = np.arange(_WIDE) - np.arange(_HALO - rim, _WIDE - _HALO + rim)[:, None]
    sigmas = steps * _STEP_M / scale_m
    return np.where(np.abs(sigmas) <= 3, np.exp(-0.5 * sigmas**2), 0).astype(np.float32)


def _smoothed(values: Floats | Bools, scale_m: float, rim: int = 0) -> Floats:
    return _filter(scale_m, rim) @ values.astype(np.float32) @ _filter(scale_m, rim).T


def _mean_around(values: Floats, where: Bools, scale_m: float, rim: int = 0) -> Floats:
    return _smoothed(np.where(where, values, 0), scale_m, rim) / np.maximum(
        _smoothed(where, scale_m, rim), 1e-9
    )


def _ln_slope(heights_m: Floats) -> Floats:
    """Return the ln slope of all but the outermost nodes."""
    rise = np.hypot(heights_m[2:, 1:-1] - heights_m[:-2, 1:-1], heights_m[1:-1, 2:] - heights_m[1:-1, :-2])
    return np.log(rise / (2 * _STEP_M) + _LEAST_SLOPE)


def _terrain(classes: Ints, heights_m: Floats) -> Floats:
    known = ~np.isnan(heights_m)
    near, far = (_mean_around(heights_m, known, scale_m, rim=1) for scale_m in (_STEP_M / 2, SCALES_M[1]))
    # Fades out toward the DEM's edge, so that the map has no step there.
    cover = (2 * _mean_around(known, classes >= 0, SCALES_M[1]) - 1).clip(0, 1) * (
        _smoothed(known, _STEP_M / 2) > 0.1
    )
    ln_height = np.log(near[1:-1, 1:-1].clip(0) + _LEAST_HEIGHT_M)
    return np.array([_ln_slope(near), _ln_slope(far), ln_height, np.ones_like(cover)]) * cover


class _InBlock(NamedTuple):
    key: Key
    members: Ints
    corners: Ints  # (4, members): flat indices of the nodes around each
    weights: Floats


def _by_block(places: Places) -> Iterator[_InBlock]:
    up = places.northing / _STEP_M - 0.5
    across = places.easting / _STEP_M - 0.5
    rows = np.floor(up).astype(np.int64)
    columns = np.floor(across).astype(np.int64)
    up = (up - rows).astype(np.float32)
    across = (across - columns).astype(np.float32)
    names = (rows // _SIDE << 32) + columns // _SIDE
    order = np.argsort(names, kind="stable")
    if len(places):
        for members in np.split(order, np.flatnonzero(np.diff(names[order])) + 1):
            row = rows[members]
            column = columns[members]
            north = up[members]
            east = across[members]
            corners = (
                row % _SIDE * (_SIDE + 1) + column % _SIDE + np.array([0, 1, _SIDE + 1, _SIDE + 2])[:, None]
            )
            weights = np.array(
                [(1 - north) * (1 - east), (1 - north) * east, north * (1 - east), north * east]
            )
            yield _InBlock((int(row[0] // _SIDE), int(column[0] // _SIDE)), members, corners, weights)


def interpolated(places: Places, fields: Callable[[Key], Floats], count: int) -> Floats:
    """Interpolate each block's (nodes, count) to (count, places)."""
    values = np.empty((len(places), count), dtype=np.float32)
    for key, members, corners, weights in _by_block(places):
        nodes = fields(key)
        values[members] = sum(
            nodes.take(at, axis=0) * weight[:, None] for at, weight in zip(corners, weights, strict=True)
        )
    return values.T


@dataclass(eq=False)
class Surroundings:
    """A place's features are each scale's share of each class, then those of the terrain."""

    class_count: int
    has_terrain: bool
    blocks: dict[Key, Block | None] = field(default_factory=dict)
    read: Callable[[Key], Block | None] | None = None  # gives those that are not held yet

    def __post_init__(self) -> None:
        self._known = np.empty(0, dtype=complex), np.empty((0, self.feature_count))  # sorted by position
        self._nodes = lru_cache(maxsize=16)(self._assembled)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Surroundings, (self.class_count, self.has_terrain, self.blocks)

    @property
    def feature_count(self) -> int:
        return len(SCALES_M) * self.class_count + TERRAIN_FEATURES

    def block(self, key: Key) -> Block | None:
        if key not in self.blocks and self.read:
            self.blocks[key] = self.read(key)
        return self.blocks.get(key)

    def _assembled(self, key: Key) -> tuple[Ints, Floats, Floats]:
        """Return a block's classes with their halo, and two values at its own nodes.

        They are the terrain, and the sums of classified ground.
        """
        classes = np.full((3, _SIDE, 3, _SIDE), NO_CLASS, dtype=np.int16)
        heights_m = np.full(classes.shape, np.nan, dtype=np.float32)
        for row, column in product(range(3), repeat=2):
            if block := self.block((key[0] + row - 1, key[1] + column - 1)):
                classes[row, :, column] = _unpacked(block.classes, "<i2")
                if block.heights_m:
                    heights_m[row, :, column] = _unpacked(block.heights_m, "<f4")
        cut = slice(_SIDE - _HALO, _SIDE - _HALO + _WIDE)
        own = classes.reshape(3 * _SIDE, -1)[cut, cut]
        own_m = heights_m.reshape(3 * _SIDE, -1)[cut, cut]
        terrain = np.zeros((TERRAIN_FEATURES, (_SIDE + 1) ** 2), dtype=np.float32)
        if self.has_terrain:
            terrain = _terrain(own, own_m).reshape(terrain.shape)
        ground = np.array([_smoothed(own >= 0, scale_m).ravel() for scale_m in SCALES_M])
        return own.astype(np.intp), terrain, ground.clip(1e-9, np.inf)

    def _features_in(self, part: _InBlock) -> Floats:
        """Only the rows and columns that hold a place are smoothed."""
        classes, terrain, ground = self._nodes(part.key)
        rows, row = np.unique(part.corners // (_SIDE + 1), return_inverse=True)
        columns, column = np.unique(part.corners % (_SIDE + 1), return_inverse=True)
        up, across = (np.array([_filter(scale_m)[own] for scale_m in SCALES_M]) for own in (rows, columns))
        sums = np.zeros((len(SCALES_M), self.class_count, *part.corners.shape), dtype=np.float32)
        for index in np.unique(classes[classes >= 0]).tolist():
            smoothed = up @ (classes == index).astype(np.float32) @ across.swapaxes(1, 2)
            sums[:, index] = smoothed[:, row.ravel(), column.ravel()].reshape(len(SCALES_M), 4, -1)
        at_corners = np.concatenate([*(sums / ground[:, None, part.corners]), terrain[:, part.corners]])
        return np.einsum("fcm,cm->mf", at_corners, part.weights)

    def features(self, places: Places) -> Floats:
        """Return (places, features).

        They are remembered, as hold-out tests ask for the same stations many times.
        """
        positions = places.easting + 1j * places.northing
        known, table = self._known
        rows = np.searchsorted(known, positions)
        if not (is_new := np.append(known, np.inf)[rows] != positions).any():
            return table[rows]
        new = np.unique(positions[is_new])
        added = np.empty((len(new), self.feature_count))
        for part in _by_block(Places.unclassified(new.real, new.imag)):
            added[part.members] = self._features_in(part)
        at = np.searchsorted(known, new)
        known, table = self._known = np.insert(known, at, new), np.insert(table, at, added, axis=0)
        return table[np.searchsorted(known, positions)]

    def weighted(self, key: Key, coefficients: Floats) -> Floats:
        """Return the features times each row of coefficients at all of a block's nodes, as (nodes, rows)."""
        classes, terrain, ground = self._nodes(key)
        coefficients = coefficients.astype(np.float32)
        total = (coefficients[:, -TERRAIN_FEATURES:] @ terrain).astype(np.float32)
        for scale, by_class in enumerate(
            np.split(coefficients[:, :-TERRAIN_FEATURES], len(SCALES_M), axis=1)
        ):
            for row in np.flatnonzero(by_class.any(axis=1)):
                at_nodes = np.append(by_class[row], np.float32(0)).take(classes)
                total[row] += _smoothed(at_nodes, SCALES_M[scale]).ravel() / ground[scale]
        return np.ascontiguousarray(total.T)
