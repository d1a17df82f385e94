"""The simpler methods that the maps must beat: class means, plain IDW and ordinary kriging."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.interpolation.blend import FittedBlend, Weights
from microzone.interpolation.inverse_distance import Weighting, weighted_sums

_KRIGING_NEIGHBOURS = 40
_VARIOGRAM_STATIONS = 500
_VARIOGRAM_BINS = 12


def class_means_only(blend: FittedBlend) -> FittedBlend:
    return replace(blend.plain(), weights=Weights(1, 1e-9, 1e-3, 1))


def regional_mean_only(blend: FittedBlend) -> FittedBlend:
    """Predict the regional mean everywhere, as with no map of the ground at all."""
    return replace(
        class_means_only(blend), class_mean=blend.class_mean[:, -1:].repeat(blend.class_mean.shape[1], 1)
    )


def as_plain_idw(blend: FittedBlend) -> FittedBlend:
    return replace(
        blend.plain(),
        weights=Weights(1, np.inf, np.inf, 0),
        decluster_weights=np.ones(len(blend.stations)),
        own_smoothing_m2=np.zeros(len(blend.stations)),
    )


def plain_idw(stations: Places, values: Floats, places: Places) -> Floats:
    """Predict with weights of 1 / r² over all stations."""
    columns = np.column_stack([values - values.mean(), np.ones(len(values))])
    total, weight = weighted_sums(places, stations, np.zeros(len(values)), columns, Weighting(1, 1, np.inf))
    return total / weight + values.mean()


def _variogram(positions: Floats, values: Floats) -> tuple[float, float, float]:
    """Return the nugget, partial sill and range of an exponential variogram.

    The fit is Cressie's weighted least squares.
    """
    step = -(-len(values) // _VARIOGRAM_STATIONS)
    positions = positions[::step]
    values = values[::step]
    first, second = np.triu_indices(len(values), 1)
    lags = np.abs(positions[first] - positions[second])
    halves = (values[first] - values[second]) ** 2 / 2
    # Bins narrow toward zero lag, where the variogram matters most.
    edges = np.quantile(lags, 0.7 * np.linspace(0, 1, _VARIOGRAM_BINS + 1)[1:] ** 2)
    bins = np.searchsorted(edges, lags)
    counts, lag, gamma = (
        np.bincount(bins, part, _VARIOGRAM_BINS + 1)[:-1].astype(float) for part in (None, lags, halves)
    )
    filled = counts > 0
    counts, lag, gamma = counts[filled], lag[filled] / counts[filled], gamma[filled] / counts[filled] + 1e-12
    share, range_m = np.meshgrid(
        [0.01, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8], np.geomspace(lag[0] / 2 + 1, lag[-1] * 2 + 2, 16)
    )
    ratio = gamma / (1 - (1 - share[..., None]) * np.exp(-lag / range_m[..., None]))
    sill = (ratio**2 @ counts) / (ratio @ counts)
    best = np.unravel_index(((ratio / sill[..., None] - 1) ** 2 @ counts).argmin(), sill.shape)
    return share[best] * sill[best], (1 - share[best]) * sill[best], float(range_m[best])


def ordinary_kriging(stations: Places, values: Floats, places: Places) -> tuple[Floats, Floats]:
    """Return predictions and their variances, from each place's nearest stations."""
    if len(values) < 3:
        return np.full(len(places), values.mean()), np.full(len(places), np.nan)
    positions, targets = (part.easting + 1j * part.northing for part in (stations, places))
    nugget, partial_sill, range_m = _variogram(positions, values)
    count = min(len(values), _KRIGING_NEIGHBOURS)
    near = KDTree(np.column_stack([positions.real, positions.imag])).query(
        np.column_stack([targets.real, targets.imag]), k=count
    )[1]
    system = np.ones((len(places), count + 1, count + 1))
    right = np.ones((len(places), count + 1))
    apart_m = np.abs(positions[near][:, :, None] - positions[near][:, None, :])
    system[:, :count, :count] = partial_sill * np.exp(-apart_m / range_m) + nugget * np.eye(count)
    system[:, count, count] = 0
    right[:, :count] = partial_sill * np.exp(-np.abs(positions[near] - targets[:, None]) / range_m)
    weights = np.linalg.solve(system, right[..., None])[..., 0]
    return (weights[:, :count] * values[near]).sum(axis=1), np.maximum(
        nugget + partial_sill - (weights * right).sum(axis=1), 0
    )
