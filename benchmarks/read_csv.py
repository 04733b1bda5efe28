"""`read_table` against pandas on a clean CSV of simulated data, how its time and memory grow, and dialects.

Each read runs in a process of its own, so that its peak memory can be told. An argument gives the size in MB.
"""

import resource
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from pyarrow import csv

from tsvis_widgets import read_table

from .measure import print_table, race, seconds, verdict

CHANNELS = 8
ROWS_PER_PART = 100_000
ROUNDS = 3


def with_pandas(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, engine="pyarrow", parse_dates=["time"])


def grow(path: Path, megabytes: float) -> None:
    """Add rows, one a second, until the file has that size."""
    rng = np.random.default_rng(0)
    with path.open("ab") as file:
        while (size := file.tell()) < megabytes * 1e6:
            times = np.datetime64("2020-01-01T00:00:00") + size // 80 + np.arange(ROWS_PER_PART)
            values = {f"c{i}": rng.normal(50, 10, ROWS_PER_PART).round(4) for i in range(CHANNELS)}
            csv.write_csv(
                pa.table({"time": times, **values}), file, csv.WriteOptions(include_header=not size)
            )


def cost(read: Callable[[Path], pd.DataFrame], path: Path) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    return seconds(lambda: read(path)), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def measure(path: Path, megabytes: int) -> Iterator[list[str]]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in (megabytes / 4, megabytes / 2, megabytes):
            grow(path, size)
            rounds = range(ROUNDS if size == megabytes else 1)
            runs = [
                [pool.submit(cost, read, path).result() for read in (read_table, with_pandas)] for _ in rounds
            ]
            (ours, our_peak), (theirs, their_peak) = np.median(runs, axis=0)
            yield [
                f"{path.stat().st_size / 1e6:,.0f} MB",
                f"{ours:.2f} s",
                f"{theirs:.2f} s",
                verdict(ours / theirs, at_most=1.3) if size == megabytes else f"{ours / theirs:.3g}",
                f"{our_peak:,.0f} MB",
                f"{their_peak:,.0f} MB",
            ]


def dialects(path: Path) -> Iterator[list[str]]:
    """One table, written as exports are."""
    rng, count = np.random.default_rng(0), 10 * ROWS_PER_PART
    times = np.datetime64("2020-01-01", "ms") + 10_007 * np.arange(count)
    clean = pl.DataFrame(
        {"time": times, **{f"c{i}": rng.normal(50, 10, count).round(6) for i in range(CHANNELS)}}
    )
    gappy = clean.with_columns(
        pl.when(pl.Series(rng.random(count) > 0.001)).then(pl.exclude("time")).name.keep()
    )
    for name, frame, options in [
        ("Clean", clean, {}),
        ("Blanks between fields", clean, {"separator": " "}),
        (
            "31.01.2020 13:00:00;1,5",
            clean,
            {"separator": ";", "decimal_comma": True, "datetime_format": "%d.%m.%Y %T"},
        ),
        ("01/31/2020 01:00:00 PM", clean, {"datetime_format": "%m/%d/%Y %r"}),
        ("Status text in every column", gappy, {"null_value": "Bad"}),
    ]:
        frame.write_csv(path, **options)
        with warnings.catch_warnings(action="ignore"):
            yield [
                name,
                f"{path.stat().st_size / 1e6:.0f} MB",
                f"{race(partial(read_table, path), rounds=1)[0]:.1f} s",
            ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        header = ["File", "read_table", "pandas", "Ratio", "Peak, read_table", "Peak, pandas"]
        print_table(header, measure(Path(folder, "clean.csv"), int(sys.argv[1]) if sys.argv[1:] else 1000))
        print_table(["Dialect", "File", "read_table"], dialects(Path(folder, "export.csv")))
