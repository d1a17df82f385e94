"""A project's boreholes: as stations of the site model, and as the ground that may liquefy."""

import re
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats
from microzone.core.boreholes import Borehole
from microzone.core.choices import LiquefactionMethod
from microzone.core.scales import LOW_CHANCE, PL_LIMITS
from microzone.core.soil_profile import NamedCurves
from microzone.core.soil_types import soil_types
from microzone.core.stations import Places, Stations, group_means
from microzone.errors import EVERY_MAP, Caution, InputError, listing, warn
from microzone.inputs.boreholes.column_names import ground_column_names
from microzone.inputs.boreholes.reading import read_boreholes
from microzone.inputs.boreholes.soil_curves import read_curves
from microzone.inputs.boreholes.soils import Soils
from microzone.inputs.geology.class_table import ClassTable
from microzone.inputs.gis.area import Area
from microzone.inputs.sources import name_of
from microzone.inputs.tables.text import class_key, id_key
from microzone.interpolation import neighbours
from microzone.liquefaction.layering import layered, why_no_response
from microzone.liquefaction.logs import AnalysedLog, analyse, default_method, warn_of_unknown_soils
from microzone.liquefaction.mapping import AssessedHoles
from microzone.liquefaction.potential import Liquefiable, Shock
from microzone.project import BoreholeSettings
from microzone.site.fitting import LEAST_T1, of_hole
from microzone.site.response import ResponseProfiles

# Strong shaking, by our judgement. It is the same for every event, so that no map jumps with its level.
TRIAL_SHOCK = Shock(7.5, "interface")
_TRIAL_PGA_GAL = 500
# Model-labelled: class names of rock, hills and terraces, unless they name loose ground as well.
_ROCK = re.compile(
    r"(?i)山地|火山|丘陵|岩盤|基盤|[岩]$"
    r"|\b((bed)?rock[sy]?|mountains?|hills?|basement|volcano|granite|(lime|sand|mud)stone)\b"
    r"|\b(crystalline|metamorphic|igneous|plutonic|schist|gneiss|basalt|gr[ae]ywacke)\b"
)
_HIGH_GROUND = re.compile(
    rf"{_ROCK.pattern}|台地|段丘|崖|礁|下末吉面|武蔵野面|立川面|\b(uplands?|terraces?|plateau)\b"
)
_LOOSE_GROUND = re.compile(
    r"(?i)盛|埋|谷|低地|沖積|砂丘|\b(fill\w*|alluvi\w+|holocene|valley|reclaimed|low\w*|river|dunes?|sand)\b"
)


@dataclass(frozen=True)
class PlacedBoreholes:
    stations: Stations
    liquefiable: AssessedHoles
    notes: list[str]
    logs: list[AnalysedLog]
    places: Places  # of the logs
    curves: NamedCurves

    @property
    def water_depth_m(self) -> list[float]:
        """The least, the median and the greatest, of the holes that have water."""
        depths_m = [log.hole.water_depth_m for log in self.logs if np.isfinite(log.hole.water_depth_m)]
        if not depths_m:
            return []
        return np.percentile(depths_m, [0, 50, 100]).tolist()


def _named_as(kind: re.Pattern[str], area: Area, table: ClassTable) -> Bools:
    names = (f"{key} {table.name(key)} {area.geology.class_name(key, 'ja')}".strip() for key in area.classes)
    return np.array([bool(kind.search(name) and not _LOOSE_GROUND.search(name)) for name in names])


def named_as_rock(area: Area, table: ClassTable) -> Bools:
    return _named_as(_ROCK, area, table)


def _cannot_liquefy(settings: BoreholeSettings, area: Area, table: ClassTable) -> Bools:
    if settings.cannot_liquefy is None:
        return _named_as(_HIGH_GROUND, area, table)
    named = set(map(class_key, settings.cannot_liquefy))
    if unknown := named - set(area.geology.classes):
        raise InputError(
            f"[boreholes] cannot_liquefy names {listing(sorted(unknown))},"
            f" but the classes are {listing(area.classes, 30)}. Correct it."
        )
    return np.array([key in named for key in area.classes])


def _with_names_tested(ground: AssessedHoles, classes: list[str]) -> AssessedHoles:
    """A class's name rules out liquefaction only as long as its own holes do not speak against that."""
    is_high = ground.pl(TRIAL_SHOCK, np.array([[_TRIAL_PGA_GAL]]))[0] > PL_LIMITS[0]
    high_share = group_means(ground.places.class_index, is_high.astype(float), len(classes))
    is_belied = ground.cannot_liquefy & (high_share >= LOW_CHANCE)
    if is_belied.any():
        warn(
            f"The names of the classes {listing(compress(classes, is_belied))} suggest ground"
            f" that cannot liquefy. But {LOW_CHANCE:.0%}"
            f" or more of their holes have a PL over {PL_LIMITS[0]} under {_TRIAL_PGA_GAL} gal,"
            " so they are mapped from those holes. To rule a class out, list it in `cannot_liquefy`."
        )
    return replace(ground, cannot_liquefy=ground.cannot_liquefy & ~is_belied)


