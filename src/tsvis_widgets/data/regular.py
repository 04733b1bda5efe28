"""Coordinates at a fixed rate. They are worked out when they are needed, and so take no memory."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

MAX_DENOMINATOR = 2**31
"""Of a step. Its square must fit in 64 bits."""


@dataclass(frozen=True)
class Regular:
    """Sample i lies at `origin + i * step`, rounded to a whole coordinate. The error never adds up."""

    origin: int
    step: Fraction
    """At least 1."""
    samples: range
    """Which samples these are, ascending."""

    def __len__(self) -> int:
        return len(self.samples)

    @overload
    def __getitem__(self, position: int) -> int: ...
    @overload
    def __getitem__(self, position: slice) -> "Regular": ...
    def __getitem__(self, position: int | slice) -> "int | Regular":
        if isinstance(position, slice):
            return replace(self, samples=self.samples[position])
        return self.at(self.samples[position])

    def at(self, sample: int) -> int:
        """The coordinate of any sample at this rate, whether or not it is one of `samples`."""
        numerator, denominator = self.step.as_integer_ratio()
        return self.origin + (sample * numerator + denominator // 2) // denominator

    def following(self, count: int) -> "Regular":
        """The `count` samples that come after these."""
        stride = self.samples.step
        first = self.samples.start + stride * len(self)
        return replace(self, samples=range(first, first + stride * count, stride))

    def covering(self, low: int, high: int) -> "Regular":
        """The samples at this rate from the first one at or after `low` to the first at or after `high`."""
        first, last = (round((limit - self.origin) / self.step) for limit in (low, high))
        return replace(self, samples=range(first + (self.at(first) < low), last + (self.at(last) < high) + 1))

    def take(self, positions: Any) -> NDArray[np.int64]:
        """The coordinates at an array of positions."""
        samples = self.samples.start + self.samples.step * np.asarray(positions, np.int64)
        denominator = self.step.denominator
        whole, rest = divmod(self.step.numerator, denominator)
        if not rest:
            return self.origin + samples * whole
        # In two parts, since samples * rest can overflow.
        cycles, within = np.divmod(samples, denominator)
        fractions = cycles * rest + (within * rest + denominator // 2) // denominator
        return np.asarray(self.origin + samples * whole + fractions)

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        """For each key, the number of coordinates less than it."""
        if not len(self):
            return np.zeros(len(keys), np.int64)
        keys = np.clip(keys, self[0], self[-1] + 1)
        found = np.rint((keys - self[0]) / float(self.step * self.samples.step)).astype(np.int64)
        found = np.minimum(found, len(self) - 1)
        # Rounding leaves the estimate at most one sample off.
        found += self.take(found) < keys
        found -= (found > 0) & (self.take(found - 1) >= keys)
        return np.asarray(found)


Coordinates: TypeAlias = NDArray[Any] | range | Regular
"""Coordinates or row numbers. Only an array takes memory."""


def written_out(coordinates: Coordinates) -> NDArray[Any]:
    """The coordinates as an array. Slice long ones first."""
    if isinstance(coordinates, range):
        return np.arange(coordinates.start, coordinates.stop, coordinates.step, dtype=np.int64)
    if isinstance(coordinates, Regular):
        return coordinates.take(np.arange(len(coordinates), dtype=np.int64))
    return coordinates


def take(coordinates: Coordinates, positions: Any) -> NDArray[Any]:
    """`coordinates[positions]`, for an array of positions."""
    if isinstance(coordinates, range):
        return coordinates.start + coordinates.step * np.asarray(positions, np.int64)
    if isinstance(coordinates, Regular):
        return coordinates.take(positions)
    taken = np.asarray(coordinates[positions])
    return taken.astype(np.int64) if taken.dtype == np.int32 else taken  # row numbers are kept narrow
