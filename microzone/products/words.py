"""The titles, units and values of an output's layers, in its language."""

import math

from microzone.amplification.registry import PUBLISHED_RELATIONS
from microzone.core.language import Language, percent
from microzone.core.layers import KINDS, POPULATION, LayerInfo
from microzone.core.measures import GAL_PER_G, Measure
from microzone.core.regions import region_of
from microzone.core.scales import Step
from microzone.project import BUILDINGS, HAZUS
from microzone.shaking.models import PUBLISHED
from microzone.store.output_folder import OutputFolder
from microzone.store.run import DamageRecord, Run

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def shows_g(output: OutputFolder) -> bool:
    unit = output.run.settings["publish"].get("acceleration_unit", "auto")
    return unit == "g" or (unit == "auto" and region_of(output.grid) != "japan")


def in_tenths(value: float) -> str:
    """Cut the number, as JMA cuts its intensity, so that a number never seems to be in the next class.

    >>> in_tenths(6.46), in_tenths(5.99)
    ('6.4', '5.9')
    """
    return f"{math.floor(value * 10) / 10:.1f}"


def _citations(run: Run) -> dict[str, str]:
    citations = {
        name: one.citation for registry in (PUBLISHED, PUBLISHED_RELATIONS) for name, one in registry.items()
    }
    if citation := run.amplification.get("vs30_relation_citation"):
        citations[run.amplification["vs30_relation"]] = citation
    for event in run.events:
        citations |= event.citations
    return citations


_SYMBOLS = {"t1": "T1", "gp": "Gp", "vs30": "Vs30", "pl": "PL", "hv_peak": "A0", "kg": "Kg"}


