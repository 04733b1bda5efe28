import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, signal, stats

import tsvis_widgets as tv
from tests.pca import plain
from tsvis_widgets.pca.estimation import Beta, Estimates, distance_errors, ideal_beta, place
from tsvis_widgets.pca.model import RunningPCA
from tsvis_widgets.pca.plane import PRIOR_RECORDS, TAIL_FREEDOM, Plane, regress

seeds = st.integers(0, 1000)


def with_gaps(values, seed=0):
    return np.where(np.random.default_rng(seed).random(values.shape) < 0.5, np.nan, values)


@given(st.integers(3, 80), st.integers(2, 9), seeds)
def test_regression_is_the_conditional_students_t(count, features, seed):
    values, unseen = np.split(plain.correlated(count + 12, features, seed), [count])
    model = RunningPCA(np.ones(features), None, 1.0, True)
    model.learn(values.copy())
    plane, unseen = Plane(model, np.ones(features, bool)), with_gaps(unseen, seed)
    kept = count / (count + PRIOR_RECORDS)
    plane.independent_count = count
    covariance = kept * np.corrcoef(values.T) + (1 - kept) * np.eye(features)
    for row, filled, error in zip(plane.scaled(unseen), *regress(plane, unseen), strict=True):
        known = ~np.isnan(row)
        gain = covariance[:, known] @ np.linalg.inv(covariance[known][:, known])
        residual = plane.axes @ (covariance - gain @ covariance[known]) @ plane.axes.T
        doubt = (1 + (min(known.sum(), len(plane.factor)) + 1) / count) ** 2
        distance = row[known] @ np.linalg.inv(covariance[known][:, known]) @ row[known]
        doubt *= (TAIL_FREEDOM + distance) / (TAIL_FREEDOM + known.sum())
        assert_allclose(filled, gain @ row[known], atol=1e-7)
        assert_allclose(error, doubt * residual.ravel()[[0, 3, 1]], atol=1e-7)


@settings(max_examples=25)
@given(st.integers(5, 600), st.floats(0, 2), seeds)
def test_equation_2_is_solved_as_well_as_by_a_general_optimiser(count, noise, seed):
    rng = np.random.default_rng(seed)
    targets = rng.normal(size=(count, 2)) * [3, 1]
    sources, point = targets[:, ::-1] + noise * rng.normal(size=(count, 2)), 2 * rng.normal(size=(1, 2))
    (position,), (u,) = place(point, sources, targets)
    s = np.linalg.norm(point - sources, axis=1)
    best = min(optimize.minimize(plain.cost, x, (s, targets)).fun for x in 3 * rng.normal(size=(4, 2)))
    assert plain.cost(position, s, targets) <= best + 1e-9 * (s @ s)
    assert u == pytest.approx(np.sqrt(plain.cost(position, s, targets) / (s @ s)), abs=1e-6)


def test_the_distance_estimator_measures_in_the_pca_of_the_known_features():
    values = plain.correlated(81, 6)
    pca = tv.StreamingPCA(values[:80], estimator="distance", standardize=False)
    partial = np.where(np.arange(6) < 3, values[80], np.nan)
    centred = values[:, :3] - values[:80, :3].mean(axis=0)
    known = centred @ np.linalg.svd(centred[:80])[2][:2].T
    s, placed = np.linalg.norm(known[:80] - known[80], axis=1), pca.project(partial)
    cost = plain.cost(plain.xy(placed)[0], s, plain.xy(pca.positions))
    assert placed.u.item() == pytest.approx(min(np.sqrt(cost / (s @ s)), 1))
    assert cost <= optimize.minimize(plain.cost, [1, 1], (s, plain.xy(pca.positions))).fun * (1 + 1e-9)


@pytest.mark.parametrize("estimator", ["regression", "distance"])
def test_uncertainty_is_equation_4_and_the_weighted_sum(estimator):
    values = plain.correlated(100, 6)
    pca = tv.StreamingPCA(values, estimator=estimator, beta=0.3)
    rows = np.vstack([with_gaps(values[:20]), np.full(6, np.nan), values[0]])
    placed, sizes = pca.project(rows), pca.loadings.abs().to_numpy()
    assert_allclose(placed.v, 1 - (~np.isnan(rows) @ sizes / sizes.sum(axis=0)).mean(axis=1), atol=1e-12)
    assert_allclose(placed.uncertainty, 0.3 * placed.u + 0.7 * placed.v)
    assert placed.known.tolist() == (~np.isnan(rows)).sum(axis=1).tolist()
    nothing, everything = placed.iloc[-2], placed.iloc[-1]
    assert_allclose(nothing[["x", "y", "uncertainty"]], [0, 0, 1], atol=1e-9)
    assert_allclose(nothing[["var_x", "var_y"]], pca.explained_variance.variance, rtol=0.05)
    assert (everything["u":] == 0).all()


