"""Chooses the blend's "auto" settings by leave-one-out error."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.stations import Places
from microzone.interpolation.inverse_distance import Weighting

FEWEST_STATIONS = 15
MOST_TARGETS = 800
_CLEAR_GAIN = 2.0  # in ln likelihood: for less, the map keeps passing through its stations
_MOST_NEIGHBOURS = 400  # bounds the cost of each cell


@dataclass(frozen=True)
class Weights:
    """The four constants of the blend, and how they were chosen."""

    zeta: float
    rg_m: float
    radius_m: float
    smoothing_m: float
    reason: str = ""


class Tuned(NamedTuple):
    weights: Weights
    searched: int  # how many of the constants were chosen on the stations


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


class LeftOutTest(NamedTuple):
    """The blend at target stations, each without itself. Arrays are (bands, targets)."""

    sums: Callable[
        [Weighting, float], tuple[Floats, Floats]
    ]  # Σ w y and Σ w, for a weighting and a smoothing
    class_value: Floats
    ln_errors: Callable[[Floats], Floats]  # of blended values
    weights: Floats


_NAMES = ("radius_m", "smoothing_m", "zeta", "rg_m")  # the order in which candidates are listed


def _affordable(radii_m: Sequence[float], stations: Places) -> list[float]:
    area_m2 = max(float(np.ptp(stations.easting) * np.ptp(stations.northing)), 1.0)
    neighbours = [len(stations) * min(1.0, np.pi * radius_m**2 / area_m2) for radius_m in radii_m]
    return [
        radius_m for radius_m, count in zip(radii_m, neighbours, strict=True) if count <= _MOST_NEIGHBOURS
    ] or [radii_m[0]]


def _or_all(wanted: Bools, allowed: Bools) -> Bools:
    return wanted & allowed if (wanted & allowed).any() else allowed


def _weighted_errors(options: Mapping[str, list[float]], test: LeftOutTest) -> Floats:
    """A row for each candidate, whose sum of squares is its mean square error."""
    zeta = np.array(options["zeta"], dtype=float)[:, None, None, None]
    class_weight = np.maximum(np.array(options["rg_m"], dtype=float) ** -2, 1e-30)[:, None, None]
    errors = []
    for radius_m, smoothing_m in product(options["radius_m"], options["smoothing_m"]):
        same, same_weight = test.sums(Weighting(1, 0, radius_m), smoothing_m)
        other, other_weight = test.sums(Weighting(0, 1, radius_m), smoothing_m)
        blended = (zeta * same + other + class_weight * test.class_value) / (
            zeta * same_weight + other_weight + class_weight
        )
        errors.append(test.ln_errors(blended).astype(np.float32).reshape(-1, test.weights.size))
    return np.concatenate(errors) * np.sqrt((test.weights / test.weights.sum()).ravel()).astype(np.float32)


def _allowed(candidates: list[tuple[float, ...]], ln_likelihood: Floats) -> Bools:
    radii_m, smoothings_m, zetas, rgs_m = np.array(candidates).T
    # A station that still outweighs its class near the radius would leave a ring there.
    allowed = _or_all(rgs_m * np.sqrt(zetas) <= radii_m * 1.001, np.ones(len(candidates), dtype=bool))
    exact = _or_all(smoothings_m == 0, allowed)
    return exact if ln_likelihood[allowed].max() - ln_likelihood[exact].max() < _CLEAR_GAIN else allowed


def _nearest_to_average(errors: Floats, ln_likelihood: Floats, allowed: Bools, tie: float) -> int:
    """The single best score is partly luck: take the candidate nearest the average by likelihood."""
    likelihood = np.exp(np.where(allowed, ln_likelihood - ln_likelihood[allowed].max(), -np.inf))
    errors -= (likelihood / likelihood.sum()).astype(np.float32) @ errors
    distance = np.where(allowed, np.einsum("ij,ij->i", errors, errors, dtype=float), np.inf)
    return int(np.flatnonzero(distance <= distance.min() + tie)[0])


def tune(search: Search, fixed: Mapping[str, float], stations: Places, test: LeftOutTest) -> Tuned:
    """The constants with the least error at the targets."""
    start = {name: fixed.get(name, getattr(search.fallback, name)) for name in search.candidates}
    options = {
        name: [fixed[name]] if name in fixed else list(values) for name, values in search.candidates.items()
    }
    targets, searched = test.weights.shape[1], sum(len(values) > 1 for values in options.values())
    if not searched:
        return Tuned(Weights(**start, reason="as given"), 0)
    if targets < FEWEST_STATIONS:
        reason = f"{search.fallback.reason}: {targets} stations are too few to tune on"
        return Tuned(Weights(**start, reason=reason), 0)
    options["radius_m"] = _affordable(options["radius_m"], stations)
    candidates, errors = list(product(*(options[name] for name in _NAMES))), _weighted_errors(options, test)
    mean_square = np.einsum("ij,ij->i", errors, errors, dtype=float)
    if mean_square.min() < 1e-10:
        reason = f"{search.fallback.reason}: the stations do not tell settings apart"
        return Tuned(Weights(**start, reason=reason), searched)
    ln_likelihood = -test.weights.max(axis=0).sum() / 2 * np.log(mean_square / mean_square.min())
    best = _nearest_to_average(
        errors, ln_likelihood, _allowed(candidates, ln_likelihood), 1e-5 * mean_square.min()
    )
    reason = f"leave-one-out at {targets} stations: ln RMSE {np.sqrt(mean_square[best]):.3f}"
    if (fallback := tuple(start[name] for name in _NAMES)) in candidates:
        reason += (
            f", against {np.sqrt(mean_square[candidates.index(fallback)]):.3f} with {search.fallback.reason}"
        )
    return Tuned(
        Weights(**dict(zip(_NAMES, map(float, candidates[best]), strict=True)), reason=reason), searched
    )
