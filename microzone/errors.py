"""The errors and warnings that microzone raises."""

import inspect
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class MicrozoneError(Exception):
    """Something that the user can put right. The message names the file, the cause and the remedy.

    Examples
    --------
    >>> import microzone
    >>> try:
    ...     microzone.Output.open("nowhere")
    ... except microzone.MicrozoneError as error:
    ...     print(type(error).__name__)
    OutputError
    """


class InputError(MicrozoneError):
    """A file, setting or argument cannot be used as it is.

    Examples
    --------
    >>> import microzone
    >>> microzone.vs30_amplification(-200, "pgv")
    Traceback (most recent call last):
    microzone.errors.InputError: vs30_mps must be positive and finite; use NaN for a missing value.
    """


class LimitError(InputError):
    """An input is beyond a stated limit. docs/inputs.md lists them.

    Examples
    --------
    >>> issubclass(LimitError, InputError)
    True
    """


class OutputError(MicrozoneError):
    """The output folder cannot be written or reused.

    Examples
    --------
    >>> import microzone
    >>> microzone.Output.open("nowhere")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    microzone.errors.OutputError: nowhere: not a finished output folder ...
    """


class Caution(NamedTuple):
    """A warning as it stands on the maps that it bears on. The language files have its sentence."""

    key: str
    on: tuple[str, ...]  # groups or quantities of layers
    values: Mapping[str, object] = {}
    # If any are named, only the layers computed from one of these: ground quantities, methods or measures.
    via: tuple[str, ...] = ()


EVERY_MAP = ("site", "amplification", "event")


class MicrozoneWarning(UserWarning):
    """The base of every warning. A build also records each one in run.json.

    Examples
    --------
    >>> import warnings, microzone
    >>> with warnings.catch_warnings(action="ignore", category=microzone.MicrozoneWarning):
    ...     factor = microzone.vs30_amplification(50, "pgv")
    """

    _on_map: Caution | None = None
    _minor = ""


class DataWarning(MicrozoneWarning):
    """Part of an input was left out, repaired or assumed.

    Examples
    --------
    >>> import warnings, microzone
    >>> blend = microzone.Blend().fit([0], [0], [0.8], classes=["clay"])
    >>> with warnings.catch_warnings(action="error"):  # doctest: +ELLIPSIS
    ...     blend.predict([0], [0], classes=["Clay"])
    Traceback (most recent call last):
    microzone.errors.DataWarning: The classes 'Clay' have no station ...
    """


class RangeWarning(MicrozoneWarning):
    """A model was used outside the range that its source supports.

    Examples
    --------
    >>> import warnings, microzone
    >>> with warnings.catch_warnings(action="error"):  # doctest: +ELLIPSIS
    ...     microzone.vs30_amplification(50, "pgv")
    Traceback (most recent call last):
    microzone.errors.RangeWarning: 1 values are outside ...
    """


_collected: ContextVar[list[MicrozoneWarning] | None] = ContextVar("collected", default=None)


def _callers_level() -> int:
    """Return the `stacklevel` of the first line outside this package, as `_issue` sees it."""
    level = 0
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("microzone", "contextlib"):
        frame = frame.f_back
        level += 1
    return level


def _issue(warning: MicrozoneWarning) -> None:
    collected = _collected.get()
    if collected is None:
        warnings.warn(warning, stacklevel=_callers_level())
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
    warning._on_map = on_map
    warning._minor = minor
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
    if reissue:
        for warning in collected:
            _issue(warning)


def reissue(collected: Iterable[MicrozoneWarning]) -> None:
    for warning in collected:
        _issue(warning)


def _pattern_of(message: str) -> str:
    """Return a message without its file, hole, numbers and quoted cells."""
    _, _, cause = message.partition(": ")
    return re.sub(r"'[^']*'|[-+]?\d[\d.,]*", "", cause or message)


def alike_once(messages: Iterable[str], most: int = 3) -> list[str]:
    """Return the messages, with the many that tell of the same fault cut down to the first.

    >>> alike_once(f"hole {number}: row {number} has no soil." for number in range(80))
    ['hole 0: row 0 has no soil. The same holds for 79 more: hole 1, hole 2, hole 3 and 76 more.']
    """
    alike: dict[str, list[str]] = {}
    for message in dict.fromkeys(messages):
        alike.setdefault(_pattern_of(message), []).append(message)
    kept = []
    for first, *others in alike.values():
        if len(others) < most:
            kept += [first, *others]
        else:
            places = listing((other.partition(": ")[0] for other in others), most)
            kept.append(f"{first} The same holds for {len(others):,} more: {places}.")
    return kept


class Faults:
    """Gathers a file's errors, and raises them together at the end, so that one run names them all."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    @contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._errors.append(error)

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None and len(self._errors) == 1:
            raise self._errors[0]
        if kind is None and self._errors:
            raise InputError("\n".join(map(str, self._errors)))


def warn_of_skipped(problems: Iterable[str]) -> None:
    for problem in alike_once(problems):
        warn(f"Skipped: {problem}")


@contextmanager
def said_once() -> Iterator[None]:
    """For reading many files: a warning that is the same for many of them is given once."""
    collected: list[MicrozoneWarning] = []
    try:
        with collect_warnings() as collected:
            yield
    finally:
        by_text = {str(warning): warning for warning in collected}
        for message in alike_once(by_text):
            _issue(by_text.get(message) or DataWarning(message))


def listing(items: Iterable[object], most: int = 8) -> str:
    """Return the first few items, for a message.

    >>> listing(range(10), most=3)
    '0, 1, 2 and 7 more'
    """
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
