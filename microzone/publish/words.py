"""Titles and units in an output's language. The texts themselves are in words.toml."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from microzone.core.layers import POPULATION, LayerInfo
from microzone.core.measures import GAL_PER_G
from microzone.core.regions import region_of
from microzone.output import OutputFolder


@cache
def texts(language: str) -> dict[str, dict[str, str]]:
    content: dict[str, Any] = {}
    for name in ("words.toml", "webmap/words.toml", "report/words.toml"):
        content |= tomllib.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))
    return {
        part: {key: pair[language == "ja"] for key, pair in entries.items()}
        for part, entries in content.items()
    }


def shows_g(output: OutputFolder) -> bool:
    unit = output.run["settings"]["publish"].get("acceleration_unit", "auto")
    return unit == "g" or (unit == "auto" and region_of(output.grid) != "japan")


def rounded(value: float, digits: int = 3) -> str:
    """
    >>> rounded(1234567), rounded(0.012345, 2)
    ('1,230,000', '0.012')
    """
    short = float(f"{value:.{digits}g}")
    return f"{short:,.0f}" if abs(short) >= 100 else f"{short:g}"


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


class Words:
    def __init__(self, output: OutputFolder) -> None:
        self.language: str = output.run["language"]
        self.texts = texts(self.language)
        self._shows_g = shows_g(output)
        self._has_liquefaction = any(layer.kind.has_gaps for layer in output.layers.values())

    def __call__(self, key: str, **values: Any) -> str:
        """The text "part.key", or "key" of the general part, with the values filled in."""
        part, _, name = key.rpartition(".")
        return self.texts[part or "text"][name].format(**values)

    def joined(self, names: Sequence[str], most: int = 6) -> str:
        if len(names) > most:
            return self("and_more", names=self("comma").join(names[:most]), count=len(names) - most)
        return self("and").join(filter(None, [self("comma").join(names[:-1]), *names[-1:]]))

    @property
    def note(self) -> str:
        return self("note") + self("not_shown_but_pl" if self._has_liquefaction else "not_shown")

    def group(self, layer: LayerInfo) -> str:
        return layer.event or self(f"group.{layer.group}")

    def factor(self, layer: LayerInfo) -> float:
        """From the raster's unit to the one that maps show."""
        return 1 / GAL_PER_G if self._shows_g and layer.unit == "gal" else 1.0

    def stored_unit(self, layer: LayerInfo) -> str:
        return self.texts["unit"].get(layer.unit, layer.unit)

    def unit(self, layer: LayerInfo) -> str:
        return "g" if self.factor(layer) != 1 else self.stored_unit(layer)

    def with_unit(self, text: str, layer: LayerInfo) -> str:
        return text + f" [{self.unit(layer)}]" * bool(self.unit(layer))

    def kind(self, layer: LayerInfo) -> str:
        is_named = layer.kind.form == "count" and layer.method != POPULATION
        return layer.method if is_named else layer.kind.title(self.language)

    def quantity(self, layer: LayerInfo) -> str:
        name = self.kind(layer)
        return self("period", quantity=name, period=layer.period_s) if layer.period_s else name

    def name(self, layer: LayerInfo) -> str:
        """The layer's name within its group."""
        return self.quantity(layer) + ("" if layer.role == "value" else f" · {self(f'role.{layer.role}')}")

    def title(self, layer: LayerInfo) -> str:
        return self.name(layer) if layer.group == "site" else f"{self.group(layer)}: {self.name(layer)}"

    def value(self, layer: LayerInfo, value: float) -> str:
        if layer.kind.form == "chance":
            return f"{value:.0%}"
        return (
            f"{value:.1f}"
            if layer.kind.steps and layer.role == "value"
            else rounded(value * self.factor(layer))
        )

    def extremes(self, layer: LayerInfo) -> str:
        """A legend's colours may stop short of these."""
        statistics = layer.statistics or {}
        if layer.kind.form == "class" or layer.role == "share" or "minimum" not in statistics:
            return ""
        low, high = (self.value(layer, statistics[key]) for key in ("minimum", "maximum"))
        return self("extremes", low=low, high=high)

    def header(self, layer: LayerInfo, *suffixes: str) -> str:
        """A column's header: in English the layer's name, which scripts can rely on; else its title."""
        if self.language == "en":
            return "_".join([layer.name, *suffixes])
        unit = self.stored_unit(layer)
        return " ".join([self.title(layer), *suffixes, f"({unit})" * bool(unit)]).strip()
