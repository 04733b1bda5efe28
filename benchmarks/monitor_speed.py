"""Scoring 1e7 rows of 50 float32 features, against NumPy's whitening product and row sums."""

import sys
import tracemalloc

import numpy as np
import pandas as pd

from benchmarks.measure import print_table, race, verdict
from tsvis_widgets.monitor import Monitor

ROWS = int(float(sys.argv[1])) if sys.argv[1:] else 10_000_000
FEATURES, NORMAL_ROWS = 50, 10_000


def compare(name: str, data: np.ndarray | pd.DataFrame) -> list[str]:
    values, monitor = np.asarray(data), Monitor(data[:NORMAL_ROWS])
    mean = values[:NORMAL_ROWS].mean(axis=0)
    whitening = np.linalg.cholesky(np.linalg.inv(np.cov(values[:NORMAL_ROWS].T))).astype(np.float32)

    def peer() -> np.ndarray:
        whitened = (values - mean) @ whitening
        return np.einsum("ij,ij->i", whitened, whitened)

    own, theirs = race(lambda: monitor.score(data), peer, rounds=3)
    tracemalloc.start()
    result = monitor.score(data)
    extra = (tracemalloc.get_traced_memory()[1] - result.memory_usage(index=False).sum()) / 1e6
    tracemalloc.stop()
    return [
        name,
        f"{own:.2f} s",
        f"{theirs:.2f} s",
        verdict(theirs / own, at_least=1),
        verdict(extra, at_most=200),
    ]


def compare_deviations(name: str, data: np.ndarray | pd.DataFrame) -> list[str]:
    monitor = Monitor(data[:NORMAL_ROWS])
    deviations, score = race(lambda: monitor.deviations(data), lambda: monitor.score(data), rounds=3)
    return [name, f"{deviations:.2f} s", f"{score:.2f} s", verdict(deviations / score, at_most=3)]


if __name__ == "__main__":
    random = np.random.default_rng(0)
    array = random.random((ROWS, FEATURES), np.float32) @ random.random((FEATURES, FEATURES), np.float32)
    frame = pd.DataFrame(array, pd.date_range("2024-01-01", periods=ROWS, freq="s"))
    cases = [("An array", array), ("A frame with times, and the median", frame)]
    print_table(
        ["Data", "Monitor", "NumPy", "Times faster", "MB beyond the result"],
        (compare(*case) for case in cases),
    )
    cases.append(("The same in float64, a fifth of the rows", frame[: ROWS // 5].astype(np.float64)))
    print_table(["Data", "deviations", "score", "Ratio"], (compare_deviations(*case) for case in cases))
