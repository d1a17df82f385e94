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
from microzone.errors import InputError, listing, warn
from microzone.inputs.exposure.counts import Counts
from microzone.inputs.geology.base import OneClass
from microzone.inputs.gis.area import Area
from microzone.project import PopulationSettings
from microzone.study.land import SMALL_UNIT_M2, Waters, mapped_sample

_OUTSIDE, _WATER, _SHORELINES_WATER, _UNMAPPED, _MAPPED = range(5)
_MARGIN_M = 2000.0  # of the land beyond the map; further out, all is taken as land
_SHORE_M = 200.0  # how far a count on water is moved to land
_MOST_SHORE_CELLS = 12
_LEAST_LAND = 0.25
_BLOCK_SIZE = 1024
_NOTABLE_SHARE = 0.01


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
    raw = area.geology.class_on(part)
    centres = part.centres(*np.indices((part.rows, part.columns)))
    is_inside = shapely.contains_xy(area.outline, *centres)
    states = np.where(is_inside, np.where(area.renumbered[raw] >= 0, _MAPPED, _UNMAPPED), _OUTSIDE)
    doubtful = (raw < 0) | waters.is_blind | (isinstance(area.geology, OneClass) & ~is_inside)
    doubtful[doubtful] = shapely.contains_xy(waters.bundled, centres[0][doubtful], centres[1][doubtful])
    return np.where(area.is_water[raw], _WATER, np.where(doubtful, _SHORELINES_WATER, states))


def _crowded(counts: Counts, cells: Floats, cell_m: float) -> Bools:
    """Return the small units that the shoreline would press onto little land, denser than any unit is."""
    whole = cells.sum(axis=0)
    land = cells[[_OUTSIDE, _UNMAPPED, _MAPPED]].sum(axis=0)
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
    grid = area.grid
    cell_m = area.grid.cell_size_m
    margin = math.ceil((counts.size_m if counts.is_lattice else min(counts.size_m, _MARGIN_M)) / cell_m)
    wide = grid.part(Tile(-margin, -margin, grid.rows + 2 * margin, grid.columns + 2 * margin))
    states = np.zeros((wide.rows, wide.columns), dtype=np.uint8)
    cells = np.zeros((5, len(counts.values)))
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
            f"{counts.source}: has no count in {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            f" Check that {Path(counts.source).name} is the file for this area, and its CRS."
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
    """Return the share of the mapped ground that no file covers, as where a sheet is missing."""
    easting, northing = mapped_sample(area)
    if any(counts.extent is None for counts in files) or not len(easting):
        return 0.0
    covered = shapely.union_all([counts.extent for counts in files]).buffer(area.grid.cell_size_m)
    share = 1 - float(shapely.contains_xy(covered, easting, northing).mean())
    if share >= _NOTABLE_SHARE:
        return share
    return 0.0


@dataclass(frozen=True)
class PlacedCounts:
    """All the files of one count, on the grid."""

    settings: PopulationSettings
    file_names: str
    spreads: list[Spread]
    uncovered_share: float

    @classmethod
    def of(
        cls, settings: PopulationSettings, files: list[Counts], area: Area, waters: Waters
    ) -> "PlacedCounts":
        spreads = [spread(counts, area, waters) for counts in files]
        file_names = listing(Path(counts.source).name for counts in files)
        uncovered = uncovered_share(files, area)
        if uncovered:
            warn(
                f"{file_names}: does not cover {uncovered:.0%} of the mapped area,"
                f" so the totals of {settings.name} are too low. Add the neighbouring files to `path`."
            )
        return cls(settings, file_names, spreads, uncovered)

    def in_block(self, block: Tile) -> Floats:
        sums = np.zeros((block.rows, block.columns))
        for part in self.spreads:
            rows = part.rows - block.row
            columns = part.columns - block.column
            inside = (rows >= 0) & (rows < block.rows) & (columns >= 0) & (columns < block.columns)
            np.add.at(sums, (rows[inside], columns[inside]), part.values[inside])
        return sums

    def unmapped_beside(self, mapped: float) -> float:
        """Return the count within the map that its raster does not hold, and warn of it."""
        within_map = sum(part.values.sum() + part.unmapped for part in self.spreads)
        unmapped = round(max(within_map - mapped, 0), 3)
        if unmapped >= 0.5:
            warn(
                f"{self.file_names}: {unmapped:,.0f} of the {self.settings.name} within the map are on ground"
                " that is not mapped, so they have no class of shaking. Extend the geology to include them.",
                minor="counts on unmapped ground" if unmapped < _NOTABLE_SHARE * mapped else "",
            )
        return unmapped
