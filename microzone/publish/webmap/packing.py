"""Packs the rasters for the browser, at full resolution. cells.js is the reverse.

A layer is cut into square chunks. Within one, the mapped cells are put in order of class, since values jump
between classes and hardly within one. Each is rounded to a whole step, and the differences are deflated.
"""

import base64
import json
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeAlias

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid, Tile
from microzone.core.layers import LayerInfo
from microzone.output import GEOLOGY, OutputFolder
from microzone.publish.reading import mapped_blocks, read_part

CHUNK = 512
MOST_INLINE_BYTES = 21_000_000
_OVERVIEW_CELLS = 4_000_000
_MIDDLE, _GAP = 32768, 1  # 0 stands for unmapped ground, and the gap for mapped ground without a value
_Orders: TypeAlias = dict[str, tuple[tuple[slice, slice], Ints]]  # each chunk's cut and its cells by class


def step_of(layer: LayerInfo) -> tuple[float, bool]:
    """The size of a step, and whether it is taken in ln."""
    if layer.role in ("sigma", "share"):
        return 0.01, False
    return (0.001, True) if layer.kind.is_ln else (layer.kind.web_step, False)


def levels(grid: Grid) -> int:
    """Coarser copies serve only to draw a large map when it is zoomed out."""
    return next(level for level in range(32) if grid.rows * grid.columns <= _OVERVIEW_CELLS * 4**level) + 1


def _packed(numbers: np.ndarray) -> str:
    differences = np.diff(numbers.astype(np.uint16), prepend=np.uint16(0)).view(np.int16)
    folded = ((differences << 1) ^ (differences >> 15)).astype("<u2")
    packer = zlib.compressobj(6, strategy=zlib.Z_RLE)
    return base64.b64encode(
        packer.compress(folded.view(np.uint8).reshape(-1, 2).T.tobytes()) + packer.flush()
    ).decode()


def _pack_layer(
    output: OutputFolder,
    block: Tile,
    step: int,
    orders: _Orders,
    numbered: tuple[int, LayerInfo],
) -> dict[str, str]:
    number, layer = numbered
    size, in_ln = step_of(layer)
    values, packed = read_part(output, layer, block, step), {}
    for key, (cut, order) in orders.items():
        own: Floats = values[cut].ravel()[order]
        steps = np.rint((np.log(np.maximum(own, 1e-12), dtype=float) if in_ln else own) / size).clip(
            2 - _MIDDLE, _MIDDLE - 1
        )
        packed[f"{key}/{number}"] = _packed(np.nan_to_num(steps + _MIDDLE, nan=_GAP * layer.kind.has_gaps))
    return packed


def _chunks(output: OutputFolder) -> Iterator[dict[str, str]]:
    """Packed chunks by "level-row-column/layer", where layer 0 is the class: 1 for the first, 0 for none."""
    others = [(number, layer) for number, layer in enumerate(output.layers.values()) if layer.name != GEOLOGY]
    numbers = np.zeros(65536, dtype=np.uint16)
    numbers[[row["code"] for row in output.run["classes"]]] = np.arange(len(output.run["classes"])) + 1
    with ThreadPoolExecutor(2) as pool:
        for level in range(levels(output.grid)):
            step = 2**level
            for block, codes in mapped_blocks(output, step):
                classes = numbers[np.nan_to_num(codes, nan=65535).astype(int)]
                first_row, first_column = block.row // step // CHUNK, block.column // step // CHUNK
                orders: _Orders = {}
                for row, column in np.ndindex(*(-(-side // CHUNK) for side in classes.shape)):
                    cut = slice(row * CHUNK, (row + 1) * CHUNK), slice(column * CHUNK, (column + 1) * CHUNK)
                    if (own := classes[cut].ravel()).any():
                        key = f"{level}-{first_row + row}-{first_column + column}"
                        orders[key] = cut, np.argsort(own, kind="stable")[np.count_nonzero(own == 0) :]
                        yield {f"{key}/0": _packed(own)}
                yield from pool.map(partial(_pack_layer, output, block, step, orders), others)


def pack(output: OutputFolder) -> tuple[dict[str, str], list[str]]:
    """The chunks for the page itself, and every chunk's place. Past the limit, all go to web/."""
    inline: dict[str, str] = {}
    places, size = [], 0
    for chunks in _chunks(output):
        inline |= chunks
        places += [key[:-2] for key in chunks if key.endswith("/0")]
        size += sum(map(len, chunks.values()))
        while size > MOST_INLINE_BYTES and inline:
            key, text = inline.popitem()
            path = output.folder / "web" / f"{key}.js"  # a page on disk may load scripts, but may not fetch
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"microzoneChunk({json.dumps(key)},{json.dumps(text)});", encoding="ascii")
    return inline, places
