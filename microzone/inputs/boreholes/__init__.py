"""Boring logs: Japan's exchange XML, AGS4 and plain tables, as files, folders or archives."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from microzone.core import limits
from microzone.core.boreholes import Borehole
from microzone.errors import InputError, LimitError, listing, warn
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.boreholes import ags, japan_xml, table
from microzone.inputs.tables import frame_table
from microzone.inputs.waveforms.archives import contents


@dataclass
class Logs:
    holes: list[Borehole] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


def _files(given: Sequence[Path]) -> Iterator[tuple[Path, bool]]:
    for path in dict.fromkeys(given):
        if not path.is_dir():
            yield path, True
            continue
        for file in sorted(path.rglob("*")):
            if file.is_file() and not any(part.startswith(".") for part in file.relative_to(path).parts):
                yield file, False


def _read(
    data: bytes, source: str, crs: str | None, logs: Logs, laboratories: list[japan_xml.Laboratory]
) -> bool:
    """Whether the file is of a kind that we read."""
    suffix = PurePath(source).suffix.lower()
    if suffix == ".ags" or data.lstrip(b"\xef\xbb\xbf\r\n ").startswith(b'"GROUP"'):
        logs.holes += ags.read_ags(data, source, crs, logs.problems)
    elif suffix == ".xml":
        if (found := japan_xml.read_xml(data, source)) is None:
            return False
        (logs.holes if isinstance(found, Borehole) else laboratories).append(found)  # type: ignore[arg-type]
    elif suffix in TABLE_SUFFIXES and (rows := table.open_table(data, source)):
        logs.holes += table.read_holes(rows, crs, logs.problems)
    else:
        return False
    return True


def _name_apart(holes: list[Borehole]) -> None:
    """Every works has its No. 1, so a shared name gains its folder, and then its file."""

    def works(hole: Borehole) -> str:
        folders = [
            part for part in PurePath(hole.source).parts[:-1] if not re.fullmatch("(?i)data|boring", part)
        ]
        return folders[-1] if folders else ""

    for prefix in (works, lambda hole: PurePath(hole.source).stem):
        counts = Counter(hole.id for hole in holes)
        for hole in holes:
            hole.id = f"{prefix(hole)}/{hole.id}".lstrip("/") if counts[hole.id] > 1 else hole.id


def read_boreholes(sources: Sequence[Any], crs: str | None) -> Logs:
    """A file or hole that cannot be read is noted in `problems`, and the rest go on."""
    logs, laboratories, passed_over = Logs(), list[japan_xml.Laboratory](), []
    for frame in (source for source in sources if not isinstance(source, Path)):
        logs.holes += table.read_holes(frame_table(frame, "the data frame"), crs, logs.problems)
    for path, named in _files([source for source in sources if isinstance(source, Path)]):
        logs.files.append(path)
        try:
            for source, data in contents(path):
                try:
                    if _read(data, source, crs, logs, laboratories):
                        continue
                    if named and source == str(path):
                        raise InputError(
                            f"{path}: no boring log that we read. Give Japan's exchange XML, AGS4, or a"
                            " table of id, lon, lat, top_m, bottom_m, soil, n_value and water_depth_m."
                        )
                    passed_over.append(PurePath(source).name)
                except InputError as error:
                    logs.problems.append(str(error))
        except InputError as error:
            logs.problems.append(str(error))
        if len(logs.holes) > limits.BOREHOLES:
            raise LimitError(f"{path}: over {limits.BOREHOLES:,} boreholes. Split the region.")
    if not logs.holes:
        raise InputError(
            "\n".join(logs.problems[:10]) or f"{listing(sources)}: holds no boring log that we read."
        )
    if passed_over:
        warn(f"{len(passed_over)} files are no boring logs, and were passed over: {listing(passed_over)}.")
    japan_xml.attach(laboratories, logs.holes)
    _name_apart(logs.holes)
    return logs
