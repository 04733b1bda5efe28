"""`explore`, from Python."""

import threading
import time
import warnings

import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

import tsvis_widgets as tv
from tests.chart.scenes import lanes_of
from tests.family.samples import FRAME, TIMES, later
from tests.together.test_links import marked_rows, shown
from tsvis_widgets.series import watcher
from tsvis_widgets.together import sample

NOISE = pd.DataFrame(np.random.default_rng(1).normal(size=(1001, 6)), TIMES, list("abcdef"))


def test_explore_says_what_it_sampled_and_leaves_nothing_open(monkeypatch, tmp_path):
    monkeypatch.setattr(sample, "MAP_RECORDS", 101)
    FRAME.to_csv(tmp_path / "log.csv")
    widgets = set(_instances)
    view = tv.explore(tmp_path / "log.csv")
    assert "1,001 rows of 6 channels. The map shows one row in every 11 (91 rows)." in view.note
    assert list(view.pca.positions.index) == list(TIMES[::11])
    view.pca.selection = [TIMES[22]]
    assert marked_rows(view.chart) == [22]
    view.close()
    assert set(_instances) <= widgets


@pytest.mark.parametrize(
    "data",
    [
        np.arange(3.0),
        FRAME.set_axis(TIMES[:1].repeat(1001)),
        FRAME.rename(columns={"a": "record"}).mask(FRAME > 5, np.inf),
    ],
    ids=["one channel", "one time", "infinities"],
)
def test_explore_takes_awkward_data(data):
    view = tv.explore(data)
    view.chart.selection = (None, None)
    assert len(view.pca.selection) == len(data)


def test_explore_takes_a_store(tmp_path):
    view = tv.explore(tv.SeriesStore.create(tmp_path / "store", FRAME))
    view.video.selection = ["f"]
    assert (shown(view.chart), len(view.pca.positions)) == (["f"], 1001)
    view.close()


def test_it_leads_with_measurements_and_names_the_rest():
    books = {"RECORD": range(1001), "station id": 42, "QC flag": np.arange(1001) % 3, "spare": np.nan}
    view = tv.explore(pd.concat([pd.DataFrame(books, TIMES), FRAME], axis=1))
    assert set(view.chart.series[:6]) == set(view.video.channels[:6]) == set(view.pca.records) == set(FRAME)
    assert set(view.chart.series[6:]) == set(view.video.channels[6:]) == set(books)
    assert all(repr(name) in view.note for name in books)
    assert (view.chart.x_range, view.video.x_range) == (None, (TIMES[0], TIMES[-1]))


def test_the_first_lanes_come_from_different_groups():
    rng = np.random.default_rng(0)
    kinds = rng.normal(size=(5, 1001)).cumsum(axis=1)
    view = tv.explore(
        {f"{k}-{i}": kinds[k] + 0.1 * rng.normal(size=1001) for k in range(5) for i in range(6)}
    )
    assert len({name[0] for name in view.chart.series[:5]}) == 5


def test_two_channels_show_just_a_chart_and_the_other_views_still_answer():
    view = tv.explore(FRAME[["a", "b"]])
    assert view.children == (view.chart,)
    view.chart.x_range = TIMES[[5, 50]]
    assert (view.video.x_range, len(view.pca.positions)) == ((TIMES[5], TIMES[50]), 1001)


def test_the_views_share_one_copy_and_one_hierarchy():
    view = tv.explore(FRAME)
    own, theirs = (
        data.tracks[0].runs[0].trees[data.find("c").column]
        for data in (view.chart._dataset.data, view.video._dataset.data)
    )
    assert own is theirs
    assert np.shares_memory(own.values, FRAME["c"].to_numpy()) or not FRAME["c"].to_numpy().flags.c_contiguous


@pytest.mark.parametrize("in_store", [False, True])
def test_rows_reach_all_three_views_however_they_come(in_store, tmp_path):
    store = tv.SeriesStore.create(tmp_path / "store", FRAME)
    view, rows = tv.explore(store if in_store else FRAME), later(9)
    view.video.selection = ["e"]
    view.append(rows[:3])
    view.chart.append(rows[3:6])
    (store if in_store else view.video).append(rows[6:])
    assert view.note.startswith("1,010 rows")
    assert view.chart.extent[1] == view.pca.positions.index[-1] == rows.index[-1]
    view.video._dataset.catch_up()
    assert view.video.x_range == (TIMES[0], rows.index[-1])
    view.close()


