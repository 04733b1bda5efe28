import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask
from tests.wire.test_python_code import rebuilt

ROWS = tv.datasets.batches(24)
SERIES = ["temperature", "jacket", "pressure", "level", "stirrer"]
GOOD = tv.datasets.batches(21, faults=0)
EARLIER, NEW = GOOD[GOOD["batch"] != "B021"], GOOD[GOOD["batch"] == "B021"]
ALIGNMENTS = ["start", "stretch", "warp"]


def waves(count=12, rows=60):
    rng, x = np.random.default_rng(0), np.linspace(0, 6, rows)
    shapes = np.column_stack([np.sin(x), x**2])
    return {
        f"r{n}": pd.DataFrame(shapes + rng.normal(0, 0.05, (rows, 2)), columns=["a", "b"])
        for n in range(count)
    }


@pytest.mark.parametrize("align", ALIGNMENTS)
def test_a_shifted_run_comes_first_with_its_series_and_its_place(align):
    runs = waves()
    runs["r7"].loc[20:39, "a"] += 1
    view = tv.compare(runs, align=align)
    first = view.table.iloc[0]
    assert (first.name, first["blame"], first["reason"]) == ("r7", "a", "a high")
    assert first[["blame_start", "blame_end"]].tolist() == pytest.approx([20, 39], abs=3)
    assert first["distance"] == view.deviations.loc["r7", "a"] > 1 > view.table["distance"].iloc[1]


def test_a_fault_that_several_runs_share_and_a_gross_spike_are_odd_too():
    runs = waves(60)
    for name in ["r1", "r2", "r3", "r4", "r5"]:
        runs[name].loc[20:39, "a"] += 2
    runs["r9"].loc[30, "b"] = -999
    assert set(tv.compare(runs).table.index[:6]) == {"r1", "r2", "r3", "r4", "r5", "r9"}


def test_the_warped_dryer_peaks_as_a_usual_run_does(real_data):
    view = tv.compare(real_data / "batch_dryer/dryer.csv", "batch_id", align="warp")
    assert 81 <= view.aligned("DryerTemp").median(axis=1).max() <= 87
    assert "ClockTime" not in view.deviations
    assert view.table["length"].agg(["min", "max"]).tolist() == [89, 201]
    assert view.table["blame"][:10].nunique() > 2


def test_every_way_to_give_runs_gives_the_same_result(tmp_path):
    expected = tv.compare(ROWS, "batch")
    assert list(expected.deviations) == expected.chart.series == SERIES
    assert set(expected.table.index[:2]) == set(ROWS["batch"][ROWS["outcome"] == "off spec"])
    frames = {name: run[SERIES] for name, run in ROWS.groupby("batch")}
    (folder := tmp_path / "runs").mkdir()
    for name, run in frames.items():
        run.to_csv(folder / f"{name}.csv")
    intervals = expected.table[["start", "end"]].sort_index()
    ways = [
        (frames,),
        (ROWS,),
        (ROWS.sample(frac=1, random_state=0), "batch"),
        (ROWS.set_index("batch", append=True), "batch"),
        (pl.DataFrame(ROWS.reset_index().to_dict("list")), "batch"),
        (folder,),
        (sorted(folder.glob("*.csv")),),
        (ROWS[SERIES], intervals),
        (tv.TimeSeriesChart(ROWS), intervals),
        (tv.SeriesStore.create(tmp_path / "store", ROWS[SERIES]), intervals),
    ]
    for way in ways:
        found = tv.compare(*way).deviations.loc[expected.table.index]
        np.testing.assert_allclose(found, expected.deviations, rtol=1e-3)
    pd.testing.assert_series_equal(
        expected.aligned("level")["B003"].dropna(),
        frames["B003"]["level"],
        check_index=False,
        check_names=False,
    )


def test_periods_begin_at_midnight_and_partial_ones_come_last():
    hours = pd.date_range("2024-03-25 09:00", "2024-04-08", freq="h", tz="Europe/Berlin")
    view = tv.compare(
        pd.DataFrame({"load": hours.hour + 9.0 * (hours.day == 3)}, hours), "1D", align="stretch"
    )
    assert view.table.index[0].day == 3
    assert sorted(view.table.index[-2:].day) == [8, 25]
    assert view.table["status"].tolist() == ["complete"] * 13 + ["incomplete"] * 2
    view.reference = ["2024-03-26", "2024-03-27"]
    assert view.table["reference"].sum() == 2


