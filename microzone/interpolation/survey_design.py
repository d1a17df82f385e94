"""Where new stations would tell the most: each in turn takes the most from the map's mean variance."""

from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.interpolation.blend import Blend
from microzone.interpolation.covariance import evenly, fullest
from microzone.interpolation.surroundings import Surroundings
from microzone.interpolation.trend import Description, described, part_variances, usual_terrain

_MOST_STATIONS = 4000
_ROWS_AT_ONCE = 500


class Choice(NamedTuple):
    candidate: int
    sigma_here: float  # of a measurement there, before it is made
    map_sigma_before: float  # the RMS over the map
    map_sigma_after: float


def _covariance(first: Description, second: Description, variances: Floats, level_variance: float) -> Floats:
    parts = [
        np.tensordot(variances[:-1], first[at : at + _ROWS_AT_ONCE].correlations(second), 1)
        for at in range(0, len(first.places), _ROWS_AT_ONCE)
    ]
    return np.vstack([np.empty((0, len(second.places))), *parts]) + level_variance


def choose(
    blend: Blend,
    surroundings: Surroundings,
    cells: Places,
    weights: Floats,
    candidates: Places,
    count: int,
    sigma: float,
) -> list[Choice]:
    """`cells` sample the map, with `weights` that sum to 1.

    `sigma` is the scatter to assume where stations are too few to tell.
    """
    has_values = len(blend.stations) > 0
    rows = fullest(blend.ln_values, _MOST_STATIONS)[1] if has_values else evenly(0, 0)
    places, values = blend.stations[rows], blend.ln_values[:, rows]
    usual = usual_terrain(surroundings, places) if blend.trend and blend.trend.uses_terrain else None
    stations, targets, options = (described(surroundings, one, usual) for one in (places, cells, candidates))
    variances = part_variances(stations, values, sigma)

    def between(first: Description, second: Description) -> Floats:
        return _covariance(first, second, variances, level_variance=sigma**2)

    own = variances[-1]
    root = np.linalg.cholesky(between(stations, stations) + own * np.eye(len(places)))
    told_cells, told_options = (np.linalg.solve(root, between(stations, one)) for one in (targets, options))
    shared = np.sqrt(weights)[:, None] * (between(targets, options) - told_cells.T @ told_options)
    at_cells, at_options = (
        one.variances() @ variances[:-1] + sigma**2 + own - (told**2).sum(axis=0)
        for one, told in ((targets, told_cells), (options, told_options))
    )
    map_variance, choices, is_free = float(weights @ at_cells), [], np.ones(len(candidates), dtype=bool)
    for _ in range(count):
        gains = np.where(is_free, np.einsum("ij,ij->j", shared, shared) / at_options, -1)
        best = int(gains.argmax())
        choices.append(
            Choice(best, *np.sqrt([at_options[best], map_variance, map_variance - gains[best]]).tolist())
        )
        scale = at_options[best] ** -0.5
        told = (between(options[[best]], options)[0] - told_options[:, best] @ told_options) * scale
        shared -= np.outer(shared[:, best] * scale, told)
        at_options, told_options = at_options - told**2, np.vstack([told_options, told])
        map_variance, is_free[best] = map_variance - gains[best], False
    return choices
