"""Which series are a video's channels, and their samples as rows, numbered from 0 in time order.

Like a dataset, a recording never changes.
"""

import math
import tempfile
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Column, Floats, Regular, Table, Timeline, read_only, written_out
from ..data.checks import suggest
from ..data.matching import Owner
from ..data.notes import announce
from ..data.table import label_of
from ..intake import IntakeOptions
from ..progress import progress
from ..series.catalogue import Series
from ..series.coordinates import join, search, thresholds
from ..series.dataset import Dataset
from ..series.grid import Grid, aligned, on_grid
from ..series.ordered import OrderedRows
from ..series.track import Track

BLOCK_VALUES = 1 << 19
"""A block of this many float64 values stays in the processor's cache."""

Picks: TypeAlias = slice | NDArray[np.intp]
"""The positions of some channels."""
ALL = slice(None)
MAX_CHANNELS = 20_000
NO_ROWS = "The data has no rows (with an x) to order and scale by. Give it at least one."
MAX_COPIED_BYTES = 1 << 30
_TURNED_VALUES = 1 << 24


class Recording(ABC):
    stated_step: Fraction | None = None
    """From one sample to the next, if a rate says so."""

    def __init__(self, channels: Sequence[Series | Column], axis: Axis, x_name: Hashable) -> None:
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


class TrackRecording(Recording):
    """The rows of series that share their x. They are read from the runs of their track."""

    def __init__(self, track: Track, series: Sequence[Series]) -> None:
        super().__init__(series, track.axis, track.x_name)
        self._columns = np.array([member.column for member in series])
        self._rows = OrderedRows.of(track, self._columns.tolist())
        if track.runs and isinstance(x := track.runs[0].x, Regular):
            self.stated_step = x.step * x.samples.step

    def __len__(self) -> int:
        return len(self._rows)

    def read(self, start: int, stop: int, channels: Picks = ALL) -> NDArray[np.float64]:
        return self._block(start, stop, channels).matrix(np.float64)

    def read_as_held(self, start: int, stop: int, channels: Picks = ALL) -> Floats:
        return self._block(start, stop, channels).matrix(self._dtype)

    def coordinates(self, start: int, stop: int) -> NDArray[Any]:
        return written_out(self._block(start, stop, slice(0)).x())

    def _search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return self._rows.count_before(keys)

    @cached_property
    def _dtype(self) -> np.dtype[Any]:
        return self._rows.float_type

    def _block(self, start: int, stop: int, channels: Picks) -> OrderedRows:
        return self._rows[max(start, 0) : max(stop, 0)].only(self._columns[channels].tolist())


class TableRecording(Recording):
    """A user's table, in its own order, or a grid that series with different x are put on in time order."""

    def __init__(self, table: Table, columns: list[Column], timeline: Timeline, x_name: Hashable) -> None:
        super().__init__(columns, timeline.axis, x_name)
        self._table, self._columns, self._x = table, columns, timeline.coordinates
        self._array: NDArray[Any] | None = None

    @classmethod
    def of(cls, data: Any, options: IntakeOptions) -> "TableRecording":
        """The rows that have an x. They are read a block at a time, so they need not fit in memory."""
        intake = aligned(data, options)
        announce(intake.notes)
        (part,) = intake.parts
        table, columns, timeline = part.table, part.columns, part.timeline
        if isinstance(timeline.coordinates, np.ndarray) and not (present := timeline.present()).all():
            rows = np.flatnonzero(present)
            columns = [replace(column.take(rows), label=column.label) for column in columns]
            return cls(Table([], len(rows)), columns, timeline.take(rows), None)
        recording = cls(table, columns, timeline, None)
        if part.rows is None and [*map(id, columns)] == [*map(id, table.columns)]:
            recording._array = _as_one_array(data, columns)
        return recording

    def __len__(self) -> int:
        return len(self._x)

    def read(self, start: int, stop: int, channels: Picks = ALL) -> NDArray[np.float64]:
        if self._array is not None:
            return np.asarray(self._array[start:stop, channels], np.float64)
        positions = np.arange(len(self._columns))[channels].tolist()
        return self._table.matrix([self._columns[position] for position in positions], slice(start, stop))

    def coordinates(self, start: int, stop: int) -> NDArray[Any]:
        return written_out(self._x[start:stop])

    def _search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return search(self._x, keys)


