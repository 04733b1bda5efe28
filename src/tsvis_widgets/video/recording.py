"""The samples of many channels in time order. Everything else reads them through `Recording.read`."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Column, Table, Timeline
from ..data.checks import suggest
from ..intake import as_table, split_time
from ..progress import progress
from .times import Times, with_room

MAX_CHANNELS = 20_000
BLOCK_VALUES = 1 << 19
"""A block of this many float64 values stays in the processor's cache."""


class Recording:
    def __init__(
        self, data: Any, x: Any = None, channels: Any = None, *, like: Sequence[str] | None = None
    ) -> None:
        """With `like`, the channels must have just those labels, and are put in that order."""
        table = as_table(data)
        timeline, columns = split_time(table, x, channels)
        if len(columns) > MAX_CHANNELS:
            raise ValueError(
                f"There are {len(columns):,} channels, and the limit is {MAX_CHANNELS:,}. "
                "Rows are samples and columns are channels: transpose the data, or pass fewer channels."
            )
        if like is not None:
            columns = _match(columns, like, "the tree")
        self.labels = [column.label for column in columns]
        uses = Counter(column.name for column in columns)
        self.names: list[Hashable] = [c.name if uses[c.name] == 1 else c.label for c in columns]
        """What users call the channels: their names, or their labels where a name is repeated."""
        self._positions = {key: i for keys in (self.labels, self.names) for i, key in enumerate(keys)}

        self._x = x if table.matches(x) else None
        self._unused = {column.label for column in table.columns} - set(self.labels)
        self._table, self._columns, self.times = _in_time_order(table, columns, timeline)
        self.skipped = table.length - self._table.length
        """How many rows had no x."""
        if not len(self):
            raise ValueError("The data has no rows (with an x) to order and scale by. Give it at least one.")
        whole = self._table is table and [*map(id, columns)] == [*map(id, table.columns)]
        self._array = _as_one_array(data, columns) if whole else None
        self._appended = np.empty((0, len(columns)))

    def __len__(self) -> int:
        return len(self.times)

    def read(self, start: int, stop: int) -> NDArray[np.float64]:
        """The samples [rows, channels], in either layout. They may be the user's own: only read them."""
        stop, given = min(stop, len(self)), self._table.length
        if start >= given:
            return self._appended[start - given : stop - given]
        if stop > given:
            return np.concatenate([self.read(start, given), self.read(given, stop)])
        if self._array is not None:
            return np.asarray(self._array[start:stop], np.float64)
        return self._table.matrix(self._columns, slice(start, stop))

    def blocks(
        self, start: int = 0, stop: int | None = None, *, least: int = 128, task: str | None = None
    ) -> Iterator[tuple[int, int]]:
        """Runs of rows that are small enough to read at once. With a `task`, progress is shown."""
        stop = len(self) if stop is None else min(stop, len(self))
        rows = max(BLOCK_VALUES // len(self.labels), least)
        with progress(task, stop - start) if task else nullcontext(lambda _: None) as advance:
            for first in range(start, stop, rows):
                yield first, min(first + rows, stop)
                advance(rows)

    def channel(self, position: int) -> NDArray[np.float64]:
        """All the samples of one channel."""
        given = self._table.matrix([self._columns[position]])[:, 0]
        return np.concatenate([given, self._appended[: len(self) - len(given), position]])

    def find(self, name: Any) -> int:
        """The position of the channel with this name or label."""
        if isinstance(name, Hashable) and name in self._positions:
            return self._positions[name]
        raise ValueError(f"There is no channel {name!r}. {suggest(name, self.labels)}")

    def append(self, data: Any, x: Any = None) -> None:
        """Add rows at the end, or raise and change nothing."""
        data = self._as_rows(data)
        table = as_table(data)
        if not table.length:
            return
        timeline, numeric = split_time(table, self._x if x is None else x)
        if [column.name for column in numeric] == [*range(len(self.labels))] and isinstance(data, np.ndarray):
            columns = numeric
        else:
            wanted = set(self.labels)
            ours = [column for column in table.columns if column.label in wanted]
            strangers = [c for c in numeric if c.label not in wanted and c.label not in self._unused]
            columns = _match(ours + strangers, self.labels, "the recording")
        values = table.matrix(columns)
        used = len(self) - self._table.length
        self._appended = with_room(self._appended, used, used + len(values))
        self._appended[used : used + len(values)] = values
        self.times.extend(timeline)

    def _as_rows(self, data: Any) -> Any:
        """A value for each channel, as a series, a list or an array, is one row rather than one column."""
        if isinstance(data, pd.Series) and (len(self.names) > 1 or list(data.index) == self.names):
            return data.to_frame().T.infer_objects()
        if isinstance(data, list | tuple) and data and not isinstance(data[0], Mapping):
            data = np.asarray(data)
        return data[None] if isinstance(data, np.ndarray) and data.shape == (len(self.names),) else data


def _as_one_array(data: Any, columns: list[Column]) -> NDArray[Any] | None:
    """The array that the columns are views of, if there is one: its rows can be read without a copy."""
    if type(data) in (np.ndarray, np.memmap):
        return data if data.ndim == 2 and data.dtype.kind in "biuf" else None
    if isinstance(data, pd.DataFrame) and np.may_share_memory(data.iloc[:1].to_numpy(), columns[0].values):
        return data.to_numpy() if all(column.values.dtype.kind in "biuf" for column in columns) else None
    return None


def _match(columns: list[Column], labels: Sequence[str], owner: str) -> list[Column]:
    by_label = {column.label: column for column in columns}
    known = set(labels)
    for label in by_label:
        if label not in known:
            raise ValueError(f"Column {label!r} is not a channel of {owner}. Rename it, or leave it out.")
    for label in labels:
        if label not in by_label:
            raise ValueError(f"Channel {label!r} of {owner} is missing. Add it, as NaN if it is not known.")
    return [by_label[label] for label in labels]


def _in_time_order(
    table: Table, columns: list[Column], timeline: Timeline
) -> tuple[Table, list[Column], Times]:
    """The table itself if its rows are in time order, else a sorted copy without the rows that have no x."""
    x = timeline.coordinates
    if x.step > 0 if isinstance(x, range) else timeline.present().all() and (x[1:] >= x[:-1]).all():
        return table, columns, Times(timeline.axis, x, timeline.label)
    x, rows = timeline.array(), np.flatnonzero(timeline.present())
    rows = rows[np.argsort(x[rows], kind="stable")]
    copy = as_table({column.label: column.numeric()[rows] for column in columns})
    return copy, copy.columns, Times(timeline.axis, x[rows], timeline.label)
