"""Columns of text as states: small numbers that stand for labels."""

import re
from dataclasses import replace
from datetime import time

import numpy as np
import pandas as pd

from ..data import Column
from ..data.column import BOOLEAN, Coded
from ..data.notes import Note, announce

MAX_STATES = 255
OTHER = "(other)"
"""The last label, which stands for all that arrive in a stream once there is no room for more."""
FEW_STATES = 20
"""More labels than this must repeat. Otherwise they are ids or free text."""
PROBED = 4096
_DATE = r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2}"
_TIME = re.compile(rf"(?:{_DATE})(?![.\d])|\d\d?:\d\d|\d{{8}}[T:_ ]\d{{4}}")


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
    labels = [_label(coded.distinct[code]) for code in used]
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


def _label(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
