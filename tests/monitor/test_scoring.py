"""Scores and alarms do not depend on the kind of data, on its order, or on how it is cut into pieces."""

from itertools import pairwise

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.monitor.process import process, shifted
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.monitor import Monitor
from tsvis_widgets.monitor import rows as feature_rows
from tsvis_widgets.series.dataset import Dataset

FRAME = shifted(shifted(process(), "f2", slice(600, 640)), "f5", np.r_[650:660, 800:804])
FRAME.iloc[::37, 1] = np.nan
CUTS = [0, 1, 2, 300, 300, 603, 604, 641, 655, 900]


@pytest.fixture(params=[{}, {"components": 2}])
def monitor(request):
    return Monitor(FRAME[:500], **request.param)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(feature_rows, "BLOCK_VALUES", 8 * 4 * 23)


def pieces(data):
    return [data[start:stop] for start, stop in pairwise(CUTS)]


def same(found, expected):
    assert_frame_equal(found, expected, check_freq=False)


@pytest.mark.parametrize("frame", [FRAME, FRAME.reset_index(), FRAME.reset_index(drop=True)])
def test_pieces_score_as_the_whole_does(monitor, frame):
    whole, stream = monitor.score(frame), monitor.stream()
    assert whole.index.equals(frame.index)
    same(pd.concat(map(monitor.score, pieces(frame))), whole)
    same(pd.concat(map(stream.score, pieces(frame))), whole)
    same(stream.alarms, monitor.alarms(frame))


def test_a_stream_of_arrays_counts_on(monitor):
    stream, values = monitor.stream(), FRAME.to_numpy()
    same(pd.concat(map(stream.score, pieces(values)), ignore_index=True), monitor.score(values))
    same(stream.alarms, monitor.alarms(values))


def test_only_rows_that_follow_directly_continue_the_median(monitor):
    alone = monitor.score(FRAME[700:])
    monitor.score(FRAME[600:640])
    same(monitor.score(FRAME[700:]), alone)
    monitor.score(FRAME[600:640])
    following = monitor.score(FRAME[640:])
    assert following.alarm.iloc[0]
    same(monitor.score(FRAME[640:]), following)


def test_rows_are_scored_in_time_order_and_come_back_in_their_own(monitor, small_blocks):
    shuffled = FRAME.sample(frac=1, random_state=0)
    same(monitor.score(shuffled), monitor.score(FRAME).loc[shuffled.index])
    same(monitor.alarms(shuffled), monitor.alarms(FRAME))
    span = FRAME.index[[590, 700]]
    same(monitor.score(shuffled, x_range=span).sort_index(), monitor.score(FRAME[590:701]))


def test_a_row_without_a_time_is_scored_alone(monitor):
    frame = FRAME.reset_index()
    frame.loc[610, "time"] = pd.NaT
    assert monitor.score(frame).alarm[610]
    same(monitor.alarms(frame), monitor.alarms(frame.drop(index=610)))


def test_any_kind_of_table_scores_alike(monitor, tmp_path):
    FRAME.to_csv(tmp_path / "rows.csv")
    expected = monitor.score(FRAME).t2
    flat = FRAME.reset_index()
    others = [FRAME.iloc[:, ::-1].assign(mode="on", other=1.0), pl.from_pandas(flat), flat.to_dict("list")]
    for data in [*others, FRAME.to_numpy(), tmp_path / "rows.csv"]:
        np.testing.assert_allclose(monitor.score(data).t2, expected, rtol=1e-9)
    for row in (FRAME.iloc[620], FRAME.iloc[620].to_dict(), FRAME.iloc[620].tolist()):
        assert monitor.score(row).alarm.tolist() == [True]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "x",
    [
        {"timestamp": FRAME.index.as_unit("s").asi8},
        {"date": FRAME.index.strftime("%Y-%m-%d"), "time": FRAME.index.strftime("%H:%M:%S")},
    ],
)
def test_x_is_found_in_new_rows_as_it_was_in_the_normal_ones(x, tmp_path):
    frame = FRAME.reset_index(drop=True).assign(**x)
    Monitor(frame[:500]).save(tmp_path / "monitor")
    found, expected = Monitor.load(tmp_path / "monitor").alarms(frame), Monitor(FRAME[:500]).alarms(FRAME)
    assert found.start.dt.tz_localize(None).tolist() == expected.start.tolist()


def test_a_long_table_is_held_on_a_grid(monitor):
    frame = FRAME.ffill().bfill()
    long = frame.melt(ignore_index=False, var_name="tag").reset_index()
    np.testing.assert_allclose(monitor.score(long, by="tag").t2, monitor.score(frame).t2)
    assert monitor.score(long, by="tag").index.equals(frame.index)
    assert_frame_equal(monitor.score(long), monitor.score(long, by="tag"))
    with pytest.raises(ValueError, match="with by="):
        monitor.score(long, by=False)
    with pytest.warns(UserWarning, match="common grid"):
        assert Monitor(long, by="tag").features == list(frame)


