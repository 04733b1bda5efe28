"""Finds the intervals in which a series is above, below or equal to a value."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Axis
from ...data.checks import suggest
from .. import hierarchy
from ..catalogue import Series
from ..coordinates import take
from ..envelope import exceeds
from ..ranges import LARGEST
from .batches import Advance, in_batches, unheard
from .intervals import Intervals
from .ordered import Ordered, Section

MAX_HITS = 100_000_000
SECTION = 1 << 22


@dataclass(frozen=True)
class Condition:
    """What a sample must be, and how long for. The lengths are positions' differences."""

    above: float | None = None
    below: float | None = None
    equal: float | None = None
    min_duration: Fraction | None = None
    merge: Fraction | None = None

    @classmethod
    def parse(
        cls,
        series: Series,
        axis: Axis,
        above: Any = None,
        below: Any = None,
        equal: Any = None,
        min_duration: Any = None,
        merge: Any = None,
    ) -> "Condition":
        has_limit = above is not None or below is not None
        if has_limit == (equal is not None):
            raise ValueError("Say what to find with above=, below= or both, or else with equal= alone.")
        if series.is_text and has_limit:
            raise ValueError(f"{series.label!r} holds states, which have no order. Find one with equal=.")
        above, below = _number("above", above), _number("below", below)
        if above is not None and below is not None and above >= below:
            raise ValueError(
                f"No value is above {above:g} and also below {below:g}. "
                "To find what lies outside a range, search for each side by itself."
            )
        lengths = _length("min_duration", min_duration, axis), _length("merge", merge, axis)
        return cls(above, below, _code(series, equal), *lengths)

    def kinds(self, dtype: "np.dtype[Any]") -> hierarchy.Kinds:
        """As in NumPy, a limit is first rounded to the samples' own type, so float32 data can equal 0.1."""

        def rounded(limit: float) -> float:
            is_narrow = dtype == np.float32 and abs(limit) < float(np.finfo(np.float32).max)
            return float(np.float32(limit)) if is_narrow else limit

        if self.equal is not None:
            low = high = rounded(self.equal)
        else:
            low = -math.inf if self.above is None else math.nextafter(rounded(self.above), math.inf)
            high = math.inf if self.below is None else math.nextafter(rounded(self.below), -math.inf)
        return hierarchy.Kinds(max(low, -LARGEST), min(high, LARGEST))


class _Found(NamedTuple):
    """The intervals of one section. The first and the last may yet grow, and so are kept however short."""

    starts: NDArray[Any]
    ends: NDArray[Any]
    opens: bool
    """Whether the section's first sample matches."""
    closes: bool
    """Whether its last one does."""
    size: int


def find(samples: Ordered, condition: Condition, advance: Advance = unheard) -> Intervals:
    """Each interval runs from the first to the last of some consecutive samples that meet the condition."""
    rules = _Rules.of(condition, samples.axis)
    kept: list[_Found] = []
    count, was_matching = 0, False
    sections = samples.sections(range(len(samples)), SECTION)
    for batch in in_batches(partial(_search, condition, rules), sections, per_core=2):
        for found in batch:
            if len(found.starts):
                if kept:
                    kept[-1], found = rules.meet(kept[-1], found, was_matching and found.opens)
                kept.append(found)
            count, was_matching = count + len(found.starts), found.closes
        if count > MAX_HITS:
            raise ValueError(
                f"There are more than {MAX_HITS:,} hits. Thin them with min_duration= or merge=."
            )
        advance(sum(found.size for found in batch) / len(samples))
    if not kept:
        return Intervals.none(samples.axis)
    kept[-1] = rules.finished(kept[-1])
    starts, ends = np.concatenate([own.starts for own in kept]), np.concatenate([own.ends for own in kept])
    first = int(len(starts) > 0 and rules.too_short(starts[:1], ends[:1])[0])
    return Intervals(samples.axis, starts[first:], ends[first:], ascending=True)


class _Rules(NamedTuple):
    """A condition's lengths, in coordinates."""

    longest_too_short: float | None
    longest_break: float | None

    @classmethod
    def of(cls, condition: Condition, axis: Axis) -> "_Rules":
        least, merge = condition.min_duration, condition.merge
        if axis.kind == "number":
            too_short = math.nextafter(least, -math.inf) if least else None
            return cls(too_short, None if merge is None else float(merge))
        too_short = math.ceil(least / axis.scale) - 1 if least else None
        return cls(too_short, None if merge is None else math.floor(merge / axis.scale))

    def too_short(self, starts: NDArray[Any], ends: NDArray[Any]) -> NDArray[np.bool_]:
        if self.longest_too_short is None:
            return np.zeros(len(starts), np.bool_)
        return ~exceeds(starts, ends, self.longest_too_short)

    def finished(self, found: _Found) -> _Found:
        """Without its last interval, if that is too short."""
        if self.too_short(found.starts[-1:], found.ends[-1:]).any():
            return found._replace(starts=found.starts[:-1], ends=found.ends[:-1])
        return found

    def meet(self, earlier: _Found, later: _Found, touching: bool) -> tuple[_Found, _Found]:
        """Settle the last interval of one section, and the first of the next unless that is its last too."""
        merge = self.longest_break
        if touching or (merge is not None and not exceeds(earlier.ends[-1:], later.starts[:1], merge)[0]):
            later.starts[0] = earlier.starts[-1]
            earlier = earlier._replace(starts=earlier.starts[:-1], ends=earlier.ends[:-1])
        else:
            earlier = self.finished(earlier)
        if len(later.starts) > 1 and self.too_short(later.starts[:1], later.ends[:1])[0]:
            later = later._replace(starts=later.starts[1:], ends=later.ends[1:])
        return earlier, later


def _search(condition: Condition, rules: _Rules, section: Section) -> _Found:
    part = section.as_part()
    edges = hierarchy.changes(part.tree, part.start, part.stop, condition.kinds(part.tree.values.dtype))
    opens, closes = bool(part.start in edges[:1]), bool(part.stop in edges[-1:])
    edges[1::2] -= 1
    x = take(part.run.x, edges)
    starts, ends = x[::2], x[1::2]
    if rules.longest_break is not None and len(starts) > 1:
        apart = exceeds(ends[:-1], starts[1:], rules.longest_break)
        starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
    if rules.longest_too_short is not None and len(starts) > 2:
        keep = ~rules.too_short(starts, ends)
        keep[[0, -1]] = True
        starts, ends = starts[keep], ends[keep]
    return _Found(starts, ends, opens, closes, part.size)


def _number(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real | np.bool_) or math.isnan(value):
        raise ValueError(f"{name} must be a number, not {value!r}.")
    return float(value)


def _code(series: Series, equal: Any) -> float | None:
    states = list(series.states or ())
    if equal is None or not states or not (series.is_text or isinstance(equal, str)):
        return _number("equal", equal)
    if str(equal) not in states:
        raise ValueError(f"{series.label!r} has no state {equal!r}. {suggest(equal, states)}")
    return float(states.index(str(equal)))


def _length(name: str, value: Any, axis: Axis) -> Fraction | None:
    if value is None:
        return None
    try:
        length = Fraction(0) if isinstance(value, int) and value == 0 else axis.parse_length(value)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    if length < 0:
        raise ValueError(f"{name} cannot be negative, but it is {value!r}.")
    return length
