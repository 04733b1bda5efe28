"""The AR-PPF paper's experiment: five simulated sets of 100,000 points on 300 x 100 buckets."""

from collections.abc import Iterator

import numpy as np
from simplification.cutil import simplify_coords_idx
from tsdownsample import M4Downsampler, MinMaxLTTBDownsampler

import tsvis_widgets as tv

from .measure import print_table

WIDTH, HEIGHT, COUNT = 300, 100, 100_000
X = np.linspace(0, WIDTH, COUNT)
RNG = np.random.default_rng(0)
SETS = {
    "linear": X / 3,
    "period 0.1": 50 * np.cos(2 * np.pi * X / 0.1) + 50,
    "period 10": 50 * np.cos(2 * np.pi * X / 10) + 50,
    "uniform": RNG.uniform(0, 100, COUNT),
    "normal": RNG.normal(50, 50 / 3, COUNT).clip(0, 100),
}


def methods(y: np.ndarray) -> Iterator[tuple[str, np.ndarray, str, str]]:
    """Each method's name, the points that it shows, and what it stores and holds at once."""
    points, everything = np.column_stack([X, y]), ("100%", f"{COUNT:,}")
    yield "R-PPF", points[tv.rppf(X, y, WIDTH, HEIGHT)], *everything
    for passes in (1, 5):
        tiers = tv.arppf(X, y, WIDTH, HEIGHT, passes)
        yield (
            f"AR-PPF, {passes}-pass",
            points[tiers.rows],
            f"{tiers.stored / COUNT:.0%}",
            str(tiers.peak_memory),
        )
    for epsilon in (1.4, 0.7):
        yield f"Douglas-Peucker, {epsilon}", points[simplify_coords_idx(points, epsilon)], *everything
    for name, sampler in (("M4", M4Downsampler()), ("MinMaxLTTB", MinMaxLTTBDownsampler())):
        yield f"{name}, 1,200 points", points[sampler.downsample(X, y, n_out=4 * WIDTH)], *everything
    # At 333 samples a column no node is used, so the hierarchy also gets each sample 100 times over.
    for name, copies in (("our `buckets`", 1), ("our `buckets`, samples x 100", 100)):
        chart = tv.TimeSeriesChart(y.repeat(copies), x=X.repeat(copies))
        tree = chart._dataset.data.tracks[0].runs[0].tree(0)
        share = sum(own.nbytes for own in (tree.bounds, tree.counts, tree.moments, tree.bits)) / (
            16 * COUNT * copies
        )
        centres = np.argwhere(chart.buckets(WIDTH, HEIGHT, y_range=(0, 100))) + 0.5
        yield name, centres, f"{share:.1%} (bytes)", "1,024"


results: dict[str, list[tuple[float, int, str, str]]] = {}
for y in SETS.values():
    for name, shown, stored, held in methods(y):
        results.setdefault(name, []).append(
            (tv.hausdorff(np.column_stack([X, y]), shown), len(shown), stored, held)
        )

print("Hausdorff distance (points shown). The paper: at most 1.42, but 1.602 for 5-pass on normal.\n")
print_table(
    ["method", *SETS], ([name, *(f"{d:.2f} ({n:,})" for d, n, _, _ in row)] for name, row in results.items())
)
print("Stored for a view to read / samples held at once. The paper: 25% stored; 334 and at most 167 held.\n")
print_table(
    ["method", *SETS], ([name, *(f"{s} / {h}" for _, _, s, h in row)] for name, row in results.items())
)
