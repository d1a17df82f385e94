"""Fits a blend: declustering, class means, the four constants, and then its sigma."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation import neighbours
from microzone.interpolation.blend import CLASS_VALUES, Blend, LeftOutErrors
from microzone.interpolation.classes import AllGround, class_means, class_variances
from microzone.interpolation.inverse_distance import Weighting
from microzone.interpolation.surroundings import Surroundings
from microzone.interpolation.trend import FEWEST_STATIONS, ClassValues, fit_trend
from microzone.interpolation.tuning import MOST_TARGETS, SITE_SEARCH, LeftOutTest, Search, Tuned, tune
from microzone.interpolation.variogram import ErrorVariogram, fit_variogram
from microzone.project import BlendSettings

_LONGEST_SPACING_M = 1000.0


@dataclass(frozen=True)
class _Sample:
    """The stations' values, as (bands, stations) with NaN where one is missing."""

    stations: Places
    ln_values: Floats
    measured: Bools
    decluster_weights: Floats
    ln_prior: Floats | None


class _ClassValues(NamedTuple):
    """For one band."""

    mean: Floats
    variance: Floats
    left_out_mean: Floats


class _Targets(NamedTuple):
    """The stations that are left out in turn, and their weights as (bands, targets)."""

    rows: Ints
    weights: Floats


def _class_values(
    sample: _Sample,
    band: int,
    ln_table: Floats,
    *,
    linear: bool,
    fallback_sigma: float,
    added: Floats | None = None,
) -> _ClassValues:
    has = ~np.isnan(sample.ln_values[band])
    classes, ln_values = sample.stations.class_index[has], sample.ln_values[band, has]
    averaged = np.exp if linear else np.asarray
    fitted = class_means(classes, averaged(ln_values), sample.decluster_weights[has], averaged(ln_table))
    left_out_mean = fitted.mean[sample.stations.class_index]
    left_out_mean[has] = fitted.left_out
    expected = np.log(fitted.left_out) if linear else fitted.left_out
    if sample.ln_prior is not None:
        expected = np.where(np.isnan(sample.ln_prior[has]), expected, sample.ln_prior[has])
        fitted = replace(fitted, from_table=np.arange(len(fitted.mean)) < len(ln_table))
    expected = expected if added is None else expected + added[band, has]
    tests = (sample.decluster_weights * sample.measured[band])[has]
    variance = class_variances(fitted, classes, ln_values - expected, tests, fallback_sigma)
    return _ClassValues(fitted.mean, variance, left_out_mean)


def _own_smoothing_m2(stations: Places, sigma: Floats | None, class_variance: Floats) -> Floats:
    """A station as uncertain as its class is scattered counts as if it stood one spacing away."""
    if sigma is None or not len(stations) or np.isnan(sigma).all():
        return np.zeros(len(stations))
    spacing_m = float(np.median(neighbours.nearest(stations, stations, other=True).distance_m))
    variance = float(class_variance.min(axis=1).mean())
    return min(spacing_m, _LONGEST_SPACING_M) ** 2 * np.nan_to_num(sigma) ** 2 / variance


def _targets(sample: _Sample) -> _Targets:
    """Many stations are thinned evenly by weight."""
    weights = sample.decluster_weights * sample.measured.any(axis=0)
    if np.count_nonzero(weights) <= MOST_TARGETS:
        rows, weights = np.flatnonzero(weights), weights[weights > 0]
    else:
        total = np.cumsum(weights)
        steps = (np.arange(MOST_TARGETS) + 0.5) / MOST_TARGETS * total[-1]
        rows, times = np.unique(np.searchsorted(total, steps), return_counts=True)
        weights = times * min(1.0, total[-1] / MOST_TARGETS)
    return _Targets(rows, sample.measured[:, rows] * weights)


