"""Simulated readings, and what a store of them should hold."""

import json

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

START = pd.Timestamp("2025-03-30", tz="Europe/Zurich")


def readings(rows, *, start=0, late=0.0, seed=0):
    """Rows a second apart, of which a share `late` belongs at some earlier second."""
    rng = np.random.default_rng([seed, start])
    seconds = np.arange(start, start + rows)
    seconds = np.where(rng.random(rows) < late, rng.integers(0, seconds + 1), seconds)
    flow = rng.normal(size=rows).cumsum()
    flow[rng.random(rows) < 0.01] = np.nan
    time = (START + pd.to_timedelta(seconds, "s")).as_unit("ms")
    return pd.DataFrame({"time": time, "flow": flow, "level": rng.lognormal(size=rows).astype(np.float32)})


def historian(rows, *, tags=("FI-101", "TI-102", "PI-103"), start=0, late=0.0, seed=0):
    """A long table, in which each row is one of the tags' and no tag has a steady rate."""
    frame = readings(rows, start=start, late=late, seed=seed)
    names = np.random.default_rng([seed, start, 1]).choice(np.array(tags, object), rows)
    return pd.DataFrame({"time": frame["time"], "tag": pd.Series(names.tolist()), "value": frame["flow"]})


def size_on_disk(path):
    return sum(map(len, contents(path).values()))


def parts(frame, size):
    return [frame.iloc[start : start + size] for start in range(0, len(frame), size)]


def expected(*frames):
    return pd.concat(frames, ignore_index=True).dropna(subset="time").sort_values("time", kind="stable")


def assert_holds(store, *frames):
    want = expected(*frames)
    assert len(store) == len(want)
    assert_frame_equal(store.read(), want, check_exact=True, check_index_type=False)


def manifest(path):
    return json.loads((path / "manifest.json").read_text())


def contents(path):
    files = (file for file in path.rglob("*") if file.is_file() and file.name != "writer.lock")
    return {str(file.relative_to(path)): file.read_bytes() for file in files}
