"""A whole frame repaired: its time as the index, its numbers as numbers, and a report."""

import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .cells import Cells, is_text, sample
from .codes import note_suspects, without
from .numbers import Numerals, is_quantity, proven_marks
from .options import Options, listed
from .report import Report
from .time_finder import TimeFinder
from .words import MISSING, is_gap, names_label

Columns: TypeAlias = "dict[Hashable, pd.Series[Any]]"
_MISSING_LABELS = {"", "?", "nan", "n/a", "#n/a", "null", "<na>"}
"""Not "NA", "None" or "-", which are labels as often as not."""


@dataclass
class Draft:
    """A table as a reader delivers it. The columns' own indexes mean nothing."""

    columns: Columns
    index: "pd.Index[Any]"
    units: dict[Hashable, str] = field(default_factory=dict)
    unnamed: frozenset[Hashable] = frozenset()
    """The names that were made up."""
    key: Hashable = None
    """A column that was a frame's index, and becomes that again unless a time does."""
    marks: frozenset[str] = frozenset()
    """The decimal marks that the reader saw proven."""
    doubtful: bool = False
    """Whether a point may well mark thousands."""
    typed: bool = False
    """Whether the source has types, so that digits kept as text may have been meant so."""


def repair(draft: Draft, options: Options, report: Report) -> pd.DataFrame:
    options.check_names(list(draft.columns))
    columns, index, units = dict(draft.columns), draft.index, dict(draft.units)
    texts = [name for name, values in columns.items() if is_text(values) and name not in listed(options.text)]
    marks = draft.marks | proven_marks(cell for name in texts for cell in sample(columns[name], 200))
    finder = TimeFinder(draft.columns, options, report, draft.unnamed, marks)
    if found := finder.find():
        first = found.sources[0]
        index = found.times.rename(
            None if first in draft.unnamed else first if len(found.sources) < 3 else "time"
        )
        for name in found.sources:
            del columns[name]
        report.note("Time", "time=, tz=", f"{' + '.join(map(repr, found.sources))} as {index.dtype}")
        if lost := np.count_nonzero(index.isna()):
            report.note(f"Rows without a time, kept as NaT: {lost:,}", doubt=True)
    elif options.tz is not None or options.time_format is not None:
        raise ValueError("No column of times was found for tz= or time_format=. Name it with time=.")

    numerals = {}
    for name in (name for name in texts if name in columns):
        if options.time is not False and name not in listed(options.numbers) and finder.is_dated(name):
            columns[name] = _other_times(finder, name)
        elif (found_numbers := _as_numerals(name, columns[name], draft.typed, options, report)) is not None:
            numerals[name] = found_numbers
        else:
            columns[name] = _labels(Cells.of(name, columns[name], options.missing_in(name)))
    marks = marks.union(*(column.proven for column in numerals.values()))
    for name, column in numerals.items():
        values = column.convert(report, options.decimal, marks or frozenset(".," if draft.doubtful else ""))
        columns[name] = pd.Series(values, name=name, copy=False)
        if column.unit:
            units.setdefault(name, column.unit)
        if draft.typed:
            report.note("Text read as numbers", "text=", repr(name))
    for name, series in columns.items():
        if series.dtype.kind in "iuf":
            columns[name] = without(series, options.missing_in(name), report)
            if isinstance(series.dtype, np.dtype):
                note_suspects(name, columns[name].to_numpy(), report)
    if draft.key is not None and draft.key in columns:
        key = pd.Index(columns[draft.key]).rename(None if draft.key in draft.unnamed else draft.key)
        if found is None or (key.name is None and key.dtype.kind == "i"):
            report.note("Row labels" if found is None else "Row numbers dropped", about=repr(draft.key))
            del columns[draft.key]
            index = key if found is None else index
    frame = pd.DataFrame({name: values.array for name, values in columns.items()}, index, copy=False)
    frame.attrs["units"] = {name: unit for name, unit in units.items() if name in columns}
    if index.dtype.kind in "iuf" and index.name in units:
        frame.attrs["units"][index.name] = units[index.name]
    return frame


def _as_numerals(
    name: Hashable, values: "pd.Series[Any]", typed: bool, options: Options, report: Report
) -> Numerals | None:
    forced = name in listed(options.numbers)
    if not forced and len(values) > 10_000:  # spares a long column of labels the close look
        picked = sample(values, 1000)
        if not any(map(is_quantity, picked)) and not all(map(is_gap, picked)):
            return None
    numerals = Numerals(name, values, options.missing_in(name), options.decimal)
    labels = numerals.padded or (typed and names_label(name))
    if forced or (numerals.plausible() and not labels):
        return numerals
    if numerals.count and not numerals.unknown:
        report.note("Digits kept as labels", "numbers=", repr(name))
    elif numerals.count:
        about = f"{name!r} (such as {next(iter(numerals.unknown))[:30]!r})"
        report.note("Numbers mixed with text, kept as text", "numbers=", about, doubt=bool(numerals.proven))
    return None


def _other_times(finder: TimeFinder, name: Hashable) -> "pd.Series[Any]":
    """Times that are not the index. Trouble with them is no reason to refuse the table."""
    try:
        return pd.Series(finder.chosen(name).times)
    except ValueError as error:
        finder.report.note(f"Kept as text. {error}", doubt=True)
        return finder.columns[name]


def _labels(cells: Cells) -> "pd.Series[Any]":
    if {text.lower() for text in cells.distinct if not MISSING.fullmatch(text)} <= {"true", "false"}:
        truths = [{"true": 1, "false": 0}.get(text.lower(), np.nan) for text in cells.distinct]
        if not np.isnan(truths).all():
            return pd.Series(np.array(truths, float if np.isnan(truths).any() else bool)[cells.codes])
    texts = [
        np.nan if t.lower() in _MISSING_LABELS else unicodedata.normalize("NFC", t) for t in cells.distinct
    ]
    return pd.Series(pd.Series(texts).array.take(cells.codes))
