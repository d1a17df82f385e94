"""Buildings by type: with a column that names the type, or with a column for each type."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.fragility import Fragility
from microzone.core.grid import Grid
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.exposure.count_values import column_counts, count_header, note_rows_count_one
from microzone.inputs.exposure.counts import Counts, read_counts
from microzone.inputs.exposure.exposure_xml import exposure_sources
from microzone.inputs.exposure.fragility import building_column_names, read_fragility
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import Choice, ColumnNames, best_of
from microzone.inputs.tables.fields import Field
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import class_key, split_header
from microzone.project import HAZUS, BuildingSettings

_NOTABLE_CHANCE = 0.01
_TYPE_HEADERS = ("type", "building_type", "taxonomy", "構造", "種別")
_COUNT_HEADERS = ("count", "buildings", "number", "value-number", "棟数")
_NO_TYPE = re.compile(
    r"total|sum|合計|総数|計|.*(code|id|コード)|no|area.*|shape.*|pop(ulation)?|人口.*|htksyori|htksaki|gassan|[xy]"
)


@dataclass(frozen=True)
class TypedCounts:
    """`values` of these `types` are in these `units` of the counts."""

    counts: Counts
    units: Ints
    types: np.ndarray
    values: Floats


def _key(name: str, fragility: Fragility) -> str:
    """Hazus's names are written in many ways: C1.L.PC, C1L-PC and LF.C1.L.PC are one."""
    key = class_key(name).casefold()
    if fragility.source == HAZUS:
        return re.sub(r"^lf\.|[\W_]", "", key)
    return key


def curve_names(
    types: Iterable[str], settings: BuildingSettings, fragility: Fragility
) -> dict[str, str | None]:
    """Return the fragility's name for each type; None where it has no curve."""
    known = {_key(name, fragility): name for name in fragility.curves}
    mapped = {class_key(theirs): ours for theirs, ours in settings.types.items()}
    return {name: known.get(_key(mapped.get(class_key(name), name), fragility)) for name in types}


def _refuse_unknown(
    table: Table, types: list[str], settings: BuildingSettings, fragility: Fragility, more: str
) -> None:
    if unknown := [name for name, curve in curve_names(types, settings, fragility).items() if curve is None]:
        wanted = settings.types.get(unknown[0], unknown[0])
        near = sorted(
            fragility.curves,
            key=lambda name: (
                -difflib.SequenceMatcher(None, _key(wanted, fragility), _key(name, fragility)).ratio()
            ),
        )[:5]
        raise InputError(
            f"{table.source}: {fragility.source} has no curve for {listing(map(repr, unknown))}."
            f" The names nearest to {wanted!r} are {listing(near)}."
            " Add curves, or match the names under [buildings], as in"
            f' types = {{ "{unknown[0]}" = "{near[0]}" }}.{more}'
        )


def _type_header(table: Table) -> str | None:
    if "type" in table.given:
        return table.given["type"]
    found = dict.fromkeys(filter(None, map(table.find, _TYPE_HEADERS)))
    best = best_of(table, "type", Field("", {}, (0, 0)), [Choice(header, "", "stated") for header in found])
    return best.header if best else None


class _Types:
    """Counts a table's rows, and keeps how many of each type they hold."""

    def __init__(self, settings: BuildingSettings, fragility: Fragility, names: ColumnNames) -> None:
        self._names = names
        self._settings = settings
        self._fragility = fragility
        self.parts: list[tuple[Ints, np.ndarray, Floats]] = []

    def _by_a_column(self, table: Table, header: str, areas_m2: Floats | None) -> None:
        settings = self._settings
        types = np.array(table.text(header), dtype=object)
        note_reading(table.source, "type", header)
        if len(settings.column) > 1:
            raise InputError(
                f"{table.source}: with a column of types, `column` names the one column of counts."
            )
        counted: str | None
        if settings.column:
            counted = table.require(*settings.column)
        else:
            counted = count_header(table, _COUNT_HEADERS)
        if counted:
            values = column_counts(table, counted, areas_m2)
        else:
            values = np.ones(len(table))
            note_rows_count_one(table)
        rows = np.flatnonzero(values > 0)
        if untyped := rows[types[rows] == ""].tolist():
            raise InputError(
                f"{table.source}, column {header!r}: no type: {table.cited(header, untyped)}. Give each one."
            )
        _refuse_unknown(table, list(dict.fromkeys(types[rows])), settings, self._fragility, "")
        self.parts.append((rows, types[rows], values[rows]))

    def _type_headers(self, table: Table) -> list[str]:
        """Any other column of numbers could be buildings too, and must not be lost."""
        curves = curve_names(table.headers, self._settings, self._fragility)
        numeric = [
            header
            for header in table.unused_numbers()
            if not columns.is_known(header) and not _NO_TYPE.fullmatch(split_header(header)[0])
        ]
        return [header for header in table.headers if curves[header] or header in numeric]

    def __call__(self, table: Table, areas_m2: Floats | None) -> Floats:
        settings = self._settings
        self._names.applied(table)
        named = [settings.type_column] if settings.type_column else []
        header = None
        if named:
            header = table.require(*named)
        elif len(settings.column) < 2:
            header = _type_header(table)
        if header:
            self._by_a_column(table, header, areas_m2)
        elif headers := list(map(table.require, settings.column)) or self._type_headers(table):
            more = " If a column holds no buildings, list those that do in `column`."
            _refuse_unknown(table, headers, settings, self._fragility, more)
            for one in headers:
                values = column_counts(table, one, areas_m2)
                rows = np.flatnonzero(values > 0)
                self.parts.append((rows, np.full(len(rows), one, dtype=object), values[rows]))
        else:
            raise InputError(
                f"{table.source}: no building type among {listing(table.headers, 20)}."
                " Set `type_column`, or give a column of counts for each type."
            )
        return np.sum([np.bincount(rows, values, len(table)) for rows, _, values in self.parts], axis=0)


