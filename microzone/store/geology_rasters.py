"""The class raster and any Vs30 prior: written once, then the ground of every tile and observation."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import rasterio
import shapely
from rasterio.features import shapes, sieve
from rasterio.transform import Affine

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Floats, Ints
from microzone.core.grid import NODATA, Grid, Tile
from microzone.core.layers import GEOLOGY, PRIOR, LayerInfo
from microzone.core.rasters import BLOCK_SIZE, mapped_blocks
from microzone.core.sampling import sampled_cells
from microzone.core.stations import NO_CLASS, Places
from microzone.errors import InputError, LimitError, listing, warn
from microzone.store.geotiff import CACHE_BYTES, Palette, write_raster
from microzone.store.output_folder import OutputFolder
from microzone.study import tiles
from microzone.study.earthquakes import Locator

if TYPE_CHECKING:  # `shake` reads these rasters, and must not wait for the readers of the geology
    from microzone.inputs.gis.area import Area
    from microzone.study.classes import GeologyClass

_WATER_PIXELS = 1500  # across the map
_LEAST_PIXELS = 12  # in a pond that is drawn
_GEOLOGY_INFO = LayerInfo(GEOLOGY, "site", "geology", "value", "class", "Geology class at each cell's centre")
_PRIOR_INFO = LayerInfo(
    PRIOR, "site", "vs30", "prior", "m/s", "Vs30 of the prior map, before stations are blended in"
)


@dataclass(frozen=True)
class GeologyRasters:
    folder: Path
    grid: Grid
    codes: list[int]
    blocks: list[Tile]  # those with a mapped cell
    has_prior: bool

    def read(self, windows: list[Tile]) -> Iterator[tuple[Tile, Ints, Floats | None]]:
        indices = np.full(65536, NO_CLASS, dtype=np.int16)
        indices[self.codes] = np.arange(len(self.codes))
        for window in windows:
            with ExitStack() as stack:
                stack.enter_context(rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES))
                names = (GEOLOGY, PRIOR) if self.has_prior else (GEOLOGY,)
                read = [
                    stack.enter_context(rasterio.open(self.folder / f"{name}.tif")).read(
                        1, window=window.window
                    )
                    for name in names
                ]
            yield window, indices[read[0]], np.where(read[1] > 0, read[1], np.nan) if self.has_prior else None

    def tiles(self) -> Iterator[tiles.TileGeology]:
        """Yield the tiles that have a mapped cell, block by block."""
        for block, classes, prior in self.read(self.blocks):
            for part in self.grid.part(block).tiles(tiles.TILE_SIZE):
                cut = tuple(slice(*span) for span in part.window)
                if (classes[cut] >= 0).any():
                    tile = part._replace(row=block.row + part.row, column=block.column + part.column)
                    yield tiles.TileGeology(tile, classes[cut], None if prior is None else prior[cut])

    def sample(self, shares_in: Callable[[Tile], Floats | float]) -> Places:
        """Return evenly spread mapped cells. `shares_in` gives the share to take, at each cell of a block."""
        parts = []
        for block, classes, prior in self.read(self.blocks):
            chosen = sampled_cells(block, np.where(classes >= 0, shares_in(block), 0))
            priors = np.zeros(len(chosen[0])) if prior is None else prior[chosen]
            parts.append([*self.grid.part(block).centres(*chosen), classes[chosen], priors])
        easting, northing, class_index, prior_mps = np.hstack(parts)
        return Places(easting, northing, class_index.astype(np.int32), prior_mps if self.has_prior else None)

    def locator(self, beyond: Locator) -> Locator:
        """An observation takes the ground of its cell, so that the map shows what was observed there.

        `beyond` answers for points outside the mapped cells.
        """

        def locate(easting: Floats, northing: Floats) -> Places:
            rows, columns, inside = self.grid.cells_at(easting, northing)
            classes = np.full(len(rows), NO_CLASS, dtype=np.int32)
            priors = np.full(len(rows), np.nan)
            block_rows = rows - rows % BLOCK_SIZE
            block_columns = columns - columns % BLOCK_SIZE
            corners = set(zip(block_rows[inside].tolist(), block_columns[inside].tolist(), strict=True))
            needed = [block for block in self.blocks if (block.row, block.column) in corners]
            for block, block_classes, prior in self.read(needed):
                in_block = inside & (block_rows == block.row) & (block_columns == block.column)
                cells = rows[in_block] - block.row, columns[in_block] - block.column
                classes[in_block] = block_classes[cells]
                if prior is not None:
                    priors[in_block] = prior[cells]
            is_beyond = classes < 0
            if is_beyond.any():
                found = beyond(easting[is_beyond], northing[is_beyond])
                classes[is_beyond] = found.class_index
                if found.vs30_prior_mps is None:
                    priors[is_beyond] = np.nan
                else:
                    priors[is_beyond] = found.vs30_prior_mps
            return Places(easting, northing, classes, priors if self.has_prior else None)

        return locate


class WrittenGeology(NamedTuple):
    rasters: GeologyRasters
    layers: list[LayerInfo]
    cells: Ints  # of each class
    waters: list[Any]  # polygons, to draw beneath the maps


def _outlines(water: np.ndarray, mapped: np.ndarray, grid: Grid, step: int) -> list[Any]:
    """Return the water's outlines. They run on under the mapped cells, so rough ones leave no gap."""
    water = water[::step, ::step]
    mapped = mapped[::step, ::step]
    if water.any() and water.size > _LEAST_PIXELS:
        water = water & sieve(water.astype(np.uint8), _LEAST_PIXELS, connectivity=8).astype(bool)
    if not water.any():
        return []
    grown = water
    for _ in range(2):
        wide = np.pad(grown, 1)
        grown = grown | ((wide[:-2, 1:-1] | wide[2:, 1:-1] | wide[1:-1, :-2] | wide[1:-1, 2:]) & mapped)
    found = shapes(grown.astype(np.uint8), mask=grown, transform=grid.transform @ Affine.scale(step))
    polygons = [shapely.geometry.shape(outline) for outline, _ in found]
    return list(shapely.simplify(polygons, 0.9 * step * grid.cell_size_m))


