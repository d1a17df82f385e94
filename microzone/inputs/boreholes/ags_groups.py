"""The groups of an AGS file, version 3 or 4, as rows under version 4's names."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from microzone.inputs.tables.text import id_key

_FROM_AGS3 = {
    "HOLE": "LOCA",
    "HOLE_ID": "LOCA_ID",
    "HOLE_NATE": "LOCA_NATE",
    "HOLE_NATN": "LOCA_NATN",
    "HOLE_GREF": "LOCA_GREF",
    "HOLE_INCL": "HORN_INCL",
    "WSTK_DEP": "WSTG_DPTH",
    "WSTK_POST": "WSTD_POST",
    **{f"STCN_{name}": f"SCPT_{name}" for name in ("DPTH", "RES", "FRES", "PWP2")},
    "CLSS_LL": "LLPL_LL",
    "CLSS_PL": "LLPL_PL",
    "CLSS_PI": "LLPL_PI",
    "GRAD_SIZE": "GRAT_SIZE",
    "GRAD_PERP": "GRAT_PERP",
}
_ROW_START = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,')


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    units: dict[str, str]


@dataclass
class Groups:
    rows: dict[str, dict[str, list[Row]]] = field(default_factory=dict)  # by group, then by hole
    broken: list[tuple[str, int, list[str]]] = field(default_factory=list)  # each row's group, line and cells

    def of(self, hole: str, *groups: str) -> list[Row]:
        return [row for group in groups for row in self.rows.get(group, {}).get(hole, [])]


def _records(text: str, is_version_3: bool) -> Iterator[tuple[int, str]]:
    """A line break within a cell does not end its row."""
    start = 0
    record = ""
    for line, part in enumerate(re.split(r"\r*\n|\r", text), 1):
        if is_version_3:
            is_new = part.startswith('"') and not record.endswith('",')
        else:
            is_new = _ROW_START.match(part)
        if (
            is_new
            or not record
            or (is_version_3 and part.startswith('"**'))
            or (record.endswith('"') and not is_version_3)
        ):
            if record:
                yield start, record
            start = line
            record = part.strip()
        elif part.strip():
            record += part.strip() if record.endswith(",") else f" {part.strip()}"
    if record:
        yield start, record


def _cells(record: str, width: int) -> list[str]:
    """Every cell is quoted, so `","` parts them even where a quote within one is not doubled."""
    split = [cell.replace('""', '"') for cell in record.rstrip(",")[1:].removesuffix('"').split('","')]
    if record.startswith('"') and len(split) == width:
        return split
    try:
        cells = next(csv.reader([record], skipinitialspace=True))
    except csv.Error:
        return split
    if width and not any(cells[width:]):
        return cells[:width]
    return cells


def read_groups(text: str) -> Groups:
    groups = Groups()
    is_version_3 = bool(re.search(r'(?m)^"\*\*', text[:5000]))
    name = ""
    headings = list[str]()
    units = dict[str, str]()
    last = None
    for line, record in _records(text, is_version_3):
        if is_version_3:
            is_heading = record.startswith('"*')
        else:
            is_heading = bool(re.match('"?(GROUP|HEADING)', record))
        kind, *rest = cells = _cells(record, 0 if is_heading else len(headings) + (not is_version_3))
        if is_version_3:
            kind = {"<UNITS>": "UNIT", "<CONT>": "CONT"}.get(kind, "DATA")
            if is_heading:
                kind = "GROUP" if record.startswith('"**') else "HEADING"
                cells = [_FROM_AGS3.get(cell.strip("*? "), cell.strip("*? ")) for cell in cells if cell]
        else:
            cells = rest
        if kind == "GROUP":
            name = "".join(cells[:1])
            headings = []
            units = {}
            last = None
        elif kind == "HEADING":
            headings += cells
        elif kind == "TYPE":
            continue
        elif len(cells) != len(headings) or kind not in ("UNIT", "DATA", "CONT"):
            groups.broken.append((name, line, cells))
        elif kind == "UNIT":
            units.update(zip(headings, cells, strict=True))
        elif kind == "CONT" and last:
            for heading, more in zip(headings[1:], cells[1:], strict=True):
                last.cells[heading] += more
        else:
            last = Row(line, dict(zip(headings, cells, strict=True)), units)
            groups.rows.setdefault(name, {}).setdefault(id_key(last.cells.get("LOCA_ID", "")), []).append(
                last
            )
    return groups
