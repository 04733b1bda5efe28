"""Finds the intervals in which a series is above, below or equal to a value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import accumulate
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import CORES, spread
from ...data import Axis, read_only
from ...data.checks import suggest
from .. import hierarchy
from ..catalogue import Series
from ..coordinates import take, thresholds
from ..hierarchy.crossings import Crossings, place_ends
from ..ordered import OrderedRows
from ..ranges import LARGEST
from ..viewport import exceeds
from .intervals import Intervals
from .signal import Advance, Signal, in_batches, summarised, unheard

MAX_HITS = 100_000_000
SECTION = 1 << 24
ENDS_PER_JOB = 100_000
NO_X = read_only(np.empty(0, np.int64))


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
        """As in NumPy, a limit is first rounded to the samples' type, so float32 data can equal 0.1."""

        def rounded(limit: float) -> float:
            is_narrow = dtype == np.float32 and abs(limit) < float(np.finfo(np.float32).max)
            return float(np.float32(limit)) if is_narrow else limit

        if self.equal is not None:
            low = high = rounded(self.equal)
        else:
            low = -math.inf if self.above is None else math.nextafter(rounded(self.above), math.inf)
            high = math.inf if self.below is None else math.nextafter(rounded(self.below), -math.inf)
        return hierarchy.Kinds(max(low, -LARGEST), min(high, LARGEST))


class _SectionScan(NamedTuple):
    """Where intervals begin and end within one section."""

    section: OrderedRows
    changes: Crossings
    number: int
    """Of the changes."""
    opens: bool
    """Whether the section's first sample begins an interval."""
    closes: bool
    """Whether its last sample ends one. That is not among the changes."""


