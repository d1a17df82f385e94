"""A project's buildings on the grid, and the periods that their curves add to the maps."""

import numpy as np

from microzone.core import limits
from microzone.core.fragility import Fragility
from microzone.core.grid import Grid
from microzone.damage.stock import Stock, TypesInUnits, UnitsInCells
from microzone.errors import InputError, LimitError, collect_warnings
from microzone.inputs.exposure.buildings import TypedCounts, read_stock
from microzone.inputs.exposure.fragility import read_fragility
from microzone.project import Project
from microzone.study.population import Spread


def stock_on_grid(files: list[TypedCounts], spreads: list[Spread], grid: Grid) -> Stock:
    """Spread each unit's types over the cells as the unit itself is spread."""
    parts = []
    for file, spread in zip(files, spreads, strict=True):
        shares = file.values / file.counts.values[file.units]
        cells = spread.rows.astype(np.int64) * grid.columns + spread.columns
        parts.append(
            (TypesInUnits(file.types, file.units, shares), UnitsInCells(spread.units, cells, spread.values))
        )
    return Stock.of(parts)


def with_periods_of(fragility: Fragility, project: Project) -> Project:
    """Return the project with the curves' periods added to its own."""
    periods_s = sorted({*project.amplification.periods_s, *fragility.periods_s})
    if len(periods_s) > limits.PERIODS:
        raise LimitError(
            f"{fragility.source}:"
            f" with the curves that the buildings use, Sa is needed at {len(periods_s)} periods."
            f" The limit is {limits.PERIODS}. Use curves that share their periods."
        )
    return project.with_periods(periods_s)


def with_periods_of_used_curves(project: Project, grid: Grid) -> Project:
    """Return the project with Sa mapped wherever the curves of its buildings need it."""
    if project.buildings is None:
        return project
    try:
        with collect_warnings():  # the faults of these files are reported where damage is computed
            if set(read_fragility(project.buildings).periods_s) <= set(project.amplification.periods_s):
                return project
            used = read_stock(project.buildings, grid).fragility
    except InputError:
        return project
    return with_periods_of(used, project)
