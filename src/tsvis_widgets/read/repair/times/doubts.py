"""What speaks against the time that was found for a table, or against its having none."""

import re
from collections.abc import Hashable

from ..report import Report
from ..words import names_time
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
