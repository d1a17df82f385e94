"""Rows with a position, from a table, a point layer or a station list."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Bools, Floats
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs import VECTOR_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.earthquakes import shakemap
from microzone.inputs.sources import name_of
from microzone.inputs.tables import columns
from microzone.inputs.tables.fields import LENGTHS_M, unit_key
from microzone.inputs.tables.header_parts import parts_of
from microzone.inputs.tables.survey_columns import columns_line
from microzone.inputs.tables.table import Table, frame_table, read_table
from microzone.inputs.tables.text import id_key, split_header
from microzone.project import TableSettings

_OTHER_DATUM = re.compile(r"(?i)\b(datum|epsg|crs|nad ?27|ed ?50)\b|測地系")
_USUAL_DATUM = re.compile(r"(?i)wgs|4326|jgd|etrs|世界測地系")
_SAME_STATION_M = 100.0
# What a header may say beside a position: degrees, a side, or a datum.
_OF_A_POSITION = re.compile(r"^(-|°?[nsewxy]?|dd|dms)$|deg|°|度|decimal|wgs|jgd|nad|etrs|gda|utm|epsg|測地")


@dataclass(frozen=True)
class Region:
    """Where points are expected: the CRS to bring them to, and the extent to check them against."""

    crs: str
    bounds: crs_tools.Bounds

    def holds(self, easting: Floats, northing: Floats) -> Bools:
        west, south, east, north = self.bounds
        return (easting >= west) & (easting <= east) & (northing >= south) & (northing <= north)


@dataclass
class Points:
    """A table with each row's id and position; the position is NaN where a row has none."""

    table: Table
    ids: list[str]
    easting: Floats
    northing: Floats


def _open(
    source: Any, settings: TableSettings, most_rows: int
) -> tuple[Table, tuple[Floats, Floats, str] | None]:
    is_file = isinstance(source, Path)
    if is_file and shakemap.is_station_list(source):
        return shakemap.read_station_list(source), None
    if suffix_of(source) in VECTOR_SUFFIXES if is_file else hasattr(source, "crs"):
        import shapely

        from microzone.inputs.gis.geometry import read_features

        features = read_features(source, settings, "Point", most_rows)
        if (shapely.get_num_coordinates(features.geometries) > 1).any():
            raise InputError(
                f"{features.table.source}: holds lines or polygons. Give one point for each row."
            )
        if placing := sorted(settings.columns.keys() & {"lon", "lat", "easting", "northing"}):
            warn(
                f"{features.table.name}:"
                f" the positions come from the layer's points, so {listing(placing)} in `columns` is unused."
            )
        east, north = shapely.bounds(features.geometries)[:, :2].T
        return features.table, (east, north, features.crs)
    if not is_file:
        return frame_table(source, name_of(source)), None
    if settings.layer is not None:
        warn(f"{source.name}: a table has no layers, so `layer` is unused.")
    theirs = {header.casefold() for header in settings.columns.values()} | {"x", "y"}

    def known(cell: str) -> bool:
        return cell.strip().casefold() in theirs or columns.is_known(cell)

    return read_table(
        source, known=known, encoding=settings.encoding, sheet=settings.sheet, most_rows=most_rows
    ), None


def _position_headers(table: Table, settings: TableSettings) -> tuple[str, str, str]:
    """Return the east and north headers, and what their names say that they are: lonlat, plane or xy."""
    mapping = settings.columns
    pairs = [("lon", "lat", "lonlat"), ("easting", "northing", "plane")]
    projected = settings.crs is not None and not crs_tools.is_geographic(
        crs_tools.parse_crs(settings.crs, table.source)
    )
    if "easting" in mapping or (projected and "lon" not in mapping):
        pairs.reverse()
    for east_name, north_name, style in pairs:
        east = columns.named(table, east_name, mapping)
        north = east and columns.named(table, north_name, mapping)
        if east and north:
            return east, north, style
    if (east := table.find("x", "x座標")) and (north := table.find("y", "y座標")):
        note_reading(table.source, "easting", east, basis="assumed")
        note_reading(table.source, "northing", north, basis="assumed")
        return east, north, "xy"
    likely = {
        ours: header for header in table.headers[::-1] for ours in parts_of(header).says & {"lon", "lat"}
    }
    remedy = 'or set columns = { lon = "...", lat = "..." }.'
    if len(likely) == 2:
        remedy = (
            f"or, if these are the right ones, set {columns_line(mapping | dict(sorted(likely.items())))}."
        )
    raise InputError(
        f"{table.source}: no position columns among {listing(filter(None, table.headers), 20)}."
        f" Name them lon and lat, or easting and northing with `crs`, {remedy}"
    )


