"""Names for the array types in signatures, and a choice between arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def of_each_place(options: list[Floats], chosen: Ints) -> Floats:
    """Return, at each place, the value of the option that is chosen there."""
    return np.take_along_axis(np.array(np.broadcast_arrays(*options)), chosen[None], axis=0)[0]
