"""The rows of an event's observations that no working sensor could give."""

import numpy as np

from microzone.core.arrays import Bools
from microzone.inputs.tables.columns import Column
from microzone.inputs.tables.fields import Implausible
from microzone.inputs.tables.table import Table

_MOST_SHARE = 0.2  # more mean a wrong unit, and the table is then refused


def impossible_readings(table: Table, chosen: list[Column], is_used: Bools) -> np.ndarray:
    """Return each row's fault, or an empty text."""
    faults = np.full(len(table), "", dtype=object)
    is_zero = np.zeros(len(table), dtype=bool)
    has_motion = np.zeros(len(table), dtype=bool)
    for column in chosen:
        values, unread = table.values(column.header, column.kind, column.unit)
        cells = table.text(column.header)
        for row, fault in unread.items():
            if isinstance(fault, Implausible) and not cells[row].startswith("-"):
                faults[row] = faults[row] or f"impossible reading: {column.header} is {cells[row]}"
        is_zero |= (values == 0) & (column.quantity != "intensity")
        has_motion |= ~np.isnan(values) & ((values != 0) | (column.quantity == "intensity"))
    faults[~is_used] = ""
    if (faults != "").sum() > _MOST_SHARE * is_used.sum():
        faults[:] = ""
    faults[is_used & is_zero & ~has_motion & (faults == "")] = "it reads zero"
    return faults