def find(samples: Signal, condition: Condition, advance: Advance = unheard, first: int = 0) -> Intervals:
    """Each interval runs from the first to the last of some consecutive samples that meet the condition.

    The samples before the number `first` are not looked at.
    """
    axis, found = samples.axis, []
    for batch in in_batches(partial(_search, condition), samples.rows[first:].sections(SECTION), 3):
        found += batch
        advance(sum(len(scan.section) for scan in batch) / len(samples))
    found = _joined(found)
    if condition.merge is None and not condition.min_duration:
        _check_count(sum(scan.number + scan.closes for scan in found) // 2)
        return Intervals(axis, *_ends(axis, found, 0), ascending=True)
    kept, count = [], 0
    for starts, ends in _merged(axis, found, condition.merge):
        is_long = long_enough(axis, starts, ends, condition.min_duration)
        kept.append((starts[is_long], ends[is_long]))
        _check_count(count := count + len(kept[-1][0]))
        advance(0)
    starts, ends = map(np.concatenate, zip(*kept, strict=True))
    return Intervals(axis, starts, ends, ascending=True)


def _search(condition: Condition, section: OrderedRows) -> _SectionScan:
    part = summarised(section)
    changes, count = hierarchy.changes(
        part.tree, part.start, part.stop, condition.kinds(part.tree.values.dtype)
    )
    opens = bool(count and changes.firsts[0] == part.start and changes.words[0] % 2)
    return _SectionScan(section, changes, count, opens, count % 2 == 1)


def _joined(found: list[_SectionScan]) -> list[_SectionScan]:
    """An interval that goes on in the next section neither ends nor begins between them."""
    for index in range(1, len(found)):
        earlier, later = found[index - 1 : index + 1]
        if earlier.closes and later.opens:
            later.changes.words[0] -= np.uint64(1)
            found[index - 1 : index + 1] = (
                earlier._replace(closes=False),
                later._replace(number=later.number - 1),
            )
    return [scan for scan in found if scan.number or scan.closes]


def _ends(axis: Axis, found: list[_SectionScan], unfinished: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The starts and the ends in some sections. `unfinished` is 1 if an interval began before them."""
    firsts = list(accumulate((scan.number + scan.closes for scan in found), initial=unfinished))
    ends = np.empty((2, (firsts[-1] + 1) // 2), axis.dtype)

    def place(start: int, stop: int) -> None:
        for scan, first in zip(found[start:stop], firsts[start:stop], strict=True):
            part, last = summarised(scan.section), first + scan.number
            x = part.run.x
            place_ends(scan.changes, x if isinstance(x, np.ndarray) else NO_X, first, ends)
            if not isinstance(x, np.ndarray):
                for rows in (ends[0, (first + 1) // 2 : (last + 1) // 2], ends[1, first // 2 : last // 2]):
                    rows[:] = take(x, rows)
            if scan.closes:
                ends[1, last // 2] = x[part.stop - 1]

    spread(place, len(found), grain=1 if firsts[-1] > ENDS_PER_JOB else len(found))
    return ends[0, unfinished:], ends[1, : firsts[-1] // 2]


def _merged(
    axis: Axis, found: list[_SectionScan], merge: Fraction | None
) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
    """The starts and ends, a few sections at a time. The last interval waits, since it may yet grow."""
    starts = ends = np.empty(0, axis.dtype)
    for first in range(0, len(found), CORES):
        new_starts, new_ends = _ends(axis, found[first : first + CORES], len(starts) - len(ends))
        starts, ends = np.append(starts, new_starts), np.append(ends, new_ends)
        if merge is not None:
            longest = float(merge) if axis.kind == "number" else math.floor(merge / axis.scale)
            apart = exceeds(ends[: len(starts) - 1], starts[1:], longest)
            starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)[: len(ends)]]
        settled = len(starts) - 1
        yield starts[:settled], ends[:settled]
        starts, ends = starts[settled:], ends[settled:]
    yield starts, ends


def long_enough(axis: Axis, starts: NDArray[Any], ends: NDArray[Any], least: Fraction | None) -> Any:
    if not least:
        return slice(None)
    too_short = math.nextafter(least, 0) if axis.kind == "number" else math.ceil(least / axis.scale) - 1
    return exceeds(starts, ends, too_short)


def _check_count(count: int) -> None:
    if count > MAX_HITS:
        raise ValueError(f"There are more than {MAX_HITS:,} hits. Thin them with min_duration= or merge=.")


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


def find_again(found: Intervals, earlier: Signal, samples: Signal, condition: Condition) -> Intervals:
    """What `find` gives for `samples`, given what it `found` in an `earlier` state of their track.

    An interval that began in rows that are now retired keeps its start.
    """
    axis, extent = samples.axis, samples.track.extent
    settled = _settled_until(earlier, samples)
    if settled is None or extent is None:
        return find(samples, condition)
    # An interval that was too short, and that may yet grow, began no earlier than this.
    since = axis.position(settled) - (condition.merge or 0) - (condition.min_duration or 0)
    key, oldest = (thresholds(axis, (at, at), 1)[:1] for at in (since, extent[0]))
    new = find(samples, replace(condition, min_duration=None), first=int(samples.rows.count_before(key)[0]))
    first, stop = np.searchsorted(found.ends, [oldest[0], max(key[0], oldest[0])])
    starts = new.starts.copy()
    if stop < len(found) and found.starts[stop] < max(key[0], oldest[0]):
        starts[:1] = found.starts[stop]
    is_long = long_enough(axis, starts, new.ends, condition.min_duration)
    return Intervals(
        axis,
        np.concatenate([found.starts[first:stop], starts[is_long]]),
        np.concatenate([found.ends[first:stop], new.ends[is_long]]),
        ascending=True,
    )


def _settled_until(earlier: Signal, samples: Signal) -> "np.number | None":
    """The coordinate of a recent sample before all new rows and new values. Late rows push it back."""
    before, after = earlier.track, samples.track
    if (before.axis.kind, before.axis.unit) != (after.axis.kind, after.axis.unit):
        return None
    added = (after.received - after.skipped) - (before.received - before.skipped)
    back, revised = 1, after.revised_since(before)
    while back <= len(earlier) and (added > 0 or revised is not None):
        x, _ = earlier.take(np.array([len(earlier) - back]))
        had, has = (len(signal) - signal.rows.count_before(x)[0] for signal in (earlier, samples))
        if has - had == added and (revised is None or before.axis.position(x[0]) < revised):
            coordinate: np.number = x[0]
            return coordinate
        back *= 4
    return None
