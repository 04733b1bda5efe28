"""A long table of simulated tags, from the frame to a chart's first picture, against pandas' groupby.

An argument gives the number of rows.
"""

import sys
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from tsvis_widgets import TimeSeriesChart

from .measure import print_table, race, verdict

TAGS = 500


def tables(rows: int) -> Iterator[tuple[str, pd.DataFrame]]:
    rng = np.random.default_rng(0)
    names = [f"plant.unit{number // 20}.TT{number:03}" for number in range(TAGS)]
    start, values = np.datetime64("2024-01-01", "ms"), rng.normal(50, 10, rows)

    def table(times: np.ndarray, codes: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame({"time": times, "tag": pd.Categorical.from_codes(codes, names), "value": values})

    on_change = table(start + np.cumsum(rng.integers(1, 5, rows)), rng.integers(0, TAGS, rows))
    yield "Logged on change, tags as text", on_change.astype({"tag": "str"})
    yield "Logged on change, tags as categories", on_change
    polled = table(start + np.arange(rows) // TAGS * 1000, np.arange(rows) % TAGS)
    yield "Polled, tags as text", polled.astype({"tag": "str"})
    yield (
        "Tag after tag, as text",
        polled.sort_values("tag", kind="stable", ignore_index=True).astype({"tag": "str"}),
    )


def first_picture(frame: pd.DataFrame) -> None:
    """The tags are found without `by`. A chart has its first scene when it has been made."""
    chart = TimeSeriesChart(frame)
    assert len(chart.series) == TAGS
    chart.close()


def with_pandas(frame: pd.DataFrame) -> dict[object, pd.Series]:
    return dict(iter(frame.set_index("time").groupby("tag", observed=True)["value"]))


def peak(frame: pd.DataFrame) -> int:
    """The most bytes that numpy, Python and Arrow hold beside the frame."""
    import pyarrow as pa

    usual, pool = pa.default_memory_pool(), pa.proxy_memory_pool(pa.default_memory_pool())
    POOLS.append(pool)
    pa.set_memory_pool(pool)
    tracemalloc.start()
    first_picture(frame)
    size = tracemalloc.get_traced_memory()[1] + pool.max_memory()
    tracemalloc.stop()
    pa.set_memory_pool(usual)
    return size


POOLS = []
"""A pool must outlive all that was taken from it."""


def measure(rows: int) -> Iterator[list[str]]:
    for name, frame in tables(rows):
        ours, theirs = race(partial(first_picture, frame), partial(with_pandas, frame), rounds=3)
        size, extra = frame.memory_usage(deep=True).sum(), peak(frame)
        times = [f"{ours:.2f} s", f"{theirs:.2f} s", verdict(ours / theirs, at_most=2)]
        yield [
            name,
            *times,
            f"{size / 1e6:.0f} MB",
            f"{extra / 1e6:.0f} MB",
            verdict(extra / size, at_most=1),
        ]


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    header = ["Table", "Chart", "groupby", "Ratio", "Frame", "Peak beside it", "Copies"]
    print_table(header, measure(int(float(sys.argv[1])) if sys.argv[1:] else 10**7))
