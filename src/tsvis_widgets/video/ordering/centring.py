"""The arithmetic on one block of samples: centring it, each channel's extremes and sums, and products."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, kernel_with
from ...data import read_only

Vector: TypeAlias = NDArray[np.float64]

LOW, HIGH, COUNT, SUM, SQUARES = range(5)
NARROW = 96
"""Up to this many channels, our own product is quicker than that of BLAS, and can share the cores by rows."""
_STRETCH = 512
"""So many rows of a narrow block stay in the nearest caches."""


def centre(block: Vector, origin: Vector) -> tuple[Vector, Vector]:
    """The values less their origins, with 0 for missing ones, and a summary [LOW to SQUARES, channels].

    Each origin must be one of its channel's values, or NaN for a channel that has none.
    """
    values, summary = np.empty_like(block), np.zeros((5, len(origin)))
    summary[[LOW, HIGH]] = origin
    # A kernel for each layout, since a copy into the other would take longer than either.
    if values.flags.c_contiguous:
        _by_rows(read_only(block), origin, values, summary)
    else:
        _by_columns(read_only(block.T), origin, values.T, summary)
    return values, summary


def products(left: Vector, right: Vector) -> Vector:
    """`left.T @ right`."""
    count = left.shape[1]
    if left is not right or count > NARROW:
        return left.T @ right
    upper = np.zeros((count + 3, count + 3))
    _upper_products(read_only(left.T), upper)
    return np.triu(upper[:count, :count]) + np.triu(upper[:count, :count], 1).T


@kernel_with(fastmath={"reassoc", "contract"})
def _upper_products(columns: Vector, out: Vector) -> None:
    """Four channels by two at a time, so that each value that is loaded is used more than once."""
    last = len(columns) - 1
    for start in range(0, columns.shape[1], _STRETCH):
        rows = slice(start, start + _STRETCH)
        for i in range(0, len(columns), 4):
            a, b = columns[i][rows], columns[min(i + 1, last)][rows]
            c, d = columns[min(i + 2, last)][rows], columns[min(i + 3, last)][rows]
            for j in range(i, len(columns), 2):
                x, y = columns[j][rows], columns[min(j + 1, last)][rows]
                ax = bx = cx = dx = ay = by = cy = dy = 0.0
                for k in range(len(x)):
                    ax, bx, cx, dx = ax + a[k] * x[k], bx + b[k] * x[k], cx + c[k] * x[k], dx + d[k] * x[k]
                    ay, by, cy, dy = ay + a[k] * y[k], by + b[k] * y[k], cy + c[k] * y[k], dy + d[k] * y[k]
                for k, (with_x, with_y) in enumerate(((ax, ay), (bx, by), (cx, cy), (dx, dy))):
                    out[i + k, j] += with_x
                    out[i + k, j + 1] += with_y


@kernel
def _by_columns(columns: Vector, origin: Vector, values: Vector, summary: Vector) -> None:
    for channel in range(len(columns)):
        source, target, zero = columns[channel], values[channel], origin[channel]
        if np.isnan(zero):
            target[:] = 0
            continue
        count = 0
        for row in range(len(source)):
            is_finite = abs(source[row]) < np.inf
            target[row] = source[row] if is_finite else zero
            count += is_finite
        low, high, total, squares = _centre_finite(target, zero)
        summary[LOW, channel], summary[HIGH, channel], summary[COUNT, channel] = low, high, count
        summary[SUM, channel], summary[SQUARES, channel] = total, squares


@kernel_with(fastmath={"nnan", "nsz", "reassoc"})
def _centre_finite(values: Vector, zero: float) -> tuple[float, float, float, float]:
    """With no NaN to look out for, this is done for several values at once."""
    low = high = zero
    total = squares = 0.0
    for row in range(len(values)):
        value = values[row]
        low, high = value if value < low else low, value if value > high else high
        values[row] = value = value - zero
        total, squares = total + value, squares + value * value
    return low, high, total, squares


@kernel
def _by_rows(rows: Vector, origin: Vector, values: Vector, summary: Vector) -> None:
    for row in range(len(rows)):
        source, target = rows[row], values[row]
        for channel in range(len(source)):
            value = source[channel]
            if abs(value) < np.inf:
                if value < summary[LOW, channel]:
                    summary[LOW, channel] = value
                if value > summary[HIGH, channel]:
                    summary[HIGH, channel] = value
                value -= origin[channel]
                summary[COUNT, channel] += 1
                summary[SUM, channel] += value
                summary[SQUARES, channel] += value * value
            else:
                value = 0.0
            target[channel] = value
