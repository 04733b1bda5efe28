import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask

FIGURES = ["count", "min", "max", "mean", "std", "first", "last"]


def recording(random):
    """Five days with a change of the clocks, a day's outage and missing values."""
    times = pd.date_range("2024-03-28 05:00", periods=1440, freq="5min", tz="Europe/Oslo")
    values = np.where(random.random((1440, 2)) < 0.1, np.nan, random.normal(1e3, 1, (1440, 2)))
    return pd.DataFrame(values, times, ["a", "b"])[times.day != 29]


def streamed(frame, random):
    chart = tv.TimeSeriesChart()
    for rows in np.split(random.permutation(len(frame)), [800, 1050, 1140]):
        chart.append(frame.iloc[rows])
    return chart


@pytest.mark.parametrize("is_stream", [False, True])
@pytest.mark.parametrize(("period", "rule"), [("1D", "1D"), ("8h", "8h"), ("M", "MS")])
def test_periods_are_those_of_pandas(period, rule, is_stream):
    frame = recording(random := np.random.default_rng(0))
    chart = streamed(frame, random) if is_stream else tv.TimeSeriesChart(frame)
    found, groups = chart.stats(per=period), frame.groupby(pd.Grouper(freq=rule))
    assert found.index.names == ["start", "series"]
    assert list(found.columns) == list(chart.stats().columns)
    for name in frame:
        expected = groups[name].agg(FIGURES)[groups.size() > 0]
        ours = found.xs(name, level="series")
        assert list(ours.index) == list(expected.index)
        np.testing.assert_allclose(ours[FIGURES], expected, rtol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_intervals_may_overlap_and_come_in_any_order(seed):
    frame = recording(random := np.random.default_rng(seed))
    chart = streamed(frame, random) if seed % 2 else tv.TimeSeriesChart(frame)
    chart.x_range = frame.index[[0, 5]]
    chart.excluded = [frame.index[[300, 340]].tolist(), frame.index[[700, 701]].tolist()]
    kept = frame["b"].drop(frame.index[[*range(300, 341), 700, 701]])
    starts = frame.index[0] + pd.to_timedelta(random.integers(-100, 7300, 30), "min")
    table = pd.DataFrame(
        {"start": starts, "end": starts + pd.to_timedelta(random.choice([0, 20, 3000], 30), "min")}
    )
    found = chart.stats(series="b", per=table)
    assert found.index.tolist() == [(start, "b") for start in starts]
    for row, (start, end) in zip(found.itertuples(index=False), table.to_numpy(), strict=True):
        values = kept[start:end].dropna()
        ends = values.iloc[[0, -1]].tolist() if len(values) else [np.nan] * 2
        assert row[:7] == pytest.approx([*values.agg(FIGURES[:5]), *ends], rel=1e-8, nan_ok=True)
        if len(values) > 1:
            assert row.slope == pytest.approx((ends[1] - ends[0]) / np.ptp(values.index).total_seconds())


def test_a_range_cuts_periods_and_intervals():
    chart = tv.TimeSeriesChart({"a": np.arange(20.0), "on": np.arange(20) < 10}, selection=(7, 12))
    found = chart.stats(per=5)
    assert found.xs("a", level="series")["count"].to_dict() == {5: 3, 10: 3}
    assert found.loc[(10, "on"), "time_in_state"] == {"False": 2, "True": 0}
    assert chart.stats((3, 8), "a", [(0, 4), (15, 19)])["mean"].to_dict() == {(0, "a"): 3.5}
    assert chart.stats(per=[]).empty
    assert chart.stats((50, 60), per=5).empty
    for per, message in [("1D", "period must be a number"), (0, "positive"), (1e-9, "Choose a longer")]:
        with pytest.raises(ValueError, match=message):
            chart.stats(per=per)


def test_an_explorer_of_a_store_tabulates_its_alarms_and_scatters_a_derived_series(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(900, 3)), columns=list("abc"))
    frame.loc[700:750, "a"] += 30
    view = tv.explore(tv.SeriesStore.create(tmp_path / "store", frame), normal=(0, 600))
    ask(view.chart, "per", choice={"among": "alarms", "period": "", "series": "a"})
    expected = [frame.loc[start:end, "a"].max() for start, end in view.alarms[["start", "end"]].to_numpy()]
    assert max(expected) > 30
    assert view.chart.stats(series="a", per=view.alarms)["max"].tolist() == expected
    assert ask(view.chart, "per-rows")["total"] == len(expected)
    view.derive("sum", "sum", ["a", "b"])
    view.excluded = [(700, 750)]
    assert view.chart.scatter("a", "sum").density(5, 5).sum() == 849
    view.close()
