"""The one reader of rasters: any single band that GDAL reads from the user's own disk."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader
from rasterio.transform import Affine
from rasterio.windows import Window

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.errors import InputError, LimitError, listing, warn
from microzone.inputs import RASTER_SUFFIXES
from microzone.inputs.archives import opened_zip, unpacked
from microzone.inputs.gis.layer_files import refuse_indirect

_PIXELS_AT_ONCE = 16_000_000
# These formats point to other files or to servers.
_INDIRECT_DRIVERS = (
    "VRT GTI DERIVED GDALG WMS WMTS WCS OGCAPI HTTP EEDAI DAAS PLMOSAIC"
    " NGW STACIT STACTA KMLSUPEROVERLAY MRF DIMAP TIL MAP PRF MEM"
)


@cache
def _drivers() -> list[str]:
    with rasterio.Env() as environment:
        return [name for name in environment.drivers() if name not in _INDIRECT_DRIVERS.split()]


@contextmanager
def _dataset(name: Path | str) -> Iterator[Any]:
    with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=64 << 20):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with DatasetReader(str(name), driver=_drivers()) as raster:
            yield raster


def _refuse_unsafe(path: Path) -> None:
    if not path.is_dir():
        with limits.checked_file(path, limits.GEOMETRY_BYTES).open("rb") as file:
            refuse_indirect(path, file.read(4096))


def _in_zip(path: Path) -> str:
    """Return GDAL's name for the one raster in an archive, as DEM tiles are downloaded."""
    with opened_zip(path) as (_, names):
        inner = [name for name in names if Path(name).suffix.lower() in RASTER_SUFFIXES]
    if len(inner) != 1:
        raise InputError(f"{path}: holds {len(inner)} rasters. Unzip it, and name the files to use.")
    return f"/vsizip/{{{path.absolute()}}}/{inner[0]}"


def opens_as_raster(path: Path) -> bool:
    _refuse_unsafe(path)
    try:
        with _dataset(path.absolute()) as raster:
            return bool(raster.count or raster.subdatasets)
    except RasterioError:
        return False


