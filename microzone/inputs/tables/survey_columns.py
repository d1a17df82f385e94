"""The columns of a survey table that have none of our names: read by their parts, or reported."""

import json
import re

import numpy as np

from microzone.errors import listing, warn
from microzone.inputs.tables.columns import KINDS, Column, recognise
from microzone.inputs.tables.header_parts import QUANTITY_OF_UNIT, parts_of
from microzone.inputs.tables.table import Table

_OF_A_PEAK = {"t1_s", "f0_hz"}  # either gives T1
_KEYS = "f0_hz for a frequency, t1_s for a period, hv_peak for the H/V peak's height, and vs30_mps"


def columns_line(mapping: dict[str, str]) -> str:
    """Return the setting as it is typed in a project file."""
    quoted = {json.dumps(key) if "." in key else key: header for key, header in mapping.items()}
    pairs = ", ".join(f"{key} = {json.dumps(header, ensure_ascii=False)}" for key, header in quoted.items())
    return f"columns = {{ {pairs} }}"


def _could_hold(table: Table, header: str, quantity: str) -> bool:
    unit = parts_of(header).unit
    kind = KINDS[quantity]
    values = table.peek(header)
    if np.isnan(values).all() and unit in kind.units:  # its cells may carry their unit
        cells = table.columns[table.headers.index(header)]
        return all(re.fullmatch(r"([0-9.,]+ ?[A-Za-z/]+)?", cell.strip()) for cell in cells) and any(cells)
    return bool((values > 0).any()) and kind.is_plausible(
        values[values > 0], unit if unit in kind.units else ""
    )


def _is_lacking(quantity: str, found: dict[str, Column]) -> bool:
    return not (_OF_A_PEAK if quantity in _OF_A_PEAK else {quantity}) & found.keys()


def with_columns_by_parts(table: Table, found: dict[str, Column], taken: set[str]) -> dict[str, Column]:
    """Add each quantity that is lacking, if just one column says that it holds it."""
    found = dict(found)
    for quantity in ("f0_hz", "t1_s", "vs30_mps", "hv_peak"):
        headers = [
            header
            for header in table.headers
            if header not in taken
            and parts_of(header).meaning == quantity
            and _could_hold(table, header, quantity)
        ]
        sure = [header for header in headers if not parts_of(header).is_doubtful]
        headers = sure or headers
        is_alone = quantity == "hv_peak" and _is_lacking("t1_s", found)  # a height needs its peak
        if len(headers) != 1 or is_alone or not _is_lacking(quantity, found):
            continue
        found[quantity] = Column(
            headers[0], quantity, parts_of(headers[0]).unit, "stated" if sure else "assumed"
        )
        if not sure:
            warn(
                f"{table.name}: {headers[0]!r} is mapped as the H/V peak's height, and amplifies nothing."
                f" If that is right, set {columns_line({quantity: headers[0]})}."
            )
    return found


def _likely_quantity(table: Table, header: str) -> str | None:
    parts = parts_of(header)
    named = [name for name in parts.says if name in KINDS]
    quantity = QUANTITY_OF_UNIT.get(parts.unit) or (named[0] if len(named) == 1 else None)
    return quantity if quantity and _could_hold(table, header, quantity) else None


def likely_columns(table: Table, mapping: dict[str, str]) -> str:
    """Return the remedy for a table in which no quantity was found."""
    likely: dict[str, str] = {}
    for header in sorted(table.headers, key=len):  # the shortest has the fewest words that qualify it
        quantity = _likely_quantity(table, header)
        if quantity and not (quantity in _OF_A_PEAK and _OF_A_PEAK & likely.keys()):
            likely.setdefault(quantity, header)
    if likely.keys() - {"hv_peak"}:
        return f"If these columns hold the site's own values, set {columns_line(mapping | likely)}."
    return f"Name yours in `columns`, under the key for what it holds: {_KEYS}."


def _repeats_t1(table: Table, header: str, ln_t1: np.ndarray | None) -> bool:
    values = table.peek(header)
    if ln_t1 is None or not (both := (values > 0) & ~np.isnan(ln_t1)).any():
        return False
    return any(np.median(np.abs(np.log(values[both]) - sign * ln_t1[both])) < 0.05 for sign in (1, -1))


def warn_of_unused_quantities(table: Table, ln_t1: np.ndarray | None) -> None:
    """An unused column in Hz, s or m/s may be what the user came to map."""
    unused = [
        header
        for header in table.headers
        if header not in table.used
        and recognise(header) is None
        and (
            parts_of(header).unit in QUANTITY_OF_UNIT
            or _likely_quantity(table, header) not in (None, "hv_peak")
        )
        and (table.peek(header) > 0).any()
        and not _repeats_t1(table, header, ln_t1)
    ]
    if unused:
        warn(
            f"{table.name}: the columns {listing(map(repr, unused))} are not used."
            f" If one holds the site's own value, name it in `columns`: {_KEYS}."
        )
