"""The functions that give a study's layers: what each raster holds, and how to compute it at any places."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from microzone.amplification.amplifiers import Amplifier, SiteValues
from microzone.core.arrays import Floats
from microzone.core.language import built_in
from microzone.core.layers import BASIN, FA_BANDS_S, KINDS, LIQUEFACTION, RESPONSE_FLOOR, Group, LayerInfo
from microzone.core.measures import INTENSITY, MMI, PGA, PGV, PSI, SI, Measure
from microzone.core.scales import PL_LIMITS, SITE_CLASSES
from microzone.core.stations import Places
from microzone.liquefaction.mapping import Potential
from microzone.shaking import factors
from microzone.shaking.event import OUTCROP_VS30_MPS
from microzone.shaking.intensity import SI_PER_PGV
from microzone.shaking.maximum import Maximum
from microzone.shaking.motion import LnOnRock, Motion
from microzone.site.kg import error_correlation, ln_kg
from microzone.site.model import SiteModel, mapped_measures
from microzone.site.response import SITE_RESPONSE
from microzone.site.site_class import classify, mapped_scheme
from microzone.study.events import FittedEvent

GROUND_QUANTITIES = ("t1", "gp", "vs30")
_FROM_PGV = {
    SI: f"{SI_PER_PGV} times PGV",
    INTENSITY: "from PGV by Fujimoto and Midorikawa (2005)",
    MMI: "from PGV by Worden et al. (2012)",
}
# What a blend's values come from, by their key in docs/outputs.md.
_ORIGINS = {
    "blend": "class values blended with station values",
    "stations": "interpolated between stations",
    "supplied": "as the supplied map has it",
    "supplied-and-stations": "the supplied map, corrected by station values",
    "from-t1": "estimated from T1",
    "from-t1-and-stations": "estimated from T1, and corrected by station values",
    "class-table": "the class table's values",
    "assumed": "assumed, since nothing describes the ground",
}


@dataclass(frozen=True)
class AtPlaces:
    """The work that layers share at one set of places."""

    places: Places
    ground: SiteValues
    kept: set[str]  # the events that a maximum needs again
    _motions: dict[str, dict[Measure, Motion]] = field(default_factory=dict)
    _grounds: dict[str, SiteValues] = field(default_factory=dict)
    _on_rock: dict[str, LnOnRock] = field(default_factory=dict)
    _potentials: dict[str, Potential] = field(default_factory=dict)

    def ground_of(self, event: FittedEvent) -> SiteValues:
        """With site response, each event has its own amplification."""
        if event.response and event.name not in self._grounds:
            self._grounds.clear()
            self._grounds[event.name] = event.response.site.ground(self.places)
        if event.response:
            return self._grounds[event.name]
        return self.ground

    def motions(self, event: FittedEvent) -> dict[Measure, Motion]:
        if event.name not in self._motions:
            for name in self._motions.keys() - self.kept:  # an event's layers come together
                del self._motions[name]
                self._on_rock.pop(name, None)
            if isinstance(event.shaking, Maximum):
                self._motions[event.name] = event.shaking.of(list(map(self.motions, event.members)))
            else:
                found = event.shaking.predict_with_rock(self.places, self.ground_of(event))
                self._motions[event.name], self._on_rock[event.name] = found
        return self._motions[event.name]

    def motion(self, event: FittedEvent, measure: Measure) -> Motion:
        return self.motions(event)[measure]

    def ln_on_rock(self, event: FittedEvent, measure: Measure) -> Floats:
        self.motions(event)
        return self._on_rock[event.name](measure)

    def potential(self, event: FittedEvent) -> Potential:
        if event.liquefaction is None:
            return Potential.highest(list(map(self.potential, event.members)))
        if event.name not in self._potentials:
            pga = self.motion(event, PGA)
            self._potentials[event.name] = event.liquefaction.at(self.places, pga, self.ground.vs30_mps())
        return self._potentials[event.name]


class MappedLayer(NamedTuple):
    """`estimate` gives a mean and its variance, in ln if the kind is. Only a "value" has a variance."""

    info: LayerInfo
    estimate: Callable[[AtPlaces], tuple[Floats, Floats | None]]

    @property
    def rasters(self) -> list[LayerInfo]:
        if self.info.role != "value" or self.info.kind.form != "amount" or not self.info.kind.has_sigma:
            return [self.info]
        unit = "ln" if self.info.kind.is_ln else self.info.unit
        text = f"Standard deviation ({unit} units) of: {self.info.description}"
        sigma = replace(self.info, name=f"{self.info.name}_sigma", role="sigma", unit=unit, description=text)
        return [self.info, sigma]


def label_of(group: Group, measure: Measure) -> str:
    label = KINDS[group, measure.kind].label
    if measure.period_s:
        return f"{label} at {measure.period_s:g} s"
    return label


def _info(folder: str, group: Group, measure: Measure, description: str, **more: Any) -> LayerInfo:
    unit = KINDS[group, measure.kind].unit
    period_s = measure.period_s or None
    return LayerInfo(
        f"{folder}/{measure.name}", group, measure.kind, "value", unit, description, period_s=period_s, **more
    )


def _blended(name: str, at: AtPlaces) -> tuple[Floats, Floats]:
    return at.ground(name).ln_value[0], at.ground(name).variance[0]


def _frequency(at: AtPlaces) -> tuple[Floats, Floats]:
    ln_t1_s, variance = _blended("t1", at)
    return -ln_t1_s, variance


def _share(name: str) -> MappedLayer:
    label = KINDS["site", name].label
    text = f"Share of the value that comes from stations rather than the class value, for: {label}"
    info = LayerInfo(f"site/{name}_share", "site", name, "share", "share", text, "blend")
    return MappedLayer(info, lambda at: (at.ground(name).station_share.max(axis=0), None))


def _of_the_ground(name: str, origin: str) -> LayerInfo:
    kind = KINDS["site", name]
    return LayerInfo(
        f"site/{name}", "site", name, "value", kind.unit, f"{kind.label}, {_ORIGINS[origin]}", origin
    )


def ground_layers(site: SiteModel, origins: dict[str, str]) -> Iterator[MappedLayer]:
    for name in (name for name in GROUND_QUANTITIES if name in site.blends):
        yield MappedLayer(_of_the_ground(name, origins.get(name, "blend")), partial(_blended, name))
        yield _share(name)
    if site.model in ("site-terms", SITE_RESPONSE):
        yield _share("terms")


def survey_layers(site: SiteModel, origins: dict[str, str]) -> Iterator[MappedLayer]:
    """Yield the maps that an H/V survey is expected to give."""
    if "hv_peak" not in site.blends:
        return
    origin = origins.get("hv_peak", "blend")
    if "t1" in site.blends:
        yield MappedLayer(_of_the_ground("f0", origins.get("t1", "blend")), _frequency)
    yield MappedLayer(_of_the_ground("hv_peak", origin), partial(_blended, "hv_peak"))
    yield _share("hv_peak")
    if "t1" in site.blends:
        correlation = error_correlation(site.blends)
        yield MappedLayer(
            _of_the_ground("kg", origin),
            lambda at: ln_kg(_blended("hv_peak", at), _blended("t1", at), correlation),
        )


def basin_layers(site: SiteModel, origins: dict[str, str]) -> Iterator[MappedLayer]:
    if site.basin:
        kind = KINDS["site", BASIN]
        text = f"{kind.label}, as supplied; no data where it is not known"
        info = LayerInfo(f"site/{BASIN}", "site", BASIN, "value", kind.unit, text, "depths")
        yield MappedLayer(info, lambda at: (at.ground.z2p5_km(), None))


def site_class_layers(site: SiteModel, origins: dict[str, str]) -> Iterator[MappedLayer]:
    if (name := mapped_scheme(site)) is None or origins.get(SITE_CLASSES[name].quantity) == "assumed":
        return
    scheme = SITE_CLASSES[name]
    numbers = ", ".join(f"{number} {step.name}" for number, step in enumerate(scheme.steps, 1))
    titles = built_in("en")["layer"]
    texts = {
        "site_class": f"{titles[name]} of the mapped {titles[scheme.quantity]}: {numbers}",
        "site_class_probability": f"Probability that the {titles[name]} is right",
    }

    def estimate(part: int, at: AtPlaces) -> tuple[Floats, None]:
        return classify(scheme, *_blended(scheme.quantity, at))[part], None

    for part, (quantity, text) in enumerate(texts.items()):
        info = LayerInfo(
            f"site/{quantity}", "site", quantity, "value", KINDS["site", quantity].unit, text, name
        )
        yield MappedLayer(info, partial(estimate, part))


def mapped_amplifiers(site: SiteModel) -> list[Amplifier]:
    return list(filter(None, map(site.amplifier, [*mapped_measures(site.settings), PSI])))


def _amplification_layer(amplifier: Amplifier) -> MappedLayer:
    reference_mps = amplifier.reference_vs30_mps
    if reference_mps:
        ground = f"Vs30 {reference_mps:.0f} m/s ground"
    else:
        ground = "seismic bedrock"
    if reference_mps or amplifier.method in ("chugoku", "f1-gmax"):
        over = f" over {ground}"
    else:
        over = ""
    how = amplifier.description
    if amplifier.basin:
        how += ", with Campbell and Bozorgnia's basin term"
    info = _info(
        "amplification",
        "amplification",
        amplifier.measure,
        f"Weak-motion amplification of {label_of('amplification', amplifier.measure)}{over}, {how}",
        method=amplifier.method,
        reference_vs30_mps=reference_mps,
        component=amplifier.component,
    )
    return MappedLayer(info, lambda at: at.ground.amplification(amplifier))


def amplification_layers(site: SiteModel, origins: dict[str, str]) -> Iterator[MappedLayer]:
    return map(_amplification_layer, mapped_amplifiers(site))


def _shaking_layer(event: FittedEvent, measure: Measure) -> MappedLayer:
    shaking = event.shaking
    base = PGV if measure in _FROM_PGV else measure
    models = shaking.rock_source(base)
    observed = shaking.observed_for(base)
    how = [_FROM_PGV.get(measure, f"{models} on bedrock, amplified by {shaking.amplifier(base).method}")]
    if measure in observed:
        how.append("conditioned on observations")
    elif observed:
        how.append(f"inferred from observed {' and '.join(label_of('event', one) for one in observed)}")
    if shaking.amplifier(base).basin:
        how.append("with the basin term")
    if event.softened_by(base):
        how.append("with softening")
    if event.members:
        how = [f"the highest of {', '.join(one.name for one in event.members)}"]
    info = _info(
        event.folder,
        "event",
        measure,
        f"{label_of('event', measure)} at the surface in {event.name}: {', '.join(how)}",
        method=models,
        event=event.name,
        component=None if measure in (INTENSITY, MMI) else shaking.component,
    )
    return MappedLayer(info, lambda at: at.motion(event, measure))


def shaking_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    return (_shaking_layer(event, measure) for measure in [*event.shaking.measures, *event.shaking.derived])


def _factor(event: FittedEvent, band_s: tuple[float, float], at: AtPlaces) -> tuple[Floats, Floats]:
    """Its variance is the ground's alone, taken as common to the band's periods."""
    spectrum = factors.spanning(event.shaking.measures, band_s)
    surface = factors.integral({one: at.motion(event, one).mean for one in spectrum}, band_s)
    rock = factors.integral({one: at.ln_on_rock(event, one) for one in spectrum}, band_s)
    variances = [at.ground_of(event).amplification(event.shaking.amplifier(one)).variance for one in spectrum]
    return np.log(surface / rock), np.mean(variances, axis=0)


def factor_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    rock_mps = event.settings.bedrock_vs30_mps or OUTCROP_VS30_MPS
    if event.with_factors:
        for name, band_s in FA_BANDS_S.items():
            if factors.spanning(event.shaking.measures, band_s):
                text = f"{KINDS['event', name].label} in {event.name}, over Vs30 {rock_mps:g} m/s ground"
                info = LayerInfo(
                    f"{event.folder}/{name}",
                    "event",
                    name,
                    "value",
                    "ratio",
                    text,
                    "fa",
                    event=event.name,
                    reference_vs30_mps=rock_mps,
                )
                yield MappedLayer(info, partial(_factor, event, band_s))


def _chance(event: FittedEvent, number: int, at: AtPlaces) -> tuple[Floats, None]:
    return at.potential(event).chances[number], None


def _with_class_numbers(info: LayerInfo) -> LayerInfo:
    numbers = ", ".join(f"{number} {step.name}" for number, step in enumerate(info.kind.steps, 1))
    return replace(info, description=f"{info.description}: {numbers}")


def liquefaction_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    if not event.liquefactions:
        return
    method = event.liquefactions[0].ground.method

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
    for number, limit in enumerate(PL_LIMITS):
        yield MappedLayer(info(f"pl_over_{limit}"), partial(_chance, event, number))
    classes = _with_class_numbers(info(LIQUEFACTION))
    yield MappedLayer(classes, lambda at: (at.potential(event).classes(), None))


def floor_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    if isinstance(event.shaking, Maximum) or event.shaking.floor is None:
        return
    floor = event.shaking.floor
    text = f"{KINDS['event', RESPONSE_FLOOR].label} in {event.name}"
    name = f"{event.folder}/{RESPONSE_FLOOR}"
    info = LayerInfo(name, "event", RESPONSE_FLOOR, "value", "class", text, SITE_RESPONSE, event=event.name)

    def estimate(at: AtPlaces) -> tuple[Floats, None]:
        return floor.classes(at.motions(event), at.places, at.ground_of(event)).astype(float), None

    yield MappedLayer(_with_class_numbers(info), estimate)


def governing_layers(event: FittedEvent) -> Iterator[MappedLayer]:
    """Yield the layer of the member that governs, by intensity where the members have it."""
    shaking = event.shaking
    if not isinstance(shaking, Maximum) or not (measures := [*shaking.measures, *shaking.derived]):
        return
    measure = next((one for one in (INTENSITY, MMI) if one in measures), measures[0])
    numbers = ", ".join(f"{number} {one.name}" for number, one in enumerate(event.members, 1))
    text = f"The event that gives the highest {label_of('event', measure)}: {numbers}"
    method = f"maximum-of-{len(event.members)}"
    info = LayerInfo(
        f"{event.folder}/governing", "event", "governing", "value", "class", text, method, event=event.name
    )
    yield MappedLayer(
        info, lambda at: (shaking.governing(list(map(at.motions, event.members)), measure) + 1.0, None)
    )


SITE_LAYERS = (ground_layers, basin_layers, site_class_layers, amplification_layers, survey_layers)
EVENT_LAYERS = (shaking_layers, factor_layers, liquefaction_layers, governing_layers, floor_layers)
