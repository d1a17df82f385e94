"""Which column holds a field, and in what unit. Each choice is noted, and each guess is a warning."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, NoReturn

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.readings import Basis, note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.tables.fields import Field, unit_key
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import split_header

POSITIONS = ("lon", "lat", "easting", "northing")
# The units that people leave unsaid. Nobody lists depths in mm, or accelerations in mm/s², without saying so.
_OFTEN_UNSAID = {
    *("m", "ft", "um", "m/s", "ft/s", "km/s", "cm/s", "s", "ms", "%", "-"),
    *("gal", "g", "%g", "m/s2", "mpa", "kpa", "kg/cm2", "tsf", "kn/m3", "t/m3", "pcf"),
}


class Choice(NamedTuple):
    header: str
    unit: str  # empty while it is not settled
    basis: Basis


class ColumnNames:
    """A `columns` setting. Each key counts in the tables that have its column."""

    def __init__(
        self, mapping: Mapping[str, str] | None, fields: Mapping[str, Field], plain: Iterable[str] = ()
    ) -> None:
        self._mapping = dict(mapping or {})
        self._found: set[str] = set()
        known = [*fields, *plain]
        for key in self._mapping:
            if key not in known and not any(kind.named_by(key) for kind in fields.values()):
                near = difflib.get_close_matches(key, known, n=1, cutoff=0)[0]
                raise InputError(f"`columns`: unknown key {key!r} (ours = theirs). Did you mean {near!r}?")

    def names(self, header: str) -> bool:
        return header.strip() in self._mapping.values()

    def applied(self, table: Table) -> Table:
        found = {key: table.find(theirs) for key, theirs in self._mapping.items()}
        table.given = {key: header for key, header in found.items() if header}
        self._found |= table.given.keys()
        return table

    def missing(self) -> list[str]:
        """Return the message, if a column was not in any of the tables so far."""
        if absent := [theirs for key, theirs in self._mapping.items() if key not in self._found]:
            return [f"`columns`: no table has a column {listing(sorted(absent))}. Correct it."]
        return []

    def refuse_missing(self) -> None:
        """Call this when all tables are read."""
        for message in self.missing():
            raise InputError(message)


def key_with_unit(name: str, kind: Field, unit: str) -> str:
    """Return the key of `columns` that says this unit, such as "qc (kpa)" for qc_mpa."""
    stem = name.rpartition("_")[0]
    if not (stem and kind.named_by(stem)):
        stem = name
    return f"{stem} ({unit})"


def setting(key: str, header: str) -> str:
    return f'`columns` {{ "{key}" = "{header}" }}'


def set_unit(table: Table, header: str, kind: Field, key: str, key_unit: str, header_unit: str) -> str:
    """Return the unit of a column that the user names. The key's unit overrides the header's.

    Our usual name, such as top_m, also serves only to name a column. Beside it, a header in feet still holds,
    unless the values speak against that.
    """
    key_unit = key_unit or kind.our_unit
    if header_unit not in kind.units or kind.factor(header_unit) == kind.factor(key_unit):
        return key_unit
    is_usual_name = kind.factor(key_unit) == 1 and not split_header(key)[1]
    if is_usual_name and kind.is_plausible(table.peek(header), header_unit):
        insisting = setting(key_with_unit(key, kind, kind.our_unit), header)
        warn(
            f"{table.name}: {header!r} is read in {header_unit}, as it says."
            f" If it is in {key_unit}, set {insisting}."
        )
        return header_unit
    warn(f"{table.name}: {header!r} is read in {key_unit}, as `columns` says, and not in {header_unit}.")
    return key_unit


def _set_by_user(table: Table, name: str, kind: Field) -> Choice | None:
    for key, header in table.given.items():
        named = kind.named_by(key)
        if key != name and not named:
            continue
        own = kind.named_by(header)
        header_unit = own[1] if own else unit_key(split_header(header)[1])
        key_unit = named[1] if named else ""
        if kind.units and key_unit and key_unit not in kind.units:
            raise InputError(
                f"`columns`: {key!r} has a unit that is not one of {listing(kind.units, 12)}. Correct it."
            )
        return Choice(header, set_unit(table, header, kind, key, key_unit, header_unit), "set")
    return None


def candidates(table: Table, name: str, kind: Field, taken: Collection[str] = ()) -> list[Choice]:
    """Return the columns that could hold the field, the likeliest first. The user's choice stands alone."""
    if chosen := _set_by_user(table, name, kind):
        return [chosen]
    ranked = []
    for at, header in enumerate(table.headers):
        named = kind.named_by(header)
        if named and header not in taken and header not in table.given.values():
            rank, unit = named
            if header == name:
                unit = unit or kind.our_unit
            is_empty = not any(table.columns[at])
            ranked.append(
                ((is_empty, header != name, rank, not unit, header.islower()), Choice(header, unit, "stated"))
            )
    return [choice for _, choice in sorted(ranked, key=lambda pair: pair[0])]


