"""How closely stations stand together."""

from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.inverse_distance import Weighting, weighted_sums

CLUSTER_M = 500.0
SAME_SITE_M = 30.0
_FLAT_M2 = 1e16  # smoothing so wide that only the taper is left of the weight


def decluster_weights(places: Places, distance_m: float) -> Floats:
    """Return 1 for a lone station. Stations of one class within the distance share a weight of about 1."""
    if distance_m == 0:
        return np.ones(len(places))
    # The unclassified are a group too.
    grouped = Places(places.easting, places.northing, places.class_index + 1)
    flat = np.full(len(places), _FLAT_M2)
    ones = np.ones((len(places), 1))
    counts = weighted_sums(grouped, grouped, flat, ones, Weighting(_FLAT_M2, 0, distance_m))[0]
    return 1 / np.maximum(counts, 1).astype(float)


class Nearest(NamedTuple):
    distance_m: Floats
    row: Ints


def nearest(places: Places, stations: Places, *, other: bool = False) -> Nearest:
    """Return each place's nearest station; with `other`, the second nearest."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([stations.easting, stations.northing]))
    distance_m, index = tree.query(np.column_stack([places.easting, places.northing]), k=[1 + other])
    return Nearest(distance_m[:, 0], index[:, 0])


def same_site(places: Places, stations: Places) -> Ints:
    """Return, for each place, the station that stands there, or −1."""
    if not len(places) or not len(stations):
        return np.full(len(places), -1)
    distance_m, index = nearest(places, stations)
    return np.where(distance_m <= SAME_SITE_M, index, -1)


def evenly(count: int, most: int) -> Ints:
    """Return at most that many of the rows, evenly spread."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
