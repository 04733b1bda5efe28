import threading

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask, scene_of
from tsvis_widgets.series.analysis import conditions

TIMES = pd.date_range("2024-03-01", periods=10, freq="min", tz="UTC", unit="s")
PLANT = pd.DataFrame(
    {
        "flow": np.float32([0, 5, 5, 0, 5, np.nan, 5, 0.1, 0, 9]),
        "mode": list("aabbbaabba"),
        "open": np.arange(10) > 6,
    },
    TIMES,
)
BLANK = {"series": "flow", "above": None, "below": None, "equal": None, "minDuration": "", "merge": ""}


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        ({"above": 0.1}, [(1, 2), (4, 4), (6, 6), (9, 9)]),
        ({"above": 0, "below": 5}, [(7, 7)]),
        ({"equal": 0.1}, [(7, 7)]),
        ({"above": 1, "merge": "2min"}, [(1, 6), (9, 9)]),
        ({"above": 1, "min_duration": pd.Timedelta("1min")}, [(1, 2)]),
        ({"series": "mode", "equal": "b"}, [(2, 4), (7, 8)]),
        ({"series": "open", "equal": True}, [(7, 9)]),
        ({"above": 99}, []),
    ],
)
@pytest.mark.parametrize("stored", [False, True])
def test_find(arguments, rows, stored, tmp_path):
    chart = tv.TimeSeriesChart(tv.SeriesStore.create(tmp_path / "s", PLANT) if stored else PLANT)
    starts, ends = np.array(rows, int).reshape(-1, 2).T
    expected = pd.DataFrame({"start": TIMES[starts], "end": TIMES[ends]})
    pd.testing.assert_frame_equal(chart.find(**arguments), expected)
    pd.testing.assert_frame_equal(chart.hits, expected)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("find", {}, "Say what to find"),
        ("find", {"above": 1, "equal": 2}, "Say what to find"),
        ("find", {"above": 3, "below": 2}, "each side by itself"),
        ("find", {"above": "high"}, "must be a number"),
        ("find", {"above": np.nan}, "must be a number"),
        ("find", {"above": 1, "merge": 5}, "merge: 5 is not a duration"),
        ("find", {"above": 1, "min_duration": "-1s"}, "negative"),
        ("find", {"series": "flwo", "above": 1}, "Did you mean 'flow'"),
        ("find", {"series": "mode", "above": 1}, "equal="),
        ("find", {"series": "mode", "equal": "c"}, "Choose from 'a', 'b'"),
        ("find_similar", {"x_range": TIMES[[0, 1]]}, "holds 2 samples"),
        ("find_similar", {"x_range": TIMES[[3, 7]]}, "missing values"),
        ("find_similar", {"x_range": TIMES[[0, 5]], "series": "open"}, "flat"),
        ("find_similar", {"x_range": TIMES[[5, 0]]}, "after its end"),
        ("find_similar", {"series": "mode"}, "states"),
        ("find_similar", {"x_range": TIMES[[0, 4]], "count": 0}, "count must be"),
    ],
)
def test_a_bad_search_is_refused_and_changes_nothing(method, arguments, message):
    chart = tv.TimeSeriesChart(PLANT)
    before = chart.find(above=8)
    with pytest.raises(ValueError, match=message):
        getattr(chart, method)(**arguments)
    pd.testing.assert_frame_equal(chart.hits, before)


def test_a_planted_shape_is_found_in_a_store_of_16_bit_samples_at_a_rate(tmp_path):
    rng = np.random.default_rng(0)
    y = rng.integers(-99, 99, 50_000).astype(np.int16)
    y[40_000:40_100] = 3 * y[700:800] + 1000
    chart = tv.TimeSeriesChart(tv.SeriesStore.create(tmp_path / "s", y, rate=100), selection=("7s", "7.99s"))
    nearest = chart.find_similar(count=2)
    assert nearest.iloc[0].tolist() == [pd.Timedelta("400s"), pd.Timedelta("400.99s"), 0]
    assert nearest["distance"][1] > 8


def test_hits_stay_in_a_stream_and_go_with_their_data():
    chart = tv.TimeSeriesChart({"a": [0.0, 5.0], "b": [1.0, 1.0]})
    seen = []
    chart.observe(lambda change: seen.append(change.new), "hits")
    chart.find(above=1)
    chart.append({"a": 0.0, "b": 0.0})
    chart.remove_series("b")
    assert len(chart.hits) == 1
    chart.set_data({"a": [5.0, 0.0]})
    assert chart.hits is None
    assert len(seen) == 2


