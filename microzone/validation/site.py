"""Hold-out tests of T1, Gp and Vs30. Class means and tuning are redone inside every fold."""

from collections.abc import Callable

import numpy as np

from microzone.project import Project
from microzone.site.fitting import Evidence, SiteFit, fit_quantity
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, cluster_schemes, folds_of, schemes
from microzone.validation.scores import OURS, Trial

_MOST_SINGLY, _FOLDS_BEYOND = 200, 10


def site_trials(
    evidence: Evidence, fit: SiteFit, project: Project, folds: int | None, step: Callable[[int, int], None]
) -> list[Trial]:
    """Stations in the map are held out; those near it only ever train."""
    stations, jobs, trials = fit.stations, [], []
    inside = evidence.grid.distance_outside_m(stations.places.easting, stations.places.northing) == 0
    for name in ("t1", "gp", "vs30"):
        rows = np.flatnonzero(inside & ~np.isnan(stations.ln_values.get(name, np.nan)))
        if len(rows) >= FEWEST_STATIONS:
            count = folds or (len(rows) if len(rows) <= _MOST_SINGLY else _FOLDS_BEYOND)
            groups = (
                cluster_schemes(stations[rows], folds or _FOLDS_BEYOND)
                if evidence.has_boreholes
                else schemes(stations[rows], count)
            )
            for scheme, fold in groups.items():
                trials.append(Trial(name, "stations", scheme))
                jobs += [
                    (trials[-1], rows[one.held], rows[one.scored])
                    for one in folds_of(scheme, fold, every=bool(folds))
                ]
    for done, (trial, rows, scored) in enumerate(jobs, 1):
        name, held = trial.target, stations[scored]
        blend = fit_quantity(name, stations[~np.isin(np.arange(len(stations)), rows)], evidence, project)
        assert blend is not None
        prior = held.places.vs30_prior_mps if name == "vs30" else None
        ours, by_class = (
            model.predict(held.places, None if prior is None else np.log(prior))
            for model in (blend, baselines.class_means_only(blend))
        )
        methods = {
            OURS: (ours.ln_value[0], ours.variance[0]),
            "class-mean": (
                by_class.ln_value[0],
                None if blend.trend else blend.class_variance[0, held.places.class_index],
            ),
            "plain-idw": (baselines.plain_idw(blend.stations, blend.ln_values[0], held.places), None),
            "ordinary-kriging": baselines.ordinary_kriging(blend.stations, blend.ln_values[0], held.places),
        }
        trial.add(held.ln_values[name], methods)
        step(done, len(jobs))
    return trials
