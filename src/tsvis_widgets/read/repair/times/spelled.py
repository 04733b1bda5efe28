"""Columns of text as times: a date and a time of day, in one column or in two.

An interval, such as 2024-03-13T08:00/2024-03-13T08:01, is read as its start. 24:00 is the next midnight. In a
weather file whose minutes run up to 60, hour 1 and minute 60 is 01:00. A typical year keeps the real year of
each of its months.
"""

import re
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....compute import spread, spread_over
from ....data.axis import midnights_between
from ..cells import DistinctCells, in_arrow, matching, sample
from ..options import ReadOptions
from ..report import Report
from ..words import is_gap
from .clocks import DAY, nanoseconds_of, read_clocks, split, split_duration
from .dates import fields, read_dates, with_year
from .zones import with_offsets

_ISO = re.compile(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?)(Z|[-+]\d\d:\d\d)?")
_USUAL = r"([^: ]+) ((?:[01]?[0-9]|2[0-3]):[0-5][0-9])(?:(:[0-5][0-9])(?:[.,]([0-9]+))?)?( [AP]M)?"
"""A date, hours and minutes, seconds, their fraction, and the half of the day."""


def is_time(text: str) -> bool:
    """Whether a cell is spelt as a date, with or without a time of day. Bare digits are not."""
    if len(text) >= 80 or text.isdigit():
        return False
    date, clock = split(text)
    return fields(with_year(date) if ":" in clock else date) is not None


