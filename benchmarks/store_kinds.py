"""What sound and long tables cost in a store."""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv

from .measure import print_table, race, seconds, verdict
from .store_scale import files, size

SOUND_SAMPLES, RATE = 44_100 * 600, 44_100
ROWS, TAGS, APPENDS, APPENDED_ROWS = 10**7, 500, 30, 5000


def long_table(first: int, rows: int) -> pd.DataFrame:
    """Simulated rows about a millisecond apart, each of a random tag."""
    rng = np.random.default_rng(first)
    microseconds = 1000 * np.arange(first, first + rows) + rng.integers(0, 1000, rows)
    tags = pd.Categorical.from_codes(rng.integers(0, TAGS, rows), [f"TI-{n}" for n in range(TAGS)])
    time = pd.Timestamp("2025") + pd.to_timedelta(microseconds, "us")
    return pd.DataFrame({"time": time, "tag": tags, "value": rng.standard_normal(rows)})


def sound(path: Path) -> list[list[str]]:
    counts = np.random.default_rng(0).integers(-(2**15), 2**15, SOUND_SAMPLES, np.int16)
    tv.SeriesStore.create(path, counts, rate=RATE)
    return [
        [
            "ten minutes of 16-bit sound, against its raw size",
            verdict(size(path) / counts.nbytes, at_most=1.25),
        ]
    ]


def tags(path: Path) -> list[list[str]]:
    table = long_table(0, ROWS)
    (built,) = race(partial(tv.SeriesStore.create, path, table, overwrite=True), rounds=1)
    store = tv.SeriesStore.open(path)
    later = [long_table(ROWS + n * APPENDED_ROWS, APPENDED_ROWS) for n in range(APPENDS)]
    appends = [seconds(partial(store.append, rows)) for rows in later]
    opened, viewed = race(
        lambda: tv.SeriesStore.open(path), lambda: tv.TimeSeriesChart(tv.SeriesStore.open(path)).close()
    )
    return [
        [f"create from {ROWS:.0e} rows of {TAGS} tags", f"{built:.1f} s"],
        [f"an append of {APPENDED_ROWS:,} rows: median", f"{statistics.median(appends) * 1e3:.0f} ms"],
        [f"files after {APPENDS} of those", str(len(files(path)))],
        ["open", f"{opened * 1e3:.0f} ms"],
        ["open and first view", f"{viewed * 1e3:.0f} ms"],
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print_table(["What", "measured"], [*sound(Path(temporary, "sound")), *tags(Path(temporary, "tags"))])
