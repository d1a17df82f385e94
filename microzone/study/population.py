"""Spreads counts over the map's cells. Each unit's count is shared evenly among its cells on land."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.grid import Grid, Tile
from microzone.errors import InputError
from microzone.inputs.area import Area
from microzone.inputs.counts import Counts
from microzone.inputs.geology.base import OneClass
from microzone.study.land import SMALL_UNIT_M2, Waters, mapped_sample

_OUTSIDE, _WATER, _SHORELINES_WATER, _UNMAPPED, _MAPPED = range(5)
_MARGIN_M = 2000.0  # of the land beyond the map; further out, all is taken as land
_SHORE_M, _MOST_SHORE_CELLS = 200.0, 12  # how far a count on water is moved to land
_LEAST_LAND = 0.25
_BLOCK_SIZE, _NOTABLE_SHARE = 1024, 0.01


@dataclass(frozen=True)
class Spread:
    """The three parts add up to the file's total."""

    rows: Ints
    columns: Ints
    values: Floats  # a cell may be listed more than once
    units: Ints  # that each value comes from
    unmapped: float  # within the map's outline
    outside: float


def _states(area: Area, part: Grid, waters: Waters) -> np.ndarray:
    """The geology says what is water. The shoreline decides where it is silent, or cannot tell."""
    raw, centres = area.geology.class_on(part), part.centres(*np.indices((part.rows, part.columns)))
    is_inside = shapely.contains_xy(area.outline, *centres)
    states = np.where(is_inside, np.where(area.renumbered[raw] >= 0, _MAPPED, _UNMAPPED), _OUTSIDE)
    doubtful = (raw < 0) | waters.is_blind | (isinstance(area.geology, OneClass) & ~is_inside)
    doubtful[doubtful] = shapely.contains_xy(waters.bundled, centres[0][doubtful], centres[1][doubtful])
    return np.where(area.is_water[raw], _WATER, np.where(doubtful, _SHORELINES_WATER, states))


def _crowded(counts: Counts, cells: Floats, cell_m: float) -> Bools:
    """The small units that the shoreline would press onto little land, denser than any unit is."""
    whole, land = cells.sum(axis=0), cells[[_OUTSIDE, _UNMAPPED, _MAPPED]].sum(axis=0)
    densest = (counts.values / np.maximum(whole, 1)).max(initial=0)
    is_pressed = (land < _LEAST_LAND * (land + cells[_SHORELINES_WATER])) & (counts.values > densest * land)
    return is_pressed & (land > 0) & (whole * cell_m**2 <= SMALL_UNIT_M2)


def _blocks(counts: Counts, wide: Grid) -> Iterator[tuple[Tile, Ints]]:
    rows, columns, inside = wide.cells_at(counts.easting, counts.northing)
    with_points = set(
        zip(*(np.unique([rows[inside] // _BLOCK_SIZE, columns[inside] // _BLOCK_SIZE], axis=1)), strict=True)
    )
    for block in wide.tiles(_BLOCK_SIZE):
        units = counts.unit_on(wide.part(block))
        if units.max() >= 0 or (block.row // _BLOCK_SIZE, block.column // _BLOCK_SIZE) in with_points:
            yield block, units


def _ashore(states: np.ndarray, rows: Ints, columns: Ints, reach: int) -> None:
    """Move each cell on water to the nearest mapped one within reach."""
    steps = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    afloat = np.flatnonzero(np.isin(states[rows, columns], (_WATER, _SHORELINES_WATER)))
    for down, across in steps[np.argsort(np.hypot(*steps.T), kind="stable")]:
        row = (rows[afloat] + down).clip(0, states.shape[0] - 1)
        column = (columns[afloat] + across).clip(0, states.shape[1] - 1)
        dry = states[row, column] == _MAPPED
        rows[afloat[dry]], columns[afloat[dry]] = row[dry], column[dry]
        afloat = afloat[~dry]


def spread(counts: Counts, area: Area, waters: Waters) -> Spread:
    grid, cell_m = area.grid, area.grid.cell_size_m
    margin = math.ceil((counts.size_m if counts.is_lattice else min(counts.size_m, _MARGIN_M)) / cell_m)
    wide = grid.part(Tile(-margin, -margin, grid.rows + 2 * margin, grid.columns + 2 * margin))
    states, cells = np.zeros((wide.rows, wide.columns), dtype=np.uint8), np.zeros((5, len(counts.values)))
    held: list[np.ndarray] = [np.empty((3, 0), dtype=np.int32)]
    for block, units in _blocks(counts, wide):
        own = states[tuple(slice(*span) for span in block.window)] = _states(area, wide.part(block), waters)
        np.add.at(cells, (own[units >= 0], units[units >= 0]), 1)
        rows, columns = np.nonzero((own == _MAPPED) & (units >= 0))
        held.append(
            np.array([rows + block.row, columns + block.column, units[rows, columns]], dtype=np.int32)
        )
    cells[_OUTSIDE] += counts.area_beyond_m2(wide.bounds) / cell_m**2
    cells[_UNMAPPED] += np.where(_crowded(counts, cells, cell_m), cells[_SHORELINES_WATER], 0)
    cells[[_WATER, _SHORELINES_WATER]] = 0
    each = counts.values / np.maximum(cells.sum(axis=0), 1e-9)
    rows, columns, units = np.concatenate(held, axis=1)

    # A point, and a unit with no cell on land, goes whole to the cell at its middle.
    whole = cells.sum(axis=0) < 1e-6
    point_rows, point_columns, inside = wide.cells_at(counts.easting[whole], counts.northing[whole])
    reach = min(math.ceil(max(_SHORE_M, counts.size_m / 2) / cell_m), _MOST_SHORE_CELLS)
    _ashore(states, point_rows, point_columns, reach)
    found = np.where(inside, states[point_rows, point_columns], _OUTSIDE)
    in_outline = shapely.contains_xy(area.outline, counts.easting[whole], counts.northing[whole])
    unmapped = (each * cells[_UNMAPPED]).sum() + counts.values[whole][(found != _MAPPED) & in_outline].sum()
    values = np.r_[each[units], counts.values[whole][found == _MAPPED]]
    if not values.sum() + unmapped:
        raise InputError(
            f"{counts.source}: has no count in {crs_tools.describe_extent(grid.crs, grid.bounds)}. Check that"
            f" {Path(counts.source).name} is the file for this area, and its CRS."
        )
    return Spread(
        np.r_[rows, point_rows[found == _MAPPED]] - margin,
        np.r_[columns, point_columns[found == _MAPPED]] - margin,
        values,
        np.r_[units, np.flatnonzero(whole)[found == _MAPPED]],
        float(unmapped),
        max(float(counts.values.sum() - values.sum() - unmapped), 0),
    )


def uncovered_share(files: list[Counts], area: Area) -> float:
    """How much of the mapped ground no file speaks of, such as where a neighbouring sheet is missing."""
    easting, northing = mapped_sample(area)
    if any(counts.extent is None for counts in files) or not len(easting):
        return 0.0
    covered = shapely.union_all([counts.extent for counts in files]).buffer(area.grid.cell_size_m)
    share = 1 - float(shapely.contains_xy(covered, easting, northing).mean())
    return share if share >= _NOTABLE_SHARE else 0.0
