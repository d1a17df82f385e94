"""Titles and sentences in an output's language. The texts themselves are in words.toml."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from microzone.core.layers import LayerInfo
from microzone.output import OutputFolder


@cache
def texts(language: str) -> dict[str, dict[str, str]]:
    content = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
    return {
        part: {key: pair[language == "ja"] for key, pair in entries.items()}
        for part, entries in content.items()
    }


class Words:
    def __init__(self, output: OutputFolder) -> None:
        self.language: str = output.run["language"]
        self.texts = texts(self.language)
        self._events = {event["name"]: event for event in output.run["events"]}
        self._has_liquefaction = bool(output.run.get("liquefaction") and self._events)

    def __call__(self, key: str, **values: Any) -> str:
        """The text "part.key", or "key" of the general part, with the values filled in."""
        part, _, name = key.rpartition(".")
        return self.texts[part or "text"][name].format(**values)

    @property
    def note(self) -> str:
        return self("note") + self("not_shown_but_pl" if self._has_liquefaction else "not_shown")

    def group(self, layer: LayerInfo) -> str:
        return layer.event or self(f"group.{layer.group}")

    def unit(self, layer: LayerInfo) -> str:
        return self.texts["unit"].get(layer.unit, layer.unit)

    def quantity(self, layer: LayerInfo) -> str:
        name = layer.kind.title(self.language)
        return self("period", quantity=name, period=layer.period_s) if layer.period_s else name

    def name(self, layer: LayerInfo) -> str:
        """The layer's name within its group."""
        return self.quantity(layer) + ("" if layer.role == "value" else f" · {self(f'role.{layer.role}')}")

    def title(self, layer: LayerInfo) -> str:
        return self.name(layer) if layer.group == "site" else f"{self.group(layer)}: {self.name(layer)}"

    def event(self, name: str, models: str, measure: str | None = None) -> str:
        """A sentence on an event, or on one of its measures."""
        event, count = self._events[name], models.count("+") + 1
        parts = [self("source", **event | {"type": self(f"type.{event['type']}")})]
        if event["observations"]:
            parts.append(self("observed", count=event["observations"]))
        else:
            parts.append(self("scenario_set", count=count) if count > 1 else self("scenario", model=models))
        measure = "pgv" if measure in ("si", "intensity") else measure
        if event.get("softening", {}).get(measure, event["nonlinear"]):
            parts.append(self("softened"))
        elif not event["nonlinear"]:
            parts.append(self("linear"))
        if measure == "pgv" and event.get("softest_shakes_least"):
            parts.append(self("reversed"))
        return self("separator").join(parts)

    def explanation(self, layer: LayerInfo) -> str:
        """One line on what the values are."""
        if layer.role in ("sigma", "share"):
            return self(layer.role)
        if layer.event and layer.kind.has_gaps:
            event = self._events[layer.event]
            parts = [
                self("source", **event | {"type": self(f"type.{event['type']}")}),
                self(f"method.{layer.method}"),
                self("pl_classes" if layer.kind.steps else "pl_chance"),
            ]
        elif layer.event:
            parts = [
                self.event(layer.event, layer.method, layer.name.rpartition("/")[2]),
                *([self(f"component.{layer.component}")] if layer.component else []),
            ]
        elif layer.method:
            parts = [self.texts["method"].get(layer.method) or self("method.relation", name=layer.method)]
            parts += [self("over", vs30=layer.reference_vs30_mps)] if layer.reference_vs30_mps else []
        else:
            parts = []
        return self("separator").join(parts)

    def extremes(self, layer: LayerInfo) -> str:
        """A legend's colours may stop short of these."""
        if layer.quantity == "geology" or layer.role == "share" or "minimum" not in (layer.statistics or {}):
            return ""
        assert layer.statistics is not None
        low, high = (
            f"{layer.statistics[key]:.0%}"
            if layer.kind.is_chance
            else f"{float(f'{layer.statistics[key]:.3g}'):g}"
            for key in ("minimum", "maximum")
        )
        return self("extremes", low=low, high=high)

    def header(self, layer: LayerInfo, *suffixes: str) -> str:
        """A column's header: in English the layer's name, which scripts can rely on; else its title."""
        if self.language == "en":
            return "_".join([layer.name, *suffixes])
        return " ".join(
            [self.title(layer), *suffixes, f"({self.unit(layer)})" * bool(self.unit(layer))]
        ).strip()
