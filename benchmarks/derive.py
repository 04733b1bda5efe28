"""Derived series beside pandas and SciPy. Arguments name the parts to run: whole, preview, appends, store.

DERIVE_SAMPLES sets the size (default 1e8). The store is ten times as long, and needs 25 GB of temporary disk
space. That part needs Linux.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import pandas as pd
from scipy import signal

import tsvis_widgets as tv
from tsvis_widgets.chart.tools.derive import DeriveTool
from tsvis_widgets.store.arrow import drop_from_cache

from .long_series import chart_of, middle, scene_bytes, times, values
from .measure import print_table, race, seconds, verdict

SAMPLES = int(float(os.environ.get("DERIVE_SAMPLES", "1e8")))
IN_VIEW = 10**6
SECTIONS = signal.butter(4, 10, fs=1000, output="sos")
SETTINGS = [
    ("mean", {"window": 1000}),
    ("mean", {"window": "1s", "center": True}),
    ("lowpass", {"cutoff": 10}),
    ("integral", {}),
]


def timed(what: str, ours: float, theirs: float, at_most: float) -> list[str]:
    return [what, f"{ours * 1e3:,.1f} ms", f"{theirs * 1e3:,.1f} ms", verdict(ours / theirs, at_most=at_most)]


def whole() -> Iterator[list[str]]:
    x, y = times(SAMPLES), values("random walk", SAMPLES)
    chart, series = chart_of(x, y), pd.Series(y, copy=False)

    def derive(how: str, **settings: object) -> None:
        chart.derive("derived", how, "y", **settings)
        scene_bytes(chart)
        chart.remove_series("derived")

    jobs = partial(derive, "mean", window=1000), lambda: series.rolling(1000, min_periods=1).mean()
    yield timed("Rolling mean and its picture; pandas", *race(*jobs, rounds=3), 0.5)
    jobs = partial(derive, "lowpass", cutoff=10), partial(signal.sosfilt, SECTIONS, y)
    yield timed("Low-pass and its picture; `sosfilt`", *race(*jobs, rounds=3), 1.5)


def preview() -> Iterator[list[str]]:
    x, y = times(SAMPLES), values("random walk", SAMPLES)
    chart = chart_of(x, y, x_range=middle(x, IN_VIEW))
    series = pd.Series(y[:IN_VIEW], x[:IN_VIEW].view("datetime64[ns]"))
    blank = {"name": "", "series": ["y"], "window": None, "cutoff": None, "center": False, "unit": ""}

    def drag(how: str, field: str, texts: Iterator[object]) -> None:
        with chart._one_update():
            chart._tools[DeriveTool].show_draft({**blank, "how": how, field: next(texts)})
            scene_bytes(chart)

    for how, unit in (("mean", ""), ("mean", "ms"), ("std", ""), ("median", "")):
        window = f"1000{unit}" if unit else 1000
        ours = partial(drag, how, "window", map(f"{{}}{unit}".format, count(1000)))
        theirs = partial(series.rolling(window, min_periods=1).agg, how)
        yield timed(f"Preview of the {how} over {window}, with the scene; pandas", *race(ours, theirs), 1)
    ours = partial(drag, "lowpass", "cutoff", ([str(10 + step / 100)] for step in count()))
    yield timed("Preview of a low-pass; pandas' mean", *race(ours, series.rolling(1000).mean), 1)


def append_time(length: int, how: str, settings: dict) -> float:
    x, y = times(length + 20_000), values("random walk", length + 20_000)
    chart = chart_of(x[:length], y[:length])
    chart.derive("derived", how, "y", **settings)
    stamps = x.view("datetime64[ns]")
    batches = ({"time": stamps[at : at + 100], "y": y[at : at + 100]} for at in range(length, len(x), 100))
    with chart._one_update():
        return median(seconds(partial(chart.append, batch)) for batch in batches)


def appends() -> Iterator[list[str]]:
    for how, settings in SETTINGS:
        short, long = (append_time(length, how, settings) for length in (10**5, SAMPLES))
        yield timed(f"100 more rows, {how} {settings}; after 1e5 rows", long, short, 1.5)


def derive_from_store(path: Path) -> tuple[float, int]:
    """The time and the peak resident memory, imports included. It runs in a new process."""
    chart = tv.TimeSeriesChart(tv.SeriesStore.open(path))
    started = time.perf_counter()
    chart.derive("derived", "mean", "y", window="1s")
    scene_bytes(chart)
    assert chart.stats(series="derived")["count"].item() == 10 * SAMPLES
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return time.perf_counter() - started, int(status["VmHWM"].split()[0]) * 1024


def store() -> Iterator[list[str]]:
    from .store_scale import batches

    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        path = Path(folder) / "store"
        tv.SeriesStore.create(path, batches(10 * SAMPLES))
        for file in path.rglob("*.arrow"):  # or the pages that the system has cached would count
            drop_from_cache(file)
        took, peak = pool.submit(derive_from_store, path).result()
    yield [
        f"Peak MB, store of {10 * SAMPLES:.0e}",
        f"{took:.0f} s",
        "",
        verdict(peak / 1e6, at_most=500),
    ]


if __name__ == "__main__":
    parts = {part.__name__: part for part in (whole, preview, appends, store)}
    rows = (row for name in sys.argv[1:] or parts for row in parts[name]())
    print_table(["Ours; the peer", "Ours", "Peer", "Ratio"], rows)
