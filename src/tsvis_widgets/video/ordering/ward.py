"""A tree for an order that is already fixed: Ward's method, where only adjacent runs may join."""

import heapq

import numpy as np

from .chains import Arrangement, Channels
from .similarity import Matrix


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
