"""Gathers the rows that are over a limit into intervals, block by block."""

from collections.abc import Hashable
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis
from ...data.aliases import Length
from ...data.arrays import Integers, Reals
from ...data.conversion import common_axis, convert

MOST_BLAMED = 3
LEAST_SHARE = 0.25
"""A feature is named if it has at least this share of the blame of the first one."""


@dataclass(frozen=True)
class _AlarmSpans:
    ends: NDArray[Any]
    """By interval, the first and the last coordinate."""
    peaks: Reals
    blamed: Integers
    """By interval, the positions of the features most to blame, followed by -1."""


class Alarms:
    """Only the last interval can still grow, so only it keeps the blame of every feature."""

    def __init__(self, min_duration: Length | None, merge: Length | None) -> None:
        self._min_duration, self._merge = min_duration, merge
        self._axis: Axis | None = None
        self._closed: list[_AlarmSpans] = []
        self._last: _AlarmSpans | None = None
        self._last_blame = np.empty(0)
        self._was_alarm = False

    def copy(self) -> "Alarms":
        other = copy(self)
        other._closed = list(self._closed)
        return other

    def use(self, axis: Axis) -> None:
        """Check that rows on this axis can be added. Those that came before move onto one that holds both."""
        old = self._axis or axis
        new = common_axis(old, axis)
        for name, length in (("min_duration", self._min_duration), ("merge", self._merge)):
            if length is not None and new.parse_length(length) < 0:
                raise ValueError(f"{name} cannot be negative, but it is {length!r}.")
        if new != old and self._last is not None:
            moved = [replace(part, ends=convert(part.ends, old, new)) for part in (*self._closed, self._last)]
            *self._closed, self._last = moved
        self._axis = new

    def add(self, axis: Axis, x: NDArray[Any], alarm: Integers, levels: Reals, blame: Reals) -> None:
        """`alarm` holds the positions in `x` of the rows over a limit. `levels` and `blame` are theirs."""
        assert self._axis is not None
        previous, self._was_alarm = (-1 if self._was_alarm else -2), len(x) - 1 in alarm[-1:]
        if not len(alarm):
            return
        x = x[alarm] if axis == self._axis else convert(x[alarm], axis, self._axis)
        firsts, joined = x, np.diff(alarm, prepend=previous) == 1
        if (last := self._last) is not None:  # it goes first, as one more row
            firsts, x = np.append(last.ends[0, 0], x), np.append(last.ends[0, 1], x)
            levels, blame = np.append(last.peaks, levels), np.vstack([self._last_blame, blame])
            joined = np.append(False, joined)
        steps = np.diff(x)
        if self._merge is not None:
            joined[1:] |= steps <= self._coordinates(self._merge)
        joined[1:] &= steps >= 0
        starts = np.flatnonzero(~joined)
        ends = np.column_stack([firsts[starts], x[np.append(starts[1:], len(x)) - 1]])
        sums = np.add.reduceat(blame, starts)
        found = _AlarmSpans(ends, np.maximum.reduceat(levels, starts), _most_blamed(sums))
        if len(starts) > 1:
            self._closed.append(self._long_enough(_pick(found, slice(-1))))
        self._last, self._last_blame = _pick(found, slice(-1, None)), sums[-1].copy()

    def frame(self, names: list[Hashable]) -> pd.DataFrame:
        axis = self._axis or Axis("integer")
        none = np.empty((0, 2), axis.dtype)
        parts = [*self._closed, *([self._long_enough(self._last)] if self._last else [])]
        starts, ends = np.concatenate([none, *(part.ends for part in parts)]).T.copy()
        features = [[names[j] for j in row if j >= 0] for part in parts for row in part.blamed.tolist()]
        return pd.DataFrame(
            {
                "start": axis.values(starts),
                "end": axis.values(ends),
                "peak": np.concatenate([np.empty(0), *(part.peaks for part in parts)]),
                "features": pd.Series(features, dtype=object),
            }
        )

    def _long_enough(self, intervals: _AlarmSpans) -> _AlarmSpans:
        if self._min_duration is None:
            return intervals
        return _pick(intervals, np.diff(intervals.ends)[:, 0] >= self._coordinates(self._min_duration))

    def _coordinates(self, length: Length) -> float:
        assert self._axis is not None
        return float(Fraction(self._axis.parse_length(length), self._axis.scale))


def _pick(intervals: _AlarmSpans, which: Any) -> _AlarmSpans:
    return _AlarmSpans(intervals.ends[which], intervals.peaks[which], intervals.blamed[which])


def _most_blamed(sums: Reals) -> Integers:
    ranked = np.argsort(-sums, axis=1, kind="stable")[:, :MOST_BLAMED]
    blame = np.take_along_axis(sums, ranked, axis=1)
    return np.where(blame >= LEAST_SHARE * blame[:, :1], ranked, -1)
