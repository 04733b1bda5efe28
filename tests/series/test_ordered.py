"""The reader of ordered rows, against a stable sort of all the rows."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from tsvis_widgets.data import Axis, Regular, Timeline, written_out
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series import ordered
from tsvis_widgets.series.alignment import LastKnown, union
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.series.ordered import OrderedRows
from tsvis_widgets.series.track import Run, Track

few_x = st.lists(st.integers(0, 30), min_size=1, max_size=25).map(sorted)
even_x = st.builds(lambda a, n, step: range(a, a + n * step, step), *[st.integers(1, n) for n in (40, 20, 3)])


@st.composite
def tracks(draw):
    """A track of runs that may overlap, tie and be partly retired; and its x, row numbers and two columns."""
    axis, runs, table = Axis(draw(st.sampled_from(["integer", "number"]))), [], []
    for x in draw(st.lists(few_x | even_x, max_size=5)):
        x = x if isinstance(x, range) and axis.kind == "integer" else np.array(x, axis.dtype)
        rows = range(100 * len(runs), 100 * len(runs) + len(x))
        columns = [np.array(rows, draw(st.sampled_from([np.int16, np.float32]))), np.array(rows) / 7]
        retired = draw(st.integers(0, (len(x) - 1) // 2))
        runs.append(Run.of(Timeline(axis, x), columns, rows).without_first(retired))
        table += list(zip(x, rows, *columns, strict=True))[retired:]
    return Track(axis, runs=tuple(runs)), np.array(sorted(table, key=lambda row: row[0])).reshape(-1, 4)


def read(rows):
    table = np.column_stack([written_out(rows.x()), written_out(rows.source_rows()), *rows.values()])
    assert_array_equal(rows.matrix(rows.float_type), table[:, 2:])
    x, numbers, values = rows.samples()
    assert_array_equal(np.column_stack([x, numbers, *values]), table)
    assert len(rows) == len(table)
    return table


def joined(parts):
    return np.concatenate([np.empty((0, 4)), *map(read, parts)])


@settings(max_examples=150)
@given(tracks(), st.integers(-5, 80), st.integers(-5, 80), st.integers(1, 30))
def test_slices_spans_and_blocks_are_those_of_the_sorted_rows(drawn, start, stop, size):
    track, table = drawn
    rows = OrderedRows.of(track, [0, 1])
    assert_array_equal(read(rows[start:stop]), table[start:stop])
    assert_array_equal(joined(rows[start:].blocks(size)), table[start:])
    assert [len(block) for block in rows.blocks(size)] == [
        len(table[n:][:size]) for n in range(0, len(table), size)
    ]
    low, high = sorted([start / 2, stop / 2])
    span, inside = (Fraction(low), Fraction(high)), (table[:, 0] >= low) & (table[:, 0] <= high)
    assert_array_equal(read(rows.within(span)), table[inside])
    assert_array_equal(rows.numbers_within(span), np.flatnonzero(inside))
    keys = np.arange(-1, 100, dtype=track.axis.dtype)
    assert_array_equal(rows[start:stop].count_before(keys), table[start:stop, 0].searchsorted(keys))


@settings(max_examples=100)
@given(tracks(), st.integers(1, 9))
def test_sections_are_short_even_where_x_ties_and_find_scattered_rows(drawn, most):
    track, table = drawn
    rows, numbers = OrderedRows.of(track, [0, 1]), np.arange(0, len(table), most)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ordered, "MOST_MERGED", most)
        sections = list(rows.sections(most))
        x, values = rows.take(numbers)
    assert_array_equal(joined(sections), table)
    assert all(part.size <= most for section in sections for part in section.slices)
    assert_array_equal(np.column_stack([x, *values]), table[numbers][:, [0, 2, 3]])


def test_one_run_is_not_copied_and_even_x_stays_a_rule_across_runs():
    values = np.arange(1000.0)
    (track,) = Dataset().added(values, IntakeOptions(rate=360)).appended(values[:10]).tracks
    rows = OrderedRows.of(track, [0])
    assert np.shares_memory(rows[5:900].values()[0], values)
    assert not np.shares_memory(rows[5:900].samples().values[0], values)
    assert (len(rows[995:].slices), type(rows[995:].x())) == (2, Regular)


def test_blocks_of_interleaved_runs_take_the_memory_of_a_block():
    values, axis = np.zeros(1_000_000), Axis("integer")
    runs = tuple(Run.of(Timeline(axis, range(first, 2_000_000, 2)), [values]) for first in (0, 1))
    tracemalloc.start()
    try:
        blocks = OrderedRows.of(Track(axis, runs=runs), [0]).blocks(20_000)
        count = sum(len(block.samples().x) for block in blocks)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert count == 2_000_000
    assert peak < values.nbytes / 4


@given(few_x, st.lists(st.integers(0, 30), min_size=1, max_size=4), st.integers(1, 9))
def test_other_tracks_give_their_last_known_value_on_the_first_series(x, other_x, size):
    """The other series has too few samples to show a rhythm, and so has no gaps."""
    first = pd.DataFrame({"x": x, "a": np.arange(len(x)) / 2, "c": 5.0})
    other = pd.DataFrame({"x": other_x, "b": np.arange(len(other_x)) / 4})
    data = Dataset().added(first, IntakeOptions("x")).added(other, IntakeOptions("x"))
    rows, known = OrderedRows.of(data.tracks[0], [0, 1]).within((Fraction(3), Fraction(25))), LastKnown(data)
    found = []
    for block in rows.blocks(size):
        (a, c), b = block.values(), known.at([data.find("b")], block.x(), block.axis)[:, 0]
        found += zip(block.x(), a, b, c, strict=True)
    expected = pd.merge_asof(first, other.sort_values("x", kind="stable"), on="x").query("3 <= x <= 25")
    assert_array_equal(np.reshape(found, (-1, 4)), expected[["x", "a", "b", "c"]])


@given(st.lists(few_x, min_size=1, max_size=3))
def test_a_union_has_a_row_for_each_repeat_of_each_x(lists):
    keys = [[(x, values[:n].count(x)) for n, x in enumerate(values)] for values in lists]
    expected = sorted(set().union(*keys))
    x, places = union([np.array(values) for values in lists])
    assert x.tolist() == [at for at, _ in expected]
    assert [rows.tolist() for rows in places] == [list(map(expected.index, some)) for some in keys]
