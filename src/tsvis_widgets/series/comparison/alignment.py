"""Puts runs on one common axis: from their start, stretched to one length, or warped to a typical run.

A run is an array [rows, series] whose rows are evenly spaced. The common axis has points at the same step.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...compute import spread_over
from ...data.arrays import Integers, Mask, Reals, thin
from .band import MEDIAN, quantiles_of
from .warping import warp

ALIGNMENTS = ("start", "stretch", "warp")
MOST_WARPED = 1000
"""A longer template is warped by the means of several rows, so that time and memory stay bounded."""
WINDOW = 0.25
"""How far a run may be warped, as a share of the template, besides the difference of their lengths."""
CANDIDATES = 15
"""The template is chosen among this many runs of about the median length."""
FLAT = 1e-12
"""Relative to its level, a series that moves less is constant but for rounding."""
FARTHEST = 1e6
"""In standard deviations. Wilder values are moved in, so that their squares can be added."""


class Placement(NamedTuple):
    """Where one run lies on the common axis. Both arrays hold fractional positions."""

    phases: Reals
    """The point of each of its rows."""
    rows: Reals
    """Its row at each point, as far as it reaches."""

    def read(self, values: Reals) -> Reals:
        """The run's values at the points."""
        below = self.rows.astype(np.intp)
        share = (self.rows - below)[:, None]
        above = np.minimum(below + (share[:, 0] > 0), len(values) - 1)
        return np.asarray(values[below] * (1 - share) + values[above] * share)

    @property
    def warping(self) -> float:
        """The mean distance of the rows from where an even stretch puts them, as a share of the length."""
        even = np.linspace(0, self.phases[-1], len(self.phases))
        return float(np.abs(self.phases - even).mean() / max(self.phases[-1], 1))


