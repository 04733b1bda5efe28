"""The work before and after the transforms, without NumPy's temporary arrays.

What is merged into one group comes in a row. Powers are never negative, so an empty group holds zeros.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...compute import kernel_with, until_compiled

Floats = NDArray[Any]
Numbers = NDArray[np.int64]

_vectorised = kernel_with(fastmath={"reassoc", "contract"})


def _window_by_numpy(values: Floats, starts: Numbers, window: Floats, out: Floats) -> None:
    out[:] = sliding_window_view(values, len(window))[starts]
    out -= out.mean(axis=1, keepdims=True)
    out *= window


@until_compiled(_window_by_numpy)
@_vectorised
def window_segments(values: Floats, starts: Numbers, window: Floats, out: Floats) -> None:
    """Each row of `out` gets a segment, less its mean, times the window."""
    for row in range(len(starts)):
        segment, result = values[starts[row] : starts[row] + len(window)], out[row]
        total = 0.0
        for i in range(len(segment)):
            total += segment[i]
        result[0] = total / len(segment)
        mean = result[0]  # in the type of the result
        for i in range(len(segment)):
            result[i] = (segment[i] - mean) * window[i]


def _merge_rows_by_numpy(source: Floats, rows: Numbers, groups: Numbers, is_max: bool, out: Floats) -> None:
    merge, firsts = np.maximum if is_max else np.add, np.flatnonzero(np.diff(groups, prepend=-1))
    sizes = np.diff(firsts, append=len(groups))
    for size in np.unique(sizes):
        chosen = firsts[sizes == size]
        merged = merge.reduce(source[rows[np.arange(size)[:, None] + chosen]])
        out[groups[chosen]] = merge(out[groups[chosen]], merged)


@until_compiled(_merge_rows_by_numpy)
@_vectorised
def merge_rows(source: Floats, rows: Numbers, groups: Numbers, is_max: bool, out: Floats) -> None:
    """Add each of the rows to its group's row of `out`, or keep the greater of the two."""
    for at in range(len(rows)):
        row, merged = source[rows[at]], out[groups[at]]
        for i in range(len(merged)):
            merged[i] = max(merged[i], row[i]) if is_max else merged[i] + row[i]


def _merge_powers_by_numpy(pairs: Floats, rows: Numbers, groups: Numbers, is_max: bool, out: Floats) -> None:
    _merge_rows_by_numpy(pairs[:, ::2] ** 2 + pairs[:, 1::2] ** 2, rows, groups, is_max, out)


@until_compiled(_merge_powers_by_numpy)
@_vectorised
def merge_powers(pairs: Floats, rows: Numbers, groups: Numbers, is_max: bool, out: Floats) -> None:
    """`merge_rows`, of the squared sizes of complex numbers, which are given as pairs."""
    for at in range(len(rows)):
        row, merged = pairs[rows[at]], out[groups[at]]
        for i in range(len(merged)):
            power = row[2 * i] * row[2 * i] + row[2 * i + 1] * row[2 * i + 1]
            merged[i] = max(merged[i], power) if is_max else merged[i] + power
