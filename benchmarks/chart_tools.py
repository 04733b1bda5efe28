"""Measuring, finding and overlaying at 1e8 samples, each beside its peer. Arguments name the parts to run."""

import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import oaconvolve

import tsvis_widgets as tv
from tsvis_widgets.chart.tools import OverlayTool

from .long_series import SHAPES, chart_of, middle, scene_bytes, times, values
from .measure import print_table, race, seconds, verdict

SAMPLES = 10**8
MASS_SAMPLES = 10**7


def row(what: str, ours: float, theirs: float, at_least: float | None) -> list[str]:
    ratio = verdict(theirs / ours, at_least=at_least) if at_least else f"{theirs / ours:.3g}"
    return [what, f"{ours * 1e3:,.1f} ms", f"{theirs * 1e3:,.1f} ms", ratio]


def numpy_stats(y: np.ndarray) -> tuple[float, ...]:
    return y.min(), y.max(), y.mean(), y.std(ddof=1)


def mask_edges(y: np.ndarray, limit: float) -> np.ndarray:
    mask = y > limit
    return np.flatnonzero(mask[1:] != mask[:-1])


def fft_distances(y: np.ndarray, query: np.ndarray) -> np.ndarray:
    size = len(query)
    products = oaconvolve(y, ((query - query.mean()) / query.std())[::-1], "valid")
    totals, squares = (np.cumsum(np.append(0, own)) for own in (y, y * y))
    mean = (totals[size:] - totals[:-size]) / size
    with np.errstate(invalid="ignore", divide="ignore"):
        std = np.sqrt((squares[size:] - squares[:-size]) / size - mean * mean)
        return np.sqrt(2 * (size - products / std))


def stats(chart: tv.TimeSeriesChart, x: np.ndarray, y: np.ndarray, shape: str) -> Iterator[list[str]]:
    for count in (SAMPLES, SAMPLES * 37 // 100):
        start = (SAMPLES - count) * 37 // 100
        jobs = partial(chart.stats, middle(x, count)), partial(numpy_stats, y[start : start + count])
        yield row(f"`stats` of {count:.1e} samples; NumPy", *race(*jobs, rounds=3), 100)


def find(chart: tv.TimeSeriesChart, x: np.ndarray, y: np.ndarray, shape: str) -> Iterator[list[str]]:
    for share in (0.5, 0.01):
        limit = float(np.quantile(y[::1000], 1 - share))
        # The picture of the hits is drawn after `find` has returned. It must not run into the peer's time.
        ours, _, theirs = race(partial(chart.find, above=limit), chart._flush, partial(mask_edges, y, limit))
        what = f"`find` of the top {share:.0%}, {len(chart.hits):,} hits; a mask and its edges"
        yield row(what, ours, theirs, 1 if shape == "noise" else 10)
    chart.hits = None


def find_similar(chart: tv.TimeSeriesChart, x: np.ndarray, y: np.ndarray, shape: str) -> Iterator[list[str]]:
    for size in (256, 2048):
        start = (SAMPLES - size) * 37 // 100
        search = partial(chart.find_similar, middle(x, size))
        tracemalloc.start()
        search()
        tracemalloc.reset_peak()  # the first search may have compiled
        before = tracemalloc.get_traced_memory()[0]
        search()
        extra = (tracemalloc.get_traced_memory()[1] - before) / 1e6
        tracemalloc.stop()
        ours, theirs = seconds(search), seconds(partial(fft_distances, y, y[start : start + size]))
        target = 5 if (shape, size) == ("random walk", 256) else 1
        yield row(f"`find_similar`, {size:,} samples; `oaconvolve`", ours, theirs, target)
        yield ["its extra memory, in MB", "", "", verdict(extra, at_most=200)]
    chart.hits = None


def mass(_: tv.TimeSeriesChart, x: np.ndarray, y: np.ndarray, shape: str) -> Iterator[list[str]]:
    import stumpy

    x, y, start = x[:MASS_SAMPLES], y[:MASS_SAMPLES], (MASS_SAMPLES - 256) * 37 // 100
    search = partial(chart_of(x, y).find_similar, middle(x, 256))
    stumpy.mass(y[:256], y[:10_000])
    search()
    theirs = seconds(partial(stumpy.mass, y[start : start + 256], y))
    yield row("`find_similar`, 256 in 1e7 samples; STUMPY's `mass`", seconds(search), theirs, None)


def overlay(chart: tv.TimeSeriesChart, x: np.ndarray, y: np.ndarray, shape: str) -> Iterator[list[str]]:
    def with_its_cycles() -> None:
        chart.overlay(period="100s")._tools[OverlayTool].describe_cycles()

    ours, view = race(with_its_cycles, partial(scene_bytes, chart))
    what = "`overlay` of 1,000 cycles, in whole-range views"
    yield [what, f"{ours * 1e3:.1f} ms", f"{view * 1e3:.1f} ms", verdict(ours / view, at_most=30)]


def measure(shape: str) -> Iterator[list[str]]:
    x, y = times(SAMPLES), values(shape, SAMPLES)
    chart = chart_of(x, y)
    for part in (stats, find, find_similar, mass, overlay):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            yield from ([shape, *own] for own in part(chart, x, y, shape))
    chart.close()


if __name__ == "__main__":
    header = ["data", "what, and its peer", "ours", "theirs", "times faster (target)"]
    print_table(header, (own for shape in SHAPES for own in measure(shape)))
