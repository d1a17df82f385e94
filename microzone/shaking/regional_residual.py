"""The part of an event's residuals that neighbouring places share, by ordinary kriging."""

from dataclasses import dataclass, replace

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places, group_means
from microzone.interpolation.covariance import Solver, distances_m, fit_variances, fullest, patterns

# The ranges and variances that are expected, and the variance of a station's own part.
_RANGES_M = (60_000.0, 6000.0)
_EXPECTED = np.array([0.35, 0.3, 0.35]) ** 2
_EXPECTED_WORTH = 2.0
_MOST_FOR_VARIANCES, _MOST_GROUPS = 400, 500
_STEP_M = 500.0
_NODES_AT_ONCE = 2000


def _correlations(first: Places, second: Places) -> list[Floats]:
    apart_m = distances_m(first, second).astype(np.float32)
    return [np.exp(apart_m * np.float32(-1 / range_m)) for range_m in _RANGES_M]


def _groups(places: Places) -> Ints:
    """A dense network is averaged in squares, just large enough to keep the kriging quick."""
    groups, side_m = np.arange(len(places)), 100.0
    while groups.max() >= _MOST_GROUPS:
        groups = np.unique(places.easting // side_m + 1j * (places.northing // side_m), return_inverse=True)[
            1
        ]
        side_m *= 1.15
    return groups


@dataclass(frozen=True)
class _System:
    """For the bands that the same stations have."""

    bands: Ints
    stations: Ints
    groups: Ints  # of each of those stations
    centres: Places
    solver: Solver

    def means(self, values: Floats) -> Floats:
        return np.array(
            [
                group_means(self.groups, row, len(self.centres))
                for row in values[np.ix_(self.bands, self.stations)]
            ]
        )


def _system(places: Places, bands: Ints, has: Bools, variances: Floats) -> _System:
    own = places[has]
    groups = _groups(own)
    counts = np.bincount(groups)
    centres = Places.unclassified(
        *(np.bincount(groups, axis) / counts for axis in (own.easting, own.northing))
    )
    shared = np.tensordot(variances[:-1], _correlations(centres, centres), 1)
    return _System(
        bands, np.flatnonzero(has), groups, centres, Solver.of(shared + np.diag(variances[-1] / counts))
    )


