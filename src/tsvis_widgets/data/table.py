"""Named columns of one length: the form that every input takes."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .checks import suggest
from .column import Column, Rows
from .timeline import Timeline, written_out

# Before a capital in "startTime", and after the capitals in "QCFlag", but not within "MMMyyyy" or "MWh".
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]([A-Z]))(?!\1)(?=[A-Z][a-z]{2})")


class Table:
    timeline: Timeline | None = None
    """The x that the source itself states, as a sound file does with its rate."""
    index_name: Hashable = None
    """The name of an index that is a range. pandas makes one of any evenly spaced integers."""
    source_index: "pd.Index[Any] | None" = None
    """The index of the pandas object that it views."""

    def __init__(
        self,
        columns: list[Column],
        length: int,
        index: Column | range | None = None,
        levels: Sequence[Column] = (),
    ) -> None:
        self.columns = columns
        self.length = length
        self.index = index
        """A pandas index, unless it merely numbers the rows from 0."""
        self.levels = list(levels)
        """The levels of a MultiIndex, or a folder's partitions. They can be x or tags, and are no series."""
        labels = unique_labels(column.name for column in [*columns, *levels])
        for column, label in zip([*columns, *levels], labels, strict=True):
            column.label = label

    def replace_columns(self, columns: list[Column]) -> None:
        """Put others of the same names in the place of the columns."""
        self.columns = columns
        self.__dict__.pop("_by_name", None)

    def matches(self, name: Any) -> list[Column]:
        """The columns of that name, or else of that label."""
        try:
            return self._by_name.get(name, [])
        except TypeError:  # unhashable, so not a name
            return []

    def column(self, name: Any) -> Column:
        """The one column (or the index) of that name."""
        if not self.matches(name) and isinstance(self.index, Column) and self.index.name == name:
            return self.index
        if not self.matches(name) and name is not None and name == self.index_name:
            numbers = self.index if isinstance(self.index, range) else range(self.length)
            return Column(name, "number", lambda: written_out(numbers), label=label_of(name))
        first, *others = self._existing(name)
        if others:
            raise ValueError(f"{len(others) + 1} columns are named {name!r}. Rename all but one.")
        return first

    def select(self, names: Any, *, exclude: Sequence[Column | None] = ()) -> list[Column]:
        """The columns with a name or a list of names; for None, the numeric ones not in `exclude`."""
        if names is None:
            return [column for column in self.columns if column not in exclude and column.holds_numbers]
        if self.matches(names) or isinstance(names, str) or not isinstance(names, Iterable):
            names = [names]
        return list(dict.fromkeys(column for name in names for column in self._existing(name)))

    def matrix(self, columns: Sequence[Column], rows: slice = slice(None)) -> NDArray[np.float64]:
        """A new float64 array [rows, columns], in Fortran order. Take large tables a slice at a time."""
        out = np.empty((len(range(self.length)[rows]), len(columns)), order="F")
        for position, column in enumerate(columns):
            out[:, position] = column.numeric()[rows]
        return out

    def take(self, rows: Rows) -> "Table":
        """Some of the rows, which are read when they are used."""
        length = len(range(self.length)[rows]) if isinstance(rows, slice) else len(rows)
        index = self.index.take(rows) if isinstance(self.index, Column) else None
        levels = [level.take(rows) for level in self.levels]
        table = Table([column.take(rows) for column in self.columns], length, index, levels)
        if isinstance(rows, slice) and isinstance(self.index, range):
            table.index = self.index[rows]
        table.timeline = self.timeline and self.timeline.take(rows)
        return table

    def _existing(self, name: Any) -> list[Column]:
        if found := self.matches(name):
            return found
        labels = [column.label for column in [*self.columns, *self.levels]]
        raise ValueError(f"There is no column {name!r}. {suggest(name, labels)}")

    @cached_property
    def _by_name(self) -> dict[Hashable, list[Column]]:
        named: dict[Hashable, list[Column]] = {}
        for column in self.columns:
            named.setdefault(column.name, []).append(column)
            if column.part_of is not None:
                named.setdefault(column.part_of, []).append(column)
        levels: dict[Hashable, list[Column]] = {level.name: [level] for level in self.levels}
        return levels | {column.label: [column] for column in [*self.levels, *self.columns]} | named


class TableSource(ABC):
    """Data of the package's own, which any widget can take without importing the package that defines it."""

    @abstractmethod
    def _as_table(self) -> Table: ...


def label_of(name: Hashable) -> str:
    return " / ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def unique_labels(names: Iterable[Hashable]) -> list[str]:
    """Names as text, with repeats numbered: "a", "a (2)"."""
    labels: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for name in names:
        label = text = label_of(name)
        while label in labels:
            repeats[text] = repeats.get(text, 1) + 1
            label = f"{text} ({repeats[text]})"
        labels[label] = None
    return list(labels)


@lru_cache(4096)  # a stream brings the same names with every push
def words_of(name: Hashable) -> list[str]:
    return re.findall(r"[^\W_]+", _JOINT.sub(" ", str(name)).lower())