def test_any_table_of_intervals_can_be_shown_as_hits():
    chart = tv.TimeSeriesChart(np.arange(101.0))
    chart.hits = pd.DataFrame({"end": [80, 20], "start": [70, 10], "peak": [3.0, 2.0]})
    assert chart.hits.columns.tolist() == ["start", "end", "peak"]
    np.testing.assert_allclose(scene_of(chart)["tools"]["hits"]["extent"], [0.1, 0.2, 0.7, 0.8], atol=1e-3)
    assert ask(chart, "intervals", among="hits", at=None)["ids"].tolist() == [1, 0]


def test_a_million_hits_travel_per_pixel():
    chart = tv.TimeSeriesChart(np.arange(2_000_000.0) % 2)
    before = len(chart._scene["buffer"])
    assert len(chart.find(above=0.5)) == 1_000_000
    assert scene_of(chart)["tools"]["hits"]["count"] == 1_000_000
    assert len(chart._scene["buffer"]) < before + 1000
    assert ask(chart, "intervals", among="hits", at=999_999)["first"] == 999_950


def wait_for_searches():
    for thread in threading.enumerate():
        if thread.name == "tsvis-search":
            thread.join()


def test_a_search_from_the_page_leaves_the_kernel_free_and_can_be_cancelled(monkeypatch):
    go_on, search = threading.Event(), conditions._search
    monkeypatch.setattr(conditions, "_search", lambda *arguments: go_on.wait() and search(*arguments))
    find, finished = conditions.find, []
    monkeypatch.setattr(conditions, "find", lambda *given: finished.append(find(*given)) or finished[-1])
    chart = tv.TimeSeriesChart(PLANT)
    assert ask(chart, "search", search=BLANK | {"above": 1}) == {"share": 0}
    chart.x_range = TIMES[[1, 5]]
    ask(chart, "search-cancel")
    go_on.set()
    wait_for_searches()
    assert not finished
    assert ask(chart, "search-progress") == {}
    assert chart.hits is None

    progress = ask(chart, "search", search=BLANK | {"above": 1, "merge": "120"})
    while progress:
        progress = ask(chart, "search-progress")
    assert len(chart.hits) == 2
    assert "needs a length" in ask(chart, "search", search=BLANK | {"above": 1, "merge": "nat"})["problem"]


@pytest.mark.parametrize("lengths", [{}, {"merge": 3}, {"min_duration": 2}, {"merge": 4, "min_duration": 9}])
@pytest.mark.parametrize(("lateness", "scale"), [(0, 1), (12, 1), (12, 0.5)])
def test_hits_follow_a_stream(lengths, lateness, scale):
    rng = np.random.default_rng(0)
    x = (np.cumsum(rng.integers(0, 3, 200)) - rng.integers(0, lateness + 1, 200)) * scale
    rows = pd.DataFrame({"x": x, "a": rng.choice([0, 1, np.nan], 200, p=[0.45, 0.5, 0.05])})
    chart = tv.TimeSeriesChart(rows[:5], x="x")
    chart.find(above=0.5, **lengths)
    counts = set()
    for start in range(5, 200, 5):
        chart.append(rows[start : start + 5])
        whole = tv.TimeSeriesChart(rows[: start + 5], x="x").find(above=0.5, **lengths)
        pd.testing.assert_frame_equal(chart.hits, whole)
        counts.add(len(whole))
    assert len(counts) > 1


@pytest.mark.parametrize("in_store", [False, True])
def test_following_searches_only_the_new_rows(in_store, tmp_path, monkeypatch):
    rows = pd.DataFrame({"mode": ["on"] * 5000 + ["off", "on"]})
    chart = tv.TimeSeriesChart(
        tv.SeriesStore.create(tmp_path / "s", rows[:4000]) if in_store else rows[:4000]
    )
    chart.append(rows[4000:4998])
    chart.find("mode", equal="on")
    sizes, search = [], conditions._search
    monkeypatch.setattr(conditions, "_search", lambda *given: sizes.append(len(given[1])) or search(*given))
    chart.append(rows[4998:])
    assert chart.hits.to_numpy().tolist() == [[0, 4999], [5001, 5001]]
    assert sum(sizes) == 5


def test_hits_are_retired_with_their_rows():
    chart = tv.TimeSeriesChart([1.0, 0.0, 1.0, 1.0], max_rows=4)
    chart.find(above=0.5)
    chart.append([1.0, 0.0, 1.0])
    assert chart.hits.to_numpy().tolist() == [[3, 4], [6, 6]]


