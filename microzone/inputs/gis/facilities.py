"""The user's facilities: points, routes or blocks, each with the shaking at which it needs attention."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.grid import Grid
from microzone.errors import InputError, warn
from microzone.inputs.gis.landmarks import NAME_HEADERS, named_shapes
from microzone.inputs.tables.columns import recognise
from microzone.inputs.tables.table import Table
from microzone.project import FacilitySettings

_SCALES = {"intensity": "intensity", "jma_intensity": "intensity", "mmi": "mmi"}
_RESERVED = (
    "name",
    "measure",
    "value",
    "threshold",
    "chance",
    "worst_lon",
    "worst_lat",
    "mapped_share",
    "fid",
    "geom",
)


class Threshold(NamedTuple):
    key: str  # as the user wrote it, with its unit
    layer: str  # the stem of its raster
    unit: float  # in the raster's
    values: Floats  # for each facility, in the key's unit


class Facilities(NamedTuple):
    source: str
    names: list[str]
    shapes: np.ndarray  # in the grid's CRS
    thresholds: list[Threshold]
    columns: dict[str, list[str]]  # the user's own
    notes: list[str]


def own_columns(table: Table, taken: tuple[str, ...], left: tuple[str, ...] = ()) -> dict[str, list[str]]:
    """Return a table's columns as they are written. One that has a name of ours gets a prefix."""
    return {
        f"own_{header}" if header.casefold() in taken else header: table.text(header)
        for header in table.headers
        if header and header not in left
    }


def _threshold(table: Table, key: str, given: float | str) -> Threshold:
    column = recognise(key)
    if key in _SCALES:
        layer, unit = _SCALES[key], 1.0
    elif column and column.is_motion and column.unit in column.kind.units and column.quantity != "psi":
        layer, unit = column.quantity, column.kind.factor(column.unit)
    else:
        raise InputError(
            f"[[facilities]] thresholds: {key!r} is no measure with its unit."
            ' Use pga_gal, pga_g, pgv_cms, si_cms, "sa_1.0_gal", intensity or mmi.'
        )
    if isinstance(given, str):
        values = table.numbers(table.require(given, remedy=f"Correct `{key}` in `thresholds`."))
    else:
        values = np.full(len(table), float(given))
    if lacking := int((~(values > 0)).sum()):
        warn(f"{table.name}: {lacking} facilities have no positive threshold of {key}, and are not assessed.")
    return Threshold(key, layer, unit, np.where(values > 0, values, np.nan))


def read_facilities(settings: FacilitySettings, grid: Grid) -> Facilities:
    shapes, table, header = named_shapes(settings, grid, (*NAME_HEADERS, "id"))
    given = table.text(header) if header else [""] * len(table)
    names = [name or f"{Path(table.name).stem} {row}" for row, name in enumerate(given, 1)]
    thresholds = [_threshold(table, key, value) for key, value in settings.thresholds.items()]
    columns = own_columns(table, _RESERVED, ("name",) if header == "name" else ())
    return Facilities(table.name, names, shapes, thresholds, columns, table.notes)
