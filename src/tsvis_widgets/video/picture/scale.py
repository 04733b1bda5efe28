"""From values to one-byte codes, which palettes turn into colours. js/video/codes.js is the other half."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel
from ...data import read_only
from ..ordering.centring import Vector
from ..ordering.chains import Channels
from ..ordering.similarity import Statistics
from ..recording import Recording

Codes: TypeAlias = NDArray[np.uint8]

MISSING, BELOW, LOWEST, HIGHEST, ABOVE = 0, 1, 2, 254, 255
SAMPLED_VALUES = 1 << 22
"""Percentiles are exact up to this many values, and beyond it come from evenly spread runs of rows."""
_SAMPLED_RUNS = 256


@dataclass(frozen=True)
class Scale:
    """The colour limits of each channel. They never change, so a colour means the same throughout."""

    low: Vector
    high: Vector
    median: Vector

    @classmethod
    def fit(cls, recording: Recording, known: Statistics | None, percentiles: tuple[float, float]) -> "Scale":
        """`known` spares a pass over the recording, if it describes just these rows."""
        low, high = (known.low, known.high) if known else _extremes(recording)
        lower, median, upper = _percentiles(recording, [percentiles[0], 50, percentiles[1]])
        # A channel that is nearly always at one value keeps its full range.
        apart = upper > lower
        low = np.where(apart & (percentiles[0] > 0), lower, low)
        high = np.where(apart & (percentiles[1] < 100), upper, high)
        return cls(low, high, np.where(np.isnan(median), low, median))

    def encode(self, samples: Vector, order: Channels) -> Codes:
        """Samples [rows, channels] as codes [lines, rows]."""
        codes = np.empty((len(order), len(samples)), np.uint8)
        _encode(read_only(samples.T), read_only(self.low), read_only(self.high), order, codes)
        return codes


def check_percentiles(pair: Any) -> tuple[float, float]:
    numbers = isinstance(pair, tuple | list) and len(pair) == 2 and all(isinstance(p, Real) for p in pair)
    if not (numbers and 0 <= pair[0] < pair[1] <= 100):
        raise ValueError(f"percentiles must be a rising pair from 0 to 100, such as (1, 99), not {pair!r}.")
    return float(pair[0]), float(pair[1])


def _finite(samples: Vector) -> Vector:
    return np.where(np.isfinite(samples), samples, np.nan)


def _extremes(recording: Recording) -> tuple[Vector, Vector]:
    low, high = np.full((2, len(recording.labels)), np.nan)
    for rows in recording.blocks(task="Scaling channels"):
        block = _finite(recording.read(*rows))
        low, high = np.fmin(low, np.fmin.reduce(block)), np.fmax(high, np.fmax.reduce(block))
    return low, high


def _percentiles(recording: Recording, percentiles: list[float]) -> Vector:
    rows = max(SAMPLED_VALUES // len(recording.labels), 1024)
    if len(recording) <= rows:
        sample = recording.read(0, rows)
    else:
        runs = min(_SAMPLED_RUNS, max(rows // 64, 32))
        starts = np.linspace(0, len(recording) - rows // runs, runs).astype(int).tolist()
        sample = np.concatenate([recording.read(start, start + rows // runs) for start in starts])
    ranked = np.sort(np.ascontiguousarray(_finite(sample).T))  # NaN goes last
    last = np.maximum(np.isfinite(ranked).sum(axis=1) - 1, 0)
    ranks = np.rint(np.outer(last, percentiles) / 100).astype(np.intp)
    return np.take_along_axis(ranked, ranks, axis=1).T


@kernel
def _encode(values: Vector, lows: Vector, highs: Vector, order: Channels, codes: Codes) -> None:
    for line, channel in enumerate(order):
        low, high = lows[channel], highs[channel]
        # A constant channel takes the middle colour.
        gain, base = (
            ((HIGHEST - LOWEST) / (high - low), LOWEST) if high > low else (0.0, (LOWEST + HIGHEST) // 2)
        )
        source, target = values[channel], codes[line]
        for row in range(len(source)):
            value = source[row]
            code = (value - low) * gain + (base + 0.5) if value <= high else ABOVE
            code = BELOW if value < low else code
            target[row] = np.uint8(code if abs(value) < np.inf else MISSING)
