"""R-PPF and AR-PPF as Kim, Choi and Kim describe them, and the Hausdorff distance by which they judge them.

These are plain filters over arrays, with no hierarchy.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compute import kernel
from ..data import Floats, Timeline, whole_number
from ..intake import as_column
from .coordinates import thresholds
from .hierarchy import pixel_rows
from .hierarchy.nodes import PixelRows
from .ranges import check_size, open_range, open_span

CHUNK = 1 << 18


@dataclass(frozen=True)
class TwoTiers:
    """The result of `arppf`.

    Attributes
    ----------
    rows : numpy.ndarray
        The numbers of the rows that reach the screen, ascending.
    stored_rows : numpy.ndarray
        The numbers of the rows that the first tier stores, ascending.
    peak_memory : int
        The most samples that the first tier held at once.
    bound : float
        The paper's bound on the Hausdorff distance, in buckets: the sum of the diagonals of all passes.

    Examples
    --------
    >>> tiers = tv.arppf(np.arange(1000), np.arange(1000) % 2, 10, 4)
    >>> len(tiers.rows), tiers.peak_memory
    (20, 100)
    """

    rows: NDArray[np.int64]
    stored_rows: NDArray[np.int64]
    peak_memory: int
    bound: float

    @property
    def stored(self) -> int:
        """How many rows the first tier stores.

        Examples
        --------
        >>> tv.arppf(np.arange(1000), np.arange(1000) % 2, 10, 4).stored
        20
        """
        return len(self.stored_rows)


def rppf(x: ArrayLike, y: ArrayLike, width: int, height: int) -> NDArray[np.int64]:
    """Keep the first sample in each bucket of the screen.

    Every sample is then within a bucket's diagonal of a kept one.

    Parameters
    ----------
    x, y : array
        The samples. x may hold times. Rows with a missing x or y are left out.
    width, height : int
        The number of buckets across and up. Together they cover the data's extent.

    Returns
    -------
    numpy.ndarray
        The numbers of the kept rows, ascending.

    Examples
    --------
    >>> tv.rppf(np.arange(100), np.zeros(100), 4, 3).tolist()
    [0, 25, 50, 75]
    """
    return first_in_buckets(*_on_grid(x, y, width, height))


def arppf(x: ArrayLike, y: ArrayLike, width: int, height: int, passes: int = 1) -> TwoTiers:
    """Filter in two tiers: batch by batch as a database would on arrival, then with `rppf` for the screen.

    Parameters
    ----------
    x, y, width, height
        As for `rppf`. A batch is one column of buckets.
    passes : int
        A batch is read in this many equal parts. After each part, what is held is thinned to `height`
        buckets over the batch's range so far. More passes need less memory, and allow a larger error.

    Returns
    -------
    TwoTiers
        It has the `rows` that reach the screen, the `stored_rows` of the first tier and their number
        `stored`, the `peak_memory` in samples, and the `bound` on the error in buckets.

    Examples
    --------
    >>> tiers = tv.arppf(np.arange(1000), np.arange(1000) % 2, 10, 4, passes=5)
    >>> tiers.stored, tiers.peak_memory
    (20, 22)
    """
    passes = whole_number("passes", passes, 1, 1_000_000)
    xs, ys, limits, rows = _on_grid(x, y, width, height)
    batch = np.searchsorted(limits, xs, side="right")
    usable = np.flatnonzero((batch > 0) & (batch <= width) & np.isfinite(ys))
    order = usable[np.argsort(batch[usable], kind="stable")]
    edges = np.searchsorted(batch[order], np.arange(1, width + 2))
    screen_range = rows.high * rows.unit - rows.low * rows.unit
    scaled = ys[order].astype(np.float64) * rows.unit
    kept, peak, error = _first_tier(scaled, edges, rows.height, passes, screen_range)
    stored = np.sort(order[kept])
    shown = stored[first_in_buckets(xs[stored], ys[stored], limits, rows)]
    return TwoTiers(shown, stored, peak, error + math.sqrt(2))


def first_in_buckets(x: NDArray[Any], y: Floats, limits: NDArray[Any], rows: PixelRows) -> NDArray[np.int64]:
    """R-PPF on the grid of the column `limits` and the pixel `rows`."""
    claimed = np.zeros((len(limits) - 1) * rows.height, np.bool_)
    kept = [np.empty(0, np.int64)]
    bottom, top = rows.low * rows.unit, rows.high * rows.unit
    for start in range(0, len(x), CHUNK):
        column = np.searchsorted(limits, x[start : start + CHUNK], side="right") - 1
        values = y[start : start + CHUNK].astype(np.float64)
        inside = np.flatnonzero((column >= 0) & (column < len(limits) - 1) & np.isfinite(values))
        row = np.clip(
            (values[inside] * rows.unit - bottom) * rows.height / (top - bottom), 0, rows.height - 1
        )
        kept.append(start + inside[_claim(column[inside] * rows.height + row.astype(np.int64), claimed)])
    return np.concatenate(kept)


def _on_grid(x: Any, y: Any, width: int, height: int) -> tuple[NDArray[Any], Floats, NDArray[Any], PixelRows]:
    width, height = check_size(width, height)
    timeline, ys = Timeline.of(as_column("x", x)), as_column("y", y).numbers()
    xs, axis = timeline.array(), timeline.axis
    if len(xs) != len(ys):
        raise ValueError(f"x has {len(xs):,} rows, but y has {len(ys):,}. Give them one length.")
    present = timeline.present()
    ends = (xs[present].min(), xs[present].max()) if present.any() else (0, 0)
    span = open_span(axis, (axis.position(ends[0]), axis.position(ends[1])))
    valid = present & np.isfinite(ys)
    low, high = float(ys.min(where=valid, initial=np.inf)), float(ys.max(where=valid, initial=-np.inf))
    return xs, ys, thresholds(axis, span, width), pixel_rows(*open_range(low, high), height)


@kernel
def _claim(buckets: NDArray[np.int64], claimed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    first = np.empty(len(buckets), np.bool_)
    for i, bucket in enumerate(buckets):
        first[i] = not claimed[bucket]
        claimed[bucket] = True
    return first


@kernel
def _first_tier(
    y: NDArray[np.float64], edges: NDArray[np.int64], height: int, passes: int, screen_range: float
) -> tuple[NDArray[np.bool_], int, float]:
    """Which samples are stored, the most held at once, and the greatest sum of one batch's diagonals."""
    stored = np.zeros(len(y), np.bool_)
    held = np.empty(height, np.int64)
    claimed = np.empty(height, np.bool_)
    peak, worst = 0, 0.0
    for batch in range(len(edges) - 1):
        start, stop = edges[batch], edges[batch + 1]
        part = max(-((start - stop) // passes), 1)
        count, low, high, error = 0, np.inf, -np.inf, 0.0
        for first in range(start, stop, part):
            end = min(first + part, stop)
            for i in range(first, end):
                low, high = min(low, y[i]), max(high, y[i])
            earlier, count = count, 0
            peak = max(peak, earlier + end - first)
            error += math.hypot(1, (high - low) / screen_range)
            claimed[:] = False
            for k in range(earlier + end - first):
                i = held[k] if k < earlier else first + k - earlier
                bucket = min(int((y[i] - low) * height / (high - low)), height - 1) if high > low else 0
                if not claimed[bucket]:
                    claimed[bucket], held[count] = True, i
                    count += 1
        for k in range(count):
            stored[held[k]] = True
        worst = max(worst, error)
    return stored, peak, worst


def hausdorff(a: ArrayLike, b: ArrayLike) -> float:
    """Measure how far apart two sets of points are.

    Parameters
    ----------
    a, b : array of shape (n, 2)
        Finite points. The sets may differ in size.

    Returns
    -------
    float
        The furthest that a point of either set lies from the nearest point of the other. It is infinite if
        just one of them is empty.

    Examples
    --------
    >>> tv.hausdorff([[0, 0], [3, 4]], [[0, 0]])
    5.0
    """
    first, second = _points("a", a), _points("b", b)
    if not len(first) or not len(second):
        return math.inf if len(first) or len(second) else 0.0
    return max(_directed(first, second), _directed(second, first))


def _points(name: str, value: Any) -> NDArray[np.float64]:
    points = np.asarray(value, np.float64)
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"{name} must have the shape (n, 2), not {points.shape}.")
    if (bad := ~np.isfinite(points).all(axis=1)).any():
        raise ValueError(f"Row {bad.argmax():,} of {name} is not finite. Leave such rows out.")
    return points


def _directed(points: NDArray[np.float64], targets: NDArray[np.float64]) -> float:
    if np.ptp(targets[:, 1]) > np.ptp(targets[:, 0]):  # sweep along the longer side
        points, targets = points[:, ::-1], targets[:, ::-1]
    targets = np.ascontiguousarray(targets[np.argsort(targets[:, 0])])
    # In random order the furthest so far is soon nearly final, and most searches end at once.
    points = np.ascontiguousarray(points[np.random.default_rng(0).permutation(len(points))])
    return _furthest(points, targets, np.searchsorted(targets[:, 0], points[:, 0]))


@kernel
def _furthest(points: NDArray[np.float64], targets: NDArray[np.float64], starts: NDArray[np.int64]) -> float:
    furthest = 0.0
    for i in range(len(points)):
        nearest = np.inf
        for step in (1, -1):
            j = starts[i] if step > 0 else starts[i] - 1
            while 0 <= j < len(targets) and nearest > furthest:
                across = abs(targets[j, 0] - points[i, 0])
                if across >= nearest:
                    break
                nearest = min(nearest, math.hypot(across, targets[j, 1] - points[i, 1]))
                j += step
        furthest = max(furthest, nearest)
    return furthest
