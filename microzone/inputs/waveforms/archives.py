"""The files inside tar, gzip and zip archives. They are read in memory, never unpacked to disk."""

import gzip
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from microzone.core import limits
from microzone.errors import InputError, LimitError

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
            if member.isfile() and (file := archive.extractfile(member)):  # never a link
                yield f"{name}/{member.name}", file.read()
        if len(data) < archive.offset + tarfile.BLOCKSIZE:  # tarfile stops quietly at a cut header
            raise EOFError("it ends early")


def _zip(data: bytes, name: str, budget: _Budget) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        budget.spend(sum(member.file_size for member in members), len(members))
        for member in members:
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


def contents(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of the file, or of each file within it."""
    return _expand(limits.read_bytes(path, limits.ARCHIVE_BYTES), str(path), _Budget(path), 0)
