"""The report's chapters on what was found."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.layers import LIQUEFACTION, LayerInfo
from microzone.products import findings
from microzone.products.captions import is_expected
from microzone.products.choices import (
    count_layers,
    event_headlines,
    is_composite,
    is_foreign,
    main_events,
    main_headlines,
    mapped_cells,
    nearest_periods,
    settings_of,
    sibling,
    value_layers,
)
from microzone.products.facilities import facilities_note, facility_cells, ranked_facilities
from microzone.products.publication import Publication
from microzone.products.report import charts
from microzone.products.report.blocks import Block, bullets, heading, number, table, text
from microzone.products.summary import Summaries
from microzone.products.tables import steps_of
from microzone.products.words import Words, in_tenths
from microzone.store.run import DamageRecord, DamageRow

_MOST_DISTRICTS = 120
_MOST_CHARTS = 12
_MOST_EVENT_COLUMNS = 3
_MOST_FACILITIES = 20
_MOST_DAMAGE_COLUMNS = 4


def main_findings(publication: Publication) -> Iterator[Block]:
    """Give the findings in detail, each once. The author's own findings take their place."""
    output = publication.output
    words = publication.words
    if settings_of(output).findings is not None:
        return
    yield heading(words("report.details"))
    said: set[str] = set()
    for layer in main_headlines(output):
        items = [item for item in findings.of_event(publication, layer) if item not in said]
        said.update(items)
        if items:
            yield bullets(items, words.group(layer), publication.captions.source(layer))
    if general := [*findings.of_ground(publication), *findings.of_counts(publication, with_cautions=False)]:
        yield bullets(general, words("report.ground"))


def own_sections(publication: Publication) -> Iterator[Block]:
    """Give the author's sections.

    An empty line ends a paragraph, and lines that start with a dash make a list.
    """
    for section in settings_of(publication.output).section:
        yield heading(section.title)
        for paragraph in re.split(r"\n\s*\n", section.text.strip()):
            start, *items = (" ".join(part.split()) for part in re.split(r"(?m)^\s*- ", paragraph))
            if start:
                yield text(start)
            if items:
                yield bullets(items)


def districts(publication: Publication) -> Iterator[Block]:
    """List the districts, the hardest shaken first."""
    output = publication.output
    words = publication.words
    summaries = publication.by_district
    layers = [layer for layer in main_headlines(output) if layer.kind.steps][:_MOST_EVENT_COLUMNS]
    if summaries is None or not (layers or count_layers(output)):
        return
    columns = {
        words("report.area"): [
            number(words, cells * output.grid.cell_size_m**2 / 1e6) for cells in summaries.mapped
        ]
    }
    for layer in count_layers(output):
        columns[words.kind(layer)] = list(map(words.whole, summaries.of[layer.name].total))
    for layer in layers:
        means = np.nan_to_num(summaries.of[layer.name].mean)
        steps = layer.kind.steps
        columns[words.title(layer)] = [
            f"{words.step(layer, steps[np.digitize(mean, layer.kind.limits)])} ({in_tenths(mean)})"
            for mean in means
        ]
        if over_5 := sibling(output, layer, "pl_over_5"):
            title = f"{words.group(layer)}: {words('report.pl_shares')}"
            columns[title] = findings.liquefying_cells(publication, summaries, over_5)
    if layers:
        order = np.argsort(-np.nan_to_num(summaries.of[layers[0].name].mean), kind="stable")
    else:
        order = np.arange(len(summaries.names))
    rows = [
        [summaries.names[row], *(cells[row] for cells in columns.values())]
        for row in order
        if summaries.mapped[row]
    ]
    yield heading(words("report.by_district"))
    yield text(words("report.by_district_note"))
    yield table([words("districts"), *columns], rows[:_MOST_DISTRICTS])
    if len(rows) > _MOST_DISTRICTS:
        yield text(words("report.more_rows", count=len(rows) - _MOST_DISTRICTS))


