"""A record's life: filling in, finishing, correction, removal, and the features and groups around it."""

import gc
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.pca import plain
from tsvis_widgets.pca.records.schema import CheckedRows, Schema
from tsvis_widgets.pca.state import MapState, ModelOptions

FEATURES = list("abcde")


@pytest.fixture
def frame():
    return plain.parts()


@pytest.fixture
def pca(frame):
    return tv.StreamingPCA(frame, id="part", group="kind")


def assert_same_model(pca, values, **options):
    assert_allclose(pca.loadings, tv.StreamingPCA(values, **options).loadings, atol=1e-9)


cells = st.sampled_from([np.nan, np.nan, 0.0, 1.0, 2.5])
pushes = st.lists(st.tuples(st.integers(0, 9), st.tuples(cells, cells, cells)), min_size=1, max_size=4)


@given(st.lists(pushes | st.integers(0, 9), max_size=25), st.sampled_from([None, 4]))
def test_the_store_behaves_like_a_dict_of_rows(steps, keep):
    stream, expected = MapState(Schema(list("abc"), "id", None), ModelOptions(keep=keep)), {}
    for step in steps:
        if isinstance(step, list):
            stream.push(CheckedRows(np.array([row for _, row in step]), [name for name, _ in step]))
            for name, row in step:
                expected[name] = np.where(np.isnan(row), expected.get(name, np.nan), row)
            expected = dict(list(expected.items())[-keep:]) if keep else expected
        elif expected.pop(step, None) is not None:
            stream.remove(stream.rows_of([step]))
        values, layout = np.reshape(list(expected.values()), (-1, 3)), stream.layout()
        assert stream.records.ids.tolist() == list(expected)
        assert_array_equal(stream.records.values, values)
        assert_array_equal(stream.records.known, (~np.isnan(values)).sum(axis=1))
        assert_array_equal(stream.records.finished, stream.records.known == 3)
        assert np.isfinite(layout.alignment.positions(layout.scores)).all()


def test_a_record_fills_in_and_enters_the_model_once(frame):
    pca, last = tv.StreamingPCA(frame[:-1], id="part", group="kind"), frame.iloc[-1]
    others, doubts = pca.positions, []
    for feature in FEATURES[:-1]:
        pca.push({"part": last.part, feature: last[feature]})
        doubts.append(pca.positions.uncertainty[last.part])
        assert_frame_equal(pca.positions[:-1], others, check_exact=True)
    assert doubts == sorted(doubts, reverse=True)
    for _ in range(3):
        pca.push({"part": last.part, "e": last.e})
    pca.finish()
    assert pca.positions.loc[last.part, ["known", "uncertainty"]].tolist() == [5, 0]
    assert_same_model(pca, frame[FEATURES])


def test_records_declared_finished_are_learned_without_weakening_correlations():
    values = plain.correlated(2000, 6)
    gappy = np.where(np.random.default_rng(1).random(values.shape) < 0.2, np.nan, values)
    pca = tv.StreamingPCA(values[:30])
    for rows in np.array_split(gappy[30:], 40):
        pca.push(rows, finished=True)
    assert_allclose(pca.loadings, tv.StreamingPCA(values).loadings, atol=0.05)
    assert ((pca.positions.uncertainty > 0) == (pca.positions.known < 6)).all()


@pytest.mark.parametrize("forgetting", [1.0, 0.8])
def test_a_correction_undoes_a_typo(frame, forgetting):
    typo = frame.copy()
    typo.loc[25, "b"] = 9.99e37
    right, wrong = (tv.StreamingPCA(id="part", forgetting=forgetting) for _ in range(2))
    for start in range(0, 60, 10):
        right.push(frame[start : start + 10])
        wrong.push(typo[start : start + 10])
    wrong.push({"part": "p25", "b": frame.b[25]})
    assert_frame_equal(wrong.scores, right.scores)


def test_numbered_records_are_corrected_by_number(frame):
    pca = tv.StreamingPCA(frame[FEATURES])
    pca.correct(3, {"c": 1.0})
    frame.loc[3, "c"] = 1.0
    assert_array_equal(pca.records, frame[FEATURES])
    assert_same_model(pca, frame[FEATURES])


def test_the_model_keeps_removed_records_until_it_is_refitted(pca, frame):
    before = pca.positions
    pca.remove(["p3", "p40"])
    assert_frame_equal(pca.positions, before.drop(["p3", "p40"]))
    pca.refit()
    assert_same_model(pca, frame.drop([3, 40])[FEATURES].reset_index(drop=True))


def test_retired_records_leave_the_map_and_the_selection_but_not_the_model(frame):
    pca = tv.StreamingPCA(frame[:20], id="part", keep=25, selection=["p1", "p19"], hidden=["p2"])
    pca.push(frame[20:40])
    assert pca.positions.index.tolist() == frame.part[15:40].tolist()
    assert (pca.selection, pca.hidden) == (["p19"], [])
    assert_same_model(pca, frame[:40][FEATURES])


def test_memory_is_flat_with_retirement():
    pca, values, used = tv.StreamingPCA(id="id", keep=500), plain.correlated(250, 3), []
    tracemalloc.start()
    for step in range(120):
        pca.push({"id": np.arange(250) + 250 * step, **dict(zip("abc", values.T, strict=True))})
        if step in (29, 119):
            gc.collect()
            used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    # What is held for the page varies with when it was drawn. The 22,500 records would take over 3 MB.
    assert used[1] - used[0] < 1_000_000


