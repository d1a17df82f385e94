"""Sizes past which an input is refused. Each is well above real use; docs/inputs.md lists them."""

from pathlib import Path

from microzone.errors import InputError, LimitError

GRID_CELLS = 4_000_000_000  # the bounding box, sea included
MAPPED_CELLS = 500_000_000
CLASSES = 4_000
BOREHOLES = 100_000
STATIONS = 500_000
TABLE_ROWS = 5_000_000  # of any other table or layer
PERIODS = 200
VALUES_IN_MEMORY = 1_000_000_000  # cells times layers, of maps that are computed without a folder
COUNT_PIXELS = 200_000_000  # at the map
LANDMARK_POINTS = 200_000
TABLE_BYTES = 1 << 30
GEOMETRY_BYTES = 16 << 30
ARCHIVE_BYTES = 4 << 30  # after expansion
ARCHIVE_RATIO = 500
ARCHIVE_MEMBERS = 100_000


def checked_file(path: Path, most_bytes: int = TABLE_BYTES) -> Path:
    """Return the path, once it is known to be a regular file of a size that we read."""
    try:
        is_file = path.is_file()
    except (OSError, ValueError):
        is_file = False
    if not is_file:
        raise InputError(f"{path}: no such file. Check the name; a project's paths are relative to its file.")
    size = path.stat().st_size
    if size > most_bytes:
        raise LimitError(
            f"{path}: {size / 2**20:,.0f} MiB is over the limit of {most_bytes / 2**20:,.0f} MiB. "
            "Cut the file down to the region that you map."
        )
    return path


def read_bytes(path: Path, most_bytes: int = TABLE_BYTES) -> bytes:
    """Return a whole file, with our own error where it cannot be read."""
    try:
        return checked_file(path, most_bytes).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Close it in other programs.") from error


def check_rows(source: object, rows: int, most_rows: int) -> None:
    if rows > most_rows:
        raise LimitError(
            f"{source}: its rows are over the limit of {most_rows:,}. Cut it down to the region that you map."
        )


def check_archive(path: Path, expanded_bytes: int, members: int) -> None:
    """Refuse an archive that expands far beyond its own size."""
    allowed = min(ARCHIVE_BYTES, max(ARCHIVE_RATIO * path.stat().st_size, 16 << 20))
    if expanded_bytes > allowed or members > ARCHIVE_MEMBERS:
        raise LimitError(
            f"{path}: expands to {expanded_bytes / 2**20:,.0f} MiB in {members:,} files, over the limit of "
            f"{allowed / 2**20:,.0f} MiB and {ARCHIVE_MEMBERS:,} files. If you trust it, unpack it first."
        )
