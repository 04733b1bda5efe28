"""What small appends cost, and what they leave for later views."""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import tsvis_widgets as tv

from .measure import print_table, race, seconds
from .store_scale import files, first_view

APPENDS, ROWS = 500, 2000

trace = tv.datasets.sensor_trace(APPENDS * ROWS)
with tempfile.TemporaryDirectory() as temporary:
    bulk = tv.SeriesStore.create(Path(temporary, "bulk"), trace)
    grown = tv.SeriesStore.create(Path(temporary, "grown"), trace.iloc[:0])
    times = [seconds(partial(grown.append, trace.iloc[i : i + ROWS])) for i in range(0, len(trace), ROWS)]
    views = race(partial(first_view, grown.path), partial(first_view, bulk.path), rounds=15)
    print_table(
        [f"{APPENDS} appends of {ROWS:,} rows", "measured"],
        [
            [
                "an append: median, longest",
                f"{statistics.median(times) * 1e3:.0f} ms, {max(times) * 1e3:.0f} ms",
            ],
            ["segments left", len(files(grown.path / "samples"))],
            ["open and first view", f"{views[0] * 1e3:.0f} ms"],
            ["the same, on a store made at once", f"{views[1] * 1e3:.0f} ms"],
        ],
    )
