"""The samples of two series as points of a plane: which pixels they fall in, and when they are in a polygon.

No hierarchy tells which values of two series go together, so each call reads all the samples in its span.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, spread, until_compiled
from ...data import Coordinates, Span, read_only
from ...series.alignment import LastKnown
from ...series.analysis.intervals import Intervals
from ...series.analysis.signal import Checkpoint, go_on
from ...series.analysis.statistics import statistics
from ...series.catalogue import Series
from ...series.coordinates import search
from ...series.dataset import Dataset
from ...series.ordered import OrderedRows

Limits: TypeAlias = tuple[float, float]

BLOCK = 1 << 19
STRETCH = 1024
"""The pixels of so many points are found in a loop of their own, which the compiler can vectorise."""
BANDS = 512
"""A polygon's edges are sorted into this many horizontal bands, so that a point meets only a few of them."""


class Levels(NamedTuple):
    """A step function of x. It gives each sample a level from 1 to 255, or 0 to leave it out."""

    edges: NDArray[Any]
    levels: NDArray[np.uint8]
    """One more than the edges: before the first edge, and from each edge on."""


class _Block(NamedTuple):
    first: int
    coordinates: Coordinates
    x: NDArray[Any]
    y: NDArray[Any]


class Pairs:
    """There is a pair at each x of the series that has more rows. The other gives its last known value."""

    def __init__(self, data: Dataset, x: Series, y: Series, span: Span, excluded: Intervals | None) -> None:
        self._data, self._series, self._span = data, [x, y], span
        self._track = max(x.track, y.track, key=lambda track: len(data.tracks[track]))
        self._rows = OrderedRows.of(data.tracks[self._track], []).within(span)
        self._known = LastKnown(data)
        self.axis = self._rows.axis
        self._excluded = excluded.on(self.axis).united() if excluded else Intervals.none(self.axis)

    def __len__(self) -> int:
        return len(self._rows)

    def extents(self) -> list[Limits]:
        """The least and the greatest value of each series. They are NaN if it has none."""
        found = statistics(self._data, self._series, self._span, self._excluded)
        if not len(self):
            return [(figures.min, figures.max) for figures in found]
        held = self._known.at(self._series, self._rows[:1].x(), self.axis)[0]  # perhaps from before the span
        for place, series in enumerate(self._series):
            if series.track == self._track or not np.isfinite(held[place]):
                held[place] = np.nan
        return [
            (float(np.fmin(figures.min, value)), float(np.fmax(figures.max, value)))
            for figures, value in zip(found, held, strict=True)
        ]

    def counts(
        self, size: tuple[int, int], limits: list[Limits], checkpoint: Checkpoint = go_on
    ) -> NDArray[np.int64]:
        """[columns, rows]: the pairs in each pixel. The limits include their upper ends."""
        return np.add.reduce(self._images(size, limits, None, checkpoint, np.int64))  # type: ignore[no-any-return]

    def highest(
        self,
        size: tuple[int, int],
        limits: list[Limits],
        levels: Levels | None,
        checkpoint: Checkpoint = go_on,
    ) -> NDArray[np.uint8]:
        """[columns, rows]: the highest level in each pixel, and 0 where there is no pair."""
        return np.maximum.reduce(self._images(size, limits, levels, checkpoint, np.uint8))  # type: ignore[no-any-return]

    def inside(self, corners: NDArray[np.float64]) -> Intervals:
        """From the first to the last of consecutive pairs that are in a polygon, by the even-odd rule."""
        polygon, levels = _banded(corners), self._less_excluded(None)

        def job(start: int, stop: int) -> list[NDArray[np.int64]]:
            changes = []
            for block in self._blocks(start, stop):
                is_inside = np.zeros(len(block.x), np.bool_)
                _test_points(block.x, block.y, polygon, is_inside)
                is_inside &= np.repeat(levels.levels > 0, np.diff(_cuts(block, levels)))
                changes.append(block.first + np.flatnonzero(np.diff(is_inside, prepend=False, append=False)))
            return changes

        parts = spread(job, len(self), grain=BLOCK)
        changes = np.concatenate([np.empty(0, np.int64), *(block for part in parts for block in part)])
        seams = np.flatnonzero(changes[1:] == changes[:-1])  # where a stretch goes on in the next block
        firsts, stops = np.delete(changes, np.append(seams, seams + 1)).reshape(-1, 2).T
        return Intervals(self.axis, self._rows.take(firsts)[0], self._rows.take(stops - 1)[0], ascending=True)

    def _images(
        self,
        size: tuple[int, int],
        limits: list[Limits],
        given: Levels | None,
        checkpoint: Checkpoint,
        dtype: Any,
    ) -> list[NDArray[Any]]:
        """One from each core."""
        levels, bounds = self._less_excluded(given), np.array(limits, np.float64).ravel()

        def job(start: int, stop: int) -> NDArray[Any]:
            image = np.zeros(size, dtype)
            for block in self._blocks(start, stop):
                checkpoint()
                _plot_points(block.x, block.y, _cuts(block, levels), levels.levels, bounds, image)
            return image

        return spread(job, len(self), grain=BLOCK)

    def _less_excluded(self, given: Levels | None) -> Levels:
        given = given or Levels(np.empty(0, self.axis.dtype), np.ones(1, np.uint8))
        edges = np.unique(np.concatenate([given.edges, self._excluded.starts, self._excluded.beyond]))
        later = given.levels[np.searchsorted(given.edges, edges, side="right")] * ~self._excluded.hold(edges)
        return Levels(read_only(edges), np.append(given.levels[:1], later))

    def _blocks(self, start: int, stop: int) -> Iterator[_Block]:
        for first in range(start, stop, BLOCK):
            rows = self._rows[first : min(first + BLOCK, stop)]
            x, y = (self._values(rows, series) for series in self._series)
            shared = np.float32 if x.dtype == y.dtype == np.float32 else np.float64  # each type is compiled
            yield _Block(
                first, rows.x(), *(read_only(values.astype(shared, copy=False)) for values in (x, y))
            )

    def _values(self, rows: OrderedRows, series: Series) -> NDArray[Any]:
        if series.track == self._track:
            return rows.only([series.column]).prefetched().values()[0]
        return self._known.at([series], rows.x(), self.axis)[:, 0]


