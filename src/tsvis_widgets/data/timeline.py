"""The x of a table, as exact integers or floats: from a column, from a rate, or moved to another axis."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, TypeAlias, cast, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .axis import INT64_MAX, NANOSECONDS, Axis, Unit
from .column import Column, Rows, read_only

MAX_DENOMINATOR = 2**31
"""Of a step. Its square must fit in 64 bits."""
NAT = -INT64_MAX - 1
SECOND = 10**9
MAX_RATE = SECOND
_DURATION = re.compile(r"[-+]?(?:[\d.]+ ?(?:[mµun]?s|sec(?:onds?)?|min(?:utes?)?|h(?:ours?)?|D|days?) ?)+")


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


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    coordinates: Coordinates
    """In source order, with NaT as `NAT`. Row numbers and a fixed rate take no memory."""
    column: Column | None = None
    helpers: tuple[Column, ...] = ()
    """Further columns that x was read from, such as the time of day beside a date."""

    @classmethod
    def of(cls, column: Column) -> "Timeline":
        if column.kind in ("time", "duration"):
            unit = cast(Unit, np.datetime_data(column.values.dtype)[0])
            x = read_only(column.values).view(np.int64)
            near = 0 if column.zone is None else int(x[:1000].max(initial=0)) * NANOSECONDS[unit] // 10**9
            return cls(Axis(column.kind, unit, column.zone, near), x, column)
        if column.kind == "other" and len(column.values):
            raise TypeError(
                f"Column {column.label!r} cannot be x: row 0 holds {column.values[0]!r}, which is neither a "
                "time nor a number. Convert the column with pandas.to_datetime or pandas.to_numeric."
            )
        values = column.numeric()
        if values.dtype.kind == "f" or (values.dtype == np.uint64 and values.max(initial=0) > INT64_MAX):
            return cls(Axis("number"), read_only(values, np.float64), column)
        return cls(Axis("integer"), read_only(values, np.int64), column)

    @property
    def label(self) -> str:
        return "" if self.column is None else self.column.label

    def array(self) -> NDArray[Any]:
        return read_only(written_out(self.coordinates))

    @property
    def helper_names(self) -> tuple[Hashable, ...]:
        return tuple(helper.name for helper in self.helpers)

    def take(self, rows: Rows) -> "Timeline":
        """The x of some rows. It still names the column that they came from."""
        x = self.coordinates
        return replace(self, coordinates=x[rows] if isinstance(rows, slice) else take(x, rows))

    def uses(self, column: Column) -> bool:
        return column is self.column or column in self.helpers

    def present(self) -> NDArray[np.bool_]:
        """Which rows have an x: not NaT, NaN or infinite."""
        x = self.array()
        return np.asarray(np.isfinite(x) if self.axis.kind == "number" else x != NAT)


def regular_timeline(count: int, step: Fraction, start: Any = None, like: Axis | None = None) -> Timeline:
    """`count` samples that are `step` nanoseconds apart: durations from zero, or times from `start`.

    A start without a zone is in the zone of `like`.
    """
    axis, origin = _origin(start, like)
    x = Regular(origin, step.limit_denominator(MAX_DENOMINATOR), range(count))
    if max(abs(origin), x.at(count), x.at(count) - origin) >= INT64_MAX:
        raise ValueError(
            "With a rate, x must lie between the years 1678 and 2261, and span at most 292 years. "
            "rate is in samples per second: check it, or pass the times as x."
        )
    return Timeline(axis, x)


def step_of(rate: Any) -> Fraction:
    """The nanoseconds from one sample to the next."""
    if isinstance(rate, bool | np.timedelta64) or not isinstance(rate, Real | Decimal):
        raise TypeError(f"rate must be a number of samples per second, such as 360 or 1 / 60, not {rate!r}.")
    if not 0 < float(rate) <= MAX_RATE:
        raise ValueError(
            f"rate must be above 0 and at most {MAX_RATE:,} samples per second, not {rate!r}. "
            "For a faster signal, pass its times in seconds as x."
        )
    return (SECOND / exact(rate)).limit_denominator(MAX_DENOMINATOR)


def exact(number: Any) -> Fraction:
    """The number that was meant: 1/60 for the float nearest to it, and 2997/100 for 29.97."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    simple = Fraction(float(number)).limit_denominator(10**6)
    if float(simple) == number:
        return simple
    if (inverse := round(1 / float(number))) and 1 / inverse == number:
        return Fraction(1, inverse)
    return Fraction(str(number))


def _origin(start: Any, like: Axis | None) -> tuple[Axis, int]:
    if start is None:
        return Axis("duration"), 0
    spells_duration = isinstance(start, str) and _DURATION.fullmatch(start)
    if spells_duration or isinstance(start, timedelta | np.timedelta64):
        return Axis("duration"), int(Axis("duration").parse(start))
    if isinstance(start, Real) and math.isfinite(start):
        return Axis("duration"), round(exact(start) * SECOND)
    try:
        time = pd.Timestamp(start)
    except (TypeError, ValueError):
        time = None
    if not isinstance(time, pd.Timestamp):
        raise ValueError(f"start must be a time such as '2024-03-01 12:00', or a timedelta, not {start!r}.")
    axis = Axis("time", "ns", time.tzinfo or (like.zone if like else None))
    origin = int(axis.parse(time))
    return replace(axis, near=origin // SECOND), origin


def common_axis(first: Axis, second: Axis) -> Axis:
    """The axis that holds the coordinates of both, in the first one's zone."""
    if not first.temporal and not second.temporal:
        return first if first.kind == second.kind else Axis("number")
    if first.kind != second.kind:
        held, given = (axis.kind if axis.temporal else "number" for axis in (first, second))
        raise TypeError(
            f"x holds {held}s so far, but the new rows have {given}s. Pass x= to say where theirs is."
        )
    if (first.zone is None) != (second.zone is None):
        remedy = "tz_localize(None)" if first.zone is None else f"tz_localize({str(first.zone)!r})"
        raise TypeError(f"Times with and without a zone cannot share an axis. Use {remedy} on the new ones.")
    return first if first.scale <= second.scale else replace(first, unit=second.unit)


def convert(coordinates: Coordinates, axis: Axis, target: Axis) -> NDArray[Any]:
    x = Timeline(axis, coordinates).array()
    factor = axis.scale // target.scale
    limit = 2**53 if target.kind == "number" else INT64_MAX // factor
    if (beyond := (np.abs(x) > limit) & (x != NAT)).any():
        raise ValueError(
            f"x = {axis.value(axis.position(x[beyond.argmax()]))} cannot be held exactly beside the other "
            "rows' finer x. Give all rows' x one type and unit."
        )
    return read_only(x.astype(np.float64) if target.kind == "number" else np.where(x == NAT, NAT, x * factor))
