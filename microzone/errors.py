"""The errors and warnings that microzone raises."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class MicrozoneError(Exception):
    """Something the user can put right. The message names the file, the cause and the remedy."""


class InputError(MicrozoneError):
    """A file, setting or argument cannot be used as it is."""


class LimitError(InputError):
    """An input is beyond a stated limit."""


class OutputError(MicrozoneError):
    """The output folder cannot be written or reused."""


class Caution(NamedTuple):
    """A warning as it stands on the maps that it bears on. The language files have its sentence."""

    key: str
    on: tuple[str, ...]  # groups or quantities of layers
    values: Mapping[str, object] = {}
    # If any are named, only the layers computed from one of these: ground quantities, methods or measures.
    via: tuple[str, ...] = ()


EVERY_MAP = ("site", "amplification", "event")


class MicrozoneWarning(UserWarning):
    """Base of every warning; a build also records each one in run.json."""

    _on_map: Caution | None = None
    _minor = ""


class DataWarning(MicrozoneWarning):
    """Part of an input was left out, repaired or assumed."""


class RangeWarning(MicrozoneWarning):
    """A model was used outside the range that its source supports."""


_collected: ContextVar[list[MicrozoneWarning] | None] = ContextVar("collected", default=None)


def _issue(warning: MicrozoneWarning) -> None:
    collected = _collected.get()
    if collected is None:
        warnings.warn(warning, stacklevel=3)
    elif all(str(earlier) != str(warning) for earlier in collected):
        collected.append(warning)


def warn(
    message: str,
    kind: type[MicrozoneWarning] = DataWarning,
    *,
    on_map: Caution | None = None,
    minor: str = "",
) -> None:
    """Issue a warning, or hand it to the innermost `collect_warnings`.

    `minor` names the topic of one that leaves the values as they are, so that a build can sum it up.
    """
    warning = kind(message)
    warning._on_map, warning._minor = on_map, minor
    _issue(warning)


@contextmanager
def collect_warnings(*, reissue: bool = False) -> Iterator[list[MicrozoneWarning]]:
    """Gather warnings whatever the user's filters are, so that run.json never misses one."""
    collected: list[MicrozoneWarning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
    for warning in collected if reissue else ():
        _issue(warning)


def reissue(collected: Iterable[MicrozoneWarning]) -> None:
    for warning in collected:
        _issue(warning)


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a message.

    >>> listing(range(10), most=3)
    '0, 1, 2 and 7 more'
    """
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
