"""The quick look at how a file is read."""

from pathlib import Path

import pandas as pd
import pytest

from tsvis_widgets.read import preview as module
from tsvis_widgets.read.preview import ReadDecisions, preview

BOILER = "Boiler\nDatum;Zeit;Druck\n;;bar\n" + "".join(f"{n}.01.2024;08:00;2,{n}\n" for n in range(13, 30))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.csv"


@pytest.mark.filterwarnings("error")
def test_lines_rows_and_decisions(path):
    path.write_text(BOILER + "30.01.2024;08:00;-999\n", encoding="utf-8")
    seen = preview(path, {"tz": "Europe/Berlin"}, rows=4)
    assert seen.lines == ("Boiler", "Datum;Zeit;Druck", ";;bar", "13.01.2024;08:00;2,13")
    assert (seen.rows["Druck"].tolist(), seen.columns) == (
        [2.13, 2.14, 2.15, 2.16],
        ("Datum", "Zeit", "Druck"),
    )
    assert seen.decisions == ReadDecisions(
        1, ";", ("Datum", "Zeit"), True, "Europe/Berlin", ",", {"Druck": "bar"}, None, {"Druck": (-999,)}
    )
    changed = preview(path, {"missing": -999, "units": {"Druck": "kPa"}}).decisions
    assert (changed.likely_missing, changed.units) == ({}, {"Druck": "kPa"})


def test_an_ambiguous_file_offers_its_choices(path):
    path.write_text("day,v\n01/02/2024,1\n01/03/2024,2\n", encoding="utf-8")
    seen = preview(path)
    assert (seen.rows, seen.columns, len(seen.lines), "dayfirst=" in seen.error) == (
        None,
        ("day", "v"),
        3,
        True,
    )
    assert [preview(path, choice.options).rows.index[0].month for choice in seen.choices] == [2, 1]


def test_only_the_start_is_read_unless_it_is_ambiguous(path, monkeypatch):
    monkeypatch.setattr(module, "START_BYTES", 1000)
    times = pd.date_range("2024-03-01", periods=400, freq="h")
    path.write_text(
        "time,v\n" + "".join(times.strftime("%F %R,1\n")) + "2024-02-30 00:00,1\n", encoding="utf-8"
    )
    assert preview(path).rows.index.equals(times[:30])
    days = pd.date_range("2024-03-01", periods=20).repeat(20)
    path.write_text("time,v\n" + "".join(days.strftime("%d/%m/%Y,1\n")), encoding="utf-8")
    assert preview(path).decisions.dayfirst is True


def test_folders_other_formats_and_mistakes(path):
    inputs = Path(__file__).with_name("inputs")
    daily = preview(inputs / "daily-files")
    assert (daily.file, daily.lines[0], daily.decisions.dayfirst) == ("log_9.csv", "time,flow,temp", True)
    assert (preview(inputs / "struct.mat").lines, preview(inputs / "struct.mat").columns) == (
        (),
        ("vibration",),
    )
    assert preview(inputs / "records.json").rows.shape == (6, 2)
    assert "no file" in preview(path).error
    assert "Did you mean 'dayfirst'" in preview(path, {"dayfirts": True}).error
