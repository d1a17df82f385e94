"""Map sheets: which layers get one, and each one's map, legend and notes."""

import math
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from microzone.core import crs as crs_tools
from microzone.core.colours import INK
from microzone.core.layers import GEOLOGY, ZONE, LayerInfo
from microzone.products.backdrop import Source, source_of
from microzone.products.cautions import assumed_classes, of_assumed_ground
from microzone.products.choices import (
    event_headlines,
    is_foreign,
    is_matched,
    is_secondary,
    leading_layer,
    main_events,
    main_headlines,
    settings_of,
    value_layers,
)
from microzone.products.holes import holes_on
from microzone.products.pictures import picture
from microzone.products.publication import Publication
from microzone.products.report.drawing import Svg
from microzone.products.report.map_frame import MapFrame
from microzone.products.styles import LAND, PAPERS_MM, SEA, scale_for, style_for
from microzone.store.output_folder import OutputFolder

# What the margins, title and legend take of the width and height. report.typ lays them out.
_AROUND_MM = {"portrait": (24, 88), "landscape": (88, 30)}
_MOST_LISTED = 36
_FEW_LISTED = 12
_LONG_LEGEND_MM = 18


def _has_a_pattern(output: OutputFolder, layer: LayerInfo) -> bool:
    statistics = layer.statistics or {}
    style = style_for(output, layer)
    if layer.quantity == "pl":  # the sheet of its classes shows all but its finer steps
        return style != scale_for(output, layer)
    if layer.kind.without_value and layer.kind.steps:  # that nothing liquefies is worth a sheet
        return bool(statistics.get("cells"))
    if style.kind != "ramp" and len(style.listed) < 2:
        return False
    if layer.kind.form == "class" or (layer.kind.steps and layer.role == "value"):
        return statistics.get("std", 0) > 0
    is_ratio = layer.role == "value" and layer.kind.form != "chance"
    return statistics.get("std", 0) > (0.02 * statistics.get("mean", 0) if is_ratio else 0.01)


def _usual_sheets(output: OutputFolder) -> list[LayerInfo]:
    layers = value_layers(output)
    headlines = event_headlines(output)
    period_s = min(
        (layer.period_s for layer in layers if layer.period_s),
        key=lambda period_s: abs(math.log(period_s)),
        default=None,
    )
    with_sigma = [*headlines, *(layer for layer in layers if layer.kind.sigma_sheet)]
    chosen = []
    for layer in [output.layers[GEOLOGY], *layers]:
        is_unused_mmi = layer.quantity == "mmi" and is_secondary(output, layer)
        if layer.kind.sheet != "never" and layer.period_s in (None, period_s) and not is_unused_mmi:
            chosen.append(layer)
            if layer in with_sigma and (sigma := output.layers.get(f"{layer.name}_sigma")):
                chosen.append(sigma)
    return chosen


def _is_needed(output: OutputFolder, layer: LayerInfo) -> bool:
    """Tell whether the reader of a report needs this sheet, of the usual ones."""
    if is_foreign(output, layer):
        return False
    is_in_report = layer.role == "value" and layer.kind.sheet == "in report"
    if layer.event is None:
        return is_in_report and not (layer.group == "amplification" and output.run.events)
    if layer.event not in main_events(output):
        return False
    headlines = main_headlines(output)
    if layer.role == "sigma":
        return layer.name == f"{headlines[0].name}_sigma"
    if layer.period_s:
        return output.run.event(layer.event).bedrock is not None
    return layer in headlines or is_in_report


def pictured_layers(output: OutputFolder, shown: list[LayerInfo]) -> list[LayerInfo]:
    """Return the layers in sheets/: those of the report and, unless the author chose, all the usual ones."""
    if settings_of(output).sheets is not None:
        return shown
    return shown + [one for one in _usual_sheets(output) if one not in shown]


