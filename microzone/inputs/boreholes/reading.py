"""Boring logs: Japan's exchange XML, AGS and plain tables, as files, folders or archives."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePath

import numpy as np

from microzone.core import limits
from microzone.core.boreholes import Borehole
from microzone.core.crs import LONLAT
from microzone.errors import InputError, LimitError, collect_warnings, listing, reissue, warn
from microzone.inputs import LOG_SUFFIXES, TABLE_SUFFIXES
from microzone.inputs.archives import contents
from microzone.inputs.boreholes import ags, cone_files, japan_xml, table
from microzone.inputs.boreholes.log_fields import WATER
from microzone.inputs.boreholes.table_columns import LogColumns, is_known
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.sources import Source, files_in, is_frame, name_of
from microzone.inputs.tables.sheets import is_workbook
from microzone.inputs.tables.table import Table, read_sheets, read_table
from microzone.inputs.tables.text import detect_encoding
from microzone.project import BoreholeSettings

_MOST_CITED = 20


@dataclass
class Logs:
    holes: list[Borehole] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


class _Reader:
    def __init__(self, settings: BoreholeSettings) -> None:
        self.logs = Logs()
        self.passed_over = list[str]()
        self._settings = settings
        self.laboratories: list[japan_xml.Laboratory] = []
        self._parts: list[table.Part] = []
        self._lists: list[LogColumns] = []  # of holes' positions and water depths
        self._headers: set[str] = set()

    def _is_known(self, header: str) -> bool:
        return header.strip() in self._settings.columns.values() or is_known(header)

    def _has_header(self, data: bytes) -> bool:
        """Notes and read-me files lie beside the logs."""
        start = data[:20_000].rpartition(b"\n")[0]
        lines = start.decode(detect_encoding(start), "ignore").splitlines()[:60]
        rows = [re.split("[,;\t|]", line) for line in lines] + [line.split() for line in lines]
        known = [[self._is_known(cell.strip('" ')) for cell in cells if cell] for cells in rows]
        return any(sum(row) >= max(2, len(row) / 4) for row in known)

    def add_table(self, rows: Table, name: str, *, named: bool) -> bool:
        """Take in a table, and tell whether it is a log or a list of holes."""
        found = LogColumns.of(rows, self._settings.columns)
        self._headers |= {theirs for theirs in self._settings.columns.values() if rows.find(theirs)}
        if found.is_log:
            self._parts += table.read_parts(found, self._settings, name)
        elif (
            found.headers.keys() & {"soil", "n_value"}
            and (named or len(found.headers) > 2)
            and not (
                found.has_position and "water_depth_m" in found.headers and "n_value" not in found.headers
            )
        ):
            raise InputError(found.lacks())
        elif "id" in found.headers and (found.has_position or "water_depth_m" in found.headers):
            self._lists.append(found)
        elif named:
            raise InputError(found.lacks())
        else:
            return False
        return True

    def _add_tables(self, data: bytes, source: str, *, named: bool) -> bool:
        path = Path(source)
        wanted = self._settings.sheet
        if not (named or is_workbook(data) or self._has_header(data)):
            return False
        with collect_warnings() as warnings:
            if not is_workbook(data):
                tables = {path.stem: read_table(path, known=self._is_known, data=data)}
            elif wanted is None:
                tables = read_sheets(path, data, self._is_known)
            else:
                tables = {wanted: read_table(path, known=self._is_known, data=data, sheet=wanted)}
        is_read = False
        for name, rows in tables.items():
            try:
                is_used = self.add_table(rows, name, named=named and len(tables) == 1)
            except InputError as error:
                is_used = True
                self.logs.problems.append(str(error))
            if len(tables) > 1 and not is_used:
                self.passed_over.append(rows.name)
            is_read |= is_used
        reissue(warnings if is_read else [])
        return is_read

    def add_file(self, data: bytes, source: str, *, named: bool) -> None:
        suffix = PurePath(source).suffix.lower()
        found = None
        if suffix == ".ags" or data.lstrip(b"\xef\xbb\xbf\r\n ").startswith((b'"GROUP"', b'"**')):
            self.logs.holes += ags.read_ags(data, source, self._settings.crs, self.logs.problems)
        elif data.startswith(b"#GEFID"):
            self.logs.holes.append(cone_files.read_gef(data, source, self._settings.crs))
        elif cone_files.is_usgs(data):
            self.logs.holes.append(cone_files.read_usgs(data, source, self._settings.crs))
        elif suffix == ".xml" and isinstance(found := japan_xml.read_xml(data, source), Borehole):
            self.logs.holes.append(found)
        elif isinstance(found, japan_xml.Laboratory):
            self.laboratories.append(found)
        elif suffix not in TABLE_SUFFIXES or not self._add_tables(data, source, named=named):
            if named:
                raise InputError(
                    f"{source}: no boring log that we read. Give Japan's exchange XML, AGS, GEF, or a table"
                    " of id, lon, lat, top_m, bottom_m, soil, n_value and water_depth_m."
                )
            self.passed_over.append(PurePath(source).name)

    def add_path(self, path: Path, *, named: bool) -> None:
        """Read a file, or each file in an archive."""
        if not (named or _is_log(path.name)):
            self.passed_over.append(path.name)
            return
        self.logs.files.append(path)
        with self._noting_problems():
            for source, data in contents(path, _is_log, limits.TABLE_BYTES):
                with self._noting_problems():
                    self.add_file(data, source, named=named and source == str(path))

    @contextmanager
    def _noting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.logs.problems.append(str(error))

    def _listed_parts(self, ids: set[str]) -> Iterator[table.Part]:
        """Yield the parts of the lists that name a hole. A table of stations may lie beside the logs."""
        for found in self._lists:
            if not ids & set(found.table.text(found.headers["id"])):
                self.passed_over.append(found.table.name)
                continue
            with self._noting_problems():
                yield from table.read_parts(found, self._settings, "")

    def join_tables(self) -> None:
        """A table without soils adds to the hole of that id: the one in its folder, or else the only one."""
        if missing := set(self._settings.columns.values()) - self._headers:
            raise InputError(
                f"[boreholes] columns: no table has a column {listing(sorted(missing))}. Correct it."
            )
        holes = [[part] for part in self._parts if part.has_soils or part.error]
        by_id: dict[str, list[list[table.Part]]] = {}
        for parts in holes:
            by_id.setdefault(parts[0].id, []).append(parts)
        others = [part for part in self._parts if not (part.has_soils or part.error)]
        for part in [*others, *self._listed_parts(set(by_id))]:
            able = by_id.get(part.id, [])
            beside = [
                parts for parts in able if PurePath(parts[0].source).parent == PurePath(part.source).parent
            ]
            if len(able := beside or able) != 1:
                if able:
                    cause = "several logs have that id"
                else:
                    cause = "no table gives its soils"
                self.logs.problems.append(
                    f"{part.source}, hole {part.id}: {cause}. Give each hole one log with a `soil` column."
                )
            elif not (part.places and able[0][0].places) or np.allclose(
                part.places[0], able[0][0].places[0], 0, 2e-4
            ):
                able[0].append(part)
        for parts in holes:
            with self._noting_problems():
                self.logs.holes.append(table.hole_of(parts))


def _name_apart(holes: list[Borehole]) -> None:
    """Every works has its No. 1, so a shared name gains its folder, and then its file."""

    def works(hole: Borehole) -> str:
        folders = [
            part for part in PurePath(hole.source).parts[:-1] if not re.fullmatch("(?i)data|boring", part)
        ]
        if folders:
            return folders[-1]
        return ""

    for prefix in (works, lambda hole: PurePath(hole.source).stem):
        counts = Counter(hole.id for hole in holes)
        for hole in holes:
            if counts[hole.id] > 1:
                hole.id = f"{prefix(hole)}/{hole.id}".lstrip("/")


def _is_log(name: str) -> bool:
    return PurePath(name).suffix.lower() in LOG_SUFFIXES


def _warn_of_faults(holes: list[Borehole]) -> None:
    """Warn of the holes' faults, once for each file."""
    by_file: dict[str, list[str]] = {}
    for hole in holes:
        by_file.setdefault(hole.source, []).extend(
            f"hole {hole.id}, {fault}" for fault in dict.fromkeys(hole.faults)
        )
    for source, faults in by_file.items():
        if faults:
            if len(faults) > _MOST_CITED:
                rest = f"; and {len(faults) - _MOST_CITED} more"
            else:
                rest = ""
            warn(
                f"{PurePath(source).name}: {'; '.join(faults[:_MOST_CITED])}{rest}. The ground at these"
                " cells is not assessed. Correct them."
            )


