"""The mapped area: its grid, and the ground at any place in or near it."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from rasterio.features import rasterize

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.crs import LONLAT, Bounds
from microzone.core.grid import Grid
from microzone.core.stations import NO_CLASS, Places
from microzone.errors import EVERY_MAP, Caution, InputError, LimitError, RangeWarning, listing, warn
from microzone.inputs.geology.base import Geology, NoGeology
from microzone.inputs.geology.opening import open_geology, open_vs30_prior
from microzone.inputs.geology.polygons import PolygonGeology
from microzone.inputs.gis.geometry import read_polygons, reproject
from microzone.inputs.gis.surveyed_area import surveyed_area
from microzone.inputs.tables.points import Region
from microzone.inputs.tables.text import class_key
from microzone.project import GridSettings, Project

REACH_M = 20_000.0  # stations and observations this far beyond the map's edge still count
_WATER = re.compile(
    r"(?i)\b((open |inland )?water(s| ?bod(y|ies))?|sea|ocean|lakes?|rivers?|agua|água|eau|acqua|wasser)\b"
    r"|水部|水域|水面|湖沼|河道$|河川$|^海域?$|^湖$"
)
_STRAY_CELLS = 50_000_000
_STRAY_SHARE = 0.005


@dataclass
class Area:
    grid: Grid
    geology: Geology
    classes: list[str]  # without the excluded ones
    reach_m: float
    boundary: Any  # a shapely geometry in the grid's CRS, or None
    prior: Geology | None  # gives Vs30 for each place
    # Both by the geology's own index, with a last entry for where it has none.
    renumbered: Ints = field(repr=False)
    is_water: Bools = field(repr=False)

    @property
    def region(self) -> Region:
        return Region(self.grid.crs, self.grid.bounds)

    @property
    def outline(self) -> Any:
        """The shape that is mapped."""
        frame = shapely.box(*self.grid.bounds)
        if self.boundary is None:
            return frame
        return self.boundary.intersection(frame)

    @property
    def pixel_m2(self) -> float:
        """The pixel of the finest input that draws the ground's pattern; 0 for polygons."""
        patterned = [self.prior] if self.prior else []
        if len(self.classes) > 1:
            patterned.append(self.geology)
        finest_m2 = min((one.pixel_m2 for one in patterned), default=0.0)
        if finest_m2 < math.inf:
            return finest_m2
        return 0.0

    def places(self, easting: Floats, northing: Floats) -> Places:
        """Return the ground at points, from the geology itself and not from the grid."""
        classes = self.renumbered[self.geology.class_at(easting, northing)]
        return Places(
            easting, northing, classes, self.prior.vs30_at(easting, northing) if self.prior else None
        )

    def cell_places(self, easting: Floats, northing: Floats) -> Places:
        """Do as `places`, but give a point in a mapped cell that cell's ground.

        A build places its observations in the same way.
        """
        rows, columns, inside = self.grid.cells_at(easting, northing)
        centres = self.grid.centres(rows, columns)
        mapped = (
            inside & (self.places(*centres).class_index >= 0) & shapely.contains_xy(self.outline, *centres)
        )
        found = self.places(np.where(mapped, centres[0], easting), np.where(mapped, centres[1], northing))
        return replace(found, easting=easting, northing=northing)

    def geology_on(self, grid: Grid) -> Ints:
        """Return the class of each cell of any grid, whatever the boundary."""
        return self.renumbered[self.geology.class_on(grid)]

    def class_and_water_on(self, part: Grid) -> tuple[Ints, Bools]:
        """Return each cell's class and water, in a part of the grid.

        The class is NO_CLASS where it is not mapped.
        """
        box = shapely.box(*part.bounds)
        shape = part.rows, part.columns
        if self.boundary is not None and not self.boundary.intersects(box):
            return np.full(shape, NO_CLASS, dtype=np.int32), np.zeros(shape, dtype=bool)
        raw = self.geology.class_on(part)
        classes = self.renumbered[raw]
        if self.boundary is not None and not self.boundary.contains(box):
            inside = rasterize([self.boundary], out_shape=shape, transform=part.transform, dtype="uint8")
            classes[inside == 0] = NO_CLASS
        return classes, self.is_water[raw] & (classes < 0)


class _Outline(NamedTuple):
    geometries: np.ndarray
    crs: str


