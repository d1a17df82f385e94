"""The report's chapter on the microzones: their map, their ground, and each event's spectra."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.language import percent
from microzone.core.layers import FA_BANDS_S, ZONE, LayerInfo
from microzone.products.choices import (
    count_layers,
    is_foreign,
    main_headlines,
    mapped_cells,
    nearest_periods,
    settings_of,
    sibling,
    value_layers,
)
from microzone.products.findings import liquefying_cells
from microzone.products.publication import Publication
from microzone.products.report import charts
from microzone.products.report.blocks import Block, heading, number, table, text
from microzone.products.summary import Summaries
from microzone.products.words import in_tenths
from microzone.products.zone_values import EXCESS_MARGIN, ZoneSpectra, geology_of
from microzone.shaking.event import OUTCROP_VS30_MPS
from microzone.site.design_spectrum import DesignShape
from microzone.store.output_folder import OutputFolder
from microzone.store.run import EventRecord
from microzone.study.ground_spectra import STRONGER_SHARE

_TABLED_PERIODS_S = (0.3, 1.0)
_NEARLY_ALL = 0.99
_BESIDE_MAP_MM = 62, 52
_EVENT_CHART_MM = 86, 44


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
        self._said: set[str] = set()

    @property
    def _factors_title(self) -> str:
        are_supplied = any(one.method == "class-factors" for one in self._factors)
        return self._words("report.supplied_factors" if are_supplied else "report.zone_factors")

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

    def _table(self, columns: dict[str, list[str]], notes: list[str] | None = None) -> Block:
        names = self._words.zone_labels()
        rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
        return table([self._words("report.zone"), *columns], rows, self._colours, notes or ()) | {
            "fitted": True
        }

    def _kept(self) -> str:
        words = self._words
        record = self._output.run.microzones
        assert record is not None
        if len(record.zones) == 1:
            return ""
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
                self._factors_title,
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
            "see": sheet["see"],
            "chart": chart,
        }

    def ground(self) -> Iterator[Block]:
        output = self._output
        words = self._words
        zones = self._zones
        cell_km2 = output.grid.cell_size_m**2 / 1e6
        columns = {
            words("report.area"): [
                f"{number(words, cells * cell_km2)} ({percent(cells / mapped_cells(output))})"
                for cells in zones.mapped
            ]
        }
        columns |= {
            words.kind(one): list(map(words.whole, zones.of[one.name].total)) for one in count_layers(output)
        }
        columns |= self._ranges(
            [output.layers[name] for name in ("site/t1", "site/vs30") if name in output.layers]
        )
        geology = geology_of(self._publication.by_class, words)
        notes = ["" if own == f"{name} 100%" else own for own, name in zip(geology, zones.names, strict=True)]
        yield self._table(columns, notes)
        peaks = [one for one in self._factors if one.quantity in ("pga", "pgv")]
        if shown := peaks + nearest_periods(self._factors):
            references = [
                f"{one.reference_vs30_mps:.0f} m/s" if one.reference_vs30_mps else "–" for one in shown
            ]
            block = self._table(self._ranges(shown)) | {"title": self._factors_title}
            yield block | {"rows": [*block["rows"], [words("report.reference"), *references]]}
        yield text(words("report.zones_note")) | {"kind": "note"}

    def _shapes(self, event: EventRecord, spectra: ZoneSpectra) -> list[DesignShape]:
        if _is_for_design(self._output, event):
            return spectra.shapes
        return []

    def _charts(self, spectra: ZoneSpectra, shapes: list[DesignShape]) -> list[dict[str, Any]]:
        words = self._words
        periods_s = spectra.periods_s
        lines = {"report.zone_spectra": (periods_s, spectra.surface_gal * self._words.per_gal)}
        if shapes:
            corners_s = [
                at_s for shape in shapes for at_s in (shape.tb_s, shape.tc_s) if at_s < periods_s[-1]
            ]
            fine_s = np.unique([*np.linspace(0, periods_s[-1], 90), *corners_s])
            lines["report.zone_shapes"] = (
                fine_s,
                np.array([one.sa_gal(fine_s) for one in shapes]) * self._words.per_gal,
            )
        titles = words("report.period_axis"), f"Sa [{self._words.acceleration_unit}]"
        rock = periods_s, spectra.rock_gal * self._words.per_gal
        top = max(rows.max() for _, rows in (rock, *lines.values()))
        return [
            charts.curves(
                self._folder, words(key), titles, at_s, rows, self._colours, _EVENT_CHART_MM, top, rock
            )
            for key, (at_s, rows) in lines.items()
        ]

    def _of_spectra(self, spectra: ZoneSpectra, shapes: list[DesignShape]) -> dict[str, list[str]]:
        words = self._words
        shown_s = (0,) if shapes else (0, *_TABLED_PERIODS_S)
        shown_gal = spectra.basis_gal if shapes else spectra.surface_gal
        columns_gal = {
            words.symbol(f"sa_{period_s}" if period_s else "pga"): shown_gal[:, position].tolist()
            for position, period_s in enumerate(spectra.periods_s.tolist())
            if period_s in shown_s
        }
        if shapes:
            columns_gal[words("report.plateau")] = [shape.plateau_gal for shape in shapes]
        columns = {
            f"{name} [{self._words.acceleration_unit}]": list(map(self._acceleration, values))
            for name, values in columns_gal.items()
        }
        if shapes:
            for name, key in (("TB [s]", "tb_s"), ("TC [s]", "tc_s"), ("TD [s]", "td_s")):
                columns[name] = [self._corner(getattr(shape, key), spectra) for shape in shapes]
        if shapes and spectra.excess:
            columns[words("report.exceeded")] = [
                f"{percent(share)} ({ratio:.2f})" if share else percent(0)
                for share, ratio in zip(*spectra.excess, strict=True)
            ]
        return columns

    def _corner(self, period_s: float, spectra: ZoneSpectra) -> str:
        if math.isinf(period_s):
            return self._words("report.corner_over", period=spectra.periods_s[-1])
        return f"{period_s:.2f}"

    def _acceleration(self, value_gal: float) -> str:
        if self._words.acceleration_unit == "g":
            return f"{value_gal * self._words.per_gal:.3f}"
        return self._words.number(value_gal)

    def _liquefying(self, over_5: LayerInfo) -> list[str]:
        """Each zone's painted and expected share, of its assessed ground.

        A star marks a zone that is not all assessed.
        """
        summary = self._zones.of[over_5.name]
        shares = liquefying_cells(self._publication, self._zones, over_5)
        cells = []
        for share, assessed, mapped in zip(shares, summary.valued, self._zones.mapped, strict=True):
            if not assessed:
                cells.append(self._words("step.not-assessed"))
            elif assessed < mapped / 2:  # the share of so small a part would pass for the zone's
                cells.append(self._words("report.mostly_not_assessed", share=percent(1 - assessed / mapped)))
            else:
                cells.append(share + "*" * bool(assessed < _NEARLY_ALL * mapped))
        return cells

    def _of_maps(self, headline: LayerInfo) -> dict[str, list[str]]:
        words = self._words
        columns = {}
        if steps := headline.kind.steps:
            columns[words.symbol(headline.quantity)] = [
                f"{words.step(headline, steps[np.digitize(mean, headline.kind.limits)])} ({in_tenths(mean)})"
                for mean in self._zones.of[headline.name].mean
            ]
        if over_5 := sibling(self._output, headline, "pl_over_5"):
            columns[words("report.pl_shares")] = self._liquefying(over_5)
        return columns

    def _notes(self, event: EventRecord, spectra: ZoneSpectra) -> Iterator[str]:
        words = self._words
        if members := event.maximum_of:
            grounds_mps = sorted({_rock_mps(self._output.run.event(name)) for name in members})
        else:
            grounds_mps = [_rock_mps(event)]
        yield words("report.common_rock", vs30="–".join(f"{mps:g}" for mps in grounds_mps))
        yield words("report.which_rock", share=percent(STRONGER_SHARE))
        if spectra.is_extended.any():
            known_s = spectra.periods_s[~spectra.is_extended & (spectra.periods_s > 0)]
            yield words("report.factors_extended", low=known_s[0], high=known_s[-1])
        if spectra.complete_until_s < spectra.periods_s[-1]:
            yield words("report.members_end", period=spectra.complete_until_s)
        design = self._output.run.design_rule
        if not _is_for_design(self._output, event) or design == "none":
            return
        if not spectra.shapes:
            yield words("report.no_shape")
            return
        if percentile := self._output.run.design_percentile:
            yield words("report.basis_percentile", percentile=percentile)
        else:
            yield words("report.basis_mean")
        if design == "italy-2018":
            yield words("report.italian_note")
        else:
            yield words("report.envelope", low=spectra.periods_s[1], high=spectra.periods_s[-1])
        yield words("report.no_margin")
        if spectra.excess:
            yield words("report.exceeded_note", margin=percent(EXCESS_MARGIN))

    def of_event(self, headline: LayerInfo) -> Iterator[Block]:
        words = self._words
        event = self._output.run.event(headline.event)
        columns = self._of_maps(headline)
        notes = [words("report.as_mapped")] if columns else []
        if any(cell.endswith("*") for cells in columns.values() for cell in cells):
            notes.append(words("report.partly_assessed"))
        drawn = []
        if spectra := shown_spectra(self._publication).get(event.name):
            shapes = self._shapes(event, spectra)
            columns |= self._of_spectra(spectra, shapes)
            notes = [*self._notes(event, spectra), *notes]
            drawn = self._charts(spectra, shapes) if spectra.periods_s.any() else []
        factors = [
            one
            for one in value_layers(self._output)
            if one.event == event.name and one.method == "fa" and not is_foreign(self._output, one)
        ]
        if factors:
            columns |= self._means(factors)
            notes.append(self._publication.captions.level_of_motion(factors[0]))
        notes = [note for note in notes if note not in self._said]
        self._said.update(notes)
        if not columns:
            return
        yield {
            "kind": "zone_event",
            "title": words.event(event.name),
            "charts": drawn,
            "table": self._table(columns),
            "note": words.sentences(notes),
        }


def _rock_mps(event: EventRecord) -> float:
    if event.bedrock:
        return event.bedrock.vs30_mps
    return OUTCROP_VS30_MPS


def _is_for_design(output: OutputFolder, event: EventRecord) -> bool:
    """A scenario has no stated chance, so nothing should be designed to it unless the author says so."""
    return bool(event.return_period_years) or settings_of(output).design_shapes == "all"


def shown_spectra(publication: Publication) -> dict[str, ZoneSpectra]:
    """Return the spectra that the report shows. Those of a past earthquake serve no design."""
    run = publication.output.run
    is_asked = (
        run.settings["amplification"].get("spectra") or settings_of(publication.output).design_shapes == "all"
    )

    def is_past(event: EventRecord) -> bool:
        return all(run.event(name).observations for name in event.maximum_of or [event.name])

    return {
        name: spectra
        for name, spectra in publication.zone_spectra.items()
        if is_asked or not is_past(run.event(name))
    }


def microzones(
    publication: Publication, zones: Summaries, sheet: dict[str, Any], folder: Path
) -> Iterator[Block]:
    chapter = _Chapter(publication, zones, folder)
    yield heading(publication.words("report.zones"))
    yield chapter.overview(sheet)
    yield from chapter.ground()
    for headline in main_headlines(publication.output):
        yield from chapter.of_event(headline)
