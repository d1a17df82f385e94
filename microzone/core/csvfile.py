"""The one CSV writer: Excel opens its files correctly, and no cell runs as a formula."""

import csv
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from microzone.errors import OutputError

_ROWS_AT_ONCE = 20_000


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        if math.isfinite(value):
            return f"{value:.10g}"
        return ""
    if isinstance(value, str):
        if value.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{value}"
        return value
    return value


def as_rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the columns as rows. Arrays give plain Python values."""
    lists = (column.tolist() if hasattr(column, "tolist") else column for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]], columns: Sequence[str] = ()) -> None:
    """Write the whole file or nothing. With `columns` given, the rows are streamed."""
    if not columns:
        rows = list(rows)
        columns = list(dict.fromkeys(key for row in rows for key in row))
    _write(path, columns, ([_cell(row.get(column)) for column in columns] for row in rows))


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    """Do as `write_csv`, several times as quickly, for long arrays of numbers that are rounded already."""

    def cells(values: Any) -> list[Any]:
        is_plain = values.dtype.kind in "iuf" and math.isfinite(values.sum())
        if is_plain:
            return values.tolist()
        return list(map(_cell, values.tolist()))

    starts = range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE)
    parts = (
        [cells(values[start : start + _ROWS_AT_ONCE]) for values in columns.values()] for start in starts
    )
    _write(path, list(columns), (row for part in parts for row in zip(*part, strict=True)))


def _write(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark
                writer = csv.writer(file)
                writer.writerow(map(_cell, columns))
                writer.writerows(rows)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be written ({error.strerror}). Check the folder and the free space, "
            "and close the file in other programs."
        ) from error


def refuse_overwriting(path: Path, inputs: Iterable[object]) -> None:
    if any(isinstance(source, Path) and source.resolve() == path.resolve() for source in inputs):
        raise OutputError(f"{path}: is also an input, and would be lost. Choose another name with --out.")
