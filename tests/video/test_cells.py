"""From samples to codes, and from codes to fewer cells."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tsvis_widgets.video.picture.film import Film
from tsvis_widgets.video.picture.overview import Overview
from tsvis_widgets.video.picture.reduction import Buckets, merge_lines
from tsvis_widgets.video.picture.scale import ABOVE, BELOW, HIGHEST, LOWEST, MISSING, Scale

seeds = st.integers(0, 9999)


def random_codes(seed, lines, columns):
    rng = np.random.default_rng(seed)
    return (rng.integers(1, 256, (lines, columns)) * (rng.random((lines, columns)) > 0.3)).astype(np.uint8)


@given(st.lists(st.floats(-2, 8) | st.floats(), min_size=1, max_size=20))
def test_codes_match_the_plain_rule(values):
    def plain(value):
        if not np.isfinite(value):
            return MISSING
        return BELOW if value < 1 else ABOVE if value > 5 else int((value - 1) * 63 + LOWEST + 0.5)

    scale = Scale(np.array([1.0]), np.array([5.0]), np.array([2.0]))
    assert scale.encode(np.array(values)[:, None], np.array([0]))[0].tolist() == [*map(plain, values)]


@settings(max_examples=50)
@given(seeds, st.integers(1, 70), st.sampled_from([2, 4, 16]), st.integers(1, 30))
def test_buckets_match_the_plain_rule_however_the_blocks_fall(seed, samples, size, block):
    codes = random_codes(seed, 3, samples)
    buckets = Buckets(3, samples, size)
    for start in range(0, samples, block):
        buckets.add(codes[:, start : start + block].copy())
    for line, cells in zip(codes.tolist(), buckets.cells().tolist(), strict=True):
        parts = [[code for code in line[i : i + size] if code] for i in range(0, samples, size)]
        for own, before, after, cell in zip(parts, [[], *parts], [*parts[1:], []], cells, strict=False):
            if not own:
                assert cell == MISSING
                continue
            level = np.mean(own + [np.mean(side) for side in (before, after) if side])
            assert cell in own
            assert abs(cell - level) == pytest.approx(max(abs(code - level) for code in own), abs=1e-3)


@settings(max_examples=50)
@given(seeds, st.integers(1, 70))
def test_buckets_paired_up_are_those_of_twice_the_size(seed, samples):
    codes, paired = random_codes(seed, 3, samples), Buckets(3, samples, 1)
    paired.add(codes)
    np.testing.assert_array_equal(paired.cells(), codes)
    for size in (2, 4, 8):
        direct = Buckets(3, samples, size)
        direct.add(codes)
        paired.pair_up()
        np.testing.assert_array_equal(paired.cells(), direct.cells())


@settings(max_examples=50)
@given(seeds, st.integers(1, 30), st.integers(1, 9))
def test_merged_lines_match_the_plain_rule(seed, lines, rows):
    cells, usual = random_codes(seed, lines, 5), random_codes(seed + 1, lines, 1)[:, 0]
    steps = abs(np.diff(np.pad(cells.astype(int), [(0, 0), (1, 1)], "reflect")))
    away = abs(cells - usual[:, None].astype(int)) + 2 * np.minimum(steps[:, :-1], steps[:, 1:])
    away[cells == MISSING] = -1
    shared = [np.arange(lines) * min(rows, lines) // lines == row for row in range(min(rows, lines))]
    expected = [cells[run][away[run].argmax(axis=0), range(5)] for run in shared]
    np.testing.assert_array_equal(merge_lines(cells, usual, rows), expected)


@pytest.mark.parametrize("zoom", [1, 2, 7, 12])
def test_a_peak_and_a_dip_on_a_plateau_survive_every_zoom(zoom):
    values = np.random.default_rng(0).normal(0, 0.01, 60_000) + (np.arange(60_000) > 40_000)
    values[12_345], values[51_235] = 2, -1
    cells = Film(values).cells(0, 60_000, zoom)[0]
    assert (cells[12_345 >> zoom], cells[51_235 >> zoom]) == (HIGHEST, LOWEST)


def test_chunks_tile_the_recording():
    film = Film(np.random.default_rng(0).random((3001, 5)))
    chunks = [film.chunk(0, index) for index in range(film.chunk_count(0))]
    np.testing.assert_array_equal(np.hstack([chunk["cells"] for chunk in chunks]), film.codes(0, 3001))
    np.testing.assert_array_equal(np.hstack([chunk["times"] for chunk in chunks]), range(3001))
    last = film.chunk(2, film.chunk_count(2) - 1)
    assert (last["start"], last["stop"], last["cells"].shape) == (2048, 3001, (5, 239))


def test_the_overview_keeps_a_spike_and_its_mark_as_the_recording_grows():
    rng = np.random.default_rng(0)
    values = np.sin(np.arange(9000) / 20)[:, None] + rng.normal(0, 0.05, (9000, 100))
    values[1500, 42] = 30
    film = Film(values[:700])
    overview = Overview(film)
    for start in range(700, 9000, 333):
        film.recording.append(values[start : start + 333])
        scene = overview.encode()
    strip, marks = scene["overview"], scene["anomalies"]
    assert (strip["zoom"], strip["stop"], strip["cells"].shape) == (4, 9000, (36, 563))
    assert (strip["cells"] != MISSING).all()
    line = film.tree.order.tolist().index(42)
    assert strip["cells"][line * 36 // 100, 1500 >> 4] == ABOVE
    assert set(marks["columns"]) == {1500 >> 4, 1507 >> 4}
    assert set(marks["lines"]) == {line}
