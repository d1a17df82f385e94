"""Streams computed tiles to disk, then turns each layer into its GeoTIFF."""

import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core.csvfile import write_csv
from microzone.core.grid import NODATA, Grid, Tile
from microzone.core.interrupts import stop_if_interrupted
from microzone.core.layers import LayerInfo
from microzone.core.rasters import BLOCK_SIZE
from microzone.errors import OutputError
from microzone.shaking.event import Shaking
from microzone.store.file_names import OBSERVATIONS_FILE
from microzone.store.geotiff import Palette, write_raster
from microzone.store.output_folder import LayersInMemory, OutputFolder
from microzone.study.events import FittedEvent
from microzone.study.liquefaction import hole_rows
from microzone.study.observations import beside_the_map, listed_stations
from microzone.study.tiles import TileValues

# The rest of a value's digits mean nothing, and compress badly.
_SIGMA_BITS = 10
_EVENT_BITS = 12


def _shortened(values: np.ndarray, bits: int, *, rounded: bool) -> np.ndarray:
    """Keep this many bits of the mantissa. Without rounding, no value rises over the limit of a class."""
    spare = 23 - bits
    whole = values.view(np.uint32) + np.uint32(rounded << (spare - 1))
    whole &= np.uint32(0xFFFFFFFF << spare & 0xFFFFFFFF)
    return whole.view(np.float32)


def _shortening(layer: LayerInfo) -> Callable[[np.ndarray], np.ndarray]:
    if layer.kind.without_value or layer.kind.form != "amount":  # the code for no data must stay whole
        return np.asarray
    if layer.role == "sigma":
        return partial(_shortened, bits=_SIGMA_BITS, rounded=False)
    if layer.group == "event" and not layer.kind.steps:
        return partial(_shortened, bits=_EVENT_BITS, rounded=True)
    return np.asarray


class _Stored(NamedTuple):
    tile: Tile
    offset: int
    cells: int
    mapped_bits: np.ndarray


class _Spool:
    """Every layer's mapped cells, tile after tile. One file, since systems limit the open ones."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.path = path
        self._grid = grid
        self._blocks: dict[tuple[int, int], list[_Stored]] = {}

    def append(self, result: TileValues) -> None:
        tile = result.tile
        with self.path.open("ab") as file:
            stored = _Stored(tile, file.tell(), result.values.shape[1], np.packbits(result.mapped))
            file.write(result.values.data)
        self._blocks.setdefault(
            (tile.row - tile.row % BLOCK_SIZE, tile.column - tile.column % BLOCK_SIZE), []
        ).append(stored)

    def blocks(
        self, layer: int, shorten: Callable[[np.ndarray], np.ndarray]
    ) -> Iterator[tuple[Tile, np.ndarray]]:
        with self.path.open("rb") as file:
            for (row, column), members in self._blocks.items():
                block = Tile(
                    row,
                    column,
                    min(BLOCK_SIZE, self._grid.rows - row),
                    min(BLOCK_SIZE, self._grid.columns - column),
                )
                values = np.full((block.rows, block.columns), NODATA, dtype=np.float32)
                for tile, offset, cells, mapped_bits in members:
                    file.seek(offset + 4 * layer * cells)
                    part = shorten(np.frombuffer(file.read(4 * cells), dtype=np.float32))
                    target = values[tile.row - row :, tile.column - column :][: tile.rows, : tile.columns]
                    if cells == target.size:
                        target[:] = part.reshape(target.shape)
                    else:
                        target[
                            np.unpackbits(mapped_bits, count=target.size).view(bool).reshape(target.shape)
                        ] = part
                yield block, values


def _check_room(folder: Path, layer_count: int, cells: int) -> None:
    needed = 4 * cells * layer_count
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise OutputError(
            f"{folder.parent}: {layer_count} layers need over {needed / 2**20:,.0f} MiB while they are built,"
            f" but the disk has {free / 2**20:,.0f} MiB free."
            " Make room, or map fewer periods. The previous output is untouched."
        )


def _palette_of(layer: LayerInfo) -> Palette:
    steps = dict(enumerate(layer.kind.steps, 1))
    names = {code: step.name for code, step in steps.items()}
    colours = {code: step.colour for code, step in steps.items()}
    return Palette(names, colours)


class ValueWriter:
    """Takes computed tiles, each with all layers, and then writes each layer's GeoTIFF."""

    def __init__(self, folder: Path, grid: Grid, layers: list[LayerInfo], cells: int) -> None:
        _check_room(folder, len(layers), cells)
        self._folder = folder
        self._grid = grid
        self._layers = layers
        self._spool = _Spool(folder / "tiles.spool", grid)
        self._with_gaps = [row for row, layer in enumerate(layers) if layer.kind.without_value]

    def add(self, result: TileValues) -> None:
        for row in self._with_gaps:
            np.nan_to_num(result.values[row], copy=False, nan=NODATA, posinf=np.inf)
        if not np.isfinite(result.values.max()):
            raise FloatingPointError(f"a value is not finite in {result.tile}")
        stop_if_interrupted()
        self._spool.append(result)

    def _write(self, number: int, tags: dict[str, str], in_memory: LayersInMemory | None) -> LayerInfo:
        layer = self._layers[number]
        blocks = self._spool.blocks(number, _shortening(layer))
        if in_memory is not None and max(self._grid.rows, self._grid.columns) <= BLOCK_SIZE:
            ((tile, whole),) = blocks
            in_memory.offer(layer.name, np.where(whole == NODATA, np.float32("nan"), whole))
            blocks = iter([(tile, whole)])
        if layer.kind.form != "class":
            return write_raster(self._folder, layer, self._grid, blocks, tags)
        codes = ((tile, np.where(values > 0, values, 255).astype(np.uint8)) for tile, values in blocks)
        return write_raster(self._folder, layer, self._grid, codes, tags, _palette_of(layer))

    def finish(
        self, tags: dict[str, str], in_memory: LayersInMemory | None, threads: int
    ) -> Iterator[LayerInfo]:
        """Write the rasters, and yield each layer with its statistics."""
        with ThreadPoolExecutor(threads) as pool:
            yield from pool.map(
                partial(self._write, tags=tags, in_memory=in_memory), range(len(self._layers))
            )
        self._spool.path.unlink()


def write_event_tables(output: OutputFolder, event: FittedEvent) -> None:
    """Write the values at holes and observations, beside those of the event's rasters."""
    folder = output.folder / event.folder
    if event.liquefactions and (holes := hole_rows(event.liquefactions, output, event.folder)):
        write_csv(folder / "boreholes.csv", holes)
    if event.response:
        write_csv(folder / "response.csv", event.response.rows(output.grid))
    if event.observations:
        assert isinstance(event.shaking, Shaking)
        places = listed_stations(event.shaking.quake).places
        write_csv(
            folder / OBSERVATIONS_FILE, beside_the_map(event.observations, places, output, event.folder)
        )
