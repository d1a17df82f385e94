"""Recorded shaking, one row for each earthquake at each station: flatfiles and observation tables."""

import re
from collections import Counter
from typing import Any, get_args

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats
from microzone.core.measures import Component, Measure
from microzone.core.readings import note_reading
from microzone.core.records import Records
from microzone.core.stations import Places
from microzone.errors import InputError, listing, warn
from microzone.inputs.earthquakes.flatfile_layouts import Layout, layout_of
from microzone.inputs.earthquakes.impossible import impossible_readings
from microzone.inputs.tables import columns
from microzone.inputs.tables.columns import Column
from microzone.inputs.tables.points import (
    Points,
    Region,
    locate,
    not_excluded,
    open_points,
    warn_of_repeated_ids,
)
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import id_key
from microzone.project import TableSettings

# Ours, then GeoNet's, gmprocess's, ESM's and NGA-West2's.
_NAMES = {
    "event_id": "event_id CuspID EarthquakeId esm_event_id EQID event eq_id 地震",
    "magnitude": "magnitude Mw EarthquakeMagnitude EMEC_Mw mag Mj M",
    "event_lon": "event_lon HypLon EarthquakeLongitude ev_longitude HypocenterLongitude",
    "event_lat": "event_lat HypLat EarthquakeLatitude ev_latitude HypocenterLatitude",
    "depth_km": "depth_km HypDepth_km EarthquakeDepth ev_depth_km HypocenterDepth",
    "distance_km": (
        "distance_km Rrup_km RuptureDistance rup_dist ClstD Rhyp_km HypocentralDistance HypD 震源距離"
    ),
    "event_type": "event_type TectClass type",
    "network": "network network_code",
}
_VS30_NAMES = (
    "Measured_VS30",
    "vs30_m_sec",
    "vs30_m_s",
    "Vs30_mps_CA_map",
    "Vs30 (m/s) selected for analysis",
)
_TYPES = {"slab": "intraslab", "intraslab": "intraslab", "interface": "interface", "crustal": "crustal"}
_VERTICAL_CHANNEL = re.compile(r"(?i)(\w\w)?z|ud\d?|up|v|vertical")


def _component(table: Table, layout: Layout, settings: TableSettings, *, is_event: bool) -> Component | None:
    """Return the component to read.

    An event's `component` is that of its maps. Under [records] it describes the file, and must agree with it.
    """
    stated = layout.component
    if header := table.find("component"):
        cells = set(table.text(header)) - {""}
        if len(cells | {stated} - {None}) > 1 or not cells <= set(get_args(Component)):
            raise InputError(
                f"{table.source}: the column {header!r} holds {listing(sorted(cells))}. "
                f"It must hold one and the same of {listing([stated] if stated else get_args(Component))}."
            )
        stated = next(iter(cells), stated)  # type: ignore[arg-type]
    given = None if is_event else getattr(settings, "component", None)
    if given and stated and given != stated:
        raise InputError(
            f"{table.source}: holds the component {stated}, but `component` says {given}. Remove that key."
        )
    return given or stated or layout.usual_component


def _number(table: Table, ours: str, mapping: dict[str, str]) -> Floats:
    """Return a value from the best column that has one in that row."""
    if ours in mapping:
        headers = [table.require(mapping[ours])]
    else:
        headers = list(dict.fromkeys(filter(None, map(table.find, _NAMES[ours].split()))))
    values = np.full(len(table), np.nan)
    for header in headers:
        if np.isnan(values).any():
            if ours.endswith("_km"):
                column = table.lengths(header, "km")
            elif ours in ("event_lon", "event_lat"):
                column = table.degrees(header)
            else:
                column = table.numbers(header)
            values = np.where(np.isnan(values) & (column > -900) & (column < 20_000), column, values)
            note_reading(table.source, ours, header, basis="set" if ours in mapping else "stated")
    return values


def _texts(table: Table, ours: str, mapping: dict[str, str]) -> list[str]:
    header = columns.named(table, ours, mapping, _NAMES[ours])
    if header:
        return table.ids(header)
    return [""] * len(table)


