"""Class means, and how far a place may lie from its class's mean."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints

_SHRINKAGE_RANGE = (0.25, 10.0)  # in stations' worth
_POOLED_WORTH = 8  # a class's own scatter outweighs the pooled one only beyond this many stations
_FALLBACK_WORTH = 2


class GlobalSpread(NamedTuple):
    """How a quantity's ln is spread over ground of every kind."""

    median: float
    sigma: float

    def mean_square_from(self, ln_value: float) -> float:
        """Return the expected squared error of giving this value to ground that could be anything."""
        return self.sigma**2 + (ln_value - math.log(self.median)) ** 2


@dataclass(frozen=True)
class ClassMeans:
    """Each array has an entry for every class and, last, one for places without a class."""

    mean: Floats
    weight: Floats  # of the stations in the class
    shrinkage: float  # the regional mean counts as this many stations
    from_table: np.ndarray
    left_out: Floats  # for each station, its class's mean had the station not been there


def _shrinkage(classes: Ints, values: Floats, weights: Floats, count: int) -> float:
    """Return variance within classes over variance between them, by one-way analysis of variance."""
    total = np.bincount(classes, weights, count)
    present = total > 0
    freedom = len(values) - present.sum()
    if present.sum() < 2 or freedom < 3:
        return 1.0
    means = np.bincount(classes, weights * values, count) / np.where(present, total, 1)
    within = np.average((values - means[classes]) ** 2, weights=weights) * len(values) / freedom
    spread = total @ (means - np.average(values, weights=weights)) ** 2 - (present.sum() - 1) * within
    between = spread / (total.sum() - total @ total / total.sum())
    if between > 0:
        return float(np.clip(within / between, *_SHRINKAGE_RANGE))
    return _SHRINKAGE_RANGE[1]


def class_means(class_index: Ints, values: Floats, weights: Floats, table: Floats) -> ClassMeans:
    """Return the table's value where it has one, else the stations' mean shrunk toward the regional mean."""
    count = len(table) + 1
    listed = ~np.isnan(table)
    classified = class_index >= 0
    in_class = weights * classified
    slots = class_index % count
    shrinkage = _shrinkage(slots[classified], values[classified], weights[classified], count)
    # In the regional mean, each row of the table counts as one station.
    region_sum = weights @ values + table[listed].sum()
    region_weight = weights.sum() + listed.sum()
    regional = region_sum / region_weight if region_weight else np.nan
    sums = np.bincount(slots, in_class * values, count)
    total = np.bincount(slots, in_class, count)
    from_table = np.append(listed, False)
    tabled = np.append(table, np.nan)
    rest = region_weight - weights
    regional_without = np.where(
        rest > 1e-9, (region_sum - weights * values) / np.maximum(rest, 1e-9), regional
    )
    without = (sums[slots] - in_class * values + shrinkage * regional_without) / (
        total[slots] - in_class + shrinkage
    )
    mean = np.where(from_table, tabled, (sums + shrinkage * regional) / (total + shrinkage))
    return ClassMeans(
        mean, total.astype(float), shrinkage, from_table, np.where(from_table[slots], tabled[slots], without)
    )


def class_variances(
    means: ClassMeans, class_index: Ints, ln_errors: Floats, weights: Floats, fallback_sigma: float
) -> Floats:
    """Return expected squared ln error of each class's mean, from the stations' left-out errors."""
    count = len(means.mean)
    # A lone station is its own mean, so it tells nothing of the scatter.
    weights = weights * ((class_index >= 0) & (len(weights) > 1 or means.from_table.any()))
    slots = class_index % count
    pooled = (weights @ ln_errors**2 + _FALLBACK_WORTH * fallback_sigma**2) / (
        weights.sum() + _FALLBACK_WORTH
    )
    own = (np.bincount(slots, weights * ln_errors**2, count) + _POOLED_WORTH * pooled) / (
        np.bincount(slots, weights, count) + _POOLED_WORTH
    )
    known = means.from_table | (means.weight > 0)
    variances = own + pooled / (means.weight + 2) / 2
    widest = variances[known].max(initial=pooled)
    return np.where(known, variances, widest + pooled / min(means.shrinkage, 2))
