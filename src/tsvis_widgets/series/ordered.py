"""The one reader of a track's rows in x order, however many runs hold them, and however those overlap.

`OrderedRows` only says where its rows are. Slicing it reads a few x, and values are read when they are asked
for. So `blocks` goes through any number of rows in the memory of one block.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..compute import spread
from ..data import Axis, Coordinates, Span, written_out
from .coordinates import join, take, thresholds
from .track import Run, Track

MOST_MERGED = 1 << 16
"""Where runs overlap, a section has at most this many rows of each."""
KEYS_PER_JOB = 10_000


class SortedRun(Protocol):
    """What is needed of a `Run`. A store has this without its hierarchy, which may be damaged."""

    @property
    def x(self) -> Coordinates: ...
    @property
    def rows(self) -> Coordinates: ...
    @property
    def columns(self) -> Sequence[NDArray[Any]]: ...
    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]: ...
    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None: ...


class RunSlice(NamedTuple):
    run: SortedRun
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


class Samples(NamedTuple):
    """Rows of a track, in x order. They are copies."""

    x: NDArray[Any]
    rows: NDArray[np.int64]
    """The number of each in its source."""
    values: list[NDArray[Any]]


class OrderedRows:
    """Rows of some columns, numbered from 0 in x order. At equal x, those of earlier slices come first."""

    def __init__(self, axis: Axis, slices: Iterable[RunSlice], columns: Sequence[int]) -> None:
        self.axis, self.columns = axis, columns
        filled = [part for part in slices if part.size > 0]
        in_line = _end_to_end(filled)
        self.slices = filled if in_line is None else in_line
        self._interleave = in_line is None
        self._length = sum(part.size for part in filled)

    @staticmethod
    def of(track: Track, columns: Sequence[int]) -> "OrderedRows":
        return OrderedRows(track.axis, (RunSlice(run, run.start, len(run.x)) for run in track.runs), columns)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, numbers: slice) -> "OrderedRows":
        """Consecutive rows."""
        start, stop, _ = numbers.indices(len(self))
        return self._between(self._cuts(start), self._cuts(stop))

    def only(self, columns: Sequence[int]) -> "OrderedRows":
        """The same rows of other columns of the track."""
        return OrderedRows(self.axis, self.slices, columns)

    def within(self, span: Span | None) -> "OrderedRows":
        """The rows in a span, with both its ends included. None stands for all."""
        if span is None:
            return self
        keys = bounds(self.axis, span)
        found = [np.clip(run.search(keys), start, stop).tolist() for run, start, stop in self.slices]
        return self._between([start for start, _ in found], [stop for _, stop in found])

    def numbers_within(self, span: Span) -> range:
        return range(*self.count_before(thresholds(self.axis, span, 1)).tolist())

    def count_before(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        """For each of the ascending coordinates, the number of rows before it."""
        counts = np.zeros(len(keys), np.int64)

        def job(start: int, stop: int) -> None:
            for part in self.slices:
                ends = [part.run.x[part.start], part.run.x[part.stop - 1]]
                first, last = start + np.searchsorted(keys[start:stop], ends, side="right")
                if first < last:
                    counts[first:last] += part.run.search(keys[first:last]) - part.start
                counts[last:stop] += part.size

        spread(job, len(keys), grain=KEYS_PER_JOB)
        return counts

    def blocks(self, size: int) -> Iterator["OrderedRows"]:
        """All the rows, `size` at a time. The disk is asked for each block as it is given out."""
        ends = map(self._cuts, range(0, len(self) + size, size))
        for starts, stops in pairwise(ends):
            yield self._between(starts, stops).prefetched()

    def sections(self, most: int) -> Iterator["OrderedRows"]:
        """All the rows, as slices of one run that have at `most` so many, and short overlaps of several."""
        if not self._interleave:
            for run, start, stop in self.slices:
                for first in range(start, stop, most):
                    yield OrderedRows(
                        self.axis, [RunSlice(run, first, min(first + most, stop))], self.columns
                    )
        elif max(part.size for part in self.slices) <= MOST_MERGED:
            yield self
        else:
            starts, stops = self._cuts(0), self._cuts(len(self))
            _, middle = self._halfway(starts, stops)
            yield from self._between(starts, middle).sections(most)
            yield from self._between(middle, stops).sections(most)

    def prefetched(self) -> "OrderedRows":
        """Itself, once the disk has been asked for all its rows in one go."""
        for run, start, stop in self.slices:
            stretch = np.array([[start, stop]])
            for array in (run.x, *(run.columns[column] for column in self.columns)):
                if isinstance(array, np.ndarray):
                    run.prefetch(array, stretch)
        return self

    def release(self) -> None:
        """Say that the rows have been read, so that a scan of a store does not fill the memory."""
        for run, start, stop in self.slices:
            for array in (run.x, run.rows, *(run.columns[column] for column in self.columns)):
                if isinstance(array, np.ndarray) and isinstance(run, Run):
                    run.release(array, start, stop)

    @property
    def extent(self) -> Span:
        """The first and the last position. There must be a row."""
        first = min(run.x[start] for run, start, _ in self.slices)
        last = max(run.x[stop - 1] for run, _, stop in self.slices)
        return self.axis.position(first), self.axis.position(last)

    def divided(self, values: NDArray[Any]) -> Iterator[tuple[RunSlice, NDArray[Any]]]:
        """Each slice with its share of these values, of which there is one for each row."""
        if self._interleave:
            values = values[np.argsort(self._order())]
        ends = np.cumsum([part.size for part in self.slices])
        return zip(self.slices, np.split(values, ends[:-1]), strict=True)

    def x(self) -> Coordinates:
        """Evenly spaced x stays a rule, and takes no memory."""
        x = self._joined([run.x[start:stop] for run, start, stop in self.slices], self.axis.dtype)
        return np.sort(written_out(x), kind="stable") if self._interleave else x

    def source_rows(self) -> Coordinates:
        """The number of each row in its source."""
        rows = self._joined([run.rows[start:stop] for run, start, stop in self.slices], np.int64)
        return written_out(rows)[self._order()] if self._interleave else rows

    def values(self) -> list[NDArray[Any]]:
        """An array for each column, in the type that it is held in. One run's are not copied."""
        order = self._order()
        return [written_out(self._joined(self._pieces(column), np.float32))[order] for column in self.columns]

    def matrix(self, dtype: DTypeLike) -> NDArray[Any]:
        """A new array [rows, columns], in Fortran order."""
        values = np.empty((len(self.columns), len(self)), dtype)
        if values.size:
            pieces = [run.columns[at][start:stop] for at in self.columns for run, start, stop in self.slices]
            np.concatenate(pieces, out=values.reshape(-1))
        return (values.take(self._order(), axis=1) if self._interleave else values).T

    @property
    def float_type(self) -> np.dtype[Any]:
        """float32, unless some values need float64."""
        held = {part.run.columns[column].dtype for part in self.slices for column in self.columns}
        return np.result_type(np.float32, *held)

    def samples(self) -> Samples:
        for run, start, stop in self.prefetched().slices:
            if isinstance(run.rows, np.ndarray):
                run.prefetch(run.rows, np.array([[start, stop]]))
        arrays = [written_out(self.x()), written_out(self.source_rows()), *self.values()]
        if len(self.slices) == 1:
            arrays = [array if array.base is None else array.copy() for array in arrays]
        return Samples(arrays[0], arrays[1].astype(np.int64, copy=False), arrays[2:])

    def take(self, numbers: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """The x, and the values [columns, rows], of the rows with these ascending numbers."""
        x, values = np.empty(len(numbers), self.axis.dtype), np.empty((len(self.columns), len(numbers)))
        sections, firsts = self._index
        edges = np.searchsorted(numbers, firsts)
        for index in np.flatnonzero(np.diff(edges)):
            section, wanted = sections[index], slice(edges[index], edges[index + 1])
            positions = numbers[wanted] - firsts[index]
            x[wanted] = take(section.x(), positions)
            for place, column in enumerate(section.values()):
                values[place, wanted] = column[positions]
        return x, values

    @cached_property
    def _index(self) -> tuple[list["OrderedRows"], NDArray[np.int64]]:
        """The sections, and the number of the first row of each."""
        sections = list(
            self.only(self.columns).sections(len(self))
        )  # of a copy, against a circle of references
        return sections, np.cumsum([0, *map(len, sections)])

    def _pieces(self, column: int) -> list[Coordinates]:
        return [run.columns[column][start:stop] for run, start, stop in self.slices]

    @staticmethod
    def _joined(pieces: list[Coordinates], empty: DTypeLike) -> Coordinates:
        if not pieces:
            return np.empty(0, empty)
        return pieces[0] if len(pieces) == 1 else join(pieces)

    def _order(self) -> Any:
        """The index that sorts the slices' rows, once they are joined."""
        if not self._interleave:
            return slice(None)
        x = join([run.x[start:stop] for run, start, stop in self.slices])
        return np.argsort(written_out(x), kind="stable")

    def _between(self, starts: list[int], stops: list[int]) -> "OrderedRows":
        runs = (part.run for part in self.slices)
        return OrderedRows(self.axis, map(RunSlice, runs, starts, stops), self.columns)

    def _cuts(self, count: int) -> list[int]:
        """Where in each run the first `count` rows end."""
        if not self._interleave or not 0 < count < len(self):
            cuts = []
            for part in self.slices:
                cuts.append(part.start + min(max(count, 0), part.size))
                count -= part.size
            return cuts
        lows, highs = self._cuts(0), self._cuts(len(self))
        wanted = count + sum(lows)
        while lows != highs:
            widest, cuts = self._halfway(lows, highs)
            if sum(cuts) < wanted:
                cuts[widest] += 1
                lows = cuts
            else:
                highs = cuts
        return lows

    def _halfway(self, lows: list[int], highs: list[int]) -> tuple[int, list[int]]:
        """Which of these stretches is the widest, and where in each the rows end that precede its middle."""
        widest = max(range(len(lows)), key=lambda index: highs[index] - lows[index])
        middle = (lows[widest] + highs[widest]) // 2
        pivot = self.slices[widest].run.x[middle]
        cuts = [
            (bisect_right if index < widest else bisect_left)(part.run.x, pivot, lows[index], highs[index])
            for index, part in enumerate(self.slices)
        ]
        cuts[widest] = middle
        return widest, cuts


def bounds(axis: Axis, span: Span) -> NDArray[Any]:
    """The least coordinate in a span, and the least one past it. The span may be of any length."""
    start, end = (thresholds(axis, (position, position), 1) for position in span)
    return np.array([start[0], end[1]])


def samples_at(track: Track, positions: Sequence[NDArray[np.int64]], columns: Sequence[int]) -> Samples:
    """Scattered rows, given by their positions in each of the track's runs."""
    if not track.runs:
        return Samples(np.empty(0, track.axis.dtype), np.empty(0, np.int64), [np.empty(0) for _ in columns])
    picks = list(zip(track.runs, positions, strict=True))
    x = np.concatenate([take(run.x, at) for run, at in picks])
    order: Any = np.argsort(x, kind="stable") if len(picks) > 1 else slice(None)
    rows = np.concatenate([take(run.rows, at) for run, at in picks])
    values = [np.concatenate([run.columns[column][at] for run, at in picks])[order] for column in columns]
    return Samples(x[order], rows[order], values)


def _end_to_end(slices: list[RunSlice]) -> list[RunSlice] | None:
    """The slices in x order, or None if some of them interleave."""
    if len(slices) < 2:
        return slices
    firsts = [(run.x[start], age) for age, (run, start, _) in enumerate(slices)]
    lasts = [(run.x[stop - 1], age) for age, (run, _, stop) in enumerate(slices)]
    order = sorted(range(len(slices)), key=firsts.__getitem__)
    if all(lasts[earlier] < firsts[later] for earlier, later in pairwise(order)):
        return [slices[index] for index in order]
    return None
