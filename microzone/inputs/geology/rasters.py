"""Geology from a raster of class codes, or of Vs30."""

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import NO_CLASS
from microzone.errors import InputError, listing, warn
from microzone.inputs.geology.base import Geology, OneClass
from microzone.inputs.geology.raster_legend import read_legend
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.tables.text import class_key
from microzone.project import GeologySettings


class _Raster(Geology):
    def __init__(self, file: RasterFile) -> None:
        self._file = file
        self.source = str(file.path)
        self.crs = file.crs
        self.bounds = file.bounds
        self.notes = [file.note]

    def covered_share(self) -> float:
        return float(np.isfinite(self._file.overview()).mean())


class ClassRaster(_Raster):
    def __init__(self, settings: GeologySettings) -> None:
        super().__init__(RasterFile(settings.path, settings.crs, layer=settings.layer))
        self.legend = read_legend(self._file, settings.class_column, settings.encoding)
        self.notes += self.legend.notes

    def focus(self, crs: str, bounds: crs_tools.Bounds) -> None:
        self._map_crs = crs
        self.pixel_m2 = self._file.pixel_m2(crs, bounds)
        self._codes = np.empty(0)
        for strip in self._file.strips(crs, bounds):
            self._codes = np.union1d(self._codes, strip[np.isfinite(strip)])
            if (self._codes % 1).any():
                raise InputError(
                    f"{self.source}: holds fractions, so it is not a raster of class codes. "
                    'If it holds Vs30 in m/s, set kind = "vs30" under [geology].'
                )
            self._set_classes(set(map(class_key, self._codes)))
        values = list(map(class_key, self._codes))
        by_column = self.legend.classes
        if by_column is None:
            keys = values
        else:
            keys = [by_column.get(value, "") for value in values]
        if unlisted := [value for value, key in zip(values, keys, strict=True) if not key]:
            warn(
                f"{self._file.path.name}: the values {listing(unlisted)} have no class"
                " in its attribute table, and are left unmapped."
            )
        self._set_classes(set(keys) - {""})
        if by_column is None:
            self.classes = values
        numbers = {key: index for index, key in enumerate(self.classes)}
        self._indices = np.array([*(numbers.get(key, NO_CLASS) for key in keys), NO_CLASS], dtype=np.int32)
        self._colours = {key: self.legend.colours.get(value) for value, key in zip(values, keys, strict=True)}
        self.could_be_vs30 = (
            not (by_column or self.legend.names) and bool(values) and self._codes.max() >= 150
        )

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        values = self._file.sample(self._map_crs, easting, northing)
        index = np.searchsorted(self._codes, values)
        return self._indices[np.where(np.append(self._codes, np.nan)[index] == values, index, -1)]

    def class_name(self, key: str, language: str) -> str:
        return self.legend.names.get(key) or key

    def class_colour(self, key: str) -> str | None:
        return self._colours.get(key)


_FEW_BAD_CELLS = 0.02  # more mean another unit, or a code for no data


def _is_plausible(vs30_mps: Floats) -> Bools:
    return (vs30_mps >= 20) & (vs30_mps <= 5000)


class Vs30Raster(OneClass, _Raster):
    has_vs30 = True

    def focus(self, crs: str, bounds: crs_tools.Bounds) -> None:
        super().focus(crs, bounds)
        self.pixel_m2 = self._file.pixel_m2(crs, bounds)
        cells = bad_cells = 0
        example = 0.0
        for strip in self._file.strips(crs, bounds):
            odd = strip[(strip > 0) & ~_is_plausible(strip)]
            cells += int((strip > 0).sum())
            bad_cells += odd.size
            example = example or next(iter(odd), 0.0)
        if bad_cells > _FEW_BAD_CELLS * cells:
            raise InputError(
                f"{self.source}: {example:g} is not a plausible Vs30 in m/s"
                f" ({bad_cells:,} of {cells:,} cells). Convert the raster, or set its nodata value."
            )
        if bad_cells:
            warn(
                f"{self.source}: {bad_cells:,} of {cells:,} cells in or near the map have no plausible Vs30,"
                f" such as {example:g}. They are left out."
            )

    def vs30_at(self, easting: Floats, northing: Floats) -> Floats:
        values = self._file.sample(self._map_crs, easting, northing)
        return np.where(_is_plausible(values), values, np.nan)
