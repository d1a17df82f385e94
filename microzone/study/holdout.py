"""Sets up the hold-out tests that a project's inputs allow."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from microzone.core.progress import Progress
from microzone.core.threads import one_blas_thread
from microzone.errors import collect_warnings
from microzone.inputs.rupture import RuptureFile
from microzone.project import EventSettings, Project
from microzone.shaking.event import Shaking
from microzone.site.fitting import Evidence, SiteFit
from microzone.site.model import mapped_measures
from microzone.study.earthquakes import completed, earthquake, observed_stations
from microzone.study.events import FittedEvent
from microzone.validation.liquefaction import pl_trials
from microzone.validation.response import response_trials
from microzone.validation.scores import summary
from microzone.validation.shaking import HeldEvent, scenario_trials, shaking_trials
from microzone.validation.site import site_trials

_FEWEST_RECORDS, _FEWEST_OBSERVATIONS, _MOST_EVENTS = 20, 8, 40
_PL_FOLDS = 5


def _recorded_events(project: Project, evidence: Evidence) -> list[HeldEvent]:
    """The flatfile's earthquakes with enough records in the map, the best recorded first."""
    records, grid = evidence.records, evidence.grid
    if records is None:
        return []
    records = records[~np.isnan(records.magnitude + records.event_lon + records.event_lat + records.depth_km)]
    inside = grid.distance_outside_m(records.places.easting, records.places.northing) == 0
    counts = sorted(Counter(records.event_ids[inside]).items(), key=lambda item: (-item[1], item[0]))
    events = []
    for name in [name for name, count in counts[:_MOST_EVENTS] if count >= _FEWEST_RECORDS]:
        own, nothing = records[records.event_ids == name], np.empty((0, 4, 3))
        quake = earthquake(completed(EventSettings(name=name), RuptureFile(), own), nothing, project, grid)
        events.append(
            HeldEvent(
                "records",
                name,
                replace(quake, observed=observed_stations(own, grid), observed_component=records.component),
            )
        )
    return events


@one_blas_thread()
def score_project(
    project: Project,
    evidence: Evidence,
    fit: SiteFit,
    fitted: list[FittedEvent],
    progress: Progress,
    folds: int | None = None,
) -> dict[str, Any]:
    """The content of validation.json."""
    with collect_warnings():  # each fold would repeat the build's own
        events = _recorded_events(project, evidence) if fit.model.model != "none" else []
        quakes = {event.name: event.shaking.quake for event in fitted if isinstance(event.shaking, Shaking)}
        ids = {event.name: event.event_id or event.name for event in project.event}
        own_sites = {event.name: event.response.site for event in fitted if event.response}
        observed = [
            HeldEvent(f"event {name}", ids[name], quake, own_sites.get(name))
            for name, quake in quakes.items()
            if len(quake.observed) and fit.model.model != "none"
        ]
        events += [event for event in observed if len(event.quake.observed) >= _FEWEST_OBSERVATIONS]
        trials = site_trials(
            evidence, fit, project, folds, lambda *parts: progress("Validating the ground", *parts)
        )
        trials += shaking_trials(
            evidence, events, project, folds, lambda *parts: progress("Validating the shaking", *parts)
        )
        trials += [
            trial for event in observed for trial in scenario_trials(evidence, fit.model, event, project)
        ]
        for name, own in ((event.name, event.liquefaction) for event in fitted):
            if own:
                trials += pl_trials(
                    f"event {name}", own.ground, own.shock, own.pga_gal, project.blend, folds or _PL_FOLDS
                )
        for event in fitted:
            if event.response:
                mapped = mapped_measures(project.amplification)
                bands = {
                    band: one for band, one in enumerate(event.response.analysis.measures) if one in mapped
                }
                source, sample = f"response {event.name}", event.response.sample
                trials += response_trials(source, sample, bands, project.blend, folds or _PL_FOLDS)
    return summary(trials)
