"""How each field of a file was read: from which column, in which unit, and on whose word."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

Basis: TypeAlias = Literal["stated", "set", "assumed"]  # by the file, by the user, or by us

_PACKAGE = Path(__file__).parents[1]
_OUR_TABLES = (_PACKAGE / "inputs", _PACKAGE / "core")


class Reading(NamedTuple):
    file: str
    field: str
    column: str
    unit: str
    basis: Basis


_collected: ContextVar[list[Reading] | None] = ContextVar("readings", default=None)


def note_reading(source: str, field: str, column: str, unit: str = "", basis: Basis = "stated") -> None:
    """Hand a reading to the innermost `collect_readings`. Our own tables are not the user's concern."""
    collected = _collected.get()
    if collected is not None and not any(map(Path(source).is_relative_to, _OUR_TABLES)):
        collected.append(Reading(source, field, column, unit, basis))


@contextmanager
def collect_readings() -> Iterator[list[Reading]]:
    collected: list[Reading] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def summarised(readings: Iterable[Reading]) -> list[Reading]:
    """Return each reading once, under its file's name. Files that were read alike stand as one."""
    by_file: dict[str, dict[str, Reading]] = {}
    for reading in readings:
        # A column that was thought over again has its last reading.
        by_file.setdefault(reading.file, {})[reading.column] = reading._replace(file="")
    alike: dict[tuple[Reading, ...], list[str]] = {}
    for file, own in by_file.items():
        alike.setdefault(tuple(own.values()), []).append(file)
    names = Counter(Path(files[0]).name for files in alike.values())
    summary = []
    for shared, files in alike.items():
        first = Path(files[0])
        name = first.name
        if names[name] > 1:  # read in different ways, so the folder must tell them apart
            name = "/".join(first.parts[-2:])
        if len(files) > 1:
            name += f" and {len(files) - 1:,} more"
        summary += [reading._replace(file=name) for reading in shared]
    return summary


def as_lines(readings: Iterable[Reading], most: int = 24) -> list[str]:
    """Return a small table for each file.

    >>> print(*as_lines([Reading("cones.csv", "qc_mpa", "qc", "mpa", "assumed")]), sep="\\n")
    cones.csv is read so:
      field   column  unit  basis
      qc_mpa  qc      mpa   assumed
    """
    by_file: dict[str, list[Reading]] = {}
    for reading in summarised(readings):
        by_file.setdefault(reading.file, []).append(reading)
    lines = []
    for file, own in by_file.items():
        rows = [Reading._fields[1:], *(reading[1:] for reading in own[:most])]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines.append(f"{file} is read so:")
        for row in rows:
            lines.append("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
        if len(own) > most:
            lines.append(f"  and {len(own) - most} more columns")
    return lines


def as_dicts(readings: Iterable[Reading]) -> list[dict[str, str]]:
    return [reading._asdict() for reading in summarised(readings)]
