"""Hold-out tests of T1, Gp and Vs30. Class means and tuning are redone inside every fold."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from microzone.core.arrays import Bools, Ints
from microzone.core.stations import Stations
from microzone.interpolation import neighbours
from microzone.site.fitting import LEAST_T1, SiteData, SiteFit, fit_quantity
from microzone.site.options import SiteOptions
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, cluster_schemes, folds_of, schemes
from microzone.validation.scores import OURS, Trial

_MOST_SINGLY = 200
_FOLDS_BEYOND = 10


def _held_with(stations: Stations, rows: Ints, name: str) -> Bools:
    """A short hole is not scored for T1, but its bound goes out with the hole nearest to it."""
    is_held = np.isin(np.arange(len(stations)), rows)
    if name == "t1" and stations.has(LEAST_T1):
        has = np.flatnonzero(~np.isnan(stations.ln_values["t1"]))
        nearest = has[neighbours.nearest(stations.places, stations.places[has]).row]
        is_held |= is_held[nearest] & ~np.isnan(stations.ln_values[LEAST_T1])
    return is_held


def site_trials(
    site_data: SiteData,
    fit: SiteFit,
    options: SiteOptions,
    folds: int | None,
    step: Callable[[int, int], None],
) -> list[Trial]:
    """Stations in the map are held out; those near it only ever train."""
    stations = fit.stations
    jobs = []
    trials = []
    with_means = replace(options, blend=replace(options.blend, class_value="mean"))
    inside = site_data.grid.distance_outside_m(stations.places.easting, stations.places.northing) == 0
    for name in ("t1", "gp", "vs30"):
        rows = np.flatnonzero(inside & ~np.isnan(stations.ln_values.get(name, np.nan)))
        if len(rows) >= FEWEST_STATIONS:
            count = folds or (len(rows) if len(rows) <= _MOST_SINGLY else _FOLDS_BEYOND)
            if site_data.has_boreholes:
                groups = cluster_schemes(stations[rows], folds or _FOLDS_BEYOND)
            else:
                groups = schemes(stations[rows], count)
            for scheme, fold in groups.items():
                trials.append(Trial(name, "stations", scheme))
                jobs += [
                    (trials[-1], rows[one.held], rows[one.scored])
                    for one in folds_of(scheme, fold, every=bool(folds))
                ]
    for done, (trial, rows, scored) in enumerate(jobs, 1):
        name = trial.target
        held = stations[scored]
        known = stations[~_held_with(stations, rows, name)]
        blend, of_means = (fit_quantity(name, known, site_data, one) for one in (options, with_means))
        assert blend is not None and of_means is not None
        prior = held.places.vs30_prior_mps if name == "vs30" else None
        ours, blended, by_class = (
            model.predict(held.places, None if prior is None else np.log(prior))
            for model in (blend, of_means, baselines.class_means_only(of_means))
        )
        known = known[~np.isnan(known.ln_values[name])]
        methods = {
            OURS: (ours.ln_value[0], ours.variance[0]),
            "class-mean": (by_class.ln_value[0], of_means.class_variance[0, held.places.class_index]),
            "plain-idw": (baselines.plain_idw(known.places, known.ln_values[name], held.places), None),
            "ordinary-kriging": baselines.ordinary_kriging(known.places, known.ln_values[name], held.places),
            "class-mean-blend": (blended.ln_value[0], blended.variance[0]),
        }
        trial.add(held.ln_values[name], methods)
        step(done, len(jobs))
    return trials
