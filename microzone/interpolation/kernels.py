"""Covariance functions. They add: `Linear("class", 0.1) + Exponential(1000, 0.2)`."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places


@dataclass(frozen=True)
class Inputs:
    """Places as a kernel sees them: positions in metres, and named tables of (places, features)."""

    easting: Floats
    northing: Floats
    features: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, places: Places, features: dict[str, Floats] | None = None) -> "Inputs":
        """Gather the inputs, with the feature "level" that all places share, unless it is given."""
        return cls(places.easting, places.northing, {"level": np.ones((len(places), 1))} | (features or {}))

    def __len__(self) -> int:
        return len(self.easting)

    def __getitem__(self, rows: Any) -> "Inputs":
        features = {name: table[rows] for name, table in self.features.items()}
        return Inputs(self.easting[rows], self.northing[rows], features)


def _apart_m(first: Inputs, second: Inputs) -> Floats:
    east = np.subtract.outer(first.easting, second.easting).astype(np.float32)
    north = np.subtract.outer(first.northing, second.northing).astype(np.float32)
    return np.sqrt(east * east + north * north)


class _Term:
    def __add__(self, other: "Linear | Exponential") -> "Kernel":
        assert isinstance(self, Linear | Exponential)
        return Kernel([self, other])


@dataclass(frozen=True)
class Linear(_Term):
    """A regression on features, whose coefficients each have this variance."""

    name: str
    variance: float

    def correlation(self, first: Inputs, second: Inputs) -> Floats:
        return first.features[self.name] @ second.features[self.name].T

    def diagonal(self, inputs: Inputs) -> Floats:
        return np.square(inputs.features[self.name]).sum(axis=1)


@dataclass(frozen=True)
class Exponential(_Term):
    """exp(−distance / range)."""

    range_m: float
    variance: float

    def correlation(self, first: Inputs, second: Inputs) -> Floats:
        return self.at(_apart_m(first, second))

    def at(self, distance_m: Floats) -> Floats:
        return np.exp(distance_m * (-1 / self.range_m))

    def diagonal(self, inputs: Inputs) -> Floats:
        return np.ones(len(inputs))


@dataclass(frozen=True)
class Kernel:
    """A sum of terms."""

    terms: list[Linear | Exponential]

    def __add__(self, other: Linear | Exponential) -> "Kernel":
        return Kernel([*self.terms, other])

    def __call__(self, first: Inputs, second: Inputs) -> Floats:
        return self.of_positions(first, second) + self.of_features(first, second)

    def of_positions(self, first: Inputs, second: Inputs) -> Floats:
        apart_m = _apart_m(first, second)
        total = np.zeros((len(first), len(second)))
        for term in self.terms:
            if isinstance(term, Exponential):
                total += term.variance * term.at(apart_m)
        return total

    def of_features(self, first: Inputs, second: Inputs) -> Floats:
        linear = [term for term in self.terms if isinstance(term, Linear)]
        return np.sum([term.variance * term.correlation(first, second) for term in linear], axis=0)

    def diagonal(self, inputs: Inputs) -> Floats:
        return np.sum([term.variance * term.diagonal(inputs) for term in self.terms], axis=0)

    @property
    def variances(self) -> list[float]:
        return [term.variance for term in self.terms]

    def with_variances(self, variances: list[float]) -> "Kernel":
        return Kernel([replace(term, variance=own) for term, own in zip(self.terms, variances, strict=True)])
