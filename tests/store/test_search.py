import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from tests.series.twins import SPACINGS
from tsvis_widgets.data import read_only
from tsvis_widgets.store.state import search_pages

EXTREMES = {
    "constant": lambda rng, n: np.zeros(n, np.int64),
    "all integers": lambda rng, n: np.sort(rng.integers(-(2**63) + 1, 2**63 - 1, n)),
    "all floats": lambda rng, n: np.sort(rng.choice([-1, 1], n) * 10 ** rng.uniform(-300, 308, n)),
    "epochs": lambda rng, n: 1_700_000_000 * 10**9 + np.arange(n),
}


@given(
    spacing=st.sampled_from([*SPACINGS.values(), *EXTREMES.values()]),
    size=st.sampled_from([1, 2, 70, 50_000]),
    count=st.integers(0, 40),
    seed=st.integers(0, 2**32),
)
def test_guessing_finds_what_bisection_does(spacing, size, count, seed):
    rng = np.random.default_rng(seed)
    x = read_only(spacing(rng, size))
    keys = np.sort(rng.choice([*rng.choice(x, 30), x[0], x[-1]], count) + rng.integers(-1, 2, count))
    assert_array_equal(search_pages(x, keys), np.searchsorted(x, keys))
