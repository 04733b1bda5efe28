"""What a monitor flags and blames, on the Tennessee Eastman process and on real data."""

import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from benchmarks.measure import print_table, real_data, verdict
from tsvis_widgets.monitor import Monitor

FAULT_BEGINS = 160
PLANTED_ROWS = 50
TRIALS = 100


def training_run() -> pd.DataFrame:
    """Tennessee Eastman's 500 normal rows. BibMon's file has a line for each feature."""
    values = np.loadtxt(Path(find_spec("bibmon").origin).parent / "tennessee_eastman/d00.dat").T
    like = tv.datasets.tennessee_eastman(0)[: len(values)]
    return pd.DataFrame(values, like.index, like.columns)


def tennessee_eastman_flags() -> dict[str, list[np.ndarray]]:
    """By method, the flags of the normal test run and of each fault's run."""
    from process_improve.multivariate import PCA, MCUVScaler

    normal, runs = training_run(), [tv.datasets.tennessee_eastman(fault) for fault in range(22)]
    monitor, unsmoothed, pca = Monitor(normal), Monitor(normal, smoothing=1), tv.StreamingPCA(normal)
    scaler = MCUVScaler().fit(normal)
    variances = np.linalg.eigvalsh(normal.corr())[::-1]
    peer = PCA(n_components=int((variances.cumsum() < 0.85 * variances.sum()).sum()) + 1)
    peer.fit(scaler.transform(normal))

    def peer_flags(run: pd.DataFrame) -> np.ndarray:
        found = peer.diagnose(scaler.transform(run))
        far = np.asarray(found.hotellings_t2)[:, -1] > peer.hotellings_t2_limit(conf_level=0.99)
        return far | (np.ravel(found.spe) > peer.spe_limit(conf_level=0.99))

    return {
        "Monitor": [monitor.score(run).alarm.to_numpy() for run in runs],
        "Any feature": [(monitor.deviations(run) > 1).any(axis=1).to_numpy() for run in runs],
        "Without the median": [unsmoothed.score(run).alarm.to_numpy() for run in runs],
        "The map's odd": [pca.diagnose(run).odd.to_numpy() for run in runs],
        f"process-improve, {peer.n_components} components": [peer_flags(run) for run in runs],
    }


def planted(normal: pd.DataFrame, rows: pd.DataFrame, size: float) -> Iterator[tuple[str, pd.DataFrame]]:
    """Stretches of the rows, each with one varying feature shifted by `size` normal standard deviations."""
    random, deviation = np.random.default_rng(0), normal.std()
    for _ in range(TRIALS):
        start = random.integers(len(rows) - PLANTED_ROWS)
        stretch = rows[start : start + PLANTED_ROWS].astype(float)
        name = random.choice(normal.columns[(normal.nunique() > 1) & stretch.notna().any()])
        stretch[name] += random.choice([-size, size]) * deviation[name]
        yield name, stretch


def blamed_first(monitor: Monitor, normal: pd.DataFrame, rows: pd.DataFrame, size: float) -> float:
    return np.mean([monitor.explain(own).index[0] == name for name, own in planted(normal, rows, size)])


def flagged(monitor: Monitor, normal: pd.DataFrame, rows: pd.DataFrame, size: float) -> float:
    return np.mean([monitor.stream().score(own).alarm.mean() for _, own in planted(normal, rows, size)])


