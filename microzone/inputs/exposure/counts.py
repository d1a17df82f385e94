"""People, or any other count: from e-Stat's mesh, a raster, points or polygons."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from microzone.core import crs as crs_tools
from microzone.core import jis_mesh, limits
from microzone.core.arrays import Floats, Ints
from microzone.core.grid import Grid
from microzone.core.layers import POPULATION
from microzone.errors import InputError, collect_warnings, listing, reissue, warn
from microzone.inputs import RASTER_SUFFIXES, TABLE_SUFFIXES
from microzone.inputs.archives import opened_zip, suffix_of
from microzone.inputs.exposure.count_values import (
    PixelCounts,
    column_counts,
    count_header,
    note_rows_count_one,
)
from microzone.inputs.geology.mesh import mesh_squares
from microzone.inputs.gis.geometry import reproject
from microzone.inputs.gis.landmarks import shapes_and_table
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.tables.choosing import POSITIONS, ColumnNames
from microzone.inputs.tables.points import table_positions
from microzone.inputs.tables.table import Table, read_table, read_table_parts
from microzone.project import PopulationSettings, TableSettings

_CODE_HEADERS = ("KEY_CODE", "meshcode", "メッシュコード")
_PEOPLE_HEADERS = ("population", "pop", "人口", "人口総数", "JINKO")
_SHEET_SIDE = 320  # e-Stat gives a file for each sheet of this many 250 m squares a side
_LARGEST_BUILDING_M2 = 20_000
_STRIDE = 1 << 31
# Gives each row's count, from the table and the rows' areas.
RowCounter: TypeAlias = Callable[[Table, Floats | None], Floats]
_MOST_SQUARES = 4_000_000  # or as many as the map has cells; finer pixels are summed
_FEWEST_IN_A_ROW = 3  # for points to be a grid
_LEAST_FILLED = 0.3  # the share of that grid


@dataclass(frozen=True)
class Counts:
    """A count for each unit, with its middle in the grid's CRS. As it stands, the units are points."""

    source: str
    notes: list[str]
    values: Floats
    easting: Floats
    northing: Floats
    size_m: float  # of the largest unit
    extent: Any  # what the source covers, as a polygon; None for points, which do not tell
    unit_of_row: Ints | None = field(default=None, kw_only=True)  # of a table; -1 for a row with no position
    is_lattice: ClassVar[bool] = False

    def unit_on(self, grid: Grid) -> Ints:
        """Return the unit that holds each cell's centre, or -1."""
        return np.full((grid.rows, grid.columns), -1, dtype=np.int32)

    def area_beyond_m2(self, bounds: crs_tools.Bounds) -> Floats:
        return np.zeros(len(self.values))

    def outlines(self, units: Ints, crs: str) -> np.ndarray:
        """Return the shapes of these units, in the grid's CRS."""
        return shapely.points(self.easting[units], self.northing[units])


@dataclass(frozen=True)
class _Squares(Counts):
    crs: str
    transform: Affine
    keys: Ints  # sorted, of row and column
    bounds: crs_tools.Bounds
    is_lattice = True

    def unit_on(self, grid: Grid) -> Ints:
        centres = grid.centres(*np.indices((grid.rows, grid.columns)))
        columns, rows = np.floor(
            ~self.transform @ crs_tools.transform_near(grid.crs, self.crs, *centres, self.bounds)
        )
        keys = np.nan_to_num(rows, posinf=-1).astype(np.int64) * _STRIDE + np.nan_to_num(
            columns, posinf=-1
        ).astype(np.int64)
        index = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[index] == keys, index, -1).astype(np.int32)

    def outlines(self, units: Ints, crs: str) -> np.ndarray:
        rows, columns = np.divmod(self.keys[units], _STRIDE)
        corners = self.transform @ (columns[:, None] + [0, 1, 1, 0], rows[:, None] + [0, 0, 1, 1])
        return reproject(shapely.polygons(np.stack(corners, axis=-1)), self.crs, crs)


