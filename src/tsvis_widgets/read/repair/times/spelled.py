"""Columns of text as times: a date and a time of day, in one column or in two.

An interval, such as 2024-03-13T08:00/2024-03-13T08:01, is read as its start. 24:00 is the next midnight. In a
weather file whose minutes run up to 60, hour 1 and minute 60 is 01:00. A typical year keeps the real year of
each of its months.
"""

import re
from collections.abc import Hashable
from contextlib import suppress
from datetime import timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....compute import spread, spread_over
from ....data.axis import midnights_between
from ...ambiguity import REPEATED_HOURS, AmbiguousFileError
from ..cells import DistinctCells, in_arrow, matching, sample
from ..options import ReadOptions
from ..report import Report
from ..words import is_gap
from .clocks import DAY, NO_OFFSET, nanoseconds_of, read_clocks, split, split_duration
from .dates import fields, read_dates, with_year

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
    if (nanoseconds := _even_clocks(text, missing)) is not None:
        dates = DistinctCells.of(name, text.str.slice(0, text.iloc[0].index(" ")))
        return _without_gaps(dates), DistinctCells(name, ["0:00"], np.zeros(len(text), np.intp)), nanoseconds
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


def _even_clocks(text: "pd.Series[Any]", missing: list[Any]) -> NDArray[np.int64] | None:
    """The quick way to the times of day, if each cell is a date of one length and then hh:mm or hh:mm:ss."""
    if (
        not len(text)
        or not in_arrow(text)
        or not (first := re.fullmatch(r"(\S+ )\d\d:\d\d(:\d\d)?", str(text.iloc[0])))
    ):
        return None
    start, count = len(first[1]), 3 if first[2] else 2
    if not matching(
        text, f"[!-9A-z]{{{start - 1}}} (?:[01][0-9]|2[0-3])" + ":[0-5][0-9]" * (count - 1), missing
    ).all():
        return None
    import pyarrow as pa

    width = len(first[0])
    cells = pa.table([pa.array(text.array)], ["cell"])["cell"].cast(pa.binary(width)).combine_chunks()
    octets = np.frombuffer(cells.buffers()[1], np.uint8, len(text) * width, cells.offset * width).reshape(
        -1, width
    )
    digits = (octets[:, start:] - ord("0")).T
    parts = [(10 * digits[3 * n] + digits[3 * n + 1]).astype(np.int64) * 60 ** (2 - n) for n in range(count)]
    return np.asarray(np.sum(parts, axis=0) * 10**9)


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


def with_offsets(
    name: Hashable, wall: pd.DatetimeIndex, offsets: NDArray[np.int64], options: ReadOptions, report: Report
) -> pd.DatetimeIndex:
    """Wall-clock times less their offsets, in minutes. One offset is kept as the zone; several give UTC."""
    known = offsets[wall.notna()]
    if (known == NO_OFFSET).all():
        return wall
    if (known == known[0]).all():
        return wall.tz_localize(timezone(timedelta(minutes=int(known[0]))))
    offsets = offsets.copy()
    if (bare := (offsets == NO_OFFSET) & wall.notna()).any():
        if options.tz is None:
            raise ValueError(
                f"Column {name!r} has times with an offset, but none in row {bare.argmax():,}. "
                "Pass tz= to read_table to say where such times were taken."
            )
        ahead = wall[bare] - in_zone(name, wall[bare], options).tz_convert(None)
        offsets[bare] = ahead // pd.Timedelta(minutes=1)
    if options.tz is None:
        report.note("Mixed offsets given in UTC", "tz=", repr(name))
    return pd.DatetimeIndex(wall.to_numpy() - offsets.astype("timedelta64[m]")).tz_localize("UTC")


def in_zone(name: Hashable, times: pd.DatetimeIndex, options: ReadOptions) -> pd.DatetimeIndex:
    """The times in the user's zone, if one was given. The order of the rows settles a repeated hour."""
    if (tz := options.tz) is None:
        return times
    if times.tz is not None:
        return times.tz_convert(tz)
    earlier, later = (
        times.tz_localize(tz, ambiguous=np.full(len(times), summer), nonexistent="NaT")
        for summer in (True, False)
    )
    if (skipped := np.logical_and(earlier.isna(), times.notna())).any():
        row = int(skipped.argmax())
        raise ValueError(
            f"Column {name!r} holds {times[row]} in row {row:,}, which the clocks of {tz} skipped. If the "
            "logger ignores summer time, pass a fixed offset such as tz='+01:00'."
        )
    if not (twice := (earlier != later) & times.notna()).any() or options.ambiguous:
        return later if options.ambiguous == "later" else earlier
    known = times.dropna()
    step = -1 if known[0] > known[-1] else 1
    second = np.zeros(len(times), bool)
    rows, days = np.flatnonzero(twice)[::step], times[twice].normalize()[::step]
    for day in days.unique():
        night = rows[days == day]
        steps = np.diff(times[night].to_numpy()).astype(np.int64)
        back = np.flatnonzero(steps < 0 if (steps < 0).any() else steps == 0)
        if len(back) != 1:
            raise AmbiguousFileError(
                f"Column {name!r} holds {times[night[0]]} in row {night[0]:,}, which came twice in {tz}, and "
                "the order of the rows does not show which is meant. Pass ambiguous='earlier' or 'later'.",
                REPEATED_HOURS,
            )
        second[night[back[0] + 1 :]] = True
    return earlier.where(~second, later)
