"""New x and values in the types that a store keeps: exactly, or not at all."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Axis, Column, Coordinates, written_out
from ...data.timeline import NAT, convert

EXACT_INTEGERS = 2**53

Numbering = Callable[[int], int]
"""From a position in the values at hand to the number that the user knows its row by."""


def stored_x(given: Coordinates, axis: Axis, held: Axis, number: Numbering) -> Coordinates:
    """A copy of coordinates on `axis`, as those of `held`."""
    if (axis.kind, axis.unit) == (held.kind, held.unit):
        return given.copy() if isinstance(given, np.ndarray) else given
    x = written_out(given)
    if held.kind == "number" or axis.scale > held.scale:
        return convert(x, axis, held)
    if axis.kind == "number":
        absent, fine = ~np.isfinite(x), "integers"
        whole = np.where(np.abs(x) < 2.0**63, x, 0).astype(np.int64)
        exact = whole == x
    else:
        absent, fine = x == NAT, f"whole {held.unit!r}"
        whole, rest = np.divmod(x, held.scale // axis.scale)
        exact = rest == 0
    if (rounded := ~exact & ~absent).any():
        row = int(rounded.argmax())
        raise ValueError(
            f"Row {number(row):,} is at {axis.values(x)[row]}, but the store's x holds {fine}, so "
            "nothing was stored. Round x, or create the store from rows with a finer type of x."
        )
    return np.where(absent, NAT, whole)


def stored_values(column: Column, rows: slice, number: Numbering) -> NDArray[Any]:
    """A copy of some rows of a column, in the narrowest type of a store's that holds them."""
    is_lazy = column.kind == "number" and column.cut is not None
    values = column.take(rows).numeric() if is_lazy else column.numeric()[rows]
    is_integer = values.dtype.kind in "iu"
    if is_integer and values.itemsize <= 2:
        return values.astype(np.int16 if np.can_cast(values.dtype, np.int16) else np.uint16)
    floats = Column(column.name, "number", lambda: values).numbers()
    if is_integer and max(int(values.max()), -int(values.min())) > EXACT_INTEGERS:
        for row in np.flatnonzero(np.abs(floats) >= EXACT_INTEGERS):
            if int(floats[row]) != int(values[row]):
                raise ValueError(
                    f"Column {column.label!r} holds {values[row]} in row {number(int(row)):,}, which a "
                    "float cannot keep exactly. Convert the column to float, or leave it out."
                )
    return floats.copy() if np.may_share_memory(floats, values) else floats
