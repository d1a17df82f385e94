"""Microzones: cells are grouped by k-means on their ln amplification, and the map is then generalised.

A map of zones holds each cell's zone, counted from 0, and NO_ZONE where nothing is mapped.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.cluster.vq import kmeans, vq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from microzone.core.arrays import Floats, Ints

NO_ZONE = -1
MOST_ZONES = 8
_KEPT_BY_GROUPS = 0.895  # of the variance, before the map is generalised
KEPT_SHARE = 0.88  # and after
# Zones that keep less hide more than they show. All three are our judgement.
_LEAST_KEPT = 0.25
_LEAST_KEPT_BY_DOTS = 0.5
_BESIDE_DOTS = 0.9  # the largest zone's share of the area, above which the others are dots
LEAST_RATIO = 1.25  # between two zones, at the period where they differ most: our judgement
_LEAST_RANGE = 0.04  # in ln: ground that varies less is all one
_NEARLY_AS_GOOD = 0.02  # where no count keeps that share, the fewest zones within this of the best
_SAMPLE_CELLS = 20_000
_RING_WIDTH = 1.5  # times the side of the smallest patch: a narrower ring is too thin


class Zoning(NamedTuple):
    zones: Ints
    size: int  # how many there are
    kept_share: float


def _split(sample: Floats, centres: Floats) -> Floats:
    """Add one centre: the group that gains most from being halved along its main axis is halved."""
    groups = vq(sample, centres)[0]
    best = 0.0, centres
    for group in range(len(centres)):
        own = sample[groups == group]
        if len(own) < 2 or np.ptp(own, axis=0).max() < 1e-4:
            continue
        offsets = own - own.mean(axis=0)
        beyond = offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, -1] > 0
        halves = kmeans(own, np.array([own[beyond].mean(axis=0), own[~beyond].mean(axis=0)]))[0]
        gain = (offsets**2).sum() - (vq(own, halves)[1] ** 2).sum()
        if gain > best[0]:
            best = gain, np.vstack([np.delete(centres, group, axis=0), halves])
    centres = kmeans(sample, best[1])[0]
    return centres[np.argsort(centres.mean(axis=1), kind="stable")]


def _misfit(values: Floats, centre: Floats) -> Floats:
    """Return the misfit of each cell. `values` are (periods, cells)."""
    return sum((band - np.float32(middle)) ** 2 for band, middle in zip(values, centre, strict=True))  # type: ignore[return-value]


def _nearest(values: Floats, centres: Floats, allowed: np.ndarray | None = None) -> Ints:
    """Return, for each cell, the nearest of the centres that are allowed there."""
    zones = np.full(values.shape[1], NO_ZONE, np.int8)
    least = np.full(values.shape[1], np.inf, np.float32)
    for zone, centre in enumerate(centres):
        misfit = _misfit(values, centre)
        if allowed is None:
            nearer = misfit < least
        else:
            nearer = (misfit < least) & allowed[zone]
        zones[nearer], least[nearer] = zone, misfit[nearer]
    return zones


def _sums(groups: Ints, values: Floats, count: int) -> Floats:
    return np.array([np.bincount(groups, band, count) for band in values])


def kept_share(zones: Ints, values: Floats) -> float:
    """Return the variance between the zones over that between the cells. `values` have a mean of 0."""
    sizes = np.bincount(zones)
    between = (_sums(zones, values, len(sizes)) ** 2 / np.maximum(sizes, 1)).sum()
    return float(between / sum(np.square(band, dtype=float).sum() for band in values))


def _is_level(values: Floats, mapped: np.ndarray, most_change: float) -> np.ndarray:
    """Tell where the mean across periods changes less than this among a cell's neighbours."""
    highest = np.full(mapped.shape, -np.inf, np.float32)
    lowest = np.full(mapped.shape, np.inf, np.float32)
    highest[mapped] = lowest[mapped] = values.mean(axis=0)
    return ndimage.maximum_filter(highest, 3) - ndimage.minimum_filter(lowest, 3) < most_change


def _extremes(zones: Ints, side: int) -> tuple[Ints, Ints]:
    """Return the lowest and highest zone in a square about each cell.

    Water and the map's edge do not count.
    """
    return ndimage.minimum_filter(zones.view(np.uint8), side), ndimage.maximum_filter(zones, side)


