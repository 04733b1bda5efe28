"""The thesis's clustering (Lin 2017, algorithms 1 and 2): neighbours that are both correlated and close."""

import numpy as np

from ...progress import progress
from .chains import Arrangement, Chains, Channels
from .similarity import Matrix, Similarity

_FREE = -1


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
