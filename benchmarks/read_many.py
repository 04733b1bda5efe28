"""`read_table` of a folder against `pandas.concat` of `pandas.read_csv`, on simulated files of 2,500 rows.

Each read runs in a new process, so that its peak memory can be told. An argument gives the number of files.
"""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

import tsvis_widgets as tv

from .measure import print_table, verdict

ROWS, CHANNELS, ROUNDS = 2500, 8, 3
DIALECTS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "2020-01-31 13:00:00,1.5": ({"datetime_format": "%F %T"}, {"date_format": "ISO8601"}),
    "31.01.2020 13:00:00;1,5": (
        {"datetime_format": "%d.%m.%Y %T", "separator": ";", "decimal_comma": True},
        {"date_format": "%d.%m.%Y %H:%M:%S", "sep": ";", "decimal": ","},
    ),
}
"""How Polars writes each, and the options with which pandas reads it."""


def write(folder: Path, count: int, options: dict[str, Any]) -> None:
    rng = np.random.default_rng(0)
    for number in range(count):
        times = np.datetime64("2020-01-01", "ms") + 10_000 * (number * ROWS + np.arange(ROWS))
        values = {f"c{i}": rng.normal(50, 10, ROWS).round(4) for i in range(CHANNELS)}
        pl.DataFrame({"time": times, **values}).write_csv(folder / f"log{number:05}.csv", **options)


def with_pandas(options: dict[str, Any], files: list[Path]) -> pd.DataFrame:
    return pd.concat([pd.read_csv(file, index_col="time", parse_dates=True, **options) for file in files])


def into_a_store(files: list[Path]) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        tv.SeriesStore.create(Path(folder, "store"), tv.read_blocks(files))
    return pd.DataFrame()


def megabytes(key: str) -> float:
    return int(Path("/proc/self/status").read_text("ascii").partition(f"{key}:")[2].split()[0]) / 1000


def cost(read: Callable[[list[Path]], pd.DataFrame], files: list[Path]) -> tuple[float, float, float]:
    """Seconds, and in MB the growth of the peak memory and the size of the result."""
    warnings.simplefilter("ignore")
    read(files[:3])  # for the imports
    before, started = megabytes("VmRSS"), time.perf_counter()
    frame = read(files)
    return time.perf_counter() - started, megabytes("VmHWM") - before, frame.memory_usage().sum() / 1e6


def against_pandas(pool: ProcessPoolExecutor, folder: Path, count: int) -> Iterator[list[str]]:
    for name, (written, options) in DIALECTS.items():
        write(folder, count, written)
        files, readers = sorted(folder.iterdir()), (tv.read_table, partial(with_pandas, options))
        runs = [[pool.submit(cost, read, files).result() for read in readers] for _ in range(ROUNDS)]
        (ours, peak, size), (theirs, their_peak, _) = np.median(runs, axis=0)
        times = [f"{ours:.2f} s", f"{theirs:.2f} s", verdict(ours / theirs, at_most=1)]
        yield [name, *times, f"{size:.0f} MB", verdict(peak / size, at_most=2), f"{their_peak / size:.3g}"]


def stored(pool: ProcessPoolExecutor, folder: Path) -> Iterator[list[str]]:
    files = sorted(folder.iterdir())
    for count in (len(files) // 4, len(files) // 2, len(files)):
        seconds, peak, _ = pool.submit(cost, into_a_store, files[:count]).result()
        yield [f"{count:,}", f"{seconds:.1f} s", f"{peak:.0f} MB"]


if __name__ == "__main__":
    processes = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as place, processes:
        header = ["Dialect", "read_table", "pandas", "Ratio", "Result", "Peak over result", "That of pandas"]
        print_table(
            header, against_pandas(processes, Path(place), int(sys.argv[1]) if sys.argv[1:] else 1000)
        )
        print_table(["Files into a store", "Time", "Peak memory"], stored(processes, Path(place)))
