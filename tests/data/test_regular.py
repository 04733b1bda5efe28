from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tsvis_widgets.data import Regular, written_out
from tsvis_widgets.data.timeline import step_of
from tsvis_widgets.series.coordinates import join

RATES = [360, 44_100, 29.97, 1 / 60, 1000.123456789, 9.99e8, 1e9, Fraction(30000, 1001)]


@given(st.sampled_from(RATES), st.integers(0, 10**8), st.integers(1, 40), st.integers(1, 3), st.data())
def test_coordinates_are_the_exact_times_rounded_and_are_searched_like_an_array(
    rate, first, count, stride, data
):
    step, origin = step_of(rate), 1_700_000_000 * 10**9
    x = Regular(origin, step, range(first, first + count * stride, stride))
    plain = [origin + (sample * step + Fraction(1, 2)).__floor__() for sample in x.samples]
    assert written_out(x).tolist() == [x[i] for i in range(count)] == plain
    near = st.builds(int.__add__, st.sampled_from(plain), st.integers(-2, 2))
    keys = np.array(data.draw(st.lists(near | st.integers(-(2**63) + 1, 2**63 - 1), min_size=1)))
    assert x.search(keys).tolist() == np.searchsorted(plain, keys).tolist()


@pytest.mark.parametrize(
    ("rate", "samples", "seconds"), [(44_100, 44_100, 1), (29.97, 2997, 100), (1 / 60, 1, 60)]
)
def test_a_rate_never_drifts(rate, samples, seconds):
    x = Regular(0, step_of(rate), range(10**15))
    assert x.take([samples * 10**7]).tolist() == [seconds * 10**16]


def test_only_pieces_that_continue_each_other_join_without_an_array():
    x = Regular(5, step_of(360), range(100))
    assert join([x[10:40], x[40:70]]) == x[10:70]
    assert join([x[:3], x[4:6]]).tolist() == written_out(x)[[0, 1, 2, 4, 5]].tolist()