def _left_out_test(blend: Blend, sample: _Sample, targets: _Targets) -> LeftOutTest:
    rows, places = targets.rows, sample.stations[targets.rows]

    def sums(weighting: Weighting, smoothing_m: float) -> tuple[Floats, Floats]:
        values, weight = blend.station_sums(places, weighting, smoothing_m, rows)
        return values, blend.by_band(weight)

    ln_prior = None if sample.ln_prior is None else sample.ln_prior[rows]
    finished = blend.finisher(places, ln_prior, rows)

    def ln_errors(centred: Floats) -> Floats:
        return np.nan_to_num(finished(centred) - sample.ln_values[:, rows], copy=False)

    class_value = blend.class_value(places, ln_prior, rows)
    return LeftOutTest(sums, class_value, ln_errors, targets.weights)


def _error_variogram(blend: Blend, sample: _Sample, targets: _Targets) -> ErrorVariogram:
    rows, places = targets.rows, sample.stations[targets.rows]
    if len(rows) < 3:
        return ErrorVariogram()
    predicted, weight = blend.interpolate(
        places, None if sample.ln_prior is None else sample.ln_prior[rows], rows
    )
    return fit_variogram(
        np.nan_to_num(predicted - sample.ln_values[:, rows]).ravel(),
        blend.class_variance[:, places.class_index].ravel(),
        blend.by_band(blend.distance_m(weight)).ravel().astype(float),
        targets.weights.ravel() / len(predicted),
        tuned=blend.searched,
    )


def _widened_without_data(
    blend: Blend, ln_table: Floats, all_ground: AllGround | None, fallback_sigma: float
) -> Blend:
    """Surveyed mud says nothing of the rock beside it, so a class without data could be any ground."""
    ln_regional = float(np.log(blend.class_mean[0, -1]) if blend.linear else blend.class_mean[0, -1])
    least = all_ground.mean_square_from(ln_regional) if all_ground else fallback_sigma**2
    # A table of one class gives the regional mean, and is data all the same.
    unlisted = np.append(np.isnan(ln_table).all(axis=0), True)
    floor = np.where(blend.without_data & unlisted, least / blend.variogram.sill, 0)
    return replace(blend, class_variance=np.maximum(blend.class_variance, floor))


def _with_trend(
    blend: Blend,
    sample: _Sample,
    ln_table: Floats,
    surroundings: Surroundings,
    fallback_sigma: float,
    *,
    terrain: bool,
) -> Blend:
    given = np.pad(~np.isnan(ln_table) | (sample.ln_prior is not None), ((0, 0), (0, 1)))
    at_stations = blend.left_out_class_mean
    if sample.ln_prior is not None:
        at_stations = np.where(np.isnan(sample.ln_prior), at_stations, sample.ln_prior)
    classes = ClassValues(blend.class_mean, given, at_stations)
    trend, added = fit_trend(
        surroundings, sample.stations, sample.ln_values, classes, terrain=terrain, sigma=fallback_sigma
    )
    # The trend holds each class's level too, so it is the trend that leaves a station out.
    varies = (trend.gates * ~given)[:, sample.stations.class_index] > 0
    means = np.where(varies, blend.class_mean[:, sample.stations.class_index], blend.left_out_class_mean)
    change = added + means - blend.left_out_class_mean
    variances = [
        _class_values(sample, band, table, linear=False, fallback_sigma=fallback_sigma, added=change).variance
        for band, table in enumerate(ln_table)
    ]
    return replace(
        blend,
        trend=trend,
        left_out_trend=added,
        left_out_class_mean=means,
        class_variance=np.array(variances),
    )