def test_hits_get_margins_and_a_selected_run_shows_in_its_chart():
    chart = tv.TimeSeriesChart({"beat": np.tile([0.0, 1, 9, 2, 0, 0], 8)})
    chart.find(above=5)
    view = tv.compare(chart, before=2, after=3)
    assert view.aligned("beat")[4].to_dict() == {-2: 0, -1: 1, 0: 9, 1: 2, 2: 0, 3: 0}
    ask(view, "change", choices={"selection": ["4"]})
    assert view.selection == view.pca.selection == [4]
    assert chart.selection == (26, 26)
    view.pca.selection = [1, 2]
    assert view.selection == [1, 2]
    chart.excluded = [(6, 17)]
    assert tv.compare(chart, 6).table.index.sort_values().tolist() == [0, 18, 24, 30, 36, 42]


@pytest.mark.parametrize("align", ALIGNMENTS)
def test_long_short_and_damaged_runs(align):
    runs = waves()
    runs["long"] = waves(1, 200)["r0"]
    runs["stub"], runs["row"] = runs["r0"][:9], runs["r1"][:1]
    runs["r2"] = runs["r2"].drop(columns="b")
    runs["r3"].iloc[::7, 0], runs["r4"].iloc[5, 1] = np.nan, np.inf
    view = tv.compare(runs, align=align)
    assert (view.table.index[0], view.table["reason"].iloc[0]) == ("long", "too long")
    assert view.table["status"][-2:].to_dict() == {"stub": "incomplete", "row": "incomplete"}
    assert view.deviations.loc["r2"].isna().tolist() == [False, True]
    assert view.table["distance"][["r2", "r3", "r4"]].max() < 1


@pytest.mark.parametrize("align", ALIGNMENTS)
@pytest.mark.parametrize("count", [1, 2])
def test_few_runs_of_few_rows_and_a_constant_series(align, count):
    runs = {name: run.assign(c=5.0) for name, run in waves(count, 2).items()}
    view = tv.compare(runs, columns=["a", "c"], align=align)
    view.append(runs["r0"], "new")
    assert view.deviations["c"].tolist() == [0] * (count + 1)


def test_the_reference_decides_what_is_usual():
    runs = waves()
    for name in list(runs)[:8]:
        runs[name]["a"] += 2
    view, heard = tv.compare(runs), []
    view.observe(heard.append, "reference")
    ask(view, "change", choices={"reference": ["r8", "r9", "r10", "r11"]})
    assert view.reference == heard[0].new == ["r8", "r9", "r10", "r11"]
    assert (view.table["distance"] > 1).to_dict() == {name: name not in view.reference for name in runs}
    assert view.chart.stats(series="a").loc["a", "max"] < 1.1
    assert view.pca.positions.loc[view.reference, "x"].mean() == pytest.approx(0, abs=1e-6)
    before = view.table
    for refused in (["r99"], []):
        with pytest.raises(ValueError, match=r"no run 'r99'|needs a finished run"):
            view.reference = refused
    pd.testing.assert_frame_equal(view.table, before)


@pytest.mark.parametrize("align", ALIGNMENTS)
def test_a_run_that_is_going_is_placed_and_flagged_by_what_was_known(align):
    faulty = NEW.assign(batch="faulty", level=NEW["level"] + 40 * (np.arange(len(NEW)) >= 60))
    view, uncertainty = tv.compare(EARLIER, align=align, color="order"), []
    for start in range(0, 120, 20):
        view.append(pd.concat([NEW[start : start + 20], faulty[start : start + 20]]))
        uncertainty.append(view.pca.positions["uncertainty"]["B021"])
        assert start >= 60 or pd.isna(view.table["flagged"]["faulty"])
    assert uncertainty[0] > uncertainty[-1] > 0
    flagged = view.table["flagged"]
    assert pd.isna(flagged["B021"])
    assert pd.Timedelta("60min") <= flagged["faulty"] <= pd.Timedelta("85min")
    at_once = tv.compare(EARLIER, align=align)
    at_once.append(faulty)
    assert at_once.table["flagged"]["faulty"] == flagged["faulty"]

    view.append(pd.concat([NEW[120:], faulty[120:]]))
    view.finish()
    whole = tv.compare(pd.concat([GOOD, faulty]), align=align)
    pd.testing.assert_frame_equal(view.deviations, whole.deviations)
    assert view.table["flagged"]["faulty"] == flagged["faulty"]


