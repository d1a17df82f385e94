"""A Gaussian process at many places: exact at the nodes of a lattice, and bilinear between them."""

from collections.abc import Callable

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.gaussian_process import Posterior, Prediction
from microzone.interpolation.kernels import Inputs

_BITS = 24  # for each of a node's row and column, within one number
_MIDDLE, _MASK = 1 << (_BITS - 1), (1 << _BITS) - 1
_STATIONS_PER_STEP, _STEPS_WHEN_AVERAGED = 250, 1000.0


def _step_m(posterior: Posterior, finest_m: float) -> float:
    """A node costs the square of the stations, and averaged stations leave no fine detail."""
    count = len(posterior.inputs)
    if posterior.is_averaged:
        area_m2 = np.ptp(posterior.inputs.easting) * np.ptp(posterior.inputs.northing)
        return float(np.clip(np.sqrt(area_m2 / count) / 2, finest_m, _STEPS_WHEN_AVERAGED))
    return max(finest_m, 100.0 * (1 + count // _STATIONS_PER_STEP))


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """As np.unique with its inverse, but quick where keys repeat in runs, as a raster's do."""
    is_new = np.diff(keys, prepend=-1) != 0
    names, numbers = np.unique(keys[is_new], return_inverse=True)
    return names, numbers[np.cumsum(is_new) - 1]


def predict_on_lattice(
    posterior: Posterior, places: Places, inputs_of: Callable[[Places], Inputs], finest_m: float
) -> Prediction:
    """Each class has nodes of its own. The lattice starts at the first station, whatever the places are."""
    step_m, west, south = (
        _step_m(posterior, finest_m),
        posterior.inputs.easting[0],
        posterior.inputs.northing[0],
    )
    up, across = (places.northing - south) / step_m + _MIDDLE, (places.easting - west) / step_m + _MIDDLE
    up, across = up.clip(0, _MASK - 1), across.clip(0, _MASK - 1)
    rows, columns = up.astype(np.int64), across.astype(np.int64)
    north, east = (up - rows).astype(np.float32), (across - columns).astype(np.float32)
    squares, square = _numbered(((places.class_index + np.int64(1)) << 2 * _BITS) + (rows << _BITS) + columns)
    names, corners = np.unique(
        squares + np.array([[0], [1], [1 << _BITS], [(1 << _BITS) + 1]]), return_inverse=True
    )
    nodes = Places(
        west + ((names & _MASK) - _MIDDLE) * step_m,
        south + ((names >> _BITS & _MASK) - _MIDDLE) * step_m,
        (names >> 2 * _BITS) - 1,
    )
    exact = posterior.predict(inputs_of(nodes))

    def between(at_nodes: Floats) -> Floats:
        # Rounded, since a matrix product's last bits depend on how many nodes are computed together.
        at_corners = at_nodes.round(6).astype(np.float32)[:, corners.reshape(4, -1)]
        south_west, south_east, north_west, north_east = at_corners.swapaxes(0, 1)
        found = (south_east - south_west).take(square, axis=1) * east
        found += (north_west - south_west).take(square, axis=1) * north
        found += (north_east - north_west - south_east + south_west).take(square, axis=1) * (north * east)
        found += south_west.take(square, axis=1)
        return found

    is_shared = (exact.variance == exact.variance[0]).all()
    variance = between(exact.variance[:1] if is_shared else exact.variance)
    return Prediction(between(exact.mean), np.broadcast_to(variance, (len(exact.mean), len(places))))
