"""Geology from a raster of class codes, or of Vs30."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.windows import Window

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Floats, Ints
from microzone.core.stations import NO_CLASS
from microzone.errors import InputError
from microzone.inputs.geology.base import Geology
from microzone.inputs.geometry import refuse_indirect
from microzone.inputs.text import class_key

RASTER_SUFFIXES = {".tif", ".tiff", ".asc", ".img", ".grd", ".nc", ".bil", ".vrt", ".gtiff"}
_PIXELS_AT_ONCE = 16_000_000


class RasterFile:
    """The first band of a raster, sampled at points without reading it whole."""

    def __init__(self, path: Path, crs: str | None) -> None:
        with limits.checked_file(path, limits.GEOMETRY_BYTES).open("rb") as file:
            refuse_indirect(path, file.read(4096))
        self.path = path
        with self._opened() as raster:
            if (crs is None and not raster.crs) or raster.transform.is_identity:
                raise InputError(
                    f'{path}: has no CRS or position. Set `crs`, such as "EPSG:6677", or assign one in a GIS.'
                )
            if raster.count != 1:
                raise InputError(
                    f"{path}: has {raster.count} bands, like a picture. Give a raster of one band of values."
                )
            self.crs = crs_tools.parse_crs(crs or raster.crs, path)
            self._transform, self._shape = raster.transform, raster.shape
        east, north = self._transform @ crs_tools.outline((0, 0, self._shape[1], self._shape[0]), points=2)
        self.bounds = float(east.min()), float(north.min()), float(east.max()), float(north.max())
        self.note = f"raster of {self._shape[1]} by {self._shape[0]} pixels in {crs_tools.crs_name(self.crs)}"

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=64 << 20):
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                with rasterio.open(self.path) as raster:
                    yield raster
        except RasterioError as error:
            raise InputError(
                f"{self.path}: cannot be read as a raster ({error}). Export it again as a GeoTIFF."
            ) from error

    @staticmethod
    def _read(raster: Any, **options: Any) -> Floats:
        values = raster.read(1, masked=True, **options).astype(float).filled(np.nan)
        return values * raster.scales[0] + raster.offsets[0]

    def overview(self) -> Floats:
        with self._opened() as raster:
            return self._read(raster, out_shape=tuple(min(size, 400) for size in self._shape))

    def strips(self, crs: str, bounds: crs_tools.Bounds) -> Iterator[Floats]:
        """The pixels within the bounds, a strip at a time."""
        columns, rows = ~self._transform @ crs_tools.transform(crs, self.crs, *crs_tools.outline(bounds))
        top, bottom = np.clip(np.nan_to_num([rows.min() - 1, rows.max() + 2]), 0, self._shape[0]).astype(int)
        left, right = np.clip(
            np.nan_to_num([columns.min() - 1, columns.max() + 2]), 0, self._shape[1]
        ).astype(int)
        step = max(1, _PIXELS_AT_ONCE // max(1, right - left))
        with self._opened() as raster:
            for row in range(top, bottom if right > left else top, step):
                yield self._read(raster, window=Window(left, row, right - left, min(step, bottom - row)))

    def sample(self, crs: str, easting: Floats, northing: Floats) -> Floats:
        """The value of the pixel that holds each point; NaN where there is none."""
        with np.errstate(invalid="ignore"):
            # The nudge settles points on a pixel's edge the same way whatever the rounding.
            columns, rows = np.floor(
                np.array(~self._transform @ crs_tools.transform(crs, self.crs, easting, northing)) + 1e-7
            )
        values = np.full(len(easting), np.nan)
        inside = np.flatnonzero(
            (rows >= 0) & (rows < self._shape[0]) & (columns >= 0) & (columns < self._shape[1])
        )
        rows, columns = rows[inside].astype(np.int64), columns[inside].astype(np.int64)
        side = int(_PIXELS_AT_ONCE**0.5)
        blocks = rows // side * (self._shape[1] // side + 1) + columns // side
        with self._opened() as raster:
            for block in np.flatnonzero(np.bincount(blocks)):
                mine = blocks == block
                row, column = rows[mine], columns[mine]
                window = Window.from_slices((row.min(), row.max() + 1), (column.min(), column.max() + 1))
                values[inside[mine]] = self._read(raster, window=window)[
                    row - row.min(), column - column.min()
                ]
        return values


class ClassRaster(Geology):
    def __init__(self, path: Path, crs: str | None) -> None:
        self._file = RasterFile(path, crs)
        self.source, self.crs, self.bounds, self.notes = (
            str(path),
            self._file.crs,
            self._file.bounds,
            [self._file.note],
        )

    def covered_share(self) -> float:
        return float(np.isfinite(self._file.overview()).mean())

    def focus(self, crs: str, bounds: crs_tools.Bounds) -> None:
        self._map_crs, self._codes = crs, np.empty(0)
        for strip in self._file.strips(crs, bounds):
            self._codes = np.union1d(self._codes, strip[np.isfinite(strip)])
            if (self._codes % 1).any():
                raise InputError(
                    f"{self.source}: holds fractions, so it is no raster of class codes. "
                    'If it holds Vs30 in m/s, set kind = "vs30" under [geology].'
                )
            self._set_classes(set(map(class_key, self._codes)))
        self.classes = [class_key(code) for code in self._codes]

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        values = self._file.sample(self._map_crs, easting, northing)
        index = np.searchsorted(self._codes, values)
        return np.where(np.append(self._codes, np.nan)[index] == values, index, NO_CLASS).astype(np.int32)


class Vs30Raster(ClassRaster):
    """One class, whose prior differs from cell to cell."""

    has_vs30 = True

    def focus(self, crs: str, bounds: crs_tools.Bounds) -> None:
        self._map_crs, self.classes = crs, ["ground"]
        for strip in self._file.strips(crs, bounds):
            if (odd := strip[(strip > 0) & ((strip < 20) | (strip > 5000))]).size:
                raise InputError(
                    f"{self.source}: {odd[0]:g} is no plausible Vs30 in m/s. Convert the raster, or set its"
                    " nodata value."
                )

    def vs30_at(self, easting: Floats, northing: Floats) -> Floats:
        values = self._file.sample(self._map_crs, easting, northing)
        return np.where(values > 0, values, np.nan)

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        return np.where(np.isnan(self.vs30_at(easting, northing)), NO_CLASS, 0).astype(np.int32)

    def class_name(self, key: str, language: str) -> str:
        return "地盤" if language == "ja" else "Ground"
