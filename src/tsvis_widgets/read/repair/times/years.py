"""Years for dates that have none. They start in 2001, or early enough for 29 February to lie in 2000."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from ..report import Report

LEAP_YEAR = 2000
"""Dates are first read in this year, which has them all."""
_FAR = np.timedelta64(274, "D")
"""Neighbours that lie further apart in one year are within three months of each other across New Year."""


def place_in_years(
    name: Hashable, days: NDArray[np.datetime64], last: np.datetime64 | None, report: Report
) -> NDArray[np.datetime64]:
    """Move the rows' days from `LEAP_YEAR` to years that follow their order, whichever way they run.

    `last` is the day of the row before them, if they are a later block of a file.
    """
    before = days[0] if last is None else _in_years(last, LEAP_YEAR)
    steps = np.diff(days, prepend=before)
    turns = np.cumsum((steps < -_FAR).astype(np.int64) - (steps > _FAR))
    first = LEAP_YEAR + 1 - turns.min() if last is None else last.astype("datetime64[Y]").astype(int) + 1970
    years = first + turns
    if len(leaps := years[days == np.datetime64(f"{LEAP_YEAR}-02-29")]):
        if (leaps % 4 != leaps[0] % 4).any():
            raise ValueError(
                f"Column {name!r} has no years, and 29 February comes twice in less than four. Add the "
                "years, or pass time=False to read_table."
            )
        years += LEAP_YEAR - leaps[0] if last is None else -leaps[0] % 4  # earlier blocks cannot move
    days = _in_years(days, years)
    report.last_days[name] = days[-1]
    where = " to ".join(map(str, sorted({years.min(), years.max()})))
    what = f"Dates without a year, put in {where} (add pd.DateOffset(years=...) to the index for others)"
    report.note(what, "time=False", repr(name), uncertain=True)
    return days


def _in_years(
    days: np.datetime64 | NDArray[np.datetime64], years: int | NDArray[np.int64]
) -> NDArray[np.datetime64]:
    months = days.astype("datetime64[M]")
    moved = (years - 1970) * 12 + months.astype(np.int64) % 12
    return np.asarray(moved.astype("datetime64[M]") + (days - months))