class Words(Language):
    def __init__(self, output: OutputFolder) -> None:
        super().__init__(output.run.language, output.run.words)
        self.acceleration_unit = "g" if shows_g(output) else "gal"
        self._run = output.run
        self.texts["model"] = _citations(output.run) | self.texts["model"]
        self._has_buildings = bool(output.run.buildings_fingerprint)
        self._zone_names = {str(zone.zone): zone.name for zone in output.run.zones}

    @property
    def per_gal(self) -> float:
        """The factor from gal to `acceleration_unit`."""
        if self.acceleration_unit == "g":
            return 1 / GAL_PER_G
        return 1.0

    def compass(self, azimuth_deg: float) -> str:
        return self(f"compass.{_COMPASS[round(azimuth_deg / 45) % 8]}")

    def event(self, name: str) -> str:
        return self._run.event(name).title or name

    def zone_labels(self) -> list[str]:
        return [self("step.zone", number=number, name=name) for number, name in self._zone_names.items()]

    def state(self, name: str) -> str:
        """Return the name of a state of damage."""
        return self.texts["state"].get(name, name)

    def grade(self, damage: DamageRecord) -> dict[str, str]:
        """Return the slots that name the mapped state of damage. Nothing is worse than the last state."""
        is_last = damage.state == list(damage.type[0].counts)[-1]
        return {"state": self.state(damage.state), "or_worse": "" if is_last else self("mark.or_worse")}

    def damaged(self, damage: DamageRecord) -> str:
        """Return the mapped state in everyday words, as far as we know its meaning."""
        if damage.state in self.texts["state"] and damage.state in self.texts["damaged"]:
            return self(f"damaged.{damage.state}")
        return self("damaged.other", **self.grade(damage))

    def buildings(self, count: float) -> str:
        """Write an expected number of buildings, which is never quite 0."""
        if count < 0.5:
            return "<1"
        return self.number(round(count), 2)

    def curves(self, source: str) -> str:
        if source == HAZUS:
            return "Hazus 6.1"
        return source

    def counted(self, layer: LayerInfo) -> str:
        """Return what a layer of counts holds, for use within a sentence."""
        if self._is_stock(layer):
            return self("layer.buildings_in_sentence")
        return layer.method

    def _is_stock(self, layer: LayerInfo) -> bool:
        return self._has_buildings and layer.kind.form == "count" and layer.method == BUILDINGS

    def group(self, layer: LayerInfo) -> str:
        if layer.event:
            return self.event(layer.event)
        return self(f"group.{layer.group}")

    def factor(self, layer: LayerInfo) -> float:
        """Return the factor from the raster's unit to the one that maps show."""
        if layer.unit == "gal":
            return self.per_gal
        return 1.0

    def stored_unit(self, layer: LayerInfo) -> str:
        has_none = layer.unit in ("share", "class", "count", "JMA", "MMI", "PL")
        if has_none:
            return ""
        return self.texts["unit"].get(layer.unit, layer.unit)

    def unit(self, layer: LayerInfo) -> str:
        if self.factor(layer) != 1:
            return "g"
        return self.stored_unit(layer)

    def with_unit(self, text: str, layer: LayerInfo) -> str:
        if self.unit(layer):
            return f"{text} [{self.unit(layer)}]"
        return text

    def symbol(self, name: str) -> str:
        """Return the short name of a measure or of a quantity of the ground, such as "PGV" or "Sa(1 s)"."""
        if name in _SYMBOLS:
            return _SYMBOLS[name]
        if name in ("terms", "f1", "gmax", "intensity"):
            return self("layer.terms_in_sentence" if name == "terms" else f"layer.{name}")
        measure = Measure.parse(name)
        label = KINDS["event", measure.kind].label
        if measure.period_s:
            return self("layer.symbol_with_period", quantity=label, period=measure.period_s)
        return label

    def kind(self, layer: LayerInfo) -> str:
        if self._is_stock(layer):
            return self("layer.buildings")
        if layer.quantity == "damage" and layer.event:
            return self("layer.damage", state=self.state(self._run.damage_of(layer.event).state))
        if layer.kind.form == "count" and layer.method != POPULATION:
            return layer.method
        if band_s := layer.kind.band_s:
            return self("layer.fa", low=band_s[0], high=band_s[1])
        return self(f"layer.{layer.method if layer.quantity == 'site_class' else layer.quantity}")

    def quantity(self, layer: LayerInfo) -> str:
        name = self.kind(layer)
        if layer.period_s:
            return self("layer.with_period", quantity=name, period=layer.period_s)
        return name

    def name(self, layer: LayerInfo) -> str:
        """Return the layer's name within its group."""
        if layer.role == "value":
            return self.quantity(layer)
        role = self(f"role.{layer.role}")
        return f"{self.quantity(layer)} · {role}"

    def title(self, layer: LayerInfo) -> str:
        if layer.group == "site":
            return self.name(layer)
        return f"{self.group(layer)}: {self.name(layer)}"

    def step(self, layer: LayerInfo, step: Step) -> str:
        if layer.quantity == "zone" and step.name in self._zone_names:
            return self("step.zone", number=step.name, name=self._zone_names[step.name])
        if layer.quantity == "governing" and layer.event:
            return self.event(self._run.event(layer.event).maximum_of[int(step.name) - 1])
        if layer.quantity == "pl" and step.span:
            return step.span
        if step.span:
            if layer.method == "japan":
                key = "step.japanese_class"
            else:
                key = "step.site_class"
            return self(key, name=step.name, span=step.span)
        return self.texts["step"].get(step.name, step.name)

    def value(self, layer: LayerInfo, value: float, digits: int = 3) -> str:
        if layer.kind.form == "chance":
            if layer.quantity == "damage":
                return percent(value)
            return f"{value:.0%}"
        if layer.kind.steps and layer.role == "value":
            return in_tenths(value)
        return self.number(value * self.factor(layer), digits)

    def extremes(self, layer: LayerInfo) -> str:
        """Word the lowest and highest value, since a legend's colours may stop short of them."""
        statistics = layer.statistics or {}
        if layer.kind.form == "class" or layer.role == "share" or "minimum" not in statistics:
            return ""
        low, high = (self.value(layer, statistics[key]) for key in ("minimum", "maximum"))
        return self("caption.extremes", low=low, high=high)

    def header(self, layer: LayerInfo, *suffixes: str) -> str:
        """Return a column's header. In English it is the layer's name, which scripts can rely on."""
        if self.language == "en":
            return "_".join([layer.name, *suffixes])
        if layer.event:
            title = f"{layer.event}: {self.name(layer)}"
        else:
            title = self.title(layer)
        unit = self.stored_unit(layer)
        return " ".join([title, *suffixes, f"({unit})" if unit else ""]).strip()
