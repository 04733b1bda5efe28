import numpy as np
import pandas as pd
import pytest

from tsvis_widgets.data import Regular
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.dataset import Dataset

SIGNAL = np.arange(720.0)


def test_a_rate_gives_durations_from_zero_or_times_from_the_start(samples):
    assert samples(Dataset().added(SIGNAL, IntakeOptions(rate=360)), "value").index[360] == pd.Timedelta("1s")
    start = pd.Timestamp("2024-07-01 12:00", tz="Europe/Zurich")
    times = samples(Dataset().added(SIGNAL, IntakeOptions(rate=360, start=start)), "value").index
    assert (times[540], times.tz) == (start + pd.Timedelta("1.5s"), start.tz)
    assert samples(Dataset().added(SIGNAL, IntakeOptions(rate=10, start=-0.1)), "value").index[
        1
    ] == pd.Timedelta(0)


def test_a_stream_keeps_its_rate_through_merges_and_retention_without_an_array(samples):
    data = Dataset().added(None, IntakeOptions(rate=360, start="2024-01-01"))
    for first in range(0, 7200, 9):
        data = data.appended(np.arange(first, first + 9.0)).retained(1000, None)
        assert all(isinstance(run.x, Regular) for run in data.tracks[0].runs)
    assert samples(data, "value")["2024-01-01 00:00:19":].iloc[0] == 19 * 360


def test_a_stream_can_pause_change_its_rate_and_take_rows_with_their_own_times(samples):
    data = Dataset().appended(
        [0.0, 1.0], IntakeOptions(rate=1, start=pd.Timestamp("2024-01-01", tz="Asia/Tokyo"))
    )
    data = data.appended([2.0], IntakeOptions(start="2024-01-01 00:00:02"))
    assert all(isinstance(run.x, Regular) for run in data.tracks[0].runs)
    data = data.appended([10.0, 11.0], IntakeOptions(start="2024-01-01 00:00:10")).appended(
        [12.0, 12.5], IntakeOptions(rate=2)
    )
    data = data.appended([13.0]).appended(pd.Series([20.0], pd.to_datetime(["2024-01-01 00:00:20+09:00"])))
    held = samples(data.appended([20.5]), "value")
    assert (held.index - held.index[0]).total_seconds().tolist() == held.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": 0}, "above 0"),
        ({"rate": float("nan")}, "above 0"),
        ({"rate": "1s"}, "samples per second"),
        ({"rate": 1e-9}, "292 years"),
        ({"start": "2024-01-01"}, "start needs a rate"),
        ({"rate": 1, "start": "soon"}, "must be a time"),
        ({"rate": 1, "x": SIGNAL}, "only one of them"),
    ],
)
def test_a_bad_rate_or_start_is_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Dataset().added(SIGNAL, IntakeOptions(**options))