def _check_order(
    table: Table, names: tuple[str, str], east: Floats, north: Floats, crs: str, region: Region, unclear: bool
) -> None:
    """Refuse coordinates that fit the map better when swapped; if `unclear`, also when both orders fit."""
    as_read = int(region.holds(*crs_tools.transform(crs, region.crs, east, north)).sum())
    swapped = int(region.holds(*crs_tools.transform(crs, region.crs, north, east)).sum())
    geographic = crs_tools.is_geographic(crs)
    ours = ("lon", "lat") if geographic else ("easting", "northing")
    wrong = swapped > 1.5 * as_read and (geographic or as_read == 0 or swapped > len(east) / 2)
    if wrong or (unclear and swapped > 0 and 1.5 * swapped >= as_read):
        first, second = names[::-1] if swapped >= as_read else names
        raise InputError(
            f"{table.source}: {swapped} of {len(east)} points fall on the geology"
            f" with {names[1]!r} as {ours[0]} and {names[0]!r} as {ours[1]},"
            f" and {as_read} the other way, so the two may be swapped"
            + (" (in this CRS, surveyors call the northing X)" if crs_tools.x_is_northing(crs) else "")
            + f'. Swap them, or state the order: columns = {{ {ours[0]} = "{first}", {ours[1]} ='
            f' "{second}" }}.'
        )


def _check_units(table: Table, headers: tuple[str, str], crs: str) -> None:
    """Positions are in the unit of their CRS."""
    own = crs_tools.unit_m(crs)
    for header in headers:
        unit = unit_key(split_header(header)[1])
        stated = LENGTHS_M.get(unit)
        if unit and not stated and not _OF_A_POSITION.search(unit) and not parts_of(header).meaning:
            warn(f"{table.name}, column {header!r}: {unit!r} is not understood. It is read as in its CRS.")
        if stated and (own is None or abs(stated / own - 1) > 1e-4):
            raise InputError(
                f"{table.source}, column {header!r}: its unit is not that of {crs_tools.crs_name(crs)}."
                " Correct the header, or set `crs` to one in that unit."
            )


def table_positions(
    table: Table, settings: TableSettings, region: Region | None, *, lenient: bool = False
) -> tuple[Floats, Floats, str]:
    """If `lenient`, a cell that is no position is reported and left out, and does not refuse the table."""
    east_header, north_header, style = _position_headers(table, settings)
    if settings.crs is None and style != "lonlat":
        raise InputError(
            f"{table.source}: the columns {east_header!r} and {north_header!r} have no CRS. "
            'Set `crs` to the EPSG code of the survey\'s own grid ("EPSG:4326" for degrees), or give lon and'
            " lat."
        )
    crs = crs_tools.parse_crs(settings.crs or crs_tools.LONLAT, table.source)
    geographic = crs_tools.is_geographic(crs)
    if style == "lonlat" and not geographic and "lon" not in settings.columns:
        raise InputError(
            f"{table.source}: {east_header!r} and {north_header!r} are degrees,"
            f" but `crs` is {crs_tools.crs_name(crs)}."
            " Remove `crs`, or name the easting and northing in `columns`."
        )
    _check_units(table, (east_header, north_header), crs)
    east, north = (
        (table.degrees if geographic else table.numbers)(name, lenient=lenient)
        for name in (east_header, north_header)
    )
    if geographic:
        absent = np.isin(np.abs(east), (999, 9999, 99999))
        east = np.where(absent, np.nan, east)
        north = np.where(absent, np.nan, north)
        # Under a header that says south or west, degrees are often written without their sign.
        east, north = (
            values if (values < 0).any() else values * parts_of(header).sign
            for values, header in ((east, east_header), (north, north_header))
        )
    if region:
        unclear = style == "xy" and crs_tools.x_is_northing(crs)
        _check_order(table, (east_header, north_header), east, north, crs, region, unclear)
    if geographic and lenient and (is_off := (np.abs(north) > 90) | (np.abs(east) > 360)).mean() < 0.5:
        table.report(north_header, np.flatnonzero(is_off).tolist())
        north[is_off] = east[is_off] = np.nan
    if geographic and (odd := np.flatnonzero((np.abs(north) > 90) | (np.abs(east) > 360))).size:
        raise InputError(
            f"{table.source}, row {table.lines[odd[0]]}:"
            f" lon {east[odd[0]]:g}, lat {north[odd[0]]:g} is not a place on earth."
            " Check whether the two are swapped; for plane coordinates, set `crs`."
        )
    table.notes.append(f"positions in {crs_tools.crs_name(crs)}")
    return east, north, crs


