"""Fits a blend: its class means, and then a kriged class value, or tuned constants and their sigma."""

from dataclasses import replace

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.interpolation import neighbours
from microzone.interpolation.blend import FittedBlend, LeftOutErrors, Weights
from microzone.interpolation.classes import class_means, class_variances
from microzone.interpolation.kriged_blend import KrigedBlend
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample
from microzone.interpolation.tuning import FEWEST_STATIONS, SITE_SEARCH, Search, Targets, tune
from microzone.interpolation.variogram import ErrorVariogram, fit_variogram

# What the process leaves at a station is that station's own, so it fades within about 100 m.
_KRIGED_WEIGHTS = Weights(100, 10, 2000, 0, "the defaults for a kriged class value")
_WITHIN_SQUARES = Search(
    _KRIGED_WEIGHTS,
    {"zeta": (1, 10, 100), "rg_m": (10, 30, 100, 300), "radius_m": (2000,), "smoothing_m": (0, 100)},
)
_LONGEST_SPACING_M = 1000.0


def _class_values(
    sample: Sample, weights: Floats, band: int, *, linear: bool
) -> tuple[Floats, Floats, Floats]:
    """Return one band's mean and variance by class, and each station's class mean without that station."""
    ln_table = sample.table[band]
    has = ~np.isnan(sample.values[band])
    classes = sample.stations.class_index[has]
    ln_values = sample.values[band, has]
    averaged = np.exp if linear else np.asarray
    fitted = class_means(classes, averaged(ln_values), weights[has], averaged(ln_table))
    left_out_mean = fitted.mean[sample.stations.class_index]
    left_out_mean[has] = fitted.left_out
    expected = np.log(fitted.left_out) if linear else fitted.left_out
    if sample.prior is not None:
        expected = np.where(np.isnan(sample.prior[has]), expected, sample.prior[has])
        fitted = replace(fitted, from_table=np.arange(len(fitted.mean)) < len(ln_table))
    tests = (weights * sample.measured[band])[has]
    variance = class_variances(fitted, classes, ln_values - expected, tests, sample.usual_sigma)
    return fitted.mean, variance, left_out_mean


def _own_smoothing_m2(stations: Places, sigma: Floats | None, class_variance: Floats) -> Floats:
    """A station as uncertain as its class is scattered counts as if it stood one spacing away."""
    if sigma is None or not len(stations) or np.isnan(sigma).all():
        return np.zeros(len(stations))
    spacing_m = float(np.median(neighbours.nearest(stations, stations, other=True).distance_m))
    variance = float(class_variance.min(axis=1).mean())
    return min(spacing_m, _LONGEST_SPACING_M) ** 2 * np.nan_to_num(sigma) ** 2 / variance


def _error_variogram(blend: FittedBlend, targets: Targets) -> ErrorVariogram:
    if len(targets.rows) < 3:
        return ErrorVariogram()
    predicted, weight = blend.interpolate(targets.places, targets.ln_prior, targets.rows)
    return fit_variogram(
        targets.errors(predicted).ravel(),
        blend.class_variance[:, targets.places.class_index].ravel(),
        blend.by_band(blend.distance_m(weight)).ravel().astype(float),
        targets.weights.ravel() / len(predicted),
        tuned=blend.searched,
    )


def _widened_without_data(blend: FittedBlend, sample: Sample) -> FittedBlend:
    """Surveyed mud says nothing of the rock beside it, so a class without data could be any ground."""
    ln_regional = float(np.log(blend.class_mean[0, -1]) if blend.linear else blend.class_mean[0, -1])
    if sample.global_spread:
        least = sample.global_spread.mean_square_from(ln_regional)
    else:
        least = sample.usual_sigma**2
    # A table of one class gives the regional mean, and is data all the same.
    unlisted = np.append(np.isnan(sample.table).all(axis=0), True)
    floor = np.where(blend.without_data & unlisted, least / blend.variogram.sill, 0)
    return replace(blend, class_variance=np.maximum(blend.class_variance, floor))


def _left_out_scores(blend: KrigedBlend, targets: Targets) -> dict[str, LeftOutErrors]:
    """Return the scores of the kriged class value and of the class means, under the same constants."""
    at = targets.places, targets.ln_prior, targets.rows
    plain = blend.plain()
    tried = (plain, plain.as_ln(plain.class_value(*at))), (blend, blend.left_out[:, targets.rows])
    return {
        one.class_value_name: LeftOutErrors(targets.rmse(one.predict(*at).ln_value), targets.rmse(alone))
        for one, alone in tried
    }


def _is_kriged(settings: BlendOptions, sample: Sample) -> bool:
    """The paper's constants go with the paper's class value, unless the other is asked for."""
    is_wanted = settings.class_value == "kriged" or (
        settings.class_value == "auto" and "auto" in (settings.zeta, settings.rg_m)
    )
    return is_wanted and settings.averaging == "log" and sample.measured.any(axis=0).sum() >= FEWEST_STATIONS


def fit_blend(
    sample: Sample, settings: BlendOptions, search: Search = SITE_SEARCH, like: FittedBlend | None = None
) -> FittedBlend:
    """With `like`, the constants stay those that were tuned for it."""
    if not settings.weighs_uncertainty:
        sample = replace(sample, sigma=None, trust=None)
    stations = sample.stations
    linear = settings.averaging == "linear"
    fixed = {name: value for name in search.candidates if (value := getattr(settings, name)) != "auto"}
    if settings.decluster_m == "auto":
        cluster_m = neighbours.CLUSTER_M
    else:
        cluster_m = settings.decluster_m
    trust = np.ones(len(stations)) if sample.trust is None else sample.trust
    weights = neighbours.decluster_weights(stations, cluster_m) * trust
    by_band = [_class_values(sample, weights, band, linear=linear) for band in range(len(sample.table))]
    class_mean, class_variance, left_out_mean = map(np.array, zip(*by_band, strict=True))
    # A user who gives both of the paper's constants gets exactly the paper's weights.
    as_paper = settings.decluster_m == "auto" and {"zeta", "rg_m"} <= fixed.keys()
    blend = FittedBlend(
        stations=stations,
        ln_values=sample.values,
        decluster_weights=trust if as_paper else weights,
        own_smoothing_m2=_own_smoothing_m2(stations, sample.sigma, class_variance),
        class_mean=class_mean,
        class_variance=class_variance,
        left_out_class_mean=left_out_mean,
        linear=linear,
        weights=search.fallback,
        variogram=ErrorVariogram(),
    )
    targets = Targets.of(sample, weights)
    if _is_kriged(settings, sample):
        blend = replace(_widened_without_data(blend, sample), weights=replace(_KRIGED_WEIGHTS, **fixed))
        kriged = KrigedBlend.fit(blend, sample, weights * sample.measured)
        if like:
            kriged = replace(kriged, weights=like.weights)
        elif kriged.posterior.is_averaged:  # the blend then carries the detail that the squares lose
            rest = Sample(stations, kriged.residuals, np.zeros(sample.table.shape), sample.usual_sigma)
            of_rest = fit_blend(rest, replace(settings, class_value="mean"), _WITHIN_SQUARES)
            kriged = replace(kriged, weights=of_rest.weights)
        return replace(kriged, trials=_left_out_scores(kriged, targets))
    if like:
        blend = replace(blend, weights=like.weights, searched=like.searched)
    else:
        blend = tune(blend, targets, search, fixed)
    return _widened_without_data(replace(blend, variogram=_error_variogram(blend, targets)), sample)
