"""The window along true time, and what the video says of its data."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import num2date

import tsvis_widgets as tv
from tests.video.plain import shades

TIMES = pd.date_range("2024-10-26", periods=1000, freq="min", tz="Europe/Zurich")
RAMP = pd.DataFrame({"up": np.linspace(0, 1, 1000), "down": np.linspace(1, 0, 1000) ** 2}, TIMES)


def whole(data, **options):
    return tv.PixelVideo(data, x_range=(None, None), order=None, **options)


@pytest.mark.parametrize("width", [100, 1000, 2500])
def test_a_gap_in_the_recording_is_a_gap_in_the_picture(width):
    video = whole(RAMP.drop(TIMES[300:700]))
    line, middles = shades(video.picture(width))[0], (np.arange(width) + 0.5) / width
    assert np.isnan(line[abs(middles - 0.5) < 0.18]).all()
    np.testing.assert_allclose(line[abs(middles - 0.5) > 0.2], middles[abs(middles - 0.5) > 0.2], atol=0.02)
    assert not np.isnan(shades(video.frame(0))).any()


@pytest.mark.parametrize("window", [None, (1500, 2500)])
def test_uneven_samples_take_their_real_width(window):
    x = np.cumsum(np.random.default_rng(0).exponential(10, 400))
    video = whole({"t": x, "value": np.arange(400) % 2}, x="t")
    video.x_range = window
    start, end = map(video._picture.current.ruler.position, video._window.shown)
    middles = np.linspace(float(start), float(end), 20_001)[1::2]
    # A sample's colour starts half a step before it, or halfway to the one before if that is nearer.
    starts = x - np.minimum(np.diff(x, prepend=-np.inf), float(video._picture.current.ruler.step)) / 2
    expected = (np.searchsorted(starts, middles) - 1) % 2
    assert np.mean(abs(shades(video.picture(10_000))[0] - expected) < 0.01) > 0.96


def test_a_logger_that_slows_down_keeps_its_line():
    seconds = np.r_[np.arange(900), 900 + 30 * np.arange(90)]
    video = whole(pd.Series(1.0 * (seconds >= 900), pd.to_timedelta(seconds, "s")))
    line = shades(video.picture(700))[0]
    assert not np.isnan(line).any()
    assert line.mean() == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize("kind", ["rate", "rounded", "jittering", "floats", "one row lacking"])
def test_nearly_even_samples_have_a_column_each(kind):
    rng, steps = np.random.default_rng(0), np.arange(20_000)
    options = {
        "rate": {"rate": 360},
        "rounded": {"x": pd.to_datetime(np.rint(steps * 1000 / 120), unit="ms")},
        "jittering": {"x": pd.to_datetime(steps + rng.uniform(-0.04, 0.04, 20_000), unit="s")},
        "floats": {"x": 1e6 + 0.1 * steps},
        "one row lacking": {"x": steps + (steps > 5)},
    }
    video = tv.PixelVideo(rng.random((20_000, 2)), window=300, position=17_000, **options[kind])
    np.testing.assert_array_equal(video.picture(300), video.frame())


def test_position_window_and_x_range_agree_and_take_times():
    video, heard = tv.PixelVideo(RAMP, window="1h", position="2024-10-26 02:00", stride="5min"), []
    assert (video.position, video.window, video.stride, video.x_range) == (
        120,
        60,
        5,
        (TIMES[120], TIMES[179]),
    )
    video.observe(
        lambda _: heard.append((video.position, video.window, video.x_range)), ["x_range", "window"]
    )
    between = TIMES[10] + pd.Timedelta("1s"), TIMES[40] + pd.Timedelta("1s")
    video.x_range = between
    assert heard == [(11, 30, between)] * 2
    video.x_range = None
    assert heard[-1] == (0, 1000, (TIMES[0], TIMES[-1]))
    assert list(video.anomaly_scores(TIMES[5], "2024-10-26 00:07").index) == list(TIMES[5:8])
    with pytest.raises(ValueError, match="no samples from 2030-01 to the end"):
        video.periods(start="2030-01")
    np.testing.assert_array_equal(video.frame(TIMES[9]), video.frame(9))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("x_range", (5, 9), "x holds times"),
        ("x_range", TIMES[[9, 5]], "after its end"),
        ("position", "soon", "x holds times"),
        ("limits", (3, 3), "rising pair"),
        ("limits", (0, np.inf), "rising pair"),
        ("percentiles", None, "rising pair"),
        ("reduction", "max", "Choose from 'auto'"),
        ("contrast", 0, "contrast must be"),
    ],
)
def test_a_refused_assignment_changes_nothing(name, value, message):
    video = tv.PixelVideo(RAMP, position=7)
    before = getattr(video, name), video.x_range, video.picture(50).tolist()
    with pytest.raises(ValueError, match=message):
        setattr(video, name, value)
    assert (getattr(video, name), video.x_range, video.picture(50).tolist()) == before


def test_the_stride_follows_the_window_until_it_is_set():
    video = tv.PixelVideo(np.arange(100_000.0))
    video.stride = 1
    video.window = 50_000
    assert video.stride == 1
    video.stride = None
    assert video.stride == 100


def test_x_counts_on_an_append_to_numbered_rows():
    video = whole(RAMP.reset_index(drop=True)[:100])
    video.append(RAMP.to_numpy()[:2], x=[900, 901])
    assert (video.x_range, video.window) == ((0, 901), 102)


def test_the_tags_of_a_long_table_keep_their_own_times_and_may_come_later():
    fast = pd.DataFrame({"time": TIMES, "tag": "fast", "value": RAMP["up"].to_numpy()})
    slow = fast[:500:10].assign(tag="slow", time=TIMES[:500:10] + pd.Timedelta("7s"))
    with pytest.warns(UserWarning, match="holds its last value"):
        video = whole(pd.concat([fast, slow]), by="tag", limits=(0, 1))
    line = shades(video.picture(1000))[1]
    np.testing.assert_allclose(line[5:495:10], slow["value"][:49], atol=0.01)
    assert np.isnan(line[510:]).all()
    video.append(slow[:1].assign(time=TIMES[-1] + pd.Timedelta("5min")))
    assert (video.x_range[1], len(video.anomaly_scores())) == (TIMES[-1] + pd.Timedelta("5min"), video.window)
    with pytest.warns(UserWarning, match="holds its last value"):
        video.append(slow[-20:].assign(tag="new"))
    assert video.channels == ["fast", "slow", "new"]


@pytest.mark.filterwarnings("ignore:Each series has its own x")
@pytest.mark.parametrize("start", ["a new tag", "an empty column", "one row"])
def test_a_channel_that_begins_with_no_range_gets_a_scale_and_is_no_anomaly(start):
    frame = RAMP[:200].assign(late=np.sin(np.arange(200.0))).rename_axis("time")
    first = 1 if start == "one row" else 100
    if start != "one row":
        frame.iloc[:first, -1] = np.nan
    pieces = [
        frame[:first],
        frame[first : first + 1],
        *(frame[k : k + 33] for k in range(first + 1, 200, 33)),
    ]
    if start == "a new tag":
        pieces = [own.melt(ignore_index=False, var_name="tag").dropna() for own in pieces]
    video = whole(pieces[0], by="tag" if start == "a new tag" else None)
    for piece in pieces[1:]:
        video.append(piece)
    line = shades(video.picture(200))[video.channels.index("late")]
    np.testing.assert_allclose(line[100:], (frame["late"][100:] + 1) / 2, atol=0.02)
    assert "late" not in video.anomalies()["channel"].tolist()


@pytest.mark.filterwarnings("ignore:Each series has its own x")
@pytest.mark.parametrize("late", [slice(100), slice(300, 400)])
def test_late_rows_of_a_long_table_get_their_places(late):
    first, rest = (
        own.melt(ignore_index=False, var_name="tag") for own in (RAMP.drop(TIMES[late]), RAMP[late])
    )
    video = whole(first, by="tag")
    video.append(rest)
    assert video.anomaly_scores().index.tolist() == TIMES.tolist()


def test_set_data_keeps_what_still_applies_and_a_refusal_keeps_all():
    video = tv.PixelVideo(RAMP, x_range=TIMES[[10, 90]], selection=["up", "down"], level=1, max_age="1D")
    with pytest.raises(ValueError, match="no rows"):
        video.set_data(RAMP[:0])
    video.set_data(RAMP[["up"]][::2])
    assert (video.x_range, video.window, video.selection, video.level) == (
        (TIMES[10], TIMES[90]),
        41,
        ["up"],
        0,
    )
    video.set_data(np.eye(500, 3), rate=10)
    assert (video.position, video.window, video.selection, len(video.channels)) == (0, 41, [], 3)
    video.set_data(np.eye(20, 3))
    assert (video.x_range, video.max_age) == ((0, 19), None)


def test_a_constant_channel_that_moves_is_an_anomaly():
    normal = RAMP.assign(valve=0.0, mode=14.62)
    faulty = normal.astype(np.float32)
    faulty.iloc[400:450, 2], faulty.iloc[430, 3], faulty.iloc[600, 3] = 0.01, 15, np.nan
    found = tv.PixelVideo(faulty, order=tv.order_channels(normal)).anomalies()
    assert found[["channel", "position"]].to_numpy().tolist() == [["valve", 400], ["mode", 430]]


def test_ranked_takes_a_channel_from_each_family_first():
    rng = np.random.default_rng(0)
    waves = {f"{length} {i}": np.sin(np.arange(3000) / length) for length in (9, 31, 70) for i in range(4)}
    data = pd.DataFrame(waves) + rng.normal(0, 0.1, (3000, 12))
    ranked = tv.order_channels(data.assign(flat=1, twin=data["9 0"])).ranked()
    assert {name.split()[0] for name in ranked[:3]} == {"9", "31", "70"}
    assert (sorted(ranked[:12]), ranked[12:]) == (sorted(waves), ["twin", "flat"])


def test_a_figure_has_a_numeric_axis_a_labelled_bar_and_true_ticks():
    times = pd.date_range("2024-10-20", "2024-11-05", freq="h", tz="Europe/Zurich")
    frame = pd.DataFrame(np.random.default_rng(0).random((len(times), 200)), times, 3 + 2.5 * np.arange(200))
    frame.attrs["units"] = dict.fromkeys(frame, "°C")
    axes, bar = whole(frame.drop(times[20:90]), limits=(0, 1)).snapshot().axes
    depths = [float(label.get_text()) for label in axes.get_yticklabels()]
    np.testing.assert_allclose(axes.get_yticks(), (np.array(depths) - 3) / 2.5 + 0.5)
    assert all(depth % 50 == 0 for depth in depths)
    for place, label in zip(axes.get_xticks(), axes.get_xticklabels(), strict=True):
        assert num2date(place) == pd.Timestamp(label.get_text(), tz="Europe/Zurich")
    assert (bar.get_ylabel(), bar.get_yticklabels()[-1].get_text()) == ("°C", "1")


def test_one_row_with_a_wrong_date_does_not_turn_noise_into_spikes():
    times = np.r_[0, 1_700_000_000 + np.arange(20_000)].astype("M8[s]")
    video = tv.PixelVideo(np.random.default_rng(0).normal(size=20_001), x=times, window=16_000, position=1)
    assert shades(video.picture(500)).std() < 0.06


@pytest.mark.parametrize(
    "x",
    [
        [5, 5, 5, 5],
        [-1e300, 0, 1, 1e300],
        [1e-300, 2e-300, 3e-300, 5e-300],
        [-(2**62), 0, 1, 2**62],
        np.array(["0900", "1500", "1501", "2999"], "M8[Y]").astype("M8[s]"),
        pd.to_timedelta([1, 2, 3, 10**15], "ns"),
    ],
    ids=["equal", "huge", "tiny", "long integers", "centuries", "a burst"],
)
def test_odd_times_still_draw(x, tmp_path):
    video = tv.PixelVideo([0.0, 3.0, 1.0, 2.0], x=x, window=2)
    for position in range(3):
        video.position = position
        assert not np.isnan(shades(video.picture(64))).all()
        video._flush()
    video.to_html(tmp_path / "page.html")
    video.snapshot()
