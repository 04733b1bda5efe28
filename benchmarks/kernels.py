"""What each kernel gains in a public call: the call's time with NumPy or SciPy in its place, and with it.

The other kernels stay as they are. The data is simulated. Arguments name the parts to run.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.spatial import KDTree

import tsvis_widgets as tv
from tsvis_widgets.chart.scatter import pairs
from tsvis_widgets.compute import stand_ins
from tsvis_widgets.monitor import kernels as monitor_kernels
from tsvis_widgets.series import coordinates, filters
from tsvis_widgets.series.hierarchy import extremes, occupancy
from tsvis_widgets.store import state as store_state
from tsvis_widgets.video import analysis
from tsvis_widgets.video.ordering import centring, refine
from tsvis_widgets.video.picture import cells

from .chart_tools import fft_distances, mask_edges
from .long_series import HEIGHT, WIDTH, chart_of, middle, times, values
from .measure import print_table, race

Job = Callable[[], object]
Rows = Iterator[list[str]]
SAMPLES = 30_000_000
RANDOM = np.random.default_rng(0)


def row(kernel: str, call: str, job: Job, plain_job: Job, rounds: int = 5) -> list[str]:
    ours, plain = race(job, plain_job, rounds=rounds)
    return [f"`{kernel}`", call, f"{ours * 1e3:,.1f} ms", f"{plain / ours:.2f}"]


def replaced(
    module: ModuleType, name: str, call: str, job: Job, plain: Any = None, rounds: int = 5
) -> list[str]:
    """Without `plain`, the kernel's stand-in takes its place."""
    kernel = getattr(module, name)
    if plain is None:
        swap = partial(patch.object, kernel, "kernel", np.errstate(all="ignore")(kernel.stand_in))
    else:
        swap = partial(patch.object, module, name, plain)

    def plain_job() -> None:
        with swap():
            job()

    return row(name, call, job, plain_job, rounds)


def chart() -> Rows:
    x, y = times(SAMPLES), values("noise", SAMPLES)
    making = "`TimeSeriesChart` of 3e7 samples", lambda: chart_of(x, y).close()
    yield from (replaced(extremes, name, *making) for name in ("summarise_blocks", "summarise_parents"))
    yield from (replaced(occupancy, name, *making) for name in ("fill_leaves", "fill_parents"))
    made = chart_of(x, y)
    yield replaced(coordinates, "_search", "its `envelope`", partial(made.envelope, WIDTH), rounds=25)
    yield replaced(extremes, "measure_columns", "its `envelope`", partial(made.envelope, WIDTH))
    yield replaced(extremes, "average_columns", "its `stats`", made.stats)
    yield replaced(occupancy, "paint_columns", "its `buckets`", partial(made.buckets, WIDTH, HEIGHT))
    density = partial(made.density, WIDTH, HEIGHT, x_range=middle(x, 2_000_000))
    yield replaced(occupancy, "count_stretches", "its `density` of 2e6 samples", density)
    yield row(
        "claim_columns",
        "its `filtered`",
        partial(made.filtered, WIDTH, HEIGHT),
        partial(tv.rppf, x, y, WIDTH, HEIGHT),
        1,
    )


