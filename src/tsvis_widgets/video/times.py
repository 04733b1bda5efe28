"""When each sample was taken."""

import math
from bisect import bisect_left
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Timeline
from ..data.conversion import common_axis, convert


def with_room(array: NDArray[Any], used: int, needed: int) -> NDArray[Any]:
    """An array of at least `needed` rows that starts with the `used` rows of this one."""
    if needed <= len(array):
        return array
    grown = np.empty((max(needed, used * 3 // 2), *array.shape[1:]), array.dtype)
    grown[:used] = array[:used]
    return grown


class Times:
    """Ascending coordinates along an axis. Row numbers stay a range, and so take no memory."""

    def __init__(self, axis: Axis, coordinates: NDArray[Any] | range, label: str) -> None:
        self.axis = axis
        self.label = label
        self._coordinates = coordinates
        self._length = len(coordinates)

    def __len__(self) -> int:
        return self._length

    def coordinates(self, rows: slice) -> NDArray[Any]:
        part = self._coordinates[: self._length][rows]
        return np.arange(part.start, part.stop, part.step) if isinstance(part, range) else part

    def position(self, row: int) -> Fraction:
        return self.axis.position(self._coordinates[row])

    def value(self, row: int) -> Any:
        return self.axis.value(self.position(row))

    def index(self, rows: slice) -> "pd.Index[Any]":
        return self.axis.values(self.coordinates(rows)).rename(self.label or None)

    def row_at(self, position: Fraction) -> int:
        """The first row at or after a position."""
        return bisect_left(range(self._length), position, key=self.position)

    def lengths(self, samples: NDArray[np.float64]) -> Any:
        """So many samples as lengths of time, at the usual step from one sample to the next."""
        steps = np.diff(self.coordinates(slice(100_000)))
        step = float(np.median(steps) if len(steps) else 0) or np.nan
        # Digits beyond a hundredth of a step would be noise.
        lengths = np.round(samples * step, 2 - math.floor(math.log10(step)) if step > 0 else 0)
        return pd.to_timedelta(np.rint(lengths), self.axis.unit) if self.axis.temporal else lengths

    def origin(self, row: int = 0) -> int:
        """A whole position at or near a row's. The page takes times as floats from one."""
        return 0 if self.axis.kind == "number" else int(self.position(row))

    def offsets(self, rows: slice, origin: int | None = None) -> NDArray[np.float64]:
        return self.axis.offsets(
            self.coordinates(rows), Fraction(self.origin() if origin is None else origin)
        )

    def extend(self, timeline: Timeline) -> None:
        """Add later times, or raise and change nothing."""
        length = self._length + len(timeline.coordinates)
        if isinstance(old := self._coordinates, range):
            self._coordinates = range(old.start, old.start + length * old.step, old.step)
        else:
            axis = self._common_axis(timeline)
            self._check_order(timeline)
            new = convert(timeline.array(), timeline.axis, axis)
            if axis != self.axis:
                old = convert(old[: self._length], self.axis, axis)
            grown = with_room(old, self._length, length)
            grown[self._length : length] = new
            self.axis, self._coordinates = axis, grown
        self._length = length

    def _common_axis(self, timeline: Timeline) -> Axis:
        if timeline.column is not None:
            with suppress(TypeError):
                return common_axis(self.axis, timeline.axis)
        raise ValueError(
            f"The new rows need an x like the recording's, which ends at {self.value(len(self) - 1)!r}. "
            "Give them such an index or column, or pass x."
        )

    def _check_order(self, timeline: Timeline) -> None:
        new, last = timeline.array(), self._length - 1
        if not (present := timeline.present()).all():
            raise ValueError(f"New row {present.argmin():,} has no x. Give it one, or leave the row out.")
        early = np.append(timeline.axis.position(new[0]) < self.position(last), new[1:] < new[:-1])
        if early.any():
            row = int(early.argmax())
            raise ValueError(
                f"New row {row:,} is at {timeline.axis.values(new)[row]}, before the row that it follows. "
                f"Append rows in time order, from {self.value(last)} on."
            )
