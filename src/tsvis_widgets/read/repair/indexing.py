"""A table's index: its time, else the step that its file states, else its row labels or numbers."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .draft import Draft
from .options import ReadOptions
from .report import Report
from .sampling import Sampling, ascends_by
from .times.doubts import question_no_time, question_time
from .times.finder import Found, TimeFinder
from .times.plan import Plan
from .times.spelled import coarsest, in_zone, is_time, read_times

_X = re.compile(r"x|x_value|(?:sample|seq\w*)?[ _]?(?:index|no|number)?|n", re.I)
_DAY = pd.Timedelta(days=1)


class Decision(NamedTuple):
    plan: Plan | None = None
    sampling: Sampling | None = None
    """If x keeps to the step that the file states."""
    counter: Hashable = None
    """A column that only numbers the rows, and is dropped."""
    origin: pd.Timestamp | None = None
    """The time of the first sample, if the file states that too."""


@dataclass
class Indexer:
    """Indexes one table, or the blocks of one in turn. The first block decides for those that follow."""

    report: Report
    decision: Decision = field(default_factory=Decision)
    _rows: int = 0
    _latest: Any = None
    """The last duration so far."""

    def index_of(self, draft: Draft, finder: TimeFinder) -> "pd.Index[Any] | None":
        """None if the table has no time."""
        is_decided = self._rows or self.decision.plan
        found = self._found_again(finder) if is_decided else self._decide(draft, finder)
        rows = range(self._rows, self._rows + len(draft.index))
        self._rows = rows.stop
        if found is None:
            return self._positions(rows)
        if lost := np.count_nonzero(found.times.isna()):
            others = (name for name in draft.columns if name not in found.plan.sources)
            is_per_tag = any(map(finder.table.is_dated, others))
            self.report.note("Rows without a time, kept as NaT", about=f"{lost:,}", uncertain=not is_per_tag)
        if "duration" in found.plan.roles:
            self._latest = found.times.max()
        return found.times.rename(self._name(found.plan, draft))

    @property
    def used(self) -> list[Hashable]:
        """The columns that the index stands for."""
        return [self.decision.counter, *(self.decision.plan.sources if self.decision.plan else ())]

    def _positions(self, rows: range) -> "pd.Index[Any] | None":
        if self.decision.sampling is None:
            return None
        seconds = self.decision.sampling.positions(rows)
        if self.decision.origin is None:
            return seconds
        elapsed = pd.TimedeltaIndex(np.round(seconds.to_numpy() * 1e9).astype("m8[ns]"))
        return coarsest(self.decision.origin + elapsed).rename("time")

    def _origin(self, sampling: Sampling, options: ReadOptions) -> pd.Timestamp | None:
        if not sampling.origin or not is_time(start := " ".join(sampling.origin[:2])) or ":" not in start:
            return None
        options = replace(options, dayfirst=sampling.dayfirst) if options.dayfirst is None else options
        try:
            times = read_times("start", pd.Series([start]), None, options, self.report)
        except ValueError:
            what = f"The start {start!r} is unclear, so x counts seconds from it"
            self.report.note(what, "dayfirst=", uncertain=True)
            return None
        self.report.note(f"The file's settings put the first sample at {times[0]}", "time=False")
        return in_zone("start", times, options)[0]

    def _decide(self, draft: Draft, finder: TimeFinder) -> Found | None:
        found, options = finder.find(), finder.table.options
        if found:
            self.decision = Decision(found.plan, counter=self._row_numbers(draft, finder, found.plan))
            self.report.include(found.report)
            sources = " + ".join(map(repr, found.plan.sources))
            self.report.note("Time", "time=, tz=", f"{sources} as {found.times.dtype}")
            self.report.decided["time"] = found.plan.sources
            question_time(found, finder, self.report)
            return found
        sampling = draft.sampling if options.time is None else None
        origin = self._origin(sampling, options) if sampling else None
        if (options.tz is not None and origin is None) or options.time_format is not None:
            raise ValueError("No column of times was found for tz= or time_format=. Name it with time=.")
        if sampling:
            self.decision = self._by_sampling(draft, sampling)._replace(origin=origin)
            return self._found_again(finder)
        question_no_time(finder, draft.key, self.report)
        return None

    def _found_again(self, finder: TimeFinder) -> Found | None:
        if self.decision.plan is None:
            return None
        found = finder.as_planned(self.decision.plan)
        self.report.include(found.report)
        if pd.isna(self._latest) or found.times.isna().all():
            return found
        midnights = round((self._latest - found.times.dropna()[0]) / _DAY)
        return found._replace(times=found.times + max(midnights, 0) * _DAY)

    def _by_sampling(self, draft: Draft, sampling: Sampling) -> Decision:
        """The first column if it keeps to the stated step. Otherwise the step alone makes x."""
        first, values = next(iter(draft.columns.items()))
        may_be_x = len(draft.columns) > 1 and (first in draft.unnamed or bool(_X.fullmatch(str(first))))
        if may_be_x and ascends_by(values, sampling.step):
            self.report.note("Time", "time=", repr(first))
            return Decision(Plan({"number": first}), sampling)
        what = f"The file's settings put the samples {sampling.step:g} apart, from {sampling.start:g}"
        self.report.note(what, "time=False", uncertain=not sampling.certain)
        if may_be_x and ascends_by(values, 1):
            self.report.note("Row numbers dropped", "time=False", repr(first))
            return Decision(None, sampling, first)
        return Decision(None, sampling)

    def _row_numbers(self, draft: Draft, finder: TimeFinder, plan: Plan) -> Hashable:
        """The nameless index of whole numbers that pandas and R write beside a column of times."""
        key = draft.key
        if key not in draft.unnamed or key not in finder.table.free or key in plan.sources:
            return None
        if not finder.table.is_numeric(key) or finder.table.numbers(key).dtype.kind != "i":
            return None
        is_plain = len(draft.index) < 2 or ascends_by(draft.columns[key], 1)
        self.report.note("Row numbers dropped", f"numbers={key!r}", repr(key), uncertain=not is_plain)
        return key

    def _name(self, plan: Plan, draft: Draft) -> Hashable:
        first = plan.sources[0]
        if "year" in plan.roles:
            return "time"
        if first not in draft.unnamed:
            return first
        return self.decision.sampling.name if self.decision.sampling else None
