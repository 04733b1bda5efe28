"""Raises the QCD of an order by local search.

An order beats the quotient q = SumC / SumD just when its sum of q * distance - correlation is negative
(Dinkelbach 1967). So each round shortens a path with those edge costs, and then updates q.
Its moves are to reverse a run (2-opt), and to move a short one (Or-opt).
"""

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, spread_over, until_compiled
from ...progress import progress
from .centring import Vector
from .chains import Channels
from .similarity import Matrix, Similarity

MAX_ROUNDS = 8
ENOUGH_GAIN = 1e-3
"""A round that raises QCD by less than this share is the last."""
MANY = 2048
"""Among more channels, most lines are tried only beside their nearest."""
_EDGES_PER_CALL = 2048
"""Between calls, the search can be interrupted."""
LONGEST_MOVE = 3
NEAREST = 5
"""Among many channels, a line whose edge is not long is tried only beside so many of the nearest."""
LONG = 3.0
"""An edge is long if it costs so many standard deviations more than the mean."""
_LEAST_GAIN = 1e-9
END = -1
"""Stands at both ends of the path, at no cost from any channel, so that the end lines can change too."""
_ABOVE_AND_BELOW = np.array([-1, 0])


def adjacent_sums(similarity: Similarity, order: Channels) -> tuple[float, float]:
    """SumC and SumD."""
    pairs = order[:-1], order[1:]
    return float(similarity.correlation[pairs].sum(dtype=float)), float(
        similarity.distance[pairs].sum(dtype=float)
    )


def refine(similarity: Similarity, order: Channels) -> Channels:
    """An order of the same channels whose QCD is no lower."""
    path = np.concatenate([[END], order, [END]])
    matrices, previous = (similarity.correlation, similarity.distance), -np.inf
    nearest = np.empty((0, NEAREST), np.intp)
    with progress("Refining the order", MAX_ROUNDS * len(path)) as advance:
        for _ in range(MAX_ROUNDS):
            sum_c, sum_d = adjacent_sums(similarity, path[1:-1])
            if not sum_d or (quotient := sum_c / sum_d) - previous <= ENOUGH_GAIN * abs(quotient):
                break
            previous = quotient
            if len(order) > MANY and not len(nearest):
                nearest = _nearest(similarity, quotient, order)
            unsettled = np.ones(len(similarity.level) + 1, np.bool_)
            while unsettled[path].any():
                for first in range(0, len(path) - 1, _EDGES_PER_CALL):
                    last = min(first + _EDGES_PER_CALL, len(path) - 1)
                    improve(*matrices, quotient, nearest, path, unsettled, first, last)
                    advance(0)
            advance(len(path))
    order = path[1:-1]
    # Either way up is as good. High channels go on top, as in the thesis.
    return order if similarity.level[order[0]] >= similarity.level[order[-1]] else order[::-1]


def _nearest(similarity: Similarity, quotient: float, members: Channels) -> Channels:
    """[channels, NEAREST]: for each of the members, those of the others that cost least, in that order."""
    nearest, members = np.zeros((len(similarity.level), NEAREST), np.intp), np.sort(members)

    def find(part: slice) -> None:
        some = members[part]
        costs = costs_at(similarity.correlation, similarity.distance, quotient, some).take(members, axis=1)
        rows = np.arange(len(some))
        costs[rows, rows + part.start] = np.inf
        for rank in range(NEAREST):
            least = costs.argmin(axis=1)
            nearest[some, rank], costs[rows, least] = members[least], np.inf

    spread_over(find, [slice(start, start + 32) for start in range(0, len(members), 32)])
    return nearest


def costs_at(correlation: Matrix, distance: Matrix, quotient: float, *index: Channels) -> Vector:
    """`_cost` for whole rows of the matrices, or for some of their cells. It knows nothing of `END`."""
    return quotient * distance[index].astype(np.float64) - correlation[index]


