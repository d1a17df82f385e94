"""From an [[event]] and its files to the earthquake that the shaking models take."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.crs import LONLAT
from microzone.core.grid import Grid
from microzone.core.measures import INTENSITY
from microzone.core.records import Records
from microzone.core.regions import TITLES, WorldRegion
from microzone.core.stations import Places, Stations
from microzone.errors import Caution, InputError, listing, warn
from microzone.inputs.earthquakes.incoming import refuse_unfinished
from microzone.inputs.earthquakes.rupture import RuptureFile, origin_files, read_rupture
from microzone.inputs.earthquakes.shakemap import read_event_xml
from microzone.inputs.project_file import validated
from microzone.inputs.tables.points import Region
from microzone.inputs.tables.text import id_key
from microzone.interpolation.options import BlendOptions
from microzone.project import EventSettings, Project, TableSettings
from microzone.shaking.conditioning import observed_motions
from microzone.shaking.event import Earthquake
from microzone.shaking.faults import Beneath, Fault, PointSource, Rupture, plausible_size_km
from microzone.shaking.model_sets import default_weights
from microzone.shaking.models import weights_of
from microzone.shaking.no_source import NOMINAL_RUPTURE, NOMINAL_SOURCE, ObservedLevel
from microzone.shaking.source import Source, plane_corners
from microzone.study.motions import read_motions

Locator: TypeAlias = Callable[[Floats, Floats], Places]

REACH_M = 20_000.0
_SAME_EARTHQUAKE_KM = 30.0
_FEWEST_FOR_BIAS = 3
_FARTHEST_OBSERVATION_M = 300_000.0


class EventInputs(NamedTuple):
    settings: EventSettings  # completed from its files
    quake: Earthquake
    records: Records | None  # the observations as read


def _stated_by(records: Records) -> dict[str, Any]:
    columns = {
        "magnitude": records.magnitude,
        "lon": crs_tools.wrapped(records.event_lon),
        "lat": records.event_lat,
        "depth_km": records.depth_km,
    }
    stated: dict[str, Any] = {
        name: float(np.nanmedian(values)) for name, values in columns.items() if not np.isnan(values).all()
    }
    return stated | ({"type": records.event_types[0]} if records.event_types[0] else {})


def completed(settings: EventSettings, rupture: RuptureFile, records: Records | None) -> EventSettings:
    """Return the settings, completed from the rupture file and then from the observations."""
    stated = (_stated_by(records) if records else {}) | rupture.stated
    if len(rupture.quads):
        lon, lat, depth_km = rupture.quads.reshape(-1, 3).T
        middle = {
            "lon": float(crs_tools.wrapped(crs_tools.wrapped(lon, lon[0]).mean())),
            "lat": lat.mean(),
            "depth_km": depth_km.mean(),
        }
        stated = {name: float(value) for name, value in middle.items()} | stated
    filled = {name: value for name, value in stated.items() if getattr(settings, name) is None}
    if missing := [
        name
        for name in ("magnitude", "lon", "lat", "depth_km")
        if getattr(settings, name) is None and name not in filled
    ]:
        raise InputError(
            f"Event {settings.name!r}: {', '.join(missing)} is given neither there nor in its files."
            " Add it to [[event]]."
        )
    if (
        records
        and "magnitude" in filled.keys() - rupture.stated.keys()
        and records.magnitude_type.lower() == "mj"
    ):
        warn(
            f"Event {settings.name!r}: the recordings' JMA magnitude stands in for Mw."
            " Set `magnitude` if you know Mw.",
            on_map=Caution("jma_magnitude", ("event",)),
        )
    checked = validated(
        EventSettings, {"name": settings.name, **filled}, f"Event {settings.name!r}, from its files"
    )
    settings = settings.model_copy(update={name: getattr(checked, name) for name in filled})
    if settings.type is None and (settings.depth_km or 0) > 35:
        warn(
            f"Event {settings.name!r} is taken as crustal although it is {settings.depth_km:g} km deep."
            " Set `type`.",
            on_map=Caution("deep_crustal", ("event",)),
        )
    return settings.model_copy(update={"type": settings.type or "crustal"})


def _as_stations(records: Records) -> Stations:
    values = {
        measure.name: motions if measure == INTENSITY else np.log(motions)
        for measure, motions in records.motions.items()
    }
    return Stations(records.station_ids, records.places, values)


def observed_stations(records: Records, grid: Grid, reach_m: float = REACH_M) -> Stations:
    """Return the observations near the map; if there are none, the nearest few, to give the event's bias."""
    stations = _as_stations(records).merged()
    if shared := len(records) - len(stations):
        warn(
            f"{records.source}: {shared} records share a place with another; their ln values were averaged.",
            minor="rows at one place",
        )
    outside_m = grid.distance_outside_m(stations.places.easting, stations.places.northing)
    if outside_m.min() > _FARTHEST_OBSERVATION_M:
        raise InputError(
            f"{records.source}: its nearest station is {outside_m.min() / 1000:,.0f} km from the map,"
            f" which covers {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Check the coordinates and `crs`."
        )
    if outside_m.min() > reach_m:
        enough_m = np.sort(outside_m)[:_FEWEST_FOR_BIAS][-1]
    else:
        enough_m = 0
    return stations[outside_m <= max(reach_m, min(enough_m, _FARTHEST_OBSERVATION_M))]


