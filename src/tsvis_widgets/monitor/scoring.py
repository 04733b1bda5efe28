"""Scores blocks of rows in time order, under a trailing median, and ranks the features by their blame."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..data import Floats
from ..data.arrays import Integers, Mask, Reals
from ..data.table import unique_labels
from ..intake import IntakeOptions
from .features import FeatureModel
from .fitting import Method
from .kernels import trailing_median
from .model import MonitorModel
from .opening import open_new
from .rows import FeatureBlock, FeatureRows, KnownX, RowChoice

History: TypeAlias = tuple[Reals, Reals]
"""The last values of T² and of Q, before the median."""

GAP_STEPS = 10
"""The median starts again after a gap of more than this many usual steps."""
MOST_SET_ASIDE = 5
BEYOND_CHANCE = 2


@dataclass(frozen=True)
class Tail:
    """What the next rows of a stream need to know of those before them."""

    kind: str = ""
    """Of the axis."""
    end: Fraction | None = None
    """The position of the last row."""
    history: History = np.empty(0), np.empty(0)
    recent: Floats | None = None
    """The last rows, for the medians of single features."""


@dataclass(frozen=True)
class Chance:
    """The highest and the longest alarm among the normal rows, where alarms come by chance."""

    peak: float = 1.0
    rows: int = 0

    @classmethod
    def of(cls, levels: Reals) -> "Chance":
        edges = np.flatnonzero(np.diff(levels > 1, prepend=False, append=False))
        return cls(float(np.fmax.reduce(levels, initial=1)), int((edges[1::2] - edges[::2]).max(initial=0)))

    def is_exceeded(self, peaks: Reals, rows: Integers) -> Mask:
        return (peaks > BEYOND_CHANCE * self.peak) | (rows > BEYOND_CHANCE * max(self.rows, GAP_STEPS))


@dataclass(frozen=True, eq=False)
class Scorer:
    """All that a monitor knows."""

    model: MonitorModel
    names: list[Hashable]
    x: KnownX
    method: Method
    normal_rows: int
    features: FeatureModel | None
    """None if the monitor was saved in version 1 of the format."""
    chance: Chance = Chance()

    @cached_property
    def labels(self) -> list[str]:
        return unique_labels(self.names)

    def open(self, data: object, options: IntakeOptions, choice: RowChoice = None) -> FeatureRows:
        return open_new(data, options, choice, self.labels, self.x)

    def score(self, rows: FeatureRows, block: FeatureBlock, tail: Tail) -> tuple[Reals, Tail]:
        """T² and Q as two rows, and the tail that the block leaves."""
        statistics, history = self._smoothed(block.values, self._restarts(rows, block, tail), tail.history)
        if block.x is None:
            return statistics, tail
        return statistics, Tail(rows.kind, rows.axis.position(block.x[-1]), history)

    def deviations(
        self, rows: FeatureRows, block: FeatureBlock, tail: Tail, *, out: Floats | None = None
    ) -> tuple[Floats, Tail]:
        """By feature and row, and the tail that the block leaves. `out` gets them without their signs."""
        features, values = self.feature_model(), block.values
        restarts = self._restarts(rows, block, tail)
        recent = values[:0] if tail.recent is None or restarts[0] else tail.recent.astype(values.dtype)
        numbers = np.arange(len(values))
        depth = numbers + 1 - np.maximum.accumulate(np.where(restarts, numbers, -len(recent)))
        found = np.empty(values.shape[::-1], values.dtype) if out is None else out
        features.deviations(recent, values, depth, found, signed=out is None)
        if block.x is None:
            return found, tail
        kept = min(int(depth[-1]), features.window - 1)
        last = np.vstack([recent, values[-features.window :]])
        return found, Tail(rows.kind, rows.axis.position(block.x[-1]), recent=last[len(last) - kept :])

    def feature_model(self) -> FeatureModel:
        if self.features is None:
            raise ValueError(
                "This monitor comes from a file in version 1 of the format, which has no limits for single "
                "features. score, alarms and explain work. For the others, fit it again on the normal data."
            )
        return self.features

    def deviation_frame(self, deviations: Floats, index: "pd.Index[Any]") -> pd.DataFrame:
        return pd.DataFrame(deviations.T, index, pd.Index(self.names, tupleize_cols=False), copy=False)

    def reach(self, kind: str) -> float:
        """How far back in x a row's median can go."""
        return self._longest_step(kind) * self.method.smoothing

    def score_as_they_stand(self, values: Floats, positions: Reals, kind: str) -> Reals:
        """`score` for rows that are not to be sorted. The median starts again wherever x steps back."""
        steps = np.diff(positions, prepend=np.nan)
        follows = (steps >= 0) & (steps <= self._longest_step(kind))
        return self._smoothed(values, ~follows, Tail().history)[0]

    def frame(self, statistics: Reals, index: "pd.Index[Any]") -> pd.DataFrame:
        (t2, q), model = statistics, self.model
        limits = {"t2_limit": np.full(len(t2), model.t2_limit), "q_limit": np.full(len(q), model.q_limit)}
        alarm = (t2 > model.t2_limit) | (q > model.q_limit)
        return pd.DataFrame({"t2": t2, "q": q, **limits, "alarm": alarm}, index, copy=False)

    def levels(self, statistics: Reals) -> Reals:
        """Each row's score as a multiple of its limit: the greater of T²'s and Q's."""
        return np.asarray(np.fmax(statistics[0] / self.model.t2_limit, statistics[1] / self.model.q_limit))

    def _restarts(self, rows: FeatureRows, block: FeatureBlock, tail: Tail) -> Mask:
        """The rows at which the median starts again."""
        restarts = np.ones(len(block.values), np.bool_)
        if block.x is not None and self.method.smoothing > 1:
            longest = self._longest_step(rows.kind)
            restarts[1:] = np.diff(block.x) > longest / rows.axis.scale
            if tail.end is not None and tail.kind == rows.kind:
                restarts[0] = not 0 <= rows.axis.position(block.x[0]) - tail.end <= longest
        return restarts

    def _smoothed(self, values: Floats, restarts: Mask, history: History) -> tuple[Reals, History]:
        model, (t2_history, q_history) = self.model, history
        t2, q = statistics = model.statistics(values)
        if self.method.smoothing > 1:
            # A median of fewer rows varies more, so it is scaled down to the one limit.
            t2_factors, q_factors = model.limits[:, -1:] / model.limits
            t2_history = trailing_median(t2, restarts, t2_history, t2_factors)
            if model.shape.has_q:
                q_history = trailing_median(q, restarts, q_history, q_factors)
        moved, counts = model.movement(values)
        q[moved] = np.nan_to_num(q[moved]) + model.q_limit * counts.sum(axis=1)
        return statistics, (t2_history, q_history)

    def _longest_step(self, kind: str) -> float:
        """Rows that are further apart are not neighbours."""
        if kind == "rows":
            return self.x.step if self.x.kind == "rows" else 1
        return GAP_STEPS * self.x.step if kind == self.x.kind and self.x.step else np.inf


