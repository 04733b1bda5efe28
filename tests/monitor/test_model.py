"""What a monitor takes for normal, and what it blames."""

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.monitor.process import process, shifted
from tsvis_widgets.monitor import Monitor

TEXTBOOK = {"limits": "textbook", "drift": False, "smoothing": 1}


def test_textbook_statistics_and_limits_are_process_improves():
    from process_improve.multivariate import PCA, MCUVScaler

    frame = process()
    scaler = MCUVScaler().fit(frame[:500])
    peer = PCA(n_components=3).fit(scaler.transform(frame[:500]))
    theirs = peer.diagnose(scaler.transform(frame[500:]))
    ours = Monitor(frame[:500], components=3, **TEXTBOOK).score(frame[500:])
    np.testing.assert_allclose(ours.t2, np.asarray(theirs.hotellings_t2)[:, -1], rtol=1e-6)
    np.testing.assert_allclose(ours.q, np.ravel(theirs.spe) ** 2, rtol=1e-6)
    assert ours.t2_limit.iloc[0] == pytest.approx(peer.hotellings_t2_limit(conf_level=0.99))
    assert ours.q_limit.iloc[0] == pytest.approx(peer.spe_limit(conf_level=0.99) ** 2)


def test_with_all_components_t2_is_the_mahalanobis_distance():
    values = process().to_numpy()
    offsets = values - values.mean(axis=0)
    expected = np.einsum("ij,jk,ik->i", offsets, np.linalg.inv(np.cov(values.T)), offsets)
    np.testing.assert_allclose(Monitor(values, **TEXTBOOK).score(values).t2, expected, rtol=1e-3)


@pytest.mark.parametrize("options", [{}, {"components": 2}, {"smoothing": 1}, {"confidence": 0.9}])
def test_false_alarms_are_as_rare_as_stated(options):
    frame = process(22_000)
    monitor = Monitor(frame[:2000], **options)
    assert 0.4 < monitor.score(frame[2000:]).alarm.mean() / (1 - monitor.confidence) < 2


def test_rows_too_far_apart_for_a_median_keep_the_stated_confidence():
    frame = process(42_000)
    assert 0.003 < Monitor(frame[:2000]).score(frame[2000::20]).alarm.mean() < 0.02


def test_drift_gets_room_and_other_directions_do_not():
    frame = process(1500)
    frame["f0"] += np.linspace(0, 30, 1500)
    loose, strict = (Monitor(frame[:500], drift=drift) for drift in (True, False))
    assert loose.score(frame[500:]).alarm.mean() < 0.1 < 0.5 < strict.score(frame[500:]).alarm.mean()
    assert loose.score(shifted(frame, "f3", slice(None), 3)[500:]).alarm.mean() > 0.95


def test_the_median_is_for_rows_with_an_x():
    frame = shifted(process(), "f1", 700)
    assert not Monitor(frame[:500]).score(frame).alarm.iloc[700]
    assert Monitor(frame[:500].to_numpy()).score(frame.to_numpy()).alarm[700]


@pytest.mark.parametrize("options", [{}, {"components": 2}])
@pytest.mark.parametrize("value", [0.0, 7.3, 1e9])
def test_a_constant_that_moves_is_an_alarm_at_once_and_is_blamed(options, value):
    frame = process().assign(setpoint=value)
    monitor, moved = Monitor(frame[:500], **options), shifted(frame, "setpoint", 700, 1e-3 * value or 0.01)
    assert monitor.score(moved).alarm.iloc[699:702].tolist() == [False, True, False]
    assert monitor.explain(moved.iloc[700]).index[0] == "setpoint"
    assert monitor.score(frame.astype("float32")).alarm.mean() < 0.03


def test_constants_alone_can_be_watched():
    monitor = Monitor(np.ones((200, 2)))
    assert monitor.score([[1, 1], [1, 2], [np.nan, 1]]).alarm.tolist() == [False, True, False]


def test_duplicates_raise_no_alarm_until_they_disagree():
    frame = process(3000).assign(copy=lambda f: f.f0, total=lambda f: f.f1 + f.f2)
    monitor, broken = Monitor(frame[:1000]), shifted(frame, "f0", slice(2000, None), 2)
    assert monitor.score(frame[1000:]).alarm.mean() < 0.03
    assert monitor.score(shifted(frame, "copy", slice(None), 0.3)).alarm.mean() > 0.99
    assert monitor.explain(broken[2000:]).index[0] == "f0"
    assert monitor.explain(broken[2000:].assign(copy=np.nan)).index[0] == "f0"


