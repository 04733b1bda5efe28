"""`python -m tests.store.make_version_2` wrote version-2/. Never write it again: users have stores like it.

The rows are simulated, and exact on every platform.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from tests.store.samples import START
from tsvis_widgets.store import segments

FIXTURE = Path(__file__).with_name("version-2")
RATE, RESUMED = 360, START + pd.Timedelta("1h")


def wide():
    """Rows at even times with a state and a flag, then some that are late, have no time, or a new state."""
    n = np.arange(8330)
    seconds = np.where(n < 8300, n, n * 7919 % 8300)
    frame = pd.DataFrame(
        {
            "time": (START + pd.to_timedelta(seconds, "s")).as_unit("ms").where(n != 8320),
            "温度": np.where(n % 1000 < 990, n * n % 1009 / 8 - n / 16, np.nan).astype(np.float32),
            "mode": np.where(n < 8300, np.where(n // 700 % 2, "run", "idle"), "stop"),
            "open": n % 97 < 40,
        }
    )
    frame.attrs["units"] = {"温度": "°C"}
    return frame.iloc[:8300], frame.iloc[8300:]


def long():
    """Two tags at uneven times, then late rows and a third tag."""
    n = np.arange(3240)
    milliseconds = np.where(n < 3200, 1000 * n + n * n % 977, n * 7919 % 3_200_000)
    frame = pd.DataFrame(
        {
            "time": (START + pd.to_timedelta(milliseconds, "ms")).as_unit("ms"),
            "tag": np.where(n % 3, "FI-101", np.where(n < 3200, "TI-102", "LI-103")),
            "value": 1e9 + n * 31 % 257 / 4,
        }
    )
    return frame.iloc[:3200], frame.iloc[3200:]


def signal():
    """16-bit counts at a rate whose step is no whole number of nanoseconds, before and after a pause."""
    counts = (np.arange(10_500) ** 2 % 65_521 - 32_768).astype(np.int16)
    return counts[:9000], counts[9000:]


if __name__ == "__main__":
    segments.MAX_ABSORBED_BYTES = 0  # so that each store keeps two segments
    for name, (first, later) in {"wide": wide(), "long": long()}.items():
        tv.SeriesStore.create(FIXTURE / name, first).append(later)
    first, later = signal()
    tv.SeriesStore.create(FIXTURE / "signal", first, rate=RATE, start=START).append(later, start=RESUMED)
    for lock in FIXTURE.glob("*/writer.lock"):
        lock.unlink()
