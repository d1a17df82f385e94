"""The depth to a Vs of 2.5 km/s, from a raster, a table or layer of points, or OpenQuake's site model."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.core.grid import Grid
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs import RASTER_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.sources import name_of
from microzone.inputs.tables.choosing import Choice, ColumnNames, choose, values_of, with_unit
from microzone.inputs.tables.columns import Z2P5
from microzone.inputs.tables.points import Region, locate, not_excluded, open_points
from microzone.inputs.tables.table import Table
from microzone.inputs.xml_files import parse_xml
from microzone.project import BasinSettings
from microzone.site.basin_depths import BasinDepths, DepthGrids, DepthPoints

_AROUND_M = 300_000.0  # as far as observations are used
_NODES_ON_THE_MAP = 2_000_000
_NODES_AROUND = 400_000
_DEEPEST_KM = Z2P5.plausible[1]
# Places with one and the same depth: so many make it suspect, and so many a filler. Both are our judgement.
_SUSPECT_PLACES = 3
_FILLED_PLACES = 10
_OTHER_DEPTH = re.compile(r"(?i)z_?1([._]|pt?)?[05]?(?!\d)")


class BasinFile(NamedTuple):
    source: str
    depths: BasinDepths | None  # None where the file holds only a filler
    notes: list[str]


def _likely_unit(values: Floats) -> str:
    """No basin is deeper than 20 km, and one of under 20 m everywhere would not be worth a map."""
    known = values[values > 0]
    if known.size and np.mean(known > _DEEPEST_KM) > 0.1:
        return "m"
    return "km"


def _covering(grid: Grid, margin_m: float, most_nodes: int) -> Grid:
    west, south, east, north = np.add(grid.bounds, margin_m * np.array([-1, -1, 1, 1]))
    least_size_m = math.sqrt((east - west) * (north - south) / most_nodes)
    cell_size_m = grid.cell_size_m * math.ceil(least_size_m / grid.cell_size_m)
    return Grid.covering(grid.crs, (west, south, east, north), cell_size_m=cell_size_m)


def _sampled(raster: RasterFile, grid: Grid) -> Floats:
    rows, columns = np.indices((grid.rows, grid.columns)).reshape(2, -1)
    return raster.sample(grid.crs, *grid.centres(rows, columns)).reshape(grid.rows, grid.columns)


def _raster_unit(raster: RasterFile, settings: BasinSettings, values: Floats) -> str:
    name = raster.path.name
    stated = set(re.findall(r"(?<![a-z0-9])(km|m)(?![a-z])", f"{raster.path.stem} {raster.label}".lower()))
    likely = _likely_unit(values)
    if settings.unit:
        note_reading(name, "z2p5_km", "band 1", settings.unit, "set")
        return settings.unit
    if stated == {likely}:
        note_reading(name, "z2p5_km", "band 1", likely)
        return likely
    note_reading(name, "z2p5_km", "band 1", likely, "assumed")
    warn(
        f"{name}: its depths reach {np.nanmax(values):.3g}, and are read in {likely}."
        " To settle it, set `unit` under [basin]."
    )
    return likely


def _from_raster(settings: BasinSettings, grid: Grid) -> BasinFile:
    path = settings.path
    raster = RasterFile(path, settings.crs, layer=settings.layer, section="basin")
    if _OTHER_DEPTH.match(settings.layer or path.stem):
        raise InputError(
            f"{path}: by its name, this is not Z2.5. Give the depth to a Vs of 2.5 km/s, or rename it."
        )
    grids = [_covering(grid, _AROUND_M, _NODES_AROUND), _covering(grid, 0, _NODES_ON_THE_MAP)]
    sampled = [_sampled(raster, one) for one in grids]
    if not (sampled[-1] >= 0).any():
        raise InputError(
            f"{path}: has no depth in {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Check its extent and CRS, and that its values are positive depths below the ground."
        )
    if (sampled[-1] < 0).any():
        warn(f"{path.name}: values down to {np.nanmin(sampled[-1]):g} are taken as no depth.")
    unit = _raster_unit(raster, settings, np.concatenate([values.ravel() for values in sampled]))
    z2p5_km = [np.where(values >= 0, values * Z2P5.factor(unit), np.nan) for values in sampled]
    deepest_km = np.nanmax(z2p5_km[-1])
    if deepest_km > _DEEPEST_KM:
        raise InputError(
            f"{path}: a depth of {deepest_km:g} km is implausible."
            " Set `unit` under [basin], or the raster's no-data value."
        )
    return BasinFile(
        path.name, DepthGrids(grids, [values.astype(np.float32) for values in z2p5_km]), [raster.note]
    )


def _site_model_frame(path: Path) -> Any:
    import pandas as pd

    sites = [site.attrib for site in parse_xml(limits.read_bytes(path), path).iter("site")]
    if not sites:
        raise InputError(
            f"{path}: is not OpenQuake's site model. Give that, a raster, or points with z2p5_km."
        )
    return pd.DataFrame(sites)


def _column(table: Table, settings: BasinSettings) -> Choice:
    choice = choose(table, "z2p5_km", Z2P5)
    if choice is None:
        raise InputError(
            f"{table.source}: no column of Z2.5 among {listing(filter(None, table.headers), 20)}."
            " Name it z2p5_km or z2p5_m, or name it in `columns`. Z1.0 cannot serve."
        )
    likely = _likely_unit(table.peek(choice.header))
    if settings.unit and choice.unit and Z2P5.factor(choice.unit) != Z2P5.factor(settings.unit):
        raise InputError(
            f"{table.source}: {choice.header!r} is in {choice.unit},"
            f" but `unit` is {settings.unit}. Correct one."
        )
    if settings.unit:
        choice = Choice(choice.header, settings.unit, "set")
    elif choice.header.lower() == "z2pt5" and not choice.unit and likely == "km":  # as OpenQuake defines it
        choice = choice._replace(unit="km")
    return with_unit(table, "z2p5_km", Z2P5, choice, likely)


def _each_place_once(source: str, easting: Floats, northing: Floats, z2p5_km: Floats) -> DepthPoints:
    """Of several depths at one place the deepest is kept, since it amplifies most."""
    places, index = np.unique(easting + 1j * northing, return_inverse=True)
    deepest_km = np.full(len(places), np.nan)
    np.fmax.at(deepest_km, index, z2p5_km)
    if differing := int((z2p5_km < deepest_km[index]).sum()):
        warn(f"{source}: {differing} rows share a place with a deeper one, which is used.")
    return DepthPoints(places.real.copy(), places.imag.copy(), deepest_km)


def _is_filler(source: str, depths: DepthPoints) -> bool:
    """Site models often carry one depth in every row, only because their program asks for one."""
    values_km = np.unique(depths.z2p5_km[~np.isnan(depths.z2p5_km)])
    if len(values_km) > 1 or depths.known < _SUSPECT_PLACES:
        return False
    finding = f"{source}: all its {depths.known:,} places have the depth {values_km[0]:g} km."
    if depths.known < _FILLED_PLACES:
        warn(f"{finding} It is used. If it is only a filler, remove [basin].")
        return False
    warn(
        f"{finding} That is taken as a filler, so the maps have no basin term."
        " If the basin is really level, give that depth as a raster."
    )
    return True


def _from_points(settings: BasinSettings, grid: Grid) -> BasinFile:
    source = settings.path
    is_xml = isinstance(source, Path) and suffix_of(source) == ".xml"
    own_keys = tuple(filter(Z2P5.named_by, settings.columns))
    table, positions = open_points(_site_model_frame(source) if is_xml else source, settings, own_keys)
    if is_xml:
        table.source = str(source)
    ColumnNames({key: settings.columns[key] for key in own_keys}, {"z2p5_km": Z2P5}).applied(table)
    points = locate(table, positions, settings, Region(grid.crs, grid.bounds))
    z2p5_km = values_of(table, Z2P5, _column(table, settings))
    if missing := int(np.isnan(z2p5_km).sum()):
        warn(
            f"{table.name}: {missing} of {len(table)} rows have no depth,"
            " so the places around them have none."
        )
    is_near = grid.distance_outside_m(points.easting, points.northing) <= _AROUND_M
    kept = is_near & not_excluded(table, points.ids, settings.exclude)
    if np.isnan(z2p5_km[kept]).all():
        raise InputError(
            f"{name_of(source)}: has no depth near {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Check its cells, its coordinates and `crs`."
        )
    depths = _each_place_once(table.name, points.easting[kept], points.northing[kept], z2p5_km[kept])
    notes = [*table.notes, f"{len(depths.easting):,} points at or around the map"]
    return BasinFile(table.name, None if _is_filler(table.name, depths) else depths, notes)


def read_basin(settings: BasinSettings, grid: Grid) -> BasinFile:
    if isinstance(settings.path, Path) and suffix_of(settings.path) in RASTER_SUFFIXES:
        return _from_raster(settings, grid)
    return _from_points(settings, grid)