def test_more_features_than_rows():
    frame = process(600, 150)
    with pytest.warns(UserWarning, match="only 60 rows, and about 750 are needed"):
        monitor = Monitor(frame[:60])
    broken = shifted(frame, "f77", slice(300, None))
    assert monitor.score(broken).alarm[60:300].mean() < 0.05 < 0.95 < monitor.score(broken).alarm[300:].mean()
    assert monitor.explain(broken[300:]).index[0] == "f77"


@pytest.mark.parametrize("options", [{}, {"components": 2}])
def test_missing_values_neither_raise_alarms_nor_hide_faults(options):
    frame = process(4000)
    gappy = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.15)
    monitor = Monitor(gappy[:1000], **options)
    assert monitor.score(frame[1000:]).alarm.mean() < 0.04
    assert monitor.score(gappy[1000:]).alarm.mean() < 0.02
    assert monitor.score(shifted(gappy, "f4", slice(None), 2.5)[1000:]).alarm.mean() > 0.9


def test_an_empty_row_has_no_score_and_an_infinite_one_is_an_alarm():
    monitor = Monitor(process(features=2).to_numpy())
    scores = monitor.score([[np.nan, np.nan], [np.inf, 100], [1e300, -np.inf]])
    assert (scores.t2.isna().tolist(), scores.alarm.tolist()) == ([True, False, False], [False, True, True])
    assert monitor.explain([np.inf, 100]).index[0] == 0


def test_a_feature_without_normal_values_is_named_and_not_judged():
    frame = process()
    with pytest.warns(UserWarning, match="no values of 'lab'"):
        monitor = Monitor(frame.assign(lab=frame.f0[:1]))
    pd.testing.assert_frame_equal(monitor.score(frame.assign(lab=5.0)), Monitor(frame).score(frame))


def test_scale_and_offset_change_nothing():
    frame = process()
    other = frame * [1e200, 1e-200, 1, 1, 1, 1] + [0, 0, 1e9, 0, 0, 0]
    np.testing.assert_allclose(Monitor(other).score(other).t2, Monitor(frame).score(frame).t2, rtol=1e-4)


def test_the_explanation_says_what_was_expected():
    frame = process()
    first = Monitor(frame[:500]).explain(
        shifted(frame, "f4", slice(700, 800)), x_range=frame.index[[700, 799]]
    )
    assert first.index[0] == "f4"
    assert first.value.iloc[0] - first.expected.iloc[0] == pytest.approx(10, abs=0.2)
    assert first.normal.iloc[0] == pytest.approx(frame.f4[:500].mean())


def test_a_wild_feature_does_not_hide_a_second_fault():
    frame = process()
    broken = shifted(shifted(frame, "f4", slice(None), 5000), "f0", slice(None), 3)
    found = Monitor(frame[:500]).explain(broken[500:])
    assert found.index[:2].tolist() == ["f4", "f0"]
    np.testing.assert_allclose(found.value[1:] - found.expected[1:], [3, 0, 0, 0, 0], atol=0.2)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"components": 7}, ValueError, "between 1 and 6"),
        ({"confidence": 99}, ValueError, "below 1"),
        ({"limits": "text book"}, ValueError, "Did you mean 'textbook'"),
        ({"drift": "no"}, TypeError, "True or False"),
        ({"smoothing": 0}, ValueError, "between 1 and 25"),
        ({"features": ["f9"]}, ValueError, "no column 'f9'"),
        ({"x_range": ("2020", "2021")}, ValueError, "0 rows with values"),
    ],
)
def test_bad_options_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        Monitor(process(), **options)


def test_options_cannot_be_assigned():
    with pytest.raises(AttributeError, match="components"):
        Monitor(process()).components = 2


def test_tennessee_eastman_meets_its_targets():
    from benchmarks.monitor_accuracy import FAULT_BEGINS, training_run

    monitor = Monitor(training_run())
    normal, *faulty = (monitor.score(tv.datasets.tennessee_eastman(fault)).alarm for fault in range(22))
    assert normal.mean() <= 0.015
    assert np.mean([alarm[FAULT_BEGINS:].mean() for alarm in faulty]) >= 0.78


def test_a_fault_planted_in_the_plant_record_is_blamed_first():
    from benchmarks.monitor_accuracy import blamed_first

    record = tv.datasets.plant_record()
    monitor, following = Monitor(record[:864]), record[864:1440]
    quiet = following[~monitor.score(following).alarm]
    assert blamed_first(monitor, record[:864], quiet, size=6) >= 0.9