class Aligner:
    """It learns the usual length and the template from the reference runs, and can then place any run."""

    def __init__(self, how: str, reference: Sequence[Reals], margins: tuple[int, int] = (0, 0)) -> None:
        """`margins` are the rows before and after each run's interval. Stretching leaves them as they are."""
        self.how, self._reference, self._margins = how, reference, margins
        self._lengths = np.array([len(run) for run in reference])
        self.usual_length = int(np.sort(self._lengths)[len(reference) // 2])

    def place_all(self, runs: Sequence[Reals], is_incomplete: Mask | bool = False) -> list[Placement]:
        """An incomplete run that is also short is taken to have stopped early."""
        if self.how == "start":
            return [self.place(run) for run in runs]
        is_open = is_incomplete & (np.array([len(run) for run in runs]) < self.usual_length)
        if self.how == "warp" or is_open.any():
            _ = self._template  # before the threads would each make it
        return spread_over(lambda at: self.place(runs[at], is_open=is_open[at]), range(len(runs)), grain=8)

    def place(self, run: Reals, *, is_open: bool = False) -> Placement:
        """An open run has not reached its end. It is warped to find how far it has come."""
        rows = np.arange(float(len(run)))
        if self.how == "start":
            return Placement(rows, rows)
        if self.how == "stretch" and not is_open:
            return self._stretched(len(run))
        template = self._template
        window = len(template) if is_open else int(WINDOW * len(template)) + 1
        path = warp(self._coarse(run), template, window, is_open=is_open)
        reach = min((path.points[-1] + 1) * self._stride, self.usual_length)
        if self.how == "stretch":
            return Placement(np.linspace(0, reach - 1, len(run)), np.linspace(0, len(run) - 1, reach))
        return Placement(
            self._fine(path.rows, path.points, len(run), reach),
            self._fine(path.points, path.rows, reach, len(run)),
        )

    def phases_so_far(self, run: Reals) -> Reals:
        """The point of each row, as it could be told when that row was the newest."""
        if self.how == "start":
            return np.arange(float(len(run)))
        so_far = warp(self._coarse(run), self._template, len(self._template), is_open=True).so_far
        blocks, rest = np.divmod(np.arange(1, len(run) + 1), self._stride)
        phases = np.append(0, so_far + 1)[blocks] * self._stride + rest - 1.0
        return np.asarray(np.minimum(phases, self.usual_length - 1))

    def _stretched(self, length: int) -> Placement:
        before, after = self._margins if sum(self._margins) < min(length, self.usual_length) - 1 else (0, 0)
        in_run, in_axis = ([0, before, count - 1 - after, count - 1] for count in (length, self.usual_length))
        return Placement(
            np.interp(np.arange(length), in_run, in_axis),
            np.interp(np.arange(self.usual_length), in_axis, in_run),
        )

    @cached_property
    def scaling(self) -> tuple[Reals, Reals]:
        """Each series' centre, and its standard deviation, in which a few wild runs count as tamer ones."""
        some = [self._reference[at] for at in thin(np.arange(len(self._reference)), 100)]
        rows = [pd.DataFrame(run[:: len(run) // MOST_WARPED | 1]) for run in some]
        by_run = pd.concat(rows, keys=range(len(rows))).groupby(level=0)
        centre = by_run.mean().median().fillna(0)
        distances = (by_run.var(ddof=0) + (by_run.mean() - centre) ** 2) ** 0.5
        tame = distances.clip(upper=distances.quantile(0.9, interpolation="lower"), axis=1)
        spread = (tame**2).mean() ** 0.5
        # Most runs may rest at one level, and then those that do not give the scale.
        spread = spread.where(spread > FLAT * centre.abs(), distances.max())
        spread = spread.where(spread > FLAT * centre.abs(), centre.abs().replace(0, 1) / 100)
        return centre.to_numpy(), spread.to_numpy()

    @property
    def _stride(self) -> int:
        return -(-self.usual_length // MOST_WARPED)

    def _coarse(self, run: Reals) -> Reals:
        """A run as it is warped: scaled, and as the means of `_stride` rows."""
        centre, deviation = self.scaling
        scaled: Reals = ((run - centre) / deviation).clip(-FARTHEST, FARTHEST)
        if self._stride == 1:
            return scaled
        return pd.DataFrame(scaled).groupby(np.arange(len(run)) // self._stride).mean().to_numpy()

    def _fine(self, keys: Integers, matches: Integers, count: int, matched_count: int) -> Reals:
        """From the pairs of a path, the mean match of each of `count` rows."""
        means = np.bincount(keys, matches) / np.bincount(keys)
        if self._stride == 1:
            return means
        middle, last = (self._stride - 1) / 2, matched_count - 1
        inner = np.arange(len(means) - 1) * self._stride + middle, means[:-1] * self._stride + middle
        fine = np.interp(np.arange(count), [0, *inner[0], count - 1], [0, *inner[1], last])
        return np.asarray(np.minimum(fine, last))

    @cached_property
    def _template(self) -> Reals:
        """Of the runs of about the usual length, the one that is nearest to their median, without gaps."""
        nearest = np.argsort(np.abs(self._lengths - self.usual_length), kind="stable")[:CANDIDATES]
        runs = [self._reference[at] for at in nearest]
        candidates = np.stack([self._coarse(self._stretched(len(run)).read(run)) for run in runs])
        median = quantiles_of(candidates)[MEDIAN]
        misses = np.nan_to_num(np.abs(candidates - median), nan=1).sum(axis=(1, 2))
        best = pd.DataFrame(candidates[misses.argmin()]).fillna(pd.DataFrame(median))
        return np.asarray(best.interpolate(limit_direction="both").fillna(0))


def stacked(runs: Sequence[Reals], placements: Sequence[Placement], points: int) -> Reals:
    """[runs, points, series], with NaN beyond each run's end."""
    aligned = np.full((len(runs), points, runs[0].shape[1]), np.nan)
    for row, run, placement in zip(aligned, runs, placements, strict=True):
        row[: len(placement.rows)] = placement.read(run)[:points]
    return aligned
