"""From samples to cells, and from cells to codes."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsvis_widgets as tv
from tests.video.plain import shades
from tsvis_widgets.video.picture import cells
from tsvis_widgets.video.picture import codes as scale
from tsvis_widgets.video.picture.codes import (
    ABOVE,
    BELOW,
    HIGHEST,
    LOWEST,
    MISSING,
    PALETTES,
    Strip,
    encode,
    palette_for,
)
from tsvis_widgets.video.picture.ruler import Ruler, columns_of

RULES = json.loads((Path(__file__).parents[1] / "fixtures" / "video.json").read_text(encoding="utf-8"))
seeds = st.integers(0, 9999)


def strip_of(codes, standouts, usual):
    codes, ends = np.array(codes, np.uint8), np.zeros(len(codes))
    return Strip(0, 0, codes, np.array(standouts, bool), ends, ends, np.array(usual, np.uint8))


def test_the_rules_that_the_page_shares():
    assert RULES["codes"] == {name: getattr(scale, name) for name in RULES["codes"]}
    lines = RULES["lines"]
    for case in RULES["merged"]:
        assert strip_of(**lines).merged(case["rows"], case["reduction"]).tolist() == case["codes"]
    for case in RULES["palettes"]:
        palette = palette_for("viridis", case["contrast"], case["marksClipped"])
        np.testing.assert_array_equal(palette[case["codes"]], PALETTES["viridis"][case["shownAs"]])
    for case in RULES["zooms"]:
        assert Ruler(0, 1, case["even"], 1).zoom_for(case["places"], case["pixels"]) == case["zoom"]
        columns = columns_of(case["places"], case["zoom"])
        assert [columns.start, columns.stop] == case["columns"]
    video = tv.PixelVideo(np.arange(100_000.0))
    for window, stride in RULES["paces"]:
        video.window = window
        assert video.stride == stride


@given(st.lists(st.floats(-2, 8) | st.floats(), min_size=1, max_size=20))
def test_codes_match_the_plain_rule(values):
    def plain(value):
        if not np.isfinite(value):
            return MISSING
        return BELOW if value < 1 else ABOVE if value > 5 else int((value - 1) * 63 + LOWEST + 0.5)

    assert encode(np.array([values]), np.array([1.0]), np.array([5.0]))[0].tolist() == [*map(plain, values)]


@settings(max_examples=50)
@given(seeds, st.integers(1, 30), st.integers(1, 9), st.sampled_from(["auto", "extreme", "rms"]))
def test_merged_lines_match_the_plain_rule(seed, lines, rows, reduction):
    rng = np.random.default_rng(seed)
    codes = rng.integers(2, 255, (lines, 5)) * (rng.random((lines, 5)) > 0.3)
    odd, usual = rng.random(codes.shape) < (0.1 if reduction == "auto" else 0), rng.integers(2, 255, lines)
    steps = abs(np.diff(np.pad(codes, [(0, 0), (1, 1)], "reflect")))
    bids = abs(codes - usual[:, None]) + 2 * np.minimum(steps[:, :-1], steps[:, 1:])
    merged, power = strip_of(codes, odd, usual).merged(rows, reduction), 1 + (reduction == "rms")
    for (row, column), code in np.ndenumerate(merged):
        own = [line for line in range(lines) if line * len(merged) // lines == row and codes[line, column]]
        if bidders := [line for line in own if odd[line, column] or reduction == "extreme"]:
            assert code == codes[max(bidders, key=lambda line: bids[line, column]), column]
        elif own:
            assert code == int(np.mean((codes[own, column] - LOWEST) ** power) ** (1 / power) + LOWEST + 0.5)
        else:
            assert code == MISSING


@settings(max_examples=40)
@given(seeds, st.integers(0, 7), st.sampled_from([1, 3]), st.sampled_from([0, 4096]), st.booleans())
def test_cells_match_a_plain_grouping_however_the_rows_arrived(seed, zoom, stride, few, shuffled):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(1e9, 1, (900, 2))).mask(rng.random((900, 2)) < 0.2).drop(range(300, 500))
    frame.index = pd.Index(frame.index.to_numpy(), name="t")
    blocks = np.arange(100, 700).reshape(-1, 40)
    rest = frame.iloc[(rng.permutation(blocks) if shuffled else blocks).ravel()]
    video = tv.PixelVideo(frame[:100], order=None)
    for first, stop in [(0, 400), (400, 560), (560, 600)]:
        video.append(rest[first:stop])
    columns = range(-1, (900 >> zoom) + 2, stride)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cells, "FEW_ROWS", few)
        ((_, found),) = video._picture.current.each_band(zoom, columns, lambda *band: band)
    groups = frame.groupby(frame.index // 2**zoom)
    for ours, theirs in [(found.mean, groups.mean()), (found.std(), groups.std(ddof=0))]:
        np.testing.assert_allclose(ours, theirs.reindex(columns).T, rtol=0, atol=1e-5)
    np.testing.assert_array_equal(found.count, groups.count().reindex(columns).fillna(0).T)


@pytest.mark.parametrize("reduction", ["auto", "extreme"])
@pytest.mark.parametrize("zoom", [1, 2, 7, 12])
def test_a_peak_and_a_dip_on_a_plateau_survive_every_zoom(zoom, reduction):
    values = np.random.default_rng(0).normal(0, 0.01, 60_000) + (np.arange(60_000) > 40_000)
    values[12_345], values[51_235] = 2, -1
    picture = tv.PixelVideo(values, reduction=reduction)._picture.current
    codes = picture.strip(zoom, columns_of(picture.whole, zoom)).codes[0]
    assert (codes[12_345 >> zoom], codes[51_235 >> zoom]) == (HIGHEST, LOWEST)


@pytest.mark.parametrize("zoom", [0, 2, 9])
def test_chunks_tile_the_recording(zoom):
    video = tv.PixelVideo(np.random.default_rng(0).random((30_001, 5)), max_rows=29_900)
    columns = columns_of(video._picture.current.whole, zoom)
    parts = [
        video._picture.current.strip(zoom, columns[i : i + 512 // (1 + zoom)])
        for i in range(0, len(columns), 512 // (1 + zoom))
    ]
    np.testing.assert_array_equal(
        np.hstack([part.codes for part in parts]), video._picture.current.strip(zoom, columns).codes
    )


@pytest.fixture(scope="module")
def noisy():
    rng, rows = np.random.default_rng(0), 1_000_000
    wave = 0.5 * np.sin(2 * np.pi * np.arange(rows) / 150_000)
    data = {name: rng.standard_normal(rows, np.float32) for name in ("wave", "spike", "dip", "noise")}
    data["wave"] += wave.astype(np.float32)
    data["spike"][654_321], data["dip"][123_456] = 12, -12
    data["long tails"] = rng.laplace(size=rows).astype(np.float32)
    data["quiet"] = data["noise"][::-1] / 100
    return data, wave, tv.PixelVideo(data, order=None, window=rows)


@pytest.mark.parametrize("width", [300, 1000, 3000])
def test_a_wave_of_half_the_noise_shows_and_so_does_a_lone_spike(noisy, width):
    _, wave, video = noisy
    lines = dict(zip(video.channels, shades(video.picture(width)), strict=True))
    middles = ((np.arange(width) + 0.5) * len(wave) / width).astype(int)
    assert np.corrcoef(lines["wave"], wave[middles])[0, 1] > 0.98
    assert 0.6 < np.ptp(lines["wave"]) < 0.85
    for name, row in [("spike", 654_321), ("dip", 123_456)]:
        odd = np.flatnonzero(abs(lines[name] - 0.5) > 0.4)
        assert 1 <= len(odd) <= 4
        assert abs(odd - row / len(wave) * width).min() < 2


@pytest.mark.parametrize("zoom", [1, 2, 3, 5, 8, 11])
def test_noise_shows_spikes_in_under_one_cell_in_a_hundred(noisy, zoom):
    video = noisy[2]
    shares = video._picture.current.strip(zoom, range(min(1_000_000 >> zoom, 8000))).standouts.mean(axis=1)
    assert shares[video.channels.index("noise")] < 0.001
    assert shares[video.channels.index("long tails")] < 0.025


@pytest.mark.parametrize("reduction", ["mean", "rms", "extreme"])
def test_each_reduction_in_the_datas_units(noisy, reduction):
    data = {name: values[: 1 << 16] for name, values in noisy[0].items()}
    video = tv.PixelVideo(
        data, order=None, window=1 << 16, reduction=reduction, limits=(-6, 6), colormap="green-red"
    )
    shown = 12 * shades(video.picture(64), "green-red") - 6
    values = np.reshape([*data.values()], (6, 64, -1)).clip(-99, 99)
    if reduction == "extreme":
        farthest = abs(values - values.mean(axis=2, keepdims=True)).argmax(axis=2)
        expected = np.take_along_axis(values, farthest[..., None], 2)[..., 0]
    else:
        expected = values.mean(axis=2) if reduction == "mean" else (values**2).mean(axis=2) ** 0.5
    np.testing.assert_allclose(shown, expected.clip(-6, 6), atol=0.03)


@pytest.mark.parametrize("zoom", [0, 3])
def test_across_channels_noise_is_averaged_and_a_spike_is_not(zoom):
    values = np.random.default_rng(0).normal(size=(2000, 200))
    values[1234, 77] = 12
    picture = tv.PixelVideo(values, order=None)._picture.current
    merged = picture.strip(zoom, columns_of(picture.whole, zoom)).merged(10, "auto").astype(int)
    assert merged[3, 1234 >> zoom] == HIGHEST
    assert np.mean(abs(merged - np.median(merged, axis=1, keepdims=True)) > 45) < 0.05


def test_one_scale_for_all_and_diverging_centres_it_on_zero():
    video = tv.PixelVideo({"small": [-1, 0, 1.0], "large": [-2, 0, 12.0]}, order=None, limits=(-2, 8))
    np.testing.assert_allclose(shades(video.frame()), [[0.1, 0.2, 0.3], [0, 0.2, 1]], atol=0.01)
    video.colormap = "diverging"
    np.testing.assert_allclose(
        shades(video.picture(3), "diverging"), [[7 / 16, 0.5, 9 / 16], [6 / 16, 0.5, 1]], atol=0.01
    )
    video.contrast = 4
    np.testing.assert_allclose(shades(video.picture(3), "diverging")[0], [0.25, 0.5, 0.75], atol=0.01)
    video.limits, video.contrast = None, 1
    np.testing.assert_allclose(shades(video.frame(), "diverging")[0], [0, 0.5, 1], atol=0.01)


def test_percentiles_can_be_assigned():
    values = np.linspace(0, 1, 1001)
    video = tv.PixelVideo(values, window=1001)
    video.percentiles = (20, 80)
    np.testing.assert_allclose(shades(video.frame())[0], ((values - 0.2) / 0.6).clip(0, 1), atol=0.01)
    np.testing.assert_array_equal(video.picture(1001), video.frame())
