"""Building a store and opening it, against pyarrow's Parquet writer and an M4 query in DuckDB.

STORE_SAMPLES sets the size (default 1e9, which needs 35 GB of temporary disk space). Linux only.
STORE_PEERS=no leaves out the peers, which take most of the time.
"""

import gc
import os
import resource
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import tsvis_widgets as tv

from .measure import print_table, seconds, verdict

SAMPLES = int(float(os.environ.get("STORE_SAMPLES", "1e9")))
BATCH = 10**6
CACHES = ("cold", "warm")
WIDTH = 1200
"""Of a chart's first picture."""
START = 1_700_000_000 * 10**9
M4 = """
    select (epoch_ns(time) - $start) // $step as bin,
        min(time), arg_min(y, time), max(time), arg_max(y, time), min(y), max(y)
    from read_parquet($path) group by bin order by bin
"""


def batches(samples: int) -> Iterator[pa.RecordBatch]:
    """A simulated random walk, about a millisecond apart with jitter. It costs next to nothing to make."""
    rng = np.random.default_rng(0)
    x, y = rng.integers(500_000, 1_500_000, BATCH).cumsum(), rng.standard_normal(BATCH).cumsum()
    level = 0.0
    for number in range(samples // BATCH):
        sign = rng.choice([-1.0, 1.0])
        yield pa.record_batch({"time": (x + (START + number * x[-1])).view("M8[ns]"), "y": level + sign * y})
        level += sign * y[-1]


def write_parquet(path: Path, samples: int) -> None:
    with pq.ParquetWriter(path, next(batches(BATCH)).schema) as writer:
        for batch in batches(samples):
            writer.write_batch(batch)


def build(path: Path, samples: int) -> tuple[float, int]:
    """The time and the peak resident memory, imports included. It runs in a new process."""
    tv.SeriesStore.create(path, batches(BATCH))  # so that kernels are compiled or loaded
    took = seconds(lambda: tv.SeriesStore.create(path, batches(samples), overwrite=True))
    return took, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def files(path: Path) -> list[Path]:
    return [file for file in [path, *path.rglob("*")] if file.is_file()]


def size(path: Path) -> int:
    return sum(file.stat().st_size for file in files(path))


def evict(path: Path) -> None:
    """Drop these files, and no others, from the file cache."""
    gc.collect()  # pages that are still mapped would stay
    for file in files(path):
        with file.open("rb") as handle:
            os.fsync(handle.fileno())
            os.posix_fadvise(handle.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def first_view(path: Path) -> None:
    """All up to the encoded first picture, overview strip included."""
    tv.TimeSeriesChart(tv.SeriesStore.open(path)).close()


def m4(path: Path, end: int) -> None:
    import duckdb  # here, so that it does not count in the build's memory

    duckdb.execute(M4, {"path": str(path), "start": START, "step": (end - START) // WIDTH + 1}).fetchall()


def cold_and_warm(paths: list[Path], job: Callable[[Path], None], rounds: int) -> np.ndarray:
    """Median times [cache, path]. The paths take turns, so that they share the machine's moods."""

    def cold(path: Path) -> float:
        evict(path)
        return seconds(partial(job, path))

    colds = [[cold(path) for path in paths] for _ in range(rounds)]
    warms = [[seconds(partial(job, path)) for path in paths] for _ in range(3 * rounds - 2)]
    return np.array([np.median(colds, axis=0), np.median(warms, axis=0)])


def measure(folder: Path) -> Iterator[list[str]]:
    store, tenth, parquet = folder / "store", folder / "tenth", folder / "data.parquet"
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for path, samples in [(tenth, SAMPLES // 10), (store, SAMPLES)]:
            built, peak = pool.submit(build, path, samples).result()
            yield [f"peak memory at {samples:.0e} samples, in GB", "", "", verdict(peak / 1e9, at_most=1)]
    raw, extra = size(store / "samples"), size(store / "hierarchy")
    yield ["build", f"{built:.1f} s", "", f"{raw / 1e9:.2f} GB in {len(files(store / 'samples'))} segments"]
    yield ["hierarchy, in % of that", f"{extra / 1e6:.0f} MB", "", verdict(100 * extra / raw, at_most=5)]

    first_view(tenth)  # so that kernels are compiled or loaded
    ours, smaller = cold_and_warm([store, tenth], first_view, 9).T
    for cache, own, small in zip(CACHES, ours, smaller, strict=True):
        what = f"open and first view, {cache}, against a tenth"
        yield [what, f"{own * 1e3:.0f} ms", f"{small * 1e3:.0f} ms", verdict(own / small, at_most=2)]
    if os.environ.get("STORE_PEERS") == "no":
        return

    end = tv.SeriesStore.open(store).extent[1].value
    evict(store)  # which leaves the whole cache to the peers
    written = seconds(lambda: write_parquet(parquet, SAMPLES))
    yield [
        "build, against Parquet",
        f"{built:.1f} s",
        f"{written:.1f} s",
        verdict(built / written, at_most=3),
    ]
    theirs = cold_and_warm([parquet], partial(m4, end=end), 1)[:, 0]
    for cache, own, peer in zip(CACHES, ours, theirs, strict=True):
        what = f"open and first view, {cache}, times faster than M4"
        yield [what, f"{own * 1e3:.0f} ms", f"{peer:.1f} s", verdict(peer / own, at_least=100)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print_table([f"{SAMPLES:.0e} samples", "store", "peer", "ratio (target)"], measure(Path(temporary)))
