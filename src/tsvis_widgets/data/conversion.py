"""Brings the x of two batches of rows onto one axis, exactly or not at all."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .axis import INT64_MAX, Axis
from .column import read_only
from .regular import Coordinates
from .timeline import NAT, Timeline


def common_axis(first: Axis, second: Axis) -> Axis:
    """The axis that holds the coordinates of both, in the first one's zone."""
    if not first.temporal and not second.temporal:
        return first if first.kind == second.kind else Axis("number")
    if first.kind != second.kind:
        held, given = (axis.kind if axis.temporal else "number" for axis in (first, second))
        raise TypeError(
            f"x holds {held}s so far, but the new rows have {given}s. Pass x= to say where theirs is."
        )
    if (first.zone is None) != (second.zone is None):
        remedy = "tz_localize(None)" if first.zone is None else f"tz_localize({str(first.zone)!r})"
        raise TypeError(f"Times with and without a zone cannot share an axis. Use {remedy} on the new ones.")
    return first if first.scale <= second.scale else replace(first, unit=second.unit)


def convert(coordinates: Coordinates, axis: Axis, target: Axis) -> NDArray[Any]:
    x = Timeline(axis, coordinates).array()
    factor = axis.scale // target.scale
    limit = 2**53 if target.kind == "number" else INT64_MAX // factor
    if (beyond := (np.abs(x) > limit) & (x != NAT)).any():
        raise ValueError(
            f"x = {axis.value(axis.position(x[beyond.argmax()]))} cannot be held exactly beside the other "
            "rows' finer x. Give all rows' x one type and unit."
        )
    return read_only(x.astype(np.float64) if target.kind == "number" else np.where(x == NAT, NAT, x * factor))