def _without_folder(problem: str) -> str:
    source, separator, rest = re.split(r"(, |: |$)", problem, maxsplit=1)
    return f"{Path(source).name}{separator}{rest}"


def _assessed(logs: list[AnalysedLog]) -> list[str]:
    """Return how much of each hole could be assessed for liquefaction, the least first."""
    partly = sorted(
        (log for log in logs if log.assessment.assessed_share < 0.995),
        key=lambda log: log.assessment.assessed_share,
    )
    each = (
        f"{log.hole.id} {log.assessment.assessed_share:.0%} ({log.note or 'a short log'})" for log in partly
    )
    notes = [f"{len(logs) - len(partly)} holes are fully assessed for liquefaction"]
    if partly:
        return [*notes, f"partly assessed: {listing(each, 30)}"]
    return notes


def _stations(logs: list[AnalysedLog], places: Places) -> Stations:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(log.ground, name) for log in logs], dtype=float)

    values = {"vs30": np.log(column("vs30_mps")), "t1": np.log(column("t1_s"))}
    sigmas = {name: column(f"{name}_sigma") for name in values}
    values[LEAST_T1] = np.log(column("least_t1_s"))
    ids = np.array([log.hole.id for log in logs], dtype=object)
    stations = Stations(ids, places, values, sigmas)
    return stations[~np.isnan(values["vs30"])].merged()


def _near_the_map(
    holes: list[Borehole], settings: BoreholeSettings, area: Area
) -> tuple[list[Borehole], Places]:
    """Return the holes that are used, in an order that does not depend on the files'."""
    grid = area.grid
    excluded = set(map(id_key, settings.exclude))
    if unknown := excluded - {hole.id for hole in holes}:
        raise InputError(
            f"[boreholes] `exclude` names {listing(sorted(unknown))}, but no hole has that id."
            " `microzone boreholes` lists the ids."
        )
    lon, lat = np.array([(hole.lon, hole.lat) for hole in holes]).T
    easting, northing = crs_tools.transform(crs_tools.LONLAT, grid.crs, lon, lat)
    is_used = grid.distance_outside_m(easting, northing) <= area.reach_m
    is_used &= [hole.id not in excluded for hole in holes]
    if not is_used.any():
        raise InputError(
            f"{listing(map(name_of, settings.path))}:"
            f" its holes lie around lon {np.median(lon):.3f}, lat {np.median(lat):.3f},"
            f" but the map covers {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Check the coordinates and `crs`."
        )
    rows = sorted(np.flatnonzero(is_used), key=lambda row: (easting[row], northing[row], holes[row].id))
    return [holes[row] for row in rows], area.places(easting[rows], northing[rows])


def _assessed_holes(
    logs: list[AnalysedLog],
    places: Places,
    method: LiquefactionMethod,
    cannot_liquefy: Bools,
    class_vs30_mps: Floats,
) -> AssessedHoles:
    is_usable = np.array([log.assessment.can_be_mapped for log in logs]) & (places.class_index >= 0)
    usable = list(compress(logs, is_usable))
    return AssessedHoles(
        method,
        [log.hole.id for log in usable],
        places[is_usable],
        Liquefiable.stacked([log.assessment.slices for log in usable]),
        cannot_liquefy,
        np.array([log.hole.cone is not None for log in usable], dtype=bool),
        [log.assessment.inert for log in usable],
        np.array([log.ground.vs30_mps for log in usable], dtype=float),
        class_vs30_mps,
    )


def _warn_of_biased_values(stations: Stations, area: Area, table: ClassTable) -> None:
    if shallow := int(np.isnan(stations.ln_values["t1"]).sum()):
        warn(
            f"{shallow} of {len(stations)} holes end above firm ground."
            " They give only a lower bound on T1, so the deepest ground's T1 may still be too short.",
            on_map=Caution("short_holes", EVERY_MAP, via=("t1",)),
        )
    has_holes = np.isin(np.arange(len(area.classes)), stations.places.class_index)
    has_no_vs30 = np.isnan(table.for_classes(area.classes).get("vs30", np.nan)) & (area.prior is None)
    is_soft_rock = named_as_rock(area, table) & has_holes & has_no_vs30
    if is_soft_rock.any():
        warn(
            f"The Vs30 of {listing(compress(area.classes, is_soft_rock))} comes from boreholes."
            " These are mostly drilled in valleys and on loose slopes, and blow counts give at most 600 m/s,"
            " so rock is mapped too soft. Give such a class its Vs30 in a `class_table`.",
            on_map=Caution("soft_rock", ("vs30",)),
        )