def _without_rings(zones: Ints, values: Floats, centres: Floats, is_level: np.ndarray, width: int) -> Ints:
    """A thin strip in which the ground only passes from a firmer to a softer zone joins the more alike.

    A strip stays if it is softer than both its sides, as a valley is, or level, as a terrace is.
    """
    mapped = zones != NO_ZONE
    reach = 2 * width + 1
    is_wide = ndimage.maximum_filter(np.equal(*_extremes(zones, width)), width)
    is_terrace = ndimage.maximum_filter(np.equal(*_extremes(zones, 3)) & is_level, 3)
    lowest, highest = _extremes(zones, reach)
    is_ring = (lowest < zones) & (zones < highest) & ~is_wide & ~is_terrace
    others = np.where(is_ring, NO_ZONE, zones)
    allowed = np.array(
        [ndimage.maximum_filter(others == zone, reach)[is_ring] for zone in range(len(centres))]
    )
    joined = _nearest(values[:, is_ring[mapped]], centres, allowed)
    zones = zones.copy()
    zones[is_ring] = np.where(joined == NO_ZONE, zones[is_ring], joined)
    return zones


def _patches(zones: Ints) -> tuple[Ints, Ints, Ints]:
    """Return each cell's patch, each patch's zone, and the pairs of patches that share an edge."""
    patches = np.full(zones.shape, -1, np.int32)
    zone_of = np.empty(0, np.int8)
    for zone in range(zones.max() + 1):
        own, count = ndimage.label(zones == zone)
        np.add(own, len(zone_of) - 1, out=patches, where=own > 0)
        zone_of = np.r_[zone_of, np.full(count, zone, np.int8)]
    keys = []
    for first, second in ((patches[1:], patches[:-1]), (patches[:, 1:], patches[:, :-1])):
        meet = (first != second) & (first >= 0) & (second >= 0)
        keys.append(np.unique(first[meet].astype(np.int64) * len(zone_of) + second[meet]))
    pairs = np.array(np.divmod(np.concatenate(keys), len(zone_of)))
    return patches, zone_of, np.hstack([pairs, pairs[::-1]])


def _without_specks(zones: Ints, values: Floats, centres: Floats, least_cells: float) -> Ints:
    """Each small patch joins the most alike of its larger neighbours, until none is left but islands."""
    patches, zone_of, pairs = _patches(zones)
    cells = patches[zones != NO_ZONE]
    count = len(zone_of)
    sizes = np.bincount(cells, minlength=count)
    sums = _sums(cells, values, count)
    merged = np.arange(count)
    while True:
        rank = np.argsort(np.argsort(sizes, kind="stable"))
        small, larger = pairs[:, (sizes[pairs[0]] < least_cells) & (rank[pairs[0]] < rank[pairs[1]])]
        if not small.size:
            break
        misfit = ((sums[:, small] / sizes[small] - centres[zone_of[larger]].T) ** 2).sum(axis=0)
        order = np.lexsort((-rank[larger], misfit, small))
        chosen = order[np.unique(small[order], return_index=True)[1]]
        leader = np.arange(len(sizes))
        leader[small[chosen]] = larger[chosen]
        while (leader != leader[leader]).any():
            leader = leader[leader]
        zone_of = zone_of[leader]
        alike = pairs[:, zone_of[pairs[0]] == zone_of[pairs[1]]]
        count, joined = connected_components(coo_array((np.ones(alike.shape[1]), alike), (len(sizes),) * 2))
        sizes = np.bincount(joined, sizes)
        sums = _sums(joined, sums, count)
        zone_of = zone_of[np.unique(joined, return_index=True)[1]]
        merged = joined[merged]
        pairs = joined[pairs]
        pairs = pairs[:, pairs[0] != pairs[1]]
    return np.append(zone_of[merged], np.int8(NO_ZONE))[patches]


