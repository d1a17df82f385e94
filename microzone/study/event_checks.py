"""What a user must be told about one event's result: ranges, reversals and bias."""

import math
from dataclasses import replace

import numpy as np

from microzone.amplification.amplifiers import FromVs30
from microzone.core.grid import Grid
from microzone.core.measures import PGA, PGV
from microzone.core.records import Records
from microzone.core.stations import Places
from microzone.errors import Caution, InputError, RangeWarning, listing, warn
from microzone.project import EventSettings
from microzone.shaking.event import Shaking
from microzone.shaking.model_sets import choose_models
from microzone.shaking.rock_motion import RockShaking
from microzone.shaking.scenario import Scenario
from microzone.site.model import SiteModel

_ODD_BIAS = 6.0  # observed over predicted, either way
_ABSURD_BIAS = 60.0


def _lacks_rupture(shaking: Shaking) -> bool:
    return shaking.quake.is_point and shaking.quake.source.magnitude >= 6.5


def lattice(grid: Grid) -> Places:
    west, south, east, north = grid.bounds
    easting, northing = np.meshgrid(np.linspace(west, east, 20), np.linspace(south, north, 20))
    return Places.unclassified(easting.ravel(), northing.ravel())


def _warn_of_model_ranges(name: str, shaking: Shaking, grid: Grid) -> None:
    source = shaking.quake.source
    farthest_km = float(shaking.quake.distances(lattice(grid)).rupture_km.max())
    models_by_fault: dict[str, dict[str, float]] = {}
    measures_by_fault: dict[str, dict[str, None]] = {}
    for measure in shaking.measures:
        for model, weight in shaking.scenarios[measure].bedrock.models.weights.items():
            for fault in model.outside_range(measure, source, farthest_km):
                models_by_fault.setdefault(fault, {}).setdefault(model.name, weight)
                measures_by_fault.setdefault(fault, {})[measure.name] = None
    for fault, models in models_by_fault.items():
        message = f"Event {name!r}: the range of {listing(models)} is exceeded: {fault}."
        if sum(models.values()) >= 0.499:
            caution = Caution("model_range", ("event",), via=tuple(measures_by_fault[fault]))
            warn(message, RangeWarning, on_map=caution)
        else:
            warn(message, RangeWarning, minor="the ranges of single models")


def _warn_of_borrowed_measures(name: str, shaking: Shaking, site: SiteModel) -> None:
    quake = shaking.quake
    first_choice = choose_models(quake.models, quake.source.type, site, quake.map_lonlat).sets[0]
    borrowed: dict[str, list[str]] = {}
    for measure in shaking.measures:
        if first_choice.for_measure(measure) is None:
            borrowed.setdefault(shaking.rock_source(measure), []).append(measure.name)
    for models, measures in borrowed.items():
        following = " Intensity follows that PGV." if PGV.name in measures else ""
        warn(
            f"Event {name!r}: the model {first_choice.name} has no {listing(measures)},"
            f" which so comes from {listing(models.split('+'))}.{following}"
            " To choose, add a model that has it to `ground_motion_model`."
        )


def _warn_of_amplifier(name: str, shaking: Shaking, scenario: Scenario) -> None:
    amplifier = scenario.amplifier
    magnitude = shaking.quake.source.magnitude
    if isinstance(amplifier, FromVs30) and shaking.quake.has_source:
        low, high = amplifier.relation.magnitudes
        if not low <= magnitude <= high:
            warn(
                f"Event {name!r}: the {amplifier.method} relation is for Mw {low:g} to {high:g},"
                f" not {magnitude:g}.",
                RangeWarning,
                on_map=Caution("relation_range", ("event",), {"low": low, "high": high}, (amplifier.method,)),
            )
    if (
        amplifier.reference_vs30_mps is None
        and scenario.bedrock.models.name != "records"
        and not shaking.residuals
    ):
        warn(
            f"Event {name!r}: the amplification's reference ground has no known Vs30,"
            " so it is taken as 600 m/s ground."
            " Set `reference_vs30_mps`, under [records] or as a column beside the factors.",
            RangeWarning,
            on_map=Caution("unknown_reference", ("event",), via=("terms",)),
        )


def _warn_of_observations_without_depth(name: str, shaking: Shaking, site: SiteModel) -> None:
    """Warn of observations that have no basin depth.

    What a basin adds to them counts as the earthquake's, and is carried to their neighbours.
    """
    if shaking.residuals is None or not site.measures_with_basin:
        return
    has_none = np.isnan(site.ground(shaking.quake.observed.places).z2p5_km())
    if has_none.any():
        warn(
            f"Event {name!r}: {has_none.sum()} of {len(has_none)} observations have no depth under [basin]."
            " If they lie in the same basin, Sa at long periods is too high where the depth is known."
            " Give depths for them too."
        )


