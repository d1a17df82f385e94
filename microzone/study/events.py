"""One event, read and fitted."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from microzone.amplification.amplifiers import SiteValues
from microzone.core.components import largest_component
from microzone.core.grid import Grid
from microzone.core.measures import Measure
from microzone.core.threads import one_blas_thread
from microzone.errors import MicrozoneWarning, collect_warnings, listing, warn
from microzone.liquefaction.mapping import AssessedHoles
from microzone.project import EventSettings, Project
from microzone.shaking.conditioning import fit_shaking
from microzone.shaking.event import Earthquake, Shaking
from microzone.shaking.maximum import Maximum
from microzone.shaking.rock_motion import RockShaking
from microzone.site.model import SiteModel, mapped_measures
from microzone.study import event_checks
from microzone.study.earthquakes import Locator, read_event
from microzone.study.hazard import fit_hazard, read_hazard
from microzone.study.liquefaction import EventLiquefaction, fit_liquefaction, why_no_liquefaction
from microzone.study.observations import observation_rows, without_faulty
from microzone.study.options import blend_options
from microzone.study.response import EventResponse, fit_response


@dataclass(frozen=True)
class FittedEvent:
    settings: EventSettings  # completed from its files
    shaking: Shaking | RockShaking | Maximum
    observations: list[dict[str, Any]]
    softest_shakes_least: bool
    warnings: list[MicrozoneWarning]
    liquefaction: EventLiquefaction | None
    with_factors: bool  # whether Italy's FA are mapped
    members: tuple["FittedEvent", ...] = ()  # of a maximum
    response: EventResponse | None = None
    why_no_liquefaction: str = ""  # although the project has boreholes
    rock_pga_gal: list[float] | None = None  # the range that its FA hold for

    @property
    def liquefactions(self) -> list[EventLiquefaction]:
        """Its own, or its members' if they all have one."""
        found = [event.liquefaction for event in self.members or (self,)]
        if all(found):
            return [one for one in found if one]
        return []

    @property
    def response_floor(self) -> float | None:
        """The setting that its site response, or that of its members, was mapped with."""
        response = next(filter(None, (event.response for event in self.members or (self,))), None)
        if response:
            return response.site.settings.response_floor
        return None

    @property
    def stems(self) -> list[str]:
        """The file names of its measures, and of PL if it has that."""
        stems = [measure.name for measure in (*self.shaking.measures, *self.shaking.derived)]
        if self.liquefactions:
            return [*stems, "pl"]
        return stems

    def softened_by(self, measure: Measure) -> str | None:
        if any(one.response and one.response.is_nonlinear for one in self.members or (self,)):
            return "equivalent-linear"
        return self.shaking.softened_by(measure)

    def without_files(self) -> "FittedEvent":
        settings = self.settings.without_files()
        members = tuple(one.without_files() for one in self.members)
        return replace(self, settings=settings, observations=[], members=members)

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def folder(self) -> str:
        return f"events/{self.settings.folder}"


def _ground_at(site: SiteModel, quake: Earthquake, threads: int) -> SiteValues:
    ground = site.ground(quake.observed.places)
    with ThreadPoolExecutor(threads) as pool:  # in a large network, this is most of the fit
        list(pool.map(ground, site.blends if len(quake.observed) else ()))
    return ground


@one_blas_thread()
def _fit_event(
    given: EventSettings,
    project: Project,
    site: SiteModel,
    grid: Grid,
    locate: Locator,
    liquefiable: AssessedHoles | None,
    threads: int,
) -> FittedEvent:
    shaking: Shaking | RockShaking
    response = None
    with collect_warnings(reissue=True) as warnings:
        if given.bedrock is not None:
            settings, motion = read_hazard(given, project, grid)
            if site.response_profiles:
                response = fit_response(
                    settings, partial(fit_hazard, settings, motion), site, blend_options(project.blend)
                )
                site = response.site
            shaking = fit_hazard(settings, motion, site)
            rows = []
            is_reversed = False
        else:
            settings, quake, records = read_event(given, project, grid, locate)
            ground = _ground_at(site, quake, threads)
            if records:
                read = len(quake.observed)
                quake = without_faulty(quake, settings, site, ground)
                if len(quake.observed) < read:
                    ground = _ground_at(site, quake, threads)

            def shaking_on(model: SiteModel, ground: SiteValues | None = None) -> Shaking:
                return fit_shaking(quake, model, mapped_measures(model.settings), ground)

            if site.response_profiles:
                response = fit_response(settings, shaking_on, site, blend_options(project.blend))
                site = response.site
                ground = _ground_at(site, quake, threads)
            shaking = shaking_on(site, ground)
            if records:
                event_checks.check_bias(settings.name, shaking, records)
            event_checks.warn_of_ranges(settings, shaking, site, grid)
            is_reversed = event_checks.softest_shakes_least(settings.name, shaking, site, grid)
            rows = observation_rows(settings.name, shaking, grid)
        liquefaction = None
        if liquefiable:
            why_none = why_no_liquefaction(settings, liquefiable, shaking)
        else:
            why_none = ""
        if why_none:
            warn(f"Event {settings.name!r}: liquefaction is left out, since {why_none}.")
        elif liquefiable:
            liquefaction = fit_liquefaction(
                settings, liquefiable, shaking, site, blend_options(project.blend), grid
            )
    return FittedEvent(
        settings,
        shaking,
        rows,
        is_reversed,
        warnings,
        liquefaction,
        site.settings.spectra,
        response=response,
        why_no_liquefaction=why_none,
        rock_pga_gal=event_checks.rock_pga_range_gal(shaking, grid) if site.settings.spectra else None,
    )


def _warn_of_lost_layers(name: str, members: tuple[FittedEvent, ...]) -> None:
    every = dict.fromkeys(stem for member in members for stem in member.stems)
    for member in members:
        if lacking := [stem for stem in every if stem not in member.stems]:
            warn(
                f"Event {name!r}: this maximum has no {listing(lacking)},"
                f" since its member {member.name!r} has none."
                " Other members do, so read those maps from them."
            )


def _maximum(given: EventSettings, members: tuple[FittedEvent, ...]) -> FittedEvent:
    parts = [member.shaking for member in members if not isinstance(member.shaking, Maximum)]
    largest = largest_component(part.component for part in parts)
    component = given.component or largest
    with collect_warnings(reissue=True) as warnings:
        _warn_of_lost_layers(given.name, members)
        if largest_component([component, largest]) != component:
            warn(
                f"Event {given.name!r}: its `component` is {component}, but a member's is {largest}."
                " The same shaking then has lower numbers in the maximum."
                " Remove its `component` to avoid that."
            )
    return FittedEvent(given, Maximum(parts, component), [], False, warnings, None, False, members)


def fit_events(
    project: Project,
    site: SiteModel,
    grid: Grid,
    locate: Locator,
    liquefiable: AssessedHoles | None,
    names: Collection[str] | None = None,
    threads: int = 1,
) -> list[FittedEvent]:
    """Fit all the events, or the named ones, in the project's order."""
    wanted = [given for given in project.event if names is None or given.name in names]
    needed = {name for given in wanted for name in given.maximum_of or (given.name,)}
    single = {
        given.name: _fit_event(given, project, site, grid, locate, liquefiable, threads)
        for given in project.event
        if given.name in needed
    }
    events = []
    for given in wanted:
        if given.maximum_of:
            events.append(_maximum(given, tuple(single[name] for name in given.maximum_of)))
        else:
            events.append(single[given.name])
    return events
