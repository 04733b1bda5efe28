"""A table's index: its time, else the step that its file states, else its row labels or numbers."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .draft import Draft
from .report import Report
from .sampling import Sampling, ascends_by
from .times.doubts import question_no_time, question_time
from .times.finder import Found, TimeFinder
from .times.plan import Plan

_X = re.compile(r"x|x_value|(?:sample|seq\w*)?[ _]?(?:index|no|number)?|n", re.I)
_DAY = pd.Timedelta(days=1)


class Decision(NamedTuple):
    plan: Plan | None = None
    sampling: Sampling | None = None
    """If x keeps to the step that the file states."""
    counter: Hashable = None
    """A column that only numbers the rows, and is dropped."""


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
        found = self._found_again(finder) if self._rows else self._decide(draft, finder)
        rows = range(self._rows, self._rows + len(draft.index))
        self._rows = rows.stop
        if found is None:
            return self.decision.sampling.positions(rows) if self.decision.sampling else None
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

    def _decide(self, draft: Draft, finder: TimeFinder) -> Found | None:
        found, options = finder.find(), finder.table.options
        if found:
            self.decision = Decision(found.plan, counter=self._row_numbers(draft, finder, found.plan))
            self.report.include(found.report)
            sources = " + ".join(map(repr, found.plan.sources))
            self.report.note("Time", "time=, tz=", f"{sources} as {found.times.dtype}")
            question_time(found, finder, self.report)
            return found
        if options.tz is not None or options.time_format is not None:
            raise ValueError("No column of times was found for tz= or time_format=. Name it with time=.")
        if draft.sampling and options.time is None:
            self.decision = self._by_sampling(draft, draft.sampling)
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
