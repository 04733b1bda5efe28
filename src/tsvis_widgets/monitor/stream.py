"""One stream of rows under a monitor: its scores piece by piece, and its alarms so far."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis
from ..data.aliases import By, Data, Length, Range, Rate, Start, X
from ..data.arrays import Integers, Reals
from ..data.timeline import common_axis, convert
from ..intake import IntakeOptions
from ..series.dataset import Dataset
from .episodes import SCORE, Episode, find_episodes
from .feature_alarms import FeatureAlarms
from .rows import FeatureBlock, FeatureRows
from .scoring import Scorer, Tail

MOST_BLAMED = 3
LEAST_SHARE = 0.25
"""A feature is named if it has at least this share of the blame of the first one."""


class MonitorStream:
    """Scores the pieces of one stream as if they were one table, and gathers their alarms.

    `Monitor.stream` makes one. Use it from one thread at a time.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(600, 3))
    >>> rows[550:, 1] += 20
    >>> stream = tv.Monitor(rows[:500], smoothing=5).stream(min_duration=10)
    >>> scores = [stream.score(piece) for piece in np.split(rows[500:], 10)]
    >>> stream.alarms[["start", "end", "features"]]
       start  end features
    0     51   99      [1]
    """

    def __init__(self, scorer: Scorer, alarms: Alarms, *, by_feature: bool = True) -> None:
        self._scorer, self._alarms = scorer, alarms
        self._feature_alarms = FeatureAlarms() if by_feature else None
        """After those of the features, it has the alarms of the score, as if that were one more."""
        self._tail = self._feature_tail = self._deviations_tail = Tail()
        self._at_end = 0
        """How many of the rows so far have the last x."""
        self._unsettled: FeatureRows | None = None
        """The newest row of a long table, while some tags have yet to report for it."""

    @property
    def alarms(self) -> pd.DataFrame:
        """The alarms so far, as `Monitor.alarms` gives them. The last one may still grow.

        Returns
        -------
        DataFrame
            A row for each alarm, with the columns start, end, peak and features.

        Examples
        --------
        >>> stream = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).stream()
        >>> scores = stream.score([[0, 0, 0], [0, 9, 0]])
        >>> stream.alarms.start.tolist()
        [1]
        """
        return self._settled()._alarms.frame(self._scorer.names)

    @property
    def feature_alarms(self) -> pd.DataFrame:
        """The alarms of single features among the rows scored so far, as `Monitor.feature_alarms` gives them.

        Returns
        -------
        DataFrame
            A row for each alarm, with the columns start, end, feature and peak.

        Examples
        --------
        >>> stream = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).stream()
        >>> scores = stream.score([[0, 0, 0], [0, 9, 0]])
        >>> stream.feature_alarms.feature.tolist()
        [1]
        """
        return self._by_feature().frame(self._scorer.names)

    @property
    def onsets(self) -> pd.DataFrame:
        """When each feature first left normal among the rows scored so far, as `Monitor.onsets` gives it.

        Returns
        -------
        DataFrame
            By feature, the first to leave normal first, with the columns onset, peak and direction.

        Examples
        --------
        >>> stream = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).stream()
        >>> scores = stream.score([[0, 0, -9], [0, 9, -9]])
        >>> stream.onsets.direction.to_dict()
        {2: -1, 1: 1}
        """
        return self._by_feature().onsets(self._scorer.names)

    def deviations(
        self, data: Data, x: X | None = None, *, by: By = None, rate: Rate = None, start: Start = None
    ) -> pd.DataFrame:
        """Judge each feature of the next piece. It gathers no alarms, so `score` may get the same piece.

        Parameters
        ----------
        data, x, by, rate, start
            As in `score`.

        Returns
        -------
        DataFrame
            As from `Monitor.deviations`.

        Examples
        --------
        >>> stream = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).stream()
        >>> (stream.deviations([0, 9, 0]) > 1).to_numpy().tolist()
        [[False, True, False]]
        """
        self._scorer.feature_model()
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start))
        deviations = np.empty((len(rows.names), rows.length))
        count_on = not rows.has_x or (rate is not None and start is None)
        for block in self._blocks(rows, self._deviations_tail, count_on):
            found, self._deviations_tail = self._scorer.deviations(rows, block, self._deviations_tail)
            deviations[:, block.places] = np.abs(found)
        return self._scorer.deviation_frame(deviations, rows.index())

    def score(
        self, data: Data, x: X | None = None, *, by: By = None, rate: Rate = None, start: Start = None
    ) -> pd.DataFrame:
        """Score the next piece of the stream.

        Parameters
        ----------
        data : frame, dict, array or row
            The new rows. If they have no x, they count on from the rows before them.
        x, by, rate, start
            As in `Monitor`.

        Returns
        -------
        DataFrame
            As from `Monitor.score`.

        Examples
        --------
        >>> stream = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).stream()
        >>> stream.score([0, 9, 0]).alarm.tolist()
        [True]
        """
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start))
        statistics = np.empty((2, rows.length))
        count_on = not rows.has_x or (rate is not None and start is None)
        for block, scored in self._scan(rows, count_on=count_on):
            statistics[:, block.places] = scored
        return self._scorer.frame(statistics, rows.index())

    def catch_up(self, source: Data | Dataset, *, x_range: Range | None = None) -> Iterator[pd.DataFrame]:
        """Score the rows of a growing store or table that follow those scored so far.

        The work is done as you iterate, so a store of any length needs little memory. The newest row of
        a long table is yielded once all its tags have reported, or a later row has begun.

        Parameters
        ----------
        source : store or frame
            All the rows so far. Rows that arrive late, before the last x that was scored, are skipped.
        x_range : (start, end), optional
            The rows to take in the first call.

        Yields
        ------
        DataFrame
            The columns of `Monitor.score` for one block of rows, indexed by x.

        Examples
        --------
        >>> rows = np.random.default_rng(0).normal(size=(600, 3))
        >>> stream = tv.Monitor(rows[:500]).stream()
        >>> [len(scores) for scores in stream.catch_up(rows[:590])]
        [590]
        >>> [len(scores) for scores in stream.catch_up(rows)]
        [10]
        """
        choice = x_range if self._tail.end is None else self._tail.end
        rows, unsettled = self._scorer.open(source, IntakeOptions(), choice).parted()
        for block, statistics in self._scan(rows, repeated=self._at_end):
            if block.x is not None:
                yield self._scorer.frame(statistics, rows.axis.values(block.x).rename(rows.x_name))
        self._unsettled = unsettled

    def _scan(
        self, rows: FeatureRows, *, count_on: bool = False, repeated: int = 0
    ) -> Iterator[tuple[FeatureBlock, Reals]]:
        """With `count_on`, rows whose x starts again from 0 are moved to follow those before them.

        The first `repeated` rows at the stream's last x are left out, because they have been scored.
        """
        self._unsettled = None
        if rows.length or self._tail.end is None:
            self._alarms.use(rows.axis)
            if self._feature_alarms:
                self._feature_alarms.use(rows.axis)
        for block in self._blocks(rows, self._tail, count_on):
            end = self._tail.end
            if repeated and block.x is not None and rows.axis.position(block.x[0]) == end:
                known = min(repeated, int(np.count_nonzero(block.x == block.x[0])))
                repeated -= known
                if known == len(block.x):
                    continue
                block = replace(block, x=block.x[known:], values=block.values[known:])
            statistics, self._tail = self._scorer.score(rows, block, self._tail)
            if block.x is not None:
                ties = int(np.count_nonzero(block.x == block.x[-1]))
                self._at_end = ties + (self._at_end if self._tail.end == end else 0)
                levels = self._scorer.levels(statistics)
                alarm = np.flatnonzero(levels > 1)
                blame = self._scorer.model.blame(block.values[alarm]).weights
                self._alarms.add(rows.axis, block.x, alarm, levels[alarm], blame)
                if self._feature_alarms:
                    self._feature_alarms.add(rows.axis, block.x, self._with_deviations(rows, block, levels))
            yield block, statistics

    def _with_deviations(self, rows: FeatureRows, block: FeatureBlock, levels: Reals) -> Reals:
        if self._scorer.features is None:
            return levels[None]
        deviations, self._feature_tail = self._scorer.deviations(rows, block, self._feature_tail)
        return np.vstack([deviations, levels])

    def _blocks(self, rows: FeatureRows, before: Tail, count_on: bool) -> Iterator[FeatureBlock]:
        shift = None if count_on and before.end is not None else 0
        for block in rows.blocks(rows.block_size // 4):  # blame takes several arrays of a block's size
            if shift is None and block.x is not None and before.end is not None:
                step = self._scorer.x.step if rows.has_x else 1
                shift = round((before.end + round(step)) / rows.axis.scale) if block.x[0] == 0 else 0
            yield replace(block, x=block.x + shift) if shift and block.x is not None else block

    def _by_feature(self) -> FeatureAlarms:
        self._scorer.feature_model()
        return cast(FeatureAlarms, self._settled()._feature_alarms)

    def _settled(self) -> MonitorStream:
        """The stream as it would be if no more tags reported for its newest row."""
        if self._unsettled is None:
            return self
        trial = copy_of(self)
        for _ in trial._scan(self._unsettled):
            pass
        return trial


def copy_of(stream: MonitorStream) -> MonitorStream:
    """For the other parts of this package: a stream that goes on from here by itself."""
    other = copy(stream)
    other._alarms = stream._alarms.copy()
    other._feature_alarms = stream._feature_alarms and stream._feature_alarms.copy()
    return other


def end_of(stream: MonitorStream) -> Fraction | None:
    """The position of the last row that has been scored."""
    return stream._tail.end


def episodes_of(stream: MonitorStream, step: float, length: float) -> tuple[Axis, list[Episode]]:
    """The episodes so far, and their axis. `step` lies between two rows, and `length` is the record's."""
    scorer, alarms = stream._scorer, cast(FeatureAlarms, stream._settled()._feature_alarms)
    table, scale = alarms.table(), alarms.axis.scale
    is_score = table.feature == (len(scorer.names) if scorer.features else 0)
    score = replace(table[is_score], feature=np.full(np.count_nonzero(is_score), SCORE))
    return alarms.axis, find_episodes(table[~is_score], score, scorer.chance, step / scale, length / scale)


