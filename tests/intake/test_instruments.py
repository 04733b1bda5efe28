import datetime as dt
import sys

import edfio
import nptdms
import numpy as np
import pandas as pd
import pytest
import soundfile
import xarray as xr

from tsvis_widgets.data import Regular
from tsvis_widgets.intake import IntakeOptions, as_table, blocks_of
from tsvis_widgets.intake import tables as intake_tables
from tsvis_widgets.read.formats.instruments import read_instrument
from tsvis_widgets.series.dataset import Dataset

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.filterwarnings("ignore:.*ndarray size"),
]
START = pd.Timestamp("2024-03-13 08:00")
COUNTS = np.arange(-2000, 2000, dtype=np.int16)


def added(data, **options):
    return Dataset().added(data, IntakeOptions(**options))


@pytest.fixture
def edf(tmp_path):
    signals = [
        edfio.EdfSignal(np.sin(np.arange(3600)), 360, label="ECG", physical_dimension="mV"),
        edfio.EdfSignal(np.arange(10.0), 1, label="SpO2", physical_dimension="%"),
    ]
    recording = edfio.Recording(startdate=START.date())
    edfio.Edf(signals, recording=recording, starttime=dt.time(8)).write(tmp_path / "a.edf")
    return tmp_path / "a.edf"


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "a.wav", COUNTS, 2000)
    return tmp_path / "a.wav"


@pytest.fixture
def tdms(tmp_path):
    def channel(group, name, values, **properties):
        return nptdms.ChannelObject(group, name, values, properties)

    start = {"wf_start_time": START.to_datetime64().astype("M8[us]"), "wf_start_offset": 1.0}
    with nptdms.TdmsWriter(tmp_path / "a.tdms") as writer:
        for half in np.split(COUNTS, 2):
            fast = channel("rig", "force", half, wf_increment=1 / 3000, unit_string="N", **start)
            writer.write_segment([fast, channel("rig", "heat", half[:2] / 2, wf_increment=0.5, **start)])
        times = pd.date_range(START, periods=2).to_numpy("M8[us]")
        writer.write_segment([channel("log", "level", np.array([1.0, 2.0])), channel("log", "when", times)])
    return tmp_path / "a.tdms"


@pytest.mark.parametrize(
    ("name", "subtype", "gain"), [("a.wav", "PCM_16", 1), ("a.flac", "PCM_16", 1), ("a.flac", "PCM_24", 256)]
)
def test_sound_keeps_its_counts_and_its_rate(tmp_path, samples, name, subtype, gain):
    soundfile.write(tmp_path / name, np.stack([COUNTS, -COUNTS], axis=1), 2000, subtype)
    assert samples(added(tmp_path / name), "right")[pd.Timedelta("1.5s")] == -1000 * gain
    assert (as_table(tmp_path / name).columns[0].numeric().dtype == np.int16) == (subtype == "PCM_16")


def test_a_second_sound_file_follows_the_first_and_a_start_can_be_given(wav, samples):
    data = added(wav, start=START).appended(wav)
    assert samples(data, "value")[START + pd.Timedelta("3s")] == 0
    assert samples(added(wav, rate=1000), "value").index[1000] == pd.Timedelta("1s")


def test_each_rate_of_an_edf_file_has_its_own_x(edf, samples):
    data = added(edf)
    assert [(series.label, series.unit) for series in data.series] == [("ECG", "mV"), ("SpO2", "%")]
    for signal in edfio.read_edf(edf).signals:
        held = samples(data, signal.label)
        np.testing.assert_array_equal(held, signal.data)
        assert held.index[int(signal.sampling_frequency) * 9] == START + pd.Timedelta("9s")
    column = next(blocks_of(edf).tables)[0].columns[0]
    counts = edfio.read_edf(edf).signals[0].digital
    np.testing.assert_array_equal((counts + column.scaling.offset) * column.scaling.gain, column.values)


