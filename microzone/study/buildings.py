"""A project's buildings on the grid, and their damage at given motions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.compiling import compiled
from microzone.core.components import ln_component_change
from microzone.core.fragility import Curve
from microzone.core.grid import Grid
from microzone.core.measures import INTENSITY, MMI, Z90, Component
from microzone.inputs.buildings import TypedCounts
from microzone.study.population import Spread

_LEVELS = 2**16


@dataclass(frozen=True)
class Stock:
    """A row for each type in each cell that has any, in order of type."""

    names: list[str]
    cells: Ints  # the occupied ones, numbered row by row
    cell: Ints  # each row's, among those
    type: Ints
    count: Floats

    @classmethod
    def of(cls, read: list[TypedCounts], placed: list[Spread], grid: Grid) -> "Stock":
        """Each unit's types are spread as the unit is."""
        from scipy.sparse import coo_array, csr_array

        names = sorted({name for one in read for name in set(one.types)})
        flat = [spread.rows.astype(np.int64) * grid.columns + spread.columns for spread in placed]
        cells, numbers = np.unique(np.concatenate(flat)), {name: number for number, name in enumerate(names)}
        total = csr_array((len(names), len(cells)))
        for one, spread, own in zip(read, placed, flat, strict=True):
            units, types = len(one.counts.values), [numbers[name] for name in one.types]
            shares = coo_array(
                (one.values / one.counts.values[one.units], (types, one.units)), (len(names), units)
            )
            total += shares @ coo_array(
                (spread.values, (spread.units, np.searchsorted(cells, own))), (units, len(cells))
            )
        total.eliminate_zeros()
        rows = total.tocoo()
        occupied, cell = np.unique(rows.col, return_inverse=True)
        return cls(names, cells[occupied], cell, rows.row, rows.data)

    def rows_of(self, number: int) -> slice:
        return slice(*np.searchsorted(self.type, [number, number + 1]).tolist())


class MotionLevels(NamedTuple):
    """Motions as numbers of finely spaced levels, so that each curve is computed once for all cells."""

    levels: Floats
    numbers: Ints  # (3, cells): of the mapped motion, and of the two ends of its 90% range

    @classmethod
    def of(cls, curve: Curve, value: Floats, sigma: Floats, component: Component | None) -> "MotionLevels":
        """In the curve's component."""
        is_ln = curve.measure not in (INTENSITY, MMI)
        middle = np.log(value, dtype=float) if is_ln else value.astype(float)
        if is_ln and component and curve.component:
            middle += ln_component_change(curve.measure, component, curve.component)
        ends = middle + np.array([[0], [-Z90], [Z90]]) * sigma
        levels, step = np.linspace(ends.min(), ends.max() + 1e-6, _LEVELS, retstep=True)
        return cls(np.exp(levels) if is_ln else levels, np.rint((ends - levels[0]) / step).astype(np.uint16))

    def add_expected(self, curve: Curve, cells: Ints, counts: Floats, by_cell: Floats) -> Floats:
        """Adds the damaged buildings to `by_cell`, which is (3, cells), and returns their three totals."""
        return _add_expected(curve.chance(self.levels), self.numbers, cells, counts, by_cell)


@compiled()
def _add_expected(chances: Floats, numbers: Ints, cells: Ints, counts: Floats, by_cell: Floats) -> Floats:
    totals = np.zeros(3)
    for end in range(3):
        total = 0.0
        for row in range(len(cells)):
            expected = counts[row] * chances[numbers[end, cells[row]]]
            by_cell[end, cells[row]] += expected
            total += expected
        totals[end] = total
    return totals
