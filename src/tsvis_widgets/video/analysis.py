"""What the order reveals (the thesis's section 5.2): channels that leave their neighbours, and periods.

A group's period comes from its autocorrelation. A peak's strength is its height, or half its rise from the
lowest point before it if that is less. A period is converted to time at the median step between samples.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..compute import kernel, until_compiled
from ..data import read_only
from .ordering.centring import Vector
from .ordering.chains import Channels
from .ordering.similarity import Matrix
from .ordering.tree import ChannelTree
from .picture.picture import Picture
from .picture.ruler import columns_of
from .recording import Recording

THRESHOLD = 5.0
REACH = 3
"""A line is predicted from this many lines above it, and as many below."""
SPAN = 8
"""A score is the root mean square of this many standardised residuals, up to and including its own."""
RIDGE = 1e-3
"""Keeps duplicates from making the regression singular, and a perfect fit from making rounding an anomaly."""
STIRRED = 30.0
"""The residual of a channel that was constant, and has moved. It had no usual error to be measured in."""
ROUNDING = 1e-6
LEAST_SAMPLES = 16
"""A channel that had fewer, and under half as many as another, has shown too little to be judged."""
MAX_VALUES = 1 << 26
MAX_LENGTH = 1 << 22
"""Beyond either, the groups' series are averaged over runs of samples, which hides the shortest periods."""
QUICK_VALUES = 1 << 23
QUICK_LENGTH = 1 << 17
MAX_GROUPS = 64
"""A page shows no periods for more."""
MIN_CYCLES = 3
MIN_STRENGTH = 0.2
ALIKE = 0.3
"""Channels whose correlation with one channel is at least this strong are its family."""
MAX_LEADERS = 64
NEARLY = 0.85
"""A signal repeats at every multiple of its period, so the first peak that is this near the best one wins."""


