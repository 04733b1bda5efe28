"""What the automatic settings go by: how regular a track's steps are, and whether a series is a cloud.

Both look at the raw samples and not at the view, so they say the same at every zoom.
"""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..data import written_out
from .coordinates import take
from .track import Run, Track

PROBED = 1024
PLACES = 32
"""Steps are read at this many places by row, and as many by x: a slow stretch is long but has few rows."""
STEPS_PER_PLACE = 16
LEAST_FOR_RHYTHM = 16
NEWEST_STEPS = 7
STEPS_PER_GAP = 5
PROBED_RUNS = 32


class Rhythm(NamedTuple):
    """What the steps of a run are like, in coordinates."""

    usual: NDArray[np.float64]
    """The usual step at each place where the steps are steady."""
    steady: int
    """How many of the steps that were read are near the usual step of their place."""
    read: int


_clouds: WeakKeyDictionary[Run, dict[int, bool]] = WeakKeyDictionary()
_rhythms: WeakKeyDictionary[Run, Rhythm] = WeakKeyDictionary()


def automatic_gap(track: Track, least: int = LEAST_FOR_RHYTHM) -> float | None:
    """Five of the slowest usual steps, in coordinates, if nine steps in ten are near the usual one.

    The usual step is found at places all along the track, so a logger that slows down keeps its line. Data
    that is logged on change has no usual step, and its long stretches are not outages. Fewer than `least`
    steps show no rhythm.
    """
    runs = sorted(track.runs, key=len, reverse=True)[:PROBED_RUNS]
    rhythms = [_rhythm(run) for run in runs]
    read = sum(rhythm.read for rhythm in rhythms)
    if read < least or sum(rhythm.steady for rhythm in rhythms) < 0.9 * read:
        return None
    # The newest rows of a stream are spread over several small runs.
    newest = np.sort(
        np.concatenate([written_out(run.x[run.start :][-NEWEST_STEPS - 1 :]) for run in track.runs[-4:]])
    )
    rhythms.append(_rhythm_of(_steps(newest[None, -NEWEST_STEPS - 1 :]), share=0.5))
    usual = np.concatenate([rhythm.usual for rhythm in rhythms])
    return STEPS_PER_GAP * float(usual.max()) if len(usual) else None


def usual_step(track: Track) -> float | None:
    """The median step between samples at different x, in coordinates."""
    if not track.runs:
        return None
    steps = _probed_steps(max(track.runs, key=len), by_x=False)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else None


def _rhythm(run: Run) -> Rhythm:
    if run not in _rhythms:
        steps = _probed_steps(run, by_x=True)
        rhythm = _rhythm_of(steps, share=0.75)
        is_too_short = steps.shape[1] < 3  # to tell its usual step from an outage
        _rhythms[run] = rhythm._replace(usual=rhythm.usual[:0]) if is_too_short else rhythm
    return _rhythms[run]


def _probed_steps(run: Run, *, by_x: bool) -> NDArray[np.float64]:
    """Consecutive steps at each of several places: [places, steps]."""
    size = min(STEPS_PER_PLACE + 1, len(run))
    last = len(run.x) - size
    firsts = np.linspace(run.start, last, min(PLACES, -(-len(run) // size))).astype(np.int64)
    if by_x and isinstance(run.x, np.ndarray) and len(firsts) == PLACES:
        shares = (np.arange(PLACES) + 0.5) / PLACES
        keys = (run.x[run.start] * (1 - shares) + run.x[-1] * shares).astype(run.x.dtype)
        firsts = np.union1d(firsts, np.clip(run.search(keys) - size // 2, run.start, last))
    return _steps(take(run.x, firsts[:, None] + np.arange(size)))


def _steps(x: NDArray[Any]) -> NDArray[np.float64]:
    with np.errstate(over="ignore"):
        return np.diff(x, axis=1).astype(np.float64)


def _rhythm_of(steps: NDArray[np.float64], share: float) -> Rhythm:
    """A place has a usual step if more than `share` of its steps are near their median."""
    counts = np.count_nonzero(steps > 0, axis=1)
    if not counts.any():
        return Rhythm(np.empty(0), 0, 0)
    ordered = np.sort(np.where(steps > 0, steps, np.inf), axis=1)[counts > 0]
    counts = counts[counts > 0]
    usual = ordered[np.arange(len(counts)), (counts - 1) // 2, None]
    near = np.count_nonzero((ordered >= usual / 2) & (ordered <= usual * 1.5), axis=1)
    return Rhythm(usual[near > share * counts, 0], int(near.sum()), int(counts.sum()))


def is_cloud(track: Track, series: int) -> bool:
    """Whether a sample says so little about the next that a line would be a solid band."""
    run = max(track.runs, key=len)
    known = _clouds.setdefault(run, {})
    if series not in known:
        values = run.trees[series].values
        places = np.random.default_rng(0).integers(0, max(len(values) - 1, 1), PROBED // 4)
        pairs = values[np.minimum([places, places + 1], len(values) - 1)]
        pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
        # By rank, so that outliers have no say. The places are in random order, so a roll pairs strangers.
        first, second = np.searchsorted(np.sort(pairs, axis=None), pairs)
        known[series] = bool(np.abs(first - second).sum() > 0.6 * np.abs(first - np.roll(first, 1)).sum())
    return known[series]
