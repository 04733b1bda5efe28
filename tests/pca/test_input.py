import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from traitlets import TraitError

import tsvis_widgets as tv
from tests.pca import plain

pytestmark = pytest.mark.filterwarnings("error")

VALUES = plain.correlated(12, 4)
FRAME = pd.DataFrame(VALUES, columns=list("abcd"))


@pytest.mark.parametrize("estimator", ["regression", "distance"])
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize(
    "values",
    [VALUES, plain.correlated(5, 90), np.full((6, 3), 14.62), VALUES[:, :1], VALUES * 1e50, VALUES * 1e-40],
    ids=["plain", "wide", "identical", "one feature", "huge", "tiny"],
)
def test_one_row_at_a_time_from_empty(values, standardize, estimator, caplog):
    pca = tv.StreamingPCA(standardize=standardize, estimator=estimator)
    assert pca.positions.shape == (0, 9)
    for count, row in enumerate(values):
        pca.push(row)
        probes = np.vstack([row, np.where(np.arange(len(row)) % 2, row, np.nan), row * np.nan])
        assert len(pca.positions) == count + 1
        assert np.isfinite(pd.concat([pca.positions, pca.project(probes)])).all(axis=None)
        assert np.isfinite(pca.diagnose(probes)[["t2", "q"]]).all(axis=None)
        pca._flush()
    assert not caplog.records


@pytest.mark.parametrize("standardize", [True, False])
def test_a_constant_feature_contributes_nothing(standardize):
    pca = tv.StreamingPCA(standardize=standardize)
    for start in range(0, 12, 3):
        pca.push(FRAME[start : start + 3].assign(constant=14.62))
    assert (pca.loadings.loc["constant"] == 0).all()
    assert_allclose(pca.scores, tv.StreamingPCA(FRAME, standardize=standardize).scores, atol=1e-9)


