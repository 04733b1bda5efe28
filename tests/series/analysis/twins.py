"""Slow, plain versions of the searches, and data in several runs to compare them on."""

from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.analysis.signal import Signal
from tsvis_widgets.series.dataset import Dataset


def in_runs(x, y, seed):
    """A dataset that got these rows in parts, some of them late; and its x and y in its own order."""
    rng = np.random.default_rng(seed)
    late = rng.random(len(x)) < rng.choice([0, 0.001, 0.2])
    arrival = np.concatenate([np.flatnonzero(~late), np.flatnonzero(late)])
    data, cuts = Dataset(), [int(0.7 * len(x)), int(0.93 * len(x)), len(x) - late.sum()]
    for part in np.split(arrival, sorted(cuts[: seed % 4])):
        data = data.appended({"x": x[part], "y": y[part]}, IntakeOptions("x"))
    order = arrival[np.argsort(x[arrival], kind="stable")]
    return data, x[order], y[order]


def ordered(data):
    return Signal(data.tracks[0], 0)


def span_of(start, end):
    return Fraction(np.asarray(start).item()), Fraction(np.asarray(end).item())


def find(x, matching, min_duration=None, merge=None):
    hits = []
    for i in np.flatnonzero(matching):
        if hits and (matching[i - 1] or (merge is not None and x[i] - hits[-1][1] <= merge)):
            hits[-1][1] = x[i]
        else:
            hits.append([x[i], x[i]])
    return [hit for hit in hits if hit[1] - hit[0] >= (min_duration or 0)]


def distances(y, first, size):
    """From the window at `first` to every window; infinite for flat ones and those with gaps."""
    windows = sliding_window_view(np.where(np.isfinite(y), y, np.nan).astype(float), size)
    with np.errstate(invalid="ignore"):
        shifted = windows / 2 - windows[:, :1] / 2
        shifted /= np.abs(shifted).max(axis=1, keepdims=True)
        z = (shifted - shifted.mean(axis=1, keepdims=True)) / shifted.std(axis=1, keepdims=True)
    return np.nan_to_num(np.linalg.norm(z - z[first], axis=1), nan=np.inf)


def nearest(y, first, size, count):
    remaining, found = distances(y, first, size), []
    while True:
        remaining[max(first - size + 1, 0) : first + size] = np.inf
        first = int(remaining.argmin())
        if len(found) == count or np.isinf(remaining[first]):
            return found
        found.append((first, remaining[first]))
