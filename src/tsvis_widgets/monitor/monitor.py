"""Monitor: its public methods."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from ..data import Floats
from ..data.aliases import By, Data, FilePath, Length, Names, Range, Rate, ReadWith, Start, X
from ..data.checks import check_confidence, flag, one_of, one_spelling, whole_number
from ..data.notes import announce
from ..data.table import unique_labels
from ..intake import IntakeOptions
from ..intake.files import with_options
from ..series.analysis.intervals import as_frame, parse_intervals
from ..series.ordered import bounds
from .doubts import doubts
from .feature_alarms import FeatureAlarms
from .fitting import DEFAULT_SMOOTHING, MAX_SMOOTHING, Method, fit
from .modes import group_stretches
from .opening import open_normal, sample_normal
from .rows import FeatureBlock, FeatureRows, KnownX, parse_stretches, span_of
from .saving import FORMAT, from_contents, to_contents
from .scoring import Chance, Scorer, Tail, rank_features
from .stream import Alarms, MonitorStream

Stretches: TypeAlias = Range | Sequence[Range] | pd.DataFrame
"""A (start, end), a list of them, or a frame with the columns start and end."""


@dataclass(frozen=True)
class _LastCall:
    """Lets a call carry on the trailing median of the one before it."""

    began: Fraction | None = None
    continued: Tail = field(default_factory=Tail)
    left: Tail = field(default_factory=Tail)

    def then(self, rows: FeatureRows, block: FeatureBlock) -> _LastCall:
        """After the first block of another call. The same rows again continue what they continued before."""
        if block.x is None:
            return _LastCall()
        first = rows.axis.position(block.x[0])
        tail = self.continued if first == self.began else self.left
        return _LastCall(first, tail, tail)


class Monitor:
    """A model of normal running, which says when a process left it, and which features are to blame.

    Parameters
    ----------
    normal : frame, dict, array, path or store
        Rows from a time when the process ran well. Values may be missing.
    x : name or array, optional
        The time of each row. By default it is found as the chart finds it.
    features, columns : names, optional
        Two names for the columns to watch. By default, all numeric columns except x.
    components : int, optional
        How many principal components count in T². The rest of a row is then its Q. By default all of them
        count, since faults often hide in the small ones.
    confidence : float
        The share of normal rows that should raise no alarm.
    limits : "cross-validated" or "textbook"
        Cross-validated limits come from normal rows that the model has not seen. Textbook limits assume
        independent Gaussian rows, and each of the two holds at `confidence` by itself.
    drift : bool
        Whether to allow more room in the directions in which the normal data drifted.
    smoothing : int, optional
        How many rows the trailing median of the scores takes. 1 switches it off. By default it is 5 if the
        normal data has an x, and 1 if its rows are merely numbered.
    x_range : (start, end) or intervals, optional
        The stretch of `normal` to use. By default, all of it. Several stretches, such as at different loads,
        are a list of pairs or a frame with the columns start and end.
        A value between two loads is not normal.
    by : name, names or False, optional
        The column of a long table that names each row's tag. The tags are held on a common grid.
    rate : float, optional
        Samples per second, for data without an x.
    start : time, optional
        The time of the first sample, with `rate`.
    read : dict, optional
        Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.
    excluded : intervals, optional
        Stretches to leave out of the normal rows, such as a chart's `excluded`.

    Examples
    --------
    >>> random = np.random.default_rng(0)
    >>> flow = random.normal(50, 5, 1000)
    >>> pump = pd.DataFrame({"flow": flow, "power": 2 * flow, "speed": 30 * flow})
    >>> pump += random.normal(size=(1000, 3))
    >>> pump.loc[900:, "power"] += 10  # within its usual range, but too high for the flow
    >>> monitor = tv.Monitor(pump[:600], smoothing=5)
    >>> monitor.alarms(pump[600:], min_duration=10)[["start", "end", "features"]]
       start  end        features
    0    902  999  [power, speed]
    """

    __slots__ = ("__weakref__", "_judged", "_scored", "_scorer")  # so that assigning an option raises

    def __init__(
        self,
        normal: Data,
        x: X | None = None,
        features: Names | None = None,
        components: int | None = None,
        confidence: float = 0.99,
        *,
        limits: Literal["cross-validated", "textbook"] = "cross-validated",
        drift: bool = True,
        smoothing: int | None = None,
        x_range: Stretches | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        columns: Names = None,
        read: ReadWith = None,
        excluded: Sequence[Range] | pd.DataFrame | None = None,
    ) -> None:
        normal = with_options(normal, read)
        names = one_spelling(features=features, columns=columns)
        rows = open_normal(normal, IntakeOptions(x, names, by, rate, start, chooser="features"))
        if smoothing is None:
            smoothing = DEFAULT_SMOOTHING if rows.has_x else 1
        method = Method(
            None if components is None else whole_number("components", components, 1, len(rows.names)),
            check_confidence(confidence),
            one_of("limits", limits, ("cross-validated", "textbook")),
            flag("drift", drift),
            whole_number("smoothing", smoothing, 1, MAX_SMOOTHING),
        )
        spans = [] if x_range is None else parse_stretches("x_range", x_range, rows.axis)
        unwanted = parse_intervals(
            "excluded", as_frame("excluded", [] if excluded is None else excluded), rows.axis
        )
        sample = sample_normal([rows.within(span) for span in spans] or [rows], unwanted)
        values = sample.values
        model, by_feature = fit(values, group_stretches(values, sample.stretches), method)
        announce(doubts(values, unique_labels(rows.names), components or len(model.varying), confidence))
        known_x = KnownX(rows.x_name, rows.x_helpers, rows.kind, sample.step)
        scorer = Scorer(model, rows.names, known_x, method, len(values), by_feature)
        levels = scorer.levels(scorer.score_as_they_stand(values, np.zeros(len(values)), rows.kind))
        self._scorer = replace(scorer, chance=Chance.of(levels))
        self._scored = self._judged = _LastCall()

    def __repr__(self) -> str:
        return (
            f"<Monitor of {len(self.features):,} features, from {self._scorer.normal_rows:,} normal rows, "
            f"at {100 * self.confidence:g}% confidence>"
        )

    @property
    def features(self) -> list[Hashable]:
        """The names of the features that the monitor watches.

        Returns
        -------
        list

        Examples
        --------
        >>> rows = np.random.default_rng(0).normal(size=(200, 2))
        >>> tv.Monitor(pd.DataFrame(rows, columns=["a", "b"])).features
        ['a', 'b']
        """
        return list(self._scorer.names)

    @property
    def confidence(self) -> float:
        """The share of normal rows that should raise no alarm. For another, make a new monitor.

        Returns
        -------
        float

        Examples
        --------
        >>> tv.Monitor(np.random.default_rng(0).normal(size=(200, 2))).confidence
        0.99
        """
        return self._scorer.method.confidence

    def score(
        self,
        data: Data,
        x: X | None = None,
        *,
        x_range: Range | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> pd.DataFrame:
        """Score every row against its limits.

        If the rows directly follow those of the previous call in x, the trailing median carries on. So the
        pieces of a stream score as the whole does. For several streams at once, use `stream`.

        Parameters
        ----------
        data : frame, dict, array, row, path or store
            It needs a column for each feature. Other columns are ignored.
        x, x_range, by, rate, start
            As in `Monitor`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        DataFrame
            Indexed like the data, with the columns t2, q, t2_limit, q_limit and alarm. A row is an alarm if
            t2 or q is over its limit. A row without values has NaN, and is no alarm.

        Examples
        --------
        >>> monitor = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3)))
        >>> monitor.score([[0, 1, 0], [0, 9, np.nan]]).alarm.tolist()
        [False, True]
        """
        data = with_options(data, read)
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start), x_range)
        statistics = np.empty((2, rows.length))
        call = None
        for block in rows.blocks(rows.block_size):
            call = call or self._scored.then(rows, block)
            statistics[:, block.places], tail = self._scorer.score(rows, block, call.left)
            call = replace(call, left=tail)
        if call and call.began is not None:
            self._scored = call
        return self._scorer.frame(statistics, rows.index())

    def deviations(
        self,
        data: Data,
        x: X | None = None,
        *,
        x_range: Range | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> pd.DataFrame:
        """Judge each feature by itself: against its normal level, and against what the others imply.

        This finds a shift in one feature of many, which `score` can miss. As in `score`, rows that directly
        follow those of the previous call carry on its trailing median.

        Parameters
        ----------
        data : frame, dict, array, row, path or store
            As in `score`.
        x, x_range, by, rate, start
            As in `score`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        DataFrame
            Indexed like the data, with a column for each feature. A deviation is never negative, and 1 is
            that feature's limit. A missing value has NaN.

        Examples
        --------
        >>> monitor = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3)))
        >>> (monitor.deviations([0, -9, 1]) > 1).to_numpy().tolist()
        [[False, True, False]]
        """
        self._scorer.feature_model()
        data = with_options(data, read)
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start), x_range)
        deviations: Floats = np.empty((len(rows.names), 0))
        call = None
        for block in rows.blocks(rows.block_size):
            if call is None:
                deviations = np.empty((len(rows.names), rows.length), block.values.dtype)
                call = self._judged.then(rows, block)
            part = deviations[:, block.places]
            _, tail = self._scorer.deviations(rows, block, call.left, out=part)
            if not isinstance(block.places, slice):
                deviations[:, block.places] = part
            call = replace(call, left=tail)
        if call and call.began is not None:
            self._judged = call
        return self._scorer.deviation_frame(deviations, rows.index())

    def feature_alarms(
        self,
        data: Data,
        x: X | None = None,
        *,
        x_range: Range | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> pd.DataFrame:
        """Find the intervals in which single features were over their limits.

        Parameters
        ----------
        data : frame, dict, array, path or store
            As in `score`.
        x_range : (start, end), optional
            The rows to look at. The few rows before them still count in the trailing median.
        x, by, rate, start
            As in `Monitor`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        DataFrame
            A row for each alarm, in the order of their starts, with the columns start, end, feature and peak.
            `peak` is its highest deviation. A missing value does not end an alarm.

        Examples
        --------
        >>> rows = np.random.default_rng(0).normal(size=(600, 3))
        >>> rows[550:560, 2] = 9
        >>> tv.Monitor(rows[:500]).feature_alarms(rows)[["start", "end", "feature"]]
           start  end feature
        0    550  559       2
        """
        options = IntakeOptions(x, by=by, rate=rate, start=start)
        return self._excursions(with_options(data, read), options, x_range).frame(self._scorer.names)

    def onsets(
        self,
        data: Data,
        x_range: Range | None = None,
        *,
        x: X | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> pd.DataFrame:
        """List the features in the order in which they left normal. The first need not be the cause.

        Parameters
        ----------
        data : frame, dict, array, path or store
            As in `score`.
        x_range : (start, end), optional
            The rows to look at, such as those around an alarm. By default, all of them. A feature that is
            over its limit already has its onset in the first of these rows.
        x, by, rate, start
            As in `Monitor`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        DataFrame
            A row for each feature that went over its limit. `onset` is the x at which it first did, and
            `peak` its highest deviation. `direction` is 1 if it was too high then, and -1 if it was too low.

        Examples
        --------
        >>> rows = np.random.default_rng(0).normal(size=(600, 3))
        >>> rows[550:, 2], rows[570:, 0] = -9, 20
        >>> tv.Monitor(rows[:500]).onsets(rows)[["onset", "direction"]].to_dict("index")
        {2: {'onset': 550, 'direction': -1}, 0: {'onset': 570, 'direction': 1}}
        """
        options = IntakeOptions(x, by=by, rate=rate, start=start)
        return self._excursions(with_options(data, read), options, x_range).onsets(self._scorer.names)

    def alarms(
        self,
        data: Data,
        x: X | None = None,
        *,
        min_duration: Length | None = None,
        merge: Length | None = None,
        x_range: Range | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> pd.DataFrame:
        """Find the intervals in which the process was not normal.

        Parameters
        ----------
        data : frame, dict, array, path or store
            As in `score`.
        min_duration : duration or number, optional
            Leave out the alarms whose end is less than this after their start, once they are merged.
        merge : duration or number, optional
            Join two alarms if the second starts at most this long after the end of the first.
        x, x_range, by, rate, start
            As in `Monitor`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        DataFrame
            A row for each alarm. `start` and `end` are the x of its first and last row. `peak` is its highest
            score, as a multiple of the limit. `features` lists up to three features, most to blame first.

        Examples
        --------
        >>> rows = np.random.default_rng(0).normal(size=(600, 3))
        >>> rows[[550, 551, 554], 2] = 9
        >>> tv.Monitor(rows[:500]).alarms(rows, merge=3, min_duration=4)[["start", "end", "features"]]
           start  end features
        0    550  554      [2]
        """
        data = with_options(data, read)
        stream = MonitorStream(self._scorer, Alarms(min_duration, merge), by_feature=False)
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start), x_range)
        for _ in stream._scan(rows):
            pass
        return stream.alarms

    def explain(
        self,
        data: Data,
        x: X | None = None,
        *,
        x_range: Range | None = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> pd.DataFrame:
        """Rank the features for one row, or for a range of rows.

        Parameters
        ----------
        data : frame, dict, array, row, path or store
            As in `score`.
        x_range : (start, end), optional
            The rows to explain, such as an alarm's. By default, all of them.
        x, by, rate, start
            As in `Monitor`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        DataFrame
            By feature, most to blame first. `value` is its mean over the rows, `expected` is what the other
            features imply, and `normal` is its mean in the normal data. `z` is the distance from `normal` in
            standard deviations. `blame` is how far the score would fall if this feature were as expected,
            as a multiple of the limit. The features below one whose blame is over 1 are judged without it.

        Examples
        --------
        >>> monitor = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3)))
        >>> monitor.explain([0, 9, 1]).index.tolist()
        [1, 2, 0]
        """
        data = with_options(data, read)
        rows = self._scorer.open(data, IntakeOptions(x, by=by, rate=rate, start=start), x_range)

        def blocks() -> Iterator[Floats]:
            return (block.values for block in rows.blocks(rows.block_size // 4))

        return rank_features(self._scorer.model, blocks, self._scorer.names)

    def stream(self, *, min_duration: Length | None = None, merge: Length | None = None) -> MonitorStream:
        """Start a stream that has its own trailing median, and that gathers its alarms as rows arrive.

        Parameters
        ----------
        min_duration, merge
            As in `alarms`.

        Returns
        -------
        MonitorStream
            It has `score`, `deviations`, `catch_up`, `alarms`, `feature_alarms` and `onsets`.

        Examples
        --------
        >>> stream = tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).stream()
        >>> for row in [0, 0, 0], [0, 9, 0], [0, 9, 0]:
        ...     scores = stream.score(row)
        >>> stream.alarms[["start", "end"]].to_numpy().tolist()
        [[1, 2]]
        """
        return MonitorStream(self._scorer, Alarms(min_duration, merge))

    def save(self, path: FilePath) -> None:
        """Write the monitor to one file, which holds its model and none of the normal rows.

        Parameters
        ----------
        path : str or Path
            A file that is there is replaced, once the new one is complete.

        Examples
        --------
        >>> tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).save("pump.monitor")
        """
        FORMAT.write(path, to_contents(self._scorer))

    @classmethod
    def load(cls, path: FilePath) -> Monitor:
        """Read a monitor that `save` wrote. No code from the file is run.

        Parameters
        ----------
        path : str or Path
            A damaged file, or one from a newer version of this package, raises a ValueError.

        Returns
        -------
        Monitor

        Examples
        --------
        >>> tv.Monitor(np.random.default_rng(0).normal(size=(500, 3))).save("pump.monitor")
        >>> tv.Monitor.load("pump.monitor")
        <Monitor of 3 features, from 500 normal rows, at 99% confidence>
        """
        with FORMAT.read(path) as contents:
            return monitor_of(from_contents(contents))

    def _excursions(self, data: Data, options: IntakeOptions, x_range: Range | None) -> FeatureAlarms:
        self._scorer.feature_model()
        rows, alarms, tail = self._scorer.open(data, options), FeatureAlarms(), Tail()
        if span := span_of(x_range, rows.axis):
            reach = Fraction(min(self._scorer.reach(rows.kind), 1e300))
            rows = rows.within((span[0] - reach, span[1]))
        alarms.use(rows.axis)
        for block in rows.blocks(rows.block_size // 4):
            if block.x is not None:
                deviations, tail = self._scorer.deviations(rows, block, tail)
                first = int(np.searchsorted(block.x, bounds(rows.axis, span)[0])) if span else 0
                if first < len(block.x):
                    alarms.add(rows.axis, block.x[first:], deviations[:, first:])
        return alarms


def scorer_of(monitor: Monitor) -> Scorer:
    """For the other parts of this package, which judge rows that they have already read."""
    return monitor._scorer


def monitor_of(scorer: Scorer) -> Monitor:
    monitor = Monitor.__new__(Monitor)
    monitor._scorer, monitor._scored, monitor._judged = scorer, _LastCall(), _LastCall()
    return monitor
