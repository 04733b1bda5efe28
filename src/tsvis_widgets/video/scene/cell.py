"""The numbers behind one cell, for the page's tooltip."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..picture.picture import Picture

MAX_SEARCHED = 1 << 22


def describe_cell(picture: Picture, line: int, zoom: int, column: int) -> dict[str, Any]:
    """The `ExactCell` of js/video/stage/readout.js."""
    cells, value = picture.cell(line, zoom, column)
    count, low, high = (float(field[0, 1]) for field in (cells.count, cells.low, cells.high))
    kind = "rms" if picture.style.reduction == "rms" else "sample" if value in (low, high) else "mean"
    position = _position_of(picture, line, zoom, column, value) if kind == "sample" else None
    at = position is not None and picture.recording.axis.encode((position, position))
    return {"kind": kind, "value": value, "count": count, "low": low, "high": high, "at": at or None}


def _position_of(picture: Picture, line: int, zoom: int, column: int, value: float) -> Fraction | None:
    """Where the cell has its first sample of this value, if it is not one that it holds from before."""
    recording, size = picture.recording, Fraction(2) ** zoom
    first, stop = recording.rows_within(*(picture.ruler.position(at * size) for at in (column, column + 1)))
    values = recording.read(first, min(stop, first + MAX_SEARCHED), picture.tree.order[[line]])[:, 0]
    matches = np.flatnonzero(values == value)
    return recording.position(first + int(matches[0])) if len(matches) else None
