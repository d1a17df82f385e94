"""Cells to numbers, however the spreadsheet's locale wrote them."""

import math
import re
from collections.abc import Iterable

from microzone.inputs.tables.text import fold_width

_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 is a thousand or about one
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+(?:,[0-9]*)?"),
}
_PLAINER = str.maketrans("−–‐’", "---'")
_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_DEGREES = re.compile(
    rf"([-+NSEW]|[北南]緯|[東西]経)? ?{_PART} ?(?:[°度ºod: ]? ?)"
    rf"(?:(?<=[°度ºod: ]){_PART} ?(?:['′’分: ]? ?)(?:(?<=['′’分: ]){_PART} ?(?:[\"”秒]|′′|'')?)?)? ?([NSEW])?"
)


def plain_text(cell: str) -> str:
    """Return the text with ordinary digits, dashes and apostrophes."""
    text = fold_width(cell)
    if text.isascii():
        return text
    return text.translate(_PLAINER)


def _clean(cell: str) -> str:
    return plain_text(cell).lstrip("'")


def is_blank(cell: str) -> bool:
    return not cell.strip(" -−–—ー―")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark that the unambiguous cells mostly use, or None where none tells."""
    votes = {".": 0, ",": 0}
    for cell in map(_clean, cells):
        if _EITHER.fullmatch(cell):
            continue
        for mark in votes:
            written = _PLAIN.fullmatch(cell.replace(mark, ".")) or _GROUPED[mark].fullmatch(cell)
            votes[mark] += bool(mark in cell and written)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    return None


def is_ambiguous(cell: str) -> bool:
    return bool(_EITHER.fullmatch(_clean(cell)))


def parse_number(cell: str, mark: str = ".") -> float:
    """Return the cell's value, or NaN for no value or only a bound. Raise ValueError on garbled digits.

    >>> parse_number("１．５"), parse_number("1.234,5", ","), parse_number("<0.1")
    (1.5, 1234.5, nan)
    """
    text = _clean(cell)
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(r"[^0-9+\-" + mark + "]", "", text)
    text = text.replace(",", ".")
    if _PLAIN.fullmatch(text):
        if math.isfinite(float(text)):
            return float(text)
        return math.nan
    bound = text.startswith(("<", ">", "≤", "≥", "≦", "≧", "#")) or text.endswith(("未満", "以下", "以上"))
    if bound or not re.search(r"\d", text):
        return math.nan
    raise ValueError(cell)


def parse_degrees(cell: str) -> float:
    """Return decimal degrees, also from degrees, minutes and seconds.

    >>> parse_degrees("35°33'"), parse_degrees("41 15 36 S"), parse_degrees("139,125")
    (35.55, -41.26, 139.125)
    """
    found = _DEGREES.fullmatch(_clean(cell))
    if not found:
        return parse_number(cell.replace(",", "."))
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
    if minutes >= 60 or seconds >= 60:
        raise ValueError(cell)
    negative = {found[1], found[5]} & {"-", "S", "W", "南緯", "西経"}
    return (degrees + (minutes + seconds / 60) / 60) * (-1 if negative else 1)
