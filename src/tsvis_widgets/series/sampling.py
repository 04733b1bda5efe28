"""What the automatic settings go by: how regular a track's steps are, and whether a series is a cloud.

Both look at the raw samples and not at the view, so they say the same at every zoom.
"""

from weakref import WeakKeyDictionary

import numpy as np

from .coordinates import take
from .run import Run
from .track import Track

PROBED = 1024
LEAST_FOR_RHYTHM = 16
STEPS_PER_GAP = 5

_clouds: WeakKeyDictionary[Run, dict[int, bool]] = WeakKeyDictionary()


def automatic_gap(track: Track) -> float | None:
    """Five usual steps, in coordinates, if nine steps in ten are near the usual one.

    Data that is logged on change has no usual step, and its long stretches are not outages.
    """
    if not track.runs:
        return None
    run = max(track.runs, key=len)
    steps = np.diff(take(run.x, np.arange(run.start, min(run.start + PROBED, len(run.x)))))
    steps = steps[steps > 0]
    if len(steps) < LEAST_FOR_RHYTHM:
        return None
    usual = float(np.median(steps))
    return STEPS_PER_GAP * usual if np.mean(np.abs(steps - usual) <= usual / 2) >= 0.9 else None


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
