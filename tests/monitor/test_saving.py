"""Saved monitors. The fixtures are never rewritten: they stand for the files that users have."""

import datetime as dt
import io
import json
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.monitor.process import process
from tsvis_widgets.data.archive import decode_name, encode_name
from tsvis_widgets.monitor import Monitor

VERSION_1 = Path(__file__).with_name("version-1.monitor")


def rewritten(path, name, content):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(path, "w") as new:
        for own in old.namelist():
            new.writestr(own, content(old.read(own)) if own == name else old.read(own))
    return path


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


@pytest.mark.parametrize("options", [{}, {"components": 2, "limits": "textbook", "confidence": 0.95}])
def test_a_loaded_monitor_gives_the_same_results(tmp_path, options):
    frame = process().set_axis(["a", 2, ("b", 1), 0.5, "=1+1", pd.Timestamp("2020")], axis=1).assign(set=1.0)
    monitor = Monitor(frame[:500], **options)
    monitor.save(tmp_path / "saved")
    loaded = Monitor.load(tmp_path / "saved")
    assert (loaded.features, repr(loaded)) == (monitor.features, repr(monitor))
    for method in (Monitor.score, Monitor.alarms, Monitor.explain, Monitor.deviations, Monitor.onsets):
        pd.testing.assert_frame_equal(method(loaded, frame * 1.001), method(monitor, frame * 1.001))
    assert [path.name for path in tmp_path.iterdir()] == ["saved"]


def test_version_1_still_loads():
    monitor = Monitor.load(VERSION_1)
    times = pd.date_range("2025-01-01", periods=3, freq="min")
    rows = pd.DataFrame({"f0": [100, 101, np.nan], "f1": 100, "f2": [100, 99, 104], "set": [5, 5, 6]}, times)
    scores = monitor.score(rows)
    np.testing.assert_allclose(
        scores[["t2", "q"]].to_numpy().ravel(),
        [0.004806582, 0.0, 8.885588, 0.0, 21.21178, 1.579181],
        rtol=1e-5,
    )


def test_version_1_says_what_it_lacks_also_once_it_is_saved_again(tmp_path):
    Monitor.load(VERSION_1).save(tmp_path / "again")
    row = [100, 101, 99, 5]
    for monitor in map(Monitor.load, [VERSION_1, tmp_path / "again"]):
        assert monitor.stream().score(row).equals(Monitor.load(VERSION_1).score(row))
        for call in (monitor.deviations, monitor.feature_alarms, monitor.onsets, monitor.stream().deviations):
            with pytest.raises(ValueError, match=r"version 1 .* fit it again"):
                call(row)


def test_version_2_still_loads():
    """It has two loads, at 100 and at 160, where the setpoint is 5 and 6."""
    monitor = Monitor.load(VERSION_1.with_name("version-2.monitor"))
    rows = [[100, 100, 100, 5], [160, 160, 160, 6], [160, 130, 160, 5]]
    found = pd.concat(monitor.stream().deviations(row) for row in rows)
    assert (found > 1).to_numpy().tolist() == [[False] * 4, [False] * 4, [False, True, False, True]]
    np.testing.assert_allclose(found.iloc[0], [0.01, 0.015, 0.023, 0.0], atol=1e-3)
    assert [monitor.stream().score(row).alarm.item() for row in rows] == [False, False, True]


def test_no_damaged_byte_goes_unnoticed(tmp_path):
    whole, path, row = VERSION_1.read_bytes(), tmp_path / "damaged", [100, 101, 99, 5]
    expected = Monitor.load(VERSION_1).score(row)
    for position in range(0, len(whole), 7):
        path.write_bytes(whole[:position])
        with pytest.raises(ValueError, match="is damaged"):
            Monitor.load(path)
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 0x41]) + whole[position + 1 :])
        try:
            found = Monitor.load(path).score(row)
        except ValueError as error:
            found = "is damaged" in str(error)
        assert found is True or found.equals(expected)  # such as a date in the zip's directory


@pytest.mark.parametrize("array", [np.zeros((2, 2)), np.full((3, 3), np.nan), np.array([{}], object)])
def test_arrays_that_do_not_fit_are_refused(tmp_path, array):
    with pytest.raises(ValueError, match="is damaged"):
        Monitor.load(rewritten(tmp_path / "file", "whitening.npy", lambda _: npy(array)))


def test_a_newer_file_asks_for_an_upgrade(tmp_path):
    newer = rewritten(
        tmp_path / "file", "header.json", lambda old: json.dumps(json.loads(old) | {"version": 3})
    )
    with pytest.raises(ValueError, match=r"newer tsvis-widgets.*Upgrade"):
        Monitor.load(newer)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    monitor, path = Monitor.load(VERSION_1), tmp_path / "file"
    path.write_text("old")
    monkeypatch.setattr(np, "save", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        monitor.save(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_labels_come_back_as_they_were():
    times = [pd.Timestamp("2024-10-27 00:30:00.000000001Z").tz_convert("Europe/Zurich"), pd.Timestamp("3000")]
    others = [None, True, 2**70, "x", (1, ("a",)), b"\xff", np.inf, Decimal("1.10"), dt.date(2020, 1, 2)]
    for label in [*times, pd.Timedelta("3min"), *others]:
        assert repr(decode_name(json.loads(json.dumps(encode_name(label), allow_nan=False)))) == repr(label)
