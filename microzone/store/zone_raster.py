"""site/zone.tif: the microzones, found from the written rasters, then ordered and named by their ground."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Tile
from microzone.core.language import Language
from microzone.core.layers import LayerInfo
from microzone.core.scales import SITE_CLASSES, zone_steps
from microzone.errors import warn
from microzone.interpolation.neighbours import evenly
from microzone.output import ZONE, OutputFolder
from microzone.project import ZoneSettings
from microzone.site.microzones import NO_ZONE, find_zones
from microzone.store.geotiff import Palette, write_raster
from microzone.store.reading import mapped_blocks, read_part

MOST_CELLS = 9_000_000  # a larger grid is zoned in squares of several cells
_MOST_PERIODS, _FEWEST_PERIODS = 5, 3
_GROUND = ("site/vs30", "site/t1")
_MAIN_SHARE = 2 / 3  # of a zone, for one class or two to name it
_INFO = LayerInfo(
    ZONE, "site", "zone", "value", "class", "Microzone, numbered from the firmest ground", "k-means"
)


def zoning_step(output: OutputFolder) -> int:
    return math.ceil(math.sqrt(output.grid.rows * output.grid.columns / MOST_CELLS))


def _zoned_by(output: OutputFolder, periods_s: tuple[float, ...]) -> list[LayerInfo]:
    """Amplification across periods; where there is none, what is known of the ground."""
    values = [
        layer
        for layer in output.layers.values()
        if layer.role == "value" and layer.period_s in (None, *periods_s)
    ]
    factors = [layer for layer in values if layer.group == "amplification" and layer.quantity != "psi"]
    spectrum = [layer for layer in factors if layer.period_s]
    if len(spectrum) >= _FEWEST_PERIODS:
        return [spectrum[at] for at in evenly(len(spectrum), _MOST_PERIODS)]
    return factors or [layer for layer in values if layer.quantity in ("t1", "gp", "vs30")]


def _in_squares(values: Floats, step: int) -> Floats:
    """The mean of each square's mapped cells."""
    if step == 1:
        return values
    starts = [np.arange(0, side, step) for side in values.shape]
    total, count = (
        np.add.reduceat(np.add.reduceat(part, starts[0], 0, np.float32), starts[1], 1)
        for part in (np.nan_to_num(values), ~np.isnan(values))
    )
    return total / np.where(count > 0, count, np.nan)


