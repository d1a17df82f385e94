"""All printing. Results go to stdout; progress, warnings and errors to stderr."""

import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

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


def _plain(value: Any) -> Any:
    """The value with numpy's types and NaN turned into JSON's."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> Text:
    if isinstance(value, float):
        return Text(f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}")
    return Text("" if value is None else str(value))


def show_rows(rows: Sequence[Mapping[str, Any]], *, as_json: bool, columns: Sequence[str] = ()) -> None:
    """Print whole rows as JSON, or `columns` of them (default: all) as a table."""
    plain = _plain(list(rows))
    if as_json:
        sys.stdout.write(json.dumps(plain, indent=1) + "\n")
        return
    columns = columns or list(dict.fromkeys(key for row in plain for key in row))
    table = Table(*(Text(column) for column in columns), box=None, pad_edge=False)
    for row in plain:
        table.add_row(*(_cell(row.get(column)) for column in columns))
    # A number cut short would be a wrong number, so the table keeps its full width.
    Console(width=100_000, highlight=False).print(table)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a `progress(step, done, total)` that draws a bar for each step."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(*columns, TimeElapsedColumn(), console=_err, disable=not _err.is_terminal) as bars:
        tasks: dict[str, TaskID] = {}

        def progress(step: str, done: int, total: int) -> None:
            if step not in tasks:
                tasks[step] = bars.add_task(step, total=total)
                if not _err.is_terminal:
                    note(f"{step}...")
            bars.update(tasks[step], completed=done, total=total)

        yield progress
