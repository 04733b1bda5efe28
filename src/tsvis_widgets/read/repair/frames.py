"""A whole frame repaired: its time as the index, its numbers as numbers, and a report."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .codes import note_codes, without
from .draft import Columns, Draft
from .options import Options, listed
from .report import Report
from .sampling import ascends_by
from .texts import Texts
from .times.finder import Found, TimeFinder
from .times.plan import Plan, TimeColumns

_X = re.compile(r"x|x_value|(?:sample|seq\w*)?[ _]?(?:index|no|number)?|n", re.I)


class Repairer:
    """Repairs one table, or the blocks of one in turn. The first block decides for those that follow."""

    def __init__(self, options: Options, report: Report) -> None:
        self._options, self._report = options, report
        self._texts = Texts(options, report)
        self._plan: Plan | None = None
        self._counter: Hashable = None
        """A column that only numbers the samples."""
        self._rows = 0
        self._last_time: Any = None

    def __call__(self, draft: Draft) -> pd.DataFrame:
        self._options.check_names(list(draft.columns))
        self._texts.look_at(draft)
        table = TimeColumns(draft.columns, self._options, draft.unnamed, self._texts.marks, draft.units)
        finder, units = TimeFinder(table), dict(draft.units)
        found = self._next_times(finder) if self._rows else self._first_times(finder, draft)
        used = [self._counter, *(found.plan.sources if found else ())]
        columns = {name: values for name, values in draft.columns.items() if name not in used}
        columns |= self._converted(columns, finder, draft, units)
        index = self._index(found, columns, draft)
        frame = pd.DataFrame({name: values.array for name, values in columns.items()}, index, copy=False)
        if draft.sampling and index.name == draft.sampling.name == "time":
            units.setdefault("time", "s")
        labelled = [*columns, *([index.name] if index.dtype.kind in "iuf" else [])]
        frame.attrs["units"] = {name: units[name] for name in labelled if name in units}
        self._rows += len(frame)
        self._options = (
            replace(self._options, dayfirst=self._report.dayfirst) if self._follows_order() else self._options
        )
        return frame

    def _follows_order(self) -> bool:
        return self._options.dayfirst is None and self._report.dayfirst is not None

    def _first_times(self, finder: TimeFinder, draft: Draft) -> Found | None:
        found, options = finder.find(), self._options
        if found is None and (options.tz is not None or options.time_format is not None):
            raise ValueError("No column of times was found for tz= or time_format=. Name it with time=.")
        if found is None and draft.sampling and options.time is None:
            found = self._by_sampling(finder, draft)
        else:
            finder.note_doubts(found, self._report, draft.key)
        self._plan = found.plan if found else None
        if found:
            self._report.include(found.report)
            sources = " + ".join(map(repr, found.plan.sources))
            self._report.note("Time", "time=, tz=", f"{sources} as {found.times.dtype}")
        return found

    def _next_times(self, finder: TimeFinder) -> Found | None:
        if self._plan is None:
            return None
        found = finder.as_planned(self._plan)
        self._report.include(found.report)
        if "duration" in self._plan.roles and pd.notna(self._last_time) and found.times.notna().any():
            midnights = round((self._last_time - found.times.dropna()[0]) / pd.Timedelta(days=1))
            return found._replace(times=found.times + pd.Timedelta(days=max(midnights, 0)))
        return found

    def _by_sampling(self, finder: TimeFinder, draft: Draft) -> Found | None:
        """The column that keeps to the step that the file states. Without one, the step alone makes x."""
        assert draft.sampling
        first = next(iter(draft.columns))
        may_be_x = len(draft.columns) > 1 and (first in draft.unnamed or bool(_X.fullmatch(str(first))))
        if may_be_x and ascends_by(draft.columns[first], draft.sampling.step):
            return finder.as_planned(Plan({"number": first}))
        if may_be_x and _counts_rows(draft.columns[first]):
            self._counter = first
            self._report.note("Row numbers dropped", "time=False", repr(first))
        step, start = draft.sampling.step, draft.sampling.start
        what = f"The file's settings put the samples {step:g} apart, from {start:g}"
        self._report.note(what, "time=False", uncertain=not draft.sampling.certain)
        return None

    def _converted(
        self, columns: Columns, finder: TimeFinder, draft: Draft, units: dict[Hashable, str]
    ) -> Columns:
        options, texts = self._options, self._texts.names_in(columns)
        dated = [] if options.time is False else filter(finder.table.is_dated, texts)
        converted = {
            name: self._other_times(finder, name) for name in dated if name not in listed(options.numbers)
        }
        converted |= self._texts.converted([name for name in texts if name not in converted], draft, units)
        for name, values in (columns | converted).items():
            if values.dtype.kind in "iuf":
                converted[name] = without(values, options.missing_in(name), self._report)
        plain = {name: values for name, values in converted.items() if isinstance(values.dtype, np.dtype)}
        note_codes({name: v.to_numpy() for name, v in plain.items() if v.dtype.kind in "iuf"}, self._report)
        return converted

    def _other_times(self, finder: TimeFinder, name: Hashable) -> "pd.Series[Any]":
        """Times that are not the index. Trouble with them is no reason to refuse the table."""
        dayfirst = self._report.dayfirst if self._follows_order() else None
        attempts = [finder.table, replace(finder.table, options=replace(self._options, dayfirst=dayfirst))]
        for table in attempts[: 1 if dayfirst is None else 2]:
            try:
                found = TimeFinder(table).chosen(name)
            except ValueError as error:
                trouble = error
            else:
                self._report.include(found.report)
                return pd.Series(found.times)
        self._report.note(f"Kept as text. {trouble}", uncertain=True)
        return finder.table.columns[name]

    def _index(self, found: Found | None, columns: Columns, draft: Draft) -> "pd.Index[Any]":
        """The frame's index. A key that becomes it or gives way to it is taken out of `columns`."""
        key = None if draft.key not in columns else pd.Index(columns[draft.key])
        if found is None and draft.sampling and self._options.time is None:
            return draft.sampling.positions(range(self._rows, self._rows + len(draft.index)))
        if found is None and key is not None:
            self._report.note("Row labels", about=repr(draft.key))
            del columns[draft.key]
            return key.rename(None if draft.key in draft.unnamed else draft.key)
        if found is None:
            return draft.index
        is_nameless = draft.key in draft.unnamed and draft.key not in listed(self._options.numbers)
        if key is not None and is_nameless and key.dtype.kind == "i":
            is_plain = self._rows > 0 or draft.typed or _counts_rows(columns[draft.key])
            self._report.note(
                "Row numbers dropped", f"numbers={draft.key!r}", repr(draft.key), uncertain=not is_plain
            )
            del columns[draft.key]
        if isinstance(draft.index, pd.MultiIndex):
            levels = draft.index.to_frame(index=False, allow_duplicates=True).items()
            columns |= {name: values for name, values in levels if name not in draft.columns}
        return self._time_index(found, columns, draft)

    def _time_index(self, found: Found, columns: Columns, draft: Draft) -> "pd.Index[Any]":
        if lost := np.count_nonzero(found.times.isna()):
            has_other_times = any(values.dtype.kind == "M" for values in columns.values())
            self._report.note(f"Rows without a time, kept as NaT: {lost:,}", uncertain=not has_other_times)
        if "duration" in found.plan.roles:
            self._last_time = found.times.max()
        first = found.plan.sources[0]
        if "year" in found.plan.roles or (
            draft.sampling and "number" in found.plan.roles and first in draft.unnamed
        ):
            return found.times.rename("time")
        return found.times.rename(None if first in draft.unnamed else first)


def _counts_rows(values: "pd.Series[Any]") -> bool:
    return len(values) < 2 or ascends_by(values, 1)
