import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.pca import plain
from tsvis_widgets.pca.layout import MAX_SCALE, Alignment
from tsvis_widgets.pca.model import RunningPCA, decompose
from tsvis_widgets.pca.plane import Plane

seeds = st.integers(0, 1000)
batch_sizes = st.lists(st.integers(1, 40), min_size=3, max_size=12)


def learned(batches, *, components=None, forgetting=1.0, standardize=True):
    model = RunningPCA(np.ones(batches[0].shape[1]), components, forgetting, standardize)
    for batch in batches:
        model.learn(batch.copy())
    return model


def plane_of(model):
    return Plane(model, np.ones(len(model.mean), bool))


def batches_of(sizes, features, seed):
    return np.split(plain.correlated(sum(sizes), features, seed), np.cumsum(sizes)[:-1])


@given(
    st.integers(1, 140), st.integers(1, 140), st.integers(0, 140), st.integers(-60, 60), st.booleans(), seeds
)
def test_the_decomposition_is_the_svd(height, width, rank, power, repeats, seed):
    rng, rank = np.random.default_rng(seed), min(rank, height, width)
    left, right = (np.linalg.qr(rng.normal(size=(side, side)))[0][:rank] for side in (height, width))
    singular = np.sort(rng.choice([1, 2], rank) if repeats else 10 ** rng.uniform(-3, 0, rank))[::-1]
    rows = left.T * singular @ right
    values, vectors = decompose(rows * 10.0**power, 200)
    assert_allclose(values / 100.0**power, singular**2, atol=1e-13)
    assert_allclose(vectors @ rows @ rows.T @ vectors.T, np.diag(singular**2), atol=1e-12)


@given(batch_sizes, st.integers(2, 12), st.sampled_from([1.0, 0.9, 0.5]), st.sampled_from([2, None]), seeds)
def test_the_update_is_that_of_ross(sizes, features, forgetting, components, seed):
    batches = batches_of(sizes, features, seed)
    model = learned(batches, components=components, forgetting=forgetting, standardize=False)
    count, mean, rows = plain.ross(batches, forgetting, components)
    assert model.count == pytest.approx(count)
    assert_allclose(model.mean, mean)
    assert_allclose(model.factor.T @ model.factor, rows.T @ rows, atol=1e-9 * (rows**2).sum())


@given(batch_sizes, st.integers(2, 12), st.booleans(), seeds)
def test_any_batching_gives_the_scores_of_batch_pca(sizes, features, standardize, seed):
    batches = batches_of(sizes, features, seed)
    values = np.vstack(batches)
    expected = plain.batch_scores(plain.standardized(values) if standardize else values)
    scores = plane_of(learned(batches, standardize=standardize)).scores(values)
    assert_allclose(np.abs(scores), np.abs(expected), atol=1e-6 * expected.std())


@pytest.mark.parametrize(("features", "batch"), [(200, 2), (200, 600), (1030, 600)])
def test_spare_components_keep_a_wide_model_on_the_plane(features, batch):
    values = plain.correlated(600, features)
    plane = plane_of(learned(np.split(values, 600 // batch)))
    best = plain.batch_scores(plain.standardized(values))
    assert len(plane.factor) <= 48
    assert plane.scores(values).var() > 0.9999 * best.var()


def test_forgetting_follows_a_change_and_leaves_variances_unbiased():
    rng = np.random.default_rng(0)
    before, after = rng.normal(size=(2, 4000, 3)) * [[[9, 1, 1]], [[1, 1, 5]]]
    model = learned(np.split(np.vstack([before, after]), 800), forgetting=0.99, standardize=False)
    assert model.count == pytest.approx(10 / (1 - 0.99), rel=1e-3)
    assert_allclose(model.scaling()[0], [1, 1, 5], rtol=0.08)
    assert abs(plane_of(model).axes[0, 2]) > 0.99


@given(batch_sizes, seeds)
def test_missing_values_leave_each_features_moments_exact(sizes, seed):
    values = plain.correlated(sum(sizes), 4, seed)
    values[2:][np.random.default_rng(seed).random(values[2:].shape) < 0.3] = np.nan
    model = learned(np.split(values, np.cumsum(sizes)[:-1]))
    assert_allclose(model.mean, np.nanmean(values, axis=0))
    assert_allclose(model.scaling()[0], np.nanstd(values, axis=0, ddof=1))


def test_a_large_offset_costs_no_precision():
    values = np.round(plain.correlated(200, 4) * 64) / 64  # still exact with 1e12 added
    near, far = (plane_of(learned([v])).scores(v) for v in (values, values + 1e12))
    assert_allclose(far, near, atol=1e-4)


@given(st.integers(3, 30), seeds)
def test_alignment_is_equation_1(count, seed):
    new, old = np.random.default_rng(seed).normal(3, 1, (2, count, 2))
    assert_allclose(Alignment.fit(new, old).positions(new), plain.procrustes(new, old), atol=1e-9)


@given(seeds)
def test_alignment_carries_covariances_with_the_points(seed):
    new, old = np.random.default_rng(seed).normal(size=(2, 9, 2))
    alignment = Alignment.fit(new, old)
    before, after = (np.cov(points.T).ravel()[[0, 3, 1]] for points in (new, alignment.positions(new)))
    assert_allclose(alignment.covariances(before[None])[0], after, atol=1e-12)


def test_alignment_neither_collapses_nor_inflates_the_map():
    points = np.random.default_rng(0).normal(size=(9, 2))
    assert_allclose(Alignment.fit(points, np.ones((9, 2))).matrix, np.eye(2))
    assert_allclose(Alignment.fit(points, 1e6 * points).matrix, MAX_SCALE * np.eye(2), atol=1e-12)
