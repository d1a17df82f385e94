"""Heights from one or more DEM files, in any CRS and resolution."""

from itertools import product

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.grid import Grid
from microzone.errors import InputError, listing
from microzone.inputs.gis.gsi_dem import GsiTile, read_gsi_tiles
from microzone.inputs.gis.raster_file import RasterFile
from microzone.project import TerrainSettings

_ON_EARTH_M = (-450.0, 9000.0)  # other values are voids, or the sea floor


class Terrain:
    def __init__(self, settings: TerrainSettings, grid: Grid) -> None:
        self._files: list[GsiTile | RasterFile] = []
        for path in settings.path:
            self._files += read_gsi_tiles(path) or [RasterFile(path, settings.crs, section="terrain")]
        self._crs = grid.crs
        rows, columns = np.meshgrid(*(np.linspace(0, size - 1, 100) for size in (grid.rows, grid.columns)))
        covered = np.isfinite(self._at(*grid.centres(rows.ravel(), columns.ravel()))).mean()
        if not covered:
            theirs = listing(crs_tools.describe_extent(file.crs, file.bounds) for file in self._files)
            raise InputError(
                f"{listing(settings.path)}:"
                f" has no height in the map, {crs_tools.describe_extent(grid.crs, grid.bounds)};"
                f" it covers {theirs}. Check the file and its CRS."
            )
        self.notes = [
            *dict.fromkeys(file.note for file in self._files),
            f"has heights for {covered:.0%} of the grid",
        ]

    def _at(self, easting: Floats, northing: Floats) -> Floats:
        """Where files overlap, the first one counts."""
        heights_m = np.full(len(easting), np.nan)
        for file in self._files:
            if (rest := np.isnan(heights_m)).any():
                found = file.sample(self._crs, easting[rest], northing[rest])
                heights_m[rest] = np.where((found > _ON_EARTH_M[0]) & (found < _ON_EARTH_M[1]), found, np.nan)
        return heights_m

    def heights_m(self, grid: Grid, wanted: np.ndarray) -> Floats:
        """Return the mean of four points in each wanted cell."""
        rows, columns = np.nonzero(wanted)
        found = np.array(
            [
                self._at(*grid.centres(rows + down, columns + across))
                for down, across in product((-0.25, 0.25), repeat=2)
            ]
        )
        heights_m = np.full(wanted.shape, np.nan)
        counts = np.isfinite(found).sum(axis=0)
        heights_m[wanted] = np.nansum(found, axis=0) / np.where(counts > 0, counts, np.nan)
        return heights_m
