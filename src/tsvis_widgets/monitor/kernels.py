"""The loops that every scored row passes through: its squared lengths, and their trailing median."""

import numpy as np

from ..compute import kernel, kernel_with, spread
from ..data import Floats, read_only
from ..data.arrays import Integers, Mask, Reals

TILE = 128
"""Rows are taken this many at a time, and laid out by feature, so that the innermost loops run over rows."""
_PRODUCTS_PER_JOB = 5_000_000


def squared_lengths(values: Floats, columns: Integers, mean: Reals, scale: Reals, matrix: Reals) -> Reals:
    """Two rows: |matrix @ z|² and |z|², for z = (values[i, columns] - mean) * scale.

    A row's result does not depend on its neighbours, to the last bit. The matrix's leading zeros are skipped,
    so a triangular one takes half the time.
    """
    by_column = values.flags.f_contiguous and not values.flags.c_contiguous
    values = read_only(values.T).T if by_column else read_only(values)
    padded = np.zeros([-(-size // 4) * 4 for size in matrix.shape])
    padded[: len(matrix), : matrix.shape[1]] = matrix
    columns, mean, scale = read_only(columns), read_only(mean), read_only(scale)
    lengths = np.empty((2, len(values)))
    spread(
        lambda start, stop: _measure(values, start, stop, columns, mean, scale, padded, lengths),
        len(values),
        grain=_PRODUCTS_PER_JOB // (padded.size + 100),
    )
    return lengths


@kernel_with(fastmath={"contract"})
def _measure(
    values: Floats,
    start: int,
    stop: int,
    columns: Integers,
    mean: Reals,
    scale: Reals,
    matrix: Reals,
    lengths: Reals,
) -> None:
    tile, mapped, sums = np.zeros((matrix.shape[1], TILE)), np.empty((4, TILE)), np.empty((2, TILE))
    skips = _leading_zeros(matrix)
    for first in range(start, stop, TILE):
        rows = values[first : min(first + TILE, stop)]
        for j in range(len(columns)):
            source, target, centre, factor = rows[:, columns[j]], tile[j], mean[j], scale[j]
            for i in range(len(source)):
                target[i] = (source[i] - centre) * factor
        sums[:] = 0.0
        for a in range(0, len(matrix), 4):
            mapped[:] = 0.0
            for j in range(skips[a // 4], matrix.shape[1], 4):
                _multiply_add(matrix, a, j, tile, mapped)
            _add_squares(mapped, 0, sums[0])
        for j in range(0, len(tile), 4):
            _add_squares(tile, j, sums[1])
        for i in range(len(rows)):
            lengths[0, first + i], lengths[1, first + i] = sums[0, i], sums[1, i]


@kernel_with()
def _leading_zeros(matrix: Reals) -> Integers:
    """For each four rows, how many whole fours of columns hold only zeros."""
    skips = np.full(len(matrix) // 4, matrix.shape[1])
    for a in range(len(matrix)):
        j = 0
        while j < matrix.shape[1] and matrix[a, j] == 0:
            j += 1
        skips[a // 4] = min(skips[a // 4], j // 4 * 4)
    return skips


@kernel_with(fastmath={"contract"}, inline="always")
def _multiply_add(matrix: Reals, a: int, j: int, tile: Reals, mapped: Reals) -> None:
    """mapped += matrix[a : a + 4, j : j + 4] @ tile[j : j + 4], with the factors held in registers."""
    p0, p1, p2, p3 = matrix[a, j], matrix[a, j + 1], matrix[a, j + 2], matrix[a, j + 3]
    q0, q1, q2, q3 = matrix[a + 1, j], matrix[a + 1, j + 1], matrix[a + 1, j + 2], matrix[a + 1, j + 3]
    r0, r1, r2, r3 = matrix[a + 2, j], matrix[a + 2, j + 1], matrix[a + 2, j + 2], matrix[a + 2, j + 3]
    s0, s1, s2, s3 = matrix[a + 3, j], matrix[a + 3, j + 1], matrix[a + 3, j + 2], matrix[a + 3, j + 3]
    for i in range(TILE):
        z0, z1, z2, z3 = tile[j, i], tile[j + 1, i], tile[j + 2, i], tile[j + 3, i]
        mapped[0, i] = mapped[0, i] + p0 * z0 + p1 * z1 + p2 * z2 + p3 * z3
        mapped[1, i] = mapped[1, i] + q0 * z0 + q1 * z1 + q2 * z2 + q3 * z3
        mapped[2, i] = mapped[2, i] + r0 * z0 + r1 * z1 + r2 * z2 + r3 * z3
        mapped[3, i] = mapped[3, i] + s0 * z0 + s1 * z1 + s2 * z2 + s3 * z3


@kernel_with(fastmath={"contract"}, inline="always")
def _add_squares(rows: Reals, first: int, sums: Reals) -> None:
    for i in range(TILE):
        a, b, c, d = rows[first, i], rows[first + 1, i], rows[first + 2, i], rows[first + 3, i]
        sums[i] = sums[i] + a * a + b * b + c * c + d * d


def trailing_median(values: Reals, restarts: Mask, history: Reals, factors: Reals) -> Reals:
    """Replace each value, in place, by the median of it and those before it. Returns the new history.

    The window holds `len(factors)` values at most, and the median of k values is multiplied by
    `factors[k - 1]`. `history` holds the values that came before these. It is forgotten at each restart.
    NaN stays NaN, and takes no place in the window.
    """
    window = np.zeros(len(factors))
    window[len(window) - len(history) :] = history
    held = _smooth(values, read_only(restarts), window, len(history), read_only(factors))
    return window[len(window) - held :]


@kernel
def _smooth(values: Reals, restarts: Mask, window: Reals, held: int, factors: Reals) -> int:
    """The window's last `held` places are in use, oldest first."""
    size = len(window)
    ranked = np.empty(size)
    for i in range(len(values)):
        held = 0 if restarts[i] else held
        if np.isnan(values[i]):
            continue
        for place in range(1, size):
            window[place - 1] = window[place]
        window[size - 1], held = values[i], min(held + 1, size)
        if held == size == 5:
            values[i] = _median_of_five(window[0], window[1], window[2], window[3], window[4]) * factors[4]
            continue
        for count in range(held):
            carried = window[size - 1 - count]
            for place in range(count):
                ranked[place], carried = min(ranked[place], carried), max(ranked[place], carried)
            ranked[count] = carried
        values[i] = (ranked[(held - 1) // 2] + ranked[held // 2]) / 2 * factors[held - 1]
    return held


@kernel
def _median_of_five(a: float, b: float, c: float, d: float, e: float) -> float:
    """The default window. Neither the least nor the greatest of four values can be the median of five."""
    first, second = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
    return max(min(first, second), min(max(first, second), e))


def line_medians(lines: Floats, depth: Integers, window: int, factors: Reals) -> Floats:
    """The trailing medians along each line, at its last `len(depth)` places. NaN stays NaN.

    A median takes the known values among the last `window`, or among the last `depth` if those are fewer.
    It is multiplied by the line's first factor, or by its second if at most half of the window is known.
    """
    if window == 1:
        return np.asarray(lines[:, lines.shape[1] - len(depth) :] * factors[:, :1].astype(lines.dtype))
    medians = np.empty((len(lines), len(depth)), lines.dtype)
    _line_medians(read_only(lines), read_only(depth), window, read_only(factors), medians)
    return medians


@kernel
def _line_medians(lines: Floats, depth: Integers, window: int, factors: Reals, medians: Floats) -> None:
    lead, ranked = lines.shape[1] - len(depth), np.empty(window)
    first = min(max(4 - lead, 0), len(depth))
    short = np.flatnonzero(depth < window)
    for j in range(len(lines)):
        line, found, factor = lines[j], medians[j], factors[j, 0]
        gaps = 0
        for i in range(len(line)):
            gaps += line[i] != line[i]
        is_plain = window == 5 and gaps == 0
        if is_plain:  # the processor takes several of these at a time
            source, target = line[max(lead - 4, 0) :], found[first:]
            for i in range(len(target)):
                a, b, c, d, e = source[i], source[i + 1], source[i + 2], source[i + 3], source[i + 4]
                target[i] = _median_of_five(a, b, c, d, e) * factor
        for k in range(len(short) if is_plain else len(depth)):
            i = short[k] if is_plain else k
            count = 0
            for back in range(0 if np.isnan(line[lead + i]) else min(depth[i], window)):
                carried = np.float64(line[lead + i - back])
                if not np.isnan(carried):
                    for place in range(count):
                        ranked[place], carried = min(ranked[place], carried), max(ranked[place], carried)
                    ranked[count], count = carried, count + 1
            # Of two middle values, the one nearer to 0 counts, so that one wild value is never half a median.
            low, high = ranked[max(count - 1, 0) // 2], ranked[count // 2]
            middle = min(max(low, 0.0), high)
            found[i] = middle * factors[j, 0 if 2 * count > window else 1] if count else np.nan
