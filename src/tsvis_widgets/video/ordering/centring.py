"""One sweep over a block of samples that centres it, and finds each channel's extremes and sums."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel

Vector: TypeAlias = NDArray[np.float64]

LOW, HIGH, COUNT, SUM, SQUARES = range(5)


def centre(block: Vector, origin: Vector) -> tuple[Vector, Vector]:
    """The values less their origins, with 0 for missing ones, and a summary [LOW to SQUARES, channels].

    Each origin must be one of its channel's values, or NaN for a channel that has none.
    """
    values, summary = np.empty_like(block), np.zeros((5, len(origin)))
    summary[[LOW, HIGH]] = origin
    # A kernel for each layout, since a copy into the other would take longer than either.
    if values.flags.c_contiguous:
        _by_rows(block, origin, values, summary)
    else:
        _by_columns(block.T, origin, values.T, summary)
    return values, summary


@kernel
def _by_columns(columns: Vector, origin: Vector, values: Vector, summary: Vector) -> None:
    for channel in range(len(columns)):
        source, target = columns[channel], values[channel]
        low = high = zero = origin[channel]
        count, total, squares = 0, 0.0, 0.0
        for row in range(len(source)):
            value = source[row]
            if abs(value) < np.inf:
                low, high = value if value < low else low, value if value > high else high
                value -= zero
                count, total, squares = count + 1, total + value, squares + value * value
            else:
                value = 0.0
            target[row] = value
        summary[LOW, channel], summary[HIGH, channel], summary[COUNT, channel] = low, high, count
        summary[SUM, channel], summary[SQUARES, channel] = total, squares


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
