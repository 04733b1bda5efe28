"""Solving the paper's equation 2, against the 1,000 Adadelta steps that the paper takes."""

import numba
import numpy as np

from benchmarks.measure import print_table, race, verdict
from tsvis_widgets.pca.estimation import MAX_SCALE, MIN_SCALE, place

RECORDS = 10_000
TRIALS = 20


@numba.njit(fastmath=True, error_model="numpy")
def adadelta(s: np.ndarray, qx: np.ndarray, qy: np.ndarray) -> np.ndarray:
    """x, y and a, from the origin and a = 1, with a held within the same bounds as ours."""
    theta, gradients, steps = np.array([0.0, 0.0, 1.0]), np.zeros(3), np.zeros(3)
    for _ in range(1000):
        x, y, a = theta
        gx = gy = ga = 0.0
        for i in range(len(s)):
            dx, dy = x - qx[i], y - qy[i]
            d = np.sqrt(dx * dx + dy * dy) + 1e-300
            miss = 2 * (a * d - s[i])
            pull = miss * a / d
            gx, gy, ga = gx + pull * dx, gy + pull * dy, ga + miss * d
        for k, gradient in enumerate((gx, gy, ga)):
            gradients[k] = 0.95 * gradients[k] + 0.05 * gradient**2
            step = -gradient * np.sqrt((steps[k] + 1e-6) / (gradients[k] + 1e-6))
            steps[k] = 0.95 * steps[k] + 0.05 * step**2
            theta[k] += step
        theta[2] = min(max(theta[2], MIN_SCALE), MAX_SCALE)
    return theta


def cost(position: np.ndarray, s: np.ndarray, targets: np.ndarray) -> float:
    """J at the best a for this position."""
    d = np.linalg.norm(position - targets, axis=1)
    return ((s - np.clip(s @ d / (d @ d), MIN_SCALE, MAX_SCALE) * d) ** 2).sum()


def scores(values: np.ndarray) -> np.ndarray:
    centred = values - values[:RECORDS].mean(axis=0)
    return centred @ np.linalg.svd(centred[:RECORDS], full_matrices=False)[2][:2].T


def compare(name: str, values: np.ndarray, known: int) -> list[object]:
    """The records are placed one at a time, so neither side gains from a second core."""
    targets, (sources, points) = scores(values)[:RECORDS], np.split(scores(values[:, :known]), [RECORDS])
    qx, qy = targets.T.copy()
    distances = [np.linalg.norm(point - sources, axis=1) for point in points]

    def ours() -> list[np.ndarray]:
        return [place(point[None], sources, targets)[0][0] for point in points]

    def theirs() -> list[np.ndarray]:
        return [adadelta(s, qx, qy)[:2] for s in distances]

    own, peer = race(ours, theirs, rounds=3)
    ratios = [
        cost(a, s, targets) / cost(b, s, targets) for a, b, s in zip(ours(), theirs(), distances, strict=True)
    ]
    times = [f"{1000 * seconds / TRIALS:.2f} ms" for seconds in (own, peer)]
    return [name, known, *times, verdict(peer / own, at_least=20), verdict(round(max(ratios), 9), at_most=1)]


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    uniform = rng.uniform(-1, 1, (RECORDS + TRIALS, 12))
    correlated = uniform + rng.normal(size=(len(uniform), 3)) @ rng.normal(size=(3, 12))
    print(f"One record of 12 features, placed among {RECORDS:,}\n")
    print_table(
        ["Data", "Features known", "Ours", "Adadelta", "Times faster", "Worst ratio of J"],
        (
            compare(name, values, known)
            for name, values in [("uniform", uniform), ("correlated", correlated)]
            for known in (3, 9)
        ),
    )
