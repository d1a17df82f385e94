"""All printing. Results go to stdout; progress, warnings and errors to stderr."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.text import Text

from microzone.core.interrupts import stop_if_interrupted
from microzone.core.jsonfile import plain
from microzone.errors import MicrozoneWarning, collect_warnings

JsonFlag = Annotated[bool, typer.Option("--json", help="Print a JSON list of objects, alone on stdout.")]

# Users' text must never be read as rich's markup.
_out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
_err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def say(message: str = "", *, bold: bool = False) -> None:
    _out.print(message, style="bold" if bold else None)


def note(message: str) -> None:
    _err.print(message)


def warning(message: str) -> None:
    _err.print(Text.assemble(("warning: ", "yellow"), message))


def error(message: str) -> None:
    _err.print(Text.assemble(("error: ", "bold red"), message))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        if 1e4 <= abs(value) < 1e9:
            return f"{value:.0f}"
        return f"{value:.4g}"
    if value is None:
        return ""
    return " ".join(str(value).split())


def show_rows(rows: Sequence[Mapping[str, Any]], *, as_json: bool, columns: Sequence[str] = ()) -> None:
    """Print whole rows as JSON, or `columns` of them (default: all) as a table."""
    content = plain([dict(row) for row in rows])
    if as_json:
        sys.stdout.write(json.dumps(content, indent=1) + "\n")
        return
    columns = columns or list(dict.fromkeys(key for row in content for key in row))
    lines = [list(columns)]
    for row in content:
        lines.append(
            [
                f"{row[key]:.5f}" if key in ("lon", "lat") and row.get(key) else _cell(row.get(key))
                for key in columns
            ]
        )
    # A number cut short would be a wrong number, so the table keeps its full width.
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        sys.stdout.write("  ".join(map(set_cell_size, line, widths)).rstrip() + "\n")


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a `progress(step, done, total)` that draws a bar for each step."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(*columns, TimeElapsedColumn(), console=_err, disable=not _err.is_terminal) as bars:
        tasks: dict[str, TaskID] = {}

        def progress(step: str, done: int, total: int) -> None:
            stop_if_interrupted()
            if os.environ.get("MICROZONE_PROGRESS") == "lines":  # for the QGIS plugin
                return note(f"progress: {done}/{total} {step}")
            if step not in tasks:
                tasks[step] = bars.add_task(step, total=total)
                if not _err.is_terminal:
                    note(f"{step}...")
            bars.update(tasks[step], completed=done, total=total)

        yield progress


@contextmanager
def ranked_warnings() -> Iterator[None]:
    """Show the warnings that stand on the maps, then the others that matter, then the rest in one line."""
    minor: list[MicrozoneWarning] = []
    try:
        with collect_warnings() as found:
            yield
        minor = [one for one in found if one._minor]  # run.json has them; after a failure, nothing does
    finally:
        for one in sorted(found, key=lambda one: (one._on_map is None, bool(one._minor))):
            if one not in minor:
                warnings.warn(one, stacklevel=1)
    if minor:
        topics = ", ".join(dict.fromkeys(one._minor for one in minor))
        noun = "warnings" if len(minor) > 1 else "warning"
        note(f"{len(minor)} minor {noun}, in full in run.json: {topics}.")
