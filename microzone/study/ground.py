"""Reads what a project says of the ground, places it on the geology, and fits the site model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from microzone.amplification.amplifiers import FromPeak, FromTerms
from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.measures import PSI
from microzone.core.progress import Progress, silent, step
from microzone.core.records import Records
from microzone.core.sampling import spread_cells
from microzone.core.stations import Places, Stations, group_means
from microzone.core.threads import one_blas_thread
from microzone.errors import EVERY_MAP, Caution, InputError, collect_warnings, listing, warn
from microzone.inputs.basin import read_basin
from microzone.inputs.geology.class_table import ClassTable, class_table_of
from microzone.inputs.gis.area import Area, read_area
from microzone.inputs.stations import StationFile, combined, read_stations
from microzone.interpolation.tuning import FEWEST_STATIONS
from microzone.liquefaction.mapping import AssessedHoles
from microzone.project import Project
from microzone.shaking.model_sets import uses_own_equation
from microzone.shaking.models import ln_calculated
from microzone.site.fitting import GLOBAL_SPREAD, SiteData, SiteFit, fit_site
from microzone.site.model import DISPLACED_TERMS, SiteModel, mapped_measures
from microzone.site.response import SITE_RESPONSE
from microzone.study.basin import believable_depths, warn_of_basin, warn_of_unused_depths
from microzone.study.boreholes import beside, place_boreholes, response_profiles
from microzone.study.buildings import with_periods_of_used_curves
from microzone.study.motions import read_motions
from microzone.study.options import site_options
from microzone.study.surroundings import on_lattice, surroundings_of
from microzone.study.unassessed import firm_classes
from microzone.study.vs30_from_t1 import Vs30FromT1, with_vs30_from_t1


def _classified(area: Area, places: Places) -> Places:
    positions, index = np.unique(places.easting + 1j * places.northing, return_inverse=True)
    return area.places(positions.real, positions.imag)[index]


def _distances_m(area: Area, places: Places, source: object) -> np.ndarray:
    """Return how far each place is beyond the map's edge; it is an error if none is near."""
    outside_m = area.grid.distance_outside_m(places.easting, places.northing)
    if outside_m.min() > min(area.reach_m, 1e6):
        theirs = places.easting.min(), places.northing.min(), places.easting.max(), places.northing.max()
        raise InputError(
            f"{source}: its stations lie in {crs_tools.describe_extent(area.grid.crs, theirs)},"
            f" but the map covers {crs_tools.describe_extent(area.grid.crs, area.grid.bounds)}."
            " They do not overlap: check the coordinates and `crs`."
        )
    return outside_m


def placed_stations(project: Project, area: Area) -> StationFile:
    if not project.stations:
        return StationFile("", Stations.none(), None, [])
    files = [read_stations(settings, area.region) for settings in project.stations]
    for file in files:
        _distances_m(area, file.stations.places, file.source)
    read = combined(files)
    stations = replace(read.stations, places=_classified(area, read.stations.places))
    outside_m = _distances_m(area, stations.places, read.source)
    groups = {
        "lie in water, in a gap or in an excluded class, and are used without a class": (
            (outside_m == 0) & (stations.places.class_index < 0)
        ),
        "lie outside the map, but near enough to be used": (outside_m > 0) & (outside_m <= area.reach_m),
        f"lie over {area.reach_m / 1000:g} km outside the map and are not blended": outside_m > area.reach_m,
    }
    for what, members in groups.items():
        if members.any():
            message = f"Stations that {what} ({members.sum()}): {listing(stations.ids[members], 5)}."
            warn(message, minor=("stations beyond the map" if "outside" in what else ""))
    return replace(read, stations=stations)


def placed_records(project: Project, area: Area) -> Records | None:
    if project.records is None:
        return None
    records = read_motions(project.records, area.region, project.amplification.periods_s)
    _distances_m(area, records.places, records.source)
    return replace(records, places=_classified(area, records.places))


