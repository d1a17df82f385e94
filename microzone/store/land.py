"""An output folder without its values at sea, so that every product speaks of the same land."""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache

import numpy as np
from rasterio.features import rasterize
from rasterio.transform import Affine

from microzone.core.arrays import Bools
from microzone.core.grid import NODATA, Tile
from microzone.core.layers import GEOLOGY, ZONE
from microzone.core.rasters import mapped_blocks
from microzone.store.geotiff import Statistics
from microzone.store.output_folder import LayersInMemory, OutputFolder, sampled_shape


def on_land(output: OutputFolder, names: Collection[str] | None = None) -> OutputFolder:
    """Return the output with the sea left out.

    The classes' areas are then the land's, and so are the statistics of the named layers, or of all.
    """
    sea = output.features("sea")
    if sea is None:
        return output

    @lru_cache(maxsize=4)
    def at_sea(tile: Tile, step: int) -> Bools:
        rows, columns = sampled_shape(tile, step)
        transform = output.grid.part(tile).transform @ Affine.scale(tile.columns / columns, tile.rows / rows)
        return rasterize(sea.geometry, (rows, columns), transform=transform, dtype="uint8") > 0

    land = replace(output, at_sea=at_sea, in_memory=LayersInMemory())
    if names is None:
        names = output.layers
    statistics = {name: Statistics(output.grid) for name in {*names, GEOLOGY} - {ZONE}}
    cells = np.zeros(65536, dtype=np.int64)
    for block, codes in mapped_blocks(land):
        cells += np.bincount(codes[~np.isnan(codes)].astype(int), minlength=len(cells))
        for name, gathered in statistics.items():
            gathered.add(np.nan_to_num(land.read_part(output.layers[name], block), nan=NODATA), NODATA)
    layers = dict(output.layers)
    for name, gathered in statistics.items():
        layers[name] = replace(layers[name], statistics=gathered.result())
    classes = [row.model_copy(update={"cells": int(cells[row.code])}) for row in output.run.classes]
    return replace(land, run=output.run.changed(layers=list(layers.values()), classes=classes))
