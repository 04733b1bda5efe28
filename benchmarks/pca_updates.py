"""Pushing rows and reading positions, against scikit-learn's IncrementalPCA with a Procrustes fit."""

import numpy as np
from scipy.linalg import orthogonal_procrustes
from sklearn.decomposition import IncrementalPCA

import tsvis_widgets as tv
from benchmarks.measure import print_table, race, verdict


class Peer:
    """The paper's pipeline from stock parts. Its rows are already in one array, so storing them is free."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows, self.count = rows, 0
        self.model = IncrementalPCA(n_components=2)
        self.previous = None

    def push(self, batch: np.ndarray) -> None:
        self.model.partial_fit(batch)
        self.count += len(batch)

    @property
    def positions(self) -> np.ndarray:
        scores = self.model.transform(self.rows[: self.count])
        if self.previous is not None:
            shared, centre = scores[: len(self.previous)], self.previous.mean(axis=0)
            new, old = shared - shared.mean(axis=0), self.previous - centre
            turn = orthogonal_procrustes(new, old)[0] * np.linalg.norm(old) / np.linalg.norm(new)
            scores = (scores - shared.mean(axis=0)) @ turn + centre
        self.previous = scores
        return scores


def stream(target: Peer | tv.StreamingPCA, rows: np.ndarray, pushes_per_read: int) -> None:
    for push, start in enumerate(range(0, len(rows), 2), 1):
        target.push(rows[start : start + 2])
        if push % pushes_per_read == 0:
            _ = target.positions


def long_stream() -> list[str]:
    rows = np.random.default_rng(0).uniform(-1, 1, (10_000, 100))

    def ours() -> None:
        pca = tv.StreamingPCA()
        stream(pca, rows, 100)
        pca.close()

    own, peer = race(ours, lambda: stream(Peer(rows), rows, 100), rounds=5)
    return [f"{own:.2f} s", f"{peer:.2f} s", verdict(peer / own, at_least=5)]


def one_push(features: int, stored: int, pushes: int = 30, rounds: int = 5) -> list[str]:
    """Timed in runs of several pushes, so that what only some pushes do, such as drawing, is counted."""
    rows = np.random.default_rng(0).uniform(-1, 1, (stored + 2 * pushes * (rounds + 1), features))
    pca, other = tv.StreamingPCA(rows[:stored]), Peer(rows)
    for batch in np.split(rows[:stored], stored // 100):
        other.push(batch)
    ours, theirs = (iter(np.split(rows[stored:], rounds + 1)) for _ in range(2))

    def own_run() -> None:
        stream(pca, next(ours), 1)
        pca._flush()  # or the page's update would run on a timer, in the peer's time

    own, peer = race(own_run, lambda: stream(other, next(theirs), 1), rounds=rounds)
    pca.close()
    times = [f"{1000 * seconds / pushes:.2f} ms" for seconds in (own, peer)]
    return [f"{features:,}", f"{stored:,}", *times, verdict(peer / own, at_least=1)]


def full_map(listed: str | None, pushes: int = 1000) -> list[str]:
    """Each push retires a record, which is in the selection or the filter if `listed` names one."""
    rows = np.random.default_rng(0).uniform(-1, 1, (50_000 + pushes, 10))
    pca = tv.StreamingPCA(rows[:50_000], keep=50_000, **({listed: range(50_000)} if listed else {}))
    (own,) = race(lambda: [pca.push(row) for row in rows[50_000:]], rounds=3)
    pca.close()
    return [listed or "none", f"{1000 * own / pushes:.2f} ms"]


if __name__ == "__main__":
    print("10,000 rows of 100 features, two a push, with positions read every 100 pushes\n")
    print_table(["StreamingPCA", "Peer", "Times faster"], [long_stream()])
    print("One push of two rows, and fresh positions\n")
    print_table(
        ["Features", "Records", "StreamingPCA", "Peer", "Times faster"],
        (one_push(features, stored) for features in (10, 100, 1000) for stored in (100, 1000, 10_000)),
    )
    print("One push to a full map of 50,000 records\n")
    print_table(["All records are in", "A push"], map(full_map, [None, "selection", "hidden"]))
