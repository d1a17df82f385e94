"""Chooses the blend's "auto" settings by leave-one-out error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.blend import FittedBlend, Weights
from microzone.interpolation.inverse_distance import Weighting
from microzone.interpolation.sample import Sample

FEWEST_STATIONS = 15
_MOST_TARGETS = 800
_CLEAR_GAIN = 2.0  # in ln likelihood: for less, the map keeps passing through its stations
_MOST_NEIGHBOURS = 400  # bounds the cost of each cell


@dataclass(frozen=True)
class Search:
    """The values to try for each constant, and those to use where stations are too few to tell."""

    fallback: Weights
    candidates: Mapping[str, Sequence[float]]


SITE_SEARCH = Search(
    Weights(100, 100, 5000, 0, "the paper's values"),
    {
        "zeta": (1, 3, 10, 30, 100, 300),
        "rg_m": (30, 100, 300, 1000, 3000, 10_000, 30_000),
        "radius_m": (2000, 5000, 10_000, 20_000, np.inf),
        "smoothing_m": (0, 100, 300, 1000),
    },
)


_NAMES = ("radius_m", "smoothing_m", "zeta", "rg_m")  # the order in which candidates are listed


class Targets(NamedTuple):
    """The stations that are left out in turn. Values and weights are (bands, targets)."""

    places: Places
    ln_prior: Floats | None
    rows: Ints
    values: Floats
    weights: Floats

    @classmethod
    def of(cls, sample: Sample, weights: Floats) -> "Targets":
        """Choose the targets. Many stations are thinned evenly by weight."""
        weights = weights * sample.measured.any(axis=0)
        if np.count_nonzero(weights) <= _MOST_TARGETS:
            rows = np.flatnonzero(weights)
            weights = weights[weights > 0]
        else:
            total = np.cumsum(weights)
            steps = (np.arange(_MOST_TARGETS) + 0.5) / _MOST_TARGETS * total[-1]
            rows, times = np.unique(np.searchsorted(total, steps), return_counts=True)
            weights = times * min(1.0, total[-1] / _MOST_TARGETS)
        prior = None if sample.prior is None else sample.prior[rows]
        return cls(
            sample.stations[rows], prior, rows, sample.values[:, rows], sample.measured[:, rows] * weights
        )

    def errors(self, ln_predicted: Floats) -> Floats:
        return np.nan_to_num(ln_predicted - self.values, copy=False)

    def rmse(self, ln_predicted: Floats) -> float:
        return float(np.sqrt(np.average(self.errors(ln_predicted) ** 2, weights=self.weights)))


def _affordable(radii_m: Sequence[float], stations: Places) -> list[float]:
    area_m2 = max(float(np.ptp(stations.easting) * np.ptp(stations.northing)), 1.0)
    neighbours = [len(stations) * min(1.0, np.pi * radius_m**2 / area_m2) for radius_m in radii_m]
    return [
        radius_m for radius_m, count in zip(radii_m, neighbours, strict=True) if count <= _MOST_NEIGHBOURS
    ] or [radii_m[0]]


def _or_all(wanted: Bools, allowed: Bools) -> Bools:
    if (wanted & allowed).any():
        return wanted & allowed
    return allowed


def _weighted_errors(options: Mapping[str, list[float]], blend: FittedBlend, targets: Targets) -> Floats:
    """Return a row for each candidate, whose sum of squares is its mean square error."""
    zeta = np.array(options["zeta"], dtype=float)[:, None, None, None]
    class_weight = np.maximum(np.array(options["rg_m"], dtype=float) ** -2, 1e-30)[:, None, None]
    places, ln_prior, rows, _, weights = targets
    class_value = blend.class_value(places, ln_prior, rows)
    errors = []
    for radius_m, smoothing_m in product(options["radius_m"], options["smoothing_m"]):
        same, same_weight = blend.station_sums(places, Weighting(1, 0, radius_m), smoothing_m, rows)
        other, other_weight = blend.station_sums(places, Weighting(0, 1, radius_m), smoothing_m, rows)
        blended = (zeta * same + other + class_weight * class_value) / (
            zeta * blend.by_band(same_weight) + blend.by_band(other_weight) + class_weight
        )
        errors.append(targets.errors(blend.as_ln(blended)).astype(np.float32).reshape(-1, weights.size))
    return np.concatenate(errors) * np.sqrt((weights / weights.sum()).ravel()).astype(np.float32)


def _allowed(candidates: list[tuple[float, ...]], ln_likelihood: Floats) -> Bools:
    radii_m, smoothings_m, zetas, rgs_m = np.array(candidates).T
    # A station that still outweighs its class near the radius would leave a ring there.
    allowed = _or_all(rgs_m * np.sqrt(zetas) <= radii_m * 1.001, np.ones(len(candidates), dtype=bool))
    exact = _or_all(smoothings_m == 0, allowed)
    if ln_likelihood[allowed].max() - ln_likelihood[exact].max() < _CLEAR_GAIN:
        return exact
    return allowed


def _nearest_to_average(errors: Floats, ln_likelihood: Floats, allowed: Bools, tie: float) -> int:
    """The single best score is partly luck: take the candidate nearest the average by likelihood."""
    likelihood = np.exp(np.where(allowed, ln_likelihood - ln_likelihood[allowed].max(), -np.inf))
    errors -= (likelihood / likelihood.sum()).astype(np.float32) @ errors
    distance = np.where(allowed, np.einsum("ij,ij->i", errors, errors, dtype=float), np.inf)
    return int(np.flatnonzero(distance <= distance.min() + tie)[0])


def tune(blend: FittedBlend, targets: Targets, search: Search, fixed: Mapping[str, float]) -> FittedBlend:
    """Return the blend with the constants that have the least error at the targets."""
    start, count = replace(search.fallback, **fixed), len(targets.rows)  # type: ignore[arg-type]
    options = {name: [fixed[name]] if name in fixed else list(search.candidates[name]) for name in _NAMES}
    searched = sum(len(values) > 1 for values in options.values())
    if not searched:
        return replace(blend, weights=replace(start, reason="as given"))
    if count < FEWEST_STATIONS:
        reason = f"{start.reason}: {count} stations are too few to tune on"
        return replace(blend, weights=replace(start, reason=reason))
    options["radius_m"] = _affordable(options["radius_m"], blend.stations)
    candidates = list(product(*options.values()))
    errors = _weighted_errors(options, blend, targets)
    mean_square = np.einsum("ij,ij->i", errors, errors, dtype=float)
    if mean_square.min() < 1e-10:
        reason = f"{start.reason}: the stations do not tell settings apart"
        return replace(blend, weights=replace(start, reason=reason), searched=searched)
    ln_likelihood = -targets.weights.max(axis=0).sum() / 2 * np.log(mean_square / mean_square.min())
    allowed = _allowed(candidates, ln_likelihood)
    best = _nearest_to_average(errors, ln_likelihood, allowed, 1e-5 * mean_square.min())
    reason = f"leave-one-out at {count} stations: ln RMSE {np.sqrt(mean_square[best]):.3f}"
    if (fallback := tuple(getattr(start, name) for name in _NAMES)) in candidates:
        reason += f", against {np.sqrt(mean_square[candidates.index(fallback)]):.3f} with {start.reason}"
    chosen = dict(zip(_NAMES, map(float, candidates[best]), strict=True))
    return replace(blend, weights=Weights(**chosen, reason=reason), searched=searched)
