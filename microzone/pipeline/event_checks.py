"""What a user must be told about one event's result: ranges, bias and outliers."""

import math
from typing import Any

import numpy as np

from microzone import crs as crs_tools
from microzone.errors import InputError, RangeWarning, listing, warn
from microzone.grid import Grid
from microzone.motion import INTENSITY, PGA, PGV
from microzone.project import EventSettings
from microzone.records import Records
from microzone.shaking.conditioning import observed_motions
from microzone.shaking.event import Shaking
from microzone.shaking.source import Distances
from microzone.site.amplification import FromVs30
from microzone.site.blend import left_out_errors
from microzone.site.model import SiteModel
from microzone.stations import Places

_ODD_BIAS, _ABSURD_BIAS = 6.0, 60.0  # observed over predicted, either way
_STRONG_GAL = 100.0


def _lacks_rupture(shaking: Shaking) -> bool:
    return shaking.quake.is_point and shaking.quake.source.magnitude >= 6.5


def warn_of_ranges(name: str, shaking: Shaking, site: SiteModel, grid: Grid) -> None:
    west, south, east, north = grid.bounds
    lattice = np.meshgrid(np.linspace(west, east, 20), np.linspace(south, north, 20))
    distances, source = (
        Distances(shaking.quake.quads_km, lattice[0].ravel(), lattice[1].ravel()),
        shaking.quake.source,
    )
    for path in (shaking.paths[measure] for measure in shaking.measures):
        for fault in path.model.outside_range(path.measure, source, float(distances.rupture_km.max())):
            warn(f"Event {name!r}: {path.model.name} is used outside its range: {fault}.", RangeWarning)
        if isinstance(amplifier := path.amplifier, FromVs30):
            low, high = amplifier.relation.magnitudes
            if not low <= source.magnitude <= high:
                warn(
                    f"Event {name!r}: the {amplifier.method} relation is for Mw {low:g} to {high:g}, not"
                    f" {source.magnitude:g}.",
                    RangeWarning,
                )
        if amplifier.reference_vs30_mps is None and path.model.name != "records" and not shaking.residuals:
            warn(
                f"Event {name!r}: the amplification's reference ground has no known Vs30, so"
                f" {path.model.name} is taken on 600 m/s ground. Set `reference_vs30_mps` under [records].",
                RangeWarning,
            )
    if _lacks_rupture(shaking) and not shaking.residuals:
        warn(
            f"Event {name!r}: a point source underrates shaking near a Mw {source.magnitude:g} fault. Give"
            " its rupture.",
            RangeWarning,
        )
    if PGA not in shaking.paths:
        return
    ln_pga = shaking.paths[PGA].ln_bedrock(distances)
    if shaking.nonlinear and PGV in shaking.measures:
        _warn_of_reversal(name, shaking, site, *(float(axis.flat[ln_pga.argmax()]) for axis in lattice))
    if ln_pga.max() > math.log(_STRONG_GAL) and site.settings.nonlinear and not shaking.nonlinear:
        warn(
            f"Event {name!r}: softening needs Vs30, so weak-motion amplification is used for strong shaking; "
            "it overrates soft ground, most at short periods.",
            RangeWarning,
        )


def _warn_of_reversal(name: str, shaking: Shaking, site: SiteModel, easting: float, northing: float) -> None:
    """A map whose softest ground shakes least looks plausible, yet is more than the softening model knows."""
    count = site.blends["vs30"].class_mean.shape[1] - 1
    places = Places(np.full(count, easting), np.full(count, northing), np.arange(count, dtype=np.int32))
    ground = site.ground(places)
    soft, stiff = ground("vs30").ln_value[0].argsort()[[0, -1]]
    weak, strong = shaking.paths[PGV].amplifier.at(ground)[0], shaking.predict(places, ground)[PGV][0]
    if weak[soft] > weak[stiff] and strong[soft] < strong[stiff]:
        warn(
            f"Event {name!r}: where shaking is strongest, softening outweighs amplification, so PGV and"
            " intensity come out lower on the softest class than on the stiffest. Do not read that ground as"
            ' safer; compare with vs30_relation = "seyhan-stewart-2014", or with nonlinear = false.',
            RangeWarning,
        )


