"""What `compare` ranks, blames and flags, on a dryer's batches and on runs cut from other data."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from benchmarks.measure import print_table, real_data, verdict
from tsvis_widgets.series.comparison.comparison import Comparison
from tsvis_widgets.series.comparison.taking import take_runs

Runs = dict[object, pd.DataFrame]
TRIALS = 100
SEED = 2024
"""The constants were chosen with other seeds."""
ELLIPSE = 4.605
"""The squared Mahalanobis radius that holds 90% of a normal distribution in the plane."""


def dryer() -> Runs:
    rows = pd.read_csv(real_data() / "batch_dryer/dryer.csv", index_col="ClockTime")
    return {name: run.drop(columns="batch_id") for name, run in rows.groupby("batch_id")}


def cut(frame: pd.DataFrame, rows: int) -> Runs:
    starts = range(0, len(frame) - rows + 1, rows)
    return {start: frame[start : start + rows].reset_index(drop=True) for start in starts}


def other_sets() -> Iterator[tuple[str, Runs]]:
    folder = real_data()
    plant = pd.DataFrame(np.loadtxt(folder / "tennessee_eastman/d00_te.dat")[:, :10]).add_prefix("x")
    yield "Tennessee Eastman, 32 stretches of 30 rows (simulated)", cut(plant, 30)
    speeds = pd.read_csv(folder / "la_traffic/los_speed.csv")
    roads = [cut(speeds.iloc[:, at : at + 5].set_axis(list("abcde"), axis=1), 288) for at in range(0, 30, 5)]
    yield (
        "Traffic, 7 days of 6 sets of 5 detectors",
        dict(enumerate(day for days in roads for day in days.values())),
    )
    sports = pd.read_csv(folder / "daily_sports/subject1_19_activities.csv.gz")
    walking = sports[sports["activity"] == sports["activity"].unique()[9]].drop(columns="activity")
    yield "Walking on a treadmill, 20 stretches of 5 s", cut(walking.iloc[:, :9], 125)
    sun = pd.read_parquet(folder / "pvdaq/system_15_poa_irradiance.parquet").select_dtypes("number")
    days = [day for day in cut(sun, 96).values() if day.notna().all(axis=None)]
    yield "Irradiance, 60 days of 1 series", dict(enumerate(days[60:120]))


def planted(
    run: pd.DataFrame, deviations: pd.Series, rng: np.random.Generator
) -> tuple[pd.DataFrame, str, int]:
    """The run with one series shifted for a third of its rows; that series; and the first of those rows."""
    series, rows = rng.choice(run.columns), len(run) // 3
    first, shifted = int(rng.integers(len(run) - rows + 1)), run.copy()
    shifted.iloc[first : first + rows, run.columns.get_loc(series)] += (
        rng.choice([-1, 1]) * deviations[series]
    )
    return shifted, series, first


def ranks(name: str, runs: Runs, align: str) -> list[str]:
    """The views take no part in the ranking, so this leaves them out."""
    rng, deviations, hits = np.random.default_rng(SEED), pd.concat(runs.values()).std(), []
    taken = take_runs(runs, None, None, None, None, None)
    for at in rng.integers(len(runs), size=TRIALS):
        run = taken.runs[at]
        shifted, series, _ = planted(runs[run.name], deviations, rng)
        changed = [replace(run, values=shifted.to_numpy()) if one is run else one for one in taken.runs]
        table = Comparison.of(taken._replace(runs=changed), align).table()
        hits.append((run.name in table.index[:5], table["blame"][run.name] == series))
    among, blamed = np.mean(hits, axis=0)
    return [name, align, verdict(among, at_least=0.8), verdict(blamed, at_least=0.9)]


def replays(runs: Runs, align: str) -> list[str]:
    """Each run is appended to a comparison of the others, untouched and with a fault."""
    rng, deviations = np.random.default_rng(SEED), pd.concat(runs.values()).std()
    false, delays, held = [], [], []
    for name, run in runs.items():
        others = {other: rows for other, rows in runs.items() if other != name}
        view = tv.compare(others, align=align, reference=list(others))
        shifted, _, first = planted(run, deviations, rng)
        view.append(shifted, "faulty")
        flagged = view.table["flagged"]["faulty"]
        if not flagged < first:  # otherwise it was a false alarm, which the untouched run counts
            delays.append(flagged - first if flagged < first + len(run) // 3 else np.inf)
        estimates = []
        for quarter in np.array_split(np.arange(len(run)), 4):
            view.append(run.iloc[quarter], name)
            estimates.append(view.pca.positions.loc[name])
        false.append(pd.notna(view.table["flagged"][name]))
        view.finish(name)
        held.append([holds(estimate, view.pca.positions.loc[name]) for estimate in estimates[:3]])
        view.close()
    caught = np.array(delays)[np.isfinite(delays)]
    delay = " and ".join(f"{rows:.0f}" for rows in np.quantile(caught, [0.5, 0.9]))
    shares = ", ".join(f"{share:.0%}" for share in np.mean(held, axis=0))
    return [align, f"{len(caught)} of {len(delays)}", delay, f"{sum(false)} of {len(false)}", shares]


def holds(estimate: pd.Series, final: pd.Series) -> bool:
    miss = (final - estimate)[["x", "y"]].to_numpy(float)
    covariance = [[estimate["var_x"], estimate["cov_xy"]], [estimate["cov_xy"], estimate["var_y"]]]
    return bool(miss @ np.linalg.pinv(covariance) @ miss <= ELLIPSE)


def main() -> None:
    warnings.simplefilter("ignore")
    batches, alignments = dryer(), ["start", "stretch", "warp"]
    peaks = [
        tv.compare(batches, align=align).aligned("DryerTemp").median(axis=1).max() for align in alignments
    ]
    print_table([f"Peak of the median, {align}" for align in alignments], [[f"{peak:.1f}" for peak in peaks]])
    trials = [("Dryer", batches, align) for align in alignments]
    trials += [(name, runs, align) for name, runs in other_sets() for align in ("start", "warp")]
    print_table(["Runs", "Alignment", "Among the five oddest", "Blamed"], (ranks(*trial) for trial in trials))
    header = ["Faults flagged while they last", "Rows until then: median and 90%", "Untouched runs flagged"]
    header += ["Ellipses that hold the end, after 1, 2 and 3 quarters"]
    print_table(["Alignment", *header], (replays(batches, align) for align in alignments))


if __name__ == "__main__":
    main()
