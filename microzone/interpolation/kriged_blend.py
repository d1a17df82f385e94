"""The blend with a kriged class value m:  y = m + Σ w_i (y_i − m_i) / (Σ w_i + 1 / rg²)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.blend import Estimate, FittedBlend
from microzone.interpolation.gaussian_process import Posterior, Prediction
from microzone.interpolation.inverse_distance import Weighting
from microzone.interpolation.kriging import ClassFeatures, base_at, krige
from microzone.interpolation.lattice import predict_on_lattice
from microzone.interpolation.neighbours import SAME_SITE_M
from microzone.interpolation.sample import Sample
from microzone.interpolation.variogram import ErrorVariogram

_FINEST_STEP_M = 100.0
_BAND_WORTH = 10  # the stations that it takes to change a band's variance
_CLASS_WORTH = 8  # and a class's


@dataclass(frozen=True, kw_only=True)
class KrigedBlend(FittedBlend):
    posterior: Posterior
    features: ClassFeatures
    base: Floats  # (bands, classes + 1): what the process varies about
    residuals: Floats  # (bands, stations): each value less m
    left_out: Floats  # (bands, stations): m, had that station not been there
    variance_scales: Floats  # (bands, classes + 1): left-out squared errors, over those expected
    own_variance: Floats | None  # of each station, where sigmas are given

    @classmethod
    def fit(cls, plain: FittedBlend, sample: Sample, test_weights: Floats) -> "KrigedBlend":
        """Fit the kriged blend.

        `plain` has the class means and the constants. `test_weights` are (bands, stations).
        """
        kriging = krige(sample, plain.class_mean)
        stations = sample.stations
        posterior = kriging.posterior
        alone = posterior.leave_one_out()
        blend = cls(
            **plain.shared_fields(
                trend=kriging.trend,
                decluster_weights=plain.decluster_weights * posterior.process.nugget / posterior.noise,
                own_smoothing_m2=np.zeros(len(stations)),
                variogram=ErrorVariogram(range_m=SAME_SITE_M),
            ),
            posterior=posterior,
            features=kriging.features,
            base=kriging.base,
            residuals=np.zeros(sample.values.shape),
            left_out=np.zeros(sample.values.shape),
            variance_scales=np.ones(kriging.base.shape),
            own_variance=None,
        )
        kriged, variance = blend.kriged(stations, sample.prior)
        if posterior.is_averaged:
            left_out = kriged - posterior.own_pull(alone.mean)
        else:  # exactly, without the lattice
            left_out = np.where(np.isnan(alone.mean), kriged, sample.values - posterior.values + alone.mean)
            variance = alone.variance
        scales = _variance_scales(sample.values - left_out, variance, sample, test_weights)
        blend = replace(blend, residuals=sample.values - kriged, left_out=left_out, variance_scales=scales)
        if sample.sigma is None or np.isnan(sample.sigma).all():
            return blend
        unstated = blend.variogram.nugget_share * alone.variance[0]
        return replace(blend, own_variance=np.where(np.isnan(sample.sigma), unstated, sample.sigma**2))

    @property
    def class_value_name(self) -> str:
        if self.trend is None:
            return "neighbours"
        if self.trend.uses_terrain:
            return "surroundings and terrain"
        return "surroundings"

    def _summed(self) -> Floats:
        if self.own_variance is None:
            return self.residuals
        return np.vstack([self.residuals, self.own_variance])

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        """The map stays within the stations' values and the given ones."""
        known = np.hstack([self.ln_values, self.base])
        return np.nanmin(known, axis=1, keepdims=True), np.nanmax(known, axis=1, keepdims=True)

    def kriged(self, places: Places, ln_prior: Floats | None) -> Prediction:
        """Return the kriged class value m, and its variance."""
        mean, variance = predict_on_lattice(self.posterior, places, self.features.inputs, _FINEST_STEP_M)
        if not self.features.varies.all():
            mean *= self.features.varies[places.class_index]
        mean += base_at(self.base.astype(np.float32), places, ln_prior)
        if self.trend:
            mean += self.trend.at(places)
        return Prediction(mean, variance * self.variance_scales.astype(np.float32)[:, places.class_index])

    def predict(
        self, places: Places, ln_prior: Floats | None = None, leave_out: Ints | None = None
    ) -> Estimate:
        value, variance = self.kriged(places, ln_prior)
        if leave_out is not None:
            value[:, leave_out >= 0] = self.left_out[:, leave_out[leave_out >= 0]]
        weighting = Weighting(self.weights.zeta, 1, self.weights.radius_m)
        bands = len(value)
        sums, weight = self.station_sums(places, weighting, self.weights.smoothing_m, leave_out)
        weight = self.by_band(weight)[:bands]
        total = weight + self._class_weight
        value += sums[:bands] / total
        if ln_prior is None:
            value.clip(*self._limits, out=value, casting="same_kind")
        at_station = variance * self.variogram.nugget_share
        if self.own_variance is not None:
            at_station = np.minimum(sums[bands:] / np.maximum(weight, 1e-30), variance)
        nearness = weight / (weight + np.float32(self.weights.zeta / self.variogram.range_m**2))
        variance *= 1 - nearness
        with_nugget = variance + at_station * nearness
        if not self.features.has_stations[:-1].all():  # other classes' stations do not make such ground known
            bare = np.flatnonzero(~self.features.has_stations[places.class_index])
            for one in (with_nugget, variance):
                one[:, bare] = np.maximum(one[:, bare], self.class_variance[:, places.class_index[bare]])
        return Estimate(value, with_nugget, variance, weight / total)

    def left_out_errors(self, ln_prior: Floats | None, ignored: Bools) -> Floats:
        if self.posterior.is_averaged:  # one station hardly moves a square
            return self.ln_values - self.predict(self.stations, ln_prior, np.arange(len(ignored))).ln_value
        posterior = self.posterior.without(ignored)
        mean = posterior.leave_one_out().mean
        mean[:, ignored] = posterior.predict(posterior.inputs[ignored]).mean
        return self.posterior.values - mean


def _variance_scales(errors: Floats, variance: Floats, sample: Sample, weights: Floats) -> Floats:
    """The bands and classes share one kernel, but some scatter more than others."""
    squares = np.nan_to_num(errors**2 / variance) * weights
    count = sample.table.shape[1] + 1
    by_band = (squares.sum(axis=1) + _BAND_WORTH) / (weights.sum(axis=1) + _BAND_WORTH)
    sums, totals = (
        np.array([np.bincount(sample.stations.class_index % count, row, count) for row in part])
        for part in (squares, weights)
    )
    # A variance from few errors is itself uncertain.
    allowance = 1 + 3 / (weights.sum(axis=1, keepdims=True) + 2)
    return allowance * (sums + _CLASS_WORTH * by_band[:, None]) / (totals + _CLASS_WORTH)
