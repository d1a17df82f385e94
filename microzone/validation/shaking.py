"""Hold-out tests of shaking maps, with the earthquake and the station both gone from every input."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from microzone.core.arrays import Bools
from microzone.core.measures import Measure
from microzone.core.stations import Places, Stations
from microzone.errors import InputError
from microzone.interpolation.blend import Blend
from microzone.project import Project
from microzone.shaking.conditioning import fit_shaking, observed_motions
from microzone.shaking.event import Earthquake
from microzone.site import joining
from microzone.site.fitting import Evidence, fit_site
from microzone.site.model import SiteModel, mapped_measures
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, folds_of, schemes, without
from microzone.validation.scores import OURS, UNIFORM, Trial

_STATION_FOLDS, _EVENT_FOLDS = 5, 3
_MOST_FOR_PLAIN_IDW = 20_000  # observations, at each of which it weighs every station


@dataclass(frozen=True)
class HeldEvent:
    source: str  # the events of one source are scored together
    event_id: str
    quake: Earthquake
    site: SiteModel | None = None  # with site response, the event's own


def _sites(events: list[HeldEvent], evidence: Evidence) -> Stations:
    """Every place in the map where one of the events was observed."""
    parts = [event.quake.observed for event in events]
    places = Places.unclassified(
        *(np.concatenate([getattr(part.places, axis) for part in parts]) for axis in ("easting", "northing"))
    )
    sites = Stations(np.concatenate([part.ids for part in parts]), places).merged()
    return sites[evidence.grid.distance_outside_m(sites.places.easting, sites.places.northing) == 0]


def _simplified(site: SiteModel, change: Callable[[Blend], Blend]) -> SiteModel:
    floor = site.floor and replace(site.floor, site=_simplified(site.floor.site, change))
    return replace(site, blends={name: change(blend) for name, blend in site.blends.items()}, floor=floor)


def _without_prior(places: Places) -> Places:
    return replace(places, vs30_prior_mps=None)


def _predict(
    event: HeldEvent, held: Bools, scored: Bools, site: SiteModel, add: Callable[[Measure], Trial]
) -> None:
    observed = event.quake.observed
    quake, places = replace(event.quake, observed=observed[~held]), observed.places[scored]
    simpler = {
        OURS: site,
        "class-mean": _simplified(site, baselines.class_means_only),
    }
    if len(observed) <= _MOST_FOR_PLAIN_IDW:
        simpler["plain-idw"] = _simplified(site, baselines.as_plain_idw)
    measures = mapped_measures(site.settings)
    fitted = {name: fit_shaking(quake, model, measures) for name, model in simpler.items()}
    mapped = {name: fitted[name].predict(places, model.ground(places)) for name, model in simpler.items()}
    uniform = _simplified(site, baselines.regional_mean_only)
    bare, bare_places = (
        replace(quake.observed, places=_without_prior(quake.observed.places)),
        _without_prior(places),
    )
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


def shaking_trials(
    evidence: Evidence,
    events: list[HeldEvent],
    project: Project,
    folds: int | None,
    step: Callable[[int, int], None],
) -> list[Trial]:
    """For each group of stations and each group of events, the site model is fitted again without both."""
    sites = _sites(events, evidence) if events else Stations.none()
    if len(sites) < FEWEST_STATIONS:
        return []
    rows = [joining.rows_in(sites, event.quake.observed.ids, event.quake.observed.places) for event in events]
    ids = sorted({event.event_id for event in events})
    count = 1 if evidence.records is None else min(len(ids), folds or _EVENT_FOLDS)
    station_groups = [
        (scheme, one)
        for scheme, fold in schemes(sites, folds or _STATION_FOLDS).items()
        for one in folds_of(scheme, fold, every=bool(folds))
    ]
    jobs = list(product(station_groups, (tuple(ids[start::count]) for start in range(count))))
    trials: dict[tuple[str, str, Measure], Trial] = {}
    for done, ((scheme, (members, scored)), event_ids) in enumerate(jobs, 1):
        tests = [
            (event, held, np.isin(own, scored))
            for event, own in zip(events, rows, strict=True)
            if event.event_id in event_ids and 0 < (held := np.isin(own, members)).sum() < len(own)
        ]
        try:
            site = fit_site(without(evidence, sites[members], event_ids), project).model if tests else None
        except InputError:  # what is left supports no model, as when the reference station is held out
            site = None
        for event, held, own_scored in (test for test in tests if site and test[2].any()):
            assert site is not None

            def trial(measure: Measure, source: str = event.source, scheme: str = scheme) -> Trial:
                return trials.setdefault((source, scheme, measure), Trial(measure.name, source, scheme))

            _predict(event, held, own_scored, event.site or site, trial)
        step(done, len(jobs))
    return [trials[key] for key in sorted(trials)]


def scenario_trials(evidence: Evidence, site: SiteModel, event: HeldEvent, project: Project) -> list[Trial]:
    """The map that would have been drawn before the earthquake, against all its observations in the map."""
    observed = event.quake.observed
    inside = evidence.grid.distance_outside_m(observed.places.easting, observed.places.northing) == 0
    if not inside.any():
        return []
    if evidence.records is not None and event.event_id in evidence.records.event_ids:
        try:
            site = fit_site(without(evidence, Stations.none(), (event.event_id,)), project).model
        except InputError:  # the other earthquakes support no model
            return []
    site = event.site or site
    component = event.quake.component or event.quake.observed_component or "larger"
    quake, places = (
        replace(event.quake, observed=Stations.none(), component=component),
        observed.places[inside],
    )
    shaking, distances = fit_shaking(quake, site, mapped_measures(site.settings)), quake.distances(places)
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
