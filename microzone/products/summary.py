"""Area-weighted statistics of layers, in each district, geology class or microzone."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from microzone.core.arrays import Floats, Ints
from microzone.core.coverage import coverage
from microzone.core.grid import Grid, Tile
from microzone.core.layers import GEOLOGY, ZONE, LayerInfo
from microzone.core.measures import Z90
from microzone.core.rasters import mapped_blocks
from microzone.products.choices import count_layers
from microzone.store.output_folder import OutputFolder


class _Members(NamedTuple):
    """A block's mapped cells, zone after zone. A cell on an edge is in each of its districts."""

    zones: Ints
    starts: Ints
    cells: Ints
    shares: Floats


class Summary:
    """One layer in each zone. Areas are in cells."""

    def __init__(self, layer: LayerInfo, zones: int, counts: int) -> None:
        self.valued, self.total, self._ln, self._squares, self._variances = np.zeros((5, zones))
        self.lowest, self.highest = np.full((2, zones), np.nan)
        # The area, then each count, in each step. The last step is for cells without a value.
        self.by_step = np.zeros((1 + counts, zones, len(layer.kind.steps) + 1))
        self.expected_counts = np.zeros(counts)  # of a chance: each count times it, over all zones

    def _mean(self, sums: Floats) -> Floats:
        return sums / np.where(self.valued > 0, self.valued, np.nan)

    @property
    def mean(self) -> Floats:
        return self._mean(self.total)

    @property
    def counts_by_step(self) -> Floats:
        """Each count in each step, over all zones."""
        return self.by_step[1:].sum(axis=1)

    @property
    def spread(self) -> Floats:
        """The standard deviation of the map's own ln values."""
        return np.sqrt(np.maximum(self._mean(self._squares) - self._mean(self._ln) ** 2, 0))

    @property
    def with_range(self) -> Floats:
        """The geometric mean, and the 90% range at a random place: its spread and its sigma together."""
        mean = self._mean(self._ln)
        reach = Z90 * np.sqrt(self.spread**2 + self._mean(self._variances))
        return np.exp([mean, mean - reach, mean + reach])

    def add(
        self, layer: LayerInfo, own: _Members, values: Floats, sigmas: Floats | None, counts: Floats
    ) -> None:
        known = ~np.isnan(values)
        shares = own.shares * known
        filled = np.where(known, values, 1)

        def sums(weights: Floats) -> Floats:
            return np.add.reduceat(weights, own.starts, dtype=float)

        self.valued[own.zones] += sums(shares)
        self.total[own.zones] += sums(shares * filled)
        self.lowest[own.zones] = np.fmin(self.lowest[own.zones], np.fmin.reduceat(values, own.starts))
        self.highest[own.zones] = np.fmax(self.highest[own.zones], np.fmax.reduceat(values, own.starts))
        if sigmas is not None:
            ln_values = np.log(filled, dtype=float)
            self._ln[own.zones] += sums(shares * ln_values)
            self._squares[own.zones] += sums(shares * ln_values**2)
            self._variances[own.zones] += sums(shares * sigmas**2)
        if layer.kind.form == "chance" and len(counts):
            self.expected_counts += counts.astype(float) @ (shares * filled)
        if layer.kind.steps:
            size = self.by_step.shape[2]
            steps = np.where(known, np.digitize(values, layer.kind.limits), size - 1)
            slots = np.repeat(own.zones, np.diff(own.starts, append=len(values))) * size + steps
            for table, weights in zip(
                self.by_step, (own.shares, *(own.shares * one for one in counts)), strict=True
            ):
                table += np.bincount(slots, weights, table.size).reshape(table.shape)


class Summaries(NamedTuple):
    names: list[str]
    mapped: Floats  # in cells
    of: dict[str, Summary]  # by the layer's name


def _in_districts(shapes: np.ndarray, grid: Grid, codes: Floats) -> Iterator[tuple[int, Ints, Floats]]:
    for district in np.flatnonzero(shapely.intersects(shapes, shapely.box(*grid.bounds))):
        cells, shares = coverage(shapes[district], grid)
        if (mapped := ~np.isnan(codes.ravel()[cells])).any():
            yield int(district), cells[mapped], shares[mapped].astype(np.float32)


def _in_classes(listed: list[int], grid: Grid, codes: Floats) -> Iterator[tuple[int, Ints, Floats]]:
    cells = np.flatnonzero(~np.isnan(codes))
    own = codes.ravel()[cells].astype(np.uint16)
    order = np.argsort(own, kind="stable")
    for part in np.split(order, np.flatnonzero(np.diff(own[order])) + 1):
        yield listed.index(own[part[0]]), cells[part], np.ones(len(part), dtype=np.float32)


def has_spectrum(output: OutputFolder, layer: LayerInfo) -> bool:
    is_asked = output.run.settings["amplification"].get("spectra", False)
    return is_asked and layer.kind.in_spectra


def _summarise(
    output: OutputFolder,
    names: list[str],
    members_of: Callable[[Grid, Floats], Iterator[tuple[int, Ints, Floats]]],
    layers: list[LayerInfo],
    with_range: Callable[[LayerInfo], bool],
    coded_by: str = GEOLOGY,
) -> Summaries:
    counted = count_layers(output)
    result = Summaries(
        names,
        np.zeros(len(names)),
        {layer.name: Summary(layer, len(names), len(counted)) for layer in layers},
    )

    def read(block: Tile, own: _Members, layer: LayerInfo) -> Floats:
        return output.read_part(layer, block).ravel()[own.cells]

    def add(block: Tile, own: _Members, counts: Floats, layer: LayerInfo) -> None:
        if with_range(layer):
            sigmas = read(block, own, output.layers[f"{layer.name}_sigma"])
        else:
            sigmas = None
        result.of[layer.name].add(layer, own, read(block, own, layer), sigmas, counts)

    with ThreadPoolExecutor(2) as pool:
        for block, codes in mapped_blocks(output, name=coded_by):
            if found := list(members_of(output.grid.part(block), codes)):
                zones, cells, shares = zip(*found, strict=True)
                starts = np.cumsum([0, *map(len, cells[:-1])])
                own = _Members(np.array(zones), starts, np.concatenate(cells), np.concatenate(shares))
                result.mapped[own.zones] += np.add.reduceat(own.shares, starts, dtype=float)
                counts = np.array([read(block, own, layer) for layer in counted])
                list(pool.map(partial(add, block, own, counts), layers))
    return result


def by_district(output: OutputFolder, districts: Any, layers: list[LayerInfo]) -> Summaries:
    members_of = partial(_in_districts, np.asarray(districts.geometry.array))
    return _summarise(output, districts["name"].tolist(), members_of, layers, partial(has_spectrum, output))


def by_class(output: OutputFolder, layers: list[LayerInfo]) -> Summaries:
    rows = output.run.classes
    members_of = partial(_in_classes, [row.code for row in rows])
    return _summarise(output, [row.name for row in rows], members_of, layers, partial(has_spectrum, output))


def is_ln_amount(layer: LayerInfo) -> bool:
    return layer.kind.form == "amount" and layer.kind.is_ln


def by_zone(output: OutputFolder, layers: list[LayerInfo]) -> Summaries:
    rows = output.run.zones
    members_of = partial(_in_classes, [row.zone for row in rows])
    return _summarise(output, [row.name for row in rows], members_of, layers, is_ln_amount, ZONE)
