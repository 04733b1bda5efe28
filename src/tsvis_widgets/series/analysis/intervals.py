"""The table of intervals that searches give, and that labels and overlays take from users."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis, Span, Timeline, read_only
from ...data.axis import INT64_MAX, NANOSECONDS, Unit
from ...data.timeline import common_axis, convert
from ..coordinates import thresholds
from ..track import Run

ENDS = ("start", "end")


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

    @property
    def beyond(self) -> NDArray[Any]:
        """The least coordinate past each one."""
        if self.axis.kind == "number":
            return np.asarray(np.nextafter(self.ends, np.inf))
        return np.asarray(self.ends + (self.ends < INT64_MAX))

    def united(self) -> "Intervals":
        """The same stretches in order, with those that overlap as one, and without empty ones."""
        order = self.by_start[(self.starts <= self.ends)[self.by_start]]
        starts, ends = self.starts[order], np.maximum.accumulate(self.ends[order])
        is_first = np.append(True, starts[1:] > ends[:-1])[: len(starts)]
        return Intervals(self.axis, starts[is_first], ends[np.roll(is_first, -1)], ascending=True)

    def complement(self) -> "Intervals":
        """All the rest of the axis."""
        united, is_float = self.united(), self.axis.kind == "number"
        before = np.nextafter(united.starts, -np.inf) if is_float else united.starts - 1
        far = np.inf if is_float else INT64_MAX
        return Intervals(self.axis, np.append(-far, united.beyond), np.append(before, far)).united()

    def pieces_in(self, others: "Intervals") -> "tuple[Intervals, NDArray[np.int64]]":
        """The parts of these that lie in any of the others, and the number of the one that each is from."""
        others = others.on(self.axis).united()
        first = np.searchsorted(others.ends, self.starts)
        counts = np.maximum(np.searchsorted(others.starts, self.ends, side="right") - first, 0)
        numbers = np.repeat(np.arange(len(self)), counts)
        met = np.arange(len(numbers)) + (first + counts - np.cumsum(counts))[numbers]
        starts = np.maximum(self.starts[numbers], others.starts[met])
        ends = np.minimum(self.ends[numbers], others.ends[met])
        return Intervals(self.axis, starts, ends), numbers

    def hold(self, x: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether each of these coordinates lies in any interval."""
        starts, ends = self._sorted
        return np.searchsorted(starts, x, side="right") > np.searchsorted(ends, x)

    def rows_of(self, run: Run) -> NDArray[np.int64]:
        """For each one, where its samples start and stop in a run that has the same axis."""
        keys = np.column_stack([self.starts, self.beyond]).ravel()
        order, rows = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
        rows[order] = np.maximum(run.search(read_only(keys[order])), run.start)
        return rows.reshape(-1, 2)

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


def as_frame(name: str, table: Any, columns: tuple[str, ...] = ENDS) -> pd.DataFrame:
    """A frame with these columns first, from a frame, a dict of columns or a list of rows."""
    wanted = f"{', '.join(columns[:-1])} and {columns[-1]}"
    if hasattr(table, "to_pandas"):
        table = table.to_pandas()
    elif isinstance(table, np.ndarray):
        table = list(table)
    if not isinstance(table, pd.DataFrame | dict | list | tuple):
        raise TypeError(f"{name} must be a DataFrame with the columns {wanted}, not {type(table).__name__}.")
    try:
        has_plain_rows = isinstance(table, list | tuple) and not any(isinstance(row, dict) for row in table)
        frame = pd.DataFrame(table, columns=list(columns) if has_plain_rows else None)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a table in which each row has its {wanted}.") from None
    if frame.shape == (0, 0):
        return pd.DataFrame(columns=list(columns))
    if not set(columns) <= set(frame.columns) or not frame.columns.is_unique:
        found = ", ".join(map(repr, frame.columns[:12]))
        raise ValueError(f"{name} needs the columns {wanted}, once each. It has {found}.")
    others = [column for column in frame.columns if column not in columns]
    return frame[[*columns, *others]].reset_index(drop=True)


