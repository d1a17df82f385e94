"""Which of an output's layers the products show, and which of them first."""

import difflib
import math
from collections.abc import Callable
from fnmatch import fnmatchcase

from microzone.core.layers import (
    GEOLOGY,
    OWN_ZONES,
    ZONE,
    LayerInfo,
)
from microzone.core.regions import is_in_italy, region_of
from microzone.errors import InputError, listing
from microzone.project import PublishSettings
from microzone.store.output_folder import OutputFolder
from microzone.store.run import EventRecord

_SHOWN_PERIODS_S = (0.2, 0.5, 1.0)
_VISIBLE = 0.1  # in ln, or in intensity


def value_layers(output: OutputFolder) -> list[LayerInfo]:
    return [layer for layer in output.layers.values() if layer.role == "value" and layer.name != GEOLOGY]


def count_layers(output: OutputFolder) -> list[LayerInfo]:
    return [layer for layer in output.layers.values() if layer.kind.form == "count"]


def sibling(output: OutputFolder, layer: LayerInfo, stem: str) -> LayerInfo | None:
    """Return another layer in the same folder."""
    return output.layers.get(f"{layer.name.rpartition('/')[0]}/{stem}")


def is_secondary(output: OutputFolder, layer: LayerInfo) -> bool:
    """JMA intensity leads in Japan, and MMI elsewhere, wherever the event has both."""
    if region_of(output.grid) == "japan":
        other = "mmi"
        lead = "intensity"
    else:
        other = "intensity"
        lead = "mmi"
    return layer.quantity == other and sibling(output, layer, lead) is not None


def district_layers(output: OutputFolder) -> list[LayerInfo]:
    """Return the layers that are summed by area."""
    layers = [layer for layer in value_layers(output) if layer.kind.in_districts]
    return sorted(layers, key=lambda layer: layer.kind.district_place)


def is_composite(event: EventRecord) -> bool:
    """Tell whether each place has an earthquake of its own, so that the map is of no one earthquake."""
    return bool(event.beneath or event.maximum_of)


def is_foreign(output: OutputFolder, layer: LayerInfo) -> bool:
    """Tell whether a layer is a measure of another country's practice."""
    if layer.kind.practice == "italy":
        return not is_in_italy(output.grid) and output.run.design_rule != "italy-2018"
    if layer.kind.practice == "japan":
        return region_of(output.grid) != "japan"
    return is_secondary(output, layer)


def main_events(output: OutputFolder) -> list[str]:
    """Name the events that the report shows in full: a maximum stands for its members."""
    members = {name for event in output.run.events for name in event.maximum_of}
    return [
        event.name for event in output.run.events if event.name not in members or event.return_period_years
    ]


def main_headlines(output: OutputFolder) -> list[LayerInfo]:
    main = main_events(output)
    return [layer for layer in event_headlines(output) if layer.event in main]


def _is_maximum(output: OutputFolder, layer: LayerInfo) -> bool:
    return any(event.maximum_of for event in output.run.events if event.name == layer.event)


def event_headlines(output: OutputFolder) -> list[LayerInfo]:
    """Return each event's main layer: its intensity, where it has one. A maximum of events comes first."""
    by_event: dict[str, list[LayerInfo]] = {}
    for layer in value_layers(output):
        if layer.event and not is_secondary(output, layer):
            by_event.setdefault(layer.event, []).append(layer)
    headlines = [max(own, key=lambda layer: layer.kind.headline) for own in by_event.values()]
    return sorted(headlines, key=lambda layer: not _is_maximum(output, layer))


def _contrast(layer: LayerInfo) -> int:
    """Return 2 if a tenth of the map differs visibly from the rest, 1 if a fiftieth does, else 0."""
    statistics = layer.statistics or {}
    if layer.kind.is_ln and layer.kind.form == "amount":
        scale: Callable[[float], float] = math.log
    else:
        scale = float
    return sum(
        scale(statistics[high]) - scale(statistics[low]) >= _VISIBLE
        for low, high in (("p02", "p98"), ("p10", "p90"))
        if low in statistics
    )


def is_matched(pattern: str, name: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


def leading_layer(output: OutputFolder) -> LayerInfo:
    """Return the author's first sheet, or else a maximum of events.

    Without either, return the most important of the clearest maps.
    """
    for pattern in settings_of(output).sheets or ():
        if found := [layer for layer in output.layers.values() if is_matched(pattern, layer.name)]:
            return found[0]
    if (headlines := event_headlines(output)) and _is_maximum(output, headlines[0]):
        return headlines[0]
    zones = output.layers.get(ZONE)
    if zones and zones.method in OWN_ZONES and not any(one.kind.steps for one in headlines):
        return zones
    able = [
        layer for layer in value_layers(output) if layer.kind.headline and not is_secondary(output, layer)
    ]
    return max(
        able, key=lambda layer: (_contrast(layer), layer.kind.headline), default=output.layers[GEOLOGY]
    )


def check_sheets(settings: PublishSettings, names: list[str]) -> None:
    for pattern in settings.sheets or ():
        if not any(is_matched(pattern, name) for name in names):
            near = difflib.get_close_matches(pattern, names, n=1)
            if near:
                hint = f"Did you mean {near[0]!r}?"
            else:
                hint = f"The layers are {listing(names, 30)}."
            raise InputError(f"[publish] sheets: {pattern!r} is no layer of this project. {hint}")


def mapped_cells(output: OutputFolder) -> int:
    return sum(row.cells for row in output.run.classes)


def settings_of(output: OutputFolder) -> PublishSettings:
    return PublishSettings(**output.run.settings["publish"])


def nearest_periods(layers: list[LayerInfo]) -> list[LayerInfo]:
    """Return the few layers of Sa that a table has room for."""
    spectrum = [layer for layer in layers if layer.period_s]
    if len(spectrum) <= len(_SHOWN_PERIODS_S):
        return spectrum
    names = {
        min(spectrum, key=lambda one: abs(math.log((one.period_s or 1) / at_s))).name
        for at_s in _SHOWN_PERIODS_S
    }
    return [layer for layer in spectrum if layer.name in names]
