"""The one table reader. Cells stay text until a caller asks for numbers."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.errors import InputError, collect_warnings, listing, warn
from microzone.inputs.archives import unpacked
from microzone.inputs.known_formats import refuse_known_format
from microzone.inputs.sources import Source, name_of
from microzone.inputs.tables import sheets
from microzone.inputs.tables.fields import LENGTHS_M, NO_VALUE_CODES, Field, NumberStyle, Unreadable, unit_key
from microzone.inputs.tables.numbers import decimal_mark, is_ambiguous, is_blank, parse_degrees, parse_number
from microzone.inputs.tables.text import decode_typed, id_key, split_header, tidy

UNIT_REMEDY = "Correct the header, or name the column in `columns` under a name with its true unit."
_HEADER_WITHIN_ROWS = 60
_COORDINATES = ("lon", "lat", "longitude", "latitude", "easting", "northing", "x", "y")
_USUAL_BLANKS = re.compile(r"(?i)#?n/?a|nan|null|none|flagged")
_SUMMARY = re.compile("(?i)(grand |sub)?total:?|average|合計|総計|小計|平均")
_UNIT_CELL = re.compile(
    r"[(\[]?(-|%|s|sec|hz|(gl ?-? ?)?([kcmuµμ]?m|ft|feet)( ?bg[ls])?|ft/s"
    r"|[kc]?m/s(ec|2|\^2|²)?|%?g|gal|kine|deg(rees?)?|°"
    r"|(g/cm|[tm]g?/m|k[ng]/m|lb/ft)\^?[3³]|pcf|[km]pa|bpf|blows(/\w+)?|years?|度|秒|回)[)\]]?",
    re.I,
)


@dataclass
class Table:
    """Columns of text. `notes` says how the file was understood, for `microzone check`."""

    source: str
    headers: list[str]
    columns: list[Sequence[str]]
    lines: list[int]  # each row's number in the file
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the headers whose cells were asked for
    given: dict[str, str] = field(default_factory=dict)  # the header that the user names, by our name
    above: list[list[str]] = field(default_factory=list)  # the rows above the header

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        """The file without its folder, for messages that end up in a published report."""
        return Path(self.source).name

    def select(self, rows: Iterable[int]) -> "Table":
        """Return the given rows only."""
        kept = list(rows)
        columns: list[Sequence[str]] = [[column[row] for row in kept] for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in kept])

    def add_column(self, header: str, cells: Sequence[str]) -> None:
        self.headers = [*self.headers, header]
        self.columns = [*self.columns, cells]
        vars(self).pop("_keys", None)

    def rename(self, header: str, name: str) -> None:
        self.headers = [name if own == header else own for own in self.headers]
        vars(self).pop("_keys", None)

    def has_cells(self, header: str) -> bool:
        return any(self.columns[self.headers.index(header)])

    def ids(self, header: str) -> list[str]:
        return list(map(id_key, self.text(header)))

    def peek(self, header: str) -> Floats:
        """Return the plain numbers in a column, to judge it by. This does not count as using it."""
        cells = self.columns[self.headers.index(header)]
        if self._mark != "," and (values := _plain_numbers(cells)) is not None:
            return np.where(np.isin(values, NO_VALUE_CODES), np.nan, values)
        mark = decimal_mark(cells) or self._mark or "."
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(cells):
            with suppress(ValueError):
                values[row] = parse_number(cell, mark)
        return np.where(np.isin(values, NO_VALUE_CODES), np.nan, values)

    def unused_numbers(self) -> list[str]:
        """Return the headers of the columns of numbers that no reader has asked for."""
        return [
            header
            for header, cells in zip(self.headers, self.columns, strict=True)
            if header not in self.used and re.fullmatch(r"[ ,.*-]*\d[\d ,.*-]*", " ".join(cells[:200]))
        ]

    def find(self, *names: str) -> str | None:
        """Return the header for the first name present.

        Case, width, separators and a bracketed unit are ignored.
        """
        for ours, header in self.given.items():
            if ours in names:
                return header
        for name in names:
            wanted, unit = split_header(name)
            found = [header for header, key in self._keys if key[0] == wanted and unit in ("", key[1])]
            if self.headers.count(name) == 1:
                return name
            if len(found) > 1:
                raise InputError(f"{self.source}: the columns {listing(found)} have one name. Rename one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str, remedy: str = "Rename the column, or name it in `columns`.") -> str:
        """Do as `find`, but take a missing column as an error."""
        if header := self.find(*names):
            return header
        near = difflib.get_close_matches(names[0], self.headers, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        found = listing(filter(None, self.headers), 25)
        raise InputError(f"{self.source}: no column {names[0]!r}; found {found}.{hint} {remedy}")

    def text(self, header: str) -> list[str]:
        """Return the column as written, less the apostrophe that keeps a cell from running as a formula."""
        cells = map(tidy, self._cells(header))
        return [cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in cells]

    def numbers(self, header: str, *, lenient: bool = False) -> Floats:
        """Return the column as numbers, NaN for none. Words are reported, and garbled digits refused."""
        cells = self._cells(header)
        if self._mark != "," and (values := _plain_numbers(cells)) is not None:
            return values
        mark = decimal_mark(cells) or self._mark_for(header, cells)
        return self._parsed(header, lambda cell: parse_number(cell, mark), "a number", lenient)

    def number_style(self, header: str, unit: str = "") -> NumberStyle:
        return NumberStyle(unit, decimal_mark(self._cells(header)) or self._mark)

    def values(self, header: str, kind: Field, unit: str) -> tuple[Floats, dict[int, Unreadable]]:
        """Return a declared column in our unit, and the fault of each unread cell by its row."""
        try:
            factor = kind.factor(unit)
            cells = self._cells(header)
            faults = {}
        except Unreadable as error:
            raise InputError(f"{self.source}, column {header!r}: {error}. {UNIT_REMEDY}") from None
        if self._mark != "," and (plain := _plain_numbers(cells)) is not None:
            values = np.where(np.isin(plain, kind.no_value), np.nan, plain * factor)
            low, high = kind.plausible
            rows = np.flatnonzero((values < low) | (values > high)).tolist()
            mark = "."
        else:
            values = np.full(len(self), np.nan)
            rows = list(range(len(self)))
            mark = decimal_mark(cells) or self._mark_for(header, cells)
        for row in rows:
            try:
                values[row] = kind.read(cells[row], NumberStyle(unit, mark))
            except Unreadable as error:
                values[row] = np.nan
                faults[row] = error
        return values, faults

    def filled_down(self, header: str) -> list[str]:
        """An empty cell repeats the one above."""
        return filled_down(self.text(header))

    def cited(self, header: str, rows: Iterable[int]) -> str:
        """Return cells with their rows, for a message."""
        cells = self._cells(header)
        return listing((f"{tidy(cells[row])[:40]!r} in row {self.lines[row]}" for row in rows), 6)

    def report(self, header: str, rows: Sequence[int]) -> None:
        """Warn that these cells were left out."""
        if rows:
            is_usual = all(_USUAL_BLANKS.fullmatch(self._cells(header)[row].strip()) for row in rows)
            warn(
                f"{self.name}, column {header!r}: left out, as no value: {self.cited(header, rows)}.",
                minor="empty or flagged cells" if is_usual else "",
            )

    def lengths(self, header: str, ours: str = "m") -> Floats:
        """Return a column of lengths, or of velocities per second, from the unit that its header states."""
        stem, unit = split_header(header)
        if stem.endswith(("km/s", "kms")):
            length = "km"
        else:
            length = re.sub("/s$", "", unit_key(unit)) or ours
        if length not in LENGTHS_M:
            raise InputError(f"{self.source}, column {header!r}: the unit {unit!r} is not known. Use {ours}.")
        return self.numbers(header) * (LENGTHS_M[length] / LENGTHS_M[ours])

    def degrees(self, header: str, *, lenient: bool = False) -> Floats:
        """Return the column as decimal degrees, also from degrees and minutes."""
        values = _plain_numbers(self._cells(header))
        if values is None:
            return self._parsed(header, parse_degrees, "an angle", lenient)
        return values

    def note_unused(self) -> None:
        """Note the unused columns for `check`, once a reader has taken all that it wants."""
        if unused := [
            header or "(unnamed)"
            for header, cells in zip(self.headers, self.columns, strict=True)
            if header not in self.used and any(cells)
        ]:
            self.notes.append(f"columns not used: {listing(unused, 60)}")

    def _cells(self, header: str) -> Sequence[str]:
        self.used.add(header)
        return self.columns[self.headers.index(header)]

    @cached_property
    def _keys(self) -> list[tuple[str, tuple[str, str]]]:
        return [(header, split_header(header)) for header in self.headers if header]

    @cached_property
    def _mark(self) -> str | None:
        return decimal_mark(cell for column in self.columns for cell in column[:200])

    def _mark_for(self, header: str, cells: Sequence[str]) -> str:
        """Return the decimal mark of a column whose own cells do not tell, such as 1,234."""
        doubtful = {",": ".", ".": None, None: ","}[self._mark]
        for line, cell in zip(self.lines, cells, strict=True):
            if doubtful and doubtful in cell and is_ambiguous(cell):
                raise InputError(
                    f"{self.source}, row {line}, column {header!r}: {cell!r} could be a decimal or thousands."
                    " Save the numbers without thousands separators, and with one decimal mark."
                )
        return self._mark or "."

    def _parsed(self, header: str, parse: Callable[[str], float], what: str, lenient: bool) -> Floats:
        cells = self._cells(header)
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(cells):
            try:
                values[row] = parse(cell)
            except ValueError:
                if lenient:
                    continue
                raise InputError(
                    f"{self.source}, row {self.lines[row]}, column {header!r}: {cell[:40]!r} is not {what}. "
                    "Correct it or leave it empty; a unit belongs in the header."
                ) from None
        self.report(
            header,
            [row for row in np.flatnonzero(np.isnan(values)).tolist() if not is_blank(tidy(cells[row]))],
        )
        return values


def filled_down(cells: list[str]) -> list[str]:
    above = ""
    return [above := cell or above for cell in cells]


def _plain_numbers(cells: Sequence[str]) -> Floats | None:
    """Read the usual column of plain numbers and blanks quickly. Return None for any other."""
    try:
        values = np.array([float(cell) if cell else np.nan for cell in cells], dtype=float)
    except ValueError:
        return None
    is_plain = "_" not in "".join(cells) and np.isfinite(values).sum() == sum(map(bool, cells))
    if is_plain:
        return values
    return None


def _header_row(rows: sheets.Rows, known: Callable[[str], bool]) -> tuple[int, int]:
    """Return the header's index among the rows, and how many of its cells are known names."""
    top = [[cell for cell in cells if cell.strip()] for _, cells in rows[:_HEADER_WITHIN_ROWS]]
    scores = [sum(map(known, cells)) for cells in top]
    usual_width = Counter(len(cells) for cells in top).most_common(1)[0][0]
    if max(scores) >= 2:
        return scores.index(max(scores)), max(scores)
    index = next(index for index, cells in enumerate(top) if len(cells) >= usual_width)
    return index, scores[index]


