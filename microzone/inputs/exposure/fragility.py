"""Fragility curves from our table, from OpenQuake's NRML, or Hazus's by name."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.core.fragility import Curve, Fragility, Lognormal, Tabulated
from microzone.core.measures import GAL_PER_G, INTENSITY, MMI, PGA, Component, Measure
from microzone.errors import InputError, listing, warn
from microzone.inputs.exposure.curve_checks import check_curve, with_states_in_order
from microzone.inputs.exposure.nrml import read_nrml
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import POSITIONS, ColumnNames, declared
from microzone.inputs.tables.fields import Field
from microzone.inputs.tables.table import Table, frame_table, read_table
from microzone.inputs.tables.text import split_header
from microzone.inputs.xml_files import is_xml
from microzone.project import HAZUS, BuildingSettings

_HAZUS_BETA = 0.4
_LEAST_INTENSITY_BETA = 0.15  # any less can only be meant in ln
_NOTABLE_CHANCE = 0.01
_NUMBERS = {
    "median": Field("median", {"-": 1}, (1e-6, 1e5)),
    "beta": Field("beta", {"-": 1, "ln": 1}, (0.005, 3)),
    "level": Field("level", {"-": 1}, (0, 1e5)),
    "probability": Field("probability", {"-": 1, "%": 0.01}, (0, 1)),
}
_REMEDY = "It needs the columns type, state and measure, with median and beta or with level and probability."


def _hazus() -> Fragility:
    table = read_table(Path(__file__).with_name("hazus_pga.csv"), known=("type", "slight"))
    medians_g = {state: table.numbers(state).tolist() for state in table.headers[1:]}
    curves: dict[str, dict[str, Curve]] = {
        name: {
            state: Lognormal(PGA, "geometric-mean", median=own[row] * GAL_PER_G, beta=_HAZUS_BETA)
            for state, own in medians_g.items()
        }
        for row, name in enumerate(table.text("type"))
    }
    return Fragility(HAZUS, curves)


def _measure(where: str, name: str) -> tuple[Measure, float]:
    """Return the measure, and the factor to its unit."""
    if split_header(name)[0] == "mmi":
        return MMI, 1
    column = columns.recognise(name)
    kind = column.quantity.partition("_")[0] if column else ""
    if kind == "intensity" and split_header(name)[0] != "intensity":
        return INTENSITY, 1
    if column is None or kind not in ("pga", "pgv", "sa", "si") or column.unit not in column.kind.units:
        raise InputError(
            f"{where}: {name!r} is not a measure with a unit."
            " Write pga_g, pga_gal, pgv_cms, sa_0.3_g, si_cms, jma_intensity or mmi."
        )
    return Measure.parse(column.quantity), column.kind.units[column.unit]


def _numbers(table: Table, name: str) -> Floats:
    values = declared(table, name, _NUMBERS[name])
    if values is None:
        return np.full(len(table), np.nan)
    return values


def _lognormal(where: str, shape: Curve, median: float, beta: float) -> Lognormal:
    is_intensity = shape.measure in (INTENSITY, MMI)
    if is_intensity and beta < _LEAST_INTENSITY_BETA:
        warn(
            f"{Path(where).name}: its beta is too small to be in steps of intensity."
            " It is read as the deviation of ln intensity."
        )
    in_ln = not is_intensity or beta < _LEAST_INTENSITY_BETA
    return Lognormal(shape.measure, shape.component, median=median, beta=beta, in_ln=in_ln)


def _tabulated(where: str, shape: Curve, levels: Floats, chances: Floats) -> Tabulated:
    levels, chances = levels[np.argsort(levels)], chances[np.argsort(levels)]
    if chances[0] > _NOTABLE_CHANCE:
        warn(
            f"{Path(where).name}: it starts at a probability of {chances[0]:g}."
            " Below its first level, we take 0."
        )
    return Tabulated(
        shape.measure, shape.component, levels=tuple(levels.tolist()), chances=tuple(chances.tolist())
    )


def _from_table(table: Table) -> Fragility:
    types, states, measures = (
        table.text(table.require(key, remedy=_REMEDY)) for key in ("type", "state", "measure")
    )
    if header := table.find("component"):
        components = table.text(header)
    else:
        components = [""] * len(table)
    median, beta, level, chance = (_numbers(table, name) for name in _NUMBERS)
    rows_of: dict[tuple[str, str], list[int]] = {}
    for row, key in enumerate(zip(types, states, strict=True)):
        rows_of.setdefault(key, []).append(row)
    curves: dict[str, dict[str, Curve]] = {}
    for (name, state), rows in rows_of.items():
        where = f"{table.source}, row {table.lines[rows[0]]}"
        described = {(measures[row], re.sub("[ _]", "-", components[row].lower())) for row in rows}
        if not (name and state) or len(described) > 1:
            raise InputError(f"{where}: each curve needs a type, a state and one measure. Correct it.")
        component: Any
        ((said, component),) = described
        if component and component not in get_args(Component):
            raise InputError(f"{where}: {component!r} is no component. Use {listing(get_args(Component))}.")
        measure, factor = _measure(where, said)
        shape = Curve(measure, component or None)
        curve = None
        if len(rows) == 1 and not math.isnan(median[rows[0]] + beta[rows[0]]):
            curve = _lognormal(where, shape, float(median[rows[0]] * factor), float(beta[rows[0]]))
        elif len(rows) < 2 or np.isnan(level[rows] + chance[rows]).any():
            raise InputError(
                f"{where}: the curve of {name!r} for {state!r} needs one row with a median and a beta,"
                " or several rows, each with a level and a probability."
            )
        checked = curve or _tabulated(where, shape, level[rows] * factor, chance[rows])
        check_curve(where, checked)
        curves.setdefault(name, {})[state] = checked
    return Fragility(table.name, with_states_in_order(curves))


def building_column_names(settings: BuildingSettings) -> ColumnNames:
    """Return the names for the tables of buildings and of curves, which share one `columns`."""
    return ColumnNames(
        settings.columns, _NUMBERS, ("type", "count", "state", "measure", "component", *POSITIONS)
    )


def read_fragility(settings: BuildingSettings, names: ColumnNames | None = None) -> Fragility:
    names = names or building_column_names(settings)
    given = settings.fragility
    if isinstance(given, str):
        found = _hazus()
    elif not isinstance(given, Path):
        found = _from_table(names.applied(frame_table(given, "the fragility table")))
    elif is_xml(data := limits.read_bytes(given)):
        found = read_nrml(data, given)
    else:
        found = _from_table(names.applied(read_table(given, known=("type", "state", "measure"), data=data)))
    if settings.component is None:
        return found
    curves = {
        name: {state: replace(curve, component=settings.component) for state, curve in own.items()}
        for name, own in found.curves.items()
    }
    return Fragility(found.source, curves)
