"""Sorted x coordinates: checking them, and finding where pixel columns divide them."""

import math
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..compute import kernel, spread, until_compiled
from ..data import Axis, Coordinates, Regular, Span, written_out
from ..data.axis import INT64_MAX
from ..data.timeline import take as take

Sequence: TypeAlias = Coordinates

PIECE = 1 << 18
"""The comparisons of so many coordinates stay in the cache."""


def join(sequences: list[Sequence]) -> Sequence:
    """The sequences end to end. If they take no memory and continue each other, neither does the result."""
    whole = _continued(sequences[0], sum(map(len, sequences)))
    ends = accumulate(map(len, sequences))
    if whole is not None and all(
        not isinstance(part, np.ndarray) and part == whole[end - len(part) : end]
        for part, end in zip(sequences, ends, strict=True)
    ):
        return whole
    return np.concatenate([written_out(part) for part in sequences])


def _continued(first: Sequence, length: int) -> range | Regular | None:
    if isinstance(first, range):
        return range(first.start, first.start + first.step * length, first.step)
    return first[:0].following(length) if isinstance(first, Regular) else None


def is_ascending(x: Sequence) -> bool:
    """Whether no coordinate is less than the one before it, or NaN."""
    if isinstance(x, range):
        return x.step > 0
    if isinstance(x, Regular):
        return True
    return all(spread(lambda a, b: _never_falls(x[a : b + 1]), max(len(x) - 1, 0), grain=1_000_000))


def thresholds(axis: Axis, span: Span, width: int) -> NDArray[Any]:
    """The least coordinate in each of `width` columns, and then the least one past the span's end."""
    if axis.kind == "number":
        return _float_thresholds(float(span[0]), float(span[1]), width)
    start, end = span[0] / axis.scale, span[1] / axis.scale
    # Column c starts at ceil((base + c * step) / denominator), which must be exact.
    denominator = math.lcm(start.denominator, end.denominator) * width
    base, base_rest = divmod(int(start * denominator), denominator)
    step, step_rest = divmod(int((end - start) * denominator / width), denominator)
    fits = max(abs(base), abs(int(end)), denominator * width) < INT64_MAX // 4
    columns = np.arange(width + 1, dtype=np.int64 if fits else object)
    limits = base + columns * step - (-base_rest - columns * step_rest) // denominator
    limits[-1] = math.floor(end) + 1
    return np.asarray(limits if fits else np.clip(limits, -INT64_MAX, INT64_MAX), np.int64)


def _float_thresholds(start: float, end: float, width: int) -> NDArray[np.float64]:
    unit = math.ldexp(1, -max(math.frexp(max(abs(start), abs(end)))[1], 0))  # against overflow
    low, length, columns = start * unit, end * unit - start * unit, np.arange(width + 1)
    limits = low + columns * length / width
    # Where floats are nearly as coarse as pixels, rounding down would move a sample to the next column.
    early = (limits - low) * width < (columns - 1e-6) * length
    limits = np.where(early, np.nextafter(limits, np.inf), limits)
    limits[:-1] /= unit
    limits[0], limits[-1] = start, math.nextafter(end, math.inf)
    return limits


def search(x: Sequence, keys: NDArray[Any]) -> NDArray[np.int64]:
    """For each key, the number of coordinates less than it."""
    if isinstance(x, range):
        return np.asarray(-((x.start - np.clip(keys, x.start, x.start + x.step * len(x))) // x.step))
    return x.search(keys) if isinstance(x, Regular) else _search(x, keys)


def _never_falls(x: NDArray[Any]) -> bool:
    pieces = (x[start : start + PIECE + 1] for start in range(0, len(x), PIECE))
    return all((piece[1:] >= piece[:-1]).all() for piece in pieces)


@until_compiled(np.searchsorted)
@kernel
def _search(x: NDArray[Any], keys: NDArray[Any]) -> NDArray[np.int64]:
    """Bisect for all keys in step, so that the processor waits for many cache misses at once."""
    found = np.zeros(len(keys), np.int64)
    remaining = len(x)
    length = float(x[-1]) - float(x[0]) if len(x) else 0.0
    if 0 < length < np.inf:  # if x is evenly spaced, a guess is right, and costs only one miss
        for k in range(len(keys)):
            guess = int(min(max((float(keys[k]) - float(x[0])) / length, 0.0), 1.0) * (len(x) - 1) + 0.5)
            at = found[k] = guess + (x[guess] < keys[k])
            if (at > 0 and x[at - 1] >= keys[k]) or (at < len(x) and x[at] < keys[k]):
                found[:] = 0
                break
        else:
            return found
    while remaining:
        half = (remaining + 1) // 2
        for k in range(len(keys)):
            found[k] += half * (x[found[k] + half - 1] < keys[k])
        remaining -= half
    return found
