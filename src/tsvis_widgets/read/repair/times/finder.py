"""Finds a table's time. Its columns suggest readings, and the first whose times are sane is taken.

Names decide the order in which the readings are tried, but most readings work under any name, in any
language. There is a warning if the values alone show that some numbers are the time, if most rows share their
time and no column of tags explains why, and if no time was found although a column looks like one.
"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..cells import is_text
from ..options import listed
from ..report import Report
from ..words import hints_at_time, names_time
from .clocks import is_duration
from .epochs import NUMERIC_FORMATS, PER_SECOND, SERIAL_DAYS, guess_format
from .order import JUDGED_ROWS, collapses, is_steady, runs_one_way, tell_apart, ticks
from .parts import Parts, part_names
from .plan import Plan, Role, TimeColumns

_FINER: dict[Role, tuple[Role, ...]] = {"hour": ("minute", "second"), "hhmm": ("second",)}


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
        return self._find_dates() or self._find_elapsed()

    def _find_dates(self) -> Found | None:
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
            if not collapses(times) or self.has_tags(found):
                return self._whole_rival(found) or found
            if not plan.guessed:
                collapsed.append(found)
        return max(collapsed, key=lambda found: len(np.unique(ticks(found.times))), default=None)

    def _whole_rival(self, found: Found) -> Found | None:
        """For times with holes: those of another column that has none, and that runs one way."""
        holes = np.asarray(found.times.isna())
        if (
            not holes.any() or not (holes[:-1] & ~holes[1:]).any()
        ):  # the times of a shorter tag only end early
            return None
        for plan in self._plans():
            with suppress(ValueError):
                rival = self._read(plan)
                if (
                    not rival.times.hasnans
                    and not collapses(times := ticks(rival.times))
                    and runs_one_way(times)
                ):
                    rival.report.note(
                        "Not taken as the time, as it has holes", "time=", repr(found.plan.sources[0])
                    )
                    return rival
        return None

    def chosen(self, name: Hashable, *others: Hashable) -> Found:
        """Columns that are known to be the time, even if they only hold plain numbers."""
        spelling = self.table.options.time_format
        if self.table.holds(name, is_duration) and not spelling:
            return self.as_planned(Plan({"duration": name}))
        plan = self._date_plan(name, chosen=True)
        if not others:
            return self._read(plan) if plan else self.as_planned(Plan({"number": name}))
        if plan is None:
            is_yearday = "yearday" in part_names(others[0])
            calendar: tuple[Role, ...] = ("year", "yearday") if is_yearday else ("year", "month", "day")
            plan = Plan(dict(zip(calendar, [name, *others], strict=False)))
            others = others[len(calendar) - 1 :]
        return self.as_planned(plan.plus(self._clock_roles(others)))

    def _clock_roles(self, names: tuple[Hashable, ...]) -> dict[Role, Hashable]:
        """For columns that are known to hold the time of day, from the coarsest to the finest."""
        if not names:
            return {}
        spelling = self.table.options.time_format
        is_spelt = spelling and spelling not in NUMERIC_FORMATS  # together with the date
        first: Role = "clock" if is_spelt else Parts(self.table).clock_role(names[0])
        return dict(zip([first, *_FINER.get(first, ()), "millisecond"], names, strict=False))

    def as_planned(self, plan: Plan) -> Found:
        report = Report()
        return Found(self.table.read(plan, report), plan, report)

    def _plans(self) -> Iterator[Plan]:
        """Readings as dates, from the best founded to the least."""
        free, parts = self.table.free, Parts(self.table)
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
            plan = self.guessed_plan(name)
            if plan and (plan.spelling not in PER_SECOND or self._is_epoch(name)):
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

    def guessed_plan(self, name: Hashable) -> Plan | None:
        """For numbers that are the size of dates, under a name that does not say so."""
        first = self.table.first(name)
        is_serial = SERIAL_DAYS[0] <= first <= SERIAL_DAYS[1] and self.table.columns[name].dtype.kind != "i"
        if not (is_serial or first >= 19_000_101):
            return None
        try:
            plan = self._date_plan(name)
        except ValueError:
            return None
        return plan and replace(plan, guessed=True)

    def _is_epoch(self, name: Hashable) -> bool:
        """Whether numbers the size of epochs are more likely that than the readings of a meter."""
        if hints_at_time(name) or (name == self.table.free[0] and name in self.table.unnamed):
            return True
        return len(self.table.free) > 1 and is_steady(self.table.leading(name))

    def _read(self, plan: Plan) -> Found:
        """The times of a date, together with whatever other columns hold its time of day."""
        report, parts = Report(), Parts(self.table)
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

    def has_tags(self, found: Found) -> bool:
        """Whether labels tell apart the rows that share a time, as they do in a long table."""
        times = ticks(found.times)
        others = [name for name in self.table.columns if name not in found.plan.sources][:50]
        heads = {name: self.table.columns[name].iloc[:JUDGED_ROWS] for name in others}
        texts = [head for name, head in heads.items() if self._is_labels(name)]
        # Several columns of whole numbers would tell any rows apart, so only one may help.
        whole = [head for name, head in heads.items() if not (self.table.leading(name) % 1).any()]
        helpers = [[], *([head] for head in whole)]
        return runs_one_way(times, share=0) and any(tell_apart(times, texts + helper) for helper in helpers)

    def _is_labels(self, name: Hashable) -> bool:
        values = self.table.columns[name]
        if is_text(values):
            return not self.table.is_numeric(name) and not self.table.is_dated(name)
        return isinstance(values.dtype, pd.CategoricalDtype)

    def _find_elapsed(self) -> Found | None:
        """Times of day without a date, or numbers that ascend under a name that speaks of time."""
        named = list(filter(names_time, self.table.free))
        in_seconds = [
            name
            for name, unit in self.table.units.items()
            if unit in ("s", "sec", "ms") and name in self.table.free
        ]
        for name in dict.fromkeys([*named, *self.table.free[:1], *in_seconds]):
            if self.table.holds(name, is_duration):
                found = self.as_planned(Plan({"duration": name}))
                if name in named or name in self.table.unnamed or runs_one_way(ticks(found.times), share=1):
                    return found
            elif (name in named or self.table.speaks_of_time(name)) and self.table.is_numeric(name):
                found = self.as_planned(Plan({"number": name}))
                known = found.times.dropna()
                ascends = len(known) > 1 and known.is_monotonic_increasing and known[0] != known[-1]
                if ascends and len(self.table.columns) > 1 and (name in named or is_steady(ticks(known))):
                    return found
        return None
