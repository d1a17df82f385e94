"""Observations that are so far from what their neighbours imply that the sensor must be at fault."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.measures import Measure
from microzone.core.stations import Places

# To lose a real peak would make a map too calm, so the upper limit is the wider. Both are our judgement.
_LN_LOWEST = -math.log(10)
_LN_HIGHEST = math.log(20)
_FEWEST_TO_JUDGE = 6
_NEAR = 8
_WIDE = 40
_ROUNDS = 3
_LONGEST_PERIOD_S = 3.0  # beyond it, basins and a recorder's noise give such ratios too


def _neighbours(points: np.ndarray, is_trusted: Bools, count: int) -> Ints:
    """Return, for each point, the nearest other trusted ones in order."""
    trusted = np.flatnonzero(is_trusted)
    count = min(count, len(trusted) - 1)
    nearest = trusted[KDTree(points[trusted]).query(points, count + 1)[1]]
    is_itself = nearest == np.arange(len(points))[:, None]
    return np.take_along_axis(nearest, np.argsort(is_itself, axis=1, kind="stable"), axis=1)[:, :count]


def _is_off(ln_ratios: Floats) -> Bools:
    return (ln_ratios < _LN_LOWEST) | (ln_ratios > _LN_HIGHEST)


def _ln_ratios(values: Floats, has_value: Bools, neighbours: Callable[[bytes, int], Ints]) -> Floats:
    """Return each value less its neighbours' median.

    A wide look comes first, so that a cluster of faulty sensors does not vouch for itself.
    """
    ratios = values - np.median(values[neighbours(has_value.tobytes(), _WIDE)], axis=1)
    judged_by = np.zeros_like(has_value)
    for _ in range(_ROUNDS):
        is_trusted = has_value & ~_is_off(ratios)
        if is_trusted.sum() < 3 or (is_trusted == judged_by).all():
            break
        judged_by = is_trusted
        ratios = values - np.median(values[neighbours(is_trusted.tobytes(), _NEAR)], axis=1)
    return ratios


def faults_by_neighbours(places: Places, residuals: dict[Measure, Floats]) -> np.ndarray:
    """Return each station's fault in the first measure that shows one, or an empty text."""
    points = np.column_stack([places.easting, places.northing])
    faults = np.full(len(places), "", dtype=object)

    @cache  # the measures mostly have the same stations
    def neighbours(is_trusted: bytes, count: int) -> Ints:
        return _neighbours(points, np.frombuffer(is_trusted, dtype=bool), count)

    for measure, values in residuals.items():
        has_value = ~np.isnan(values)
        if has_value.sum() < _FEWEST_TO_JUDGE or measure.period_s > _LONGEST_PERIOD_S:
            continue
        ratios = _ln_ratios(values, has_value, neighbours)
        rows = np.flatnonzero(_is_off(ratios) & (faults == ""))
        for row, ratio in zip(rows, ratios[rows], strict=True):
            side = "above" if ratio > 0 else "below"
            faults[row] = (
                f"{measure.name} is {math.exp(abs(ratio)):.0f} times {side} what its neighbours imply"
            )
    return faults
