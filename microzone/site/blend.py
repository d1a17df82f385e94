"""The blend of class means with station values, fitted once and predicting anywhere.

    y = (Σ w_i y_i + y_c / rg²) / (Σ w_i + 1 / rg²)

One blend may carry several bands, such as periods, which then share their weights.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places
from microzone.project import BlendSettings
from microzone.site import neighbours
from microzone.site.classes import AllGround, class_means, class_variances
from microzone.site.kernel import Weighting, weighted_sums
from microzone.site.spread import Spread, fit_spread
from microzone.site.tuning import MOST_TARGETS, SITE_SEARCH, Search, Tuned, Weights, tune

_LONGEST_DOUBT_M = 1000.0
_OUTLIER_SIGMAS, _OUTLIER_ROUNDS, _FEWEST_TO_JUDGE = 3.5, 8, 6


@dataclass(frozen=True)
class Estimate:
    """Arrays of (bands, places)."""

    ln_value: Floats
    variance: Floats
    station_share: Floats

    @cached_property
    def value(self) -> Floats:
        """The first band's values."""
        return np.exp(self.ln_value[0])

    @cached_property
    def with_sigmas(self) -> Floats:
        """The first band's values, then those one sigma above and one below."""
        ln_value, sigma = self.ln_value[0], np.sqrt(self.variance[0])
        return np.exp([ln_value, ln_value + sigma, ln_value - sigma])


