"""What is land. The bundled shoreline decides only where nothing of the user's does."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.inputs.exposure.counts import Counts
from microzone.inputs.geology.base import OneClass
from microzone.inputs.gis import coast
from microzone.inputs.gis.area import Area

SMALL_UNIT_M2 = 2e6  # a census square or block, which is settled throughout
_AROUND_POINT_M = 500.0
_DROWNED_SHARE = 0.9  # of a larger unit
_SAMPLE_SIDE = 80


class Waters(NamedTuple):
    """Polygons in the grid's CRS."""

    bundled: Any  # the sea and large lakes, less what the user's data show to be land
    mapped_sea: Any  # the part of that sea which has values, since the geology cannot tell it from land
    is_blind: bool  # whether the geology has values on water and land alike


def mapped_sample(area: Area) -> tuple[Floats, Floats]:
    """Return easting and northing of evenly spread places that have a class."""
    easting, northing = _lattice(area)
    mapped = area.places(easting, northing).class_index >= 0
    return easting[mapped], northing[mapped]


def _lattice(area: Area) -> tuple[Floats, Floats]:
    sides = (np.linspace(0, size - 1, _SAMPLE_SIDE) for size in (area.grid.rows, area.grid.columns))
    return area.grid.centres(*(part.ravel() for part in np.meshgrid(*sides)))


def _fills(area: Area, water: Any) -> bool:
    """A Vs30 map with no data on most of the water knows its own shore."""
    easting, northing = _lattice(area)
    afloat = shapely.contains_xy(water, easting, northing)
    classes = area.places(easting[afloat], northing[afloat]).class_index
    return bool(afloat.any() and (classes >= 0).mean() > 0.5)


def _settled(counts: Counts, area: Area, water: Any) -> np.ndarray:
    """Return the units with a count that the shoreline puts in the water."""
    is_near = area.grid.distance_outside_m(counts.easting, counts.northing) <= counts.size_m
    units = np.flatnonzero((counts.values > 0) & is_near)
    shore = water.buffer(counts.size_m, quad_segs=2)
    units = units[shapely.intersects_xy(shore, counts.easting[units], counts.northing[units])]
    shapes = counts.outlines(units, area.grid.crs)
    shapes = shapes[shapely.intersects(water, shapes)]
    is_land = shapely.area(shapes) <= SMALL_UNIT_M2
    large = shapes[~is_land]
    is_land[~is_land] = shapely.area(shapely.intersection(large, water)) > _DROWNED_SHARE * shapely.area(
        large
    )
    return shapes[is_land]


def _less(water: Any, land: np.ndarray) -> Any:
    """A point stands for the land around it, and for the narrow water that would be left beside that."""
    is_point = shapely.get_dimensions(land) == 0
    water = water.difference(shapely.union_all(land[~is_point]).buffer(1, join_style="mitre"))
    if is_point.any():
        points = np.unique(shapely.get_coordinates(land[is_point]).round(-2), axis=0)
        around = shapely.union_all(shapely.buffer(shapely.points(points), _AROUND_POINT_M, quad_segs=4))
        water = water.difference(around)
        near = around.buffer(_AROUND_POINT_M)
        beside = water.intersection(near.buffer(2 * _AROUND_POINT_M))
        wide = beside.buffer(-_AROUND_POINT_M).buffer(
            _AROUND_POINT_M + 1, join_style="mitre", mitre_limit=1.5
        )
        water = water.difference(near.difference(wide))
    return water


def find_waters(area: Area, measured: Sequence[Places], counts: Sequence[Counts]) -> Waters:
    """`measured` are the places of stations, holes and observations."""
    nothing = shapely.Polygon()
    grid = area.grid
    could_be_blind = isinstance(area.geology, OneClass) and area.boundary is None
    if not (could_be_blind or counts):
        return Waters(nothing, nothing, False)
    water = coast.sea_around(grid)
    if not coast.is_credible(water, *mapped_sample(area)):
        return Waters(nothing, nothing, False)
    if not (could_be_blind and _fills(area, water)):
        return Waters(water, nothing, False)
    points = np.concatenate([shapely.points(places.easting, places.northing) for places in measured])
    land = [points[shapely.intersects(water, points)], *(_settled(own, area, water) for own in counts)]
    water = _less(water, np.concatenate(land))
    frame = shapely.box(*grid.bounds).buffer(5 * grid.cell_size_m, join_style="mitre")
    sea = water.intersection(coast.sea_around(grid, lakes=False)).intersection(frame)
    shapely.prepare(water)
    return Waters(water, shapely.make_valid(sea, method="structure", keep_collapsed=False).buffer(0), True)