def _read_buildings(
    path: Any, settings: BuildingSettings, fragility: Fragility, names: ColumnNames, grid: Grid
) -> TypedCounts:
    types = _Types(settings, fragility, names)
    counts = read_counts(path, settings.as_counts, grid, types)
    if counts.unit_of_row is None:
        raise InputError(f"{path}: a raster tells no building types. Give points, polygons or a mesh table.")
    rows, type_names, values = map(np.concatenate, zip(*types.parts, strict=True))
    placed = counts.unit_of_row[rows] >= 0
    return TypedCounts(counts, counts.unit_of_row[rows[placed]], type_names[placed], values[placed])


def _warn_of_crossing(fragility: Fragility) -> None:
    """Curves with different betas always cross somewhere. Only a notable difference is worth a warning."""
    motions = np.geomspace(0.1, 1e4, 1000)
    crossing = []
    for name, curves in fragility.curves.items():
        for (milder_state, milder), (worse_state, worse) in pairwise(curves.items()):
            if milder.measure != worse.measure:
                continue
            if (worse.chance(motions) - milder.chance(motions)).max() > _NOTABLE_CHANCE:
                crossing.append(f"{name} ({worse_state} over {milder_state})")
    if crossing:
        warn(
            f"{fragility.source}: at some motions, a worse state has a higher chance than a milder one:"
            f" {listing(crossing, 4)}."
            " The milder state then takes the chance of the worse. Check these curves."
        )


def used_curves(types: list[str], settings: BuildingSettings, fragility: Fragility) -> Fragility:
    """Return the curves of these types, under the buildings' own names, with the states in one order."""
    names = curve_names(types, settings, fragility)
    curves = {name: fragility.curves[names[name] or ""] for name in types}
    states = max((list(own) for own in curves.values()), key=len)
    if others := [name for name, own in curves.items() if own.keys() != set(states)]:
        raise InputError(
            f"{fragility.source}: {listing(others)} lack one of the states {listing(states)},"
            " so totals would be too low. Give every type the same states."
        )
    if settings.state and settings.state not in states:
        raise InputError(
            f"[buildings] state: {settings.state!r} is not one of {listing(states)}. Correct it."
        )
    if fragility.source == HAZUS and settings.shaking == "median":
        warn(
            '[buildings] shaking = "median" gives too little damage with Hazus\'s curves, since their beta'
            " leaves out the scatter of the shaking. Remove that setting."
        )
    in_order = {name: {state: own[state] for state in states} for name, own in curves.items()}
    used = Fragility(fragility.source, in_order, {name: names[name] or name for name in types})
    _warn_of_crossing(used)
    return used


class Buildings(NamedTuple):
    files: list[TypedCounts]
    fragility: Fragility  # only the curves that these buildings use


def read_stock(settings: BuildingSettings, grid: Grid) -> Buildings:
    names = building_column_names(settings)
    fragility = read_fragility(settings, names)
    sources = [source for path in settings.path for source in exposure_sources(path)]
    files = [_read_buildings(source, settings, fragility, names, grid) for source in sources]
    names.refuse_missing()
    types = sorted({name for file in files for name in set(file.types)})
    if not types:
        raise InputError(f"{files[0].counts.source}: counts no building. Check `column`.")
    return Buildings(files, used_curves(types, settings, fragility))
