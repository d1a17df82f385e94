"""A class value that varies with its surroundings: a ridge regression, fitted beside a spatial term."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.stations import Places
from microzone.interpolation.covariance import Solver, distances_m, evenly, fit_variances, fullest, patterns
from microzone.interpolation.surroundings import TERRAIN_FEATURES, Key, Surroundings, interpolated

FEWEST_STATIONS = 20
_MOST_FOR_VARIANCES, _MOST_FOR_COEFFICIENTS = 300, 1000
_MOST_REMEMBERED = 20_000_000  # features of stations
_RANGES_M = (1000.0, 5000.0)
# The share of the variance expected of each part: class, surroundings, terrain, two ranges, the station's
# own.
_EXPECTED_SHARES = np.array([0.2, 0.2, 0.1, 0.15, 0.15, 0.2])
_EXPECTED_WORTH = 1.0


@dataclass(frozen=True, eq=False)
class Trend:
    """What is added to the class mean, in ln. Arrays have a row for each band, and the last class is none."""

    coefficients: Floats
    offsets: Floats  # by class
    gates: Floats  # by class: 0 where a class keeps its given value
    without_dem: Floats  # by class: what the terrain usually adds, for where the DEM has no value
    lowest: Floats  # by class, so that the class value stays within the stations' range
    highest: Floats
    surroundings: Surroundings = field(default_factory=lambda: Surroundings(0, has_terrain=False))
    on_lattice: bool = False  # quick for many places; the other way is quick for the stations

    def __reduce__(self) -> tuple[Any, ...]:
        return Trend, tuple(getattr(self, one.name) for one in fields(self))

    @property
    def uses_terrain(self) -> bool:
        return bool(self.coefficients[:, -TERRAIN_FEATURES:].any())

    @cached_property
    def _with_cover(self) -> Floats:
        return np.vstack([self.coefficients, np.eye(self.coefficients.shape[1])[-1:]])

    @cached_property
    def _fields(self) -> Callable[[Key], Floats]:
        return lru_cache(maxsize=8)(partial(self.surroundings.weighted, coefficients=self._with_cover))

    def at(self, places: Places) -> Floats:
        if self.on_lattice:
            sums = interpolated(places, self._fields, len(self._with_cover))
        else:
            sums = self._with_cover @ self.surroundings.features(places).T

        def by_class(table: Floats) -> Floats:
            return table.astype(np.float32)[:, places.class_index]

        added = sums[:-1] + (1 - sums[-1]) * by_class(self.without_dem) if self.uses_terrain else sums[:-1]
        return (added * by_class(self.gates) + by_class(self.offsets)).clip(
            by_class(self.lowest), by_class(self.highest)
        )


@dataclass(frozen=True)
class Description:
    """Places as the regression sees them."""

    places: Places
    shares: Floats
    terrain: Floats

    def __getitem__(self, rows: Any) -> "Description":
        return Description(self.places[rows], self.shares[rows], self.terrain[rows])

    def variances(self) -> Floats:
        """(places, parts): the diagonals of `correlations` with itself."""
        ones = np.ones(len(self.places))
        squares = ((part**2).sum(axis=1) for part in (self.shares, self.terrain))
        return np.column_stack([self.places.class_index >= 0, *squares, *[ones] * len(_RANGES_M)])

    def correlations(self, other: "Description") -> list[Floats]:
        """Of every part but the station's own."""
        mine, apart_m = self.places.class_index[:, None], distances_m(self.places, other.places)
        return [
            ((mine == other.places.class_index) & (mine >= 0)).astype(float),
            self.shares @ other.shares.T,
            self.terrain @ other.terrain.T,
            *(np.exp(-apart_m / range_m) for range_m in _RANGES_M),
        ]


def usual_terrain(surroundings: Surroundings, stations: Places) -> Floats:
    """(classes + 1, 3): the mean at each class's stations that the DEM covers, drawn toward that of all."""
    terrain, count = surroundings.features(stations)[:, -TERRAIN_FEATURES:], surroundings.class_count + 1
    sums = np.array([np.bincount(stations.class_index % count, column, count) for column in terrain.T]).T
    overall = sums[:, :-1].sum(axis=0) / max(sums[:, -1].sum(), 1e-9)
    return (sums[:, :-1] + overall) / (sums[:, -1:] + 1)


