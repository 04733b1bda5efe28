"""Columns of text as times: a date and a time of day, in one column or in two."""

import re
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .cells import Cells, sample
from .clocks import DAY, read_clocks, split
from .dates import fields, read_dates
from .options import Options
from .report import Report
from .words import is_gap
from .zones import with_offsets

_ISO = re.compile(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?)(Z|[-+]\d\d:\d\d)?")


def is_time(text: str) -> bool:
    """Whether a cell is spelt as a date, with or without a time of day. Bare digits are not."""
    return len(text) < 64 and not text.isdigit() and fields(split(text)[0]) is not None


def read_times(
    name: Hashable, text: "pd.Series[Any]", clock: "pd.Series[Any] | None", options: Options, report: Report
) -> pd.DatetimeIndex:
    """The times of a column, to which `clock` may add the times of day."""
    missing = options.missing_in(name)
    if clock is None and not missing and (times := _read_iso(text)) is not None:
        return times
    whole = _without_gaps(Cells.of(name, text, missing))
    if clock is None:
        pairs = np.array([split(cell) for cell in whole.distinct], object).reshape(-1, 2)
        halves = [Cells.of(name, half) for half in pairs.T]
        dates, clocks = (Cells(name, half.distinct, half.codes[whole.codes]) for half in halves)
    else:
        dates = Cells(name, [split(cell)[0] for cell in whole.distinct], whole.codes)
        clocks = _without_gaps(Cells.of(clock.name, clock, options.missing_in(clock.name)))
    nanoseconds, offsets = read_clocks(clocks, zoned=options.tz is not None)
    days = read_dates(dates, nanoseconds, options.dayfirst, report)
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
    name: Hashable, text: "pd.Series[Any]", spelling: str, options: Options
) -> pd.DatetimeIndex:
    """Times in a strptime format."""
    cells = _without_gaps(Cells.of(name, text, options.missing_in(name)))
    times = pd.to_datetime(cells.distinct, format=spelling, errors="coerce", utc="%z" in spelling)
    if (wrong := times.isna() & np.array(list(map(bool, cells.distinct)), bool)).any():
        raise ValueError(f"{cells.where(int(wrong.argmax()))}, which does not fit time_format={spelling!r}.")
    return coarsest(times[cells.codes])


def read_durations(name: Hashable, text: "pd.Series[Any]", report: Report) -> pd.TimedeltaIndex:
    """Times of day without a date, counted from the first midnight."""
    cells = _without_gaps(Cells.of(name, text))
    nanoseconds, known = read_clocks(cells, zoned=True, hours=999)[0], ~_is_empty(cells)
    if (midnights := np.diff(nanoseconds[known], prepend=0) < -DAY // 2).any():
        nanoseconds[known] += DAY * np.cumsum(midnights)
        report.note("A day added at each midnight", "time=False", repr(name), doubt=True)
    report.note("No date, so read as hours and minutes since midnight", "time_format=", repr(name))
    return pd.TimedeltaIndex(
        np.where(known, nanoseconds.view("timedelta64[ns]"), np.timedelta64("NaT", "ns"))
    )


def coarsest(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """In microseconds unless that would round, so that a time's spelling does not decide its type."""
    return times if times.unit == "ns" and times.dropna().nanosecond.to_numpy().any() else times.as_unit("us")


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
        if getattr(text.dtype, "storage", "") == "pyarrow":
            import pyarrow as pa

            unit = "ns" if any(match and len(match[1]) > 26 for match in matches) else "us"
            stamps = pa.array(text.array).cast(pa.timestamp(unit, "UTC" if offset else None))
            times = pd.DatetimeIndex(stamps.to_numpy(zero_copy_only=False))
        elif text.dropna().astype(object).map(_ISO.fullmatch).notna().all():  # pandas alone takes "2024" too
            if not offset and text.dropna().str.contains(r"Z|:.*[-+]").any():
                return None
            times = pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", utc=True)).tz_convert(None)
        else:
            return None
        zone = pd.Timestamp(f"2000-01-01T00:00{offset}").tzinfo
        return coarsest(times.tz_localize("UTC").tz_convert(zone) if offset else times)
    return None


def _without_gaps(cells: Cells) -> Cells:
    texts = ["" if not text[:1].isdigit() and is_gap(text) else text for text in cells.distinct]
    return Cells(cells.name, texts, cells.codes)


def _is_empty(cells: Cells) -> Any:
    return np.array([not text for text in cells.distinct], bool)[cells.codes]
