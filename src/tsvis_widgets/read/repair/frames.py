"""A whole frame repaired: its time as the index, its numbers as numbers, and a report."""

import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .cells import DistinctCells, is_text, sample
from .codes import note_codes, without
from .draft import Columns, Draft
from .indexing import Decision, Indexer
from .numbers import Numerals, is_quantity, proven_marks
from .options import ReadOptions, listed
from .report import Report
from .times.finder import TimeFinder
from .times.plan import TimeColumns
from .words import MISSING, is_gap, names_label

_MISSING_LABELS = {"", "?", "nan", "n/a", "#n/a", "null", "<na>"}
"""Not "NA", "None" or "-", which are labels as often as not."""


@dataclass
class Texts:
    """Converts one table, or the blocks of one in turn. A column stays what it first proved to be."""

    options: ReadOptions
    report: Report
    marks: frozenset[str] = frozenset()
    """The decimal marks that the table has proven."""
    _numbers: set[Hashable] = field(default_factory=set)
    _labels: set[Hashable] = field(default_factory=set)

    def names_in(self, columns: Columns) -> list[Hashable]:
        kept = listed(self.options.text)
        return [name for name, values in columns.items() if is_text(values) and name not in kept]

    def look_at(self, draft: Draft) -> None:
        cells = (cell for name in self.names_in(draft.columns) for cell in sample(draft.columns[name], 200))
        self.marks |= draft.marks | proven_marks(cells)

    def converted(self, names: list[Hashable], draft: Draft, units: dict[Hashable, str]) -> Columns:
        """Those columns. A unit that follows each number is added to `units`."""
        found = {name: self._as_numerals(name, draft) for name in names}
        self.marks = self.marks.union(*(numerals.proven for numerals in found.values() if numerals))
        marks = self.marks or frozenset(".," if draft.point_may_group else "")
        columns: Columns = {}
        for name, numerals in found.items():
            if numerals is None:
                columns[name] = _labels(
                    DistinctCells.of(name, draft.columns[name], self.options.missing_in(name))
                )
                self._labels.add(name)
                continue
            values = numerals.convert(self.report, self.options.decimal, marks)
            columns[name] = pd.Series(values, name=name, copy=False)
            if numerals.count:
                self._numbers.add(name)
            if numerals.unit:
                units.setdefault(name, numerals.unit)
            if draft.typed:
                self.report.note("Text read as numbers", "text=", repr(name))
        self._numbers.update(name for name, values in draft.columns.items() if _has_numbers(values))
        return columns

    def _as_numerals(self, name: Hashable, draft: Draft) -> Numerals | None:
        values, forced = draft.columns[name], name in listed(self.options.numbers)
        if name in self._labels:
            return None
        if not forced and name not in self._numbers and len(values) > 10_000:
            picked = sample(values, 1000)  # spares a long column of labels the close look
            if not any(map(is_quantity, picked)) and not all(map(is_gap, picked)):
                return None
        numerals = Numerals(name, values, self.options.missing_in(name), self.options.decimal)
        if forced:
            return numerals
        if numerals.count and numerals.unknown and _has_tags_of_words(numerals, draft.columns):
            self.report.note(
                "Numbers for some tags and words for others, kept as text", "numbers=", repr(name)
            )
            return None
        is_labels = numerals.padded or (draft.typed and names_label(name))
        if name in self._numbers or (numerals.plausible() and not is_labels):
            return numerals
        if numerals.count and not numerals.unknown:
            self.report.note("Digits kept as labels", "numbers=", repr(name))
        elif numerals.count:
            what = "Numbers mixed with text, kept as text"
            about = f"{name!r} (such as {next(iter(numerals.unknown))[:30]!r})"
            self.report.note(what, "numbers=", about, uncertain=bool(numerals.proven))
        return None


def _has_numbers(values: "pd.Series[Any]") -> bool:
    return values.dtype.kind in "iuf" and not pd.isna(values.array[:1000]).all()


