"""The titles, units and values of an output's layers, in its language."""

import math

from microzone.core.language import Language, percent
from microzone.core.layers import FA_BANDS_S, KINDS, POPULATION, LayerInfo
from microzone.core.measures import GAL_PER_G, Measure
from microzone.core.regions import region_of
from microzone.core.scales import Step
from microzone.output import OutputFolder
from microzone.project import BUILDINGS, HAZUS

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def shows_g(output: OutputFolder) -> bool:
    unit = output.run["settings"]["publish"].get("acceleration_unit", "auto")
    return unit == "g" or (unit == "auto" and region_of(output.grid) != "japan")


def in_tenths(value: float) -> str:
    """Cut, as JMA cuts its intensity, so that a number never seems to be in the next class.

    >>> in_tenths(6.46), in_tenths(5.99)
    ('6.4', '5.9')
    """
    return f"{math.floor(value * 10) / 10:.1f}"


class Words(Language):
    def __init__(self, output: OutputFolder) -> None:
        super().__init__(output.run["language"], output.run.get("words"))
        self._shows_g = shows_g(output)
        self._events = {event["name"]: event for event in output.run["events"]}
        self._has_buildings = bool(output.run.get("buildings_fingerprint"))
        self.zone_names = [row["name"] for row in (output.run.get("microzones") or {}).get("zones", ())]

    def compass(self, azimuth_deg: float) -> str:
        return self(f"compass.{_COMPASS[round(azimuth_deg / 45) % 8]}")

    def event(self, name: str) -> str:
        return self._events[name].get("title") or name

    def state(self, name: str) -> str:
        """Of damage."""
        return self.texts["state"].get(name, name)

    def curves(self, source: str) -> str:
        return "Hazus 6.1" if source == HAZUS else source

    def counted(self, layer: LayerInfo) -> str:
        """What a layer of counts holds, within a sentence."""
        return self("layer.buildings_in_sentence") if self._is_stock(layer) else layer.method

    def _is_stock(self, layer: LayerInfo) -> bool:
        return self._has_buildings and layer.kind.form == "count" and layer.method == BUILDINGS

    def group(self, layer: LayerInfo) -> str:
        return self.event(layer.event) if layer.event else self(f"group.{layer.group}")

    def factor(self, layer: LayerInfo) -> float:
        """From the raster's unit to the one that maps show."""
        return 1 / GAL_PER_G if self._shows_g and layer.unit == "gal" else 1.0

    def stored_unit(self, layer: LayerInfo) -> str:
        has_none = layer.unit in ("share", "class", "count", "JMA", "MMI", "PL")
        return "" if has_none else self.texts["unit"].get(layer.unit, layer.unit)

    def unit(self, layer: LayerInfo) -> str:
        return "g" if self.factor(layer) != 1 else self.stored_unit(layer)

    def with_unit(self, text: str, layer: LayerInfo) -> str:
        return f"{text} [{self.unit(layer)}]" if self.unit(layer) else text

    def symbol(self, name: str) -> str:
        """The short name of a measure or of a quantity of the ground, such as "PGV" or "Sa(1 s)"."""
        if name in ("t1", "gp", "vs30", "pl"):
            return {"t1": "T1", "gp": "Gp", "vs30": "Vs30", "pl": "PL"}[name]
        if name in ("terms", "f1", "gmax", "intensity"):
            return self("layer.terms_in_sentence" if name == "terms" else f"layer.{name}")
        measure = Measure.parse(name)
        label = KINDS["event", measure.kind].label
        return (
            self("layer.symbol_with_period", quantity=label, period=measure.period_s)
            if measure.period_s
            else label
        )

    def kind(self, layer: LayerInfo) -> str:
        if self._is_stock(layer):
            return self("layer.buildings")
        if layer.quantity == "damage" and layer.event:
            return self("layer.damage", state=self.state(self._events[layer.event]["damage"]["state"]))
        if layer.kind.form == "count" and layer.method != POPULATION:
            return layer.method
        if band_s := FA_BANDS_S.get(layer.quantity):
            return self("layer.fa", low=band_s[0], high=band_s[1])
        return self(f"layer.{layer.method if layer.quantity == 'site_class' else layer.quantity}")

    def quantity(self, layer: LayerInfo) -> str:
        name = self.kind(layer)
        return self("layer.with_period", quantity=name, period=layer.period_s) if layer.period_s else name

    def name(self, layer: LayerInfo) -> str:
        """The layer's name within its group."""
        return self.quantity(layer) + ("" if layer.role == "value" else f" · {self(f'role.{layer.role}')}")

    def title(self, layer: LayerInfo) -> str:
        return self.name(layer) if layer.group == "site" else f"{self.group(layer)}: {self.name(layer)}"

    def step(self, layer: LayerInfo, step: Step) -> str:
        if layer.quantity == "zone":
            return self("step.zone", number=step.name, name=self.zone_names[int(step.name) - 1])
        if layer.quantity == "governing" and layer.event:
            return self.event(self._events[layer.event]["maximum_of"][int(step.name) - 1])
        if layer.quantity == "pl" and step.span:
            return step.span
        if step.span:
            key = "step.japanese_class" if layer.method == "japan" else "step.site_class"
            return self(key, name=step.name, span=step.span)
        return self.texts["step"].get(step.name, step.name)

    def value(self, layer: LayerInfo, value: float, digits: int = 3) -> str:
        if layer.kind.form == "chance":
            return percent(value) if layer.quantity == "damage" else f"{value:.0%}"
        if layer.kind.steps and layer.role == "value":
            return in_tenths(value)
        return self.number(value * self.factor(layer), digits)

    def extremes(self, layer: LayerInfo) -> str:
        """A legend's colours may stop short of these."""
        statistics = layer.statistics or {}
        if layer.kind.form == "class" or layer.role == "share" or "minimum" not in statistics:
            return ""
        low, high = (self.value(layer, statistics[key]) for key in ("minimum", "maximum"))
        return self("caption.extremes", low=low, high=high)

    def header(self, layer: LayerInfo, *suffixes: str) -> str:
        """A column's header: in English the layer's name, which scripts can rely on; else its title."""
        if self.language == "en":
            return "_".join([layer.name, *suffixes])
        title = f"{layer.event}: {self.name(layer)}" if layer.event else self.title(layer)
        unit = self.stored_unit(layer)
        return " ".join([title, *suffixes, f"({unit})" if unit else ""]).strip()
