"""Every layer's value at given points, from an output's rasters."""

from typing import Any

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.errors import OutputError, listing, warn
from microzone.inputs.points import Points, Region, read_points
from microzone.inputs.raster_file import RasterFile
from microzone.output import GEOLOGY, OutputFolder
from microzone.project import StationSettings


def located(settings: StationSettings, grid: Grid) -> tuple[Points, dict[str, Any]]:
    points = read_points(settings.path, settings, Region(grid.crs, grid.bounds))
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, points.easting, points.northing)
    return points, {"id": points.ids, "lon": lon.round(8), "lat": lat.round(8)}


def warn_of_unmapped(columns: dict[str, Any]) -> None:
    if unmapped := [
        name for name, found in zip(columns["id"], columns["class"], strict=True) if found is None
    ]:
        warn(f"{len(unmapped)} points are outside the mapped area and have no values: {listing(unmapped)}.")


def sample_rasters(output: OutputFolder, settings: StationSettings) -> dict[str, Any]:
    """Columns of each point's id, position and class, and the value of its cell in every layer."""
    points, columns = located(settings, output.grid)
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
    warn_of_unmapped(columns)
    return columns