def _has_tags_of_words(numerals: Numerals, columns: Columns) -> bool:
    """Whether this is the value of a long table in which some tags are states, such as "on" and "off"."""
    is_word = np.array([text in numerals.unknown for text in numerals.cells.distinct])[numerals.cells.codes]
    for name, values in columns.items():
        if name == numerals.cells.name or not is_text(values):
            continue
        if any(map(is_quantity, picked := sample(values, 1000))) or 4 * len(set(picked)) > 3 * len(picked):
            continue
        tags = pd.factorize(values)[0]
        only_words = is_word & ~np.isin(tags, np.unique(tags[numerals.is_number]))
        # One word beside one label is more likely a fault and its quality.
        if len(np.unique(numerals.cells.codes[only_words])) > (0 if names_label(name) else 1):
            return True
    return False


def _labels(cells: DistinctCells) -> "pd.Series[Any]":
    if {text.lower() for text in cells.distinct if not MISSING.fullmatch(text)} <= {"true", "false"}:
        truths = [{"true": 1, "false": 0}.get(text.lower(), np.nan) for text in cells.distinct]
        if not np.isnan(truths).all():
            return pd.Series(np.array(truths, float if np.isnan(truths).any() else bool)[cells.codes])
    texts = [
        np.nan if t.lower() in _MISSING_LABELS else unicodedata.normalize("NFC", t) for t in cells.distinct
    ]
    return pd.Series(pd.Series(texts).array.take(cells.codes))


class Repairer:
    """Repairs one table, or the blocks of one in turn. The first block decides for those that follow."""

    def __init__(
        self,
        options: ReadOptions,
        report: Report,
        texts: Texts | None = None,
        decision: Decision | None = None,
    ) -> None:
        """Several files share their `texts`, and perhaps the `decision` on their time."""
        self._options, self._report, self._is_part = options, report, texts is not None
        self._texts, self._indexer = texts or Texts(options, report), Indexer(report, decision or Decision())

    @property
    def decision(self) -> Decision:
        return self._indexer.decision

    def __call__(self, draft: Draft) -> pd.DataFrame:
        before = replace(self._indexer)
        try:
            return self._repaired(draft)
        except ValueError:  # the draft may come again, once other files have settled it
            self._indexer = before
            raise

    def _repaired(self, draft: Draft) -> pd.DataFrame:
        self._report.decided.setdefault("columns", list(draft.columns))
        checked = ReadOptions(time=self._options.time) if self._is_part else self._options
        checked.check_names(list(draft.columns))
        self._options = replace(self._options, serials_from_1904=draft.serials_from_1904)
        self._texts.look_at(draft)
        table = TimeColumns(draft.columns, self._with_order(), draft.unnamed, self._texts.marks, draft.units)
        index = self._indexer.index_of(draft, TimeFinder(table))
        used, units = self._indexer.used, dict(draft.units)
        columns = {name: values for name, values in draft.columns.items() if name not in used}
        texts = self._texts.names_in(columns)
        times = self._other_times(texts, table)
        columns |= times | self._texts.converted([name for name in texts if name not in times], draft, units)
        columns |= self._without_codes(columns)
        if len(self._texts.marks) == 1:
            self._report.decided["decimal"] = min(self._texts.marks)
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
        if not self._is_part:  # or they are looked for once the files are joined
            note_codes({name: values.to_numpy() for name, values in plain.items()}, self._report)
        return numbers

    def _row_labels(self, columns: Columns, draft: Draft) -> "pd.Index[Any]":
        """The index of a table without a time. Its key, if it has one, is taken out of `columns`."""
        if draft.key is None or draft.key not in columns:
            return draft.index
        self._report.note("Row labels", about=repr(draft.key))
        return pd.Index(columns.pop(draft.key)).rename(None if draft.key in draft.unnamed else draft.key)