def finding() -> Rows:
    x, y = times(SAMPLES // 3), values("random walk", SAMPLES // 3)
    made, limit = chart_of(x, y), float(np.median(y[::1000]))
    jobs = partial(made.find, above=limit), partial(mask_edges, y, limit)
    yield row("find_changes`, `place_ends", "`find` in a walk of 1e7 samples", *jobs)
    jobs = partial(made.find_similar, middle(x, 256)), partial(fft_distances, y, y[:256])
    yield row("sift`, `fill_rows`, `compare", "`find_similar` of 256 samples in it", *jobs, 1)


def claim_by_numpy(buckets: np.ndarray, claimed: np.ndarray) -> np.ndarray:
    is_first, free = np.zeros(len(buckets), bool), np.flatnonzero(~claimed[buckets])
    taken, firsts = np.unique(buckets[free], return_index=True)
    is_first[free[firsts]] = claimed[taken] = True
    return is_first


def first_tier_by_numpy(y: np.ndarray, edges: np.ndarray, height: int, passes: int, _: float) -> tuple:
    """It leaves out the peak and the error, which favours it."""
    stored = np.zeros(len(y), bool)
    for batch in np.split(np.arange(len(y)), edges[1:-1]):
        held, low, high = batch[:0], np.inf, -np.inf
        for part in np.array_split(batch, passes):
            held = np.append(held, part)
            low, high = y[part].min(initial=low), y[part].max(initial=high)
            buckets = np.minimum(((y[held] - low) * (height / (high - low))).astype(int), height - 1)
            held = held[np.sort(np.unique(buckets, return_index=True)[1])]
        stored[held] = True
    return stored, 0, 0.0


def furthest_by_scipy(points: np.ndarray, targets: np.ndarray) -> float:
    return KDTree(targets, balanced_tree=False).query(points, workers=-1)[0].max()


def filtering() -> Rows:
    """The sizes are those of the paper."""
    x, y = np.linspace(0, 300, 100_000), RANDOM.uniform(0, 100, 100_000)
    rppf, arppf = partial(tv.rppf, x, y, 300, 100), partial(tv.arppf, x, y, 300, 100, 5)
    yield replaced(filters, "_claim", "`rppf` of 1e5 samples", rppf, claim_by_numpy)
    yield replaced(filters, "_first_tier", "`arppf` of them in 5 passes", arppf, first_tier_by_numpy)
    line = np.column_stack([x, x / 3])
    hausdorff = partial(tv.hausdorff, line, line[tv.rppf(*line.T, 300, 100)])
    yield replaced(filters, "_directed", "`hausdorff` of 1e5 points on a line", hausdorff, furthest_by_scipy)


def video() -> Rows:
    suit = tv.datasets.body_suit().astype(np.float64).copy()
    for name, layout, data in [
        ("_by_rows", "an array", np.ascontiguousarray(suit)),
        ("_by_columns", "a frame", suit),
    ]:
        call = f"`order_channels` of 230 channels, from {layout}"
        yield replaced(centring, name, call, partial(tv.order_channels, data))
    yield replaced(analysis, "_score", "`anomalies` of them", tv.PixelVideo(suit).anomalies)
    wide = partial(tv.order_channels, RANDOM.normal(size=(1000, 1000)))
    yield replaced(refine, "improve", "`order_channels` of 1,000 channels of noise", wide, rounds=1)
    long = pd.DataFrame(RANDOM.standard_normal((50, 2_000_000), np.float32).T, copy=False)
    ordering = partial(tv.order_channels, long)
    yield replaced(centring, "_by_stretches", "`order_channels` of 2e6 x 50", ordering, rounds=3)
    picture = partial(tv.PixelVideo(long, window=100_000).picture, 1000)
    yield replaced(cells, "_find_extremes", "its video's `picture` of 1e5 rows", picture, rounds=25)


def measure_by_numpy(rows: np.ndarray, start: int, stop: int, *model: np.ndarray) -> None:
    columns, mean, scale, matrix, lengths = model
    for first in range(start, stop, 512):
        part = slice(first, min(first + 512, stop))
        z = (rows[part].take(columns, axis=1) - mean) * scale
        mapped = z @ matrix[:, : len(columns)].T
        lengths[:, part] = np.einsum("ij,ij->i", mapped, mapped), np.einsum("ij,ij->i", z, z)


def smooth_by_scipy(
    scores: np.ndarray, _: np.ndarray, window: np.ndarray, held: int, factors: np.ndarray
) -> int:
    """It leaves out gaps and restarts, which favours it."""
    scores[:] = median_filter(scores, len(window), origin=(len(window) - 1) // 2) * factors[-1]
    return held


def line_medians_by_numpy(
    lines: np.ndarray, depth: np.ndarray, window: int, factors: np.ndarray, medians: np.ndarray
) -> None:
    """Only for a window of five, without gaps or restarts."""
    padded = np.pad(lines, ((0, 0), (4 + len(depth) - lines.shape[1], 0)), "edge") if depth[0] < 5 else lines
    a, b, c, d, e = (padded[:, first : first + len(depth)] for first in range(5))
    low, high = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    middle = np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), e))
    np.multiply(middle, factors[:, :1].astype(lines.dtype), out=medians)


