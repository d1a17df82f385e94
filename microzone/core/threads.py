"""What the interpreter and BLAS do behind our back, held off where it only costs time."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our matrices are small and our own threads fill the cores, so BLAS's threads only get in the way."""
    with threadpool_limits(limits=1, user_api="blas"):
        yield


@contextmanager
def without_collecting() -> Iterator[None]:
    """For making millions of small tuples, which the garbage collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def usable_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)