def _warn_of_a_datum_above(table: Table) -> None:
    for line in map(" ".join, table.above):
        if _OTHER_DATUM.search(line) and not _USUAL_DATUM.search(line):
            warn(
                f"{table.name}: {line[:80]!r} above the header is not used, and WGS 84 is assumed."
                " Set `crs` if it differs."
            )


def open_points(
    source: Any, settings: TableSettings, extra_keys: tuple[str, ...] = (), most_rows: int = limits.TABLE_ROWS
) -> tuple[Table, Any]:
    """Return the table and, for a layer, its own positions: what `locate` needs."""
    table, positions = _open(source, settings, most_rows)
    limits.check_rows(table.source, len(table), most_rows)
    columns.check_mapping(table, settings.columns, extra_keys)
    if positions is None and settings.crs is None:
        _warn_of_a_datum_above(table)
    return table, positions


def locate(table: Table, positions: Any, settings: TableSettings, region: Region | None) -> Points:
    """Return each row's id, and its position in the region's CRS (degrees where there is no region)."""
    east, north, crs = positions or table_positions(table, settings, region)
    if positions and region:
        _check_order(table, ("x", "y"), east, north, crs, region, unclear=False)
    easting, northing = crs_tools.transform(crs, region.crs if region else crs_tools.LONLAT, east, north)
    easting = easting if region else crs_tools.wrapped(easting)
    unplaced = np.isnan(east + north)
    if unplaced.any():
        rows = listing(np.array(table.lines)[unplaced])
        warn(f"{table.name}: {unplaced.sum()} rows have no position and were left out (rows {rows}).")
    header = columns.named(table, "id", settings.columns)
    names = table.ids(header) if header else [""] * len(table)
    # An id made from the position, unlike a row number, survives sorting the file.
    ids = [name or f"{east[row]:.8g},{north[row]:.8g}" for row, name in enumerate(names)]
    usable = np.isfinite(easting) & np.isfinite(northing)
    return Points(table, ids, np.where(usable, easting, np.nan), np.where(usable, northing, np.nan))


def read_points(
    source: Any, settings: TableSettings, region: Region | None, most_rows: int = limits.STATIONS
) -> Points:
    table, positions = open_points(source, settings, most_rows=most_rows)
    return locate(table, positions, settings, region)


def not_excluded(table: Table, ids: list[str], exclude: tuple[str, ...]) -> Bools:
    """Tell which rows stay.

    An id that matches nothing is an error, since a typo would keep a bad station in.
    """
    exclude = tuple(map(id_key, exclude))
    if unknown := sorted(set(exclude) - set(ids)):
        raise InputError(
            f"{table.source}: `exclude` names {listing(unknown)},"
            f" not among its ids ({listing(ids, 4)}). Correct it."
        )
    if exclude:
        table.notes.append(f"excluded by id: {listing(exclude)}")
    return ~np.isin(ids, exclude)


def warn_of_repeated_ids(source: str, ids: Any, easting: Floats, northing: Floats, *, metres: bool) -> None:
    """One id at two places is two stations, or a slip; either way the user must know."""
    first: dict[str, int] = {}
    rows = np.array([first.setdefault(name, row) for row, name in enumerate(ids)], dtype=int)
    apart_m = np.hypot(easting - easting[rows], northing - northing[rows]) * (
        1 if metres else crs_tools.METRES_PER_DEGREE
    )
    if repeated := sorted({ids[row] for row in np.flatnonzero(apart_m > _SAME_STATION_M)}):
        warn(
            f"{source}: the ids {listing(repeated)} each stand at more than one place."
            " If those are different stations, give each its own id."
        )
