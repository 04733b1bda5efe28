"""Bands of states, and the mean and spread of lines, against plain twins."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsvis_widgets as tv
from tests.chart.scenes import layers_of, scene_of


def states_by_column(chart, width):
    chart._change({"sizes": [[width, 10]]})
    (layer,) = (own for own in layers_of(chart) if own["kind"] == "states")
    labels = scene_of(chart)["series"][layer["series"]]["states"]
    bits = np.unpackbits(layer["sets"].reshape(len(layer["edges"]) - 1, -1), axis=1, bitorder="little")
    return [{labels[code] for code in np.flatnonzero(own)} for own in bits.repeat(np.diff(layer["edges"]), 0)]


def plain_states(x, labels, start, end, width, max_gap):
    columns = np.where(x == end, width - 1, (x - start) * width // (end - start))
    columns = np.where(x > end, width, columns)
    result = []
    for column in range(width):
        before = np.flatnonzero(columns < column)
        own = set(labels[columns == column])
        if not own and len(before) and before[-1] + 1 < len(x):
            last = before[-1]
            own = {labels[last]} if x[last + 1] - x[last] <= max_gap else set()
        result.append(own - {None})
    return result


@given(st.integers(0, 2**32 - 1), st.integers(1, 60), st.sampled_from([30, 3000]))
def test_each_column_has_exactly_its_states(seed, width, size):
    rng = np.random.default_rng(seed)
    x = rng.choice([1, 2, 40], size).cumsum()
    labels = rng.choice([*"abcdefghijk", None], size // 10).repeat(10)
    labels[rng.integers(size)] = "brief"
    start, end = np.sort(rng.choice(x[-1], 2, replace=False)).tolist()
    chart = tv.TimeSeriesChart(max_gap=5)
    for part in np.array_split(np.arange(size), [2 * size // 3]):
        chart.append(pd.DataFrame({"mode": pd.Categorical(labels[part])}, x[part]))
    chart.x_range = (start, end)
    assert states_by_column(chart, width) == plain_states(x, labels, start, end, width, 5)
    chart.close()


def test_a_state_of_one_sample_shows_in_memory_and_from_a_store(tmp_path):
    mode = pd.Categorical.from_codes(np.arange(300_000) // 100_000 % 2 * 2, ["idle", "trip", "run"])
    mode[50_000] = "trip"
    frame = pd.DataFrame({"mode": mode, "v": 1.0}, pd.date_range("2025", periods=len(mode), freq="s"))
    expected = [{"idle", "trip"}, {"run"}, {"idle"}]
    assert states_by_column(tv.TimeSeriesChart(frame), 3) == expected
    chart = tv.TimeSeriesChart(tv.SeriesStore.create(tmp_path / "store", frame))
    assert states_by_column(chart, 3) == expected
    chart.append(pd.DataFrame({"mode": ["new"], "v": 1.0}, [frame.index[-1]]))
    assert states_by_column(chart, 3)[2] == {"idle", "new"}


def test_a_state_that_is_logged_on_change_holds_to_the_end_of_the_data():
    chart = tv.TimeSeriesChart({"v": [1.0, 2]}, x=[0, 40], x_range=(0, 60))
    chart.add_series({"valve": ["open", "shut"]}, x=[10, 20])
    assert states_by_column(chart, 6) == [set(), {"open"}, {"shut"}, {"shut"}, set(), set()]


@pytest.mark.parametrize("log", [False, True])
def test_the_band_is_each_columns_mean_and_standard_deviation(log):
    y = np.random.default_rng(0).uniform(1, 2, (50, 40)) * np.arange(1, 51)[:, None] + (0 if log else 1e9)
    y[7, 3] = np.nan
    chart = tv.TimeSeriesChart(y.ravel(), mode="line", log_y=log)
    chart._change({"sizes": [[50, 10]]})
    (layer,) = layers_of(chart)
    low, high = layer["range"]
    band = low + layer["band"].reshape(-1, 3).astype(float) * (high - low)
    expected = np.nanmean(y, axis=1)[:, None] + np.nanstd(y, axis=1)[:, None] * [-1, 0, 1]
    np.testing.assert_allclose(10**band if log else band, expected, rtol=0, atol=1e-4)


def test_there_is_no_band_with_few_samples_or_when_it_is_switched_off():
    chart = tv.TimeSeriesChart(np.sin(np.arange(100_000.0)), mode="line", x_range=(0, 2000))
    assert layers_of(chart)[0]["band"] is None
    chart.x_range = None
    envelope = layers_of(chart)[0]
    chart.spread = False
    assert (envelope["band"] is not None, layers_of(chart)[0]["band"]) == (True, None)
    np.testing.assert_array_equal(layers_of(chart)[0]["y"], envelope["y"])
