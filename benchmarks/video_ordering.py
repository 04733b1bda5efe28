"""From data to an order, against numpy and scipy, the bare Gram product and rastermap."""

import numpy as np
from rastermap import Rastermap
from scipy.cluster.hierarchy import leaves_list, linkage, optimal_leaf_ordering
from scipy.spatial.distance import squareform

import tsvis_widgets as tv
from benchmarks.measure import print_table, race, seconds, verdict


def scipy_order(values: np.ndarray) -> np.ndarray:
    apart = squareform(1 - np.corrcoef(values, rowvar=False), checks=False)
    return leaves_list(optimal_leaf_ordering(linkage(apart, "average"), apart))


def rastermap_order(values: np.ndarray) -> np.ndarray:
    return Rastermap(verbose=False).fit(values.T).isort


def measure(name: str, data: object, rounds: int, target: float) -> list[str]:
    values = np.asarray(data)
    jobs = (lambda: tv.order_channels(data), lambda: scipy_order(values), lambda: values.T @ values)
    ours, peer, gram = race(*jobs, rounds=rounds) if rounds > 1 else map(seconds, jobs)
    times = (f"{time:.3g} s" for time in (ours, peer, gram, seconds(lambda: rastermap_order(values))))
    return [f"{len(values):,} x {values.shape[1]:,}, {name}", *times, verdict(peer / ours, at_least=target)]


rastermap_order(tv.datasets.body_suit(1000).to_numpy())  # it compiles on first use
thesis = tv.datasets.body_suit().astype(np.float64).copy()
cases = [
    ("array", np.ascontiguousarray(thesis), 9, 1),
    ("DataFrame", thesis, 9, 1),
    ("array", np.ascontiguousarray(tv.datasets.body_suit(10_000, 2_000), np.float64), 1, 3),
]
print_table(
    ["Data", "refined", "numpy + scipy", "Gram product", "rastermap", "Speed-up over scipy"],
    (measure(*case) for case in cases),
)