def parse_intervals(name: str, frame: pd.DataFrame, axis: Axis | None) -> Intervals:
    """The frame's intervals on `axis`, or on a finer one if they need it. With None, they decide."""
    if not len(frame):
        return Intervals.none(axis or Axis("integer"))
    axis = axis or _guess_axis(frame["start"])
    starts, ends = (_timeline(name, frame[column], axis) for column in ENDS)
    shared = common_axis(starts.axis, ends.axis)
    intervals = Intervals(shared, *(_coordinates(limits, shared) for limits in (starts, ends)))
    if (backwards := intervals.starts > intervals.ends).any():
        row = int(backwards.argmax())
        start, end = map(shared.value, intervals.span(row))
        raise ValueError(f"Row {row:,} of {name} starts at {start}, after its end {end}.")
    return intervals


def _coordinates(timeline: Timeline, axis: Axis) -> Any:
    return timeline.array() if timeline.axis == axis else convert(timeline.coordinates, timeline.axis, axis)


def _timeline(name: str, column: "pd.Series[Any]", axis: Axis) -> Timeline:
    if (missing := column.isna()).any():
        raise ValueError(
            f"Row {missing.argmax():,} of {name} has no {column.name}. Fill it in, or drop the row."
        )
    kind, has_zone = column.dtype.kind, isinstance(column.dtype, pd.DatetimeTZDtype)
    if (axis.kind, kind) in (("time", "M"), ("duration", "m")) and has_zone == (axis.zone is not None):
        times = np.asarray(column.dt.tz_convert(None) if has_zone else column)
        unit = cast(Unit, np.datetime_data(times.dtype)[0])
        return _coarsest(axis, times.view(np.int64), NANOSECONDS[unit])
    if not axis.temporal and kind in "if" and np.isfinite(column).all():
        numbers = column.to_numpy(np.int64 if kind == "i" else np.float64)
        is_whole = kind == "i" or ((numbers % 1 == 0) & (np.abs(numbers) < 2**53)).all()
        if axis.kind == "integer" and is_whole:
            return Timeline(axis, numbers.astype(np.int64))
        return Timeline(Axis("number"), numbers.astype(np.float64))
    positions = [_position(f"Row {row:,} of {name}", value, axis) for row, value in enumerate(column)]
    if axis.temporal:
        return _coarsest(axis, np.array([int(position) for position in positions], object), 1)
    if axis.kind == "integer" and all(
        position.denominator == 1 and abs(position) < INT64_MAX for position in positions
    ):
        return Timeline(axis, np.array([int(position) for position in positions], np.int64))
    return Timeline(Axis("number"), np.array([float(position) for position in positions]))


def _position(where: str, value: Any, axis: Axis) -> Fraction:
    try:
        return axis.parse(value)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{where}: {error}") from None


def _coarsest(axis: Axis, counts: Any, scale: int) -> Timeline:
    """Times that count `scale` nanoseconds, in the axis's unit, or a finer one if that would round them."""
    unit = next(
        unit
        for unit, size in reversed(NANOSECONDS.items())
        if size <= axis.scale and (size <= scale or not (counts % (size // scale)).any())
    )
    size = NANOSECONDS[unit]
    if int(np.abs(counts).max()) * scale // size >= INT64_MAX:
        raise ValueError("A start or an end is too far away for times as fine as these. Choose a nearer one.")
    coordinates = counts * (scale // size) if size <= scale else counts // (size // scale)
    return Timeline(replace(axis, unit=unit), coordinates.astype(np.int64))


def _guess_axis(column: "pd.Series[Any]") -> Axis:
    first = column.iloc[0]
    if isinstance(first, pd.Timedelta) or (isinstance(first, str) and " days " in first):
        return Axis("duration", "s")
    if isinstance(first, int | float | np.number):
        return Axis("integer")
    try:
        return Axis("time", "s", pd.Timestamp(first).tz)
    except (TypeError, ValueError):
        return Axis("time", "s")
