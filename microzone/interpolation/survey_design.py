"""Where new stations would tell the most: each in turn takes the most from the map's mean variance."""

from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.interpolation.kriging import features_around, krige
from microzone.interpolation.sample import Sample


class Choice(NamedTuple):
    candidate: int
    sigma_here: float  # of a measurement there, before it is made
    map_sigma_before: float  # the RMS over the map
    map_sigma_after: float


def choose(
    sample: Sample, class_mean: Floats, cells: Places, weights: Floats, candidates: Places, count: int
) -> list[Choice]:
    """Choose the best places in turn. `cells` sample the map, with `weights` that sum to 1."""
    posterior, features, *_ = krige(sample, class_mean)
    targets, options = (features.inputs(one, features_around(sample, one)) for one in (cells, candidates))
    shared = np.sqrt(weights)[:, None] * posterior.covariance(targets, options)
    at_cells, at_options = (posterior.predict(one).variance.min(axis=0) for one in (targets, options))
    told_options = np.empty((0, len(candidates)))
    map_variance = float(weights @ at_cells)
    choices = []
    is_free = np.ones(len(candidates), dtype=bool)
    for _ in range(count):
        gains = np.where(is_free, np.einsum("ij,ij->j", shared, shared) / at_options, -1)
        best = int(gains.argmax())
        choices.append(
            Choice(best, *np.sqrt([at_options[best], map_variance, map_variance - gains[best]]).tolist())
        )
        scale = at_options[best] ** -0.5
        told = (
            posterior.covariance(options[[best]], options)[0] - told_options[:, best] @ told_options
        ) * scale
        shared -= np.outer(shared[:, best] * scale, told)
        at_options = at_options - told**2
        told_options = np.vstack([told_options, told])
        map_variance = map_variance - gains[best]
        is_free[best] = False
    return choices