class Predictor:
    """A linear regression of each line on its neighbours, from the data that the tree was fitted on."""

    def __init__(self, tree: ChannelTree) -> None:
        self._order = order = tree.order
        statistics = tree._statistics
        is_known = statistics.count[order] >= np.clip(statistics.count.max() // 2, 2, LEAST_SAMPLES)
        varies = is_known & (statistics.deviation[order] > 0)
        self._constant = np.flatnonzero(is_known & (statistics.low == statistics.high)[order])
        self._mean = statistics.mean[order]
        self._gain = np.divide(1, statistics.deviation[order], out=np.zeros(len(order)), where=varies)

        lines = np.arange(len(order))[:, None] + np.arange(-REACH, REACH + 1)
        near = lines.clip(0, len(order) - 1)
        usable = (lines == near) & varies[near] & varies[:, None]
        local = tree.correlation[order[near][:, :, None], order[near][:, None, :]].astype(np.float64)
        values, vectors = np.linalg.eigh(local * (usable[:, :, None] & usable[:, None, :]))
        # Correlations over different rows need not be consistent: an eigenvalue can be negative.
        ridge = RIDGE - 2 * values.min(axis=1, keepdims=True).clip(max=0)
        # A row of the inverse, over the root of its own entry, gives that line's standardised residual.
        inverse = np.einsum("lk,ljk->lj", vectors[:, REACH] / (values + ridge), vectors)
        self._weights = inverse / np.sqrt(inverse[:, [REACH]]) * usable

    def scores(self, recording: Recording, start: int, stop: int) -> Matrix:
        """[lines, rows]. About 1 in normal running; 0 where nothing can be said."""
        lead = min(start, SPAN - 1)
        values = read_only(recording.read(start - lead, stop).T)
        scores = np.zeros(values.shape, np.float32)
        _score(values, self._order, self._mean, self._gain, self._weights, scores)
        if len(self._constant):
            level = self._mean[self._constant, None]
            steps = abs(values[self._order[self._constant]] - level)
            moves = np.cumsum((steps > ROUNDING * abs(level)) & (steps < np.inf), axis=1)
            moves[:, SPAN:] -= moves[:, :-SPAN].copy()
            scores[self._constant] = STIRRED * np.sqrt(moves / SPAN)
        return scores[:, lead:]

    def table(self, recording: Recording, rows: range, names: list[Hashable]) -> pd.DataFrame:
        blocks = recording.blocks(rows.start, rows.stop, task="Scoring channels")
        scores = np.hstack([self.scores(recording, *block) for block in blocks])
        index = recording.index(recording.coordinates(rows.start, rows.stop))
        return pd.DataFrame(scores.T, index, pd.Index(names, tupleize_cols=False))

    def fingerprint(self) -> bytes:
        """Predictors with the same fingerprint give the same scores."""
        return b"".join(array.tobytes() for array in (self._order, self._mean, self._gain, self._weights))

    def episodes(self, recording: Recording, threshold: float) -> pd.DataFrame:
        """The stretches in which a channel scores above the threshold, and no line within reach is higher."""
        found: list[list[float]] = []
        latest: dict[int, list[float]] = {}
        for start, stop in recording.blocks(task="Looking for anomalies"):
            for line, first, last, peak in self._stretches(self.scores(recording, start, stop), threshold):
                episode = latest.get(line)
                if episode and start + first - episode[2] <= SPAN:
                    episode[2:] = start + last, max(episode[3], peak)
                else:
                    latest[line] = [line, start + first, start + last, peak]
                    found.append(latest[line])
        table = np.array(sorted(found, key=lambda episode: -episode[3])).reshape(-1, 4)
        lines, firsts, lasts = table[:, :3].T.astype(np.intp)
        starts, ends = (recording.index(_coordinates(recording, rows)) for rows in (firsts, lasts))
        names = pd.Series([recording.names[channel] for channel in self._order[lines]], dtype=object)
        columns = {"channel": names, "start": starts, "end": ends, "position": firsts, "score": table[:, 3]}
        return pd.DataFrame(columns)

    def _stretches(self, scores: Matrix, threshold: float) -> Iterator[tuple[int, int, int, float]]:
        """(line, first row, last row, peak). A faulty line raises its neighbours' scores too, but by less."""
        rivals = scores.copy()
        rivals[self._constant] = 0  # they take part in no prediction
        for line in np.flatnonzero(scores.max(axis=1) > threshold).tolist():
            line_scores = scores[line]
            blamed = line_scores > threshold
            if line not in self._constant:
                blamed &= line_scores >= rivals[max(line - REACH, 0) : line + REACH + 1].max(axis=0)
            edges = np.flatnonzero(np.diff(blamed, prepend=False, append=False))
            for first, stop in edges.reshape(-1, 2).tolist():
                yield line, first, stop - 1, float(line_scores[first:stop].max())


def _coordinates(recording: Recording, rows: Channels) -> NDArray[Any]:
    each = (recording.coordinates(row, row + 1) for row in rows.tolist())
    return np.concatenate([recording.coordinates(0, 0), *each])


def _score_by_numpy(
    values: Vector, order: Channels, mean: Vector, gain: Vector, weights: Vector, scores: NDArray[np.float32]
) -> None:
    centred, residuals = values[order] - mean[:, None], np.zeros(scores.shape)
    for k in range(2 * REACH + 1):
        lines = np.flatnonzero(weights[:, k])
        others = lines + k - REACH
        residuals[lines] += (weights[lines, k] * gain[others])[:, None] * centred[others]
    squares = np.where(np.isfinite(residuals), np.minimum(abs(residuals), 1e15) ** 2, 0)
    squares = np.pad(squares, ((0, 0), (SPAN - 1, 0)))
    total = sum(squares[:, back : back + scores.shape[1]] for back in range(SPAN))
    scores[:] = np.sqrt(np.asarray(total / SPAN, np.float32))


@until_compiled(_score_by_numpy)
@kernel
def _score(
    values: Vector, order: Channels, mean: Vector, gain: Vector, weights: Vector, scores: NDArray[np.float32]
) -> None:
    rows = values.shape[1]
    squares = np.zeros(rows + SPAN - 1)
    residuals = squares[SPAN - 1 :]
    for line in range(len(order)):
        for row in range(rows):
            residuals[row] = 0
        for k in range(2 * REACH + 1):
            if weights[line, k]:
                other = line + k - REACH
                source, centre, weight = values[order[other]], mean[other], weights[line, k] * gain[other]
                for row in range(rows):
                    residuals[row] += weight * (source[row] - centre)
        for row in range(rows):
            residual = abs(residuals[row])
            residuals[row] = min(residual, 1e15) ** 2 if residual < np.inf else 0.0
        target = scores[line]
        for row in range(rows):
            total = 0.0
            for back in range(SPAN):
                total += squares[row + back]
            target[row] = np.sqrt(np.float32(total / SPAN))


def group_periods(recording: Recording, tree: ChannelTree, level: int, start: int, stop: int) -> pd.DataFrame:
    groups = tree.groups(level)
    size = max(-(-(stop - start) * len(groups) // MAX_VALUES), -(-(stop - start) // MAX_LENGTH))
    runs = range(start, stop, size)
    found = _periods(tree, groups, lambda some: _group_series(recording, tree, some, runs))
    lags, strengths = np.array(found).T
    channels = [[recording.names[channel] for channel in group] for group in groups]
    periods = {"period": recording.lengths(lags * size), "samples": lags * size, "strength": strengths}
    return pd.DataFrame({"channels": channels, **periods}).rename_axis("group")


def quick_periods(picture: Picture, runs: list[tuple[int, int]]) -> list[float]:
    """The period of each run of lines in places, or NaN, in a time that does not grow with the rows.

    A long recording is looked at twice: its middle sample by sample, and all of it in means.
    """
    recording, tree = picture.recording, picture.tree
    groups = [tree.order[first:stop] for first, stop in runs]
    most = min(max(QUICK_VALUES // picture.lines, 1024), QUICK_LENGTH)
    start = max((len(recording) - most) // 2, 0)
    middle = range(start, min(start + most, len(recording)))
    found = _periods(tree, groups, lambda some: _group_series(recording, tree, some, middle))
    if len(recording) > most:
        zoom = picture.ruler.zoom_for(picture.whole, most // 16)
        columns = columns_of(picture.whole, zoom)
        means = np.empty((len(columns), picture.lines))
        for lines, band in picture.each_band(zoom, columns, lambda lines, cells: (lines, cells.mean)):
            means[:, tree.order[lines]] = band.T
        coarse = _periods(tree, groups, lambda some: _summer(tree, some)(means[:, np.concatenate(some)]).T)
        for group, (lag, strength) in enumerate(coarse):
            if not math.isnan(lag) and math.isnan(found[group][0]):
                found[group] = math.ldexp(lag, zoom), strength
    return [lag for lag, _ in found]


def _periods(
    tree: ChannelTree, groups: list[Channels], series_of: Callable[[list[Channels]], Iterable[Any]]
) -> list[tuple[float, float]]:
    """A sum of unlike channels can repeat when none of them does, so the largest family has the last word."""
    found = [dominant_period(series.astype(np.float64)) for series in series_of(groups)]
    families = {i: _family(tree, groups[i]) for i, (lag, _) in enumerate(found) if not math.isnan(lag)}
    if mixed := [i for i, family in families.items() if 0 < len(family) < len(groups[i])]:
        for i, series in zip(mixed, series_of([families[i] for i in mixed]), strict=True):
            if not math.isnan((period := dominant_period(series.astype(np.float64)))[0]):
                found[i] = period
    return found


def _family(tree: ChannelTree, group: Channels) -> Channels:
    leaders = group[:: len(group) // MAX_LEADERS + 1]
    likeness = abs(tree.correlation[np.ix_(leaders, group)])
    return group.compress(likeness[(likeness**2).sum(axis=1).argmax()] >= ALIKE)


def dominant_period(series: Vector) -> tuple[float, float]:
    """The period in samples, or NaN if there is none, and its strength: 1 for an exact repeat, 0 for none."""
    if len(series) < 2 * MIN_CYCLES or (correlation := _autocorrelation(series)) is None:
        return math.nan, 0.0
    # By how far it has risen again, since a slow drift alone keeps the autocorrelation high.
    rise = (correlation - np.minimum.accumulate(correlation)) / 2
    strength = np.minimum(rise, correlation)
    steps = np.diff(correlation)
    peaks = np.flatnonzero((steps[:-1] > 0) & (steps[1:] <= 0)) + 1
    best = float(strength[peaks].max(initial=0))
    if best < max(MIN_STRENGTH, 4 / len(series) ** 0.5):
        return math.nan, best
    first = int(peaks[(strength[peaks] >= NEARLY * best).argmax()])
    lag = _summit(correlation, first + int(correlation[first : first + first // 4 + 1].argmax()))
    return _fundamental(series, lag), min(best, 1)


def _autocorrelation(series: Vector) -> Vector | None:
    """Of what is left after a straight line, up to a little past the longest period."""
    count = len(series)
    rest = _detrended(series)
    if rest @ rest <= 1e-10 * (series @ series):
        return None
    padded = 1 << (2 * count - 1).bit_length()
    lags = np.arange(count // MIN_CYCLES + 2)
    sums = np.fft.irfft(abs(np.fft.rfft(rest, padded)) ** 2)[lags] / (count - lags)
    return np.asarray(sums / sums[0])


def _detrended(series: Vector) -> Vector:
    steps = np.arange(len(series)) - (len(series) - 1) / 2
    return np.asarray(series - series.mean() - steps * (steps @ series) / (steps @ steps))


def _summit(correlation: Vector, lag: int) -> float:
    """The top of a parabola through a peak, which noise moves less than it does the highest point."""
    reach = max(lag // 20, 1)
    near = np.arange(lag - reach, min(lag + reach + 1, len(correlation)))
    if len(near) < 3:
        return lag
    curve, slope, _ = np.polyfit(near - lag, correlation[near], 2)
    return lag + float(np.clip(-slope / (2 * curve), -reach, reach)) if curve < 0 else lag


def _fundamental(series: Vector, lag: float) -> float:
    """Whole lags miss a period such as 2.5 and find a multiple. The spectrum then has its power elsewhere."""
    power = abs(np.fft.rfft(_detrended(series))) ** 2
    peak = int(power[1:].argmax()) + 1
    period = len(series) / peak
    pure = power[max(peak - 2, 1) : peak + 3].sum() > 0.65 * power.sum()
    # A square wave's peaks are so sharp that a longer period is missed too, if it is far from whole.
    missable = period < 8 or (period < 16 and abs(period - round(period)) > 0.2)
    return period if pure and missable and period < 1.25 * lag else lag


def _group_series(recording: Recording, tree: ChannelTree, groups: list[Channels], runs: range) -> Matrix:
    """[groups, runs]: the sums of each group's standardised channels over runs of rows."""
    series = np.zeros((len(groups), len(runs)), np.float32)
    members, add_up = np.concatenate(groups), _summer(tree, groups)
    for start, stop in recording.blocks(runs.start, runs.stop, task="Looking for periods"):
        sums = add_up(recording.read(start, stop, members))
        columns, rows = np.unique((np.arange(start, stop) - runs.start) // runs.step, return_index=True)
        series[:, columns] += np.add.reduceat(sums, rows).T
    return series


def _summer(tree: ChannelTree, groups: list[Channels]) -> Callable[[Vector], Vector]:
    """From [rows, the groups' channels in turn] to [rows, groups]. A missing value counts as the mean."""
    members, starts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])
    mean, deviation = tree._statistics.mean[members], tree._statistics.deviation[members]
    # Channels in antiphase would cancel.
    is_opposite = np.concatenate([tree.correlation[group[len(group) // 2], group] < 0 for group in groups])
    weights = np.where(is_opposite, -1, 1) / np.where(deviation > 0, deviation, np.inf)

    def add_up(values: Vector) -> Vector:
        values = values - mean
        values[~np.isfinite(values)] = 0
        values *= weights
        return np.add.reduceat(values, starts, axis=1)

    return add_up
