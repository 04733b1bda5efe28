"""How appended rows are matched to the series and the x that a chart or a store already has."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data import Column, Table, Timeline
from ..data.sources import UNNAMED
from .track import Track


@dataclass(frozen=True)
class Series:
    name: Hashable
    label: str
    """Unique within the chart."""
    track: int
    column: int
    unit: str = ""


def select_series(series: Sequence[Series], names: Any) -> list[Series]:
    """Those with a name or a list of names; for None, all."""
    stand_ins = [Column(own.name, "number", lambda: np.empty(0)) for own in series]
    by_column = dict(zip(map(id, stand_ins), series, strict=True))
    if chosen := [by_column[id(column)] for column in Table(stand_ins, 0).select(names)]:
        return chosen
    raise ValueError("No series was named. Name at least one, or pass None for all.")


def match_columns(series: Sequence[Series], table: Table, owner: str) -> dict[Series, Column]:
    """By label; or by position, if the columns have no names."""
    by_label = {column.label: column for column in table.columns}
    found = {own: by_label[own.label] for own in series if own.label in by_label}
    nameless = [column.name for column in table.columns] in ([UNNAMED], list(range(len(table.columns))))
    if not found and nameless and len(table.columns) == len(series):
        found = dict(zip(series, table.columns, strict=True))
    if not found:
        names = ", ".join(repr(own.label) for own in series[:8])
        raise ValueError(f"The new rows have none of the {owner}'s series. Name their columns {names}.")
    return found


def find_stranger(table: Table, used: Iterable[Column | None], unused: frozenset[str]) -> Column | None:
    """A numeric column that would be lost, though the user never chose to leave it out."""
    known = set(map(id, used))
    lost = (c for c in table.columns if id(c) not in known and c.label not in unused and c.holds_numbers)
    return next(lost, None)


def continued(track: Track, table: Table, x: Any, last: int | None) -> Timeline:
    """The new rows' x, found the way that the track's was.

    If the track merely numbers its rows, they count on from `last`. With None, any track may start to.
    """
    if x is None and track.x_name is not None and table.matches(track.x_name):
        x = track.x_name
    timeline = Timeline.find(table, x)
    if timeline.column is not None or (isinstance(table.index, range) and (track.x_is_index or last is None)):
        return timeline
    if last is not None and not track.is_numbered:
        where = "in their index" if track.x_name is None else f"in a column {track.x_name!r}"
        raise ValueError(f"The new rows have no x. Put it {where}, or pass x=.")
    start = 0 if last is None else last + 1
    return Timeline(timeline.axis, range(start, start + table.length))
