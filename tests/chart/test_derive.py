"""Derived series equal what pandas and SciPy compute, on whole data and on any pieces of a stream."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, signal

import tsvis_widgets as tv
from tests.chart.scenes import ask, scene_of
from tsvis_widgets.compute import stand_ins
from tsvis_widgets.series.derive import columns, evaluation
from tsvis_widgets.store import scratch

RATE = 10
RECIPES = [
    ("difference", ["a", "b"], {}),
    ("ratio", ["a", "b"], {}),
    ("sum", ["a", "b", "a"], {}),
    ("mean", ["a", "b"], {}),
    (np.hypot, ["a", "b"], {}),
    ("rate", "a", {}),
    ("integral", "a", {}),
    *(
        (how, "a", {"window": window, "center": center})
        for how in ("mean", "median", "std", "rms")
        for window, center in ((7, False), (20, True), ("1500ms", False), ("2s", True))
    ),
    *(
        (how, "a", {"cutoff": cutoff, "center": center})
        for how, cutoff in (("lowpass", 1), ("highpass", 2.5), ("bandpass", (1, 3)))
        for center in (False, True)
    ),
]
lacking_rows = pytest.mark.filterwarnings("ignore:The samples of .a. are not evenly")
seeds = st.integers(0, 2**32).map(np.random.default_rng)


def recording(rng, length=1500, gaps=2, holes=3):
    """Simulated, at 10 Hz."""
    steps = np.ones(length, np.int64)
    steps[rng.integers(50, length, gaps)] = 8
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(steps.cumsum() * 100, "ms")
    frame = pd.DataFrame(rng.normal(size=(length, 2)).cumsum(axis=0) + 100, times, ["a", "b"])
    frame.iloc[rng.integers(0, length, holes), 0] = np.nan
    return frame


def expected(frame, how, series, window=None, cutoff=None, center=False):
    seconds = (frame.index - frame.index[0]).total_seconds().to_numpy()
    first = frame[series if isinstance(series, str) else series[0]]
    stretch = np.cumsum(np.diff(seconds, prepend=0) > 0.5)
    if window:
        parts = [part for _, part in (first**2 if how == "rms" else first).groupby(stretch)]
        rolling = [part.rolling(window, min_periods=1, center=center) for part in parts]
        found = pd.concat([one.agg("mean" if how == "rms" else how) for one in rolling])
        return found**0.5 if how == "rms" else found
    if cutoff:
        sos = signal.butter(4, cutoff, how, fs=RATE, output="sos")

        def run(part):
            if center:
                return signal.sosfiltfilt(sos, part, padlen=min(6 * len(sos) + 3, len(part) - 1))
            return signal.sosfilt(sos, part, zi=signal.sosfilt_zi(sos) * part.iloc[0])[0]

        keys = (stretch + first.isna().cumsum())[first.notna()]
        return first.dropna().groupby(keys).transform(run).reindex(first.index)
    if how == "rate":
        return first.diff() / np.diff(seconds, prepend=np.nan)
    if how == "integral":
        return np.append(0, np.nancumsum(np.diff(seconds) * (first + first.shift())[1:] / 2))
    plain = {"difference": np.subtract, "ratio": np.divide, "sum": lambda *all: sum(all)}
    return {**plain, "mean": lambda a, b: (a + b) / 2}.get(how, how)(*(frame[name] for name in series))


def values(chart, name="d"):
    chart.selection = (None, None)
    return chart.selected(name)[name]


def assert_same(ours, theirs):
    assert_allclose(ours, theirs, rtol=1e-7, atol=1e-7)


@pytest.fixture(autouse=True, scope="module")
def small_sizes():
    """So that short data has many blocks, patches and files."""
    with (
        patch.object(evaluation, "BLOCK", 200),
        patch.object(columns, "SMALL_RUN", 100),
        patch.object(scratch, "LEAST_ROWS", 1100),
        patch.object(scratch, "MOST_CACHED_BYTES", 30_000),
    ):
        yield


@pytest.mark.parametrize("policy", ["compiled", "numpy"])
def test_each_operation_on_whole_data(policy):
    frame = recording(np.random.default_rng(0))
    with patch.object(stand_ins, "POLICY", policy):
        for how, series, options in RECIPES:
            chart = tv.TimeSeriesChart(frame)
            chart.derive("d", how, series, **options)
            assert values(chart).index.equals(frame.index)
            assert_same(values(chart), expected(frame, how, series, **options))


def pieces(rng, frame, late):
    """The rows in random batches. Some come late, by a little or by much."""
    order = np.arange(len(frame), dtype=float)
    order[rng.integers(0, len(frame), late)] += rng.choice([3, 30, 900], late)
    cuts = np.unique([0, *rng.integers(1, len(frame), 6), *(rng.integers(1, len(frame) - 9) + np.arange(4))])
    shuffled = frame.iloc[np.argsort(order)]
    return [shuffled.iloc[start:stop] for start, stop in pairwise([*cuts, len(frame)])]


@lacking_rows
@pytest.mark.parametrize(("how", "series", "options"), RECIPES)
@settings(max_examples=3, deadline=None)
@given(seeds, st.sampled_from([0, 1, 12]))
def test_a_stream_gives_the_values_of_the_whole(how, series, options, rng, late):
    frame = recording(rng)
    first, *later = pieces(rng, frame, late)
    chart = tv.TimeSeriesChart(first)
    chart.derive("d", how, series, **options)
    chart.derive("again", "mean", "d", window=4, center=True)
    for piece in later:
        chart.append(piece)
    frame["d"] = expected(frame, how, series, **options)
    assert_same(values(chart), frame["d"])
    assert_same(values(chart, "again"), expected(frame, "mean", "d", 4, center=True))
    assert_same(chart.envelope(40, series="d"), tv.TimeSeriesChart(frame).envelope(40, series="d"))


@settings(max_examples=30, deadline=None)
@given(
    seeds, st.sampled_from(RECIPES), st.sampled_from([{"max_rows": 5}, {"max_rows": 300}, {"max_age": "9s"}])
)
def test_retention_changes_no_value(rng, recipe, retention):
    frame, (how, series, options) = recording(rng, 3000), recipe
    chart = tv.TimeSeriesChart(frame[:3], **retention)
    chart.derive("d", how, series, **options)
    plain = tv.TimeSeriesChart(frame, **retention)
    for piece in [*pieces(rng, frame[3:-2], 0), frame[-2:-1], frame[-1:]]:
        chart.append(piece)
    assert chart.extent == plain.extent
    assert_same(
        values(chart), np.asarray(expected(frame, how, series, **options))[-len(values(plain, "a")) :]
    )
    assert len(chart._dataset.derivations.base) < 1500


@lacking_rows
@pytest.mark.parametrize("recipe", [RECIPES[index] for index in (0, 6, 8, 10, -1)])
def test_a_store_is_followed(tmp_path, recipe):
    rng, (how, series, options) = np.random.default_rng(1), recipe
    frame = recording(rng, 6000)
    store = tv.SeriesStore.create(tmp_path / "store", frame[:3000].drop(frame.index[700]))
    chart = tv.TimeSeriesChart(store)
    chart.derive("d", how, series, **options)
    for piece in [frame[3000:3002], frame[700:701], *pieces(rng, frame[3002:], 4)]:
        store.append(piece)
        assert chart.series == ["a", "b", "d"]
    assert_same(values(chart), expected(frame, how, series, **options))
    assert list(store.read().columns) == ["a", "b"]


@settings(max_examples=15, deadline=None)
@given(seeds)
def test_series_with_another_x_give_their_last_known_value(rng):
    fast = recording(rng, gaps=0)[["a"]]
    slow = pd.DataFrame({"lab": rng.normal(size=75)}, fast.index[::20] + pd.Timedelta("250ms"))
    chart = tv.TimeSeriesChart(fast[:100])
    chart.add_series(slow[:2])
    chart.derive("d", "difference", ["a", "lab"])
    batches = [*pieces(rng, fast[100:], 3), *pieces(rng, slow[2:], 2)]
    for index in rng.permutation(len(batches)):
        chart.append(batches[index])
    assert_same(values(chart), fast["a"] - slow["lab"].reindex(fast.index, method="ffill"))


@settings(max_examples=15, deadline=None)
@given(seeds, st.sampled_from(["3s", "2500ms", "7s"]), st.booleans())
def test_windows_on_uneven_and_repeated_times(rng, window, center):
    times = pd.to_datetime(rng.integers(0, 4, 600).cumsum(), unit="s")
    frame = pd.DataFrame({"a": rng.normal(size=600)}, times)
    chart = tv.TimeSeriesChart(frame[:1], max_gap=None)
    chart.derive("d", "mean", "a", window=window, center=center)
    for piece in pieces(rng, frame[1:], 0):
        chart.append(piece)
    in_ms = frame["a"].set_axis(times.as_unit("ms"))
    assert_same(values(chart), in_ms.rolling(window, min_periods=1, center=center).mean())


def test_a_spike_and_an_offset_cost_no_digits():
    y = 1e9 + np.random.default_rng(0).normal(size=400)
    y[50] = 1e100
    chart = tv.TimeSeriesChart({"a": y})
    with patch.object(stand_ins, "POLICY", "compiled"):
        chart.derive("d", "std", "a", window=10)
    windows = np.lib.stride_tricks.sliding_window_view(y[60:] - 1e9, 10)
    assert_allclose(values(chart)[69:], windows.std(axis=1, ddof=1), rtol=1e-9)


def test_numbers_along_x_count_in_their_own_unit():
    x, y = np.arange(500) / 4, np.random.default_rng(0).normal(size=500)
    chart = tv.TimeSeriesChart({"a": y}, x=x)
    chart.derive("sum", "integral", "a")
    chart.derive("d", "lowpass", "a", cutoff=0.5, center=True)
    assert_same(values(chart, "sum"), integrate.cumulative_trapezoid(y, x, initial=0))
    assert_same(values(chart), signal.sosfiltfilt(signal.butter(4, 0.5, fs=4, output="sos"), y))


def test_a_filter_on_uneven_x_says_what_it_did_and_streams_alike():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"a": rng.normal(size=3000)}, pd.to_datetime(rng.integers(80, 120, 3000).cumsum(), unit="ms")
    )
    whole, stream = tv.TimeSeriesChart(frame), tv.TimeSeriesChart(frame[:40])
    for chart in (whole, stream):
        with pytest.warns(UserWarning, match=r"not evenly spaced.*usual rate of (9\.9|10)"):
            chart.derive("d", "lowpass", "a", cutoff=1)
    for piece in pieces(rng, frame[40:], 0):
        stream.append(piece)
    assert_same(values(stream), values(whole))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("b", "rate", "a"), {}, "already a series 'b'"),
        (("d", "lowpass", "a"), {"cutoff": 5}, "below 5 Hz, which is half the sample rate"),
        (("d", "lowpass", "a"), {"cutoff": 1e-9}, "millionth"),
        (("d", "bandpass", "a"), {"cutoff": 1}, "pair of frequencies"),
        (("d", "bandpass", "a"), {"cutoff": (2, 1)}, "must be below"),
        (("d", "lowpass", "a"), {}, "needs a cutoff"),
        (("d", "meen", "a"), {}, "Did you mean 'mean'"),
        (("d", "mean", "a"), {}, "one series and a window"),
        (("d", "std", "a"), {"window": 0}, "window must be"),
        (("d", "std", "a"), {"window": "soon"}, "positive duration"),
        (("d", "rate", "a"), {"window": 3}, "takes no window"),
        (("d", "ratio", "a"), {}, "two series"),
        (("d", "rate", "c"), {}, "no series 'c'"),
        (("d", "rate", "mode"), {}, "holds states"),
        (("", "rate", "a"), {}, "needs a name"),
        (("d", lambda a: 1 / 0, "a"), {}, "function for 'd' raised ZeroDivisionError"),
        (("d", np.diff, "a"), {}, "one real number for each sample"),
    ],
)
def test_bad_input_changes_nothing(arguments, options, message):
    chart = tv.TimeSeriesChart(recording(np.random.default_rng(0), 200).assign(mode=["on", "off"] * 100))
    with pytest.raises(ValueError, match=message):
        chart.derive(*arguments, **options)
    assert chart.series == ["a", "b", "mode"]


def picky(a):
    if (a < 0).any():
        raise RuntimeError("negative")
    a *= 2
    return a


def test_a_function_that_raises_later_refuses_the_rows_unless_a_store_has_them(tmp_path):
    frame = pd.DataFrame({"a": [1.0, 2.0]})
    chart = tv.TimeSeriesChart(frame)
    chart.derive("d", picky, "a")
    with pytest.raises(ValueError, match="negative"):
        chart.append({"a": -1.0})
    chart.append({"a": 3.0})
    assert values(chart).tolist() == [2, 4, 6]
    assert values(chart, "a").tolist() == [1, 2, 3]

    chart = tv.TimeSeriesChart(tv.SeriesStore.create(tmp_path / "store", frame))
    chart.derive("d", picky, "a")
    with pytest.warns(UserWarning, match="negative"):
        chart.append({"a": -1.0})
    assert_same(values(chart), [2, 4, np.nan])


def test_removing_says_what_depends_on_a_series():
    chart = tv.TimeSeriesChart(recording(np.random.default_rng(0), 200))
    chart.derive("d", "rate", "b")
    chart.derive("e", "rms", "d", window=5)
    before = values(chart, "e")
    with pytest.raises(ValueError, match="'d', 'e' depend on it"):
        chart.remove_series("b")
    with pytest.raises(ValueError, match="'d' is a derived series"):
        chart.add_series({"d": [1.0]}, x=before.index[:1])
    chart.remove_series("a")
    assert values(chart, "e").equals(before)
    chart.remove_series(["e", "d"])
    chart.derive("d", "integral", "b")
    assert chart.series == ["b", "d"]
    chart.set_data({"b": [1.0]})
    assert chart.series == ["b"]


def test_units():
    chart = tv.TimeSeriesChart(recording(np.random.default_rng(0), 200), units={"a": "m/s", "b": "kg"})
    chart.derive("c", "rate", "a")
    chart.derive("d", "integral", "a")
    chart.derive("e", "std", "d", window=3)
    chart.derive("f", "ratio", ["b", "a"])
    chart.derive("g", "sum", ["a", "b"])
    chart.derive("h", "integral", "b", unit="J")
    units = [series.unit for series in chart._dataset.data.series[2:]]
    assert units == ["m/s²", "m", "m", "kg/(m/s)", "", "J"]


def test_an_append_computes_only_its_rows():
    sizes = []
    chart = tv.TimeSeriesChart({"a": np.arange(5000.0)})
    chart.derive("smooth", "mean", "a", window=11, center=True)
    chart.derive("d", lambda a: sizes.append(len(a)) or a, "smooth")
    sizes.clear()
    for value in range(70):
        chart.append({"a": float(value)})
    assert sizes == [6] * 70


@pytest.mark.parametrize("policy", ["compiled", "numpy"])
def test_it_is_a_series_like_any_other(tmp_path, policy):
    frame = recording(np.random.default_rng(3), 9000, gaps=0, holes=0)
    frame["d"] = expected(frame, "mean", "a", 301, center=True)
    level = frame["d"].iloc[8100]
    with patch.object(stand_ins, "POLICY", policy):
        chart, plain = tv.TimeSeriesChart(frame[["a", "b"]][:8192]), tv.TimeSeriesChart(frame)
        chart.derive("d", "mean", "a", window=301, center=True)
        chart.find("d", above=level + 1e-6)
        for start in range(8192, 9000, 101):
            chart.append(frame[["a", "b"]][start : start + 101])
        assert chart.hits.equals(plain.find("d", above=level + 1e-6))
        assert_same(chart.stats(), plain.stats())
        like = frame.index[100], frame.index[160]
        assert chart.find_similar(like, "d")["start"].equals(plain.find_similar(like, "d")["start"])
        assert_same(*(one.overlay(period="1min", series="d").cycles["distance"] for one in (chart, plain)))
        assert_same(*(one.density(30, 20, series="a") for one in (chart, plain)))
        assert chart.filtered(30, 20).index.equals(plain.filtered(30, 20).index)
        assert (chart.buckets(9, 20, series="d") ^ plain.buckets(9, 20, series="d")).mean() < 0.05
        chart.log_y = True
        assert list(chart.filtered(30, 20, series="d").columns) == ["a", "b", "d"]
    chart.to_html(tmp_path / "page.html")
    assert chart.snapshot().axes


def test_the_preview_has_the_values_that_the_series_gets():
    frame = recording(np.random.default_rng(0), holes=0)
    chart = tv.TimeSeriesChart(frame, x_range=(frame.index[700], frame.index[900]))
    draft = {"name": "d", "how": "std", "series": ["a"], "window": "3s", "cutoff": None, "center": True}
    draft |= {"unit": "", "replaced": None}
    ask(chart, "derive-preview", draft=draft)
    line = scene_of(chart)["tools"]["derive"]["preview"]["line"]
    drawn = line["range"][0] + line["y"][4:-4:4] * np.ptp(line["range"])
    assert_allclose(drawn, expected(frame, "std", "a", "3s", center=True)[700:901], rtol=1e-5)
    assert chart.series == ["a", "b"]

    assert ask(chart, "derive", draft=draft) == {}
    assert scene_of(chart)["tools"]["derive"] == {"recipes": [draft | {"replaced": "d"}], "preview": None}
    chart.derive("e", "rate", "d")
    for change, problem in (
        ({"series": ["e"]}, "from itself"),
        ({"name": "f"}, "cannot be renamed, because 'e' depends"),
        ({"how": "__import__"}, "how cannot be"),
    ):
        assert problem in ask(chart, "derive", draft=draft | {"replaced": "d"} | change)["problem"]
    assert ask(chart, "derive", draft=draft | {"replaced": "d", "how": "rms", "window": "4"}) == {}
    frame["d"] = expected(frame, "rms", "a", 4, center=True)
    assert_same(values(chart, "e"), expected(frame, "rate", "d"))


@pytest.mark.parametrize("make", [tv.TimeSeriesChart, tv.explore])
def test_the_python_of_a_widget_derives_its_series_again(make):
    frame = recording(np.random.default_rng(0), 300)
    widget = make(frame)
    chart = getattr(widget, "chart", widget)
    chart.derive("gone", "rate", "a")
    chart.derive("c", np.sqrt, "a", unit="m")
    chart.max_gap = "2s"
    chart.derive("d", "mean", "c", window="1500ms", center=True)
    chart.max_gap, chart.hidden = "auto", "c"
    chart.remove_series("gone")
    names = {"data": frame, "function_1": np.sqrt}
    exec(widget.to_python(), names)
    again = names[widget.to_python().splitlines()[-1]]
    again = getattr(again, "chart", again)
    assert (again.series, again.hidden, again.max_gap) == (["a", "b", "c", "d"], ("c",), "auto")
    assert_same(values(again), values(chart))


@pytest.mark.parametrize("stored", [False, True])
def test_a_long_table_with_new_tags(tmp_path, stored):
    frame = recording(np.random.default_rng(0), 2400, holes=0).assign(late=np.nan).rename_axis("time")
    frame.iloc[2000:, 2] = 1.0
    long = frame.reset_index().melt("time", var_name="tag").dropna().sort_values("time", kind="stable")
    first = tv.SeriesStore.create(tmp_path / "store", long[:3001], by="tag") if stored else long[:3001]
    chart = tv.TimeSeriesChart(first, by="tag")
    chart.derive("d", "difference", ["a", "b"])
    chart.derive("total", "integral", "d")
    for piece in pieces(np.random.default_rng(0), long[3001:], 5):
        chart.append(piece)
    frame["d"] = frame["a"] - frame["b"]
    assert_same(values(chart, "total"), expected(frame, "integral", "d"))
    assert set(chart.series) == {"a", "b", "late", "d", "total"}


def test_a_stream_from_no_rows_whose_times_become_finer():
    frame = recording(np.random.default_rng(0), 300, gaps=0, holes=0)
    frame.index = pd.date_range("2024-03-01", periods=300, freq="s", tz="Europe/Oslo", unit="s")
    chart = tv.TimeSeriesChart(frame[:0])
    chart.derive("d", "mean", "a", window="5s")
    chart.derive("low", "lowpass", "a", cutoff=0.1)
    for piece in (frame[:1], frame[1:100], frame[100:].set_axis(frame.index[100:].as_unit("ns"))):
        chart.append(piece)
    assert_same(values(chart), frame["a"].rolling("5s").mean())
    sos = signal.butter(4, 0.1, fs=1, output="sos")
    assert_same(
        values(chart, "low"),
        signal.sosfilt(sos, frame["a"], zi=signal.sosfilt_zi(sos) * frame["a"].iloc[0])[0],
    )


def test_stored_sound_at_a_rate_with_retention(tmp_path):
    sound = np.random.default_rng(0).integers(-30_000, 30_000, 5000).astype(np.int16)
    store = tv.SeriesStore.create(tmp_path / "store", {"a": sound[:4000]}, rate=44_100)
    chart = tv.TimeSeriesChart(store, max_rows=500)
    chart.derive("d", "highpass", "a", cutoff=3000, center=True)
    chart.append({"a": sound[4000:]})
    whole = signal.sosfiltfilt(
        signal.butter(4, 3000, "highpass", fs=44_100, output="sos"), sound.astype(float)
    )
    assert_same(values(chart), whole[-500:])
    chart.max_rows = None
    assert_same(values(chart), whole)


def test_a_row_that_comes_after_its_neighbours_are_retired_spoils_nothing():
    chart = tv.TimeSeriesChart({"a": np.ones(3000)}, x=np.arange(3000.0))
    chart.derive("d", "integral", "a")
    chart.max_rows = 100
    for x in (5.5, 3000.0, 7.5, 3001.0):
        chart.append({"a": [1.0]}, x=[x])
    assert_same(values(chart).iloc[[0, 1, -1]], [np.nan, np.nan, 3001])


def test_threads_append_while_series_are_derived():
    chart = tv.TimeSeriesChart({"a": [0.0]}, x=[0])

    def feed(first):
        for x in range(first, 200, 2):
            chart.append({"a": [float(x)]}, x=[x])

    with ThreadPoolExecutor(2) as pool:
        feeding = [pool.submit(feed, first) for first in (1, 2)]
        chart.derive("d", "integral", "a")
        for job in feeding:
            job.result()
    assert_same(values(chart), np.arange(200) ** 2 / 2)