def _lonlat_box(bounds: Bounds) -> Bounds:
    west, south, east, north = bounds
    if west > east:  # across the date line, or across Greenwich in longitudes of 0 to 360
        if west > 180 > east >= 0:
            west = west - 360
            east = east
        else:
            west, east = west, east + 360 * (west > 0 > east)
    if not (-180 <= west < east <= 360 and -90 <= south < north <= 90):
        raise InputError(
            f"[grid] bounds_lonlat: {list(bounds)} is not west, south, east, north in degrees. Correct it."
        )
    return west, south, east, north


def _choose_crs(settings: GridSettings, geology: Geology, frame_crs: str, frame: Bounds) -> str:
    lon, lat = crs_tools.centre_lonlat(frame_crs, frame)
    if not np.isfinite([lon, lat]).all():
        raise InputError(
            f"{geology.source}: its extent, {crs_tools.describe_extent(frame_crs, frame)},"
            " is not on the earth. Look for a stray coordinate, or correct `crs`."
        )
    if settings.crs is None:
        true = crs_tools.scale_error(geology.crs, lon, lat) <= crs_tools.TRUE_SCALE_TOLERANCE
        if true:
            return geology.crs
        return crs_tools.local_zone(lon, lat)
    crs = crs_tools.parse_crs(settings.crs, "[grid] crs")
    if crs_tools.scale_error(crs, lon, lat) > 2 * crs_tools.TRUE_SCALE_TOLERANCE:
        raise InputError(
            f"[grid] crs: {crs_tools.crs_name(crs)} is not in true metres at lon {lon:.2f}, lat {lat:.2f}. "
            f'Remove `crs`, or use a local one such as "{crs_tools.local_zone(lon, lat)}".'
        )
    return crs


def _overlap(first: Bounds, second: Bounds) -> Bounds | None:
    west, south = map(max, first[:2], second[:2])
    east, north = map(min, first[2:], second[2:])
    if west < east and south < north:
        return west, south, east, north
    return None


def _sized_grid(settings: GridSettings, geology: Geology, crs: str, bounds: Bounds, extent: str) -> Grid:
    cells = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1]) / settings.cell_size_m**2
    unbounded = settings.bounds_lonlat is None and not settings.boundary
    if _STRAY_CELLS < cells <= limits.GRID_CELLS and unbounded:
        share = geology.covered_share()
    else:
        share = 1.0
    if (
        not cells <= limits.GRID_CELLS
        or share < _STRAY_SHARE
        or (unbounded and cells * share > limits.MAPPED_CELLS)
    ):
        raise LimitError(
            f"{geology.source}:"
            f" the map would span {extent} in {cells:,.0f} cells of {settings.cell_size_m:g} m"
            + (", nearly all of them empty" if share < _STRAY_SHARE else "")
            + f" (limits: {limits.GRID_CELLS:,} in all, {limits.MAPPED_CELLS:,} mapped). "
            "Look for a stray coordinate,"
            " set [grid] bounds_lonlat (which may cross 180°), or raise cell_size_m."
        )
    grid = Grid.covering(crs, bounds, cell_size_m=settings.cell_size_m)
    corners = crs_tools.transform(crs, LONLAT, *crs_tools.outline(grid.bounds, points=2))
    worst = max(crs_tools.scale_error(crs, lon, lat) for lon, lat in zip(*corners, strict=True))
    if worst > 2 * crs_tools.TRUE_SCALE_TOLERANCE:
        warn(
            f"Distances in {crs_tools.crs_name(crs)} are up to {worst:.1%} off at the map's edge.",
            RangeWarning,
        )
    return grid


def _no_geology(outlines: list[_Outline], box: Bounds | None) -> Geology:
    if outlines:
        shapes = np.concatenate([reproject(part.geometries, part.crs, outlines[0].crs) for part in outlines])
        return NoGeology(outlines[0].crs, tuple(shapely.total_bounds(shapes).tolist()))
    assert box is not None
    warn(
        "With no [geology] and no `boundary`, any sea or lake within the bounds has values in the rasters.",
        on_map=Caution("no_land_boundary", EVERY_MAP),
    )
    return NoGeology(LONLAT, box)


