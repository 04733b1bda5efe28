"""Where in the picture a time lies. js/video/ruler.js is the other half.

A *place* is a time, counted in usual steps from half a step before the first sample. So evenly spaced
sample i fills the places from i to i + 1. At `zoom` z, column c has the places from c * 2**z to the next.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...data import Axis
from ...series.coordinates import thresholds
from ..recording import Recording

Places: TypeAlias = tuple[float, float]
"""From one place to another."""

HALF = Fraction(1, 2)
PROBED_STRETCHES = 16
PROBED_ROWS = 64
TOLERANCE = 0.2
"""Samples that lie within this share of a step of their places are even."""


@dataclass(frozen=True)
class Ruler:
    first: Fraction
    """The position of the first sample."""
    step: Fraction
    even: bool
    """Whether the samples lie whole steps apart, so that no column need be narrower than a step."""
    rows: int
    """How many rows it was fitted on."""

    @classmethod
    def fit(cls, recording: Recording) -> "Ruler":
        axis, rows, first = recording.axis, len(recording), recording.position(0)
        starts = np.unique(np.linspace(0, max(rows - PROBED_ROWS, 0), PROBED_STRETCHES).astype(np.int64))
        probes = np.array([recording.coordinates(start, start + PROBED_ROWS) for start in starts.tolist()])
        length = recording.position(rows - 1) - first
        stated = recording.stated_step
        steps = [stated] if stated else _likely_steps(axis, probes, length, rows)
        rulers = [cls(first, step, True, rows).checked(axis, probes.ravel()) for step in steps]
        return next((ruler for ruler in rulers if ruler.even), rulers[-1])

    def checked(self, axis: Axis, coordinates: NDArray[Any]) -> "Ruler":
        """The ruler, which is no longer even if these samples are not."""
        if self.even and (abs(self.places(axis, coordinates) % 1 - 0.5) > TOLERANCE).any():
            return replace(self, even=False)
        return self

    def place(self, position: Fraction) -> float:
        return float((position - self.first) / self.step + HALF)

    def places(self, axis: Axis, coordinates: NDArray[Any]) -> NDArray[np.float64]:
        return axis.offsets(coordinates, self.first) / float(self.step) + 0.5

    def position(self, place: float | Fraction) -> Fraction:
        return self.first + (Fraction(place) - HALF) * self.step

    def edges(self, axis: Axis, zoom: int, columns: range) -> NDArray[Any]:
        """The least coordinate in each of these columns."""
        size, stop = Fraction(2) ** zoom, columns.start + len(columns) * columns.step
        span = self.position(columns.start * size), self.position(stop * size)
        return thresholds(axis, span, len(columns))[:-1]

    def zoom_for(self, places: Places, pixels: int) -> int:
        """The finest zoom at which these places take at most so many columns."""
        # Columns are counted in floats in the page.
        finest = 0 if self.even else math.frexp(max(abs(places[0]), abs(places[1]), 1))[1] - 52
        return max(math.ceil(math.log2(max(places[1] - places[0], 1e-300) / pixels)), finest)

    def encode(self, axis: Axis) -> dict[str, Any]:
        """The `WireRuler` of js/video/ruler.js."""
        origin = 0 if axis.kind == "number" else math.floor(self.first)
        return {
            "axis": axis.describe(),
            "origin": str(origin),
            "first": float(self.first - origin),
            "step": float(self.step),
            "even": self.even,
        }


def columns_of(places: Places, zoom: int) -> range:
    """The columns that cover these places."""
    first = math.floor(math.ldexp(places[0], -zoom))
    return range(first, max(math.ceil(math.ldexp(places[1], -zoom)), first + 1))


def _likely_steps(axis: Axis, probes: NDArray[Any], length: Fraction, rows: int) -> list[Fraction]:
    """Steps that might fit all the rows. Times that jitter or were rounded need more than the median."""
    steps = np.diff(probes.astype(object), axis=1).astype(np.float64).ravel() * axis.scale
    steps = np.sort(steps[(steps > 0) & (steps < np.inf)])
    if not len(steps):
        return [length or Fraction(10**9 if axis.temporal else 1)]
    median = Fraction(steps[(len(steps) - 1) // 2])
    usual = Fraction(float(steps[abs(steps / float(median) - 1) <= 2 * TOLERANCE].mean()))
    finer = [length / (rows - 1), length / max(round(length / usual), 1)]
    finer = [step for step in finer if abs(step / usual - 1) < TOLERANCE]
    is_exact = axis.kind != "number" and length % median == 0
    return [median, *finer, median] if is_exact else [*finer, median]