def earthquake(settings: EventSettings, quads: Floats, project: Project, grid: Grid) -> Earthquake:
    """Return the scenario of completed settings; `quads` may be empty."""
    assert settings.lon is not None and settings.lat is not None and settings.depth_km is not None
    assert settings.magnitude and settings.type
    hypocentre = settings.lon, settings.lat, settings.depth_km
    if settings.strike_deg is not None and settings.dip_deg and settings.length_km and settings.width_km:
        plane = settings.strike_deg, settings.dip_deg, settings.length_km, settings.width_km
        quads = plane_corners(hypocentre, *plane, settings.top_depth_km)[None]
    points = quads if len(quads) else np.array([[hypocentre]])
    east, north = crs_tools.transform(LONLAT, grid.crs, points[..., 0], points[..., 1])
    centre = crs_tools.centre_lonlat(grid.crs, grid.bounds)
    away_km = crs_tools.GEOD.inv(*centre, *hypocentre[:2])[2] / 1000
    if not np.isfinite(east).all() or away_km > 3000:
        raise InputError(
            f"Event {settings.name!r} lies {away_km:,.0f} km from the map."
            " Check that its lon and lat are not swapped."
        )
    source = Source(settings.magnitude, settings.depth_km, settings.type, settings.rake_deg)
    rupture: Rupture
    if len(quads):
        rupture = Fault(np.stack([east / 1000, north / 1000, quads[..., 2]], axis=-1))
    else:
        rupture = PointSource(source, east.item() / 1000, north.item() / 1000)
    return _on_the_map(rupture.described(source), rupture, settings, project, grid)


def _on_the_map(
    source: Source, rupture: Rupture, settings: EventSettings, project: Project, grid: Grid
) -> Earthquake:
    return Earthquake(
        source,
        rupture,
        settings.ground_motion_model,
        settings.component,
        blend=BlendOptions(
            radius_m=settings.radius_m or project.blend.radius_m,
            rg_m=settings.rg_m,
            decluster_m=project.blend.decluster_m,
        ),
        cell_size_m=grid.cell_size_m,
        map_lonlat=crs_tools.centre_lonlat(grid.crs, grid.bounds),
    )


def _is_same_earthquake(origin: dict[str, float], known: dict[str, Any]) -> bool:
    """One folder may hold the files of several earthquakes, and only one event.xml."""
    if not {"lon", "lat"} <= origin.keys():
        return True
    apart_km = crs_tools.GEOD.inv(origin["lon"], origin["lat"], known["lon"], known["lat"])[2] / 1000
    return (
        apart_km < _SAME_EARTHQUAKE_KM and abs(origin.get("magnitude", 0) - known.get("magnitude", 0)) < 0.5
    )