def check_bias(name: str, shaking: Shaking, records: Records) -> None:
    """Observations that are all far from the model are most likely in another unit."""
    odd = []
    for measure, bias in shaking.residuals.bias.items() if shaking.residuals else ():
        # A long fault can pass far nearer than its hypocentre, which alone explains much stronger shaking.
        excess = abs(bias) if bias < 0 or not _lacks_rupture(shaking) else bias / 2
        finding = f"{measure.name} averages {math.exp(bias):.2g} times the model's value"
        if excess > math.log(_ODD_BIAS if measure.name in records.unstated_units else _ABSURD_BIAS):
            raise InputError(
                f"{records.source}: for event {name!r}, {finding}, which is implausible in {measure.unit}."
                f" State the unit in the header, as in 'pga (g)', 'pga (%g)' or '{measure.column}', and check"
                " the event's magnitude and place."
            )
        odd += [finding] * (excess > math.log(_ODD_BIAS))
    if odd:
        warn(
            f"{records.source}: for event {name!r}, {listing(odd, 3)}. Check the units, and the event's"
            " magnitude and place."
        )


def observation_rows(name: str, shaking: Shaking, site: SiteModel, grid: Grid) -> list[dict[str, Any]]:
    """Each observation beside the map's value, with its leave-one-out residual; warns of outliers."""
    observed = shaking.quake.observed
    if shaking.residuals is None:
        return []
    mapped = shaking.predict(observed.places, site.ground(observed.places))
    lon, lat = crs_tools.transform(
        grid.crs, crs_tools.LONLAT, observed.places.easting, observed.places.northing
    )
    columns: dict[str, Any] = {
        "id": observed.ids,
        "lon": lon,
        "lat": lat,
        "component": np.full(len(lon), shaking.component),
    }
    for measure, values in observed_motions(shaking.quake, shaking.component).items():
        if observed.has(measure.name) and measure in mapped:
            restore = np.asarray if measure == INTENSITY else np.exp
            columns[measure.column] = restore(
                np.where(np.isnan(observed.ln_values[measure.name]), np.nan, values)
            )
            columns[f"{measure.name}_mapped"] = restore(mapped[measure][0].astype(float))
    blend = shaking.residuals.blend
    rows = np.isin(
        observed.places.easting + 1j * observed.places.northing,
        blend.stations.easting + 1j * blend.stations.northing,
    )
    errors, outlying = left_out_errors(blend)
    for measure, error in zip(shaking.residuals.measures, errors, strict=True):
        columns[f"{measure.name}_residual"] = np.full(len(lon), np.nan)
        columns[f"{measure.name}_residual"][rows] = error
    columns["outlier"] = np.zeros(len(lon), dtype=bool)
    columns["outlier"][rows] = outlying
    if outlying.any():
        warn(
            f"Event {name!r}: the observations at {listing(observed.ids[columns['outlier']], 12)} are"
            " outliers by their leave-one-out residual. They are used; to drop one, add its id to `exclude`."
        )
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(column.tolist() for column in columns.values()), strict=True)
    ]


def event_record(
    settings: EventSettings, shaking: Shaking, rows: list[dict[str, Any]], grid: Grid
) -> dict[str, Any]:
    """The event's entry in run.json."""
    quads = shaking.quake.quads_km
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, quads[..., 0] * 1000, quads[..., 1] * 1000)
    weights = shaking.residuals.blend.weights if shaking.residuals else None
    return {
        **{
            key: getattr(settings, key)
            for key in ("name", "folder", "magnitude", "lon", "lat", "depth_km", "type")
        },
        "rupture": (
            [] if shaking.quake.is_point else np.stack([lon, lat, quads[..., 2]], axis=-1).round(5).tolist()
        ),
        "component": shaking.component,
        "models": {measure.name: shaking.paths[measure].model.name for measure in shaking.measures},
        "nonlinear": "seyhan-stewart-2014" if shaking.nonlinear else None,
        "observations": len(rows),
        "bias_ln": (
            {measure.name: bias for measure, bias in shaking.residuals.bias.items()}
            if shaking.residuals
            else {}
        ),
        "interpolation": (
            weights and {"rg_m": weights.rg_m, "radius_m": weights.radius_m, "reason": weights.reason}
        ),
        "outliers": [row["id"] for row in rows if row["outlier"]],
    }
