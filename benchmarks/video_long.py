"""The video beside the chart, on 50 simulated float32 channels: from memory, from a store, and by view.

Pass the numbers of rows to use, such as `2e6`. The default's larger size takes 4 GB of memory and of disk.
"""

import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from benchmarks.measure import print_table, race, verdict

CHANNELS = 50
WIDTH = 1000
SIZES = [int(float(size)) for size in sys.argv[1:]] or [2_000_000, 20_000_000]


def noisy(rows: int) -> pd.DataFrame:
    """Five families of slow waves, each half the size of its noise."""
    rng = np.random.default_rng(0)
    noise = rng.standard_normal(rows + 1009 * CHANNELS, np.float32)
    steps = np.arange(rows, dtype=np.float32)
    waves = [np.sin(steps * np.float32(cycles / rows)) / 2 for cycles in (20, 33, 51, 80, 130)]
    columns = {f"channel {i}": waves[i % 5] + noise[1009 * i :][:rows] for i in range(CHANNELS)}
    return pd.DataFrame(columns, pd.date_range("2024-01-01", periods=rows, freq="ms"), copy=False)


def opening(make: Callable[..., object], data: object) -> Callable[[], None]:
    return lambda: make(tv.SeriesStore.open(data) if isinstance(data, Path) else data).close()


def compared(
    name: str, peer: Callable[[], object], ours: Callable[[], object], target: float, rounds: int
) -> list[str]:
    theirs, own = race(peer, ours, rounds=rounds)
    return [name, f"{1000 * theirs:,.1f} ms", f"{1000 * own:,.1f} ms", verdict(own / theirs, at_most=target)]


def openings(frame: pd.DataFrame, folder: Path) -> list[list[str]]:
    rows, chart, video = f"{len(frame):,} rows", tv.TimeSeriesChart, tv.PixelVideo
    rounds = 5 if len(frame) < 10**7 else 3
    found = [
        compared(f"{rows}, video to chart", opening(chart, frame), opening(video, frame), 3, rounds),
        compared(f"{rows}, explore to video", opening(video, frame), opening(tv.explore, frame), 1.3, rounds),
    ]
    tv.SeriesStore.create(folder, frame)
    stored = compared(
        f"{rows} in a store, video to chart", opening(chart, folder), opening(video, folder), 3, 15
    )
    return [*found, stored]


def explore_memory(frame: pd.DataFrame) -> float:
    """The most that `explore` allocates at any time, as a share of the data."""
    tracemalloc.start()
    tv.explore(frame).close()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / frame.memory_usage().sum()


def views(frames: list[pd.DataFrame]) -> list[list[str]]:
    """The same number of samples of each recording, and then the same share of each."""
    videos, found = [tv.PixelVideo(frame) for frame in frames], []
    cases = {f"{samples:,} samples": [samples] * 2 for samples in (10, 1000, 100_000, min(SIZES))}
    for share in (1, 0.1, 0.01, 0.001, 0.0001):
        cases[f"{share:g} of the recording"] = [int(share * size) for size in SIZES]
    for name, windows in cases.items():
        for video, frame, window in zip(videos, frames, windows, strict=True):
            video.window, video.position = window, len(frame) // 3
            video._flush()
        small, large = (partial(video.picture, WIDTH) for video in videos)
        found.append(compared(name, small, large, 1.5, 25))
    return found


frames = [noisy(size) for size in SIZES]
with tempfile.TemporaryDirectory() as scratch:
    table = (row for i, frame in enumerate(frames) for row in openings(frame, Path(scratch) / str(i)))
    print_table(["To the first picture", "Peer", "Ours", "Ratio"], table)
print(f"explore allocates at most {explore_memory(frames[0]):.2f} times the size of the data.\n")
if len(frames) == 2:
    print_table(["In view", *(f"{size:,} rows" for size in SIZES), "Ratio"], views(frames))
