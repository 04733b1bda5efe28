"""What a line needs of each pixel column, and how the envelopes of several runs become one."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from . import hierarchy
from .coordinates import take
from .hierarchy.nodes import Hierarchy
from .ranges import to_scale
from .run import Run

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