def _headers(rows: sheets.Rows, notes: list[str]) -> tuple[list[str], sheets.Rows]:
    """Return the headers in the first row, with any units in the second, and the rows below them."""
    headers = [tidy(cell) for cell in rows[0][1]]
    headers[0] = headers[0].lstrip("# ") or headers[0]
    below = [tidy(cell) for cell in rows[1][1]] if len(rows) > 1 else []
    # A header may be merged down over the row of units.
    units = ["" if cell in headers[at : at + 1] else cell for at, cell in enumerate(below)]
    if sheets.is_blank(units) or not all(_UNIT_CELL.fullmatch(u) for u in units if u):
        return headers, rows[1:]
    for index, unit in enumerate(units[: len(headers)]):
        if unit.strip("-"):
            headers[index] += f" ({unit.strip('()[]')})"
    notes.append(f"units in row {rows[1][0]}")
    return headers, rows[2:]


def _regular_rows(
    source: str, rows: Iterable[sheets.Row], header: list[str], *, by_spaces: bool
) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Yield rows as wide as the header, without blank rows, comments or repeats of the header."""
    width = len(header)
    for line, cells in rows:
        comment = cells[0].startswith("#") and (len(cells) != width or not any(cells[1:]))
        if comment or cells == header or sheets.is_blank(cells):
            continue
        if _SUMMARY.fullmatch(cells[0].strip()):
            warn(
                f"{Path(source).name}, row {line}: left out, as {cells[0].strip()!r} sums up the other rows."
            )
            continue
        if by_spaces and len(cells) < width:
            raise InputError(
                f"{source}, row {line}: {len(cells)} cells under {width} headers, and spaces do not tell"
                " which is empty. Write - in each empty cell, or save the table as CSV."
            )
        if len(cells) > width and len(re.split(r"\s{2,}", header[0].strip())) > 2:
            raise InputError(f"{source}: its columns are aligned with spaces. Save the table as CSV.")
        if len(cells) > width and any(map(str.strip, cells[width:])):
            raise InputError(
                f"{source}, row {line}: {len(cells)} cells under {width} headers. "
                "Quote cells that hold the delimiter (decimal commas too), or name every column."
            )
        # Tuples of text are no work for the garbage collector, which matters at a million rows.
        yield line, tuple(cells if len(cells) == width else (cells + [""] * width)[:width])


def _one_sheet(
    path: Path, book: dict[str, sheets.Rows], sheet: str | None, known: Callable[[str], bool]
) -> str:
    if sheet is not None and book.get(sheet):
        return sheet
    scores = {name: _header_row(rows, known)[1] for name, rows in book.items() if rows}
    likely = [name for name, score in scores.items() if score >= min(2, max(scores.values()))]
    if sheet is None and len(likely) == 1:
        return likely[0]
    raise InputError(
        f"{path}: save the table's sheet as a file of its own or, where the project takes it,"
        f" set `sheet` to it: {listing(scores, 20) or 'all are empty'}."
    )


def _as_test(known: Iterable[str] | Callable[[str], bool]) -> Callable[[str], bool]:
    if callable(known):
        return known
    names = {split_header(name)[0] for name in known}
    return lambda cell: split_header(cell)[0] in names


def read_table_parts(
    path: Path,
    *,
    known: Iterable[str] | Callable[[str], bool] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    rows_at_once: int = 200_000,
    data: bytes | None = None,
) -> Iterator[Table]:
    """Do as `read_table`, in parts, so that millions of rows need not be held as text together."""
    is_known = _as_test(known)
    if data is None:
        data = limits.read_bytes(unpacked(path))
    refuse_known_format(data, path)
    delimiter = ""
    if sheets.is_workbook(data):
        book = sheets.workbook_rows(data, path)
        sheet = _one_sheet(path, book, sheet, is_known)
        rows = iter(book[sheet])
        notes = [f"workbook, sheet {sheet!r}"]
        if others := [name for name in book if name != sheet and book[name]]:
            notes.append(f"sheets not used: {listing(others, 20)}")
    else:
        text, used = decode_typed(data, path, encoding)
        if text.lstrip().startswith(("<", "{")):
            raise InputError(f"{path}: XML or JSON of a kind that we do not read. Save its table as CSV.")
        rows, delimiter = sheets.text_rows(text, path)
        notes = [f"{used} text, delimiter {delimiter!r}"]
        if sheet is not None:
            warn(f"{path.name}: no workbook, so `sheet` is unused.")
    return _parts(path, rows, notes, is_known, rows_at_once, by_spaces=delimiter == " ")


def _parts(
    path: Path,
    rows: Iterator[sheets.Row],
    notes: list[str],
    is_known: Callable[[str], bool],
    rows_at_once: int,
    *,
    by_spaces: bool = False,
) -> Iterator[Table]:
    top = list(islice(rows, _HEADER_WITHIN_ROWS))
    if not top:
        raise InputError(f"{path}: the file is empty. It needs a header row, then a row for each item.")
    start = _header_row(top, is_known)[0]
    if by_spaces and top[start][1][0] == "#":  # a commented header, whose mark is no column
        del top[start][1][0]
    above = [[tidy(cell) for cell in cells if cell.strip()] for _, cells in top[:start]]
    headers, body = _headers(top[start:], notes)
    if start:
        notes.append(f"header in row {top[start][0]}")
    regular = _regular_rows(str(path), chain(body, rows), top[start][1], by_spaces=by_spaces)
    if not (part := list(islice(regular, rows_at_once))):
        raise InputError(
            f"{path}: no rows below the header. It needs a header row, then a row for each item."
        )
    while part:
        columns = zip(*(cells for _, cells in part), strict=True)
        yield Table(str(path), headers, list(columns), [line for line, _ in part], notes, above=above)
        part = list(islice(regular, rows_at_once))


def read_table(
    source: Source,
    *,
    known: Iterable[str] | Callable[[str], bool] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    data: bytes | None = None,
    most_rows: int = limits.TABLE_ROWS,
) -> Table:
    """Read delimited text, a workbook or a frame.

    The `known` headers help to find the header below titles.
    """
    if not isinstance(source, Path):
        limits.check_rows(name_of(source), len(source), most_rows)
        if source.empty:
            raise InputError(f"{name_of(source)}: has no rows. It needs a row for each item.")
        return frame_table(_with_lon_lat(source), name_of(source))
    if data is None:
        data = limits.read_bytes(unpacked(source))
    parts = partial(read_table_parts, source, known=known, encoding=encoding, sheet=sheet)
    if not sheets.is_workbook(data) and max(data.count(b"\n"), data.count(b"\r")) > most_rows:
        with collect_warnings():  # the real reading gives them
            first_line = next(parts(rows_at_once=1, data=data)).lines[0]
        limits.check_rows(source, sheets.count_rows(data, first_line), most_rows)
    table = next(parts(rows_at_once=most_rows + 1, data=data))
    limits.check_rows(source, len(table), most_rows)
    return table


def sheet_tables(path: Path, book: dict[str, sheets.Rows], known: Callable[[str], bool]) -> dict[str, Table]:
    """Return every sheet of a workbook that has a header and a row."""
    return {
        name: next(_parts(Path(f"{path} ({name})"), iter(rows), [], known, limits.TABLE_ROWS))
        for name, rows in book.items()
        if rows and _header_row(rows, known)[0] < len(rows) - 1
    }


def _with_lon_lat(frame: Any) -> Any:
    """Return a GeoDataFrame with its points as the columns lon and lat, and any other frame as it is."""
    if getattr(frame, "active_geometry_name", None) is None:
        return frame
    if frame.crs is None:
        raise InputError(f"{name_of(frame)}: has no CRS. Give it one with `set_crs`.")
    if set(frame.geom_type.dropna()) - {"Point"}:
        raise InputError(f"{name_of(frame)}: holds lines or polygons. Give one point for each row.")
    points = frame.geometry.to_crs(4326)
    others = [name for name in frame.columns if split_header(str(name))[0] not in _COORDINATES]
    return frame[others].assign(lon=points.x.to_numpy(), lat=points.y.to_numpy())


def _as_cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def frame_table(frame: Any, source: str) -> Table:
    """Return a DataFrame's attributes as a table, so that layers and frames are read by the same rules.

    An index that has a name, such as `id`, counts as a column.
    """
    geometry = getattr(frame, "active_geometry_name", None)
    named = [(name, frame.iloc[:, at]) for at, name in enumerate(frame.columns) if name != geometry]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            named.append((name, frame.index.get_level_values(level)))
    columns: list[Sequence[str]] = []
    for _, values in named:
        pairs = zip(values, values.isna(), strict=True)
        columns.append(["" if is_absent else _as_cell(value) for value, is_absent in pairs])
    return Table(source, [str(name) for name, _ in named], columns, list(range(1, len(frame) + 1)))
