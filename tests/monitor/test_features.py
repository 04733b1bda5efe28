"""Deviations, alarms and onsets of single features, and several normal stretches."""

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.monitor.process import process, shifted
from tsvis_widgets.monitor import Monitor
from tsvis_widgets.monitor.kernels import line_medians


def awkward():
    """With a duplicate, a constant that moves, an empty column, missing values, a pause and two faults."""
    frame = process(1500).assign(twin=lambda rows: rows.f0, set=5.0, empty=np.nan)
    frame = shifted(shifted(frame, "f2", slice(1000, 1100), -15), "f4", slice(1030, 1200), 40)
    frame.iloc[1300:1320, frame.columns.get_loc("set")] = 6
    frame = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.03)
    frame.iloc[700:900, 0] = np.nan
    with pytest.warns(UserWarning, match="next to no values of 'empty'"):
        return frame.drop(frame.index[1140:1160]), Monitor(frame[:600])


@pytest.mark.parametrize("window", [1, 4, 5, 9])
@pytest.mark.parametrize("lead", [0, 2, 8])
def test_the_medians_agree_with_a_plain_twin(window, lead):
    random = np.random.default_rng(window + lead)
    lines = random.normal(size=(4, 60))
    lines[2:][random.random((2, 60)) < 0.3] = np.nan
    depth = np.concatenate([np.arange(lead, 30), np.arange(30)]) + 1
    expected = np.full((4, len(depth)), np.nan)
    for line, row in np.argwhere(~np.isnan(lines[:, lead:])):
        taken = lines[line, lead + row + 1 - min(depth[row], window) : lead + row + 1]
        known = np.sort(taken[~np.isnan(taken)])
        middle = np.clip(0, known[(len(known) - 1) // 2], known[len(known) // 2])
        expected[line, row] = middle * (2 if 2 * len(known) > window else 3)
    np.testing.assert_allclose(line_medians(lines, depth, window, np.tile([2.0, 3.0], (4, 1))), expected)


def test_only_the_features_that_moved_are_flagged():
    frame, monitor = awkward()
    deviations = monitor.deviations(frame)
    pd.testing.assert_frame_equal(deviations.isna(), frame.isna())
    assert list(deviations.columns[(deviations > 1).any()]) == ["f2", "f4", "set"]
    onsets = monitor.onsets(frame)
    assert list(onsets.direction.items()) == [("f2", -1), ("f4", 1), ("set", 1)]
    delays = (onsets.onset - process(1500).index[[1000, 1030, 1300]]) / pd.Timedelta("1min")
    assert delays.between(0, 3).all()
    alarms = monitor.feature_alarms(frame)
    assert list(alarms.columns) == ["start", "end", "feature", "peak"]
    assert alarms.feature.tolist() == ["f2", "f4", "set"]
    np.testing.assert_allclose(alarms.peak, deviations[alarms.feature].max())
    later = monitor.onsets(frame, (frame.index[1110], None))
    assert (list(later.index), later.onset.iloc[0]) == (["f4", "set"], frame.f4[1110:].first_valid_index())
    assert monitor.onsets(frame[:900]).empty
    assert monitor.feature_alarms(frame[:0]).empty


def test_a_feature_within_its_range_is_flagged_if_it_disagrees_with_the_others():
    frame = process(features=20)
    flow = frame.std().idxmax()
    found = Monitor(frame[:600]).deviations(shifted(frame, flow, slice(700, None), frame[flow].std()))
    assert (found[flow][705:] > 1).mean() > 0.9
    assert (found.drop(columns=flow) > 1).to_numpy().mean() < 0.001


def test_an_infinite_value_is_flagged_in_its_feature_alone():
    frame = process()
    found = Monitor(frame[:600]).onsets(shifted(frame, "f1", slice(700, 710), np.inf))
    assert found.peak.to_dict() == {"f1": np.inf}


@pytest.mark.parametrize("size", [3, 137])
def test_a_stream_gives_what_the_whole_does(size):
    frame, monitor = awkward()
    frame = frame[990:1300] if size == 3 else frame
    whole, stream = monitor.deviations(frame), monitor.stream()
    pieces = [frame[first : first + size] for first in range(0, len(frame), size)]
    for source in (monitor, stream):
        pd.testing.assert_frame_equal(pd.concat(map(source.deviations, pieces)), whole, rtol=1e-9)
    for piece in pieces:
        stream.score(piece)
    pd.testing.assert_frame_equal(stream.feature_alarms, monitor.feature_alarms(frame))
    pd.testing.assert_frame_equal(stream.onsets, monitor.onsets(frame))


def test_the_order_the_type_and_the_container_of_the_rows_do_not_matter(tmp_path):
    frame = shifted(process(12_000), "f3", slice(5450, 5480))
    monitor = Monitor(frame[:600])
    whole = monitor.deviations(frame)
    mixed = frame.sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(monitor.deviations(mixed), whole.loc[mixed.index])
    np.testing.assert_allclose(monitor.deviations(frame.astype(np.float32)), whole, atol=1e-3)
    np.testing.assert_allclose(monitor.deviations(tv.SeriesStore.create(tmp_path / "store", frame)), whole)
    np.testing.assert_allclose(pd.concat(map(monitor.deviations, [frame[:999], frame[999:]])), whole)


def test_a_value_between_two_loads_is_not_normal():
    load = np.repeat([0, 1, 0, 1, 0.5], [400, 400, 100, 100, 100])
    frame = process(1100).add(60 * load, axis=0).assign(set=10 + 10 * load)
    pairs = [tuple(frame.index[[0, 399]]), tuple(frame.index[[400, 799]])]
    for stretches in (pairs, pd.DataFrame(pairs, columns=["start", "end"])):
        monitor = Monitor(frame, x_range=stretches)
        flags, alarm = monitor.deviations(frame) > 1, monitor.score(frame).alarm
        assert not flags[:1000].any(axis=None)
        assert flags[1003:].all(axis=None)
        assert alarm[:1000].mean() < 0.03
        assert alarm[1003:].all()
    explained = monitor.explain(frame[900:1000])
    assert explained.normal["set"] == 20
    assert (explained.z.abs() < 1).all()


def test_stretches_of_one_load_give_the_monitor_of_their_rows():
    frame = process()
    monitor = Monitor(frame, x_range=[(frame.index[500], None), (None, frame.index[299])])
    pd.testing.assert_frame_equal(
        monitor.score(frame), Monitor(frame.drop(frame.index[300:500])).score(frame)
    )
    with pytest.raises(ValueError, match="holds no interval"):
        Monitor(frame, x_range=[])


def test_excluded_rows_are_left_out():
    frame = shifted(process(), "f1", slice(100, 200), 50)
    monitor = Monitor(frame, excluded=[tuple(frame.index[[100, 199]])])
    assert "from 800 normal rows" in repr(monitor)
    assert list(monitor.onsets(frame).index) == ["f1"]


def test_one_code_in_the_normal_rows_gives_a_warning():
    frame = process(30_000)
    frame.iloc[12_345, 2] = -999
    with pytest.warns(UserWarning, match="-999 in 'f2' .* faults go unseen"):
        Monitor(frame)


def test_phased_runs_give_a_warning():
    phase = np.tile(np.linspace(0, 1, 80), 12)
    with pytest.warns(UserWarning, match="about 12 runs .* tv.compare"):
        Monitor(process(960).add(100 * phase, axis=0))
