"""Long work in short batches, between which it reports, can be stopped, and leaves the cores to others."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeAlias, TypeVar

from ...compute import CORES, spread_over

Item = TypeVar("Item")
T = TypeVar("T")

Advance: TypeAlias = Callable[[float], None]
"""Hears of each further share of the work that is done. It stops the work by raising."""


def unheard(share: float) -> None:
    """The `Advance` of a caller who does not listen."""


def in_batches(job: Callable[[Item], T], items: Iterable[Item], per_core: int) -> Iterator[list[T]]:
    """The results in order. A batch starts only when it is asked for, so it may depend on the last."""
    remaining = iter(items)
    while batch := list(islice(remaining, per_core * CORES)):
        yield spread_over(job, batch)
