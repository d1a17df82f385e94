"""Ranks facilities by the chance that an event's shaking passes their thresholds."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.special import ndtr

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats, Ints
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.rasters import Rasters, values_at
from microzone.errors import warn
from microzone.inputs.gis.facilities import Facilities, Threshold, read_facilities
from microzone.project import FacilitySettings

_STEPS_IN_A_CELL = 4  # along a line, so that it misses only a corner that it barely cuts
_INSIDE_M = 0.01  # so that a block does not take the cells beyond an edge that it shares with them


class Spots(NamedTuple):
    """Points that stand for the facilities' cells."""

    owners: Ints
    easting: Floats
    northing: Floats
    share_in_grid: Floats  # of each facility


def _centres_within(polygon: Any, grid: Grid) -> np.ndarray:
    west, south, east, north = polygon.bounds
    (top, bottom), (left, right), _ = grid.cells_at(np.array([west, east]), np.array([north, south]))
    rows, columns = np.mgrid[top : bottom + 1, left : right + 1]
    centres = np.column_stack(grid.centres(rows.ravel(), columns.ravel()))
    return centres[shapely.contains_xy(polygon, *centres.T)]


def _spots_of(shapes: np.ndarray, grid: Grid) -> Spots:
    shapes = shapely.make_valid(shapes)
    within = shapely.intersection(shapes, shapely.box(*grid.bounds).buffer(-_INSIDE_M))
    is_area = shapely.area(within) > 0
    within[is_area] = shapely.buffer(within[is_area], -_INSIDE_M)
    is_area &= ~shapely.is_empty(within)
    inside, whole = (np.where(is_area, shapely.area(one), shapely.length(one)) for one in (within, shapes))
    share = np.divide(inside, whole, out=np.ones(len(shapes)), where=whole > 0)

    dense = shapely.segmentize(within, grid.cell_size_m / _STEPS_IN_A_CELL)
    points, owners = shapely.get_coordinates(dense, return_index=True)
    areas = np.flatnonzero(is_area)
    inner = [_centres_within(polygon, grid) for polygon in within[areas]]
    points = np.concatenate([points, *inner])
    owners = np.r_[owners, np.repeat(areas, np.array(list(map(len, inner)), dtype=int))]
    rows, columns, _ = grid.cells_at(*points.T)
    cells = (owners * grid.rows + rows) * grid.columns + columns
    once = np.unique(cells, return_index=True)[1]
    return Spots(owners[once], points[once, 0], points[once, 1], share)


class Placed(NamedTuple):
    facilities: Facilities
    spots: Spots


def place(settings: FacilitySettings, grid: Grid) -> Placed:
    facilities = read_facilities(settings, grid)
    return Placed(facilities, _spots_of(facilities.shapes, grid))


def _at_worst_cells(rasters: Rasters, name: str, threshold: Threshold, spots: Spots) -> dict[str, Floats]:
    count = len(threshold.values)
    found = {key: np.full(count, np.nan) for key in ("value", "chance", "worst_lon", "worst_lat")}
    found["mapped_share"] = np.zeros(count)
    if name not in rasters.layers or not len(spots.owners):
        return found
    values, sigmas = (
        values_at(rasters, one, spots.easting, spots.northing) for one in (name, f"{name}_sigma")
    )
    values /= threshold.unit
    limits = threshold.values[spots.owners]
    excess = np.log(values / limits) if rasters.layers[name].kind.is_ln else values - limits
    margins = excess / np.maximum(sigmas, 1e-6)

    is_mapped = ~np.isnan(values)
    order = np.lexsort((-values, -margins, spots.owners))  # NaN comes last
    worst = order[np.unique(spots.owners[order], return_index=True)[1]]
    worst = worst[is_mapped[worst]]
    lon, lat = crs_tools.transform(
        rasters.grid.crs, crs_tools.LONLAT, spots.easting[worst], spots.northing[worst]
    )
    rows = spots.owners[worst]
    found["value"][rows] = [float(f"{value:.4g}") for value in values[worst]]
    found["chance"][rows] = ndtr(margins[worst]).round(4)
    found["worst_lon"][rows], found["worst_lat"][rows] = lon.round(6), lat.round(6)
    cells = np.maximum(np.bincount(spots.owners, minlength=count), 1)
    found["mapped_share"] = (np.bincount(spots.owners, is_mapped, count) / cells * spots.share_in_grid).round(
        2
    )
    return found


def _rank(row: dict[str, Any]) -> tuple[float, float]:
    """Among equal chances, the one that is furthest over its threshold comes first."""
    if np.isnan(row["chance"]):
        return 1, 0
    return -row["chance"], -row["value"] / row["threshold"]


def ranked(rasters: Rasters, folder: str, sets: list[Placed]) -> list[dict[str, Any]]:
    """Return a row for each facility and threshold. Those that are not assessed come last."""
    own = {header: None for facilities, _ in sets for header in facilities.columns}
    rows = []
    for facilities, spots in sets:
        count = len(facilities.names)
        for threshold in facilities.thresholds:
            name = f"{folder}/{threshold.layer}"
            found = _at_worst_cells(rasters, name, threshold, spots)
            if name not in rasters.layers:
                warn(f"{facilities.source}: there is no map {name}, so {threshold.key} is not assessed.")
            elif partial := int((found["mapped_share"] < 0.99).sum()):
                warn(
                    f"{facilities.source}: {partial} facilities are not wholly on mapped ground."
                    " That part is not assessed."
                )
            columns = {
                "name": facilities.names,
                "measure": [threshold.key] * count,
                "value": found.pop("value"),
                "threshold": threshold.values,
                "chance": found.pop("chance"),
            }
            rows += as_rows(columns | dict.fromkeys(own, [""] * count) | facilities.columns | found)
    return sorted(rows, key=_rank)
