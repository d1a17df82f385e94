"""The CSV tables: of districts, counts, spectra, microzones and damage."""

import csv
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.csvfile import as_rows, write_csv
from microzone.core.layers import LayerInfo
from microzone.core.scales import Step
from microzone.products.choices import count_layers, district_layers, mapped_cells, value_layers
from microzone.products.publication import Publication
from microzone.products.summary import Summaries, Summary, is_ln_amount
from microzone.products.words import Words
from microzone.products.zone_values import geology_of
from microzone.store.file_names import (
    DAMAGE,
    DAMAGE_BY_AREA,
    DISTRICTS,
    MICROZONES,
    POPULATION,
    SPECTRA,
    ZONE_SPECTRA,
)
from microzone.store.output_folder import OutputFolder
from microzone.store.run import DamageRow


def steps_of(layer: LayerInfo) -> list[Step]:
    """Return the layer's steps in the order of a summary's `by_step`."""
    kind = layer.kind
    if kind.steps and kind.without_value:
        return [*kind.steps, kind.without_value]
    return list(kind.steps)


def _step_name(words: Words, layer: LayerInfo, step: Step) -> str:
    if words.language == "en" or layer.quantity == "zone":
        return step.name
    if layer.quantity == "pl":  # programs rely on these headers, though the maps show spans of PL
        return words(f"step.{step.name}")
    return words.step(layer, step)


def _count_name(words: Words, layer: LayerInfo) -> str:
    if words.language == "en":
        return layer.method
    return words.kind(layer)


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.5g}") for value in values]


def _columns(
    publication: Publication, layer: LayerInfo, summary: Summary
) -> Iterator[tuple[str, list[float]]]:
    words = publication.words
    if layer.kind.form == "count":
        yield _count_name(words, layer), summary.total.round(1).tolist()
    elif layer.kind.form != "class":
        for statistic, values in (("mean", summary.mean), ("min", summary.lowest), ("max", summary.highest)):
            yield words.header(layer, words(f"column.{statistic}")), _short(values)
    areas, *counts = summary.by_step
    shares = areas / np.where(areas.any(axis=1), areas.sum(axis=1), np.nan)[:, None]
    for number, step in enumerate(steps_of(layer)):
        yield (
            words.header(layer, words("column.area_share"), _step_name(words, layer, step)),
            _short(shares[:, number]),
        )
    for counted, table in zip(count_layers(publication.output), counts, strict=True):
        for number, step in enumerate(steps_of(layer) if layer.event else ()):
            header = words.header(layer, _count_name(words, counted), _step_name(words, layer, step))
            yield header, table[:, number].round(1).tolist()


def _headers(publication: Publication, layer: LayerInfo) -> list[str]:
    empty = Summary(layer, 0, len(count_layers(publication.output)))
    return [header for header, _ in _columns(publication, layer, empty)]


def settled_columns(
    output: OutputFolder, earlier: Path, renewed: Collection[str]
) -> dict[str, dict[str, list[float]]]:
    """Return, by layer, the columns of an earlier districts.csv that are not renewed."""
    with earlier.open(encoding="utf-8-sig", newline="") as file:
        _, *columns = zip(*csv.reader(file), strict=True)
    kept = {header.removeprefix("'"): [float(cell or "nan") for cell in cells] for header, *cells in columns}
    publication = Publication(output)
    headers = {
        one.name: _headers(publication, one) for one in district_layers(output) if one.event not in renewed
    }
    return {name: {one: kept[one] for one in own} for name, own in headers.items() if kept.keys() >= set(own)}


def _write_districts(publication: Publication) -> None:
    output = publication.output
    words = publication.words
    if (summaries := publication.by_district) is None:
        return
    columns = {
        words("column.area_km2"): _short(publication.districts.area / 1e6),
        words("column.mapped_km2"): _short(summaries.mapped * output.grid.cell_size_m**2 / 1e6),
    }
    for layer in district_layers(output):
        if layer.name in publication.settled:
            columns |= publication.settled[layer.name]
        else:
            columns |= _columns(publication, layer, summaries.of[layer.name])
    write_csv(output.folder / DISTRICTS, as_rows({words("column.district"): summaries.names, **columns}))


def _population_rows(publication: Publication) -> Iterator[dict[str, Any]]:
    output = publication.output
    words = publication.words
    names = [_count_name(words, layer) for layer in count_layers(output)]

    def row(layer: str, part: str, values: Any) -> dict[str, Any]:
        return {words("column.layer"): layer, words("column.class"): part} | dict(
            zip(names, np.round(values, 1).tolist(), strict=True)
        )

    for part in ("mapped", "unmapped", "outside"):
        yield row(
            words("column.all"),
            words(f"column.{part}"),
            [getattr(entry, part) for entry in output.run.counts],
        )
    for layer in (layer for layer in value_layers(output) if layer.kind.steps):
        totals = publication.by_class.of[layer.name].counts_by_step
        for number, step in enumerate(steps_of(layer)):
            yield row(words.header(layer), _step_name(words, layer, step), totals[:, number])


