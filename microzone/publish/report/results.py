"""The report's chapters on what was found."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.language import percent
from microzone.core.layers import LIQUEFACTION
from microzone.publish import findings, tested
from microzone.publish.captions import is_expected
from microzone.publish.cautions import event_of
from microzone.publish.choices import (
    count_layers,
    event_headlines,
    is_worst_case,
    mapped_cells,
    settings_of,
    sibling,
    value_layers,
)
from microzone.publish.publication import Publication
from microzone.publish.report import charts
from microzone.publish.report.blocks import Block, heading, number, table, text
from microzone.publish.tables import steps_of
from microzone.publish.words import Words, in_tenths

_MOST_DISTRICTS, _MOST_CHARTS, _MOST_EVENT_COLUMNS = 120, 12, 3


def main_findings(publication: Publication) -> Iterator[Block]:
    output, words = publication.output, publication.words
    yield heading(words("report.findings"))
    if (own := settings_of(output).findings) is not None:
        yield {"kind": "finding", "title": "", "note": "", "items": own}
        return
    for layer in event_headlines(output):
        assert layer.event
        yield {
            "kind": "finding",
            "title": words.event(layer.event),
            "note": publication.captions.source(layer),
            "items": [*findings.of_event(publication, layer), *tested.of_event(publication, layer.event)],
        }
    general = [
        *findings.of_ground(publication),
        *findings.of_counts(publication),
        *tested.of_ground(publication),
    ]
    if general:
        yield {"kind": "finding", "title": words("report.ground"), "note": "", "items": general}


def own_sections(publication: Publication) -> Iterator[Block]:
    """The author's. An empty line ends a paragraph, and lines that start with a dash make a list."""
    for section in settings_of(publication.output).section:
        yield heading(section.title)
        for paragraph in re.split(r"\n\s*\n", section.text.strip()):
            start, *items = (" ".join(part.split()) for part in re.split(r"(?m)^\s*- ", paragraph))
            if start:
                yield text(start)
            if items:
                yield {"kind": "finding", "title": "", "note": "", "items": items}