def _usable_rows(table: Table) -> Bools:
    """Find the rows of horizontal motion that an instrument recorded at the surface."""

    def cells(*names: str) -> list[str]:
        header = table.find(*names)
        if header:
            return [cell.lower() for cell in table.text(header)]
        return [""] * len(table)

    depth = table.find("sensor_depth_m")
    others = {
        "borehole records": (np.array(cells("sensor")) == "borehole")
        | (table.numbers(depth) > 5 if depth else False),
        "felt reports": np.array(cells("station_type")) == "macroseismic",
        "vertical channels": np.array(
            [bool(_VERTICAL_CHANNEL.fullmatch(cell)) for cell in cells("channel", "orientation")]
        ),
    }
    for what, rows in others.items():
        if rows.any():
            warn(f"{table.name}: {rows.sum()} {what} were left out.")
    return ~np.logical_or.reduce(list(others.values()))


def _one_event(
    table: Table, positions: Any, settings: TableSettings, wanted: str, stated: bool
) -> tuple[Table, Any]:
    events = np.array(_texts(table, "event_id", settings.columns))
    counts = Counter(events.tolist())
    wanted = id_key(wanted)
    if counts[""] and len(counts) > 1:
        raise InputError(
            f"{table.source}, row {table.lines[list(events).index('')]}: {counts['']} rows have no event id,"
            " though others do. Fill it in on every row; a merged cell holds it only in its first."
        )
    if wanted not in counts:
        if len(counts) == 1 and not (stated and events[0]):
            return table, positions
        largest = listing(f"{name} ({count} records)" for name, count in counts.most_common())
        raise InputError(f"{table.source}: set `event_id` to one of its earthquakes: {largest}.")
    rows = np.flatnonzero(events == wanted)
    return table.select(rows), positions and (positions[0][rows], positions[1][rows], positions[2])


def _station_ids(points: Points, settings: TableSettings, layout: str) -> list[str]:
    """Return network and code as the id, so that a station's several instruments count as one station."""
    table = points.table
    code = table.find("StationCode")
    if layout not in ("gmprocess", "ESM") or "id" in settings.columns or not code:
        return points.ids
    networks = _texts(table, "network", settings.columns)
    return [f"{network}.{name}".lstrip(".") for network, name in zip(networks, table.text(code), strict=True)]


def _motion_columns(table: Table, layout: Layout, mapping: dict[str, str]) -> list[Column]:
    """Find the columns of motions. The user's mapping wins, then the layout's own."""
    if layout.motions:
        mapped = {
            column.quantity: column
            for column in columns.mapped_columns(table, mapping).values()
            if column.is_motion
        }
        return [*mapped.values(), *(column for column in layout.motions if column.quantity not in mapped)]
    if chosen := [column for column in columns.quantities(table, mapping).values() if column.is_motion]:
        return chosen
    raise InputError(
        f"{table.source}: no column of pga_gal,"
        f" pgv_cms or sa_0.5_gal among {listing(filter(None, table.headers), 20)}."
        " Rename your horizontal ones, or map them with their unit, as in"
        ' columns = { pga_g = "Peak" }.'
    )


def _motions(table: Table, chosen: list[Column], *, report: bool, passed: set[int]) -> dict[Measure, Floats]:
    """Return the motions. Of two horizontals, take the larger."""
    values: dict[Measure, Floats] = {}
    for column in chosen:
        measure = Measure.parse(column.quantity)
        read = columns.read_values(table, column, report=report, passed=passed)
        values[measure] = np.maximum(values.get(measure, read), read)
    return values


def _vs30_mps(table: Table, mapping: dict[str, str]) -> Floats:
    own = columns.quantities(table, mapping, only=("vs30_mps",))
    others = [Column(header, "vs30_mps", "m/s") for header in filter(None, map(table.find, _VS30_NAMES))]
    vs30_mps = np.full(len(table), np.nan)
    for column in own.values() or others:
        vs30_mps = np.where(np.isnan(vs30_mps), columns.read_values(table, column, report=False), vs30_mps)
    return vs30_mps