def _warn_of_unused_keys(settings: EventSettings) -> None:
    for_observations = {*TableSettings.model_fields, "event_id", "keep", "radius_m", "rg_m"}
    if settings.observations is None and (unused := sorted(settings.model_fields_set & for_observations)):
        warn(f"Event {settings.name!r}: {listing(unused)} is for `observations`, and is unused without them.")


def _beneath(settings: EventSettings, grid: Grid) -> EventInputs:
    assert settings.magnitude and settings.depth_km is not None
    rupture = Beneath(settings.depth_km)
    source = Source(settings.magnitude, settings.depth_km, settings.type or "crustal", settings.rake_deg)
    quake = Earthquake(
        rupture.described(source),
        rupture,
        settings.ground_motion_model,
        settings.component,
        map_lonlat=crs_tools.centre_lonlat(grid.crs, grid.bounds),
    )
    return EventInputs(settings.model_copy(update={"type": source.type}), quake, None)


def read_event(settings: EventSettings, project: Project, grid: Grid, locate: Locator) -> EventInputs:
    if settings.beneath:
        return _beneath(settings, grid)
    refuse_unfinished(settings, project)
    records = None
    rupture = RuptureFile()
    if settings.observations is not None:
        records = read_motions(settings, Region(grid.crs, grid.bounds), project.amplification.periods_s)
    origin: dict[str, float] = {}
    for path in origin_files(settings.observations, settings.rupture):
        origin = read_event_xml(path) | origin
    known = origin | (_stated_by(records) if records else {}) | settings.model_dump(exclude_none=True)
    if {"lon", "lat"} <= known.keys():
        epicentre = known["lon"], known["lat"]
    else:
        epicentre = None
    if settings.rupture is not None:
        rupture = read_rupture(settings.rupture, epicentre, crs_tools.centre_lonlat(grid.crs, grid.bounds))
    if origin and _is_same_earthquake(origin, known | rupture.stated):
        rupture.stated = origin | rupture.stated
    _warn_of_unused_keys(settings)
    has_no_source = records is not None and _has_no_source(settings, known)
    if has_no_source:
        quake = _on_the_map(NOMINAL_SOURCE, NOMINAL_RUPTURE, settings, project, grid)
    else:
        settings = completed(settings, rupture, records)
        quake = earthquake(settings, rupture.quads, project, grid)
    if records is None:
        return EventInputs(settings, quake, None)
    quake = _with_observations(quake, records, settings, grid, locate)
    if has_no_source:
        _check_without_source(settings, quake, records, grid)
        component = quake.observed_component or "larger"
        quake = replace(quake, models=ObservedLevel(observed_motions(quake, component), component))
    return EventInputs(settings, quake, records)


def _has_no_source(settings: EventSettings, known: dict[str, Any]) -> bool:
    """A source that the user has begun to type is an error until it is whole."""
    begun = (settings.lon, settings.lat, settings.depth_km, settings.rupture, settings.strike_deg)
    is_whole = {"magnitude", "lon", "lat", "depth_km"} <= known.keys()
    return not is_whole and all(value is None for value in begun)


def _check_without_source(settings: EventSettings, quake: Earthquake, records: Records, grid: Grid) -> None:
    remedy = "or give the event's magnitude, lon, lat and depth_km."
    if unstated := [name for name in records.unstated_units if name != INTENSITY.name]:
        raise InputError(
            f"{records.source}: {listing(unstated)} states no unit, and with no source nothing can check it."
            f" State it in the header, as in 'pga (g)' or 'pgv_cms', {remedy}"
        )
    places = quake.observed.places
    near = int((grid.distance_outside_m(places.easting, places.northing) <= REACH_M).sum())
    if near < _FEWEST_FOR_BIAS:
        raise InputError(
            f"Event {settings.name!r}: it has no source, and only {near} observations in or near the map."
            f" Wait for {_FEWEST_FOR_BIAS} or more, {remedy}"
        )
    warn(
        f"Event {settings.name!r} has no source, so its maps only interpolate the observations."
        " Give its magnitude, lon, lat and depth_km once they are known.",
        on_map=Caution("no_source", ("event",)),
    )


