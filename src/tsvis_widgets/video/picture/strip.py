"""Columns of codes, and how lines share a row of pixels. js/video/picture/codes.js has the same rules."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data.arrays import Integers
from ..ordering.centring import Vector
from .reduction import Flags
from .scale import LOWEST, MISSING, Codes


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
        """The `WireStrip` of js/video/picture/strip.js. A `continued` one leaves out what the page has."""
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
