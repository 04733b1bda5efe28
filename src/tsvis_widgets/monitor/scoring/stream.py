"""One stream of rows under a monitor: its scores piece by piece, and its alarms so far."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from ...data.aliases import By, Data, Range, Rate, Start, X
from ...data.arrays import Reals
from ...intake import IntakeOptions
from ...series.dataset import Dataset
from ..rows.features import FeatureBlock, FeatureRows
from ..rows.opening import RowChoice
from .alarms import Alarms
from .scorer import Scorer, Tail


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

    def __init__(self, scorer: Scorer, names: list[Hashable], alarms: Alarms) -> None:
        self._scorer, self._names, self._alarms = scorer, names, alarms
        self._tail = Tail()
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
        if self._unsettled is None:
            return self._alarms.frame(self._names)
        trial = copy(self)
        trial._alarms = self._alarms.copy()
        for _ in trial._scan(self._unsettled):
            pass
        return trial.alarms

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
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start), RowChoice())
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
        rows, unsettled = self._scorer.open(
            source, IntakeOptions(), RowChoice(x_range, self._tail.end)
        ).parted()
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
        shift = None
        for block in rows.blocks(rows.block_size // 4):  # blame takes several arrays of a block's size
            if count_on and block.x is not None:
                shift = self._shift(rows, block) if shift is None else shift
                block = replace(block, x=block.x + shift)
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
            yield block, statistics

    def _shift(self, rows: FeatureRows, first: FeatureBlock) -> int:
        assert first.x is not None
        if self._tail.end is None or first.x[0] != 0:
            return 0
        step = self._scorer.x.step if rows.has_x else 1
        return round((self._tail.end + round(step)) / rows.axis.scale)
