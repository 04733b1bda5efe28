"""Columns of codes, and how lines share a row of pixels. js/video/picture/codes.js has the same rules."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...compute import kernel, until_compiled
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
        merged = np.zeros((rows, self.codes.shape[1]), np.uint8)
        bidders = np.ones_like(self.standouts) if reduction == "extreme" else self.standouts
        _merge(self.codes, bidders, self.usual, 2 if reduction == "rms" else 1, merged)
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


def _merge_by_numpy(codes: Codes, bidders: Flags, usual: Codes, power: int, merged: Codes) -> None:
    signed, is_present, lines = codes.astype(np.int64), codes != MISSING, len(codes)
    firsts = -(-np.arange(len(merged)) * lines // len(merged))
    counts = np.add.reduceat(is_present, firsts, dtype=np.int64)
    mean = np.add.reduceat(np.maximum(signed - LOWEST, 0) ** power, firsts) / counts
    average = np.where(counts, LOWEST + np.floor((np.sqrt(mean) if power == 2 else mean) + 0.5), MISSING)

    padded = np.pad(signed, ((0, 0), (1, 1)), "reflect") if signed.size else np.zeros((lines, 2), np.int64)
    jump = np.minimum(abs(signed - padded[:, :-2]), abs(signed - padded[:, 2:]))
    bids = abs(signed - usual[:, None]) + 2 * jump
    # One number holds the bid, then the line, of which the first wins a tie, and then the code.
    keys = (bids * lines + np.arange(lines)[::-1, None]) << 8 | signed
    best = np.maximum.reduceat(np.where(bidders & is_present, keys, -1), firsts)
    merged[:] = np.where(best < 0, average, best & 255)


@until_compiled(_merge_by_numpy)
@kernel
def _merge(codes: Codes, bidders: Flags, usual: Codes, power: int, merged: Codes) -> None:
    (lines, columns), rows = codes.shape, len(merged)
    best, totals, counts = np.empty(columns), np.empty(columns), np.empty(columns)
    for row in range(rows):
        best[:], totals[:], counts[:] = -1, 0, 0
        for line in range(-(-row * lines // rows), -(-(row + 1) * lines // rows)):
            signed = codes[line].astype(np.int64)
            for column in range(columns):
                code = signed[column]
                if code == MISSING:
                    continue
                height = max(code - LOWEST, 0)
                totals[column] += height * height if power == 2 else height
                counts[column] += 1
                if bidders[line, column]:
                    before = column - 1 if column else min(1, columns - 1)
                    after = column + 1 if column + 1 < columns else before
                    jump = min(abs(code - signed[before]), abs(code - signed[after]))
                    bid = abs(code - usual[line]) + 2 * jump
                    if bid > best[column]:
                        best[column], merged[row, column] = bid, code
        for column in range(columns):
            if best[column] < 0 and counts[column]:
                mean = totals[column] / counts[column]
                merged[row, column] = LOWEST + int((np.sqrt(mean) if power == 2 else mean) + 0.5)
