"""What becomes of a table's columns of text: numbers, flags or labels."""

import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .cells import DistinctCells, is_text, sample
from .draft import Columns, Draft
from .numbers import Numerals, is_quantity, proven_marks
from .options import ReadOptions, listed
from .report import Report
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
    return values.dtype.kind in "iuf" and bool(values.iloc[:1000].notna().any())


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
