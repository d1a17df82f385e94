"""The microzones, found from the written rasters, or laid over them from the engineer's polygons."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from rasterio.features import rasterize

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Tile
from microzone.core.language import Language, percent
from microzone.core.layers import PARTLY_SUPPLIED, SUPPLIED, ZONE, LayerInfo
from microzone.core.rasters import Rasters, mapped_blocks
from microzone.core.scales import zone_colours
from microzone.errors import InputError, listing, warn
from microzone.inputs.gis.zones import OwnZones, read_zones
from microzone.interpolation.neighbours import evenly
from microzone.project import ZoneSettings
from microzone.site.microzones import LEAST_RATIO, NO_ZONE, find_zones, nearest_pair
from microzone.study.zone_names import (
    GROUND,
    LEAST_ORDERED,
    Contents,
    from_the_firmest,
    orderings,
    zone_names,
)

MOST_CELLS = 9_000_000  # a larger grid is zoned in squares of several cells
_MOST_PERIODS = 5
_FEWEST_PERIODS = 3
_FEWEST_PIXELS = 2  # of the input, in a patch: one pixel alone is noise


class ZonedGround(NamedTuple):
    class_names: dict[int, str]  # by code
    # The project's own, so that the zones do not change with the buildings' curves.
    periods_s: tuple[float, ...]
    pixel_m2: float  # of the input
    has_pattern: bool = True  # else the maps vary only by the scatter of their stations


class _Block(NamedTuple):
    tile: Tile
    codes: Floats  # of the classes
    zones: Ints


def zoning_step(rasters: Rasters) -> int:
    return math.ceil(math.sqrt(rasters.grid.rows * rasters.grid.columns / MOST_CELLS))


def _factors(rasters: Rasters, periods_s: tuple[float, ...]) -> list[LayerInfo]:
    return [
        layer
        for layer in rasters.layers.values()
        if (layer.group, layer.role) == ("amplification", "value")
        and layer.period_s in (None, *periods_s)
        and layer.quantity != "psi"
    ]


def _zoned_by(rasters: Rasters, periods_s: tuple[float, ...]) -> list[LayerInfo]:
    """Return the layers of amplification across periods or, where there are none, those of the ground."""
    factors = _factors(rasters, periods_s)
    spectrum = [layer for layer in factors if layer.period_s]
    if len(spectrum) >= _FEWEST_PERIODS:
        return [spectrum[at] for at in evenly(len(spectrum), _MOST_PERIODS)]
    return factors or list(filter(None, map(rasters.layers.get, ("site/t1", "site/gp", "site/vs30"))))


def _in_squares(values: Floats, step: int) -> Floats:
    """Return the mean of each square's mapped cells."""
    if step == 1:
        return values
    starts = [np.arange(0, side, step) for side in values.shape]
    total, count = (
        np.add.reduceat(np.add.reduceat(part, starts[0], 0, np.float32), starts[1], 1)
        for part in (np.nan_to_num(values), ~np.isnan(values))
    )
    return total / np.where(count > 0, count, np.nan)


