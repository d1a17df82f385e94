"""A layer in its colours, north up."""

import math

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.colours import ramp_colour
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo
from microzone.products.backdrop import upright_crs
from microzone.products.styles import SEA, Style
from microzone.store.output_folder import OutputFolder

_MOST_PIXELS = 2000
_TURNED_PIXELS = 1200
_RAMP_STEPS = 64


def view_of(grid: Grid) -> Grid:
    """Return the grid, or its like in a CRS where north is up."""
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


def picture(
    output: OutputFolder, layer: LayerInfo, style: Style, view: Grid
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's number, and each number's RGBA. 0 is transparent.

    The picture covers the view, such as that of `view_of`.
    """
    grid = output.grid
    colours = list(style.colours)
    step = -(-max(grid.rows, grid.columns) // _MOST_PIXELS)
    values = output.read_part(layer, step=step)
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
        numbers[output.gaps(values, step)] = len(colours)
    # Some viewers blend a transparent pixel's colour into its neighbours.
    palette = np.array(
        [(*bytes.fromhex(SEA[1:]), 0), *((*bytes.fromhex(colour[1:]), 255) for colour in colours)],
        dtype=np.uint8,
    )
    return numbers if view == grid else _turned(numbers, grid, view), palette
