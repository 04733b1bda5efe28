"""How far a run lies from the reference runs: as a whole once it has ended, and so far while it goes on.

A run is cut into blocks of its rows, and each block is compared with each reference run at the same points of
the common axis. So what warping has squeezed into one point still counts for as long as it lasted.
Differences are in each series' standard deviations.
docs/benchmarks/compare.md says how the constants were chosen.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compute import spread_over
from ...data.arrays import Integers, Reals, thin
from .alignment import FARTHEST, Aligner, Placement, stacked
from .band import ODD_LENGTH, length_deviations

Floats: TypeAlias = NDArray[np.floating[Any]]

MOST_WITNESSES = 100
"""Runs are compared with this many reference runs at most."""
BLOCKS = 48
LASTING, RECENT = 16, 8
"""The blocks of the stretches by which a finished run, and one that is still going, are judged."""
PEERS = 0.22
"""The share of the witnesses that are a run's peers: those most like it outside the stretch."""
NEAREST = 3
FLOOR = 0.35
"""It is added to each limit, so that slight differences are not odd."""
LEAST_FOR_FLAGS = 5
FLAGGED_SHARE = 0.08
"""Of the witnesses, when they are replayed."""
FLAG_LIMIT, FLAG_FLOOR = 0.15, 0.2
"""The share of the replays that go beyond a series' first limit, and what is added to that."""
GROSS = 2.0
"""A difference is gross, however brief, at this many times the worst of nearly all replays."""


class Measure(NamedTuple):
    """One way in which a run can be odd. A series' deviation is the greatest of them all."""

    blocks: int
    """Of the stretches that it measures."""
    weight: float
    beyond: float
    """The share of the witnesses that lie beyond its limit."""


MEASURES = (
    Measure(
        LASTING, 1.0, 0.06
    ),  # far from its nearest peers for long, which allows for series with two modes
    Measure(LASTING, 0.25, 0.1),  # far from most runs, which shows a fault that several share
    Measure(LASTING, 0.5, 0.1),  # to one side of most runs on average, which shows a shift under noise
    Measure(1, 0.08, 0.03),  # very far from all runs for a moment
)


class Verdict(NamedTuple):
    deviations: Reals
    """For each series. It is NaN where there was nothing to compare."""
    rows: tuple[int, int]
    """The first and the last of the stretch in which the worst series is worst."""
    is_high: bool


class Flag(NamedTuple):
    """When a run left the usual."""

    row: int
    series: int | None
    """None if it has lasted too long."""


class Measured(NamedTuple):
    offsets: Floats
    """[blocks, series]: the median difference from the witnesses."""
    measures: list[Floats]
    """[stretches, series], for each of the `MEASURES`."""


class Witnesses:
    """Some of the reference runs, on the common axis."""

    def __init__(self, aligner: Aligner, runs: Sequence[Reals], placements: Sequence[Placement]) -> None:
        self._aligner, self._count = aligner, len(runs)
        points = max(len(placement.rows) for placement in placements)
        aligned = self._scaled(stacked(runs, placements, points)).transpose(1, 2, 0)
        # Gaps are bridged, and a run that has ended keeps its last values.
        filled = pd.DataFrame(aligned.reshape(points, -1)).ffill().bfill()
        self._values = np.ascontiguousarray(filled, np.float32)

    def differences(self, run: Reals, phases: Reals, starts: Integers, itself: int | None) -> Floats:
        """[blocks, series, witnesses], for blocks that begin at these rows. No run witnesses itself."""
        from scipy.sparse import csr_array

        sizes = np.maximum(np.diff(starts, append=len(run)), 1)  # in a short run, blocks share rows
        edges = np.append(0, sizes.cumsum())
        rows = np.arange(edges[-1]) - np.repeat(edges[:-1] - starts, sizes)
        points = np.minimum(phases[rows].round().astype(np.intp), len(self._values) - 1)
        weights = np.repeat(1 / sizes, sizes).astype(np.float32)
        theirs = csr_array((weights, points, edges), (len(starts), len(self._values))) @ self._values
        ours = block_means(self._scaled(run[rows]), edges[:-1]).astype(np.float32)
        differences: Floats = ours[..., None] - theirs.reshape(len(starts), -1, self._count)
        return differences if itself is None or self._count == 1 else np.delete(differences, itself, axis=-1)

    def _scaled(self, values: Reals) -> Reals:
        centre, spread = self._aligner.scaling
        return np.asarray(((values - centre) / spread).clip(-FARTHEST, FARTHEST))


