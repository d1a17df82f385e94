"""Lines as rows of points, so that a map can be read along them."""

from pathlib import Path

import geopandas
import numpy as np
import shapely

from microzone.core import limits
from microzone.core.grid import Grid
from microzone.errors import collect_warnings
from microzone.inputs import VECTOR_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.earthquakes.shakemap import is_station_list
from microzone.inputs.gis.geometry import read_features, reproject
from microzone.project import StationSettings


def along_lines(settings: StationSettings, grid: Grid) -> geopandas.GeoDataFrame | None:
    """Return points a cell apart, with each line's end and attributes; None if the source has no lines."""
    source = settings.path
    is_layer = hasattr(source, "crs")
    if isinstance(source, Path):
        is_layer = suffix_of(source) in VECTOR_SUFFIXES and not is_station_list(source)
    if not is_layer:
        return None
    with collect_warnings():  # points are read again
        features = read_features(source, settings, "Point", limits.STATIONS)
    if shapely.get_dimensions(features.geometries).max() != 1:
        return None
    table = features.table
    lines = shapely.line_merge(reproject(features.geometries, features.crs, grid.crs), directed=True)
    lengths_m = np.nan_to_num(shapely.length(lines))
    counts = np.ceil(lengths_m / grid.cell_size_m).astype(int) + 1
    limits.check_rows(table.source, int(counts.sum()), limits.STATIONS)

    rows = np.repeat(np.arange(len(lines)), counts)
    steps = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    chainage_m = np.minimum(steps * grid.cell_size_m, lengths_m[rows])
    own = {header: np.array(table.text(header), dtype=object)[rows] for header in table.headers if header}
    if not table.find("id", "name"):
        own["id"] = rows + 1
    points = shapely.line_interpolate_point(lines[rows], chainage_m)
    points[shapely.is_empty(points)] = None
    return geopandas.GeoDataFrame(own | {"chainage_m": chainage_m.round(1)}, geometry=points, crs=grid.crs)