def test_a_run_that_goes_on_too_long_is_flagged_and_a_finished_one_can_go_on():
    view = tv.compare(waves())
    view.append(pd.concat([waves()["r3"][-1:]] * 30), "r3")
    assert view.table.loc["r3", ["status", "length", "reason"]].tolist() == ["going", 90, "too long"]
    assert 60 < view.table["flagged"]["r3"] < 75
    assert view.chart.extent == (0, 89)


def test_threads_may_append_and_the_widget_is_freed_without_the_collector():
    view, run = tv.compare(waves()), waves()["r0"]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda name: [view.append(run.iloc[row], name) for row in range(5)], "xyz"))
    assert view.table["length"][list("xyz")].tolist() == [5, 5, 5]
    assert len(view.pca.positions) == 15
    view._flush()  # or a timer's thread may be drawing it
    gc.collect()  # compiling a kernel leaves garbage that refers to its callers
    gc.disable()
    try:
        gone, view = weakref.ref(view), None
        assert gone() is None
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": ROWS[SERIES]}, "Say what the runs are"),
        ({"runs": "btch"}, "Did you mean 'batch'"),
        ({"align": "dtw"}, "'warp'"),
        ({"before": "1h"}, "no rows around them"),
        ({"data": ROWS[SERIES], "runs": "1D", "after": "-1h"}, "after must be positive"),
        ({"color": "outcom"}, "Did you mean 'outcome'"),
        ({"data": ROWS[SERIES], "runs": [("2020-01-01", "2020-01-02")]}, "no values"),
        ({"data": ROWS[SERIES], "runs": []}, "no intervals"),
        ({"data": ROWS.groupby("batch").head(1), "runs": "batch"}, "more than one row"),
        ({"data": ROWS[:0], "runs": "batch"}, "more than one row"),
        (
            {"data": pd.DataFrame({"run": np.arange(30_000) // 2, "a": np.arange(30_000.0)}), "runs": "run"},
            "at most",
        ),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        tv.compare(**{"data": ROWS, **arguments})


def test_bad_rows_change_nothing():
    view = tv.compare(EARLIER)
    for rows, message in [
        (NEW.drop(columns="batch"), "no column 'batch'"),
        (NEW[["batch"]], "none of the series"),
        (NEW.reset_index(drop=True), "no x"),
        (NEW[:2].set_axis(pd.to_datetime(["2025-01-01", "2026-01-01"])), "would last"),
    ]:
        with pytest.raises(ValueError, match=message):
            view.append(rows)
    assert len(view.table) == 20


def test_a_snapshot_draws_every_run():
    view = tv.compare(ROWS, color="outcome")
    view.selection = "B003"
    lane = view.chart.snapshot((9, 7)).axes[0]
    assert len(lane.collections[0].get_paths()) == 24
    assert {"B003", "good", "off spec"} <= {text.get_text() for text in lane.get_legend().get_texts()}
    assert len(view.snapshot().axes) == len(SERIES) + 1


def test_its_python_rebuilds_it():
    view = tv.compare(ROWS, "batch", columns=SERIES[:2], color="outcome")
    view.align, view.reference, view.selection = "warp", ["B001", "B002", "B003"], "B009"
    view.chart.x_range = ("10min", "1h")
    pd.testing.assert_frame_equal(rebuilt(view, data=ROWS).table, view.table)


def test_explore_and_the_map_point_to_compare():
    assert "tv.compare(data, 'batch')" in tv.explore(ROWS).note
    assert "compare" not in tv.explore(ROWS[SERIES]).note
    with pytest.warns(UserWarning, match=r"only the last.*tv.compare"):
        tv.StreamingPCA(ROWS, SERIES, id="batch")
