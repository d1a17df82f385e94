"""A Gaussian process of mean zero, as in Rasmussen and Williams (2006), sections 2.2 and 5.4.

Values are (bands, stations), with NaN where a station lacks a band. The bands share one kernel.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.interpolation.kernels import Inputs, Kernel
from microzone.interpolation.neighbours import evenly

_MOST_FOR_VARIANCES = 300  # stations
_MOST_SINGLY = 1000  # more stations are averaged in squares
_MOST_SQUARES = 500
_ROUNDS = 25
_SETTLED = 0.02
_LEAST_NUGGET = 1e-5  # of the variance, so that the covariance can be inverted


class Prediction(NamedTuple):
    """Of a new measurement, as (bands, places)."""

    mean: Floats
    variance: Floats


def _inverse(covariance: Floats) -> Floats:
    from scipy.linalg import lapack

    if not len(covariance):
        return covariance
    lower = lapack.dpotri(np.linalg.cholesky(covariance), lower=True)[0]
    return lower + np.tril(lower, -1).T


def _fullest(values: Floats) -> tuple[Floats, Ints]:
    """Return the bands that most stations have, at an even sample of the stations that have them all."""
    present = ~np.isnan(values)
    bands = present[:, present[present.sum(axis=1).argmax()]].mean(axis=1) >= 0.97
    rows = np.flatnonzero(present[bands].all(axis=0))
    rows = rows[evenly(len(rows), _MOST_FOR_VARIANCES)]
    return values[bands][:, rows], rows


def _squares(inputs: Inputs) -> Ints:
    """Return each station's group.

    It is the station itself or, in a dense network, a square just large enough to keep the fit quick.
    """
    if len(inputs) <= _MOST_SINGLY:
        return np.arange(len(inputs))
    east = inputs.easting - inputs.easting.min()
    north = inputs.northing - inputs.northing.min()
    small_m = 10.0
    large_m = max(east.max(), north.max(), 20.0)

    def names(side_m: float) -> Ints:
        return ((east // side_m).astype(np.int64) << 32) + (north // side_m).astype(np.int64)

    while large_m > 1.1 * small_m:
        side_m = np.sqrt(small_m * large_m)
        if len(np.unique(names(side_m))) > _MOST_SQUARES:
            small_m = side_m
            large_m = large_m
        else:
            small_m = small_m
            large_m = side_m
    return np.unique(names(large_m), return_inverse=True)[1]


def _averaged(inputs: Inputs, groups: Ints) -> Inputs:
    from scipy.sparse import csr_array

    if not len(groups):
        return inputs
    mean = csr_array((1 / np.bincount(groups)[groups], (groups, np.arange(len(groups)))))
    features = {name: mean @ table for name, table in inputs.features.items()}
    return Inputs(mean @ inputs.easting, mean @ inputs.northing, features)


@dataclass(frozen=True)
class GaussianProcess:
    kernel: Kernel
    nugget: float  # the variance of what a place shares with no other
    noise_factor: float = 1.0  # how much of the stations' stated noise their values bear out

    def with_likeliest_variances(
        self, inputs: Inputs, values: Floats, worth: float, noise: Floats | None = None
    ) -> "GaussianProcess":
        """Fit the variances by MacKay's (1992) fixed-point update. The first term, the level, keeps its own.

        The present variances count as `worth` degrees of freedom each, which steadies a fit to few stations.
        """
        if np.isnan(values).all() or len((sample := _fullest(values))[1]) < 3:
            return self
        values, rows = sample
        terms = self.kernel.terms
        inputs = inputs[rows]
        own = np.eye(len(rows)), np.diag(np.zeros(len(rows)) if noise is None else noise[rows])
        parts = np.array([*(term.correlation(inputs, inputs) for term in terms), *own])
        variances = expected = np.array([*self.kernel.variances, self.nugget, self.noise_factor])
        least = _LEAST_NUGGET * expected[1:-1].sum() * np.eye(len(rows))
        for _ in range(_ROUNDS):
            inverse = _inverse(np.tensordot(variances, parts, 1) + least)
            weights = values @ inverse
            squares, freedom = (
                np.tensordot(parts, one) for one in (weights.T @ weights / len(values), inverse)
            )
            likelier = (variances**2 * squares + worth * expected) / (variances * freedom + worth)
            before = variances
            variances = np.r_[expected[0], likelier[1:]]
            if np.abs(np.log(variances / before)).max() < _SETTLED:
                break
        return GaussianProcess(self.kernel.with_variances(variances[:-2].tolist()), *variances[-2:].tolist())

    def fit(self, inputs: Inputs, values: Floats, noise: Floats | None = None) -> "Posterior":
        """Fit the process. `noise` is each station's variance beyond the nugget."""
        groups = _squares(inputs)
        if noise is None:
            noise = np.zeros(len(inputs))
        return Posterior(
            self, _averaged(inputs, groups), groups, values, self.noise_factor * noise + self.nugget
        )


class _System(NamedTuple):
    """For the bands that the same stations have. A group with none of those has zeros throughout."""

    bands: Ints
    precision: Floats  # of each station
    inverse: Floats  # of the groups' covariance