@dataclass(frozen=True)
class _Polygons(Counts):
    shapes: np.ndarray  # None for those smaller than a cell, which count as points

    def unit_on(self, grid: Grid) -> Ints:
        near = np.flatnonzero(shapely.intersects(self.shapes, shapely.box(*grid.bounds)))
        near = near[np.argsort(-shapely.area(self.shapes[near]), kind="stable")]
        if not near.size:
            return super().unit_on(grid)
        pairs = zip(self.shapes[near], near.tolist(), strict=True)
        return rasterize(pairs, (grid.rows, grid.columns), fill=-1, transform=grid.transform, dtype="int32")

    def area_beyond_m2(self, bounds: crs_tools.Bounds) -> Floats:
        return np.nan_to_num(shapely.area(shapely.difference(self.shapes, shapely.box(*bounds))))

    def outlines(self, units: Ints, crs: str) -> np.ndarray:
        shapes = self.shapes[units]
        return np.where(shapely.is_missing(shapes), super().outlines(units, crs), shapes)


def _squares(
    source: str,
    notes: list[str],
    values: Floats,
    rows: Ints,
    columns: Ints,
    transform: Affine,
    crs: str,
    boxes: Any,
    grid: Grid,
) -> Counts:
    keys, unit = np.unique(rows.astype(np.int64) * _STRIDE + columns, return_inverse=True)
    rows, columns = np.divmod(keys, _STRIDE)
    own = transform @ (columns + 0.5, rows + 0.5)
    easting, northing = crs_tools.transform(crs, grid.crs, *own)
    nearest = grid.distance_outside_m(easting, northing).argmin()
    corner = crs_tools.transform(crs, grid.crs, *(transform @ (columns[nearest], rows[nearest])))
    size_m = 2 * float(np.hypot(corner[0] - easting[nearest], corner[1] - northing[nearest]))
    frame = crs_tools.transform_bounds(grid.crs, crs, crs_tools.padded(grid.bounds, size_m))
    near = [shapely.intersection(boxes, shapely.box(*turn)) for turn in crs_tools.every_turn(crs, frame)]
    extent = shapely.union_all(shapely.make_valid(reproject(np.concatenate(near), crs, grid.crs)))
    bounds = own[0].min(), own[1].min(), own[0].max(), own[1].max()
    return _Squares(
        source,
        notes,
        np.bincount(unit, values).astype(float),
        easting,
        northing,
        size_m,
        extent,
        crs,
        transform,
        keys,
        bounds,
        unit_of_row=unit,
    )


