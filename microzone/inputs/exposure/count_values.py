"""What a column or a raster of counts holds: people, thousands of them, a density, or codes for no data."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import Choice, best_of
from microzone.inputs.tables.fields import Field, Implausible, unit_key
from microzone.inputs.tables.numbers import is_ambiguous, plain_text
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import split_header

_FILLS = (99999, 999999, 9999999, 2147483647, 4294967295)
_EACH = (
    "each",
    "persons",
    "people",
    "inhabitants",
    "residents",
    "count",
    "no",
    "number",
    "total",
    "人",
    "棟",
    "戸",
    "世帯",
    "総数",
)
_COUNT = Field("", dict.fromkeys(_EACH, 1), (0, 2e9), no_value=(-9999, -99999, -999, *_FILLS))
_SCALES = {
    r"thousands?|(?<![\d,.])(1,?)?'?000s?(?!\d)|千[人棟戸]": 1e3,
    r"millions?|百万": 1e6,
    r"(?<!百)万人": 1e4,
}
_DENSITY = re.compile(
    r"(?i)densi|(?<![a-z])dens(?![a-z])|密度|(per|/)[ _]?(sq|square|km|ha\b|hect|acre|m2|mi)|_pd_"
)
_AREAS_M2 = {
    r"km2|sq\.?km|squarekil": 1e6,
    r"ha\b|hectare": 1e4,
    r"mi2|sq\.?mi|squaremi": 2_589_988.1,
    "acre": 4046.856,
}
_DENSEST_PER_M2 = 5.0  # far beyond any city's


def _has_thousands_marks(table: Table, header: str) -> bool:
    """Tell whether 1,250 is a thousand and more. Counts are whole, whatever the file's decimal mark is."""
    marked = [cell for cell in map(plain_text, table.text(header)) if re.search(r"\d[.,]\d", cell)]
    if not marked or not all(map(is_ambiguous, marked)):
        return False
    if table.number_style(header).mark != "," and all("," in cell for cell in marked):
        return True
    if table.number_style(header).mark == "," and all("." in cell for cell in marked):
        return True
    raise InputError(
        f"{table.source}, column {header!r}: {marked[0]!r} could be a decimal or thousands."
        " Save the counts without thousands separators, or fractions with other than three decimals."
    )


def _numbers(table: Table, header: str, unit: str) -> Floats:
    values, faults = table.values(header, _COUNT, unit)
    cells = table.text(header) if faults else []
    for row, fault in faults.items():
        if isinstance(fault, Implausible) or re.search(r"\d", cells[row]):
            raise InputError(
                f"{table.source}, column {header!r}: {table.cited(header, [row])} is no count."
                " Correct it, or leave it empty."
            )
    if blank := np.flatnonzero(np.isnan(values)).tolist():
        warn(
            f"{table.name}: {len(blank)} rows have no {header!r}, and count as 0:"
            f" {table.cited(header, blank)}."
        )
    return values


def _from_density(table: Table, header: str, densities: Floats, areas_m2: Floats | None) -> Floats:
    said = re.sub(r"[ _^]", "", plain_text(header).casefold())
    per_m2 = next((size for pattern, size in _AREAS_M2.items() if re.search(pattern, said)), None)
    if per_m2 is None or areas_m2 is None or not (areas_m2 > 0).all():
        raise InputError(
            f"{table.source}, column {header!r}: holds a density, not a count."
            " Give counts; or give polygons, and state the unit in the header, as in 'density (per km2)'."
        )
    return densities * areas_m2 / per_m2


def count_header(table: Table, names: Iterable[str]) -> str | None:
    """Return the first of these columns that the table has, and warn of any other."""
    if "count" in table.given:
        return table.given["count"]
    found = dict.fromkeys(filter(None, map(table.find, names)))
    best = best_of(table, "count", _COUNT, [Choice(header, "", "stated") for header in found])
    return best.header if best else None


def note_rows_count_one(table: Table) -> None:
    note_reading(table.source, "count", "(1 for each row)", basis="assumed")
    table.notes.append("each row counts 1")
    if numeric := [header for header in table.unused_numbers() if not columns.is_known(header)]:
        warn(
            f"{table.name}: each row counts 1, and the numbers in {listing(map(repr, numeric))} are not used."
            " If one of those is the count, name it as `column`."
        )


def column_counts(table: Table, header: str, areas_m2: Floats | None = None) -> Floats:
    """Return a column as counts. A density is multiplied by each row's area."""
    said = plain_text(header).casefold()
    scale = next((factor for pattern, factor in _SCALES.items() if re.search(pattern, said)), 1.0)
    is_density = _DENSITY.search(said)
    unit = ""
    if scale == 1 and not is_density:
        unit = unit_key(split_header(header)[1])
        if _has_thousands_marks(table, header):
            table.columns[table.headers.index(header)] = [
                re.sub("[.,]", "", cell) for cell in table.text(header)
            ]
    values = _numbers(table, header, unit)
    note = f"counts from {header!r}"
    if scale > 1:
        note += f", times {scale:,.0f}"
    if is_density:
        values = _from_density(table, header, values, areas_m2)
        note += ", times the area"
    table.notes.append(note)
    note_reading(table.source, "count", header, basis="set" if header in table.given.values() else "stated")
    return np.nan_to_num(values) * scale


class PixelCounts:
    """Takes out of each strip the pixels that are no counts."""

    def __init__(self, path: Path, label: str, dtype: str, pixel_m2: float) -> None:
        if _DENSITY.search(f"{path.name} {label}"):
            raise InputError(
                f"{path}: the name of the file or of its band says that it holds a density."
                " Give the raster of counts; or rename it, if it does hold counts."
            )
        self._name = path.name
        self._most = max(_DENSEST_PER_M2 * pixel_m2, 10_000)
        self._fills = [*_FILLS, 9999, *([np.iinfo(dtype).max] if np.dtype(dtype).kind in "iu" else [])]
        self._left_out = 0
        self._example = 0.0

    def __call__(self, strip: Floats) -> Floats:
        odd = (strip < 0) | (strip > self._most) | np.isin(strip, self._fills)
        if odd.any():
            self._left_out = self._left_out + int(odd.sum())
            self._example = float(strip[odd][0])
        return np.where(odd | np.isnan(strip), 0, strip)

    def report(self) -> None:
        if self._left_out:
            warn(
                f"{self._name}: {self._left_out:,} pixels are negative,"
                f" or hold a fill value such as {self._example:.10g}, and are taken as having no data."
            )
