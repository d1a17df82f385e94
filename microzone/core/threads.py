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
    """Pause the garbage collector, which would scan millions of small new tuples again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def usable_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min(cores, 8)
