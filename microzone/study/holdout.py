"""Sets up the hold-out tests that a project's inputs allow."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from microzone.core.progress import Progress
from microzone.core.threads import one_blas_thread
from microzone.errors import collect_warnings
from microzone.inputs.earthquakes.rupture import RuptureFile
from microzone.project import EventSettings, Project
from microzone.shaking.event import Shaking
from microzone.site.fitting import SiteData
from microzone.site.model import mapped_measures
from microzone.site.options import SiteOptions
from microzone.study.earthquakes import completed, earthquake, observed_stations
from microzone.study.events import FittedEvent
from microzone.study.ground import Study
from microzone.study.options import site_options
from microzone.validation.liquefaction import pl_trials
from microzone.validation.response import response_trials
from microzone.validation.scores import Trial, summary
from microzone.validation.shaking import HeldEvent, scenario_trials, shaking_trials
from microzone.validation.site import site_trials

_FEWEST_RECORDS = 20
_FEWEST_OBSERVATIONS = 8
_MOST_EVENTS = 40
_PL_FOLDS = 5


def _recorded_events(project: Project, site_data: SiteData) -> list[HeldEvent]:
    """Return the flatfile's earthquakes with enough records in the map, the best recorded first."""
    records = site_data.records
    grid = site_data.grid
    if records is None:
        return []
    records = records[~np.isnan(records.magnitude + records.event_lon + records.event_lat + records.depth_km)]
    inside = grid.distance_outside_m(records.places.easting, records.places.northing) == 0
    counts = sorted(Counter(records.event_ids[inside]).items(), key=lambda item: (-item[1], item[0]))
    events = []
    for name in [name for name, count in counts[:_MOST_EVENTS] if count >= _FEWEST_RECORDS]:
        own = records[records.event_ids == name]
        nothing = np.empty((0, 4, 3))
        quake = earthquake(completed(EventSettings(name=name), RuptureFile(), own), nothing, project, grid)
        events.append(
            HeldEvent(
                "records",
                name,
                replace(quake, observed=observed_stations(own, grid), observed_component=records.component),
            )
        )
    return events


def _observed_events(project: Project, events: list[FittedEvent]) -> list[HeldEvent]:
    """Return the project's own events that have observations."""
    ids = {given.name: given.event_id or given.name for given in project.event}
    return [
        HeldEvent(
            f"event {event.name}",
            ids[event.name],
            event.shaking.quake,
            event.response.site if event.response else None,
        )
        for event in events
        if isinstance(event.shaking, Shaking) and len(event.shaking.quake.observed)
    ]


def _trials_of_shaking(
    study: Study, events: list[FittedEvent], options: SiteOptions, folds: int | None, progress: Progress
) -> list[Trial]:
    site = study.fit.model
    if site.model == "none":
        return []
    observed = _observed_events(study.project, events)
    held = _recorded_events(study.project, study.site_data)
    held += [event for event in observed if len(event.quake.observed) >= _FEWEST_OBSERVATIONS]
    trials = shaking_trials(
        study.site_data, held, options, folds, partial(progress, "Validating the shaking")
    )
    for event in observed:
        if event.quake.has_source:
            trials += scenario_trials(study.site_data, site, event, options)
    return trials


def _trials_at_holes(events: list[FittedEvent], options: SiteOptions, folds: int) -> list[Trial]:
    trials = []
    for event in events:
        if fitted := event.liquefaction:
            trials += pl_trials(
                f"event {event.name}", fitted.ground, fitted.shock, fitted.pga_gal, options.blend, folds
            )
    mapped = mapped_measures(options.amplification)
    for event in events:
        if response := event.response:
            bands = {
                band: measure for band, measure in enumerate(response.analysis.measures) if measure in mapped
            }
            trials += response_trials(f"response {event.name}", response.sample, bands, options.blend, folds)
    return trials


@one_blas_thread()
def score_study(
    study: Study, events: list[FittedEvent], progress: Progress, folds: int | None = None
) -> dict[str, Any]:
    """Return the content of validation.json."""
    options = site_options(study.project)
    with collect_warnings():  # each fold would repeat the build's own
        trials = site_trials(
            study.site_data, study.fit, options, folds, partial(progress, "Validating the ground")
        )
        trials += _trials_of_shaking(study, events, options, folds, progress)
        trials += _trials_at_holes(events, options, folds or _PL_FOLDS)
    return summary(trials)
