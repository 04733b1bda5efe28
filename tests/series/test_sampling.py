import numpy as np
import pytest

from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.series.sampling import automatic_gap


def gap_of(steps):
    x = np.cumsum(steps)
    return automatic_gap(Dataset().added(np.zeros(len(x)), IntakeOptions(x)).tracks[0])


@pytest.mark.parametrize(
    ("steps", "gap"),
    [
        ([1] * 5000, 5),
        ([1] * 5000 + [10**6] + [1] * 5000 + [10**6], 5),
        ([1] * 100_000 + [60] * 200, 300),
        ([1] * 50_000 + [60] * 100 + [1] * 50_000, 300),
        ([1] * 10, None),
        (np.random.default_rng(0).geometric(0.01, 5000), None),
        ([1] * 2000 + [*np.random.default_rng(0).geometric(0.01, 5000)], None),
    ],
)
def test_the_gap_follows_the_slowest_steady_rhythm(steps, gap):
    assert gap_of(steps) == gap


def test_a_stream_that_slows_down_keeps_its_line():
    data = Dataset().added(np.zeros(5000), IntakeOptions(np.arange(5000)))
    for step in range(1, 40):
        data = data.appended([0.0], IntakeOptions([4999 + 60 * step]))
        assert step < 5 or automatic_gap(data.tracks[0]) == 300
