"""The x of a table: its coordinates as exact integers or floats."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .axis import INT64_MAX, NANOSECONDS, Axis, Unit
from .column import Column, Rows, read_only
from .regular import Coordinates, take, written_out

NAT = -INT64_MAX - 1


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    coordinates: Coordinates
    """In source order, with NaT as `NAT`. Row numbers and a fixed rate take no memory."""
    column: Column | None = None
    helpers: tuple[Column, ...] = ()
    """Further columns that x was read from, such as the time of day beside a date."""

    @classmethod
    def of(cls, column: Column) -> "Timeline":
        if column.kind in ("time", "duration"):
            unit = cast(Unit, np.datetime_data(column.values.dtype)[0])
            x = read_only(column.values).view(np.int64)
            near = 0 if column.zone is None else int(x[:1000].max(initial=0)) * NANOSECONDS[unit] // 10**9
            return cls(Axis(column.kind, unit, column.zone, near), x, column)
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
        """The coordinates, written out."""
        return read_only(written_out(self.coordinates))

    @property
    def helper_names(self) -> tuple[Hashable, ...]:
        return tuple(helper.name for helper in self.helpers)

    def take(self, rows: Rows) -> "Timeline":
        """The x of some rows. It still names the column that they came from."""
        x = self.coordinates
        return replace(self, coordinates=x[rows] if isinstance(rows, slice) else take(x, rows))

    def uses(self, column: Column) -> bool:
        return column is self.column or any(column is helper for helper in self.helpers)

    def present(self) -> NDArray[np.bool_]:
        """Which rows have an x: not NaT, NaN or infinite."""
        x = self.array()
        return np.asarray(np.isfinite(x) if self.axis.kind == "number" else x != NAT)
