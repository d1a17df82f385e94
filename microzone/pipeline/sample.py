"""Every layer's value at given points: from an output's rasters, or from the fitted models themselves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.errors import OutputError, listing, warn
from microzone.inputs.area import Area
from microzone.inputs.geology.rasters import RasterFile
from microzone.inputs.points import Points, Region, read_points
from microzone.output import GEOLOGY, Output
from microzone.project import StationSettings
from microzone.study.maps import Maps


def _located(settings: StationSettings, grid: Grid) -> tuple[Points, dict[str, Any]]:
    points = read_points(settings.path, settings, Region(grid.crs, grid.bounds))
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, points.easting, points.northing)
    return points, {"id": points.ids, "lon": lon.round(8), "lat": lat.round(8)}


def _warn_of_unmapped(columns: dict[str, Any]) -> None:
    if unmapped := [
        name for name, found in zip(columns["id"], columns["class"], strict=True) if found is None
    ]:
        warn(f"{len(unmapped)} points are outside the mapped area and have no values: {listing(unmapped)}.")


def sample_rasters(output: Output, settings: StationSettings) -> dict[str, Any]:
    """Columns of each point's id, position and class, and the value of its cell in every layer."""
    points, columns = _located(settings, output.grid)
    for name, layer in output.layers.items():
        if not (output.folder / layer.path).is_file():
            raise OutputError(f"{output.folder / layer.path}: missing. Run `microzone build` again.")
        values = RasterFile(output.folder / layer.path, output.grid.crs).sample(
            output.grid.crs, points.easting, points.northing
        )
        if name == GEOLOGY:
            keys = {row["code"]: row["class"] for row in output.run["classes"]}
            columns["class"] = [keys.get(code) for code in values]
        else:
            columns[name] = values
    _warn_of_unmapped(columns)
    return columns


@dataclass(frozen=True)
class PointModel:
    area: Area
    maps: Maps

    def predict(self, settings: StationSettings) -> dict[str, Any]:
        """As `sample_rasters`, but at the very points and not at the centres of their cells."""
        points, columns = _located(settings, self.area.grid)
        placed = np.flatnonzero(~np.isnan(points.easting))
        places = self.area.places(points.easting[placed], points.northing[placed])
        mapped = places.class_index >= 0
        values = np.full((len(self.maps.layers), len(points.ids)), np.nan)
        values[:, placed[mapped]] = self.maps.predict(places[mapped])[0]
        columns["class"] = np.full(len(points.ids), None, dtype=object)
        columns["class"][placed[mapped]] = np.array(self.area.classes, dtype=object)[
            places.class_index[mapped]
        ]
        _warn_of_unmapped(columns)
        return columns | {layer.name: row for layer, row in zip(self.maps.layers, values, strict=True)}