def _improve_by_numpy(
    correlation: Matrix,
    distance: Matrix,
    quotient: float,
    nearest: Channels,
    path: Channels,
    unsettled: NDArray[np.bool_],
    first: int,
    last: int,
) -> None:
    def between(a: Channels, b: Channels) -> Vector:
        return np.where(np.minimum(a, b) == END, 0.0, costs_at(correlation, distance, quotient, a, b))

    def to_all(lines: Channels) -> Vector:
        costs = costs_at(correlation, distance, quotient, lines).take(path, axis=1)
        costs[:, 0] = costs[:, -1] = costs[lines == END] = 0
        return costs

    edges, every_edge = between(path[:-1], path[1:]), np.arange(len(path) - 1)
    longest_short = edges.mean() + LONG * edges.std() if len(nearest) else -np.inf
    line_of = np.empty(len(correlation) + 1, np.intp)
    line_of[path[:-1]] = every_edge
    for i in range(first, last):
        if not unsettled[path[i]]:
            continue
        unsettled[path[i]] = False
        lines = path[i : i + LONGEST_MOVE + 1]
        if edges[i] < longest_short and 0 < i < len(path) - LONGEST_MOVE - 1:
            beside = line_of[nearest[lines]].reshape(-1, 1) + _ABOVE_AND_BELOW
            tried = np.concatenate([(0, len(path) - 2), every_edge[i + 1 : i + len(lines)], beside.ravel()])
            costs = between(lines[:, None], path[np.concatenate([tried, tried + 1])])
            above, below = costs[:, : len(tried)], costs[:, len(tried) :]
            closing = below[0, 2 : 2 + LONGEST_MOVE]
        else:
            tried, costs = every_edge, to_all(lines)
            above, below = costs[:, :-1], costs[:, 1:]
            closing = below[0, i + 1 : i + 1 + LONGEST_MOVE]
        j, length, flip = _best_move_by_numpy(edges, closing, above, below, i, tried)
        if j < 0:
            continue
        unsettled[path[[i, i + 1, i + length, i + length + 1, j, j + 1]]] = True
        low, high = min(i, j), max(i + length, j)
        run, stretch = path[i + 1 : i + length + 1][:: -1 if flip else 1], path[low + 1 : high + 1]
        if not length:
            stretch[:] = stretch[::-1]
        else:
            stretch[:] = np.concatenate([stretch[length:], run] if j > i else [run, stretch[:-length]])
        line_of[stretch] = every_edge[low + 1 : high + 1]
        edges[low : high + 1] = between(path[low : high + 1], path[low + 1 : high + 2])


def _best_move_by_numpy(
    edges: Vector, closing: Vector, above: Vector, below: Vector, i: int, tried: Channels
) -> tuple[int, int, bool]:
    """`above` and `below` are the costs from the lines from i on to the two ends of each tried edge.

    `closing` has those from line i to the line that follows a run of each length.
    """
    broken = edges[tried]
    gains = edges[i] + broken - above[0] - below[1]
    gains[tried == i] = 0
    k = gains.argmax()
    best, move = max(gains[k], _LEAST_GAIN), (int(tried[k]) if gains[k] > _LEAST_GAIN else -1, 0, False)
    for length, closed in enumerate(closing, 1):
        upright, flipped = above[1] + below[length], above[length] + below[1]
        gains = edges[i] + edges[i + length] - closed + broken - np.minimum(upright, flipped)
        gains[(i <= tried) & (tried <= i + length)] = 0
        if gains[k := gains.argmax()] > best:
            best, move = gains[k], (int(tried[k]), length, flipped[k] < upright[k])
    return move