def rank_features(
    model: MonitorModel, blocks: Callable[[], Iterable[Floats]], names: list[Hashable]
) -> pd.DataFrame:
    """One wild feature makes all that are tied to it look wrong. So they are judged again without it."""
    aside: list[int] = []
    value, expected, blame = _means(model, blocks(), aside)
    judged = np.isin(np.arange(len(names)), model.varying)
    while len(aside) < MOST_SET_ASIDE and (worst := np.where(judged, blame, 0)).max() > 1:
        aside.append(int(worst.argmax()))
        judged[aside] = False
        _, new_expected, new_blame = _means(model, blocks(), aside)
        expected[judged] = new_expected[judged]
        blame[judged] = np.minimum(new_blame[judged], np.nextafter(worst.max(), 0))
    normal = _normal_level(model, blocks)
    steady = (model.deviation == 0) & (blame == 0)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        z = (value - normal) / np.where(steady, np.inf, model.deviation)
    columns = {"value": value, "expected": expected, "normal": normal, "z": z, "blame": blame}
    table = pd.DataFrame(columns, pd.Index(names, name="feature", tupleize_cols=False))
    return table.iloc[np.lexsort((np.isnan(value), -blame))]


def _normal_level(model: MonitorModel, blocks: Callable[[], Iterable[Floats]]) -> Reals:
    """That of the mode in which most of the rows are."""
    modes = model.modes
    if len(modes.levels) == 1:
        return model.mean
    counts = sum(np.bincount(modes.nearest(block), minlength=len(modes.levels)) for block in blocks())
    return np.asarray(modes.levels[np.argmax(counts)])


def _means(model: MonitorModel, blocks: Iterable[Floats], aside: list[int]) -> tuple[Reals, Reals, Reals]:
    """Each feature's value, expected value and blame. A gap counts as no blame, and in no other mean."""
    offsets, expected, weights, known = np.zeros((4, len(model.mean)))
    centre, count = np.nan_to_num(model.mean), 0
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        for block in blocks:
            values = block.astype(np.float64)
            values[:, aside] = np.nan
            blame, present = model.blame(values), ~np.isnan(values)
            offsets += np.where(present, values - centre, 0).sum(axis=0)
            expected += np.where(present, blame.expected - centre, 0).sum(axis=0)
            weights += blame.weights.sum(axis=0)
            known += present.sum(axis=0)
            count += len(values)
        if not count:
            raise ValueError("There are no rows to explain. Choose a range that holds some.")
        return centre + offsets / known, centre + expected / known, weights / count
