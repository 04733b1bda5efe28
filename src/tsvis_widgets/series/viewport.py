"""A track seen through a span of x that is divided into pixel columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..data import Span
from . import hierarchy
from .coordinates import take, thresholds
from .filters import first_in_buckets
from .hierarchy import Moments
from .hierarchy.nodes import BLOCK, FAN_OUT, LEAF, Hierarchy, PixelRows
from .ordered import Samples, samples_at
from .ranges import to_scale
from .track import Run, Track

FIRST, MIN, MAX, LAST = range(4)


@dataclass
class Envelope:
    values: NDArray[np.float64]
    """[columns, 4]: the FIRST, MIN, MAX and LAST valid sample; NaN if there is none."""
    count: NDArray[np.int64]
    """Valid samples."""
    size: NDArray[np.int64]
    """All samples."""
    valid_x: NDArray[Any]
    """[columns, 2]: the coordinates of the first and the last valid sample."""
    outer_x: NDArray[Any]
    """[columns, 2]: the coordinates of the first and the last sample, valid or not."""
    outer_valid: NDArray[np.bool_]
    """[columns, 2]: whether those are valid."""

    @classmethod
    def empty(cls, columns: int, x_type: Any) -> "Envelope":
        count, x = np.zeros(columns, np.int64), np.zeros((columns, 2), x_type)
        return cls(np.full((columns, 4), np.nan), count, count.copy(), x, x.copy(), x.astype(np.bool_))

    @classmethod
    def of(
        cls,
        run: Run,
        tree: Hierarchy,
        edges: NDArray[np.int64],
        outer: NDArray[np.int64],
        outer_x: NDArray[Any],
    ) -> "Envelope":
        """`outer` has each column's first and last row, and `outer_x` their coordinates."""
        values, rows = hierarchy.measure(tree, edges)
        count, size = rows[:, 2], edges[1:] - edges[:-1]
        if np.array_equal(count, size):
            return cls(values, count, size, outer_x, outer_x, np.ones(outer.shape, np.bool_))
        valid = np.where(count[:, None] > 0, rows[:, :2], outer)
        return cls(values, count, size, take(run.x, valid), outer_x, (valid == outer) & (count[:, None] > 0))

    def absorb(self, other: "Envelope", columns: slice) -> None:
        """Merge a later run's envelope into some of these columns."""
        values, count, size = self.values[columns], self.count[columns], self.size[columns]
        valid_x, outer_x, outer_valid = (
            self.valid_x[columns],
            self.outer_x[columns],
            self.outer_valid[columns],
        )
        wins = _outermost(valid_x, count, other.valid_x, other.count)
        np.copyto(valid_x, other.valid_x, where=wins)
        np.copyto(values[:, ::LAST], other.values[:, ::LAST], where=wins)
        wins = _outermost(outer_x, size, other.outer_x, other.size)
        np.copyto(outer_x, other.outer_x, where=wins)
        np.copyto(outer_valid, other.outer_valid, where=wins)
        np.fmin(values[:, MIN], other.values[:, MIN], out=values[:, MIN])
        np.fmax(values[:, MAX], other.values[:, MAX], out=values[:, MAX])
        count += other.count
        size += other.size

    def bounds(self, log: bool) -> tuple[float, float]:
        """The least and greatest value in view, on the axis's scale; NaN if there is none."""
        inside = self.values[1:-1]
        return to_scale((float(np.fmin.reduce(inside[:, MIN])), float(np.fmax.reduce(inside[:, MAX]))), log)

    def joined(self, max_step: float | None) -> NDArray[np.bool_]:
        """Per column, whether a line runs into its first valid sample from an earlier column.

        It does not across an invalid sample, or across more than `max_step` in coordinates.
        """
        occupied = np.flatnonzero(self.size)
        before, after = cast(tuple[Any, Any], (occupied[:-1], occupied[1:]))
        if len(after) and after[-1] - before[0] == len(after):  # no column is empty, and slices are quicker
            before, after = slice(before[0], after[-1]), slice(after[0], after[-1] + 1)
        links = self.outer_valid[before, 1] & self.outer_valid[after, 0]
        if max_step is not None:
            links &= ~exceeds(self.outer_x[before, 1], self.outer_x[after, 0], max_step)
        joined = np.zeros(len(self.size), np.bool_)
        joined[after] = links
        return joined


