"""The rows of a table: a user's own, or a grid that series with different x are put on."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Column, Table, Timeline, read_only, written_out
from ...data.notes import announce
from ...intake import IntakeOptions
from ...series.catalogue import Series
from ...series.coordinates import join, search, thresholds
from ...series.dataset import Dataset
from ...series.grid import Grid, aligned, on_grid
from .rows import ALL, Picks, Recording


class TableRecording(Recording):
    """The rows are in the table's own order. Only a grid's is sure to be time order."""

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