def _ln_values(output: OutputFolder, layers: list[LayerInfo], step: int) -> tuple[Floats, np.ndarray]:
    """As (layers, mapped squares), and which squares those are."""
    grid, bands = output.grid, []
    for layer in layers:
        whole = np.full((-(-grid.rows // step), -(-grid.columns // step)), np.nan, np.float32)
        for block in grid.tiles(2048 // step * step):
            part = _in_squares(np.log(read_part(output, layer, block)), step)
            whole[block.row // step :, block.column // step :][: len(part), : part.shape[1]] = part
        mapped = ~np.isnan(whole)
        bands.append(whole[mapped])
    return np.array(bands), mapped


def _blocks(output: OutputFolder, zones: Ints, step: int) -> Iterator[tuple[Tile, Floats, Ints]]:
    """Each block with its class codes, and its cells' zones."""
    for block, codes in mapped_blocks(output):
        rows, columns = (np.arange(*span) // step for span in block.window)
        yield block, codes, np.where(np.isnan(codes), NO_ZONE, zones[np.ix_(rows, columns)])


@dataclass(frozen=True)
class _Contents:
    cells: Floats  # (zones, classes)
    means: dict[str, Floats]  # each zone's geometric mean, by layer
    kept_share: float


def _contents(output: OutputFolder, zoned_by: list[LayerInfo], zones: Ints, step: int) -> _Contents:
    count, classes = int(zones.max()) + 1, output.run["classes"]
    layers = {layer.name: layer for layer in (*zoned_by, *filter(None, map(output.layers.get, _GROUND)))}
    index = np.zeros(65536, dtype=int)
    index[[row["code"] for row in classes]] = np.arange(len(classes))
    cells = np.zeros(count * len(classes))
    sums, squares = {name: np.zeros(count) for name in layers}, 0.0
    for block, codes, own in _blocks(output, zones, step):
        mapped = own != NO_ZONE
        members = own[mapped].astype(int)
        cells += np.bincount(members * len(classes) + index[codes[mapped].astype(int)], minlength=len(cells))
        for name, layer in layers.items():
            ln_values = np.log(read_part(output, layer, block)[mapped], dtype=float)
            sums[name] += np.bincount(members, ln_values, count)
            squares += np.square(ln_values).sum() if layer in zoned_by else 0
    sizes, zoned = cells.reshape(count, -1).sum(axis=1), np.array([sums[layer.name] for layer in zoned_by])
    level = (zoned.sum(axis=1) ** 2).sum() / sizes.sum()
    kept_share = float(np.clip(((zoned**2 / sizes).sum() - level) / (squares - level), 0, 1))
    return _Contents(
        cells.reshape(count, -1), {name: np.exp(own / sizes) for name, own in sums.items()}, kept_share
    )


def _softness(contents: _Contents, zoned_by: list[LayerInfo]) -> list[tuple[str, Floats]]:
    """What orders the zones, the first foremost: each a key of the language's [zone], and its values."""
    by_ground = [
        (name.removeprefix("site/"), contents.means[name]) for name in _GROUND if name in contents.means
    ]
    factors = [contents.means[layer.name] for layer in zoned_by if layer.name not in _GROUND]
    every = by_ground + ([("factor", np.exp(np.log(factors).mean(axis=0)))] if factors else [])
    return [(key, values) for key, values in every if np.ptp(np.log(values)) > 0.01] or every


def _ground_name(words: Language, names: list[str], cells: Floats, vs30_mps: float | None) -> str:
    if len(names) > 1:
        first, second = np.argsort(-cells, kind="stable")[:2]
        if cells[first] >= _MAIN_SHARE * cells.sum():
            return names[first]
        if cells[first] + cells[second] >= _MAIN_SHARE * cells.sum():
            return words("zone.two", first=names[first], second=names[second])
    if vs30_mps is None:
        return words("zone.mixed" if len(names) > 1 else "zone.ground")
    softer = sum(vs30_mps < limit for limit in SITE_CLASSES["eurocode-8"].limits)
    return words(f"zone.{('rock', 'stiff', 'medium', 'soft')[softer]}")


def _names(output: OutputFolder, contents: _Contents, key: str, values: Floats) -> list[str]:
    words = Language(output.run["language"], output.run["words"])
    classes, vs30_mps = [row["name"] for row in output.run["classes"]], contents.means.get("site/vs30")
    digits = 2 if len({words.number(value, 2) for value in values}) == len(values) else 3
    return [
        words(
            "zone.name",
            ground=_ground_name(words, classes, cells, None if vs30_mps is None else vs30_mps[zone]),
            value=words(f"zone.{key}", value=words.number(values[zone], digits)),
        )
        for zone, cells in enumerate(contents.cells)
    ]


def write_zones(
    output: OutputFolder, settings: ZoneSettings, periods_s: tuple[float, ...], provenance: dict[str, str]
) -> tuple[LayerInfo, dict[str, Any]] | None:
    """Returns the layer and its entry in run.json; None where the ground does not vary.

    `periods_s` are the project's own, so that the zones do not change with the buildings' curves.
    """
    zoned_by, step = _zoned_by(output, periods_s), zoning_step(output)
    if not zoned_by:
        return None
    least_cells = settings.min_area_ha * 1e4 / (step * output.grid.cell_size_m) ** 2
    wanted = None if settings.count == "auto" else settings.count
    zoning = find_zones(*_ln_values(output, zoned_by, step), wanted, least_cells)
    if zoning is None:
        return None
    if wanted and zoning.size < wanted:
        warn(
            f"[zones] asks for {wanted} zones, but the ground gives {zoning.size} that differ and have"
            f" a patch of {settings.min_area_ha:g} ha. Lower `count` or `min_area_ha`."
        )
    contents = _contents(output, zoned_by, zoning.zones, step)
    softness = _softness(contents, zoned_by)
    order = np.lexsort(
        [np.log(values).round(4) * (-1 if key == "vs30" else 1) for key, values in softness[::-1]]
    )
    names, steps = _names(output, contents, *softness[0]), zone_steps(zoning.size)
    palette = Palette(
        {number: names[zone] for number, zone in enumerate(order, 1)},
        {number: step.colour for number, step in enumerate(steps, 1)},
    )
    numbers = np.append(np.argsort(order) + 1, palette.nodata).astype(np.uint8)
    blocks = ((block, numbers[own]) for block, _, own in _blocks(output, zoning.zones, step))
    layer = write_raster(output.folder, _INFO, output.grid, blocks, provenance, palette)
    return layer, {
        "by": [one.name for one in zoned_by],
        "ordered_by": softness[0][0],
        "kept_share": contents.kept_share,
        "min_area_ha": settings.min_area_ha,
        "square_m": step * output.grid.cell_size_m,
        "zones": [
            {"zone": number, "name": names[zone], "cells": int(contents.cells[zone].sum())}
            for number, zone in enumerate(order, 1)
        ],
    }
