"""Times placed in a zone, across the nights on which its clocks change."""

from collections.abc import Hashable
from datetime import timedelta, timezone

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..options import ReadOptions
from ..report import Report
from .clocks import NO_OFFSET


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
            raise ValueError(
                f"Column {name!r} holds {times[night[0]]} in row {night[0]:,}, which came twice in {tz}, and "
                "the order of the rows does not show which is meant. Pass ambiguous='earlier' or 'later'."
            )
        second[night[back[0] + 1 :]] = True
    return earlier.where(~second, later)