def exceeds(earlier: NDArray[Any], later: NDArray[Any], max_step: float) -> NDArray[np.bool_]:
    """Whether each step between coordinates is longer than `max_step`."""
    steps = later - earlier
    return np.asarray((steps if steps.dtype.kind == "f" else steps.view(np.uint64)) > max_step)


def _outermost(
    x: NDArray[Any], count: NDArray[np.int64], other_x: NDArray[Any], other_count: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """[columns, 2]: whether the other run has the first sample, and the last. Ties sort it later."""
    further = np.stack([other_x[:, 0] < x[:, 0], other_x[:, 1] >= x[:, 1]], axis=1)
    return np.asarray((further | (count == 0)[:, None]) & (other_count > 0)[:, None])


@dataclass
class RunCut:
    """How a view divides one run. The slots are the view's columns, and one more at each end for the
    nearest sample outside, since a line runs on to it."""

    run: Run
    slots: slice
    slot_edges: NDArray[np.int64]
    columns: slice
    edges: NDArray[np.int64]

    @cached_property
    def outer(self) -> tuple[NDArray[np.int64], NDArray[Any]]:
        """Each slot's first and last row, and their coordinates. All series share them."""
        rows = np.clip(
            np.stack([self.slot_edges[:-1], self.slot_edges[1:] - 1], axis=1), 0, len(self.run.x) - 1
        )
        return rows, take(self.run.x, rows)


class Viewport:
    def __init__(self, track: Track, span: Span, width: int) -> None:
        self.track, self.span, self.width = track, span, width
        self._limits = thresholds(track.axis, span, width)
        self._last_fractions: tuple[Any, NDArray[np.float64]] = None, np.empty(0)
        self.cuts = [self._cut(run) for run in track.runs]
        self.size = sum(int(cut.edges[-1] - cut.edges[0]) for cut in self.cuts)
        """Rows in view."""

    def _cut(self, run: Run) -> RunCut:
        # Only the columns that the run reaches are searched, so many runs cost little more than one.
        first, last = np.searchsorted(self._limits, [run.x[run.start], run.x[-1]], side="right").tolist()
        if len(self.track.runs) == 1:  # its envelope is then the view's, with nothing to merge
            first, last = 0, self.width + 1
        inner = np.maximum(run.search(self._limits[first:last]), run.start)
        edges = np.concatenate([[run.start], inner, [len(run.x)]])
        before, after = int(first == 0), int(last == self.width + 1)
        if before:
            edges[0] = max(edges[1] - 1, run.start)
        if after:
            edges[-1] = min(edges[-2] + 1, len(run.x))
        columns = slice(first + before - 1, last - after)
        return RunCut(run, slice(first, last + 1), edges, columns, edges[before : len(edges) - after])

    def fractions(self, x: NDArray[Any]) -> NDArray[np.float64]:
        """How far along the span each coordinate lies: 0 at its start, 1 at its end."""
        known, fractions = self._last_fractions
        if x is not known:  # series without gaps all ask about the same array
            fractions = self.track.axis.offsets(x, self.span[0]) / float(self.span[1] - self.span[0])
            self._last_fractions = x, fractions
        return fractions

    def envelope(self, series: int, log: bool = False) -> Envelope:
        """The envelope of the `width + 2` slots."""
        parts = [
            Envelope.of(c.run, c.run.bounds_tree(series, log), c.slot_edges, *c.outer) for c in self.cuts
        ]
        if len(parts) == 1:
            return parts[0]
        whole = Envelope.empty(self.width + 2, self._limits.dtype)
        for cut, part in zip(self.cuts, parts, strict=True):
            whole.absorb(part, cut.slots)
        return whole

    def moments(self, series: int, log: bool = False, *, exact: bool = True) -> Moments:
        """The count, the extremes, the mean and the spread of the `width` columns.

        Unless `exact`, up to a quarter of a column's samples at either end may count in the next column, so
        that wide views read neither samples nor x. With `log`, only positive samples count.
        """
        whole = Moments.empty(self.width)
        for cut in self.cuts:
            tree = cut.run.bounds_tree(series, log)
            edges = cut.edges if exact else _snapped_by_rows(cut.edges, BLOCK if tree.starts[1] else LEAF)
            part = hierarchy.average(tree, edges)
            if len(self.cuts) == 1:
                return part
            whole.absorb(part, cut.columns)
        return whole

    def states(self, series: int, count: int) -> NDArray[np.bool_]:
        """[width, count]: which of the codes from 0 to `count - 1` occur in each column, exactly."""
        # A node's 1,024 value buckets tell up to 512 whole numbers apart, and each row here is one of them.
        rows = hierarchy.pixel_rows(0, max(count, 1), max(count, 1))
        occurs = np.zeros((self.width, rows.height), np.bool_)
        for cut in self.cuts:
            hierarchy.paint(cut.run.tree(series), cut.edges, rows, occurs[cut.columns])
        return occurs[:, :count]

    def buckets(self, series: int, rows: PixelRows, log: bool = False) -> NDArray[np.bool_]:
        lit = np.zeros((self.width, rows.height), np.bool_)
        for cut in self.cuts:
            hierarchy.paint(cut.run.tree(series, log), self._snapped(cut), rows, lit[cut.columns])
        return lit

    def _snapped(self, cut: RunCut) -> NDArray[np.int64]:
        """The cut's edges, moved to the ends of large nodes wherever that is within a quarter of a pixel.

        Such columns are painted from a few nodes, without reading a sample.
        """
        edges, moved = cut.edges.copy(), _at_node_ends(cut.edges, LEAF)
        if moved is None:
            return edges
        inner = edges[1:-1]
        # The furthest sample that changes column decides.
        x = take(cut.run.x, np.where(moved > inner, moved - 1, np.minimum(moved, len(cut.run.x) - 1)))
        limits = self._limits[cut.columns][1:]
        reach = float((self.span[1] / 4 - self.span[0] / 4) / self.width / self.track.axis.scale)
        if x.dtype.kind == "i":
            reach -= 1  # the limits were rounded up to whole coordinates
        np.copyto(inner, moved, where=~exceeds(np.minimum(x, limits), np.maximum(x, limits), reach))
        return edges

    def counts(
        self, series: int, rows: PixelRows, log: bool = False, share: float = 1.0
    ) -> NDArray[np.float64]:
        """Samples per pixel. If estimated from a `share` of them, each lit bucket has at least 1."""
        counts = np.zeros((self.width, rows.height))
        for cut in self.cuts:
            stretches = hierarchy.sample_columns(cut.edges, share, cut.run.stretch)
            cut.run.prefetch(cut.run.columns[series], stretches[:, 1:])
            counts[cut.columns] += hierarchy.count(
                cut.run.bounds_tree(series, log), cut.edges, stretches, rows
            )
        return counts if share >= 1 else np.maximum(counts, self.buckets(series, rows, log))

    def filtered(self, series: int, rows: PixelRows, wanted: list[int], log: bool = False) -> Samples:
        """The first sample of `series` in each pixel, with the values of the `wanted` series."""
        claimed = [hierarchy.claim(cut.run.tree(series, log), cut.edges, rows) for cut in self.cuts]
        x, source_rows, (y, *values) = samples_at(self.track, claimed, [series, *wanted])
        kept: Any = slice(None)
        if len(self.cuts) > 1:  # two runs can each have claimed a pixel
            kept = first_in_buckets(x, np.log10(y, dtype=np.float64) if log else y, self._limits, rows)
        return Samples(x[kept], source_rows[kept], [column[kept] for column in values])

    def samples(self, wanted: list[int], *, neighbours: bool = False) -> Samples:
        """Every row in view; with `neighbours`, also each run's nearest on either side."""
        edges = [cut.slot_edges if neighbours else cut.edges for cut in self.cuts]
        return samples_at(self.track, [np.arange(limits[0], limits[-1]) for limits in edges], wanted)


def _snapped_by_rows(edges: NDArray[np.int64], size: int) -> NDArray[np.int64]:
    """The edges, moved to the ends of nodes wherever that is within a quarter of both columns' rows."""
    snapped, moved, rows = edges.copy(), _at_node_ends(edges, size), np.diff(edges)
    if moved is not None:
        is_near = 4 * np.abs(moved - edges[1:-1]) <= np.minimum(rows[:-1], rows[1:])
        np.copyto(snapped[1:-1], moved, where=is_near)
    return snapped


def _at_node_ends(edges: NDArray[np.int64], size: int) -> NDArray[np.int64] | None:
    """The inner edges at the nearest ends of nodes of at least `size`. None if a column holds too few."""
    per_column = (edges[-1] - edges[0]) // max(len(edges) - 1, 1)
    if per_column < 3 * size:
        return None
    while 3 * size * FAN_OUT <= per_column:
        size *= FAN_OUT
    return np.asarray(np.clip((edges[1:-1] + size // 2) // size * size, edges[0], edges[-1]))
