"""The loops of windows and filters. Until they are compiled, pandas and SciPy do the work.

`edges` divide the rows at their gaps: a stretch has the rows from `edges[k]` up to `edges[k + 1]`.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.indexers import BaseIndexer

from ...compute import kernel, until_compiled
from ...data.arrays import Integers, Reals

MEAN, STD, RMS = range(3)


class GivenWindows(BaseIndexer):
    def __init__(self, starts: Integers, stops: Integers) -> None:
        super().__init__()
        self._bounds = starts, stops

    def get_window_bounds(
        self,
        num_values: Any = 0,
        min_periods: Any = None,
        center: Any = None,
        closed: Any = None,
        step: Any = None,
    ) -> tuple[Integers, Integers]:
        return self._bounds


def rolling(values: Reals, starts: Integers, stops: Integers) -> Any:
    return pd.Series(values, copy=False).rolling(GivenWindows(starts, stops), min_periods=1)


def _bounds_by_numpy(
    keys: Integers, edges: Integers, before: int, after: int, starts: Integers, stops: Integers
) -> None:
    keys, lengths = keys if len(keys) else np.arange(len(starts)), np.diff(edges)
    starts[:] = np.maximum(keys.searchsorted(keys - before), np.repeat(edges[:-1], lengths))
    ends = np.arange(1, len(keys) + 1) if after < 0 else keys.searchsorted(keys + after, "right")
    stops[:] = np.minimum(ends, np.repeat(edges[1:], lengths))


@until_compiled(_bounds_by_numpy)
@kernel
def window_bounds(
    keys: Integers, edges: Integers, before: int, after: int, starts: Integers, stops: Integers
) -> None:
    """The rows whose ascending keys are within reach of each row's. If `after` is -1, none follows it.

    With no keys, the reach is in rows.
    """
    for k in range(len(edges) - 1):
        start, stop, end = edges[k], edges[k], edges[k + 1]
        if not len(keys):
            firsts, ends = starts[start:end], stops[start:end]
            for at in range(end - start):
                firsts[at], ends[at] = start + max(at - before, 0), min(start + at + 1 + max(after, 0), end)
            continue
        for row in range(edges[k], end):
            key = keys[row]
            while key - keys[start] > before:
                start += 1
            stop = max(stop, row + 1)
            while stop < end and keys[stop] - key <= after:
                stop += 1
            starts[row], stops[row] = start, stop


def _moments_by_pandas(values: Reals, starts: Integers, stops: Integers, wanted: int, out: Reals) -> None:
    if wanted == RMS:
        out[:] = np.sqrt(rolling(values**2, starts, stops).mean())
    else:
        windows = rolling(values, starts, stops)
        out[:] = windows.mean() if wanted == MEAN else windows.std()


@until_compiled(_moments_by_pandas)
@kernel
def window_moments(values: Reals, starts: Integers, stops: Integers, wanted: int, out: Reals) -> None:
    """The MEAN, STD or RMS of the finite values in each window.

    A window is the rows up to an anchor, which are summed backwards once, and those after it, which are added
    as they come. Nothing is ever taken from a sum, so a spike leaves no trace. Sums are taken about the
    anchor's value, so an offset costs no digits.
    """
    behind = np.empty((len(values), 3))
    anchor, newest, added = -1, -1, 0
    level = count = total = squares = 0.0
    for row in range(len(out)):
        start = starts[row]
        while added < stops[row]:
            if math.isfinite(values[added]):
                step = values[added] - level
                newest, count, total, squares = added, count + 1, total + step, squares + step * step
            added += 1
        if newest < start:
            out[row] = np.nan
            continue
        if anchor < start:
            anchor, level = newest, values[newest]
            count = total = squares = 0.0
            for back in range(anchor - start + 1):
                if math.isfinite(values[anchor - back]):
                    step = values[anchor - back] - level
                    count, total, squares = count + 1, total + step, squares + step * step
                behind[back, 0], behind[back, 1], behind[back, 2] = count, total, squares
            count = total = squares = 0.0
        size = behind[anchor - start, 0] + count
        shift = (behind[anchor - start, 1] + total) / size
        if wanted == MEAN:
            out[row] = level + shift
            continue
        scatter = max(behind[anchor - start, 2] + squares - size * shift * shift, 0.0)
        out[row] = math.sqrt(scatter / (size - 1) if wanted == STD else (level + shift) ** 2 + scatter / size)


def _filter_by_scipy(
    values: Reals, stretches: Integers, sections: Reals, steady: Reals, padding: int, out: Reals
) -> None:
    from scipy.signal import sosfilt, sosfiltfilt

    for start, stop in stretches.tolist():
        part = values[start:stop]
        if padding:
            out[start:stop] = sosfiltfilt(sections, part, padlen=min(padding, len(part) - 1))
        else:
            out[start:stop] = sosfilt(sections, part, zi=steady * part[0])[0]


@until_compiled(_filter_by_scipy)
@kernel
def filter_stretches(
    values: Reals, stretches: Integers, sections: Reals, steady: Reals, padding: int, out: Reals
) -> None:
    """Filter each [start, stop] as if its first value had always held. With `padding`, do so both ways."""
    for k in range(len(stretches)):
        part, result = values[stretches[k, 0] : stretches[k, 1]], out[stretches[k, 0] : stretches[k, 1]]
        size = len(part)
        pad = min(padding, size - 1)
        work = np.empty(size + 2 * pad) if padding else result
        for i in range(size):
            work[pad + i] = part[i]
        for i in range(1, pad + 1):  # mirrored through the end points
            work[pad - i] = 2 * part[0] - part[i]
            work[pad + size - 1 + i] = 2 * part[size - 1] - part[size - 1 - i]
        _filter_in_place(work, sections, steady)
        if padding:
            _filter_in_place(work[::-1], sections, steady)
            for i in range(size):
                result[i] = work[pad + i]


@kernel
def _filter_in_place(work: Reals, sections: Reals, steady: Reals) -> None:
    """Two second-order sections at a time, in the transposed direct form II, so the states are registers."""
    first = work[0]
    for k in range(0, len(sections), 2):
        b0, b1, b2, _, a1, a2 = sections[k]
        d0, d1, d2, _, c1, c2 = sections[k + 1]
        s1, s2 = steady[k, 0] * first, steady[k, 1] * first
        t1, t2 = steady[k + 1, 0] * first, steady[k + 1, 1] * first
        for i in range(len(work)):
            x = work[i]
            y = b0 * x + s1
            s1, s2 = b1 * x + s2 - a1 * y, b2 * x - a2 * y
            z = d0 * y + t1
            t1, t2 = d1 * y + t2 - c1 * z, d2 * y - c2 * z
            work[i] = z
