"""Hold-out tests of shaking maps, with the earthquake and the station both gone from every input."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Ints
from microzone.core.measures import Measure
from microzone.core.stations import Places, Stations
from microzone.errors import InputError
from microzone.interpolation.blend import FittedBlend
from microzone.shaking.conditioning import fit_shaking, observed_motions
from microzone.shaking.event import Earthquake
from microzone.site import joining
from microzone.site.fitting import SiteData, fit_site
from microzone.site.model import SiteModel, mapped_measures
from microzone.site.options import SiteOptions
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, folds_of, schemes, without
from microzone.validation.scores import OURS, UNIFORM, Trial

_STATION_FOLDS = 5
_EVENT_FOLDS = 3
_MOST_FOR_PLAIN_IDW = 20_000  # observations, at each of which it weighs every station


@dataclass(frozen=True)
class HeldEvent:
    source: str  # the events of one source are scored together
    event_id: str
    quake: Earthquake
    site: SiteModel | None = None  # with site response, the event's own


def _sites(events: list[HeldEvent], site_data: SiteData) -> Stations:
    """Return every place in the map where one of the events was observed."""
    parts = [event.quake.observed for event in events]
    places = Places.unclassified(
        *(np.concatenate([getattr(part.places, axis) for part in parts]) for axis in ("easting", "northing"))
    )
    sites = Stations(np.concatenate([part.ids for part in parts]), places).merged()
    return sites[site_data.grid.distance_outside_m(sites.places.easting, sites.places.northing) == 0]


def _simplified(site: SiteModel, change: Callable[[FittedBlend], FittedBlend]) -> SiteModel:
    floor = site.floor and replace(site.floor, site=_simplified(site.floor.site, change))
    return replace(site, blends={name: change(blend) for name, blend in site.blends.items()}, floor=floor)


def _without_prior(places: Places) -> Places:
    return replace(places, vs30_prior_mps=None)


def _predict(
    event: HeldEvent, held: Bools, scored: Bools, site: SiteModel, add: Callable[[Measure], Trial]
) -> None:
    observed = event.quake.observed
    quake = replace(event.quake, observed=observed[~held])
    places = observed.places[scored]
    simpler = {
        OURS: site,
        "class-mean": _simplified(site, baselines.class_means_only),
    }
    if len(observed) <= _MOST_FOR_PLAIN_IDW:
        simpler["plain-idw"] = _simplified(site, baselines.as_plain_idw)
    measures = mapped_measures(site.settings)
    fitted = {name: fit_shaking(quake, model, measures) for name, model in simpler.items()}
    mapped = {name: fitted[name].predict(places, model.ground(places)) for name, model in simpler.items()}
    uniform = replace(_simplified(site, baselines.regional_mean_only), basin=None)
    bare = replace(quake.observed, places=_without_prior(quake.observed.places))
    bare_places = _without_prior(places)
    mapped[UNIFORM] = fit_shaking(replace(quake, observed=bare), uniform, measures).predict(
        bare_places, uniform.ground(bare_places)
    )
    for measure, truth in observed_motions(event.quake, fitted[OURS].component).items():
        known = ~held & ~np.isnan(truth)
        if measure in fitted[OURS].measures and observed.has(measure.name) and known.any():
            methods = {
                name: (values[measure].mean, values[measure].variance if name == OURS else None)
                for name, values in mapped.items()
            }
            methods["ordinary-kriging"] = baselines.ordinary_kriging(
                observed.places[known], truth[known], places
            )
            methods["no-site-correction"] = (
                baselines.plain_idw(observed.places[known], truth[known], places),
                None,
            )
            add(measure).add(truth[scored], methods)


class _Test(NamedTuple):
    """An event with some of its stations held out."""

    event: HeldEvent
    is_held: Bools
    is_scored: Bools


def _tests(
    events: list[HeldEvent], rows: list[Ints], event_ids: tuple[str, ...], held: Ints, scored: Ints
) -> list[_Test]:
    """`rows` has each event's stations among all sites. An event must keep some, and lose some."""
    tests = []
    for event, own_rows in zip(events, rows, strict=True):
        is_held = np.isin(own_rows, held)
        if event.event_id in event_ids and is_held.any() and not is_held.all():
            tests.append(_Test(event, is_held, np.isin(own_rows, scored)))
    return [test for test in tests if test.is_scored.any()]


