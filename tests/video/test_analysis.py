import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import tsvis_widgets as tv
from tsvis_widgets.video import analysis, recording
from tsvis_widgets.video.analysis import REACH, RIDGE, SPAN


def waves(lengths, rows=6000, each=5, noise=0.3):
    rng = np.random.default_rng(0)
    columns = {
        f"{length} {i}": np.sin(2 * np.pi * np.arange(rows) / length) + rng.normal(0, noise, rows)
        for i in range(each)
        for length in lengths
    }
    return pd.DataFrame(columns, pd.date_range("2024-01-01", periods=rows, freq="10s"))


@pytest.mark.parametrize("limit", [analysis.MAX_VALUES, 7000])
def test_each_group_has_its_planted_period_in_time_units(limit, monkeypatch):
    monkeypatch.setattr(analysis, "MAX_VALUES", limit)
    data = waves([37.5, 120, 700])
    data.iloc[::7, ::2] = np.nan
    found = tv.PixelVideo(data, level=2).periods()
    assert len(found) == 3
    for group in found.itertuples():
        (planted,) = {float(name.split()[0]) for name in group.channels}
        assert group.period.total_seconds() == pytest.approx(10 * planted, rel=0.01)
        assert group.strength > 0.8


@settings(max_examples=60)
@given(st.floats(2, 600), st.sampled_from(["sine", "square", "drifting"]))
@example(8.5, "square")
@example(2.5, "drifting")
@example(2.1, "sine")
def test_any_period_is_found(length, shape):
    rng = np.random.default_rng(0)
    wave = np.sin(2 * np.pi * np.arange(5000) / length + 1)
    series = {"sine": wave, "square": np.sign(wave), "drifting": wave + np.arange(5000) / 300}[shape]
    assert analysis.dominant_period(series + rng.normal(0, 0.2, 5000))[0] == pytest.approx(length, rel=0.03)


@pytest.mark.parametrize("each", [1, 10])
@pytest.mark.parametrize("lengths", [[100, 730], [60, 144], [200, 330], [50, 70, 110]])
def test_a_mixed_group_has_a_period_that_some_of_its_channels_have(lengths, each):
    video = tv.PixelVideo(waves(lengths, each=each))
    for found in [video.periods()["samples"][0], *video._scenes.periods([(0, each * len(lengths))])]:
        assert min(abs(found / length - 1) for length in lengths) < 0.01


def test_the_period_is_the_largest_familys_unless_that_has_none():
    data = waves([100], each=3).join(waves([730], each=5))
    assert tv.PixelVideo(data).periods()["samples"][0] == pytest.approx(730, rel=0.01)
    data = waves([100], each=1).assign(ramp=np.arange(6000), steeper=2 * np.arange(6000))
    assert tv.PixelVideo(data).periods()["samples"][0] == pytest.approx(100, rel=0.01)


def test_channels_in_antiphase_do_not_cancel():
    wave = waves([50], each=1).iloc[:, 0].to_numpy()
    assert tv.PixelVideo(np.c_[wave, -wave]).periods()["period"][0] == pytest.approx(50, rel=0.01)


def test_noise_a_ramp_and_a_constant_have_no_period():
    data = {
        "noise": np.random.default_rng(0).normal(size=3000),
        "ramp": np.arange(3000),
        "flat": np.ones(3000),
    }
    video = tv.PixelVideo(data, x=pd.date_range("2024", periods=3000))
    assert video.periods(video.tree.levels - 1)["period"].isna().tolist() == [True] * 3


def test_traffic_repeats_daily(real_data):
    speeds = pd.read_csv(real_data / "la_traffic" / "los_speed.csv")
    video = tv.PixelVideo(speeds, x=pd.date_range("2012-03-01", periods=len(speeds), freq="5min"))
    assert video.periods()["period"][0] / pd.Timedelta("1D") == pytest.approx(1, abs=0.02)


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(1, 10))
def test_scores_match_a_plain_regression(seed, channels):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(80, 2)) @ rng.normal(size=(2, channels)) + rng.normal(0, 0.3, (80, channels))
    video = tv.PixelVideo(values)
    lines = ((values - values.mean(axis=0)) / values.std(axis=0))[:, video.tree.order]
    for line, scores in enumerate(video.anomaly_scores(20).to_numpy().T):
        near = lines[:, [k for k in range(channels) if 0 < abs(k - line) <= REACH]]
        covariance = near.T @ lines[:, line] / 80
        slopes = np.linalg.solve(near.T @ near / 80 + RIDGE * np.eye(near.shape[1]), covariance)
        squares = (lines[:, line] - near @ slopes) ** 2 / (1 + RIDGE - slopes @ covariance)
        np.testing.assert_allclose(scores, pd.Series(squares).rolling(SPAN).mean()[20:] ** 0.5, rtol=1e-3)


def test_a_sensor_that_sticks_within_its_range_is_found_and_alone_is_blamed(monkeypatch):
    monkeypatch.setattr(recording, "BLOCK_VALUES", 1)  # so that the episode crosses a block's edge
    data = waves([90, 200], each=6, noise=0.05)
    assert tv.PixelVideo(data).anomalies().empty
    data.iloc[3050:3110, data.columns.get_loc("200 3")] = 0.9
    data.iloc[1000:1100, 0] = np.nan
    (episode,) = tv.PixelVideo(data).anomalies().itertuples()
    assert episode.channel == "200 3"
    assert data.index[3050] < episode.start == data.index[episode.position] < data.index[3100]
    assert data.index[3109] <= episode.end < data.index[3110 + SPAN]


def test_a_change_that_the_neighbours_share_is_no_anomaly():
    data = waves([90], each=8, noise=0.05)
    data.iloc[3000:3020] += 3
    assert tv.PixelVideo(data).anomalies().empty


@pytest.mark.parametrize(("fault", "culprits"), [(4, {"XMV(10)", "XMEAS(9)"}), (6, {"XMV(3)", "XMEAS(1)"})])
def test_tennessee_eastman_faults_against_a_tree_from_normal_running(fault, culprits):
    tree = tv.order_channels(tv.datasets.tennessee_eastman(0))
    first = (
        tv.PixelVideo(tv.datasets.tennessee_eastman(fault), order=tree)
        .anomalies()
        .sort_values("start")
        .iloc[0]
    )
    assert first["channel"] in culprits
    assert pd.Timedelta("8h") <= first["start"] <= pd.Timedelta("8.5h")
