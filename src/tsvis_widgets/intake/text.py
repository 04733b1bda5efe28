"""The repairs for a widget's data. A column is repaired when it is used as x or as numbers, and its
`values` stay as they came, so that ids and groups are never touched."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from ..data.column import Column
from ..data.table import Table
from ..read.repair.cells import as_text, mostly
from ..read.repair.clocks import is_clock
from ..read.repair.numbers import Numerals, is_quantity, proven_marks
from ..read.repair.options import Options
from ..read.repair.report import Report
from ..read.repair.time_finder import TimeFinder
from ..read.repair.times import is_time
from ..read.repair.words import MISSING, hints_at_time, is_gap, names_label, names_time


def holds_numbers(column: Column) -> bool:
    """Whether a column of text is measurements, which a widget should show without being asked."""
    if column.sample is None or names_label(column.name):
        return False
    texts = _texts(column.sample())
    if not any(map(is_quantity, texts)) and not all(map(is_gap, texts)):
        return False
    numerals = _numerals(column)
    return numerals.count > 0 and numerals.plausible() and not numerals.padded


def read_numbers(column: Column, neighbours: Callable[[], list[Any]]) -> NDArray[Any]:
    """`neighbours` gives cells of the other columns, which may show what the point in "1.234" means."""
    numerals = _numerals(column)
    strangers = (
        numerals.unknown
        if numerals.count
        else [t for t in numerals.cells.distinct if not MISSING.fullmatch(t)]
    )
    if strangers and not (numerals.count and numerals.plausible()):
        text = next(iter(strangers))
        row = (numerals.cells.codes == numerals.cells.distinct.index(text)).argmax()
        raise TypeError(
            f"Column {column.label!r} is not numeric: row {row:,} holds {text[:60]!r}. "
            f"Leave the column out, or convert it with read_table(data, numbers={column.name!r})."
        )
    report = Report()
    elsewhere = set() if numerals.proven else proven_marks(_texts(neighbours()))
    values = numerals.convert(report, None, elsewhere)
    report.warn("Text was read as numbers")
    return values


def find_times(table: Table, x: Column | None = None) -> "tuple[pd.Index[Any], Column] | None":
    """The times that `x` spells, or by default some column of text; and that column.

    An `x` that already holds dates may yet get its times of day from a column of text.
    """
    everything = [table.index, *table.columns] if isinstance(table.index, Column) else table.columns
    others = [column for column in everything if column.sample and column is not x]
    if x is None:
        chosen = [
            c for c in others if _mostly(c, is_time) or (hints_at_time(c.name) and _mostly(c, _has_digits))
        ]
    else:
        chosen = [x, *(c for c in others if hints_at_time(c.name) and _mostly(c, is_clock))]
        if len(chosen) == 1 and x.kind == "time":
            return None
        if x.kind == "other" and not any(map(_has_digits, _texts(x.values[:1000]))):
            return None
    if x is None and not any(names_time(c.name) or _mostly(c, is_time) for c in chosen):
        return None
    by_label = {column.label: column for column in chosen}
    report = Report()
    finder = TimeFinder({c.label: pd.Series(c.to_pandas(), name=c.label) for c in chosen}, Options(), report)
    found = finder.find() if x is None else finder.chosen(x.label)
    report.warn("Text was read as times")
    return found and (found.times, by_label[str(found.sources[0])])


def _numerals(column: Column) -> Numerals:
    values = pd.Series(column.values, copy=False)
    try:
        return Numerals(column.label, values)
    except TypeError:  # lists or the like
        return Numerals(column.label, values.map(str, na_action="ignore"))


def _texts(cells: Iterable[Any]) -> list[str]:
    return list(map(as_text, cells))


def _mostly(column: Column, test: Callable[[str], object]) -> bool:
    return column.sample is not None and mostly(test, _texts(column.sample()))


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))