def test_a_store_is_read_in_blocks_with_its_late_rows_in_place(monitor, small_blocks, tmp_path):
    late = np.arange(len(FRAME)) % 9 == 4
    store = tv.SeriesStore.create(tmp_path / "store", FRAME[~late])
    store.append(FRAME[late])
    same(monitor.score(store), monitor.score(FRAME))
    same(monitor.alarms(store), monitor.alarms(FRAME))
    span = FRAME.index[[600, 639]]
    same(monitor.explain(store, x_range=span), monitor.explain(FRAME[600:640]))
    same(Monitor(store, x_range=(None, FRAME.index[499])).score(FRAME), Monitor(FRAME[:500]).score(FRAME))


def as_long(frame):
    return frame.rename_axis("time").melt(ignore_index=False, var_name="tag").reset_index()


def test_a_tag_that_is_not_watched_does_not_change_the_grid(monitor):
    other = pd.DataFrame({"other": 1.0}, pd.date_range(FRAME.index[0], periods=3000, freq="7s"))
    long = as_long(FRAME.ffill().bfill())
    same(monitor.score(pd.concat([long, as_long(other)]), by="tag"), monitor.score(long, by="tag"))


@pytest.mark.parametrize("lag", ["0s", "7s"])
def test_an_instant_of_a_long_table_may_come_in_several_appends(lag):
    frame = FRAME.ffill().bfill()
    monitor, long = Monitor(frame[:500], smoothing=1), as_long(frame[560:620])
    long["time"] += pd.Timedelta(lag) * long["tag"].factorize()[0]
    long = long.sort_values("time", kind="stable")
    stream, data, scores = monitor.stream(), Dataset().added(long[:100], IntakeOptions(by="tag")), []
    for first in range(100, len(long), 23):
        data = data.appended(long[first : first + 23])
        scores.extend(stream.catch_up(data))
        same(stream.alarms, monitor.alarms(data))
    whole = monitor.score(data)
    same(pd.concat(scores), whole if lag == "0s" else whole[:-1])


@pytest.mark.parametrize("resolution", ["min", "7min"])
def test_a_stream_catches_up_with_growing_series(monitor, small_blocks, resolution):
    frame = FRAME.set_axis(FRAME.index.floor(resolution))  # a coarse clock gives several rows one time
    stream, data, scores = monitor.stream(), Dataset().added(frame[:0], IntakeOptions()), []
    for piece in pieces(frame):
        data = data.appended(piece)
        scores.extend(stream.catch_up(data))
    same(pd.concat(scores), monitor.score(frame))
    same(stream.alarms, monitor.alarms(frame))


@pytest.mark.parametrize(("least", "merge"), [(0, 0), (5, 0), (0, 12), (30, 12), (3, 200)])
def test_alarms_are_the_stretches_of_alarm_rows(small_blocks, least, merge):
    monitor, expected = Monitor(FRAME[:500], confidence=0.8), []
    for row in np.flatnonzero(monitor.score(FRAME).alarm):
        if expected and row - expected[-1][1] <= max(merge, 1):
            expected[-1][1] = row
        else:
            expected.append([row, row])
    expected = [FRAME.index[ends].tolist() for ends in expected if ends[1] - ends[0] >= least]
    alarms = monitor.alarms(FRAME, min_duration=f"{least}min", merge=f"{merge}min")
    assert alarms[["start", "end"]].astype(object).to_numpy().tolist() == expected


def test_alarms_name_their_features_and_keep_the_zone():
    frame = FRAME.tz_localize("Asia/Tokyo")
    monitor = Monitor(frame[:500])
    alarms, scores = monitor.alarms(frame, min_duration="8min"), monitor.score(frame)
    assert [features[0] for features in alarms.features] == ["f2", "f5"]
    assert alarms.start.dtype == monitor.alarms(frame[:0]).start.dtype == frame.index.dtype
    assert alarms.peak[0] == (scores.t2 / scores.t2_limit)[600:645].max()


def test_bad_data_is_refused_with_advice():
    monitor = Monitor(FRAME[:500])
    with pytest.raises(ValueError, match=r"no column 'f3'.*Fill a column with NaN"):
        monitor.score(FRAME.drop(columns="f3"))
    assert monitor.score(FRAME.assign(f3=np.nan)).alarm.any()
    with pytest.raises(ValueError, match="needs all 6 features"):
        monitor.score(np.zeros((9, 5)))
    with pytest.raises(ValueError, match="not a duration"):
        monitor.alarms(FRAME[:10], merge=5)
    with pytest.raises(ValueError, match="no rows to explain"):
        monitor.explain(FRAME[:0])


def test_a_store_of_states_alone_is_refused(tmp_path):
    with pytest.raises(ValueError, match="no series of numbers"):
        Monitor(tv.SeriesStore.create(tmp_path / "modes", {"mode": ["on", "off"] * 3}))


def test_a_missing_code_in_the_normal_data_gets_a_warning():
    normal = FRAME[:500].copy()
    normal.iloc[::20, 0] = -9999
    with pytest.warns(UserWarning, match="9999"):
        Monitor(normal)


def test_an_array_with_more_columns_than_the_normal_one_gets_a_warning():
    values = FRAME.to_numpy()
    with pytest.warns(UserWarning, match="takes the first"):
        Monitor(values).score(np.column_stack([np.arange(len(values)), values]))