def test_a_frame_has_one_x_so_mixed_rates_are_listed(edf):
    with pytest.raises(ValueError, match=r"(?s)columns=\['ECG'\].*10 rows of 'SpO2'"):
        read_instrument(edf)
    frame = read_instrument(edf, ["ECG"])
    assert (frame.index[360], frame.attrs["units"]) == (START + pd.Timedelta("1s"), {"ECG": "mV"})


def test_an_edf_file_without_a_date_counts_from_zero_and_one_with_breaks_is_refused(tmp_path):
    path = tmp_path / "a.edf"
    edfio.Edf([edfio.EdfSignal(np.arange(4.0), 2)], annotations=[]).write(path)
    assert added(path).axis.kind == "duration"
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+1\x14\x14", b"+7\x14\x14"))
    with pytest.raises(ValueError, match=r"EDF\+D"):
        added(path)


def test_the_groups_of_a_tdms_file_are_candidates(tdms, samples):
    with pytest.raises(ValueError, match=r"(?s)columns='rig'.*'log': 2 rows"):
        added(tdms)
    rig, start = added(tdms, y="rig"), START.tz_localize("UTC")
    assert (samples(rig, "rig/force")[start + pd.Timedelta("2s")], rig.find().unit) == (1000, "N")
    assert samples(rig, "rig/heat").index[-1] == start + pd.Timedelta("2.5s")
    assert samples(added(tdms, y="log"), "log/level").index[0] == start


@pytest.mark.parametrize(("kind", "y"), [("edf", None), ("wav", None), ("tdms", "rig")])
def test_blocks_add_up_to_the_whole_without_an_x_array(kind, y, request, samples, monkeypatch):
    monkeypatch.setattr(intake_tables, "BLOCK_VALUES", 300)
    path, streamed = request.getfixturevalue(kind), Dataset()
    blocks = blocks_of(path, IntakeOptions(y=y))
    for block in blocks.tables:
        streamed = streamed.appended(block)
    whole = added(path, y=y)
    assert len(whole) == blocks.rows
    assert all(isinstance(run.x, Regular) for track in streamed.tracks for run in track.runs)
    for label in whole.labels:
        pd.testing.assert_series_equal(samples(streamed, label), samples(whole, label))


@pytest.mark.parametrize(
    ("kind", "module", "extra"),
    [("edf", "edfio", "edf"), ("wav", "soundfile", "audio"), ("tdms", "nptdms", "tdms")],
)
def test_a_missing_extra_is_named(kind, module, extra, request, monkeypatch):
    path = request.getfixturevalue(kind)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f'"{extra}" extra'):
        added(path)


@pytest.mark.parametrize(
    "head", [b"\x89HDF\r\n\x1a\n", b"RIFF\0\0\0\0WAVE", b"fLaC", b"CDF\x01\xff", b"TDSm"]
)
def test_a_damaged_file_is_called_that(tmp_path, head):
    (tmp_path / "a.bin").write_bytes(head + bytes(range(40)))
    with pytest.raises(ValueError, match=r"Cannot read 'a\.bin'"):
        added(tmp_path / "a.bin")


def test_published_files(real_data, samples):
    path = real_data / "instruments" / "line1_test.nc"
    with xr.open_dataset(path) as dataset:
        pd.testing.assert_frame_equal(read_instrument(path), dataset.to_dataframe())
        assert samples(added(path), "Seg1Ten").to_dict() == dataset.Seg1Ten.to_series().to_dict()
    data = added(real_data / "instruments" / "test_generator_2.edf")
    square = samples(data, "squarewave")
    assert (len(data.series), data.find().unit, len(square)) == (11, "uV", 120_000)
    assert square.index[200] == pd.Timestamp("2009-12-10 12:44:03")
    assert square.abs().round().unique().tolist() == [100]


def test_damage_that_shows_only_in_the_samples_is_called_that_too(tmp_path):
    path = tmp_path / "a.flac"
    soundfile.write(path, np.random.default_rng(0).uniform(-1, 1, 50_000), 8000)
    path.write_bytes(path.read_bytes()[:40_000])
    with pytest.raises(ValueError, match="cut off or damaged"):
        added(path)
