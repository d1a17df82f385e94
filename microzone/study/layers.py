"""The functions that give a study's layers: what each raster holds, and how to compute it at any places."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from microzone.core.arrays import Floats
from microzone.core.layers import KINDS, Group, LayerInfo
from microzone.core.measures import INTENSITY, PGA, PGV, PSI, SI, Measure
from microzone.core.stations import Places
from microzone.liquefaction.mapping import LIMITS, Potential
from microzone.shaking.event import Motion
from microzone.shaking.intensity import SI_PER_PGV
from microzone.site.amplification import Amplifier, Ground
from microzone.site.model import SiteModel, mapped_measures
from microzone.study.events import FittedEvent

GROUND_QUANTITIES = ("t1", "gp", "vs30")
_FROM_PGV = {SI: f"{SI_PER_PGV} times PGV", INTENSITY: "from PGV by Fujimoto and Midorikawa (2005)"}


@dataclass(frozen=True)
class AtPlaces:
    """The work that layers share at one set of places."""

    places: Places
    ground: Ground
    _motions: dict[str, dict[Measure, Motion]] = field(default_factory=dict)
    _potentials: dict[str, Potential] = field(default_factory=dict)

    def motion(self, event: FittedEvent, measure: Measure) -> Motion:
        if event.name not in self._motions:
            self._motions.clear()  # an event's layers come together
            self._motions[event.name] = event.shaking.predict(self.places, self.ground)
        return self._motions[event.name][measure]

    def potential(self, event: FittedEvent) -> Potential:
        assert event.liquefaction is not None
        if event.name not in self._potentials:
            self._potentials[event.name] = event.liquefaction.at(self.places, self.motion(event, PGA))
        return self._potentials[event.name]


class MappedLayer(NamedTuple):
    """`estimate` gives a mean and its variance, in ln if the kind is. Only a "value" has a variance."""

    info: LayerInfo
    estimate: Callable[[AtPlaces], tuple[Floats, Floats | None]]

    @property
    def rasters(self) -> list[LayerInfo]:
        if self.info.role != "value" or self.info.kind.is_chance:
            return [self.info]
        unit = "ln" if self.info.kind.is_ln else self.info.unit
        text = f"Standard deviation ({unit} units) of: {self.info.description}"
        sigma = replace(self.info, name=f"{self.info.name}_sigma", role="sigma", unit=unit, description=text)
        return [self.info, sigma]


def label_of(group: Group, measure: Measure) -> str:
    label = KINDS[group, measure.kind].label
    return f"{label} at {measure.period_s:g} s" if measure.period_s else label


def _info(folder: str, group: Group, measure: Measure, description: str, **more: Any) -> LayerInfo:
    unit, period_s = KINDS[group, measure.kind].unit, measure.period_s or None
    return LayerInfo(
        f"{folder}/{measure.name}", group, measure.kind, "value", unit, description, period_s=period_s, **more
    )


def _blended(name: str, at: AtPlaces) -> tuple[Floats, Floats]:
    return at.ground(name).ln_value[0], at.ground(name).variance[0]


def _share(name: str) -> MappedLayer:
    label = KINDS["site", name].label
    text = f"Share of the value that comes from stations rather than the class mean, for: {label}"
    info = LayerInfo(f"site/{name}_share", "site", name, "share", "share", text, "blend")
    return MappedLayer(info, lambda at: (at.ground(name).station_share.max(axis=0), None))


def ground_layers(site: SiteModel) -> Iterator[MappedLayer]:
    for name in (name for name in GROUND_QUANTITIES if name in site.blends):
        kind = KINDS["site", name]
        text = f"{kind.label}, class means blended with station values"
        yield MappedLayer(
            LayerInfo(f"site/{name}", "site", name, "value", kind.unit, text, "blend"),
            partial(_blended, name),
        )
        yield _share(name)
    if site.model == "site-terms":
        yield _share("terms")


def mapped_amplifiers(site: SiteModel) -> list[Amplifier]:
    return list(filter(None, map(site.amplifier, [*mapped_measures(site.settings), PSI])))


def _amplification_layer(amplifier: Amplifier) -> MappedLayer:
    reference_mps = amplifier.reference_vs30_mps
    ground = f"Vs30 {reference_mps:.0f} m/s ground" if reference_mps else "seismic bedrock"
    over = f" over {ground}" if reference_mps or amplifier.method in ("chugoku", "f1-gmax") else ""
    info = _info(
        "amplification",
        "amplification",
        amplifier.measure,
        f"Weak-motion amplification of {label_of('amplification', amplifier.measure)}{over},"
        f" {amplifier.description}",
        method=amplifier.method,
        reference_vs30_mps=reference_mps,
        component=amplifier.component,
    )
    return MappedLayer(info, lambda at: at.ground.amplification(amplifier))


def amplification_layers(site: SiteModel) -> Iterator[MappedLayer]:
    return map(_amplification_layer, mapped_amplifiers(site))


def _shaking_layer(event: FittedEvent, measure: Measure) -> MappedLayer:
    scenario = event.shaking.scenarios[PGV if measure in _FROM_PGV else measure]
    models = scenario.bedrock.models.name
    how = [_FROM_PGV.get(measure, f"{models} on bedrock, amplified by {scenario.amplifier.method}")]
    if event.shaking.residuals:
        how.append("conditioned on observations")
    if scenario.softened_by:
        how.append("with softening")
    info = _info(
        event.folder,
        "event",
        measure,
        f"{label_of('event', measure)} at the surface in {event.name}: {', '.join(how)}",
        method=models,
        event=event.name,
        component=None if measure == INTENSITY else event.shaking.component,
    )
    return MappedLayer(info, lambda at: at.motion(event, measure))


def shaking_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    measures = event.shaking.measures
    return (
        _shaking_layer(event, measure) for measure in [*measures, *(_FROM_PGV if PGV in measures else ())]
    )


def _chance(event: FittedEvent, number: int, at: AtPlaces) -> tuple[Floats, None]:
    return at.potential(event).chances[number], None


def liquefaction_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    if event.liquefaction is None:
        return
    method = event.liquefaction.ground.method

    def info(quantity: str) -> LayerInfo:
        kind = KINDS["event", quantity]
        text = f"{kind.label} in {event.name}, from boreholes by {method}; no data where not assessed"
        return LayerInfo(
            f"{event.folder}/{quantity}",
            "event",
            quantity,
            "value",
            kind.unit,
            text,
            method,
            event=event.name,
        )

    yield MappedLayer(info("pl"), lambda at: at.potential(event)[:2])
    for number, limit in enumerate(LIMITS):
        yield MappedLayer(info(f"pl_over_{limit}"), partial(_chance, event, number))


SITE_LAYERS = (ground_layers, amplification_layers)
EVENT_LAYERS = (shaking_layers, liquefaction_layers)
