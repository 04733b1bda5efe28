"""Which samples each cell stands for, and the one value that it shows, by what is ordinary for its line."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from ...compute import formula, kernel, until_compiled
from ...data import read_only
from ...series import hierarchy
from ...series.coordinates import take
from ...series.hierarchy import Moments
from ...series.hierarchy.extremes import average_columns
from ...series.hierarchy.nodes import BLOCK, FAN_OUT, LEAF
from ...series.sampling import STEPS_PER_GAP
from ...series.track import Run, Track
from ..ordering.centring import Vector
from .codes import Flags, ranked
from .ruler import Ruler

Rows = NDArray[np.int64]

FEW_ROWS = 4096
"""Up to this many, it is quicker to copy the rows of all channels into one array than to ask each channel."""
Reduction: TypeAlias = Literal["auto", "mean", "extreme", "rms"]

REDUCTIONS = get_args(Reduction)
MARGIN = 2.0
"""The extreme of n ordinary samples lies about sqrt(2 ln n) deviations out. A spike is this much further."""
TRUST = 16
"""A line's usual noise counts as this many samples, when that of one cell is estimated."""
STANDS_OUT = 6
"""A cell this many deviations from its line's level, or from both its neighbours, is never averaged away."""
LEAST_PROBES = 32
HEADROOM = 1.4
"""A narrowed scale is this much wider than its cells, so that a spike shows on a crest too."""
CALM = 16
"""A scale reaches at least this many standard errors either way, so that a mean of noise looks calm."""


class RunCells(NamedTuple):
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
        is_safe = np.array_equal(starts < stops, edges[0] < edges[1])
        return (starts, stops) if is_safe else (edges[0], edges[1])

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
    return Moments(*np.moveaxis(found, -1, 0))


class Texture(NamedTuple):
    """What is ordinary for the cells of each line at one zoom, from a probe of them."""

    level: Vector
    """The median of their means."""
    swing: Vector
    """The standard deviation of their means."""
    noise: Vector
    """The standard deviation within a cell."""
    reach: Vector
    """How many deviations out a cell's extreme may lie. Noise with long tails reaches further."""
    error: Vector
    """The standard error of a cell's mean."""

    @classmethod
    def of(cls, probes: Moments) -> "Texture":
        means, variances = probes.mean, probes.std(ddof=1) ** 2
        least, level, most = ranked(means, [2, 50, 98])
        swing = np.sqrt(_mean((np.clip(means.T, least, most) - level).T ** 2))
        noise = _trimmed_root(variances)
        distances = np.where(probes.count > 2, _extremes(probes, means, noise)[1], np.nan)
        middle, upper = ranked(distances, [50, 75])
        is_known = np.isfinite(distances).sum(axis=1) >= LEAST_PROBES
        reach = np.where(is_known, middle + 5 * (upper - middle), 0)
        counts = _mean(np.where(probes.count > 0, probes.count, np.nan))
        return cls(level, swing, noise, reach, noise / np.sqrt(counts))

    @classmethod
    def of_samples(cls, stretches: Vector, level: Vector, swing: Vector) -> "Texture":
        """For cells of one sample. Their noise shows in the steps of a few [lines, stretches, samples]."""
        halves = np.diff(stretches).reshape(len(stretches), -1) ** 2 / 2
        noise = _trimmed_root(halves) if halves.size else np.zeros(len(level))
        return cls(level, swing, noise, np.zeros(len(level)), noise)

    def lines(self, lines: Any) -> "Texture":
        return Texture(*(values[lines] for values in self))

    def narrowed(self, least: Vector, most: Vector, low: Vector, high: Vector) -> tuple[Vector, Vector]:
        """Colour limits for cells from `least` to `most`, of samples whose limits are `low` and `high`.

        A line keeps its limits, unless averaging takes much of its variance away.
        """
        kept_variance = self.swing**2 / (self.swing**2 + self.noise**2)
        narrowing = np.clip((0.95 - kept_variance) / 0.35, 0, 1)
        half = np.minimum(np.maximum(HEADROOM * (most - least) / 2, CALM * self.error), (high - low) / 2)
        middle = np.clip((least + most) / 2, low + half, high - half)
        is_narrowed = (narrowing > 0) & (half > 0)
        return (
            np.where(is_narrowed, low + narrowing * (middle - half - low), low),
            np.where(is_narrowed, high + narrowing * (middle + half - high), high),
        )


