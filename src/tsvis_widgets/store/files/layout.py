"""What a store's columns are: its x, and its series."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...data import Axis, Table
from ...data.table import unique_labels
from ...intake import split_time
from ...series.catalogue import Series
from ...series.dataset import MAX_SERIES
from ...series.track import Track


@dataclass(frozen=True)
class Layout:
    axis: Axis
    x_name: Hashable
    x_is_index: bool
    names: tuple[Hashable, ...]
    units: tuple[str, ...]
    fields: tuple[str, ...]
    """The columns of a samples file: x, each series by its label, and the row numbers."""
    unused: frozenset[str]
    """Columns that the user chose not to store, and that appended rows may therefore have."""

    @classmethod
    def of(cls, table: Table, x: Any, y: Any) -> "Layout":
        timeline, columns = split_time(table, x, y)
        if len(columns) > MAX_SERIES:
            raise ValueError(
                f"A store takes at most {MAX_SERIES:,} series, not {len(columns):,}. Choose some with y=."
            )
        source, labels = timeline.column, [column.label for column in columns]
        *_, x_field, row_field = unique_labels([*labels, timeline.label or "x", "row"])
        return cls(
            timeline.axis,
            _storable(source.name, source.label) if source else None,
            source is None or source is table.index,
            tuple(_storable(column.name, column.label) for column in columns),
            tuple(column.unit for column in columns),
            (x_field, *labels, row_field),
            frozenset() if y is None else frozenset(c.label for c in table.columns) - set(labels),
        )

    @classmethod
    def parse(cls, entry: dict[str, Any]) -> "Layout":
        x, series = entry["x"], entry["series"]
        zone = None if x["zone"] is None else pd.DatetimeTZDtype(tz=x["zone"]).tz
        return cls(
            Axis(x["kind"], x["unit"] or "ns", zone),
            _name(x["name"]),
            x["index"],
            tuple(_name(own["name"]) for own in series),
            tuple(own["unit"] for own in series),
            (x["field"], *(own["field"] for own in series), entry["row_field"]),
            frozenset(entry["ignored"]),
        )

    def describe(self) -> dict[str, Any]:
        axis = self.axis
        x = {"name": self.x_name, "field": self.fields[0], "index": self.x_is_index, "kind": axis.kind}
        return {
            "x": {**x, "unit": axis.unit if axis.temporal else None, "zone": self._zone},
            "series": [{"name": own.name, "field": own.label, "unit": own.unit} for own in self.series],
            "row_field": self.fields[-1],
            "ignored": sorted(self.unused),
        }

    @cached_property
    def series(self) -> tuple[Series, ...]:
        described = enumerate(zip(self.names, self.fields[1:-1], self.units, strict=True))
        return tuple(Series(name, label, 0, column, unit) for column, (name, label, unit) in described)

    @property
    def track(self) -> Track:
        """A track with no rows."""
        return Track(self.axis, self.x_name, self.x_is_index)

    @property
    def x_type(self) -> np.dtype[Any]:
        return np.dtype(np.float64 if self.axis.kind == "number" else np.int64)

    def schema(self, types: list[np.dtype[Any]]) -> pa.Schema:
        """Of a samples file whose series, and then row numbers if it has them, have these types."""
        if self.axis.kind == "time":
            x = pa.timestamp(self.axis.unit, self._zone)
        else:
            x = pa.duration(self.axis.unit) if self.axis.temporal else pa.from_numpy_dtype(self.x_type)
        return pa.schema(list(zip(self.fields, [x, *map(pa.from_numpy_dtype, types)], strict=False)))

    @property
    def _zone(self) -> str | None:
        name: str | None = self.axis.describe()["zone"]
        return "UTC" if name == "+00:00" else name


def _storable(name: Hashable, label: str) -> Hashable:
    """A name that JSON gives back unchanged: the name itself if possible, else its label."""
    if isinstance(name, tuple):
        return tuple(_storable(part, str(part)) for part in name)
    plain = name.item() if isinstance(name, np.number | np.str_) else name
    fits = isinstance(plain, str | int | None) or (isinstance(plain, float) and np.isfinite(plain))
    return plain if fits else label


def _name(stored: Any) -> Hashable:
    return tuple(map(_name, stored)) if isinstance(stored, list) else stored
