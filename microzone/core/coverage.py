"""How much of each cell a polygon covers."""

from typing import Any

import numpy as np
from rasterio.features import rasterize
from rasterio.transform import Affine

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid, Tile

_POINTS_PER_SHAPE = 1_000_000
_MOST_PER_SIDE = 32


def coverage(shape: Any, grid: Grid) -> tuple[Ints, Floats]:
    """Return the cells that a shape touches, and its share of each, from a finer lattice in every cell."""
    west, south, east, north = shape.bounds
    rows, columns, _ = grid.cells_at(
        np.clip([west, east], grid.bounds[0], grid.bounds[2] - 1e-6),
        np.clip([north, south], grid.bounds[1] + 1e-6, grid.bounds[3]),
    )
    part = grid.part(Tile(int(rows[0]), int(columns[0]), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1))
    side = int(np.clip((_POINTS_PER_SHAPE / (part.rows * part.columns)) ** 0.5, 2, _MOST_PER_SIDE))
    fine = rasterize(
        [shape],
        out_shape=(part.rows * side, part.columns * side),
        transform=part.transform @ Affine.scale(1 / side),
        dtype="uint8",
    )
    summed_down = fine.reshape(part.rows, side, -1).sum(axis=1, dtype=np.uint16)
    shares = summed_down.reshape(part.rows, -1, side).sum(axis=2) / side**2
    row, column = np.nonzero(shares)
    return (row + rows[0]) * grid.columns + column + columns[0], shares[row, column]
