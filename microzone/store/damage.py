"""Each event's damage, from its rasters and the buildings in each cell."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.fragility import Curve, Fragility
from microzone.core.grid import NODATA, Tile
from microzone.core.layers import LayerInfo
from microzone.errors import listing, warn
from microzone.output import ZONE, OutputFolder
from microzone.project import Project
from microzone.store.geotiff import BLOCK_SIZE, write_raster
from microzone.store.reading import coverage, read_part
from microzone.study.buildings import MotionLevels, Stock

STOCK_FILE = "site/buildings.npz"


def damage_names(project: Project) -> list[str]:
    return [f"events/{event.folder}/damage" for event in project.event if project.buildings]


def save_stock(folder: Path, stock: Stock) -> None:
    np.savez(folder / STOCK_FILE, **asdict(stock))


def load_stock(folder: Path) -> Stock:
    with np.load(folder / STOCK_FILE) as file:
        return Stock(file["names"].tolist(), file["cells"], file["cell"], file["type"], file["count"])


class Damage:
    def __init__(self, output: OutputFolder, stock: Stock, fragility: Fragility, state: str) -> None:
        self._output, self._stock, self._fragility, self._state = output, stock, fragility, state
        self._states = list(next(iter(fragility.curves.values())))
        self._buildings = np.bincount(stock.cell, stock.count, len(stock.cells))

    @cached_property
    def _blocks(self) -> list[tuple[Tile, Ints, Ints]]:
        """Each block with buildings; which of the stock's cells are in it; and where."""
        rows, columns = np.divmod(self._stock.cells, self._output.grid.columns)
        found: list[tuple[Tile, Ints, Ints]] = []
        for block in self._output.grid.tiles(BLOCK_SIZE):
            band = np.arange(*np.searchsorted(rows, [block.row, block.row + block.rows]))
            own = band[(columns[band] >= block.column) & (columns[band] < block.column + block.columns)]
            if len(own):
                found.append(
                    (block, own, (rows[own] - block.row) * block.columns + columns[own] - block.column)
                )
        return found

    def _read(self, name: str) -> Floats:
        values = np.empty(len(self._stock.cells), dtype=np.float32)
        for block, own, places in self._blocks:
            values[own] = read_part(self._output, self._output.layers[name], block).ravel()[places]
        return values

    @cached_property
    def _areas(self) -> dict[str, list[tuple[str, Ints, Floats | float]]]:
        """Each district's and zone's name, cells of the stock, and share of those."""
        output, cells = self._output, self._stock.cells
        areas: dict[str, list[tuple[str, Ints, Floats | float]]] = {"district": [], "zone": []}
        districts = output.features("districts")
        for name, shape in (
            () if districts is None else zip(districts["name"], districts.geometry, strict=True)
        ):
            touched, shares = coverage(shape, output.grid)
            at = np.searchsorted(cells, touched).clip(max=len(cells) - 1)
            areas["district"].append((name, at[cells[at] == touched], shares[cells[at] == touched]))
        if ZONE in output.layers:
            numbers = self._read(ZONE)
            areas["zone"] = [
                (row["name"], np.flatnonzero(numbers == row["zone"]), 1.0)
                for row in output.run["microzones"]["zones"]
            ]
        return areas

    def _row(self, name: str, buildings: float, counts: Floats) -> dict[str, Any]:
        """`counts` are (states, 3): at the mapped motion, and at the two ends of its range."""
        return {
            "name": name,
            "buildings": float(buildings),
            "counts": dict(zip(self._states, counts.tolist(), strict=True)),
        }

    def _expected(self, folder: str) -> tuple[Floats, list[dict[str, Any]]]:
        """(states, 3, cells), and a row for each type."""
        stock, motions = self._stock, dict[object, MotionLevels]()

        def motion(curve: Curve) -> MotionLevels:
            if (key := (curve.measure, curve.component)) not in motions:
                name = f"{folder}/{curve.measure.name}"
                component: Any = self._output.layers[name].component
                motions[key] = MotionLevels.of(
                    curve, self._read(name), self._read(f"{name}_sigma"), component
                )
            return motions[key]

        by_cell, rows = np.zeros((len(self._states), 3, len(stock.cells)), dtype=np.float32), []
        for number, name in enumerate(stock.names):
            cells, counts = stock.cell[stock.rows_of(number)], stock.count[stock.rows_of(number)]
            totals = [
                motion(curve).add_expected(curve, cells, counts, own)
                for curve, own in zip(self._fragility.curves[name].values(), by_cell, strict=True)
            ]
            rows.append(self._row(name, counts.sum(), np.array(totals)))
        return by_cell, rows

    def _share_blocks(self, shares: Floats) -> Iterator[tuple[Tile, np.ndarray]]:
        for block, own, places in self._blocks:
            values = np.full(block.rows * block.columns, NODATA, dtype=np.float32)
            values[places] = shares[own]
            yield block, values.reshape(block.rows, block.columns)

    def _of_event(self, event: dict[str, Any], tags: dict[str, str]) -> LayerInfo:
        folder = f"events/{event['folder']}"
        by_cell, by_type = self._expected(folder)
        event["damage"] = {
            "curves": self._fragility.source,
            "measures": [measure.name for measure in self._fragility.measures],
            "state": self._state,
            "type": by_type,
            **{
                kind: [
                    self._row(
                        name,
                        (self._buildings[cells] * shares).sum(),
                        (by_cell[..., cells] * shares).sum(axis=2, dtype=float),
                    )
                    for name, cells, shares in areas
                ]
                for kind, areas in self._areas.items()
            },
        }
        text = (
            f"Expected share of buildings in damage state {self._state!r} or worse in {event['name']};"
            " no data without buildings"
        )
        info = LayerInfo(
            f"{folder}/damage", "event", "damage", "value", "share", text, "fragility", event=event["name"]
        )
        shares = (by_cell[self._states.index(self._state), 0] / self._buildings).clip(0, 1)
        return write_raster(self._output.folder, info, self._output.grid, self._share_blocks(shares), tags)

    def write(self, events: list[dict[str, Any]], tags: dict[str, str]) -> list[LayerInfo]:
        """Adds each event's totals to its record in run.json, and returns the maps."""
        able = []
        for event in events:
            names = (measure.name for measure in self._fragility.measures)
            if lacking := [
                name for name in names if f"events/{event['folder']}/{name}" not in self._output.layers
            ]:
                warn(
                    f"Event {event['name']!r}: damage is left out, since the curves need {listing(lacking)}."
                )
            else:
                able.append(event)
        _ = self._areas  # once, before two threads want them
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(lambda event: self._of_event(event, tags), able))
