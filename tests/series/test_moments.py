"""Means, spreads and states of pixel columns, against plain twins."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.series import twins
from tests.series.test_hierarchy import build
from tsvis_widgets.series import hierarchy
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.series.hierarchy.nodes import Hierarchy, level_starts
from tsvis_widgets.series.viewport import Viewport

EXTREME = {
    "offset of 1e9": lambda rng, n: 1e9 + 1e-4 * rng.normal(size=n),
    "huge": lambda rng, n: rng.uniform(-1, 1, n) * 1.7e308,
    "tiny": lambda rng, n: rng.normal(size=n) * 1e-300,
    "constant": lambda rng, n: np.full(n, -0.1),
    "16 bits": lambda rng, n: rng.integers(-(2**15), 2**15, n, np.int16),
}
FORMS = {
    "in memory": lambda tree: tree,
    "stored": lambda tree: twins.without_level_0(tree, moments=True),
    "with no moments": twins.without_level_0,
}


def assert_moments(moments, column, values):
    mean, std = twins.mean_and_std(values)
    assert moments.count[column] == np.isfinite(values).sum()
    np.testing.assert_allclose(moments.std()[column], std, rtol=1e-11)
    np.testing.assert_allclose(moments.mean[column], mean, rtol=1e-15, atol=np.nan_to_num(std) * 1e-12)


def view_of(data, x_range, width):
    return Viewport(data.tracks[0], tuple(map(Fraction, x_range)), width)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", [*EXTREME, "walk", "decades", "spikes"])
def test_ranges_that_start_and_end_at_every_level(shape, form):
    rng = np.random.default_rng(0)
    y = (EXTREME | twins.SHAPES)[shape](rng, 150_000)
    if y.dtype.kind == "f":
        y[rng.integers(0, len(y), 5)], y[20_000:31_000] = np.inf, np.nan
    tree, shifts = FORMS[form](hierarchy.build(y, buckets=False)), rng.choice([0, 7, 10, 13, 16], (15, 2))
    for edges in np.sort(rng.integers(0, len(y) + 1, shifts.shape) >> shifts << shifts):
        assert_moments(hierarchy.average(tree, edges), 0, y[slice(*edges)])


@settings(max_examples=40)
@given(st.data(), twins.samples(sizes=(2, 50, 5000, 70_000)), st.sampled_from([1, 7, 20]))
def test_columns_are_exact_across_runs(data, samples, width):
    held, x, y = build(data.draw, *samples)
    x_range = data.draw(twins.parts(x))
    moments, column_of = view_of(held, x_range, width).moments(0), twins.columns_of(x, x_range, width)
    for column in range(width):
        assert_moments(moments, column, y[column_of == column])


@pytest.mark.parametrize("shape", ["offset of 1e9", "huge", "tiny"])
def test_merging_runs_loses_no_digits(shape):
    y = EXTREME[shape](np.random.default_rng(0), 5000)
    data = Dataset().appended(y[:4500]).appended(y[4500:])
    assert len(data.tracks[0].runs) == 2
    assert_moments(view_of(data, (0, 4999), 1).moments(0), 0, y)


def test_a_quick_view_moves_edges_by_a_quarter_of_a_column_at_most():
    view = view_of(Dataset().appended(np.arange(100_000.0)), (0, 99_999), 37)
    exact, quick = view.moments(0), view.moments(0, exact=False)
    assert quick.count.sum() == 100_000
    assert 0 < np.abs(quick.low - exact.low).max() <= 100_000 / 37 / 4
    np.testing.assert_allclose(quick.mean, (quick.low + quick.high) / 2)


@settings(max_examples=40)
@given(st.data(), twins.samples(), st.sampled_from([1, 7, 64]), st.sampled_from([1, 2, 5, 255]))
def test_every_state_that_occurs_in_a_column_is_found(data, samples, width, count):
    x, gaps = samples
    rng = np.random.default_rng(len(x))
    codes = np.where(rng.random(len(x)) < 1e-3, rng.integers(0, count, len(x)), count // 2)
    held, x, y = build(data.draw, x, np.where(np.isfinite(gaps), codes, np.nan))
    x_range = data.draw(twins.parts(x))
    column_of = twins.columns_of(x, x_range, width)
    seen = (column_of >= 0) & np.isfinite(y)
    expected = np.zeros((width, count), bool)
    expected[column_of[seen], y[seen].astype(int)] = True
    np.testing.assert_array_equal(view_of(held, x_range, width).states(0, count), expected)


def test_upper_levels_are_filled_without_samples():
    whole = hierarchy.build(np.random.default_rng(0).normal(size=600_000))
    starts, first = level_starts(600_000, lowest=2), whole.starts[2]
    kept = [whole.bounds[first:], whole.counts[first:], whole.bits[first - whole.starts[1] :]]
    kept.append(whole.moments[first:])
    crown = Hierarchy(whole.values[:0], False, starts, *map(np.copy, kept))
    for field in crown[3:]:
        field[starts[3] :] = 0
    hierarchy.fill_above(crown, 2)
    for filled, expected in zip(crown[3:], kept, strict=True):
        np.testing.assert_array_equal(filled, expected)


def test_integers_are_summarised_like_their_floats():
    y = EXTREME["16 bits"](np.random.default_rng(0), 20_000)
    tree, twin = hierarchy.build(y), hierarchy.build(y.astype(float))
    edges = np.array([3, 700, 19_999])
    np.testing.assert_array_equal(tree.bits, twin.bits)
    np.testing.assert_array_equal(hierarchy.measure(tree, edges)[0], hierarchy.measure(twin, edges)[0])