def _mesh(table: Table, settings: PopulationSettings, grid: Grid, count: RowCounter | None) -> Counts:
    code_header = table.require(*_CODE_HEADERS)
    has_code = list(map(bool, table.text(code_header)))
    if has_code[0]:
        labels = {}
    else:
        labels = {table.text(header)[0]: header for header in table.headers}
    table = table.select(row for row in range(len(table)) if row or has_code[0])
    if not len(table):
        raise InputError(f"{table.source}: holds no squares. Download it again.")
    totals = [header for header in table.headers if re.fullmatch(r"[Tt]\d+001", header)]
    if settings.column:
        wanted = [labels.get(settings.column, settings.column)]
    else:
        wanted = [*totals, *_PEOPLE_HEADERS]
    if count:
        header = code_header
    else:
        header = table.require(*wanted, remedy="Set `column` to the one with the counts.")
    if hidden := list(table.columns[table.headers.index(header)]).count("*"):
        table.notes.append(f"{hidden} squares are hidden, and counted by e-Stat in a neighbour")
    table.columns[:] = [["0" if cell == "*" else cell for cell in cells] for cells in table.columns]
    rows, columns, side = mesh_squares(table, code_header)
    transform = Affine(side / jis_mesh.COLUMNS_PER_DEGREE, 0, 100, 0, side / jis_mesh.ROWS_PER_DEGREE, 0)
    values = count(table, None) if count else column_counts(table, header)
    crs = crs_tools.parse_crs(settings.crs or "EPSG:6668", table.source)
    sheets = np.unique([rows // _SHEET_SIDE, columns // _SHEET_SIDE], axis=1)
    boxes = shapely.box(
        *jis_mesh.corner(*sheets * _SHEET_SIDE), *jis_mesh.corner(*(sheets + 1) * _SHEET_SIDE)
    )
    notes = [*table.notes, f"mesh of {len(table):,} squares of {250 * side} m"]
    return _squares(table.source, notes, values, rows // side, columns // side, transform, crs, boxes, grid)


def _raster(path: Path, settings: PopulationSettings, grid: Grid) -> Counts:
    if settings.column:
        warn(f"{path.name}: a raster, so `column` is unused.")
    file = RasterFile(path, settings.crs, layer=settings.layer, section="population")
    cleaned = PixelCounts(path, file.label, file.dtype, file.pixel_m2(grid.crs, grid.bounds))
    values, transform = file.summed(
        grid.crs, grid.bounds, max(_MOST_SQUARES, grid.rows * grid.columns), cleaned
    )
    cleaned.report()
    rows, columns = np.nonzero(values > 0)
    if not rows.size:
        raise InputError(
            f"{path}: has no count in {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Check its extent and CRS."
        )
    notes = [file.note, "each pixel is taken as a count, not a density; only those at the map are read"]
    squares = _squares(
        str(path),
        notes,
        values[rows, columns],
        rows,
        columns,
        transform,
        file.crs,
        [shapely.box(*file.bounds)],
        grid,
    )
    return replace(squares, unit_of_row=None)


def _steps(values: Floats) -> tuple[Ints, float] | None:
    """Return each coordinate's place on an evenly spaced axis, and the spacing."""
    distinct = np.unique(values)
    if len(distinct) < _FEWEST_IN_A_ROW:
        return None
    places = np.round((values - distinct[0]) / np.diff(distinct).min())
    spacing = np.ptp(distinct) / places.max()
    is_even = places.max() < 1e6 and np.abs(values - distinct[0] - places * spacing).max() < 0.02 * spacing
    if is_even:
        return places.astype(int), float(spacing)
    return None


def _as_grid(table: Table, values: Floats, settings: TableSettings, grid: Grid) -> Counts | None:
    """Return a raster that was saved as a table of its pixels' centres."""
    with collect_warnings():  # the first reading gave them
        east, north, crs = table_positions(table, settings, None)
    if np.isnan(east + north).any():
        across = None
        up = None
    else:
        across, up = map(_steps, (east, north))
    if not (across and up):
        return None
    if len(np.unique(across[0] * _STRIDE + up[0])) < _LEAST_FILLED * (across[0].max() + 1) * (
        up[0].max() + 1
    ):
        return None
    transform = Affine(across[1], 0, east.min() - across[1] / 2, 0, up[1], north.min() - up[1] / 2)
    box = shapely.box(*(transform @ (0, 0)), *(transform @ (across[0].max() + 1, up[0].max() + 1)))
    notes = [*dict.fromkeys(table.notes), "its points are a regular grid, so each stands for its square"]
    squares = _squares(table.source, notes, values, up[0], across[0], transform, crs, [box], grid)
    is_whole = len(squares.values) == (across[0].max() + 1) * (up[0].max() + 1)
    # Empty squares are often left out.
    if is_whole:
        return squares
    return replace(squares, extent=None)


def _distinct(shapes: np.ndarray, smallest_m2: float) -> Ints:
    """Number the shapes. An area that has several rows, as one for each type, is one unit."""
    first = np.arange(len(shapes))
    large = np.flatnonzero(shapely.area(shapes) > smallest_m2)
    seen: dict[bytes, int] = {}
    first[large] = [
        seen.setdefault(key, int(row)) for row, key in zip(large, shapely.to_wkb(shapes[large]), strict=True)
    ]
    return np.unique(first, return_inverse=True)[1]


def _features(path: Any, settings: PopulationSettings, grid: Grid, count: RowCounter | None) -> Counts:
    positions = {key: theirs for key, theirs in settings.columns.items() if key in POSITIONS}
    own = TableSettings(layer=settings.layer, crs=settings.crs, encoding=settings.encoding, columns=positions)
    shapes, table = shapes_and_table(path, own, grid, limits.TABLE_ROWS)
    header = table.find(settings.name)
    if settings.column or settings.name == POPULATION:
        remedy = 'Set `column`; or, to count the features themselves, set `name`, such as "buildings".'
        if settings.column:
            header = table.require(settings.column, remedy=remedy)
        else:
            header = count_header(table, _PEOPLE_HEADERS) or table.require(*_PEOPLE_HEADERS, remedy=remedy)
    if header or count:
        areas_m2 = shapely.area(shapes)
        if count:
            values = count(table, areas_m2)
        else:
            values = column_counts(table, header or "", areas_m2)
        if isinstance(path, Path):
            is_table = suffix_of(path) in TABLE_SUFFIXES
        else:
            is_table = not hasattr(path, "crs")
        if is_table and (squares := _as_grid(table, values, own, grid)):
            return squares
    else:
        values = np.ones(len(table))
        note_rows_count_one(table)
    placed = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    if not placed.any():
        raise InputError(f"{table.source}: no row has a position. Give points or polygons.")
    if lost := values[~placed].sum():
        warn(f"{table.name}: rows that count {lost:,.0f} have no position, and are in no total.")
    unit_of_row = np.full(len(table), -1)
    units = unit_of_row[placed] = _distinct(shapes[placed], grid.cell_size_m**2)
    shapes = shapely.make_valid(shapes[placed][np.unique(units, return_index=True)[1]])
    values = np.bincount(units, values[placed]).astype(float)
    easting, northing = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    is_large = shapely.area(shapes) > grid.cell_size_m**2
    west, south, east, north = shapely.bounds(shapes[is_large]).T
    size_m = float(np.hypot(east - west, north - south).max(initial=0))
    tiles_the_ground = shapely.area(shapes).mean() > _LARGEST_BUILDING_M2
    if tiles_the_ground:
        extent = shapely.convex_hull(shapely.geometrycollections(shapes))
    else:
        extent = None
    shapes[~is_large] = None
    return _Polygons(
        table.source, table.notes, values, easting, northing, size_m, extent, shapes, unit_of_row=unit_of_row
    )


def _zipped(path: Path) -> tuple[str, bytes | None]:
    """Tell whether an archive holds a "raster", a "layer" or a "table", and return that table."""
    with opened_zip(path) as (archive, names):
        suffixes = [Path(name).suffix.lower() for name in names]
        if set(suffixes) & RASTER_SUFFIXES:
            return "raster", None
        if set(suffixes) - TABLE_SUFFIXES - {""}:
            return "layer", None
        tables = [name for name, suffix in zip(names, suffixes, strict=True) if suffix]
        if len(tables) != 1 or archive.getinfo(tables[0]).file_size > limits.TABLE_BYTES:
            raise InputError(f"{path}: should hold one table. Unzip it, and name the files to use.")
        return "table", archive.read(tables[0])


def _is_mesh(path: Path, encoding: str | None, data: bytes | None) -> bool:
    with collect_warnings():  # the real reading gives them
        known = (*_CODE_HEADERS, "HTKSYORI", "lon", "lat")
        top = next(read_table_parts(path, known=known, encoding=encoding, rows_at_once=1, data=data))
    if data is not None and not top.find(*_CODE_HEADERS):
        raise InputError(
            f"{path}: its table has no KEY_CODE among {listing(top.headers)}. Unzip a table of points."
        )
    return bool(top.find(*_CODE_HEADERS)) and (data is not None or not top.find("lon", "longitude", "経度"))


def read_counts(
    path: Any, settings: PopulationSettings, grid: Grid, count: RowCounter | None = None
) -> Counts:
    if count is None:
        ColumnNames(settings.columns, {}, (*POSITIONS, "count"))  # it refuses any other key
        settings = settings.model_copy(update={"column": settings.columns.get("count", settings.column)})
    suffix = suffix_of(path) if isinstance(path, Path) else ""
    if suffix == ".zip":
        kind, data = _zipped(path)
    else:
        kind = "raster" if suffix in RASTER_SUFFIXES else "layer"
        data = None
    if kind == "raster":
        return _raster(path, settings, grid)
    if (kind == "table" or suffix in TABLE_SUFFIXES) and _is_mesh(path, settings.encoding, data):
        with collect_warnings() as warnings:
            known = (*_CODE_HEADERS, "HTKSYORI")
            table = read_table(path, known=known, encoding=settings.encoding, data=data)
        reissue(
            warning for warning in warnings if "not UTF-8" not in str(warning)
        )  # e-Stat's are all Shift_JIS
        return _mesh(table, settings, grid, count)
    return _features(path, settings, grid, count)
