"""What a page or a figure would show of a map."""

import numpy as np
import pandas as pd

from tests.pca import plain

TIMES = pd.date_range("2024-03-01", periods=200, freq="min", tz="Europe/Zurich", name="time")
FRAME = pd.DataFrame(plain.correlated(200, 4), TIMES, list("abcd"))


def unpacked(packed):
    def visit(value):
        if isinstance(value, dict) and "$array" in value:
            return np.frombuffer(packed["buffer"], value["$array"], value["length"], value["offset"])
        if isinstance(value, dict):
            return {key: visit(item) for key, item in value.items()}
        return value

    return visit(packed["body"])


def scene_of(pca):
    pca._flush()
    return unpacked(pca._scene)


def held(pca, column):
    """A column of the records, by key, as a page that is opened now gets it."""
    latest, by_key = scene_of(pca)["latest"], {}
    for tier in (unpacked(pca._archive), unpacked(pca._recent), latest):
        if count := len(tier["keys"]):
            rows = np.full(count, np.nan) if tier[column] is None else tier[column]
            by_key.update(zip(tier["keys"].astype(int).tolist(), rows.reshape(count, -1), strict=True))
    return np.array([by_key[key] for key in pca._state.records.keys.tolist()])


def drawn(figure, gid):
    return next(part for part in figure.axes[0].collections if part.get_gid() == gid)
