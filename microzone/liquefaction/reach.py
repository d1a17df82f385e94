"""How far the holes speak: for the cell that holds them, but not for stiff ground far away."""

from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.grid import Grid
from microzone.core.stations import Places, group_means
from microzone.interpolation import neighbours
from microzone.liquefaction.mapping import AssessedHoles, Potential

# Both are our judgement. docs/boreholes.md has the evidence for the first.
STIFF_MPS = 400
REACH_ON_STIFF_M = 250


def is_stiff(holes: AssessedHoles, places: Places, mapped_mps: Floats | None) -> Bools:
    """Soft holes pull the mapped Vs30 down, so a supplied one counts too."""
    stiffest_mps = np.zeros(len(places))
    supplied_mps = (
        None if holes.class_vs30_mps is None else np.append(holes.class_vs30_mps, np.nan)[places.class_index]
    )
    for vs30_mps in (mapped_mps, supplied_mps, places.vs30_prior_mps):
        if vs30_mps is not None:
            stiffest_mps = np.fmax(stiffest_mps, vs30_mps)
    return stiffest_mps.round(1) > STIFF_MPS


def _classes_of_soft_holes(holes: AssessedHoles) -> Ints:
    """Return the classes that have holes, of which most are not stiff by their own logs."""
    is_stiff_hole = np.zeros(len(holes.ids)) if holes.vs30_mps is None else holes.vs30_mps > STIFF_MPS
    stiff_share = group_means(
        holes.places.class_index, is_stiff_hole.astype(float), len(holes.cannot_liquefy)
    )
    return np.flatnonzero((stiff_share <= 0.5) & ~holes.cannot_liquefy)


def is_out_of_reach(holes: AssessedHoles, places: Places, mapped_mps: Floats | None) -> Bools:
    """Tell where the ground is stiff, while the holes of its class are soft and far."""
    stiff = is_stiff(holes, places, mapped_mps)
    is_out = np.zeros(len(places), dtype=bool)
    for index in np.intersect1d(_classes_of_soft_holes(holes), places.class_index[stiff]):
        rows = stiff & (places.class_index == index)
        own_holes = holes.places[holes.places.class_index == index]
        is_out[rows] = neighbours.nearest(places[rows], own_holes).distance_m > REACH_ON_STIFF_M
    return is_out


def _cell_numbers(grid: Grid, places: Places) -> Ints:
    rows, columns, is_inside = grid.cells_at(places.easting, places.northing)
    return np.where(is_inside, rows * grid.columns + columns, -1)


@dataclass(frozen=True)
class HoleCells:
    """The cells that hold a hole, each with the worst of its holes."""

    grid: Grid
    cells: Ints  # rising
    worst: Potential

    @classmethod
    def of(cls, grid: Grid, places: Places, at_holes: Potential) -> "HoleCells":
        numbers = _cell_numbers(grid, places)
        order = np.lexsort((-at_holes.variance, -at_holes.pl, numbers))
        order = order[numbers[order] >= 0]
        cells, starts = np.unique(numbers[order], return_index=True)
        first = order[starts]
        chances = np.maximum.reduceat(at_holes.chances[:, order], starts, axis=1)
        return cls(grid, cells, Potential(at_holes.pl[first], at_holes.variance[first], chances))

    def find(self, places: Places) -> tuple[Ints, Potential]:
        """Return the places that are in such a cell, and its worst hole."""
        numbers = _cell_numbers(self.grid, places)
        rows = np.flatnonzero(np.isin(numbers, self.cells))
        return rows, self.worst.take(np.searchsorted(self.cells, numbers[rows]))
