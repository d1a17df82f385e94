"""Delimited text and workbooks to rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from microzone.core import limits
from microzone.errors import InputError, LimitError, MicrozoneError

Row: TypeAlias = tuple[int, list[str]]  # a line number and its cells
Rows: TypeAlias = list[Row]

_DELIMITERS = "\t;,|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SNIFF_LINES = 300
_MOST_CELLS = 50_000_000


def _delimiter(lines: list[str]) -> str:
    """Return the delimiter that cuts the most lines into the same number of cells."""

    def agreement(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    scores = {delimiter: agreement(delimiter) for delimiter in _DELIMITERS}
    best = max(scores.values())
    if best == 0 or (best < len(lines) / 3 and agreement(" ") > best):
        return " "
    # Decimal commas can agree as well as the true delimiter does, so the rarer characters go first.
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.7 * best)


def _lines(text: str) -> Iterator[str]:
    """Return lines with any system's ending, without copying the whole text."""
    return (line[1] + "\n" for line in re.finditer(r"([^\r\n]*)(?:\r*\n|\r|\Z)", text))


def text_rows(text: str, source: Path) -> tuple[Iterator[Row], str]:
    """Return the rows of delimited text, and its delimiter."""
    if "\0" in text:
        raise InputError(f"{source}: not a text table. Save it as CSV or xlsx.")
    stated = re.match(r'"?sep=([^"\r\n])"?(?=[\r\n])', text)
    sample = list(islice((line.rstrip("\n") for line in _lines(text) if line.strip()), _SNIFF_LINES))
    delimiter = stated[1] if stated else _delimiter(sample)
    lines = _lines(text)
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    return delimited_rows(lines, delimiter, source), delimiter


def delimited_rows(lines: Iterator[str], delimiter: str, source: Path, lines_above: int = 0) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    width = 0
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter, width):
                raise csv.Error("a quote opens and takes in the rows below it")
            if any(cells):
                width = len(cells)
                yield lines_above + line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}, row {lines_above + line}: {error}. Check the quotes in that row."
        ) from error


def _swallows_rows(cells: list[str], delimiter: str, width: int) -> bool:
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return delimiter != " " and width > 1 and any(line.count(delimiter) >= width - 1 for line in lines)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and re.fullmatch(r"[#0.,]+ ?%", cell.number_format or ""):
        return f"{100 * value:.10g}%"  # as the sheet shows it
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an id shown as 001
    if value is None:
        return ""
    return str(value)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_OLD_EXCEL, b"PK\x03\x04"))


def _xls_or_ods_rows(data: bytes, source: Path) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    def text(value: Any) -> str:
        return str(
            int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
        )

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in visible}
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in its Rust code is no Exception
        raise InputError(
            f"{source}: a damaged or password-protected workbook ({error})."
            " Save it again without a password, or as CSV."
        ) from error
    numbered = {
        name: enumerate(([text(value) for value in row] for row in rows), 1) for name, rows in cells.items()
    }
    return {name: [(number, row) for number, row in rows if any(row)] for name, rows in numbered.items()}


def _fill_merged(book: dict[str, Rows], data: bytes) -> None:
    """A cell that is merged down over several rows is in each of them."""
    from python_calamine import CalamineError, CalamineWorkbook

    with suppress(CalamineError):  # openpyxl opens more than it does
        opened = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name, rows in book.items():
            by_line = dict(rows)
            for (top, column), (bottom, _) in opened.get_sheet_by_name(name).merged_cell_ranges or ():
                text = "".join(by_line.get(top + 1, [])[column : column + 1])
                for _, cells in rows[bisect_left(rows, (top + 2,)) : bisect_left(rows, (bottom + 2,))]:
                    cells.extend([""] * (column + 1 - len(cells)))
                    cells[column] = text


def workbook_rows(data: bytes, source: Path) -> dict[str, Rows]:
    """Return the rows of each visible sheet."""
    book = _unmerged_rows(data, source)
    if data.startswith(_OLD_EXCEL) or _has_merged_cells(data):
        _fill_merged(book, data)
    return book


def _has_merged_cells(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(
            b"mergeCell " in archive.read(name) for name in archive.namelist() if "worksheets/" in name
        )


def _unmerged_rows(data: bytes, source: Path) -> dict[str, Rows]:
    """Only openpyxl tells that an id 1 is shown as 001, so it reads xlsx."""
    if data.startswith(_OLD_EXCEL):
        return _xls_or_ods_rows(data, source)
    import openpyxl

    sheets: dict[str, Rows] = {}
    cells = 0
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        limits.check_archive(source, sum(member.file_size for member in members), len(members))
        if any(member.filename == "content.xml" for member in members):
            return _xls_or_ods_rows(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                if sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()  # many writers record them wrongly
                rows = sheets[sheet.title] = []
                for number, row in enumerate(sheet.iter_rows(), 1):
                    cells += len(row) + 1
                    if cells > _MOST_CELLS:
                        raise LimitError(f"{source}: over {_MOST_CELLS:,} cells. Save the sheet as CSV.")
                    if any(texts := [_cell_text(cell) for cell in row]):
                        rows.append((number, texts))
    except MicrozoneError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(
            f"{source}: not a readable xlsx workbook ({error}). Save it again, or as CSV."
        ) from error
    return sheets


def is_blank(cells: list[str]) -> bool:
    """Tell whether a row holds nothing but spaces and dashes."""
    return not any(cell.strip().strip("-") for cell in cells)


def count_rows(data: bytes, first_line: int) -> int:
    """Count the lines of text from that one on, without parsing them.

    Blank lines and comments are left out.
    """
    ending = b"\n" if b"\n" in data else b"\r"
    lines = data.count(ending) + 1 - (first_line - 1)
    empty = re.findall(re.escape(ending) + rb"(?=[ \t\r,;\0]*(?:#|\Z|" + re.escape(ending) + rb"))", data)
    return lines - len(empty)
