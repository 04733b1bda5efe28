"""Cuts a series into days, weeks or any other period."""

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.frequencies import to_offset

from ...data import Axis, Span
from ...data.axis import DAY
from .intervals import Intervals
from .signal import Signal

MAX_CYCLES = 50_000
CALENDAR = re.compile(r"([1-9]\d*)?([WMQY])(?:S|(-[A-Z]{3}))?")


def check_cycle_count(count: float, remedy: str) -> None:
    if count > MAX_CYCLES:
        raise ValueError(
            f"That makes about {count:,.0f} cycles, and an overlay takes {MAX_CYCLES:,}. {remedy}"
        )


def periods(samples: Signal, period: Any, axis: Axis) -> Intervals:
    """Each period that has a sample, from its start to its last sample. Days begin in the zone of `axis`."""
    extent = samples.track.extent
    if extent is None:
        return Intervals.none(samples.axis)
    starts = _starts(samples.axis, axis, extent, period)
    firsts = samples.rows.count_before(starts)
    stops = np.append(firsts[1:], len(samples))
    filled = firsts < stops
    return Intervals(samples.axis, starts[filled], samples.take(stops[filled] - 1)[0], ascending=True)


def _starts(axis: Axis, shown: Axis, extent: Span, period: Any) -> NDArray[Any]:
    first, last = extent
    if shown.kind == "time":
        began, ended = (shown.value(end).tz_localize(None) for end in extent)
        if (offset := _calendar_offset(shown, period)) is not None:
            midnight = offset.rollback(began.normalize())
            check_cycle_count((ended - midnight) / (midnight + offset - midnight), "Choose a longer period.")
            return _in_zone(pd.date_range(midnight, ended, freq=offset), axis, shown)
        first = axis.position(_in_zone(pd.DatetimeIndex([began.normalize()]), axis, shown)[0])
    length = _length(shown, period)
    first += (extent[0] - first) // length * length
    count = (last - first) // length + 1
    check_cycle_count(count, "Choose a longer period.")
    if axis.kind == "number":
        return float(first) + np.arange(count) * float(length)
    step = length / axis.scale
    if step.denominator == 1 and (first / axis.scale).denominator == 1:
        return int(first / axis.scale) + np.arange(count) * int(step)
    return np.array([math.ceil((first + k * length) / axis.scale) for k in range(count)], np.int64)


def _calendar_offset(axis: Axis, period: Any) -> pd.offsets.BaseOffset | None:
    """For whole days, and for weeks, months, quarters and years. "24h" is not a calendar day."""
    if isinstance(period, pd.offsets.BaseOffset) and not isinstance(period, pd.offsets.Tick):
        return period if period.n > 0 else None
    if isinstance(period, str) and (named := CALENDAR.fullmatch(period.strip())):
        count, name, weekday = named.groups()
        return to_offset(f"{count or ''}W{weekday or '-MON'}" if name == "W" else f"{count or ''}{name}S")
    days, rest = divmod(_length(axis, period), DAY)
    in_hours = isinstance(period, str) and "d" not in period.lower()
    return pd.offsets.Day(days) if not rest and not in_hours else None


def _in_zone(clock: pd.DatetimeIndex, axis: Axis, shown: Axis) -> NDArray[np.int64]:
    """The coordinates at which the zone's clocks first show these times."""
    if shown.zone is not None:
        first_pass = np.ones(len(clock), np.bool_)
        clock = clock.tz_localize(shown.zone, ambiguous=first_pass, nonexistent="shift_forward").tz_convert(
            None
        )
    return np.asarray(clock.as_unit(axis.unit)).view(np.int64)


def _length(axis: Axis, period: Any) -> Fraction:
    try:
        length = axis.parse_length(period)
    except (TypeError, ValueError):
        example = "a duration such as '1D' or '8h'" if axis.temporal else "a number, since x holds numbers"
        raise ValueError(f"period must be {example}, not {period!r}.") from None
    if length <= 0:
        raise ValueError(f"period must be positive, not {period!r}.")
    return length
