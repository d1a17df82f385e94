"""Curves of modulus and damping against strain: the published ones, and the user's."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.soil_profile import STRAINS_PCT, NamedCurves
from microzone.errors import InputError, warn
from microzone.inputs.tables.choosing import ColumnNames, declared
from microzone.inputs.tables.fields import Field
from microzone.inputs.tables.table import Table, read_table

DAMPING = Field("damping(ratio)? d", {"%": 1, "-": 1}, (0, 45), other_meanings={"d": "a depth or thickness"})
CURVE_FIELDS = {
    "strain_pct": Field("(shear)?strain", {"%": 1}, (1e-7, 100)),
    "g_ratio": Field("gratio g/gmax g/g0 modulusreduction", {"-": 1, "%": 0.01}, (0.001, 1.001)),
    "damping_pct": DAMPING,
}
_LEAST_LAST_PCT = 0.05
_LEAST_DAMPING_PCT = 0.5


def curve_key(name: str) -> str:
    return name.strip().casefold()


def _column(table: Table, name: str) -> Floats:
    values = declared(table, name, CURVE_FIELDS[name])
    if values is None:
        raise InputError(
            f"{table.source}: no column {name!r}. It needs curve, strain_pct, g_ratio and damping_pct."
        )
    return values


def _from_table(table: Table) -> NamedCurves:
    names = np.array(list(map(curve_key, table.filled_down(table.require("curve", "name", "soil")))))
    strain_pct, *columns = (_column(table, name) for name in CURVE_FIELDS)
    curves: NamedCurves = {}
    for name in dict.fromkeys(names.tolist()):
        where = f"{table.source}, curve {name!r}"
        parts = []
        for values in columns:  # the two may be given at different strains
            rows = np.flatnonzero((names == name) & ~np.isnan(values))
            rows = rows[np.argsort(strain_pct[rows])]
            if len(rows) < 2 or not (np.diff(strain_pct[rows]) > 0).all():
                raise InputError(
                    f"{where}: needs a g_ratio and a damping at two or more different strains. Add them."
                )
            parts.append(np.interp(np.log(STRAINS_PCT), np.log(strain_pct[rows]), values[rows]))
        if parts[1].max() < _LEAST_DAMPING_PCT and parts[0].min() < 0.9:
            raise InputError(
                f"{where}: its damping stays under {_LEAST_DAMPING_PCT}%."
                " If it is a fraction, multiply it by 100."
            )
        if strain_pct[names == name].max() < _LEAST_LAST_PCT and parts[0].min() < 0.5:
            warn(
                f"{table.name}, curve {name!r}: it ends at a very small strain."
                " If that is a fraction, multiply it by 100."
            )
        curves[name] = np.array(parts)
    return curves


@cache
def _published() -> NamedCurves:
    return _from_table(read_table(Path(__file__).with_name("soil_curves.csv"), known=("curve", "g_ratio")))


def read_curves(source: Any, names: ColumnNames | None = None) -> NamedCurves:
    """Return the published curves and the user's, which win where the name is the same."""
    if source is None:
        return _published()
    table = read_table(source, known=("curve", *CURVE_FIELDS))
    if names:
        names.applied(table)
    return _published() | _from_table(table)
