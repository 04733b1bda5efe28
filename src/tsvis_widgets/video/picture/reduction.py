"""One value for a cell of many samples, by what is ordinary for its line at that zoom."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from ...compute import formula, kernel, until_compiled
from ...series.hierarchy import Moments
from ..ordering.centring import Vector
from .scale import ranked

Reduction: TypeAlias = Literal["auto", "mean", "extreme", "rms"]
Flags: TypeAlias = NDArray[np.bool_]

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


@dataclass(frozen=True)
class Texture:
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
