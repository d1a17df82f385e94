"""Rasters that are read a block at a time, since a country's do not fit in memory."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.grid import Grid, Tile
from microzone.core.layers import GEOLOGY, LayerInfo

BLOCK_SIZE = 2048


class Rasters(Protocol):
    @property
    def grid(self) -> Grid: ...

    @property
    def layers(self) -> dict[str, LayerInfo]: ...

    def read_part(self, layer: LayerInfo, tile: Tile | None = None, step: int = 1) -> Floats: ...


def values_at(rasters: Rasters, name: str, easting: Floats, northing: Floats) -> Floats:
    """Return a layer's value in the cell of each point, and NaN where it has none."""
    rows, columns, is_inside = rasters.grid.cells_at(easting, northing)
    values = np.full(len(rows), np.nan)
    for block in rasters.grid.tiles(BLOCK_SIZE):
        in_block = is_inside & (rows - rows % BLOCK_SIZE == block.row)
        in_block &= columns - columns % BLOCK_SIZE == block.column
        if in_block.any():
            part = rasters.read_part(rasters.layers[name], block)
            values[in_block] = part[rows[in_block] - block.row, columns[in_block] - block.column]
    return values


def mapped_blocks(rasters: Rasters, step: int = 1, name: str = GEOLOGY) -> Iterator[tuple[Tile, Floats]]:
    """Yield each block that has a mapped cell, with the codes of its classes or zones."""
    for block in rasters.grid.tiles(BLOCK_SIZE * step):
        codes = rasters.read_part(rasters.layers[name], block, step)
        if not np.isnan(codes).all():
            yield block, codes
