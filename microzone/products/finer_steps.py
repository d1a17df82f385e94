"""Finer steps for a map that one or two of its official steps would fill."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from microzone.core.colours import SHAKING

_MOST_LIMITS = 7
_MOST_IN_A_STEP = 0.6
_MANTISSAS = (
    (
        1,
        1.1,
        1.2,
        1.3,
        1.4,
        1.5,
        1.6,
        1.8,
        2,
        2.2,
        2.5,
        2.8,
        3,
        3.3,
        3.6,
        4,
        4.5,
        5,
        5.5,
        6,
        6.5,
        7,
        7.5,
        8,
        9,
    ),
    (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8),
    (1, 1.5, 2, 3, 4, 5, 6, 8),
)
ROUND_NUMBERS = [
    [float(f"{digits}e{power}") for power in range(-4, 5) for digits in own] for own in _MANTISSAS
]
_PALEST = 4  # of the colours of shaking, unless the map's own strength lies beyond
_DARKEST = 12


def tenths(official: Sequence[float]) -> list[list[float]]:
    """Return each class of an intensity scale cut every 1, 2, 3 or 5 tenths. The top class is open."""
    edges = [round(10 * limit) for limit in (official[0] - 1, *official, official[-1] + 1.5)]
    return [
        [tenth / 10 for low, high in pairwise(edges) for tenth in range(low, high, size)]
        for size in (1, 2, 3, 5)
    ]


def is_filled(official: Sequence[float], statistics: Mapping[str, float]) -> bool:
    """Tell whether two neighbouring steps hold four fifths of the map, or one holds most of it."""
    low = statistics.get("p10", statistics.get("p02"))
    high = statistics.get("p90", statistics.get("p98"))
    if low is None or high is None:
        return False
    if bisect_right(official, high) - bisect_right(official, low) < 2:
        return True
    shares_below = np.interp(official, [low, statistics["p50"], high], [0.1, 0.5, 0.9])
    return bool(np.diff(shares_below).max() > _MOST_IN_A_STEP)


def finer_limits(
    official: Sequence[float], candidates: Sequence[Sequence[float]], statistics: Mapping[str, float]
) -> list[float]:
    """Return the finest of the candidates that fit a legend, with every official limit kept; or none."""

    def within(limits: Sequence[float], low: str, high: str) -> list[float]:
        return [round(limit, 9) for limit in limits if statistics[low] < limit <= statistics[high]]

    kept = set(within(official, "minimum", "maximum"))
    if is_filled(official, statistics):
        for limits in candidates:
            if len(usual := kept | set(within(limits, "p02", "p98"))) <= _MOST_LIMITS:
                # What room is left goes to the rare values, the strong ones first: small basins must show.
                rare = within(limits, "p98", "maximum") + within(limits, "minimum", "p02")[::-1]
                chosen = usual | set(
                    [limit for limit in rare if limit not in usual][: _MOST_LIMITS - len(usual)]
                )
                if chosen != kept:
                    return sorted(chosen)
                return []
    return []


def finer_colours(count: int, weakest: int, strongest: int) -> tuple[str, ...]:
    """Return consecutive colours of shaking, near those of the map's own strength."""
    last = max(min(strongest + 1, _DARKEST), strongest)
    first = min(max(last - count + 1, min(weakest, _PALEST)), len(SHAKING) - count)
    return SHAKING[first : first + count]
