"""From values to codes. A code is one byte: a step of the colour ramp, or a mark."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import spread
from ..ordering.centring import Vector
from ..recording import Recording

Codes: TypeAlias = NDArray[np.uint8]
LowHigh: TypeAlias = tuple[float, float]

MISSING, BELOW, LOWEST, HIGHEST, ABOVE = 0, 1, 2, 254, 255
FULL_RANGE = (0.0, 100.0)
EXACT_VALUES, SAMPLED_VALUES = 1 << 22, 1 << 19
"""Percentiles are exact up to the first count. Beyond it, they go by the second, in evenly spread runs."""
_SAMPLED_RUNS = 256


def encode(values: Vector, low: Vector, high: Vector) -> Codes:
    """Values [lines, columns] as codes, given what the ends of the ramp mean for each line."""
    low, high = low[:, None], high[:, None]
    with np.errstate(all="ignore"):
        ramp = values - low
        ramp *= np.where(high > low, (HIGHEST - LOWEST) / (high - low), 0)
        # A constant channel takes the middle colour.
        ramp += np.where(high > low, LOWEST, (LOWEST + HIGHEST) // 2) + 0.5
        codes: Codes = ramp.astype(np.uint8, order="C")
    codes[~(values <= high)] = ABOVE
    codes[values < low] = BELOW
    codes[~np.isfinite(values)] = MISSING
    return codes


def channel_limits(recording: Recording, extremes: Vector, percentiles: LowHigh) -> Vector:
    """[low and high, channels], given each channel's least and greatest value in the same shape."""
    if percentiles == FULL_RANGE:
        return extremes
    found = _percentiles(recording, percentiles)
    # A channel that is nearly always at one value keeps its full range.
    applies = (found[1] > found[0]) & np.not_equal(percentiles, FULL_RANGE)[:, None]
    return np.where(applies, found, extremes)


def ranked(values: Vector, percentiles: Sequence[float]) -> Vector:
    """[percentiles, lines]: the finite values of each line that are nearest to those ranks, or else NaN."""
    is_finite = np.isfinite(values)
    ordered = np.sort(np.where(is_finite, values, np.nan))  # NaN goes last
    last = np.maximum(np.count_nonzero(is_finite, axis=1) - 1, 0)
    ranks = np.rint(np.outer(last, percentiles) / 100).astype(np.intp)
    return np.take_along_axis(ordered, ranks, axis=1).T


def check_percentiles(pair: Any) -> LowHigh:
    if not (_is_pair(pair) and 0 <= pair[0] < pair[1] <= 100):
        raise ValueError(f"percentiles must be a rising pair from 0 to 100, such as (1, 99), not {pair!r}.")
    return float(pair[0]), float(pair[1])


def check_limits(pair: Any) -> LowHigh | None:
    if pair is None:
        return None
    if not (_is_pair(pair) and 0 < float(pair[1]) - float(pair[0]) < math.inf):
        raise ValueError(
            f"limits must be a rising pair of finite numbers, such as (0, 80), not {pair!r}. "
            "None gives each channel a scale of its own."
        )
    return float(pair[0]), float(pair[1])


def _is_pair(pair: Any) -> bool:
    is_sequence = isinstance(pair, tuple | list) or (isinstance(pair, np.ndarray) and pair.ndim == 1)
    return is_sequence and len(pair) == 2 and all(isinstance(end, Real) for end in pair)


def _percentiles(recording: Recording, percentiles: LowHigh) -> Vector:
    channels = len(recording.labels)
    values = EXACT_VALUES if channels * len(recording) <= EXACT_VALUES else SAMPLED_VALUES
    rows = min(max(values // channels, 1024), len(recording))
    runs = 1 if rows == len(recording) else min(_SAMPLED_RUNS, max(rows // 64, 32))
    starts = np.linspace(0, len(recording) - rows // runs, runs).astype(np.int64).tolist()
    sample = np.concatenate([recording.read(start, start + rows // runs).T for start in starts], axis=1)
    parts = spread(lambda a, b: ranked(sample[a:b], percentiles), channels, grain=100_000 // rows)
    return np.concatenate(parts, axis=1)
