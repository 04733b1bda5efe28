"""A series of states as bands: runs of pixel columns in which the same states occur."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.envelope import LAST, Envelope, exceeds
from ...series.viewport import Viewport


@dataclass
class Bands:
    occurs: NDArray[np.bool_]
    """[columns, states]: those of a column's samples; or without samples, the one that still holds."""
    counts: NDArray[np.int64]
    """[columns]: the samples that have a state."""

    @classmethod
    def of(cls, viewport: Viewport, series: Series, max_step: float | None, end: Fraction) -> "Bands":
        """A state holds until the next sample, unless that is over `max_step` away.

        Without a `max_step` the series is taken to be logged on change, and its last state holds until `end`.
        """
        occurs = viewport.states(series.column, max(len(series.states or ()), 1))
        envelope = viewport.envelope(series.column)
        slots = np.arange(viewport.width + 2)
        latest = np.maximum.accumulate(np.where(envelope.size > 0, slots, 0))
        start, stop = viewport.span
        last_slot = (
            0 if end < start else math.ceil((min(end, stop) - start) / (stop - start) * viewport.width)
        )
        held = (envelope.size == 0) & _holds(envelope, max_step)[latest] & (slots <= last_slot)
        columns = np.flatnonzero(held[1:-1])
        occurs[columns, envelope.values[latest[columns + 1], LAST].astype(np.int64)] = True
        return cls(occurs, envelope.count[1:-1])

    def describe(self) -> dict[str, Any]:
        sets = np.packbits(self.occurs, axis=1, bitorder="little")
        starts = np.flatnonzero(np.concatenate([[True], (sets[1:] != sets[:-1]).any(axis=1)]))
        edges = np.append(starts, len(sets)).astype(np.uint32)
        return {"kind": "states", "edges": edges, "sets": sets[starts]}


def _holds(envelope: Envelope, max_step: float | None) -> NDArray[np.bool_]:
    """Per slot, whether its last sample has a state that lasts beyond it."""
    holds: NDArray[np.bool_] = envelope.outer_valid[:, 1] & (envelope.size > 0)
    if max_step is not None:
        occupied = np.flatnonzero(envelope.size)
        before, after = occupied[:-1], occupied[1:]
        holds[before] &= ~exceeds(envelope.outer_x[before, 1], envelope.outer_x[after, 0], max_step)
        holds[occupied[-1:]] = False
    return holds
