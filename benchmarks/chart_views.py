"""Construction, memory and views at 1e8 samples, in passes of tsdownsample's MinMaxLTTB."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

from .long_series import HEIGHT, SHAPES, WIDTH, chart_of, middle, one_pass, scene_bytes, times, values
from .measure import print_table, race, verdict

SAMPLES = 10**8
LADDER = [count * 10**power for power in range(7, 1, -1) for count in (5, 2, 1)]


def measure(shape: str) -> Iterator[list[str]]:
    x, y = times(SAMPLES), values(shape, SAMPLES)
    peer = partial(one_pass, x, y)
    a_pass, build = race(peer, lambda: chart_of(x, y).close(), rounds=5)
    yield [shape, "one pass", f"{a_pass * 1e3:.0f} ms", ""]
    yield [shape, "construction, in passes", f"{build * 1e3:.0f} ms", verdict(build / a_pass, at_most=3)]

    tracemalloc.start()
    chart = chart_of(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    share = 100 * peak / (x.nbytes + y.nbytes)
    yield [shape, "peak extra memory, in % of the data", f"{peak / 1e6:.0f} MB", verdict(share, at_most=5)]

    # No view is cached, and the pass before each one empties the processor's caches.
    views = {"buckets": partial(chart.buckets, WIDTH, HEIGHT), "envelope": partial(chart.envelope, WIDTH)}
    for name, view in views.items():
        a_pass, whole = race(peer, view, rounds=15)
        yield [
            shape,
            f"whole `{name}`, times faster",
            f"{whole * 1e3:.1f} ms",
            verdict(a_pass / whole, at_least=20 if name == "buckets" else 10),
        ]
        a_pass, *rungs = race(peer, *(partial(view, x_range=middle(x, count)) for count in LADDER))
        slowest, count = max(zip([whole, *rungs], [SAMPLES, *LADDER], strict=True))
        what = f"slowest `{name}` on the ladder ({count:.0e} samples)"
        yield [shape, what, f"{slowest * 1e3:.1f} ms", verdict(a_pass / slowest, at_least=5)]

    for chart.mode in ("line", "points", "density"):
        sizes = []
        for count in [SAMPLES, *LADDER, 3000, 400]:
            chart.x_range = middle(x, count)
            sizes.append(scene_bytes(chart) / 1e3)
        yield [shape, f"largest {chart.mode} scene, in kB", "", verdict(max(sizes), at_most=100)]
    chart.close()


print_table(
    ["data", "what", "measured", "ratio (target)"], (row for shape in SHAPES for row in measure(shape))
)
