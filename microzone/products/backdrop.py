"""What lets a reader recognise the place with no base map: sea, names, outlines, landmarks and sources."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.layers import GEOLOGY
from microzone.inputs.gis import coast
from microzone.inputs.gis.place_names import towns_within
from microzone.products.styles import LANDMARK_COLOURS, LANDMARK_SHAPES
from microzone.products.words import Words
from microzone.store.output_folder import LANDMARKS, OutputFolder
from microzone.store.run import EventRecord

_SAMPLE_SIDE = 80
_MANY_DISTRICTS = 8  # whose own names then serve in place of the towns'
_FEW_LANDMARKS = 30  # whose names then go before the towns'
_MOST_TURN_DEG = 5.0


class Name(NamedTuple):
    text: str
    point: Any
    kind: str  # "district", "town" or "landmark"


class LandmarkSet(NamedTuple):
    title: str
    dimensions: int
    colour: str
    marker: str
    shapes: np.ndarray


class Source(NamedTuple):
    epicentre: Any
    outline: Any  # the fault, seen from above
    trace: Any  # its top edge


def upright_crs(grid: Grid) -> str:
    """Return the grid's own CRS, if north is up in it and east to the right; else the UTM zone."""
    lon, lat = crs_tools.centre_lonlat(grid.crs, grid.bounds)
    easting, northing = crs_tools.transform(
        crs_tools.LONLAT, grid.crs, [lon, lon + 0.01, lon], [lat, lat, lat + 0.01]
    )
    to_east, to_north = (easting + 1j * northing)[1:] - (easting[0] + 1j * northing[0])
    is_upright = np.abs(np.angle([to_east, to_north / 1j], deg=True)).max() < _MOST_TURN_DEG
    if is_upright:
        return grid.crs
    return crs_tools.local_zone(lon, lat)


def source_of(event: EventRecord, grid: Grid) -> Source | None:
    if event.lon is None:
        return None
    epicentre = shapely.Point(crs_tools.transform(crs_tools.LONLAT, grid.crs, event.lon, event.lat))
    quads = np.array(event.rupture).reshape(-1, 4, 3)
    corners = np.stack(crs_tools.transform(crs_tools.LONLAT, grid.crs, quads[..., 0], quads[..., 1]), axis=-1)
    if len(quads):
        planes = shapely.union_all(
            shapely.buffer(shapely.convex_hull(shapely.multipoints(corners)), 5, quad_segs=1)
        )
    else:
        planes = shapely.Polygon()
    tops = [
        own[np.argsort(quad[:, 2], kind="stable")[:2]]
        for own, quad in zip(corners, quads, strict=True)
        if quad[:, 2].min() < quads[..., 2].min() + 2
    ]
    return Source(epicentre, planes, shapely.MultiLineString(tops))


def _shapes(frame: Any) -> np.ndarray:
    if frame is None:
        return np.empty(0, dtype=object)
    return np.asarray(frame.geometry.array)


def _fills_the_sea(output: OutputFolder, sea: Any) -> bool:
    grid = output.grid
    step = -(-max(grid.rows, grid.columns) // _SAMPLE_SIDE)
    mapped = ~np.isnan(output.read_part(output.layers[GEOLOGY], step=step))
    rows, columns = np.meshgrid(*map(np.arange, mapped.shape), indexing="ij")
    easting, northing = grid.centres(
        (rows + 0.5) * grid.rows / len(mapped), (columns + 0.5) * grid.columns / mapped.shape[1]
    )
    at_sea = shapely.contains_xy(sea, easting, northing)
    return bool(
        at_sea.mean() > 0.01
        and mapped[at_sea].mean() > 0.5
        and coast.is_credible(sea, easting[mapped], northing[mapped])
    )


def _names(output: OutputFolder, districts: Any, landmarks: list[Any]) -> list[Name]:
    """Return the names in the order in which they claim room."""
    grid = output.grid
    names = []
    inside = shapely.intersection(_shapes(districts), shapely.box(*grid.bounds))
    for row in np.argsort(-shapely.area(inside), kind="stable"):
        if inside[row].area:
            names.append(Name(districts["name"].iloc[row], inside[row].point_on_surface(), "district"))
    taken = [name.text.casefold() for name in names]
    covered = shapely.STRtree(_shapes(districts) if len(names) >= _MANY_DISTRICTS else [])
    towns = [
        Name(town.name, point, "town")
        for town in towns_within(grid.crs, coast.frame_around(grid), output.run.language)
        if not any(town.name.casefold() in name for name in taken)
        and not covered.query(point := shapely.Point(town[1:]), predicate="within").size
    ]
    own: list[Name] = []
    for frame in landmarks:
        named = frame[frame["name"] != ""]
        if len(named) and named.geom_type.iloc[0] != "Point":
            named = named.loc[named.length.groupby(named["name"]).idxmax()]
        own += map(Name, named["name"], named.representative_point(), ["landmark"] * len(named))
    return names + (own + towns if len(own) <= _FEW_LANDMARKS else towns + own)


@dataclass(frozen=True)
class Backdrop:
    """All in the grid's CRS."""

    water: np.ndarray  # beneath the maps
    shore: Any  # over them, where they run on across the sea
    veil: Any  # the sea over rasters that have no way to tell it from land
    districts: np.ndarray
    boundary: np.ndarray
    names: list[Name]
    landmarks: list[LandmarkSet]
    has_sea: bool

    @classmethod
    def of(cls, output: OutputFolder, districts: Any) -> Self:
        grid = output.grid
        nothing = shapely.Polygon()
        sea = coast.sea_around(grid)
        boundary = _shapes(output.features("boundary"))
        veil = shapely.union_all(_shapes(output.features("sea")))
        shore = nothing
        if not veil.is_empty:
            shore = veil.boundary
        elif _fills_the_sea(output, coast.sea_around(grid, lakes=False)):
            shore = coast.sea_around(grid, lakes=False).boundary
        frames = [found for name in LANDMARKS if (found := output.features(name)) is not None]
        kinds = list(dict.fromkeys(kind for frame in frames for kind in frame["kind"]))
        landmarks = [
            LandmarkSet(
                kind,
                int(shapely.get_dimensions(own.geometry.iloc[0])),
                LANDMARK_COLOURS[kinds.index(kind) % len(LANDMARK_COLOURS)],
                LANDMARK_SHAPES[kinds.index(kind) % len(LANDMARK_SHAPES)],
                _shapes(own),
            )
            for found in reversed(frames)
            for kind, own in found.groupby("kind", sort=False)
        ]
        water = np.r_[shapely.get_parts(sea), _shapes(output.features("water"))]
        return cls(
            water[shapely.area(water) > 0],
            shore.intersection(shapely.box(*grid.bounds)) if shore else nothing,
            veil or nothing,
            _shapes(districts),
            boundary,
            _names(output, districts, frames),
            landmarks,
            not sea.is_empty,
        )

    def credits(self, words: Words) -> str:
        has_towns = any(name.kind == "town" for name in self.names)
        shown = {"note.coast_credit": self.has_sea, "note.towns_credit": has_towns}
        return " ".join(words(key) for key, is_shown in shown.items() if is_shown)


def rings_of(shapes: Any) -> list[np.ndarray]:
    """Return the coordinates of every line and ring."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    lines = np.r_[parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts)]
    points, owners = shapely.get_coordinates(lines, return_index=True)
    if len(points):
        return np.split(points, np.flatnonzero(np.diff(owners)) + 1)
    return []
