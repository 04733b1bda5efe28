"""The table of intervals that searches give, and that labels and overlays take."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis, Span
from ...data.axis import INT64_MAX
from ..coordinates import thresholds


@dataclass(frozen=True, eq=False)
class Intervals:
    """Stretches of x in any order, with both ends included, as coordinates of `axis`."""

    axis: Axis
    starts: NDArray[Any]
    ends: NDArray[Any]
    ascending: bool = False
    """Whether both the starts and the ends are known to be sorted."""

    @classmethod
    def none(cls, axis: Axis) -> "Intervals":
        return cls(axis, np.empty(0, axis.dtype), np.empty(0, axis.dtype), True)

    @classmethod
    def inside(cls, axis: Axis, span: Span) -> "Intervals":
        """One interval, of the coordinates that a span holds; or of the next one, if it holds none."""
        if axis.kind == "number":
            return cls(axis, np.array([float(span[0])]), np.array([float(span[1])]))
        first, past = thresholds(axis, span, 1)
        return cls(axis, np.array([first]), np.array([max(first, past - 1)]))

    def __len__(self) -> int:
        return len(self.starts)

    def span(self, index: int) -> Span:
        return self.axis.position(self.starts[index]), self.axis.position(self.ends[index])

    def pick(self, which: Any) -> "Intervals":
        return Intervals(self.axis, self.starts[which], self.ends[which])

    def frame(self, others: Mapping[Any, Any] | None = None) -> pd.DataFrame:
        """As users see them: the columns start and end, and then any others."""
        ends = {"start": _shown(self.axis, self.starts), "end": _shown(self.axis, self.ends)}
        return pd.DataFrame({**ends, **(others or {})}, copy=False)

    def in_zone_of(self, axis: Axis) -> "Intervals":
        return replace(self, axis=replace(self.axis, zone=axis.zone))

    def on(self, axis: Axis) -> "Intervals":
        """The intervals in another axis's coordinates. Ends between two of those move inwards."""
        if axis.kind == "number":
            return replace(self, axis=axis, starts=self.starts.astype(float), ends=self.ends.astype(float))
        if self.axis.kind == "number":
            starts, ends = np.clip([np.ceil(self.starts), np.floor(self.ends)], -(2**62), 2**62).astype(
                np.int64
            )
        elif self.axis.scale >= axis.scale:
            factor = self.axis.scale // axis.scale
            most = INT64_MAX // factor
            starts, ends = (np.clip(limits, -most, most) * factor for limits in (self.starts, self.ends))
        else:
            factor = axis.scale // self.axis.scale
            starts, ends = -(-self.starts // factor), self.ends // factor
        return replace(self, axis=axis, starts=starts, ends=ends)

    def touching(self, span: Span) -> NDArray[np.int64]:
        """The numbers of those that have a part in the span."""
        first, past = thresholds(self.axis, span, 1)
        return np.flatnonzero((self.starts < past) & (self.ends >= first))

    def cover(self, span: Span, columns: int) -> NDArray[np.int64]:
        """Rows of (first, past the last) for the stretches of a span's columns that any interval touches.

        Its cost follows the columns, however many intervals there are.
        """
        limits = thresholds(self.axis, span, columns)
        starts, ends = self._sorted
        touched = np.searchsorted(starts, limits[1:]) > np.searchsorted(ends, limits[:-1])
        return np.flatnonzero(np.diff(touched, prepend=False, append=False)).reshape(-1, 2)

    @cached_property
    def by_start(self) -> NDArray[np.int64]:
        return np.argsort(self.starts, kind="stable")

    @cached_property
    def _sorted(self) -> tuple[NDArray[Any], NDArray[Any]]:
        return (self.starts, self.ends) if self.ascending else (np.sort(self.starts), np.sort(self.ends))


def elapsed_axis(axis: Axis) -> Axis:
    """The axis of the differences between another's positions."""
    return replace(axis, kind="duration", zone=None) if axis.temporal else axis


def _shown(axis: Axis, coordinates: NDArray[Any]) -> Any:
    """`axis.values`, without the copy that an index makes. There can be millions."""
    if not axis.temporal:
        return coordinates
    dtype: Any = axis.values(coordinates[:0]).dtype
    return pd.array(coordinates, dtype, copy=False)
