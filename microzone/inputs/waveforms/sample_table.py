"""Text to columns of samples, a piece at a time, since a day's rows would fill gigabytes as cells of text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np

from microzone.core.arrays import Floats
from microzone.errors import InputError
from microzone.inputs.tables import sheets
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import fold_width, tidy
from microzone.inputs.waveforms.trace import NotARecording, axis_named
from microzone.inputs.waveforms.units import gal_per, other_quantity

_FIRST_PIECE = 1 << 18  # characters
_PIECE = 1 << 21  # characters
_FEWEST_ROWS = 64
WRAPPED_FROM = 5  # columns: agencies' formats run one channel on through rows this wide
_NUMBER = re.compile(r"['+−-]*[0-9.,]*[0-9]\.?(?:[eE][-+]?[0-9]+)?|nan", re.I)
_CLOCK_TIME = re.compile(
    r'(?ma)^"?(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T ])?(\d\d?):(\d\d):(\d\d(?:\.\d{1,9})?)Z?"?'
)


def _is_samples(cells: list[str]) -> bool:
    filled = [fold_width(cell) for cell in cells if cell.strip()]
    return bool(filled) and all(len(cell) < 40 and _NUMBER.fullmatch(cell) for cell in filled)


def _is_unit(cell: str) -> bool:
    """V alone heads a vertical far more often than it means volts."""
    return bool(
        gal_per(cell) or (other_quantity(cell) and not axis_named(cell.strip())) or cell.strip("()[]") == "s"
    )


def _headers(above: list[list[str]], width: int) -> list[str]:
    """Return the names in the row above the samples, or in the two rows of names and units."""
    rows = [[tidy(cell).lstrip("# ") for cell in cells if tidy(cell) != "#"] for cells in above[-2:]]
    rows = [row[:width] for row in rows if len(row) >= width and not any(row[width:])]
    if len(rows) == 2 and any(map(_is_unit, rows[1])):
        return [f"{name} ({unit.strip('()[]')})" for name, unit in zip(*rows, strict=True)]
    if rows:
        return rows[-1]
    return [""] * width


def _seconds(clock: re.Match[str]) -> str:
    """Return a logger's date and time as seconds since 2000; what is no date stays as it is."""
    try:
        if clock[1]:
            days = (date(*map(int, clock.groups()[:3])) - date(2000, 1, 1)).days
        else:
            days = 0
    except ValueError:
        return clock[0]
    return f"{((days * 24 + int(clock[4])) * 60 + int(clock[5])) * 60 + float(clock[6]):.6f}"


def _pieces(text: str) -> Iterator[list[str]]:
    is_spaced = not any(delimiter in "".join(text[-20_000:].split("\n")[-5:]) for delimiter in ",;")
    start = 0
    size = _FIRST_PIECE
    while start <= len(text):
        end = text.find("\n", start + size)
        piece = text[start : end if end >= 0 else None]
        lines = (_CLOCK_TIME.sub(_seconds, piece) if ":" in piece else piece).split("\n")
        if is_spaced:
            lines = [line if "\t" in line and " " not in line else " ".join(line.split()) for line in lines]
        yield lines
        start = start + len(piece) + 1
        size = _PIECE


def _numbers(rows: sheets.Rows, width: int, source: str) -> Floats:
    body = [row for row in rows if not sheets.is_blank(row[1]) and not row[1][0].startswith("#")]
    for line, cells in body:
        if len(cells) < width or any(map(str.strip, cells[width:])):
            if width >= WRAPPED_FROM or re.search("[A-Za-z]{4}", " ".join(cells)):
                raise InputError(
                    f"{source}, row {line}: not {width} columns of numbers like the rows above. If it is"
                    " in an agency's own format, we do not read that: convert it to miniSEED, SAC or CSV."
                )
            raise InputError(
                f"{source}, row {line}: truncated or damaged, not {width} columns. Correct the row."
            )
    labels = [f"column {index + 1}" for index in range(width)]
    table = Table(
        source, labels, [[cells[index] for _, cells in body] for index in range(width)], [r[0] for r in body]
    )
    return np.array([table.numbers(label) for label in labels])


def _later_numbers(lines: list[str], delimiter: str, width: int, source: str, lines_above: int) -> Floats:
    """Plain numbers are read the quick way."""
    if any(line and line[0] != "#" for line in lines):
        with suppress(ValueError):
            values = np.loadtxt(lines, delimiter=delimiter, ndmin=2, comments=None).T
            if len(values) == width:
                return np.where(np.isfinite(values), values, np.nan)
    rows = sheets.delimited_rows((f"{line}\n" for line in lines), delimiter, Path(source), lines_above)
    return _numbers(list(rows), width, source)


def read_samples(text: str, source: str) -> tuple[list[str], list[Floats]]:
    """Return the headers and the values under each."""
    pieces = _pieces(text)
    lines = next(pieces)
    found, delimiter = sheets.text_rows("\n".join(lines), Path(source))
    rows = [row for row in found if not sheets.is_blank(row[1])]
    runs = (
        index
        for index in range(min(len(rows), 200))
        if all(_is_samples(row[1]) for row in rows[index : index + 5])
    )
    first = next(runs, len(rows))
    body = [row for row in rows[first:] if not row[1][0].startswith("#")]
    if len(body) < _FEWEST_ROWS:
        raise NotARecording(
            f"{source}: not a recording that we read. Give K-NET, KiK-net, JMA CSV, PEER AT2, ESM, "
            f"GeoNet V2A, SAF, miniSEED, SAC, or columns of numbers in {_FEWEST_ROWS} rows or more."
        )
    width = max(index + 1 for _, cells in body[:20] for index, cell in enumerate(cells) if cell.strip())
    parts = [_numbers(body, width, source)]
    lines_above = len(lines)
    for lines in pieces:
        parts.append(_later_numbers(lines, delimiter, width, source, lines_above))
        lines_above += len(lines)
    columns = [np.concatenate([part[index] for part in parts]) for index in range(width)]
    return _headers([cells for _, cells in rows[:first]], width), columns
