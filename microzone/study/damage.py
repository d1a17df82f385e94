"""Each event's damage, from the event's rasters and the buildings in each cell."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, cast

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.coverage import coverage
from microzone.core.fragility import Fragility
from microzone.core.grid import NODATA, Tile
from microzone.core.layers import ZONE, LayerInfo
from microzone.core.measures import Component, Measure
from microzone.core.rasters import BLOCK_SIZE, Rasters
from microzone.damage.expected import AT_MEDIAN, MEAN, CellMotion, DamageCounts, count_damage
from microzone.damage.stock import Stock
from microzone.errors import listing
from microzone.project import BuildingSettings, Project


class Exposure(NamedTuple):
    """A project's buildings, and how their damage is counted."""

    stock: Stock
    fragility: Fragility
    settings: BuildingSettings

    @property
    def mapped_state(self) -> str:
        return self.settings.state or self.fragility.states[-1]

    @property
    def counted_estimate(self) -> int:
        if self.settings.shaking == "mean":
            return MEAN
        return AT_MEDIAN


class DamageTotal(NamedTuple):
    """The damage of a type, a district or a zone."""

    name: str
    buildings: float
    counts: Floats  # (states, estimates)


class EventDamage(NamedTuple):
    layer: LayerInfo
    blocks: Iterator[tuple[Tile, np.ndarray]]
    by_type: list[DamageTotal]
    by_district: list[DamageTotal]
    by_zone: list[DamageTotal]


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


def damage_layer_names(project: Project) -> list[str]:
    if project.buildings is None:
        return []
    return [f"events/{event.folder}/damage" for event in project.event]


class DamagedEvent(NamedTuple):
    name: str
    folder: str
    member_folders: list[str]  # its own, or those of a maximum's members


def why_no_damage(event: DamagedEvent, rasters: Rasters, exposure: Exposure) -> str:
    """Return an empty text for an event whose damage can be mapped."""
    if not len(exposure.stock.cells):
        return "no building stands on mapped ground"
    needed = [measure.name for measure in exposure.fragility.measures]
    if lacking := [name for name in needed if f"{event.folder}/{name}" not in rasters.layers]:
        return f"the curves need {listing(lacking)}"
    return ""


class DamageEstimator:
    """Holds what all events share: where the buildings are, and in which districts and zones."""

    def __init__(
        self,
        rasters: Rasters,
        exposure: Exposure,
        districts: Mapping[str, Any],
        zone_names: Mapping[int, str],
    ) -> None:
        self._rasters = rasters
        self._exposure = exposure
        self._cells = exposure.stock.cells
        self._buildings = exposure.stock.in_each_cell()
        self._blocks = list(self._built_blocks())
        self._districts = [self._district(name, shape) for name, shape in districts.items()]
        self._zones = list(self._numbered_zones(zone_names))

    def _built_blocks(self) -> Iterator[_BuiltBlock]:
        rows, columns = np.divmod(self._cells, self._rasters.grid.columns)
        for tile in self._rasters.grid.tiles(BLOCK_SIZE):
            in_rows = np.arange(*np.searchsorted(rows, [tile.row, tile.row + tile.rows]))
            across = columns[in_rows] - tile.column
            in_stock = in_rows[(across >= 0) & (across < tile.columns)]
            if len(in_stock):
                in_tile = (rows[in_stock] - tile.row) * tile.columns + columns[in_stock] - tile.column
                yield _BuiltBlock(tile, in_stock, in_tile)

    def _in_cells(self, name: str) -> Floats:
        """Return a layer's values in the stock's cells."""
        values = np.empty(len(self._cells), dtype=np.float32)
        for tile, in_stock, in_tile in self._blocks:
            values[in_stock] = self._rasters.read_part(self._rasters.layers[name], tile).ravel()[in_tile]
        return values

    def _as_blocks(self, values: Floats) -> Iterator[tuple[Tile, np.ndarray]]:
        for tile, in_stock, in_tile in self._blocks:
            block = np.full(tile.rows * tile.columns, NODATA, dtype=np.float32)
            block[in_tile] = values[in_stock]
            yield tile, block.reshape(tile.rows, tile.columns)

    def _district(self, name: str, shape: Any) -> _Area:
        touched, shares = coverage(shape, self._rasters.grid)
        in_stock = np.searchsorted(self._cells, touched).clip(max=len(self._cells) - 1)
        is_built = self._cells[in_stock] == touched
        return _Area(name, in_stock[is_built], shares[is_built])

    def _numbered_zones(self, names: Mapping[int, str]) -> Iterator[_Area]:
        if not names:
            return
        numbers = self._in_cells(ZONE)
        for number, name in names.items():
            in_stock = np.flatnonzero(numbers == number)
            yield _Area(name, in_stock, np.ones(len(in_stock)))

    def _motions(self, event_folder: str) -> dict[Measure, CellMotion]:
        motions = {}
        for measure in self._exposure.fragility.measures:
            name = f"{event_folder}/{measure.name}"
            component = cast(Component | None, self._rasters.layers[name].component)
            median = self._in_cells(name)
            sigma = self._in_cells(f"{name}_sigma")
            motions[measure] = CellMotion.of(measure, median, sigma, component)
        return motions

    def _total(self, area: _Area, counts: DamageCounts) -> DamageTotal:
        buildings = self._buildings[area.in_stock] @ area.shares
        damaged = counts.by_cell[:, area.in_stock] * area.shares[:, None]
        return DamageTotal(area.name, float(buildings), damaged.sum(axis=1))

    def _layer(self, event: DamagedEvent) -> LayerInfo:
        bases = {"mean": "over the shaking's uncertainty", "median": "at the median shaking"}
        text = (
            f"Expected share of buildings in damage state {self._exposure.mapped_state!r} or worse"
            f" in {event.name}, {bases[self._exposure.settings.shaking]}; no data without buildings"
        )
        name = f"{event.folder}/damage"
        return LayerInfo(name, "event", "damage", "value", "share", text, "fragility", event=event.name)

    def estimate(self, event: DamagedEvent) -> EventDamage:
        stock, fragility, _ = self._exposure
        # A maximum is counted from its members' shaking, since its own has only one member's sigma.
        counts = count_damage(stock, fragility, list(map(self._motions, event.member_folders)))
        state = fragility.states.index(self._exposure.mapped_state)
        damaged = counts.by_cell[state, :, self._exposure.counted_estimate]
        shares = (damaged / self._buildings).clip(0, 1)
        return EventDamage(
            self._layer(event),
            self._as_blocks(shares),
            by_type=list(map(DamageTotal, stock.names, counts.buildings_by_type.tolist(), counts.by_type)),
            by_district=[self._total(area, counts) for area in self._districts],
            by_zone=[self._total(area, counts) for area in self._zones],
        )