@pytest.mark.parametrize(
    "rows",
    [
        FRAME[list("dbca")],
        FRAME.convert_dtypes(),
        pl.from_pandas(FRAME[list("dbca")]),
        pa.table(FRAME),
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        FRAME.to_records(index=False),
        np.asfortranarray(VALUES),
        np.ma.masked_array(VALUES),
        VALUES.tolist(),
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_every_kind_of_rows_is_matched_to_the_features(rows):
    pca = tv.StreamingPCA(features=list("abcd"))
    pca.push(rows)
    assert_array_equal(pca.records, VALUES)


@pytest.mark.parametrize("row", [FRAME.iloc[0], dict(FRAME.iloc[0]), VALUES[0], list(VALUES[0])])
@pytest.mark.parametrize("features", [None, list("abcd")])
def test_one_record_needs_no_frame(row, features):
    pca = tv.StreamingPCA(features=features)
    pca.push(row)
    assert_array_equal(pca.records, VALUES[:1])


@pytest.mark.parametrize("data", [VALUES[:, 0], FRAME.a, list(VALUES[:, 0])])
def test_a_single_column_is_one_feature(data):
    assert_array_equal(tv.StreamingPCA(data).records, VALUES[:, :1])


@pytest.mark.parametrize("nothing", [[], {}, FRAME[:0], VALUES[:0]])
@pytest.mark.parametrize("data", [None, FRAME])
def test_pushing_no_rows_changes_nothing(data, nothing):
    pca = tv.StreamingPCA(data)
    pca.push(nothing)
    assert len(pca.positions) == (0 if data is None else 12)


def test_an_arrays_columns_are_named_by_number():
    pca = tv.StreamingPCA(np.column_stack([np.arange(12) + 100, VALUES]), features=[4, 1], id=0)
    pca.push([112, 1, 2, 3, 4])
    assert pca.records.loc[112].tolist() == [4, 1]


def test_the_users_data_is_neither_changed_nor_shared():
    values = VALUES.copy()
    pca = tv.StreamingPCA(values)
    assert_array_equal(values, VALUES)
    values[:] = 0
    assert_array_equal(pca.records, VALUES)


def test_ids_may_be_times_in_the_index():
    times = pd.date_range("2024-10-27", periods=12, freq="h", tz="Europe/Zurich", name="time")
    pca = tv.StreamingPCA(FRAME.set_axis(times), id="time", selection=times[2:4])
    assert pca.positions.index.equals(times)
    assert pca.get_state()["selection"] == [2, 3]
    pca.set_state({"selection": [5]})
    assert pca.selection == [times[5]]


def test_awkward_and_repeated_names():
    frame = pd.DataFrame(
        plain.correlated(12, 6), columns=["</script><b>x", "温度 °C", 0, ("a", "b"), "t", "t"]
    )
    pca = tv.StreamingPCA(frame, matrix_features=[("a", "b"), 0, "t (2)"])
    pca.push(frame)
    assert_array_equal(pca.records[12:], frame)
    assert pca.loadings.index.tolist() == frame.columns.tolist()
    assert pca.get_state()["matrix_features"] == [3, 2, 5]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda pca: pca.push({"part": "new", "a": 1, "aa": 2}), "'aa' is not a feature.*Did you mean 'a'"),
        (lambda pca: pca.push({"part": ["p0", "new"], "b": ["up", "on"]}), "'b'.*row 0 holds 'up'"),
        (lambda pca: pca.push({"part": ["p0", "new"], "b": [1, np.inf]}), "'b' holds inf in row 1.*NaN"),
        (lambda pca: pca.push({"part": ["new", None], "b": [1, 2]}), "'part' is empty in row 1"),
        (lambda pca: pca.push({"part": ["x", "y"], "kind": pd.Series([[1], [2]])}), "'kind'.*row 0"),
        (lambda pca: pca.push({"a": 1}), "no column 'part'"),
        (lambda pca: pca.project(np.zeros((2, 3))), "each of the 5 features"),
        (lambda pca: pca.push_events([("new", "a", 1), ("new", "z", 1)]), "no feature 'z'"),
        (lambda pca: pca.remove(["p0", "nobody"]), "no record 'nobody'"),
        (lambda pca: pca.remove(pca.records.a > 0), r"positions.index\[mask\]"),
        (lambda pca: pca.correct("nobody", {"a": 1}), "no record 'nobody'"),
        (lambda pca: pca.replay(plain.parts(), starts=0), "starts must be at least 1"),
        (lambda pca: setattr(pca, "selection", ["nobody"]), "no record 'nobody'"),
        (lambda pca: setattr(pca, "estimator", "distanse"), "Did you mean 'distance'"),
        (lambda pca: setattr(pca, "layers", ["path"]), "Did you mean 'paths'"),
        (lambda pca: setattr(pca, "disabled_features", list("abcde")), "Leave at least one on"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(act, message):
    pca = tv.StreamingPCA(plain.parts(), id="part", group="kind")
    positions, records = pca.positions, pca.records
    with pytest.raises((TypeError, ValueError), match=message):
        act(pca)
    assert_frame_equal(pca.positions, positions)
    assert_frame_equal(pca.records, records)


def test_a_refused_first_push_does_not_fix_the_features():
    pca = tv.StreamingPCA()
    with pytest.raises(ValueError, match="inf"):
        pca.push({"wrong": np.inf})
    pca.push(FRAME)
    assert pca.records.columns.tolist() == list("abcd")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"forgeting": 0.9}, TypeError, "no option 'forgeting'"),
        ({"forgetting": 0}, ValueError, "above 0"),
        ({"standardize": "yes"}, TypeError, "True or False"),
        ({"beta": 2}, ValueError, "between 0 and 1"),
        ({"components": 1}, ValueError, "at least 2"),
        ({"weights": [1, 2]}, ValueError, "4 features but 2 weights"),
        ({"weights": {"a": -1}}, ValueError, "weight of 'a'"),
        (
            {"confidence": 0.9, "monitor": tv.Monitor(np.random.default_rng(0).random((200, 4)))},
            ValueError,
            "sets its limits",
        ),
        ({"group": "e"}, ValueError, "no column 'e'"),
        ({"track": "old"}, TraitError, "selected"),
        ({"features": range(10_001)}, ValueError, "limit is 10,000"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        tv.StreamingPCA(FRAME, **options)


def test_a_full_map_takes_values_but_no_more_records(monkeypatch):
    monkeypatch.setattr("tsvis_widgets.pca.state.MAX_VALUES", 600)
    pca = tv.StreamingPCA(plain.parts(60), id="part")
    pca.push({"part": "p0", "a": 1})
    with pytest.raises(ValueError, match=r"at most 60 records.*keep="):
        pca.push({"part": "new", "a": 1})
