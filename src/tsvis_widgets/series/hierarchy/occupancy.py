"""Kernels that build the nodes' bit sets of occupied value buckets, and paint views from them.

A node's buckets are 2**exponent tall and aligned to multiples of that, so all grids nest: coarsening a bit
set gives exactly the bits that its samples would have set. Merging nodes therefore adds no error.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, until_compiled
from ...compute.intrinsics import borrowed, prefetch
from .nodes import (
    BLOCK_SHIFT,
    FAN_OUT,
    FAN_SHIFT,
    FINEST,
    LEAF,
    LEVELS,
    WORDS,
    Hierarchy,
    PixelRows,
    Scratch,
    Values,
    borrowed_tree,
    halve,
    inner_kernel,
    tiny_kernel,
)
from .stand_ins import occupancy as stand_ins

U = np.uint64
ONE, ALL = U(1), ~U(0)


@until_compiled(stand_ins.fill_leaves)
@kernel
def fill_leaves(tree: Hierarchy, start: int, stop: int, scratch: Scratch) -> None:
    """Set the bits of level 1's nodes from `start` to `stop`. `scratch.words` views `scratch.seen`."""
    tree = borrowed_tree(tree)
    slots, seen, words = scratch
    buckets = 64 * WORDS
    for leaf in range(start, stop):
        if tree.counts[tree.starts[1] + leaf] == 0:
            continue
        low, high = _bounds(tree, tree.starts[1] + leaf)
        exponent, first_word = _grid(low, high)
        scale, first = _power_of_two(-exponent), 64.0 * first_word
        samples = tree.values[leaf * LEAF : (leaf + 1) * LEAF]
        if tree.counts[tree.starts[1] + leaf] == LEAF and not tree.log and exponent <= 0:
            for i in range(len(samples)):  # all are valid, and no product underflows
                slots[i] = np.int32(np.floor(np.float64(samples[i]) * scale) - first)
        else:
            for i in range(len(samples)):
                slot = _bucket(_scaled(samples[i], tree.log), scale) - first
                slots[i] = np.int32(slot if (slot >= 0) & (slot < buckets) else buckets)
        # Storing bytes and packing them is several times faster than setting bits one by one.
        words[:] = 0
        for line in range(LEAF // 8):
            prefetch(tree.values, (leaf + 1) * LEAF + 8 * line)  # the next leaf arrives meanwhile
            for i in range(8):
                seen[slots[U(8 * line + i)]] = 1
        for word in range(WORDS):
            packed = U(0)
            for byte in range(8):
                packed |= (words[8 * word + byte] * U(0x0102040810204080) >> U(56)) << U(8 * byte)
            tree.bits[leaf, word] = packed


@until_compiled(stand_ins.fill_parents)
@kernel
def fill_parents(tree: Hierarchy, level: int, start: int, stop: int) -> None:
    """Set the bits of a level's nodes from `start` to `stop`, from those of their children."""
    tree = borrowed_tree(tree)
    for index in range(start, stop):
        node = tree.starts[level] + index
        if tree.counts[node] == 0:
            continue
        low, high = _bounds(tree, node)
        exponent, first_word = _grid(low, high)
        first_child = tree.starts[level - 1] + index * FAN_OUT
        for child in range(first_child, first_child + FAN_OUT):
            if tree.counts[child]:
                _fold(tree, child, low, high, tree.bits[node - tree.starts[1]], exponent, first_word)


@until_compiled(stand_ins.paint_columns)
@kernel
def paint_columns(
    tree: Hierarchy, edges: NDArray[np.int64], rows: PixelRows, lit: NDArray[np.uint8], scratch: Scratch
) -> None:
    """Light the pixels `lit[column, row]` of the samples, where a column has the rows between two `edges`.

    A sample lights its pixel, or the one that holds the centre of its value bucket, which is no taller
    than a pixel. Either way the pixel's centre is within one row of it, and in its column.
    """
    tree, rows, scratch = borrowed_tree(tree), _borrowed_rows(rows), _borrowed_scratch(scratch)
    slots, seen, words = scratch
    for column in range(len(edges) - 1):
        position, stop = edges[column], edges[column + 1]
        if position == stop:
            continue
        seen[:] = 0
        words[:] = 0
        while position < stop:
            position, end = _next_unsettled(tree, position, stop, rows, scratch, len(words) > 0)
            _locate(tree.values[position:end], tree.log, rows, slots)
            for i in range(end - position):
                seen[slots[i]] = 1
            position = end
        for word in range(len(words)):
            remaining = words[word]
            while remaining:  # a stretch of neighbouring buckets lights a stretch of rows
                carried = remaining + _lowest_bit(remaining)
                first = _exponent_of(np.float64(_lowest_bit(remaining)))
                last = _exponent_of(np.float64(_lowest_bit(carried))) - 1 if carried else 63
                for row in range(rows.of_bucket[64 * word + first], rows.of_bucket[64 * word + last] + 1):
                    seen[U(row)] = 1
                remaining &= carried
        pixels = lit[column]
        for row in range(len(pixels)):
            pixels[row] |= seen[row]


@kernel
def claim_columns(
    tree: Hierarchy, edges: NDArray[np.int64], rows: PixelRows, kept: NDArray[np.int64], scratch: Scratch
) -> int:
    """Exact R-PPF: put the first sample of each pixel in `kept`, and return how many there are."""
    tree, rows, scratch = borrowed_tree(tree), _borrowed_rows(rows), _borrowed_scratch(scratch)
    slots, seen, _ = scratch
    count = 0
    for column in range(len(edges) - 1):
        position, stop = edges[column], edges[column + 1]
        seen[:] = 0
        seen[rows.height] = 1
        while position < stop:
            position, end = _next_unsettled(tree, position, stop, rows, scratch, False)
            _locate(tree.values[position:end], tree.log, rows, slots)
            for i in range(end - position):
                if not seen[slots[i]]:
                    seen[slots[i]] = 1
                    kept[count] = position + i
                    count += 1
            position = end
    return count


@until_compiled(stand_ins.count_stretches)
@kernel
def count_stretches(
    tree: Hierarchy,
    stretches: NDArray[np.int64],
    rows: PixelRows,
    counts: NDArray[np.int64],
    scratch: Scratch,
) -> None:
    """Add the samples of each (column, start, stop) to `counts[column, row]`, which has a spare last row."""
    tree, rows, scratch = borrowed_tree(tree), _borrowed_rows(rows), _borrowed_scratch(scratch)
    for stretch in range(len(stretches)):
        column, stop = counts[stretches[stretch, 0]], stretches[stretch, 2]
        for position in range(stretches[stretch, 1], stop, LEAF):
            samples = tree.values[position : min(position + LEAF, stop)]
            _locate(samples, tree.log, rows, scratch.slots)
            for i in range(len(samples)):
                column[scratch.slots[i]] += 1


@tiny_kernel
def _borrowed_rows(rows: PixelRows) -> PixelRows:
    return PixelRows(
        rows.low, rows.high, rows.height, rows.unit, rows.exponent, rows.first_word, borrowed(rows.of_bucket)
    )


@tiny_kernel
def _borrowed_scratch(scratch: Scratch) -> Scratch:
    return Scratch(borrowed(scratch.slots), borrowed(scratch.seen), borrowed(scratch.words))


@tiny_kernel
def _next_unsettled(
    tree: Hierarchy, position: int, stop: int, rows: PixelRows, scratch: Scratch, fold: bool
) -> tuple[int, int]:
    """Pass over the nodes that `_settle`, and return the next rows, a leaf at most, that have to be read.

    It needs no stack: after a node is opened, its later children are aligned to no higher level.
    """
    while position < stop:
        level = 0
        while level + 1 < LEVELS:
            size = LEAF << (FAN_SHIFT * level)
            if position & (size - 1) or position + size > stop:
                break
            level += 1
        while level:
            shift = BLOCK_SHIFT + FAN_SHIFT * level
            if _settle(tree, tree.starts[level] + (position >> shift), rows, scratch, fold):
                position += 1 << shift
                break
            level -= 1
        if not level:
            return position, min((position // LEAF + 1) * LEAF, stop)
    return stop, stop


@tiny_kernel
def _settle(tree: Hierarchy, node: int, rows: PixelRows, scratch: Scratch, fold: bool) -> bool:
    """Account for a node without opening it, if it adds nothing or can be folded into `scratch.words`."""
    if tree.counts[node] == 0:
        return True
    low, high = _bounds(tree, node)
    if high < rows.low or low > rows.high:
        return True
    if not fold or _grid(low, high)[0] > rows.exponent:
        first, last = _row(max(low, rows.low), rows), _row(min(high, rows.high), rows)
        return not _may_light(tree, node, rows, scratch.seen, first, last)
    # A bucket that lies across the view's edge may owe its bit to a sample outside.
    for top in range(2):
        row, crosses = top * (rows.height - 1), high > rows.high if top else low < rows.low
        if crosses and _may_light(tree, node, rows, scratch.seen, row, row):
            return False
    _fold(tree, node, rows.low, rows.high, scratch.words, rows.exponent, rows.first_word)
    return True


@tiny_kernel
def _may_light(
    tree: Hierarchy, node: int, rows: PixelRows, seen: NDArray[np.uint8], first: int, last: int
) -> bool:
    """Whether an occupied bucket of the node touches a row from `first` to `last` that is not yet marked."""
    low, high = _bounds(tree, node)
    exponent, first_word = _grid(low, high)
    scale, bits = _power_of_two(-exponent), tree.bits[node - tree.starts[1]]
    bottom, pixel = rows.low * rows.unit, (rows.high * rows.unit - rows.low * rows.unit) / rows.height
    slack = 2.0**-49  # covers the rounding here and in `_row`, since `unit` scales the view to within 1
    for row in range(first, last + 1):
        if seen[row]:
            continue
        below = max((bottom + row * pixel - slack) / rows.unit, low)
        above = min((bottom + (row + 1) * pixel + slack) / rows.unit, high)
        if below > above:
            continue
        start = int(_bucket(below, scale)) - 64 * first_word
        end = int(_bucket(above, scale)) - 64 * first_word
        for word in range(start >> 6, (end >> 6) + 1):
            if _between(bits, word, start, end):
                return True
    return False


@tiny_kernel
def _fold(
    tree: Hierarchy,
    node: int,
    low: float,
    high: float,
    target: NDArray[np.uint64],
    exponent: int,
    first_word: int,
) -> None:
    """Add a node's occupied buckets between `low` and `high` to a bit set on a grid that is no finer."""
    node_low, node_high = _bounds(tree, node)
    node_exponent, node_first = _grid(node_low, node_high)
    scale, bits = _power_of_two(-node_exponent), tree.bits[node - tree.starts[1]]
    start = int(_bucket(max(low, node_low), scale)) - 64 * node_first
    end = int(_bucket(min(high, node_high), scale)) - 64 * node_first
    halvings = min(exponent - node_exponent, 63)
    for word in range(start >> 6, (end >> 6) + 1):
        occupied = _between(bits, word, start, end)
        if halvings >= 6:
            occupied = U(occupied != 0)
        else:
            for _ in range(halvings):
                occupied = halve(occupied)
        bucket = (64 * (node_first + word)) >> halvings
        target[(bucket >> 6) - first_word] |= occupied << U(bucket & 63)


@tiny_kernel
def _between(bits: NDArray[np.uint64], word: int, start: int, end: int) -> np.uint64:
    """One word of a bit set, less the bits before `start` and after `end`."""
    mask = (ALL << U(max(start - 64 * word, 0))) & (ALL >> U(max(64 * word + 63 - end, 0)))
    return U(bits[word] & mask)


@tiny_kernel
def _lowest_bit(word: np.uint64) -> np.uint64:
    return word & (~word + ONE)


@tiny_kernel
def _locate(samples: Values, log: bool, rows: PixelRows, slots: NDArray[np.uint32]) -> None:
    """Put each sample's row in `slots`, or `rows.height` if it is not in view."""
    for i in range(len(samples)):
        value = _scaled(samples[i], log)
        inside = (value >= rows.low) & (value <= rows.high)
        row = _row(value if inside else rows.low, rows)
        slots[i] = row if inside else rows.height


@tiny_kernel
def _row(value: float, rows: PixelRows) -> int:
    bottom = rows.low * rows.unit
    row = (value * rows.unit - bottom) * rows.height / (rows.high * rows.unit - bottom)
    return np.int64(np.int32(row if row < rows.height else rows.height - 1.0))  # type: ignore[return-value]


@inner_kernel
def _grid(low: float, high: float) -> tuple[int, int]:
    """The exponent and the first word of the finest grid that spans a node in whole words.

    A wider range never gets a finer grid, and no grid is finer than the floats are.
    """
    by_size = _exponent_of(max(abs(low), abs(high))) - 52
    exponent = max(_exponent_of(high / 2 - low / 2) - 9, by_size, FINEST)
    while True:
        scale = _power_of_two(-exponent)
        first, last = int(_bucket(low, scale)) >> 6, int(_bucket(high, scale)) >> 6
        if last - first < WORDS:
            return exponent, first
        exponent += 1


@tiny_kernel
def _bucket(value: float, scale: float) -> float:
    bucket: float = np.floor(value * scale)
    return -1.0 if (value < 0) & (bucket == 0) else bucket  # the product can underflow


@tiny_kernel
def _bounds(tree: Hierarchy, node: int) -> tuple[float, float]:
    return _scaled(tree.bounds[node, 0], tree.log), _scaled(tree.bounds[node, 1], tree.log)


@tiny_kernel
def _scaled(sample: float, log: bool) -> float:
    return math.log10(np.float64(sample)) if log else np.float64(sample)


@tiny_kernel
def _exponent_of(value: float) -> int:
    """floor(log2(value)), for a value that is not negative."""
    return int(np.float64(value).view(np.int64) >> 52 & 0x7FF) - 1023


@tiny_kernel
def _power_of_two(exponent: int) -> float:
    return np.int64((exponent + 1023) << 52).view(np.float64)
