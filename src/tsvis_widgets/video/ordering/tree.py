"""An order of channels, with nested groups that are runs of adjacent lines."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...data import whole_number
from .centring import Vector
from .chains import Channels
from .similarity import Matrix, Statistics


@dataclass(frozen=True, eq=False, repr=False)
class ChannelTree:
    """What `order_channels` returns. A position counts the channels as the data has them, from 0."""

    channels: list[Hashable]
    """The name at each position."""
    order: Channels
    """Positions, top line first."""
    sum_c: float
    """The sum of the correlations of adjacent lines. Constant and empty channels count in neither sum."""
    sum_d: float
    """The sum of the Euclidean distances of adjacent lines, min-max scaled."""
    correlation: Matrix
    """[position, position]; 0 where it is not defined."""
    constant: list[Hashable]
    empty: list[Hashable]
    duplicates: dict[Hashable, Hashable]
    """Each channel that equals an earlier one once both are scaled, with that one."""
    _heights: Vector
    """Lines i and i + 1 are in one group from this height up."""
    _labels: list[str]
    _statistics: Statistics

    @property
    def qcd(self) -> float:
        """SumC / SumD: higher is better. NaN if there is no distance to divide by."""
        return self.sum_c / self.sum_d if self.sum_d else float("nan")

    @property
    def levels(self) -> int:
        """How many levels there are. Level 0 is one group of all; at the last, each channel is alone."""
        return len(np.unique(self._heights)) + 1

    def groups(self, level: int) -> list[Channels]:
        """The positions in each group of a level. End to end, they are `order`."""
        return np.split(self.order, self._cuts(level))

    def linkage(self) -> NDArray[np.float64]:
        """The tree as a `scipy.cluster.hierarchy` linkage matrix, whose leaves are in `order`."""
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
