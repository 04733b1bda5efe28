"""A map's traits and options take effect, and stay in step with its records."""

import threading

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tsvis_widgets as tv
from tests.pca import plain
from tests.pca.pages import FRAME, TIMES, held, scene_of
from tsvis_widgets.pca.records import storage


@pytest.mark.parametrize("refit", [True, False])
@pytest.mark.parametrize("sparse", [True, False])
def test_the_page_gets_the_detail_back_after_a_wild_first_value(refit, sparse):
    values = plain.correlated(301, 3)
    values[1:, 0] = np.where(sparse & (np.arange(300) % 9 > 0), np.nan, values[1:, 0])
    pca = tv.StreamingPCA(np.array([[2.0**31 - 1, 0, 0]]))
    pca.correct(0, values[0])
    for rows in np.split(values[1:], 30):
        pca.push(rows)
        pca._flush()
    if refit:
        pca.refit()
    assert_allclose(held(pca, "values") + scene_of(pca)["origins"], values, atol=1e-4)


def test_origins_follow_a_stream_that_moves_far_away():
    pca = tv.StreamingPCA(plain.correlated(50, 2), keep=50)
    for rows in np.split(plain.correlated(100, 2) + 1e9, 20):
        pca.push(rows)
        pca._flush()
    assert_allclose(held(pca, "values") + scene_of(pca)["origins"], pca.records, atol=1e-4, rtol=0)