def monitor() -> Rows:
    array = RANDOM.random((10**6, 50), np.float32) @ RANDOM.random((50, 50), np.float32)
    frame = pd.DataFrame(array, pd.date_range("2024-01-01", periods=len(array), freq="s"))
    scoring = "`Monitor.score` of 1e6 x 50", partial(tv.Monitor(frame[:10_000]).score, frame)
    yield replaced(monitor_kernels, "_measure", *scoring, measure_by_numpy)
    yield replaced(monitor_kernels, "_smooth", *scoring, smooth_by_scipy)
    judging = "`Monitor.deviations` of 1e6 x 50", partial(tv.Monitor(frame[:10_000]).deviations, frame)
    yield replaced(monitor_kernels, "_line_medians", *judging, line_medians_by_numpy)


def spectra() -> Rows:
    chart = chart_of(times(10**7), values("noise", 10**7, np.float32))
    job = partial(chart.spectra, WIDTH, segment=1024, reduction="max")

    def plain_job() -> None:
        with patch.object(stand_ins, "POLICY", "numpy"):
            job()

    names = "window_segments`, `merge_powers`, `merge_rows"
    yield row(names, "`spectra` of 1e7 samples, after a first view", job, plain_job)


def inside_by_numpy(x: np.ndarray, y: np.ndarray, polygon: Any, is_inside: np.ndarray) -> None:
    near = np.flatnonzero((y >= polygon.bottom) & (y < polygon.top))
    x, y = x[near], y[near]
    for ax, ay, bx, by in np.unique(polygon.edges, axis=0):
        crossing = np.flatnonzero((ay > y) != (by > y))
        is_inside[near[crossing]] ^= x[crossing] < ax + (bx - ax) * (y[crossing] - ay) / (by - ay)


def scatter() -> Rows:
    made = tv.TimeSeriesChart(RANDOM.normal(size=(3_000_000, 2))).scatter(0, 1)
    counting = partial(made.density, WIDTH, HEIGHT)
    yield replaced(pairs, "_plot_points", "A scatter's `density` of 3e6 pairs", counting, rounds=3)
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    lasso = partial(made.select, np.column_stack([2 + np.cos(angles), np.sin(angles)]))
    yield replaced(pairs, "_test_points", "Its `select`, with 200 corners", lasso, inside_by_numpy, rounds=3)


def cold_view(path: Path) -> None:
    for file in filter(Path.is_file, path.rglob("*")):
        with file.open("rb") as handle:
            os.posix_fadvise(handle.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    tv.TimeSeriesChart(tv.SeriesStore.open(path)).close()


def store() -> Rows:
    x = times(SAMPLES) + RANDOM.integers(0, 10**6, SAMPLES)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "store"
        tv.SeriesStore.create(path, {"time": x.view("datetime64[ns]"), "y": values("noise", SAMPLES)})
        call = "A first view of 3e7 samples in a store, read from the disk"
        yield replaced(store_state, "search_pages", call, partial(cold_view, path), rounds=3)


parts = [
    part
    for part in (chart, finding, filtering, video, monitor, spectra, scatter, store)
    if part.__name__ in sys.argv[1:] or not sys.argv[1:]
]
print_table(["Kernel", "Call", "Time", "Gain"], (found for part in parts for found in part()))
