"""The rows of series that share their x. They are read from the runs of their track, and never copied."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Floats, Regular, written_out
from ...series.catalogue import Series
from ...series.run import Run
from ...series.track import Track
from .rows import ALL, Picks, Recording


class TrackRecording(Recording):
    def __init__(self, track: Track, series: Sequence[Series]) -> None:
        super().__init__(series, track.axis, track.x_name)
        self._runs = runs = track.runs
        self._length = len(track)
        self._columns = np.array([own.column for own in series])
        self._overlap = any(earlier.x[-1] > later.x[later.start] for earlier, later in pairwise(runs))
        if runs and isinstance(runs[0].x, Regular):
            self.stated_step = runs[0].x.step * runs[0].x.samples.step

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, stop: int, channels: Picks = ALL) -> NDArray[np.float64]:
        return self._read(start, stop, channels, np.float64)

    def read_as_held(self, start: int, stop: int, channels: Picks = ALL) -> Floats:
        return self._read(start, stop, channels, self._dtype)

    @cached_property
    def _dtype(self) -> np.dtype[Any]:
        return np.result_type(np.float32, *{tree.values.dtype for run in self._runs for tree in run.trees})

    def _read(self, start: int, stop: int, channels: Picks, dtype: Any) -> NDArray[Any]:
        pieces, columns = self._pieces(start, stop), self._columns[channels].tolist()
        values = np.empty((len(columns), sum(rows.stop - rows.start for _, rows in pieces)), dtype)
        np.concatenate(
            [run.trees[column].values[rows] for column in columns for run, rows in pieces] or [np.empty(0)],
            out=values.reshape(-1),
        )
        if self._overlap and len(pieces) > 1:
            values = values.take(np.argsort(self._x(pieces), kind="stable"), axis=1)
        return values.T

    def coordinates(self, start: int, stop: int) -> NDArray[Any]:
        x = self._x(self._pieces(start, stop))
        return np.sort(x) if self._overlap else x

    def _search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        counts = [np.maximum(run.search(keys) - run.start, 0) for run in self._runs]
        return np.asarray(np.sum(counts, axis=0))

    def _x(self, pieces: list[tuple[Run, slice]]) -> NDArray[Any]:
        none = np.empty(0, np.float64 if self.axis.kind == "number" else np.int64)
        return np.concatenate([none, *(written_out(run.x[rows]) for run, rows in pieces)])

    def _pieces(self, start: int, stop: int) -> list[tuple[Run, slice]]:
        """The part of each run that these rows are in."""
        cuts = zip(self._runs, self._cut(start), self._cut(stop), strict=True)
        return [(run, slice(first, end)) for run, first, end in cuts if first < end]

    def _cut(self, row: int) -> list[int]:
        """Where in each run the samples end that come before this row."""
        if self._overlap:
            return _cut_overlapping(self._runs, row)
        cuts = []
        for run in self._runs:
            cuts.append(run.start + min(max(row, 0), len(run)))
            row -= len(run)
        return cuts


def _cut_overlapping(runs: Sequence[Run], row: int) -> list[int]:
    """Bisect all runs together, about the middle of the widest. At equal x, earlier runs come first."""
    lows, highs = [run.start for run in runs], [len(run.x) for run in runs]
    wanted = row + sum(lows)
    while lows != highs:
        widest = max(range(len(runs)), key=lambda i: highs[i] - lows[i])
        middle = (lows[widest] + highs[widest]) // 2
        pivot = runs[widest].x[middle]
        cuts = [
            (bisect_right if i < widest else bisect_left)(run.x, pivot, lows[i], highs[i])
            for i, run in enumerate(runs)
        ]
        cuts[widest] = middle
        if sum(cuts) < wanted:
            cuts[widest] += 1
            lows = cuts
        else:
            highs = cuts
    return lows