@dataclass(frozen=True)
class Posterior:
    """The process, given the stations' values."""

    process: GaussianProcess
    inputs: Inputs  # of the groups
    groups: Ints  # of the stations
    values: Floats
    noise: Floats  # of each station, with the nugget

    @property
    def is_averaged(self) -> bool:
        return len(self.inputs) < len(self.groups)

    def _by_group(self, by_station: Floats) -> Floats:
        return np.bincount(self.groups, by_station, len(self.inputs)).astype(float)

    @cached_property
    def _systems(self) -> list[_System]:
        patterns: dict[bytes, list[int]] = {}
        for band, row in enumerate(self.values):
            patterns.setdefault(np.isnan(row).tobytes(), []).append(band)
        shared = self.process.kernel(self.inputs, self.inputs)
        systems = []
        for bands in patterns.values():
            precision = ~np.isnan(self.values[bands[0]]) / self.noise
            total = self._by_group(precision)
            pairs = np.ix_(total > 0, total > 0)
            inverse = np.zeros(shared.shape)
            least = _LEAST_NUGGET * sum(self.process.kernel.variances[1:])
            inverse[pairs] = _inverse(shared[pairs] + np.diag(1 / total[total > 0] + least))
            systems.append(_System(np.array(bands), precision, inverse))
        return systems

    @cached_property
    def _group_values(self) -> Floats:
        means = np.zeros((len(self.values), len(self.inputs)))
        for bands, precision, _ in self._systems:
            sums = [self._by_group(precision * row) for row in np.nan_to_num(self.values[bands])]
            means[bands] = sums / np.maximum(self._by_group(precision), 1e-30)
        return means

    @cached_property
    def _weights(self) -> Floats:
        """The weights K⁻¹ y, as (bands, groups)."""
        weights = np.zeros(self._group_values.shape)
        for bands, _, inverse in self._systems:
            weights[bands] = self._group_values[bands] @ inverse
        return weights

    def with_values(self, values: Floats) -> "Posterior":
        """Return the process with other values at the same stations."""
        other = replace(self, values=values)
        if np.array_equal(np.isnan(values), np.isnan(self.values)):
            vars(other)["_systems"] = self._systems  # they do not depend on the values
        return other

    def without(self, stations: Bools) -> "Posterior":
        """A band keeps its values if it would have none left."""
        rest = np.where(stations, np.nan, self.values)
        return self.with_values(np.where(np.isnan(rest).all(axis=1, keepdims=True), self.values, rest))

    def predict(self, inputs: Inputs) -> Prediction:
        shared = self.process.kernel(self.inputs, inputs)
        nugget = self.process.nugget
        variance = np.tile(self.process.kernel.diagonal(inputs) + nugget, (len(self.values), 1))
        for bands, _, inverse in self._systems:
            variance[bands] -= np.einsum("ij,ij->j", inverse @ shared, shared)
        return Prediction(self._weights @ shared, np.maximum(variance, nugget))

    def predict_pairs(
        self, positions: Inputs, kinds: Inputs, position: Ints, kind: Ints, *, with_variance: bool = True
    ) -> Prediction:
        """Predict more quickly, where each place has one of few positions and one of few kinds' features."""
        kernel = self.process.kernel
        nugget = self.process.nugget
        near = kernel.of_positions(self.inputs, positions)
        alike = kernel.of_features(self.inputs, kinds)
        mean = (self._weights @ near)[:, position] + (self._weights @ alike)[:, kind]
        if not with_variance:  # which is most of the work
            return Prediction(mean, np.full(mean.shape, np.nan))
        variance = np.tile(kernel.diagonal(kinds)[kind] + nugget, (len(mean), 1))
        for bands, _, inverse in self._systems:  # kᵀ K⁻¹ k, where k = near + alike
            solved = inverse @ alike
            variance[bands] -= (
                np.einsum("ij,ij->j", inverse @ near, near)[position]
                + np.einsum("ij,ij->j", solved, alike)[kind]
                + 2 * (solved.T @ near)[kind, position]
            )
        return Prediction(mean, np.maximum(variance, nugget))

    def leave_one_out(self) -> Prediction:
        """Predict each station from the others; NaN where it has no value.

        In a square, it stands at the centre.
        """
        mean, variance = np.full((2, *self.values.shape), np.nan)
        for bands, precision, inverse in self._systems:
            has = np.flatnonzero(precision)
            own = precision[has]
            groups = self.groups[has]
            total = self._by_group(precision)[groups]
            diagonal = np.diag(inverse)[groups]
            group_values = self._group_values[np.ix_(bands, groups)]
            cells = np.ix_(bands, has)
            # From the other groups, and then from the rest of its own.
            outside = group_values - self._weights[np.ix_(bands, groups)] / diagonal
            outside_precision = 1 / np.maximum(1 / diagonal - 1 / total, 1e-12)
            both = outside_precision + (total - own)
            rest_of_group = group_values * total - self.values[cells] * own
            mean[cells] = (outside * outside_precision + rest_of_group) / both
            variance[cells] = 1 / both + self.process.nugget
        return Prediction(mean, variance)

    def own_pull(self, left_out: Floats) -> Floats:
        """Return how far each station moves the mean at its own place, as (bands, stations).

        It is 0 for a station without a value. `left_out` is the mean of `leave_one_out`.
        """
        fitted = self._group_values.copy()
        for bands, precision, _ in self._systems:
            fitted[bands] -= self._weights[bands] / np.maximum(self._by_group(precision), 1e-30)
        return np.nan_to_num(fitted[:, self.groups] - left_out)

    def covariance(self, first: Inputs, second: Inputs) -> Floats:
        """Return the covariance that remains between two sets of places.

        It is that of the fullest band, without the nugget.
        """
        kernel = self.process.kernel
        inverse = max(self._systems, key=lambda system: np.count_nonzero(system.precision)).inverse
        return kernel(first, second) - kernel(first, self.inputs) @ (inverse @ kernel(self.inputs, second))

    def coefficients(self, name: str) -> Floats:
        """Return the coefficients of a `Linear` term, as (bands, features)."""
        variance = sum(one.variance for one in self.process.kernel.terms if getattr(one, "name", "") == name)
        return variance * self._weights @ self.inputs.features[name]