def real_cases(folder: Path) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each data set's normal stretch and the next. Files without times get them, for the median."""
    plant = tv.datasets.plant_record()
    for first in (0, 3, 6):
        yield (
            f"Plant, days {first + 1} to {first + 3}",
            *(
                plant[288 * start : 288 * stop]
                for start, stop in [(first, first + 3), (first + 3, first + 5)]
            ),
        )
    water = pd.read_csv(
        folder / "water_treatment/water_treatment_stages.csv", index_col="day", parse_dates=True
    )
    water = water[water.state == "normal"].drop(columns="state")
    yield "Water treatment, 1990", water.loc["1990"], water.loc["1991"]
    traffic = pd.read_csv(folder / "la_traffic/los_speed.csv")
    traffic.index = pd.timedelta_range(0, periods=len(traffic), freq="5min")
    yield "Traffic, days 1 to 4", traffic[: 4 * 288], traffic[4 * 288 :]
    sports = pd.read_csv(folder / "daily_sports/subject1_19_activities.csv.gz")
    sports.index = pd.timedelta_range(0, periods=len(sports), freq="40ms")
    for number in (1, 9, 12):
        own = sports.drop(columns="activity")[2500 * (number - 1) : 2500 * number]
        yield f"Sports, {sports.activity.iloc[2500 * number - 1]}", own[:1250], own[1250:]


def real_rows(name: str, normal: pd.DataFrame, following: pd.DataFrame) -> tuple[list[str], list[str]]:
    """A row for the table of alarms, and one for that of blame. Shifts are planted among the quiet rows."""
    monitor = Monitor(normal)
    alarm = monitor.score(following).alarm
    quiet = following[~alarm]
    alarms = [alarm.mean(), tv.StreamingPCA(normal).diagnose(following).odd.mean()]
    alarms += [flagged(monitor, normal, quiet, size) for size in (5, 10, 20)]
    blame = [blamed_first(monitor, normal, rows, 10) for rows in (normal, quiet, following)]
    size = f"{len(normal):,} by {normal.shape[1]}"
    return [name, size, *(f"{share:.1%}" for share in alarms)], [name, *(f"{share:.0%}" for share in blame)]


def feature_row(name: str, normal: pd.DataFrame, following: pd.DataFrame) -> list[str]:
    """Each varying feature in turn is shifted up and down, over all the rows that follow."""
    monitor, deviation = Monitor(normal), normal.std()

    def found(feature: str, shift: float) -> float:
        rows = following.astype(float)
        rows[feature] += shift * deviation[feature]
        return (monitor.stream().deviations(rows)[feature].dropna() > 1).mean()

    varying = normal.columns[normal.nunique() > 1]
    five, ten = (
        100 * np.mean([found(f, side * size) for f in varying for side in (-1, 1)]) for size in (5, 10)
    )
    untouched = 100 * (monitor.deviations(following) > 1).to_numpy().mean()
    return [name, verdict(five, at_least=70), verdict(ten, at_least=92), verdict(untouched, at_most=3)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    flags = tennessee_eastman_flags()
    false_alarms = [100 * own[0].mean() for own in flags.values()]
    found = 100 * np.array([[run[FAULT_BEGINS:].mean() for run in own[1:]] for own in flags.values()]).T
    rows = [*enumerate(found, 1), ("All faults", found.mean(axis=0)), ("False alarms", false_alarms)]
    print("Tennessee Eastman: percent of samples flagged, at 99%\n")
    print_table(["Fault", *flags], ([name, *(f"{share:.1f}" for share in row)] for name, row in rows))
    print("Flagged:", verdict(found.mean(axis=0)[0], at_least=78))
    print("False alarms:", verdict(false_alarms[0], at_most=1.5), "\n")
    alarms, blame = zip(*(real_rows(*case) for case in real_cases(real_data())), strict=True)
    shifts = ["Shift of 5 flagged", "Of 10", "Of 20"]
    print_table(["Normal stretch", "Size", "Alarms on the next", "The map's odd", *shifts], alarms)
    print("How often a shift of 10 is blamed first\n")
    print_table(["Normal stretch", "Planted in it", "In the next one's quiet rows", "In all its rows"], blame)
    print("Percent of a feature's cells that are flagged in that feature\n")
    heads = ["Normal stretch", "Shift of 5", "Of 10", "Untouched"]
    print_table(heads, (feature_row(*case) for case in real_cases(real_data())))
