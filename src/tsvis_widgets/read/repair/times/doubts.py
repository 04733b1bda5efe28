"""What speaks against the time that was found for a table, or against its having none."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..report import Report
from ..words import hints_at_time, names_time
from .epochs import SERIAL_DAYS
from .finder import Found, TimeFinder
from .order import collapses, is_steady, runs_one_way, ticks
from .parts import part_names

_DIGIT = re.compile(r"\d")
_YEAR = r"(?:19|20)\d\d"
_LIKE_A_TIME = re.compile(rf"^{_YEAR}[-/. ]\w|\w[-/. ]{_YEAR}\b.* \d\d?[:.]\d\d|^\d\d?\.? \w+ {_YEAR}$")


def question_time(found: Found, finder: TimeFinder, report: Report) -> None:
    sources = list(map(repr, found.plan.sources))
    if found.plan.guessed:
        report.note("Taken for the time, going by the values", "time=", " + ".join(sources), uncertain=True)
    if "number" in found.plan.roles and finder.table.options.time is None:
        _note_serials(found.plan.sources[0], finder, report)
    times = ticks(found.times)
    if len(times) > 3 and collapses(times) and not finder.has_tags(found):
        what = "Most rows share their time with another, so a part of the time may be in another column"
        report.note(what, "time=(date, time)", sources[0], uncertain=True)
    elif finder.table.options.time is None:
        _question_order(found, finder, report)
        _question_names(found, finder, report)


def _question_order(found: Found, finder: TimeFinder, report: Report) -> None:
    """Times that mostly run on, but that step back or stand still somewhere."""
    if not isinstance(found.times, pd.DatetimeIndex) or len(known := found.times.dropna()) < 5:
        return
    table, times = finder.table, ticks(known)
    if known.is_monotonic_increasing and np.diff(times).all():
        return
    usual, steps = np.median(np.diff(times)), np.asarray((known[1:] - known[:-1]).total_seconds())
    faults = np.flatnonzero(steps <= 0)
    if usual <= 0 or not len(faults):
        return
    others = (name for name in table.free if name not in found.plan.sources and table.speaks_of_time(name))
    even = next((name for name in others if is_steady(table.leading(name))), None)
    at = known[faults[0] + 1]
    # Clocks are put back by an hour at night, and at most once a year.
    is_autumn = (steps[faults] == usual - 3600).all() and len(faults) <= known[-1].year - known[0].year + 1
    if is_autumn and known.tz is None and at.hour < 4 and at.month in (3, 4, 9, 10, 11):
        option = "tz=" if even is None else f"tz=, time={even!r}"
        report.note(f"The clock repeats an hour at {at}, as when summer time ends", option, uncertain=True)
    elif even is not None and not finder.has_tags(found):
        what = f"The time steps back or repeats at {at}, while another column runs evenly"
        report.note(what, f"time={even!r}", repr(even), uncertain=True)


def _question_names(found: Found, finder: TimeFinder, report: Report) -> None:
    """A name that says date over plain numbers, while the dates are under another, may be out of place."""
    table = finder.table
    if found.plan.guessed or "date" not in found.plan.roles or hints_at_time(found.plan.sources[0]):
        return
    for name in filter(names_time, table.free):
        is_date = "dat" in str(name).lower() and name not in found.plan.sources
        if is_date and table.is_numeric(name) and not finder.guessed_plan(name):
            what = "Named as dates but holding plain numbers, so the names may be over the wrong columns"
            report.note(what, "header=", repr(name), uncertain=True)


def question_no_time(finder: TimeFinder, key: Hashable, report: Report) -> None:
    """Point out the columns that may be the time after all. `key` is the one that becomes the index."""
    table = finder.table
    for name in table.free if table.options.time is None else ():
        if name == table.free[0] and name in table.unnamed:
            _note_serials(name, finder, report)
        if not table.is_numeric(name):
            if table.holds(name, (_DIGIT if names_time(name) else _LIKE_A_TIME).search):
                report.note("Not understood as times", "time_format=", repr(name), uncertain=True)
        elif name != key and _may_be_time(name, finder):
            report.note("Kept as values, but may be the time", f"time={name!r}", repr(name), uncertain=True)


def _may_be_time(name: Hashable, finder: TimeFinder) -> bool:
    table = finder.table
    if len(table.columns) < 2 or len(table.columns[name]) < 2:
        return False
    if names_time(name):
        return True
    if table.speaks_of_time(name) or "year" in part_names(name) or finder.guessed_plan(name):
        numbers = table.leading(name)
        return len(numbers) >= 5 and runs_one_way(numbers, share=1)
    if name != table.free[0]:
        return False
    numbers = table.leading(name)
    return is_steady(numbers) and numbers[1] - numbers[0] != 1  # which would merely count the rows


def _note_serials(name: Hashable, finder: TimeFinder, report: Report) -> None:
    numbers = finder.table.leading(name)
    if runs_one_way(numbers, share=1) and SERIAL_DAYS[0] <= numbers[0] < numbers[-1] <= SERIAL_DAYS[1]:
        report.note("Kept as numbers, but may be dates", "time_format='excel'", repr(name), uncertain=True)
