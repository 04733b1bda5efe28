"""Cuts x into days, shifts, weeks or months, or into steps of any length."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.frequencies import to_offset

from ...data import Axis, Span
from ...data.axis import DAY
from ..dataset import Dataset
from .intervals import Intervals

MAX_PERIODS = 2_000_000
CALENDAR = re.compile(r"([1-9]\d*)?([WMQY])(?:S|(-[A-Z]{3}))?")


def periods_of(data: Dataset, period: Any, axis: Axis, span: Span | None = None) -> Intervals:
    """Each period that has a row, up to the next one's start. A span spares the work for most others."""
    if data.extent is None:
        return Intervals.none(axis)
    first, last = data.extent
    since, until = (first, last) if span is None else (max(span[0], first), min(span[1], last))
    if since > until:
        return Intervals.none(axis)
    starts = np.unique(period_starts(axis, axis, (first, until), period, _check_count, since))
    before = np.nextafter(starts[1:], -np.inf) if axis.kind == "number" else starts[1:] - 1
    periods = Intervals(axis, starts, np.append(before, Intervals.inside(axis, (since, until)).ends))
    has_rows = np.zeros(len(periods), np.bool_)
    for track in data.tracks:
        for run in track.runs:
            has_rows |= np.less(*periods.on(track.axis).rows_of(run).T)
    return periods.pick(has_rows)


def _check_count(count: float) -> None:
    if count > MAX_PERIODS:
        raise ValueError(
            f"That makes about {count:,.0f} periods, and the limit is {MAX_PERIODS:,}. Choose a longer one."
        )


def period_starts(
    axis: Axis,
    shown: Axis,
    extent: Span,
    period: Any,
    check_count: Callable[[float], None],
    since: Fraction | None = None,
) -> NDArray[Any]:
    """Coordinates of `axis`. Days begin in the zone of `shown`. Those before `since` may be left out."""
    first, last = extent
    if shown.kind == "time":
        began, ended = (shown.value(end).tz_localize(None) for end in extent)
        if (offset := _calendar_offset(shown, period)) is not None:
            midnight = offset.rollback(began.normalize())
            check_count((ended - midnight) / (midnight + offset - midnight))
            return _in_zone(pd.date_range(midnight, ended, freq=offset), axis, shown)
        first = axis.position(_in_zone(pd.DatetimeIndex([began.normalize()]), axis, shown)[0])
    length = positive_length(shown, period)
    first += ((extent[0] if since is None else since) - first) // length * length
    count = (last - first) // length + 1
    check_count(count)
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
    days, rest = divmod(positive_length(axis, period), DAY)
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


def positive_length(axis: Axis, period: Any, name: str = "period") -> Fraction:
    try:
        length = axis.parse_length(period)
    except (TypeError, ValueError):
        example = "a duration such as '1D' or '8h'" if axis.temporal else "a number, since x holds numbers"
        raise ValueError(f"{name} must be {example}, not {period!r}.") from None
    if length <= 0:
        raise ValueError(f"{name} must be positive, not {period!r}.")
    return length