@pytest.mark.parametrize("features", [8, 120])
@pytest.mark.parametrize("known_records", [30, 1000])
def test_ninety_percent_ellipses_are_honest_for_any_pattern(features, known_records):
    values, unseen = np.split(plain.correlated(known_records + 600, features), [known_records])
    pca = tv.StreamingPCA(values)
    held = plain.inside_ellipses(pca.project(with_gaps(unseen)), pca.project(unseen))
    assert 0.85 < held.mean() < (0.95 if known_records > features else 1)


def test_ellipses_stay_honest_for_records_that_are_odd():
    values, unseen = np.split(plain.correlated(1600, 12), [1000])
    odd = values.mean(axis=0) + 3 * (unseen - values.mean(axis=0))
    pca = tv.StreamingPCA(values)
    # An ellipse that ignored how odd they are would hold 1 - 0.1 ** (1 / 9) of them: 23%.
    assert plain.inside_ellipses(pca.project(with_gaps(odd)), pca.project(odd)).mean() > 0.55


def test_a_slowly_drifting_process_counts_for_few_records():
    noise = plain.standardized(plain.correlated(4000, 5))
    drifting = signal.lfilter([1], [1, -0.9], noise, axis=0)
    independent, few = (tv.StreamingPCA(v)._state.layout().plane.independent_count for v in (noise, drifting))
    assert independent > 3000
    assert few == pytest.approx(4000 * 0.1 / 1.9, rel=0.3)


def test_equations_5_to_7_by_hand():
    landmarks = np.array([[0.0, 0], [4, 0], [0, 3]])
    errors = distance_errors(np.array([[4.0, 3]]), landmarks, np.zeros((1, 2)), 2 * landmarks)
    assert errors == pytest.approx([(5 + 1 + 1) / 3])
    estimates = Estimates(None, None, None, u=np.array([0.6, 0.3, 0.0]), v=np.array([0.7, 0.3, 0.0]))
    rho, phi = 0.5 / 0.3, (2.5 + 0.5) / 1.0
    assert ideal_beta(estimates, np.array([3, 1, 0.5]), np.array([3])) == pytest.approx(rho / (rho + phi))


def test_beta_takes_adadelta_steps_to_its_target():
    beta = Beta(None)
    beta.step(0.9)
    assert beta.value == pytest.approx(0.5 + 0.4 * np.sqrt(1e-6 / (0.05 * 0.16 + 1e-6)))
    for _ in range(1000):
        beta.step(0.9)
    assert beta.value == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize("estimator", ["regression", "distance"])
def test_beta_is_tuned_by_records_that_came_in_steps_unless_fixed(estimator):
    values = plain.correlated(60, 4)
    tuned, fixed = (tv.StreamingPCA(values[:30], estimator=estimator, beta=beta) for beta in (None, 0.5))
    tuned.push(values[30:40])
    assert tuned.beta == 0.5
    for pca in (tuned, fixed):
        replay = pca.replay(values[40:], playing=False)
        for _ in range(replay.steps):
            replay.step()
    assert fixed.beta == 0.5
    assert 0.01 < abs(tuned.beta - 0.5) < 0.5


def test_t2_and_q_are_the_textbook_statistics():
    values = plain.correlated(200, 7)
    pca, z = tv.StreamingPCA(values, confidence=0.95), plain.standardized(values)
    scores, found = plain.batch_scores(z), pca.diagnose()
    assert_allclose(found.t2, (scores**2 / scores.var(axis=0, ddof=1)).sum(axis=1))
    assert_allclose(found.q, (z**2).sum(axis=1) - (scores**2).sum(axis=1))
    assert_allclose(found.t2_limit, 2 * (200**2 - 1) / (200 * 198) * stats.f.ppf(0.95, 2, 198))
    assert_allclose(pca.explain(5)[["t2", "q"]].sum(), found.loc[5, ["t2", "q"]].astype(float))


@pytest.mark.parametrize("features", [3, 10, 150])
def test_each_limit_holds_its_share_of_normal_records(features):
    values, unseen = np.split(plain.correlated(12_000, features), [4000])
    found = tv.StreamingPCA(values).diagnose(unseen)
    assert 0.004 < (found.t2 > found.t2_limit).mean() < 0.018
    assert 0.004 < (found.q > found.q_limit).mean() < 0.018


def test_an_unfinished_record_is_flagged_and_the_feature_to_blame_comes_first():
    frame = plain.parts(300)
    pca = tv.StreamingPCA(frame, id="part", group="kind")
    record = {"part": "new", "a": frame.a.mean(), "b": frame.b.mean(), "c": frame.c.mean()}
    pca.push(record)
    assert not pca.diagnose().odd["new"]
    pca.push({"part": "new", "d": frame.d.mean() + 8 * frame.d.std()})
    assert pca.diagnose().odd["new"]
    reasons = pca.explain("new")
    assert (reasons.index[0], reasons.index[-1]) == ("d", "e")
    assert reasons.z["d"] == pytest.approx(8)
    assert pca.explain(pca.records.loc["new"]).equals(reasons)
