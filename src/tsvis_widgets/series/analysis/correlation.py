"""Kernels that compare windows of a series with a shape.

A window's *miss* is 1 less its correlation with the shape. Between z-normalised windows of m samples, the
squared Euclidean distance is 2 m times the miss.

Running sums rule most windows out. They restart in each *row* of a few thousand samples, about a value of
that row, and allow for their rounding. So no offset and no spike can make them rule out a window wrongly.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel
from ..hierarchy.nodes import Values, inner_kernel, strict_kernel, summing_kernel, tiny_kernel

U = np.uint64
SEGMENTS = 16
SAME = 1e-14
"""A smaller miss is rounding, and counts as none."""
TRUSTED = 1e-5
"""Running sums give the miss of a window that holds at least this share of its row's squares."""


class Pattern(NamedTuple):
    values: NDArray[np.float64]
    """Centred, and with a norm of 1."""
    means: NDArray[np.float64]
    """Of each of its `SEGMENTS`, which are equally long. A few samples at its end may belong to none."""
    rest: float
    """The norm of what the segments' means leave out."""


class RunningSums(NamedTuple):
    """One thread's working memory: each array is one longer than a row."""

    totals: NDArray[np.float64]
    squares: NDArray[np.float64]
    segments: NDArray[np.float64]
    quarters: NDArray[np.float64]
    reach: NDArray[np.float64]
    """The most that each window's correlation can be."""
    usable: NDArray[np.bool_]
    """Whether the window that ends at each sample has no gap and is not flat."""