@pytest.mark.parametrize("trait", ["selection", "hidden"])
@pytest.mark.parametrize("order", [1, -1])
def test_two_threads_retire_listed_records(trait, order):
    values, heard = plain.correlated(900, 3), []
    pca = tv.StreamingPCA(values[:500], keep=500, **{trait: range(500)[::order]})
    pca.observe(lambda change: heard.append(len(change.old) - len(change.new)), trait)

    def feed(rows):
        for row in rows:
            pca.push(row)

    threads = [threading.Thread(target=feed, args=[rows]) for rows in np.split(values[500:], 2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert getattr(pca, trait) == pca.get_state()[trait] == list(range(400, 500))[::order]
    assert heard == [1] * 400


def test_retiring_selected_records_sends_no_list():
    pca, sent = tv.StreamingPCA(plain.correlated(50, 3), keep=50, selection=range(50)), []
    pca.comm.send = lambda data, buffers=None: sent.extend(data.get("state", ()))
    pca.push(plain.correlated(5, 3))
    pca._flush()
    assert "_scene" in sent
    assert "selection" not in sent


@pytest.mark.parametrize("batch", [10, 3000])
def test_group_labels_are_retired_with_their_records(monkeypatch, batch):
    monkeypatch.setattr(storage, "MAX_GROUPS", 1500)
    pca = tv.StreamingPCA({"a": [0.0], "lot": ["first"]}, group="lot", keep=100)
    pca._hidden_groups = [0]
    for start in range(0, 6000, batch):
        pca.push({"a": np.arange(batch), "lot": start + np.arange(batch)})
    assert pca.groups.tolist() == list(range(5900, 6000))
    assert held(pca, "groups").min() > 0  # a new label did not take the code that is switched off
    assert len(pca._state.groups.codes) <= 1101 + batch


def test_labels_that_are_all_in_use_have_a_limit(monkeypatch):
    monkeypatch.setattr(storage, "MAX_GROUPS", 5)
    pca = tv.StreamingPCA({"a": range(5), "lot": range(5)}, group="lot")
    with pytest.raises(ValueError, match="more than 5 groups"):
        pca.push({"a": 1, "lot": "new"})
    pca.remove(0)
    pca.push({"a": 1, "lot": "new"})
    assert pca.groups.tolist() == [1, 2, 3, 4, "new"]


def test_options_take_effect_when_they_are_assigned():
    values = plain.correlated(60, 4)
    pca = tv.StreamingPCA(values, selection=[3, 55])
    pca.confidence, pca.beta, pca.keep = 0.5, 1.0, 10
    assert pca.diagnose(values).equals(tv.StreamingPCA(values, confidence=0.5).diagnose(values))
    assert (pca.max_rows, len(pca.records), pca.selection) == (10, 10, [55])
    estimate = pca.project([1, np.nan, np.nan, 0])
    assert_array_equal(estimate.uncertainty, estimate.u)
    with pytest.raises(ValueError, match="below 1"):
        pca.confidence = 99


@pytest.mark.parametrize(
    "name", ["features", "id", "group", "standardize", "forgetting", "components", "weights"]
)
def test_options_that_shaped_the_model_cannot_be_assigned(name):
    with pytest.raises(AttributeError, match=name):
        setattr(tv.StreamingPCA(), name, 2)


def test_follow_and_track_say_the_same():
    pca = tv.StreamingPCA(follow=True)
    assert pca.track == "new"
    pca.track = "selected"
    assert not pca.follow
    pca.follow = True
    assert pca.track == "both"


def test_an_index_is_kept_on_request_and_its_loss_is_told():
    kept = FRAME.reset_index(drop=True)[5:150:2]
    with pytest.warns(UserWarning, match=r"id=frame\.index"):
        numbered = tv.StreamingPCA(kept)
    with pytest.warns(UserWarning, match=r"id=frame\.index"):
        assert tv.StreamingPCA(FRAME).scores.index[0] == 0
    pca = tv.StreamingPCA(kept, id=kept.index)
    assert_array_equal(kept.assign(pc1=pca.scores.pc1).pc1, numbered.scores.pc1)
    pca.push(FRAME.reset_index(drop=True)[160:162])
    assert pca.records.index[-3:].tolist() == [149, 160, 161]


def test_ids_may_be_a_multiindex_or_an_array():
    frame = FRAME[:4].set_axis(pd.MultiIndex.from_product([["x", "y"], [1, 2]]))
    pca = tv.StreamingPCA(frame[:3], id=frame.index[:3])
    pca.push(frame[3:])
    assert pca.records.index.tolist() == frame.index.tolist()
    assert tv.StreamingPCA(np.eye(2), id=["p", "q"]).records.index.tolist() == ["p", "q"]
    with pytest.raises(ValueError, match="2 values for 3 rows"):
        tv.StreamingPCA(np.eye(3), id=["p", "q"])


def test_any_way_of_writing_a_time_names_its_record():
    pca = tv.StreamingPCA(FRAME, id="time")
    pca.selection = ["2024-03-01 00:05", TIMES[7].to_pydatetime(), np.datetime64("2024-03-01T00:09")]
    assert pca.selection == TIMES[[5, 7, 9]].tolist()
    pca.correct("2024-03-01 00:05", {"a": 1.0})
    assert (len(pca.records), pca.records.a.iloc[5]) == (200, 1)


def test_channels_of_different_rates_share_a_grid(tmp_path):
    from edfio import Edf, EdfSignal

    Edf([EdfSignal(np.sin(np.arange(10.0 * rate)), rate, label=f"{rate} Hz") for rate in (4, 8)]).write(
        tmp_path / "a.edf"
    )
    with pytest.warns(UserWarning, match="common grid"):
        assert tv.StreamingPCA(tmp_path / "a.edf", color="time").records.shape == (80, 2)
    assert tv.StreamingPCA(tmp_path / "a.edf", features="4 Hz").records.shape == (40, 1)


@pytest.mark.parametrize("piece", [1, 7, 400])
def test_a_long_table_is_held_on_a_grid_however_it_arrives(piece):
    long = FRAME[:30].melt(ignore_index=False, var_name="tag").sort_index(kind="stable").reset_index()
    long = long[(long.tag != "d") | (long.time.dt.minute % 3 == 0)]
    with pytest.warns(UserWarning, match="common grid"):
        pca = tv.StreamingPCA(long[:40], by="tag")
    for start in range(40, len(long), piece):
        pca.append(long[start : start + piece])
    expected = long.pivot(index="time", columns="tag", values="value").ffill()
    assert pca.records.index.equals(expected.index)
    assert_array_equal(pca.records, expected)
    assert_allclose(pca.loadings, tv.StreamingPCA(expected.to_numpy()).loadings, atol=1e-9)
    assert "common grid" in scene_of(pca)["note"]
