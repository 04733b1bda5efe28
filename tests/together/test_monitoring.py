"""The explorer's monitor, from Python."""

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.monitor.process import process, shifted
from tests.monitor.test_saving import VERSION_1
from tests.wire.test_python_code import rebuilt
from tsvis_widgets.monitor.monitor import scorer_of
from tsvis_widgets.together import deviations

FRAME = process(2000)
TIMES = FRAME.index
NORMAL = TIMES[0], TIMES[799]
FAULTY = shifted(shifted(FRAME, "f4", slice(1200, 1300), -20), "f1", slice(1210, 1300), 20)


def test_three_faults_in_a_week_head_a_short_list():
    week = process(7 * 86_400).set_axis(pd.date_range("2024-03-01", periods=7 * 86_400, freq="s"))
    spread = week.std()
    week = shifted(week, "f0", slice(200_000, None), 6 * spread["f0"])  # it lasts beyond the others
    week = shifted(week, "f2", slice(300_000, 300_600), -5 * spread["f2"])
    week = shifted(week, "f5", slice(500_000, 500_030), 10 * spread["f5"])
    view = tv.explore(week, normal=(None, "2024-03-02"))
    episodes = view.episodes
    assert len(view.alarms) > 100
    assert len(episodes) <= 20
    assert [names[0] for names in episodes.features[:3]] == ["f0", "f2", "f5"]
    delays = episodes.start[:3] - week.index[[200_000, 300_000, 500_000]]
    assert delays.abs().max() < pd.Timedelta("5s")


def test_a_fault_that_spreads_is_one_episode_that_stays_current():
    view = tv.explore(FAULTY[:1250], normal=NORMAL)
    assert view.episodes[["end", "features"]].to_numpy().tolist() == [[TIMES[1249], ["f4", "f1"]]]
    view.append(FAULTY[1250:])
    pd.testing.assert_frame_equal(view.episodes, tv.explore(FAULTY, normal=NORMAL).episodes)


def test_late_rows_are_scored():
    view = tv.explore(FAULTY[:1000], normal=NORMAL)
    view.show_deviations = True
    view.append(FAULTY[1000:1100])
    view.append(FAULTY[1400:])
    assert view.episodes.empty
    view.append(FAULTY[1100:1400])
    pd.testing.assert_frame_equal(view.alarms, view.monitor.alarms(FAULTY))
    assert view.episodes.features.tolist() == [["f4", "f1"]]
    scores = view.chart.envelope(1, series="monitor")
    assert (scores["count"][0], scores["max"][0] > 1) == (2000, True)
    assert len(view.video.anomaly_scores()) == 2000


def test_a_series_that_keeps_the_record_in_alarm_is_named_and_can_be_left_out():
    frame = shifted(FRAME, "f2", slice(1000, None), 30)
    view = tv.explore(frame, normal=[NORMAL, tuple(TIMES[[850, 900]])])
    assert "50% of the record is in alarm, mostly through 'f2'." in view.note
    view.left_out = "f2"
    assert ("f2" in view.monitor.features, "in alarm" in view.note, len(view.episodes)) == (False, False, 0)
    assert rebuilt(view, data=frame).monitor.features == view.monitor.features
    for names, problem in [(list(FRAME), "cannot all be left out"), (["nothing"], "'nothing'")]:
        with pytest.raises(ValueError, match=problem):
            view.left_out = names
    assert view.left_out == ("f2",)


def test_the_video_shows_the_deviations_of_a_large_table_from_a_small_summary(monkeypatch):
    monkeypatch.setattr(deviations, "WHOLE_VALUES", 1000)
    view = tv.explore(FAULTY, normal=NORMAL)
    before = view.video.picture(50)
    view.show_deviations = True
    assert (len(view.video.anomaly_scores()), view.video.limits) == (2000 / 8, (-2, 2))
    lines = dict(zip(view.video.channels, view.video.picture(50).astype(int), strict=True))
    redness = {name: line[31, 0] - line[31, 2] for name, line in lines.items()}
    assert redness["f4"] < -80
    assert redness["f1"] > 80
    view.normal = None
    np.testing.assert_array_equal(view.video.picture(50), before)


def test_one_code_in_a_long_normal_stretch_is_named_with_its_remedy():
    frame = process(100_000)
    frame.iloc[12_344, 2] = -999
    view = tv.explore(frame, normal=(None, frame.index[50_000]))
    assert "faults go unseen. If so, pass missing=-999." in view.note
    view.missing = -999
    assert "unseen" not in view.note


def test_a_monitor_of_the_first_format_has_episodes_with_blame():
    frame = process(600, 3).assign(set=np.repeat([5.0, 6.0, 5.0], [300, 100, 200]))
    view = tv.explore(frame, monitor=tv.Monitor.load(VERSION_1))
    view.show_deviations = True
    assert view.episodes.start[0] <= frame.index[300] < view.episodes.end[0]
    assert view.episodes.features[0]


def test_a_value_is_within_its_band_unless_it_is_over_its_limit():
    monitor = tv.Monitor(FRAME[:800], smoothing=1)
    band = scorer_of(monitor).features.band(FAULTY.to_numpy())
    is_outside = (band.low > FAULTY) | (band.high < FAULTY)
    pd.testing.assert_frame_equal(is_outside, monitor.deviations(FAULTY) > 1)
