"""Finds the intervals in which a series is above, below or equal to a value, or pauses, sticks or jumps."""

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
from . import steps
from .intervals import Intervals, as_frame, parse_intervals
from .signal import Advance, Signal, in_batches, summarised, unheard

MAX_HITS = 100_000_000
SECTION = 1 << 24
ENDS_PER_JOB = 100_000
NO_X = read_only(np.empty(0, np.int64))


@dataclass(frozen=True)
class Condition:
    """What a sample or a step must be, and how long for. The lengths are positions' differences."""

    above: float | None = None
    below: float | None = None
    equal: float | None = None
    min_duration: Fraction | None = None
    merge: Fraction | None = None
    gap: Fraction | None = None
    flat: Fraction | None = None
    jump: float | None = None
    within: Intervals | None = None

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
        gap: Any = None,
        flat: Any = None,
        jump: Any = None,
        within: Any = None,
    ) -> "Condition":
        has_limit = above is not None or below is not None
        if has_limit + sum(given is not None for given in (equal, gap, flat, jump)) != 1:
            raise ValueError(
                "Say what to find with above=, below= or both, or else with equal=, gap=, flat= or jump= "
                "alone. To join two searches, pass the result of one to the other as within=."
            )
        if series.is_text and (has_limit or jump is not None):
            raise ValueError(f"{series.label!r} holds states, which have no order. Find one with equal=.")
        above, below, jump = _number("above", above), _number("below", below), _number("jump", jump)
        if above is not None and below is not None and above >= below:
            raise ValueError(
                f"No value is above {above:g} and also below {below:g}. "
                "To find what lies outside a range, search for each side by itself."
            )
        if jump is not None and jump < 0:
            raise ValueError(f"jump is the size of a step up or down, and cannot be negative as {jump:g} is.")
        lengths = {"min_duration": min_duration, "merge": merge, "gap": gap, "flat": flat}
        min_duration, merge, gap, flat = (_length(name, value, axis) for name, value in lengths.items())
        if within is not None and not isinstance(within, Intervals):
            within = parse_intervals("within", as_frame("within", within), axis)
        return cls(above, below, _code(series, equal), min_duration, merge, gap, flat, jump, within)

    @property
    def is_about_steps(self) -> bool:
        return (self.gap, self.flat, self.jump) != (None, None, None)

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

    The samples before the number `first` are not looked at. No interval reaches into what is excluded, or out
    of `condition.within`, and merging does not cross those either.
    """
    allowed = _allowed(samples, condition.within)
    if allowed is None and not condition.is_about_steps:
        return _find_values(samples, condition, advance, first)
    if condition.is_about_steps:
        found = _find_steps(samples, condition, advance, first)
    else:
        found = _find_values(samples, replace(condition, min_duration=None, merge=None), advance, first)
    stretches = np.zeros(len(found), np.int64)
    if allowed is not None:
        pieces, numbers = found.pieces_in(allowed)
        if condition.flat is not None:
            pieces = pieces.pick(long_enough(found.axis, pieces.starts, pieces.ends, condition.flat))
        elif condition.is_about_steps:  # a step cannot be cut
            pieces = pieces.pick(
                (pieces.starts == found.starts[numbers]) & (pieces.ends == found.ends[numbers])
            )
        found, stretches = pieces, np.searchsorted(allowed.ends, pieces.starts)
    starts, ends = found.starts, found.ends
    if condition.merge is not None and len(found):
        apart = longer(found.axis, ends[:-1], starts[1:], condition.merge) | (np.diff(stretches) > 0)
        starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
    is_long = long_enough(found.axis, starts, ends, condition.min_duration)
    return Intervals(found.axis, starts[is_long], ends[is_long], ascending=True)


def _allowed(samples: Signal, within: Intervals | None) -> Intervals | None:
    """The stretches that a hit may not leave, each from its first sample to its last. None stands for all."""
    allowed = None if within is None else within.on(samples.axis).united()
    if samples.excluded:
        kept = samples.excluded.complement()
        allowed = kept if allowed is None else allowed.pieces_in(kept)[0]
    if allowed is None:
        return None
    firsts, stops = (samples.rows.count_before(read_only(keys)) for keys in (allowed.starts, allowed.beyond))
    filled = firsts < stops
    return Intervals(samples.axis, samples.take(firsts[filled])[0], samples.take(stops[filled] - 1)[0], True)


def _find_steps(samples: Signal, condition: Condition, advance: Advance, first: int) -> Intervals:
    axis, rows = samples.axis, samples.rows[first:]
    if condition.gap is not None:
        found = steps.pauses(rows, partial(longer, axis, length=condition.gap), advance)
    elif condition.jump is not None:
        found = steps.jumps(rows, condition.jump, advance)
    else:
        found = steps.flats(rows, partial(long_enough, axis, least=condition.flat), advance)
    kept, count = [np.empty((2, 0), axis.dtype)], 0
    for ends in found:
        kept.append(ends)
        _check_count(count := count + ends.shape[1])
    starts, ends = np.concatenate(kept, axis=1)
    return Intervals(axis, starts, ends, ascending=True)


def _find_values(samples: Signal, condition: Condition, advance: Advance, first: int) -> Intervals:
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
            apart = longer(axis, ends[: len(starts) - 1], starts[1:], merge)
            starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)[: len(ends)]]
        settled = len(starts) - 1
        yield starts[:settled], ends[:settled]
        starts, ends = starts[settled:], ends[settled:]
    yield starts, ends


def longer(axis: Axis, starts: NDArray[Any], ends: NDArray[Any], length: Fraction) -> NDArray[np.bool_]:
    return exceeds(starts, ends, float(length) if axis.kind == "number" else math.floor(length / axis.scale))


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


def find_again(
    found: Intervals, earlier: Signal, samples: Signal, condition: Condition, within: Intervals | None = None
) -> Intervals:
    """What `find` gives for `samples`, given what it `found` in an `earlier` state of their track.

    `within` is what the earlier search was confined to.
    """
    found, extent = _continued(found, earlier, samples, condition, within), samples.track.extent
    # What is left of an interval that began in retired rows may be too short, or begin after a merged pause.
    is_cut = len(found) and extent and found.span(0)[0] < extent[0]
    return find(samples, condition) if is_cut else found


def _continued(
    found: Intervals, earlier: Signal, samples: Signal, condition: Condition, within: Intervals | None
) -> Intervals:
    axis, extent = samples.axis, samples.track.extent
    settled = _settled_until(earlier, samples)
    if settled is None or extent is None:
        return find(samples, condition)
    until = axis.position(settled)
    if within is not None and condition.within is not None and within is not condition.within:
        moved = np.append(
            np.setxor1d(within.starts, condition.within.starts),
            np.setxor1d(within.ends, condition.within.ends),
        )
        moved = moved[moved >= thresholds(within.axis, extent, 1)[0]]
        until = min(until, within.axis.position(moved.min())) if len(moved) else until
    # An interval that was too short, and that may yet grow, began no earlier than this.
    since = until - (condition.merge or 0) - (condition.min_duration or 0)
    key, oldest = (thresholds(axis, (at, at), 1)[:1] for at in (since - (condition.flat or 0), extent[0]))
    if condition.is_about_steps:
        return _find_steps_again(
            found.pick(slice(found.ends.searchsorted(oldest[0]), None)), samples, condition, key
        )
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


def _find_steps_again(
    found: Intervals, samples: Signal, condition: Condition, key: NDArray[Any]
) -> Intervals:
    """The search goes on from a sample before the key, and before any interval that reaches past that."""
    resumed, _ = samples.take(np.maximum(samples.rows.count_before(key) - 1, 0))
    kept = min(found.ends.searchsorted(resumed[0], side="right"), found.starts.searchsorted(resumed[0]))
    resumed = np.minimum(resumed, found.starts[kept]) if kept < len(found) else resumed
    kept = min(kept, found.starts.searchsorted(resumed[0]))
    new = find(samples, condition, first=int(samples.rows.count_before(resumed)[0]))
    starts, ends = np.append(found.starts[:kept], new.starts), np.append(found.ends[:kept], new.ends)
    return Intervals(samples.axis, starts, ends, ascending=True)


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
