"""Divides what a user passed into parts, each of which is some series on one x."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data import Column, Coordinates, Regular, Table, Timeline
from ..data.checks import suggest
from ..data.column import Rows
from ..data.notes import Note, announce, gathered, listed
from ..data.table import label_of
from ..data.timeline import regular_timeline, step_of
from .choice import as_series, choose_columns, note_ignored_index
from .files import files_in
from .mistakes import (
    note_epochs,
    note_likely_codes,
    note_listed_series,
    note_swapped,
    note_transposed,
    typical_year,
)
from .splitting import Split, Tag, choose_values, has_values, split_rows, tag_columns, tag_values
from .tables import IntakeOptions, apart, open_tables
from .tags import find_tags
from .timelines import find_timeline, time_groups


@dataclass(frozen=True)
class Part:
    timeline: Timeline
    columns: list[Column]
    """Each gives numbers: the codes of its `states`, if it has any."""
    x_is_index: bool
    """Whether results should have x as their index, as the source did."""
    unused: frozenset[str]
    """Columns that were left out, and that appended rows may therefore have."""
    table: Table
    """It has the part's rows, and reads blocks of its columns with `matrix`."""
    rows: Coordinates | None = None
    """The source rows of one tag. None stands for all rows."""


@dataclass(frozen=True)
class Intake:
    parts: list[Part]
    notes: tuple[Note, ...] = ()
    """What was guessed or left out. The caller shows them, with `announce` or in its page."""
    split: Split | None = None
    """How the table was divided, if it was long."""
    length: int = 0
    """The rows of that long table."""


def take_in(data: Any, options: IntakeOptions, *, one_year: bool = False) -> Intake:
    """Read anything that users pass as series: a part for each x that they have.

    A typical year of weather is joined if `one_year` is set, or at a first look at its file.
    """
    with gathered() as notes:
        is_named = options.x is not None or options.y is not None
        tables, y = open_tables(data if is_named else apart(data), options)
        options = replace(options, y=y)
        note_listed_series(data)
        if len(tables) == 1:
            intake = _of_table(tables[0], options)
        else:
            intakes = [_of_table(table, narrowed) for table, narrowed in _wanted(tables, options)]
            intake = Intake([part for one in intakes for part in one.parts])
        if options.first_look:
            note_likely_codes(data, [column for part in intake.parts for column in part.columns])
        if (one_year or options.first_look) and options.x is None and len(intake.parts) == 1:
            part, joins = intake.parts[0], one_year or files_in(data) is not None
            intake = replace(intake, parts=[replace(part, timeline=typical_year(part.timeline, joins=joins))])
    return replace(intake, notes=tuple(notes))


def timeline_for(table: Table, options: IntakeOptions) -> Timeline:
    """The x of a table's rows: from the rate if there is one, else from the table."""
    if options.rate is not None:
        stated = table.timeline
        start = options.start
        if start is None and stated is not None and isinstance(stated.coordinates, Regular):
            start = stated.axis.value(stated.axis.position(stated.coordinates.origin))
        return regular_timeline(table.length, step_of(options.rate), start)
    timeline = find_timeline(table, options.x)
    if options.start is None:
        return timeline
    if not isinstance(x := timeline.coordinates, Regular):
        raise ValueError("start needs a rate. Pass rate= too, in samples per second.")
    moved = regular_timeline(0, x.step, options.start)
    assert isinstance(moved.coordinates, Regular)
    return Timeline(moved.axis, replace(x, origin=moved.coordinates.origin))


def tag_part(tag: Tag, table: Table, timeline: Timeline, options: IntakeOptions) -> Part | None:
    """A tag's series, or None if it has none that can be shown."""
    if len(tag.columns) > 1:  # tags need not all fill the same columns
        tag = tag._replace(columns=list(filter(has_values, tag.columns)) or tag.columns)
    shown = {column: as_series(tag_values(column), options) for column in tag.columns}
    if lost := tuple(column.label for column in shown if shown[column] is None):
        why = "are too varied to be states" if options.states else "are not numbers"
        text = f"{listed(lost)} is left out, because its values {why}. Drop its rows to silence this."
        announce([Note("left out", text, lost)])
    if not (columns := list(filter(None, shown.values()))):
        return None
    rows = numbers_of(tag.rows)
    # With a rate, each tag is sampled at that rate.
    tag_x = timeline.take(tag.rows if options.rate is None else slice(len(rows)))
    tagged = Table(columns, len(rows))
    tagged.source_index = table.source_index  # which `rows` count in
    return Part(tag_x, columns, _is_index(timeline, table), frozenset(), tagged, rows)


