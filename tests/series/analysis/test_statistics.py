import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.series import twins as plain
from tests.series.analysis import twins
from tsvis_widgets.series.analysis import statistics as measuring
from tsvis_widgets.series.analysis.statistics import statistics

SIZES = (2, 50, 5000, 30_000)


@settings(max_examples=60)
@given(st.data(), plain.samples(SIZES), st.integers(0, 99))
def test_statistics_are_those_of_the_samples(data, rows, seed):
    held, x, y = twins.in_runs(*rows, seed)
    start, end = data.draw(plain.parts(x))
    (found,) = statistics(held, list(held.series), twins.span_of(start, end))
    inside = (x >= start) & (x <= end) & np.isfinite(y)
    x, y = x[inside], y[inside]
    assert found.count == len(y)
    if len(y):
        mean, std = plain.mean_and_std(y, ddof=1)
        assert (found.min, found.max, found.first, found.last) == (y.min(), y.max(), y[0], y[-1])
        assert found.mean == pytest.approx(mean, rel=1e-14, abs=1e-12 * np.ptp(y))
        slope = (y[-1] - y[0]) / (x[-1] - x[0]) if x[-1] > x[0] else np.nan
        expected = [std, np.sqrt(np.mean(y**2)), y[-1] - y[0], slope]
        np.testing.assert_allclose([found.std, found.rms, found.change, found.slope], expected, rtol=1e-10)


@settings(max_examples=60)
@given(
    st.data(), plain.samples(SIZES), st.integers(0, 99), st.sampled_from([1, 700]), st.sampled_from([None, 3])
)
def test_each_state_lasts_until_the_next_sample_or_an_outage(data, rows, seed, length, max_step):
    x, gaps = rows
    codes = np.repeat(np.random.default_rng(seed).integers(0, 3, len(x) // length + 1), length)[: len(x)]
    held, x, y = twins.in_runs(x, np.where(np.isfinite(gaps), codes, np.nan), seed)
    start, end = data.draw(plain.parts(x))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(measuring, "SECTION", 1500)
        found = measuring.time_in_states(twins.ordered(held), 3, twins.span_of(start, end), max_step)
    lasting = np.diff(np.clip(x, start, end)) * (np.diff(x) <= (max_step or np.inf))
    np.testing.assert_allclose(found, [lasting[y[:-1] == code].sum() for code in range(3)], atol=1e-6)
