"""Samples of a map's cells: evenly spread, or with every class or zone present, however small."""

from collections.abc import Mapping

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid, Tile


def sampled_cells(
    tile: Tile, codes: Ints, cells: Mapping[int, int], wanted: Mapping[int, float]
) -> tuple[Ints, Ints]:
    """Return rows and columns in the tile. Over all tiles, each code gets about as many as are wanted.

    `codes` are -1 where nothing is mapped, and `cells` has each code's number in the whole map.
    """
    chances: Floats = np.zeros(65537, dtype=np.float32)
    for code, count in cells.items():
        chances[code] = wanted[code] / max(count, 1)
    draws = np.random.default_rng([tile.row, tile.column]).random(codes.shape, dtype=np.float32)
    rows, columns = np.nonzero(draws < chances[codes])
    return rows, columns


def spread_cells(grid: Grid, most_a_side: int) -> tuple[Floats, Floats]:
    """Return the rows and columns of evenly spread cells, as two arrays of one shape."""
    sides = (np.unique(np.linspace(0, size - 1, most_a_side).round()) for size in (grid.rows, grid.columns))
    rows, columns = np.meshgrid(*sides)
    return rows, columns
