"""Tables with a time column for each tag: time, value, time, value, and so on."""

import re

from ...data import Column, Table, Timeline
from ...data.notes import gathered
from ...data.words import words_of
from ..timelines import find_timeline

_TIME = re.compile(r"(?:date|time|stamp)+|ts?|zeit|zeitstempel|datum|fecha|temps|x")


def time_groups(table: Table, first: Timeline) -> list[tuple[Timeline, list[Column]]]:
    """Each time column with the columns that follow it; or nothing, if the table is not laid out so."""
    columns = [table.index, *table.columns] if first.column is table.index else table.columns
    if first.column is None or not columns or columns[0] is not first.column or first.helpers:
        return []
    is_time = [c is first.column or (isinstance(c, Column) and _is_like(c, first.column)) for c in columns]
    size = next((place for place, is_one in enumerate(is_time) if is_one and place), 0)
    if size < 2 or is_time != [True, *[False] * (size - 1)] * (len(columns) // size):
        return []
    ordered = [column for column in columns if isinstance(column, Column)]
    groups = [ordered[place : place + size] for place in range(0, len(ordered), size)]
    if not all(_belongs(group, first.column) for group in groups[1:]):
        return []
    try:
        with gathered():  # whatever is doubtful about these times was said of the first
            later = [find_timeline(Table([], table.length), group[0].to_pandas()) for group in groups[1:]]
    except (TypeError, ValueError):
        return []
    if any(timeline.axis.kind != first.axis.kind for timeline in later):
        return []
    timelines = [
        Timeline(t.axis, t.coordinates, group[0]) for t, group in zip(later, groups[1:], strict=True)
    ]
    return [(timeline, group[1:]) for timeline, group in zip([first, *timelines], groups, strict=True)]


def _is_like(column: Column, time: Column) -> bool:
    if column.kind in ("time", "duration"):
        return column.kind == time.kind or time.kind == "other"
    may_be_time = column.kind == "other" or time.kind == "number"
    return may_be_time and bool(_time_words_of(column)) and _time_words_of(column) == _time_words_of(time)


def _belongs(group: list[Column], first: Column) -> bool:
    """Whether a time is named after its values ("Fan Time", "Fan Value"), or like the first ("Time.1")."""
    stem = _stem(group[0])
    return stem == _stem(first) or (bool(stem) and stem <= set(words_of(group[1].name)))


def _time_words_of(column: Column) -> list[str]:
    return [stem for word in words_of(column.name) if _TIME.fullmatch(stem := word.rstrip("0123456789"))]


def _stem(column: Column) -> set[str]:
    bare = (word for word in words_of(column.name) if not word.isdigit())
    return {word for word in bare if not _TIME.fullmatch(word.rstrip("0123456789"))}
