import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsvis_widgets as tv
from tests.video.plain import recording_of
from tsvis_widgets.data import Column, Table
from tsvis_widgets.video.ordering import similarity, sums


def plain_similarity(values):
    frame = pd.DataFrame(values).replace([np.inf, -np.inf], np.nan)
    scaled = ((frame - frame.min()) / (frame.max() - frame.min())).to_numpy()
    squares = (scaled[:, :, None] - scaled[:, None, :]) ** 2
    return pd.DataFrame(scaled).corr().to_numpy(), np.sqrt(np.nanmean(squares, axis=0) * len(values))


@settings(max_examples=40)
@given(
    st.integers(0, 999),
    st.integers(40, 200),
    st.integers(1, 9),
    st.sampled_from([0, 0.2]),
    st.sampled_from("CF"),
    st.sampled_from([0, 96]),
)
def test_matches_the_plain_formulas_across_blocks_and_bands(seed, rows, channels, gaps, layout, narrow):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, channels)).cumsum(axis=0) * rng.uniform(0.1, 99, channels)
    values += rng.choice([0, 1e9], channels)
    holes = (rng.random(values.shape) < gaps) & (rng.random(channels) < 0.6)
    values[holes] = rng.choice([np.nan, np.inf, -np.inf], holes.sum())
    recording = recording_of(np.asarray(values, order=layout))
    recording.blocks = lambda start, stop=rows, least=0: [
        (a, min(a + 7, stop)) for a in range(start, stop, 7)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sums, "BAND", 4)
        patch.setattr(sums, "NARROW", narrow)
        patch.setattr(similarity, "TILES_PER_PASS", 4)
        statistics, result = similarity.compare(recording)
    correlation, distance = plain_similarity(values)
    np.testing.assert_allclose(result.correlation, correlation, atol=1e-6)
    np.testing.assert_allclose(result.distance, distance, atol=1e-5)
    np.testing.assert_allclose(statistics.deviation, np.ma.masked_invalid(values).std(axis=0), rtol=1e-6)


def test_float32_products_keep_the_digits_of_channels_that_are_nearly_the_same(monkeypatch):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3000, 9))
    values[:, 7], values[:, 8] = 3 * values[:, 0] + 1e6, values[:, 1] + rng.normal(0, 1e-4, 3000)
    monkeypatch.setattr(sums, "BAND", 4)
    monkeypatch.setattr(sums, "NARROW", 0)
    assert tv.order_channels(values).duplicates == {7: 0}
    distance = similarity.compare(recording_of(values))[1].distance
    assert distance[1, 8] == pytest.approx(plain_similarity(values)[1][1, 8], rel=1e-4)


def test_channels_with_no_row_in_common_are_as_far_apart_as_can_be():
    values = np.array([[1, np.nan], [2, np.nan], [np.nan, 5], [np.nan, 3]])
    _, result = similarity.compare(recording_of(values))
    assert (result.correlation[0, 1], result.distance[0, 1]) == (0, 2)


def test_a_value_whose_square_would_overflow_is_refused():
    with pytest.raises(ValueError, match=r"'b' holds 1.7e\+308 in row 1"):
        tv.order_channels({"a": [1, 2, 3], "b": [0, 1.7e308, 1]})


def test_a_memory_mapped_array_is_never_copied_whole(tmp_path):
    values = np.memmap(tmp_path / "values", np.float32, "w+", shape=(1_000_000, 40))
    values[:] = np.random.default_rng(0).random(values.shape, np.float32)
    tv.order_channels(values[:100])  # compiles
    tracemalloc.start()
    tree = tv.order_channels(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sorted(tree.order) == list(range(40))
    assert peak < values.nbytes / 2


def test_a_table_is_read_only_by_slices_of_rows():
    values = np.random.default_rng(0).random((700_000, 8), np.float32)
    lengths = []

    class Sliced(Table):
        def matrix(self, columns, rows=slice(None)):
            lengths.append(len(values[rows]))
            return values[rows].astype(float)

    columns = [
        Column(name, "number", lambda: pytest.fail("a whole column was loaded")) for name in "abcdefgh"
    ]
    tree = tv.order_channels(Sliced(columns, len(values)))
    np.testing.assert_allclose(tree.correlation, tv.PixelVideo(values).tree.correlation, atol=1e-6)
    assert max(lengths) < len(values) / 2
