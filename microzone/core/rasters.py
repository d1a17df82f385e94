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


def mapped_blocks(rasters: Rasters, step: int = 1, name: str = GEOLOGY) -> Iterator[tuple[Tile, Floats]]:
    """Yield each block that has a mapped cell, with the codes of its classes or zones."""
    for block in rasters.grid.tiles(BLOCK_SIZE * step):
        codes = rasters.read_part(rasters.layers[name], block, step)
        if not np.isnan(codes).all():
            yield block, codes
