"""Numbers or times as floats from an exact origin, which is how records keep their times and colours."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis, Column, Table, Timeline
from ...data.arrays import Reals
from ...intake import as_column, find_timeline


@dataclass(frozen=True)
class Scale:
    axis: Axis
    origin: int = 0
    """A position on the axis."""
    name: str = ""

    @classmethod
    def of(cls, timeline: Timeline) -> "Scale | None":
        """A scale for values like these, or None if they are all missing."""
        present = timeline.present()
        if not present.any():
            return None
        axis = timeline.axis
        first = int(axis.position(timeline.coordinates[int(present.argmax())])) if axis.temporal else 0
        return cls(axis if axis.temporal else Axis("number"), first, timeline.label)

    def suits(self, axis: Axis) -> bool:
        return self.axis.kind == (axis.kind if axis.temporal else "number")

    def offsets(self, timeline: Timeline) -> Reals:
        """NaN stands for a value that is missing, or is of another kind than the scale's."""
        if not self.suits(timeline.axis):
            return np.full(len(timeline.coordinates), np.nan)
        return np.where(
            timeline.present(), timeline.axis.offsets(timeline.array(), Fraction(self.origin)), np.nan
        )

    def times(self, offsets: Reals) -> Timeline | None:
        """The reverse of `offsets`, if the scale is of times and none of them is missing."""
        if not self.axis.temporal or np.isnan(offsets).any():
            return None
        # Later rows may have had a finer unit than the first.
        axis = self.axis if self.axis.unit == "ns" else replace(self.axis, unit="us")
        return Timeline(axis, self.origin // axis.scale + np.rint(offsets / axis.scale).astype(np.int64))

    def value(self, offset: float) -> Any:
        """An offset as users see it."""
        return self.axis.value(self.origin + Fraction(offset))

    def describe(self) -> dict[str, Any]:
        """The `Scale` of js/pca/records.js."""
        return {"axis": self.axis.describe(), "origin": str(self.origin), "name": self.name}


def read_colors(values: Any, count: int) -> Timeline:
    """A column or an array of so many numbers or times."""
    name = getattr(values, "name", None)
    column = values if isinstance(values, Column) else as_column("" if name is None else name, values)
    if len(column.values) != count:
        raise ValueError(
            f"color has {len(column.values):,} values for {count:,} records. Give each one a value."
        )
    if column.holds_numbers or (column.kind == "other" and pd.isna(column.values).all()):
        return Timeline(Axis("number"), column.numbers().astype(np.float64), column)
    try:
        return find_timeline(Table([column], len(column.values)), column.name)
    except (TypeError, ValueError):
        raise TypeError(
            f"color takes numbers or times, not values such as {column.values[:1].tolist()[0]!r}. "
            "To colour by labels, pass the column as group=."
        ) from None
