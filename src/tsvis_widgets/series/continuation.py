"""The x of appended rows: their own, or else the row numbers or the samples that come next."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..data import Axis, Column, Regular, Span, Table, Timeline, read_only
from ..data.axis import DAY, midnights_between
from ..data.notes import Note, announce
from ..data.timeline import regular_timeline, step_of
from ..intake import IntakeOptions, find_timeline
from ..intake.timelines import find_again
from .track import Track


def timeline_after(track: Track, table: Table, options: IntakeOptions) -> Timeline:
    """The x of rows for a track. Unless the options say otherwise, it is found as the track's own was."""
    if options.x is not None:
        return past_midnight(find_timeline(table, options.x), track.extent)
    if (step := _step(track, table, options)) is not None:
        return _at_rate(track, table.length, step, options)
    timeline = _stated_timeline(track, table)
    if timeline is table.timeline or (
        timeline.column is not None and not _only_numbers_rows(track, timeline)
    ):
        return past_midnight(timeline, track.extent)
    is_empty = track.received == track.skipped
    if isinstance(table.index, range) and (track.x_is_index or is_empty):
        return timeline
    first = track.upcoming.start if isinstance(track.upcoming, range) else _after(track)
    numbers = Timeline(Axis("integer"), range(first, first + table.length))
    return numbers if is_empty else track.checked(numbers)


def past_midnight(timeline: Timeline, extent: Span | None) -> Timeline:
    """Times of day without a date go on the day that is nearest to the end of the earlier rows."""
    column, axis = timeline.column, timeline.axis
    if extent is None or column is None or (column.kind, axis.kind) != ("other", "duration"):
        return timeline
    x, present = timeline.array(), timeline.present()
    if not present.any() or not 0 <= (first := axis.position(x[present][0])) <= DAY:
        return timeline
    if (days := midnights_between(extent[1], first)) <= 0:
        return timeline
    text = f"{column.label!r} has no date, so a day is added at each midnight. Add the date to say otherwise."
    announce([Note("guess", text, (column.label,))])
    return replace(timeline, coordinates=read_only(np.where(present, x + days * DAY // axis.scale, x)))


def _stated_timeline(track: Track, table: Table) -> Timeline:
    return find_again(table, track.x_name, track.x_helpers, track.axis)


def _after(track: Track) -> int:
    return 0 if track.extent is None else int(track.extent[1]) + 1


def _only_numbers_rows(track: Track, timeline: Timeline) -> bool:
    """Whether an index counts from 0, as the track's x has so far. Each frame of a stream may do that."""
    index, upcoming = timeline.column, track.upcoming
    if not isinstance(index, Column) or index.name is not None or timeline.axis.kind != "integer":
        return False
    has_no_holes = isinstance(upcoming, range) and upcoming.start == track.received
    return has_no_holes and np.array_equal(timeline.array(), np.arange(len(timeline.coordinates)))


def _step(track: Track, table: Table, options: IntakeOptions) -> Fraction | None:
    """The step, if a rate decides x: the one that is given now, or the source's own, or the track's."""
    if options.rate is not None:
        return step_of(options.rate)
    rates = [table.timeline and table.timeline.coordinates, track.upcoming]
    step = next((x.step for x in rates if isinstance(x, Regular)), None)
    if step is None and options.start is not None:
        raise ValueError("start needs a rate. Pass rate= too, in samples per second.")
    return None if step is None or (options.start is None and _has_times(track, table)) else step


def _has_times(track: Track, table: Table) -> bool:
    """Whether new rows say where they lie. A sound file, which starts at zero, does not."""
    found = _stated_timeline(track, table)
    return found.axis.kind == track.axis.kind and (found.column is not None or found.axis.kind == "time")


def _at_rate(track: Track, count: int, step: Fraction, options: IntakeOptions) -> Timeline:
    upcoming = track.upcoming
    if isinstance(upcoming, Regular):
        goes_on = upcoming.step == step
        x = upcoming.following(count) if goes_on else Regular(upcoming.following(1)[0], step, range(count))
    elif track.extent is not None and track.axis.temporal:
        x = Regular(round(track.extent[1] + step), step, range(count))
    else:
        return regular_timeline(count, step, options.start, track.axis)
    if options.start is not None:
        given = regular_timeline(count, step, options.start, track.axis)
        # If the start is where the samples would go on anyway, x can stay one regular sequence.
        if given.axis.kind != track.axis.kind or given.coordinates[0] != x[0]:
            return given
    return Timeline(replace(track.axis, unit="ns"), x)
