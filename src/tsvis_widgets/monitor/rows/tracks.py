"""The rows of series that share their x, such as a store's. They are read only a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.coordinates import take, thresholds
from ...series.run import Run
from ...series.track import Track
from .ordered import Block, OrderedRows


@dataclass(frozen=True)
class _Slice:
    run: Run
    start: int
    stop: int

    def of(self, sequence: Any) -> NDArray[Any]:
        return take(sequence, np.arange(self.start, self.stop))


class TrackRows(OrderedRows):
    def __init__(self, track: Track, series: list[Series], keys: NDArray[Any] | None) -> None:
        """`keys` are the least x to take, and the least past those."""
        self._track, self._series = track, series
        self.axis, self.x_name, self.has_own_x = track.axis, track.x_name, not track.is_numbered
        self.x_helpers = track.x_helpers
        self.names = [own.name for own in series]
        self._slices = []
        for run in track.runs:
            start, stop = (0, len(run.x)) if keys is None else run.search(keys).tolist()
            if max(start, run.start) < stop:
                self._slices.append(_Slice(run, max(start, run.start), stop))
        self.length = sum(own.stop - own.start for own in self._slices)

    def blocks(self, size: int) -> Iterator[Block]:
        done = 0
        for slices, x, order in self._pieces(size):
            columns = [
                np.concatenate([own.run.trees[series.column].values[own.start : own.stop] for own in slices])
                for series in self._series
            ]
            values = np.stack(columns, dtype=np.result_type(np.float32, *columns)).T
            yield Block(x, values[order], slice(done, done + len(x)))
            done += len(x)

    def index(self) -> "pd.Index[Any]":
        """As `SeriesStore.read` has it: x if that was the source's index, else the row numbers."""
        by_x = self._track.x_is_index or self.x_name is None
        labels, done = (
            np.empty(self.length, np.float64 if by_x and self.axis.kind == "number" else np.int64),
            0,
        )
        for slices, x, order in self._pieces(self.block_size):
            own_labels = x if by_x else np.concatenate([own.of(own.run.rows) for own in slices])[order]
            labels[done : done + len(x)] = own_labels
            done += len(x)
        return self.axis.values(labels).rename(self.x_name) if by_x else pd.Index(labels)

    def _pieces(self, size: int) -> Iterator[tuple[list[_Slice], NDArray[Any], Any]]:
        """Runs may overlap, so a piece takes from all of them up to one x. Its x and order come too."""
        waiting = self._slices
        while waiting:
            last = self.axis.position(min(own.run.x[min(own.start + size, own.stop) - 1] for own in waiting))
            past = thresholds(self.axis, (last, last), 1)[1:]
            cuts = [(own, min(max(int(own.run.search(past)[0]), own.start), own.stop)) for own in waiting]
            taken = [_Slice(own.run, own.start, cut) for own, cut in cuts if cut > own.start]
            waiting = [_Slice(own.run, cut, own.stop) for own, cut in cuts if cut < own.stop]
            x = np.concatenate([own.of(own.run.x) for own in taken])
            order = np.argsort(x, kind="stable") if len(taken) > 1 else slice(None)
            yield taken, x[order], order
