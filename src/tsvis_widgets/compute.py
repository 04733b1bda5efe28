"""How kernels are compiled, and how their work is spread over the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def kernel_with(**options: Any) -> Callable[[F], F]:
    """`kernel`, with further options for `numba.njit`."""
    options = {"nogil": True, "error_model": "numpy", **options}

    def decorate(function: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no cache folder is writable
            return cast(F, numba.njit(**options)(function))

    return decorate


def kernel(function: F) -> F:
    """Compile on first use, as serial code that releases the GIL.

    numba's cache notices edits to a kernel's own file only, so kernels that call each other share a file.
    `parallel=True` is avoided: entered from two threads it can abort the process. Use `spread`.
    """
    return kernel_with()(function)


def spread(job: Callable[[int, int], T], count: int, *, grain: int = 1) -> list[T]:
    """Call `job(start, stop)` on slices of `range(count)`, one per core, and return the results in order.

    No slice is shorter than `grain`, which should be worth about a millisecond. Jobs must not call `spread`.
    """
    parts = max(1, min(CORES, count // max(grain, 1)))
    first, *others = pairwise(count * part // parts for part in range(parts + 1))
    futures = [_pool().submit(job, *bounds) for bounds in others]
    try:
        return [job(*first), *(future.result() for future in futures)]
    finally:
        wait(futures)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="tsvis")


if hasattr(os, "register_at_fork"):  # a child inherits the pool, but not its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