def exposure(publication: Publication) -> Iterator[Block]:
    output = publication.output
    words = publication.words
    shown = [
        *main_headlines(output),
        *(
            layer
            for layer in value_layers(output)
            if layer.quantity == LIQUEFACTION and layer.event in main_events(output)
        ),
    ]
    if not count_layers(output) or not shown:
        return
    yield heading(words("report.exposure"))
    yield text(words("report.exposure_note"))
    for layer in (layer for layer in value_layers(output) if layer in shown and layer.kind.steps):
        areas, *counts = publication.by_class.of[layer.name].by_step.sum(axis=1)
        steps = [(at, step) for at, step in enumerate(steps_of(layer)) if areas[at]][::-1]
        rows = [
            [
                words.step(layer, step),
                number(words, areas[at] * output.grid.cell_size_m**2 / 1e6),
                *(words.whole(own[at]) for own in counts),
            ]
            for at, step in steps
        ]
        header = [words.title(layer), words("report.area"), *map(words.kind, count_layers(output))]
        yield table(header, rows, [step.colour for _, step in steps])


def _damage_cell(words: Words, counts: Sequence[float] | Floats) -> str:
    count, low, high = map(words.buildings, counts)
    if low == high:
        return count
    return f"{count} ({low} – {high})"


def _damage_table(words: Words, by: str, title: str, totals: dict[str, DamageRecord]) -> Iterator[Block]:
    """`totals` has each event's damage. The rows go by the first event's count."""
    state = next(iter(totals.values())).state
    by_event: list[list[DamageRow]] = [getattr(record, by) for record in totals.values()]
    labels = [row.name for row in by_event[0]]
    if by == "zone":
        labels = words.zone_labels()
    rows = []
    for label, *area in sorted(
        zip(labels, *by_event, strict=True), key=lambda area: -area[1].counts[state][0]
    ):
        if area[0].buildings:
            counts = [_damage_cell(words, row.counts[state]) for row in area]
            rows.append([label, words.whole(area[0].buildings), *counts])
    if rows:
        header = [words(title), words("layer.buildings"), *map(words.event, totals)]
        yield table(header, rows[:_MOST_DISTRICTS]) | {"wrapped": True}
    if len(rows) > _MOST_DISTRICTS:
        yield text(words("report.more_damage_rows", count=len(rows) - _MOST_DISTRICTS))


def damage(publication: Publication) -> Iterator[Block]:
    """List the mapped state by type, district and zone. The CSV tables hold every state."""
    words = publication.words
    run = publication.output.run
    headlined = [run.event(layer.event) for layer in event_headlines(publication.output)]
    events = [event for event in headlined if event.damage]
    if not events:
        return
    first = run.damage_of(events[0].name)
    yield heading(words("report.damage"))
    if is_expected(first):
        note = "report.expected_damage_note"
    else:
        note = "report.damage_note"
    explanation = words(note, **words.grade(first), curves=words.curves(first.curves))
    yield text(words.sentences([explanation, words("finding.curves_error"), words("caption.statistical")]))
    if any(map(is_composite, events)):
        yield text(words("report.damage_not_at_once"))
    names = [event.name for event in events]
    main = [name for name in names if name in main_events(publication.output)] or names
    for by, title, shown in (
        ("type", "report.building_type", names),
        ("district", "districts", main),
        ("zone", "layer.zone", main),
    ):
        for start in range(0, len(shown), _MOST_DAMAGE_COLUMNS):
            totals = {name: run.damage_of(name) for name in shown[start : start + _MOST_DAMAGE_COLUMNS]}
            yield from _damage_table(words, by, title, totals)


def _largest_areas(summaries: Summaries) -> list[int]:
    by_size = np.argsort(-summaries.mapped, kind="stable")
    return [area for area in by_size[:_MOST_CHARTS] if summaries.mapped[area]]


def _spectrum_charts(
    words: Words, folder: Path, title: str, summaries: Summaries, layers: list[LayerInfo]
) -> Block:
    areas = _largest_areas(summaries)
    by_period = [summaries.of[layer.name].with_range[:, areas] for layer in layers]
    by_area = np.array(by_period).T * words.factor(layers[0])
    axis_titles = words("report.period_axis"), words.with_unit("Sa", layers[0])
    periods_s = [layer.period_s or 0 for layer in layers]
    drawn = [
        charts.spectrum(folder, summaries.names[area], axis_titles, periods_s, own, by_area.max())
        for area, own in zip(areas, by_area, strict=True)
    ]
    return {"kind": "charts", "title": f"{words.group(layers[0])} · {title}", "charts": drawn}


