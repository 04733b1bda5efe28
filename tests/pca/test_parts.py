"""The parts of a map, without a widget."""

import numpy as np
import pytest

from tsvis_widgets.pca.editor import Editor
from tsvis_widgets.pca.records.schema import Schema
from tsvis_widgets.pca.records.storage import Subset
from tsvis_widgets.pca.replay import Replay
from tsvis_widgets.pca.scene.sender import RecordSender
from tsvis_widgets.pca.state import MapState, ModelOptions
from tsvis_widgets.wire.changes import Changes
from tsvis_widgets.wire.requests import Requests


def empty_editor(keep=None, **callbacks):
    return Editor(MapState(Schema([], None, None), ModelOptions(keep=keep)), Changes(), **callbacks)


def test_the_editor_takes_its_features_from_the_first_good_rows():
    seen = []
    editor = empty_editor(on_features=lambda: seen.append(editor.state.schema.names))
    with pytest.raises(ValueError, match="within"):
        editor.push({"wild": [1e99]})
    assert not editor.changes.outdated
    editor.push({"a": [1.0], "b": [2.0]})
    editor.push({"a": [3.0]})
    assert seen == [["a", "b"]]
    assert editor.changes.outdated


def test_the_editor_says_which_subset_lost_records():
    lost = []
    editor = empty_editor(
        3, on_records_lost=lambda name, *both: lost.append([name, *(s.listed for s in both)])
    )
    editor.push(np.eye(3))
    editor.state.subsets["hidden"] = Subset.of(editor.state.records, np.array([0, 2]))
    editor.push(np.ones(3))
    assert lost == [["hidden", [0, 2], [2]]]


def test_the_sender_sends_only_what_is_new_until_it_is_renewed():
    editor = empty_editor()
    editor.push(np.random.default_rng(0).normal(size=(50, 3)))
    sender = RecordSender(editor.state)

    def sent():
        return [key for tier in sender.cut() if tier for key in tier["keys"]]

    assert sent() == list(range(50))
    editor.push(np.ones(3))
    assert sent() == [50]
    sender.renew()
    assert sent() == list(range(51))


def test_a_replay_steps_once_for_a_request_that_is_repeated():
    editor = empty_editor()
    replay = Replay(editor, np.eye(3), 1, 0.5)
    for _ in range(2):
        Requests().serve({"name": "replay", "arguments": {"playing": False, "step_from": 0}}, [replay])
    assert replay.position == 1
    assert editor.state.records.known.tolist() == [1]