class RasterFile:
    """One band, sampled at points without reading it whole. `crs` overrides the file's own."""

    def __init__(
        self,
        path: Path,
        crs: str | None,
        *,
        layer: str | None = None,
        crs_if_none: str | None = None,
        section: str = "geology",
    ) -> None:
        self.path = path
        file = unpacked(path)
        _refuse_unsafe(file)
        if file.suffix.lower() == ".zip":
            self._name = _in_zip(file)
        else:
            self._name = str(file.absolute())
        self._name = self._one_layer(layer)
        with self.opened() as raster:
            if raster.transform.is_identity:
                raise InputError(f"{path}: has no position. Georeference it in a GIS.")
            if not (crs or raster.crs or crs_if_none):
                raise InputError(
                    f"{path}: has no CRS. Set `crs` under [{section}] to the EPSG code that its maker used,"
                    " or assign one in a GIS."
                )
            if raster.count != 1:
                raise InputError(
                    f"{path}: has {raster.count} bands, like a picture. Give a raster of one band of values."
                )
            self.crs = crs_tools.parse_crs(crs or raster.crs or crs_if_none, path)
            self._transform = raster.transform
            self._shape = raster.shape
            self.dtype = raster.dtypes[0]
            self.label = " ".join(filter(None, [*raster.descriptions, *raster.units]))
        east, north = self._transform @ crs_tools.outline((0, 0, self._shape[1], self._shape[0]), points=2)
        self.bounds = float(east.min()), float(north.min()), float(east.max()), float(north.max())
        self.note = f"raster of {self._shape[1]} by {self._shape[0]} pixels in {crs_tools.crs_name(self.crs)}"

    def _one_layer(self, layer: str | None) -> str:
        """Return GDAL's name for the raster. A netCDF file or GeoPackage may hold several."""
        with self.opened() as raster:
            if raster.count:
                names = {}
            else:
                names = {name.rpartition(":")[2].lstrip("/").casefold(): name for name in raster.subdatasets}
        if names and (layer or "").casefold() not in names:
            raise InputError(
                f"{self.path}: holds the rasters {listing(names, 20)}."
                " For the geology, set `layer` to one; otherwise export it as a GeoTIFF."
            )
        if layer is not None and not names:
            warn(f"{self.path.name}: holds one raster, so `layer` is unused.")
        return names.get((layer or "").casefold(), self._name)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            with _dataset(self._name) as raster:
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
        with self.opened() as raster:
            return self._read(raster, out_shape=tuple(min(size, 400) for size in self._shape))

    def _windows(self, crs: str, bounds: crs_tools.Bounds) -> Iterator[tuple[int, int, int, int]]:
        """Yield the top, bottom, left and right of the pixels within the bounds."""
        for box in crs_tools.every_turn(self.crs, crs_tools.transform_bounds(crs, self.crs, bounds)):
            columns, rows = ~self._transform @ crs_tools.outline(box, points=2)
            top, bottom = np.nan_to_num([rows.min() - 1, rows.max() + 2]).clip(0, self._shape[0]).astype(int)
            left, right = (
                np.nan_to_num([columns.min() - 1, columns.max() + 2]).clip(0, self._shape[1]).astype(int)
            )
            if right > left and bottom > top:
                yield int(top), int(bottom), int(left), int(right)

    def summed(
        self, crs: str, bounds: crs_tools.Bounds, most_sums: int, cleaned: Callable[[Floats], Floats]
    ) -> tuple[Floats, Any]:
        """Return the `cleaned` pixels in the bounds, summed into larger ones, and their transform.

        Across 180°, a world's two ends are joined.
        """
        windows = sorted(self._windows(crs, bounds), key=lambda window: -window[2])
        pixels = sum((bottom - top) * (right - left) for top, bottom, left, right in windows)
        if pixels > limits.COUNT_PIXELS:
            raise LimitError(
                f"{self.path}: {pixels:,} pixels at the map are over the limit of {limits.COUNT_PIXELS:,}."
                " Sum them into larger ones."
            )
        if not windows:
            return np.empty((0, 0)), self._transform
        top, bottom, left, _ = windows[0]
        side = math.ceil(math.sqrt(pixels / most_sums))
        sums = []
        step = max(_PIXELS_AT_ONCE // 4 * (bottom - top) // pixels // side, 1) * side
        with self.opened() as raster:
            for row in range(top, bottom, step):
                parts = [
                    self._read(raster, window=((row, min(row + step, bottom)), one[2:])) for one in windows
                ]
                strip = cleaned(np.hstack(parts))
                for axis in (0, 1):
                    strip = np.add.reduceat(strip, np.arange(0, strip.shape[axis], side), axis)
                sums.append(strip)
        return np.vstack(sums), self._transform @ Affine.translation(left, top) @ Affine.scale(side)

    def pixel_m2(self, crs: str, bounds: crs_tools.Bounds) -> float:
        """Return a pixel's area at the middle of the bounds, which are in true metres."""
        middle = crs_tools.transform_near(
            crs,
            self.crs,
            np.array([bounds[0] + bounds[2]]) / 2,
            np.array([bounds[1] + bounds[3]]) / 2,
            self.bounds,
        )
        column, row = ~self._transform @ middle
        east, north = crs_tools.transform(
            self.crs, crs, *(self._transform @ (np.add(column, [0, 1, 0]), np.add(row, [0, 0, 1])))
        )
        return float(
            np.nan_to_num(abs(np.linalg.det([east[1:] - east[0], north[1:] - north[0]])), nan=np.inf)
        )

    def centres(self, crs: str, bounds: crs_tools.Bounds, most_a_side: int) -> tuple[Floats, Floats]:
        """Return, in that CRS, the centres of the pixels within the bounds, or of evenly spread ones."""
        found = [np.empty((2, 0))]
        for top, bottom, left, right in self._windows(crs, bounds):
            spans = (
                np.arange(low, high, -(-(high - low) // most_a_side)) + 0.5
                for low, high in ((left, right), (top, bottom))
            )
            found.append(np.array(self._transform @ tuple(part.ravel() for part in np.meshgrid(*spans))))
        return crs_tools.transform(self.crs, crs, *np.hstack(found))

    def strips(self, crs: str, bounds: crs_tools.Bounds) -> Iterator[Floats]:
        """Yield the pixels within the bounds, a strip at a time."""
        with self.opened() as raster:
            for top, bottom, left, right in self._windows(crs, bounds):
                step = max(1, _PIXELS_AT_ONCE // (right - left))
                for row in range(top, bottom, step):
                    yield self._read(raster, window=Window(left, row, right - left, min(step, bottom - row)))

    def sample(self, crs: str, easting: Floats, northing: Floats) -> Floats:
        """Return the value of the pixel that holds each point; NaN where there is none."""
        own = crs_tools.transform_near(crs, self.crs, easting, northing, self.bounds)
        with np.errstate(invalid="ignore"):
            # The nudge settles points on a pixel's edge the same way whatever the rounding.
            columns, rows = np.floor(np.array(~self._transform @ own) + 1e-7)
        values = np.full(len(easting), np.nan)
        inside = np.flatnonzero(
            (rows >= 0) & (rows < self._shape[0]) & (columns >= 0) & (columns < self._shape[1])
        )
        rows = rows[inside].astype(np.int64)
        columns = columns[inside].astype(np.int64)
        side = int(_PIXELS_AT_ONCE**0.5)
        blocks = rows // side * (self._shape[1] // side + 1) + columns // side
        with self.opened() as raster:
            for block in np.flatnonzero(np.bincount(blocks)):
                mine = blocks == block
                row = rows[mine]
                column = columns[mine]
                window = Window.from_slices((row.min(), row.max() + 1), (column.min(), column.max() + 1))
                values[inside[mine]] = self._read(raster, window=window)[
                    row - row.min(), column - column.min()
                ]
        return values