def reduce_cells(cells: Moments, texture: Texture, reduction: str) -> tuple[Vector, Flags]:
    """The value that each cell [lines, columns] shows, and whether it stands out from its line."""
    means = cells.mean
    if reduction in ("mean", "rms"):
        return means if reduction == "mean" else cells.rms, np.zeros(means.shape, np.bool_)
    extremes, distances = _extremes(cells, means, texture.noise)
    if reduction == "extreme":
        return extremes, np.zeros(means.shape, np.bool_)
    ordinary = np.sqrt(2 * np.log(np.maximum(cells.count, 1))) + MARGIN
    is_spike = distances > np.where(cells.count > 1, np.maximum(ordinary, texture.reach[:, None]), STANDS_OUT)
    is_far = abs(means - texture.level[:, None]) > STANDS_OUT * texture.swing[:, None]
    return np.where(is_spike, extremes, means), is_spike | is_far


def _mean(values: Vector) -> Vector:
    is_known = np.isfinite(values)
    return np.asarray(np.where(is_known, values, 0).sum(axis=1) / is_known.sum(axis=1))


def _trimmed_root(variances: Vector) -> Vector:
    """The root of each line's mean, in which the highest few count for no more than the next."""
    return np.sqrt(np.nan_to_num(_mean(np.minimum(variances.T, ranked(variances, [98])[0]).T)))


def _extremes(cells: Moments, means: Vector, noise: Vector) -> tuple[Vector, Vector]:
    fields = np.array([cells.count, cells.low, cells.high, means, cells.spread], np.float64)
    extremes, distances = np.full(means.shape, np.nan), np.zeros(means.shape)
    _find_extremes(fields, noise, extremes, distances)
    return extremes, distances


def _find_extremes_by_numpy(fields: Vector, noise: Vector, extremes: Vector, distances: Vector) -> None:
    count, low, high, mean, spread = fields
    padded = np.pad(np.where(count > 0, mean, np.nan), ((0, 0), (1, 1)), constant_values=np.nan)
    steps = np.array([padded[:, :-2], padded[:, 2:]]) - mean
    is_beside = ~np.isnan(steps)
    level = mean + np.where(is_beside, steps, 0).sum(axis=0) / (count + is_beside.sum(axis=0))
    extreme, usual = np.where(level - low > high - level, low, high), noise[:, None]
    np.copyto(extremes, extreme, where=count > 0)
    is_compared = (count == 1) & is_beside.any(axis=0) & (usual != 0)
    np.copyto(distances, np.fmin(*abs(steps)) / usual, where=is_compared)
    np.copyto(distances, _deviations(extreme - mean, count, spread, usual), where=(count > 1) & (low < high))


@until_compiled(_find_extremes_by_numpy)
@kernel
def _find_extremes(fields: Vector, noise: Vector, extremes: Vector, distances: Vector) -> None:
    """Each cell's least or greatest sample, whichever is farther from the level around it.

    Its distance is in standard deviations of the other samples: from their mean, or for a single sample,
    from the nearer of its neighbours.
    """
    lines, columns = extremes.shape
    for line in range(lines):
        counts, means = fields[0, line], fields[3, line]
        for column in range(columns):
            count, mean = counts[column], means[column]
            if not count:
                continue
            # Each neighbour counts as one more sample: two samples alone cannot say which is the odd one.
            pull, weight, jump = 0.0, count, np.inf
            for side in (column - 1, column + 1):
                if 0 <= side < columns and counts[side]:
                    step = means[side] - mean
                    pull, weight, jump = pull + step, weight + 1, min(jump, abs(step))
            level, low, high = mean + pull / weight, fields[1, line, column], fields[2, line, column]
            extremes[line, column] = extreme = low if level - low > high - level else high
            if count == 1:
                distances[line, column] = jump / noise[line] if weight > 1 and noise[line] else 0.0
            elif low < high:
                spread = fields[4, line, column]
                distances[line, column] = _deviations(extreme - mean, count, spread, noise[line])


@formula
def _deviations(offset: Any, count: Any, spread: Any, noise: Any) -> Any:
    """A sample's offset from its cell's mean, in standard deviations of the cell's other samples."""
    squares = count * spread**2 - offset**2 * count / (count - 1)
    return np.abs(offset) / np.sqrt((np.maximum(squares, 0.0) + TRUST * noise**2) / (count - 2 + TRUST))
