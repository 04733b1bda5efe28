"""Which columns of a table are its time, and those as an index."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cells import is_text, mostly, sample
from .clocks import is_clock, is_compact_clock, split
from .codes import without
from .epochs import NUMERIC_FORMATS, SERIAL_DAYS, guess_format, read_epochs
from .numbers import Numerals, marks_of
from .options import Options, listed
from .report import Report
from .times import coarsest, is_time, read_durations, read_formatted, read_times
from .words import hints_at_time, names_time
from .zones import in_zone

_PARTS = ("year", "month", "day", "hour", "minute", "second")


class Found(NamedTuple):
    times: "pd.Index[Any]"
    sources: list[Hashable]


@dataclass(frozen=True)
class TimeFinder:
    columns: Mapping[Hashable, "pd.Series[Any]"]
    options: Options
    report: Report
    unnamed: frozenset[Hashable] = frozenset()
    """The names that were made up."""
    marks: frozenset[str] = frozenset()
    """The decimal marks that the table suggests."""

    def find(self) -> Found | None:
        """By preference: dates, numbers that are plainly dates, times of day, and a count of elapsed time."""
        if self.options.time is False:
            return None
        if chosen := listed(self.options.time):
            return self.chosen(*chosen)
        taken = listed(self.options.text) + listed(self.options.numbers)
        free = [name for name in self.columns if name not in taken]
        first = free[:1] if self.options.time_format or self.unnamed.intersection(free[:1]) else []
        named = list(filter(names_time, free))
        dated = [name for name in free if self.is_dated(name)]
        likely = [*filter(hints_at_time, free), *first]
        for name in dict.fromkeys([*(n for n in named if n in dated), *named, *dated, *likely]):
            if not self._holds(name, is_clock) and (found := self.read(name, self._clock_beside(name))):
                return found
        if found := self._from_parts(free):
            return found
        for name in [*named, *first]:
            if self._holds(name, is_clock):
                return self.chosen(name)
            if self._is_numeric(name):
                if (found := self._elapsed(name)) and name in named:
                    return found
            elif name in named and self._holds(name, lambda cell: any(map(str.isdigit, cell))):
                self.report.note("Not understood as times", "time_format=", repr(name), doubt=True)
        return None

    def chosen(self, name: Hashable, clock: Hashable = None) -> Found:
        """A column that is known to be the time, even if it only holds plain numbers."""
        if self._holds(name, is_clock) and not self.options.time_format:
            return Found(read_durations(name, self.columns[name], self.report), [name])
        found = self.read(name, self._clock_beside(name) if clock is None else clock, chosen=True)
        return found or Found(
            pd.Index(self._numbers(name) if self._is_numeric(name) else self.columns[name]), [name]
        )

    def is_dated(self, name: Hashable) -> bool:
        return self.columns[name].dtype.kind == "M" or self._holds(name, is_time)

    def read(self, name: Hashable, clock: Hashable = None, *, chosen: bool = False) -> Found | None:
        """One column, with the times of day from another, if it holds dates."""
        values, spelling = self.columns[name], self.options.time_format
        if self._is_numeric(name) and not (is_text(values) and spelling and spelling not in NUMERIC_FORMATS):
            numbers = self._numbers(name)
            if not (spelling := spelling or self._guess(name, numbers, chosen)):
                return None
            if spelling in NUMERIC_FORMATS:
                values = pd.Series(read_epochs(name, numbers, spelling))
            else:
                values = pd.Series(numbers).astype("Int64").astype("string")
                spelling = spelling if clock is None else self.options.time_format
        elif not (self.is_dated(name) or (is_text(values) and (chosen or spelling))):
            return None
        if values.dtype.kind == "M":
            times = pd.DatetimeIndex(values)
            if clock is None or times.tz is not None or not times.normalize().equals(times):
                return Found(in_zone(name, times, self.options), [name])
            values, spelling = pd.Series(times.strftime("%Y-%m-%d")), None
        clocks = None if clock is None else self.columns[clock].astype("string")
        if spelling:
            joined = values if clocks is None else values.str.strip() + " " + clocks.str.strip()
            times = read_formatted(name, joined, spelling, self.options)
        else:
            times = read_times(name, values, clocks, self.options, self.report)
        return Found(in_zone(name, times, self.options), [name] if clock is None else [name, clock])

    def _from_parts(self, names: list[Hashable]) -> Found | None:
        """From columns named year, month, day and perhaps hour, minute and second."""
        by_word = {str(name).lower(): name for name in names if self._is_numeric(name)}
        parts = {word: by_word[word] for word in takewhile(by_word.__contains__, _PARTS)}
        if len(parts) < 3:
            return None
        numbers = pd.DataFrame({word: self._numbers(name) for word, name in parts.items()})
        times = pd.DatetimeIndex(pd.to_datetime(numbers, errors="coerce"))
        if (wrong := times.isna() & numbers.notna().all(axis=1).to_numpy()).any():
            raise ValueError(
                f"Row {wrong.argmax():,} has a day that does not exist. Correct it, or pass time=False."
            )
        return Found(in_zone(parts["day"], coarsest(times), self.options), [*parts.values()])

    def _guess(self, name: Hashable, numbers: NDArray[Any], chosen: bool) -> str | None:
        if spelling := guess_format(name, numbers, chosen=chosen):
            how = {"excel": "spreadsheet dates"}.get(
                spelling, spelling if "%" in spelling else f"epochs in {spelling}"
            )
            doubt = spelling == "excel" or not (chosen or names_time(name))
            self.report.note(f"Numbers read as {how}", "time_format=, numbers=", repr(name), doubt=doubt)
        return spelling

    def _elapsed(self, name: Hashable) -> Found | None:
        """Numbers that ascend. It warns if they may be a spreadsheet's dates."""
        index = pd.Index(self._numbers(name))
        known = index.dropna()
        if (
            len(known) < 2
            or not known.is_monotonic_increasing
            or known[0] == known[-1]
            or len(self.columns) < 2
        ):
            return None
        if SERIAL_DAYS[0] <= known[0] and known[-1] <= SERIAL_DAYS[1]:
            self.report.note(
                "Kept as numbers, but may be dates", "time_format='excel'", repr(name), doubt=True
            )
        return Found(index, [name])

    def _clock_beside(self, name: Hashable) -> Hashable:
        """The column with the times of day, if this one has only dates. "Lap time" is not such a column."""
        names = list(self.columns)
        place = names.index(name)
        twins = [other for other in names if str(other).lower().replace("time", "date") == str(name).lower()]
        beside = [other for other in names[max(place - 1, 0) : place + 2] if other in self.unnamed]
        for other in [*twins, *filter(names_time, names), *beside]:
            if other != name and other not in listed(self.options.text) and self._is_time_of_day(other):
                timed = any(split(cell)[1].strip("0:.") for cell in sample(self.columns[name]))
                return None if timed else other
        return None

    def _is_time_of_day(self, name: Hashable) -> bool:
        cells = sample(self.columns[name]) if names_time(name) else []
        compact = len(set(map(len, cells))) == 1 and all(map(is_compact_clock, cells))
        return compact or self._holds(name, is_clock)

    def _holds(self, name: Hashable, test: Callable[[str], object]) -> bool:
        return is_text(self.columns[name]) and mostly(test, sample(self.columns[name]))

    def _is_numeric(self, name: Hashable) -> bool:
        return self.columns[name].dtype.kind in "iuf" or self._holds(name, marks_of)

    def _numbers(self, name: Hashable) -> NDArray[Any]:
        values, missing = self.columns[name], self.options.missing_in(name)
        if is_text(values):
            numerals = Numerals(name, values, missing, self.options.decimal)
            values = pd.Series(numerals.convert(self.report, self.options.decimal, self.marks), name=name)
        values = without(values, missing, self.report)
        return values.to_numpy(np.float64, na_value=np.nan) if values.hasnans else values.to_numpy()