def test_the_map_of_a_long_stream_stays_small_and_even(monkeypatch):
    monkeypatch.setattr(sample, "MAP_RECORDS", 50)
    view = tv.explore(FRAME[:40])
    for start in range(40, 1001, 7):
        view.append(FRAME[start : start + 7])
    assert list(view.pca.positions.index) == list(TIMES[::16])
    assert "one row in every 16" in view.note


def test_a_long_table_is_split_and_a_later_tag_is_charted():
    long = FRAME[["a", "b", "c"]].reset_index().melt("time", var_name="tag").iloc[::2]
    view = tv.explore(long, by="tag")
    view.append(pd.DataFrame({"time": later(2).index, "tag": ["a", "new"], "value": [1.0, 2.0]}))
    assert (sorted(view.chart.series), list(view.pca.records)) == ([*"abc", "new"], [*"abc"])
    assert view.pca.records[1:].notna().all(axis=None)


def test_append_returns_with_the_rows_shown_though_another_thread_saw_them_first(monkeypatch):
    view, begun, appender = tv.explore(NOISE), threading.Event(), threading.current_thread()
    catch_up, announce = sample.MapSample.catch_up, watcher.announce

    def slowly(*arguments):
        begun.set()
        time.sleep(0.2)
        catch_up(*arguments)

    def after_the_poller(source):
        if threading.current_thread() is appender:
            assert begun.wait(30)
        announce(source)

    monkeypatch.setattr(sample.MapSample, "catch_up", slowly)
    monkeypatch.setattr(watcher, "announce", after_the_poller)
    view.append(NOISE[:2].set_axis(later(2).index))
    assert len(view.pca.positions) == len(NOISE) + 2


@pytest.mark.parametrize("from_file", [False, True])
def test_a_missing_code_is_noted_once_and_can_be_treated(from_file, tmp_path):
    coded = NOISE.assign(b=NOISE["b"].mask(np.arange(1001) % 9 == 0, -200))
    coded.to_csv(tmp_path / "air.csv")
    with warnings.catch_warnings(action="error"):
        view = tv.explore(tmp_path / "air.csv" if from_file else coded)
    advice = "-200 in 'b' looks like a code for a missing value. If so, pass missing=-200."
    assert view.note.splitlines()[1:] == [advice]

    view._treat(-200, treated=True)
    assert view.note.splitlines()[1:] == ["-200 in 'b' is treated as missing."]
    view.append(later(2).assign(b=-200.0))
    assert view.chart.envelope(1, series="b")["count"][0] == view.pca.records["b"].count() == 889
    exec(view.to_python(), names := {"data": coded})
    assert names["view"].missing == view.missing == {"b": -200}
    assert coded["b"].min() == -200

    view.missing = None
    assert view.chart.envelope(1, series="b")["min"][0] == view.pca.records["b"].min() == -200


def test_what_cannot_take_effect_raises_and_leaves_nothing_open(tmp_path):
    before = set(_instances)
    for options, error in [
        ({"missing": "bad"}, TypeError),
        ({"normal": (1, 2)}, ValueError),
        ({"monitor": 3}, TypeError),
    ]:
        with pytest.raises(error):
            tv.explore(FRAME, **options)
    with pytest.raises(ValueError, match="cannot change a store"):
        tv.explore(tv.SeriesStore.create(tmp_path / "store", FRAME), missing=-999)
    with pytest.raises(ValueError, match="no rows"):
        tv.explore(FRAME[:0])
    assert set(_instances) <= before


def test_huge_values_are_only_left_out_of_the_map():
    view = tv.explore(FRAME.assign(a=FRAME["a"] * 1e100))
    assert view.pca.records.count().tolist() == [0, *[1001] * 5]
    assert view.chart.envelope(1, series="a")["count"][0] == 1001