def _class_values(area: Area, table: ClassTable) -> dict[str, Floats]:
    """Return the class table's values. Where a Vs30 prior has gaps, its own mean in each class fills them."""
    values = table.for_classes(area.classes)
    if area.prior is None:
        return values
    grid = area.grid
    # An estimated prior has no gaps to fill, and is slow to evaluate.
    rows, columns = spread_cells(grid, 20 if isinstance(area.prior, Vs30FromT1) else 300)
    places = area.places(*grid.centres(rows.ravel(), columns.ravel()))
    places = places[places.class_index >= 0]
    assert places.vs30_prior_mps is not None
    means = group_means(places.class_index, np.log(places.vs30_prior_mps), len(area.classes))
    if np.isnan(means).all():
        raise InputError(
            f"{area.prior.source}: has no Vs30 in {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Check its extent and CRS."
        )
    listed = values.get("vs30", means)
    return values | {"vs30": np.where(np.isnan(listed), means, listed)}


def gather(area: Area, table: ClassTable, stations: StationFile, records: Records | None) -> SiteData:
    if table.rows and not table.rows.keys() & set(area.classes):
        warn(
            f"No class of the class table ({listing(table.rows, 4)}) is"
            f" in the geology ({listing(area.classes, 4)})."
        )
    if records is not None and any(name.startswith("af_") for name in table.ln_values):
        raise InputError(
            "The class table holds amplification factors, and [records] would derive others."
            " Keep one of the two;"
            " or write the records' terms with `microzone site-terms`, and give them under [stations]."
        )
    references = {stations.reference_vs30_mps, table.reference_vs30_mps} - {None}
    if len(references) > 1:
        raise InputError(
            f"The class table's factors are relative to Vs30 {table.reference_vs30_mps:g} m/s,"
            f" but the terms of {stations.source} to {stations.reference_vs30_mps:g} m/s."
            " Give both for one reference."
        )
    if records is not None and any(name.startswith("af_") for name in stations.stations.ln_values):
        raise InputError(
            "[stations] holds site terms, and [records] would derive others. Keep one of the two."
        )
    return SiteData(
        area.grid,
        area.reach_m,
        len(area.classes),
        _class_values(area, table),
        stations.stations,
        next(iter(references), None),
        records,
        area.prior is not None,
        ln_calculated,
        prior_sigma=area.prior.sigma if isinstance(area.prior, Vs30FromT1) else None,
    )


def has_only_observations(project: Project) -> bool:
    has_ground = project.geology or project.stations or project.records or project.boreholes
    is_observed = project.incoming or any(event.observations is not None for event in project.event)
    return bool(is_observed and not has_ground)


def on_unknown_ground(site_data: SiteData) -> SiteData:
    typical_mps = GLOBAL_SPREAD["vs30"].median
    warn(
        f"Nothing describes the ground, so every place is taken as Vs30 {typical_mps:g} m/s,"
        " with a sigma wide enough for any ground."
        " Between the observations, the maps do not show soft or stiff sites."
        " If the observations have Vs30, give their file under [stations] too.",
        on_map=Caution("unknown_ground", EVERY_MAP),
    )
    return replace(site_data, class_values={"vs30": np.log([typical_mps])}, unknown_ground=True)


def warn_of_gaps(area: Area, site_data: SiteData, fit: SiteFit, mapped: np.ndarray) -> None:
    """Name the mapped classes that nothing gives a value for."""
    lacking: dict[tuple[str, ...], list[str]] = {}
    for name, blend in fit.model.blends.items():
        if name == DISPLACED_TERMS:
            continue
        known = np.isin(np.arange(len(area.classes)), blend.stations.class_index)
        if name == "terms" and fit.model.response_profiles:
            known |= ~fit.model.blends["vs30"].without_data[:-1]
        elif name == "terms" and fit.model.terms:
            known |= ~np.isnan(site_data.class_factors(fit.model.terms.names)).any(axis=0)
        else:
            known |= ~np.isnan(site_data.class_values.get(name, np.nan))
        if (bare := mapped & ~known).any():
            lacking.setdefault(tuple(compress(area.classes, bare)), []).append(name)
    for classes, names in lacking.items():
        warn(
            f"No station or class table row gives {', '.join(names)} for the classes {listing(classes, 40)}."
            " They take their values from other classes, so they may be far off."
            " Their sigma is wide enough for any ground."
            " Give them a row in a `class_table`, or `exclude` them.",
            on_map=Caution("bare_classes", tuple(names), {"classes": classes}),
        )


