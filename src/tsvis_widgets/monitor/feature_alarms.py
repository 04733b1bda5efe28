"""The intervals in which single features were over their limits, and the order in which they left normal."""

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Floats
from ..data.arrays import Integers, Mask, Reals
from ..data.timeline import common_axis, convert
from ..series.analysis.intervals import Intervals

SHORTLY_BEFORE, WELL_WITHIN = 10, 0.7
"""A number of rows, and a share of the limit."""


@dataclass(frozen=True)
class Excursions:
    """A table with a row for each interval in which a feature was over its limit."""

    feature: Integers
    start: NDArray[Any]
    end: NDArray[Any]
    peak: Reals
    direction: Integers
    """In its first row: 1 if the feature was too high, and -1 if it was too low."""
    is_sudden: Mask
    """Whether the feature was well within its limit shortly before. Otherwise it crept over it."""
    rows: Integers
    weight: Reals
    """The sum of the logarithms of its deviations."""

    @classmethod
    def none(cls, axis: Axis) -> "Excursions":
        whole, x = np.empty(0, np.int64), np.empty(0, axis.dtype)
        return cls(whole, x, x, np.empty(0), whole, np.empty(0, np.bool_), whole, np.empty(0))

    @classmethod
    def joined(cls, parts: Sequence["Excursions"]) -> "Excursions":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.feature)

    def __getitem__(self, which: Any) -> "Excursions":
        return Excursions(*(getattr(self, field.name)[which] for field in fields(self)))

    def merged(self, begins: Mask) -> "Excursions":
        """With each row that does not begin an interval joined to the one before it."""
        if not len(self):
            return self
        firsts = np.flatnonzero(begins)
        end, peak = (np.maximum.reduceat(column, firsts) for column in (self.end, self.peak))
        rows, weight = (np.add.reduceat(column, firsts) for column in (self.rows, self.weight))
        return replace(self[firsts], end=end, peak=peak, rows=rows, weight=weight)

    def by_feature(self) -> "Excursions":
        return self[np.lexsort((self.start, self.feature))]

    def in_order(self) -> "Excursions":
        """By start. Of those that start together, the highest comes first."""
        return self[np.lexsort((-self.peak, self.start))]

    def onsets(self) -> "Excursions":
        """One row for each feature, the first to leave normal first."""
        table = self.by_feature()
        return table.merged(np.diff(table.feature, prepend=-2) != 0).in_order()


class FeatureAlarms:
    """Gathers excursions from the blocks of a stream. A missing value neither ends nor lengthens one."""

    def __init__(self) -> None:
        self.axis = Axis("integer")
        self._closed: list[Excursions] = []
        self._open: Excursions | None = None
        """Those that the next rows may continue."""
        self._recent: Floats | None = None

    def copy(self) -> "FeatureAlarms":
        other = copy(self)
        other._closed = list(self._closed)
        return other

    def use(self, axis: Axis) -> None:
        """Move onto an axis that also holds this one's coordinates."""
        old, self.axis = self.axis, axis if self._open is None else common_axis(self.axis, axis)
        if self._open is not None and self.axis != old:
            *self._closed, self._open = (
                replace(
                    part, start=convert(part.start, old, self.axis), end=convert(part.end, old, self.axis)
                )
                for part in (*self._closed, self._open)
            )

    def add(self, axis: Axis, x: NDArray[Any], deviations: Floats) -> None:
        """`deviations` are signed, by feature and row."""
        self.use(axis)
        x = x if axis == self.axis else convert(x, axis, self.axis)
        held = Excursions.none(self.axis) if self._open is None else self._open
        is_over = np.abs(deviations) > 1
        lines = np.union1d(np.flatnonzero(is_over.any(axis=1)), held.feature)
        normal_so_far = np.cumsum(np.abs(deviations[lines]) <= 1, axis=1)
        line, row = np.nonzero(is_over[lines])
        signed = deviations[lines[line], row].astype(np.float64)
        sizes, signs = np.abs(signed), np.sign(signed).astype(np.int64)
        recent = np.zeros((len(deviations), SHORTLY_BEFORE)) if self._recent is None else self._recent
        self._recent = np.hstack([recent, deviations[:, -SHORTLY_BEFORE:]])[:, -SHORTLY_BEFORE:]
        is_sudden = ~(np.hstack([recent[lines], deviations[lines]])[line, row] * signs > WELL_WITHIN)
        ones = np.ones_like(row)
        cells = Excursions(lines[line], x[row], x[row], sizes, signs, is_sudden, ones, np.log(sizes))
        # An excursion is the cells of a feature that have equally many normal ones before them.
        table = Excursions.joined([held, cells])
        before = np.concatenate([np.where(held.end <= x[0], 0, -1), normal_so_far[line, row]])
        order = np.argsort(table.feature, kind="stable")
        table, before = table[order], before[order]
        begins = (np.diff(table.feature, prepend=-1) != 0) | (np.diff(before, prepend=-2) != 0)
        found = table.merged(begins)
        is_open = before[begins] == normal_so_far[np.searchsorted(lines, found.feature), -1]
        if not is_open.all():
            self._closed.append(found[~is_open])
        self._open = found[is_open]

    def table(self) -> Excursions:
        if self._open is None:
            return Excursions.none(self.axis)
        if len(self._closed) > 1:
            self._closed = [Excursions.joined(self._closed)]
        return Excursions.joined([*self._closed, self._open])

    def frame(self, names: list[Hashable]) -> pd.DataFrame:
        table = self._of(names).in_order()
        features = pd.Series([names[place] for place in table.feature.tolist()], dtype=object)
        return Intervals(self.axis, table.start, table.end).frame({"feature": features, "peak": table.peak})

    def onsets(self, names: list[Hashable]) -> pd.DataFrame:
        table = self._of(names).onsets()
        index = pd.Index([names[place] for place in table.feature], name="feature", tupleize_cols=False)
        columns = {"onset": self.axis.values(table.start), "peak": table.peak, "direction": table.direction}
        return pd.DataFrame(columns, index)

    def _of(self, names: list[Hashable]) -> Excursions:
        """Without the lines that follow those of the features."""
        table = self.table()
        return table[table.feature < len(names)]
