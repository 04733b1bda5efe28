"""The widget's Python side: what it sends, the replay, threads and its end."""

import gc
import threading
import time
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tsvis_widgets as tv
from tests.pca import plain


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_updates_send_little_more_than_what_changed():
    values, sizes = plain.correlated(20_400, 10), []
    pca = tv.StreamingPCA(values[:20_000])
    pca.observe(lambda change: sizes.append(len(change.new["buffer"])), ["_scene", "_recent", "_archive"])
    for start in range(20_000, 20_400, 2):
        pca.push(values[start : start + 2])
        pca._flush()
    assert len(sizes) >= 200
    assert sum(sizes) / 200 < len(pca._archive["buffer"]) / 200


def test_the_page_gets_only_the_newest_records_that_fit(monkeypatch):
    monkeypatch.setattr("tsvis_widgets.pca.scene.sender.MAX_PAGE_VALUES", 100)
    pca = tv.StreamingPCA(plain.correlated(50, 5))
    assert pca._archive["body"]["keys"]["length"] == 20
    pca.remove(range(35, 50))
    pca._flush()
    assert np.frombuffer(pca._archive["buffer"], count=20).tolist() == list(range(15, 35))


@pytest.mark.parametrize("id", ["part", None])
def test_a_replay_gives_each_record_one_feature_a_step(id):
    frame = plain.parts(30)
    frame.loc[7, "c"] = np.nan
    pca = tv.StreamingPCA(id=id, group="kind")
    replay = pca.replay(frame, starts=2, playing=False)
    for _ in range(3):
        replay.step()
    assert pca.positions.known.tolist() == [3, 3, 2, 2, 1, 1]
    for _ in range(30):
        replay.step()
    assert replay.position == replay.steps == 19
    assert_array_equal(pca.records, frame[list("abcde")])
    assert pca.groups.tolist() == frame.kind.tolist()
    assert pca._state.learner.model.learned == 30


def test_a_replay_runs_in_the_background_and_pauses():
    pca = tv.StreamingPCA()
    replay = pca.replay(plain.correlated(300, 3), interval=0.002)
    wait_until(lambda: replay.position > 2)
    replay.pause()
    position = replay.position
    time.sleep(0.05)
    assert replay.position == position == len(pca.positions) < 300
    pca.remove(position - 1)  # while it is under way
    replay.play()
    wait_until(lambda: not replay.playing)
    assert pca.positions.known.tolist() == [3] * 299


def test_a_step_that_the_page_repeats_is_played_once():
    pca = tv.StreamingPCA()
    replay = pca.replay(plain.correlated(9, 3), playing=False)
    for _ in range(2):
        pca._answer({"id": 0, "name": "replay", "arguments": {"playing": False, "step_from": 0}})
    assert replay.position == 1


def test_threads_may_push_and_read_at_once():
    values, pca = plain.correlated(400, 5), tv.StreamingPCA()

    def feed(rows):
        for row in rows:
            pca.push(row)

    threads = [threading.Thread(target=feed, args=[rows]) for rows in np.split(values, 2)]
    for thread in threads:
        thread.start()
    while any(thread.is_alive() for thread in threads):
        assert np.isfinite(pca.positions).all(axis=None)
        time.sleep(0.001)
    assert_allclose(pca.loadings, tv.StreamingPCA(values).loadings, atol=1e-9)


def test_a_closed_widget_is_collected_even_in_mid_replay():
    pca = tv.StreamingPCA(plain.correlated(9, 3))
    pca.replay(plain.correlated(900, 3), interval=60)
    reference = weakref.ref(pca)
    pca.close()
    del pca
    wait_until(lambda: gc.collect() >= 0 and reference() is None)


@pytest.mark.parametrize("id", [None, "part"])
def test_a_replay_that_is_restarted_plays_the_same_again(id):
    line = tv.datasets.assembly_line(60).drop(columns=["faulty", "product", *["part"] * (id is None)])
    pca = tv.StreamingPCA(line[:40], id=id)
    replay, results = pca.replay(line[40:], playing=False), []
    for _ in range(2):
        for _ in range(replay.steps):
            replay.step()
        results.append(pca.scores.abs().to_numpy())
        replay.restart()
        assert (replay.position, len(pca.records)) == (0, 40)
    assert len(results[0]) == 60
    np.testing.assert_allclose(*results, atol=1e-8)
