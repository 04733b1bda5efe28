"""The simulated series that the chart's benchmarks share, and the peer that they are measured against."""

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from tsvis_widgets.wire.codec import pack

WIDTH, HEIGHT = 1600, 400
SHAPES = ("noise", "random walk")


def times(count: int) -> np.ndarray:
    """Nanoseconds since 1970, a millisecond apart."""
    x = np.arange(count, dtype=np.int64)
    x *= 10**6
    x += 1_700_000_000 * 10**9
    return x


def values(shape: str, count: int, dtype: type = np.float64, seed: int = 0) -> np.ndarray:
    y = np.random.default_rng(seed).standard_normal(count, dtype)
    return y if shape == "noise" else np.cumsum(y, out=y)


def chart_of(x: np.ndarray, y: np.ndarray, **options: object) -> tv.TimeSeriesChart:
    return tv.TimeSeriesChart({"time": x.view("datetime64[ns]"), "y": y}, **options)


def middle(x: np.ndarray, count: int) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The range of `count` samples, off centre so that it is aligned to nothing."""
    start = (len(x) - count) * 37 // 100
    return pd.Timestamp(x[start]), pd.Timestamp(x[start + count - 1])


def one_pass(x: np.ndarray, y: np.ndarray, parallel: bool = True) -> np.ndarray:
    from tsdownsample import MinMaxLTTBDownsampler  # here, so that the series can be had without the peer

    return MinMaxLTTBDownsampler().downsample(x, y, n_out=2 * WIDTH, parallel=parallel)


def scene_bytes(chart: tv.TimeSeriesChart) -> int:
    """Draw and encode all that the page is sent for the chart's view, and return its size."""
    chart._view.sizes = [(WIDTH, HEIGHT)]
    body, buffer = pack(chart._draw_scene())
    return len(str(body)) + len(buffer)