def _spectrum_rows(publication: Publication) -> Iterator[dict[str, Any]]:
    words = publication.words
    for by, summaries in (
        ("class", publication.by_class),
        ("district", publication.by_district),
        ("zone", publication.by_zone),
    ):
        if summaries is None:
            continue
        own = [(layer, summaries.of[layer.name]) for layer in publication.spectrum_layers]
        values = [np.array([*one.with_range, one.lowest, one.highest]) for _, one in own]
        for zone in np.flatnonzero(summaries.mapped):
            for (layer, _), table in zip(own, values, strict=True):
                cells: dict[str, Any] = {
                    "event": layer.event,
                    "by": words(f"column.{by}"),
                    "name": summaries.names[zone],
                    "quantity": layer.quantity,
                    "period_s": 0 if layer.quantity == "pga" else layer.period_s,
                    "unit": layer.unit,
                }
                cells |= zip(
                    ("median", "low_90", "high_90", "min", "max"), _short(table[:, zone]), strict=True
                )
                yield {words(f"column.{key}"): value for key, value in cells.items()}


def _design_header(publication: Publication, event: str, key: str) -> str:
    words = publication.words
    if words.language == "en":
        return f"events/{publication.output.run.event(event).folder}/design_{words(f'column.{key}')}"
    return f"{event}: {words(f'column.{key}')}"


def _zone_columns(publication: Publication, zones: Summaries) -> Iterator[tuple[str, list[Any]]]:
    output = publication.output
    words = publication.words
    yield words("column.zone"), list(output.run.zone_names)
    yield words("column.name"), zones.names
    yield words("column.area_km2"), _short(zones.mapped * output.grid.cell_size_m**2 / 1e6)
    yield words("column.area_share"), _short(zones.mapped / mapped_cells(output))
    yield words("column.geology"), geology_of(publication.by_class, words)
    for name, summary in zones.of.items():
        layer = output.layers[name]
        if layer.kind.zone_place:
            continue
        if not is_ln_amount(layer):
            yield from _columns(publication, layer, summary)
            continue
        keys = "median", "low_90", "high_90", "spread"
        rows = *summary.with_range, summary.spread.round(4)
        for key, values in zip(keys, rows, strict=True):
            yield words.header(layer, words(f"column.{key}")), _short(values)
    designed = {name: spectra for name, spectra in publication.zone_spectra.items() if spectra.shapes}
    for event, spectra in designed.items():
        for key in "plateau_gal", "tb_s", "tc_s", "td_s":
            found = np.array([getattr(shape, key) for shape in spectra.shapes])
            yield _design_header(publication, event, key), _short(np.where(np.isinf(found), np.nan, found))
    late = [layer for name in zones.of if (layer := output.layers[name]).kind.zone_place]
    for layer in sorted(late, key=lambda layer: layer.kind.zone_place):
        yield from _columns(publication, layer, zones.of[layer.name])
    for event, spectra in designed.items():
        for key, values in zip(("exceeded_share", "highest_ratio"), spectra.excess or (), strict=False):
            yield _design_header(publication, event, key), _short(values)


def _zone_spectrum_rows(publication: Publication) -> Iterator[dict[str, Any]]:
    for event, spectra in publication.zone_spectra.items():
        for row, (number, zone_name) in enumerate(publication.output.run.zone_names.items()):
            surface_gal = spectra.surface_gal[row]
            design_gal = np.full(len(surface_gal), np.nan)
            if spectra.shapes:
                design_gal = spectra.shapes[row].sa_gal(spectra.periods_s)
            columns = {
                "period_s": spectra.periods_s,
                "rock_gal": spectra.rock_gal,
                "surface_gal": surface_gal,
                "low_90": surface_gal / spectra.reach[row],
                "high_90": surface_gal * spectra.reach[row],
                "design_gal": design_gal,
                "basis_gal": spectra.basis_gal[row],
            }
            for cells in as_rows({name: _short(values) for name, values in columns.items()}):
                yield {"event": event, "zone": number, **cells, "name": zone_name}


def _damage_rows(publication: Publication, by: str) -> Iterator[dict[str, Any]]:
    for event in publication.output.run.events:
        if event.damage is None:
            continue
        rows: list[DamageRow] = getattr(event.damage, by)
        for row in rows:
            if by == "type":
                named = {"type": row.name}
            else:
                named = {"by": by, "name": row.name}
            for state, (count, low, high) in row.counts.items():
                share = count / row.buildings if row.buildings else np.nan
                numbers = {
                    "count": count,
                    "buildings": row.buildings,
                    "share": share,
                    "low_90": low,
                    "high_90": high,
                    # Release 1.2 counted at the median alone.
                    "count_at_median": row.counts_at_median.get(state, count),
                }
                yield {"event": event.name, **named, "state": state} | {
                    key: float(f"{value:.7g}") for key, value in numbers.items()
                }


def write_tables(publication: Publication) -> None:
    _write_districts(publication)
    if count_layers(publication.output):
        write_csv(publication.output.folder / POPULATION, _population_rows(publication))
    if zones := publication.by_zone:
        write_csv(publication.output.folder / MICROZONES, as_rows(dict(_zone_columns(publication, zones))))
    if publication.zone_spectra:
        write_csv(publication.output.folder / ZONE_SPECTRA, _zone_spectrum_rows(publication))
    for name, kinds in ((DAMAGE, ["type"]), (DAMAGE_BY_AREA, ["district", "zone"])):
        if damage := [row for by in kinds for row in _damage_rows(publication, by)]:
            write_csv(publication.output.folder / name, damage)
    if publication.spectrum_layers:
        rows = sorted(_spectrum_rows(publication), key=lambda row: row[publication.words("column.event")])
        write_csv(publication.output.folder / SPECTRA, rows)