def write_geology(
    folder: Path,
    area: "Area",
    classes: list["GeologyClass"],
    provenance: dict[str, str],
    step: Callable[[int, int], None],
) -> WrittenGeology:
    """Write the class of each cell, and any Vs30 prior."""
    grid = area.grid
    codes = [row.code for row in classes]
    palette = Palette({row.code: row.name for row in classes}, {row.code: row.colour for row in classes})
    to_code = np.array([*codes, palette.nodata], dtype=palette.dtype)
    cells = np.zeros(len(codes), dtype=np.int64)
    occupied = []
    every = list(grid.tiles(BLOCK_SIZE))

    waters: list[Any] = []

    def class_blocks() -> Iterator[tuple[Tile, np.ndarray]]:
        for done, block in enumerate(every):
            step(done, len(every))
            indices, water = area.class_and_water_on(grid.part(block))
            waters.extend(
                _outlines(
                    water, indices >= 0, grid.part(block), -(-max(grid.rows, grid.columns) // _WATER_PIXELS)
                )
            )
            if indices.max() >= 0:
                cells[:] += np.bincount(indices.ravel() + 1, minlength=len(codes) + 1)[1:]
                occupied.append(block)
                yield block, to_code[indices]
            if cells.sum() > limits.MAPPED_CELLS:
                raise LimitError(
                    f"The map has over {limits.MAPPED_CELLS:,} cells. Narrow [grid], or raise cell_size_m."
                )
        if not occupied:
            raise InputError(
                f"{area.geology.source}: no cell centre in {crs_tools.describe_extent(grid.crs, grid.bounds)}"
                " falls on a mapped class. Check [grid], `exclude` and the cell size."
            )

    layers = [write_raster(folder, _GEOLOGY_INFO, grid, class_blocks(), provenance, palette)]
    rasters = GeologyRasters(folder, grid, codes, occupied, has_prior=False)

    def prior_blocks() -> Iterator[tuple[Tile, np.ndarray]]:
        assert area.prior is not None
        for block, indices, _ in rasters.read(occupied):
            values = np.full(indices.shape, NODATA, dtype=np.float32)
            values[indices >= 0] = np.nan_to_num(
                area.prior.vs30_at(*grid.part(block).centres(*np.nonzero(indices >= 0))), nan=NODATA
            )
            yield block, values

    if area.prior is not None:
        layers.append(write_raster(folder, _PRIOR_INFO, grid, prior_blocks(), provenance))
    step(len(every), len(every))
    if thin := [
        key
        for key, count in zip(area.classes, cells, strict=True)
        if not count and area.geology.touches(key, area.outline)
    ]:
        warn(
            f"The classes {listing(thin, 20)} are too thin to hold a cell centre,"
            " so the map does not show them.",
            minor="classes thinner than a cell",
        )
    return WrittenGeology(
        GeologyRasters(folder, grid, codes, occupied, area.prior is not None), layers, cells, waters
    )


def rename_classes(output: OutputFolder, provenance: dict[str, str]) -> None:
    """Write the class raster again, with the names that the run now has."""
    with rasterio.open(output.file(_GEOLOGY_INFO.path)) as raster:
        tags = raster.tags(1)
        colours = raster.colormap(1)
    # The run lists only the classes that hold a cell.
    names = {int(tag.removeprefix("CLASS_")): name for tag, name in tags.items() if tag.startswith("CLASS_")}
    names |= {row.code: row.name for row in output.run.classes}
    palette = Palette(names, {code: f"#{bytes(colours[code][:3]).hex()}" for code in names})
    blocks = [
        (block, np.nan_to_num(codes, nan=palette.nodata).astype(palette.dtype))
        for block, codes in mapped_blocks(output)
    ]
    write_raster(output.folder, _GEOLOGY_INFO, output.grid, blocks, provenance, palette)
