"""The map's grid and its tiles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rasterio.transform import Affine

from microzone.core.arrays import Bools, Floats, Ints

NODATA = -9999.0


class Tile(NamedTuple):
    """A rectangle of cells, counted from the grid's north-west corner."""

    row: int
    column: int
    rows: int
    columns: int

    @property
    def window(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The tile as rasterio takes it."""
        return (self.row, self.row + self.rows), (self.column, self.column + self.columns)


@dataclass(frozen=True)
class Grid:
    """North-up square cells in a CRS of true metres, with edges on multiples of the cell size.

    >>> grid = Grid.covering("EPSG:6677", (10, 10, 240, 90), cell_size_m=50)
    >>> grid.bounds, grid.rows, grid.columns
    ((0.0, 0.0, 250.0, 100.0), 2, 5)
    """

    crs: str
    west_m: float
    north_m: float
    cell_size_m: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, crs: str, bounds: tuple[float, float, float, float], *, cell_size_m: float) -> "Grid":
        """Return the smallest grid that holds the bounds (west, south, east, north)."""
        slack = 1e-6  # of a cell: rounding in a transform must not add a row
        west, south = (math.floor(edge / cell_size_m + slack) for edge in bounds[:2])
        east, north = (math.ceil(edge / cell_size_m - slack) for edge in bounds[2:])
        size = float(cell_size_m)
        return cls(crs, west * size, north * size, size, max(north - south, 1), max(east - west, 1))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The west, south, east and north edges, in metres."""
        size = self.cell_size_m
        return self.west_m, self.north_m - self.rows * size, self.west_m + self.columns * size, self.north_m

    @property
    def transform(self) -> Affine:
        """The transform from column and row to easting and northing."""
        return Affine(self.cell_size_m, 0, self.west_m, 0, -self.cell_size_m, self.north_m)

    def tiles(self, size: int) -> Iterator[Tile]:
        """Yield tiles of at most `size` cells a side, row by row."""
        for row in range(0, self.rows, size):
            for column in range(0, self.columns, size):
                yield Tile(row, column, min(size, self.rows - row), min(size, self.columns - column))

    def part(self, tile: Tile) -> "Grid":
        """Return one tile as a grid of its own."""
        size = self.cell_size_m
        west_m = self.west_m + tile.column * size
        north_m = self.north_m - tile.row * size
        return Grid(self.crs, west_m, north_m, size, tile.rows, tile.columns)

    def centres(self, row: np.ndarray, column: np.ndarray) -> tuple[Floats, Floats]:
        """Return easting and northing of the centres of the given cells."""
        return self.west_m + (column + 0.5) * self.cell_size_m, self.north_m - (row + 0.5) * self.cell_size_m

    def cells_at(self, easting: Floats, northing: Floats) -> tuple[Ints, Ints, Bools]:
        """Return row and column of the cell that holds each point, and whether it is in the grid at all."""
        row = np.floor((self.north_m - northing) / self.cell_size_m)
        column = np.floor((easting - self.west_m) / self.cell_size_m)
        inside = (row >= 0) & (row < self.rows) & (column >= 0) & (column < self.columns)
        return np.where(inside, row, 0).astype(int), np.where(inside, column, 0).astype(int), inside

    def distance_outside_m(self, easting: Floats, northing: Floats) -> Floats:
        """Return how far each point lies beyond the grid's edge; 0 inside."""
        west, south, east, north = self.bounds
        return np.hypot(easting - np.clip(easting, west, east), northing - np.clip(northing, south, north))
