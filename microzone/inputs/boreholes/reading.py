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
from microzone.errors import (
    InputError,
    LimitError,
    alike_once,
    collect_warnings,
    listing,
    reissue,
    said_once,
    warn,
)
from microzone.inputs import LOG_SUFFIXES, TABLE_SUFFIXES
from microzone.inputs.archives import contents
from microzone.inputs.boreholes import ags, cone_files, japan_xml, table
from microzone.inputs.boreholes.facts import add_facts, has_facts
from microzone.inputs.boreholes.log_fields import WATER
from microzone.inputs.boreholes.table_columns import LogColumns, is_known
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.known_formats import refuse_known_format
from microzone.inputs.sources import Source, files_in, is_frame, name_of
from microzone.inputs.tables.choosing import ColumnNames, setting
from microzone.inputs.tables.sheets import Rows, is_workbook, workbook_rows
from microzone.inputs.tables.table import Table, read_table, sheet_tables
from microzone.inputs.tables.text import detect_encoding, id_key
from microzone.project import BoreholeSettings

_MOST_CITED = 20
_MOST_ALIKE = 3


@dataclass
class Logs:
    holes: list[Borehole] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


class _Reader:
    def __init__(self, settings: BoreholeSettings, names: ColumnNames) -> None:
        self.logs = Logs()
        self.passed_over = list[str]()
        self._settings = settings
        self.laboratories: list[japan_xml.Laboratory] = []
        self._parts: list[table.Part] = []
        self._lists: list[LogColumns] = []  # of holes' positions and water depths
        self._names = names

    def _is_known(self, header: str) -> bool:
        return self._names.names(header) or is_known(header)

    def _has_header(self, data: bytes) -> bool:
        """Notes and read-me files lie beside the logs."""
        start = data[:20_000].rpartition(b"\n")[0]
        lines = start.decode(detect_encoding(start), "ignore").splitlines()[:60]
        rows = [re.split("[,;\t|]", line) for line in lines] + [line.split() for line in lines]
        known = [[self._is_known(cell.strip('" ')) for cell in cells if cell] for cells in rows]
        return any(sum(row) >= max(2, len(row) / 4) for row in known)

    def add_table(self, rows: Table, name: str, *, named: bool) -> bool:
        """Take in a table, and tell whether it is a log or a list of holes."""
        found = LogColumns.of(self._names.applied(rows))
        if found.is_log:
            add_facts(rows, rows.above)
            self._parts += table.read_parts(
                LogColumns.of(self._names.applied(rows)), self._settings.crs, id_key(name)
            )
            return True
        is_list = "id" in found.able and (found.has_position or found.has_water)
        lists_water = found.has_position and found.has_water and "n_value" not in found.able
        seems_a_log = (
            found.able.keys() & {"soil", "n_value"} and (named or len(found.able) > 2) and not lists_water
        )
        if {"qc_mpa", "qt_mpa"} & found.able.keys() and (depth := rows.find("z")):  # a depth, or a height
            remedy = f"If {depth!r} is that, set {setting('depth_m', depth)}."
            raise InputError(f"{rows.source}: a cone test without a depth. {remedy}")
        if seems_a_log or (named and not is_list):
            raise InputError(found.lacks())
        if is_list:
            self._lists.append(found)
        return is_list

    def _with_other_sheets(self, tables: dict[str, Table], book: dict[str, Rows]) -> dict[str, Table]:
        """Give a workbook's only log what the other sheets say of its hole. Return the sheets left."""
        with collect_warnings():  # the real reading gives them
            found = {name: LogColumns.of(self._names.applied(rows)) for name, rows in tables.items()}
        logs = [name for name in found if found[name].is_log]
        if len(logs) != 1:
            return tables
        log = tables[logs[0]]
        left = dict(tables)
        for name in book.keys() - set(logs):
            facts = [[cell for cell in cells if cell.strip()] for _, cells in book[name]]
            if name in tables and len(tables[name]) == 1 and "id" not in found[logs[0]].able:
                in_a_row = [
                    [header, cells[0]]
                    for header, cells in zip(tables[name].headers, tables[name].columns, strict=True)
                ]
                if has_facts(in_a_row):
                    facts = in_a_row
            if has_facts(facts):
                log.above = log.above + facts
                left.pop(name, None)
        return left

    def _add_tables(self, data: bytes, source: str, *, named: bool) -> bool:
        path = Path(source)
        wanted = self._settings.sheet
        if not (named or is_workbook(data) or self._has_header(data)):
            return False
        with collect_warnings() as warnings:
            if not is_workbook(data):
                tables = {path.stem: read_table(path, known=self._is_known, data=data)}
            elif wanted is None:
                book = workbook_rows(data, path)
                tables = self._with_other_sheets(sheet_tables(path, book, self._is_known), book)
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
                refuse_known_format(data, source)
                raise InputError(
                    f"{source}: no boring log that we read. Give Japan's exchange XML, AGS, GEF,"
                    " or a table of id, lon, lat, top_m, bottom_m, soil, n_value and water_depth_m."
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
            if not ids & set(table.hole_ids(found.table, found.headers["id"])):
                self.passed_over.append(found.table.name)
                continue
            with self._noting_problems():
                yield from table.read_parts(found, self._settings.crs, "")

    def join_tables(self) -> None:
        """A table without soils adds to the hole of that id: the one in its folder, or else the only one."""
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
                self.logs.holes += table.holes_of(parts)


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
    """Warn once for each file. Of a fault that is the same in many rows, only the first few are cited."""
    by_file: dict[str, dict[str, list[str]]] = {}
    for hole in holes:
        for fault in dict.fromkeys(hole.faults):
            kind = re.sub(r"\d[\d.]*", "", fault)
            by_file.setdefault(hole.source, {}).setdefault(kind, []).append(f"hole {hole.id}, {fault}")
    for source, by_kind in by_file.items():
        cited = [fault for alike in by_kind.values() for fault in alike[:_MOST_ALIKE]][:_MOST_CITED]
        if rest := sum(map(len, by_kind.values())) - len(cited):
            cited.append(f"and {rest:,} more")
        warn(
            f"{PurePath(source).name}: {'; '.join(cited)}."
            " The ground at these cells is not assessed. Correct them."
        )


def _warn_of_doubts(holes: list[Borehole]) -> None:
    """Make the checks that hold for every format."""
    if deep := [hole.id for hole in holes if hole.has_water_below_its_end]:
        warn(
            f"The water lies below the end of the log in {listing(deep)}."
            " Check that it is a depth, and not an elevation."
        )
    repeated = []
    for hole in holes:
        tests = set(hole.tests.get("n_value", ()))
        if len({test.depth_m for test in tests}) < len(tests):
            repeated.append(hole.id)
    if repeated:
        warn(
            f"Two different blow counts stand at one depth in {listing(repeated)}."
            " The lower is used. If they are of two holes, give each its own id."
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
            f"{given}: holds {np.nanmin(depths_m):g} to {np.nanmax(depths_m):g}."
            " Give depths in m below the ground."
        )
    return depths_m.clip(0).tolist()


def _fill_in_water(holes: list[Borehole], given: float | Path) -> None:
    depths_m = water_depths_m(given, [(hole.lon, hole.lat) for hole in holes])
    for hole, depth_m in zip(holes, depths_m, strict=True):
        hole.water_depth_m = depth_m


@said_once()
def read_boreholes(sources: Sequence[Source], settings: BoreholeSettings, names: ColumnNames) -> Logs:
    """Read files, folders and frames. One that cannot be read is noted in `problems`, and the rest go on."""
    reader = _Reader(settings, names)
    logs = reader.logs
    for frame in filter(is_frame, sources):
        reader.add_table(read_table(frame), "1", named=True)
    for path, named in files_in(sources):
        reader.add_path(path, named=named)
        if len(logs.holes) > limits.BOREHOLES:
            break
    reader.join_tables()
    given = listing(map(name_of, sources))
    if len(logs.holes) > limits.BOREHOLES:
        raise LimitError(f"{given}: over {limits.BOREHOLES:,} boreholes. Split the region.")
    if not logs.holes:
        logs.problems += names.missing()
        nothing = f"{given}: holds no boring log that we read. A table needs bottom_m and soil."
        raise InputError("\n".join(alike_once(logs.problems)[:10]) or nothing)
    if passed_over := reader.passed_over:
        warn(f"{len(passed_over)} files are no boring logs, and were passed over: {listing(passed_over)}.")
    japan_xml.attach(reader.laboratories, logs.holes)
    _name_apart(logs.holes)
    _warn_of_doubts(logs.holes)
    if settings.water_depth_m is not None:
        _fill_in_water(
            [hole for hole in logs.holes if math.isnan(hole.water_depth_m)], settings.water_depth_m
        )
    _warn_of_faults(logs.holes)
    return logs