def districts(publication: Publication) -> Iterator[Block]:
    """The hardest shaken first."""
    output, words, summaries = publication.output, publication.words, publication.by_district
    layers = [layer for layer in event_headlines(output) if layer.kind.steps][:_MOST_EVENT_COLUMNS]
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
        means, steps = np.nan_to_num(summaries.of[layer.name].mean), layer.kind.steps
        columns[words.title(layer)] = [
            f"{words.step(layer, steps[np.digitize(mean, layer.kind.limits)])} ({in_tenths(mean)})"
            for mean in means
        ]
        if over_5 := sibling(output, layer, "pl_over_5"):
            columns[f"{words.group(layer)}: {words('report.high_pl')}"] = [
                "–" if np.isnan(share) else percent(share) for share in summaries.of[over_5.name].mean
            ]
    order = (
        np.argsort(-np.nan_to_num(summaries.of[layers[0].name].mean), kind="stable")
        if layers
        else range(len(summaries.names))
    )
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
    output, words = publication.output, publication.words
    shown = [
        *event_headlines(output),
        *(layer for layer in value_layers(output) if layer.quantity == LIQUEFACTION),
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
    return "{} ({} – {})".format(*(words.number(round(count), 2) for count in counts))


def damage(publication: Publication) -> Iterator[Block]:
    """The mapped state, by type, district and zone. The tables hold every state."""
    output, words = publication.output, publication.words
    events = [event_of(output, layer) for layer in event_headlines(output)]
    if not (events := [event for event in events if "damage" in event]):
        return
    first = events[0]["damage"]
    state = first["state"]
    yield heading(words("report.damage"))
    note = "report.expected_damage_note" if is_expected(first) else "report.damage_note"
    yield text(words(note, state=words.state(state), curves=words.curves(first["curves"])))
    if any(map(is_worst_case, events)):
        yield text(words("report.damage_not_at_once"))
    for start in range(0, len(events), _MOST_EVENT_COLUMNS):
        shown = events[start : start + _MOST_EVENT_COLUMNS]
        for by, title in (
            ("type", "report.building_type"),
            ("district", "districts"),
            ("zone", "layer.zone"),
        ):
            rows = [
                [
                    row["name"],
                    words.whole(row["buildings"]),
                    *(_damage_cell(words, event["damage"][by][at]["counts"][state]) for event in shown),
                ]
                for at, row in sorted(enumerate(first[by]), key=lambda item: -item[1]["counts"][state][0])
                if row["buildings"]
            ]
            if rows:
                header = [
                    words(title),
                    words("layer.buildings"),
                    *(words.event(event["name"]) for event in shown),
                ]
                yield table(header, rows[:_MOST_DISTRICTS])
            if len(rows) > _MOST_DISTRICTS:
                yield text(words("report.more_damage_rows", count=len(rows) - _MOST_DISTRICTS))


def spectra(publication: Publication, folder: Path) -> Iterator[Block]:
    words, every = publication.words, publication.spectrum_layers
    if every:
        yield heading(words("report.spectra"))
        yield text(words("report.spectra_note"))
    for event in dict.fromkeys(layer.event for layer in every):
        layers = [layer for layer in every if layer.event == event and layer.period_s]
        factors = [layer for layer in every if layer.event == event and layer.method == "fa"]
        for title, summaries in (
            (words("report.class"), publication.by_class),
            (words("districts"), publication.by_district),
        ):
            if summaries is None or len(layers) < 2:
                continue
            zones = [
                zone
                for zone in np.argsort(-summaries.mapped, kind="stable")[:_MOST_CHARTS]
                if summaries.mapped[zone]
            ]
            values = np.array(
                [summaries.of[layer.name].with_range[:, zones] for layer in layers]
            ).T * words.factor(layers[0])
            titles, periods_s = (
                (words("report.period_axis"), words.with_unit("Sa", layers[0])),
                [layer.period_s or 0 for layer in layers],
            )
            drawn = [
                charts.spectrum(folder, summaries.names[zone], titles, periods_s, own, values.max())
                for zone, own in zip(zones, values, strict=True)
            ]
            yield {"kind": "charts", "title": f"{words.group(layers[0])} · {title}", "charts": drawn}
            if factors:
                ranges = [summaries.of[layer.name].with_range for layer in factors]
                rows = [
                    [
                        summaries.names[zone],
                        *("{:.1f} ({:.1f} – {:.1f})".format(*own[:, zone]) for own in ranges),
                    ]
                    for zone in zones
                ]
                yield table([title, *map(words.kind, factors)], rows)
                yield text(publication.captions.level_of_motion(factors[0])) | {"kind": "note"}


def values(publication: Publication) -> Iterator[Block]:
    output, words, grid, cells = (
        publication.output,
        publication.words,
        publication.output.grid,
        mapped_cells(publication.output),
    )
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
    rows = [
        [
            words.with_unit(words.title(layer), layer),
            *(words.value(layer, layer.statistics[key]) for key in ("p02", "p50", "p98")),
        ]
        for layer in value_layers(output)
        if layer.kind.form in ("amount", "chance") and layer.statistics and layer.statistics["cells"]
    ]
    yield table([words(f"report.{key}") for key in ("layer", "low", "median", "high")], rows)


def classes(publication: Publication) -> Iterator[Block]:
    output, words, listed = publication.output, publication.words, publication.output.run["classes"]
    titles = {
        "t1_s": "T1 (s)",
        "t1_sigma": "σ",
        "gp": "Gp",
        "gp_sigma": "σ",
        "vs30_mps": "Vs30 (m/s)",
        "vs30_sigma": "σ",
    }
    titles = {key: title for key, title in titles.items() if key in listed[0]}
    if len(listed) > 1:
        yield heading(words("report.classes"))
        yield text(words("report.classes_note"))
        rows = [
            [
                row["name"],
                words.number(row["cells"] * output.grid.cell_size_m**2 / 1e6),
                str(row["stations"]),
                *(number(words, row[key]) for key in titles),
            ]
            for row in listed
        ]
        header = [words("report.class"), words("report.area"), words("stations"), *titles.values()]
        yield table(header, rows, [row["colour"] for row in listed])