class GridRecording(TableRecording):
    def __init__(self, data: Dataset, series: Sequence[Series], earlier: Recording | None = None) -> None:
        """The rows of an `earlier` recording of the same stream keep their x."""
        if isinstance(earlier, GridRecording) and earlier.axis == data.axis and data.extent:
            later = on_grid(data, series, after=earlier.grid)
            retired = int(earlier._search(read_only(thresholds(data.axis, data.extent, 1)))[0])
            parts = [x for x in (earlier._x[retired:], later.timeline.coordinates) if len(x)]
            x = join(parts)
            self.grid: Grid = Grid(data, series, read_only(x) if isinstance(x, np.ndarray) else x, later.step)
        else:
            self.grid = on_grid(data, series)
        x_name = data.tracks[series[0].track].x_name
        super().__init__(self.grid, self.grid.columns, self.grid.timeline, x_name)


def _as_one_array(data: Any, columns: list[Column]) -> NDArray[Any] | None:
    """The array that the columns are views of, if there is one: its rows can be read without a copy."""
    if isinstance(data, pd.DataFrame):
        if not all(dtype.kind in "biuf" for dtype in data.dtypes):
            return None
        data = data.to_numpy() if np.may_share_memory(data.iloc[:1].to_numpy(), columns[0].values) else None
    is_plain = type(data) in (np.ndarray, np.memmap) and data.dtype.kind in "biuf"
    return data if is_plain and data.shape[1:] == (len(columns),) else None


class _Channels(Dataset):
    def check_room(self, count: int) -> None:
        if len(self.series) + count > MAX_CHANNELS:
            raise ValueError(
                f"There are {len(self.series) + count:,} channels, and the limit is {MAX_CHANNELS:,}. "
                "Rows are samples and columns are channels: transpose the data, or pass fewer channels."
            )


EMPTY = _Channels(owner=Owner("video", "channel", "call set_data with all the columns"))


def dataset_of(data: Any, options: IntakeOptions) -> Dataset:
    if data is None:
        raise ValueError(NO_ROWS)
    return EMPTY.added(_by_columns(data), options)


def channels_of(data: Dataset, like: Sequence[str] | None = None) -> list[Series]:
    """The series that hold numbers. With `like`, they must have just those labels, and take that order."""
    series = [member for member in data.series if not member.is_text and not member.implied]
    if not any(data.tracks[member.track].runs for member in series):
        raise ValueError("The data has no numeric column to show." if len(data) else NO_ROWS)
    if like is None:
        return series
    by_label, known = {member.label: member for member in series}, set(like)
    for label in by_label:
        if label not in known:
            raise ValueError(f"Column {label!r} is not a channel of the tree. Rename it, or leave it out.")
    for label in like:
        if label not in by_label:
            raise ValueError(f"Channel {label!r} of the tree is missing. Add it, as NaN if it is not known.")
    return [by_label[label] for label in like]


def recording_of(data: Dataset, series: Sequence[Series], earlier: Recording | None = None) -> Recording:
    """`earlier` is the recording from before the latest rows were appended."""
    if len({member.track for member in series}) == 1:
        return TrackRecording(data.tracks[series[0].track], series)
    return GridRecording(data, series, earlier)


def _by_columns(data: Any) -> Any:
    """A dataset needs each channel in one piece. For a large mapped array, that copy goes to a file."""
    if not isinstance(data, np.memmap) or data.ndim != 2 or data.dtype.kind not in "biuf":
        return data
    dtype = np.promote_types(data.dtype, np.float32)
    if data.size * dtype.itemsize <= MAX_COPIED_BYTES or (data.flags.f_contiguous and data.dtype == dtype):
        return data
    rows = max(_TURNED_VALUES // data.shape[1], 1)
    # Written, not mapped, so that a full disk is an error and not a crash. The file lasts as long as its map.
    with tempfile.TemporaryFile() as file, progress("Copying the channels", len(data)) as advance:
        for start in range(0, len(data), rows):
            for channel, values in enumerate(np.ascontiguousarray(data[start : start + rows].T, dtype)):
                file.seek((channel * len(data) + start) * dtype.itemsize)
                file.write(values.data)
            advance(rows)
        file.flush()
        return np.memmap(file, dtype, "r", shape=data.shape, order="F")
