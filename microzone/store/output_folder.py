"""A finished output folder, as run.json describes it."""

import json
import math
import sqlite3
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio

from microzone.core.arrays import Bools, Floats
from microzone.core.grid import Grid, Tile
from microzone.core.layers import GEOLOGY, Layer, LayerInfo
from microzone.errors import InputError, OutputError, listing
from microzone.store.file_names import OUTLINES_FILE, STATIONS_FILE, VALIDATION_FILE
from microzone.store.geotiff import CACHE_BYTES
from microzone.store.run import OUTPUT_FORMAT, Run

if TYPE_CHECKING:
    import geopandas
    import pandas

_MOST_CELLS_IN_MEMORY = 70_000_000
LANDMARKS = ("landmark_points", "landmark_lines", "landmark_areas")  # by their dimensions
FEATURE_FILES = {
    "stations": STATIONS_FILE,
    "observations": STATIONS_FILE,
    "districts": OUTLINES_FILE,
    "boundary": OUTLINES_FILE,
    "water": OUTLINES_FILE,
    "sea": OUTLINES_FILE,
    **dict.fromkeys(LANDMARKS, OUTLINES_FILE),
}


def _layers_in(geopackage: Path) -> set[str]:
    """List the layers without pyogrio, whose import would be a large part of `shake`."""
    with closing(sqlite3.connect(geopackage)) as database:
        return {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}


def sampled_shape(tile: Tile, step: int) -> tuple[int, int]:
    return math.ceil(tile.rows / step), math.ceil(tile.columns / step)


class LayersInMemory(dict[str, np.ndarray]):
    """The first whole layers that fit, since several products read each."""

    def offer(self, name: str, values: np.ndarray) -> None:
        if (len(self) + 1) * values.size <= _MOST_CELLS_IN_MEMORY:
            values.flags.writeable = False
            self[name] = values


@dataclass(frozen=True)
class OutputFolder:
    """What the store and the products read. `microzone.Output` is its public face."""

    folder: Path
    run: Run
    beneath: Path | None = None  # while a part is renewed, the folder that holds the rest
    in_memory: LayersInMemory = field(default_factory=LayersInMemory, compare=False, repr=False)
    at_sea: Callable[[Tile, int], np.ndarray] | None = None  # the cells that `store.land` leaves out

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> "OutputFolder":
        """Open the folder that a build wrote."""
        path = Path(folder) / "run.json"
        try:
            content = json.loads(path.read_text(encoding="utf-8"))
            version = int(content["format"])
            if version <= OUTPUT_FORMAT:
                return cls(Path(folder), Run.model_validate(content))
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise OutputError(
                f"{folder}: not a finished output folder (run.json is missing or damaged). "
                "Run `microzone build` first."
            ) from error
        raise OutputError(f"{path}: format {version} comes from a newer microzone. Upgrade to open it.")

    @cached_property
    def grid(self) -> Grid:
        """The grid that all its rasters share."""
        return self.run.grid

    @cached_property
    def layers(self) -> dict[str, LayerInfo]:
        """Every raster by name, such as "site/t1" or "events/bay-m7/pgv_sigma"."""
        return {layer.name: layer for layer in self.run.layers}

    def file(self, name: str) -> Path:
        path = self.folder / name
        if self.beneath and not path.exists():
            return self.beneath / name
        return path

    def read(self, name: str) -> Layer:
        """Read one whole raster."""
        with rasterio.open(self.file(self.layer(name).path)) as source:
            values = source.read(1).astype(np.float32, copy=False)
            values[values == source.nodata] = np.nan
        return Layer(values, self.grid, self.layers[name])

    def read_part(self, layer: LayerInfo, tile: Tile | None = None, step: int = 1) -> Floats:
        """Return a part of a layer, or all of it, with a value for every `step` cells and NaN for none."""
        whole = Tile(0, 0, self.grid.rows, self.grid.columns)
        tile = tile or whole
        is_whole = tile == whole and step == 1
        if is_whole and layer.name in self.in_memory:
            return self.in_memory[layer.name]
        with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(self.file(layer.path)) as raster:
            values = raster.read(1, window=tile.window, out_shape=sampled_shape(tile, step))
            values = values.astype(np.float32, copy=False)
            values[values == raster.nodata] = np.nan
        if self.at_sea:
            values[self.at_sea(tile, step)] = np.nan
        if is_whole:
            self.in_memory.offer(layer.name, values)
        return values

    def gaps(self, values: Floats, step: int = 1) -> Bools:
        """Return the mapped cells where a whole layer has no value."""
        return np.isnan(values) & ~np.isnan(self.read_part(self.layers[GEOLOGY], step=step))

    def features(self, name: str) -> "geopandas.GeoDataFrame | None":
        """Return the "stations", "observations", "districts" or "boundary"; None where there are none."""
        if name not in FEATURE_FILES:
            raise InputError(f"No features are called {name!r}. Choose from {listing(FEATURE_FILES)}.")
        path = self.file(FEATURE_FILES[name])
        if not path.is_file() or name not in _layers_in(path):
            return None
        import pyogrio

        return pyogrio.read_dataframe(path, layer=name)

    def event_table(self, event_folder: str, name: str, label: str = "id") -> "pandas.DataFrame | None":
        """Return one of an event's own tables, which `shake` renews. It is None if the event has none."""
        import pandas as pd

        path = self.file(f"{event_folder}/{name}")
        if not path.is_file():
            return None
        table = pd.read_csv(path, low_memory=False, converters={label: str, "left_out": str})
        # An id that a spreadsheet would take for a formula is stored behind an apostrophe.
        return table.assign(**{label: table[label].str.replace(r"^'(?=\s*[-=+@])", "", regex=True)})

    def layer(self, name: str) -> LayerInfo:
        if name not in self.layers:
            raise InputError(f"{self.folder}: no layer {name!r}. Choose from {listing(self.layers, 30)}.")
        return self.layers[name]

    def validation(self) -> dict[str, Any] | None:
        """Return the hold-out scores of validation.json; None where the build made none."""
        path = self.file(VALIDATION_FILE)
        if path.is_file():
            return json.loads(path.read_text(encoding="utf-8"))
        return None
