"""Bottom-up clustering as the joining of runs of lines, which needs no recursion however deep the tree.

`threshold_tree` is the thesis's (Lin 2017, algorithms 1 and 2), of neighbours that are correlated and close.
`agnes_tree` is its baseline: average linkage, by the nearest-neighbour chain. `ward_tree` is for an order
that is already fixed: Ward's method, where only adjacent runs may join.
"""

import heapq
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...progress import progress
from .centring import Vector
from .similarity import Matrix, Similarity

Channels: TypeAlias = NDArray[np.intp]
_FREE = -1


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


def threshold_tree(similarity: Similarity, members: Channels, iterations: int) -> Arrangement:
    """A group's height is 1 minus the threshold at which it formed."""
    runs = Chains(similarity.level)
    nodes = runs.sorted(members.tolist())
    best = _best_correlations(similarity.correlation)
    with progress("Grouping channels", len(nodes) - 1) as advance:
        for threshold in np.linspace(1, -1, iterations):
            tops = np.array(nodes)
            bottoms = runs.bottom[tops]
            hopeful = np.flatnonzero(np.maximum(best[tops], best[bottoms]) >= np.float32(threshold))
            parents = _cluster(similarity, tops, bottoms, hopeful, np.float32(threshold))
            families: dict[int, list[int]] = {}
            for node, parent in zip(nodes, parents.tolist(), strict=True):
                families.setdefault(parent, []).append(node)
            single = families.pop(_FREE, [])
            nodes = runs.sorted(single + [runs.join(family, 1 - threshold) for family in families.values()])
            advance(len(tops) - len(nodes))
            if len(nodes) == 1:
                break
    return runs.arrangement(nodes[0])


def _cluster(
    similarity: Similarity, tops: Channels, bottoms: Channels, hopeful: Channels, threshold: np.float32
) -> Channels:
    """The new cluster of each node, or _FREE. Only the `hopeful` nodes can have a correlated neighbour."""
    parents = np.full(len(tops), _FREE)

    def facing(matrix: Matrix, node: int, to_itself: float) -> Matrix:
        """Nodes are in order, so this one's top faces those above it and its bottom those below."""
        row = np.concatenate([matrix[tops[node]][bottoms[:node]], matrix[bottoms[node]][tops[node:]]])
        row[node] = to_itself
        return row

    for node in hopeful.tolist():
        if parents[node] != _FREE:
            continue
        correlated = facing(similarity.correlation, node, -np.inf) >= threshold
        if not (count := np.count_nonzero(correlated)):
            continue
        distances = facing(similarity.distance, node, np.inf)
        neighbours = np.flatnonzero(correlated & (distances <= np.partition(distances, count - 1)[count - 1]))
        if len(neighbours):
            majority = np.bincount(parents[neighbours] + 1).argmax() - 1
            parents[node] = node if majority == _FREE else majority
            parents[neighbours[parents[neighbours] == _FREE]] = parents[node]
    return parents


def _best_correlations(correlation: Matrix) -> Matrix:
    """Each channel's highest correlation with another."""
    rows = enumerate(correlation)
    return np.array([max(row[:i].max(initial=-1), row[i + 1 :].max(initial=-1)) for i, row in rows])


def agnes_tree(apart: Matrix, level: Vector, members: Channels) -> Arrangement:
    """`apart` holds the dissimilarities of `members`, and is overwritten. A height is their group average."""
    np.fill_diagonal(apart, np.inf)
    runs, tops = Chains(level), members.tolist()
    sizes, heights = [1] * len(tops), [0.0] * len(tops)
    chain: list[int] = []
    kept = 0
    with progress("Grouping channels", len(tops) - 1) as advance:
        for _ in range(len(tops) - 1):
            chain = chain or [kept]
            while True:
                row = apart[chain[-1]]
                nearest = int(row.argmin())
                if len(chain) > 1 and row[chain[-2]] <= row[nearest]:
                    break
                chain.append(nearest)
            gone, kept = chain.pop(), chain.pop()
            # Rounding must not leave a group lower than its parts.
            heights[kept] = max(float(apart[kept, gone]), heights[kept], heights[gone])
            tops[kept] = runs.join([tops[kept], tops[gone]], heights[kept])
            merged = (sizes[kept] * apart[kept] + sizes[gone] * apart[gone]) / (sizes[kept] + sizes[gone])
            sizes[kept] += sizes[gone]
            apart[kept] = apart[:, kept] = merged
            apart[:, gone] = np.inf
            advance(1)
    return runs.arrangement(tops[kept])


def ward_tree(correlation: Matrix, order: Channels) -> Arrangement:
    """Heights are Ward's distances between standardised channels: sqrt(2 - 2r) for two single ones."""
    count, order = len(order), np.ascontiguousarray(order)
    row_starts = order[:, None] * len(correlation)
    # A run is known at both ends: `stops` by its first line, and `starts` by the line after its last.
    stops, starts = list(range(1, count + 1)), list(range(-1, count))
    within = [1.0] * count  # by first line: the sum of a run's correlations with itself
    across = [0.0, *correlation[order[:-1], order[1:]].tolist()]  # and with the run above it

    def total(rows: slice, columns: slice) -> float:
        return float(correlation.take(row_starts[rows] + order[columns]).sum(dtype=np.float64))

    def candidate(cut: int) -> tuple[float, int, int, int]:
        start, stop = starts[cut], stops[cut]
        a, b = cut - start, stop - cut
        apart = within[start] / a**2 + within[cut] / b**2 - 2 * across[cut] / (a * b)
        return max(2 * a * b / (a + b) * apart, 0) ** 0.5, start, cut, stop

    heights, height = np.empty(count - 1), 0.0
    queue = sorted(map(candidate, range(1, count)))
    while queue:
        cost, start, cut, stop = heapq.heappop(queue)
        if (starts[cut], stops[cut]) != (start, stop):
            continue
        # With only adjacent runs to choose from, a later join can be cheaper. It still goes on top.
        heights[cut - 1] = height = max(cost, np.nextafter(height, np.inf))
        within[start] += within[cut] + 2 * across[cut]
        stops[start], starts[stop], stops[cut] = stop, start, -1
        if start > 0:
            across[start] += total(slice(starts[start], start), slice(cut, stop))
            heapq.heappush(queue, candidate(start))
        if stop < count:
            across[stop] += total(slice(start, cut), slice(stop, stops[stop]))
            heapq.heappush(queue, candidate(stop))
    return Arrangement(order, heights)