def _cuts(block: _Block, levels: Levels) -> NDArray[np.int64]:
    """Where each level's samples begin in a block, and where the last one's end."""
    x = block.coordinates
    inner = np.searchsorted(x, levels.edges) if isinstance(x, np.ndarray) else search(x, levels.edges)
    return np.concatenate([[0], inner, [len(x)]]).astype(np.int64)


def _plot_by_numpy(
    x: NDArray[Any],
    y: NDArray[Any],
    cuts: NDArray[np.int64],
    levels: NDArray[np.uint8],
    bounds: NDArray[np.float64],
    image: NDArray[Any],
) -> None:
    (left, right, bottom, top), (width, height) = bounds, image.shape
    x, y, level = x.astype(np.float64), y.astype(np.float64), np.repeat(levels, np.diff(cuts))
    shown = (x >= left) & (x <= right) & (y >= bottom) & (y <= top) & (level > 0)
    column = np.minimum((x[shown] / 2 - left / 2) * (width / (right / 2 - left / 2)), width - 1)
    row = np.minimum((y[shown] / 2 - bottom / 2) * (height / (top / 2 - bottom / 2)), height - 1)
    cells = np.fmax(column, 0).astype(np.intp) * height + np.fmax(row, 0).astype(np.intp)
    if image.itemsize == 1:
        np.maximum.at(image.reshape(-1), cells, level[shown])
    else:
        image += np.bincount(cells, minlength=image.size).reshape(image.shape)


@until_compiled(_plot_by_numpy)
@kernel
def _plot_points(
    x: NDArray[Any],
    y: NDArray[Any],
    cuts: NDArray[np.int64],
    levels: NDArray[np.uint8],
    bounds: NDArray[np.float64],
    image: NDArray[Any],
) -> None:
    """An image of bytes keeps each pixel's highest level, and a wider one counts. Halves cannot overflow."""
    left, right, bottom, top = bounds[0], bounds[1], bounds[2], bounds[3]
    width, height = image.shape
    across, up = width / (right / 2 - left / 2), height / (top / 2 - bottom / 2)
    pixels, cells = image.reshape(-1), np.empty(STRETCH, np.int32)
    last_column, last_row = width - 1.0, height - 1.0
    for step in range(len(levels)):
        level = levels[step]
        for first in range(cuts[step], cuts[step + 1] if level else 0, STRETCH):
            stop = min(first + STRETCH, cuts[step + 1])
            xs, ys = x[first:stop], y[first:stop]
            for i in range(len(xs)):
                a, b = np.float64(xs[i]), np.float64(ys[i])
                is_shown = (left <= a) & (a <= right) & (bottom <= b) & (b <= top)
                column, row = (a / 2 - left / 2) * across, (b / 2 - bottom / 2) * up
                column = np.floor(column) if column < last_column else last_column
                row = np.floor(row) if row < last_row else last_row
                cells[i] = np.int32(column * height + row if is_shown else -1.0)
            for cell in cells[: len(xs)]:
                if cell >= 0:
                    at = np.uint32(cell)
                    pixels[at] = max(pixels[at], level) if image.itemsize == 1 else pixels[at] + 1


class _Polygon(NamedTuple):
    bottom: float
    top: float
    edges: NDArray[np.float64]
    """[edges, (x, y) of one end and of the other], band by band. An edge is in each band that it crosses."""
    firsts: NDArray[np.int64]
    """Where each band's edges begin, and where the last one's end."""


def _banded(corners: NDArray[np.float64]) -> _Polygon:
    edges, bottom, top = np.hstack([corners, np.roll(corners, -1, axis=0)]), *np.sort(corners[:, 1])[[0, -1]]
    lowest, highest = (
        ((np.sort(edges[:, 1::2]) - bottom) / ((top - bottom) or 1.0) * BANDS).astype(np.int64).T
    )
    bands = np.arange(BANDS + 1)[:, None]
    band, edge = np.nonzero((lowest <= bands) & (bands <= highest))
    return _Polygon(float(bottom), float(top), edges[edge], np.searchsorted(band, np.arange(BANDS + 2)))


@kernel
def _test_points(x: NDArray[Any], y: NDArray[Any], polygon: _Polygon, is_inside: NDArray[np.bool_]) -> None:
    bottom, top, edges, firsts = polygon
    for i in range(len(x)):
        if bottom <= y[i] < top and np.isfinite(x[i]):
            band = int((y[i] - bottom) / (top - bottom) * BANDS)
            for edge in range(firsts[band], firsts[band + 1]):
                ax, ay, bx, by = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
                if (ay > y[i]) != (by > y[i]) and x[i] < ax + (bx - ax) * (y[i] - ay) / (by - ay):
                    is_inside[i] = not is_inside[i]
