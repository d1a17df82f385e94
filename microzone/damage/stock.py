"""How many buildings of each type stand in each cell."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class TypesInUnits(NamedTuple):
    """Each row gives a type's share of the buildings in a unit: a point, a polygon or a mesh square."""

    type_name: np.ndarray
    unit: Ints
    share: Floats


class UnitsInCells(NamedTuple):
    """Each row gives the number of a unit's buildings that stand in a cell."""

    unit: Ints
    cell: Ints  # numbered row by row over the whole grid
    buildings: Floats


@dataclass(frozen=True)
class Stock:
    """The buildings, as two sparse factors. Their product would hold every type in every cell."""

    names: list[str]  # of the types
    cells: Ints  # those that hold buildings, numbered row by row over the whole grid
    type_shares: "csr_array"  # (types, units)
    unit_counts: "csr_array"  # (units, cells)

    @classmethod
    def of(cls, files: list[tuple[TypesInUnits, UnitsInCells]]) -> "Stock":
        """Join the buildings of several files, each of which numbers its own units."""
        from scipy.sparse import csr_array, hstack, vstack

        names = sorted({name for types, _ in files for name in set(types.type_name)})
        number_of = {name: number for number, name in enumerate(names)}
        cells = np.unique(np.concatenate([placed.cell[placed.buildings > 0] for _, placed in files]))
        type_shares = []
        unit_counts = []
        for types, placed in files:
            units = 1 + max(types.unit.max(initial=0), placed.unit.max(initial=0))
            type_numbers = np.array([number_of[name] for name in types.type_name], dtype=int)
            type_shares.append(csr_array((types.share, (type_numbers, types.unit)), (len(names), units)))
            built = placed.buildings > 0
            positions = placed.unit[built], np.searchsorted(cells, placed.cell[built])
            unit_counts.append(csr_array((placed.buildings[built], positions), (units, len(cells))))
        return cls(names, cells, csr_array(hstack(type_shares)), csr_array(vstack(unit_counts)))

    def of_type(self, number: int) -> tuple[Ints, Floats]:
        """Return the positions in `cells` where a type stands, and its buildings in each of them."""
        row = self.type_shares[[number]] @ self.unit_counts
        return row.indices, row.data

    def in_each_cell(self) -> Floats:
        """Return the buildings of all types in each of `cells`."""
        return self.type_shares.sum(axis=0) @ self.unit_counts
