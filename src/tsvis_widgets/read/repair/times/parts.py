"""Times that are spread over several columns: year, month and day; and a date and its time of day."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....data.table import words_of
from ..cells import DistinctCells, sample
from ..words import HOUR_NAMES, YEAR_NAMES, names_time, stated_unit
from .clocks import is_clock, is_compact_clock, is_dotted_clock, read_clocks, split
from .order import JUDGED_ROWS, is_steady, runs_on, runs_one_way, ticks
from .plan import Plan, Role, TimeColumns

_NAMES: dict[Role, str] = {
    "year": YEAR_NAMES,
    "month": "month|mon?|mm|monat|mois|m[eê]se?|maand|miesiąc|månad|kk|месяц|月",
    "day": "day|dy|dd|tag|jour|d[ií]a|giorno|dag|dzień|pv|день|日",
    "yearday": "doy|[jy]day|julian(?:day)?|dayofyear|day",
    "hour": HOUR_NAMES,
    "minute": "minut[eoa]?|mi?n|mm|mi|minuut|минута|分",
    "second": "second[eo]?|sec|ss|sekunde|segundo|секунда|秒",
    "millisecond": "ms|msec|millis(?:econds?)?|millitm",
}
_ANY_NAME = re.compile("|".join(_NAMES.values()))
_RANGES: dict[Role, tuple[int, int]] = {
    "year": (1800, 2100), "month": (1, 12), "day": (1, 31), "yearday": (1, 366),
    "hour": (0, 24), "hhmm": (0, 2400), "hhmmss": (0, 240_000),
    "minute": (0, 60), "second": (0, 60), "millisecond": (0, 999),
}  # fmt: skip
_CALENDARS: list[dict[Role, int]] = [
    {"year": 0, "month": 1, "day": 2},
    {"year": 0, "month": 2, "day": 3},
    {"day": -2, "month": -1, "year": 0},
    {"month": -2, "day": -1, "year": 0},
    {"year": 0, "yearday": 1},
]
"""Where the parts of a date stand, counted from the year."""
_CLOCKS: list[tuple[Role, ...]] = [
    ("hour", "minute", "second", "millisecond"),
    ("hhmm", "second"),
    ("hhmmss",),
]


@lru_cache(4096)  # a stream brings the same names with every push
def part_names(name: Hashable) -> list[Role]:
    """The parts of a time that a name may stand for."""
    text = "".join(words_of(name))
    if not _ANY_NAME.fullmatch(text):
        return []
    return [role for role, pattern in _NAMES.items() if re.fullmatch(pattern, text)]


@dataclass(frozen=True)
class Parts:
    table: TimeColumns

    @property
    def free(self) -> list[Hashable]:
        return self.table.free

    def named_calendar(self) -> Plan | None:
        """From columns named as the year and the month, perhaps with the day; or as the day of the year."""
        named = [part_names(name) for name in self.free]
        choices: list[tuple[Role, ...]] = [("year", "month", "day"), ("year", "yearday"), ("year", "month")]
        if ["yearday"] not in named and any("month" in roles for roles in named):
            del choices[1]  # so "day" is the day of the month
        for roles in choices:
            plan = Plan({})
            for role in roles:
                if (name := self._named(role, plan)) is not None:
                    plan = plan.plus({role: name})
            if len(plan.roles) == len(roles):
                return plan
        return None

    def likely_calendars(self) -> Iterator[Plan]:
        """From neighbouring columns whose values would do for the parts of a date."""
        for place, year in enumerate(self.free):
            if not self._fits("year", year):
                continue
            for offsets in _CALENDARS[self._has_yearday_first(place) :]:
                places = {role: place + offset for role, offset in offsets.items()}
                if all(
                    0 <= at < len(self.free) and self._fits(role, self.free[at])
                    for role, at in places.items()
                ):
                    yield Plan({role: self.free[at] for role, at in places.items()}, guessed=True)

    def _has_yearday_first(self, place: int) -> bool:
        """Whether the year at this place is followed by the day of the year, its month and its day."""
        parts = dict(zip(("year", "yearday", "month", "day"), self.free[place:], strict=False))
        if len(parts) < 4 or not all(self._fits(cast(Role, role), name) for role, name in parts.items()):
            return False
        numbers = pd.DataFrame({role: self._head(name) for role, name in parts.items()}).dropna()
        yeardays = numbers.pop("yearday")
        return bool((pd.to_datetime(numbers, errors="coerce").dt.day_of_year == yeardays).all())

    def with_clock(self, plan: Plan) -> Plan:
        """A plan for a column of dates, with the column that spells their times of day."""
        date = plan.roles["date"]
        others = [name for name in self.free if name != date and self._spells_clocks(name, date)]
        if not others or not self._has_only_days(plan):
            return plan
        twins = [name for name in others if str(name).lower().replace("time", "date") == str(date).lower()]
        nameless = [name for name in others if name in self.table.unnamed and self._is_beside(name, date)]
        plain_nameless = [name for name in nameless if self.table.holds(name, is_clock)]
        if named := [*twins, *filter(names_time, others), *plain_nameless]:
            return plan.plus({"clock": named[0]})
        # Under any other name, such as "Lap time", a clock must tell the rows of one date apart.
        days = pd.factorize(self.table.columns[date].iloc[:JUDGED_ROWS])[0]
        for share in (0.7, 0):
            for name in sorted(others, key=lambda name: not self._is_beside(name, date)):
                plain = self.table.holds(name, is_clock)
                if (plain or share) and runs_one_way(self._clock_ticks(name), days, share if plain else 0.9):
                    return plan.plus({"clock": name}, guessed=not (plain and share))
        return plan

    def with_numbers(self, plan: Plan, dates: pd.DatetimeIndex) -> Plan:
        """A plan with the columns of numbers that hold the hours, minutes and so on of its `dates`."""
        head = dates[:JUDGED_ROWS].dropna()
        if "clock" in plan.roles or not head.normalize().equals(head):
            return plan if head.microsecond.to_numpy().any() else self._with_milliseconds(plan, dates)
        named = plan
        for role in _CLOCKS[0]:
            if (name := self._named(role, named)) is None:
                break
            named = named.plus({role: name})
        if named is not plan and ("year" in plan.roles or self._refines(named.sources[1:], dates)):
            return named
        for name in (name for name in self.free if name not in plan.sources and names_time(name)):
            if self._is_within(name, *_RANGES["hhmmss"], whole=False) and self._refines([name], dates):
                return plan.plus({self.clock_role(name): name}, guessed=True)
        return next(filter(None, (self._following(plan, roles, dates) for roles in _CLOCKS)), plan)

    def clock_role(self, name: Hashable) -> Role:
        """How a column that is known to hold the time of day writes it."""
        if not self.table.is_numeric(name):
            return "clock"
        if "hour" in part_names(name) and self._is_within(name, 0, 24, whole=False):
            return self._hour_role(name)
        if stated_unit(name) == "s":
            return "second"
        if self.table.holds(name, is_compact_clock):
            return "hhmm" if len(sample(self.table.columns[name])[0]) == 4 else "hhmmss"
        if self._is_within(name, 0, 1, whole=False) and not self._is_within(name, 0, 1):
            return "fraction"
        if self._is_within(name, 0, 24, whole=False):
            return self._hour_role(name)
        return "hhmm" if self._fits("hhmm", name) else "hhmmss" if self._fits("hhmmss", name) else "second"

    def _hour_role(self, name: Hashable) -> Role:
        """8.30 is half past eight if only that makes the steps even."""
        hours = np.unique(self._head(name))
        return "hh.mm" if not is_steady(hours) and is_steady(hours // 1 + hours % 1 / 0.6) else "hour"

    def _with_milliseconds(self, plan: Plan, dates: pd.DatetimeIndex) -> Plan:
        name = self._after(plan)
        if name is None or "millisecond" not in part_names(name) or not self._fits("millisecond", name):
            return plan
        # A column "ms" may as well hold how long something took.
        is_plain = "clock" in plan.roles and (len(str(name)) > 4 or not self._head(name).any())
        return plan.plus({"millisecond": name}) if is_plain or self._refines([name], dates) else plan

    def _following(self, plan: Plan, roles: tuple[Role, ...], dates: pd.DatetimeIndex) -> Plan | None:
        """With the columns that follow the date, as far as they put its rows in order."""
        names: list[Hashable] = []
        for role, name in zip(roles, self.free[self._end(plan) :], strict=False):
            if not self._fits(role, name):
                break
            names.append(name)
        if not (count := self._refines(names, dates)):
            return None
        if count == 1 and roles[0] == "hour" and names[1:] and set(self._head(names[1])) in ({0}, {60}):
            count = 2  # the minutes of hourly data
        longer = plan.plus(dict(zip(roles, names[:count], strict=False)), guessed=True)
        if plan.guessed or names[0] in self.table.unnamed:
            return longer
        # A column that has a name may as well number the shops of a day.
        days = ticks(dates)
        return longer if roles[0] == "hour" and runs_on(days + 3600 * self._head(names[0]), days) else None

    def _refines(self, names: list[Hashable], dates: pd.DatetimeIndex) -> int:
        """How many of the columns, from the first, it takes to put the rows of one date in order."""
        groups, count = pd.factorize(dates[:JUDGED_ROWS])[0], 0
        for number, name in enumerate(names, 1):
            values = self._head(name)
            if runs_one_way(values, groups):
                count = number
            elif runs_one_way(values, groups, share=0):
                break
            groups = pd.factorize(groups * (len(values) + 1) + pd.factorize(values)[0])[0]
        return count

    def _named(self, role: Role, plan: Plan) -> Hashable:
        names = [name for name in self.free if name not in plan.sources and role in part_names(name)]
        if "max" in map(str.lower, map(str, self.free)):
            names = [name for name in names if str(name).lower() != "min"]
        return next(
            (n for n in names if self._fits(role, n) or (role == "year" and self._is_short_year(n))), None
        )

    def _is_short_year(self, name: Hashable) -> bool:
        return self._is_within(name, 0, 99) or self._is_within(name, 1000, 9999)

    def _fits(self, role: Role, name: Hashable) -> bool:
        if not self._is_within(name, *_RANGES[role], whole=role != "second"):
            return False
        values = self._head(name)
        minutes = values // 100 if role == "hhmmss" else values
        return not (role.startswith("hhmm") and ((values % 100 > 59) | (minutes % 100 > 59)).any())

    def _is_within(self, name: Hashable, low: int, high: int, *, whole: bool = True) -> bool:
        first = self.table.first(name)
        if first < low or first > high or not self.table.is_numeric(name):
            return False
        try:
            values = self._head(name)
        except ValueError:  # its decimal mark is in doubt, so these are no small whole numbers
            return False
        values = values[~np.isnan(values)]
        within = len(values) > 0 and low <= values.min() and values.max() <= high
        return bool(within and not (whole and (values % 1).any()))

    def _head(self, name: Hashable) -> NDArray[np.float64]:
        return self.table.numbers(name)[:JUDGED_ROWS].astype(np.float64)

    def _end(self, plan: Plan) -> int:
        return max((self.free.index(name) + 1 for name in plan.sources if name in self.free), default=0)

    def _after(self, plan: Plan) -> Hashable:
        return next(iter(self.free[self._end(plan) :]), None)

    def _is_beside(self, name: Hashable, other: Hashable) -> bool:
        names = list(self.table.columns)
        return abs(names.index(name) - names.index(other)) == 1

    def _spells_clocks(self, name: Hashable, date: Hashable) -> bool:
        """Such as 8:05, or 0805 throughout."""
        if self.table.holds(name, is_clock) or self.table.holds(name, is_dotted_clock):
            return True
        is_likely = names_time(name) or (name in self.table.unnamed and self._is_beside(name, date))
        cells = sample(self.table.columns[name]) if is_likely else []
        return len(set(map(len, cells))) == 1 and all(map(is_compact_clock, cells))

    def _has_only_days(self, plan: Plan) -> bool:
        name = plan.roles["date"]
        values = self.table.columns[name]
        if values.dtype.kind == "M":
            return values.dt.tz is None and values.dt.normalize().equals(values)
        if plan.spelling == "excel":
            return not (self._head(name) % 1 > 0).any()
        if self.table.is_numeric(name) and not self.table.options.time_format:
            return plan.spelling == "%Y%m%d"
        return not any(split(cell)[1].strip("0:.") for cell in sample(values))

    def _clock_ticks(self, name: Hashable) -> NDArray[np.float64]:
        values = self.table.columns[name].iloc[:JUDGED_ROWS]
        try:
            return read_clocks(DistinctCells.of(name, values), zoned=True)[0].astype(np.float64)
        except ValueError:
            return np.full(len(values), np.nan)