def _event_groups(events: list[HeldEvent], site_data: SiteData, folds: int | None) -> list[tuple[str, ...]]:
    ids = sorted({event.event_id for event in events})
    if site_data.records is None:  # the site model does not depend on them
        return [tuple(ids)]
    count = min(len(ids), folds or _EVENT_FOLDS)
    return [tuple(ids[start::count]) for start in range(count)]


def _site_without(
    site_data: SiteData, stations: Stations, event_ids: tuple[str, ...], options: SiteOptions
) -> SiteModel | None:
    try:
        return fit_site(without(site_data, stations, event_ids), options).model
    except InputError:  # what is left supports no model, as when the reference station is held out
        return None


def shaking_trials(
    site_data: SiteData,
    events: list[HeldEvent],
    options: SiteOptions,
    folds: int | None,
    step: Callable[[int, int], None],
) -> list[Trial]:
    """For each group of stations and each group of events, the site model is fitted again without both."""
    if not events:
        return []
    sites = _sites(events, site_data)
    if len(sites) < FEWEST_STATIONS:
        return []
    rows = [joining.rows_in(sites, event.quake.observed.ids, event.quake.observed.places) for event in events]
    station_groups = [
        (scheme, group)
        for scheme, fold in schemes(sites, folds or _STATION_FOLDS).items()
        for group in folds_of(scheme, fold, every=bool(folds))
    ]
    trials: dict[tuple[str, str, Measure], Trial] = {}

    def trial_of(source: str, scheme: str, measure: Measure) -> Trial:
        return trials.setdefault((source, scheme, measure), Trial(measure.name, source, scheme))

    jobs = list(product(station_groups, _event_groups(events, site_data, folds)))
    for done, ((scheme, (held, scored)), event_ids) in enumerate(jobs, 1):
        tests = _tests(events, rows, event_ids, held, scored)
        if tests and (site := _site_without(site_data, sites[held], event_ids, options)):
            for event, is_held, is_scored in tests:
                _predict(
                    event, is_held, is_scored, event.site or site, partial(trial_of, event.source, scheme)
                )
        step(done, len(jobs))
    return [trials[key] for key in sorted(trials)]


def scenario_trials(
    site_data: SiteData, site: SiteModel, event: HeldEvent, options: SiteOptions
) -> list[Trial]:
    """Test the map that would have been drawn before the earthquake against all its observations."""
    observed = event.quake.observed
    inside = site_data.grid.distance_outside_m(observed.places.easting, observed.places.northing) == 0
    if not inside.any():
        return []
    if site_data.records is not None and event.event_id in site_data.records.event_ids:
        try:
            site = fit_site(without(site_data, Stations.none(), (event.event_id,)), options).model
        except InputError:  # the other earthquakes support no model
            return []
    site = event.site or site
    component = event.quake.component or event.quake.observed_component or "larger"
    quake = replace(event.quake, observed=Stations.none(), component=component)
    places = observed.places[inside]
    shaking = fit_shaking(quake, site, mapped_measures(site.settings))
    distances = quake.distances(places)
    ours = shaking.predict(places, site.ground(places))
    by_class = shaking.predict(places, _simplified(site, baselines.class_means_only).ground(places))
    trials = []
    for measure, truth in observed_motions(event.quake, component).items():
        if measure in shaking.measures:
            trials.append(Trial(measure.name, event.source, "scenario"))
            methods = {
                OURS: ours[measure],
                "class-mean": (by_class[measure].mean, None),
                "no-site-correction": (shaking.scenarios[measure].bedrock.ln_median(distances), None),
            }
            trials[-1].add(truth[inside], methods)
    return trials