def numbers_of(rows: Rows) -> Coordinates:
    return rows if isinstance(rows, np.ndarray) else range(rows.start, rows.stop, rows.step)


def _of_table(table: Table, options: IntakeOptions) -> Intake:
    timeline = timeline_for(table, options)
    if options.by is None:
        by = find_tags(table, timeline, _named_columns(table, options.y))
    else:
        by = [] if options.by is False else tag_columns(table, options.by)
    if options.x is None and options.rate is None:
        note_ignored_index(table, timeline, by)
        note_epochs(table, timeline)
    if by:
        return _of_long_table(table, timeline, by, options)
    note_transposed(table)
    note_swapped(table, timeline, options)
    groups = time_groups(table, timeline) if options.x is None and options.by is None else []
    if not groups:
        return Intake([_part(table, timeline, choose_columns(table, timeline, options), options)])
    if options.y is not None:
        named = {column.label: column for column in choose_columns(table, timeline, options)}
        chosen = [(group_x, [named[c.label] for c in group if c.label in named]) for group_x, group in groups]
    else:
        chosen = [(group_x, choose_columns(table, group_x, options, group)) for group_x, group in groups]
    return Intake([_part(table, group_x, columns, options) for group_x, columns in chosen if columns])


def _part(table: Table, timeline: Timeline, columns: list[Column], options: IntakeOptions) -> Part:
    unused = frozenset() if options.y is None else frozenset(column.label for column in table.columns)
    return Part(timeline, columns, _is_index(timeline, table), unused, table)


def _of_long_table(table: Table, timeline: Timeline, by: list[Column], options: IntakeOptions) -> Intake:
    others = [c for c in table.columns if not timeline.uses(c) and c not in by]
    named = _named_columns(table, options.y)
    values = named or choose_values(others, by, options.chooser)
    tags = split_rows(table, by, values, [column.label for column in values])
    only = None
    if options.y is not None and not named:
        tags = _chosen_tags(tags, options.y, table)
        only = tuple(column.label for tag in tags for column in tag.columns)
    parts = [part for tag in tags if (part := tag_part(tag, table, timeline, options))]
    if tags and not parts:
        raise ValueError("The data has no numeric column to show besides x and the tags.")
    unused = frozenset(column.label for column in others)
    split = replace(Split.of(by, values, timeline), only=only)
    return Intake([replace(parts[0], unused=unused), *parts[1:]] if parts else [], (), split, table.length)


def _names(y: Any) -> list[Any]:
    return [y] if isinstance(y, str) or not hasattr(y, "__iter__") else list(y)


def _named_columns(table: Table, y: Any) -> list[Column]:
    """The columns that `y` names, or none if it names tags."""
    if y is None or not (table.matches(y) or any(map(table.matches, _names(y)))):
        return []
    return table.select(y)


def _chosen_tags(tags: list[Tag], y: Any, table: Table) -> list[Tag]:
    """The series that `y` names, by their own labels or by their tags."""
    found = {column.label: tag._replace(columns=[column]) for tag in tags for column in tag.columns}
    found |= {label_of(tag.name): tag for tag in tags}
    for name in _names(y):
        if label_of(name) not in found:
            choices = [*(column.label for column in table.columns), *found]
            raise ValueError(f"There is no column {name!r}, and no such tag. {suggest(name, choices)}")
    return [found[label] for label in dict.fromkeys(map(label_of, _names(y)))]


def _wanted(tables: list[Table], options: IntakeOptions) -> list[tuple[Table, IntakeOptions]]:
    """The tables that have any of the columns that `y` names, each with the names that are its own."""
    if options.y is None:
        return [(table, options) for table in tables]
    names = _names(options.y)
    for name in names:
        if not any(table.matches(name) for table in tables):
            labels = [column.label for table in tables for column in table.columns]
            raise ValueError(f"There is no column {name!r}. {suggest(name, labels)}")
    present = [[name for name in names if table.matches(name)] for table in tables]
    return [(table, replace(options, y=y)) for table, y in zip(tables, present, strict=True) if y]


def _is_index(timeline: Timeline, table: Table) -> bool:
    return timeline.column is None or timeline.column in [table.index, *table.levels]
