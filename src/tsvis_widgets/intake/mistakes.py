"""Notes on data that is valid, and yet most likely not what the user meant."""

import numpy as np
import pandas as pd

from ..data import Table, Timeline
from ..data.notes import Note, announce
from ..read.repair.words import hints_at_time, names_time
from .options import IntakeOptions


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
        is_hinted = (
            isinstance(column.name, str) and hints_at_time(column.name) and not names_time(column.name)
        )
        if column.kind != "number" or not is_hinted:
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