def is_kept(ids: np.ndarray, settings: EventSettings) -> np.ndarray:
    """Stations at one place have their ids joined."""
    kept = set(map(id_key, settings.keep))
    return np.array([name in kept or not kept.isdisjoint(name.split("+")) for name in ids], dtype=bool)


def _with_observations(
    quake: Earthquake, records: Records, settings: EventSettings, grid: Grid, locate: Locator
) -> Earthquake:
    if unknown := sorted(set(map(id_key, settings.keep)) - set(records.station_ids)):
        warn(f"{records.source}: `keep` names {listing(unknown)}, not among its ids.")
    radius_m = quake.blend.radius_m
    reach_m = REACH_M if radius_m == "auto" else max(REACH_M, radius_m)
    assert records.faults is not None
    has_value = ~np.isnan(list(records.motions.values())).all(axis=0)
    is_impossible = (records.faults != "") & ~(is_kept(records.station_ids, settings) & has_value)
    is_near = grid.distance_outside_m(records.places.easting, records.places.northing) <= reach_m

    observed = observed_stations(records[~is_impossible], grid, reach_m)
    records.notes.append(f"{len(observed)} stations are in or near the map")
    if is_impossible.any():
        records.notes.append(f"impossible readings: {listing(records.station_ids[is_impossible])}")
    return replace(
        quake,
        observed=replace(observed, places=locate(observed.places.easting, observed.places.northing)),
        observed_component=records.component,
        left_out=_as_stations(records[is_impossible & is_near]),
        why_left_out=tuple(records.faults[is_impossible & is_near]),
    )


def describe_source(settings: EventSettings, quake: Earthquake, region: WorldRegion) -> list[str]:
    """Return what `check` says of the source and of the models that it will go through."""
    if not quake.has_source:
        return ["no source: the observations are taken to bedrock, interpolated, and amplified again"]
    source = quake.source
    rupture = quake.rupture
    if source.rake_deg is None:
        rake = ""
    else:
        rake = f" (rake {source.rake_deg:g}°)"
    if isinstance(rupture, Fault):
        shape = (
            f"a fault of {len(rupture.quads_km)} plane{('s' if len(rupture.quads_km) > 1 else '')},"
            f" {rupture.area_km2:,.0f} km², dipping {source.dip_deg:.0f}°,"
            f" from {source.top_km:.1f} to {rupture.quads_km[..., 2].max():.1f} km deep"
        )
    elif isinstance(rupture, Beneath):
        shape = f"a vertical fault whose top is {rupture.top_km:g} km under every place"
    else:
        shape = "a point" + (f", since {settings.rupture.name} holds no fault" if settings.rupture else "")
        if source.width_km:
            shape += "; distances are means over faults of {:.0f} by {:.0f} km, in every direction".format(
                *plausible_size_km(source)
            )
    weights = weights_of(quake.models or default_weights(region, source.type))
    shares = {getattr(one, "name", one): weight / sum(weights.values()) for one, weight in weights.items()}
    models = ", ".join(
        f"{name} {share:.3g}" if len(shares) > 1 else str(name) for name, share in shares.items()
    )
    if settings.beneath:
        place = "beneath every place"
    else:
        place = f"at lon {settings.lon:g}, lat {settings.lat:g}"
    return [
        f"Mw {source.magnitude:g} {source.type} {place}, {source.depth_km:g} km deep",
        f"the rupture is {shape}",
        f"the mechanism is {source.mechanism}{rake}",
        f"ground motion by {models}" + ("" if quake.models else f" (the default {TITLES[region]})"),
    ]