def _zoned(values: Floats, mapped: np.ndarray, centres: Floats, least_cells: float) -> Zoning:
    zones: Ints = np.full(mapped.shape, NO_ZONE, np.int8)
    zones[mapped] = _nearest(values, centres)
    width = 2 * int(_RING_WIDTH * math.sqrt(least_cells) / 2) + 1
    has_rings = width > 1 and len(centres) > 2
    if has_rings:
        is_level = _is_level(values, mapped, float(np.median(np.diff(centres.mean(axis=1)))) / (2 * width))
    for _ in range(2 if has_rings else 1):  # taking a ring away can leave the next one thin
        if has_rings:
            zones = _without_rings(zones, values, centres, is_level, width)
        if least_cells > 1:
            zones = _without_specks(zones, values, centres, least_cells)
    present = np.bincount(zones[mapped], minlength=len(centres)) > 0
    zones = np.append(np.cumsum(present) - 1, NO_ZONE).astype(np.int8)[zones]
    return Zoning(zones, int(present.sum()), kept_share(zones[mapped], values))


def nearest_pair(ln_means: Floats) -> tuple[int, int, float]:
    """Return the two zones that differ least, and their greatest ratio. `ln_means` are (periods, zones)."""
    apart = np.abs(ln_means[:, :, None] - ln_means[:, None]).max(axis=0)
    np.fill_diagonal(apart, np.inf)
    first, second = np.unravel_index(apart.argmin(), apart.shape)
    return int(first), int(second), math.exp(apart.min())


def _distinct(zoning: Zoning, values: Floats, mapped: np.ndarray) -> Zoning:
    """Join the most alike zones, until all differ by enough to matter."""
    members = zoning.zones[mapped]
    sizes = np.bincount(members)
    sums = _sums(members, values, zoning.size)
    joined = np.arange(zoning.size)
    while True:
        first, second, ratio = nearest_pair(
            _sums(joined, sums, joined.max() + 1) / np.bincount(joined, sizes)
        )
        if ratio >= LEAST_RATIO:
            break
        joined = np.unique(np.where(joined == second, first, joined), return_inverse=True)[1]
    zones = np.append(joined, NO_ZONE).astype(np.int8)[zoning.zones]
    return Zoning(zones, int(joined.max()) + 1, kept_share(zones[mapped], values))


def find_zones(values: Floats, mapped: np.ndarray, count: int | None, least_cells: float) -> Zoning | None:
    """Find zones from ln `values`, or return None if they hardly vary.

    The values are (periods, mapped cells). They are centred in place.

    Without a `count`, the fewest zones that keep about 90% of the variance, with alike ones joined.
    Generalising can dissolve a zone, and ground can have fewer kinds, so there may be fewer than `count`.
    """
    values -= values.mean(axis=1, dtype=float, keepdims=True).astype(np.float32)
    if np.ptp(values, axis=1).max() < _LEAST_RANGE:
        return None
    rows = np.random.default_rng(0).choice(
        values.shape[1], min(values.shape[1], _SAMPLE_CELLS), replace=False
    )
    sample = values[:, np.r_[rows, values.argmin(axis=1), values.argmax(axis=1)]].T.astype(float)
    centres: Floats = np.zeros((1, len(values)))
    tried = []
    last = count + 3 if count else MOST_ZONES
    for number in range(1, last + 1):
        more = _split(sample, centres) if number > 1 else centres
        is_exhausted = len(more) < number
        centres = more
        before = 1 - (vq(sample, centres)[1] ** 2).sum() / (sample**2).sum()
        is_enough = number >= count if count else before >= _KEPT_BY_GROUPS
        if is_enough or is_exhausted or number == last:
            tried.append(zoning := _zoned(values, mapped, centres, least_cells))
            if is_exhausted or (zoning.size >= count if count else zoning.kept_share >= KEPT_SHARE):
                break
    if count:
        return max((one for one in tried if one.size <= count), key=lambda one: one.size)
    enough = min(KEPT_SHARE, max(one.kept_share for one in tried))
    enough -= _NEARLY_AS_GOOD if enough < KEPT_SHARE else 0
    fewest = min((one for one in tried if one.kept_share >= enough), key=lambda one: one.size)
    distinct = _distinct(fewest, values, mapped)
    largest_share = np.bincount(distinct.zones[mapped]).max() / values.shape[1]
    if distinct.kept_share < (_LEAST_KEPT_BY_DOTS if largest_share > _BESIDE_DOTS else _LEAST_KEPT):
        return Zoning(np.where(mapped, 0, NO_ZONE).astype(np.int8), 1, 0.0)
    return distinct
