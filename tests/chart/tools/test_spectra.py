"""Spectra and spectrograms against SciPy, and against simulated tones and chirps."""

import gc
import time

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from scipy.io import wavfile

import tsvis_widgets as tv
from tests.chart.scenes import ask, lanes_of, scene_of
from tests.wire.test_python_code import rebuilt
from tsvis_widgets.compute import stand_ins
from tsvis_widgets.series.spectra import columns, segments


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    """So that short series have many chunks."""
    monkeypatch.setattr(segments, "CHUNK_SAMPLES", 1 << 12)


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(3, 2, count)


def tone(frequency, seconds, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * frequency * seconds)


def plain_spectra(values, x, width, x_range, segment, reduction="mean"):
    """For x that counts in ones, with gaps."""
    hop, (start, end) = segment - segment // 2, x_range
    _, centres, densities = signal.spectrogram(values, window="hann", nperseg=segment, noverlap=segment // 2)
    firsts = np.arange(len(centres)) * hop
    centres = x[firsts] + segment / 2
    is_used = (x[firsts + segment - 1] - x[firsts] == segment - 1) & (centres >= start) & (centres <= end)
    places = np.minimum((centres - start) * width // (end - start), width - 1).astype(int)
    groups = pd.DataFrame(densities.T[is_used]).groupby(places[is_used])
    return groups.agg(reduction).reindex(range(width)).to_numpy().T


def settled(chart):
    deadline = time.monotonic() + 60
    while (scene := scene_of(chart))["pending"] or (scene["tools"]["spectrum"] or {}).get("pending"):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return scene


def image_of(chart):
    """The lane's layer, and its levels in dB by column and row."""
    layer = next(one for one in settled(chart)["pictures"][0]["layers"] if one["kind"] == "spectrogram")
    if "problem" in layer:
        return layer, None
    levels = layer["levels"].reshape(layer["columns"], layer["rows"])
    return layer, np.where(levels, layer["top"] + (levels - 255.0) * layer["step"], np.nan)


@pytest.mark.parametrize("segment", [None, 8, 101, 1024, 20_001])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_spectrum_is_scipys(segment, dtype):
    values = noise(30_000).astype(dtype)
    found = tv.TimeSeriesChart({"a": values}, rate=44_100).spectrum(segment=segment)
    frequencies, densities = signal.welch(values.astype(float), 44_100, nperseg=segment)
    np.testing.assert_allclose(found.index, frequencies, rtol=1e-12)
    rtol = 1e-3 if dtype is np.float32 else 1e-9
    np.testing.assert_allclose(found["a"], densities, rtol=rtol, atol=densities.mean() * rtol / 10)


@pytest.mark.parametrize(
    ("x", "rate"),
    [
        (np.arange(9000) * 0.1 + 1e6, 10),
        (np.arange(9000) * 5, 0.2),
        (pd.date_range("2024-03-30", periods=9000, freq="min", tz="Europe/Zurich", unit="s"), 1 / 60),
        (pd.to_timedelta(np.arange(9000) / 48_000, "s"), 48_000),
    ],
)
def test_the_selection_is_measured_in_the_units_of_x(x, rate):
    values = noise(9000)
    chart = tv.TimeSeriesChart({"a": values, "b": -values}, x=x, selection=(x[123], x[7000]), hidden="b")
    frequencies, densities = signal.welch(values[123:7001], rate, nperseg=500)
    expected = pd.DataFrame({"a": densities}, pd.Index(frequencies, name="frequency"))
    pd.testing.assert_frame_equal(chart.spectrum(segment=500), expected, rtol=1e-7, atol=0)


def test_the_spectrum_leaves_excluded_rows_out():
    values = tone(0.125, np.arange(8000), 2)
    values[3000:3101] = noise(101) * 1000
    chart = tv.TimeSeriesChart({"a": values})
    chart.excluded = pd.DataFrame({"start": [3000], "end": [3100]})
    ask(chart, "spectrum", series="a", segment=256)
    settled(chart)
    for densities in (chart.spectrum()["a"], ask(chart, "spectrum-curves")[0]["densities"]):
        assert densities.sum() / 256 == pytest.approx(2**2 / 2)


def test_a_tone_has_its_frequency_and_its_power_at_any_rate():
    chart = tv.TimeSeriesChart({"fast": tone(125, np.arange(8000) / 1000, 3)}, rate=1000)
    chart.add_series({"slow": tone(30, np.arange(2400) / 300, 2)}, rate=300)
    found = chart.spectrum(segment=200)
    assert found.idxmax().tolist() == pytest.approx([125, 30])
    assert (found.sum() * [1000 / 200, 300 / 200]).tolist() == pytest.approx([3**2 / 2, 2**2 / 2])


@pytest.mark.parametrize("seed", range(12))
def test_columns_are_scipys_in_any_view_whatever_was_viewed_before(seed, monkeypatch):
    monkeypatch.setattr(stand_ins, "POLICY", "compiled" if seed < 7 else "numpy")
    rng = np.random.default_rng(seed)
    values, steps = noise(40_000, seed), np.ones(40_000, int)
    values[rng.integers(0, 40_000, seed % 3)] = np.nan
    steps[rng.integers(1, 40_000, seed % 4)] = 700
    x, segment = np.cumsum(steps), int(rng.choice([8, 16, 33, 64]))
    chart = tv.TimeSeriesChart({"a": values[:30_000]}, x=x[:30_000].astype(float))
    chart.spectra(3, segment=segment)
    late = rng.permutation(np.arange(30_000, 40_000))
    for part in np.array_split(late if seed % 2 else np.sort(late), 3):
        chart.append({"a": values[part]}, x=x[part].astype(float))
    for width in (1, 7, 60, 900, 5000):
        view, reduction = tuple(np.sort(rng.uniform(-2000, 45_000, 2))), str(rng.choice(["mean", "max"]))
        expected = plain_spectra(values, x, width, view, segment, reduction)
        found = chart.spectra(width, None, view, segment, reduction)
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-12)


def test_a_later_view_transforms_few_segments_and_tiles_go_with_their_data(monkeypatch):
    import scipy.fft

    counts, rfft = [], scipy.fft.rfft
    monkeypatch.setattr(scipy.fft, "rfft", lambda block: counts.append(len(block)) or rfft(block))
    monkeypatch.setattr(columns, "CACHE", columns.TileCache(10**9))
    chart = tv.TimeSeriesChart(noise(100_000))
    chart.spectra(10, segment=16)
    first, counts[:] = sum(counts), []
    chart.append(noise(10))
    chart.spectra(20, None, (1234, 98_765), 16)
    assert sum(counts) < first / 25
    assert columns.CACHE.nbytes > 0
    chart.close()
    del chart
    gc.collect()
    assert columns.CACHE.nbytes == 0
    monkeypatch.setattr(columns, "CACHE", columns.TileCache(50_000))
    chart = tv.TimeSeriesChart(noise(100_000))
    chart.spectra(10, segment=16)
    assert 0 < columns.CACHE.nbytes <= 50_000


def test_a_store_and_a_stream_that_retires_rows_keep_their_segments(tmp_path):
    values, view = noise(20_000), (12_000, 19_000)
    expected = plain_spectra(values, np.arange(20_000), 9, view, 32)
    stream = tv.TimeSeriesChart({"a": values[:100]}, max_rows=9001)
    store = tv.SeriesStore.create(tmp_path / "store", {"a": values[:100]})
    for chart in (stream, tv.TimeSeriesChart(store)):
        for part in np.array_split(values[100:], 7):
            chart.append({"a": part})
        np.testing.assert_allclose(chart.spectra(9, None, view, 32), expected, rtol=1e-7)


def test_a_derived_series_is_exact_after_a_stream_has_changed_its_last_values():
    values = noise(60_000)
    chart = tv.TimeSeriesChart({"a": values[:50_000]})
    chart.derive("smooth", "mean", "a", window=5, center=True)
    chart.spectra(3, "smooth", segment=16)
    chart.append({"a": values[50_000:]})
    smooth = pd.Series(values).rolling(5, min_periods=1, center=True).mean().to_numpy()
    expected = plain_spectra(smooth, np.arange(60_000), 3, (0, 59_999), 16)
    np.testing.assert_allclose(chart.spectra(3, "smooth", segment=16), expected, rtol=1e-7)


def test_uneven_x_is_resampled_with_a_warning_and_its_gaps_stay():
    x = np.cumsum(np.random.default_rng(0).uniform(0.7, 1.3, 20_000))
    x[10_000:] += 1e12
    chart = tv.TimeSeriesChart({"a": tone(0.05, x, 2)}, x=x)
    with pytest.warns(UserWarning, match="resampled to its median step"):
        found, both = chart.spectrum(segment=1000)["a"], chart.spectra(5, segment=1000)
    assert found.idxmax() == pytest.approx(0.05, abs=6e-4)
    assert found.sum() * found.index[1] == pytest.approx(2, rel=0.03)
    assert both.notna().all().tolist() == [True, False, False, False, True]


def test_what_has_no_spectrum_gets_a_sentence():
    rng = np.random.default_rng(0)
    events = tv.TimeSeriesChart({"a": noise(5000)}, x=np.cumsum(rng.exponential(size=5000) ** 2))
    holes = tv.TimeSeriesChart({"a": np.where(np.arange(5000) % 50, 1.0, np.nan), "mode": ["on"] * 5000})
    for call, words in [
        (events.spectrum, "too uneven"),
        (lambda: events.spectra(10), "too uneven"),
        (tv.TimeSeriesChart([1.0, 2.0]).spectrum, "too short"),
        (lambda: holes.spectrum(segment=6000), "too short for segments of 6,000"),
        (lambda: holes.spectrum(segment=64), "without a gap"),
        (lambda: holes.spectrogram("mode"), "holds states"),
        (lambda: holes.spectrogram(segment=1), "segment must be between"),
        (lambda: holes.spectra(10, reduction="median"), "reduction cannot be"),
        (lambda: holes.spectra(100_000, segment=4096), "more than the limit"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
    assert len(holes.spectrum()) == 17
    assert lanes_of(holes) == [["mode"], ["a"]]
    events.spectrogram()
    assert "too uneven" in image_of(events)[0]["problem"]
    assert "too uneven" in events.snapshot().axes[1].texts[0].get_text()


@pytest.mark.parametrize("log", [False, True])
def test_the_lane_follows_a_chirp_at_any_zoom(log):
    seconds = np.arange(80_000) / 8000
    chart = tv.TimeSeriesChart({"sweep": signal.chirp(seconds, 500, 10, 3500)}, rate=8000)
    name = chart.spectrogram()
    assert lanes_of(chart) == [["sweep"], [name]]
    chart.log_lanes = [name] * log
    used = []
    for start, end in [(0, 10), (4, 4.5)]:
        chart.x_range = f"{start}s", f"{end}s"
        layer, levels = image_of(chart)
        ridge = np.interp(levels.argmax(axis=1) + 0.5, [0, layer["rows"]], layer["range"])
        expected = 500 + 300 * np.linspace(start, end, layer["columns"])
        np.testing.assert_allclose(10**ridge if log else ridge, expected, atol=110)
        used.append(layer["segment"])
    assert used == [512, 64]
    mesh = chart.snapshot().axes[1].collections[0]
    assert (mesh.axes.get_yscale(), mesh.colorbar.ax.get_ylabel()) == ("log" if log else "linear", "dB")
    chart.spectrogram(segment=100, reduction="mean", limits=(-90, None))
    chart.y_ranges = {name: (100, 1000)}
    assert image_of(chart)[0]["range"] == ([2, 3] if log else [100, 1000])
    again = rebuilt(chart, data={"sweep": seconds})
    assert scene_of(again)["series"] == scene_of(chart)["series"]
    chart.remove_series(name)
    assert (lanes_of(chart), chart.y_ranges, chart.log_lanes) == ([["sweep"]], {}, ())


def test_the_lane_shows_a_short_burst_and_a_gap_and_follows_a_stream(monkeypatch):
    monkeypatch.setattr(segments, "CHUNK_SAMPLES", 1 << 18)
    chart = tv.TimeSeriesChart({"a": [0.0]})
    name = chart.spectrogram(segment=64)
    assert "too short" in image_of(chart)[0]["problem"]
    values = noise(2_000_000)
    values[500_000:500_064] += tone(0.25, np.arange(64), 8)
    values[1_500_000:1_600_000] = np.nan
    chart.append({"a": values})
    layer, levels = image_of(chart)
    column, row = np.unravel_index(np.nanargmax(levels), levels.shape)
    assert (column / layer["columns"], row / layer["rows"]) == pytest.approx((0.25, 0.5), abs=0.02)
    assert np.nanmax(levels) > np.nanpercentile(levels, 99) + 10
    assert np.isnan(levels).all(axis=1).mean() == pytest.approx(0.05, abs=0.002)
    assert "less than" in ask(chart, "lane", label=name, options={"low": 3, "high": 1})["problem"]


def test_the_panel_follows_the_selection_and_keeps_a_curve():
    values = noise(20_000)
    chart = tv.TimeSeriesChart({"a": values}, selection=(0, 4999))
    ask(chart, "spectrum", series="a")
    settled(chart)
    ask(chart, "spectrum-keep", keep=True)
    chart.selection = (5000, None)
    settled(chart)
    for curve, part in zip(ask(chart, "spectrum-curves"), [values[5000:], values[:5000]], strict=True):
        np.testing.assert_allclose(curve["densities"], signal.welch(part, nperseg=1024)[1])
    chart.selection = (3, 5)
    settled(chart)
    assert "too short" in ask(chart, "spectrum-curves")[0]["note"]


def test_a_sound_file_is_explored_with_spectrograms(tmp_path):
    wavfile.write(tmp_path / "sound.wav", 8000, noise(20_000).reshape(-1, 2).astype(np.float32))
    lanes = lanes_of(tv.explore(tmp_path / "sound.wav").chart)
    assert ["left spectrogram"] in lanes
    assert ["right spectrogram"] in lanes
    slow = pd.DataFrame({"time": pd.date_range("2024", periods=9000, freq="s"), "a": noise(9000)})
    slow.to_csv(tmp_path / "slow.csv", index=False)
    assert lanes_of(tv.explore(tmp_path / "slow.csv").chart) == [["a"]]