def _warn_of_class_factors(factors: list[str], site: SiteModel) -> None:
    amplifiers = list(filter(None, map(site.amplifier, [*mapped_measures(site.settings), PSI])))
    by_terms = [one for one in amplifiers if isinstance(one, FromTerms)]
    used = {f"af_{site.terms.names[band]}" for one in by_terms for band in one.bands if site.terms}
    if unused := [name for name in factors if name not in used]:
        warn(
            f"The class table's {listing(unused)} is unused in the maps."
            " Under [amplification], list each period in"
            ' `periods_s`, and leave `model` at "auto".'
        )
    others = [one.measure.name for one in amplifiers if one not in by_terms and one.measure != PSI]
    if by_terms and others:
        warn(
            f"The class table has no factor for {listing(others)}, so that amplification comes from Vs30, or"
            f" from T1 and Gp. Intensity follows pgv. To use your own, add a column such as af_{others[0]}."
        )


def _warn_of_given_relation(site: SiteModel) -> None:
    amplifiers = filter(None, map(site.amplifier, mapped_measures(site.settings)))
    if others := [
        f"{one.measure.name} ({one.method})" for one in amplifiers if one.method != site.vs30_relation
    ]:
        warn(
            f"The relation {site.vs30_relation!r} does not amplify {listing(others)}."
            " To use it there, give coefficients for those measures,"
            ' and set model = "vs30" under [amplification].'
        )


def warn_of_unused(project: Project, site_data: SiteData, site: SiteModel) -> None:
    """Warn of what the user gave, but the shaking does not take as they might expect."""
    uses_t1 = any(
        isinstance(site.amplifier(measure), FromPeak | FromTerms)
        for measure in mapped_measures(site.settings)
    )
    if (
        {"t1", "vs30"} <= site.blends.keys()
        and "gp" not in site.blends
        and not (uses_t1 or project.boreholes or project.amplification.vs30_from_t1)
    ):
        warn(
            "T1 is mapped, but amplification and shaking come from Vs30 alone."
            " To let T1 shape the map of Vs30, set vs30_from_t1 = true under [amplification]."
            " The height of an H/V peak is not Gp, so do not give it as `gp`."
        )
    if site.model == "none" and project.event:
        remedy = "Add stations with vs30_mps, or a class table with it."
        if "t1" in site.blends:
            remedy = "For a rough one, set vs30_from_t1 = true under [amplification]."
        warn(f"The events get no map, since nothing gives the amplification. {remedy}")
    if site.settings.given_relation:
        _warn_of_given_relation(site)
    if factors := [name for name in site_data.class_values if name.startswith("af_")]:
        _warn_of_class_factors(factors, site)
    if project.terrain and not any(
        blend.trend and blend.trend.uses_terrain for blend in site.blends.values()
    ):
        warn(
            f"[terrain] is unused: it needs a kriged class value. That needs {FEWEST_STATIONS} stations, ln"
            ' averaging, and `zeta` or `rg_m` left to "auto".'
        )
    on_mj = site_data.records is not None and site_data.records.magnitude_type.lower() == "mj"
    if on_mj and site.equations:
        for event in project.event:
            if event.bedrock is None and uses_own_equation(event.ground_motion_model, site):
                warn(
                    f"Event {event.name!r}: its model is fitted to the records' JMA magnitudes (Mj),"
                    " so its `magnitude` is taken as Mj, not Mw."
                    " Give Mj there, or name a published `ground_motion_model`.",
                )


