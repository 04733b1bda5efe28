"""Kills a writer at seeded moments, and checks the store after each. Run by test_faults.py.

It is a process of its own, so that it has no other threads when it forks its writers.
"""

import os
import random
import shutil
import signal
import statistics
import sys
import traceback
from collections import Counter
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from tsvis_widgets.store import segments, sorting

ROWS = 60
CALLS = {"open", "write", "seek", "fstat", "replace", "unlink", "close", "__exit__", "flock", "mkdir"}
COMMIT_EVENTS = {"commit": "c_call", "committed": "c_return"}
sorting.SLICE_BYTES = sorting.PIECE_BYTES = 600
segments.SMALL_BYTES = 6000
# The file cache outlives a killed process, so waiting for the disk would only slow the test.
os.fsync = os.fstat


def wide_batch(number):
    """Every third one is late."""
    return {"x": np.arange(ROWS) + ROWS * number * (0.5 if number % 3 else 1.0), "y": np.full(ROWS, number)}


def long_batch(number):
    """Every fourth one brings a new tag."""
    return wide_batch(number) | {"tag": np.arange(ROWS) % (2 + number // 4)}


def moments(span):
    """Chance alone can miss one side of a commit, so the first two are just before and just after one."""
    yield from ("commit", "committed")
    rng = random.Random(7)
    while True:
        yield rng.randint(1, span)


def dying_at(moment, job):
    """Do the job, but die at its `moment`-th file call, or beside its first commit. Counts the calls."""
    calls = 0

    def count(frame, event, function):
        nonlocal calls
        if not event.startswith("c_") or function.__name__ not in CALLS:
            return
        calls += event == "c_call"
        is_beside_commit = function is os.replace and COMMIT_EVENTS.get(moment) == event
        if calls == moment or is_beside_commit:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(count)
    job()
    sys.setprofile(None)
    return calls


def in_child(job):
    """Whether it was killed, and how often it had called `acknowledge`."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            job(lambda: os.write(writing, b"."))
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        acknowledged = len(pipe.read())
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0, acknowledged


def work(path, batch, number, moment, acknowledge):
    """Append twice, perhaps with maintenance in between."""
    store = tv.SeriesStore.open(path)

    def job():
        store.append(batch(number))
        acknowledge()
        if number % 5 == 0:
            (store.rebuild if number % 2 else store.compact)()
        store.append(batch(number + 1))
        acknowledge()

    return dying_at(moment, job)


def held(path, batch):
    """The number of batches in the store, all of which must be whole."""
    store = tv.SeriesStore.open(path)
    store.verify()
    frame = store.read().sort_index()
    count = len(frame) // ROWS
    for name in batch(0):
        assert np.array_equal(frame[name], np.concatenate([batch(n)[name] for n in range(count)]))
    return count


def appends(path, batch, by):
    """For each kill, whether the append under way was committed."""
    tv.SeriesStore.create(path, batch(0), x="x", by=by)
    spans = [work(path, batch, held(path, batch), None, lambda: None) for _ in range(10)]  # and compiles
    count = held(path, batch)
    for moment in moments(statistics.median_high(spans)):
        killed, added = in_child(partial(work, path, batch, count, moment))
        acknowledged, count = count + added, held(path, batch)
        assert count - acknowledged in (0, 1), f"moment {moment}: {count} held, {acknowledged} acknowledged"
        if killed:
            yield count > acknowledged


def upgrades(path):
    """The same for the first append to a store of version 1, and for a rebuild of its hierarchy after it."""
    first_version = Path(__file__).with_name("version-1")
    before = tv.SeriesStore.open(first_version).read()

    def upgrade(moment, acknowledge):
        store = tv.SeriesStore.open(path)
        return dying_at(moment, lambda: (store.append(before.iloc[:ROWS]), acknowledge(), store.rebuild()))

    shutil.copytree(first_version, path)
    span = upgrade(None, lambda: None)
    after = tv.SeriesStore.open(path).read()
    for moment in moments(span):
        shutil.rmtree(path)
        shutil.copytree(first_version, path)
        killed, acknowledged = in_child(partial(upgrade, moment))
        store = tv.SeriesStore.open(path)
        store.verify()
        committed = len(store._as_dataset()) > len(before)
        pd.testing.assert_frame_equal(store.read(), after if committed or acknowledged else before)
        if killed:
            yield committed


if __name__ == "__main__":
    path, kills, kind = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
    writers = {"wide": appends(path, wide_batch, None), "long": appends(path, long_batch, "tag")}
    outcomes = Counter(islice(writers.get(kind) or upgrades(path), kills))
    print(outcomes[True], outcomes[False])
