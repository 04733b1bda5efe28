"""Keeps the intervals that meet a condition up with a stream, by searching only its end again."""

from dataclasses import replace

import numpy as np

from ..coordinates import thresholds
from .conditions import Condition, find, long_enough
from .intervals import Intervals
from .signal import Signal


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
    """The coordinate of a recent sample that no new row lies before. Late rows push it back."""
    before, after = earlier.track, samples.track
    if (before.axis.kind, before.axis.unit) != (after.axis.kind, after.axis.unit):
        return None
    added = (after.received - after.skipped) - (before.received - before.skipped)
    back = 1
    while back <= len(earlier) and added > 0:
        x, _ = earlier.take(np.array([len(earlier) - back]))
        had, has = (len(signal) - signal.rows.count_before(x)[0] for signal in (earlier, samples))
        if has - had == added:
            coordinate: np.number = x[0]
            return coordinate
        back *= 4
    return None