def test_a_stretch_of_normal_running_finds_a_fault_and_what_is_to_blame():
    faulty = NOISE.copy()
    faulty.iloc[700:760, 4] += 12
    view = tv.explore(faulty, normal=(None, TIMES[500]))
    assert lanes_of(view.chart)[0] == ["monitor"]
    assert view.chart.envelope(1, series="monitor")["count"][0] == 1001
    worst = view.alarms["peak"].argmax()
    assert abs(view.alarms["start"][worst] - TIMES[700]) < pd.Timedelta("5min")

    assert view.alarms["features"][worst][0] == "e"

    view.append(later(20).assign(**dict.fromkeys(NOISE, 0.0)).assign(b=30.0))
    assert view.alarms["features"].iloc[-1][0] == "b"
    assert view.chart.envelope(1, series="monitor")["count"][0] == 1021


def test_a_monitor_can_be_set_refitted_and_taken_away():
    view, monitor = tv.explore(NOISE, normal=(None, TIMES[500])), tv.Monitor(NOISE[["a", "b", "c"]])
    view.monitor = monitor
    assert (view.monitor, view.normal, view.chart.series.count("monitor")) == (monitor, None, 1)
    with pytest.raises(ValueError, match="'z'"):
        view.monitor = tv.Monitor(NOISE.rename(columns={"a": "z"}))
    view.missing = -999
    assert (view.monitor, view.chart.series.count("monitor")) == (monitor, 1)

    view.normal = (None, TIMES[600])
    fitted = view.monitor
    view.missing = None
    assert view.monitor not in (None, fitted, monitor)
    view.normal = None
    assert (view.monitor, view.alarms, "monitor" in view.chart.series) == (None, None, False)


def test_the_snapshot_has_all_three_views():
    figure = tv.explore(FRAME, title="Plant").snapshot()
    figure.draw_without_rendering()
    lanes = [axes for axes in figure.axes if axes.get_legend() and axes.lines]
    (video,) = [axes for axes in figure.axes if axes.images]
    assert len({tuple(axes.get_position().intervalx.round(6)) for axes in [*lanes, video]}) == 1
    (dots,) = figure.findobj(lambda artist: artist.get_gid() == "records")
    assert dots.axes.get_position().x0 > video.get_position().x1
    assert [text.get_text() for text in figure.texts] == ["Plant"]