@dataclass(frozen=True)
class Study:
    """A project's ground, read and fitted."""

    project: Project  # with the periods that its buildings' curves add
    area: Area
    table: ClassTable
    site_data: SiteData
    fit: SiteFit
    liquefiable: AssessedHoles | None
    water_depth_m: list[float]  # the least, the median and the greatest in the holes
    firm_classes: list[str]  # of a project with holes: those that need none

    @property
    def origins(self) -> dict[str, str]:
        """What each blend's values come from, so that no caption claims more."""
        found = {}
        for name, blend in self.fit.model.blends.items():
            if name == "vs30" and isinstance(self.area.prior, Vs30FromT1):
                found[name] = "from-t1-and-stations" if len(blend.stations) else "from-t1"
            elif name == "vs30" and self.area.prior is not None:
                if len(blend.stations):
                    found[name] = "supplied-and-stations"
                else:
                    found[name] = "supplied"
            elif len(blend.stations):
                found[name] = "blend" if len(self.area.classes) > 1 else "stations"
            else:
                if self.site_data.unknown_ground:
                    found[name] = "assumed"
                else:
                    found[name] = "class-table"
        return found


@one_blas_thread()
def fit_ground(project: Project, progress: Progress) -> Study:
    return _fit_on(project, progress, partial(_area_and_table, project))


def _area_and_table(project: Project) -> tuple[Area, ClassTable]:
    area = read_area(project)
    table = class_table_of(project)
    if project.amplification.vs30_from_t1:
        area = _with_estimated_vs30(project, area, table)
    return area, table


def _with_estimated_vs30(project: Project, area: Area, table: ClassTable) -> Area:
    """T1 must be mapped first, so the ground is fitted twice."""
    any_model = project.amplification.model_copy(update={"model": "auto"})
    with collect_warnings():  # the second fit gives them
        first = _fit_on(
            project.model_copy(update={"amplification": any_model}), silent, lambda: (area, table)
        )
    area = with_vs30_from_t1(area, table, first.fit.model.blends)
    if not isinstance(area.prior, Vs30FromT1):
        warn("`vs30_from_t1` is unused, since nothing gives T1 or f0.")
    elif not area.prior.has_own_level:
        warn(
            "Vs30 is estimated from T1 alone, so its level can be 60% off."
            " A few stations with measured Vs30 would mend that.",
            on_map=Caution("vs30_from_t1", EVERY_MAP, via=("vs30",)),
        )
    return area


def _fit_on(project: Project, progress: Progress, read: Callable[[], tuple[Area, ClassTable]]) -> Study:
    with step(progress, "Reading the inputs"):
        area, table = read()
        project = with_periods_of_used_curves(project, area.grid)
        options = site_options(project)
        station_file = placed_stations(project, area)
        site_data = gather(area, table, station_file, placed_records(project, area))
        basin = None
        if project.basin:
            basin = read_basin(project.basin, area.grid)
            site_data = replace(site_data, basin=basin.depths)
        else:
            warn_of_unused_depths(area, station_file)
        if project.boreholes:
            holes = place_boreholes(project.boreholes, area, table)
        else:
            holes = None
        if holes:
            stations = beside(site_data.stations, holes.stations)
            site_data = replace(site_data, stations=stations, has_boreholes=bool(len(holes.stations)))
            is_asked = project.amplification.model == SITE_RESPONSE
            if is_asked and (layered := response_profiles(holes)):
                site_data = replace(
                    site_data, response=(layered, layered.in_weak_motion(options.amplification))
                )
        site_data = replace(site_data, surroundings=surroundings_of(project, area))
        if has_only_observations(project):
            site_data = on_unknown_ground(site_data)
    with step(progress, "Fitting the site model"):
        fit = fit_site(site_data, options)
        fit = replace(fit, model=on_lattice(fit.model, area))
    warn_of_unused(project, site_data, fit.model)
    if basin and basin.depths:
        depths = believable_depths(basin.source, basin.depths, area, fit.model)
        site_data = replace(site_data, basin=depths)
        fit = replace(fit, model=replace(fit.model, basin=depths))
        if depths:
            warn_of_basin(basin.source, area, fit.model)
    if holes is None:
        return Study(project, area, table, site_data, fit, None, [], [])
    firm = firm_classes(holes.liquefiable, area, table, fit.model)
    return Study(project, area, table, site_data, fit, holes.liquefiable, holes.water_depth_m, firm)