def _best(options: dict[str, Blend], sample: _Sample, targets: _Targets) -> Blend:
    """By the leave-one-out errors of the blend and of the class value alone."""
    rows, places = targets.rows, sample.stations[targets.rows]
    ln_prior = None if sample.ln_prior is None else sample.ln_prior[rows]

    def rmse(predicted: Floats) -> float:
        return float(
            np.sqrt(
                np.average(np.nan_to_num(predicted - sample.ln_values[:, rows]) ** 2, weights=targets.weights)
            )
        )

    trials = {
        name: LeftOutErrors(
            rmse(one.interpolate(places, ln_prior, rows).ln_value),
            rmse(one.finisher(places, ln_prior, rows)(one.class_value(places, ln_prior, rows))),
        )
        for name, one in options.items()
    }
    best = min(trials, key=lambda name: np.hypot(*trials[name]))
    return replace(options[best], trials=trials)


def fit_blend(
    stations: Places,
    ln_values: Floats,
    ln_table: Floats,
    settings: BlendSettings,
    *,
    fallback_sigma: float,
    sigma: Floats | None = None,
    trust: Floats | None = None,
    ln_prior: Floats | None = None,
    inferred: Bools | None = None,
    search: Search = SITE_SEARCH,
    all_ground: AllGround | None = None,
    tuned: Tuned | None = None,
    surroundings: Surroundings | None = None,
) -> Blend:
    """Fit to `ln_values` (bands, stations) and `ln_table` (bands, classes); both may hold NaN.

    `sigma` is each station's own uncertainty, `trust` a factor on its weight, and `ln_prior` a prior map's
    value there. Values marked `inferred` shape the map, but are no test of it.
    `tuned` keeps earlier constants.
    """
    fixed = {name: value for name in search.candidates if (value := getattr(settings, name)) != "auto"}
    cluster_m = neighbours.CLUSTER_M if settings.decluster_m == "auto" else settings.decluster_m
    measured = ~np.isnan(ln_values) if inferred is None else ~np.isnan(ln_values) & ~inferred
    trust = np.ones(len(stations)) if trust is None else trust
    sample = _Sample(
        stations, ln_values, measured, neighbours.decluster_weights(stations, cluster_m) * trust, ln_prior
    )
    linear = settings.averaging == "linear"
    by_band = [
        _class_values(sample, band, table, linear=linear, fallback_sigma=fallback_sigma)
        for band, table in enumerate(ln_table)
    ]
    class_mean, class_variance, left_out_mean = map(np.array, zip(*by_band, strict=True))
    # A user who gives both of the paper's constants gets exactly the paper's weights.
    as_paper = settings.decluster_m == "auto" and {"zeta", "rg_m"} <= fixed.keys()
    blend = Blend(
        stations=stations,
        ln_values=ln_values,
        decluster_weights=trust if as_paper else sample.decluster_weights,
        own_smoothing_m2=_own_smoothing_m2(stations, sigma, class_variance),
        class_mean=class_mean,
        class_variance=class_variance,
        left_out_class_mean=left_out_mean,
        linear=linear,
        weights=search.fallback,
        variogram=ErrorVariogram(),
    )
    targets = _targets(sample)
    tuned = tuned or tune(search, fixed, stations, _left_out_test(blend, sample, targets))
    blend = replace(blend, weights=tuned.weights, searched=tuned.searched)
    # The paper's constants go with the paper's class value.
    if (
        surroundings
        and not (linear or {"zeta", "rg_m"} <= fixed.keys())
        and len(targets.rows) >= FEWEST_STATIONS
    ):
        options = {CLASS_VALUES[0]: blend}
        for name in CLASS_VALUES[1 : 2 + surroundings.has_terrain]:
            varied = _with_trend(
                blend, sample, ln_table, surroundings, fallback_sigma, terrain=name == CLASS_VALUES[2]
            )
            retuned = tune(search, fixed, stations, _left_out_test(varied, sample, targets))
            options[name] = replace(varied, weights=retuned.weights, searched=retuned.searched)
        blend = _best(options, sample, targets)
    blend = replace(blend, variogram=_error_variogram(blend, sample, targets))
    return _widened_without_data(blend, ln_table, all_ground, fallback_sigma)
