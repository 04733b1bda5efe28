"""The thesis's baseline: agglomerative nesting with average linkage, by the nearest-neighbour chain."""

import numpy as np

from ...progress import progress
from .centring import Vector
from .chains import Arrangement, Chains, Channels
from .similarity import Matrix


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
