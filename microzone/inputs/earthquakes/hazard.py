"""Motion on rock: one typed spectrum, rasters, or a table of sites."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import jis_mesh
from microzone.core.arrays import Floats
from microzone.core.measures import Component, Measure
from microzone.core.readings import note_reading
from microzone.errors import InputError, collect_warnings, listing, warn
from microzone.inputs import RASTER_SUFFIXES, TABLE_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.earthquakes.hazard_tables import (
    JSHIS_PGV,
    TableMotions,
    add_motion,
    jshis_motions,
    measure_and_factor,
    refuse_deviations,
    table_motions,
)
from microzone.inputs.geology.mesh import mesh_squares
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.tables.columns import recognise
from microzone.inputs.tables.points import Region, read_points
from microzone.inputs.tables.table import Table, read_table, read_table_parts
from microzone.project import EventSettings, TableSettings

_MOST_PIXELS_A_SIDE = 200
_JSHIS_BEDROCK_MPS = 400.0


@dataclass(frozen=True)
class RockMotion:
    source: str
    ln_values: dict[Measure, Floats]  # in gal and cm/s, at each site
    sites: np.ndarray | None  # easting + i northing; None for one spectrum that holds everywhere
    return_period_years: float | None
    notes: list[str]
    # Where the format itself defines them.
    vs30_mps: float | None = None
    component: Component | None = None


def _without_unused_zeros(
    source: str, found: dict[Measure, Floats], periods_s: Sequence[float]
) -> dict[Measure, Floats]:
    """OpenQuake writes 0 where a curve's lowest level is already rarer than asked, as at long periods."""
    spectrum = sorted(measure.period_s for measure in found if measure.kind == "sa")
    shortest = max((one for one in spectrum if one <= min([*periods_s, 1.0])), default=0)
    longest = min((one for one in spectrum if one >= max([*periods_s, 1.0])), default=np.inf)
    unusable = [
        measure
        for measure, values in found.items()
        if measure.kind == "sa"
        and (not (values > 0).any() or not ((values > 0).all() or shortest <= measure.period_s <= longest))
    ]
    if unusable and len(unusable) < len(found):
        warn(
            f"{Path(source).name}:"
            f" {listing(one.name for one in unusable)} is 0 or missing at some sites, and is left out."
        )
        return {measure: values for measure, values in found.items() if measure not in unusable}
    return found


def _at_sites(
    source: str, motions: TableMotions, places: np.ndarray, periods_s: Sequence[float], notes: list[str]
) -> RockMotion:
    rows = slice(None) if motions.rows is None else motions.rows
    found = _without_unused_zeros(
        source, {measure: values[rows] for measure, values in motions.values.items()}, periods_s
    )
    values = np.array(list(found.values()))
    places = places[rows]
    usable = (values > 0).all(axis=0) & np.isfinite(places)
    if not usable.any():
        raise InputError(f"{source}: no site has a position and all its motions above 0. Check the export.")
    if not usable.all():
        warn(
            f"{Path(source).name}:"
            f" {(~usable).sum()} sites lack a position or a motion above 0, and were left out."
        )
    sites, site = np.unique(places[usable], return_inverse=True)
    ln_values = np.log(values[:, usable])
    merged = np.empty((len(found), len(sites)))
    merged[:, site] = ln_values
    if not np.allclose(merged[:, site], ln_values):
        raise InputError(f"{source}: one place has several different rows. Keep one for each place.")
    by_measure: dict[Measure, Floats] = dict(sorted(zip(found, merged, strict=True)))
    return RockMotion(source, by_measure, sites, motions.return_period_years, [*notes, f"{len(sites)} sites"])