def water_depths_m(given: float | Path, positions: Sequence[tuple[float, float]]) -> list[float]:
    """Return one depth for all, or a raster's at each longitude and latitude; NaN where it has none."""
    if not isinstance(given, Path):
        return [max(float(given), 0.0)] * len(positions)
    if not positions:
        return []
    depths_m = RasterFile(given, None, section="boreholes").sample(LONLAT, *np.array(positions).T)
    if (depths_m < -1).any() or (depths_m > WATER.plausible[1]).any():
        raise InputError(
            f"{given}: holds {np.nanmin(depths_m):g} to {np.nanmax(depths_m):g}. Give depths in m below the"
            " ground."
        )
    return depths_m.clip(0).tolist()


def _fill_in_water(holes: list[Borehole], given: float | Path) -> None:
    depths_m = water_depths_m(given, [(hole.lon, hole.lat) for hole in holes])
    for hole, depth_m in zip(holes, depths_m, strict=True):
        hole.water_depth_m = depth_m


def read_boreholes(sources: Sequence[Source], settings: BoreholeSettings) -> Logs:
    """Read files, folders and frames. One that cannot be read is noted in `problems`, and the rest go on."""
    reader = _Reader(settings)
    logs = reader.logs
    for frame in filter(is_frame, sources):
        reader.add_table(read_table(frame), "1", named=True)
    for path, named in files_in(sources):
        reader.add_path(path, named=named)
        if len(logs.holes) > limits.BOREHOLES:
            break
    reader.join_tables()
    names = listing(map(name_of, sources))
    if len(logs.holes) > limits.BOREHOLES:
        raise LimitError(f"{names}: over {limits.BOREHOLES:,} boreholes. Split the region.")
    if not logs.holes:
        nothing = f"{names}: holds no boring log that we read. A table needs bottom_m and soil."
        raise InputError("\n".join(logs.problems[:10]) or nothing)
    if passed_over := reader.passed_over:
        warn(f"{len(passed_over)} files are no boring logs, and were passed over: {listing(passed_over)}.")
    japan_xml.attach(reader.laboratories, logs.holes)
    _name_apart(logs.holes)
    if settings.water_depth_m is not None:
        _fill_in_water(
            [hole for hole in logs.holes if math.isnan(hole.water_depth_m)], settings.water_depth_m
        )
    _warn_of_faults(logs.holes)
    return logs
