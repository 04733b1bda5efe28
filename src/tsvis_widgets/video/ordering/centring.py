"""The arithmetic on one block of samples: centring it, each channel's extremes and sums, and products."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, kernel_with, until_compiled
from ...compute.intrinsics import borrowed
from ...data import Floats, read_only

Vector: TypeAlias = NDArray[np.float64]

LOW, HIGH, COUNT, SUM, SQUARES = range(5)
NARROW = 96
"""Up to this many channels, our product is quicker than that of BLAS, and can share the cores by rows."""
_STRETCH = 544
"""So many rows of a narrow block stay in the nearest caches. With 512, channels would evict each other."""

_summing_kernel = kernel_with(fastmath={"reassoc", "contract"})


def centre(block: Floats, origin: Vector) -> tuple[Vector, Vector]:
    """The values less their origins, with 0 for missing ones, and a summary [LOW to SQUARES, channels].

    Each origin must be one of its channel's values, or NaN for a channel that has none.
    """
    values, summary = np.empty_like(block, np.float64), _empty_summary(origin)
    # A kernel for each layout, since a copy into the other would take longer than either.
    if values.flags.c_contiguous:
        _by_rows(read_only(block), origin, values, summary)
    else:
        _by_columns(read_only(block.T), origin, values.T, summary)
    return values, summary


def multiply_narrow(block: Floats, origin: Vector) -> tuple[Vector, Vector]:
    """`values.T @ values` and the summary, for what `centre` gives. The values never leave the cache."""
    count = len(origin)
    upper, summary = np.zeros((count + 3, count + 3)), _empty_summary(origin)
    room = np.empty(count * _STRETCH + 8)
    start = -room.ctypes.data % 64 // 8  # loads that straddle two cache lines would halve the speed
    scratch = room[start : start + count * _STRETCH].reshape(count, _STRETCH)
    _by_stretches(read_only(block.T), origin, scratch, summary, upper)
    return np.where(np.tri(count, dtype=np.bool_), upper.T[:count, :count], upper[:count, :count]), summary


def _empty_summary(origin: Vector) -> Vector:
    summary = np.zeros((5, len(origin)))
    summary[LOW] = summary[HIGH] = origin
    return summary


def _by_numpy(columns: Floats, origin: Vector, values: Vector, summary: Vector) -> None:
    is_finite = np.isfinite(columns)
    filled = columns if is_finite.all() else np.where(is_finite, columns, origin[:, None])
    np.subtract(filled, origin[:, None], out=values)
    values[np.isnan(origin)] = 0
    summary[LOW] = np.minimum(summary[LOW], filled.min(axis=1, initial=np.inf))
    summary[HIGH] = np.maximum(summary[HIGH], filled.max(axis=1, initial=-np.inf))
    summary[COUNT] += is_finite.sum(axis=1)
    summary[SUM] += values.sum(axis=1)
    summary[SQUARES] += np.einsum("ij,ij->i", values, values)


def _by_stretches_by_numpy(
    columns: Floats, origin: Vector, _: Vector, summary: Vector, upper: Vector
) -> None:
    for start in range(0, columns.shape[1], 8 * _STRETCH):
        stretch = columns[:, start : start + 8 * _STRETCH]
        _by_numpy(stretch, origin, values := np.empty(stretch.shape), summary)
        upper[: len(origin), : len(origin)] += values @ values.T


@until_compiled(_by_stretches_by_numpy)
@kernel
def _by_stretches(columns: Floats, origin: Vector, scratch: Vector, summary: Vector, upper: Vector) -> None:
    columns, scratch = borrowed(columns), borrowed(scratch)
    origin, summary = borrowed(origin), borrowed(summary)
    for start in range(0, columns.shape[1], _STRETCH):
        for channel in range(len(columns)):
            source = columns[channel][start : start + _STRETCH]
            _centre_channel(source, origin, scratch[channel][: len(source)], summary, channel)
            for row in range(len(source), _STRETCH):
                scratch[channel, row] = 0
        _add_upper_products(scratch, upper)


@_summing_kernel
def _add_upper_products(columns: Vector, out: Vector) -> None:
    """Four channels by three at a time, which is as many sums as fit the processor's registers."""
    last = len(columns) - 1
    for i in range(0, len(columns), 4):
        a, b = columns[i], columns[min(i + 1, last)]
        c, d = columns[min(i + 2, last)], columns[min(i + 3, last)]
        for j in range(i, len(columns), 3):
            x, y, z = columns[j], columns[min(j + 1, last)], columns[min(j + 2, last)]
            ax = bx = cx = dx = ay = by = cy = dy = az = bz = cz = dz = 0.0
            for k in range(len(x)):
                ax, bx, cx, dx = ax + a[k] * x[k], bx + b[k] * x[k], cx + c[k] * x[k], dx + d[k] * x[k]
                ay, by, cy, dy = ay + a[k] * y[k], by + b[k] * y[k], cy + c[k] * y[k], dy + d[k] * y[k]
                az, bz, cz, dz = az + a[k] * z[k], bz + b[k] * z[k], cz + c[k] * z[k], dz + d[k] * z[k]
            for k, sums in enumerate(((ax, ay, az), (bx, by, bz), (cx, cy, cz), (dx, dy, dz))):
                for offset, total in enumerate(sums):
                    out[i + k, j + offset] += total


