"""Packs the rasters for the browser, at full resolution. cells.js is the reverse.

A layer is cut into square chunks, and each value is rounded to a whole step. It is predicted from its
neighbours of the same class, since values jump between classes. What the prediction misses is deflated.
"""

import base64
import json
import zlib
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid, Tile
from microzone.core.jsonfile import digest
from microzone.core.layers import GEOLOGY, LayerInfo
from microzone.core.rasters import mapped_blocks
from microzone.store import parts
from microzone.store.output_folder import OutputFolder

CHUNK = 512
MOST_INLINE_BYTES = 21_000_000
_OVERVIEW_CELLS = 4_000_000
_MIDDLE = 32768
_GAP = 1  # mapped ground without a value; 0 is unmapped ground
_PACKING = 2  # an earlier page's chunks are reused only if they were packed in the same way


class _Chunk(NamedTuple):
    cut: tuple[slice, slice]
    cells: Ints  # the mapped ones, row by row
    sources: Ints  # (3, cells): a + b − c predicts a cell. They count the mapped cells from 1, and 0 is none

    @classmethod
    def of(cls, cut: tuple[slice, slice], classes: Ints) -> "_Chunk":
        """Predict each cell by the plane through three neighbours.

        Without them, take the left or the upper one, or the class's last cell.
        """
        cells = np.flatnonzero(classes)
        around = np.pad(classes, (1, 0))
        width = classes.shape[1]
        has_left, has_up, has_corner = (
            (side == classes).ravel()[cells] for side in (around[1:, :-1], around[:-1, 1:], around[:-1, :-1])
        )
        numbers = np.cumsum(classes > 0)
        own = classes.ravel()[cells]
        left, up, corner = (numbers.take(cells - back, mode="clip") for back in (1, width, width + 1))
        order = np.argsort(own, kind="stable")
        last = np.zeros(len(cells), dtype=int)
        last[order[1:]] = np.where(own[order[1:]] == own[order[:-1]], order[:-1] + 1, 0)
        plane = np.where(has_left & has_up & has_corner, [up, corner], 0)
        return cls(cut, cells, np.vstack([np.select([has_left, has_up], [left, up], last), plane]))


def step_of(layer: LayerInfo) -> tuple[float, bool]:
    """Return the size of a step, and whether it is taken in ln."""
    if layer.role in ("sigma", "share"):
        return 0.01, False
    if layer.kind.is_ln:
        return 0.001, True
    return layer.kind.web_step, False


def mark_of(output: OutputFolder, layer: LayerInfo) -> str:
    """Name a layer's chunks by its values, so that an unchanged layer is packed only once."""
    recipes = (
        output.run.made_from.get(part.key) for part in (parts.part_of(layer.path, output.run), parts.OUTLINES)
    )
    marks = [recipe and recipe.mark for recipe in recipes]
    return digest([_PACKING, layer.name, layer.statistics, output.layers[GEOLOGY].statistics, marks])[:10]


def levels(grid: Grid) -> int:
    """Return the grid's levels. The coarser ones serve only to draw a large map when it is zoomed out."""
    return next(level for level in range(32) if grid.rows * grid.columns <= _OVERVIEW_CELLS * 4**level) + 1


def _packed(differences: np.ndarray) -> str:
    """Pack unsigned 16-bit numbers, which wrap round."""
    differences = differences.view(np.int16)
    folded = ((differences << 1) ^ (differences >> 15)).astype("<u2")
    packer = zlib.compressobj(6, strategy=zlib.Z_RLE)
    return base64.b64encode(
        packer.compress(folded.view(np.uint8).reshape(-1, 2).T.tobytes()) + packer.flush()
    ).decode()


def _pack_layer(
    output: OutputFolder,
    block: Tile,
    step: int,
    chunks: dict[str, _Chunk],
    marked: tuple[str, LayerInfo],
) -> dict[str, str]:
    mark, layer = marked
    size, in_ln = step_of(layer)
    values = output.read_part(layer, block, step)
    packed = {}
    for key, (cut, cells, sources) in chunks.items():
        own: Floats = values[cut].ravel()[cells]
        steps = np.rint((np.log(np.maximum(own, 1e-12), dtype=float) if in_ln else own) / size).clip(
            2 - _MIDDLE, _MIDDLE - 1
        )
        numbers = np.zeros(len(cells) + 1, dtype=np.uint16)
        numbers[1:] = np.nan_to_num(steps + _MIDDLE, nan=_GAP if layer.kind.without_value else 0)
        first, second, less = numbers.take(sources)
        packed[f"{key}/{mark}"] = _packed(numbers[1:] - first - second + less)
    return packed


def _chunks(output: OutputFolder, marks: dict[str, LayerInfo], places: list[str]) -> Iterator[dict[str, str]]:
    """Yield these layers' chunks by "level-row-column/mark". The class is 1 for the first, and 0 for none."""
    others = [(mark, layer) for mark, layer in marks.items() if layer.name != GEOLOGY]
    of_classes = mark_of(output, output.layers[GEOLOGY])
    numbers = np.zeros(65536, dtype=np.uint16)
    numbers[[row.code for row in output.run.classes]] = np.arange(len(output.run.classes)) + 1
    with ThreadPoolExecutor(2) as pool:
        for level in range(levels(output.grid)):
            step = 2**level
            for block, codes in mapped_blocks(output, step):
                classes = numbers[np.nan_to_num(codes, nan=65535).astype(int)]
                first_row = block.row // step // CHUNK
                first_column = block.column // step // CHUNK
                chunks: dict[str, _Chunk] = {}
                for row, column in np.ndindex(*(-(-side // CHUNK) for side in classes.shape)):
                    cut = slice(row * CHUNK, (row + 1) * CHUNK), slice(column * CHUNK, (column + 1) * CHUNK)
                    if (own := classes[cut].ravel()).any():
                        places.append(key := f"{level}-{first_row + row}-{first_column + column}")
                        chunks[key] = _Chunk.of(cut, classes[cut])
                        if of_classes in marks:
                            yield {f"{key}/{of_classes}": _packed(np.diff(own, prepend=np.uint16(0)))}
                yield from pool.map(partial(_pack_layer, output, block, step, chunks), others)


class Packed(NamedTuple):
    inline: dict[str, str]
    places: list[str]  # of the chunks
    kept_files: set[str]  # those of an earlier page that this one loads too


def pack(output: OutputFolder, earlier: Mapping[str, str], earlier_files: Collection[str]) -> Packed:
    """Past the limit, all chunks go to web/. What an earlier page holds, in itself or there, is kept."""
    marks = {mark_of(output, layer): layer for layer in output.layers.values()}
    inline = {key: text for key, text in earlier.items() if key[-10:] in marks}
    files = {name for name in earlier_files if name[-13:-3] in marks}
    done = {key[-10:] for key in inline} | {name[-13:-3] for name in files}
    if files:
        size = MOST_INLINE_BYTES + 1
    else:
        size = sum(map(len, inline.values()))
    places = list[str]()
    for chunks in _chunks(output, {mark: layer for mark, layer in marks.items() if mark not in done}, places):
        inline |= chunks
        size += sum(map(len, chunks.values()))
        while size > MOST_INLINE_BYTES and inline:
            key, text = inline.popitem()
            path = output.folder / "web" / f"{key}.js"  # a page on disk may load scripts, but may not fetch
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"microzoneChunk({json.dumps(key)},{json.dumps(text)});", encoding="ascii")
    return Packed(inline, places, files)
