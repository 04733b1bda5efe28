"""What each of the map's kernels saves in a public call, and what building a frame from blocks does."""

from collections.abc import Callable
from unittest.mock import patch

import numpy as np

import tsvis_widgets as tv
from benchmarks.measure import print_table, race
from tsvis_widgets.pca import estimation, model, plane, results

PUSHES = 200


def streaming(stored: int, features: int, *, read: bool) -> Callable[[], None]:
    rows = np.random.default_rng(0).uniform(-1, 1, (stored + 2 * PUSHES, features))
    pca = tv.StreamingPCA(rows[:stored], keep=stored)
    pca.close()  # there is no page to draw for

    def stream() -> None:
        for batch in np.split(rows[stored:], PUSHES):
            pca.push(batch)
            _ = read and pca.positions

    return stream


def projecting() -> Callable[[], object]:
    rows = np.random.default_rng(0).uniform(-1, 1, (1050, 12))
    rows[1000:, 6:] = np.nan
    pca = tv.StreamingPCA(rows[:1000], estimator="distance")
    pca.close()
    return lambda: pca.project(rows[1000:])


def distances(point: np.ndarray, landmarks: np.ndarray, s: np.ndarray) -> float:
    s[:] = np.sqrt((point[0] - landmarks[0]) ** 2 + (point[1] - landmarks[1]) ** 2)
    return s @ s


def expand(x: float, y: float, s: np.ndarray, qx: np.ndarray, qy: np.ndarray) -> tuple[float, ...]:
    offsets = np.array([x - qx, y - qy])
    d = np.sqrt((offsets * offsets).sum(axis=0)) + 1e-100
    sd, dd, units = s @ d, d @ d, offsets / d
    (xx, xy), (_, yy) = units * (s / d) @ units.T
    a = min(max(sd / dd, estimation.MIN_SCALE), estimation.MAX_SCALE)
    total, pull = offsets.sum(axis=1), units @ s
    hessian = a * np.array([a * len(s) - yy, a * len(s) - xx, xy])
    if estimation.MIN_SCALE < a < estimation.MAX_SCALE:
        cx, cy = 2 * a * total - pull
        hessian -= np.array([cx * cx, cy * cy, cx * cy]) / dd
    return s @ s - 2 * a * sd + a * a * dd, *a * (a * total - pull), *hessian


def compare(name: str, call: str, job: Callable[[], object], module: object, **plain: object) -> list[str]:
    def plain_job() -> None:
        with patch.multiple(module, **plain), np.errstate(all="ignore"):
            job()

    quick, slow = race(job, plain_job, rounds=5)
    return [name, call, f"{slow / quick:.1f}"]


if __name__ == "__main__":
    loops = {"_place": estimation._place.py_func, "_descend": estimation._descend.py_func}
    print_table(
        ["Shortcut", "Public call", "Times slower without it"],
        [
            compare(
                "The kernel that updates the moments",
                "`push`, 10 features",
                streaming(1000, 10, read=False),
                model,
                update=model._update_by_numpy,
            ),
            compare(
                "The kernel that scores records",
                "`push` and `positions`, 10,000 records of 100 features",
                streaming(10_000, 100, read=True),
                plane,
                _score=plane._score_by_numpy,
            ),
            compare(
                "The distance estimator's kernels",
                "`project`, 50 rows among 1,000 records",
                projecting(),
                estimation,
                _distances=distances,
                _expand=expand,
                **loops,
            ),
            compare(
                "pandas' `create_dataframe_from_blocks`",
                "`push` and `positions`, 1,000 records of 10 features",
                streaming(1000, 10, read=True),
                results,
                _internals=None,
            ),
        ],
    )
