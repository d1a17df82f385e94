"""From a log's soil names to soil types, by our table of words or the user's own."""

import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from microzone.errors import InputError, listing
from microzone.inputs.tables import frame_table, read_table
from microzone.inputs.text import fold_width

UNKNOWN = "unknown"
_ORIGINS = ("fill", "topsoil")  # these say how it got there; any material that is named too counts first
_ADMIXTURE = re.compile(r"(?i)\b(?:with|containing|over|interbedded|intermixed|sized)\b.*|[.;].*")


class SoilType(NamedTuple):
    name: str
    group: str
    is_plastic: bool
    unit_weight_knm3: float  # below the water table
    d50_mm: float
    fines_pct: float
    colour: str


@cache
def soil_types() -> dict[str, SoilType]:
    table = read_table(Path(__file__).with_name("soil_types.csv"), known=("type", "group"))
    numbers = (table.numbers(name).tolist() for name in ("unit_weight_knm3", "d50_mm", "fines_pct"))
    rows = map(
        SoilType,
        table.text("type"),
        table.text("group"),
        map(bool, table.numbers("plastic")),
        *numbers,
        table.text("colour"),
    )
    return {row.name: row for row in rows}


@cache
def _words() -> tuple[dict[str, str], re.Pattern[str]]:
    table = read_table(Path(__file__).with_name("soil_words.csv"), known=("type", "words"))
    types = {
        word: name
        for name, words in zip(table.text("type"), table.text("words"), strict=True)
        for word in words.split("|")
    }
    # A Japanese word that is followed by 質, 混 or the like only qualifies the next.
    patterns = (
        rf"\b{word}\b" if word.isascii() else f"{word}(?![質混ま状分])"
        for word in sorted(types, key=len, reverse=True)
    )
    return types, re.compile("|".join(patterns), re.IGNORECASE)


@cache
def type_by_words(name: str) -> str:
    """Japanese names the main soil last. English writes it in capitals, or else last before any admixture.

    >>> [type_by_words(name) for name in ("シルト質砂礫", "盛土(砂質シルト)", "sandy CLAY with gravel")]
    ['gravel', 'sandy-silt', 'clay']
    """
    types, pattern = _words()
    name = fold_width(name).replace("れき", "礫").replace("レキ", "礫")
    if name.lower() in soil_types():
        return name.lower()
    name = name if name.isascii() else re.sub(r"(?<![a-zA-Z])\s+", "", name)
    name = re.sub(r"(?i)\b(fine|medium) to (coarse|medium) ", "", name)
    for text in (_ADMIXTURE.sub("", name), name):
        if found := pattern.findall(text):
            materials = [word for word in found if types[word.lower()] not in _ORIGINS] or found
            principal = [word for word in materials if word.split()[-1].isupper()]
            kinds = [types[word.lower()] for word in principal[:1] or materials]
            # Weathered rock is often followed by what it crumbles to, in brackets.
            return "rock" if re.match(r"[^(]*風化[^(]*岩\(", name) else kinds[-1]
    return UNKNOWN


class Soils:
    """The user's table has the columns `name` and `type`, and wins for those very names."""

    def __init__(self, source: Any = None) -> None:
        self._own: dict[str, str] = {}
        if source is None:
            return
        table = (
            read_table(source, known=("name", "type"))
            if isinstance(source, Path)
            else frame_table(source, "the soil table")
        )
        names, types = (
            table.text(table.require(key, remedy="It needs the columns name and type."))
            for key in ("name", "type")
        )
        for line, name, kind in zip(table.lines, names, types, strict=True):
            if kind.lower() not in soil_types():
                raise InputError(
                    f"{table.source}, row {line}: {kind!r} is no soil type. Use one of"
                    f" {listing(soil_types(), 20)}."
                )
            self._own[fold_width(name).casefold()] = kind.lower()

    def is_own(self, name: str) -> bool:
        return fold_width(name).casefold() in self._own

    def type_of(self, name: str) -> SoilType:
        return soil_types()[self._own.get(fold_width(name).casefold()) or type_by_words(name)]
