"""A Gaussian process at many places: exact at the nodes of a lattice, and bilinear between them."""

from collections.abc import Callable

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.gaussian_process import Posterior, Prediction
from microzone.interpolation.kernels import Inputs

# A node's row, column and class make one number.
_BITS = 23
_CLASS_BITS = 17
_MIDDLE = 1 << (_BITS - 1)
_MASK = (1 << _BITS) - 1
_CLASS_MASK = (1 << _CLASS_BITS) - 1
_CORNERS = np.array([[0], [1], [1 << _BITS], [(1 << _BITS) + 1]]) << _CLASS_BITS
_STATIONS_PER_STEP = 250
_STEPS_WHEN_AVERAGED = 1000.0
_NODES_AT_ONCE = 1000


def _step_m(posterior: Posterior, finest_m: float) -> float:
    """A node costs the square of the stations, and averaged stations leave no fine detail."""
    count = len(posterior.inputs)
    if posterior.is_averaged:
        area_m2 = np.ptp(posterior.inputs.easting) * np.ptp(posterior.inputs.northing)
        return float(np.clip(np.sqrt(area_m2 / count) / 2, finest_m, _STEPS_WHEN_AVERAGED))
    return max(finest_m, 100.0 * (1 + count // _STATIONS_PER_STEP))


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """Do as np.unique with its inverse, but quickly where keys repeat in runs, as a raster's do."""
    is_new = np.diff(keys, prepend=-1) != 0
    names, numbers = np.unique(keys[is_new], return_inverse=True)
    return names, numbers[np.cumsum(is_new) - 1]


def predict_on_lattice(
    posterior: Posterior,
    places: Places,
    inputs_of: Callable[[Places], Inputs],
    finest_m: float,
    *,
    with_variance: bool = True,
) -> Prediction:
    """Each class has nodes of its own. The lattice starts at the first station, whatever the places are."""
    step_m = _step_m(posterior, finest_m)
    west = posterior.inputs.easting[0]
    south = posterior.inputs.northing[0]
    up = (places.northing - south) / step_m + _MIDDLE
    across = (places.easting - west) / step_m + _MIDDLE
    up = up.clip(0, _MASK - 1)
    across = across.clip(0, _MASK - 1)
    rows = up.astype(np.int64)
    columns = across.astype(np.int64)
    north = (up - rows).astype(np.float32)
    east = (across - columns).astype(np.float32)
    both = north * east
    squares, square = _numbered((((rows << _BITS) + columns) << _CLASS_BITS) + places.class_index + 1)
    names, corners = np.unique(squares + _CORNERS, return_inverse=True)

    def at_nodes(names: Ints) -> Prediction:
        nodes, node = np.unique(names >> _CLASS_BITS, return_inverse=True)
        classes, kind = np.unique((names & _CLASS_MASK) - 1, return_inverse=True)
        positions = Inputs(
            west + ((nodes & _MASK) - _MIDDLE) * step_m, south + ((nodes >> _BITS) - _MIDDLE) * step_m
        )
        kinds = inputs_of(Places(np.zeros(len(classes)), np.zeros(len(classes)), classes))
        return posterior.predict_pairs(positions, kinds, node, kind, with_variance=with_variance)

    parts = np.array_split(names, len(names) // _NODES_AT_ONCE + 1)
    exact = Prediction(*np.concatenate([at_nodes(part) for part in parts], axis=2))

    def between(values: Floats) -> Floats:
        # Rounded, since a matrix product's last bits depend on how many nodes are computed together.
        at_corners = values.round(6).astype(np.float32)[:, corners.reshape(4, -1)]
        south_west, south_east, north_west, north_east = at_corners.swapaxes(0, 1)
        twist = north_east - north_west - south_east + south_west
        found = np.empty((len(values), len(places)), dtype=np.float32)
        for band, row in enumerate(found):  # one at a time, to stay in the processor's cache
            row[:] = (south_east[band] - south_west[band]).take(square) * east
            row += (north_west[band] - south_west[band]).take(square) * north
            row += twist[band].take(square) * both
            row += south_west[band].take(square)
        return found

    is_shared = not with_variance or (exact.variance == exact.variance[0]).all()
    variance = between(exact.variance[:1] if is_shared else exact.variance)
    return Prediction(between(exact.mean), np.broadcast_to(variance, (len(exact.mean), len(places))))
