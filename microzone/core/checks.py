"""Checks on the arguments that users pass."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from microzone.core.arrays import Floats
from microzone.errors import InputError, listing


def within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"`{name}` is {value:g}. Give a value from {low:g} to {high:g}.")


def one_of(name: str, value: object, choices: Iterable[str]) -> None:
    if value not in (choices := list(choices)):
        raise InputError(f"`{name}` is {value!r}. Choose from {listing(choices)}.")


def band(name: str, limits_hz: Sequence[float]) -> None:
    if len(limits_hz) != 2 or not 0 <= limits_hz[0] < limits_hz[1] < math.inf:
        raise InputError(f"`{name}` is {listing(limits_hz)}. Give two frequencies, the lower first.")


def positive(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    if (array <= 0).any() or np.isinf(array).any():
        raise InputError(f"{name} must be positive and finite; use NaN for a missing value.")
    return array


def broadcast(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """Return the arguments as arrays of one shape."""
    arrays = {name: np.asarray(values, dtype=float) for name, values in arguments.items()}
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = listing(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"These shapes do not broadcast together: {shapes}.") from None