def _ln_values(rasters: Rasters, layers: list[LayerInfo], step: int) -> tuple[Floats, np.ndarray]:
    """Return the ln values as (layers, mapped squares), and which squares those are."""
    grid = rasters.grid
    bands = []
    for layer in layers:
        whole = np.full((-(-grid.rows // step), -(-grid.columns // step)), np.nan, np.float32)
        for block in grid.tiles(2048 // step * step):
            part = _in_squares(np.log(rasters.read_part(layer, block)), step)
            whole[block.row // step :, block.column // step :][: len(part), : part.shape[1]] = part
        mapped = ~np.isnan(whole)
        bands.append(whole[mapped])
    return np.array(bands), mapped


def _found_blocks(rasters: Rasters, zones: Ints, step: int) -> Iterator[_Block]:
    for tile, codes in mapped_blocks(rasters):
        rows, columns = (np.arange(*span) // step for span in tile.window)
        yield _Block(tile, codes, np.where(np.isnan(codes), NO_ZONE, zones[np.ix_(rows, columns)]))


def _supplied_blocks(rasters: Rasters, polygons: list[tuple[Any, int]]) -> Iterator[_Block]:
    for tile, codes in mapped_blocks(rasters):
        transform = rasters.grid.part(tile).transform
        zones = rasterize(polygons, codes.shape, fill=NO_ZONE, transform=transform, dtype="int16")
        yield _Block(tile, codes, np.where(np.isnan(codes), NO_ZONE, zones))


def _contents(
    rasters: Rasters, ground: ZonedGround, zoned_by: list[LayerInfo], blocks: Iterator[_Block], count: int
) -> Contents:
    described = [*filter(None, map(rasters.layers.get, GROUND)), *_factors(rasters, ground.periods_s)]
    layers = {layer.name: layer for layer in (*zoned_by, *described)}
    class_count = len(ground.class_names)
    index = np.zeros(65536, dtype=int)
    index[list(ground.class_names)] = np.arange(class_count)
    cells = np.zeros(count * class_count)
    sums = {name: np.zeros(count) for name in layers}
    squares = 0.0
    for tile, codes, own in blocks:
        mapped = own != NO_ZONE
        members = own[mapped].astype(int)
        cells += np.bincount(members * class_count + index[codes[mapped].astype(int)], minlength=len(cells))
        for name, layer in layers.items():
            ln_values = np.log(rasters.read_part(layer, tile)[mapped], dtype=float)
            sums[name] += np.bincount(members, ln_values, count)
            squares += np.square(ln_values).sum() if layer in zoned_by else 0
    sizes = cells.reshape(count, -1).sum(axis=1)
    zoned = np.array([sums[layer.name] for layer in zoned_by])
    level = (zoned.sum(axis=1) ** 2).sum() / sizes.sum()
    kept_share = 1.0
    if squares - level > 1e-9 * sizes.sum():
        kept_share = float(np.clip(((zoned**2 / sizes).sum() - level) / (squares - level), 0, 1))
    means = {name: np.exp(own / sizes) for name, own in sums.items()}
    return Contents(cells.reshape(count, -1), means, kept_share)


class Zone(NamedTuple):
    number: int
    name: str
    colour: str
    cells: int
    rank: int  # from 0 for the firmest


@dataclass(frozen=True)
class Microzones:
    zones: list[Zone]
    method: str
    by: list[str]  # the layers that they were found from, or are judged by
    ordered_by: str
    kept_share: float  # of those layers' variance
    min_area_ha: float
    square_m: float
    blocks: Callable[[], Iterator[_Block]]  # which give positions among `zones`

    def numbered_blocks(self, no_zone: int, dtype: str) -> Iterator[tuple[Tile, np.ndarray]]:
        numbers = np.array([*(zone.number for zone in self.zones), no_zone], dtype=dtype)
        for block in self.blocks():
            yield block.tile, numbers[block.zones]


def _ranked(contents: Contents, names: list[str]) -> list[Zone]:
    """Number and colour the zones from the firmest."""
    colours = zone_colours(len(names))
    ranks = np.argsort(from_the_firmest(contents)).tolist()
    return [
        Zone(rank + 1, name, colours[rank], int(cells.sum()), rank)
        for name, cells, rank in zip(names, contents.cells, ranks, strict=True)
    ]


def _warn_of_count(settings: ZoneSettings, zones: list[Zone], ln_means: Floats, min_area_ha: float) -> None:
    if settings.count == "auto":
        return
    if len(zones) < settings.count:
        warn(
            f"[zones] asks for {settings.count} zones, but the ground gives {len(zones)}"
            f" that differ and have a patch of {min_area_ha:g} ha. Lower `count` or `min_area_ha`."
        )
    first, second, ratio = nearest_pair(ln_means)
    if ratio < LEAST_RATIO:
        low, high = sorted([zones[first].number, zones[second].number])
        warn(
            f"[zones]: the zones {low} and {high} differ by only {ratio - 1:.0%}, which hardly matters."
            " Lower or remove `count`."
        )


def _found(
    rasters: Rasters,
    ground: ZonedGround,
    zoned_by: list[LayerInfo],
    words: Language,
    settings: ZoneSettings,
    found_before: Rasters | None,
) -> Microzones | None:
    step = zoning_step(rasters)
    square_m = step * rasters.grid.cell_size_m
    min_area_ha = settings.min_area_ha
    if min_area_ha:
        min_area_ha = max(min_area_ha, round(_FEWEST_PIXELS * ground.pixel_m2 / 1e4, 0))
    if found_before and step == 1:
        numbers = found_before.read_part(found_before.layers[ZONE])
        found: Ints = np.nan_to_num(numbers - 1, nan=NO_ZONE).astype(np.int8)
    else:
        wanted = None if settings.count == "auto" else settings.count
        if not ground.has_pattern:
            wanted = wanted or 1
        zoning = find_zones(*_ln_values(rasters, zoned_by, step), wanted, min_area_ha * 1e4 / square_m**2)
        if zoning is None:
            return None
        found = zoning.zones
    blocks = partial(_found_blocks, rasters, found, step)
    contents = _contents(rasters, ground, zoned_by, blocks(), int(found.max()) + 1)
    zones = _ranked(contents, zone_names(words, list(ground.class_names.values()), contents))
    by = [layer.name for layer in zoned_by]
    _warn_of_count(settings, zones, np.log([contents.means[name] for name in by]), min_area_ha)
    return Microzones(
        zones, "k-means", by, orderings(contents)[0][0], contents.kept_share, min_area_ha, square_m, blocks
    )


def _on_the_map(rasters: Rasters, own: OwnZones) -> tuple[OwnZones, bool]:
    """Return the zones that hold a mapped cell, and whether they hold them all."""
    cells = np.zeros(len(own.zones) + 1, dtype=int)
    for _, codes, zones in _supplied_blocks(rasters, own.polygons):
        cells += np.bincount(zones[~np.isnan(codes)] + 1, minlength=len(cells))
    kept = np.flatnonzero(cells[1:]).tolist()
    if not kept:
        raise InputError(f"{own.source}: none of its zones holds a mapped cell. Check the file and its CRS.")
    if empty := [zone.name for position, zone in enumerate(own.zones) if position not in kept]:
        warn(f"{own.source}: the zones {listing(empty, 20)} hold no mapped cell's centre, and are left out.")
    if cells[0]:
        warn(
            f"{own.source}: {percent(cells[0] / cells.sum())} of the mapped ground lies in none of its zones."
            " The zones' tables leave it out."
        )
    polygons = [(shape, kept.index(position)) for shape, position in own.polygons if position in kept]
    return own._replace(zones=[own.zones[position] for position in kept], polygons=polygons), not cells[0]


def _supplied(
    rasters: Rasters, ground: ZonedGround, zoned_by: list[LayerInfo], settings: ZoneSettings
) -> Microzones:
    own, is_whole = _on_the_map(rasters, read_zones(settings, rasters.grid))
    blocks = partial(_supplied_blocks, rasters, own.polygons)
    contents = _contents(rasters, ground, zoned_by, blocks(), len(own.zones))
    zones = []
    for zone, given in zip(_ranked(contents, [one.name for one in own.zones]), own.zones, strict=True):
        number = zone.number if given.number is None else given.number
        zones.append(zone._replace(number=number, colour=given.colour or zone.colour))
    method = SUPPLIED if is_whole else PARTLY_SUPPLIED
    by = [layer.name for layer in zoned_by]
    ordered_by, values = orderings(contents)[0]
    if np.ptp(np.log(values)) < LEAST_ORDERED:
        ordered_by = "none"
    return Microzones(zones, method, by, ordered_by, contents.kept_share, 0, rasters.grid.cell_size_m, blocks)


def microzones_of(
    rasters: Rasters,
    ground: ZonedGround,
    words: Language,
    settings: ZoneSettings,
    found_before: Rasters | None,
) -> Microzones | None:
    """Return the engineer's zones, or else our own; None where the ground does not vary."""
    zoned_by = _zoned_by(rasters, ground.periods_s)
    if not zoned_by:
        return None
    if settings.path is not None:
        return _supplied(rasters, ground, zoned_by, settings)
    return _found(rasters, ground, zoned_by, words, settings, found_before)
