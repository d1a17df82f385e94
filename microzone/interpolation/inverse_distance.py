"""The inner loop of every interpolation: inverse-distance-weighted sums over stations."""

from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.compiling import compiled
from microzone.core.stations import Places

_LANES = 32  # points handled together: the processor's vector lanes run across points
_MANY_PAIRS = 50_000_000
_MOST_GROUPS_ACROSS = 12
_NEAREST_M2 = 1e-6  # keeps the weight finite on a station


# Each point adds its stations one by one in their fixed order, and a station out of range adds exactly zero.
# So a result never depends on which points are computed together, and tiles and threads cannot change it.
@compiled(error_model="numpy", fastmath={"contract"})
def _sums(
    points: Floats,
    point_tags: Ints,
    stations: Floats,
    station_tags: Ints,
    columns: Floats,
    k_same: float,
    k_other: float,
    radius_m: float,
    out: Floats,
) -> None:
    count = points.shape[1]
    zero = np.float32(0)
    one = np.float32(1)
    same = np.float32(k_same)
    other = np.float32(k_other)
    inverse_radius2 = np.float32(1 / radius_m**2)
    east = np.empty(_LANES)
    north = np.empty(_LANES)
    classes = np.empty(_LANES, np.int32)
    skips = np.empty(_LANES, np.int32)
    weights = np.zeros((4, _LANES), np.float32)
    near = np.zeros(stations.shape[1] + 4, np.int64)
    total = np.empty((columns.shape[1], _LANES), np.float32)
    for start in range(0, count, _LANES):
        west = np.inf
        south = np.inf
        east_most = -np.inf
        north_most = -np.inf
        for lane in range(_LANES):
            point = min(start + lane, count - 1)
            east[lane] = points[0, point]
            north[lane] = points[1, point]
            classes[lane] = point_tags[0, point]
            skips[lane] = point_tags[1, point]
            west = min(west, east[lane])
            east_most = max(east_most, east[lane])
            south = min(south, north[lane])
            north_most = max(north_most, north[lane])
        found = 0
        for station in range(stations.shape[1]):
            gap_east = max(west - stations[0, station], stations[0, station] - east_most, 0.0)
            gap_north = max(south - stations[1, station], stations[1, station] - north_most, 0.0)
            near[found] = station
            found += gap_east * gap_east + gap_north * gap_north <= radius_m * radius_m * 1.0001
        for band in range(columns.shape[1]):
            for lane in range(_LANES):
                total[band, lane] = zero
        for first in range(0, found, 4):  # four stations for each pass over the totals
            for slot in range(4):
                station = near[first + slot]
                at_east = stations[0, station]
                at_north = stations[1, station]
                smoothing2 = np.float32(stations[2, station])
                own_class = station_tags[0, station]
                number = station_tags[1, station]
                live = one if first + slot < found else zero
                for lane in range(_LANES):
                    dx = np.float32(east[lane] - at_east)
                    dy = np.float32(north[lane] - at_north)
                    distance2 = dx * dx + dy * dy
                    taper = max(one - distance2 * inverse_radius2, zero)
                    k = (same if classes[lane] == own_class else other) * live
                    weights[slot, lane] = (
                        (zero if skips[lane] == number else k) * taper * taper / (distance2 + smoothing2)
                    )
            for band in range(columns.shape[1]):
                a = columns[near[first], band]
                b = columns[near[first + 1], band]
                c = columns[near[first + 2], band]
                d = columns[near[first + 3], band]
                for lane in range(_LANES):
                    partial = total[band, lane] + weights[0, lane] * a + weights[1, lane] * b
                    total[band, lane] = partial + weights[2, lane] * c + weights[3, lane] * d
        for band in range(columns.shape[1]):
            for lane in range(min(_LANES, count - start)):
                out[band, start + lane] = total[band, lane]


@dataclass(frozen=True)
class Weighting:
    """w = k (1 − (r/R)²)² / (r² + s²), with k by whether the station is in the point's class."""

    k_same: float
    k_other: float
    radius_m: float


def _neighbourhoods(places: Places, radius_m: float) -> list[Ints]:
    """Put scattered places in compact groups, and near ones in sequence.

    Far stations can then be passed over.
    """
    east = places.easting - places.easting.min()
    north = places.northing - places.northing.min()
    side_m = max(2 * radius_m, max(east.max(), north.max()) / _MOST_GROUPS_ACROSS)
    squares = east // side_m * 2 * _MOST_GROUPS_ACROSS + north // side_m
    order = np.lexsort((north, east // (side_m / 8), squares))
    return np.split(order, np.flatnonzero(np.diff(squares[order])) + 1)


def weighted_sums(
    places: Places,
    stations: Places,
    smoothing_m2: Floats,
    columns: Floats,
    weighting: Weighting,
    leave_out: Ints | None = None,
) -> Floats:
    """Return Σ w · column at each place, for each of the stations' columns: an array (columns, places).

    `leave_out` names, for each place, a station to ignore (−1 for none).
    """
    is_scattered = len(places) * len(stations) > _MANY_PAIRS and np.ptp(places.northing[:_LANES]) > 0
    if not (is_scattered and np.isfinite(weighting.radius_m)):
        return _sums_together(places, stations, smoothing_m2, columns, weighting, leave_out)
    out = np.empty((columns.shape[1], len(places)), np.float32)
    for rows in _neighbourhoods(places, weighting.radius_m):
        own = None if leave_out is None else leave_out[rows]
        out[:, rows] = _sums_together(places[rows], stations, smoothing_m2, columns, weighting, own)
    return out


def _sums_together(
    places: Places,
    stations: Places,
    smoothing_m2: Floats,
    columns: Floats,
    weighting: Weighting,
    leave_out: Ints | None,
) -> Floats:
    out = np.zeros((columns.shape[1], len(places)), np.float32)
    if not len(places):
        return out
    reach = weighting.radius_m * 1.001
    near = np.flatnonzero(
        (stations.easting >= places.easting.min() - reach)
        & (stations.easting <= places.easting.max() + reach)
        & (stations.northing >= places.northing.min() - reach)
        & (stations.northing <= places.northing.max() + reach)
    )
    if not near.size:
        return out
    point_tags = np.full((2, len(places)), -1, np.int32)
    point_tags[0] = places.class_index
    if leave_out is not None:
        point_tags[1] = leave_out
    classes = stations.class_index[near]
    _sums(
        np.array([places.easting, places.northing], dtype=float),
        point_tags,
        np.array(
            [stations.easting[near], stations.northing[near], smoothing_m2[near] + _NEAREST_M2], dtype=float
        ),
        np.array([np.where(classes < 0, -2, classes), near], dtype=np.int32),  # no class matches no class
        np.ascontiguousarray(columns[near], dtype=np.float32),
        float(weighting.k_same),
        float(weighting.k_other),
        float(min(weighting.radius_m, 1e15)),
        out,
    )
    return out
