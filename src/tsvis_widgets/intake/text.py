"""The repairs for a widget's data. A column is repaired when it is used as x or as numbers, and its
`values` stay as they came, so that ids and groups are never touched."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data.column import Column
from ..data.notes import Note, announce
from ..data.table import Table
from ..read.repair.cells import as_text, mostly
from ..read.repair.draft import Columns
from ..read.repair.numbers import Numerals, is_quantity, proven_marks
from ..read.repair.options import ReadOptions
from ..read.repair.report import Report
from ..read.repair.times.clocks import is_clock
from ..read.repair.times.doubts import question_time
from ..read.repair.times.finder import TimeFinder
from ..read.repair.times.parts import part_names
from ..read.repair.times.plan import TimeColumns
from ..read.repair.times.spelled import is_time
from ..read.repair.words import MISSING, is_gap, names_label, names_time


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
    texts = (text for text in numerals.cells.distinct if not MISSING.fullmatch(text))
    strangers = numerals.unknown if numerals.count else list(texts)
    if strangers and not (numerals.count and numerals.plausible()):
        text = next(iter(strangers))
        row = (numerals.cells.codes == numerals.cells.distinct.index(text)).argmax()
        conversion = f", or convert it with read_table(data, numbers={column.name!r})" * bool(numerals.count)
        raise TypeError(
            f"Column {column.label!r} is not numeric: row {row:,} holds {text[:60]!r}. "
            f"Leave the column out{conversion}."
        )
    report = Report()
    elsewhere = set() if numerals.proven else proven_marks(_texts(neighbours()))
    values = numerals.convert(report, None, elsewhere)
    report.warn("Text was read as numbers")
    return values


def find_times(
    table: Table, x: Column | None = None, helpers: Sequence[Column] = ()
) -> "tuple[pd.Index[Any], list[Column]] | None":
    """The times that `x` spells, or by default those that `read_table` finds; and the columns that hold them.

    An `x` that already holds dates may yet get its times of day from other columns: the `helpers`, if
    earlier rows have shown them. Numbers are only looked at under a name that speaks of time, since a
    stream brings too few rows at once to judge them by.
    """
    index = [table.index] if isinstance(table.index, Column) else []
    others = [column for column in [*index, *table.levels, *table.columns] if column is not x]
    chosen = _time_candidates(others) if x is None else [x, *helpers] if helpers else _with_clocks(x, others)
    if not chosen:
        return None
    named = {_name_of(column): column for column in chosen}
    columns: Columns = {
        name: pd.Series(column.numeric() if column.kind == "duration" else column.to_pandas(), name=name)
        for name, column in named.items()
    }
    finder = TimeFinder(TimeColumns(columns, ReadOptions()))
    found = finder.find() if x is None else finder.chosen(*map(_name_of, [x, *helpers]))
    sources = [named[str(name)] for name in found.plan.sources] if found else []
    if found is None or (x is None and sources[0].kind == "number" and "number" in found.plan.roles):
        _note_unused(chosen, has_index=bool(index))
        return None
    if found.plan.guessed:
        question_time(found, finder, found.report)
    found.report.warn("The time was read from the data")
    return found.times, sources


def _name_of(column: Column) -> str:
    """Durations go to the reader as seconds."""
    return f"{column.label} (s)" if column.kind == "duration" else column.label


def _time_candidates(columns: list[Column]) -> list[Column]:
    def is_spelt(column: Column) -> bool:
        return _mostly(column, is_time) or (names_time(column.name) and _mostly(column, _has_digits))

    numbers = [column for column in columns if column.kind == "number"]
    has_year = any("year" in part_names(column.name) for column in numbers)
    dates = [c for c in columns if (names_time(c.name) if c.kind == "number" else is_spelt(c))]
    if not dates and not has_year:
        return []
    return [c for c in columns if c in dates or _may_be_clock(c)]


def _with_clocks(x: Column, others: list[Column]) -> list[Column]:
    if x.kind == "other" and not any(map(_has_digits, _texts(x.values[:1000]))):
        return []
    clocks = list(filter(_may_be_clock, others))
    has_hours = any(c.kind != "number" or "hour" in part_names(c.name) for c in clocks)
    return [x, *clocks] if has_hours or x.kind != "time" else []


def _may_be_clock(column: Column) -> bool:
    if column.kind == "duration":  # as which MySQL gives a time of day
        if not names_time(column.name) or "elapsed" in column.label.lower():
            return False
        return not (column.values >= np.timedelta64(1, "D")).any()
    return bool(part_names(column.name)) if column.kind == "number" else _mostly(column, is_clock)


def _note_unused(candidates: list[Column], *, has_index: bool) -> None:
    """Point out the columns that are named as times, and that give no dates."""
    for column in (column for column in candidates if names_time(column.name)):
        if column.kind != "number" and not column.holds_numbers:
            text = (
                f"Column {column.label!r} was not understood as times. "
                "Convert it with read_table(data, time_format=...)."
            )
        elif not has_index and len(column.values) > 1:
            text = (
                f"x is the row number, but column {column.label!r} may be the time. "
                f"Pass x={column.name!r} to use it."
            )
        else:
            continue
        announce([Note("guess", text, (column.label,))])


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