@dataclass(frozen=True)
class RegionalResidual:
    places: Places
    values: Floats  # (bands, stations), NaN where missing
    variances: Floats  # of each range, then of a station's own part
    systems: list[_System]
    group_values: list[Floats]

    @classmethod
    def fit(
        cls, places: Places, values: Floats, like: "RegionalResidual | None" = None
    ) -> "RegionalResidual":
        """`like` has the same stations and gaps, and lends its variances."""
        if like:
            return replace(
                like, values=values, group_values=[system.means(values) for system in like.systems]
            )
        sample, rows = fullest(values, _MOST_FOR_VARIANCES)
        variances = _EXPECTED
        if len(rows) > 2:
            parts = [*_correlations(places[rows], places[rows]), np.eye(len(rows))]
            variances = fit_variances(parts, sample, _EXPECTED, _EXPECTED_WORTH)
        return cls._with(places, values, variances)

    @classmethod
    def _with(cls, places: Places, values: Floats, variances: Floats) -> "RegionalResidual":
        systems = [_system(places, bands, has, variances) for bands, has in patterns(values)]
        return cls(places, values, variances, systems, [system.means(values) for system in systems])

    def without(self, stations: Bools) -> "RegionalResidual":
        rest = np.where(stations, np.nan, self.values)
        is_left = ~np.isnan(rest).all(axis=1, keepdims=True)
        return (
            self._with(self.places, np.where(is_left, rest, self.values), self.variances)
            if stations.any()
            else self
        )

    @property
    def bias(self) -> Floats:
        """What is left far from all stations."""
        bias = np.empty(len(self.values))
        for system, values in zip(self.systems, self.group_values, strict=True):
            bias[system.bands] = values @ system.solver.to_mean
        return bias

    @property
    def sigmas(self) -> dict[str, float]:
        return dict(zip(("regional", "local", "own"), np.sqrt(self.variances).tolist(), strict=True))

    @property
    def system_of_band(self) -> Ints:
        numbers = np.empty(len(self.values), dtype=int)
        for number, system in enumerate(self.systems):
            numbers[system.bands] = number
        return numbers

    def _exactly(self, nodes: Places) -> Floats:
        """A row for each band's value, then one for each system's variance."""
        rows = np.empty((len(self.values) + len(self.systems), len(nodes)))
        for number, (system, values) in enumerate(zip(self.systems, self.group_values, strict=True)):
            solver, shared = (
                system.solver,
                np.tensordot(self.variances[:-1], _correlations(system.centres, nodes), 1),
            )
            rows[system.bands] = (values @ solver.projector) @ shared + (values @ solver.to_mean)[:, None]
            explained = np.einsum("ij,ij->j", solver.projector @ shared, shared) + 2 * solver.to_mean @ shared
            rows[len(self.values) + number] = self.variances[:-1].sum() + solver.mean_variance - explained
        # Rounded, since a matrix product's last bits depend on how many nodes are computed together.
        return rows.round(6)

    def at(self, places: Places) -> tuple[Floats, Floats]:
        """Each band's value and each system's variance, between the nodes of a fixed lattice."""
        step_m = _STEP_M * (1 + (len(self.places) > _MOST_GROUPS))  # averaged stations leave no finer detail
        up, across = places.northing / step_m, places.easting / step_m
        rows, columns = np.floor(up), np.floor(across)
        north, east = (up - rows).astype(np.float32), (across - columns).astype(np.float32)
        squares, square = np.unique(
            (rows.astype(np.int64) << 32) + columns.astype(np.int64), return_inverse=True
        )
        names, corners = np.unique(
            squares + np.array([[0], [1], [1 << 32], [(1 << 32) + 1]]), return_inverse=True
        )
        node_rows = (names + (1 << 31)) >> 32
        nodes = Places.unclassified((names - (node_rows << 32)) * step_m, node_rows * step_m)
        parts = [
            self._exactly(nodes[at : at + _NODES_AT_ONCE])
            for at in range(0, max(len(nodes), 1), _NODES_AT_ONCE)
        ]
        south_west, south_east, north_west, north_east = (
            np.hstack(parts).astype(np.float32)[:, corners.reshape(4, -1)].swapaxes(0, 1)
        )
        found = (south_east - south_west).take(square, axis=1) * east
        found += (north_west - south_west).take(square, axis=1) * north
        found += (north_east - north_west - south_east + south_west).take(square, axis=1) * (north * east)
        found += south_west.take(square, axis=1)
        return found[: len(self.values)], found[len(self.values) :]

    def own_pull(self) -> Floats:
        """(bands, stations): how far each station moves the value at its own place."""
        pull = np.zeros(self.values.shape)
        for system, values in zip(self.systems, self.group_values, strict=True):
            if len(system.centres) > 1:
                counts, weights = np.bincount(system.groups), values @ system.solver.projector
                by_group = weights / np.diag(system.solver.projector) - weights * self.variances[-1] / counts
                pull[np.ix_(system.bands, system.stations)] = (by_group / counts)[:, system.groups]
        return pull

    def left_out_variance(self) -> Floats:
        """(bands, stations): the expected square of each station's leave-one-out error."""
        variance = np.full(self.values.shape, np.nan)
        for system in self.systems:
            if len(system.centres) > 1:
                by_group = 1 / np.diag(system.solver.projector) + self.variances[-1] * (
                    1 - 1 / np.bincount(system.groups)
                )
                variance[np.ix_(system.bands, system.stations)] = by_group[system.groups]
        return variance
