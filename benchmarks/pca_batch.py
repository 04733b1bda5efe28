"""A map of 1e6 rows of 50 features, to its positions, against scikit-learn's standardising and PCA."""

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler

import tsvis_widgets as tv
from benchmarks.measure import print_table, race, verdict

ROWS, FEATURES = 1_000_000, 50


def compare(name: str, data: np.ndarray | pd.DataFrame) -> list[str]:
    def ours() -> None:
        pca = tv.StreamingPCA(data)
        _ = pca.positions
        pca.close()

    own, peer = race(ours, lambda: PCA(2).fit_transform(StandardScaler().fit_transform(data)), rounds=9)
    return [name, f"{own:.2f} s", f"{peer:.2f} s", verdict(peer / own, at_least=1)]


if __name__ == "__main__":
    random = np.random.default_rng(0)
    array = random.random((ROWS, FEATURES)) @ random.random((FEATURES, FEATURES))
    cases = [
        ("An array", array),
        ("A frame", pd.DataFrame(array)),
        ("A float32 array", array.astype(np.float32)),
    ]
    print_table(["Data", "StreamingPCA", "scikit-learn", "Times faster"], (compare(*case) for case in cases))
