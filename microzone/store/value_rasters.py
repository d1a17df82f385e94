"""Streams computed tiles to disk, then turns each layer into its GeoTIFF."""

import shutil
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core.csvfile import write_csv
from microzone.core.grid import NODATA, Grid, Tile
from microzone.core.interrupts import stop_if_interrupted
from microzone.core.layers import LayerInfo
from microzone.core.progress import Progress
from microzone.core.threads import one_blas_thread
from microzone.errors import Caution, OutputError, RangeWarning, warn
from microzone.output import LayersInMemory
from microzone.store.geotiff import BLOCK_SIZE, Palette, write_raster
from microzone.store.ground_rasters import GroundRasters
from microzone.study.events import FittedEvent
from microzone.study.liquefaction import hole_rows
from microzone.study.maps import Maps
from microzone.study.tiles import Computing, TileValues, evaluate

_NOTABLE_SHARE = 0.1
_SPARE_BITS = np.uint32(0xFFFFE000)  # a sigma is good to three digits at best, and the rest compresses badly


class _Stored(NamedTuple):
    tile: Tile
    offset: int
    cells: int
    mapped_bits: np.ndarray


class _Spool:
    """Every layer's mapped cells, tile after tile. One file, since systems limit the open ones."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.path, self._grid = path, grid
        self._blocks: dict[tuple[int, int], list[_Stored]] = {}

    def append(self, result: TileValues) -> None:
        tile = result.tile
        with self.path.open("ab") as file:
            stored = _Stored(tile, file.tell(), result.values.shape[1], np.packbits(result.mapped))
            file.write(result.values.data)
        self._blocks.setdefault(
            (tile.row - tile.row % BLOCK_SIZE, tile.column - tile.column % BLOCK_SIZE), []
        ).append(stored)

    def blocks(self, layer: int, *, coarse: bool) -> Iterator[tuple[Tile, np.ndarray]]:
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
                    part = np.frombuffer(file.read(4 * cells), dtype=np.float32)
                    part = (part.view(np.uint32) & _SPARE_BITS).view(np.float32) if coarse else part
                    target = values[tile.row - row :, tile.column - column :][: tile.rows, : tile.columns]
                    if cells == target.size:
                        target[:] = part.reshape(target.shape)
                    else:
                        target[
                            np.unpackbits(mapped_bits, count=target.size).view(bool).reshape(target.shape)
                        ] = part
                yield block, values


@one_blas_thread()
def write_values(
    folder: Path,
    maps: Maps,
    ground: GroundRasters,
    cells: int,
    provenance: dict[str, str],
    computing: Computing,
    progress: Progress,
    in_memory: LayersInMemory | None,
) -> list[LayerInfo]:
    """Compute and write every layer of the maps; returns them with their statistics."""
    layers, spool = maps.layers, _Spool(folder / "tiles.spool", ground.grid)
    if not layers:
        return []
    needed, free = 4 * cells * len(layers), shutil.disk_usage(folder).free
    if needed > free:
        raise OutputError(
            f"{folder.parent}: {len(layers)} layers need over {needed / 2**20:,.0f} MiB while they are built,"
            f" but the disk has {free / 2**20:,.0f} MiB free. Make room, or map fewer periods. The previous"
            " output is untouched."
        )
    clamped: Counter[tuple[str, str]] = Counter()
    done, with_gaps = 0, [row for row, layer in enumerate(layers) if layer.kind.without_value]
    for result in evaluate(maps, ground.grid, ground.tiles(), computing):
        for row in with_gaps:
            np.nan_to_num(result.values[row], copy=False, nan=NODATA, posinf=np.inf)
        if not np.isfinite(result.values.max()):
            raise FloatingPointError(f"a value is not finite in {result.tile}")
        stop_if_interrupted()
        spool.append(result)
        clamped.update(result.clamped)
        done += result.values.shape[1]
        progress("Computing cells", done, cells)
    for (relation, valid), count in (+clamped).items():
        is_notable = count > _NOTABLE_SHARE * cells
        warn(
            f"Vs30 in {count:,} of {cells:,} cells is outside the range of the {relation} relation ({valid}),"
            " and was clamped to it.",
            RangeWarning,
            on_map=Caution("clamped", ("amplification", "event"), via=(relation,)) if is_notable else None,
            minor="" if is_notable else "a few cells beyond a relation's range",
        )

    def write(number: int) -> LayerInfo:
        layer, palette = layers[number], None
        blocks = spool.blocks(number, coarse=layer.role == "sigma" and number not in with_gaps)
        if in_memory is not None and max(ground.grid.rows, ground.grid.columns) <= BLOCK_SIZE:
            ((tile, whole),) = blocks
            in_memory.offer(layer.name, np.where(whole == NODATA, np.float32("nan"), whole))
            blocks = iter([(tile, whole)])
        if layer.kind.form == "class":
            steps = dict(enumerate(layer.kind.steps, 1))
            palette = Palette(
                {code: one.name for code, one in steps.items()},
                {code: one.colour for code, one in steps.items()},
            )
            blocks = ((tile, np.where(values > 0, values, 255).astype(np.uint8)) for tile, values in blocks)
        return write_raster(folder, layer, ground.grid, blocks, provenance, palette)

    written = []
    with ThreadPoolExecutor(computing.threads) as pool:
        for layer in pool.map(write, range(len(layers))):
            written.append(layer)
            progress("Writing rasters", len(written), len(layers))
    spool.path.unlink()
    return written


def write_event_tables(folder: Path, event: FittedEvent, grid: Grid) -> None:
    if event.liquefactions and (holes := hole_rows(event.liquefactions, grid)):
        write_csv(folder / event.folder / "boreholes.csv", holes)
    if event.response:
        write_csv(folder / event.folder / "response.csv", event.response.rows(grid))
    if event.observations:
        write_csv(folder / event.folder / "observations.csv", event.observations)
