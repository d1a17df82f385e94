"""How long steps tell their caller of progress, since only the command line prints."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from microzone.core.interrupts import stop_if_interrupted

Progress: TypeAlias = Callable[[str, int, int], None]  # the step's name, how much is done, and of how much


def silent(step: str, done: int, total: int) -> None:
    """Report nothing."""


@contextmanager
def step(progress: Progress, name: str) -> Iterator[None]:
    """Report a step that has no parts to count."""
    stop_if_interrupted()
    progress(name, 0, 1)
    yield
    progress(name, 1, 1)
