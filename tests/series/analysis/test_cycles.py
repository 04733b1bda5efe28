import warnings

import numpy as np
import pandas as pd
import pytest

from tests.series.analysis import twins
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.analysis.cycles import Cycles, periods
from tsvis_widgets.series.analysis.intervals import Intervals
from tsvis_widgets.series.comparison.band import QUANTILES
from tsvis_widgets.series.dataset import Dataset


def cut(index, period):
    data = Dataset().added(pd.DataFrame({"y": np.arange(float(len(index)))}, index), IntakeOptions())
    return periods(twins.ordered(data), period, data.axis).frame()


@pytest.mark.parametrize("seed", range(8))
def test_cycles_are_the_series_interpolated_from_each_start(seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(1, 5, 9000).cumsum() * (1 if seed % 2 else 0.37)
    y = np.where(rng.random(9000) < 0.01, np.nan, rng.normal(size=9000).cumsum())
    data, x, y = twins.in_runs(x, y, seed)
    firsts = rng.integers(0, 7000, 40)
    starts, ends = x[firsts] + 1, x[firsts + rng.integers(5, 1999, 40)]
    profile = Cycles(twins.ordered(data), Intervals(data.axis, starts, ends)).whole
    at = starts[:, None] + profile.offsets
    expected = np.where(at <= ends[:, None] + 1e-7, np.interp(np.minimum(at, ends[:, None]), x, y), np.nan)
    np.testing.assert_allclose(profile.values, expected, atol=1e-9)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of points at which no cycle has a value
        quantiles = np.nanquantile(expected, QUANTILES, axis=0)
    np.testing.assert_allclose(profile.quantiles, quantiles, atol=1e-9)
    np.testing.assert_allclose(profile.distances, np.sqrt(np.nanmean((expected - quantiles[1]) ** 2, axis=1)))


def test_no_value_is_made_up_across_an_outage():
    x = np.array([0, 1, 2, 3, 4, 5, 9, 10])
    data = twins.in_runs(x, x * 1.0, 0)[0]
    cycles = Cycles(twins.ordered(data), Intervals(data.axis, np.array([4]), np.array([12])), max_step=2)
    np.testing.assert_array_equal(cycles.whole.values, [[4, 5, *[np.nan] * 3, 9, 10, np.nan, np.nan]])


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Havana", None])
def test_days_begin_at_midnight_in_the_zone_of_the_data(zone):
    index = pd.date_range("2024-03-01 17:00", "2024-11-09", freq="h", tz=zone)
    days, expected = cut(index, "1D"), index.to_series().groupby(index.date)
    assert days["start"].tolist()[1:] == expected.min().tolist()[1:]
    assert days["end"].tolist() == expected.max().tolist()
    assert days["start"][0] == index[0].normalize()


@pytest.mark.parametrize(
    ("period", "starts"),
    [
        ("7D", ["2024-03-27", "2024-04-03"]),
        ("W", ["2024-03-25", "2024-04-01"]),
        ("MS", ["2024-03-01", "2024-04-01"]),
        ("1M", ["2024-03-01", "2024-04-01"]),
        ("120h", ["2024-03-27", "2024-04-01 01:00"]),
    ],
)
def test_longer_periods(period, starts):
    index = pd.date_range("2024-03-27 09:00", "2024-04-05", freq="h", tz="Europe/Berlin")
    assert cut(index, period)["start"].tolist() == [pd.Timestamp(own, tz=index.tz) for own in starts]


def test_periods_of_numbers_count_from_the_first_x_and_skip_empty_ones():
    assert cut(pd.Index([3, 4, 5, 6, 14, 15], name="x"), 2.5).values.tolist() == [[3, 5], [6, 6], [13, 15]]