@kernel
def sift(
    values: Values,
    shape: Pattern,
    products: NDArray[np.float64],
    limit: float,
    sums: RunningSums,
    kept: NDArray[np.int64],
    misses: NDArray[np.float64],
) -> int:
    """Keep the windows whose miss may be within `limit`, and return how many there are.

    `products[row, window]` has their products with the shape. Then `misses` are filled where they can be
    trusted, and NaN elsewhere. If `products` is empty, the segments' means bound the miss instead.
    """
    size, count = len(shape.values), 0
    step = len(sums.totals) - size
    for first in range(0, len(values) - size + 1, step):
        row = values[first : first + step + size - 1]
        windows = len(row) - size + 1
        energy = _accumulate(row, size, sums)
        rounding = 2e-15 * math.sqrt(len(row) * size) * energy + 1e-280
        if len(products):
            _reach_by_products(products[first // step], windows, size, rounding, sums)
        else:
            _reach_by_segments(shape, windows, rounding, sums)
        if not _any_within(sums.reach[:windows], sums.usable[size - 1 :], 1 - limit):
            continue
        for i in range(windows):
            if sums.usable[i + size - 1] and not sums.reach[i] < 1 - limit:
                scatter = _scatter(sums, U(i), U(size))
                is_known = len(products) > 0 and scatter > TRUSTED * energy + 1e-270
                kept[count] = first + i
                misses[count] = 1 - products[first // step, i] / math.sqrt(scatter) if is_known else np.nan
                count += 1
    return count


@kernel
def fill_rows(values: Values, size: int, rows: NDArray[np.float64]) -> None:
    """Lay the values out in the rows that `sift` uses, with zeros for gaps and past the end."""
    step = rows.shape[1] - size + 1
    for index in range(len(rows)):
        row, target = values[index * step : index * step + rows.shape[1]], rows[index]
        centre = _centre(row)
        for i in range(len(row)):
            value = np.float64(row[i])
            target[i] = value - centre if abs(value) < np.inf else 0.0
        target[len(row) :] = 0.0


@kernel
def compare(values: Values, shape: Pattern, windows: NDArray[np.int64], misses: NDArray[np.float64]) -> None:
    """Compute the `misses` that are NaN, each from its window's samples."""
    size = len(shape.values)
    for k in range(len(windows)):
        if np.isnan(misses[k]):
            window = values[windows[k] : windows[k] + size]
            mean, spread = _level(window)
            product, squares = _product(window, shape.values, mean, 1 / spread)
            misses[k] = 1 - product / math.sqrt(squares)
        if misses[k] < SAME:
            misses[k] = 0.0


@inner_kernel
def _accumulate(row: Values, size: int, sums: RunningSums) -> float:
    """Fill the running sums and `usable`, and return the sum of all the squares."""
    centre, total, squares = _centre(row), 0.0, 0.0
    previous, last_gap, last_change = np.nan, -1, 0
    sums.totals[0] = sums.squares[0] = 0.0
    for i in range(len(row)):
        value = np.float64(row[i])
        is_valid = abs(value) < np.inf
        deviation = value - centre if is_valid else 0.0
        total += deviation
        squares += deviation * deviation
        sums.totals[U(i + 1)], sums.squares[U(i + 1)] = total, squares
        last_gap = last_gap if is_valid else i
        last_change = last_change if value == previous else i
        sums.usable[i] = (i - last_gap >= size) & (i - last_change < size - 1)
        previous = value
    return squares


@inner_kernel
def _reach_by_segments(shape: Pattern, windows: int, rounding: float, sums: RunningSums) -> None:
    """The product of the segments' means is known, and that of the rest is at most the norms' product."""
    size, length = len(shape.values), len(shape.values) // SEGMENTS
    totals, segments, quarters, reach = sums.totals, sums.segments, sums.quarters, sums.reach
    # Each loop reads only a few places, or the compiler could not tell that it may be vectorised.
    one, two, three = U(length), U(2 * length), U(3 * length)
    four, eight, twelve = U(4 * length), U(8 * length), U(12 * length)
    for i in range(windows + (SEGMENTS - 1) * length):
        segments[i] = totals[U(i) + one] - totals[i]
    reach[:windows] = 0.0
    for first in range(0, SEGMENTS, 4):
        run, means = segments[first * length :], shape.means[first:]
        a, b, c, d = means[0], means[1], means[2], means[3]
        for i in range(windows):
            reach[i] += a * run[i] + b * run[U(i) + one] + c * run[U(i) + two] + d * run[U(i) + three]
    for i in range(windows + (SEGMENTS - 4) * length):
        a, b, c, d = segments[i], segments[U(i) + one], segments[U(i) + two], segments[U(i) + three]
        quarters[i] = a * a + b * b + c * c + d * d
    explained, sum_of_means, slack = segments, 0.0, 4 * math.sqrt(rounding)
    for i in range(windows):
        explained[i] = quarters[i] + quarters[U(i) + four] + quarters[U(i) + eight] + quarters[U(i) + twelve]
    for segment in range(SEGMENTS):
        sum_of_means += shape.means[segment]
    for i in range(windows):  # so far about the row's centre, and from now on about the window's mean
        expected = (totals[U(i) + U(size)] - totals[i]) * (length / size)
        covered = totals[U(i) + U(SEGMENTS * length)] - totals[i]
        explained[i] = (explained[i] - expected * (2 * covered - SEGMENTS * expected)) * (1 / length)
        reach[i] -= expected * sum_of_means
    for i in range(windows):
        scatter = _scatter(sums, U(i), U(size))
        rest = math.sqrt(max(scatter - explained[i], 0.0))
        reach[i] = (reach[i] + rest * shape.rest + slack) / math.sqrt(scatter)


@inner_kernel
def _reach_by_products(
    products: NDArray[np.float64], windows: int, size: int, rounding: float, sums: RunningSums
) -> None:
    slack = 2 * math.sqrt(rounding)
    for i in range(windows):
        sums.reach[i] = (products[i] + slack) / math.sqrt(_scatter(sums, U(i), U(size)))


@inner_kernel
def _any_within(reach: NDArray[np.float64], usable: NDArray[np.bool_], least: float) -> bool:
    count = 0
    for i in range(len(reach)):
        count += usable[i] & (not reach[i] < least)
    return count > 0


@tiny_kernel
def _scatter(sums: RunningSums, first: np.uint64, size: np.uint64) -> float:
    """A window's sum of squared deviations from its mean."""
    total = sums.totals[first + size] - sums.totals[first]
    return float(sums.squares[first + size] - sums.squares[first] - total * total * (1 / size))


@tiny_kernel
def _centre(row: Values) -> float:
    """A valid value, from the middle of the row if there is one."""
    for i in range(len(row) // 2, len(row) // 2 - len(row), -1):
        if abs(np.float64(row[i])) < np.inf:
            return np.float64(row[i])
    return 0.0


@summing_kernel
def _level(window: Values) -> tuple[float, float]:
    """The mean of the samples' `_deviation`, and the mean of its size."""
    share, mean, spread = 1 / len(window), 0.0, 0.0
    for i in range(len(window)):
        difference = _deviation(np.float64(window[i]), np.float64(window[0]), 0.0, share)
        mean += difference
        spread += abs(difference)
    return mean, spread


@summing_kernel
def _product(window: Values, shape: NDArray[np.float64], mean: float, unit: float) -> tuple[float, float]:
    product, squares = 0.0, 0.0
    for i in range(len(window)):
        deviation = _deviation(np.float64(window[i]), np.float64(window[0]), mean, unit)
        product += deviation * shape[i]
        squares += deviation * deviation
    return product, squares


@strict_kernel
def _deviation(value: float, first: float, mean: float, unit: float) -> float:
    """From the first sample, in quarters, which cannot overflow."""
    return ((value / 2 - first / 2) / 2 - mean) * unit