def read_times(
    name: Hashable,
    text: "pd.Series[Any]",
    clock: "pd.Series[Any] | None",
    options: ReadOptions,
    report: Report,
) -> pd.DatetimeIndex:
    """The times of a column, to which `clock` may add the times of day."""
    missing = options.missing_in(name)
    if clock is None and not missing and (times := _read_iso(text)) is not None:
        return times
    fractions: Any = 0
    if clock is None:
        dates, clocks, fractions = _taken_apart(name, text, missing)
    else:
        whole = _without_gaps(DistinctCells.of(name, text, missing))
        dates = DistinctCells(name, [split(cell)[0] for cell in whole.distinct], whole.codes)
        clocks = _without_gaps(DistinctCells.of(clock.name, clock, options.missing_in(clock.name)))
    nanoseconds, offsets = read_clocks(clocks, zoned=options.tz is not None)
    nanoseconds += fractions
    days = read_dates(dates, nanoseconds, options, report)
    if clock is not None:
        days[_is_empty(clocks)] = np.datetime64("NaT")
    if (undated := _is_empty(dates) & ~_is_empty(clocks)).any():
        raise ValueError(
            f"Column {name!r} has no date for the time of day in row {undated.argmax():,}. Fill the dates "
            "in, or pass time=False to read_table."
        )
    if (nanoseconds % 1000).any():
        wall = pd.DatetimeIndex(days).as_unit("ns") + pd.to_timedelta(nanoseconds)
    else:
        wall = pd.DatetimeIndex(days + (nanoseconds // 1000).astype("timedelta64[us]"))
    return with_offsets(name, wall, offsets, options, report)


def read_formatted(
    name: Hashable, text: "pd.Series[Any]", spelling: str, options: ReadOptions
) -> pd.DatetimeIndex:
    """Times in a strptime format."""
    cells = _without_gaps(DistinctCells.of(name, text, options.missing_in(name)))
    times = pd.to_datetime(cells.distinct, format=spelling, errors="coerce", utc="%z" in spelling)
    if (wrong := times.isna() & np.array(list(map(bool, cells.distinct)), bool)).any():
        raise ValueError(f"{cells.where(int(wrong.argmax()))}, which does not fit time_format={spelling!r}.")
    return coarsest(times[cells.codes])


def read_durations(name: Hashable, text: "pd.Series[Any]", report: Report) -> pd.TimedeltaIndex:
    """Durations, or times of day without a date, which count from the first midnight."""
    cells = _without_gaps(DistinctCells.of(name, text))
    parts = np.array(list(map(split_duration, cells.distinct)), object).reshape(-1, 3)
    signs, days = (parts[:, place].astype(np.int64)[cells.codes] for place in (0, 1))
    clocks = read_clocks(DistinctCells(name, parts[:, 2].tolist(), cells.codes), zoned=True, hours=999)[0]
    nanoseconds, known = signs * clocks + days * DAY, ~_is_empty(cells)
    midnights = midnights_between(np.append(0, nanoseconds[known])[:-1], nanoseconds[known]) > 0
    if midnights.any() and nanoseconds.min() >= 0 and nanoseconds.max() <= DAY:
        nanoseconds[known] += DAY * np.cumsum(midnights)
        report.note("A day added at each midnight", "time=False", repr(name), uncertain=True)
    report.note("No date, so read as hours and minutes since midnight", "time_format=", repr(name))
    return pd.TimedeltaIndex(
        np.where(known, nanoseconds.view("timedelta64[ns]"), np.timedelta64("NaT", "ns"))
    )


def coarsest(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """In microseconds unless that would round, so that a time's spelling does not decide its type."""
    kept = times.unit == "us" or (times.unit == "ns" and times.dropna().nanosecond.to_numpy().any())
    return times if kept else times.as_unit("us")


def _taken_apart(
    name: Hashable, text: "pd.Series[Any]", missing: list[Any]
) -> tuple[DistinctCells, DistinctCells, NDArray[np.int64]]:
    """Dates, times of day and fractions of a second: apart, they have far fewer distinct cells."""
    usual = matching(text, _USUAL, missing)
    rest = _without_gaps(DistinctCells.of(name, text[~usual], missing))
    halves = np.array([split(cell) for cell in rest.distinct], object).reshape(-1, 2)
    dates, clocks = (DistinctCells.of(name, half[rest.codes]) for half in halves.T)
    nanoseconds = np.zeros(len(text), np.int64)
    if usual.any():
        text = text[usual]
        usual_dates, usual_clocks, fractions = spread_over(
            lambda groups: DistinctCells.of(name, text.str.replace(f"^{_USUAL}$", groups, regex=True)),
            [r"\1", r"\2\3\5", r"\4"],
        )
        dates, clocks = dates.woven(usual_dates, usual), clocks.woven(usual_clocks, usual)
        nanoseconds[usual] = np.array(list(map(nanoseconds_of, fractions.distinct)))[fractions.codes]
    return dates, clocks, nanoseconds


def _read_iso(text: "pd.Series[Any]") -> pd.DatetimeIndex | None:
    """The quick way, for a column in ISO 8601 with one offset or none."""
    matches = [_ISO.fullmatch(cell) for cell in sample(text, 8)]
    if (
        len(offsets := {match and (match[2] or "") for match in matches}) != 1
        or (offset := offsets.pop()) is None
    ):
        return None
    # Whatever is wrong with a cell, the slow way names it or mends it.
    with suppress(ValueError, TypeError, AttributeError):
        if offset and not text.dropna().str.endswith(offset).all():
            return None
        if in_arrow(text):
            import pyarrow as pa

            unit = "ns" if any(match and len(match[1]) > 26 for match in matches) else "us"
            cells, kind = pa.array(text.array), pa.timestamp(unit, "UTC" if offset else None)
            parts = spread(
                lambda start, stop: cells[start:stop].cast(kind).to_numpy(zero_copy_only=False),
                len(cells),
                grain=100_000,
            )
            times = pd.DatetimeIndex(np.concatenate(parts), copy=False)
        elif text.dropna().astype(object).map(_ISO.fullmatch).notna().all():  # pandas alone takes "2024" too
            if not offset and text.dropna().str.contains(r"Z|:.*[-+]").any():
                return None
            times = pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", utc=True)).tz_convert(None)
        else:
            return None
        zone = pd.Timestamp(f"2000-01-01T00:00{offset}").tzinfo
        return coarsest(times.tz_localize("UTC").tz_convert(zone) if offset else times)
    return None


def _without_gaps(cells: DistinctCells) -> DistinctCells:
    texts = ["" if not text[:1].isdigit() and is_gap(text) else text for text in cells.distinct]
    return DistinctCells(cells.name, texts, cells.codes)


def _is_empty(cells: DistinctCells) -> Any:
    return np.array([not text for text in cells.distinct], bool)[cells.codes]
