"""The thesis's comparison of orders (SumC, SumD, QCD), with scipy's AGNES beside it, on real data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist

import tsvis_widgets as tv
from benchmarks.measure import print_table, real_data, verdict

METHODS = ("refined", "threshold", "agnes-correlation", "agnes-distance")


def recordings() -> Iterator[tuple[str, pd.DataFrame]]:
    folder = real_data()
    yield "Traffic", pd.read_csv(folder / "la_traffic" / "los_speed.csv")
    sports = pd.read_csv(folder / "daily_sports" / "subject1_19_activities.csv.gz")
    yield "Sports", sports.drop(columns="activity")
    # scipy takes neither gaps nor constant channels, and all methods get the same data.
    plant = tv.datasets.plant_record().interpolate(limit_direction="both")
    yield "Plant", plant.loc[:, plant.nunique() > 1]


def scores(lines: np.ndarray) -> tuple[float, float, float]:
    """Computed here, from the definitions, so that no method marks its own work."""
    sum_c, sum_d = np.corrcoef(lines).diagonal(1).sum(), np.linalg.norm(np.diff(lines, axis=0), axis=1).sum()
    return sum_c, sum_d, sum_c / sum_d


for name, frame in recordings():
    scaled = ((frame - frame.min()) / (frame.max() - frame.min())).to_numpy().T
    ours = {method: scores(scaled[tv.order_channels(frame, method).order]) for method in METHODS}
    peers = {
        f"scipy {method}, {metric}": scores(
            scaled[leaves_list(linkage(pdist(scaled, metric), method, optimal_ordering=True))]
        )
        for method in ("single", "average")
        for metric in ("correlation", "euclidean")
    }
    best = max(qcd for *_, qcd in peers.values())
    print(f"{name}: {len(frame):,} samples of {frame.shape[1]} channels\n")
    print_table(
        ["Order", "SumC", "SumD", "QCD", "QCD / scipy's best"],
        (
            [method, f"{sum_c:.1f}", f"{sum_d:.1f}", f"{qcd:.4f}", f"{qcd / best:.2f}"]
            for method, (sum_c, sum_d, qcd) in (ours | peers | {"as recorded": scores(scaled)}).items()
        ),
    )
    print(f"refined / scipy's best: {verdict(ours['refined'][2] / best, at_least=1.1)}")
    print(f"refined / threshold: {verdict(ours['refined'][2] / ours['threshold'][2], at_least=1)}\n")
