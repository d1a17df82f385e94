"""Checks on the settings that users pass."""

import math
from collections.abc import Iterable, Sequence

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
