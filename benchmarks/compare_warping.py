"""Dynamic time warping of many runs, against dtaidistance's C code with the same band."""

import tracemalloc

import numpy as np
import pandas as pd
from dtaidistance import dtw

import tsvis_widgets as tv
from benchmarks.measure import print_table, seconds, verdict
from tsvis_widgets.compute import spread_over
from tsvis_widgets.series.comparison.alignment import WINDOW, Aligner
from tsvis_widgets.series.comparison.warping import warp

RUNS, ROWS, SERIES = 1000, 1000, 10


def simulated(count: int, rows: int) -> list[np.ndarray]:
    """One course of random walks, which each run follows at a speed that wanders, with noise."""
    rng = np.random.default_rng(0)
    course = rng.normal(size=(rows, SERIES)).cumsum(axis=0)
    speeds = np.exp(rng.normal(0, 0.6 / np.sqrt(rows), (count, rows)).cumsum(axis=1)).cumsum(axis=1)
    places = (speeds / speeds[:, -1:] * (rows - 1)).astype(int)
    return [course[at] + rng.normal(size=(rows, SERIES)) for at in places]


def peak_megabytes(rows: int) -> float:
    runs = simulated(3, rows)
    tracemalloc.start()
    Aligner("warp", runs).place(runs[0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    runs, window = simulated(RUNS, ROWS), int(WINDOW * ROWS) + 1
    template, ours, theirs = runs[0], [], []
    tv.compare({name: pd.DataFrame(run) for name, run in enumerate(runs[:5])}, align="warp")  # compiles
    peer = seconds(
        lambda: theirs.extend(np.array(dtw.warping_path_fast(run, template, window=window)) for run in runs)
    )
    times = {
        "Paths, on one thread": seconds(lambda: ours.extend(warp(run, template, window) for run in runs)),
        "Paths, on all cores": seconds(lambda: spread_over(lambda run: warp(run, template, window), runs)),
        "All of `compare`": seconds(
            lambda: tv.compare(dict(enumerate(map(pd.DataFrame, runs))), align="warp")
        ),
    }
    rows = [
        [name, f"{time:.2f}", f"{peer:.2f}", verdict(time / peer, at_most=1)] for name, time in times.items()
    ]
    print_table(["Job", "Seconds", "dtaidistance's paths", "Ratio"], rows)
    same = sum(
        np.array_equal(np.column_stack(path[:2]), other) for path, other in zip(ours, theirs, strict=True)
    )
    print(f"{same:,} of {RUNS:,} paths are the same.\n")
    lengths = [1000, 10_000, 100_000]
    print_table(
        ["Rows of a run", "Peak memory, MB"],
        [[f"{rows:,}", f"{peak_megabytes(rows):.1f}"] for rows in lengths],
    )


if __name__ == "__main__":
    main()
