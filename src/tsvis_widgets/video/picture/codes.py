"""From values to codes and colours. A code is one byte: a step of the colour ramp, or a mark.

js/video/strip.js has the same rules for contrast, and for lines that share a row of pixels.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import spread
from ...data.arrays import Integers
from ..ordering.centring import Vector
from ..recording import Recording

Codes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]
LowHigh: TypeAlias = tuple[float, float]

MISSING, BELOW, LOWEST, HIGHEST, ABOVE = 0, 1, 2, 254, 255
FULL_RANGE = (0.0, 100.0)
EXACT_VALUES, SAMPLED_VALUES = 1 << 22, 1 << 19
"""Percentiles are exact up to the first count. Beyond it, they go by the second, in evenly spread runs."""
_SAMPLED_RUNS = 256
# By Stéfan van der Walt and Nathaniel Smith (CC0).
_VIRIDIS = (
    "440154 470d60 48186a 482374 472d7b 453681 424086 3f4989 3b528b 375a8d 33638d "
    "2f6a8e 2c728e 297a8e 26818e 23898e 21908c 1f988b 1f9f88 21a685 28ae80 31b57b "
    "3ebc74 4cc26c 5dc963 6ece58 82d34c 96d83f abdc32 c0df24 d5e21a eae51a fde725 "
)
_MISSING = "8c8c8c"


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
    channels = len(recording.labels)
    values = EXACT_VALUES if channels * len(recording) <= EXACT_VALUES else SAMPLED_VALUES
    rows = min(max(values // channels, 1024), len(recording))
    runs = 1 if rows == len(recording) else min(_SAMPLED_RUNS, max(rows // 64, 32))
    starts = np.linspace(0, len(recording) - rows // runs, runs).astype(np.int64).tolist()
    sample = np.concatenate([recording.read(start, start + rows // runs).T for start in starts], axis=1)
    found = np.hstack(spread(lambda a, b: ranked(sample[a:b], percentiles), channels, grain=100_000 // rows))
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


def _palette(ramp: str, *, below: str, above: str) -> Codes:
    """[code, 3]. The colours for values beyond the scale, and for missing ones, are not on the ramp."""
    colors = np.frombuffer(bytes.fromhex(ramp + _MISSING + below + above), np.uint8).reshape(-1, 3)
    stops, marks = colors[:-3], colors[-3:]
    steps = np.linspace(0, len(stops) - 1, HIGHEST - LOWEST + 1)
    palette = np.empty((256, 3), np.uint8)
    palette[LOWEST : HIGHEST + 1] = np.rint([np.interp(steps, range(len(stops)), part) for part in stops.T]).T
    palette[[MISSING, BELOW, ABOVE]] = marks
    return palette


PALETTES = {
    "viridis": _palette(_VIRIDIS, below="000000", above="ff3b30"),
    "diverging": _palette("12407f 3f86c0 a3cbe2 f6f5f2 f3b496 d15a47 85101f", below="00e5ff", above="ffc400"),
    "green-red": _palette("00ff00 ff0000", below="0050ff", above="ffffff"),
}


def palette_for(colormap: str, contrast: float, mark_clipped: bool) -> Codes:
    """[code, 3]. Contrast stretches the middle of the ramp."""
    middle = (LOWEST + HIGHEST) / 2
    stretched = np.floor(middle + (np.arange(256) - middle) * contrast + 0.5)
    codes = stretched.clip(LOWEST, HIGHEST).astype(np.intp)
    codes[[MISSING, BELOW, ABOVE]] = (MISSING, BELOW, ABOVE) if mark_clipped else (MISSING, LOWEST, HIGHEST)
    return PALETTES[colormap][codes]


@dataclass(frozen=True)
class Strip:
    """Adjacent columns at one zoom."""

    zoom: int
    first: int
    """The number of the first column."""
    codes: Codes
    """[lines, columns]"""
    standouts: Flags
    """The cells that are too odd to be averaged with those of other lines."""
    low: Vector
    """What the ends of the colour ramp mean, for each line."""
    high: Vector
    usual: Codes
    """The code of each line's level."""

    def lines(self, lines: range) -> "Strip":
        arrays = ("codes", "standouts", "low", "high", "usual")
        return replace(self, **{name: getattr(self, name)[lines.start : lines.stop] for name in arrays})

    def merged(self, rows: int, reduction: str) -> Codes:
        """The codes in at most so many rows.

        A row shows the mean of its lines, unless one stands out. With the reduction "extreme", it always
        shows the line that is farthest from its level, plus twice its jump from the cells on either side.
        """
        if len(self.codes) <= rows:
            return self.codes
        row_of = np.arange(len(self.codes)) * rows // len(self.codes)
        merged = _averaged(self.codes, row_of, 2 if reduction == "rms" else 1)
        bidders = np.ones_like(self.standouts) if reduction == "extreme" else self.standouts
        _show_winners(self.codes, bidders, self.usual, row_of, merged)
        return merged

    def encode(self, *, continued: bool = False) -> dict[str, Any]:
        """The `WireStrip` of js/video/strip.js. A `continued` one leaves out what the page has."""
        return {
            "zoom": self.zoom,
            "first": self.first,
            "columns": self.codes.shape[1],
            "cells": self.codes,
            "standouts": np.packbits(self.standouts, bitorder="little") if self.standouts.any() else None,
            "tones": None if continued else {"low": self.low, "high": self.high, "usual": self.usual},
        }


def _averaged(codes: Codes, row_of: Integers, power: int) -> Codes:
    """The mean height on the ramp of each row's lines, or with a power of 2, its root mean square."""
    heights = (np.maximum(codes, LOWEST) - LOWEST).astype(np.uint16) ** power
    totals, counts = np.zeros((2, row_of[-1] + 1, codes.shape[1]), np.uint32)
    ranks = np.arange(len(codes)) - np.searchsorted(row_of, row_of)
    for rank in range(ranks.max() + 1):  # this is several times as fast as `reduceat`
        lines = np.flatnonzero(ranks == rank)
        totals[row_of[lines]] += heights[lines]
        counts[row_of[lines]] += codes[lines] != MISSING
    mean = (totals / np.maximum(counts, 1)) ** (1 / power)
    return np.where(counts, LOWEST + (mean + 0.5).astype(np.uint8), MISSING)


def _show_winners(codes: Codes, bidders: Flags, usual: Codes, row_of: Integers, merged: Codes) -> None:
    """Where cells bid for a pixel, it takes the code of the highest bidder."""
    lines, columns = np.divmod(np.flatnonzero(bidders & (codes != MISSING)), codes.shape[1])
    last, code = codes.shape[1] - 1, codes[lines, columns].astype(np.int64)
    before, after = np.minimum(abs(columns - 1), last), abs(last - abs(last - columns - 1)).clip(max=last)
    jump = np.minimum(abs(code - codes[lines, before]), abs(code - codes[lines, after]))
    bids = abs(code - usual[lines]) + 2 * jump
    # One number holds the bid, then the line, of which the first wins a tie, and then the code.
    best = np.full(merged.size, -1)
    np.maximum.at(best, row_of[lines] * (last + 1) + columns, ((bids + 1) * len(codes) - lines) << 8 | code)
    merged.ravel()[best >= 0] = best[best >= 0] & 255
