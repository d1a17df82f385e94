"""Reads an output's rasters a part at a time, since a country's do not fit in memory."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import rasterio
from rasterio.features import rasterize
from rasterio.transform import Affine

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.grid import NODATA, Grid, Tile
from microzone.core.layers import LayerInfo
from microzone.output import GEOLOGY, ZONE, LayersInMemory, OutputFolder
from microzone.store.geotiff import BLOCK_SIZE, CACHE_BYTES, Statistics

_POINTS_PER_DISTRICT, _MOST_PER_SIDE = 1_000_000, 32


def _shape(tile: Tile, step: int) -> tuple[int, int]:
    return -(-tile.rows // step), -(-tile.columns // step)


def read_part(output: OutputFolder, layer: LayerInfo, tile: Tile | None = None, step: int = 1) -> Floats:
    """A part of a layer, or all of it, with a value for every `step` cells and NaN where unmapped."""
    whole, kept = Tile(0, 0, output.grid.rows, output.grid.columns), output.in_memory
    tile = tile or whole
    is_whole = tile == whole and step == 1
    if is_whole and layer.name in kept:
        return kept[layer.name]
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(output.file(layer.path)) as raster:
        values = raster.read(1, window=tile.window, out_shape=_shape(tile, step)).astype(
            np.float32, copy=False
        )
        values[values == raster.nodata] = np.nan
    if output.at_sea:
        values[output.at_sea(tile, step)] = np.nan
    if is_whole:
        kept.offer(layer.name, values)
    return values


def gaps(output: OutputFolder, values: Floats, step: int = 1) -> Bools:
    """The mapped cells where a whole layer has no value."""
    return np.isnan(values) & ~np.isnan(read_part(output, output.layers[GEOLOGY], step=step))


def mapped_blocks(output: OutputFolder, step: int = 1, name: str = GEOLOGY) -> Iterator[tuple[Tile, Floats]]:
    """Each block that has a mapped cell, with the codes of its classes or zones."""
    for block in output.grid.tiles(BLOCK_SIZE * step):
        codes = read_part(output, output.layers[name], block, step)
        if not np.isnan(codes).all():
            yield block, codes


def coverage(shape: Any, grid: Grid) -> tuple[Ints, Floats]:
    """The cells that a shape touches, and its share of each, from a finer lattice within every cell."""
    west, south, east, north = shape.bounds
    rows, columns, _ = grid.cells_at(
        np.clip([west, east], grid.bounds[0], grid.bounds[2] - 1e-6),
        np.clip([north, south], grid.bounds[1] + 1e-6, grid.bounds[3]),
    )
    part = grid.part(Tile(int(rows[0]), int(columns[0]), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1))
    side = int(np.clip((_POINTS_PER_DISTRICT / (part.rows * part.columns)) ** 0.5, 2, _MOST_PER_SIDE))
    fine = rasterize(
        [shape],
        out_shape=(part.rows * side, part.columns * side),
        transform=part.transform @ Affine.scale(1 / side),
        dtype="uint8",
    )
    shares = (
        fine.reshape(part.rows, side, -1)
        .sum(axis=1, dtype=np.uint16)
        .reshape(part.rows, -1, side)
        .sum(axis=2)
        / side**2
    )
    row, column = np.nonzero(shares)
    return (row + rows[0]) * grid.columns + column + columns[0], shares[row, column]


def on_land(output: OutputFolder, names: Collection[str] | None = None) -> OutputFolder:
    """The output without its values at sea, so that every product speaks of the same land.

    The classes' areas are then the land's, and so are the statistics of the named layers, or of all.
    """
    if (sea := output.features("sea")) is None:
        return output

    @lru_cache(maxsize=4)
    def at_sea(tile: Tile, step: int) -> Bools:
        shape = _shape(tile, step)
        transform = output.grid.part(tile).transform @ Affine.scale(
            tile.columns / shape[1], tile.rows / shape[0]
        )
        return rasterize(sea.geometry, shape, transform=transform, dtype="uint8") > 0

    masked = replace(output, at_sea=at_sea, in_memory=LayersInMemory())
    wanted = {
        name: Statistics(output.grid)
        for name in {*(output.layers if names is None else names), GEOLOGY} - {ZONE}
    }
    cells = np.zeros(65536, dtype=np.int64)
    for block, codes in mapped_blocks(masked):
        cells += np.bincount(codes[~np.isnan(codes)].astype(int), minlength=len(cells))
        for name, statistics in wanted.items():
            statistics.add(np.nan_to_num(read_part(masked, output.layers[name], block), nan=NODATA), NODATA)
    layers: list[dict[str, Any]] = [
        entry | {"statistics": wanted[entry["name"]].result()} if entry["name"] in wanted else entry
        for entry in output.run["layers"]
    ]
    classes = [row | {"cells": int(cells[row["code"]])} for row in output.run["classes"]]
    return replace(masked, run=output.run | {"layers": layers, "classes": classes})
