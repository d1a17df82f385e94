"""Which column of a table holds which field of a boring log, and in what unit."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass

from microzone.errors import InputError, listing
from microzone.inputs.boreholes.log_fields import CONE, FIELDS, TEXTS
from microzone.inputs.tables import columns
from microzone.inputs.tables.fields import NumberStyle, Unreadable, unit_key
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import split_header

POSITIONS = ("lon", "lat", "easting", "northing")
DEPTHS = ("top_m", "bottom_m", "depth_m")
_EVERY = TEXTS | FIELDS | CONE


def _field_of(key: str) -> tuple[str, str]:
    """Return the field that a key of `columns` names, and any unit in it, as in bottom_ft."""
    for name, kind in _EVERY.items():
        if found := kind.named_by(key):
            return name, "" if key == name else found[1]
    near = difflib.get_close_matches(key, [*_EVERY, *POSITIONS], n=1, cutoff=0)[0]
    raise InputError(f"[boreholes] columns: unknown key {key!r} (ours = theirs). Did you mean {near!r}?")


def is_known(header: str) -> bool:
    return len(header) < 60 and (
        columns.is_known(header) or any(kind.named_by(header) for kind in _EVERY.values())
    )


def _position_headers(table: Table, mapping: Mapping[str, str]) -> set[str]:
    """N is the northing where there is an E."""
    found = {table.find(mapping[key]) for key in POSITIONS if key in mapping}
    if table.find("e") and table.find("n"):
        found |= {table.find("e"), table.find("n")}
    return set(filter(None, found))


@dataclass
class LogColumns:
    table: Table
    headers: dict[str, str]  # by field
    units: dict[str, str]

    @classmethod
    def of(cls, table: Table, mapping: Mapping[str, str]) -> "LogColumns":
        """A key of the mapping counts in the tables that have its column."""
        headers = {}
        units = {}
        taken = _position_headers(table, mapping)
        for key, theirs in mapping.items():
            if key not in POSITIONS and (named := _field_of(key)) and (header := table.find(theirs)):
                headers[named[0]], units[named[0]] = header, unit_key(split_header(header)[1]) or named[1]
        taken |= set(headers.values())
        for name, kind in _EVERY.items():
            able = [
                (not any(cells), *found, header)
                for header, cells in zip(table.headers, table.columns, strict=True)
                if header not in taken and (found := kind.named_by(header))
            ]
            if able and name not in headers:
                *_, units[name], headers[name] = min(able, key=lambda one: one[:2])
                taken.add(headers[name])
        return cls(table, headers, units)

    @property
    def is_log(self) -> bool:
        """Whether it lists anything by depth."""
        return bool(
            self.headers.keys() & {*DEPTHS} and self.headers.keys() - {"id", "water_depth_m", *DEPTHS}
        )

    @property
    def has_position(self) -> bool:
        return bool(
            self.table.find(*columns.NAMES["lon"].split(), *columns.NAMES["easting"].split(), "x", "x座標")
        )

    def lacks(self) -> str:
        """Return what a table would need to be a log, for a message."""
        if self.headers.keys() & {*DEPTHS}:
            missing = []
        else:
            missing = ["bottom_m (or depth_m)"]
        missing += [] if "soil" in self.headers else ["soil"]
        return (
            f"{self.table.source}: no boring log that we read: it has no column {' and no '.join(missing)}"
            f" among {listing(filter(None, self.table.headers), 20)}. Rename yours, or name it in [boreholes]"
            " `columns`."
        )

    def number_style(self) -> dict[str, NumberStyle]:
        """Return how each field writes its numbers.

        A depth that states no unit has that of the other depths.
        """
        table = self.table
        lengths = [name for name in (*DEPTHS, "water_depth_m") if name in self.headers]
        shared = next(filter(None, map(self.units.get, lengths)), "")
        found = {}
        for name in (name for name in FIELDS | CONE if name in self.headers):
            unit = self.units[name] or (shared if name in lengths else "")
            header = self.headers[name]
            try:
                _EVERY[name].factor(unit)
            except Unreadable as error:
                raise InputError(f"{table.source}, column {header!r}: {error}. Correct the header.") from None
            found[name] = table.number_style(header, unit)._replace(in_feet=shared == "ft")
        return found
