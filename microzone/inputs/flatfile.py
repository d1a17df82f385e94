"""Recorded shaking, one row for each earthquake at each station: flatfiles and observation tables."""

import re
from collections import Counter
from typing import Any, get_args

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats
from microzone.core.measures import Component, Measure
from microzone.core.records import Records
from microzone.core.stations import Places
from microzone.errors import InputError, listing, warn
from microzone.inputs import columns
from microzone.inputs.columns import Column
from microzone.inputs.points import Points, Region, locate, not_excluded, open_points
from microzone.inputs.tables import Table
from microzone.project import TableSettings

# Ours, then GeoNet's, gmprocess's and ESM's.
_NAMES = {
    "event_id": "event_id CuspID EarthquakeId esm_event_id event eq_id 地震",
    "magnitude": "magnitude Mw EarthquakeMagnitude EMEC_Mw mag Mj M",
    "event_lon": "event_lon HypLon EarthquakeLongitude ev_longitude",
    "event_lat": "event_lat HypLat EarthquakeLatitude ev_latitude",
    "depth_km": "depth_km HypDepth_km EarthquakeDepth ev_depth_km",
    "distance_km": "distance_km Rrup_km RuptureDistance rup_dist Rhyp_km HypocentralDistance 震源距離",
    "event_type": "event_type TectClass type",
    "network": "network network_code",
}
_VS30_NAMES = ("Measured_VS30", "vs30_m_sec", "vs30_m_s", "Vs30_mps_CA_map")
_TYPES = {"slab": "intraslab", "intraslab": "intraslab", "interface": "interface", "crustal": "crustal"}
_COMPONENTS: dict[str, Component] = {
    "geomean": "geometric-mean",
    "geometric_mean": "geometric-mean",
    "rotd50": "rotd50",
    "rotd100": "vector-sum",
    "larger": "larger",
    "greater_of_two": "larger",
}


def _sa(period_s: float) -> str:
    return Measure("sa", float(f"{period_s:.3g}")).name


def _layout(table: Table) -> tuple[str, list[Column], str]:
    """A known layout's name, its motion columns with their units, and text that names its component."""
    headers = table.headers
    if table.find("CuspID"):
        found = [re.fullmatch(r"(?i)(?:f([0-9]+\.[0-9]+)SA|(PGA|PGV))_(\w+)", header) for header in headers]
        motions = [
            Column(
                m[0],
                m[2].lower() if m[2] else _sa(1 / float(m[1])),
                "m/s" if (m[2] or "").upper() == "PGV" else "g",
            )
            for m in found
            if m and (m[2] or float(m[1]) > 0)
        ]
        return "GeoNet", motions, motions[0].header if motions else ""
    if table.find("EarthquakeId") and table.find("StationID", "StationCode"):
        known = filter(None, map(columns.recognise, headers))
        motions = [
            c._replace(unit=c.unit or ("cm/s" if c.quantity == "pgv" else "%g"))
            for c in known
            if _is_motion(c)
        ]
        return "gmprocess", motions, f"{table.name} rotd50"
    found = [re.fullmatch(r"(?i)rotD50_(?:T([0-9]+)_([0-9]+)|(pga|pgv))", header) for header in headers]
    motions = [
        Column(
            m[0],
            m[3].lower() if m[3] else _sa(float(f"{m[1]}.{m[2]}")),
            "cm/s" if (m[3] or "").lower() == "pgv" else "gal",
        )
        for m in found
        if m
    ]
    return ("ESM", motions, "rotd50") if motions else ("microzone", [], "")


def _is_motion(column: Column) -> bool:
    return column.quantity.partition("_")[0] in columns.MOTIONS


def _component(table: Table, hint: str) -> Component | None:
    if header := table.find("component"):
        stated = set(table.text(header)) - {""}
        if len(stated) > 1 or not stated <= set(get_args(Component)):
            raise InputError(
                f"{table.source}: the column {header!r} holds {listing(sorted(stated))}. "
                f"It must hold one and the same of {listing(get_args(Component))}."
            )
        return next(iter(stated), None)  # type: ignore[arg-type]
    named = [(hint.lower().find(word), name) for word, name in _COMPONENTS.items() if word in hint.lower()]
    return min(named)[1] if named else None


def _number(table: Table, ours: str, mapping: dict[str, str]) -> Floats:
    """A value from the best column that has one in that row."""
    if ours in mapping:
        headers = [table.require(mapping[ours])]
    else:
        headers = list(dict.fromkeys(filter(None, map(table.find, _NAMES[ours].split()))))
    values = np.full(len(table), np.nan)
    for header in headers:
        if np.isnan(values).any():
            column = table.degrees(header) if ours in ("event_lon", "event_lat") else table.numbers(header)
            values = np.where(np.isnan(values) & (column > -900) & (column < 20_000), column, values)
            table.notes += [f"{ours} from {header!r}"] * (header != ours)
    return values


def _texts(table: Table, ours: str, mapping: dict[str, str]) -> list[str]:
    header = columns.named(table, ours, mapping, _NAMES[ours])
    return table.text(header) if header else [""] * len(table)


def _at_surface(table: Table) -> Bools:
    surface = np.ones(len(table), dtype=bool)
    if header := table.find("sensor"):
        surface &= np.array(table.text(header)) != "borehole"
    if header := table.find("sensor_depth_m"):
        surface &= ~(table.numbers(header) > 5)
    if not surface.all():
        table.notes.append(f"{(~surface).sum()} borehole records left out")
    return surface


