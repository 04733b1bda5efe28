"""Views at 1e8 samples against Datashader and xy, and 100 series against MinMaxLTTB over each."""

from collections.abc import Iterator
from functools import partial

import datashader
import numpy as np
import pandas as pd
import xy

import tsvis_widgets as tv

from .long_series import HEIGHT, SHAPES, WIDTH, chart_of, one_pass, scene_bytes, times, values
from .measure import print_table, race, seconds, verdict


def row(what: str, ours: float, theirs: float, at_least: float | None = None) -> list[str]:
    ratio = verdict(theirs / ours, at_least=at_least) if at_least else f"{theirs / ours:.3g}"
    return [what, f"{ours * 1e3:.1f} ms", f"{theirs * 1e3:.1f} ms", ratio]


def one_series(shape: str) -> Iterator[list[str]]:
    x, y = times(10**8), values(shape, 10**8)
    chart, milliseconds = (
        chart_of(x, y),
        (x - x[0]) / 1e6,
    )  # neither peer takes nanosecond integers as they are
    x_range, y_range = (0, milliseconds[-1]), (y.min(), y.max())
    points, line = partial(chart.buckets, WIDTH, HEIGHT), partial(chart.envelope, WIDTH)

    canvas = datashader.Canvas(WIDTH, HEIGHT, x_range, y_range)
    frame = pd.DataFrame({"x": milliseconds, "y": y}, copy=False)
    densities = (partial(chart.density, WIDTH, HEIGHT, exact=exact) for exact in (False, True))
    lit, estimated, exact, theirs = race(
        points, *densities, partial(canvas.points, frame, "x", "y"), rounds=3
    )
    yield row(f"{shape}: points, Datashader", lit, theirs, 50)
    yield row(f"{shape}: estimated density, Datashader", estimated, theirs)
    yield row(f"{shape}: exact density, Datashader", exact, theirs)

    figure = xy.scatter_chart(xy.scatter(milliseconds, y, density=True)).figure()
    scatter = partial(figure.density_view, 0, *x_range, *y_range, WIDTH, HEIGHT)
    first = seconds(scatter)  # xy builds its index then
    yield row(f"{shape}: points, xy (after a first view of {first:.1f} s)", *race(points, scatter))
    figure = xy.line_chart(xy.line(milliseconds, y)).figure()
    yield row(f"{shape}: line, xy", *race(line, partial(figure.decimate_view, *x_range, WIDTH)))
    chart.close()


def many_series(shape: str) -> Iterator[list[str]]:
    x = times(10**6)
    columns = {f"s{i}": values(shape, len(x), np.float64, seed=i) for i in range(100)}
    chart = tv.TimeSeriesChart(columns, x=x.view("datetime64[ns]"), mode="line", lanes=False)
    assert len(chart._view.settings().shown) == len(columns)  # in lanes, only those on screen would be drawn

    def each(parallel: bool) -> list[np.ndarray]:
        return [one_pass(x, y, parallel) for y in columns.values()]

    ours, *theirs = race(partial(scene_bytes, chart), partial(each, True), partial(each, False))
    yield row(
        f"{shape}: 100 lines of 1e6, encoded; MinMaxLTTB over each at its quickest", ours, min(theirs), 3
    )
    chart.close()


if __name__ == "__main__":
    rows = (row for measure in (one_series, many_series) for shape in SHAPES for row in measure(shape))
    print_table(["whole-range view, and its peer", "ours", "theirs", "times faster"], rows)
