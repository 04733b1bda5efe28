import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.dataset import Dataset

pytestmark = pytest.mark.filterwarnings("error")
STATES = IntakeOptions(states=True)
ROWS = {"mode": ["run", "run", None, "stop"], "on": [True, False, False, True], "speed": [1.0, 2, 3, 4]}


@pytest.mark.parametrize(
    "frame",
    [
        ROWS,
        pd.DataFrame(ROWS),
        pd.DataFrame(ROWS).astype({"mode": pd.CategoricalDtype(["idle", "run", "stop"]), "on": "boolean"}),
        pl.DataFrame(ROWS),
        pl.DataFrame(ROWS).cast({"mode": pl.Categorical}),
        pa.table(ROWS),
        pa.table({**ROWS, "mode": pa.array(ROWS["mode"]).dictionary_encode()}),
    ],
)
def test_text_and_booleans_of_any_library_are_states(frame, samples):
    data = Dataset().added(frame, STATES)
    assert [series.states for series in data.series] == [("run", "stop"), ("False", "True"), None]
    assert samples(data, "mode").cat.codes.tolist() == [0, 0, -1, 1]
    assert samples(data, "on").tolist() == [1, 0, 0, 1]


def test_text_that_nobody_asked_for_is_neither_the_first_series_nor_in_frames(samples):
    data = Dataset().added(ROWS, STATES)
    assert [series.label for series in data.beside(data.find())] == ["on", "speed"]
    assert samples(data.appended(np.array([[1.0, 5.0]])), "speed").iloc[-1] == 5
    asked = Dataset().added(ROWS, IntakeOptions(y=["mode", "speed"], states=True))
    assert [series.label for series in asked.beside(asked.find())] == ["mode", "speed"]


def test_a_stream_adds_labels_until_there_is_no_room(samples):
    data = Dataset().added(ROWS, STATES).appended({"mode": "fault", "speed": 0}).appended({"mode": "run"})
    assert samples(data, "mode").tolist()[-3:] == ["stop", "fault", "run"]
    with pytest.warns(UserWarning, match="too many states"):
        data = data.appended({"mode": [f"m{i}" for i in range(300)]})
    data = data.appended({"mode": ["new", "fault"]})
    assert len(data.find("mode").states) == 255
    assert samples(data, "mode").tolist()[-2:] == ["(other)", "fault"]


def test_booleans_that_turn_out_to_be_numbers_are_no_states(samples):
    data = Dataset().added(ROWS, STATES).appended({"on": 1})
    assert data.find("on").states == ("False", "True")
    assert data.appended({"on": 2.5}).find("on").states is None


def test_a_key_that_is_none_at_first_is_a_series_still_to_come(samples):
    data = Dataset().added(None, STATES).appended({"a": 1.0, "b": None, "mode": None})
    data = data.appended({"a": 2.0, "b": None, "mode": None}).appended({"a": 3.0, "b": 7, "mode": "run"})
    np.testing.assert_array_equal(samples(data, "b"), [np.nan, np.nan, 7])
    assert data.find("mode").states == ("run",)
    assert [series.label for series in data.beside(data.find())] == ["a", "b"]


def test_ids_are_left_out_with_a_remedy_that_works():
    frame = pd.DataFrame({"order": [f"A{i}" for i in range(50)], "v": 1.0})
    with pytest.warns(UserWarning, match="'order' is left out.* with columns="):
        assert Dataset().added(frame, STATES).labels == ["v"]
    assert Dataset().added(frame, IntakeOptions(y="v", states=True)).notes == ()
