"""A raster for each [population], with what could not be placed on it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.grid import NODATA, Tile
from microzone.core.layers import LayerInfo
from microzone.errors import listing, warn
from microzone.inputs.area import Area
from microzone.inputs.counts import Counts
from microzone.project import PopulationSettings
from microzone.store.geotiff import write_raster
from microzone.store.ground_rasters import GroundRasters
from microzone.study.population import Spread, uncovered_share

_NOTABLE_SHARE = 0.01


def write_counts(
    settings: PopulationSettings,
    read: list[Counts],
    parts: list[Spread],
    area: Area,
    ground: GroundRasters,
    provenance: dict[str, str],
) -> tuple[LayerInfo, dict[str, Any]]:
    """Returns the layer, and its entry in run.json."""
    files, mapped = listing(Path(counts.source).name for counts in read), 0.0
    if uncovered := uncovered_share(read, area):
        warn(
            f"{files}: does not cover {uncovered:.0%} of the mapped area, so the totals of {settings.name}"
            f" are too low. Add the neighbouring files to `path`."
        )

    def blocks() -> Iterator[tuple[Tile, np.ndarray]]:
        nonlocal mapped
        for block, classes, _ in ground.read(ground.blocks):
            sums = np.zeros(classes.shape)
            for part in parts:
                rows, columns = part.rows - block.row, part.columns - block.column
                mine = (rows >= 0) & (rows < block.rows) & (columns >= 0) & (columns < block.columns)
                np.add.at(sums, (rows[mine], columns[mine]), part.values[mine])
            mapped += sums[classes >= 0].sum()
            yield block, np.where(classes >= 0, sums, NODATA).astype(np.float32)

    text = f"Count of {settings.name} in each cell, spread evenly over the land of each unit"
    info = LayerInfo(f"site/{settings.stem}", "site", "count", "value", "count", text, settings.name)
    layer = write_raster(ground.folder, info, area.grid, blocks(), provenance)
    unmapped = round(max(sum(part.values.sum() + part.unmapped for part in parts) - mapped, 0), 3)
    if unmapped >= 0.5:
        warn(
            f"{files}: {unmapped:,.0f} of the {settings.name} within the map are on"
            " ground that is not mapped, so they have no class of shaking. Extend the geology to include"
            " them.",
            minor=("counts on unmapped ground" if unmapped < _NOTABLE_SHARE * mapped else ""),
        )
    outside = sum(part.outside for part in parts)
    return layer, {
        "name": settings.name,
        "layer": layer.name,
        "mapped": mapped,
        "unmapped": unmapped,
        "outside": outside,
        "uncovered_share": uncovered,
    }
