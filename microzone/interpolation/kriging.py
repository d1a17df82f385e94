"""The ground as a Gaussian process: what a place's class, surroundings, terrain and neighbours tell of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.stations import Places
from microzone.interpolation.gaussian_process import GaussianProcess, Posterior
from microzone.interpolation.kernels import Exponential, Inputs, Kernel, Linear
from microzone.interpolation.sample import Sample
from microzone.interpolation.surroundings import TERRAIN_FEATURES, Surroundings
from microzone.interpolation.trend import Trend

# The share of the variance that each part is expected to have, before the stations are seen.
FEATURE_SHARES = {"class": 0.2, "surroundings": 0.2, "terrain": 0.1}
RANGE_SHARES = {1000.0: 0.1, 5000.0: 0.1, 25_000.0: 0.1}  # by the range in metres
NUGGET_SHARE = 0.2
_EXPECTED_WORTH = 1.0  # degrees of freedom
_USUAL_WORTH = 2  # the usual sigma counts as this many stations


def _class_averages(table: Floats, stations: Places, count: int, weights: Floats) -> tuple[Floats, Floats]:
    """Return each class's weighted sum of the rows, and its sum of weights. The last class is none."""
    classes = stations.class_index % count
    sums = np.array([np.bincount(classes, column, count) for column in table.T]).reshape(-1, count).T
    return sums.astype(float), np.bincount(classes, weights, count)[:, None].astype(float)


@dataclass(frozen=True)
class ClassFeatures:
    """Arrays have a row for each class, and last one for none."""

    is_given: Bools  # by the class table or a prior map
    has_stations: Bools
    typical: Floats  # the surroundings and terrain that are usual at its stations
    origin: Floats  # what those are measured from: the class's own if it is given, so that it keeps its mean

    @classmethod
    def of(cls, sample: Sample, around: Floats) -> "ClassFeatures":
        count = sample.table.shape[1] + 1
        is_given = np.append(~np.isnan(sample.table).all(axis=0) | (sample.prior is not None), False)
        shares = around[:, :-TERRAIN_FEATURES]
        terrain = around[:, -TERRAIN_FEATURES:-1]
        cover = around[:, -1]
        share_sums, stations = _class_averages(shares, sample.stations, count, np.ones(len(around)))
        terrain_sums, covered = _class_averages(terrain, sample.stations, count, cover)
        alone = np.tile(np.eye(count, count - 1), shares.shape[1] // max(count - 1, 1))
        overall = np.r_[
            shares.sum(axis=0) / max(len(shares), 1), terrain.sum(axis=0) / max(cover.sum(), 1e-9)
        ]
        typical = np.hstack(
            [
                np.where(stations > 0, share_sums / np.maximum(stations, 1), alone),
                (terrain_sums + overall[shares.shape[1] :]) / (covered + 1),
            ]
        )
        return cls(is_given, stations[:, 0] > 0, typical, np.where(is_given[:, None], typical, overall))

    @property
    def varies(self) -> Bools:
        """Other classes' stations do not move a value that was given."""
        return self.has_stations | ~self.is_given

    def inputs(self, places: Places, around: Floats | None = None) -> Inputs:
        """Return the inputs.

        `around` is from `Surroundings.features`; without it, each place is typical of its class.
        """
        classes = places.class_index
        terrain_start = 1 - TERRAIN_FEATURES
        features = self.typical[classes]
        if around is not None:  # beyond the DEM, the terrain stays typical
            features[:, terrain_start:] *= 1 - around[:, -1:]
            features[:, :terrain_start] = 0
            features += around[:, :-1]
        features = (features - self.origin[classes]) * self.varies[classes, None]
        is_free = ~self.is_given[classes, None]
        return Inputs.of(
            places,
            {
                "level": is_free.astype(float),
                "class": (classes[:, None] == np.flatnonzero(~self.is_given[:-1])).astype(float),
                "surroundings": features[:, :terrain_start],
                "terrain": features[:, terrain_start:],
            },
        )


class Kriging(NamedTuple):
    posterior: Posterior  # of the values less `base`
    features: ClassFeatures
    base: Floats  # (bands, classes + 1): the given value, else the regional mean
    trend: Trend | None  # what the surroundings add to a class's typical place


def features_around(sample: Sample, places: Places) -> Floats:
    if sample.surroundings is None:
        return np.zeros((len(places), TERRAIN_FEATURES))
    return sample.surroundings.features(places)


def base_at(base: Floats, places: Places, prior: Floats | None) -> Floats:
    values = base[:, places.class_index]
    if prior is None:
        return values
    return np.where(np.isnan(prior), values, prior).astype(values.dtype)


def _expected_process(values: Floats, usual_sigma: float, inputs: Inputs) -> GaussianProcess:
    count = np.isfinite(values).sum() / len(values)
    variance = float(
        (np.nansum(values**2) / len(values) + _USUAL_WORTH * usual_sigma**2) / (count + _USUAL_WORTH)
    )
    kernel = Kernel([Linear("level", max(variance, usual_sigma**2))])
    for name, share in FEATURE_SHARES.items():
        if inputs.features[name].any() or name == "class":
            kernel += Linear(name, share * variance)
    for range_m, share in RANGE_SHARES.items():
        kernel += Exponential(range_m, share * variance)
    return GaussianProcess(kernel, NUGGET_SHARE * variance)


def _trend(posterior: Posterior, features: ClassFeatures, surroundings: Surroundings) -> Trend:
    shares, terrain = (posterior.coefficients(name) for name in ("surroundings", "terrain"))
    gates = np.tile(features.varies.astype(float), (len(shares), 1))
    return Trend(
        coefficients=np.hstack([shares, terrain, np.zeros((len(shares), 1))]),
        offsets=-gates * (np.hstack([shares, terrain]) @ features.typical.T),
        gates=gates,
        without_dem=terrain @ features.typical[:, 1 - TERRAIN_FEATURES :].T,
        lowest=np.full(gates.shape, -np.inf),
        highest=np.full(gates.shape, np.inf),
        surroundings=surroundings,
    )


def own_noise(sigma: Floats | None, count: int) -> Floats:
    """What all stations' sigmas have in common is in the nugget already."""
    if sigma is None:
        return np.zeros(count)
    variance = np.nan_to_num(sigma) ** 2
    return variance - variance.min(initial=np.inf)


def krige(sample: Sample, class_mean: Floats) -> Kriging:
    stations = sample.stations
    around = features_around(sample, sample.stations)
    features = ClassFeatures.of(sample, around)
    base = np.nan_to_num(np.where(features.is_given, class_mean, class_mean[:, -1:]))
    inputs = features.inputs(stations, around)
    values = sample.values - base_at(base, stations, sample.prior)
    noise = own_noise(sample.sigma, len(stations))
    process = _expected_process(values, sample.usual_sigma, inputs)
    measured = np.where(sample.measured, values, np.nan)
    posterior = process.with_likeliest_variances(inputs, measured, _EXPECTED_WORTH, noise).fit(
        inputs, values, noise
    )
    if sample.surroundings:
        trend = _trend(posterior, features, sample.surroundings)
    else:
        trend = None
    return Kriging(posterior, features, base, trend)