def test_features_switch_off_and_on(pca, frame):
    pca.disabled_features = ["b", "e"]
    assert_allclose(pca.scores, tv.StreamingPCA(frame[["a", "c", "d"]]).scores, atol=1e-9)
    assert (pca.positions.known == 3).all()
    pca.disabled_features = []
    assert_same_model(pca, frame[FEATURES])


@pytest.mark.parametrize("estimator", ["regression", "distance"])
def test_a_feature_that_never_arrives_leaves_a_useful_map(frame, estimator):
    pca = tv.StreamingPCA(features=[*FEATURES, "never"], estimator=estimator)
    for start in range(0, 60, 2):
        pca.push(frame[FEATURES][start : start + 2])
    expected = plain.distances(tv.StreamingPCA(frame[FEATURES]).scores)
    assert_allclose(plain.distances(plain.xy(pca.positions)), expected, atol=1e-9)
    assert_allclose(pca.positions.v, 1 / 6)
    pca.disabled_features = ["never"]
    assert (pca.positions.uncertainty == 0).all()
    assert_allclose(plain.distances(pca.scores), expected, atol=1e-9)


def test_a_frozen_model_places_records_without_learning_them(pca):
    loadings, new = pca.loadings, plain.parts(5, seed=1).assign(part=list("vwxyz"))
    expected = pca.project(new)
    pca.learning = False
    pca.push(new)
    assert_frame_equal(pca.positions[-5:], expected)
    assert_frame_equal(pca.loadings, loadings)


def test_weights_stretch_standardised_features(frame):
    pca = tv.StreamingPCA(frame[FEATURES], weights={"a": 3, "e": 0})
    expected = plain.batch_scores(plain.standardized(frame[FEATURES].to_numpy()) * [3, 1, 1, 1, 0])
    assert_allclose(pca.scores.abs(), np.abs(expected), atol=1e-9)
    assert_allclose(pca.explained_variance.ratio, expected.var(axis=0, ddof=1) / 12)


def test_events_are_the_same_as_rows(pca, frame):
    events = frame.melt(["part", "kind"], var_name="station", value_name="seconds")
    other = tv.StreamingPCA(features=FEATURES, id="part", group="kind")
    other.push_events([("p0", "a", -1.0), ("p0", "a", -2.0)])
    assert other.records.a["p0"] == -2
    other.push_events(events[:100], feature="station", value="seconds")
    other.push_events(events[100:], feature="station", value="seconds")
    assert_frame_equal(other.scores, pca.scores)
    assert other.groups.equals(pca.groups)


def test_each_reading_is_the_closest_fit_to_the_one_before():
    values = plain.correlated(40, 5)
    pca = tv.StreamingPCA(values[:4])
    for count in range(4, 40, 2):
        before = plain.xy(pca.positions)
        pca.push(values[count : count + 2])
        expected = plain.procrustes(pca.scores.to_numpy()[:count], before)
        assert_allclose(plain.xy(pca.positions)[:count], expected, atol=1e-9)


def test_positions_do_not_depend_on_when_the_page_was_drawn():
    often, seldom = tv.StreamingPCA(), tv.StreamingPCA()
    for row in plain.correlated(80, 5):
        often.push(row)
        often._flush()
        seldom.push(row)
    assert_frame_equal(often.positions, seldom.positions)


def test_groups_keep_their_numbers_as_labels_come_and_go():
    kinds = pd.Categorical(["m", None, "z"], categories=["unused", "z", "m"])
    pca = tv.StreamingPCA({"id": [1, 2, 3], "a": [1, 2, 4], "kind": kinds}, id="id", group="kind")
    assert pca.groups.tolist() == ["m", None, "z"]
    pca.remove(1)
    pca.push({"id": [4, 3], "a": [0, 4], "kind": ["a", None]})
    assert pca.groups.tolist() == [None, "z", "a"]
    assert pca._state.groups.codes == {"m": 0, "z": 1, "a": 2}


def test_the_selection_and_the_filter_survive_recolouring_and_pushing(pca):
    pca.selection, pca.hidden = np.array(["p7", "p2"]), "p9"
    pca.assign_group("suspect")
    pca.remove("p0")
    pca.push(plain.parts(70)[60:])
    assert (pca.selection, pca.hidden) == (["p7", "p2"], ["p9"])
    assert pca.groups.index[pca.groups == "suspect"].tolist() == ["p2", "p7"]


@given(st.integers(0, 1000), st.integers(1, 60))
def test_rows_that_repeat_ids_are_stored_as_if_they_came_one_by_one(seed, count):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((count, 4)) < 0.7, np.nan, rng.integers(0, 3, (count, 4)))
    ids = rng.integers(0, 4, count).tolist()
    together, singly = (MapState(Schema(list("abcd"), "id", None), ModelOptions()) for _ in range(2))
    together.push(CheckedRows(values.copy(), ids))
    for row, name in zip(values, ids, strict=True):
        singly.push(CheckedRows(row[None].copy(), [name]))
    for column in ("ids", "values", "arrivals", "known", "finished"):
        np.testing.assert_array_equal(getattr(together.records, column), getattr(singly.records, column))
