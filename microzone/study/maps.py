"""Every layer of a study, and its values at any places. Tiles and point queries both come here."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from microzone.amplification import parker, seyhan_stewart
from microzone.amplification.amplifiers import FromVs30, SiteValues
from microzone.core.arrays import Floats
from microzone.core.layers import FA_BANDS_S, PL_MAPS, RESPONSE_FLOOR, LayerInfo
from microzone.core.measures import FOLLOWING_PGV, PGV, PSI, Measure
from microzone.core.scales import SITE_CLASSES
from microzone.core.stations import COLUMNS, Places
from microzone.errors import listing
from microzone.site.model import SiteModel, mapped_measures
from microzone.site.site_class import scheme_for
from microzone.study import layers
from microzone.study.events import FittedEvent

_NGA_STIFFEST_MPS = 1500  # their site terms are flat above a corner, so ground up to here is within range


class MapValues(NamedTuple):
    by_layer: Floats  # (layers, places)
    clamped: dict[
        tuple[str, str], int
    ]  # for each Vs30 relation and its range, how many places were outside its range


@dataclass(frozen=True)
class Maps:
    site: SiteModel
    events: list[FittedEvent] = field(default_factory=list)
    with_site_layers: bool = True
    origins: dict[str, str] = field(default_factory=dict)  # what each ground layer's values come from

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the maps for Dask, without the layers' functions and the tables of observations."""
        events = [event.without_files() for event in self.events]
        return Maps, (self.site, events, self.with_site_layers, self.origins)

    @cached_property
    def _mapped(self) -> list[layers.MappedLayer]:
        for_site = layers.SITE_LAYERS if self.with_site_layers else ()
        of_site = [layer for give in for_site for layer in give(self.site, self.origins)]
        return of_site + [
            layer for event in self.events for give in layers.EVENT_LAYERS for layer in give(event)
        ]

    @cached_property
    def layers(self) -> list[LayerInfo]:
        return [raster for layer in self._mapped for raster in layer.rasters]

    def predict(self, places: Places) -> MapValues:
        at = layers.AtPlaces(
            places, self.site.ground(places), {one.name for event in self.events for one in event.members}
        )
        values = np.empty((len(self.layers), len(places)), dtype=np.float32)
        rows = iter(values)
        for info, estimate in self._mapped:
            mean, variance = estimate(at)
            if info.role == "value" and info.kind.is_ln:
                next(rows)[:] = np.exp(mean)
            else:
                next(rows)[:] = mean
            if variance is not None:
                next(rows)[:] = np.sqrt(variance)
        return MapValues(values, self._clamped(at.ground) if self.with_site_layers else {})

    def _clamped(self, ground: SiteValues) -> dict[tuple[str, str], int]:
        counts = {}
        for amplifier in layers.mapped_amplifiers(self.site):
            if isinstance(amplifier, FromVs30):
                lowest = amplifier.relation.lowest_mps
                highest = amplifier.relation.highest_mps
                if amplifier.method in (seyhan_stewart.NAME, parker.JAPAN_NAME):
                    highest = max(highest, _NGA_STIFFEST_MPS)
                key = amplifier.method, f"{lowest:.0f} to {highest:.0f} m/s"
                if key not in counts:
                    vs30_mps = ground("vs30").value
                    counts[key] = int(((vs30_mps < lowest * 0.9999) | (vs30_mps > highest * 1.0001)).sum())
        return counts

    def _unsupported_by_the_ground(self) -> dict[str, str]:
        reasons = {
            f"site/{name}": f"no station or class table gives {COLUMNS[name]}"
            for name in layers.GROUND_QUANTITIES
            if name not in self.site.blends
        }
        for measure in (*mapped_measures(self.site.settings), PSI):
            if self.site.amplifier(measure) is None:
                needs = "Vs30, f1 with Gmax," if measure == PSI else "Vs30, T1 with Gp,"
                if "t1" in self.site.blends:
                    needs = "Vs30, vs30_from_t1 = true,"
                reasons[f"amplification/{measure.name}"] = f"it needs {needs} or records of it"
        scheme = scheme_for(self.site)
        needed = SITE_CLASSES[scheme].quantity
        if needed not in self.site.blends:
            reasons["site/site_class"] = f"the {scheme} classes need {COLUMNS[needed]}"
        elif self.origins.get(needed) == "assumed":
            reasons["site/site_class"] = "the ground is only assumed"
        return reasons

    def _why_no_measure(self, event: FittedEvent, measure: Measure) -> str:
        amplified = PGV if measure in FOLLOWING_PGV else measure
        if self.site.amplifier(amplified) is None:
            return f"it needs the amplification of {layers.label_of('event', amplified)}"
        if event.members:
            return _lacking_members(event, measure.name)
        if event.settings.observations is not None:
            return "it was not observed, and to infer it needs the event's magnitude and place"
        return "its `bedrock` does not cover it"

    def _reasons_if_absent(self, event: FittedEvent) -> dict[str, str]:
        """Return the stem of each layer that the event might have, with the reason if it does not."""
        measures = (*mapped_measures(self.site.settings), *FOLLOWING_PGV)
        reasons = {measure.name: self._why_no_measure(event, measure) for measure in measures}
        if event.members:
            return reasons | _reasons_of_a_maximum(event)
        if event.with_factors:
            for name, (low_s, high_s) in FA_BANDS_S.items():
                reasons[name] = (
                    f"it needs Sa from {low_s:g} to {high_s:g} s, each period within twice the last"
                )
        if event.why_no_liquefaction:
            reasons |= dict.fromkeys(PL_MAPS, event.why_no_liquefaction)
        return reasons

    def left_out(self) -> dict[str, str]:
        """Return the layers that the inputs cannot support, each with its reason."""
        reasons = self._unsupported_by_the_ground()
        mapped = {layer.name for layer in self.layers}
        for event in self.events:
            for stem, reason in self._reasons_if_absent(event).items():
                if f"{event.folder}/{stem}" not in mapped:
                    reasons[f"{event.folder}/{stem}"] = reason
        return reasons


def _lacking_members(maximum: FittedEvent, stem: str) -> str:
    names = [repr(member.name) for member in maximum.members if stem not in member.stems]
    return f"a maximum needs it of every member, and it is lacking in {listing(names)}"


def _reasons_of_a_maximum(maximum: FittedEvent) -> dict[str, str]:
    reasons: dict[str, str] = {}
    if any(member.liquefaction or member.why_no_liquefaction for member in maximum.members):
        reasons |= dict.fromkeys(PL_MAPS, _lacking_members(maximum, "pl"))
    if any(member.with_factors for member in maximum.members):
        reasons |= dict.fromkeys(
            FA_BANDS_S, "FA holds for one event's motion on rock, and a maximum has none"
        )
    if maximum.response_floor:
        reasons[RESPONSE_FLOOR] = "each member has a floor of its own"
    return reasons
