"""An order of channels, with nested groups that are runs of adjacent lines."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...data import whole_number
from .centring import Vector
from .chains import Channels
from .similarity import ChannelStatistics, Matrix


@dataclass(frozen=True, eq=False, repr=False)
class ChannelTree:
    """What `order_channels` returns. A position counts the channels as the data has them, from 0.

    Attributes
    ----------
    channels : list
        The name at each position.
    order : array of int
        The positions, top line first.
    sum_c, sum_d : float
        The sums of the correlations and of the Euclidean distances of adjacent lines, min-max scaled.
        Constant and empty channels count in neither sum.
    correlation : array [position, position]
        Pearson's correlation. It is 0 where it is not defined.
    constant, empty : list
        The channels that have a single value, and those that have none.
    duplicates : dict
        Each channel that equals an earlier one once both are scaled, with that one.

    Examples
    --------
    >>> tv.order_channels({"a": [1, 3, 2], "b": [5, 5, 5], "c": [2, 6, 4]}).duplicates
    {'c': 'a'}
    """

    channels: list[Hashable]
    order: Channels
    sum_c: float
    sum_d: float
    correlation: Matrix
    constant: list[Hashable]
    empty: list[Hashable]
    duplicates: dict[Hashable, Hashable]
    _heights: Vector
    """Lines i and i + 1 are in one group from this height up."""
    _labels: list[str]
    _statistics: ChannelStatistics

    @property
    def qcd(self) -> float:
        """SumC / SumD: higher is better. NaN if there is no distance to divide by.

        Examples
        --------
        >>> tree = tv.order_channels({"a": [0, 1, 2, 4], "b": [3, 0, 2, 0], "c": [0, 1, 3, 4]})
        >>> tree.qcd == tree.sum_c / tree.sum_d
        True
        """
        return self.sum_c / self.sum_d if self.sum_d else float("nan")

    @property
    def levels(self) -> int:
        """How many levels there are. Level 0 is one group of all; at the last, each channel is alone.

        Examples
        --------
        >>> tree = tv.order_channels({"a": [0, 1, 2, 4], "b": [3, 0, 2, 0], "c": [0, 1, 3, 4]})
        >>> tree.levels
        3
        """
        return len(np.unique(self._heights)) + 1

    def groups(self, level: int) -> list[Channels]:
        """List the groups of a level.

        Parameters
        ----------
        level : int
            From 0, which has one group, to `levels - 1`.

        Returns
        -------
        list of arrays
            The positions in each group. End to end, they are `order`.

        Examples
        --------
        >>> tree = tv.order_channels({"a": [0, 1, 2, 4], "b": [3, 0, 2, 0], "c": [0, 1, 3, 4]})
        >>> sorted(sorted(group.tolist()) for group in tree.groups(1))
        [[0, 2], [1]]
        """
        return np.split(self.order, self._cuts(level))

    def ranked(self) -> list[Hashable]:
        """List the channels so that the first few, however many are taken, say the most about them all.

        The tree is split one level at a time, and each new group adds its liveliest channel: the one whose
        standard deviation is the largest share of its range. Duplicates, constant channels and empty
        ones go last.

        Returns
        -------
        list
            The names of all channels.

        Examples
        --------
        >>> tv.order_channels({"flat": [1, 1, 1, 1], "blip": [0, 0, 0, 1], "wave": [0, 1, 0, 1]}).ranked()
        ['wave', 'blip', 'flat']
        """
        statistics, splits = self._statistics, self._splits()
        extents = statistics.high - statistics.low
        liveliness = statistics.deviation / np.where(extents > 0, extents, 1) * np.sqrt(statistics.count)
        dull = dict.fromkeys([*self.duplicates, *self.constant, *self.empty])
        lines = np.argsort(-liveliness[self.order], kind="stable").tolist()
        chosen: list[int] = []
        levels = {}
        for line in (line for line in lines if self.channels[self.order[line]] not in dull):
            # A line leads its group from the level that parts it from the nearest livelier lines.
            at = bisect_left(chosen, line)
            apart = [slice(*sorted((line, other))) for other in chosen[max(at - 1, 0) : at + 1]]
            levels[line] = max((splits[between].min() for between in apart), default=0)
            chosen.insert(at, line)
        return [*(self.channels[self.order[line]] for line in sorted(levels, key=levels.__getitem__)), *dull]

    def linkage(self) -> NDArray[np.float64]:
        """Give the tree in the form that `scipy.cluster.hierarchy` takes.

        Returns
        -------
        array [channels - 1, 4]
            A linkage matrix, whose leaves are in `order`.

        Examples
        --------
        >>> tree = tv.order_channels({"a": [0, 1, 2, 4], "b": [3, 0, 2, 0], "c": [0, 1, 3, 4]})
        >>> tree.linkage().shape
        (2, 4)
        """
        count = len(self.order)
        matrix = np.empty((count - 1, 4))
        # Both are kept up to date at the two end lines of each run.
        cluster, other_end = self.order.tolist(), list(range(count))
        for row, gap in enumerate(np.argsort(self._heights, kind="stable").tolist()):
            top, bottom = other_end[gap], other_end[gap + 1]
            matrix[row] = cluster[gap], cluster[gap + 1], self._heights[gap], bottom - top + 1
            cluster[top] = cluster[bottom] = count + row
            other_end[top], other_end[bottom] = bottom, top
        return matrix

    def __repr__(self) -> str:
        odd = {"constant": self.constant, "empty": self.empty, "duplicate": self.duplicates}
        notes = "".join(f", {len(names):,} {kind}" for kind, names in odd.items() if names)
        return (
            f"<ChannelTree: {len(self.order):,} channels{notes}, {self.levels:,} levels, QCD {self.qcd:.4g}>"
        )

    def _splits(self) -> Channels:
        """The first level at which lines i and i + 1 are apart."""
        return np.unique(-self._heights, return_inverse=True)[1] + 1

    def _cuts(self, level: int) -> Channels:
        """The lines that start a group of this level, apart from the top one."""
        return np.flatnonzero(self._splits() <= whole_number("level", level, 0, self.levels - 1)) + 1
