"""Peak memory beyond the data, for a whole PixelVideo of 10,000 channels. Needs Linux."""

import re
from pathlib import Path

import numpy as np

import tsvis_widgets as tv
from benchmarks.measure import print_table, verdict

SAMPLES, CHANNELS = 5_000, 10_000


def resident_gb(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e9


def measure(name: str, values: np.ndarray) -> list[str]:
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    tv.PixelVideo(values).close()
    return [name, verdict(resident_gb("VmHWM") - values.nbytes / 1e9, at_most=4)]


tv.PixelVideo(tv.datasets.body_suit(2000)).close()  # compiles
values = np.array(tv.datasets.body_suit(SAMPLES, CHANNELS))
whole = measure("No gaps", values)
values[np.random.default_rng(0).random(values.shape, np.float32) < 0.01] = np.nan
print_table(
    [f"{SAMPLES:,} x {CHANNELS:,}", "Peak GB, less the data"],
    [whole, measure("1% missing, in every channel", values)],
)
