"""Compiles the numerical code that the notebooks use, so that they run at full speed from the start."""

import subprocess
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient

import tsvis_widgets as tv

QUICKSTART = Path(__file__).parents[1] / "notebooks" / "quickstart.ipynb"
ROWS = 1_500_000
"""Enough for every level of the hierarchy that has a kernel of its own."""


def warm(dtype: type) -> None:
    trace = tv.datasets.sensor_trace(ROWS).astype(dtype)
    chart = tv.TimeSeriesChart(trace[:-10])
    chart.append(trace[-10:])
    for x_range in (None, trace.index[[0, ROWS // 100]], trace.index[[0, 50]]):
        chart.x_range = x_range
        for mode in ("line", "points", "density"):
            chart.mode = mode
            chart._flush()

    suit = tv.datasets.body_suit(ROWS // 30, 30).astype(dtype)
    tv.explore(suit).close()
    tv.PixelVideo(suit).frame(0)


def run_quickstart() -> None:
    """A copy of it. Errors are allowed, since the user may have edited it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        notebook = nbformat.read(QUICKSTART, as_version=4)
        client = NotebookClient(notebook, allow_errors=True, resources={"metadata": {"path": folder}})
        client.execute(stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    print("Compiling the numerical code. This is needed only once.", flush=True)
    warm(np.float32)
    warm(np.float64)
    run_quickstart()