def _by_keys(
    event: EventSettings, given: dict[str, float | Path], region: Region | None, periods_s: Sequence[float]
) -> RockMotion:
    """Read the motions that keys give. Each is one number for the whole map, or a raster."""
    source = f"Event {event.name!r}, `bedrock`"
    found = dict[Measure, Floats]()
    rasters = {
        key: RasterFile(path, None, section="event") for key, path in given.items() if isinstance(path, Path)
    }
    first = next(iter(rasters.values()), None)
    easting: Floats = np.zeros(1)
    northing: Floats = np.zeros(1)
    if first:
        region = region or Region(first.crs, first.bounds)
        easting, northing = first.centres(region.crs, region.bounds, _MOST_PIXELS_A_SIDE)
        if not len(easting):
            raise InputError(f"{first.path}: does not reach the map. Check its extent and CRS.")
    for key, value in given.items():
        if (known := measure_and_factor(source, key)) is None:
            raise InputError(f'{source}: {key!r} is not PGA, PGV or Sa. Write pga_g, pgv_cms or "sa_0.2_g".')
        if isinstance(value, Path) and region:
            refuse_deviations(value)
            values = rasters[key].sample(region.crs, easting, northing)
        else:
            values = np.full(len(easting), value)
        add_motion(found, known[0], values * known[1], source)
    if first:
        motions = TableMotions(found, event.return_period_years)
        notes = [file.note for file in rasters.values()]
        return _at_sites(str(first.path), motions, easting + 1j * northing, periods_s, notes)
    ln_values = {measure: np.log(values) for measure, values in sorted(found.items())}
    return RockMotion(source, ln_values, None, event.return_period_years, ["one spectrum, for the whole map"])


def _key_of(path: Path) -> str:
    """A raster by itself must say what it holds, in its name or its band's."""
    for said in (
        RasterFile(path, None, section="event").label.replace(" ", "_"),
        path.name.partition(".t")[0],
    ):
        try:
            if measure_and_factor("", said):
                return said
        except InputError:  # it states no unit
            continue
    raise InputError(
        f"{path}: a raster that does not state its measure and unit. Write bedrock ="
        f' {{ pga_g = "{path.name}" }}, with a key such as "sa_1.0_g" for each other raster.'
    )


def _jshis_table(event: EventSettings) -> Table | None:
    def known(cell: str) -> bool:
        return (
            bool(JSHIS_PGV.fullmatch(cell.strip()))
            or cell.strip("# ") == "CODE"
            or cell.strip().startswith("T30_")
        )

    if not isinstance(event.bedrock, Path) or suffix_of(event.bedrock) not in TABLE_SUFFIXES:
        return None
    with collect_warnings():  # the real reading gives them
        try:
            top = next(
                read_table_parts(
                    event.bedrock, known=known, encoding=event.encoding, sheet=event.sheet, rows_at_once=1
                )
            )
        except InputError:
            return None
    is_mesh = top.find("CODE") and any(header.upper().startswith(("T30_", "T50_")) for header in top.headers)
    if is_mesh:
        return read_table(event.bedrock, known=known, encoding=event.encoding, sheet=event.sheet)
    return None


def read_rock_motion(event: EventSettings, region: Region | None, periods_s: Sequence[float]) -> RockMotion:
    given = event.bedrock
    if isinstance(given, Path) and suffix_of(given) in RASTER_SUFFIXES:
        given = {_key_of(given): given}
    if isinstance(given, dict):
        return _by_keys(event, given, region, periods_s)
    if table := _jshis_table(event):
        rows, columns, side = mesh_squares(table, table.require("CODE"))
        lon, lat = jis_mesh.corner(rows + side / 2, columns + side / 2)
        easting, northing = crs_tools.transform(
            crs_tools.LONLAT, region.crs if region else crs_tools.LONLAT, lon, lat
        )
        motion = _at_sites(
            table.source,
            jshis_motions(table, event.return_period_years),
            easting + 1j * northing,
            periods_s,
            table.notes,
        )
        return replace(motion, vs30_mps=_JSHIS_BEDROCK_MPS, component="larger")
    settings = TableSettings(encoding=event.encoding, sheet=event.sheet, columns=event.columns)
    points = read_points(given, settings, region)
    table = points.table
    for key, theirs in event.columns.items():
        if recognise(key):  # its motions are told by their headers
            note_reading(table.source, key, theirs, basis="set")
            table.rename(table.require(theirs), key)
    motions = table_motions(table, given, event.return_period_years)
    if not motions.values:
        raise InputError(
            f"{table.source}: has no PGA, PGV or Sa among {listing(table.headers)}."
            " Give OpenQuake's hazard map or uniform hazard spectra, or columns such as pga_g."
        )
    table.note_unused()
    return _at_sites(table.source, motions, points.easting + 1j * points.northing, periods_s, table.notes)