def warn_of_ranges(settings: EventSettings, shaking: Shaking, site: SiteModel, grid: Grid) -> None:
    name = settings.name
    if shaking.quake.has_source:
        _warn_of_model_ranges(name, shaking, grid)
        _warn_of_borrowed_measures(name, shaking, site)
    for measure in shaking.measures:
        _warn_of_amplifier(name, shaking, shaking.scenarios[measure])
    _warn_of_observations_without_depth(name, shaking, site)
    if _lacks_rupture(shaking):
        if settings.rupture:
            cause = f"{settings.rupture.name} holds only a point"
            remedy = "Give a file with the fault, or its strike, dip and size"
        else:
            cause = "it has no fault"
            remedy = "Give its `rupture`, or its strike, dip and size"
        warn(
            f"Event {name!r}: {cause},"
            f" so distances are averaged over possible Mw {settings.magnitude:g} faults."
            f" Shaking beside the true fault can be far stronger. {remedy}.",
            RangeWarning,
            on_map=Caution("no_fault", ("event",)),
        )
    if site.settings.nonlinear and shaking.measures and PGA not in shaking.scenarios:
        short = [one.name for one in shaking.measures if 0 < one.period_s < 1]
        warn(
            f"Event {name!r}: softening needs the amplification of PGA, which these site terms lack."
            " Strong shaking is overestimated at short periods, wherever the ground amplifies.",
            RangeWarning,
            on_map=Caution("no_softening", ("event",), via=tuple(short)) if short else None,
        )


def softest_shakes_least(name: str, shaking: Shaking, site: SiteModel, grid: Grid) -> bool:
    """Tell whether softening puts PGV on the softest class below that on a stiffer one, and warn if so."""
    if PGV not in shaking.measures or not shaking.scenarios[PGV].softened_by or "vs30" not in site.blends:
        return False
    nodes = lattice(grid)
    scenario = shaking.scenarios[PGV]
    count = site.blends["vs30"].class_mean.shape[1] - 1
    nearest = shaking.quake.distances(nodes).rupture_km.argmin()
    places = replace(nodes[np.full(count, nearest)], class_index=np.arange(count, dtype=np.int32))
    ground = site.ground(places)
    ln_pgv = shaking.predict(places, ground)[PGV].mean
    if ln_pgv[ground("vs30").value.argmin()] > ln_pgv.max() - 0.01:
        return False
    warn(
        f"Event {name!r}: near the fault, the softening of {scenario.softened_by} puts PGV"
        " and intensity lower on the softest class than on a stiffer one."
        " Do not read that ground as safer; the default `ground_motion_model` does not do this.",
        RangeWarning,
        on_map=Caution("reversed", ("pgv", "si", "intensity", "mmi")),
    )
    return True


def check_bias(name: str, shaking: Shaking, records: Records) -> None:
    """Observations that are all far from the model are most likely in another unit."""
    odd = []
    if shaking.residuals and shaking.quake.has_source:
        for measure, bias in shaking.residuals.bias.items():
            # A long fault can pass far nearer than its hypocentre, which alone explains much stronger
            # shaking.
            if bias < 0 or not _lacks_rupture(shaking):
                excess = abs(bias)
            else:
                excess = bias / 2
            finding = f"{measure.name} averages {math.exp(bias):.2g} times the model's value"
            if excess > math.log(_ODD_BIAS if measure.name in records.unstated_units else _ABSURD_BIAS):
                raise InputError(
                    f"{records.source}: for event {name!r}, {finding},"
                    f" which is implausible in {measure.unit}. State the unit in the header, as in 'pga (g)',"
                    f" 'pga (%g)' or '{measure.column}', and check the event's magnitude and place."
                )
            if excess > math.log(_ODD_BIAS):
                odd.append(finding)
    if odd:
        warn(
            f"{records.source}: for event {name!r}, {listing(odd, 3)}."
            " Check the units, and the event's magnitude and place.",
            on_map=Caution("odd_observations", ("event",)),
        )


def rock_pga_range_gal(shaking: Shaking | RockShaking, grid: Grid) -> list[float] | None:
    """Return the lowest and highest PGA on rock over the map: the level of motion that FA holds for."""
    ln_pga = shaking.on_rock(lattice(grid)).get(PGA)
    if ln_pga is None:
        return None
    return np.exp([ln_pga.min(), ln_pga.max()]).tolist()
