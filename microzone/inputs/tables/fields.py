"""A column is declared once, as a Field, and one reader applies that to its every cell.

A cell is empty, understood, or `Unreadable`. The caller reports the last, and never takes it as a value.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.errors import listing
from microzone.inputs.tables.numbers import is_ambiguous, is_blank, parse_number, plain_text
from microzone.inputs.tables.text import split_header

LENGTHS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
SPEEDS_MPS = {
    "m/s": 1,
    "mps": 1,
    "ms": 1,
    "msec": 1,
    "km/s": 1000,
    "kms": 1000,
    "kmps": 1000,
    "fps": 0.3048,
    "ft/s": 0.3048,
}
NO_VALUE_CODES = (-99.99, -999, -999.9, -999.99, -9999, -99999, 999.99, 9999, 9999.99, 99999, 999999, -999999)
_SPELLINGS = {
    **dict.fromkeys(("feet", "foot", "'"), "ft"),
    **dict.fromkeys(("inch", "inches", '"', "''", "′′", "”"), "in"),
    **dict.fromkeys(("metres", "meters", "metre", "meter"), "m"),
    **dict.fromkeys(("ton/ft2", "tons/ft2"), "tsf"),
    **dict.fromkeys(("μm", "µm"), "um"),
    **dict.fromkeys(("pct", "percent"), "%"),
}
_BELOW_GROUND = re.compile(r"^g\.?l\.?-?,?|[,-]?(b\.?g\.?[ls]\.?|g\.?l\.?-?)$")
_WITH_UNIT = re.compile(r"([-+]?[0-9.,]*[0-9]\.?) *([^0-9 .,+-].*)")


class Unreadable(ValueError):
    """Its text is the cause, such as "is no number"."""


class Implausible(Unreadable):
    pass


class NumberStyle(NamedTuple):
    """How a file writes its numbers."""

    unit: str = ""  # of the column; empty for ours
    mark: str | None = "."  # the decimal mark; None where the file does not tell
    in_feet: bool = False


PLAIN = NumberStyle()


def unit_key(text: str) -> str:
    """Return one spelling for each unit.

    >>> unit_key("m bgl"), unit_key("GL-m"), unit_key("Feet"), unit_key("kN/m^3")
    ('m', 'm', 'ft', 'kn/m3')
    """
    text = re.sub(r"[\s^]", "", plain_text(text).casefold()).replace("/sec", "/s")
    text = _BELOW_GROUND.sub("", text)
    return _SPELLINGS.get(text, text)


@dataclass(frozen=True)
class Field:
    names: str  # patterns of its headers as `split_header` gives them, the best first, between spaces
    units: Mapping[str, float]  # to ours, which is the first
    plausible: tuple[float, float]
    words: Mapping[str, float] = field(default_factory=dict)  # by a pattern of the whole cell, in lower case
    # For what is more than a number. It gives a value in our unit, or None for a cell that it does not know.
    notation: Callable[[str, "Field", NumberStyle], float | None] | None = None
    no_value: tuple[float, ...] = NO_VALUE_CODES
    # What else a short header can mean, by that header as `split_header` gives it.
    other_meanings: Mapping[str, str] = field(default_factory=dict)

    @property
    def our_unit(self) -> str:
        return next(iter(self.units), "")

    def is_plausible(self, values: Floats, unit: str) -> bool:
        """Tell whether nearly all of a column's numbers could be in that unit. Zeros tell nothing."""
        ours = np.abs(values[np.isfinite(values) & (values != 0)]) * self.factor(unit)
        low, high = self.plausible
        return not ours.size or bool(np.mean((ours >= low) & (ours <= high)) >= 0.9)

    @cached_property
    def patterns(self) -> list[re.Pattern[str]]:
        """A unit may end the name."""
        endings = "|".join(
            map(re.escape, [*self.units, *(one for one in _SPELLINGS if _SPELLINGS[one] in self.units)])
        )
        return [re.compile(f"(?:{name})(?P<unit>{endings})?(?:bg[ls])?") for name in self.names.split()]

    def named_by(self, header: str) -> tuple[int, str] | None:
        """Return the rank of the name that the header has, and the unit that it states."""
        name, bracketed = split_header(header)
        name = name.replace(".", "")
        for rank, pattern in enumerate(self.patterns):
            if found := pattern.fullmatch(name):
                return rank, unit_key(bracketed or found["unit"] or "")
        return None

    def factor(self, unit: str) -> float:
        if unit and unit != "-" and unit not in self.units:
            raise Unreadable(f"has the unit {unit!r}, which is not one of {listing(self.units, 12)}")
        return self.units.get(unit, 1)

    def amount(self, text: str, number_style: NumberStyle) -> float:
        """Return a number in our unit, from its own or its column's."""
        found = _WITH_UNIT.fullmatch(text)
        if found and not re.match(r"e[-+]?\d", found[2]):
            digits = found[1]
            unit = unit_key(found[2])
        else:
            digits = text
            unit = ""
        if number_style.mark is None and "," in digits and is_ambiguous(digits):
            raise Unreadable("could be a decimal or thousands")
        try:
            value = parse_number(digits, number_style.mark or ".")
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise Unreadable("is not understood")
        if value in self.no_value:
            return math.nan
        return value * self.factor(unit or number_style.unit)

    def read(self, cell: str, number_style: NumberStyle = PLAIN) -> float:
        """Return the value in our unit; NaN for an empty cell, or a code for none."""
        text = " ".join(plain_text(cell).casefold().split())
        if is_blank(text):
            return math.nan
        for pattern, meaning in self.words.items():
            if re.fullmatch(pattern, text):
                return meaning
        if self.notation:
            value = self.notation(text, self, number_style)
        else:
            value = None
        if value is None:
            value = self.amount(text, number_style)
        low, high = self.plausible
        if value < low or value > high:
            raise Implausible(f"is implausible (expected {low:g} to {high:g} {next(iter(self.units))})")
        return value
