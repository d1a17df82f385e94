"""The report's chapter on the microzones: their map, their ground, and each event's spectra."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.language import percent
from microzone.core.layers import FA_BANDS_S, ZONE, LayerInfo
from microzone.products.choices import count_layers, event_headlines, value_layers
from microzone.products.publication import Publication
from microzone.products.report import charts
from microzone.products.report.blocks import Block, heading, number, table, text
from microzone.products.summary import Summaries
from microzone.products.words import in_tenths
from microzone.products.zone_values import ZoneSpectra, geology_of, spectra_of

_SHOWN_PERIODS_S = (0.2, 0.5, 1.0)
_BESIDE_MAP_MM = 62, 52
_EVENT_CHART_MM = 86, 44
_BESIDE_TABLE_MM = 62, 42


def _nearest_periods(layers: list[LayerInfo]) -> list[LayerInfo]:
    spectrum = [layer for layer in layers if layer.period_s]
    if len(spectrum) <= len(_SHOWN_PERIODS_S):
        return spectrum
    names = {
        min(spectrum, key=lambda one: abs(math.log((one.period_s or 1) / at_s))).name
        for at_s in _SHOWN_PERIODS_S
    }
    return [layer for layer in spectrum if layer.name in names]


class _Chapter:
    def __init__(self, publication: Publication, zones: Summaries, folder: Path) -> None:
        self._publication = publication
        self._zones = zones
        self._folder = folder
        self._output = publication.output
        self._words = publication.words
        self._layer = publication.output.layers[ZONE]
        self._colours = [step.colour for step in self._layer.kind.steps]
        self._factors = [one for one in value_layers(self._output) if one.group == "amplification"]

    def _header(self, layer: LayerInfo) -> str:
        if band_s := FA_BANDS_S.get(layer.quantity):
            return "FA {:g}–{:g} s".format(*band_s)
        name = self._words.symbol(layer.name.rpartition("/")[2])
        if layer.unit == "ratio":
            return name
        return self._words.with_unit(name, layer)

    def _ranges(self, layers: list[LayerInfo]) -> dict[str, list[str]]:
        return {
            self._header(layer): [
                "{} ({}–{})".format(*(self._padded(layer, value) for value in row))
                for row in self._zones.of[layer.name].with_range.T
            ]
            for layer in layers
        }

    def _means(self, layers: list[LayerInfo]) -> dict[str, list[str]]:
        return {
            self._header(layer): [
                self._padded(layer, value) for value in self._zones.of[layer.name].with_range[0]
            ]
            for layer in layers
        }

    def _padded(self, layer: LayerInfo, value: float) -> str:
        """Pad the number to two digits, so that a column reads evenly."""
        shown = value * self._words.factor(layer)
        if shown < 9.95:
            return f"{shown:#.2g}"
        return self._words.number(shown, 2)

    def _table(
        self, names: list[str], columns: dict[str, list[str]], notes: list[str] | None = None
    ) -> Block:
        rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
        return table([self._words("report.zone"), *columns], rows, self._colours, notes or ()) | {
            "fitted": True
        }

    @property
    def _numbers(self) -> list[str]:
        return [step.name for step in self._layer.kind.steps]

    def _kept(self) -> str:
        words = self._words
        record = self._output.run.microzones
        assert record is not None
        if self._factors:
            key = "report.zones_kept"
        else:
            key = "report.zones_kept_ground"
        measures = words.joined([words.symbol(name.rpartition("/")[2]) for name in record.by])
        return words(key, share=percent(record.kept_share), measures=measures)

    def overview(self, sheet: dict[str, Any]) -> Block:
        words = self._words
        spectrum = [one for one in self._factors if one.period_s]
        chart = None
        if len(spectrum) > 1:
            rows = np.array([self._zones.of[one.name].with_range[0] for one in spectrum]).T
            titles = words("report.period_axis"), words("unit.ratio")
            periods_s = np.array([one.period_s for one in spectrum])
            chart = charts.curves(
                self._folder,
                words("report.zone_factors"),
                titles,
                periods_s,
                rows,
                self._colours,
                _BESIDE_MAP_MM,
                rows.max(),
            )
        caption = words.sentences([sheet["caption"], self._kept()])
        return {
            "kind": "overview",
            "map": sheet["map"],
            "caption": caption,
            "cautions": sheet["cautions"],
            "chart": chart,
        }

    def ground(self) -> Iterator[Block]:
        output = self._output
        words = self._words
        zones = self._zones
        areas_km2 = zones.mapped * output.grid.cell_size_m**2 / 1e6
        columns = {
            words("report.area"): [
                f"{number(words, area)} ({percent(area / areas_km2.sum())})" for area in areas_km2
            ]
        }
        columns |= {
            words.kind(one): list(map(words.whole, zones.of[one.name].total)) for one in count_layers(output)
        }
        columns |= self._ranges(
            [output.layers[name] for name in ("site/t1", "site/vs30") if name in output.layers]
        )
        names = [words.step(self._layer, step) for step in self._layer.kind.steps]
        yield self._table(names, columns, geology_of(self._publication))
        peaks = [one for one in self._factors if one.quantity in ("pga", "pgv")]
        if shown := peaks + _nearest_periods(self._factors):
            references = [
                f"{one.reference_vs30_mps:.0f} m/s" if one.reference_vs30_mps else "–" for one in shown
            ]
            block = self._table(self._numbers, self._ranges(shown)) | {"title": words("report.zone_factors")}
            yield block | {"rows": [*block["rows"], [words("report.reference"), *references]]}
        yield text(words("report.zones_note")) | {"kind": "note"}

    def _charts(self, spectra: ZoneSpectra) -> list[dict[str, Any]]:
        words = self._words
        layer = spectra.layers[-1]
        lines = {"report.zone_spectra": (spectra.periods_s, spectra.sa_gal * words.factor(layer))}
        if spectra.shapes:
            corners_s = [
                at_s
                for shape in spectra.shapes
                for at_s in (shape.tb_s, shape.tc_s)
                if at_s < spectra.periods_s[-1]
            ]
            fine_s = np.unique([*np.linspace(0, spectra.periods_s[-1], 90), *corners_s])
            lines["report.zone_shapes"] = (
                fine_s,
                np.array([one.sa_gal(fine_s) for one in spectra.shapes]) * words.factor(layer),
            )
        titles = words("report.period_axis"), words.with_unit("Sa", layer)
        top = max(rows.max() for _, rows in lines.values())
        size_mm = _EVENT_CHART_MM if spectra.shapes else _BESIDE_TABLE_MM
        return [
            charts.curves(self._folder, words(key), titles, periods_s, rows, self._colours, size_mm, top)
            for key, (periods_s, rows) in lines.items()
        ]

    def of_event(self, headline: LayerInfo) -> Block:
        assert headline.event
        words = self._words
        zones = self._zones
        spectra = spectra_of(self._publication, headline.event)
        columns: dict[str, list[str]] = {}
        if headline.kind.steps:
            means = zones.of[headline.name].mean
            steps = headline.kind.steps
            columns[words.symbol(headline.quantity)] = [
                f"{words.step(headline, steps[np.digitize(mean, headline.kind.limits)])} ({in_tenths(mean)})"
                for mean in means
            ]
        factors = [
            one for one in value_layers(self._output) if one.event == headline.event and one.method == "fa"
        ]
        shown = [one for one in spectra.layers if not one.period_s] + (
            [] if spectra.shapes else _nearest_periods(spectra.layers)
        )
        columns |= self._means(shown)
        has_source = not self._output.run.event(headline.event).bedrock
        notes = [
            words("report.zone_shaking" if has_source else "report.zone_hazard"),
            words("report.shape_note" if spectra.shapes else "report.no_shape"),
        ]
        if spectra.shapes:
            sa = spectra.layers[-1]
            columns[words.with_unit(words("report.plateau"), sa)] = [
                self._padded(sa, one.plateau_gal) for one in spectra.shapes
            ]
            for name, key in (("TB [s]", "tb_s"), ("TC [s]", "tc_s"), ("TD [s]", "td_s")):
                columns[name] = [f"{getattr(shape, key):.2f}" for shape in spectra.shapes]
        if factors:
            columns |= self._means(factors)
            notes.append(self._publication.captions.level_of_motion(factors[0]))
        return {
            "kind": "zone_event",
            "title": words.event(headline.event),
            "charts": self._charts(spectra) if spectra.periods_s.any() else [],
            "table": self._table(self._numbers, columns),
            "note": words.sentences(notes),
        }


def microzones(
    publication: Publication, zones: Summaries, sheet: dict[str, Any], folder: Path
) -> Iterator[Block]:
    chapter = _Chapter(publication, zones, folder)
    yield heading(publication.words("report.zones"))
    yield chapter.overview(sheet)
    yield from chapter.ground()
    yield from map(chapter.of_event, event_headlines(publication.output))
