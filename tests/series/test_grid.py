import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tsvis_widgets.data import Regular
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.series.grid import aligned, on_grid
from tsvis_widgets.series.sampling import automatic_gap

START = pd.Timestamp("2024-01-01")


def tag(name, seconds):
    seconds = np.asarray(seconds, float)
    return pd.DataFrame({"time": START + pd.to_timedelta(seconds, "s"), "tag": name, "value": seconds})


def frame_of(grid):
    index = grid.timeline.axis.values(grid.timeline.array())
    return pd.DataFrame(grid.matrix(grid.columns), index, [column.label for column in grid.columns])


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 500)), min_size=2, max_size=60), st.booleans()
)
def test_each_row_has_the_last_value_that_is_not_beyond_a_gap(rows, floats):
    data = Dataset().added(None, IntakeOptions(x="x", by="tag"))
    for number, (name, x) in enumerate(rows):
        data = data.appended({"tag": name, "x": x / 4 if floats and name == "a" else x, "value": number})
    rows = [(name, x / 4 if floats and name == "a" else x) for name, x in rows]
    held = frame_of(on_grid(data))
    assert held.index[-1] >= max(x for _, x in rows)
    for series in data.series:
        gap = automatic_gap(data.tracks[series.track], 4) or np.inf
        own = sorted((x, number) for number, (name, x) in enumerate(rows) if name == series.label)
        last = [max(((x, v) for x, v in own if x <= at), default=(at, np.nan)) for at in held.index]
        plain = [v if at - x <= gap else np.nan for at, (x, v) in zip(held.index, last, strict=True)]
        np.testing.assert_array_equal(held[series.label], plain)


def test_a_slow_tag_is_held_but_not_across_its_outage():
    long = pd.concat([tag("fast", np.arange(600)), tag("slow", [*range(0, 200, 10), *range(400, 600, 10)])])
    intake = aligned(long, IntakeOptions())
    held = frame_of(intake.parts[0].table)
    assert held.fast.tolist() == list(range(600))
    np.testing.assert_array_equal(held.slow.iloc[[9, 10, 195, 300, 405]], [0, 10, 190, np.nan, 400])
    assert "holds its last value" in intake.notes[-1].text


def test_tags_that_drift_get_a_round_step_and_an_outage_takes_no_rows():
    seconds = np.r_[np.arange(500), np.arange(500) + 10**7] * 4.98
    grid = on_grid(Dataset().added(pd.concat([tag("a", seconds), tag("b", seconds + 1)]), IntakeOptions()))
    assert "a step of 5 s" in grid.note.text
    assert 990 < grid.length < 1010
    assert frame_of(grid).iloc[1:].notna().mean().min() > 0.99


def test_a_stream_goes_on_where_the_earlier_grid_ended():
    long = pd.concat([tag("a", np.arange(100)), tag("b", np.arange(100) + 0.25)]).sort_values("time")
    data = Dataset().added(long[:100], IntakeOptions())
    first = on_grid(data)
    empty = on_grid(data, after=first)
    data = data.appended(long[100:])
    joined = pd.concat([frame_of(first), frame_of(empty), frame_of(on_grid(data, after=empty))])
    assert joined.index.equals(frame_of(on_grid(data)).index)


def test_signals_at_two_rates_share_the_faster_one_without_an_array():
    data = (
        Dataset()
        .added({"a": np.arange(720.0)}, IntakeOptions(rate=360))
        .added({"b": [5.0, 6.0]}, IntakeOptions(rate=1))
    )
    grid = on_grid(data)
    assert isinstance(grid.timeline.coordinates, Regular)
    assert grid.matrix(grid.columns, slice(359, 361)).tolist() == [[359, 5], [360, 6]]
    data = data.appended({"a": np.arange(720.0, 725)}).appended({"b": [7.0, 8.0]})
    later = on_grid(data, after=grid)
    assert isinstance(later.timeline.coordinates, Regular)
    np.testing.assert_array_equal(later.matrix(later.columns)[[0, -1]], [[720, 7], [np.nan, 8]])
