"""Reads a user's table of intervals."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

import numpy as np
import pandas as pd

from ...data import Axis, Timeline
from ...data.axis import INT64_MAX, NANOSECONDS, Unit
from ...data.conversion import common_axis, convert
from .intervals import Intervals

ENDS = ("start", "end")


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