@pytest.mark.parametrize(
    ("index", "name"),
    [
        (TIMES, "time"),
        (TIMES - TIMES[0], "time"),
        (pd.RangeIndex(1001), "row"),
        (pd.Index(np.arange(1001) // 2 / 4, name="depth"), "depth"),
    ],
)
def test_the_map_is_coloured_by_any_kind_of_x(index, name):
    stream = tv.explore(NOISE.set_axis(index)).pca._state
    shades = stream.coloring.values(stream.records, slice(1001))
    assert stream.coloring.scale.name == name
    assert shades[0] < shades[500] < shades[1000]


def test_a_pick_the_monitor_and_labels_survive_each_other():
    view = tv.explore(NOISE, normal=(None, TIMES[500]))
    view.chart.labels = pd.DataFrame({"start": TIMES[[5]], "end": TIMES[[9]], "label": ["trip"]})
    view.chart.hits = view.chart.labels[["start", "end"]]
    view.chart.selection = TIMES[[10, 19]]
    view.video.selection = ["c"]
    assert set(shown(view.chart)) == {"monitor", "c"}
    view.missing = -999
    assert set(shown(view.chart)) == {"monitor", "c"}
    assert (len(view.chart.labels), len(view.chart.hits), len(view.pca.selection)) == (1, 1, 10)
    view.video.selection = []
    assert not view.chart.hidden


@pytest.mark.parametrize(
    "is_current",
    [
        lambda view: view.alarms["end"].max() > TIMES[-1],
        lambda view: "1,021 rows" in view.note,
        lambda view: setattr(view, "monitor", None) or "monitor" not in view.chart.series,
    ],
    ids=["alarms", "note", "assignment"],
)
def test_results_wait_for_the_thread_that_saw_a_store_grow(is_current, tmp_path, monkeypatch):
    view = tv.explore(tv.SeriesStore.create(tmp_path / "store", NOISE), normal=(None, TIMES[500]))
    begun, awaited = threading.Event(), threading.Event()
    catch_up, settle = view._views.catch_up, view._jobs.settle

    def held_up(new_series):
        begun.set()
        awaited.wait()
        catch_up(new_series)

    monkeypatch.setattr(view._views, "catch_up", held_up)
    monkeypatch.setattr(view._jobs, "settle", lambda _: (awaited.set(), settle(600)))
    try:
        tv.SeriesStore(tmp_path / "store").append(later(20).assign(**dict.fromkeys(NOISE, 30.0)))
        assert begun.wait(600)
        assert is_current(view)
    finally:
        awaited.set()


def test_months_of_different_years_are_shown_as_one_year():
    days = pd.date_range("2001-01-01", periods=365, name="day")
    years = [1988, 1996, 1990, 1980, 1986, 1989, 1981, 2001, 2003, 1980, 1994, 1980]
    weather = NOISE[:365].set_axis(days.map(lambda day: day.replace(year=years[day.month - 1])))
    view = tv.explore(weather)
    assert list(view.pca.positions.index) == list(days)
    assert "Pass x='day' to keep their own years" in view.note
    assert tv.explore(weather, x="day").chart.extent == (weather.index.min(), weather.index.max())
    for other in (weather[:300], weather.set_axis(days + pd.DateOffset(years=4))):
        assert tv.explore(other).chart.extent == (other.index.min(), other.index.max())


def test_channels_that_would_crowd_the_measurements_out_of_the_video_stay_out():
    view = tv.explore(NOISE.assign(**{f"fixed {n}": 1.5 for n in range(7)}))
    assert (set(view.video.channels), len(view.chart.series)) == (set(NOISE), 13)
    assert "stay out of the video and the map" in view.note
    view.missing = -999
    assert set(view.video.channels) == set(NOISE)


def test_a_numbered_label_is_among_the_first_lanes():
    assert ["activity"] in lanes_of(tv.explore(NOISE.assign(activity=np.arange(1001) // 60)).chart)[:4]


def test_a_few_far_records_do_not_shrink_the_map():
    spiked = NOISE.copy()
    spiked.iloc[500] = 1000
    pca = tv.explore(spiked).pca
    in_sight = pca.positions["x"].between(pca._bounds["left"], pca._bounds["right"])
    assert (pca.track, list(in_sight.index[~in_sight])) == ("off", [TIMES[500]])
    assert tv.explore(NOISE).pca.track == "all"


def test_columns_with_one_name_stay_apart_in_any_order():
    frame = pd.DataFrame(np.column_stack([np.zeros(1001), NOISE[["a", "b", "c"]]]), TIMES, list("aabc"))
    chart = tv.explore(frame).chart
    assert chart.series[-1] == "a"  # a constant comes last
    assert chart.find("a", above=0).empty
    assert not chart.find("a (2)", above=0).empty
    assert sorted(chart.series) == ["a", "a (2)", "b", "c"]


def test_an_id_beside_a_column_of_nulls():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=list("abc"))
    view = tv.explore(table.assign(id=range(60), remark=None))
    assert view.video.tree.channels == ["a", "b", "c", "id"]


def test_the_map_and_the_alarms_start_again_when_the_store_is_replaced(tmp_path):
    frame = tv.datasets.body_suit(400, 6)
    store = tv.SeriesStore.create(tmp_path / "store", frame)
    view = tv.explore(store)
    view.monitor = tv.Monitor(frame)
    view.pca.refit()  # so that the polling thread, if it is first, has nothing to compile
    tv.SeriesStore.create(tmp_path / "store", frame + 100, overwrite=True)
    pd.testing.assert_frame_equal(view.alarms, view.monitor.alarms(store))
    assert view.pca.records.to_numpy().min() == pytest.approx(frame.to_numpy().min() + 100)


def test_the_map_gets_every_instant_of_a_streamed_long_table():
    frame = tv.datasets.body_suit(160, 5).rename_axis("time")
    long = frame.melt(ignore_index=False, var_name="tag").sort_index(kind="stable").reset_index()
    view = tv.explore(long[:500], by="tag")
    for first in range(500, 800, 30):
        view.append(long[first : first + 30])
    assert view.pca.records.index.tolist() == frame.index.tolist()


def test_groups_and_a_selection_in_the_map_outlast_new_values():
    view = tv.explore(NOISE)
    view.pca.assign_group("start-up", TIMES[:20])
    view.pca.assign_group(7, TIMES[[500]])
    view.pca.selection, groups = TIMES[[3, 900]], view.pca.groups
    view.missing = NOISE["a"].iloc[3]
    assert view.pca.records["a"].count() == 1000
    pd.testing.assert_series_equal(view.pca.groups, groups)
    assert (view.pca.selection, marked_rows(view.chart)) == (list(TIMES[[3, 900]]), [3, 900])


def test_to_read_a_view_that_is_not_shown_changes_nothing():
    view = tv.explore(NOISE[["a", "b"]], normal=(None, TIMES[500]))
    note, lanes = view.note, lanes_of(view.chart)
    assert len(view.video.channels) == 2
    assert (len(view.snapshot().axes), view.note, lanes_of(view.chart)) == (len(lanes), note, lanes)
    view.video.selection = ["b"]
    assert set(shown(view.chart)) == {"monitor", "b"}


def test_a_warning_about_the_monitor_comes_before_other_remarks():
    view = tv.explore(NOISE.assign(b=NOISE["b"].mask(np.arange(1001) % 99 == 98, -200)))
    earlier = view.note.splitlines()[1:]
    view.normal = (None, TIMES[17])
    first, *others = view.note.splitlines()[1:]
    assert ("18" in first, len(earlier), others) == (True, 1, earlier)


def test_appended_rows_that_repeat_a_time_all_reach_the_map():
    view = tv.explore(NOISE[:500])
    view.pca.assign_group("start-up", TIMES[[3, 450]])
    view.pca.selection = TIMES[[7]]
    view.append(NOISE[400:600])
    view.append(NOISE[600:610])
    assert view.note == "710 rows of 6 channels. The map shows every row."
    assert sorted(view.pca.records["a"]) == sorted([*NOISE["a"][:500], *NOISE["a"][400:610]])
    assert (view.pca.groups.dropna().index.tolist(), view.pca.selection) == ([3, 450], [7])
    view.chart.selection = TIMES[[450, 451]]
    assert sorted(view.pca.selection) == [450, 451, 550, 551]


def test_verdicts_follow_appended_rows():
    plant = tv.datasets.plant_record()
    whole, view = tv.explore(plant), tv.explore(plant[:10])
    view.pca.assign_group("first", plant.index[:3])
    view.pca.disabled_features = disabled = list(view.pca.records)[:1]
    view.append(plant[10:])
    assert view.note.splitlines()[0] == whole.note.splitlines()[0]
    pd.testing.assert_frame_equal(view.pca.records, whole.pca.records)
    assert (view.pca.groups.count(), view.pca.disabled_features) == (3, disabled)
    np.testing.assert_array_equal(view.video.picture(200), whole.video.picture(200))


def test_a_few_rows_can_change_a_verdict_or_bring_a_code():
    view = tv.explore(NOISE.assign(valve=1.5, spare=np.nan))
    rows = NOISE[:4].set_axis(later(4).index)
    view.append(rows[:2].assign(valve=1.5, spare=np.nan))
    assert "'valve' (constant); 'spare' (empty)" in view.note
    view.append(rows[2:].assign(valve=2.5, spare=np.nan, b=[0, -999]))
    assert "constant" not in view.note
    assert view.pca.records["valve"].tolist() == [1.5] * 1003 + [2.5] * 2
    assert "-999 in 'b' looks like a code" in view.note


def test_only_a_default_height_gives_way_to_the_pane():
    view, given = tv.explore(NOISE), tv.explore(NOISE[["a"]], height=900)
    assert [(v.height, v.get_state()["_fits_pane"]) for v in (view, given)] == [(900, True), (900, False)]
    assert "height" not in tv.explore(NOISE[["a"]]).to_python()
    view.height = 900
    assert not view.get_state()["_fits_pane"]
    assert "height=900" in view.to_python()