def _hold_the_same(table: Table, kind: Field, one: Choice, other: Choice) -> bool:
    if one.header == other.header:  # the header is repeated
        columns = [
            cells for header, cells in zip(table.headers, table.columns, strict=True) if header == one.header
        ]
        return all(list(cells) == list(columns[0]) for cells in columns)
    first, second = (table.peek(choice.header) * kind.units.get(choice.unit, 1) for choice in (one, other))
    return not np.isnan(first).all() and np.allclose(first, second, rtol=0.02, equal_nan=True)


def best_of(table: Table, name: str, kind: Field, able: list[Choice]) -> Choice | None:
    """Return the first candidate, and warn of any other column or meaning that it might have been."""
    if not able:
        return None
    best, *others = able
    rivals = [
        other.header
        for other in others
        if table.has_cells(other.header) and not _hold_the_same(table, kind, best, other)
    ]
    other_meaning = kind.other_meanings.get(split_header(best.header)[0])
    if rivals:
        warn(
            f"{table.name}: {listing(map(repr, [best.header, *rivals]))} could each be {name}."
            f" {best.header!r} is used. To choose, set {setting(name, rivals[0])}."
        )
    elif other_meaning and best.basis != "set" and not best.unit:
        warn(
            f"{table.name}: {best.header!r} is read as {name}, though it can also mean {other_meaning}."
            f" If it does, rename it. If not, set {setting(name, best.header)}."
        )
    else:
        return best
    return best._replace(basis="assumed")


def choose(table: Table, name: str, kind: Field) -> Choice | None:
    return best_of(table, name, kind, candidates(table, name, kind))


def refuse_unit(
    table: Table, name: str, kind: Field, header: str, evidence: str, likely_unit: str
) -> NoReturn:
    raise InputError(
        f"{table.source}: {header!r} states no unit, and {evidence}. Add its unit to the header,"
        f" or set it, as in {setting(key_with_unit(name, kind, likely_unit), header)}."
    )


def _units_above(table: Table, kind: Field) -> set[str]:
    """Return the field's units that the lines above the header speak of."""
    text = " ".join(cell for row in table.above for cell in row)
    words = {unit_key(word) for word in re.split(r"[\s:=;,()\[\]]+", text.replace(". ", " ").rstrip("."))}
    return {
        unit for unit in words & kind.units.keys() if unit in _OFTEN_UNSAID and (len(unit) > 1 or unit == "m")
    }


def with_unit(table: Table, name: str, kind: Field, choice: Choice, likely_unit: str = "") -> Choice:
    """Settle a column's unit, and note the reading.

    A column that states no unit is taken in the likely one, or in ours. That is a warning if its values could
    as well be in another.
    """
    header = choice.header
    if choice.unit in ("", "-") and len(set(kind.units.values())) > 1 and "-" not in kind.units:
        unit = likely_unit or kind.our_unit
        above = _units_above(table, kind)
        if above and kind.factor(unit) not in map(kind.factor, above):
            refuse_unit(
                table, name, kind, header, f"the lines above the header speak of {min(above)}", min(above)
            )
        values = table.peek(header)
        others = [one for one in kind.units if one in _OFTEN_UNSAID and kind.factor(one) != kind.factor(unit)]
        rivals = [one for one in others if kind.is_plausible(values, one)]
        if rivals and table.has_cells(header) and kind.is_plausible(values, unit):
            warn(
                f"{table.name}: {header!r} states no unit, and is read in {unit}. If it is in another,"
                f" say so in the header, or as in {setting(key_with_unit(name, kind, rivals[0]), header)}."
            )
        choice = Choice(header, unit, "assumed")
    note_reading(table.source, name, header, (choice.unit or kind.our_unit).strip("-"), choice.basis)
    return choice


def declared(table: Table, name: str, kind: Field) -> Floats | None:
    """Return the field's column in our unit, if there is one. A cell that cannot be read is an error."""
    choice = choose(table, name, kind)
    if choice is None:
        return None
    return values_of(table, kind, with_unit(table, name, kind, choice))


def values_of(table: Table, kind: Field, choice: Choice) -> Floats:
    values, faults = table.values(choice.header, kind, choice.unit)
    for row, fault in faults.items():
        raise InputError(
            f"{table.source}, column {choice.header!r}:"
            f" {table.cited(choice.header, [row])} {fault}. Correct it."
        )
    return values
