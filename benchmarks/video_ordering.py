"""From data to an order, against numpy and scipy, the bare Gram product and rastermap."""

from collections.abc import Iterator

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


def measure(samples: int, channels: int, rounds: int, target: float) -> Iterator[list[str]]:
    frame = tv.datasets.body_suit(samples, channels).astype(np.float64).copy()
    rows = np.ascontiguousarray(frame)
    for kind, data, values in [("array", rows, rows), ("DataFrame", frame, frame.to_numpy())]:
        ours, peer, gram = race(
            lambda data=data: tv.order_channels(data),
            lambda values=values: scipy_order(values),
            lambda values=values: values.T @ values,
            rounds=rounds,
        )
        raster = seconds(lambda values=values: rastermap_order(values))
        times = (f"{time:.3f} s" for time in (ours, peer, gram, raster))
        yield [f"{samples:,} x {channels:,}, {kind}", *times, verdict(peer / ours, at_least=target)]


rastermap_order(tv.datasets.body_suit(1000).to_numpy())  # it compiles on first use
print_table(
    ["Data", "refined", "numpy + scipy", "Gram product", "rastermap", "Speed-up over scipy"],
    (row for size in [(51_116, 230, 9, 1), (10_000, 2_000, 1, 3)] for row in measure(*size)),
)
