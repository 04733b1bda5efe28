import numpy as np
import pytest

from tests.series.analysis import twins
from tests.series.twins import SHAPES
from tsvis_widgets.series.analysis import shapes
from tsvis_widgets.series.analysis.shapes import ShapeSearch

ROWS = 12_000


def quiet_between_spikes(rng, n):
    return np.where(np.arange(n) % 1000 == 0, 1e12, rng.normal(size=n).cumsum() * 1e-3)


def flats_and_gaps(rng, n):
    y = rng.normal(size=n).cumsum()
    y[5000:7000], y[9000:9100], y[10_000] = y[5000], np.nan, np.inf
    return y


SIGNALS = {
    "noise": SHAPES["noise"],
    "walk": SHAPES["walk"],
    "heavy tails": SHAPES["heavy tails"],
    "offset of 1e9": lambda rng, n: 1e9 + rng.normal(size=n).cumsum() * 1e-2,
    "huge": lambda rng, n: rng.uniform(-1, 1, n) * 1.7e308,
    "tiny": lambda rng, n: rng.normal(size=n).cumsum() * 1e-200,
    "float32 waves": lambda rng, n: (np.sin(np.arange(n) / 17) + rng.normal(size=n) / 50).astype(np.float32),
    "quiet between spikes": quiet_between_spikes,
    "flats and gaps": flats_and_gaps,
}


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(shapes, "BLOCK", 600)
    monkeypatch.setattr(shapes, "LEAST_ROW", 256)


def search(data, first, size, count):
    return ShapeSearch(twins.ordered(data), twins.span_of(first, first + size - 1), count).run()


@pytest.mark.parametrize(("size", "count", "seed"), [(9, 3, 0), (50, 5, 3), (131, 2, 6), (300, 60, 1)])
@pytest.mark.parametrize("signal", SIGNALS)
def test_matches_are_those_of_comparing_every_window(signal, size, count, seed):
    data, _, y = twins.in_runs(np.arange(ROWS), SIGNALS[signal](np.random.default_rng(seed), ROWS), seed)
    found = search(data, 3100, size, count)
    starts, distances = map(np.array, zip(*twins.nearest(y, 3100, size, count), strict=True))
    np.testing.assert_allclose(found.distances, distances, rtol=1e-7)
    np.testing.assert_array_equal(found.intervals.starts, starts)
    np.testing.assert_array_equal(found.intervals.ends, starts + size - 1)


def test_of_exact_repeats_the_earliest_come_first():
    y = np.tile(np.random.default_rng(0).normal(size=40), 300)
    found = search(twins.in_runs(np.arange(ROWS), y, 0)[0], 85, 32, 4)
    assert found.intervals.starts.tolist() == [5, 45, 125, 165]
    assert not found.distances.any()


def test_a_series_with_room_for_no_other_window_has_no_match():
    assert not len(search(twins.in_runs(np.arange(9), np.arange(9.0) ** 2, 0)[0], 2, 6, 3).intervals)


def test_progress_adds_up_and_can_stop_the_search():
    data = twins.in_runs(np.arange(ROWS), SHAPES["walk"](np.random.default_rng(0), ROWS), 0)[0]
    shares = []
    ShapeSearch(twins.ordered(data), twins.span_of(0, 40), 1).run(shares.append)
    assert len(shares) > 1
    assert sum(shares) == pytest.approx(1)
    with pytest.raises(ZeroDivisionError):
        ShapeSearch(twins.ordered(data), twins.span_of(0, 40), 1).run(lambda share: share / 0)
