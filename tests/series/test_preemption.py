"""R-PPF, AR-PPF and the Hausdorff distance, against their twins and the paper's figures."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import tsvis_widgets as tv
from tests.series import twins

point_sets = arrays(float, st.tuples(st.integers(1, 40), st.just(2)), elements=st.floats(-100, 100, width=16))


def plain_first_tier(y, column, height, passes):
    stored, peak = [], 0
    for batch in np.unique(column):
        rows, held = np.flatnonzero(column == batch), []
        part = math.ceil(len(rows) / passes)
        for start in range(0, len(rows), part):
            held += list(rows[start : start + part])
            peak = max(peak, len(held))
            low, high = y[rows[: start + part]].min(), y[rows[: start + part]].max()
            buckets = {}
            for row in held:
                buckets.setdefault(min(int((y[row] - low) * height / ((high - low) or 1)), height - 1), row)
            held = list(buckets.values())
        stored += held
    return sorted(stored), peak


@settings(max_examples=50)
@given(twins.samples(sizes=(20, 3000)), st.integers(1, 50), st.integers(1, 50), st.booleans())
def test_rppf_keeps_the_first_sample_of_each_bucket(samples, width, height, shuffle):
    order = np.random.default_rng(0).permutation(len(samples[0])) if shuffle else slice(None)
    x, y = (values[order] for values in samples)
    finite = y[np.isfinite(y)]
    y_range = (finite.min(), finite.max()) if np.ptp(finite) else (finite[0] - 1, finite[0] + 1)
    expected = twins.rppf(x, y, (x.min(), x.max()), y_range, width, height)
    np.testing.assert_array_equal(tv.rppf(x, y, width, height), expected)


@settings(max_examples=40)
@given(
    st.integers(0, 999),
    st.sampled_from(["noise", "walk", "heavy tails"]),
    st.integers(1, 20),
    st.integers(1, 7),
)
def test_arppf_matches_its_twin_and_keeps_its_bound(seed, shape, width, passes):
    x, y = np.arange(1500), twins.SHAPES[shape](np.random.default_rng(seed), 1500)
    result = tv.arppf(x, y, width, 30, passes)
    stored, peak = plain_first_tier(y, twins.columns_of(x, (0, 1499), width), 30, passes)
    assert (result.stored_rows.tolist(), result.stored, result.peak_memory) == (stored, len(stored), peak)
    shown = twins.rppf(x[stored], y[stored], (0, 1499), (y.min(), y.max()), width, 30)
    np.testing.assert_array_equal(result.rows, np.array(stored)[shown])
    points = np.column_stack([x / 1499 * width, y / np.ptp(y) * 30])
    assert tv.hausdorff(points, points[result.rows]) <= result.bound <= (passes + 1) * math.sqrt(2) + 1e-9


def test_the_papers_memory_figures():
    x, y = np.linspace(0, 300, 100_000), np.random.default_rng(0).uniform(0, 100, 100_000)
    one, five = tv.arppf(x, y, 300, 100), tv.arppf(x, y, 300, 100, passes=5)
    assert one.peak_memory == 334
    assert five.peak_memory <= 167
    assert one.stored <= 30_000


def test_filters_take_times_missing_values_and_nothing():
    x = pd.to_datetime(["2024-01-01", None, "2024-01-01", "2024-01-03", "2024-01-02"])
    y = [1, 2, 1, np.nan, 3]
    assert tv.rppf(x, y, 10, 10).tolist() == tv.arppf(x, y, 10, 10).rows.tolist() == [0, 4]
    assert tv.rppf([], [], 10, 10).tolist() == tv.arppf([], [], 10, 10).rows.tolist() == []


@given(point_sets, point_sets)
def test_hausdorff_matches_brute_force(a, b):
    assert tv.hausdorff(a, b) == pytest.approx(twins.hausdorff(a, b))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tv.rppf([1, 2], [1], 5, 5), "one length"),
        (lambda: tv.rppf([1], [1], 0, 5), "width must be between"),
        (lambda: tv.rppf([1], [1], 100_000, 100_000), "limit of"),
        (lambda: tv.arppf([1], [1], 5, 5, passes=0), "passes"),
        (lambda: tv.hausdorff([1, 2], [[1, 2]]), r"shape \(n, 2\)"),
        (lambda: tv.hausdorff([[1, 2]], [[0, 0], [1, np.nan]]), "Row 1 of b"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
