"""How far each channel departs from what the lines beside it predict (the thesis's section 5.2)."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compute import kernel, until_compiled
from ...data import read_only
from ..ordering.centring import Vector
from ..ordering.chains import Channels
from ..ordering.similarity import Matrix
from ..ordering.tree import ChannelTree
from ..recording import Recording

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
        return pd.DataFrame(
            {
                "channel": names,
                "start": starts,
                "end": ends,
                "position": firsts,
                "score": table[:, 3],
            }
        )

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