def sheet_layers(output: OutputFolder) -> list[LayerInfo]:
    """Return the author's choice; else the microzones, each event's main measures, and then the ground."""
    if (patterns := settings_of(output).sheets) is not None:
        names = (name for pattern in patterns for name in output.layers if is_matched(pattern, name))
        return [output.layers[name] for name in dict.fromkeys(names)]
    layers = value_layers(output)
    headlines = event_headlines(output)
    leading = leading_layer(output)
    chosen = [layer for layer in _usual_sheets(output) if _is_needed(output, layer) or layer == leading]
    events = [layer.event for layer in headlines]

    def rank(layer: LayerInfo) -> tuple[int, bool]:
        is_headline = any(layer.name.removesuffix("_sigma") == one.name for one in headlines)
        if layer.name == ZONE:
            return -1, False
        return events.index(layer.event) if layer.event else len(events), not is_headline

    always = [*headlines, leading, *(layer for layer in layers if layer.kind.topic == "damage")]
    return sorted(
        (layer for layer in chosen if layer in always or _has_a_pattern(output, layer)),
        key=rank,
    )


class Sheets:
    """Holds what all of an output's sheets share. Their files go into `folder`."""

    def __init__(self, publication: Publication, folder: Path) -> None:
        self._publication = publication
        self._folder = folder
        output = publication.output
        view = publication.view
        short_mm, long_mm = PAPERS_MM[settings_of(output).paper]
        pages = {"portrait": (short_mm, long_mm), "landscape": (long_mm, short_mm)}
        room = {name: np.subtract(page, _AROUND_MM[name]) for name, page in pages.items()}
        is_wide = view.columns > view.rows
        orientation = "landscape" if is_wide else "portrait"
        self.page_mm = pages[orientation]
        width_mm, height_mm = room[orientation].tolist()
        self._frame = cache(
            lambda less_mm: MapFrame(publication, folder, width_mm, height_mm - (0 if is_wide else less_mm))
        )
        self._pictures: dict[str, str] = {}
        self._symbols: dict[object, str] = {}

    @cached_property
    def _sources(self) -> dict[str | None, Source | None]:
        output = self._publication.output
        return {event.name: source_of(event, output.grid) for event in output.run.events}

    def _picture(self, layer: LayerInfo) -> str:
        if layer.name not in self._pictures:
            output = self._publication.output
            name = f"layer-{len(self._pictures)}.png"
            numbers, palette = picture(output, layer, style_for(output, layer), self._publication.view)
            if len(palette) > 256:
                image = Image.fromarray(palette[numbers])
            else:
                image = Image.fromarray(numbers.astype(np.uint8))
                image.putpalette(palette.tobytes(), "RGBA")
            image.save(self._folder / name, compress_level=1)
            self._pictures[layer.name] = name
        return self._pictures[layer.name]

    def _symbol(self, shape: str, colour: str, text: str) -> dict[str, str]:
        if (shape, colour) not in self._symbols:
            svg = Svg(6, 3.4)
            box = np.array([[0.4, 0.5], [5.6, 0.5], [5.6, 3], [0.4, 3]])
            if shape == "line":
                svg.path([np.array([[0, 1.7], [6, 1.7]])], stroke=colour, stroke_width=0.35)
            elif shape == "fault":
                svg.path([box], close=True, stroke=colour, stroke_width=0.3, stroke_dasharray="1 0.6")
                svg.path([box[:2]], stroke=colour, stroke_width=0.8)
            else:
                edge = INK if colour == "white" or shape == "circle" else "white"
                svg.markers(np.array([[3, 1.8]]), shape, 1.7 if shape == "star" else 0.9, colour, edge)
            self._symbols[shape, colour] = svg.save(self._folder)["file"]
        return {"file": self._symbols[shape, colour], "text": text}

    def _key(self, layer: LayerInfo) -> list[dict[str, str]]:
        """Return what is drawn besides the layer."""
        words = self._publication.words
        backdrop = self._publication.backdrop
        kind, measured = self._publication.measured_at(layer)
        source = self._sources.get(layer.event)
        key = []
        if source:
            key.append(self._symbol("star", "white", words("epicentre")))
            key += [] if source.outline.is_empty else [self._symbol("fault", INK, words("fault"))]
        if len(measured):
            key.append(self._symbol("circle" if kind == "stations" else "triangle", "white", words(kind)))
        if len(self._publication.faulty_at(layer)):
            key.append(self._symbol("triangle", INK, words("left_out")))
        if holes := holes_on(self._publication.output, layer):
            for step in np.unique(holes.steps)[::-1]:
                label = words("hole", span=holes.style.labels[step])
                key.append(self._symbol("circle", holes.style.colours[step], label))
        for own in backdrop.landmarks:
            key.append(self._symbol("line" if own.dimensions else own.marker, own.colour, own.title))
        if len(backdrop.water):
            key.append({"colour": SEA, "text": words("water")})
        return [*key, {"colour": LAND, "text": words("report.not_mapped")}]

    def _legend(self, layer: LayerInfo) -> dict[str, Any]:
        words = self._publication.words
        style = style_for(self._publication.output, layer)
        entries = [
            {"colour": style.colours[at], "text": style.labels[at]} for at in style.listed[:_MOST_LISTED]
        ]
        if style.gap:
            entries.append({"colour": style.gap[0], "text": style.gap[1]})
        rest = len(style.listed) - _MOST_LISTED
        ticks = zip(map(style.position_of, style.marks), style.labels, strict=True)
        return {
            "title": words.with_unit(words.name(layer), layer),
            "ramp": {"colours": style.colours, "ticks": list(ticks)} if style.kind == "ramp" else None,
            "entries": entries,
            "note": words("report.more_classes", count=rest) if rest > 0 else words.extremes(layer),
            "finer": words("caption.finer") if style.is_finer else "",
            "key": self._key(layer),
        }

    @cached_property
    def _cautions(self) -> dict[str, list[LayerInfo]]:
        output = self._publication.output
        layers = [layer for layer in value_layers(output) if not is_foreign(output, layer)]
        layers += sheet_layers(output)
        words = self._publication.words
        on_assumed = [layer for layer in layers if assumed_classes(output, layer)]
        found = dict.fromkeys(of_assumed_ground(output, words, on_assumed), on_assumed)
        for layer in layers:
            said = of_assumed_ground(output, words, [layer])
            for caution in self._publication.captions.cautions(layer):
                if caution not in said:
                    found.setdefault(caution, []).append(layer)
        return found

    def cautions(self) -> list[str]:
        """Return the cautions of all the maps, each once. One that is about a few maps names them."""
        words = self._publication.words
        lines = []
        for caution, layers in self._cautions.items():
            if all(layer.kind.topic == "liquefaction" for layer in layers):
                lines.append(f"{words('layer.pl')} — {caution}")
            elif all(layer.event for layer in layers):
                lines.append(f"{words.joined(list(dict.fromkeys(map(words.group, layers))))} — {caution}")
            else:
                lines.append(caution)
        return lines

    def _reference_to(self, layer: LayerInfo) -> str:
        """Return what a sheet within the report says in place of its cautions."""
        words = self._publication.words
        numbers = [number for number, layers in enumerate(self._cautions.values(), 1) if layer in layers]
        if not numbers:
            return ""
        return words(
            "report.see_cautions", page="{page}", numbers=words("mark.comma").join(map(str, numbers))
        )

    def sheet(self, layer: LayerInfo, frame: MapFrame | None = None) -> dict[str, Any]:
        publication = self._publication
        grid = self._publication.output.grid
        legend = self._legend(layer)
        cautions = publication.captions.cautions(layer)
        is_crowded = len(legend["entries"]) > _FEW_LISTED or len(cautions) > 1
        frame = frame or self._frame(_LONG_LEGEND_MM * is_crowded)
        small_print = [
            publication.words("note.short"),
            settings_of(publication.output).credits,
            publication.backdrop.credits(publication.words),
            f"{grid.cell_size_m:g} m · {crs_tools.crs_name(self._publication.view.crs)}",
        ]
        return {
            "title": publication.words.title(layer),
            "caption": publication.captions.explanation(layer),
            "cautions": cautions,
            "see": self._reference_to(layer),
            "map": frame.draw(layer, self._picture(layer), self._sources.get(layer.event)),
            "legend": legend,
            "small_print": " ".join(filter(None, small_print)),
        }
