"""The files inside tar, gzip and zip archives. No name within one is ever used as a path on disk."""

import gzip
import io
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from microzone.core import limits
from microzone.errors import InputError, LimitError

ARCHIVE_SUFFIXES = {".zip", ".tar", ".tgz", ".gz"}
_DEEPEST = 5  # NIED's downloads are a tar or zip of gzipped tars
_CHUNK_BYTES = 1 << 22
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    zlib.error,
    tarfile.TarError,
    zipfile.error,
)


@dataclass
class _Budget:
    """What one download has expanded to so far, over all its levels."""

    path: Path
    size_bytes: int = 0
    members: int = 0
    wanted: Callable[[str], bool] = bool

    def spend(self, size_bytes: int, members: int) -> None:
        self.size_bytes += max(size_bytes, 0)
        self.members += members
        limits.check_archive(self.path, self.size_bytes, self.members)


def _gzip(data: bytes, name: str, budget: _Budget) -> Iterator[tuple[str, bytes]]:
    chunks = []
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        while chunk := file.read(_CHUNK_BYTES):
            budget.spend(len(chunk), 0)
            chunks.append(chunk)
    yield re.sub(r"(?i)\.gz$", "", name), b"".join(chunks)


def _tar(data: bytes, name: str, budget: _Budget) -> Iterator[tuple[str, bytes]]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for member in archive:
            budget.spend(member.size, 1)
            if member.isfile() and not budget.wanted(member.name):
                yield f"{name}/{member.name}", b""
            elif member.isfile() and (file := archive.extractfile(member)):  # never a link
                yield f"{name}/{member.name}", file.read()
        if len(data) < archive.offset + tarfile.BLOCKSIZE:  # tarfile stops quietly at a cut header
            raise EOFError("it ends early")


def _zip(data: bytes, name: str, budget: _Budget) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        budget.spend(
            sum(member.file_size for member in members if budget.wanted(member.filename)), len(members)
        )
        for member in members:
            if not (budget.wanted(member.filename) or member.filename.endswith("/")):
                yield f"{name}/{member.filename}", b""
                continue
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("an unusual compression")  # only these two stop at the stated size
            if not member.filename.endswith("/"):
                with archive.open(member) as file:
                    yield f"{name}/{member.filename}", file.read(member.file_size + 1)


def _expand(data: bytes, name: str, budget: _Budget, depth: int) -> Iterator[tuple[str, bytes]]:
    if data.startswith(b"\x1f\x8b"):
        members = _gzip(data, name, budget)
    elif data[257:262] == b"ustar" or name.lower().endswith((".tar", ".tgz")):
        members = _tar(data, name, budget)
    elif data.startswith(b"PK\x03\x04") and not name.lower().endswith((".xlsx", ".ods", ".docx")):
        members = _zip(data, name, budget)
    else:
        yield name, data
        return
    if depth == _DEEPEST:
        raise LimitError(
            f"{name}: archives are nested more than {_DEEPEST} deep. If you trust it, unpack it."
        )
    try:
        for inner_name, inner in members:
            if not re.search(r"/(__MACOSX/|\._)", inner_name[len(name) :]):
                yield from _expand(inner, inner_name, budget, depth + 1)
    except _DAMAGE as error:
        raise InputError(
            f"{name}: a truncated, damaged or encrypted archive ({error}). Download it again, or unpack it."
        ) from error


def contents(
    path: Path, wanted: Callable[[str], bool] = bool, most_bytes: int = limits.ARCHIVE_BYTES
) -> Iterator[tuple[str, bytes]]:
    """Return the name and bytes of the file, or of each file within it.

    Those that are not wanted come empty.
    """
    if path.suffix.lower() in ARCHIVE_SUFFIXES:
        most_bytes = limits.ARCHIVE_BYTES
    return _expand(limits.read_bytes(path, most_bytes), str(path), _Budget(path, wanted=wanted), 0)


@contextmanager
def opened_zip(path: Path) -> Iterator[tuple[zipfile.ZipFile, list[str]]]:
    """Return the archive and its members' names, for files that GDAL reads in place."""
    try:
        with zipfile.ZipFile(limits.checked_file(path, limits.GEOMETRY_BYTES)) as archive:
            members = archive.infolist()
            limits.check_archive(path, sum(member.file_size for member in members), len(members))
            yield archive, [member.filename for member in members if "__MACOSX" not in member.filename]
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path}: not a readable zip archive ({error}). Download or pack it again."
        ) from error


def suffix_of(path: Path) -> str:
    """Return the suffix in lower case. Of a gzipped file, it is that of the file within."""
    return Path(re.sub(r"(?i)\.gz$", "", path.name)).suffix.lower()


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="microzone-", ignore_cleanup_errors=True)


@cache
def _gunzipped(path: Path, changed_ns: int) -> Path:
    target = Path(tempfile.mkdtemp(dir=_scratch().name)) / path.stem
    budget = _Budget(path)
    try:
        with gzip.open(path) as packed, target.open("wb") as file:
            while chunk := packed.read(_CHUNK_BYTES):
                budget.spend(len(chunk), 0)
                file.write(chunk)
    except _DAMAGE as error:
        raise InputError(f"{path}: cannot be unpacked ({error}). Download it again, or unpack it.") from error
    return target


def unpacked(path: Path) -> Path:
    """Return the file itself or, if it is gzipped, a temporary copy of what it holds."""
    if path.suffix.lower() != ".gz":
        return path
    return _gunzipped(path.absolute(), limits.checked_file(path, limits.GEOMETRY_BYTES).stat().st_mtime_ns)
