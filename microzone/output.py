"""A finished output folder, as run.json describes it."""

import json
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

from microzone.core.grid import Grid, Tile
from microzone.core.layers import Layer, LayerInfo
from microzone.errors import InputError, OutputError, listing

if TYPE_CHECKING:
    import geopandas
    import pandas

OUTPUT_FORMAT = 1
_MOST_CELLS_IN_MEMORY = 70_000_000
GEOLOGY, ZONE = "site/geology", "site/zone"
LANDMARKS = ("landmark_points", "landmark_lines", "landmark_areas")  # by their dimensions
FEATURE_FILES = {
    "stations": "stations.gpkg",
    "observations": "stations.gpkg",
    "districts": "outlines.gpkg",
    "boundary": "outlines.gpkg",
    "water": "outlines.gpkg",
    "sea": "outlines.gpkg",
    **dict.fromkeys(LANDMARKS, "outlines.gpkg"),
}


def _layers_in(geopackage: Path) -> set[str]:
    """Without pyogrio, whose import would be a large part of `shake`."""
    with closing(sqlite3.connect(geopackage)) as database:
        return {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}


class LayersInMemory(dict[str, np.ndarray]):
    """The first whole layers that fit, since several products read each."""

    def offer(self, name: str, values: np.ndarray) -> None:
        if (len(self) + 1) * values.size <= _MOST_CELLS_IN_MEMORY:
            values.flags.writeable = False
            self[name] = values


@dataclass(frozen=True)
class OutputFolder:
    """What the store and the products read. `api.output.Output` is its public face."""

    folder: Path
    run: dict[str, Any]
    beneath: Path | None = None  # while a part is renewed, the folder that holds the rest
    in_memory: LayersInMemory = field(default_factory=LayersInMemory, compare=False, repr=False)
    at_sea: Callable[[Tile, int], np.ndarray] | None = None  # the cells that `store.reading` leaves out

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> "OutputFolder":
        """Open the folder that a build wrote."""
        path = Path(folder) / "run.json"
        try:
            run = json.loads(path.read_text(encoding="utf-8"))
            version = int(run["format"])
            run["layers"], run["grid"], run["files"]
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise OutputError(
                f"{folder}: not a finished output folder (run.json is missing or damaged). "
                "Run `microzone build` first."
            ) from error
        if version > OUTPUT_FORMAT:
            raise OutputError(f"{path}: format {version} comes from a newer microzone. Upgrade to open it.")
        return cls(Path(folder), run)

    @cached_property
    def grid(self) -> Grid:
        """The grid that all its rasters share."""
        return Grid(**self.run["grid"])

    @cached_property
    def layers(self) -> dict[str, LayerInfo]:
        """Every raster by name, such as "site/t1" or "events/bay-m7/pgv_sigma"."""
        return {entry["name"]: LayerInfo(**entry) for entry in self.run["layers"]}

    def file(self, name: str) -> Path:
        path = self.folder / name
        return self.beneath / name if self.beneath and not path.exists() else path

    def read(self, name: str) -> Layer:
        """One whole raster."""
        with rasterio.open(self.file(self.layer(name).path)) as source:
            values = source.read(1).astype(np.float32, copy=False)
            values[values == source.nodata] = np.nan
        return Layer(values, self.grid, self.layers[name])

    def features(self, name: str) -> "geopandas.GeoDataFrame | None":
        """The "stations", "observations", "districts" or "boundary"; None where there are none."""
        if name not in FEATURE_FILES:
            raise InputError(f"No features are called {name!r}. Choose from {listing(FEATURE_FILES)}.")
        path = self.file(FEATURE_FILES[name])
        if not path.is_file() or name not in _layers_in(path):
            return None
        import pyogrio

        return pyogrio.read_dataframe(path, layer=name)

    def event_table(self, event_folder: str, name: str) -> "pandas.DataFrame | None":
        """Return one of an event's own tables, which `shake` renews. It is None if the event has none."""
        import pandas as pd

        path = self.file(f"{event_folder}/{name}")
        if not path.is_file():
            return None
        table = pd.read_csv(path, converters={"id": str})
        # An id that a spreadsheet would take for a formula is stored behind an apostrophe.
        return table.assign(id=table["id"].str.replace(r"^'(?=\s*[-=+@])", "", regex=True))

    def layer(self, name: str) -> LayerInfo:
        if name not in self.layers:
            raise InputError(f"{self.folder}: no layer {name!r}. Choose from {listing(self.layers, 30)}.")
        return self.layers[name]

    def validation(self) -> dict[str, Any] | None:
        """The hold-out scores of validation.json; None where the build made none."""
        path = self.file("validation.json")
        return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else None