def _source_columns(points: Points, mapping: dict[str, str], region: Region | None) -> dict[str, Any]:
    """Return the earthquake of each record. Where no distance is given, it is that to the hypocentre."""
    table = points.table
    found: dict[str, Any] = {
        name: _number(table, name, mapping)
        for name in ("magnitude", "event_lon", "event_lat", "depth_km", "distance_km")
    }
    if (unknown := np.isnan(found["distance_km"])).any():
        lon, lat = crs_tools.transform(
            region.crs if region else crs_tools.LONLAT, crs_tools.LONLAT, points.easting, points.northing
        )
        ends = (part.tolist() for part in (lon, lat, found["event_lon"], found["event_lat"]))
        hypocentral_km = np.hypot(np.asarray(crs_tools.GEOD.inv(*ends)[2]) / 1000, found["depth_km"])
        found["distance_km"] = np.where(unknown, hypocentral_km, found["distance_km"])
    types = _texts(table, "event_type", mapping)
    if odd := sorted({text for text in types if text and text.lower() not in _TYPES}):
        warn(
            f"{table.name}: the event types {listing(odd)} are not crustal,"
            " interface or intraslab, and are unused."
        )
    scale = table.find("magnitude_type", "EarthquakeMagnitudeType")
    is_mj = bool(scale and "mj" in map(str.lower, table.text(scale))) or table.find("Mj") in table.used
    return found | {
        "event_ids": np.array(_texts(table, "event_id", mapping), dtype=object),
        "event_types": np.array([_TYPES.get(text.lower(), "") for text in types], dtype=object),
        "magnitude_type": "Mj" if is_mj else "",
    }


def read_records(
    source: Any, settings: TableSettings, region: Region | None, *, event: tuple[str, bool] | None = None
) -> Records:
    """Read all records, or those of one `event`: its id, and whether the user stated that id."""
    table, positions = open_points(source, settings, tuple(_NAMES))
    if event:
        table, positions = _one_event(table, positions, settings, *event)
    layout = layout_of(table, getattr(settings, "component", None))
    chosen = _motion_columns(table, layout, settings.columns)
    table.notes.append(f"{layout.name} layout")
    points = locate(table, positions, settings, region)
    ids = _station_ids(points, settings, layout.name)
    kept = not_excluded(table, ids, settings.exclude) & _usable_rows(table)
    faults = np.full(len(table), "", dtype=object)
    if event:
        faults = impossible_readings(table, chosen, kept)
    # Long periods are often missing, and flatfiles have dozens of them, so only observations are itemised.
    passed = set(np.flatnonzero(~kept | (faults != "")).tolist())
    values = _motions(table, chosen, report=bool(event), passed=passed)
    usable = ~np.isnan(points.easting) & ~np.isnan(list(values.values())).all(axis=0)
    if not (kept & usable & (faults == "")).any():
        raise InputError(f"{table.source}: no row has both a position and a usable value. Check its cells.")
    if (lost := int((kept & ~usable).sum())) and not event:
        warn(f"{table.name}: {lost} of {len(table)} records lack a position or a value, and were left out.")
    kept &= usable | ((faults != "") & ~np.isnan(points.easting))
    records = Records(
        source=table.name,
        station_ids=np.array(ids, dtype=object),
        places=Places.unclassified(points.easting, points.northing),
        vs30_mps=_vs30_mps(table, settings.columns),
        motions={
            measure: values[measure]
            for measure in sorted(values)
            if not np.isnan(values[measure][kept]).all()
        },
        faults=faults,
        component=_component(table, layout, settings, is_event=bool(event)),
        unstated_units=tuple(column.quantity for column in chosen if not column.unit),
        notes=table.notes,
        **_source_columns(points, settings.columns, region),
    )[kept]
    warn_of_repeated_ids(
        table.name, records.station_ids, records.places.easting, records.places.northing, metres=bool(region)
    )
    table.notes.append(
        f"{len(table)} rows: {len(records)} used; {listing((m.name for m in records.motions), 30)}"
    )
    table.note_unused()
    return records
