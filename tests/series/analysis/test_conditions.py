from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.series.analysis import twins
from tests.series.twins import samples, without_level_0
from tsvis_widgets.series import hierarchy, ordered
from tsvis_widgets.series.analysis import conditions
from tsvis_widgets.series.analysis.conditions import Condition, find
from tsvis_widgets.series.dataset import Dataset

lengths = st.sampled_from([None, 0, 3, 4.5, 200])


@pytest.fixture(autouse=True)
def short_sections(monkeypatch):
    monkeypatch.setattr(conditions, "SECTION", 1500)
    monkeypatch.setattr(ordered, "MOST_MERGED", 300)


@settings(max_examples=120)
@given(samples(sizes=(2, 50, 5000, 20_000)), st.integers(0, 99), st.integers(0, 3), lengths, lengths)
def test_hits_are_those_of_a_mask(rows, seed, form, least, merge):
    data, x, y = twins.in_runs(*rows, seed)
    low, high = np.sort(np.random.default_rng(seed).choice(np.append(y[np.isfinite(y)], 0), 2))
    limits, matching = [
        ({"above": low}, y > low),
        ({"below": high}, y < high),
        ({"above": low, "below": high}, (y > low) & (y < high)),
        ({"equal": low}, y == low),
    ][form]
    condition = Condition(**limits, min_duration=least and Fraction(least), merge=merge and Fraction(merge))
    hits = find(twins.ordered(data), condition)
    expected = twins.find(x, matching & np.isfinite(y), least, merge)
    assert np.column_stack([hits.starts, hits.ends]).tolist() == expected


@settings(max_examples=30)
@given(samples(sizes=(50, 5000)), st.integers(0, 99))
def test_overlapping_runs_read_as_one_sequence(rows, seed):
    data, x, y = twins.in_runs(*rows, seed)
    sequence = twins.ordered(data)
    np.testing.assert_array_equal(sequence.values(1, len(x) - 1), y[1:-1])
    np.testing.assert_array_equal(sequence.take(np.arange(0, len(x), 7)), [x[::7], y[::7]])
    np.testing.assert_array_equal(sequence.rows.count_before(x[::5]), np.searchsorted(x, x[::5]))


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_a_stored_tree_gives_the_same_changes(dtype):
    y = np.random.default_rng(0).integers(-1, 2, 100_000).cumsum().astype(dtype)
    kinds, inside = hierarchy.Kinds(-20.0, 90.0), ((y >= -20) & (y <= 90))[77:99_000]
    changes, count = hierarchy.changes(without_level_0(hierarchy.build(y)), 77, 99_000, kinds)
    np.testing.assert_array_equal(changes.rows(), 77 + np.flatnonzero(np.diff(inside, prepend=False)))
    assert count == len(changes.rows())


@pytest.mark.parametrize("merge", [None, 2])
def test_row_numbers_as_x_across_sections(merge):
    y = np.random.default_rng(0).integers(0, 3, 9000).astype(float)
    y[1000:5000] = 1
    hits = find(twins.ordered(Dataset().appended(y)), Condition(above=0, merge=merge and Fraction(merge)))
    assert np.column_stack([hits.starts, hits.ends]).tolist() == twins.find(range(9000), y > 0, None, merge)


def test_too_many_hits_are_refused_with_advice_that_works(monkeypatch):
    monkeypatch.setattr(conditions, "MAX_HITS", 100)
    sequence = twins.ordered(twins.in_runs(np.arange(9000), np.arange(9000.0) % 2, 0)[0])
    with pytest.raises(ValueError, match="merge="):
        find(sequence, Condition(above=0.5))
    assert len(find(sequence, Condition(above=0.5, merge=Fraction(2)))) == 1
