"""What the interpreter and BLAS do behind our back, held off where it only costs time."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


@lru_cache(maxsize=1)
def _controller(imported_modules: int) -> ThreadpoolController:
    """Find the loaded libraries. That takes time, and only an import can add one."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our matrices are small and our own threads fill the cores, so BLAS's threads only get in the way."""
    with _controller(len(sys.modules)).limit(limits=1, user_api="blas"):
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
