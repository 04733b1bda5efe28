"""Finds a table's time. Its columns suggest readings, and the first whose times are sane is taken."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..cells import is_text
from ..options import listed
from ..report import Report
from ..words import hints_at_time, names_time, stated_unit
from .clocks import is_compact_clock, is_duration
from .epochs import NUMERIC_FORMATS, PER_SECOND, SERIAL_DAYS, guess_format
from .order import JUDGED_ROWS, as_floats, collapses, is_steady, runs_one_way, tell_apart, ticks
from .parts import Parts, part_names
from .plan import Plan, Role, TimeColumns

_IN_ORDER: tuple[Role, ...] = ("year", "month", "day", "hour", "minute", "second")


class Found(NamedTuple):
    times: "pd.Index[Any]"
    plan: Plan
    report: Report
    """On this reading alone."""


@dataclass(frozen=True)
class TimeFinder:
    table: TimeColumns

    def find(self) -> Found | None:
        """By preference: dates, times of day, and a count of elapsed time."""
        if self.table.options.time is False:
            return None
        if chosen := listed(self.table.options.time):
            return self.chosen(*chosen)
        return self.find_dates() or self._find_elapsed()

    def find_dates(self) -> Found | None:
        collapsed: list[Found] = []
        for plan in self._plans():
            try:
                found = self._read(plan)
            except ValueError:
                if collapsed or plan.guessed:
                    continue
                raise
            times = ticks(found.times)
            if plan.guessed and not (len(times) >= 3 and runs_one_way(times)):
                continue
            if not collapses(times) or self._has_tags(found):
                return found
            if not plan.guessed:
                collapsed.append(found)
        return max(collapsed, key=lambda found: len(np.unique(ticks(found.times))), default=None)

    def chosen(self, name: Hashable, *others: Hashable) -> Found:
        """Columns that are known to be the time, even if they only hold plain numbers."""
        spelling = self.table.options.time_format
        if len(others) > 1:
            return self.as_planned(Plan(dict(zip(_IN_ORDER, [name, *others], strict=False))))
        if self.table.holds(name, is_duration) and not spelling:
            return self.as_planned(Plan({"duration": name}))
        plan = self._date_plan(name, chosen=True)
        if plan is None:
            return self.as_planned(Plan({"number": name}))
        if not others:
            return self._read(plan)
        return self.as_planned(plan.plus({self._clock_role(others[0]): others[0]}))

    def _clock_role(self, name: Hashable) -> Role:
        """What a column holds that the user has named as the time of day."""
        if not self.table.is_numeric(name) or self.table.holds(name, is_compact_clock):
            return "clock"
        latest = np.nanmax(self.table.numbers(name), initial=0)
        return "hour" if latest <= 24 else "hhmm" if latest <= 2400 else "hhmmss"

    def as_planned(self, plan: Plan) -> Found:
        report = Report()
        return Found(self.table.read(plan, report), plan, report)

    def note_doubts(self, found: Found | None, report: Report, key: Hashable = None) -> None:
        """Say what speaks against the time that was found, or against having none. `key` is the index."""
        if found is None:
            for name in self._free if self.table.options.time is None else ():
                if name == self._free[0] and name in self.table.unnamed:
                    self._note_serials(name, report)
                if name != key:
                    self._note_unused(name, report)
            return
        if found.plan.guessed:
            sources = " + ".join(map(repr, found.plan.sources))
            report.note("Taken for the time, going by the values", "time=", sources, uncertain=True)
        times = ticks(found.times)
        if len(times) > 3 and collapses(times) and not self._has_tags(found):
            what = "Most rows share their time with another, so a part of the time may be in another column"
            report.note(what, "time=(date, time)", repr(found.plan.sources[0]), uncertain=True)

    @cached_property
    def _free(self) -> list[Hashable]:
        taken = listed(self.table.options.text) + listed(self.table.options.numbers)
        return [name for name in self.table.columns if name not in taken]

    def _plans(self) -> Iterator[Plan]:
        """Readings as dates, from the best founded to the least."""
        free, parts = self._free, Parts(self.table, self._free)
        named = list(filter(names_time, free))
        dated = list(filter(self.table.is_dated, free))
        formatted = [*filter(hints_at_time, free), *free[:1]] if self.table.options.time_format else []
        first = dict.fromkeys([*(name for name in named if name in dated), *named, *dated, *formatted])
        for name in first:
            if not self.table.holds(name, is_duration) and (plan := self._date_plan(name)):
                yield plan
        if plan := parts.named_calendar():
            yield plan if "day" in plan.roles or "yearday" in plan.roles else replace(plan, guessed=True)
        for name in sorted((name for name in free if name not in first), key=lambda n: not hints_at_time(n)):
            if (plan := self._guessed_plan(name)) and (
                plan.spelling not in PER_SECOND or self._is_epoch(name)
            ):
                yield plan
        yield from parts.likely_calendars()

    def _date_plan(self, name: Hashable, *, chosen: bool = False) -> Plan | None:
        spelling = self.table.options.time_format
        if self.table.is_numeric(name):
            spelling = spelling or guess_format(name, self.table.numbers(name), chosen=chosen)
            return Plan({"date": name}, spelling) if spelling else None
        if self.table.is_dated(name) or (is_text(self.table.columns[name]) and (chosen or spelling)):
            return Plan({"date": name}, spelling)
        return None

    def _guessed_plan(self, name: Hashable) -> Plan | None:
        """For numbers that are the size of dates, under a name that does not say so."""
        if not (self._leading(name, 5) >= SERIAL_DAYS[0]).any():
            return None
        try:
            plan = self._date_plan(name)
        except ValueError:
            return None
        return plan and replace(plan, guessed=True)

    def _is_epoch(self, name: Hashable) -> bool:
        """Whether numbers the size of epochs are more likely that than the readings of a meter."""
        is_first = name == self._free[0] and len(self._free) > 1
        is_steady_first = is_first and is_steady(ticks(pd.Index(self.table.numbers(name))))
        return (
            hints_at_time(name) or is_steady_first or (name == self._free[0] and name in self.table.unnamed)
        )

    def _read(self, plan: Plan) -> Found:
        """The times of a date, together with whatever other columns hold its time of day."""
        report, parts = Report(), Parts(self.table, self._free)
        if plan.spelling and not self.table.options.time_format:
            how = {"excel": "spreadsheet dates"}.get(plan.spelling, plan.spelling)
            how = f"epochs in {how}" if how in NUMERIC_FORMATS else how
            about, uncertain = repr(plan.sources[0]), plan.spelling == "excel" and not plan.guessed
            report.note(f"Numbers read as {how}", "time_format=, numbers=", about, uncertain=uncertain)
        if "date" in plan.roles:
            plan = parts.with_clock(plan)
        dates = self.table.dates(plan, report)
        plan = parts.with_numbers(plan, dates)
        return Found(self.table.finished(plan, dates, report), plan, report)

    def _has_tags(self, found: Found) -> bool:
        """Whether labels tell apart the rows that share a time, as they do in a long table."""
        times = ticks(found.times)
        others = [name for name in self.table.columns if name not in found.plan.sources][:50]
        heads = {name: self.table.columns[name].iloc[:JUDGED_ROWS] for name in others}
        texts = [head for name, head in heads.items() if self._is_labels(name)]
        # Several columns of whole numbers would tell any rows apart, so only one may help.
        whole = [head for name, head in heads.items() if not (self._leading(name) % 1).any()]
        helpers = [[], *([head] for head in whole)]
        return runs_one_way(times, share=0) and any(tell_apart(times, texts + own) for own in helpers)

    def _is_labels(self, name: Hashable) -> bool:
        values = self.table.columns[name]
        return isinstance(values.dtype, pd.CategoricalDtype) or (
            is_text(values) and not self.table.is_numeric(name) and not self.table.is_dated(name)
        )

    def _find_elapsed(self) -> Found | None:
        """Times of day without a date, or numbers that ascend under a name that speaks of time."""
        named = list(filter(names_time, self._free))
        for name in dict.fromkeys([*named, *self._free[:1]]):
            if self.table.holds(name, is_duration):
                found = self.as_planned(Plan({"duration": name}))
                if name in named or name in self.table.unnamed or runs_one_way(ticks(found.times), share=1):
                    return found
            elif (name in named or self._is_timed(name)) and self.table.is_numeric(name):
                found = self.as_planned(Plan({"number": name}))
                known = found.times.dropna()
                ascends = len(known) > 1 and known.is_monotonic_increasing and known[0] != known[-1]
                if ascends and len(self.table.columns) > 1 and (name in named or is_steady(ticks(known))):
                    self._note_serials(name, found.report)
                    return found
        return None

    def _is_timed(self, name: Hashable) -> bool:
        return hints_at_time(name) or any(map(stated_unit, [name, self.table.units.get(name, "")]))

    def _note_unused(self, name: Hashable, report: Report) -> None:
        """Point out a column that may be the time of a table in which none was found."""
        values, is_first = self.table.columns[name], name == self._free[0]
        if not self.table.is_numeric(name):
            if names_time(name) and self.table.holds(name, lambda cell: any(map(str.isdigit, cell))):
                report.note("Not understood as times", "time_format=", repr(name), uncertain=True)
            return
        if len(self.table.columns) < 2 or len(values) < 2:
            return
        if names_time(name):
            is_likely = True
        elif is_first or self._is_timed(name) or "year" in part_names(name) or self._guessed_plan(name):
            numbers = self._leading(name)
            counts_rows = (
                is_first
                and not self._is_timed(name)
                and numbers[0] in (0, 1)
                and numbers[1] == numbers[0] + 1
            )
            is_likely = not counts_rows and (is_steady(numbers) or self._ascends_as_time(name, numbers))
        else:
            return
        if is_likely:
            report.note("Kept as values, but may be the time", f"time={name!r}", repr(name), uncertain=True)

    def _ascends_as_time(self, name: Hashable, numbers: NDArray[np.float64]) -> bool:
        is_suggestive = self._is_timed(name) or self._guessed_plan(name) is not None
        return is_suggestive and len(numbers) >= 5 and runs_one_way(numbers, share=1)

    def _leading(self, name: Hashable, rows: int = JUDGED_ROWS) -> NDArray[np.float64]:
        """A column's first rows as numbers, with NaN for whatever is not one."""
        head = self.table.columns[name].iloc[:rows]
        return as_floats(head)

    def _note_serials(self, name: Hashable, report: Report) -> None:
        numbers = self._leading(name)
        if runs_one_way(numbers, share=1) and SERIAL_DAYS[0] <= numbers[0] < numbers[-1] <= SERIAL_DAYS[1]:
            what = "Kept as numbers, but may be dates"
            report.note(what, "time_format='excel'", repr(name), uncertain=True)
