"""What a table says of its hole outside its rows: above the header, or on another sheet."""

import re
from collections.abc import Iterable, Iterator

from microzone.errors import listing, warn
from microzone.inputs.boreholes.log_fields import ELEVATIONS, TEXTS, WATER
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import POSITIONS
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import split_header

_FIELDS = {"id": TEXTS["id"], "water_depth_m": WATER, **ELEVATIONS}
_QUALIFIER = re.compile(r"(?i)^(assumed|measured|estimated|observed|static)\s+")


def _pairs(rows: Iterable[list[str]]) -> Iterator[tuple[str, str]]:
    """Yield each label with its value, whether they share a cell or stand side by side."""
    for row in rows:
        cells = [
            part.strip("# ") for cell in row for part in re.split(r"[:=：](?![0-9]+:)", cell, maxsplit=1)
        ]
        cells = [cell for cell in cells if cell]
        while len(cells) >= 2:
            label, value, *cells = cells
            if cells and cells[0] in WATER.units:  # a unit in a cell of its own
                value += f" {cells.pop(0)}"
            yield _QUALIFIER.sub("", label), value


def _field_of(label: str) -> str | None:
    for name, kind in _FIELDS.items():
        if kind.named_by(label):
            return name
    for name in POSITIONS:
        known = (split_header(one)[0] for one in columns.NAMES[name].split() if len(one) > 1)
        if split_header(label)[0] in known:
            return name
    return None


def has_facts(rows: Iterable[list[str]]) -> bool:
    return any(
        _field_of(label) not in (None, "id") and re.search(r"\d", value) for label, value in _pairs(rows)
    )


def add_facts(table: Table, rows: Iterable[list[str]]) -> None:
    """Give the table a column for each fact that we know. Warn of the other facts that hold a number."""
    present = {_field_of(header) for header in table.headers if table.has_cells(header)} | set(table.given)
    unused = []
    for label, value in _pairs(rows):
        name = _field_of(label)
        if name and name not in present:
            table.add_column(label, [value] * len(table))
            present.add(name)
        elif name != "id" and re.fullmatch(r"[-+]?\d+([.,]\d+)? ?[^\d\s]{0,6}", value):
            unused.append(f"{label[:40]} = {value}")
    if unused:
        warn(f"{table.name}: these facts outside its columns are not used: {listing(unused)}.")