def _grid(
    settings: GridSettings, geology: Geology, outlines: list[_Outline], box: Bounds | None
) -> tuple[Grid, Any]:
    """Return the grid, and the boundary in its CRS."""
    if outlines:
        frame = outlines[0].crs, tuple(shapely.total_bounds(outlines[0].geometries))
    else:
        frame = geology.crs, geology.bounds
    crs = _choose_crs(settings, geology, *((LONLAT, box) if box else frame))
    if isinstance(geology, PolygonGeology):
        whole = geology.extent_in(crs)
    else:
        whole = crs_tools.transform_bounds(geology.crs, crs, geology.bounds)
    extent = crs_tools.describe_extent(geology.crs, geology.bounds)
    if box is None and not outlines:
        return _sized_grid(settings, geology, crs, whole, extent), None
    boundary = None
    asked = crs_tools.transform_bounds(LONLAT, crs, box) if box else None
    if outlines:
        shapes = np.concatenate([reproject(part.geometries, part.crs, crs) for part in outlines])
        boundary = shapely.union_all(shapely.make_valid(shapes))
        # A prefecture's far islands must not stretch the grid beyond the geology.
        if np.isfinite(whole).all():
            on_geology = boundary.intersection(shapely.box(*whole))
        else:
            on_geology = boundary
        own = on_geology.bounds if on_geology.area else boundary.bounds
        asked = (_overlap(asked, own) or asked) if asked else own
        shapely.prepare(boundary)
    assert asked is not None
    turns = crs_tools.every_turn(geology.crs, crs_tools.transform_bounds(crs, geology.crs, asked))
    if not any(_overlap(turn, geology.bounds) for turn in turns) and not _overlap(asked, whole):
        raise InputError(
            f"{geology.source} covers {extent}, but [grid] asks for {crs_tools.describe_extent(crs, asked)}. "
            "They do not overlap: check the bounds or boundary, and the CRS of each."
        )
    return _sized_grid(settings, geology, crs, asked, crs_tools.describe_extent(crs, asked)), boundary


def _water(geology: Geology, excluded: set[str]) -> Bools:
    """Find the classes named just as water, and excluded ones whose name mentions it or is only a number."""

    def is_water(key: str) -> bool:
        name = geology.class_name(key, "en")
        return bool(name.isdigit() or _WATER.search(name) if key in excluded else _WATER.fullmatch(name))

    return np.array([*(key in geology.water or is_water(key) for key in geology.classes), False])


def read_area(project: Project) -> Area:
    settings = project.geology
    boundaries = (read_polygons(path, None) for path in project.grid.boundary)
    outlines = [_Outline(one.geometries, one.crs) for one in boundaries]
    if project.follows_stations:
        shape, crs = surveyed_area(project.stations)
        outlines = [_Outline(np.array([shape]), crs)]
    if project.grid.bounds_lonlat:
        box = _lonlat_box(project.grid.bounds_lonlat)
    else:
        box = None
    if settings:
        geology = open_geology(settings)
    else:
        geology = _no_geology(outlines, box)
    grid, boundary = _grid(project.grid, geology, outlines, box)
    radius_m = project.blend.radius_m
    reach_m = REACH_M if radius_m == "auto" else max(REACH_M, radius_m)
    surroundings = crs_tools.padded(grid.bounds, min(reach_m, 10 * REACH_M))
    geology.focus(grid.crs, surroundings)
    prior = geology if geology.has_vs30 else None
    if settings and settings.vs30_raster is not None:
        if prior:
            warn("`vs30_raster` takes the place of the geology's own Vs30.")
        prior = open_vs30_prior(settings)
        prior.focus(grid.crs, surroundings)
    excluded = {class_key(name) for name in (settings.exclude if settings else ())}
    if unknown := excluded - set(geology.classes):
        warn(
            f"`exclude` names {listing(sorted(unknown))},"
            f" but the geology here has only {listing(geology.classes, 30)}."
        )
    classes = [key for key in geology.classes if key not in excluded and key not in geology.water]
    if not classes:
        raise InputError(
            f"{geology.source}: has no class to map in {crs_tools.describe_extent(grid.crs, grid.bounds)}. "
            "Check [grid], `exclude` and the CRS."
        )
    numbers = {key: index for index, key in enumerate(classes)}
    renumbered = np.array(
        [*(numbers.get(key, NO_CLASS) for key in geology.classes), NO_CLASS], dtype=np.int32
    )
    return Area(grid, geology, classes, reach_m, boundary, prior, renumbered, _water(geology, excluded))
