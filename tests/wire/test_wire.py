import json
import threading
import time

import numpy as np
import pytest

from tsvis_widgets.wire.codec import pack
from tsvis_widgets.wire.pacer import MIN_INTERVAL, Pacer


def test_arrays_are_aligned_copies_and_the_rest_is_strict_json():
    values = np.array([[1.5, np.nan], [3, 4]], ">f8").T
    body, buffer = pack(
        {"flags": np.array([True]), "nested": [{"values": values}], "n": np.int64(3), "x": np.inf}
    )
    values[:] = 0
    assert json.loads(json.dumps(body, allow_nan=False))["x"] is None
    assert body["nested"] == [{"values": {"$array": "f8", "offset": 8, "length": 4}}]
    np.testing.assert_array_equal(np.frombuffer(buffer, "<f8", offset=8), [1.5, 3, np.nan, 4])


def test_an_array_that_the_page_has_no_type_for_is_refused():
    with pytest.raises(TypeError, match="complex"):
        pack(np.zeros(1, complex))


def test_a_blocking_loop_is_coalesced_and_its_last_update_arrives():
    state, sent, done = [0], [], threading.Event()

    def update():
        sent.append(state[0])
        if state[0] == 300:
            done.set()

    pacer = Pacer(update, threading.RLock())
    started = time.monotonic()
    for state[0] in range(1, 301):
        pacer.request()
        time.sleep(0.001)
    assert done.wait(30)
    assert sent[0] == 1
    assert 2 <= len(sent) <= (time.monotonic() - started) / MIN_INTERVAL + 2


def test_flush_runs_only_what_is_waiting_and_close_drops_it():
    runs = []
    lock = threading.RLock()
    pacer = Pacer(lambda: runs.append(1), lock)
    with lock, pacer.held():  # the lock keeps the timer out
        pacer.flush()
        pacer.request()
        pacer.request()
        assert runs == []
        pacer.flush()
        pacer.request()
        pacer.close()
        pacer.flush()
    assert runs == [1]
