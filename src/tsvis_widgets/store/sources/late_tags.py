"""Finds the tags of an export that lists one tag after another, so that its first block shows none."""

from collections.abc import Callable, Hashable, Iterator

from ...data import Column, Table
from ...data.notes import gathered
from ...intake import IntakeOptions, find_timeline
from ...intake.choice import used_labels
from ...intake.tags import find_tags, names_tag, value_columns


def late_tags(
    first: Table, options: IntakeOptions, again: Callable[[], Iterator[list[Table]]]
) -> list[Hashable] | None:
    """All the columns of tags, if any varies only after the `first` block. `again` reads all blocks."""
    if not value_columns(first.columns):
        return None
    named = [
        column
        for column in [*first.levels, *first.columns]
        if column.kind == "other" and names_tag(column.name)
    ]
    constant = {column.name: labels for column in named if len(labels := _labels(column)) == 1}
    if not constant:
        return None
    with gathered():  # the user hears of it all when the rows are stored
        varying: list[Hashable] = []
        for table in (table for tables in again() for table in tables):
            waiting = [name for name in constant if name not in varying and table.matches(name)]
            varying += [name for name in waiting if not _labels(table.column(name)) <= constant[name]]
            if len(varying) == len(constant):
                break
        if not varying:
            return None
        by = options.by or [column.name for column in find_tags(first, find_timeline(first, options.x), [])]
    assert isinstance(by, list)
    return [*by, *(name for name in constant if name in varying and name not in by)]


def _labels(column: Column) -> set[Hashable]:
    return {column.coded.distinct[code] for code in used_labels(column.coded)}
