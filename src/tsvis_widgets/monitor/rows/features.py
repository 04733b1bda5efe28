"""What a monitor needs of its data, whether that is a table in memory or the series of a store."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from ...data import Axis, Floats
from ...data.arrays import Integers

BLOCK_VALUES = 1 << 21


@dataclass(frozen=True)
class FeatureBlock:
    x: NDArray[Any] | None
    """Ascending coordinates. It is None for the rows that have no x, which come last."""
    values: Floats
    """By row and feature."""
    places: slice | Integers
    """Where the rows belong in a result that is indexed like the data."""


@dataclass(frozen=True)
class KnownX:
    """What is remembered of the normal data's x."""

    name: Hashable
    helpers: tuple[Hashable, ...]
    kind: str
    """As `FeatureRows.kind` gives it."""
    step: float
    """The usual length of x from one row to the next."""


class FeatureRows(ABC):
    axis: Axis
    x_name: Hashable
    x_helpers: tuple[Hashable, ...]
    """Further columns that x was read from, such as the time of day beside a date."""
    has_x: bool
    """Whether x is more than the rows' numbers."""
    names: list[Hashable]
    length: int

    @abstractmethod
    def blocks(self, size: int) -> Iterator[FeatureBlock]:
        """All the rows, about `size` at a time."""

    @abstractmethod
    def index(self) -> "pd.Index[Any]":
        """The labels that the data gives these rows."""

    def parted(self) -> "tuple[FeatureRows, FeatureRows | None]":
        """The rows that stay as they are when the data grows, and the last row if it may yet change."""
        return self, None

    @property
    def kind(self) -> str:
        """What x holds: "time", "duration", "number", or "rows" where it merely numbers them."""
        return "rows" if not self.has_x else self.axis.kind if self.axis.temporal else "number"

    @property
    def block_size(self) -> int:
        return BLOCK_VALUES // max(len(self.names), 8)
