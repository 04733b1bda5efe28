"""Raises the QCD of an order by local search.

An order beats the quotient q = SumC / SumD just when its sum of q * distance - correlation is negative
(Dinkelbach 1967). So each round shortens a path with those edge costs, and then updates q.
"""

import numpy as np

from ...compute import spread_over
from ...progress import progress
from .chains import Channels
from .moves import END, NEAREST, costs_at, improve
from .similarity import Similarity

MAX_ROUNDS = 8
ENOUGH_GAIN = 1e-3
"""A round that raises QCD by less than this share is the last."""
MANY = 2048
"""Among more channels, most lines are tried only beside their nearest."""
_EDGES_PER_CALL = 2048
"""Between calls, the search can be interrupted."""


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
