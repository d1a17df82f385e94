"""Which stations are held out together."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Ints
from microzone.core.stations import Stations
from microzone.interpolation.neighbours import CLUSTER_M, evenly
from microzone.site import joining
from microzone.site.fitting import SiteData

FEWEST_STATIONS = 5
SPATIAL_BLOCKS = 5
_ENOUGH_TESTED = 3000  # stations, which give an RMSE to about 1%


def spatial_blocks(stations: Stations, count: int) -> Ints:
    """Return compact blocks of equal numbers of stations, by cutting the longer side again and again."""
    positions = np.column_stack([stations.places.easting, stations.places.northing])
    blocks = np.zeros(len(stations), dtype=int)

    def cut(rows: Ints, first: int, parts: int) -> None:
        if parts == 1 or not len(rows):
            blocks[rows] = first
            return
        rows = rows[np.argsort(positions[rows, np.ptp(positions[rows], axis=0).argmax()], kind="stable")]
        middle = len(rows) * (parts // 2) // parts
        cut(rows[:middle], first, parts // 2)
        cut(rows[middle:], first + parts // 2, parts - parts // 2)

    cut(np.arange(len(stations)), 0, count)
    return blocks


def schemes(stations: Stations, folds: int) -> dict[str, Ints]:
    """Return each scheme's fold for each station.

    With as many folds as stations, the first is leave-one-out.
    """
    folds = min(folds, len(stations))
    name = "leave-one-out" if folds == len(stations) else f"{folds}-fold"
    return {
        name: np.random.default_rng(0).permutation(len(stations)) % folds,
        "spatial-block": spatial_blocks(stations, SPATIAL_BLOCKS),
    }


def cluster_schemes(stations: Stations, folds: int) -> dict[str, Ints]:
    """Boreholes lie along works, so a neighbour would give each away: a cluster is held out as a whole."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # On a lattice first, since thousands of holes may lie within reach of one another.
    positions = np.column_stack([stations.places.easting, stations.places.northing])
    nodes, node = np.unique((positions / 50).round() * 50, axis=0, return_inverse=True)
    tree = KDTree(nodes)
    count, cluster = connected_components(tree.sparse_distance_matrix(tree, CLUSTER_M), directed=False)
    blocks = {"spatial-block": spatial_blocks(stations, SPATIAL_BLOCKS)}
    if count < SPATIAL_BLOCKS:  # holes so dense that they form no clusters
        return schemes(stations, folds)
    return {"clusters": np.random.default_rng(0).permutation(count)[cluster[node.ravel()]] % folds} | blocks


class Fold(NamedTuple):
    held: Ints
    scored: Ints


def folds_of(scheme: str, fold: Ints, *, every: bool) -> list[Fold]:
    """Choose, of a large network, enough random folds or a sample of each block, unless `every` is set."""
    groups = [np.flatnonzero(fold == number) for number in np.unique(fold)]
    if every or len(fold) <= 2 * _ENOUGH_TESTED:
        return [Fold(rows, rows) for rows in groups]
    if scheme.endswith("-fold"):
        groups = groups[: math.ceil(_ENOUGH_TESTED / len(groups[0]))]
    return [Fold(rows, rows[evenly(len(rows), _ENOUGH_TESTED // len(groups))]) for rows in groups]


def among(stations: Stations, held: Stations) -> Bools:
    return joining.rows_in(held, stations.ids, stations.places) >= 0


def without(site_data: SiteData, held: Stations, event_ids: tuple[str, ...] = ()) -> SiteData:
    """Return the site data with some stations, and some earthquakes, gone from every input."""
    records = site_data.records
    if records is not None:
        gone = joining.rows_in(held, records.station_ids, records.places) >= 0
        records = records[~gone & np.array([name not in event_ids for name in records.event_ids])]
    return replace(site_data, stations=site_data.stations[~among(site_data.stations, held)], records=records)
