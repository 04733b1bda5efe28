"""Slow, plain versions of the chart's kernels, and the random data to compare them on."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
from hypothesis import strategies as st

SHAPES = {
    "noise": lambda rng, n: rng.normal(size=n),
    "walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "levels": lambda rng, n: rng.integers(-3, 4, n).astype(float),
    "spikes": lambda rng, n: np.where(rng.random(n) < 1e-3, rng.normal(size=n) * 1e3, 0.25),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "offset": lambda rng, n: 1e8 + 1e-5 * rng.normal(size=n),
    "decades": lambda rng, n: 10 ** rng.uniform(-9, 9, n) * rng.choice([-1, 1, 1, 1], n),
    "bands": lambda rng, n: rng.choice([0, 5, 50], n) + rng.random(n) / 10,
}
SPACINGS = {
    "even": lambda rng, n: np.arange(n) * 3,
    "bursts": lambda rng, n: np.where(rng.random(n) < 2e-4, 50_000, rng.integers(0, 3, n)).cumsum(),
    "floats": lambda rng, n: rng.exponential(size=n).cumsum() - 1000,
}


@st.composite
def samples(draw, sizes=(2, 50, 1024, 5000, 70_000, 300_000)):
    """Sorted x, and y with stretches and single rows that are missing."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.sampled_from(sizes)) + draw(st.integers(0, 200))
    x = SPACINGS[draw(st.sampled_from(list(SPACINGS)))](rng, n)
    y = SHAPES[draw(st.sampled_from(list(SHAPES)))](rng, n)
    if draw(st.booleans()):
        start = rng.integers(n)
        y[start : start + n // 4] = np.nan
        y[rng.integers(n, size=n // 500)] = rng.choice([np.nan, np.inf, -np.inf])
    x[-1] += 1
    return x, y


@st.composite
def parts(draw, values):
    """A range over some of the values: all of them, a part, a sliver, or one that overhangs."""
    values = np.sort(values[np.isfinite(values)])
    if len(values) == 0:
        return -1.0, 1.0
    centre = float(values[int(draw(st.floats(0, 1)) * (len(values) - 1))])
    length = max(float(values[-1] - values[0]), 1e-3) * draw(st.sampled_from([3, 1, 0.4, 0.05, 1e-3]))
    before = draw(st.sampled_from([0, 0.3, 1]))
    return centre - before * length, centre + (1 - before) * length + abs(centre) * 1e-14


def columns_of(x, span, width):
    """Each sample's column, or -1 if it is not in view. Integers are placed exactly."""
    if x.dtype.kind == "f":
        column = np.floor((x - span[0]) * width / (span[1] - span[0]))
    else:
        start, end = map(Fraction, span)
        limits = [math.ceil(start + (end - start) * c / width) for c in range(width)]
        column = np.searchsorted(limits, x, side="right") - 1
    return np.where((x >= span[0]) & (x <= span[1]), np.minimum(column, width - 1), -1).astype(int)


def pixels_of(x, y, x_range, y_range, width, height):
    """The row number, column and row of each sample in view."""
    column = columns_of(x, x_range, width)
    rows = np.flatnonzero((column >= 0) & (y >= y_range[0]) & (y <= y_range[1]))
    up = (y[rows] - y_range[0]) * height / (y_range[1] - y_range[0])
    return rows, column[rows], np.minimum(up.astype(int), height - 1)


def rppf(x, y, x_range, y_range, width, height):
    rows, column, row = pixels_of(x, y, x_range, y_range, width, height)
    return np.sort(rows[np.unique(column * height + row, return_index=True)[1]])


def envelope(x, y, span, width):
    column = columns_of(x, span, width)
    keep = (column >= 0) & np.isfinite(y)
    table = pd.Series(y[keep]).groupby(column[keep]).agg(["first", "min", "max", "last", "count"])
    table = table.reindex(range(width))
    return table.assign(count=table["count"].fillna(0).astype(np.int64))


def hausdorff(a, b):
    distances = np.linalg.norm(a[:, None] - b[None], axis=2)
    return max(distances.min(axis=0).max(), distances.min(axis=1).max())


def without_level_0(tree, moments=False):
    """A tree as a store keeps it. The first format has no moments."""
    blocks = tree.starts[1]
    starts = np.maximum(tree.starts - blocks, 0)
    kept = tree.moments[blocks:] if moments else tree.moments[:0]
    return tree._replace(
        starts=starts, bounds=tree.bounds[blocks:], counts=tree.counts[blocks:], moments=kept
    )


def mean_and_std(values, ddof=0):
    """Of the finite values. They are shifted and scaled first, so that their size does not matter."""
    values = values[np.isfinite(values)].astype(float)
    if len(values) <= ddof:
        return values[0] if len(values) else np.nan, np.nan
    unit = 2.0 ** -np.clip(math.frexp(np.abs(values).max())[1], -1000, 1000)
    scaled = values * unit
    return math.fsum(scaled) / len(values) / unit, np.std(scaled - np.median(scaled), ddof=ddof) / unit
