"""One column of the user's data, converted only when it is used."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Kind: TypeAlias = Literal["number", "time", "duration", "other"]
Floats: TypeAlias = NDArray[np.floating[Any]]
Rows: TypeAlias = slice | NDArray[np.integer[Any]]

KINDS: dict[str, Kind] = {**dict.fromkeys("biuf", "number"), "M": "time", "m": "duration"}
"""By numpy's kind of type."""
BOOLEAN = ("False", "True")
"""The states of a column of booleans."""


class Coded(NamedTuple):
    """A column as positions in a list of its values. The position of a missing value is -1."""

    codes: NDArray[np.integer[Any]]
    distinct: list[Any]


class Scaling(NamedTuple):
    """Says that each value is `(count + offset) * gain`, for a count that fits in an int16."""

    gain: float
    offset: float


def read_only(values: NDArray[Any], dtype: Any = None) -> NDArray[Any]:
    """A contiguous, read-only array, copied only if it has to be.

    numba compiles once per layout, so kernels get this one; nor can they then modify the user's data.
    """
    array = np.asarray(values, dtype, order="C")  # np.require would be most of the time of a wide append
    view = array.view() if array.flags.aligned else array.copy()
    view.flags.writeable = False
    return view


def spaced_cells(values: Any, count: int = 16) -> list[Any]:
    """About `count` cells from all along an array. One by one, since Arrow joins its chunks to slice them."""
    step = len(values) // count | 1  # odd, so as not to keep step with a regular pattern
    return [values[row] for row in range(0, len(values), step)]


@dataclass(eq=False)
class Column:
    name: Hashable
    kind: Kind
    load: Callable[[], NDArray[Any]]
    zone: tzinfo | None = None
    label: str = ""
    """The name as text, unique within its table."""
    unit: str = ""
    """From a file's units row, or from a frame's `attrs["units"]`."""
    sample: Callable[[], list[Any]] | None = None
    """For a column that may be text: a few cells from all along it, without loading the rest."""
    states: tuple[str, ...] | None = None
    """For a column of states: the labels that its numbers 0, 1, ... stand for."""
    part_of: Hashable = None
    """The name of the array or complex column that this is one part of. That name selects all its parts."""
    from_complex: bool = False
    """Whether it is the real or the imaginary part of a column."""
    cut: "Callable[[Rows], Column] | None" = None
    """Does `take` without loading the other rows, where the source can."""
    factorize: Callable[[], Coded] | None = None
    """Makes `coded` without a Python object per row, where the source can."""
    unread: int = 0
    """The bytes of memory that using it takes, if its values are not in memory yet."""
    scaling: Scaling | None = None
    """For values that an instrument recorded as 16-bit counts, which a store can keep in their place."""

    @cached_property
    def values(self) -> NDArray[Any]:
        """The values in their own type. `pandas.isna` finds the missing; zoned times are in UTC."""
        return self.load()

    @cached_property
    def coded(self) -> Coded:
        codes, distinct = self.factorize() if self.factorize else _factorized(self.values)
        narrow = codes.itemsize > 2 and len(distinct) < 2**15
        return Coded(codes.astype(np.int16) if narrow else codes, distinct)

    def take(self, rows: Rows) -> "Column":
        """Some of the rows, which are read when they are used."""
        if self.cut is None:
            values = cache(lambda: self.values[rows])
            sample = self.sample and (lambda: spaced_cells(values()))
            return replace(self, load=values, sample=sample, factorize=None)
        part = self.cut(rows)
        return replace(
            self,
            load=part.load,
            sample=part.sample,
            cut=part.cut,
            factorize=part.factorize,
            unread=part.unread,
        )

    @property
    def holds_numbers(self) -> bool:
        return self.kind == "number"

    def numbers(self) -> Floats:
        """The values as `read_only` floats: float32 where that holds them exactly, else float64."""
        values = self.numeric()
        narrow = values.dtype.itemsize <= 2 or (values.dtype.kind == "f" and values.dtype.itemsize == 4)
        return read_only(values, np.float32 if narrow else np.float64)

    def numeric(self) -> NDArray[Any]:
        """The values in whatever numeric type and layout they have, or an error. Durations are seconds."""
        if self.kind == "number":
            return self.values
        if self.kind == "duration":
            return np.asarray(self.values / np.timedelta64(1, "s"))
        held = "text" if self.kind == "other" else "times"
        raise TypeError(f"Column {self.label!r} holds {held}, not numbers. Leave it out.")

    def to_pandas(self) -> "pd.Index[Any]":
        """The values as pandas shows them, zone included: for ids, groups and results."""
        index = pd.Index(self.values, name=self.name, tupleize_cols=False)
        if self.zone is not None:
            return pd.DatetimeIndex(index).tz_localize("UTC").tz_convert(self.zone)
        return index


def _factorized(values: NDArray[Any]) -> Coded:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists or the like
        codes, distinct = pd.factorize(pd.Series(values).map(str, na_action="ignore").to_numpy())
    return Coded(codes, distinct.tolist())
