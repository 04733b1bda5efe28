"""How views, builds and appends grow with the data. It needs 15 GB of memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import tsvis_widgets as tv

from .long_series import HEIGHT, WIDTH, chart_of, times, values
from .measure import print_table, race, seconds, verdict

APPENDS, ROWS = 2000, 1000


def row(what: str, small: float, large: float, at_most: float) -> list[str]:
    return [what, f"{small * 1e3:,.2f} ms", f"{large * 1e3:,.2f} ms", verdict(large / small, at_most=at_most)]


def views_and_builds() -> Iterator[list[str]]:
    x, y = times(10**9), values("noise", 10**9, np.float32)
    builders = [partial(chart_of, x[:count], y[:count]) for count in (10**8, 10**9)]
    yield row("build, 1e8 and 1e9 float32", *race(*(lambda b=b: b().close() for b in builders), rounds=3), 12)
    charts = [build() for build in builders]
    yield row("whole `buckets`", *race(*(partial(c.buckets, WIDTH, HEIGHT) for c in charts), rounds=31), 1.5)
    yield row("whole `envelope`", *race(*(partial(c.envelope, WIDTH) for c in charts), rounds=31), 1.5)
    for chart in charts:
        chart.close()


def time_per_append(count: int) -> float:
    """The mean over many, so that it takes in merges and the redraws that they cause."""
    x, y = times(count + APPENDS * ROWS), values("random walk", count + APPENDS * ROWS)
    chart = chart_of(x[:count], y[:count])

    def append_all(chart: tv.TimeSeriesChart) -> None:
        for start in range(count, len(x), ROWS):
            chart.append(
                {"time": x[start : start + ROWS].view("datetime64[ns]"), "y": y[start : start + ROWS]}
            )

    elapsed = seconds(partial(append_all, chart))
    chart.close()
    return elapsed / APPENDS


def measure() -> Iterator[list[str]]:
    yield from views_and_builds()
    time_per_append(10**5)  # a warm-up
    yield row("append 1,000 rows, at 1e5 and 1e8", time_per_append(10**5), time_per_append(10**8), 2)


print_table(["what", "smaller", "larger", "ratio"], measure())
