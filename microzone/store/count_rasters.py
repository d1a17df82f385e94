"""A raster for each count of people or buildings."""

from collections.abc import Iterator

import numpy as np

from microzone.core.grid import NODATA, Tile
from microzone.core.layers import LayerInfo
from microzone.store.geology_rasters import GeologyRasters
from microzone.store.geotiff import write_raster
from microzone.store.run import CountRecord
from microzone.study.population import PlacedCounts


def write_counts(
    counts: PlacedCounts, geology: GeologyRasters, tags: dict[str, str]
) -> tuple[LayerInfo, CountRecord]:
    name = counts.settings.name
    mapped = 0.0

    def blocks() -> Iterator[tuple[Tile, np.ndarray]]:
        nonlocal mapped
        for block, classes, _ in geology.read(geology.blocks):
            sums = counts.in_block(block)
            mapped += sums[classes >= 0].sum()
            yield block, np.where(classes >= 0, sums, NODATA).astype(np.float32)

    text = f"Count of {name} in each cell, spread evenly over the land of each unit"
    layer = LayerInfo(f"site/{counts.settings.stem}", "site", "count", "value", "count", text, name)
    layer = write_raster(geology.folder, layer, geology.grid, blocks(), tags)
    record = CountRecord(
        name=name,
        layer=layer.name,
        mapped=mapped,
        unmapped=counts.unmapped_beside(mapped),
        outside=sum(spread.outside for spread in counts.spreads),
        uncovered_share=counts.uncovered_share,
    )
    return layer, record
