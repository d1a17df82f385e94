"""Every layer of a project, and its values at any places. Tiles and point queries both come here."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.grid import LayerInfo
from microzone.core.measures import INTENSITY, PGV, PSI, SI, Measure
from microzone.core.stations import Places
from microzone.project import EventSettings
from microzone.shaking.event import Shaking
from microzone.shaking.intensity import SI_PER_PGV
from microzone.site.amplification import Amplifier, FromVs30, Ground
from microzone.site.model import SiteModel, mapped_measures

SITE_QUANTITIES = {
    "t1": ("Predominant period T1", "s"),
    "gp": ("Peak amplification Gp", "ratio"),
    "vs30": ("Average S-wave velocity of the top 30 m", "m/s"),
}
_TITLES = {"pga": "PGA", "pgv": "PGV", "psi": "PSI", "si": "SI", "intensity": "JMA intensity"}


def _title(measure: Measure) -> str:
    return _TITLES.get(measure.kind, f"Sa at {measure.period_s:g} s")


def _with_sigma(value: LayerInfo) -> list[LayerInfo]:
    unit = value.unit if value.quantity == "intensity" else "ln"
    text = f"Standard deviation ({unit} units) of: {value.description}"
    return [value, replace(value, name=f"{value.name}_sigma", role="sigma", unit=unit, description=text)]


def _share(name: str, title: str) -> LayerInfo:
    text = f"Share of the value that comes from stations rather than the class mean, for: {title}"
    return LayerInfo(f"site/{name}_share", "site", name, "share", "share", text, "blend")


def _of(measure: Measure) -> dict[str, Any]:
    return {"quantity": measure.kind, "role": "value", "period_s": measure.period_s or None}


@dataclass(frozen=True)
class Maps:
    site: SiteModel
    events: list[tuple[EventSettings, Shaking]] = field(default_factory=list)
    with_site_layers: bool = True

    @cached_property
    def amplifiers(self) -> list[Amplifier]:
        measures = [*mapped_measures(self.site.settings), PSI]
        return list(filter(None, map(self.site.amplifier, measures))) if self.with_site_layers else []

    def _site_layers(self) -> Iterator[LayerInfo]:
        for name, (title, unit) in SITE_QUANTITIES.items():
            if name in self.site.blends:
                text = f"{title}, class means blended with station values"
                yield from _with_sigma(LayerInfo(f"site/{name}", "site", name, "value", unit, text, "blend"))
                yield _share(name, title)
        if self.site.model == "site-terms":
            yield _share("terms", "Site terms")
        for amplifier in self.amplifiers:
            reference_mps = amplifier.reference_vs30_mps
            ground = f"Vs30 {reference_mps:.0f} m/s ground" if reference_mps else "seismic bedrock"
            over = f" over {ground}" if reference_mps or amplifier.method in ("chugoku", "f1-gmax") else ""
            yield from _with_sigma(
                LayerInfo(
                    f"amplification/{amplifier.measure.name}",
                    "amplification",
                    unit="ratio",
                    description=(
                        f"Weak-motion amplification of {_title(amplifier.measure)}{over},"
                        f" {amplifier.description}"
                    ),
                    method=amplifier.method,
                    reference_vs30_mps=reference_mps,
                    component=amplifier.component,
                    **_of(amplifier.measure),
                )
            )

    @staticmethod
    def _event_layers(settings: EventSettings, shaking: Shaking) -> Iterator[LayerInfo]:
        derived = {SI: f"{SI_PER_PGV} times PGV", INTENSITY: "from PGV by Fujimoto and Midorikawa (2005)"}
        for measure in [*shaking.measures, *(derived if PGV in shaking.measures else ())]:
            scenario = shaking.scenarios[PGV if measure in derived else measure]
            models = scenario.bedrock.models.name
            how = [derived.get(measure, f"{models} on bedrock, amplified by {scenario.amplifier.method}")]
            if shaking.residuals:
                how.append("conditioned on observations")
            if scenario.softened_by:
                how.append("with softening")
            yield from _with_sigma(
                LayerInfo(
                    f"events/{settings.folder}/{measure.name}",
                    "event",
                    unit=measure.unit,
                    description=f"{_title(measure)} at the surface in {settings.name}: {', '.join(how)}",
                    method=models,
                    event=settings.name,
                    component=None if measure == INTENSITY else shaking.component,
                    **_of(measure),
                )
            )

    @cached_property
    def layers(self) -> list[LayerInfo]:
        site = list(self._site_layers()) if self.with_site_layers else []
        return site + [layer for event in self.events for layer in self._event_layers(*event)]

    def predict(self, places: Places) -> tuple[Floats, dict[str, int]]:
        """A row for each layer, and for each Vs30 relation how many places were outside its range."""
        out = np.empty((len(self.layers), len(places)), dtype=np.float32)
        rows = {layer.name: row for layer, row in zip(self.layers, out, strict=True)}

        def put(name: str, value: Floats, variance: Floats, *, is_ln: bool = True) -> None:
            rows[name][:] = np.exp(value) if is_ln else value
            rows[f"{name}_sigma"][:] = np.sqrt(variance)

        ground = self.site.ground(places)
        for name in (*SITE_QUANTITIES, "terms"):
            if f"site/{name}" in rows:
                put(f"site/{name}", ground(name).ln_value[0], ground(name).variance[0])
            if f"site/{name}_share" in rows:
                rows[f"site/{name}_share"][:] = ground(name).station_share.max(axis=0)
        for amplifier in self.amplifiers:
            put(f"amplification/{amplifier.measure.name}", *ground.amplification(amplifier))
        for settings, shaking in self.events:
            for measure, (value, variance) in shaking.predict(places, ground).items():
                put(f"events/{settings.folder}/{measure.name}", value, variance, is_ln=measure != INTENSITY)
        return out, self._clamped(ground)

    def _clamped(self, ground: Ground) -> dict[str, int]:
        counts = {}
        for amplifier in self.amplifiers:
            if isinstance(amplifier, FromVs30):
                relation, vs30_mps = amplifier.relation, ground("vs30").value
                # The NGA site terms are flat above a corner, so stiffer ground is within their range.
                highest = (
                    max(relation.highest_mps, 1500)
                    if amplifier.method.startswith(("seyhan", "parker"))
                    else relation.highest_mps
                )
                key = f"{amplifier.method} relation ({relation.lowest_mps:.0f} to {highest:.0f} m/s)"
                if key not in counts:
                    counts[key] = int(
                        ((vs30_mps < relation.lowest_mps * 0.9999) | (vs30_mps > highest * 1.0001)).sum()
                    )
        return counts

    def left_out(self) -> list[dict[str, str]]:
        """The layers that the inputs cannot support, each with its reason."""
        columns = {"t1": "t1_s", "gp": "gp", "vs30": "vs30_mps"}
        reasons = {
            f"site/{name}": f"no station or class table gives {columns[name]}"
            for name in columns
            if name not in self.site.blends
        }
        for measure in (*mapped_measures(self.site.settings), PSI):
            if self.site.amplifier(measure) is None:
                needs = "Vs30, f1 with Gmax," if measure == PSI else "Vs30, T1 with Gp,"
                reasons[f"amplification/{measure.name}"] = f"it needs {needs} or records of it"
                for settings, _ in self.events if measure != PSI else ():
                    for lost in (measure, SI, INTENSITY) if measure == PGV else (measure,):
                        reasons[f"events/{settings.folder}/{lost.name}"] = (
                            f"it needs the amplification of {_title(measure)}"
                        )
        return [{"layer": layer, "reason": reason} for layer, reason in reasons.items()]
