"""From data to a `ChannelTree`, by any of the methods."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from ...data import one_of, read_only, whole_number
from ...data.aliases import By, Data, Name, Names, Rate, ReadWith, Start, X
from ...data.checks import one_spelling
from ...intake import IntakeOptions
from ...intake.files import with_options
from ...series.dataset import Source
from ..recording import EMPTY, NO_ROWS, Recording, TableRecording, channels_of, dataset_of, recording_of
from .chains import Arrangement, Channels, agnes_tree, threshold_tree, ward_tree
from .refine import adjacent_sums, refine
from .similarity import ChannelStatistics, Similarity, compare
from .sums import Sums
from .tree import ChannelTree

Method: TypeAlias = Literal["refined", "threshold", "agnes-correlation", "agnes-distance"]

METHODS = get_args(Method)
ITERATIONS = 21
SAME = 1e-6
"""Scaled channels whose root mean square difference is below this are duplicates."""


def order_channels(
    data: Data,
    method: Method | Iterable[Name] | None = "refined",
    *,
    x: X = None,
    channels: Names = None,
    iterations: int = ITERATIONS,
    columns: Names = None,
    by: By = None,
    rate: Rate = None,
    start: Start = None,
    read: ReadWith = None,
) -> ChannelTree:
    """Order channels so that adjacent ones are correlated and close, and group them in a tree.

    Parameters
    ----------
    data : frame, dict, array, path or SeriesStore
        A row per sample. It is read a block at a time.
    method : {"refined", "threshold", "agnes-correlation", "agnes-distance"}, list or None
        "threshold" is the method of Lin (2017), and "refined" improves on its result. A list of all the
        channels' names or positions, or None for the data's own order, is kept and only grouped.
    x : name or array, optional
        The time column, which is not a channel. By default it is found as for `PixelVideo`.
    channels, columns : name or list of names, optional
        Two names for the columns to order. By default, these are all numeric columns except x.
    iterations : int
        How many thresholds "threshold" and "refined" step through, from 1 down to -1.
    by, rate, start : optional
        As for `PixelVideo`.
    read : dict, optional
        Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

    Returns
    -------
    ChannelTree

    Examples
    --------
    >>> wave = np.sin(np.arange(200) / 9)
    >>> tree = tv.order_channels({"a": wave, "ramp": np.arange(200), "b": wave**3})
    >>> [sorted(tree.channels[i] for i in group) for group in tree.groups(1)]
    [['a', 'b'], ['ramp']]
    """
    data = with_options(data, read)
    whole_number("iterations", iterations, 2, 2001)
    options = IntakeOptions(
        x, one_spelling(channels=channels, columns=columns), by, rate, start, chooser="channels"
    )
    if isinstance(data, Source):
        dataset = dataset_of(data, options)
        return fit_tree(recording_of(dataset, channels_of(dataset)), method, iterations)
    recording = TableRecording.of(data, options)
    EMPTY.check_room(len(recording.labels))
    if not len(recording):
        raise ValueError(NO_ROWS)
    return fit_tree(recording, method, iterations)


def fit_tree(
    recording: Recording, method: Any, iterations: int = ITERATIONS, known: Sums | None = None
) -> ChannelTree:
    """`known` is as for `compare`."""
    given = (
        None
        if isinstance(method, str) and one_of("The order", method, METHODS)
        else _given(recording, method)
    )
    statistics, similarity = compare(recording, known)
    varies, empty = statistics.high > statistics.low, statistics.count == 0
    constant = ~varies & ~empty
    originals = _originals(statistics, similarity, len(recording))
    if given is None:
        members = np.flatnonzero(varies & (originals == np.arange(len(varies))))
        parts = (
            [_with_duplicates(_arrange(similarity, members, method, iterations), originals)]
            if len(members)
            else []
        )
        parts += [
            Arrangement(np.flatnonzero(odd), np.zeros(odd.sum() - 1))
            for odd in (constant, empty)
            if odd.any()
        ]
        order, heights = _stack(parts)
    else:
        order, heights = ward_tree(similarity.correlation, given)

    names = recording.names
    sum_c, sum_d = adjacent_sums(similarity, order[varies[order]])
    return ChannelTree(
        channels=list(names),
        order=read_only(order),
        sum_c=sum_c,
        sum_d=sum_d,
        correlation=read_only(similarity.correlation),
        constant=[names[i] for i in np.flatnonzero(constant)],
        empty=[names[i] for i in np.flatnonzero(empty)],
        duplicates={names[i]: names[first] for i, first in enumerate(originals) if first != i},
        _heights=heights,
        _labels=recording.labels,
        _statistics=statistics,
    )


def _arrange(similarity: Similarity, members: Channels, method: str, iterations: int) -> Arrangement:
    if method == "agnes-distance":
        return agnes_tree(similarity.distance[np.ix_(members, members)], similarity.level, members)
    if method == "agnes-correlation":
        apart = similarity.correlation[np.ix_(members, members)]
        return agnes_tree(np.subtract(1, apart, out=apart), similarity.level, members)
    tree = threshold_tree(similarity, members, iterations)
    return (
        tree if method == "threshold" else ward_tree(similarity.correlation, refine(similarity, tree.order))
    )


def _given(recording: Recording, order: Any) -> Channels:
    count = len(recording.names)
    if order is None:
        return np.arange(count)
    if not isinstance(order, Iterable):
        raise TypeError(f"The order must be one of {METHODS}, a list of channels or None, not {order!r}.")
    order = list(order)
    numbered = all(isinstance(item, Integral) and 0 <= int(item) < count for item in order)
    by_position = numbered and not set(order) <= set(recording.names)
    positions = np.array(order if by_position else [recording.find(name) for name in order], np.intp)
    uses = np.bincount(positions, minlength=count)
    if (wrong := uses != 1).any():
        label, times = recording.labels[wrong.argmax()], uses[wrong.argmax()]
        raise ValueError(f"The order has channel {label!r} {times} times. List each channel once.")
    return positions


def _originals(statistics: ChannelStatistics, similarity: Similarity, length: int) -> Channels:
    """For each channel, the first that it duplicates, or else itself."""
    originals = np.arange(len(similarity.level))
    varies = statistics.high > statistics.low
    close = similarity.distance < SAME * length**0.5
    for channel in np.flatnonzero(varies & (close.argmax(axis=1) < originals)):
        for other in np.flatnonzero(close[channel, :channel]):
            # The distance covers only the rows that both have.
            alike = abs(similarity.level[other] - similarity.level[channel]) < SAME
            if alike and varies[other] and statistics.count[other] == statistics.count[channel]:
                originals[channel] = originals[other]
                break
    return originals


def _with_duplicates(tree: Arrangement, originals: Channels) -> Arrangement:
    """Put each duplicate below its original, which leaves the others in the order they have without it."""
    lines = np.full(len(originals), -1)
    lines[tree.order] = np.arange(len(tree.order))
    lines = lines[originals]
    order = np.argsort(lines, kind="stable")[np.count_nonzero(lines < 0) :]
    heights = np.zeros(len(order) - 1)
    heights[np.diff(lines[order]) > 0] = tree.heights
    return Arrangement(order, heights)


def _stack(parts: list[Arrangement]) -> Arrangement:
    """Join trees under a new root."""
    root = 1.1 * max(part.heights.max(initial=0) for part in parts) or 1.0
    heights = np.concatenate([np.append(part.heights, root) for part in parts])[:-1]
    return Arrangement(np.concatenate([part.order for part in parts]), heights)
