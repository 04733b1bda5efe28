"""Pauses, stuck values and jumps, and searches within intervals, against a loop over the samples."""

from itertools import groupby, pairwise

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask
from tsvis_widgets.series.analysis import steps

SEARCHES = [{"gap": 3}, {"flat": 4}, {"jump": 1}, {"above": 0.5}]


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(steps, "BLOCK", 7)


def recording(random, rows=400):
    x = np.cumsum(random.choice([1, 1, 1, 2, 5, 9], rows)) * random.choice([1, 1.0]).item()
    values = np.repeat(
        random.choice([0, 1, 3, np.nan, np.inf], rows, p=[0.3, 0.3, 0.3, 0.05, 0.05]),
        random.choice([1, 2, 5, 20], rows),
    )
    return pd.Series(values[:rows], x.astype(random.choice([int, float])), name="v")


def plain_hits(pairs, gap=None, flat=None, jump=None, above=None):
    if gap:
        return [[a, b] for (a, _), (b, _) in pairwise(pairs) if b - a > gap]
    if jump:
        return [[a, b] for (a, u), (b, v) in pairwise(pairs) if jump < abs(v - u) < np.inf]
    groups = groupby(pairs, lambda pair: pair[1] if flat else above < pair[1] < np.inf)
    runs = [list(run) for key, run in groups if (np.isfinite(key) if flat else key)]
    return [[run[0][0], run[-1][0]] for run in runs if run[-1][0] - run[0][0] >= (flat or 0)]


def plain_search(series, stretches, merge=None, min_duration=None, **search):
    found = []
    for start, end in stretches:
        merged = []
        for hit in plain_hits(
            list(series[(series.index >= start) & (series.index <= end)].items()), **search
        ):
            if merged and merge is not None and hit[0] - merged[-1][1] <= merge:
                merged[-1][1] = hit[1]
            else:
                merged.append(hit)
        found += [hit for hit in merged if hit[1] - hit[0] >= (min_duration or 0)]
    return found


@pytest.mark.parametrize("search", SEARCHES, ids=lambda search: next(iter(search)))
@pytest.mark.parametrize("seed", range(8))
def test_the_whole_and_a_stream_with_late_rows_give_the_plain_hits(search, seed):
    random = np.random.default_rng(seed)
    series = recording(random)
    search = search | {"merge": [None, 6][seed % 2], "min_duration": [None, 5][seed // 2 % 2]}
    stretches, within, excluded = [(0, np.inf)], None, None
    if seed >= 4:
        within, excluded = [(700, 2000), (10.5, 300), (250, 600)], [(400, 450)]
        stretches = [(10.5, 399.5), (450.5, 600), (700, 2000)]
    whole = tv.TimeSeriesChart(series, excluded=excluded).find(within=within, **search)
    assert whole.to_numpy().tolist() == plain_search(series, stretches, **search) != []

    order = np.argsort(np.arange(400) + 30 * (random.random(400) < 0.02))
    first, *pieces = np.split(order, np.sort(random.choice(np.arange(2, 400), 25, replace=False)))
    stream, seen = tv.TimeSeriesChart(series.iloc[first], excluded=excluded), list(first)
    stream.find(within=within, **search)
    for rows in pieces:
        stream.append(series.iloc[rows])
        seen += list(rows)
        assert stream.hits.to_numpy().tolist() == plain_search(series.iloc[sorted(seen)], stretches, **search)


def test_one_search_joins_another_along_times():
    times = pd.date_range("2024-03-01", periods=8, freq="min", tz="UTC")
    frame = pd.DataFrame(
        {"pressure": [1, 9, 9, 9, 1, 9, 9, 1.0], "valve": ["open"] * 2 + ["shut"] * 4 + ["open"] * 2}, times
    )
    chart = tv.TimeSeriesChart(frame)
    hits = chart.find("pressure", above=5, within=chart.find("valve", equal="shut"))
    assert hits.to_numpy().tolist() == [[times[2], times[3]], [times[5], times[5]]]
    assert chart.find("valve", flat="3min").to_numpy().tolist() == [[times[2], times[5]]]
    assert chart.find("pressure", above=5, within=[]).empty


@pytest.mark.parametrize(
    ("search", "message"),
    [
        ({"gap": 1, "flat": 1}, "alone"),
        ({"within": [(0, 1)]}, "Say what to find"),
        ({"jump": -1}, "cannot be negative"),
        ({"gap": "1min"}, "gap: A finite number"),
        ({"above": 0, "within": [(2, 1)]}, "Row 0 of within"),
    ],
)
def test_a_bad_search_changes_nothing(search, message):
    chart = tv.TimeSeriesChart([1.0, 5.0], hits=[(0, 1)])
    with pytest.raises(ValueError, match=message):
        chart.find(**search)
    assert len(chart.hits) == 1


def test_searches_that_the_page_has_joined_both_follow_a_stream():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"pressure": random.random(200), "valve": np.repeat(random.random(40), 5)})
    chart = tv.TimeSeriesChart(frame[:20])
    chart.find("valve", below=0.5, min_duration=7)
    search = {"series": "pressure", "above": 0.3, "minDuration": "", "merge": "", "within": "hits"}
    progress = ask(chart, "search", search=search)
    while "share" in progress:
        progress = ask(chart, "search-progress")
    chart.excluded = [(100, 110)]
    for first in range(20, 200, 6):
        chart.append(frame[first : first + 6])
    whole = tv.TimeSeriesChart(frame, excluded=[(100, 110)])
    expected = whole.find("pressure", above=0.3, within=whole.find("valve", below=0.5, min_duration=7))
    assert len(expected) > 5
    pd.testing.assert_frame_equal(chart.hits, expected)
