"""What a store's series are, how new rows are matched to them, and which columns its files have."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from ...data import Axis
from ...data.matching import Owner
from ...data.table import label_of, unique_labels
from ...series.catalogue import Series
from ...series.dataset import Dataset

STORE = Owner("store", "series", "keep it in another store")


@dataclass(frozen=True)
class FileShape:
    """The columns of a samples file: perhaps x, then the values, then perhaps the row numbers."""

    has_x: bool
    types: Sequence[np.dtype[Any]]
    """Of the values. A track's first series is in the first of these columns, and so on."""
    has_rows: bool


@dataclass(frozen=True, eq=False)
class StoreLayout:
    catalogue: Dataset
    """The series, on tracks that have counted their rows and hold none."""
    axis: Axis
    """All tracks keep their x in this one type."""
    tags: Mapping[int, tuple[Hashable, ...]] = field(default_factory=dict)
    """For each track of a long table, its value in each column of tags."""

    @property
    def series(self) -> tuple[Series, ...]:
        return self.catalogue.series

    @property
    def is_wide(self) -> bool:
        """Whether all its series share their rows."""
        return self.catalogue.split is None and len(self.catalogue.tracks) == 1

    @property
    def received(self) -> int:
        """Source rows so far, those without an x included."""
        catalogue = self.catalogue
        return catalogue.received if catalogue.split else sum(track.received for track in catalogue.tracks)

    def width(self, track: int) -> int:
        return len(self.catalogue.members(track))

    @property
    def zone(self) -> str | None:
        name: str | None = self.axis.describe()["zone"]
        return "UTC" if name == "+00:00" else name

    @cached_property
    def fields(self) -> list[str]:
        """Names for x, for as many columns of values as any track needs, and for the row numbers."""
        catalogue, split = self.catalogue, self.catalogue.split
        widths = set(map(self.width, range(len(catalogue.tracks))))
        if self.is_wide:
            values = catalogue.labels
        elif split and widths <= {len(split.values)}:
            values = list(split.values)
        else:
            values = [f"value {number + 1}" for number in range(max(widths, default=0))]
        x_name = catalogue.tracks[0].x_name if catalogue.tracks else None
        *_, x, row = unique_labels([*values, "x" if x_name is None else label_of(x_name), "row"])
        return [x, *values, row]

    def schema(self, shape: FileShape) -> pa.Schema:
        x, *values, row = self.fields
        columns = list(zip(values, map(pa.from_numpy_dtype, shape.types), strict=False))
        return pa.schema(
            [(x, self._arrow_x())] * shape.has_x + columns + [(row, pa.int64())] * shape.has_rows
        )

    def _arrow_x(self) -> pa.DataType:
        if self.axis.kind == "time":
            return pa.timestamp(self.axis.unit, self.zone)
        return pa.duration(self.axis.unit) if self.axis.temporal else pa.from_numpy_dtype(self.axis.dtype)
