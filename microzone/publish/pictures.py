"""A layer in its colours, north up."""

import math
from functools import lru_cache

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.colours import ramp_colour
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo
from microzone.output import OutputFolder
from microzone.publish.backdrop import upright_crs
from microzone.publish.styles import SEA, Style
from microzone.store.reading import gaps, read_part

_MOST_PIXELS, _TURNED_PIXELS, _RAMP_STEPS = 2000, 1200, 64


@lru_cache(maxsize=1)
def view_of(grid: Grid) -> Grid:
    """The grid, or its like in a CRS where north is up."""
    if (crs := upright_crs(grid)) == grid.crs:
        return grid
    return Grid.covering(
        crs, crs_tools.transform_bounds(grid.crs, crs, grid.bounds), cell_size_m=grid.cell_size_m
    )


def _turned(numbers: np.ndarray, grid: Grid, view: Grid) -> np.ndarray:
    step = max(view.rows, view.columns) / _TURNED_PIXELS
    shape = math.ceil(view.rows / step), math.ceil(view.columns / step)
    rows, columns = np.meshgrid(*map(np.arange, shape), indexing="ij")
    centres = view.centres((rows + 0.5) * step - 0.5, (columns + 0.5) * step - 0.5)
    row, column, inside = grid.cells_at(*crs_tools.transform(view.crs, grid.crs, *centres))
    return numbers[row * len(numbers) // grid.rows, column * numbers.shape[1] // grid.columns] * inside


def picture(output: OutputFolder, layer: LayerInfo, style: Style) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's number, over the bounds of `view_of`, and each number's RGBA. 0 is transparent."""
    grid, colours = output.grid, list(style.colours)
    step = -(-max(grid.rows, grid.columns) // _MOST_PIXELS)
    values = read_part(output, layer, step=step)
    if style.kind == "ramp":
        colours = [ramp_colour(style.colours, number / (_RAMP_STEPS - 1)) for number in range(_RAMP_STEPS)]
        index = np.rint(np.nan_to_num(style.position_of(values)).clip(0, 1) * (_RAMP_STEPS - 1))
    elif style.kind == "steps":
        index = np.digitize(values, style.marks)
    else:
        order = np.argsort(style.marks)
        index = order[np.searchsorted(np.sort(style.marks), values).clip(max=len(order) - 1)]
    numbers = np.where(np.isnan(values), 0, index + 1).astype(np.uint16)
    if style.gap:
        colours.append(style.gap[0])
        numbers[gaps(output, values, step)] = len(colours)
    view = view_of(grid)
    # Some viewers blend a transparent pixel's colour into its neighbours.
    palette = np.array(
        [(*bytes.fromhex(SEA[1:]), 0), *((*bytes.fromhex(colour[1:]), 255) for colour in colours)],
        dtype=np.uint8,
    )
    return numbers if view == grid else _turned(numbers, grid, view), palette
