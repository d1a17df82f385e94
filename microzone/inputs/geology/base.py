"""What every kind of geology can tell: its extent, and the class at any point."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from microzone.core import limits
from microzone.core.arrays import Floats, Ints
from microzone.core.crs import Bounds
from microzone.core.grid import Grid
from microzone.core.language import Language
from microzone.core.stations import NO_CLASS
from microzone.errors import LimitError


class Geology(ABC):
    """Opened in its own CRS; `focus` then narrows it to the map and finds the classes there."""

    source: str
    crs: str
    bounds: Bounds
    notes: list[str]
    classes: list[str]
    has_vs30 = False
    pixel_m2 = 0.0  # of a grid, once it is focused
    depth_column: str | None = None  # of Z2.5, in a table of Vs30
    could_be_vs30 = False  # its class codes look like velocities
    water: tuple[str, ...] = ()  # classes that the format itself defines as no ground

    @abstractmethod
    def focus(self, crs: str, bounds: Bounds) -> None:
        """Prepare to answer for points of this CRS within these bounds."""

    @abstractmethod
    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        """Return the index into `classes`, or NO_CLASS."""

    @abstractmethod
    def covered_share(self) -> float:
        """Return roughly how much of its own extent the geology fills."""

    def vs30_at(self, easting: Floats, northing: Floats) -> Floats:
        return np.full(len(easting), np.nan)

    def touches(self, key: str, outline: Any) -> bool:
        """Tell whether a class has ground within the outline; only polygons can have some without a cell."""
        return False

    def class_name(self, key: str, language: str) -> str:
        return key

    def class_colour(self, key: str) -> str | None:
        """Return the file's own colour, as "#rrggbb"."""
        return None

    def class_on(self, grid: Grid) -> Ints:
        """Return the class at each cell's centre."""
        rows, columns = np.indices((grid.rows, grid.columns)).reshape(2, -1)
        return self.class_at(*grid.centres(rows, columns)).reshape(grid.rows, grid.columns)

    def _set_classes(self, keys: set[str]) -> None:
        if len(keys) > limits.CLASSES:
            raise LimitError(
                f"{self.source}: more than {limits.CLASSES:,} classes. Is the class really in this column? "
                'For a raster of Vs30, set kind = "vs30".'
            )
        self.classes = sorted(keys, key=lambda key: (not key.isdigit(), len(key) * key.isdigit(), key))


class OneClass(Geology):
    """Ground without classes. It ends where its Vs30 does."""

    def focus(self, crs: str, bounds: Bounds) -> None:
        self._map_crs = crs
        self.classes = ["ground"]

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        return np.where(np.isnan(self.vs30_at(easting, northing)), NO_CLASS, 0).astype(np.int32)

    def class_name(self, key: str, language: str) -> str:
        return Language(language)("zone.ground")


class NoGeology(OneClass):
    """For a project without [geology]: all places are alike."""

    def __init__(self, crs: str, bounds: Bounds) -> None:
        self.source = "[grid]"
        self.crs = crs
        self.bounds = bounds
        self.notes = ["no geology: one class"]

    def covered_share(self) -> float:
        return 1.0

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        return np.zeros(len(easting), dtype=np.int32)
