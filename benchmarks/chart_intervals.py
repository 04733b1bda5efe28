"""Statistics for each interval, and scatters, each beside its peer. An argument replaces 1e8."""

import sys
from collections.abc import Iterator
from functools import partial

import datashader
import numpy as np
import pandas as pd

import tsvis_widgets as tv

from .chart_tools import row
from .long_series import times, values
from .measure import print_table, race

INTERVALS = 1000
FIGURES = ["count", "min", "max", "mean", "std", "first", "last"]
WIDTH, HEIGHT = 800, 340


def measure(samples: int) -> Iterator[list[str]]:
    x, a = times(samples).view("datetime64[ns]"), values("noise", samples)
    frame = pd.DataFrame({"a": a, "b": a + values("noise", samples, seed=1)}, copy=False)
    chart = tv.TimeSeriesChart(frame, x=x)

    size = samples // INTERVALS
    intervals = pd.DataFrame({"start": x[::size], "end": x[size - 1 :: size]})
    groups = np.arange(samples) // size
    jobs = partial(chart.stats, series="a", per=intervals), lambda: frame["a"].groupby(groups).agg(FIGURES)
    yield row("`stats` of 1,000 intervals; `groupby().agg`", *race(*jobs, rounds=1), 10)

    canvas = datashader.Canvas(WIDTH, HEIGHT)
    looks = {
        "a density": {"mode": "density"},
        "points": {"mode": "points"},
        "points by time": {"color": "time"},
    }
    ours = [partial(chart.scatter, "a", "b", **options) for options in looks.values()]
    *taken, theirs = race(*ours, partial(canvas.points, frame, "a", "b"), rounds=3)
    for look, seconds in zip(looks, taken, strict=True):
        yield row(f"`scatter` as {look}; Datashader's `points`", seconds, theirs, 1)


if __name__ == "__main__":
    count = int(float(sys.argv[1])) if sys.argv[1:] else 10**8
    print_table(["what, and its peer", "ours", "theirs", "times faster (target)"], measure(count))