@until_compiled(_by_numpy)
@kernel
def _by_columns(columns: Floats, origin: Vector, values: Vector, summary: Vector) -> None:
    for channel in range(len(columns)):
        _centre_channel(columns[channel], origin, values[channel], summary, channel)


@kernel
def _centre_channel(source: Floats, origin: Vector, target: Vector, summary: Vector, channel: int) -> None:
    zero, count = origin[channel], 0
    if np.isnan(zero):
        for row in range(len(target)):
            target[row] = 0
        return
    # LLVM finds the least of many integers at once, but not the least of floats.
    low = high = _sortable(np.float64(zero).view(np.int64))
    for row in range(len(source)):
        is_finite = abs(source[row]) < np.inf
        value = np.float64(source[row] if is_finite else zero)
        key = _sortable(np.float64(value).view(np.int64))
        low, high, count = min(low, key), max(high, key), count + is_finite
        target[row] = value - zero
    total, squares = _sums(target)
    summary[LOW, channel] = min(summary[LOW, channel], np.int64(_sortable(low)).view(np.float64))
    summary[HIGH, channel] = max(summary[HIGH, channel], np.int64(_sortable(high)).view(np.float64))
    summary[COUNT, channel] += count
    summary[SUM, channel] += total
    summary[SQUARES, channel] += squares


@kernel
def _sortable(bits: np.int64) -> np.int64:
    """Between a float's bits and an integer that sorts as the float does, either way."""
    return bits ^ (bits >> 63 & 0x7FFFFFFFFFFFFFFF)


@_summing_kernel
def _sums(values: Vector) -> tuple[float, float]:
    total = squares = 0.0
    for row in range(len(values)):
        total, squares = total + values[row], squares + values[row] * values[row]
    return total, squares


@until_compiled(lambda rows, origin, values, summary: _by_numpy(rows.T, origin, values.T, summary))
@kernel
def _by_rows(rows: Floats, origin: Vector, values: Vector, summary: Vector) -> None:
    for row in range(len(rows)):
        source, target = rows[row], values[row]
        for channel in range(len(source)):
            value = source[channel]
            if abs(value) < np.inf:
                if value < summary[LOW, channel]:
                    summary[LOW, channel] = value
                if value > summary[HIGH, channel]:
                    summary[HIGH, channel] = value
                step = value - origin[channel]
                summary[COUNT, channel] += 1
                summary[SUM, channel] += step
                summary[SQUARES, channel] += step * step
            else:
                step = 0.0
            target[channel] = step
