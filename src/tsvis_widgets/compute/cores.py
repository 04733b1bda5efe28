"""How work is spread over the cores."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from typing import TypeVar

Item = TypeVar("Item")
T = TypeVar("T")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
CACHED_VALUES = 1 << 15

_thread = threading.local()


def spread(job: Callable[[int, int], T], count: int, *, grain: int = 1) -> list[T]:
    """Call `job(start, stop)` on slices of `range(count)`, one per core, and return the results in order.

    No slice is shorter than `grain`, which should be worth about a millisecond. Within a job that was spread,
    the cores are taken, so `spread` runs serially.
    """
    parts = min(CORES, count // max(grain, 1))
    if parts < 2 or getattr(_thread, "in_job", False):
        return [job(0, count)]

    def run(start: int, stop: int) -> T:
        _thread.in_job = True
        try:
            return job(start, stop)
        finally:
            _thread.in_job = False

    first, *others = pairwise(count * part // parts for part in range(parts + 1))
    futures = [_pool().submit(run, *bounds) for bounds in others]
    try:
        return [run(*first), *(future.result() for future in futures)]
    finally:
        wait(futures)


def spread_over(job: Callable[[Item], T], items: Sequence[Item], *, grain: int = 1) -> list[T]:
    """`spread`, for a job that takes one item at a time."""
    parts = spread(lambda start, stop: [job(item) for item in items[start:stop]], len(items), grain=grain)
    return [result for part in parts for result in part]


def cached_slices(rows: int, width: int) -> list[slice]:
    """Slices of a table's rows, so short that NumPy's temporary arrays for one stay in the cache."""
    step = max(CACHED_VALUES // max(width, 1), 1)
    return [slice(start, start + step) for start in range(0, rows, step)]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="tsvis")


if hasattr(os, "register_at_fork"):  # a child inherits the pool, but not its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
