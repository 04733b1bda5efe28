"""Kills a writer at seeded moments, and checks the store after each. Run by test_faults.py.

It is a process of its own, so that it has no other threads when it forks its writers.
"""

import os
import random
import signal
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import tsvis_widgets as tv
from tsvis_widgets.store.writing import arrivals, segments

ROWS = 60
CALLS = {"open", "write", "seek", "fstat", "replace", "unlink", "close", "__exit__", "flock", "mkdir"}
arrivals.SLICE_BYTES = arrivals.PIECE_BYTES = 600
segments.SMALL_BYTES = 6000
# The file cache outlives a killed process, so waiting for the disk would only slow the test.
os.fsync = os.fstat


def batch(number):
    """Every third one is late."""
    return {"x": np.arange(ROWS) + ROWS * number * (0.5 if number % 3 else 1.0), "y": np.full(ROWS, number)}


def work(path, number, acknowledge, moment):
    """Append twice, or append and maintain. Dies at the `moment`-th file call, or returns their count."""
    calls = 0

    def count(frame, event, function):
        nonlocal calls
        if event == "c_call" and function.__name__ in CALLS:
            calls += 1
            if calls == moment:
                os.kill(os.getpid(), signal.SIGKILL)

    store = tv.SeriesStore.open(path)
    sys.setprofile(count)
    store.append(batch(number))
    acknowledge()
    if number % 5 == 0:
        (store.rebuild if number % 2 else store.compact)()
    store.append(batch(number + 1))
    acknowledge()
    sys.setprofile(None)
    return calls


def held(path):
    """The number of batches in the store, all of which must be whole."""
    store = tv.SeriesStore.open(path)
    store.verify()
    frame = store.read().sort_index()
    count = len(frame) // ROWS
    for name in ("x", "y"):
        assert np.array_equal(frame[name], np.concatenate([batch(n)[name] for n in range(count)]))
    return count


def main(path, kills):
    tv.SeriesStore.create(path, batch(0), x="x")
    span = sorted(work(path, held(path), lambda: None, None) for _ in range(10))[5]  # which also compiles
    rng, outcomes, count = random.Random(7), Counter(), held(path)
    while outcomes.total() < kills:
        reading, writing = os.pipe()
        moment = rng.randint(1, span)
        if not (child := os.fork()):
            work(path, count, lambda pipe=writing: os.write(pipe, b"."), moment)
            os._exit(0)
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            acknowledged = count + len(pipe.read())
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        count = held(path)
        assert count - acknowledged in (0, 1), f"moment {moment}: {count} held, {acknowledged} acknowledged"
        if status:
            outcomes["committed" if count > acknowledged else "absent"] += 1
    print(outcomes["committed"], outcomes["absent"])


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
