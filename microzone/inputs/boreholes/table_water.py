"""A table's water column holds a depth below the ground, or an elevation."""

import re

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.readings import note_reading
from microzone.errors import InputError, warn
from microzone.inputs.boreholes.table_columns import LOG_FIELDS
from microzone.inputs.tables.choosing import Choice, setting
from microzone.inputs.tables.table import Table, filled_down

_SAYS_DEPTH = re.compile(r"(?i)depth|b\.?g\.?[ls]|(?<![a-z])g\.?l(?![a-z])|孔内|深")
_SAYS_LEVEL = re.compile(r"(?i)level|g?wl")
_DEEPEST_LIKELY_M = 20.0
_MOST_ABOVE_GROUND_M = 0.5
_COLUMN = "water depth, from the elevations"


def may_be_a_level(water: Choice) -> bool:
    return water.basis != "set" and not _SAYS_DEPTH.search(water.header)


def _metres(table: Table, name: str, choice: Choice) -> Floats:
    return table.peek(choice.header) * LOG_FIELDS[name].factor(choice.unit)


def _ground_m(table: Table, ground: Choice, ids: list[str]) -> Floats:
    """Return each row's ground elevation, which a hole may give only once.

    Of several, the top is the highest.
    """
    given_m = _metres(table, "ground_elevation_m", ground)
    _, holes = np.unique(filled_down(ids), return_inverse=True)
    highest_m = np.full(holes.max() + 1, np.nan)
    np.fmax.at(highest_m, holes, given_m)
    return highest_m[holes]


def _taken_as_level(table: Table, water: Choice, ground: Choice | None, ids: list[str]) -> bool:
    """Tell whether a column that could be a depth or an elevation is the latter, and warn of any doubt.

    Where both fit, the one that puts the water higher is taken, since it liquefies the more.
    """
    water_m = _metres(table, "water_depth_m", water)
    if np.isnan(water_m).all():
        return False
    is_level = False
    is_doubtful = bool(_SAYS_LEVEL.search(water.header))
    if ground:
        table.used.add(ground.header)
        below_m = _ground_m(table, ground, ids) - water_m
        below_m = below_m[~np.isnan(below_m)]
        fits = bool(below_m.size and below_m.min() >= -_MOST_ABOVE_GROUND_M)
        is_level = fits and bool(np.median(below_m) < np.nanmedian(np.abs(water_m)))
        is_doubtful = is_level or (fits and bool(np.median(below_m) < _DEEPEST_LIKELY_M))
    if is_doubtful:
        taken, other = "water_depth_m", "water_elevation_m"
        if is_level:
            taken, other = other, taken
        note_reading(table.source, taken, water.header, water.unit, "assumed")
        warn(
            f"{table.name}: {water.header!r} could be a depth or an elevation, and is read as {taken}."
            f" If it is the other, set {setting(other, water.header)}. If not, name it as {taken} there."
        )
    return is_level


def with_water_as_depth(table: Table, chosen: dict[str, Choice], ids: list[str]) -> dict[str, Choice]:
    """Return the columns with any elevation of the water turned into a depth."""
    chosen = dict(chosen)
    ground = chosen.pop("ground_elevation_m", None)
    level = chosen.pop("water_elevation_m", None)
    water = chosen.get("water_depth_m")
    if water and may_be_a_level(water) and not level and _taken_as_level(table, water, ground, ids):
        level = water
        water = None
    if level is None or water:
        return chosen
    if ground is None:
        raise InputError(
            f"{table.source}: {level.header!r} is an elevation, but no column gives that of the ground."
            " Add ground_elevation_m, or give the water's depth as water_depth_m."
        )
    depth_m = _ground_m(table, ground, ids) - _metres(table, "water_elevation_m", level)
    table.used |= {ground.header, level.header}
    # A cell that is no number, such as "dry", stays as it is.
    cells = [
        f"{max(own_m, 0):.6g}" if np.isfinite(own_m) else re.sub(r"^[-+.,\d]+$", "", cell)
        for own_m, cell in zip(depth_m, table.text(level.header), strict=True)
    ]
    table.add_column(_COLUMN, cells)
    return chosen | {"water_depth_m": Choice(_COLUMN, "m", "set")}
