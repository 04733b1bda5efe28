"""Sources other than text, real files, and widgets given a path."""

import datetime as dt
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.intake import as_table, split_time

TIMES = pd.date_range("2024-01-31", periods=3, freq="h", tz="Europe/Zurich", name="time", unit="us")
FRAME = pd.DataFrame({"a": np.float32([1.5, np.nan, 3]), "b": [1, 2, 4]}, TIMES)


@pytest.mark.parametrize(
    "save",
    [
        FRAME.to_parquet,
        FRAME.reset_index().to_feather,
        FRAME.reset_index().astype({"b": str}).to_parquet,
    ],
)
def test_parquet_and_feather_are_known_by_their_content(tmp_path, save):
    save(tmp_path / "data")
    pd.testing.assert_frame_equal(tv.read_table(tmp_path / "data"), FRAME, check_freq=False)


@pytest.mark.parametrize("shape", [(6,), (3, 2)])
def test_npy_stays_on_disk(tmp_path, shape):
    path = tmp_path / "data.npy"
    np.save(path, np.arange(6.0).reshape(shape))
    column = as_table(path).columns[0]
    np.load(path, mmap_mode="r+").flat[0] = 42
    assert column.values[0] == 42


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Log")
    for row in [
        ["Plant 4"],
        [],
        [None, "Date", "Time", "flow", "unit"],
        [None, None, None, "m³/h"],
        [None, dt.date(2024, 1, 2), dt.time(8, 30), 1.234, "007"],
        [None, dt.date(2024, 1, 3), dt.time(0, 0), "#N/A", "008"],
        [None, "Total", None, 1.234],
    ]:
        sheet.append(row)
    book.save(path := tmp_path / "log.xlsx")
    with pytest.warns(UserWarning, match="largest sheet, 'Log', and not 'Sheet'"):
        frame = tv.read_table(path)
    assert frame.index.tolist() == [pd.Timestamp("2024-01-02 08:30"), pd.Timestamp("2024-01-03")]
    np.testing.assert_equal(frame.to_dict("list"), {"flow": [1.234, np.nan], "unit": ["007", "008"]})
    assert [column.unit for column in as_table(frame).columns] == ["m³/h", ""]
    assert list(tv.read_table(path, sheet=0)) == ["Read me"]
    with pytest.raises(ValueError, match="Did you mean 'Log'"):
        tv.read_table(path, sheet="Logs")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PAR1\x15\x04", "cut off"),
        (b"\x93NUMPY\x01", "cut off"),
        (b"PK\x03\x04" + bytes(40), "not a workbook"),
    ],
)
def test_damaged_files(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"no file .*gone\.csv"):
        tv.read_table(tmp_path / "gone.csv")
    with pytest.raises(ValueError, match="folder"):
        tv.read_table(tmp_path)


def test_without_pyarrow_text_opens_and_parquet_names_the_extra(tmp_path):
    FRAME.to_csv(tmp_path / "a.csv")
    FRAME.to_parquet(tmp_path / "a.parquet")
    script = (
        "import sys; sys.modules['pyarrow'] = None; import tsvis_widgets as tv;"
        "frame = tv.read_table('a.csv'); print(frame.index[1], frame['b'].sum()); tv.read_table('a.parquet')"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "2024-01-31 01:00:00+01:00 7\n"
    assert 'Install the "files" extra' in result.stderr


def test_a_path_is_a_table_and_warnings_point_at_the_caller(tmp_path):
    (path := tmp_path / "a.csv").write_text("time;a\n;bar\n31.01.2024;1,5\n01.02.2024;Bad\n")
    with pytest.warns(UserWarning, match="'Bad'") as caught:
        timeline, (column,) = split_time(as_table(str(path)))
    assert caught[0].filename == __file__
    assert (timeline.axis.kind, column.unit, column.numbers()[0]) == ("time", "bar", 1.5)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "shape", "labels", "gaps", "start"),
    [
        ("nab/machine_temperature_system_failure.csv", (22695, 1), 0, 0, "2013-12-02 21:15:00"),
        ("nab/ambient_temperature_system_failure.csv", (7267, 1), 0, 0, "2013-07-04 00:00:00"),
        ("pvdaq/system_15_poa_irradiance.csv.gz", (165588, 1), 0, 13360, "2019-02-01 01:15:00-07:00"),
        ("pvdaq/system_15_poa_irradiance.parquet", (165588, 1), 0, 13360, "2019-02-01 01:15:00-07:00"),
        ("water_treatment/water-treatment.data", (527, 38), 0, 591, "1990-03-01 00:00:00"),
        ("water_treatment/water_treatment_stages.csv", (527, 30), 1, 332, "1990-01-01 00:00:00"),
        ("boston_marathon/boston_2014_splits.csv", (31984, 12), 1, 554, "0"),
        ("iris/iris.csv", (150, 5), 1, 0, "0"),
        ("tennessee_eastman/d06_te.dat", (960, 52), 0, 0, "0"),
        ("petrobras_process/real_process_data.csv", (3169, 108), 0, 498, "2017-12-24 00:00:00"),
        ("la_traffic/los_speed.csv", (2016, 207), 0, 0, "0"),
        ("daily_sports/subject1_19_activities.csv.gz", (47500, 46), 0, 0, "0"),
    ],
)
def test_real_files(real_data, name, shape, labels, gaps, start):
    frame = tv.read_table(real_data / name)
    assert (frame.shape, str(frame.index[0])) == (shape, start)
    assert (frame.select_dtypes(exclude="number").shape[1], frame.isna().sum().sum()) == (labels, gaps)
