"""Reads an output's rasters a part at a time, since a country's do not fit in memory."""

from collections.abc import Iterable, Iterator

import numpy as np
import rasterio

from microzone.core.arrays import Bools, Floats
from microzone.core.grid import Tile
from microzone.core.layers import LayerInfo
from microzone.core.regions import region_of
from microzone.output import GEOLOGY, OutputFolder
from microzone.project import PublishSettings
from microzone.store.geotiff import BLOCK_SIZE, CACHE_BYTES


def read_part(output: OutputFolder, layer: LayerInfo, tile: Tile | None = None, step: int = 1) -> Floats:
    """A part of a layer, or all of it, with a value for every `step` cells and NaN where unmapped."""
    whole, kept = Tile(0, 0, output.grid.rows, output.grid.columns), output.in_memory
    tile = tile or whole
    is_whole = tile == whole and step == 1
    if is_whole and layer.name in kept:
        return kept[layer.name]
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(output.file(layer.path)) as raster:
        shape = -(-tile.rows // step), -(-tile.columns // step)
        values = raster.read(1, window=tile.window, out_shape=shape).astype(np.float32, copy=False)
        values[values == raster.nodata] = np.nan
    if is_whole:
        kept.offer(layer.name, values)
    return values


def gaps(output: OutputFolder, values: Floats, step: int = 1) -> Bools:
    """The mapped cells where a whole layer has no value."""
    return np.isnan(values) & ~np.isnan(read_part(output, output.layers[GEOLOGY], step=step))


def mapped_blocks(output: OutputFolder, step: int = 1) -> Iterator[tuple[Tile, Floats]]:
    """Each block that has a mapped cell, with its class codes."""
    for block in output.grid.tiles(BLOCK_SIZE * step):
        codes = read_part(output, output.layers[GEOLOGY], block, step)
        if not np.isnan(codes).all():
            yield block, codes


def value_layers(output: OutputFolder) -> list[LayerInfo]:
    return [layer for layer in output.layers.values() if layer.role == "value" and layer.name != GEOLOGY]


def count_layers(output: OutputFolder) -> list[LayerInfo]:
    return [layer for layer in output.layers.values() if layer.kind.form == "count"]


def is_secondary(output: OutputFolder, layer: LayerInfo) -> bool:
    """JMA intensity leads in Japan, and MMI elsewhere, wherever the event has both."""
    other, lead = ("mmi", "intensity") if region_of(output.grid) == "japan" else ("intensity", "mmi")
    return layer.quantity == other and f"{layer.name.rpartition('/')[0]}/{lead}" in output.layers


def headline_layer(output: OutputFolder, layers: Iterable[LayerInfo] = ()) -> LayerInfo:
    """The layer to show first: of these, or of all."""
    able = list(layers) or [output.layers[GEOLOGY], *value_layers(output)]
    return max(able, key=lambda layer: layer.kind.headline * (not is_secondary(output, layer)))


def event_headlines(output: OutputFolder) -> list[LayerInfo]:
    by_event: dict[str, list[LayerInfo]] = {}
    for layer in value_layers(output):
        if layer.event:
            by_event.setdefault(layer.event, []).append(layer)
    return [headline_layer(output, own) for own in by_event.values()]


def mapped_cells(output: OutputFolder) -> int:
    return sum(row["cells"] for row in output.run["classes"])


def settings_of(output: OutputFolder) -> PublishSettings:
    return PublishSettings(**output.run["settings"]["publish"])