def _warn_of_unassessed(logs: list[AnalysedLog]) -> None:
    left_out = [
        log.hole.id for log in logs if log.assessment.unknown_share > 0 and not log.assessment.can_be_mapped
    ]
    if left_out:
        warn(
            f"{len(left_out)} holes lack a soil, a blow count"
            " or the water depth over too much of the top 20 m, and are left out of the liquefaction map:"
            f" {listing(left_out, 5)}. `microzone boreholes` gives each cause."
        )


def place_boreholes(settings: BoreholeSettings, area: Area, table: ClassTable) -> PlacedBoreholes:
    names = ground_column_names(settings.columns)
    read = read_boreholes(settings.path, settings, names)
    soils = Soils(settings.soils, names)
    curves = read_curves(settings.curves, names)
    names.refuse_missing()
    holes, places = _near_the_map(read.holes, settings, area)

    method = settings.method or default_method(*crs_tools.centre_lonlat(area.grid.crs, area.grid.bounds))
    logs = [analyse(hole, soils.type_of, settings.vs_relation, method) for hole in holes]
    ln_class_vs30 = table.for_classes(area.classes).get("vs30", np.full(len(area.classes), np.nan))
    ground = _assessed_holes(
        logs, places, method, _cannot_liquefy(settings, area, table), np.exp(ln_class_vs30)
    )
    if settings.cannot_liquefy is None:
        ground = _with_names_tested(ground, area.classes)
    stations = _stations(logs, places)

    if read.problems:
        warn(
            f"{len(read.problems)} boring logs were skipped; `microzone boreholes` lists all."
            f" The first: {_without_folder(read.problems[0])}"
        )
    warn_of_unknown_soils(holes, soils.type_of)
    _warn_of_biased_values(stations, area, table)
    _warn_of_unassessed(logs)
    notes = [
        f"{len(read.holes)} holes, {len(logs)} near the map;"
        f" {len(stations)} places give Vs30 by {settings.vs_relation}",
        f"{len(ground.places)} holes are used for the liquefaction map, by {method}",
    ]
    if cones := sum(hole.cone is not None for hole in holes):
        notes.append(f"{cones} are cone tests, by Robertson (2009) and boulanger-idriss-2014")
    notes += _assessed(logs)
    ruled_out = listing(compress(area.classes, ground.cannot_liquefy), 40)
    notes.append(f"taken as unable to liquefy: {ruled_out or 'no class'}")
    return PlacedBoreholes(stations, ground, notes, logs, places, curves)


def response_profiles(holes: PlacedBoreholes) -> ResponseProfiles | None:
    reasons = list(map(why_no_response, holes.logs))
    if left_out := [
        f"{log.hole.id} ({reason})" for log, reason in zip(holes.logs, reasons, strict=True) if reason
    ]:
        warn(f"{len(left_out)} holes are left out of the site response: {listing(left_out, 3)}.")
    kept = [log for log, reason in zip(holes.logs, reasons, strict=True) if not reason]
    if short := sum(log.ground.base_m is None for log in kept):
        warn(
            f"{short} of {len(kept)} holes end above firm ground. For the site response they are extended"
            " by an assumed rule, so long periods may be underestimated on the deepest ground.",
            on_map=Caution("extended_holes", EVERY_MAP, via=("terms",)),
        )
    named = holes.curves
    curves = {name: own for name, own in named.items() if name in soil_types()}
    if unused := named.keys() - read_curves(None).keys() - curves.keys():
        warn(
            f"[boreholes] curves: {listing(sorted(unused))} is unused."
            f" Name each after a soil type: {listing(soil_types(), 20)}."
        )
    if kept:
        return ResponseProfiles(holes.places[np.array(reasons) == ""], list(map(layered, kept)), curves)
    return None


def beside(measured: Stations, holes: Stations) -> Stations:
    """Return both as one list. Where a station stands at a hole, its own value is kept."""
    rows = neighbours.same_site(holes.places, measured.places)
    values = dict(holes.ln_values)
    for name in values.keys() & measured.ln_values.keys():
        at_holes = np.append(measured.ln_values[name], np.nan)[rows]
        values[name] = np.where(np.isnan(at_holes), values[name], np.nan)
    sigmas = {name: np.where(np.isnan(values[name]), np.nan, own) for name, own in holes.sigmas.items()}
    sigmas |= {of_hole(name): own for name, own in sigmas.items()}
    return Stations.stacked([measured, replace(holes, ln_values=values, sigmas=sigmas)]).merged()