@pytest.mark.parametrize("options", [{}, {"merge": 2}, {"min_duration": 3}, {"merge": 3, "min_duration": 5}])
def test_a_hit_is_cut_with_its_rows(options):
    y = (np.random.default_rng(0).random(150) < 0.7).astype(float)
    chart = tv.TimeSeriesChart(y[:20], max_rows=20)
    chart.find(above=0.5, **options)

    def check(start, stop):
        fresh = tv.TimeSeriesChart({"y": y[start:stop]}, x=np.arange(start, stop))
        pd.testing.assert_frame_equal(chart.hits, fresh.find(above=0.5, **options))

    for stop in range(22, 151, 2):
        chart.append(y[stop - 2 : stop])
        check(stop - 20, stop)
    chart.max_rows = 7
    check(143, 150)


@pytest.mark.parametrize(
    ("typed", "nanoseconds"),
    [("0.000000015", 15), ("1.000000015s", 10**9 + 15), ("1 d 3 h", 27 * 3600 * 10**9)],
)
def test_a_typed_length_is_exact(typed, nanoseconds):
    times = pd.to_datetime(np.cumsum([0, nanoseconds, 1, 1, nanoseconds - 1]))
    chart = tv.TimeSeriesChart(pd.DataFrame({"flow": [1.0, 1.0, 0.0, 1.0, 1.0]}, times))
    ask(chart, "search", search=BLANK | {"above": 0.5, "minDuration": typed})
    wait_for_searches()
    ask(chart, "search-progress")
    assert chart.hits["start"].tolist() == [times[0]]


@pytest.mark.parametrize("typed", ["soon", "min", "-5", "nan", "inf", "1e99", "1.2.3"])
def test_a_bad_length_is_refused_in_the_words_of_the_page(typed):
    chart, end = tv.TimeSeriesChart(PLANT), f"such as 30s, 5min or 1D. “{typed}” is not one."
    problem = ask(chart, "search", search=BLANK | {"above": 1, "minDuration": typed})["problem"]
    assert problem == f"“at least” needs a length of time of zero or more, {end}"
    problem = ask(chart, "overlay", among="periods", period=typed, series="flow")["problem"]
    assert problem == f"“every” needs a length of time above zero, {end}"


def test_following_does_not_cancel_a_search_from_the_page(monkeypatch):
    chart = tv.TimeSeriesChart({"flow": [1.0, 0.0]})
    chart.find(above=0.5)
    go_on, find = threading.Event(), conditions.find

    def find_slowly_in_the_background(*given, **options):
        if threading.current_thread().name == "tsvis-search":
            go_on.wait()
        return find(*given, **options)

    monkeypatch.setattr(conditions, "find", find_slowly_in_the_background)
    assert ask(chart, "search", search=BLANK | {"below": 0.5}) == {"share": 0}
    chart.append({"flow": 1.0})
    assert len(chart.hits) == 2
    go_on.set()
    wait_for_searches()
    assert ask(chart, "search-progress") == {}
    assert chart.hits.to_numpy().tolist() == [[1, 1]]


def test_rows_that_arrive_during_a_search_from_the_page_are_searched_too(monkeypatch):
    go_on, search = threading.Event(), conditions._search
    monkeypatch.setattr(conditions, "_search", lambda *arguments: go_on.wait() and search(*arguments))
    chart = tv.TimeSeriesChart({"flow": [1.0, 0.0, 1.0]})
    assert ask(chart, "search", search=BLANK | {"above": 0.5}) == {"share": 0}
    chart.append({"flow": [1.0, 0.0, 1.0]})
    go_on.set()
    wait_for_searches()
    assert ask(chart, "search-progress") == {}
    assert chart.hits.to_numpy().tolist() == [[0, 0], [2, 3], [5, 5]]


def test_rows_that_arrive_during_find_are_searched_too(monkeypatch):
    chart, find = tv.TimeSeriesChart([1.0, 0.0, 1.0]), conditions.find

    def find_while_rows_arrive(*given):
        monkeypatch.undo()
        chart.append([1.0, 0.0, 1.0])
        return find(*given)

    monkeypatch.setattr(conditions, "find", find_while_rows_arrive)
    assert chart.find(above=0.5).to_numpy().tolist() == [[0, 0], [2, 3], [5, 5]]


def test_the_hits_of_a_shape_say_that_newer_rows_were_not_searched():
    chart = tv.TimeSeriesChart(np.sin(np.arange(100.0)))
    chart.find_similar((0, 9))
    assert not scene_of(chart)["tools"]["hits"]["isBehind"]
    chart.append([0.0])
    assert scene_of(chart)["tools"]["hits"]["isBehind"]
