"""The names of series, and where each one's samples are."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Column, Span, Table
from ..data.checks import suggest
from ..data.matching import Owner, match_columns
from ..data.notes import Note
from ..data.table import label_of, unique_labels
from ..data.timeline import common_axis
from ..intake import IntakeOptions, Split
from ..intake.choice import is_text
from .track import Track

MAX_SERIES = 20_000
CHART = Owner("chart", "series", "show it with add_series")


@dataclass(frozen=True)
class Series:
    name: Hashable
    label: str
    """Unique within its dataset."""
    track: int
    column: int
    unit: str = ""
    states: tuple[str, ...] | None = field(default=None, hash=False)
    """For a series of states: the labels that its values 0, 1, ... stand for. A stream may add more."""
    implied: bool = False
    """Whether it is shown beside plain numbers without being asked for, as text is. Frames leave it out."""
    blank: bool = False
    """Whether it has had no value yet, and so may still turn out to hold numbers or states."""

    @property
    def is_text(self) -> bool:
        """Whether its values are only codes. Those of booleans are numbers in their own right."""
        return is_text(self.states)

    def shown(self, values: NDArray[Any]) -> "NDArray[Any] | pd.Categorical[str]":
        """Values as users see them: labels for text, and otherwise the numbers."""
        if not self.is_text:
            return values
        codes = np.nan_to_num(values, nan=-1).astype(np.int16)
        return pd.Categorical.from_codes(codes, pd.Index(self.states or ()))


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Series, the tracks that they lie on, and what a stream must remember. It never changes."""

    tracks: tuple[Track, ...] = ()
    series: tuple[Series, ...] = ()
    unused: frozenset[str] = frozenset()
    """Columns and tags that are not shown, and that appended rows may therefore have."""
    owner: Owner = CHART
    most: int = MAX_SERIES
    """How many series it may have."""
    options: IntakeOptions = field(default_factory=IntakeOptions)
    """How the first rows were read, or are to be read."""
    split: Split | None = None
    """How the rows of a long table are divided."""
    received: int = 0
    """The rows of that long table so far."""
    notes: tuple[Note, ...] = ()
    """All that the user has been told about the data."""

    def __len__(self) -> int:
        return self._length

    @cached_property
    def _length(self) -> int:
        return sum(map(len, self.tracks))

    @cached_property
    def axis(self) -> Axis:
        filled = [track for track in self.tracks if track.runs] or self.tracks[:1]
        return reduce(common_axis, [track.axis for track in filled]) if filled else Axis("integer")

    @cached_property
    def extent(self) -> Span | None:
        extents = [extent for track in self.tracks if (extent := track.extent)]
        return (min(start for start, _ in extents), max(end for _, end in extents)) if extents else None

    @cached_property
    def labels(self) -> list[str]:
        return [series.label for series in self.series]

    def has(self, name: Any) -> bool:
        return isinstance(name, Hashable) and name in self._by_name

    def find(self, name: Any = None) -> Series:
        """The series of that name or label; for None, the first that holds numbers."""
        if name is None and self.series:
            return next(
                (member for member in self.series if not member.is_text and not member.implied),
                self.series[0],
            )
        if self.has(name):
            return self._by_name[name]
        if not self.series:
            raise ValueError("There are no series yet. Add some with append or set_data.")
        raise ValueError(f"There is no series {name!r}. {suggest(name, self.labels)}")

    def beside(self, series: Series) -> list[Series]:
        """The series that share this one's rows, itself included, less those that are only implied."""
        return [
            member
            for member in self.members(series.track)
            if not member.implied or member.label == series.label
        ]

    def members(self, track: int) -> list[Series]:
        """All the series on a track, in the order of its columns."""
        return self._by_track[track]

    def with_series(self, new: Sequence[Series]) -> tuple[Series, ...]:
        """All the series and these, whose labels are made unique."""
        if not new:
            return self.series
        labels = unique_labels([*self.labels, *(series.label for series in new)])[len(self.series) :]
        return (
            *self.series,
            *(replace(member, label=label) for member, label in zip(new, labels, strict=True)),
        )

    def check_room(self, count: int) -> None:
        if len(self.series) + count > self.most:
            raise ValueError(
                f"That makes {len(self.series) + count:,} series, and a {self.owner.name} takes at most "
                f"{self.most:,}. Choose some with {self.options.chooser}=. "
                "Rows are samples: if the columns are, transpose the data."
            )

    @cached_property
    def _by_name(self) -> dict[Hashable, Series]:
        """Names come before labels. Of two series with one name, the one labelled with it, else the first."""
        by_label: dict[Hashable, Series] = {series.label: series for series in self.series}
        by_name = {series.name: series for series in reversed(self.series)}
        if len(by_name) < len(self.series):
            by_name |= {
                member.name: member for member in self.series if label_of(member.name) == member.label
            }
        return by_label | by_name

    @cached_property
    def _by_track(self) -> dict[int, list[Series]]:
        return by_track(self.series)


def by_track(series: Sequence[Series]) -> dict[int, list[Series]]:
    members: dict[int, list[Series]] = {}
    for member in series:
        members.setdefault(member.track, []).append(member)
    return members


def select_series(series: Sequence[Series], names: Any) -> list[Series]:
    """Those with a name or a list of names; for None, all."""
    stand_ins = [Column(member.name, "number", lambda: np.empty(0)) for member in series]
    by_column = dict(zip(map(id, stand_ins), series, strict=True))
    if chosen := [by_column[id(column)] for column in Table(stand_ins, 0).select(names)]:
        return chosen
    raise ValueError("No series was named. Name at least one, or pass None for all.")


def match_series(series: Sequence[Series], table: Table, owner: Owner) -> dict[Series, Column]:
    """The column of new rows for each series that has one. At least one must."""
    found = match_columns([member.label for member in series], table)
    found = found or match_columns([member.label for member in series if not member.implied], table)
    if not found:
        names = ", ".join(repr(member.label) for member in series[:8])
        raise ValueError(f"The new rows have none of the {owner.name}'s series. Name their columns {names}.")
    return {member: found[member.label] for member in series if member.label in found}
