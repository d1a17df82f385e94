"""Reads a header by its words and its unit, in any language of header_words/.

A header is understood only if every word of it is. An unknown word may qualify the values, as "std" does.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from microzone.inputs.tables.choosing import POSITIONS

QUANTITY_OF_UNIT = {"hz": "f0_hz", "s": "t1_s", "m/s": "vs30_mps", "km/s": "vs30_mps"}
_QUANTITIES = ("f0_hz", "t1_s", "hv_peak", "vs30_mps", "kg")
_UNITS = ("hz", "s", "m", "deg")
# These name a quantity only together with its unit.
_SYMBOLS = {("f", "hz"): "f0_hz", ("t", "s"): "t1_s", ("to", "s"): "t1_s", ("tp", "s"): "t1_s"}
_SIDES = {"lat": {"s": -1, "n": 1}, "lon": {"w": -1, "e": 1}}
_SPEED = re.compile(r"(?<![a-z])(k?m) ?(?:/ ?([a-z]+|秒)|[ .·*]?(s) ?\^?[-−]1)|(米)/(秒)")


class Parts(NamedTuple):
    says: frozenset[str]  # the quantities that its words name
    meaning: str  # the one that it holds, if every word is understood
    unit: str
    is_doubtful: bool = False  # the words could also mean something else
    sign: int = 1  # -1 for degrees south or west


@cache
def _vocabulary() -> dict[str, frozenset[str]]:
    """Return the lists that each word is in."""
    lists: dict[str, set[str]] = {}
    for path in Path(__file__).with_name("header_words").glob("*.toml"):
        for name, words in tomllib.loads(path.read_text(encoding="utf-8")).items():
            for word in _folded(words).split():
                lists.setdefault(word, set()).add(name)
    return {word: frozenset(names) for word, names in lists.items()}


@cache
def _word_pattern() -> re.Pattern[str]:
    """Chinese and Japanese have no spaces, so their longest known word is taken."""
    unspaced = sorted((word for word in _vocabulary() if not word.isascii()), key=len, reverse=True)
    return re.compile("|".join([*unspaced, "[a-z0-9]+", r"[^\W_]", "[%±]"]))


def _folded(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("ı", "i").replace("º", "°").casefold())
    return re.sub("[\u0300-\u036f]", "", text)


def _lists_of(word: str) -> frozenset[str]:
    return _vocabulary().get(word, frozenset())


def plain_unit(text: str) -> str:
    """Return a unit of time, frequency or speed in our spelling, and any other as it is.

    >>> plain_unit("detik"), plain_unit("m/seg"), plain_unit("ms-1"), plain_unit("gal")
    ('s', 'm/s', 'm/s', 'gal')
    """
    folded = _folded(text)
    if speed := _SPEED.fullmatch(folded):
        length, time = filter(None, speed.groups())
        if "s" in _lists_of(time):
            return "km/s" if length == "km" else "m/s"
    return next((unit for unit in ("s", "hz") if unit in _lists_of(folded)), text)


def _words_and_speed(header: str) -> tuple[list[str], str]:
    text = _folded(re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header))
    speed = ""
    if (found := _SPEED.search(text)) and plain_unit(found[0]) in QUANTITY_OF_UNIT:
        speed = plain_unit(found[0])
        text = text.replace(found[0], " ")
    text = re.sub(r"v[\W_]?s[\W_]{0,2}30", " vs30 ", text).replace("a vs30", "vs30")
    text = re.sub(r"(?<![a-z])h ?/ ?v", " hv", text)
    text = re.sub(r"(?<![a-z0-9])([fta])[_ ]([0o])(?![a-z0-9.])", r"\1\2", text)
    return _word_pattern().findall(text), speed


def _position(words: list[str]) -> Parts | None:
    lists = list(map(_lists_of, words))
    named = [name for name in POSITIONS if any(name in one for one in lists)]
    if not named or {"lon", "lat"} <= set(named):
        return None
    name = named[0]
    sides = _SIDES.get(name, {})
    allowed = {name, "neutral", "m"}
    if sides:
        allowed = {*POSITIONS, "neutral", "deg", "south" if name == "lat" else "west"}
    is_negative = any(
        one & {"south", "west"} or sides.get(word) == -1 for word, one in zip(words, lists, strict=True)
    )
    is_plain = all(
        one & allowed or word in (*sides, "x", "y") for word, one in zip(words, lists, strict=True)
    )
    # "Lat (N/S)" names both sides, and so leaves the sign to the values.
    is_positive = any(one & {"northing", "easting"} for one in lists) or 1 in map(sides.get, words)
    sign = -1 if sides and is_plain and is_negative and not is_positive else 1
    return Parts(frozenset([name]), name if is_plain else "", "", sign=sign)


@lru_cache(maxsize=4096)
def parts_of(header: str) -> Parts:
    """Return what a header says.

    >>> parts_of("Frekuensi Dominan (Hz)").meaning, parts_of("f0 std (Hz)").meaning, parts_of("Enlem").meaning
    ('f0_hz', '', 'lat')
    """
    words, unit = _words_and_speed(header)
    if position := _position(words):
        return position
    units = {name for word in words for name in _lists_of(word) if name in _UNITS} | {unit} - {""}
    if len(words) > 1 and len(units) == 1:
        unit = min(units)
    # In "second peak", that word is no unit.
    rest = list(words)
    while rest and unit in _lists_of(rest[-1]):
        rest.pop()
    lists = [_lists_of(word) | {_SYMBOLS.get((word, unit), "")} - {""} for word in rest]
    named = set().union(*lists)
    says = named & set(_QUANTITIES)
    is_doubtful = False
    if not says and "ratio" in named and unit in ("hz", "s"):
        says = {QUANTITY_OF_UNIT[unit]}
    elif not says and named & {"ratio", "amplification"}:
        says = {"hv_peak"}
        is_doubtful = "ratio" not in named
    elif not says and "id" in named:
        return Parts(frozenset(), "id" if all(one & {"id", "neutral"} for one in lists) else "", unit)
    if re.search(r"(?<!\w)1 ?/", header):  # a reciprocal holds something else than it names
        return Parts(frozenset(), "", unit)
    allowed = {*says, "neutral", "ratio"} | ({"amplification"} if says == {"hv_peak"} else set())
    is_plain = len(says) == 1 and all(one & allowed for one in lists)
    fits_unit = not unit or {QUANTITY_OF_UNIT.get(unit)} == says
    return Parts(frozenset(says), min(says) if is_plain and fits_unit else "", unit, is_doubtful)
