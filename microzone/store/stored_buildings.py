"""site/buildings.npz: the buildings by type, so that `shake` need not read and place them again."""

from pathlib import Path
from typing import Any

import numpy as np

from microzone.damage.stock import Stock
from microzone.errors import OutputError
from microzone.store.file_names import STOCK_FILE

# Format 1 has no number, and a row for every type in every cell. Format 2 has the stock's two factors.
_FORMAT = 2
_FACTORS = ("type_shares", "unit_counts")
_PARTS = ("data", "indices", "indptr")


def save_stock(folder: Path, stock: Stock) -> None:
    arrays: dict[str, Any] = {"format": _FORMAT, "names": stock.names, "cells": stock.cells}
    for name in _FACTORS:
        factor = getattr(stock, name)
        arrays[f"{name}_shape"] = factor.shape
        arrays |= {f"{name}_{part}": getattr(factor, part) for part in _PARTS}
    np.savez(folder / STOCK_FILE, **arrays)


def load_stock(folder: Path) -> Stock:
    from scipy.sparse import csr_array, eye_array

    with np.load(folder / STOCK_FILE) as file:
        names = file["names"].tolist()
        cells = file["cells"]
        if "format" not in file:  # each type then serves as a unit of its own
            counts = csr_array((file["count"], (file["type"], file["cell"])), (len(names), len(cells)))
            return Stock(names, cells, eye_array(len(names), format="csr"), counts)
        if file["format"] > _FORMAT:
            raise OutputError(
                f"{folder / STOCK_FILE}: comes from a newer microzone. Upgrade, or build again."
            )
        factors = [
            csr_array(tuple(file[f"{name}_{part}"] for part in _PARTS), tuple(file[f"{name}_shape"]))
            for name in _FACTORS
        ]
    return Stock(names, cells, *factors)
