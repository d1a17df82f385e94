"""The microzones, found from the written rasters, then ordered and named by their ground."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Tile
from microzone.core.language import Language
from microzone.core.layers import LayerInfo
from microzone.core.rasters import Rasters, mapped_blocks
from microzone.core.scales import SITE_CLASSES
from microzone.errors import warn
from microzone.interpolation.neighbours import evenly
from microzone.project import ZoneSettings
from microzone.site.microzones import NO_ZONE, find_zones
from microzone.study.classes import GeologyClass

MOST_CELLS = 9_000_000  # a larger grid is zoned in squares of several cells
_MOST_PERIODS = 5
_FEWEST_PERIODS = 3
_GROUND = ("site/vs30", "site/t1")
_MAIN_SHARE = 2 / 3  # of a zone, for one class or two to name it


def zoning_step(rasters: Rasters) -> int:
    return math.ceil(math.sqrt(rasters.grid.rows * rasters.grid.columns / MOST_CELLS))


def _zoned_by(rasters: Rasters, periods_s: tuple[float, ...]) -> list[LayerInfo]:
    """Return the layers of amplification across periods or, where there are none, those of the ground."""
    values = [
        layer
        for layer in rasters.layers.values()
        if layer.role == "value" and layer.period_s in (None, *periods_s)
    ]
    factors = [layer for layer in values if layer.group == "amplification" and layer.quantity != "psi"]
    spectrum = [layer for layer in factors if layer.period_s]
    if len(spectrum) >= _FEWEST_PERIODS:
        return [spectrum[at] for at in evenly(len(spectrum), _MOST_PERIODS)]
    return factors or [layer for layer in values if layer.quantity in ("t1", "gp", "vs30")]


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


def _blocks(rasters: Rasters, zones: Ints, step: int) -> Iterator[tuple[Tile, Floats, Ints]]:
    """Yield each block with its class codes, and its cells' zones."""
    for block, codes in mapped_blocks(rasters):
        rows, columns = (np.arange(*span) // step for span in block.window)
        yield block, codes, np.where(np.isnan(codes), NO_ZONE, zones[np.ix_(rows, columns)])


@dataclass(frozen=True)
class _Contents:
    cells: Floats  # (zones, classes)
    means: dict[str, Floats]  # each zone's geometric mean, by layer
    kept_share: float


def _contents(
    rasters: Rasters, classes: list[GeologyClass], zoned_by: list[LayerInfo], zones: Ints, step: int
) -> _Contents:
    count = int(zones.max()) + 1
    layers = {layer.name: layer for layer in (*zoned_by, *filter(None, map(rasters.layers.get, _GROUND)))}
    index = np.zeros(65536, dtype=int)
    index[[row.code for row in classes]] = np.arange(len(classes))
    cells = np.zeros(count * len(classes))
    sums = {name: np.zeros(count) for name in layers}
    squares = 0.0
    for block, codes, own in _blocks(rasters, zones, step):
        mapped = own != NO_ZONE
        members = own[mapped].astype(int)
        cells += np.bincount(members * len(classes) + index[codes[mapped].astype(int)], minlength=len(cells))
        for name, layer in layers.items():
            ln_values = np.log(rasters.read_part(layer, block)[mapped], dtype=float)
            sums[name] += np.bincount(members, ln_values, count)
            squares += np.square(ln_values).sum() if layer in zoned_by else 0
    sizes = cells.reshape(count, -1).sum(axis=1)
    zoned = np.array([sums[layer.name] for layer in zoned_by])
    level = (zoned.sum(axis=1) ** 2).sum() / sizes.sum()
    kept_share = float(np.clip(((zoned**2 / sizes).sum() - level) / (squares - level), 0, 1))
    return _Contents(
        cells.reshape(count, -1), {name: np.exp(own / sizes) for name, own in sums.items()}, kept_share
    )


def _softness(contents: _Contents, zoned_by: list[LayerInfo]) -> list[tuple[str, Floats]]:
    """Return what orders the zones, the foremost first.

    Each is a key of the language's [zone], with values.
    """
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


def _names(
    words: Language, classes: list[GeologyClass], contents: _Contents, key: str, values: Floats
) -> list[str]:
    """Name each zone by its ground, and by the value that orders the zones."""
    class_names = [row.name for row in classes]
    vs30_mps = contents.means.get("site/vs30", [None] * len(values))
    digits = 2
    if len({words.number(value, digits) for value in values}) < len(values):
        digits = 3
    return [
        words(
            "zone.name",
            ground=_ground_name(words, class_names, cells, vs30_mps[zone]),
            value=words(f"zone.{key}", value=words.number(values[zone], digits)),
        )
        for zone, cells in enumerate(contents.cells)
    ]


def _from_the_firmest(softness: list[tuple[str, Floats]]) -> Ints:
    keys = []
    for name, values in softness:
        ln_values = np.log(values).round(4)
        keys.append(-ln_values if name == "vs30" else ln_values)
    return np.lexsort(keys[::-1])


@dataclass(frozen=True)
class Microzones:
    """The zones, in the order of their numbers from 1."""

    names: list[str]
    cells: list[int]
    by: list[str]  # the layers that they were found from
    ordered_by: str
    kept_share: float  # of those layers' variance
    min_area_ha: float
    square_m: float
    blocks: Callable[[int], Iterator[tuple[Tile, np.ndarray]]]  # of their numbers, given one for no zone


def find_microzones(
    rasters: Rasters,
    classes: list[GeologyClass],
    words: Language,
    settings: ZoneSettings,
    periods_s: tuple[float, ...],
) -> Microzones | None:
    """Return the zones, or None where the ground does not vary.

    `periods_s` are the project's own, so that the zones do not change with the buildings' curves.
    """
    zoned_by = _zoned_by(rasters, periods_s)
    if not zoned_by:
        return None
    step = zoning_step(rasters)
    square_m = step * rasters.grid.cell_size_m
    wanted = None if settings.count == "auto" else settings.count
    ln_values, is_mapped = _ln_values(rasters, zoned_by, step)
    zoning = find_zones(ln_values, is_mapped, wanted, settings.min_area_ha * 1e4 / square_m**2)
    del ln_values, is_mapped  # they are large
    if zoning is None:
        return None
    if wanted and zoning.size < wanted:
        warn(
            f"[zones] asks for {wanted} zones, but the ground gives {zoning.size} that differ and have"
            f" a patch of {settings.min_area_ha:g} ha. Lower `count` or `min_area_ha`."
        )
    contents = _contents(rasters, classes, zoned_by, zoning.zones, step)
    softness = _softness(contents, zoned_by)
    ordered_by, ordering_values = softness[0]
    order = _from_the_firmest(softness)
    names = _names(words, classes, contents, ordered_by, ordering_values)

    def numbered_blocks(no_zone: int) -> Iterator[tuple[Tile, np.ndarray]]:
        numbers = np.append(np.argsort(order) + 1, no_zone).astype(np.uint8)
        for block, _, zones in _blocks(rasters, zoning.zones, step):
            yield block, numbers[zones]

    return Microzones(
        names=[names[zone] for zone in order],
        cells=[int(contents.cells[zone].sum()) for zone in order],
        by=[layer.name for layer in zoned_by],
        ordered_by=ordered_by,
        kept_share=contents.kept_share,
        min_area_ha=settings.min_area_ha,
        square_m=square_m,
        blocks=numbered_blocks,
    )
