"""Geology from class polygons. Where they overlap, the smaller one wins."""

import re
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from rasterio.enums import MergeAlg
from rasterio.features import rasterize

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid
from microzone.core.stations import NO_CLASS
from microzone.core.threads import without_collecting
from microzone.errors import InputError, listing, warn
from microzone.inputs.geology.base import Geology
from microzone.inputs.gis.geometry import read_polygons, reproject
from microzone.inputs.gis.layer_files import KML_FOLDER
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import class_key
from microzone.project import GeologySettings

_ONE_POLYGON = 1 << 16  # added to each class index, so that a sum also counts the polygons
_PLAIN_KML = {KML_FOLDER, "name", "description", "id"}
_UNNAMED = re.compile(r"(?i)|\d+|(untitled )?polygon ?\d*|無題.*")


def _as_mappings(polygons: np.ndarray) -> list[dict[str, Any]]:
    """Return GeoJSON for rasterio, several times quicker than asking each polygon for its own."""
    _, coordinates, (ring_starts, polygon_starts) = shapely.to_ragged_array(polygons)
    points = coordinates.tolist()
    rings = [points[start:end] for start, end in pairwise(ring_starts.tolist())]
    return [
        {"type": "Polygon", "coordinates": rings[start:end]}
        for start, end in pairwise(polygon_starts.tolist())
    ]


def folders_are_classes(table: Table) -> bool:
    """Tell whether KML's folders are the classes. A name that recurs in several marks sheets or districts."""
    if KML_FOLDER not in table.headers or not {header.lower() for header in table.headers} <= _PLAIN_KML:
        return False
    if header := table.find("name"):
        names = table.text(header)
    else:
        names = [""] * len(table)
    pairs = {
        pair for pair in zip(names, table.text(KML_FOLDER), strict=True) if not _UNNAMED.fullmatch(pair[0])
    }
    return len(pairs) == len(dict(pairs))


def class_header(table: Table, class_column: str | None) -> str:
    if class_column is not None or len(table.headers) == 1:
        return table.require(class_column or table.headers[0], remedy="Correct `class_column`.")
    if folders_are_classes(table):
        return KML_FOLDER
    raise InputError(
        f"{table.source}: set `class_column` to one of its columns: {listing(table.headers, 30)}."
    )


class PolygonGeology(Geology):
    def __init__(self, settings: GeologySettings) -> None:
        features = read_polygons(settings.path, settings)
        table = features.table
        if not table.headers:
            raise InputError(f"{table.source}: its polygons have no attributes. Add a column for the class.")
        header = class_header(table, settings.class_column)
        cells = table.text(header)
        spellings = {cell: class_key(cell) for cell in set(cells)}
        keys = np.array([spellings[cell] for cell in cells], dtype=object)
        classified = keys != ""
        if not classified.any():
            raise InputError(f"{table.source}: the column {header!r} is empty. Correct `class_column`.")
        if not classified.all():
            warn(f"{table.name}: {(~classified).sum()} polygons have no class and are left unmapped.")
        table.note_unused()
        self.source = table.source
        self.crs = features.crs
        self.notes = [*table.notes, f"class from {header!r}"]
        self._all_shapes = features.geometries[classified]
        self._all_keys = keys[classified]
        self.bounds = tuple(shapely.total_bounds(self._all_shapes).tolist())
        self._name = table.name

    def extent_in(self, crs: str) -> crs_tools.Bounds:
        """Return the polygons' own extent in a CRS. It is tighter than their transformed bounds."""
        if crs_tools.same_crs(self.crs, crs):
            return self.bounds
        hull = shapely.convex_hull(shapely.geometrycollections(self._all_shapes))
        return tuple(shapely.total_bounds(reproject(np.array([hull]), self.crs, crs)).tolist())

    def covered_share(self) -> float:
        return float(shapely.area(self._all_shapes).sum() / shapely.box(*self.bounds).area)

    def focus(self, crs: str, bounds: crs_tools.Bounds) -> None:
        boxes = shapely.bounds(self._all_shapes).T
        near = np.zeros(len(self._all_shapes), dtype=bool)
        for west, south, east, north in crs_tools.every_turn(
            self.crs, crs_tools.transform_bounds(crs, self.crs, bounds)
        ):
            near |= (boxes[2] >= west) & (boxes[0] <= east) & (boxes[3] >= south) & (boxes[1] <= north)
        parts, owners = shapely.get_parts(self._all_shapes[near], return_index=True)
        keys = self._all_keys[near][owners]
        self._set_classes(set(keys))
        numbers = {key: index for index, key in enumerate(self.classes)}
        indices = np.array([numbers[key] for key in keys], dtype=np.int32)
        shapes = reproject(parts, self.crs, crs)
        # Drawn in this order, so the smallest ends on top.
        order = np.lexsort((indices, -shapely.area(shapes)))
        self._shapes = shapes[order]
        self._indices = indices[order]
        self._tree = shapely.STRtree(self._shapes)

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        points, polygons = self._tree.query(shapely.points(easting, northing))
        shapely.prepare(self._shapes[polygons])
        inside = shapely.intersects_xy(self._shapes[polygons], easting[points], northing[points])
        top = np.full(len(easting), -1)
        np.maximum.at(top, points[inside], polygons[inside])
        return np.append(self._indices, NO_CLASS)[top].astype(np.int32)

    def touches(self, key: str, outline: Any) -> bool:
        own = self._shapes[self._indices == self.classes.index(key)]
        return bool((shapely.intersects(outline, own) & ~shapely.touches(outline, own)).any())

    @without_collecting()
    def class_on(self, grid: Grid) -> Ints:
        near = np.sort(self._tree.query(shapely.box(*grid.bounds)))
        if not near.size:
            return np.full((grid.rows, grid.columns), NO_CLASS, dtype=np.int32)
        shapes = list(
            zip(_as_mappings(self._shapes[near]), (self._indices[near] + _ONE_POLYGON).tolist(), strict=True)
        )
        options = {"out_shape": (grid.rows, grid.columns), "transform": grid.transform, "dtype": "float64"}
        total = rasterize(shapes, merge_alg=MergeAlg.add, **options).astype(np.int64)
        count = total // _ONE_POLYGON
        classes = np.where(count > 0, total - _ONE_POLYGON, NO_CLASS).astype(np.int32)
        rows, columns = np.nonzero(count > 1)
        if rows.size:
            easting, northing = grid.centres(rows, columns)
            if rows.size > 20_000:
                classes[rows, columns] = rasterize(shapes, **options)[rows, columns] - _ONE_POLYGON
            else:
                classes[rows, columns] = self.class_at(easting, northing)
            mixed = total[rows, columns] != count[rows, columns] * (classes[rows, columns] + _ONE_POLYGON)
            self._report_overlap(easting[mixed][:1000], northing[mixed][:1000])
        return classes

    def _report_overlap(self, easting: Floats, northing: Floats) -> None:
        # A centre that lies on a shared edge is in two polygons too, but within neither.
        points, _ = self._tree.query(shapely.points(easting, northing), predicate="within")
        if (np.bincount(points) > 1).any():
            warn(
                f"{self._name}: polygons of different classes overlap;"
                " there the smaller polygon gives the class."
            )
