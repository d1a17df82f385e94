"""Splits the scatter of station values into parts, each with its own pattern of correlation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places

_ROUNDS, _SETTLED = 25, 0.02
_JITTER = 1e-6


def distances_m(first: Places, second: Places) -> Floats:
    east, north = first.easting[:, None] - second.easting, first.northing[:, None] - second.northing
    east *= east
    east += np.square(north, out=north)
    return np.sqrt(east, out=east)


def evenly(count: int, most: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def patterns(values: Floats) -> list[tuple[Ints, Bools]]:
    """Of (bands, stations) with gaps: each group of bands that the same stations have, and those stations."""
    groups: dict[bytes, list[int]] = {}
    for band, row in enumerate(values):
        groups.setdefault((~np.isnan(row)).tobytes(), []).append(band)
    return [(np.array(bands), np.frombuffer(key, dtype=bool)) for key, bands in groups.items()]


class Solver(NamedTuple):
    """For values with a known covariance about an unknown mean."""

    inverse: Floats
    to_mean: Floats  # the mean is this times the values
    projector: Floats  # the inverse, once the mean is taken out
    mean_variance: float

    @classmethod
    def of(cls, covariance: Floats) -> "Solver":
        inverse = np.linalg.inv(covariance + _JITTER * np.eye(len(covariance)))
        sums = inverse.sum(axis=0)
        return cls(
            inverse, sums / sums.sum(), inverse - np.outer(sums, sums / sums.sum()), float(1 / sums.sum())
        )


def fit_variances(parts: Sequence[Floats], values: Floats, expected: Floats, worth: float) -> Floats:
    """Each part's variance by restricted maximum likelihood, with MacKay's (1992) fixed-point update.

    `parts` are correlation matrices. The rows of `values` are bands that count as one sample together.
    `expected` counts as `worth` degrees of freedom for each part, which steadies a fit to few stations.
    """
    stack, variances = np.reshape(parts, (len(parts), -1)), expected.astype(float)
    for _ in range(_ROUNDS):
        projector = Solver.of((variances @ stack).reshape(parts[0].shape)).projector
        weights = values @ projector
        squares, freedom = stack @ (weights.T @ weights).ravel() / len(values), stack @ projector.ravel()
        before, variances = (
            variances,
            (variances**2 * squares + worth * expected) / (variances * freedom + worth),
        )
        if np.abs(np.log(variances / before)).max() < _SETTLED:
            break
    return variances


def fullest(values: Floats, most_stations: int) -> tuple[Floats, Ints]:
    """For `fit_variances`: the bands that most stations have, at an even sample of the stations that have
    them all.
    """
    counts = (~np.isnan(values)).sum(axis=1)
    best = ~np.isnan(values[counts.argmax()])
    bands = (~np.isnan(values[:, best])).mean(axis=1) >= 0.97
    rows = np.flatnonzero(~np.isnan(values[bands]).any(axis=0))
    rows = rows[evenly(len(rows), most_stations)]
    return values[bands][:, rows], rows
