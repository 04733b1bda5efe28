"""The rows of series that share their x. They are read from the runs of their track."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Floats, Regular, written_out
from ...series.catalogue import Series
from ...series.ordered import OrderedRows
from ...series.track import Track
from .rows import ALL, Picks, Recording


class TrackRecording(Recording):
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
