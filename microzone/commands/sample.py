"""`sample`: every layer's value at given points, from an output's rasters."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas

from microzone.commands.output import Output, opened
from microzone.commands.points import as_asked, as_records, place_on, point_settings, values_at_points
from microzone.core.csvfile import refuse_overwriting, write_csv
from microzone.core.layers import GEOLOGY
from microzone.errors import OutputError
from microzone.inputs.gis.facilities import own_columns
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.gis.routes import along_lines
from microzone.inputs.sources import PathName, TableLike
from microzone.inputs.tables.points import Points
from microzone.store.output_folder import OutputFolder


def sample(
    output: Output | PathName,
    points: TableLike,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    out: PathName | None = None,
    plain: bool | None = None,
    keep_columns: bool = False,
) -> geopandas.GeoDataFrame:
    """Look up the cell of each point in every raster of an output folder.

    Parameters
    ----------
    output : Output or path
        The output folder.
    points : path, DataFrame or GeoDataFrame
        The points. They are read as a table of stations is. A layer of lines gives a row at each cell's
        length along each line, with its `chainage_m`.
    crs : str, optional
        Their CRS, if they are not longitude and latitude and do not carry one.
    columns : dict, optional
        Our name for a column, and yours, as in ``{"lon": "Longitude"}``.
    out : path, optional
        A CSV file to write the table to.
    plain : bool, optional
        True gives a plain DataFrame without geometry, numbered from 0. Left unsaid, there is a warning where
        the kept index is of integers in another order.
    keep_columns : bool
        Add your own columns after ours, as text.

    Returns
    -------
    geopandas.GeoDataFrame
        A row for each point, with its `id`, `lon`, `lat` and `class`, and a column for each layer in that
        layer's unit. A frame keeps its index, and a GeoDataFrame its geometry. A point outside the map has
        NaN.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> output = microzone.build(project, out="out", rasters_only=True)
    >>> schools = geopandas.GeoDataFrame(geometry=[shapely.Point(120, 340)], index=["North"], crs=6677)
    >>> microzone.sample(output, schools)[["class", "site/t1"]].round(3)
             class  site/t1
    North  Terrace    0.164
    """
    settings = point_settings(points, crs, columns, plain)
    if out:
        refuse_overwriting(Path(out), [settings.path])
    folder = opened(output)
    chainage = {}
    if (along := along_lines(settings, folder.grid)) is not None:
        settings = point_settings(along, None, columns)
        chainage = {"chainage_m": along["chainage_m"].to_numpy()}
    placed = place_on(folder.grid, settings)
    values = chainage | _cell_values(folder, placed)
    if keep_columns:
        values |= own_columns(placed.table, ("class",), ("id", "lon", "lat", *values.keys() - {"class"}))
    table = values_at_points(placed, folder.grid, values, settings.path)
    if out:
        write_csv(Path(out), as_records(table))
    return as_asked(table, plain)


def _cell_values(output: OutputFolder, points: Points) -> dict[str, Any]:
    crs = output.grid.crs
    class_keys = {row.code: row.key for row in output.run.classes}
    columns: dict[str, Any] = {}
    for name, layer in output.layers.items():
        path = output.folder / layer.path
        if not path.is_file():
            raise OutputError(f"{path}: missing. Run `microzone build` again.")
        values = RasterFile(path, crs).sample(crs, points.easting, points.northing)
        if name == GEOLOGY:
            columns["class"] = [class_keys.get(code) for code in values]
        else:
            columns[name] = values
    return columns
