"""Which columns make up a time, and the reading of them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..cells import is_text, mostly, sample
from ..codes import without
from ..numbers import Numerals, marks_of
from ..options import ReadOptions, listed
from ..report import Report
from ..words import hints_at_time, stated_unit
from .epochs import NUMERIC_FORMATS, read_epochs
from .order import JUDGED_ROWS, as_floats
from .spelled import coarsest, in_zone, is_time, read_durations, read_formatted, read_times

Role: TypeAlias = Literal[
    "date", "clock", "duration", "number",
    "year", "month", "day", "yearday",
    "fraction", "hour", "hh.mm", "hhmm", "hhmmss", "minute", "second", "millisecond",
]  # fmt: skip
"""A "date" may have a time of day in it. From "year" on, the columns hold numbers."""

_SECONDS: dict[Role, Callable[[NDArray[np.float64]], NDArray[np.float64]]] = {
    "fraction": lambda n: np.round(86_400 * n, 3),  # of a day, as a spreadsheet keeps it
    "hour": lambda n: 3600 * n,
    "hh.mm": lambda n: 3600 * (n // 1) + 60 * np.round(n % 1 * 100),
    "hhmm": lambda n: 3600 * (n // 100) + 60 * (n % 100),
    "hhmmss": lambda n: 3600 * (n // 10_000) + 60 * (n // 100 % 100) + n % 100,
    "minute": lambda n: 60 * n,
    "second": lambda n: n,
    "millisecond": lambda n: n / 1000,
}


@dataclass(frozen=True)
class Plan:
    roles: Mapping[Role, Hashable]
    spelling: str | None = None
    """The `time_format` of the date."""
    guessed: bool = False
    """Whether the values alone, and no name, say that these columns belong together."""

    @property
    def sources(self) -> list[Hashable]:
        return list(self.roles.values())

    def plus(self, roles: Mapping[Role, Hashable], *, guessed: bool = False) -> "Plan":
        return replace(self, roles={**self.roles, **roles}, guessed=self.guessed or guessed)


@dataclass(frozen=True)
class TimeColumns:
    """The columns of a table, as far as times are concerned."""

    columns: Mapping[Hashable, "pd.Series[Any]"]
    options: ReadOptions
    unnamed: frozenset[Hashable] = frozenset()
    """The names that were made up."""
    marks: frozenset[str] = frozenset()
    """The decimal marks that the table suggests."""
    units: Mapping[Hashable, str] = field(default_factory=dict)
    _numbers: dict[Hashable, tuple[NDArray[Any], Report]] = field(default_factory=dict)

    @cached_property
    def free(self) -> list[Hashable]:
        """The columns that the user has not called text or numbers, in order."""
        taken = listed(self.options.text) + listed(self.options.numbers)
        return [name for name in self.columns if name not in taken]

    def speaks_of_time(self, name: Hashable) -> bool:
        """Whether a column's name or unit does."""
        unit = self.units.get(name, "")
        return hints_at_time(name) or bool(stated_unit(name)) or (unit.isalpha() and bool(stated_unit(unit)))

    def first(self, name: Hashable) -> float:
        """A column's first number, or NaN. It is quick, and rules out most columns of a wide table."""
        values = self.columns[name].array
        try:
            return float(str(values[0]).replace(",", "."))
        except (IndexError, ValueError):
            return np.nan

    def leading(self, name: Hashable) -> NDArray[np.float64]:
        """A column's first rows as numbers, with NaN for whatever is not one."""
        return as_floats(self.columns[name].iloc[:JUDGED_ROWS])

    def holds(self, name: Hashable, test: Callable[[str], object]) -> bool:
        return is_text(self.columns[name]) and mostly(test, sample(self.columns[name]))

    def is_dated(self, name: Hashable) -> bool:
        return self.columns[name].dtype.kind == "M" or self.holds(name, is_time)

    def is_numeric(self, name: Hashable) -> bool:
        return self.columns[name].dtype.kind in "iuf" or self.holds(name, marks_of)

    def numbers(self, name: Hashable, report: Report | None = None) -> NDArray[Any]:
        if name not in self._numbers:
            values, missing, remarks = self.columns[name], self.options.missing_in(name), Report()
            if is_text(values):
                numerals = Numerals(name, values, missing, self.options.decimal)
                values = pd.Series(numerals.convert(remarks, self.options.decimal, self.marks), name=name)
            values = without(values, missing, remarks)
            array = values.to_numpy(np.float64, na_value=np.nan) if values.hasnans else values.to_numpy()
            self._numbers[name] = array, remarks
        array, remarks = self._numbers[name]
        if report is not None:
            report.include(remarks)
        return array

    def read(self, plan: Plan, report: Report) -> "pd.Index[Any]":
        name = plan.sources[0]
        if "duration" in plan.roles:
            return read_durations(name, self.columns[name], report)
        if "number" in plan.roles:
            values = self.numbers(name, report) if self.is_numeric(name) else self.columns[name]
            index: pd.Index[Any] = pd.Index(values)
            return index
        return self.finished(plan, self.dates(plan, report), report)

    def dates(self, plan: Plan, report: Report) -> pd.DatetimeIndex:
        """The times without the hours, minutes and seconds that stand in columns of numbers."""
        if "year" in plan.roles:
            if text := [name for name in plan.sources if not self.is_numeric(name)]:
                raise ValueError(
                    f"Column {text[0]!r} holds no numbers, so it is no part of a time. Pass another time=."
                )
            return self._calendar(plan, report)
        name, clock, spelling = plan.roles["date"], plan.roles.get("clock"), plan.spelling
        values = self.columns[name]
        if spelling in NUMERIC_FORMATS and self.is_numeric(name):
            numbers = self.numbers(name, report)
            values = pd.Series(read_epochs(name, numbers, spelling, self.options.serials_from_1904))
        elif spelling and values.dtype.kind in "iuf":
            values = pd.Series(self.numbers(name, report)).astype("Int64").astype("string")
        if values.dtype.kind == "M":
            if clock is None:
                return pd.DatetimeIndex(values)
            values, spelling = values.dt.strftime("%Y-%m-%d"), None
        clocks = None if clock is None else self.columns[clock].astype("string")
        if spelling and (clocks is None or self.options.time_format):
            joined = values if clocks is None else values.str.strip() + " " + clocks.str.strip()
            return read_formatted(name, joined, spelling, self.options)
        return read_times(name, values, clocks, self.options, report)

    def finished(self, plan: Plan, dates: pd.DatetimeIndex, report: Report) -> pd.DatetimeIndex:
        """The dates with those hours, minutes and seconds, in the user's zone."""
        parts = {
            role: self.numbers(name, report).astype(np.float64)
            for role, name in plan.roles.items()
            if role in _SECONDS
        }
        if parts:
            seconds = np.sum([_SECONDS[role](numbers) for role, numbers in parts.items()], axis=0)
            if "minute" in parts and (parts["minute"] == 60).any() and not (parts["minute"] == 0).any():
                seconds -= 3600  # weather files count the first hour as 1, and its end as minute 60
            dates = coarsest(dates + np.round(seconds * 1e6).astype("timedelta64[us]"))
        return in_zone(plan.sources[0], dates, self.options)

    def _calendar(self, plan: Plan, report: Report) -> pd.DatetimeIndex:
        def part(role: Role) -> Any:
            return self.numbers(plan.roles[role], report).astype(np.float64) if role in plan.roles else 1

        year = part("year")
        year = year + np.select([year < 69, year < 100], [2000, 1900])  # as strptime
        numbers = pd.DataFrame({"year": year, "month": part("month"), "day": part("day")})
        days = pd.DatetimeIndex(pd.to_datetime(numbers, errors="coerce"))
        if (wrong := days.isna() & numbers.notna().all(axis=1).to_numpy()).any():
            raise ValueError(
                f"Row {wrong.argmax():,} has a day that does not exist. Correct it, or pass time=False."
            )
        return coarsest(days + np.asarray(part("yearday") - 1).astype("timedelta64[D]"))
