"""Bottom-up clustering as the joining of runs of lines, which needs no recursion however deep the tree."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .centring import Vector

Channels: TypeAlias = NDArray[np.intp]


class Arrangement(NamedTuple):
    """A whole tree: lines i and i + 1 are in one group from the height `heights[i]` up."""

    order: Channels
    heights: Vector


class Chains:
    """Each channel starts as a run of its own. A run goes by its top channel, the thesis's left bound."""

    def __init__(self, level: Vector) -> None:
        self._level = level
        self.bottom = np.arange(len(level))
        """The last channel of each run, the thesis's right bound."""
        self._below: dict[int, tuple[int, float]] = {}

    def sorted(self, runs: Iterable[int]) -> list[int]:
        """By the descending mean of their top channels (section 3.2.1)."""
        return sorted(runs, key=lambda run: (-self._level[run], run))

    def join(self, runs: Iterable[int], height: float) -> int:
        runs = self.sorted(runs)
        for upper, lower in pairwise(runs):
            self._below[int(self.bottom[upper])] = lower, height
        self.bottom[runs[0]] = self.bottom[runs[-1]]
        return runs[0]

    def arrangement(self, run: int) -> Arrangement:
        order, heights = [run], []
        while order[-1] in self._below:
            channel, height = self._below[order[-1]]
            order.append(channel)
            heights.append(height)
        return Arrangement(np.array(order), np.array(heights, np.float64))