def _factor_table(words: Words, title: str, summaries: Summaries, factors: list[LayerInfo]) -> Block:
    ranges = [summaries.of[layer.name].with_range for layer in factors]
    rows = []
    for area in _largest_areas(summaries):
        cells = ["{:.1f} ({:.1f} – {:.1f})".format(*own[:, area]) for own in ranges]
        rows.append([summaries.names[area], *cells])
    return table([title, *map(words.kind, factors)], rows)


def spectra(publication: Publication, folder: Path) -> Iterator[Block]:
    words = publication.words
    output = publication.output
    every = [
        layer
        for layer in publication.spectrum_layers
        if layer.event in main_events(output) and not is_foreign(output, layer)
    ]
    if not every:
        return
    groupings = []
    if len(output.run.classes) > 1 or not output.run.zones:
        groupings.append((words("report.class"), publication.by_class))
    if publication.by_district is not None:
        groupings.append((words("districts"), publication.by_district))
    if not groupings:
        return
    yield heading(words("report.spectra"))
    yield text(words("report.spectra_note"))
    for event in dict.fromkeys(layer.event for layer in every):
        own = [layer for layer in every if layer.event == event]
        layers = [layer for layer in own if layer.period_s]
        factors = [layer for layer in own if layer.method == "fa"]
        if len(layers) < 2:
            continue
        for title, summaries in groupings:
            yield _spectrum_charts(words, folder, title, summaries, layers)
            if factors:
                yield _factor_table(words, title, summaries, factors)
                yield text(publication.captions.level_of_motion(factors[0])) | {"kind": "note"}


def values(publication: Publication) -> Iterator[Block]:
    output = publication.output
    words = publication.words
    grid = publication.output.grid
    cells = mapped_cells(publication.output)
    yield heading(words("report.summary"))
    yield text(
        words(
            "report.grid",
            cells=words.whole(cells),
            size=grid.cell_size_m,
            area=number(words, cells * grid.cell_size_m**2 / 1e6),
            crs=crs_tools.crs_name(grid.crs),
        )
    )
    periods_s = [None, *(layer.period_s for layer in nearest_periods(value_layers(output)))]
    rows = [
        [
            words.with_unit(words.title(layer), layer),
            *(words.value(layer, layer.statistics[key]) for key in ("p02", "p50", "p98")),
        ]
        for layer in value_layers(output)
        if layer.kind.form in ("amount", "chance")
        and layer.statistics
        and layer.statistics["cells"]
        and layer.period_s in periods_s
        and layer.event in (None, *main_events(output))
        and not is_foreign(output, layer)
    ]
    yield table([words(f"report.{key}") for key in ("layer", "low", "median", "high")], rows)


def classes(publication: Publication) -> Iterator[Block]:
    output = publication.output
    words = publication.words
    listed = publication.output.run.classes
    titles = {
        "t1_s": "T1 (s)",
        "t1_sigma": "σ",
        "gp": "Gp",
        "gp_sigma": "σ",
        "vs30_mps": "Vs30 (m/s)",
        "vs30_sigma": "σ",
        "hv_peak": "A0",
        "hv_peak_sigma": "σ",
    }
    titles = {key: title for key, title in titles.items() if key in listed[0].means}
    if len(listed) > 1 and titles:
        yield heading(words("report.classes"))
        yield text(words("report.classes_note"))
        rows = [
            [
                row.name,
                words.number(row.cells * output.grid.cell_size_m**2 / 1e6),
                str(row.stations),
                *(number(words, row.means[key]) for key in titles),
            ]
            for row in listed
        ]
        header = [words("report.class"), words("report.area"), words("stations"), *titles.values()]
        yield table(header, rows, [row.colour for row in listed])


def facilities(publication: Publication) -> Iterator[Block]:
    words = publication.words
    header = [words(key) for key in ("facility", "estimate", "threshold", "chance_over")]
    for event in publication.output.run.events:
        ranked = ranked_facilities(publication.output, event)
        if ranked is not None and event.name in main_events(publication.output):
            yield heading(f"{words('facilities')}: {words.event(event.name)}")
            yield text(facilities_note(ranked, words))
            if rows := facility_cells(ranked.dropna(subset="chance")[:_MOST_FACILITIES], words):
                yield table(header, rows)
