"""A whole frame repaired: its time as the index, its numbers as numbers, and a report."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .codes import note_codes, without
from .draft import Columns, Draft
from .indexing import Indexer
from .options import ReadOptions, listed
from .report import Report
from .texts import Texts
from .times.finder import TimeFinder
from .times.plan import TimeColumns


class Repairer:
    """Repairs one table, or the blocks of one in turn. The first block decides for those that follow."""

    def __init__(self, options: ReadOptions, report: Report) -> None:
        self._options, self._report = options, report
        self._texts, self._indexer = Texts(options, report), Indexer(report)

    def __call__(self, draft: Draft) -> pd.DataFrame:
        self._options.check_names(list(draft.columns))
        self._texts.look_at(draft)
        table = TimeColumns(draft.columns, self._with_order(), draft.unnamed, self._texts.marks, draft.units)
        index = self._indexer.index_of(draft, TimeFinder(table))
        used, units = self._indexer.used, dict(draft.units)
        columns = {name: values for name, values in draft.columns.items() if name not in used}
        texts = self._texts.names_in(columns)
        times = self._other_times(texts, table)
        columns |= times | self._texts.converted([name for name in texts if name not in times], draft, units)
        columns |= self._without_codes(columns)
        if index is None:
            index = self._row_labels(columns, draft)
        elif isinstance(draft.index, pd.MultiIndex):
            levels = draft.index.to_frame(index=False, allow_duplicates=True).items()
            columns |= {name: values for name, values in levels if name not in draft.columns}
        if (sampling := self._indexer.decision.sampling) and sampling.name == "time":
            units.setdefault(index.name, "s")
        frame = pd.DataFrame({name: values.array for name, values in columns.items()}, index, copy=False)
        labelled = [*columns, index.name] if index.dtype.kind in "iuf" else list(columns)
        frame.attrs["units"] = {name: units[name] for name in labelled if name in units}
        return frame

    def _with_order(self) -> ReadOptions:
        """The options, with the order of day and month and the years that the table has shown so far."""
        given = self._options.dayfirst
        dayfirst = self._report.dayfirst if given is None else given
        return replace(self._options, dayfirst=dayfirst, last_days=dict(self._report.last_days))

    def _other_times(self, texts: list[Hashable], table: TimeColumns) -> Columns:
        """Times that are not the index. Trouble with them is no reason to refuse the table."""
        if self._options.time is False:
            return {}
        names = [name for name in texts if name not in listed(self._options.numbers) and table.is_dated(name)]
        return {name: self._times_in(name, table) for name in names}

    def _times_in(self, name: Hashable, table: TimeColumns) -> "pd.Series[Any]":
        for options in (table.options, self._with_order()):
            try:
                found = TimeFinder(replace(table, options=options)).chosen(name)
            except ValueError as error:
                trouble = error
            else:
                self._report.include(found.report)
                return pd.Series(found.times)
        self._report.note(f"Kept as text. {trouble}", uncertain=True)
        return table.columns[name]

    def _without_codes(self, columns: Columns) -> Columns:
        """The columns of numbers without the user's codes for missing. Other likely codes are reported."""
        numbers = {
            name: without(values, self._options.missing_in(name), self._report)
            for name, values in columns.items()
            if values.dtype.kind in "iuf"
        }
        plain = {name: values for name, values in numbers.items() if isinstance(values.dtype, np.dtype)}
        note_codes({name: values.to_numpy() for name, values in plain.items()}, self._report)
        return numbers

    def _row_labels(self, columns: Columns, draft: Draft) -> "pd.Index[Any]":
        """The index of a table without a time. Its key, if it has one, is taken out of `columns`."""
        if draft.key is None or draft.key not in columns:
            return draft.index
        self._report.note("Row labels", about=repr(draft.key))
        return pd.Index(columns.pop(draft.key)).rename(None if draft.key in draft.unnamed else draft.key)
