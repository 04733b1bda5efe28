"""Which samples each column of a picture stands for, and their mean, spread and extremes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import read_only
from ...series import hierarchy
from ...series.coordinates import take
from ...series.hierarchy import Moments
from ...series.hierarchy.extremes import average_columns
from ...series.hierarchy.nodes import BLOCK, FAN_OUT, LEAF
from ...series.run import Run
from ...series.sampling import STEPS_PER_GAP
from ...series.track import Track
from ..recording.ruler import Ruler

Rows = NDArray[np.int64]

FEW_ROWS = 4096
"""Up to this many, it is quicker to copy the rows of all channels into one array than to ask each channel."""


@dataclass(frozen=True)
class RunCells:
    """The rows of one run that lie in some of the columns."""

    run: Run
    columns: Rows
    starts: Rows
    stops: Rows

    def average(self, series: Sequence[int]) -> NDArray[np.float64]:
        """[series, columns, 5], as `average_columns` has it."""
        lengths = self.stops - self.starts
        if lengths.sum() <= max(FEW_ROWS, len(lengths)):
            return self._average_copied(series, lengths)
        edges = np.union1d(self.starts, self.stops)
        found = np.empty((len(series), len(edges) - 1, 5))
        for number, target in zip(series, found, strict=True):
            average_columns(self.run.trees[number], edges, target)
        return found if len(edges) == len(lengths) + 1 else found[:, edges.searchsorted(self.starts)]

    def _average_copied(self, series: Sequence[int], lengths: Rows) -> NDArray[np.float64]:
        rows: Any = slice(self.starts[0], self.stops[-1])
        if not np.array_equal(self.starts[1:], self.stops[:-1]):
            rows = np.repeat(self.stops - lengths.cumsum(), lengths) + np.arange(lengths.sum())
        values = np.concatenate([self.run.trees[number].values[rows] for number in series], dtype=np.float64)
        found = np.zeros((len(series) * len(lengths), 5))
        if len(values) == len(found):
            is_valid = np.isfinite(values)
            found[:, 0] = is_valid
            found[:, 1], found[:, 2] = np.where(is_valid, values, np.inf), np.where(is_valid, values, -np.inf)
        else:
            edges = np.append(0, np.tile(lengths, len(series)).cumsum())
            average_columns(hierarchy.build(values, buckets=False), edges, found)
        return found.reshape(len(series), len(lengths), 5)


class Cells:
    """Some columns of one track. A column without samples holds the one before it, though not in a gap."""

    def __init__(self, track: Track, ruler: Ruler, zoom: int, columns: range, gap: float, end: float) -> None:
        """`gap` is the longest step that is no gap, and `end` where the recording's last sample lies."""
        self._track, self._ruler, self._size = track, ruler, 2.0**zoom
        self._places = np.arange(columns.start, columns.stop, columns.step, dtype=np.int64) * self._size
        following = range(columns.start + 1, columns.stop + 1, columns.step)
        limits = [read_only(ruler.edges(track.axis, zoom, some)) for some in (columns, following)]
        if columns.step == 1:  # so that rounding cannot lose a sample between two columns
            limits[1] = read_only(np.append(limits[0][1:], limits[1][-1]))
        rows = [[np.maximum(run.search(keys), run.start) for keys in limits] for run in track.runs]
        self._cuts: list[RunCells] = []
        is_empty = np.ones(len(columns), np.bool_)
        for run, (starts, stops) in zip(track.runs, rows, strict=True):
            is_empty &= starts == stops
            starts, stops = self._snapped(run, starts, stops)
            if len(filled := np.flatnonzero(starts < stops)):
                self._cuts.append(RunCells(run, filled, starts[filled], stops[filled]))
        if len(empty := np.flatnonzero(is_empty)) and track.runs:
            self._cuts += self._held(empty, np.array([starts[empty] for starts, _ in rows]), gap, end)

    def average(self, series: Sequence[int]) -> Moments:
        """[series, columns], for the series in these columns of the track."""
        if len(self._cuts) == 1 and len(self._cuts[0].columns) == len(self._places):
            return _moments(self._cuts[0].average(series))
        found = np.zeros((len(series), len(self._places), 5))
        found[..., 1:3] = np.inf, -np.inf
        whole = _moments(found)
        is_taken = np.zeros(len(self._places), np.bool_)
        for cut in self._cuts:
            part, shared = cut.average(series), is_taken[cut.columns]
            found[:, cut.columns[~shared]] = part[:, ~shared]
            if shared.any():
                where: Any = np.s_[:, cut.columns[shared]]
                whole.absorb(_moments(part[:, shared]), where)
            is_taken[cut.columns] = True
        return whole

    def _place(self, run: Run, rows: Rows) -> NDArray[np.float64]:
        return self._ruler.places(self._track.axis, take(run.x, np.clip(rows, 0, len(run.x) - 1)))

    def _snapped(self, run: Run, starts: Rows, stops: Rows) -> tuple[Rows, Rows]:
        """Edges move by up to a quarter of a column to the ends of nodes, so that no sample need be read."""
        size = BLOCK if run.trees[0].starts[1] else LEAF
        if 2 * size > self._size:
            return starts, stops
        while 8 * size * FAN_OUT <= self._size:
            size *= FAN_OUT
        edges = np.array([starts, stops])
        moved = np.clip((edges + size // 2) // size * size, run.start, len(run.x))
        if not (is_moved := (moved != edges) & (edges > run.start) & (edges < len(run.x))).any():
            return starts, stops
        furthest = self._place(run, np.where(moved > edges, moved - 1, moved))
        is_near = abs(furthest - [self._places, self._places + self._size]) <= self._size / 4
        starts, stops = np.where(is_moved & is_near, moved, edges)
        # No column may lose all its samples that way, as one beside a gap could.
        return (
            (starts, stops) if np.array_equal(starts < stops, edges[0] < edges[1]) else (edges[0], edges[1])
        )

    def _held(self, empty: Rows, nexts: Rows, gap: float, end: float) -> Iterator[RunCells]:
        """A sample's colour starts half a step before it. `nexts` has each run's row after each column."""
        runs, middles = self._track.runs, self._places[empty] + self._size / 2
        pairs = list(zip(runs, nexts, strict=True))
        before = np.array([np.where(n > run.start, self._place(run, n - 1), -np.inf) for run, n in pairs])
        after = np.array([np.where(n < len(run.x), self._place(run, n), np.inf) for run, n in pairs])
        earlier, later = before.max(axis=0), after.min(axis=0)
        takes_later = later - middles <= np.minimum(later - earlier, 1) / 2
        is_bridged = np.minimum(later, end) - earlier <= gap
        lingers = middles - earlier <= max(gap / STEPS_PER_GAP - 0.5, 0.5)
        takes_earlier = ~takes_later & (earlier > -np.inf) & (middles <= end + 0.5) & (is_bridged | lingers)
        latest = len(runs) - 1 - before[::-1].argmax(axis=0)
        owners = np.select([takes_later, takes_earlier], [after.argmin(axis=0), latest], -1)
        for index, (run, rows) in enumerate(pairs):
            if (is_in_run := owners == index).any():
                held = (rows - takes_earlier)[is_in_run]
                yield RunCells(run, empty[is_in_run], held, held + 1)


def _moments(found: NDArray[Any]) -> Moments:
    count, low, high, shift, spread = np.moveaxis(found, -1, 0)
    return Moments(count, low, high, shift, spread)
