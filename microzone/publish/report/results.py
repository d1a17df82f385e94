"""The report's chapters on what was found."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.publish import findings
from microzone.publish.publication import Publication
from microzone.publish.reading import count_layers, event_headlines, mapped_cells, value_layers
from microzone.publish.report import charts
from microzone.publish.report.blocks import Block, heading, number, table, text
from microzone.publish.report.method import verdict
from microzone.publish.tables import steps_of
from microzone.publish.words import percent, rounded

_MOST_DISTRICTS, _MOST_CHARTS, _MOST_EVENT_COLUMNS = 120, 12, 3


def main_findings(publication: Publication) -> Iterator[Block]:
    output, words = publication.output, publication.words
    yield heading(words("report.findings"))
    for layer in event_headlines(output):
        assert layer.event
        sentences = (
            list(findings.of_intensity(publication, layer))
            if layer.kind.steps
            else [f"{words.with_unit(words.name(layer), layer)}: {words.extremes(layer)}"]
        )
        if pl := output.layers.get(f"{layer.name.rpartition('/')[0]}/pl"):
            sentences += findings.of_liquefaction(publication, pl)
        yield {
            "kind": "finding",
            "title": layer.event,
            "note": publication.captions.source(layer.event),
            "items": sentences,
        }
    general = [*findings.of_ground(publication), *findings.of_unmapped(publication), verdict(publication)]
    yield {"kind": "finding", "title": words("report.ground"), "note": "", "items": general}


def districts(publication: Publication) -> Iterator[Block]:
    """The hardest shaken first."""
    output, words, summaries = publication.output, publication.words, publication.by_district
    layers = [layer for layer in event_headlines(output) if layer.kind.steps][:_MOST_EVENT_COLUMNS]
    if summaries is None or not (layers or count_layers(output)):
        return
    columns = {words("report.area"): list(map(number, summaries.mapped * output.grid.cell_size_m**2 / 1e6))}
    for layer in count_layers(output):
        columns[words.kind(layer)] = [f"{total:,.0f}" for total in summaries.of[layer.name].total]
    for layer in layers:
        means, steps = np.nan_to_num(summaries.of[layer.name].mean), layer.kind.steps
        columns[words.title(layer)] = [
            f"{steps[np.digitize(mean, layer.kind.limits)].label(words.language)}"
            f" ({np.floor(mean * 10) / 10:.1f})"
            for mean in means
        ]
        pl_name = f"{layer.name.rpartition('/')[0]}/pl"
        if (pl := summaries.of.get(pl_name)) is not None:
            shares = findings.high_pl_shares(summaries, pl_name)
            columns[f"{layer.event}: {words('report.high_pl')}"] = [
                percent(share) if known else "–" for share, known in zip(shares, pl.valued, strict=True)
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
    shown = [*event_headlines(output), *(layer for layer in value_layers(output) if layer.quantity == "pl")]
    if not count_layers(output) or not shown:
        return
    yield heading(words("report.exposure"))
    yield text(words("report.exposure_note"))
    for layer in (layer for layer in value_layers(output) if layer in shown and layer.kind.steps):
        areas, *counts = publication.by_class.of[layer.name].by_step.sum(axis=1)
        steps = [(at, step) for at, step in enumerate(steps_of(layer)) if areas[at]][::-1]
        rows = [
            [
                step.label(words.language),
                number(areas[at] * output.grid.cell_size_m**2 / 1e6),
                *(f"{own[at]:,.0f}" for own in counts),
            ]
            for at, step in steps
        ]
        header = [words.title(layer), words("report.area"), *map(words.kind, count_layers(output))]
        yield table(header, rows, [step.colour for _, step in steps])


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
            yield {"kind": "charts", "title": f"{event} · {title}", "charts": drawn}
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
            cells=cells,
            size=grid.cell_size_m,
            area=cells * grid.cell_size_m**2 / 1e6,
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
                rounded(row["cells"] * output.grid.cell_size_m**2 / 1e6),
                str(row["stations"]),
                *(number(row[key]) for key in titles),
            ]
            for row in listed
        ]
        header = [words("report.class"), words("report.area"), words("stations"), *titles.values()]
        yield table(header, rows, [row["colour"] for row in listed])
