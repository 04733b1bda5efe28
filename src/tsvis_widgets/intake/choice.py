"""Which columns become series, and what is said of the others. Text becomes states: codes for its labels."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import time

import numpy as np
import pandas as pd

from ..data import Column, Table, Timeline
from ..data.column import BOOLEAN, Coded
from ..data.notes import Note, announce, listed
from .tables import IntakeOptions

MAX_STATES = 255
OTHER = "(other)"
"""The last label, which stands for all that arrive in a stream once there is no room for more."""
FEW_STATES = 20
"""More labels than this must repeat. Otherwise they are ids or free text."""
PROBED = 4096
_DATE = r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2}"
_TIME = re.compile(rf"(?:{_DATE})(?![.\d])|\d\d?:\d\d|\d{{8}}[T:_ ]\d{{4}}")


def choose_columns(
    table: Table, timeline: Timeline, options: IntakeOptions, among: Sequence[Column] | None = None
) -> list[Column]:
    """The columns to show, each of which gives numbers. Those that are left out unasked are announced."""
    if options.y is not None:
        if not (named := table.select(options.y)):
            raise ValueError("The data has no numeric column to show besides x.")
        return [as_asked(column, options) for column in named]
    others = [c for c in (table.columns if among is None else among) if not timeline.uses(c)]
    shown = [as_series(column, options) for column in others]
    chosen = [column for column in shown if column is not None]
    if not chosen:
        return _last_resort(others, table.length)
    _note_left_out([column for column, series in zip(others, shown, strict=True) if series is None], options)
    return chosen


def as_series(column: Column, options: IntakeOptions) -> Column | None:
    """The column as a series, if it makes one."""
    if column.kind == "duration" or column.holds_numbers:
        return as_numbers(column)
    if column.kind == "time" or not options.states:
        return None
    if is_blank(column):
        return column
    return as_states(column) if not spells_times(column) and holds_states(column) else None


def as_asked(column: Column, options: IntakeOptions) -> Column:
    """A column that the user named. If it makes no series, using its numbers says why."""
    if column.kind != "other" or not options.states or column.holds_numbers or is_blank(column):
        return as_numbers(column)
    if column.sample is not None:
        with suppress(TypeError):
            column.numeric()
            return column
    if (count := len(used_labels(column.coded))) > MAX_STATES:
        raise TypeError(
            f"Column {column.label!r} is not numeric, and has {count:,} different texts where a series of "
            f"states has at most {MAX_STATES}. Leave it out."
        )
    return as_states(column)


def note_ignored_index(table: Table, timeline: Timeline, used: Sequence[Column] = ()) -> None:
    """Name an index or its levels, unless it is x, holds the tags, or merely numbers the rows."""
    index = table.index
    keys = [*table.levels]
    is_whole = isinstance(index, Column) and index.kind == "number" and index.values.dtype.kind in "iu"
    if isinstance(index, Column) and (index.name is not None or not is_whole):
        keys.append(index)
    elif table.index_name is not None and timeline.column is not None and not table.matches(table.index_name):
        keys.append(table.column(table.index_name))
    ignored = [key for key in keys if not timeline.uses(key) and key not in used]
    if not ignored or not table.length:
        return
    labels = tuple(key.label for key in ignored if key.label)
    x = f"x is {timeline.label!r}" if timeline.label else "x is the row number"
    subject = f"The index {listed(labels)}" if labels else "The index"
    if labels and ignored[-1].kind != "other":
        remedy = f"Pass x={ignored[-1].name!r} to use it as x"
    elif labels:
        remedy = f"Pass by={ignored[0].name!r} for a series per label"
    else:
        remedy = "Call reset_index() on the data to make it a column"
    text = f"{subject} is ignored, and {x}. {remedy}, or drop it with reset_index(drop=True)."
    announce([Note("left out", text, labels)])


def _note_left_out(columns: list[Column], options: IntakeOptions) -> None:
    times = [column for column in columns if column.kind == "time" or spells_times(column)]
    choose = f"name the columns that you want with {options.chooser}="
    if times:
        _left_out(times, f"times can only be x. Pass x={times[0].name!r} to use those times, or {choose}.")
    if texts := [column for column in columns if column not in times]:
        usable = "and a few repeating labels can be shown" if options.states else "can be used here"
        _left_out(texts, f"only numbers {usable}. To silence this, {choose}.")


def _left_out(columns: list[Column], why: str) -> None:
    labels = tuple(column.label for column in columns)
    subject = f"Column {listed(labels)} is" if len(labels) == 1 else f"Columns {listed(labels)} are"
    announce([Note("left out", f"{subject} left out, because {why}", labels)])


def _last_resort(columns: list[Column], length: int) -> list[Column]:
    """Columns that are empty so far, and so may yet hold numbers; or else an error."""
    texts = [column for column in columns if column.kind == "other"]
    if not texts:
        raise ValueError("The data has no numeric column to show besides x.")
    for column in texts if length else ():
        column.numeric()  # says what is wrong with it
    return texts


def is_blank(column: Column) -> bool:
    """Whether a column has no type yet, because all its values are missing."""
    if column.kind != "other" or not pd.isna(column.take(slice(PROBED)).values).all():
        return False
    return not (column.coded.codes >= 0).any()


def spells_times(column: Column) -> bool:
    """Whether a column of text starts with dates or times of day, which are neither states nor tags."""
    if column.kind != "other":
        return False
    cells = [cell for cell in column.take(slice(32)).values if isinstance(cell, str | time) and cell != ""]
    return bool(cells) and all(_TIME.match(str(cell)) for cell in cells)


def holds_states(column: Column) -> bool:
    """Whether a column of text has few enough labels to be shown as states without being asked for."""
    if any(isinstance(cell, list | dict | set | np.ndarray) for cell in column.take(slice(32)).values):
        return False
    for part in (column.take(slice(PROBED)), column):  # ids show early, which spares reading them all
        count = len(used_labels(part.coded))
        if count > MAX_STATES:
            return False
    present = int(np.count_nonzero(column.coded.codes >= 0))
    return count <= FEW_STATES or 2 * count <= present


def as_states(column: Column, known: tuple[str, ...] = ()) -> Column:
    """The column as codes into `known` labels, after which its new labels are added."""
    coded = column.coded
    places = {label: place for place, label in enumerate(known)}
    codes = np.full(len(coded.distinct) + 1, np.nan, np.float32)  # the last is for missing values
    used = used_labels(coded)
    labels = [str(plain_label(coded.distinct[code])) for code in used]
    room = MAX_STATES if len({*known, *labels}) <= MAX_STATES and not known else MAX_STATES - 1
    for code, label in zip(used, labels, strict=True):
        if label not in places and len(places) >= room:
            label = OTHER
            text = f"{column.label!r} has too many states to tell apart. Further ones are shown as {OTHER!r}."
            announce([Note("left out", text, (column.label,))])
        if label:
            codes[code] = places.setdefault(label, len(places))
    values = codes[coded.codes]
    return Column(column.name, "number", lambda: values, label=column.label, states=tuple(places))


def as_numbers(column: Column) -> Column:
    """A column that is not text, with the unit of its numbers."""
    return replace(column, unit="s") if column.kind == "duration" else column


def is_text(states: tuple[str, ...] | None) -> bool:
    return states is not None and states != BOOLEAN


def used_labels(coded: Coded) -> list[int]:
    """The codes that occur. A categorical column may list others too."""
    used = np.zeros(len(coded.distinct) + 1, np.bool_)
    used[coded.codes] = True
    return [int(code) for code in np.flatnonzero(used[:-1])]


def plain_label(value: Hashable) -> Hashable:
    """Whole numbers turn into floats wherever one is missing, and must still name the same tag or state."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return int(value) if isinstance(value, float) and value.is_integer() else value