@until_compiled(_improve_by_numpy, effort=4)
@kernel
def improve(
    correlation: Matrix,
    distance: Matrix,
    quotient: float,
    nearest: Channels,
    path: Channels,
    unsettled: NDArray[np.bool_],
    first: int,
    last: int,
) -> None:
    """Make the best 2-opt or Or-opt move that breaks the edge below each unsettled line in first:last."""
    size = len(path)
    edges = np.empty(size - 1)
    costs, by_channel = np.empty((LONGEST_MOVE + 1, size)), np.empty(len(correlation))
    for j in range(size - 1):
        edges[j] = _cost(correlation, distance, quotient, path[j], path[j + 1])
    longest_short = edges.mean() + LONG * edges.std() if len(nearest) else -np.inf
    every_edge, near_edges = (
        np.arange(size - 1),
        np.empty(2 * (LONGEST_MOVE + 1) * NEAREST + 2 + LONGEST_MOVE, np.intp),
    )
    line_of = np.empty(len(correlation) + 1, np.intp)
    for j in range(size):
        line_of[path[j]] = j
    for i in range(first, last):
        if not unsettled[path[i]]:
            continue
        unsettled[path[i]] = False
        lines = path[i : i + LONGEST_MOVE + 1]
        is_short = edges[i] < longest_short and 0 < i < size - LONGEST_MOVE - 1
        tried = near_edges if is_short else every_edge
        if is_short:
            _edges_beside(path, i, nearest, line_of, near_edges)
        for k, channel in enumerate(lines):
            if not is_short:
                _costs_from(correlation, distance, quotient, channel, path, by_channel, costs[k])
                continue
            for near in tried:
                for line in (near, near + 1):
                    costs[k, line] = _cost(correlation, distance, quotient, channel, path[line])
        j, length, flip = _best_move(edges, costs, i, tried)
        if j < 0:
            continue
        for edge in (i, i + length, j):
            unsettled[path[edge]] = unsettled[path[edge + 1]] = True
        low, high = min(i, j), max(i + length, j)
        _reverse(path, edges, low + 1, high)
        if length:  # the run is now in its place, but it and the lines that it passed are upside down
            run, passed = (high - length + 1, low + 1) if j > i else (low + 1, low + 1 + length)
            _reverse(path, edges, passed, passed + high - low - length - 1)
            if not flip:
                _reverse(path, edges, run, run + length - 1)
        for j in (low, low + length, high - length, high):
            edges[j] = _cost(correlation, distance, quotient, path[j], path[j + 1])
        for moved in range(low, high + 1):
            line_of[path[moved]] = moved


@kernel
def _edges_beside(path: Channels, i: int, nearest: Channels, line_of: Channels, edges: Channels) -> None:
    """The edges at the two ends of the path, and those beside the channels nearest to the lines from i on.

    Those right below edge i are among them too, since their costs tell what moving a run frees.
    """
    edges[0], edges[1] = 0, len(path) - 2
    count = 2
    for length in range(1, LONGEST_MOVE + 1):
        edges[count] = i + length
        count += 1
    for channel in path[i : i + LONGEST_MOVE + 1]:
        for other in nearest[channel]:
            edges[count], edges[count + 1] = line_of[other] - 1, line_of[other]
            count += 2


@kernel
def _best_move(edges: Vector, costs: Vector, i: int, tried: Channels) -> tuple[int, int, bool]:
    """(j, length, flip): move that many lines from below edge i into edge j, or with length 0, reverse the
    lines between the two edges. j is -1 if nothing gains. costs[k, j] is that of lines i + k and j.
    """
    best, move = _LEAST_GAIN, (-1, 0, False)
    for j in tried:
        gain = edges[i] + edges[j] - costs[0, j] - costs[1, j + 1]
        if gain > best and j != i:
            best, move = gain, (j, 0, False)
    for length in range(1, min(LONGEST_MOVE + 1, len(edges) - i)):
        freed = edges[i] + edges[i + length] - costs[0, i + length + 1]
        for j in tried:
            upright, flipped = costs[1, j] + costs[length, j + 1], costs[length, j] + costs[1, j + 1]
            gain = freed + edges[j] - min(upright, flipped)
            if gain > best and not i <= j <= i + length:
                best, move = gain, (j, length, flipped < upright)
    return move


@kernel
def _cost(correlation: Matrix, distance: Matrix, quotient: float, a: int, b: int) -> float:
    return 0.0 if a == END or b == END else quotient * distance[a, b] - correlation[a, b]


@kernel
def _costs_from(
    correlation: Matrix,
    distance: Matrix,
    quotient: float,
    a: int,
    path: Channels,
    by_channel: Vector,
    costs: Vector,
) -> None:
    """The `_cost` from one channel to each line. It reads the matrices in order, which is quicker."""
    for b in range(len(by_channel)):
        by_channel[b] = quotient * distance[a, b] - correlation[a, b] if a != END else 0.0
    costs[0] = costs[-1] = 0.0
    for j in range(1, len(path) - 1):
        costs[j] = by_channel[path[j]]


@kernel
def _reverse(path: Channels, edges: Vector, first: int, last: int) -> None:
    """Turn a run of lines over, and the edges inside it, whose costs are slow to look up again."""
    for k in range((last - first + 1) // 2):
        path[first + k], path[last - k] = path[last - k], path[first + k]
        edges[first + k], edges[last - 1 - k] = edges[last - 1 - k], edges[first + k]
