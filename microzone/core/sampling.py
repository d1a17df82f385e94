"""Evenly spread samples of a map's cells."""

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid, Tile

# Steps by the plastic number spread any share of the cells evenly, and follow no row or column.
_ROW_STEP = 0.7548776662466927
_COLUMN_STEP = 0.5698402909980532


def sampled_cells(tile: Tile, shares: Floats) -> tuple[Ints, Ints]:
    """Return rows and columns in the tile. `shares` has, for each cell, the share of its like to take."""
    by_row = (_ROW_STEP * np.arange(*tile.window[0]) % 1).astype(np.float32)
    by_column = (_COLUMN_STEP * np.arange(*tile.window[1]) % 1).astype(np.float32)
    turns = by_row[:, None] + by_column
    turns -= turns >= 1
    rows, columns = np.nonzero(turns < shares)
    return rows, columns


def spread_cells(grid: Grid, most_a_side: int) -> tuple[Floats, Floats]:
    """Return the rows and columns of evenly spread cells, as two arrays of one shape."""
    sides = (np.unique(np.linspace(0, size - 1, most_a_side).round()) for size in (grid.rows, grid.columns))
    rows, columns = np.meshgrid(*sides)
    return rows, columns
