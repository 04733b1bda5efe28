"""One derived series, brought up to a later state of its sources at the cost of what has changed."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ...data import Span, written_out
from ...data.arrays import Reals
from ..catalogue import Catalogue
from ..ordered import OrderedRows, RunSlice
from ..track import ColumnWriter, Run, Track
from .columns import DerivedColumn, JoinedRun, key_of
from .evaluation import BLOCK

Changed: TypeAlias = list[Span] | None
"""Where a series has new rows or new values. None stands for everywhere."""


@dataclass(frozen=True, eq=False)
class SeenTrack:
    """A track as it was, to tell which rows it has gained."""

    track: Track
    next_row: int = 0
    """All its rows have lower numbers."""
    floor: Fraction | None = None
    """If rows have been retired, the position up to which some may be lacking."""

    @staticmethod
    def of(track: Track) -> "SeenTrack":
        return SeenTrack(replace(track, runs=())).following(track)[0]

    def following(self, track: Track) -> "tuple[SeenTrack, Changed]":
        before, known = self.track, set(map(key_of, self.track.runs))
        if track is before:
            return self, []
        end = before.extent and before.extent[1]
        next_row, count = self.next_row, 0
        late: list[Fraction] = []
        fresh: list[Fraction] = []
        for run in (run for run in track.runs if key_of(run) not in known):
            for positions, highest in _gained(run, self.next_row):
                next_row, count = max(next_row, highest + 1), count + len(positions)

                def place(position: Any, x: Any = run.x) -> Fraction:
                    return track.axis.position(x[int(position)])

                cut = (
                    0 if end is None or place(positions[0]) >= end else bisect_left(positions, end, key=place)
                )
                for ends, part in ((late, positions[:cut]), (fresh, positions[cut:])):
                    ends += [place(part[0]), place(part[-1])] if len(part) else []
        floor = self.floor
        if track.extent and len(track) + track.skipped < track.received:
            floor = track.extent[0] if floor is None else max(floor, track.extent[0])
        expected = (track.received - track.skipped) - (before.received - before.skipped)
        is_same_axis = (before.axis.kind, before.axis.unit) == (track.axis.kind, track.axis.unit)
        spans = [(min(ends), max(ends)) for ends in (late, fresh) if ends]
        return SeenTrack(track, next_row, floor), spans if count == expected and is_same_axis else None


def _gained(run: Run, next_row: int) -> Iterator[tuple[Any, int]]:
    """The positions of the rows that have this number or a higher one, in blocks, each with its highest."""
    if not isinstance(run.rows, np.ndarray):
        if positions := range(max(bisect_left(run.rows, next_row), run.start), len(run.x)):
            yield positions, run.rows[-1]
        return
    for start in range(run.start, len(run.x), BLOCK):
        rows = run.rows[start : start + BLOCK]
        if (highest := int(rows.max())) >= next_row:
            yield start + np.flatnonzero(rows >= next_row), highest
        run.release(run.rows, start, start + BLOCK)


def until_next_row(track: Track, span: Span, end: Fraction) -> Span:
    """The span in which rows of this span give the last known value."""
    rows = OrderedRows.of(track, [])
    following = rows[rows.numbers_within(span).stop :][:1]
    return span[0], track.axis.position(following.x()[0]) if len(following) else max(end, span[0])


def merged(ranges: Iterable[range]) -> list[range]:
    """The same numbers in ranges that ascend and do not touch."""
    result: list[range] = []
    for one in sorted(filter(None, ranges), key=lambda one: one.start):
        if result and one.start <= result[-1].stop:
            result[-1] = range(result[-1].start, max(result[-1].stop, one.stop))
        else:
            result.append(one)
    return result


class EarlierValues:
    """A derived series as it was, in which values are looked up by their rows."""

    def __init__(self, data: Catalogue, label: str) -> None:
        series = data.find(label)
        self._track, self._column = data.tracks[series.track], series.column

    def rows(self, keys: set[int] | None = None) -> OrderedRows:
        """Those of the source's runs with these keys, or of all."""
        runs = [
            run
            for run in self._track.runs
            if keys is None or (isinstance(run, JoinedRun) and key_of(run.origin) in keys)
        ]
        return OrderedRows.of(replace(self._track, runs=tuple(runs)), [self._column])


def look_up(earlier: OrderedRows, rows: OrderedRows) -> Reals:
    """The earlier values of some rows. A row that was not there has none."""
    near = earlier.within(rows.extent)
    had, wanted = written_out(near.source_rows()), written_out(rows.source_rows())
    values = np.array(near.values()[0], np.float64)
    if len(rows) >= BLOCK:
        near.release()
        rows.release()
    if np.array_equal(had, wanted):
        return values
    found = np.full(len(wanted), np.nan)
    found[np.isin(wanted, had)] = values[np.isin(had, wanted)]  # rows keep their order
    return found


class ColumnUpdate:
    """Makes the columns of a track's runs from earlier ones, and from new values for the `outdated` rows."""

    def __init__(
        self,
        track: Track,
        outdated: Sequence[range],
        columns: dict[int, DerivedColumn],
        earlier: EarlierValues | None,
    ) -> None:
        self._rows = OrderedRows.of(track, [])
        self._columns: dict[int, DerivedColumn] = {}
        self._writers: dict[int, ColumnWriter] = {}
        self._patches: list[tuple[int, int, Reals]] = []
        stretches: dict[int, list[RunSlice]] = defaultdict(list)
        for numbers in outdated:
            for part in self._rows[numbers.start : numbers.stop].slices:
                stretches[id(part.run)].append(part)
        vanished = columns.keys() - set(map(key_of, track.runs))
        for run in track.runs:
            key, parts = key_of(run), stretches[id(run)]
            if key in columns and (not parts or columns[key].has_room_for([part.size for part in parts])):
                self._columns[key] = columns[key]
                continue
            writer = self._writers[key] = run.column_writer()
            for start in range(0, run.start, BLOCK):
                writer.write(start, np.full(min(BLOCK, run.start - start), np.nan))
            ends = [run.start, *(end for part in parts for end in (part.start, part.stop)), len(run.x)]
            blocks = [
                RunSlice(run, first, min(first + BLOCK, stop))
                for start, stop in zip(ends[::2], ends[1::2], strict=True)
                for first in range(start, stop, BLOCK)
            ]
            if blocks and earlier:
                held = earlier.rows({key} if key in columns else vanished)
                for block in blocks:
                    writer.write(block.start, look_up(held, OrderedRows(track.axis, [block], [])))

    def take(self, numbers: range, values: Reals) -> None:
        """Any thread may call it."""
        for part, share in self._rows[numbers.start : numbers.stop].divided(values):
            if (key := id(part.run.x)) in self._writers:
                self._writers[key].write(part.start, share)
            else:
                self._patches.append((key, part.start, share))

    def finish(self) -> dict[int, DerivedColumn]:
        for key, start, values in self._patches:
            self._columns[key] = self._columns[key].patched(start, values)
        return self._columns | {key: DerivedColumn(writer.finish()) for key, writer in self._writers.items()}
