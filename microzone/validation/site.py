"""Hold-out tests of T1, Gp and Vs30. Class means and tuning are redone inside every fold."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import KG_POWERS, Stations, measured_ln_kg
from microzone.interpolation import neighbours
from microzone.site.fitting import LEAST_T1, SiteData, SiteFit, fit_quantity
from microzone.site.kg import error_correlation, ln_kg
from microzone.site.options import SiteOptions
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, cluster_schemes, folds_of, schemes
from microzone.validation.scores import OURS, Trial

_MOST_SINGLY = 200
_FOLDS_BEYOND = 10
_Methods = dict[str, tuple[Floats, Floats | None]]  # each one's ln values, and their variance


def _held_with(stations: Stations, rows: Ints, name: str) -> Bools:
    """A short hole is not scored for T1, but its bound goes out with the hole nearest to it."""
    is_held = np.isin(np.arange(len(stations)), rows)
    if name == "t1" and stations.has(LEAST_T1):
        has = np.flatnonzero(~np.isnan(stations.ln_values["t1"]))
        nearest = has[neighbours.nearest(stations.places, stations.places[has]).row]
        is_held |= is_held[nearest] & ~np.isnan(stations.ln_values[LEAST_T1])
    return is_held


def _by_each_method(
    name: str, known: Stations, held: Stations, site_data: SiteData, options: SiteOptions
) -> _Methods:
    with_means = replace(options, blend=replace(options.blend, class_value="mean"))
    blend, of_means = (fit_quantity(name, known, site_data, one) for one in (options, with_means))
    assert blend is not None and of_means is not None
    prior = held.places.vs30_prior_mps if name == "vs30" else None
    ours, blended, by_class = (
        model.predict(held.places, None if prior is None else np.log(prior))
        for model in (blend, of_means, baselines.class_means_only(of_means))
    )
    known = known[~np.isnan(known.ln_values[name])]
    return {
        OURS: (ours.ln_value[0], ours.variance[0]),
        "class-mean": (by_class.ln_value[0], of_means.class_variance[0, held.places.class_index]),
        "plain-idw": (baselines.plain_idw(known.places, known.ln_values[name], held.places), None),
        "ordinary-kriging": baselines.ordinary_kriging(known.places, known.ln_values[name], held.places),
        "class-mean-blend": (blended.ln_value[0], blended.variance[0]),
    }


def site_trials(
    site_data: SiteData,
    fit: SiteFit,
    options: SiteOptions,
    folds: int | None,
    step: Callable[[int, int], None],
) -> list[Trial]:
    """Stations in the map are held out; those near it only ever train."""
    stations = fit.stations
    correlation = 0.0
    if all(map(stations.has, KG_POWERS)):
        ln_index = measured_ln_kg(stations.ln_values)
        stations = replace(stations, ln_values=stations.ln_values | {"kg": ln_index})
        correlation = error_correlation(fit.model.blends)
    jobs = []
    trials = []
    inside = site_data.grid.distance_outside_m(stations.places.easting, stations.places.northing) == 0
    for name in ("t1", "gp", "vs30", "hv_peak", "kg"):
        rows = np.flatnonzero(inside & ~np.isnan(stations.ln_values.get(name, np.nan)))
        if len(rows) >= FEWEST_STATIONS:
            count = folds or (len(rows) if len(rows) <= _MOST_SINGLY else _FOLDS_BEYOND)
            if site_data.has_boreholes:
                groups = cluster_schemes(stations[rows], folds or _FOLDS_BEYOND)
            else:
                groups = schemes(stations[rows], count)
            for scheme, group in groups.items():
                trials.append(Trial(name, "stations", scheme))
                jobs += [
                    (trials[-1], rows[one.held], rows[one.scored])
                    for one in folds_of(scheme, group, every=bool(folds))
                ]

    @cache  # Kg usually has the folds of its two parts
    def predicted(name: str, rows: tuple[int, ...], scored: tuple[int, ...]) -> _Methods:
        known = stations[~_held_with(stations, np.array(rows), name)]
        return _by_each_method(name, known, stations[list(scored)], site_data, options)

    for done, (trial, rows, scored) in enumerate(jobs, 1):
        fold = tuple(rows.tolist()), tuple(scored.tolist())
        if trial.target == "kg":
            peak, period = (predicted(name, *fold) for name in KG_POWERS)
            methods = {method: ln_kg(peak[method], period[method], correlation) for method in peak}
        else:
            methods = predicted(trial.target, *fold)
        trial.add(stations.ln_values[trial.target][scored], methods)
        step(done, len(jobs))
    return trials
