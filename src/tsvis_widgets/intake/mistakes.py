"""Notes on data that is valid, and yet most likely not what the user meant."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.frequencies import to_offset

from ..data import Column, Table, Timeline, read_only
from ..data.notes import Note, announce, listed
from ..data.table import TableSource
from ..read.repair.words import hints_at_time, names_time
from .files import files_in
from .tables import IntakeOptions

MOST_COLUMNS, MOST_ROWS, MOST_VALUES = 100, 10_000, 100_000
"""The size of the sample, which is spread evenly over the columns and the rows."""
LEAST_LEVELS = 4
"""A series with fewer distinct values is a switch."""
_NINES = re.compile(r"9{3,}\.(?:0|9+)")
_YEARS = {pd.Timedelta(days=365): 2001, pd.Timedelta(days=366): 2000}
"""By their length. The reader puts dates without a year in the same ones."""
_LEAST_JUMP = pd.Timedelta(days=360)
MOST_JUMPS = 11


def note_transposed(table: Table) -> None:
    count = len(table.columns)
    is_nameless = all(column.name == place for place, column in enumerate(table.columns))
    if table.length > 1 and count >= max(100, 20 * table.length) and is_nameless:
        text = (
            f"The array is read as {count:,} series of {table.length:,} samples, because rows are samples. "
            f"If it holds {table.length:,} series, pass its transpose, data.T."
        )
        announce([Note("guess", text)])


def note_listed_series(data: object) -> None:
    """As in pandas, the items of a list are rows. That is not what is meant if they run along time."""
    first = data[0] if isinstance(data, list | tuple) and data else None
    if isinstance(first, pd.Series) and first.index.dtype.kind in "mM":
        text = "Each Series in a list is one row. To show them along time, pass dict(enumerate(data))."
        announce([Note("guess", text)])


def note_epochs(table: Table, timeline: Timeline) -> None:
    """Point out epochs beside row numbers, under a name such as "updated_ts" that only hints at time."""
    if timeline.column is not None or not isinstance(timeline.coordinates, range) or table.length < 2:
        return
    for column in table.columns:
        if column.kind != "number" or not isinstance(column.name, str):
            continue
        if not hints_at_time(column.name) or names_time(column.name):
            continue
        from ..read.repair.times.epochs import PER_SECOND, guess_format

        head = column.take(slice(100)).values
        if guess_format(column.name, head, chosen=False) in PER_SECOND and not pd.isna(head).any():
            text = (
                f"x is the row number, but column {column.label!r} may be the time. "
                f"To use it, pass read_table(data, time={column.name!r}) in place of the data."
            )
            announce([Note("guess", text, (column.label,))])


def note_swapped(table: Table, timeline: Timeline, options: IntakeOptions) -> None:
    """Notice (t, y) in the order of matplotlib's `plot`, where the data comes first and x second."""
    x = timeline.coordinates
    if len(table.columns) != 1 or not isinstance(x, np.ndarray) or table.length < 3:
        return
    if options.x is None or table.matches(options.x) or isinstance(options.x, str):
        return
    column, advice = table.columns[0], "The data comes first and x second: pass (y, x=t), and not (t, y)."
    if column.kind == "time" and not timeline.axis.temporal:
        raise ValueError(f"The data has no numeric column to show besides x. {advice}")
    spaced = slice(None, None, max(table.length // 1000, 1))
    if column.kind != "other" and not timeline.axis.temporal and (x[spaced][1:] < x[spaced][:-1]).any():
        values = column.take(spaced).values
        if (values[1:] > values[:-1]).all():
            announce([Note("guess", f"The data ascends and x does not, so they may be swapped. {advice}")])


def note_likely_codes(data: object, columns: Sequence[Column]) -> None:
    """Announce the missing-value codes in a sample, unless `data` is a file, a store or from the reader.

    Nobody has asked for a report here, so only numbers that look like a code count. The reader also doubts
    others, such as the zeros of a stopped machine.
    """
    attrs = getattr(data, "attrs", None)
    if files_in(data) or isinstance(data, TableSource) or (isinstance(attrs, dict) and "report" in attrs):
        return
    probed = columns[:: len(columns) // (MOST_COLUMNS + 1) + 1]
    rows = min(MOST_VALUES // max(len(probed), 1), MOST_ROWS)
    found: dict[float, list[str]] = {}
    for column in probed:
        if column.kind == "number" and column.states is None:
            for code in plain_codes(column.values[:: len(column.values) // rows + 1 | 1]):
                found.setdefault(code, []).append(column.label)
    announce(_code_note(data, code, labels) for code, labels in found.items())


def plain_codes(values: NDArray[Any]) -> list[float]:
    if not len(values) or values.dtype.kind == "b":
        return []
    ends = [float(str(end)) for end in (np.fmin.reduce(values), np.fmax.reduce(values))]
    if not any(map(_looks_like_code, ends)) or len(np.unique(values)) < LEAST_LEVELS:
        return []
    from ..read.repair.codes import likely_codes  # on use, since most data gives no cause

    with np.errstate(over="ignore"):
        codes = likely_codes(values)
    # A signal that is clipped has the same limit at both ends.
    return [code for code in codes if _looks_like_code(code) and -code not in codes]


def _looks_like_code(value: float) -> bool:
    """A run of nines, an overflow, or a short negative number that is not the limit of a converter."""
    if 9e36 < abs(value) < 3.5e38 or _NINES.fullmatch(str(value)):
        return True
    is_limit = 0.5 in (np.frexp(-value)[0], np.frexp(1 - value)[0])
    return -1e9 < value <= -99 and round(value, 2) == value and not is_limit


def _code_note(data: object, code: float, labels: list[str]) -> Note:
    shown = str(code).removesuffix(".0")
    is_xarray = hasattr(data, "coords")
    mended = f"data.where(data != {shown})" if is_xarray else f"tv.read_table(data, missing={shown})"
    text = (
        f"{shown} in {listed(labels)} looks like a code for a missing value, and is shown as a number. "
        f"If it is one, pass {mended} in place of the data."
    )
    return Note("missing code", text, tuple(labels), code)


def typical_year(timeline: Timeline, *, joins: bool) -> Timeline:
    """Join the months of a typical year, or else say how to. Any other timeline stays as it is."""
    if (joined := _as_one_year(timeline)) is None:
        return timeline
    first, second = joined.axis.values(joined.array()[:2])
    if joins:
        name = timeline.column and timeline.column.name
        x = "data.index" if name is None else repr(name)
        result = f"they are all shown in {first.year}. Pass x={x} to keep their own years."
    else:
        step = to_offset(second - first).freqstr
        x = f"pd.date_range('{first}', periods={len(joined.array())}, freq='{step}')"
        result = f"they lie far apart. Pass x={x} to show them as one year."
    text = f"The months come from different years, as in a typical year of weather, so {result}"
    announce([Note("guess", text)])
    return joined if joins else timeline


def _as_one_year(timeline: Timeline) -> Timeline | None:
    """None unless the rows fill a year evenly from 1 January, but for a few jumps to another year."""
    axis, x = timeline.axis, timeline.coordinates
    if axis.kind != "time" or not isinstance(x, np.ndarray) or len(x) <= MOST_JUMPS + 1:
        return None
    first = axis.values(x[:1])[0]
    tick, step = pd.Timedelta(1, axis.unit), int(x[1]) - int(x[0])
    year = next((year for length, year in _YEARS.items() if length // tick == step * len(x)), None)
    if year is None or first.day_of_year != 1 or not timeline.present().all():
        return None
    steps = np.diff(x)
    jumps = steps[steps != step]
    if not 0 < len(jumps) <= MOST_JUMPS or np.abs(jumps).min() < _LEAST_JUMP // tick:
        return None
    start = x[0] + (first.replace(year=year) - first) // tick
    return replace(timeline, coordinates=read_only(start + step * np.arange(len(x))))
