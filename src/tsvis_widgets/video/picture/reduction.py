"""Fewer cells than samples or channels, such that a single spike survives. Every cell is a real sample."""

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel
from .scale import ABOVE, MISSING, Codes


class Buckets:
    """Reduces codes along time, a block at a time, to a cell for every `size` samples.

    A cell shows its bucket's lowest or highest code, whichever is farther from the level around it. So a
    dip on a plateau survives as well as a peak on a plain.
    """

    def __init__(self, lines: int, samples: int, size: int) -> None:
        self._size = size
        self._extremes = np.empty((lines, -(-samples // size), 2), np.uint8)
        self._extremes[:] = ABOVE, MISSING
        self._totals = np.zeros(self._extremes.shape, np.float32)
        self._seen = 0

    def add(self, codes: Codes) -> None:
        _gather(codes, self._seen, self._size, self._extremes, self._totals)
        self._seen += codes.shape[1]

    def pair_up(self) -> None:
        """Make each two buckets one, as if they had been twice the size all along."""
        pairs = np.arange(0, self._totals.shape[1], 2)
        lows, highs = self._extremes[..., 0], self._extremes[..., 1]
        self._extremes = np.dstack(
            [np.minimum.reduceat(lows, pairs, 1), np.maximum.reduceat(highs, pairs, 1)]
        )
        self._totals = np.add.reduceat(self._totals, pairs, 1)
        self._size *= 2

    def cells(self) -> Codes:
        cells = np.empty(self._extremes.shape[:2], np.uint8)
        _choose(self._extremes, self._totals, cells)
        return cells


def merge_lines(cells: Codes, usual: Codes, rows: int) -> Codes:
    """At most `rows` rows. Of the lines that share one, the one that stands out most shows.

    That is its distance from its `usual` code, plus twice its jump from the nearer of the cells on either
    side, so that a spike outbids another line's slow swing. js/video/codes.js has the same rule.
    """
    if len(cells) <= rows:
        return cells
    merged = np.zeros((rows, cells.shape[1]), np.uint8)
    _merge(np.ascontiguousarray(cells), np.ascontiguousarray(usual), merged)
    return merged


@kernel
def _gather(codes: Codes, seen: int, size: int, extremes: Codes, totals: NDArray[np.float32]) -> None:
    for line in range(len(codes)):
        for bucket in range(seen // size, (seen + codes.shape[1] - 1) // size + 1):
            low, high = extremes[line, bucket, 0], extremes[line, bucket, 1]
            total = count = 0
            part = codes[line, max(bucket * size - seen, 0) : (bucket + 1) * size - seen]
            for i in range(len(part)):
                code = part[i]
                low, high = min(low, code if code != MISSING else np.uint8(ABOVE)), max(high, code)
                total += code
                count += code != MISSING
            extremes[line, bucket, 0], extremes[line, bucket, 1] = low, high
            totals[line, bucket, 0] += total
            totals[line, bucket, 1] += count


@kernel
def _choose(extremes: Codes, totals: NDArray[np.float32], cells: Codes) -> None:
    lines, buckets = cells.shape
    for line in range(lines):
        for bucket in range(buckets):
            total, count = totals[line, bucket, 0], totals[line, bucket, 1]
            # Each neighbour counts as one more sample: two samples alone cannot say which is the odd one.
            for side in (bucket - 1, bucket + 1):
                if 0 <= side < buckets and totals[line, side, 1]:
                    total += totals[line, side, 0] / totals[line, side, 1]
                    count += np.float32(1)
            low, high = extremes[line, bucket, 0], extremes[line, bucket, 1]
            cells[line, bucket] = low if low < high and 2 * total > (int(low) + int(high)) * count else high


@kernel
def _merge(cells: Codes, usual: Codes, merged: Codes) -> None:
    (lines, columns), rows = cells.shape, len(merged)
    farthest = np.full(merged.shape, -1, np.int16)
    for line in range(lines):
        row = line * rows // lines
        for column in range(columns):
            code = np.int16(cells[line, column])
            before = column - 1 if column else min(1, columns - 1)
            after = column + 1 if column + 1 < columns else before
            jump = min(abs(code - cells[line, before]), abs(code - cells[line, after]))
            away = abs(code - usual[line]) + 2 * jump
            if code != MISSING and away > farthest[row, column]:
                farthest[row, column], merged[row, column] = away, code