@dataclass(frozen=True)
class Blend:
    stations: Places
    ln_values: Floats  # (bands, stations), NaN where a station lacks a band
    votes: Floats  # each station's weight after declustering
    doubt_m2: Floats  # each station's own smoothing, from its uncertainty
    class_mean: Floats  # (bands, classes + 1), in ln or, when linear, as values
    class_variance: Floats
    left_out_prior: Floats  # (bands, stations): the class mean without that station
    linear: bool
    weights: Weights
    spread: Spread
    searched: int = 0  # how many of the weights were tuned

    @cached_property
    def _centre(self) -> Floats:
        """Taken off before summing, so that single precision is spent on the differences."""
        return np.nan_to_num(self.class_mean[:, -1:])

    @cached_property
    def _columns(self) -> tuple[Floats, Ints]:
        """A column for each band and for each distinct set of stations, and each band's set."""
        values = (np.exp(self.ln_values) if self.linear else self.ln_values) - self._centre
        patterns: dict[bytes, int] = {}
        sets = np.array([patterns.setdefault(np.isnan(band).tobytes(), len(patterns)) for band in values])
        present = [~np.frombuffer(pattern, dtype=bool) for pattern in patterns]
        return (np.vstack([np.nan_to_num(values), *present]) * self.votes).T.astype(np.float32), sets

    @cached_property
    def _without_data(self) -> Bools:
        """The classes that have no station and no table row, and so take the regional mean."""
        bare = (self.class_mean == self.class_mean[:, -1:]).all(axis=0)
        bare[self.stations.class_index] = bare[-1] = False
        return bare

    def _sums(
        self, places: Places, weighting: Weighting, smoothing_m: float, leave_out: Ints | None
    ) -> list[Floats]:
        columns = self._columns[0]
        sums = weighted_sums(
            places, self.stations, smoothing_m**2 + self.doubt_m2, columns, weighting, leave_out
        )
        return np.split(sums, [len(self.ln_values)])

    def _prior(self, places: Places, ln_prior: Floats | None, leave_out: Ints | None) -> Floats:
        prior = (self.class_mean - self._centre).astype(np.float32)[:, places.class_index]
        if leave_out is not None and (own := leave_out >= 0).any():
            prior[:, own] = self.left_out_prior[:, leave_out[own]] - self._centre
        if ln_prior is not None:
            given = (np.exp(ln_prior) if self.linear else ln_prior) - self._centre
            np.copyto(prior, given, where=~np.isnan(given), casting="same_kind")
        return prior

    def _to_ln(self, centred: Floats) -> Floats:
        centred += self._centre.astype(centred.dtype)
        return np.log(np.maximum(centred, 1e-30)) if self.linear else centred

    def interpolate(
        self, places: Places, ln_prior: Floats | None = None, leave_out: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """The ln values (bands, places), and Σ w for each distinct set of stations."""
        chosen, sets = self.weights, self._columns[1]
        values, weight = self._sums(
            places, Weighting(chosen.zeta, 1, chosen.radius_m), chosen.smoothing_m, leave_out
        )
        inverse = 1 / (weight + self._prior_weight)
        if ln_prior is not None or leave_out is not None or (self.class_mean != self._centre).any():
            prior = self._prior(places, ln_prior, leave_out)
            prior *= self._prior_weight
            values += prior
        values *= inverse if len(inverse) == 1 else inverse[sets]
        return self._to_ln(values), weight

    @property
    def _prior_weight(self) -> np.float32:
        return np.float32(max(self.weights.rg_m**-2, 1e-30))

    def by_band(self, by_set: Floats) -> Floats:
        """An array with a row for each distinct set of stations, as one with a row for each band."""
        sets = self._columns[1]
        return np.broadcast_to(by_set, (len(sets), by_set.shape[1])) if len(by_set) == 1 else by_set[sets]

    def distance_m(self, weight: Floats) -> Floats:
        """How far one station of the same class would be to have this weight."""
        return np.sqrt(np.float32(self.weights.zeta) / (weight + np.float32(1e-20)))

    def predict(
        self, places: Places, ln_prior: Floats | None = None, leave_out: Ints | None = None
    ) -> Estimate:
        """`ln_prior` stands in for the class mean where it is not NaN."""
        ln_value, weight = self.interpolate(places, ln_prior, leave_out)
        variance = self.class_variance.astype(np.float32)[:, places.class_index]
        distance_m = self.distance_m(weight)
        if self._without_data.any():  # other classes' stations, however near, do not make such ground known
            distance_m[:, self._without_data[places.class_index]] = np.inf
        variance *= self.by_band(self.spread.at(distance_m))
        return Estimate(ln_value, variance, self.by_band(weight / (weight + self._prior_weight)))


def _targets(votes: Floats) -> tuple[Ints, Floats]:
    """The stations to tune on, and the weight of each; many are thinned evenly by vote."""
    if np.count_nonzero(votes) <= MOST_TARGETS:
        return np.flatnonzero(votes), votes[votes > 0]
    total = np.cumsum(votes)
    steps = (np.arange(MOST_TARGETS) + 0.5) / MOST_TARGETS * total[-1]
    rows, times = np.unique(np.searchsorted(total, steps), return_counts=True)
    return rows, times * min(1.0, total[-1] / MOST_TARGETS)


def _doubt_m2(stations: Places, sigma: Floats | None, variance: float) -> Floats:
    """A station as uncertain as its class is scattered counts as if it stood one spacing away."""
    if sigma is None or not len(stations) or np.isnan(sigma).all():
        return np.zeros(len(stations))
    spacing_m = min(float(np.median(neighbours.nearest(stations, stations, other=True)[0])), _LONGEST_DOUBT_M)
    return spacing_m**2 * np.nan_to_num(sigma) ** 2 / variance


def _widened_without_data(blend: Blend, all_ground: AllGround | None, fallback_sigma: float) -> Blend:
    """Surveyed mud says nothing of the rock beside it, so a class without data could be any ground."""
    ln_regional = float(np.log(blend.class_mean[0, -1]) if blend.linear else blend.class_mean[0, -1])
    least = all_ground.mean_square_from(ln_regional) if all_ground else fallback_sigma**2
    floor = np.where(blend._without_data, least / blend.spread.scale, 0)
    return replace(blend, class_variance=np.maximum(blend.class_variance, floor))


def fit_blend(
    stations: Places,
    ln_values: Floats,
    ln_table: Floats,
    settings: BlendSettings,
    *,
    fallback_sigma: float,
    sigma: Floats | None = None,
    ln_prior: Floats | None = None,
    inferred: Bools | None = None,
    search: Search = SITE_SEARCH,
    all_ground: AllGround | None = None,
    tuned: Tuned | None = None,
) -> Blend:
    """Fit to `ln_values` (bands, stations) and `ln_table` (bands, classes); both may hold NaN.

    `sigma` is each station's own uncertainty, and `ln_prior` a prior map's value at each station.
    Values marked `inferred` shape the map, but are no test of it. `tuned` keeps earlier constants.
    """
    fixed = {name: value for name in search.candidates if (value := getattr(settings, name)) != "auto"}
    linear = settings.averaging == "linear"
    stated_m = settings.decluster_m
    class_votes = neighbours.decluster_weights(
        stations, neighbours.CLUSTER_M if stated_m == "auto" else stated_m
    )
    # A user who gives both of the paper's constants gets exactly the paper's weights.
    votes = np.ones(len(stations)) if stated_m == "auto" and {"zeta", "rg_m"} <= fixed.keys() else class_votes
    measured = ~np.isnan(ln_values) if inferred is None else ~np.isnan(ln_values) & ~inferred
    means, variances, left_out = [], [], np.empty_like(ln_values)
    for band, (ln_band, table) in enumerate(zip(ln_values, ln_table, strict=True)):
        has = ~np.isnan(ln_band)
        classes, forward = stations.class_index[has], np.exp if linear else np.asarray
        fitted = class_means(classes, forward(ln_band[has]), class_votes[has], forward(table))
        left_out[band] = fitted.mean[stations.class_index]
        left_out[band, has] = fitted.left_out
        expected = np.log(fitted.left_out) if linear else fitted.left_out
        if ln_prior is not None:
            expected = np.where(np.isnan(ln_prior[has]), expected, ln_prior[has])
            fitted = replace(fitted, from_table=np.arange(len(fitted.mean)) < len(table))
        means.append(fitted.mean)
        tests = (class_votes * measured[band])[has]
        variances.append(class_variances(fitted, classes, ln_band[has] - expected, tests, fallback_sigma))
    doubt_m2 = _doubt_m2(stations, sigma, float(np.min(variances, axis=1).mean()))
    blend = Blend(
        stations,
        ln_values,
        votes,
        doubt_m2,
        np.array(means),
        np.array(variances),
        left_out,
        linear,
        search.fallback,
        Spread(),
    )

    rows, target_votes = _targets(class_votes * measured.any(axis=0))
    targets, truth = stations[rows], ln_values[:, rows]
    target_prior, band_votes = None if ln_prior is None else ln_prior[rows], measured[:, rows] * target_votes

    def sums(weighting: Weighting, smoothing_m: float) -> tuple[Floats, Floats]:
        values, weight = blend._sums(targets, weighting, smoothing_m, rows)
        return values, blend.by_band(weight)

    def ln_errors(centred: Floats) -> Floats:
        return np.nan_to_num(blend._to_ln(centred) - truth, copy=False)

    prior = blend._prior(targets, target_prior, rows)
    tuned = tuned or tune(search, fixed, stations, sums, prior, ln_errors, band_votes)
    blend = replace(blend, weights=tuned.weights, searched=tuned.searched)
    if len(rows) < 3:
        return _widened_without_data(blend, all_ground, fallback_sigma)
    predicted, weight = blend.interpolate(targets, target_prior, rows)
    variance, distance_m = (
        blend.class_variance[:, targets.class_index],
        blend.by_band(blend.distance_m(weight)),
    )
    errors = np.nan_to_num(predicted - truth)
    spread = fit_spread(
        errors.ravel(),
        variance.ravel(),
        distance_m.ravel().astype(float),
        band_votes.ravel() / len(truth),
        tuned=tuned.searched,
    )
    return _widened_without_data(replace(blend, spread=spread), all_ground, fallback_sigma)


def left_out_errors(blend: Blend, ln_prior: Floats | None = None) -> tuple[Floats, Bools]:
    """Each station's ln value less what the others predict for it, and whether that makes it an outlier.

    An outlier spoils its neighbours' predictions too, so the worst are set aside first and the rest judged
    again.
    """
    count = len(blend.stations)
    outlying = np.zeros(count, dtype=bool)
    errors = np.full(blend.ln_values.shape, np.nan)
    for _ in range(_OUTLIER_ROUNDS if count > 1 else 0):
        rest = replace(blend, votes=blend.votes * ~outlying)
        errors = blend.ln_values - rest.interpolate(blend.stations, ln_prior, np.arange(count))[0]
        if count < _FEWEST_TO_JUDGE:
            break
        deviation = np.abs(errors - np.nanmedian(errors, axis=1, keepdims=True))
        limit = np.maximum(
            _OUTLIER_SIGMAS * 1.4826 * np.nanmedian(deviation, axis=1, keepdims=True), np.log(2)
        )
        excess = np.nan_to_num(deviation / limit).max(axis=0) * ~outlying
        worst = excess > max(1.0, 0.8 * excess.max())
        if not worst.any():
            break
        outlying |= worst
    return errors, outlying
