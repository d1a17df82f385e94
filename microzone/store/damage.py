"""Each event's map of damage and its totals, from the event's rasters and the buildings in each cell."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.fragility import Fragility
from microzone.core.grid import NODATA, Tile
from microzone.core.layers import LayerInfo
from microzone.core.measures import Component, Measure
from microzone.damage.expected import AT_HIGH, AT_LOW, AT_MEDIAN, MEAN, CellMotion, DamageCounts, count_damage
from microzone.damage.stock import Stock
from microzone.errors import listing, warn
from microzone.output import ZONE, OutputFolder
from microzone.project import BuildingSettings, Project
from microzone.store.geotiff import BLOCK_SIZE, write_raster
from microzone.store.reading import coverage, read_part


def damage_names(project: Project) -> list[str]:
    return [f"events/{event.folder}/damage" for event in project.event if project.buildings]


class _BuiltBlock(NamedTuple):
    """A block of the grid that holds buildings."""

    tile: Tile
    in_stock: Ints  # its cells' positions among the stock's
    in_tile: Ints


class _Area(NamedTuple):
    """A district or a zone."""

    name: str
    in_stock: Ints
    shares: Floats  # of each of those cells


class WrittenDamage(NamedTuple):
    layers: list[LayerInfo]
    left_out: list[dict[str, str]]


class DamageMaps:
    def __init__(
        self, output: OutputFolder, stock: Stock, fragility: Fragility, settings: BuildingSettings
    ) -> None:
        self._output = output
        self._stock = stock
        self._fragility = fragility
        self._state = settings.state or fragility.states[-1]
        self._shaking = settings.shaking
        self._counted = MEAN if settings.shaking == "mean" else AT_MEDIAN
        self._buildings = stock.in_each_cell()

    @cached_property
    def _blocks(self) -> list[_BuiltBlock]:
        rows, columns = np.divmod(self._stock.cells, self._output.grid.columns)
        blocks = []
        for tile in self._output.grid.tiles(BLOCK_SIZE):
            in_rows = np.arange(*np.searchsorted(rows, [tile.row, tile.row + tile.rows]))
            across = columns[in_rows] - tile.column
            in_stock = in_rows[(across >= 0) & (across < tile.columns)]
            if len(in_stock):
                in_tile = (rows[in_stock] - tile.row) * tile.columns + columns[in_stock] - tile.column
                blocks.append(_BuiltBlock(tile, in_stock, in_tile))
        return blocks

    def _read(self, name: str) -> Floats:
        """Return a layer's values in the stock's cells."""
        values = np.empty(len(self._stock.cells), dtype=np.float32)
        for tile, in_stock, in_tile in self._blocks:
            values[in_stock] = read_part(self._output, self._output.layers[name], tile).ravel()[in_tile]
        return values

    def _districts(self) -> Iterator[_Area]:
        districts = self._output.features("districts")
        if districts is None:
            return
        cells = self._stock.cells
        for name, shape in zip(districts["name"], districts.geometry, strict=True):
            touched, shares = coverage(shape, self._output.grid)
            in_stock = np.searchsorted(cells, touched).clip(max=len(cells) - 1)
            is_built = cells[in_stock] == touched
            yield _Area(name, in_stock[is_built], shares[is_built])

    def _zones(self) -> Iterator[_Area]:
        if ZONE not in self._output.layers:
            return
        numbers = self._read(ZONE)
        for zone in self._output.run["microzones"]["zones"]:
            in_stock = np.flatnonzero(numbers == zone["zone"])
            yield _Area(zone["name"], in_stock, np.ones(len(in_stock)))

    def _motions(self, event: dict[str, Any]) -> dict[Measure, CellMotion]:
        motions = {}
        for measure in self._fragility.measures:
            name = f"events/{event['folder']}/{measure.name}"
            component = cast(Component | None, self._output.layers[name].component)
            motions[measure] = CellMotion.of(
                measure, self._read(name), self._read(f"{name}_sigma"), component
            )
        return motions

    def _count(self, event: dict[str, Any]) -> DamageCounts:
        """A maximum is counted from its members' shaking, since its own has only one member's sigma."""
        by_name = {other["name"]: other for other in self._output.run["events"]}
        members = [by_name[name] for name in event.get("maximum_of", ())] or [event]
        return count_damage(self._stock, self._fragility, [self._motions(member) for member in members])

    def _row(self, name: str, buildings: float, counts: Floats) -> dict[str, Any]:
        """Return a row of run.json, from `counts` as (states, estimates)."""
        states = self._fragility.states
        with_range = counts[:, [self._counted, AT_LOW, AT_HIGH]]
        return {
            "name": name,
            "buildings": float(buildings),
            "counts": dict(zip(states, with_range.tolist(), strict=True)),
            "counts_at_median": dict(zip(states, counts[:, AT_MEDIAN].tolist(), strict=True)),
        }

    def _area_row(self, area: _Area, counts: DamageCounts) -> dict[str, Any]:
        buildings = self._buildings[area.in_stock] @ area.shares
        damaged = counts.by_cell[:, area.in_stock] * area.shares[:, None]
        return self._row(area.name, float(buildings), damaged.sum(axis=1))

    def _record(self, counts: DamageCounts, areas: dict[str, list[_Area]]) -> dict[str, Any]:
        types = zip(self._stock.names, counts.buildings_by_type, counts.by_type, strict=True)
        return {
            "curves": self._fragility.source,
            "measures": [measure.name for measure in self._fragility.measures],
            "state": self._state,
            "shaking": self._shaking,
            "type": [self._row(*of_type) for of_type in types],
            **{kind: [self._area_row(area, counts) for area in own] for kind, own in areas.items()},
        }

    def _as_blocks(self, values: Floats) -> Iterator[tuple[Tile, np.ndarray]]:
        for tile, in_stock, in_tile in self._blocks:
            block = np.full(tile.rows * tile.columns, NODATA, dtype=np.float32)
            block[in_tile] = values[in_stock]
            yield tile, block.reshape(tile.rows, tile.columns)

    def _write_map(self, event: dict[str, Any], counts: DamageCounts, tags: dict[str, str]) -> LayerInfo:
        basis = "over the shaking's uncertainty" if self._shaking == "mean" else "at the median shaking"
        text = (
            f"Expected share of buildings in damage state {self._state!r} or worse in {event['name']},"
            f" {basis}; no data without buildings"
        )
        name = f"events/{event['folder']}/damage"
        layer = LayerInfo(name, "event", "damage", "value", "share", text, "fragility", event=event["name"])
        damaged = counts.by_cell[self._fragility.states.index(self._state), :, self._counted]
        shares = (damaged / self._buildings).clip(0, 1)
        return write_raster(self._output.folder, layer, self._output.grid, self._as_blocks(shares), tags)

    def _why_left_out(self, event: dict[str, Any]) -> str:
        """Return an empty text for an event whose damage can be mapped."""
        if not len(self._stock.cells):
            return "no building stands on mapped ground"
        names = [measure.name for measure in self._fragility.measures]
        lacking = [name for name in names if f"events/{event['folder']}/{name}" not in self._output.layers]
        return f"the curves need {listing(lacking)}" if lacking else ""

    def write(self, events: list[dict[str, Any]], tags: dict[str, str]) -> WrittenDamage:
        """Write each event's map, and add its totals to its record in run.json."""
        mapped = []
        left_out = []
        for event in events:
            if reason := self._why_left_out(event):
                warn(f"Event {event['name']!r}: damage is left out, since {reason}.")
                left_out.append({"layer": f"events/{event['folder']}/damage", "reason": reason})
            else:
                mapped.append(event)
        if not mapped:
            return WrittenDamage([], left_out)
        areas = {"district": list(self._districts()), "zone": list(self._zones())}

        def write_event(event: dict[str, Any]) -> LayerInfo:
            counts = self._count(event)
            event["damage"] = self._record(counts, areas)
            return self._write_map(event, counts, tags)

        with ThreadPoolExecutor(2) as pool:
            return WrittenDamage(list(pool.map(write_event, mapped)), left_out)