def _one_event(
    table: Table, positions: Any, settings: TableSettings, wanted: str, stated: bool
) -> tuple[Table, Any]:
    events = np.array(_texts(table, "event_id", settings.columns))
    counts = Counter(events.tolist())
    if wanted not in counts:
        if len(counts) == 1 and not (stated and events[0]):
            return table, positions
        largest = listing(f"{name} ({count} records)" for name, count in counts.most_common())
        raise InputError(f"{table.source}: set `event_id` to one of its earthquakes: {largest}.")
    rows = np.flatnonzero(events == wanted)
    return table.select(rows), positions and (positions[0][rows], positions[1][rows], positions[2])


def _station_ids(points: Points, settings: TableSettings, layout: str) -> list[str]:
    """Network and code, so that a station's several instruments count as one station."""
    table = points.table
    code = table.find("StationCode")
    if layout not in ("gmprocess", "ESM") or "id" in settings.columns or not code:
        return points.ids
    networks = _texts(table, "network", settings.columns)
    return [f"{network}.{name}".lstrip(".") for network, name in zip(networks, table.text(code), strict=True)]


def read_records(
    source: Any, settings: TableSettings, region: Region | None, *, event: tuple[str, bool] | None = None
) -> Records:
    """Read all records, or those of one `event`: its id, and whether the user stated that id."""
    table, positions = open_points(source, settings, tuple(_NAMES))
    if event:
        table, positions = _one_event(table, positions, settings, *event)
    mapping = settings.columns
    layout, motions, hint = _layout(table)
    found = columns.quantities(table, mapping)
    mapped = {column.quantity for ours in mapping if (column := columns.recognise(ours))}
    chosen = {name: column for name, column in found.items() if _is_motion(column)}
    chosen |= {column.quantity: column for column in motions if column.quantity not in mapped}
    if not chosen:
        raise InputError(
            f"{table.source}: no column of pga_gal, pgv_cms or sa_0.5_gal among"
            f" {listing(filter(None, table.headers), 20)}. Rename yours, or map it with its unit, as in"
            ' columns = { pga_g = "Peak" }.'
        )
    table.notes.append(f"{layout} layout")
    # Long periods are often missing, and flatfiles have dozens of them, so only observations are itemised.
    values = {
        Measure.parse(name): columns.read_values(table, column, report=bool(event))
        for name, column in chosen.items()
    }
    points = locate(table, positions, settings, region)
    ids = _station_ids(points, settings, layout)
    kept = not_excluded(table, ids, settings.exclude) & _at_surface(table) & ~np.isnan(points.easting)
    kept &= ~np.isnan(list(values.values())).all(axis=0)
    if not kept.any():
        raise InputError(f"{table.source}: no row has both a position and a usable value. Check its cells.")
    vs30_mps = np.full(len(table), np.nan)
    others = [Column(header, "vs30_mps", "") for header in filter(None, map(table.find, _VS30_NAMES))]
    for column in [found["vs30_mps"]] if "vs30_mps" in found else others:
        vs30_mps = np.where(np.isnan(vs30_mps), columns.read_values(table, column, report=False), vs30_mps)
    numbers = {
        name: _number(table, name, mapping)
        for name in ("magnitude", "event_lon", "event_lat", "depth_km", "distance_km")
    }
    lon, lat = crs_tools.transform(
        region.crs if region else crs_tools.LONLAT, crs_tools.LONLAT, points.easting, points.northing
    )
    if np.isnan(numbers["distance_km"]).any():
        epicentral_km = (
            np.asarray(
                crs_tools.GEOD.inv(
                    lon.tolist(), lat.tolist(), numbers["event_lon"].tolist(), numbers["event_lat"].tolist()
                )[2]
            )
            / 1000
        )
        hypocentral_km = np.hypot(epicentral_km, numbers["depth_km"])
        numbers["distance_km"] = np.where(
            np.isnan(numbers["distance_km"]), hypocentral_km, numbers["distance_km"]
        )
    scale = table.find("magnitude_type")
    records = Records(
        source=table.name,
        event_ids=np.array(_texts(table, "event_id", mapping), dtype=object),
        event_types=np.array(
            [_TYPES.get(text.lower(), "") for text in _texts(table, "event_type", mapping)], dtype=object
        ),
        station_ids=np.array(ids, dtype=object),
        places=Places.unclassified(points.easting, points.northing),
        vs30_mps=vs30_mps,
        motions={
            measure: values[measure]
            for measure in sorted(values)
            if not np.isnan(values[measure][kept]).all()
        },
        component=(
            getattr(settings, "component", None)
            if not event and getattr(settings, "component", None)
            else _component(table, hint)
        ),
        magnitude_type=table.text(scale)[0] if scale else "",
        unstated_units=tuple(name for name, column in chosen.items() if not column.unit),
        notes=table.notes,
        **numbers,
    )[kept]
    table.notes.append(
        f"{len(table)} rows: {len(records)} used; {listing((m.name for m in records.motions), 30)}"
    )
    if (lost := int((~kept).sum())) and not event:
        warn(
            f"{table.name}: {lost} of {len(table)} records are excluded, underground, or lack a position or a"
            " value."
        )
    return records
