"""The hierarchy's promises, over random data, sizes and views."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import tsvis_widgets as tv
from tests.series import twins
from tsvis_widgets.chart import queries
from tsvis_widgets.chart.queries import Query
from tsvis_widgets.data import read_only
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series import hierarchy
from tsvis_widgets.series.coordinates import search
from tsvis_widgets.series.dataset import Dataset

widths = st.sampled_from([1, 2, 7, 20, 64, 300])
heights = st.sampled_from([1, 3, 50, 400, 1500])


def build(draw, x, y):
    """A dataset of one run, or appended in parts of which some come late; and its samples in its order."""
    cuts = sorted(draw(st.lists(st.integers(1, len(x) - 1), max_size=3)))
    arrival = np.arange(len(x))
    if cuts and draw(st.booleans()):
        late = np.random.default_rng(0).random(len(x)) < 0.2
        arrival = np.concatenate([arrival[~late], arrival[late]])
    data = Dataset()
    for part in np.split(arrival, cuts):
        data = data.appended({"x": x[part], "y": y[part]}, IntakeOptions("x"))
    order = arrival[np.argsort(x[arrival], kind="stable")]
    return data, x[order], y[order]


def query(data, width, x_range, log=False):
    return Query(data, data.axis, log, width, x_range, None)


def assert_within_root_two(lit, x, y, x_range, y_range):
    width, height = lit.shape
    inside = (x >= x_range[0]) & (x <= x_range[1]) & (y >= y_range[0]) & (y <= y_range[1])
    assert lit.any() == inside.any()
    if inside.any():
        across = (x[inside] - x_range[0]) / (x_range[1] - x_range[0]) * width
        points = np.column_stack([across, (y[inside] - y_range[0]) / (y_range[1] - y_range[0]) * height])
        centres = np.argwhere(lit) + 0.5
        assert tv.hausdorff(points, centres) <= math.sqrt(2)


@settings(max_examples=150)
@given(st.data(), twins.samples(), widths, heights)
def test_buckets_are_within_root_two_of_the_samples(data, samples, width, height):
    held, x, y = build(data.draw, *samples)
    x_range, y_range = data.draw(twins.parts(x)), data.draw(twins.parts(y))
    assert_within_root_two(query(held, width, x_range).buckets(height, y_range), x, y, x_range, y_range)


@pytest.mark.parametrize("shape", twins.SHAPES)
def test_the_whole_range_of_a_long_series_by_an_independent_measure(shape):
    y = twins.SHAPES[shape](np.random.default_rng(1), 700_000)
    lit = tv.TimeSeriesChart(y).buckets(25, 400)
    points = np.column_stack([np.linspace(0, 25, len(y)), (y - y.min()) / np.ptp(y) * 400])
    centres = np.argwhere(lit) + 0.5
    assert KDTree(centres).query(points[::3])[0].max() <= math.sqrt(2)
    assert tv.hausdorff(points, centres) <= math.sqrt(2)


@settings(max_examples=50)
@given(st.data(), twins.samples(), widths, heights)
def test_the_guarantee_holds_in_screen_space_on_a_log_axis(data, samples, width, height):
    held, x, y = build(data.draw, *samples)
    positive = np.where(y > 0, y, np.nan)
    logs = np.log10(positive)
    # Nudged off the samples, since two logarithms of one number may differ in the last bit.
    low, high = np.add(data.draw(twins.parts(logs)), (-1e-9, 1e-9))
    x_range = data.draw(twins.parts(x))
    view = query(held, width, x_range, log=True)
    assert_within_root_two(view.buckets(height, (10**low, 10**high)), x, logs, x_range, (low, high))
    pd.testing.assert_frame_equal(view.envelope(), twins.envelope(x, positive, x_range, width))


def test_positive_samples_need_no_second_hierarchy_for_a_line_on_a_log_axis():
    y = np.random.default_rng(0).lognormal(size=20_000)
    chart = tv.TimeSeriesChart(y, mode="line", log_y=True)
    chart.append([0.0, 2.0])
    expected = twins.envelope(np.arange(20_002), np.append(y, [np.nan, 2]), (0, 20_001), 7)
    pd.testing.assert_frame_equal(chart.envelope(7), expected)
    assert [bool(run._log_trees) for run in chart._dataset.data.tracks[0].runs] == [False, True]


@settings(max_examples=100)
@given(st.data(), twins.samples(), widths)
def test_envelopes_are_exact(data, samples, width):
    held, x, y = build(data.draw, *samples)
    x_range = data.draw(twins.parts(x))
    expected = twins.envelope(x, y, x_range, width)
    pd.testing.assert_frame_equal(query(held, width, x_range).envelope(), expected, check_exact=True)


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize("shape", twins.SHAPES)
def test_ranges_that_start_and_end_at_every_level_are_measured_exactly(shape, stored):
    rng = np.random.default_rng(0)
    y = twins.SHAPES[shape](rng, 600_000).astype(float)
    y[rng.integers(0, len(y), 5)] = y[100_000:170_000] = np.nan
    tree, shifts = hierarchy.build(y), rng.choice([0, 7, 10, 13, 16, 19], (150, 2))
    tree = twins.without_level_0(tree) if stored else tree
    for edges in np.sort(rng.integers(0, len(y) + 1, shifts.shape) >> shifts << shifts):
        (values,), (rows,) = hierarchy.measure(tree, edges)
        valid = y[slice(*edges)][np.isfinite(y[slice(*edges)])]
        assert rows[2] == len(valid)
        assert not len(valid) or values.tolist() == [valid[0], valid.min(), valid.max(), valid[-1]]


@settings(max_examples=80)
@given(st.data(), twins.samples(), widths, heights)
def test_filtered_is_exactly_rppf(data, samples, width, height):
    held, x, y = build(data.draw, *samples)
    x_range, y_range = data.draw(twins.parts(x)), data.draw(twins.parts(y))
    kept = query(held, width, x_range).filtered(height, y_range)
    expected = twins.rppf(x, y, x_range, y_range, width, height)
    np.testing.assert_array_equal(kept["x"], x[expected])
    np.testing.assert_array_equal(kept["y"], y[expected])


@settings(max_examples=40)
@given(st.data(), twins.samples(), widths, heights)
def test_density_is_exact(data, samples, width, height):
    held, x, y = build(data.draw, *samples)
    x_range, y_range = data.draw(twins.parts(x)), data.draw(twins.parts(y))
    expected = np.zeros((width, height))
    np.add.at(expected, twins.pixels_of(x, y, x_range, y_range, width, height)[1:], 1)
    np.testing.assert_array_equal(query(held, width, x_range).density(height, y_range, False), expected)


def test_an_estimated_density_is_close_and_keeps_outliers(monkeypatch):
    y = np.random.default_rng(0).normal(size=2_000_000)
    y[1_234_567] = 12
    chart = tv.TimeSeriesChart(y)
    monkeypatch.setattr(queries, "EXACT_COUNTS", 200_000)
    estimate, exact = chart.density(10, 20), chart.density(10, 20, exact=True)
    assert exact.sum() == len(y)
    assert not np.array_equal(estimate, exact)
    np.testing.assert_allclose(estimate[exact > 20_000], exact[exact > 20_000], rtol=0.1)
    assert estimate[6, 19] >= 1


@settings(max_examples=60)
@given(st.lists(st.floats(allow_nan=True, allow_infinity=True), min_size=1, max_size=6), st.integers(0, 99))
def test_any_floats_at_all_are_painted_near_their_own_row(values, seed):
    y = np.random.default_rng(seed).choice(values, 20_000)
    finite = y[np.isfinite(y)]
    lit = tv.TimeSeriesChart(y).buckets(1, 64)[0]
    assert lit.any() == bool(len(finite))
    if len(finite) and finite.min() < finite.max():
        low, high = Fraction(finite.min()), Fraction(finite.max())
        heights = [float((Fraction(v) - low) / (high - low) * 64) for v in set(finite)]
        distances = np.abs(np.subtract.outer(heights, np.flatnonzero(lit) + 0.5))
        assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= 1 + 1e-9


def test_merging_nodes_adds_no_error():
    """Each node's bits are those that its own samples would set on its grid, at every level."""
    y = np.random.default_rng(3).normal(size=70_000).cumsum()
    tree = hierarchy.build(y)
    for level in (1, 2, 3):
        size = 128 * 8**level
        for index in range(len(y) // size):
            own = y[index * size : (index + 1) * size]
            exponent = next(e for e in range(-60, 60) if np.ptp(np.floor(own / 2.0**e) // 64) < 16)
            buckets = np.unique(np.floor(own / 2.0**exponent).astype(int))
            bits = tree.bits[tree.starts[level] - tree.starts[1] + index]
            occupied = np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little"))
            np.testing.assert_array_equal(occupied, buckets - buckets[0] // 64 * 64)


@given(st.lists(st.integers(-20, 20), max_size=70), st.lists(st.integers(-25, 25), max_size=10))
def test_search_agrees_with_numpy(x, keys):
    x, keys = np.sort(np.array(x, np.int64)), np.array(keys, np.int64)
    np.testing.assert_array_equal(search(read_only(x), keys), np.searchsorted(x, keys))
    np.testing.assert_array_equal(search(range(-7, 15, 3), keys), np.searchsorted(range(-7, 15, 3), keys))
