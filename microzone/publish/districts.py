"""districts.csv: area-weighted statistics for each district."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from microzone.core.arrays import Floats, Ints
from microzone.core.csvfile import write_csv
from microzone.core.grid import Grid, Tile
from microzone.core.layers import NOT_ASSESSED
from microzone.output import OutputFolder
from microzone.publish.reading import mapped_blocks, read_part, value_layers
from microzone.publish.words import Words

_POINTS_PER_DISTRICT, _MOST_PER_SIDE = 1_000_000, 32


def _coverage(shape: Any, grid: Grid) -> tuple[Ints, Floats]:
    """The cells that a shape touches, and its share of each, from a finer lattice within every cell."""
    west, south, east, north = shape.bounds
    rows, columns, _ = grid.cells_at(
        np.clip([west, east], grid.bounds[0], grid.bounds[2] - 1e-6),
        np.clip([north, south], grid.bounds[1] + 1e-6, grid.bounds[3]),
    )
    part = grid.part(Tile(int(rows[0]), int(columns[0]), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1))
    side = int(np.clip((_POINTS_PER_DISTRICT / (part.rows * part.columns)) ** 0.5, 2, _MOST_PER_SIDE))
    fine = rasterize(
        [shape],
        out_shape=(part.rows * side, part.columns * side),
        transform=part.transform @ Affine.scale(1 / side),
        dtype="uint8",
    )
    shares = (
        fine.reshape(part.rows, side, -1)
        .sum(axis=1, dtype=np.uint16)
        .reshape(part.rows, -1, side)
        .sum(axis=2)
        / side**2
    )
    row, column = np.nonzero(shares)
    return (row + rows[0]) * grid.columns + column + columns[0], shares[row, column]


def _weighted_cells(
    output: OutputFolder, shapes: np.ndarray
) -> Iterator[tuple[Tile, list[tuple[int, Ints, Floats]]]]:
    """For each block, the districts in it, each with its mapped cells and their weights."""
    for block, codes in mapped_blocks(output):
        grid, members = output.grid.part(block), []
        for district in np.flatnonzero(shapely.intersects(shapes, shapely.box(*grid.bounds))):
            cells, shares = _coverage(shapes[district], grid)
            if (mapped := ~np.isnan(codes.ravel()[cells])).any():
                members.append((int(district), cells[mapped], shares[mapped]))
        if members:
            yield block, members


def write_districts(output: OutputFolder) -> None:
    districts = output.features("districts")
    if districts is None:
        return
    layers, words, shapes = value_layers(output), Words(output), np.asarray(districts.geometry.array)
    weight, sums = np.zeros(len(shapes)), np.zeros((len(layers), len(shapes)))
    valued = np.zeros(sums.shape)
    lowest, highest = np.full((2, *sums.shape), np.nan)
    by_step = [np.zeros((len(shapes), len(layer.kind.steps))) for layer in layers]
    for block, members in _weighted_cells(output, shapes):
        for district, _, shares in members:
            weight[district] += shares.sum()
        for number, layer in enumerate(layers):
            whole = read_part(output, layer, block).ravel()
            for district, cells, shares in members:
                known, at = ~np.isnan(whole[cells]), (number, district)
                if not known.any():
                    continue
                values, shares = whole[cells[known]], shares[known]
                sums[at] += (values * shares).sum()
                valued[at] += shares.sum()
                lowest[at], highest[at] = (
                    np.fmin(lowest[at], values.min()),
                    np.fmax(highest[at], values.max()),
                )
                if steps := layer.kind.steps:
                    by_step[number][district] += np.bincount(
                        np.digitize(values, layer.kind.limits), shares, len(steps)
                    )
    total = np.where(weight > 0, weight, np.nan)
    columns = {
        words("area_km2"): shapely.area(shapes) / 1e6,
        words("mapped_km2"): weight * output.grid.cell_size_m**2 / 1e6,
    }
    for number, layer in enumerate(layers):
        for statistic, values in (
            ("mean", sums[number] / np.where(valued[number] > 0, valued[number], np.nan)),
            ("min", lowest[number]),
            ("max", highest[number]),
        ):
            columns[words.header(layer, words(statistic))] = values
        areas = list(zip(layer.kind.steps, by_step[number].T, strict=True))
        if areas and layer.kind.has_gaps:
            areas.append((NOT_ASSESSED, (weight - valued[number]).round(6)))
        for step, area in areas:
            shown = step.name if words.language == "en" else step.label(words.language)
            columns[words.header(layer, words("area_share"), shown)] = area / total
    rows = [
        {words("district"): name}
        | {header: float(f"{values[row]:.5g}") for header, values in columns.items()}
        for row, name in enumerate(districts["name"])
    ]
    write_csv(output.folder / "districts.csv", rows)
