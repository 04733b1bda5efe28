"""The x of a table: its coordinates as exact integers or floats."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .axis import INT64_MAX, Axis, Unit
from .column import Column, read_only

NAT = -INT64_MAX - 1


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    coordinates: NDArray[Any] | range
    """In source order, with NaT as `NAT`. Row numbers stay a range, and so take no memory."""
    column: Column | None = None

    @classmethod
    def of(cls, column: Column) -> "Timeline":
        if column.kind in ("time", "duration"):
            unit = cast(Unit, np.datetime_data(column.values.dtype)[0])
            return cls(Axis(column.kind, unit, column.zone), read_only(column.values).view(np.int64), column)
        if column.kind == "other" and len(column.values):
            raise TypeError(
                f"Column {column.label!r} cannot be x: row 0 holds {column.values[0]!r}, which is neither a "
                "time nor a number. Convert the column with pandas.to_datetime or pandas.to_numeric."
            )
        values = column.numeric()
        if values.dtype.kind == "f" or (values.dtype == np.uint64 and values.max(initial=0) > INT64_MAX):
            return cls(Axis("number"), read_only(values, np.float64), column)
        return cls(Axis("integer"), read_only(values, np.int64), column)

    @property
    def label(self) -> str:
        return "" if self.column is None else self.column.label

    def array(self) -> NDArray[Any]:
        """The coordinates, with a range written out."""
        x = self.coordinates
        return read_only(np.arange(x.start, x.stop, x.step, dtype=np.int64)) if isinstance(x, range) else x

    def present(self) -> NDArray[np.bool_]:
        """Which rows have an x: not NaT, NaN or infinite."""
        x = self.array()
        return np.asarray(np.isfinite(x) if self.axis.kind == "number" else x != NAT)