@dataclass(frozen=True)
class _AlarmSpans:
    ends: NDArray[Any]
    """By interval, the first and the last coordinate."""
    peaks: Reals
    blamed: Integers
    """By interval, the positions of the features most to blame, followed by -1."""

    def __getitem__(self, which: Any) -> _AlarmSpans:
        return _AlarmSpans(self.ends[which], self.peaks[which], self.blamed[which])


class Alarms:
    """Intervals over a limit. Only the last can still grow, so only it keeps the blame of every feature."""

    def __init__(self, min_duration: Length | None, merge: Length | None) -> None:
        self._min_duration, self._merge = min_duration, merge
        self._axis: Axis | None = None
        self._closed: list[_AlarmSpans] = []
        self._last: _AlarmSpans | None = None
        self._last_blame = np.empty(0)
        self._was_alarm = False

    def copy(self) -> Alarms:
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
            self._closed.append(self._long_enough(found[:-1]))
        self._last, self._last_blame = found[-1:], sums[-1].copy()

    def frame(self, names: list[Hashable]) -> pd.DataFrame:
        axis = self._axis or Axis("integer")
        none = np.empty((0, 2), axis.dtype)
        parts = [*self._closed, *([self._long_enough(self._last)] if self._last else [])]
        starts, ends = np.concatenate([none, *(part.ends for part in parts)]).T.copy()
        features = [[names[j] for j in row if j >= 0] for part in parts for row in part.blamed.tolist()]
        peaks = np.concatenate([np.empty(0), *(part.peaks for part in parts)])
        columns = {"start": axis.values(starts), "end": axis.values(ends), "peak": peaks}
        return pd.DataFrame({**columns, "features": pd.Series(features, dtype=object)})

    def _long_enough(self, intervals: _AlarmSpans) -> _AlarmSpans:
        if self._min_duration is None:
            return intervals
        return intervals[np.diff(intervals.ends)[:, 0] >= self._coordinates(self._min_duration)]

    def _coordinates(self, length: Length) -> float:
        assert self._axis is not None
        return float(Fraction(self._axis.parse_length(length), self._axis.scale))


def _most_blamed(sums: Reals) -> Integers:
    ranked = np.argsort(-sums, axis=1, kind="stable")[:, :MOST_BLAMED]
    blame = np.take_along_axis(sums, ranked, axis=1)
    return np.where(blame >= LEAST_SHARE * blame[:, :1], ranked, -1)