def described(surroundings: Surroundings, places: Places, usual: Floats | None) -> Description:
    """`usual` stands in where the DEM has no value; without it, the terrain is left out."""
    shares, terrain = np.split(surroundings.features(places), [-TERRAIN_FEATURES], axis=1)
    if usual is None:
        return Description(places, shares, 0 * terrain[:, :-1])
    return Description(places, shares, terrain[:, :-1] + (1 - terrain[:, -1:]) * usual[places.class_index])


def part_variances(stations: Description, values: Floats, sigma: float) -> Floats:
    """Of `Description.correlations`, then of the station's own part. `sigma` stands in for stations."""
    if not values.size:
        return sigma**2 * _EXPECTED_SHARES
    sample, rows = fullest(values, _MOST_FOR_VARIANCES)
    variance = (
        (len(rows) * sample.var(axis=1).mean() + 2 * sigma**2) / (len(rows) + 2) if len(rows) else sigma**2
    )
    if len(rows) < 3:
        return variance * _EXPECTED_SHARES
    parts = [*stations[rows].correlations(stations[rows]), np.eye(len(rows))]
    return fit_variances(parts, sample, variance * _EXPECTED_SHARES, _EXPECTED_WORTH)


class ClassValues(NamedTuple):
    """In ln, with a row for each band."""

    mean: Floats  # by class
    given: Bools  # by class: whether the user's table or prior map sets it
    at_stations: Floats  # without that station


class FittedTrend(NamedTuple):
    trend: Trend
    left_out: Floats  # (bands, stations): what it adds at each, had that station not been there


def fit_trend(
    surroundings: Surroundings,
    stations: Places,
    ln_values: Floats,
    classes: ClassValues,
    *,
    terrain: bool,
    sigma: float,
) -> FittedTrend:
    used = evenly(len(stations), _MOST_FOR_COEFFICIENTS)
    on_lattice = len(stations) * surroundings.feature_count > _MOST_REMEMBERED
    if not on_lattice:
        surroundings.features(stations)  # all together, which is the quicker
    usual = usual_terrain(surroundings, stations[used])
    known = described(surroundings, stations[used], usual if terrain else None)
    slots = known.places.class_index % classes.mean.shape[1]
    # A given class value stays the class's mean, and the regression only tells of the differences within it.
    given = classes.given[:, slots]
    level = np.nanmean(ln_values, axis=1, keepdims=True)
    values = np.where(given, ln_values[:, used] - classes.at_stations[:, used] + level, ln_values[:, used])
    variances = part_variances(known, values, sigma)
    parts = [variance * part for variance, part in zip(variances, known.correlations(known), strict=False)]
    covariance, by_features = sum(parts) + variances[-1] * np.eye(len(used)), parts[1] + parts[2]
    weights, means, own_effect = np.zeros(values.shape), np.zeros((len(values), 1)), np.zeros(values.shape)
    for bands, has in patterns(values):
        if has.sum() < FEWEST_STATIONS:
            continue
        pairs, cells = np.ix_(has, has), np.ix_(np.asarray(bands, dtype=np.intp), np.flatnonzero(has))
        solver = Solver.of(covariance[pairs])
        weights[cells], means[bands, 0] = values[cells] @ solver.projector, values[cells] @ solver.to_mean
        # How far each station pulls the trend at its own place, per unit of its leave-one-out error.
        pull = ((by_features + parts[0])[pairs] * solver.projector).sum(axis=1) + solver.to_mean
        own_effect[cells] = pull * weights[cells] / np.diag(solver.projector)
    slopes = variances[2] * weights @ known.terrain
    members = slots[:, None] == np.arange(classes.mean.shape[1])
    effects = variances[0] * weights @ members
    effects[:, -1] = 0
    class_typical = weights @ by_features @ members / np.maximum(members.sum(axis=0), 1)
    gates = weights.any(axis=1, keepdims=True) & (~classes.given | members.any(axis=0))
    trend = Trend(
        coefficients=np.hstack([variances[1] * weights @ known.shares, slopes, np.zeros((len(values), 1))]),
        offsets=gates * np.where(classes.given, -class_typical, means + effects - classes.mean),
        gates=gates.astype(float),
        without_dem=slopes @ usual.T,
        lowest=np.minimum(np.nanmin(ln_values, axis=1, keepdims=True) - classes.mean, 0),
        highest=np.maximum(np.nanmax(ln_values, axis=1, keepdims=True) - classes.mean, 0),
        surroundings=surroundings,
        on_lattice=on_lattice,
    )
    left_out = trend.at(stations).astype(float)
    left_out[:, used] -= own_effect
    return FittedTrend(trend, left_out)
