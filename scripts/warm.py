"""Compiles the numerical code that the notebooks use, so that no first picture has to wait for it."""

import numpy as np

import tsvis_widgets as tv

ROWS = 1_500_000
"""Small data is drawn without compiled code."""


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


if __name__ == "__main__":
    print("Compiling the numerical code. This is needed only once.", flush=True)
    warm(np.float32)
    warm(np.float64)