class Judge:
    """Gives the verdict on a whole run. A deviation is 0 for a typical witness, and below 1 for most."""

    def __init__(self, aligner: Aligner, runs: Sequence[Reals], placements: Sequence[Placement]) -> None:
        chosen = thin(np.arange(len(runs)), MOST_WITNESSES).tolist()
        self._witnesses = Witnesses(aligner, [runs[at] for at in chosen], [placements[at] for at in chosen])

        def measure(place: int) -> Measured:
            return self._measure(runs[chosen[place]], placements[chosen[place]].phases, place)

        measured = spread_over(measure, range(len(chosen)), grain=8)
        self._measured: dict[int | None, Measured] = dict(zip(chosen, measured, strict=True))
        self._ranked = [_ranked(same) for same in zip(*(one.measures for one in measured), strict=True)]

    def verdict(self, run: Reals, phases: Reals, at: int | None = None, *, is_open: bool = False) -> Verdict:
        """`at` is its number among the reference runs, if it is one of them."""
        offsets, measures = self._measured.get(at) or self._measure(run, phases, None)
        ratios, stretches = [], []
        for (blocks, weight, beyond), values, ranked in zip(MEASURES, measures, self._ranked, strict=True):
            typical, limit = _beyond(ranked, 0.5), _beyond(ranked, beyond)
            if at in self._measured:  # it has no say in its limit
                limit = np.where(values >= limit, _beyond(ranked, beyond, more=1), limit)
            if is_open:  # its stretches are not those of a whole run
                typical, limit = typical.mean(axis=0), limit.max(axis=0)
            ratios.append(weight * np.maximum(values - typical, 0) / (np.maximum(limit - typical, 0) + FLOOR))
            stretches += [(first, first + blocks) for first in range(len(values))]
        deviations = np.concatenate(ratios)
        worst, series = np.unravel_index(np.nan_to_num(deviations, nan=-1).argmax(), deviations.shape)
        first, stop = stretches[worst]
        inside = np.nan_to_num(offsets[first:stop, series])
        # Blocks at its ends that differ little are no part of it.
        first, last = first + np.flatnonzero(np.abs(inside) >= np.abs(inside).mean() / 2)[[0, -1]]
        start, end = first * len(run) // BLOCKS, (last + 1) * len(run) // BLOCKS - 1
        return Verdict(np.fmax.reduce(deviations).astype(float), (start, max(end, start)), inside.sum() > 0)

    def _measure(self, run: Reals, phases: Reals, itself: int | None) -> Measured:
        differences = self._witnesses.differences(run, phases, np.arange(BLOCKS) * len(run) // BLOCKS, itself)
        roots, offsets, whole = np.sqrt(np.abs(differences)), _middle(differences), slice(LASTING - 1, None)
        measures = [
            _from_peers(roots, LASTING, is_whole=True)[whole],
            _middle(_trailing_means(roots, LASTING)[whole]) ** 2,
            np.abs(_trailing_means(offsets.clip(-1.5, 1.5), LASTING)[whole]),
            _nearest(roots) ** 2,
        ]
        return Measured(offsets, measures)


class Flagger:
    """Says when a run left the usual. What it says of a row depends on no later row.

    Its limits come from replaying the reference runs against each other in the same way.
    """

    def __init__(self, aligner: Aligner, runs: Sequence[Reals]) -> None:
        self._aligner, self._block = aligner, max(round(aligner.usual_length / BLOCKS), 1)
        lengths = np.array([len(run) for run in runs], float)
        longer = np.arange(aligner.usual_length, 2 * lengths.max())
        is_usual = length_deviations(longer, lengths) <= ODD_LENGTH
        self._longest = int(max(longer[is_usual].max(initial=0), _beyond(np.sort(lengths), FLAGGED_SHARE)))
        self._runs = [runs[at] for at in thin(np.arange(len(runs)), MOST_WITNESSES)]
        self._witnesses = Witnesses(aligner, self._runs, aligner.place_all(self._runs))

    def flag(self, run: Reals) -> Flag | None:
        if len(self._runs) < LEAST_FOR_FLAGS:
            return None
        ratios = np.nan_to_num(self._measure(run[: self._longest], None) / self._limits).max(axis=1)
        if len(beyond := np.flatnonzero(ratios.max(axis=1) > 1)):
            return Flag((int(beyond[0]) + 1) * self._block - 1, int(ratios[beyond[0]].argmax()))
        return Flag(self._longest, None) if len(run) > self._longest else None

    @cached_property
    def _limits(self) -> Floats:
        """[3, series]. The first are raised together, until few of the witnesses would have been flagged."""
        replays = spread_over(lambda at: self._measure(self._runs[at], at), range(len(self._runs)), grain=8)
        worst = np.array([np.fmax.reduce(replay, axis=0, initial=0) for replay in replays])
        ranked = np.sort(np.moveaxis(worst, 0, -1))
        lasting = _beyond(ranked[0], FLAG_LIMIT) + FLAG_FLOOR
        lasting *= np.maximum(_beyond(np.sort((worst[:, 0] / lasting).max(axis=1)), FLAGGED_SHARE), 1)
        return np.vstack([lasting, GROSS * (_beyond(ranked[1:], MEASURES[-1].beyond) + FLOOR)])

    def _measure(self, run: Reals, itself: int | None) -> Floats:
        """[whole blocks, 3, series]: the recent distance from its peers and from all runs, and the latest."""
        run = run[: len(run) // self._block * self._block]
        if not len(run):
            return np.empty((0, 3, run.shape[1]))
        starts = np.arange(0, len(run), self._block)
        differences = self._witnesses.differences(run, self._aligner.phases_so_far(run), starts, itself)
        roots = np.sqrt(np.abs(differences))
        gross = [_nearest(_trailing_means(roots, RECENT)) ** 2, _nearest(roots) ** 2]
        return np.stack([_from_peers(roots, RECENT, is_whole=False), *gross], axis=1)


def block_means(values: Reals, starts: Integers) -> Reals:
    """Of the known values, in the blocks of rows that begin at these."""
    known = np.add.reduceat(~np.isnan(values), starts, dtype=float)
    return np.asarray(np.add.reduceat(np.nan_to_num(values), starts) / np.where(known, known, np.nan))


def _from_peers(roots: Floats, blocks: int, *, is_whole: bool) -> Floats:
    """For the stretch that ends with each block, the distance to the nearest peers.

    It is a mean of square roots, each of at most 1, so a difference that lasts outweighs a step that came a
    little late. Peers are chosen by all the other blocks of a whole run, and otherwise by the earlier ones.
    """
    roots = np.minimum(roots, 1)
    inside, filled = _trailing_means(roots, blocks), np.nan_to_num(roots, nan=1).cumsum(axis=0)
    outside = np.zeros_like(filled)
    outside[blocks:] = filled[:-blocks]
    if is_whole:
        outside += filled[-1] - filled
    count = roots.shape[-1]
    farthest = np.sort(outside)[..., min(max(int(PEERS * count), 2 * NEAREST), count - 1), None]
    return _nearest(np.where(outside > farthest, np.nan, inside)) ** 2


def _trailing_means(values: Floats, count: int) -> Floats:
    """Along the first axis. It is NaN where fewer than half of the values are known."""
    sums, known = np.nancumsum(values, axis=0), (~np.isnan(values)).cumsum(axis=0, dtype=values.dtype)
    for totals in (sums, known):
        totals[count:] -= totals[:-count].copy()
    return np.asarray(sums / np.where(known >= count / 2, known, np.nan))


def _nearest(distances: Floats) -> Floats:
    """The mean of the few least along the last axis."""
    least = np.sort(distances)[..., : min(NEAREST, distances.shape[-1] // 2 or 1)]
    known = np.count_nonzero(~np.isnan(least), axis=-1)
    return np.asarray(np.nansum(least, axis=-1) / np.where(known, known, np.nan))


def _middle(values: Floats) -> Floats:
    """The lower median along the last axis."""
    middle = np.maximum(np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values), middle, axis=-1)[..., 0]


def _ranked(of_witnesses: Sequence[Floats]) -> Floats:
    """Sorted along a new last axis. Two witnesses cannot show which of them is typical."""
    ranked = np.sort(np.nan_to_num(np.stack(of_witnesses, axis=-1)))
    return ranked if len(of_witnesses) > 2 else 0 * ranked


def _beyond(ranked: Floats, share: float, more: int = 0) -> Floats:
    """The value that has this share of the last axis above it, and so many `more`."""
    count = ranked.shape[-1]
    return ranked[..., max(count - 1 - int(share * count + 0.49) - more, 0)]
