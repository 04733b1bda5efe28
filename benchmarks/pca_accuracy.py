"""How right StreamingPCA is on real data that is streamed two rows at a time.

With a path as its argument, it also draws the figure of alignment there.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from benchmarks.measure import print_table, real_data, verdict
from tests.pca import plain

FAULT_BEGINS = 160
UNSEEN = 300


def data_sets(folder: Path) -> dict[str, np.ndarray]:
    """The complete rows of each, in the file's order."""
    splits = pd.read_csv(folder / "boston_marathon/boston_2014_splits.csv", na_values="-").loc[:, "5k":]
    water = pd.read_csv(folder / "water_treatment/water_treatment_stages.csv").loc[:, "Q-E":]
    return {
        "Iris": pd.read_csv(folder / "iris/iris.csv").iloc[:, :4].to_numpy(),
        "Marathon legs": np.diff(splits.dropna().to_numpy(), prepend=0),
        "Water treatment": water.dropna().to_numpy(),
        "Tennessee Eastman": tennessee_eastman(folder, 0),
    }


def tennessee_eastman(folder: Path, fault: int) -> np.ndarray:
    return np.loadtxt(folder / f"tennessee_eastman/d{fault:02}_te.dat")


def streamed(values: np.ndarray, **options: object) -> tv.StreamingPCA:
    pca = tv.StreamingPCA(**options)
    pca.close()  # there is no page to draw for
    for start in range(0, len(values), 2):
        pca.push(values[start : start + 2])
    return pca


def variance_held(values: np.ndarray, **options: object) -> float:
    """The variance in the streamed plane, over that in batch PCA's."""
    loadings, scaled = streamed(values, **options).loadings.to_numpy(), plain.standardized(values)
    return (scaled @ np.linalg.qr(loadings)[0]).var() / plain.batch_scores(scaled).var()


def movements(values: np.ndarray) -> np.ndarray:
    """How far the records move at each push, on average, over the map's radius: unaligned, then aligned."""
    pca, before, moves = streamed(values[:4]), None, []
    for start in range(4, len(values), 2):
        pca.push(values[start : start + 2])
        maps = np.array([pca.scores.to_numpy(), plain.xy(pca.positions)])
        if before is not None:
            steps = np.linalg.norm(maps[:, :start] - before, axis=2).mean(axis=1)
            moves.append(steps / np.sqrt(maps.var(axis=1).sum(axis=1)))
        before = maps
    return np.array(moves).T


def estimates(values: np.ndarray) -> dict[str, tuple[float, float]]:
    """Each estimator's mean error in map radii, and the share of final positions in its 90% ellipses.

    The model learns the first two thirds of the rows. Some of the rest are then placed from a quarter, a half
    and three quarters of their features.
    """
    learned, unseen = np.split(values, [2 * len(values) // 3])
    unseen = unseen[:: -(-len(unseen) // UNSEEN)]
    pca, features, found = streamed(learned), values.shape[1], {}
    known = [np.arange(features) < round(share * features) for share in (0.25, 0.5, 0.75)]
    partial, final = np.vstack([np.where(k, unseen, np.nan) for k in known]), np.vstack([unseen] * 3)
    radius = np.sqrt(plain.xy(pca.positions).var(axis=0).sum())
    for pca.estimator in ("regression", "distance"):
        placed, true = pca.project(partial), pca.project(final)
        error = np.linalg.norm(plain.xy(placed) - plain.xy(true), axis=1).mean()
        found[pca.estimator] = error / radius, plain.inside_ellipses(placed, true).mean()
    return found


def shuffled(values: np.ndarray) -> np.ndarray:
    return np.random.default_rng(0).permutation(values)


def alarms(folder: Path) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """By fault, which samples a model of the normal run flags before the fault begins, and after."""
    pca = streamed(tennessee_eastman(folder, 0))
    odd = {fault: pca.diagnose(tennessee_eastman(folder, fault)).odd.to_numpy() for fault in (1, 4, 5, 6, 14)}
    return {fault: (flags[:FAULT_BEGINS], flags[FAULT_BEGINS:]) for fault, flags in odd.items()}


def estimate_rows(sets: dict[str, np.ndarray]) -> Iterator[list[str]]:
    for name, values in list(sets.items())[1:]:
        for order, rows in [("shuffled", shuffled(values)), ("as recorded", values)]:
            (error, held), (distance_error, distance_held) = estimates(rows).values()
            gain = verdict(100 * (1 - error / distance_error), at_least=20)
            yield [
                name,
                order,
                f"{error:.2f}",
                f"{distance_error:.2f}",
                gain,
                f"{held:.1%}",
                f"{distance_held:.1%}",
            ]


def draw_movements(moves: dict[str, np.ndarray], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 2.7), layout="constrained")
    for axes, (name, (unaligned, aligned)) in zip(figure.subplots(1, len(moves)), moves.items(), strict=True):
        records = 8 + 2 * np.arange(len(aligned))
        axes.plot(records, unaligned.cumsum(), color="#d55e00", label="unaligned")
        axes.plot(records, aligned.cumsum(), color="#0072b2", label="aligned")
        axes.set(title=name, xlabel="records", ylim=0)
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("distance travelled (map radii)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    sets = data_sets(real_data())
    print("Variance in the plane, as a percentage of batch PCA's\n")
    print_table(
        ["Data", "Rows", "Default", "components=2"],
        (
            [
                name,
                f"{len(values):,}",
                f"{variance_held(values):.3%}",
                f"{variance_held(values, components=2):.3%}",
            ]
            for name, values in sets.items()
        ),
    )
    moves = {name: movements(values[:1000]) for name, values in sets.items()}
    print("Distance that a record travels over the first 1,000 rows, in radii of the map\n")
    print_table(["Data", "Unaligned", "Aligned"], ([n, *m.sum(axis=1).round(2)] for n, m in moves.items()))
    if sys.argv[1:]:
        draw_movements(moves, sys.argv[1])
    print("Unseen records with a quarter, a half and three quarters known\n")
    errors, ellipses = (
        ["Regression's error", "Distance's error", "% lower"],
        ["In regression's ellipse", "In distance's"],
    )
    print_table(["Data", "Order", *errors, *ellipses], estimate_rows(sets))
    print("Tennessee Eastman, at 99% limits\n")
    print_table(
        ["Fault", "False alarms before it", "Flagged after it", "First flag (samples)"],
        (
            [fault, f"{before.mean():.1%}", f"{after.mean():.1%}", after.argmax() + 1]
            for fault, (before, after) in alarms(real_data()).items()
        ),
    )
