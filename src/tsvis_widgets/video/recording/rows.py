"""Rows of all channels, numbered from 0 in time order. Like a dataset, a recording never changes."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import nullcontext
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis, Floats, read_only
from ...data.checks import suggest
from ...data.table import label_of
from ...progress import progress
from ...series.coordinates import thresholds

BLOCK_VALUES = 1 << 19
"""A block of this many float64 values stays in the processor's cache."""

Picks: TypeAlias = slice | NDArray[np.intp]
"""The positions of some channels."""
ALL = slice(None)


class Named(Protocol):
    @property
    def name(self) -> Hashable: ...

    @property
    def label(self) -> str: ...


class Recording(ABC):
    stated_step: Fraction | None = None
    """From one sample to the next, if a rate says so."""

    def __init__(self, channels: Sequence[Named], axis: Axis, x_name: Hashable) -> None:
        self._channels = channels
        self.axis = axis
        self._x_name = x_name

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def read(self, start: int, stop: int, channels: Picks = ALL) -> NDArray[np.float64]:
        """The samples [rows, channels], in either layout. They may be the user's own: only read them."""

    def read_as_held(self, start: int, stop: int, channels: Picks = ALL) -> Floats:
        """`read`, but in float32 if that is how the samples are held."""
        return self.read(start, stop, channels)

    @abstractmethod
    def coordinates(self, start: int, stop: int) -> NDArray[Any]:
        """The x of these rows."""

    @abstractmethod
    def _search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        """For each of the ascending keys, the number of rows before it."""

    @cached_property
    def labels(self) -> list[str]:
        return [channel.label for channel in self._channels]

    @cached_property
    def names(self) -> list[Hashable]:
        """What users call the channels: their names, or their labels where a name is repeated."""
        uses = Counter(channel.name for channel in self._channels)
        return [channel.name if uses[channel.name] == 1 else channel.label for channel in self._channels]

    def find(self, name: Any) -> int:
        """The position of the channel with this name or label."""
        if self.has(name):
            return self._positions[name]
        raise ValueError(f"There is no channel {name!r}. {suggest(name, self.labels)}")

    def has(self, name: Any) -> bool:
        return isinstance(name, Hashable) and name in self._positions

    def blocks(
        self, start: int = 0, stop: int | None = None, *, least: int = 128, task: str | None = None
    ) -> Iterator[tuple[int, int]]:
        """Stretches of rows that are small enough to read at once. With a `task`, progress is shown."""
        stop = len(self) if stop is None else min(stop, len(self))
        rows = max(BLOCK_VALUES // len(self._channels), least)
        with progress(task, stop - start) if task else nullcontext(lambda _: None) as advance:
            for first in range(start, stop, rows):
                yield first, min(first + rows, stop)
                advance(rows)

    def position(self, row: int) -> Fraction:
        return self.axis.position(self.coordinates(row, row + 1)[0])

    def rows_within(self, start: Fraction, end: Fraction) -> tuple[int, int]:
        """The first row at or after `start`, and the first after `end`."""
        first, stop = self._search(read_only(thresholds(self.axis, (start, end), 1))).tolist()
        return first, stop

    def index(self, coordinates: NDArray[Any]) -> "pd.Index[Any]":
        """Coordinates as users see them."""
        return self.axis.values(coordinates).rename(None if self._x_name is None else label_of(self._x_name))

    def lengths(self, samples: NDArray[np.float64]) -> Any:
        """So many samples as lengths of time, at the usual step from one sample to the next."""
        steps = np.diff(self.coordinates(0, 100_000))
        step = float(np.median(steps) if len(steps) else 0) or np.nan
        # Digits beyond a hundredth of a step would be noise.
        lengths = np.round(samples * step, 2 - math.floor(math.log10(step)) if step > 0 else 0)
        return pd.to_timedelta(np.rint(lengths), self.axis.unit) if self.axis.temporal else lengths

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {key: position for keys in (self.labels, self.names) for position, key in enumerate(keys)}
