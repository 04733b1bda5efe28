"""Sources other than text, real files, and widgets given a path."""

import datetime as dt
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.intake.plain import split_time
from tsvis_widgets.intake import as_table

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


def book_of(path, rows, spelling="General", *, from_1904=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"][1:]:
        cell.number_format = spelling
    book.save(path)
    return path


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    ("spelling", "hours"),
    [("[h]:mm:ss", [-0.5, 0, 26.25, 1200]), ("h:mm:ss", [0, 23.5, 24, 26.25, 50])],
)
def test_durations_in_a_workbook(tmp_path, spelling, hours, from_1904):
    rows = [["time", "v"], *([hour / 24, 1.5] for hour in hours)]
    frame = tv.read_table(book_of(tmp_path / "a.xlsx", rows, spelling, from_1904=from_1904))
    assert frame.index.tolist() == [pd.Timedelta(hours=hour) for hour in hours]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("options", [{}, {"time_format": "excel"}])
def test_serials_count_from_the_books_own_first_day(tmp_path, options):
    path = book_of(tmp_path / "a.xlsx", [["date", "v"], [43902.25, 1], [43903, 2]], from_1904=True)
    assert tv.read_table(path, **options).index[0] == pd.Timestamp("2024-03-13 06:00")


def test_an_archive_lists_its_tables_and_sheet_picks_one(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("README.txt", "__MACOSX/._a.csv", "notes.pdf"):
            archive.writestr(name, "words")
        archive.writestr("logs/a.parquet", FRAME.to_parquet())
    pd.testing.assert_frame_equal(tv.read_table(path), FRAME, check_freq=False)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", "v\n7\n")
        archive.write(book_of(tmp_path / "c.xlsx", [["w"], [8]]), "c.xlsx")
    with pytest.raises(ValueError, match=r"'logs/a.parquet', 'b.csv', 'c.xlsx'.*sheet='logs/a.parquet'"):
        tv.read_table(path)
    assert [tv.read_table(path, sheet=pick).iloc[0, 0] for pick in ("logs/a.parquet", "b.csv", 2)] == [
        1.5,
        7,
        8,
    ]
    with pytest.raises(ValueError, match=r"Did you mean 'b\.csv'"):
        tv.read_table(path, sheet="b.cvs")


def test_json_lines(read):
    first = '{"ts": 1710316800000, "tags": {"room": "attic"}, "v": 1, "on": true}\n'
    frame = read(first + '\n{"ts": 1710316801000, "v": 2.5, "on": false, "w": "3.5"}\n{"ts": 17103')
    assert frame.index[1] == pd.Timestamp("2024-03-13 08:00:01Z")
    expected = {"v": [1, 2.5], "on": [True, False], "tags.room": ["attic", np.nan], "w": [np.nan, 3.5]}
    np.testing.assert_equal(frame.to_dict("list"), expected)
    assert "Cut-off last line skipped: line 4" in frame.attrs["warning"]
    with pytest.raises(ValueError, match=r"Line 2 is not a JSON object.*ragged='skip'"):
        read(first + "restarted\n" + first)
    assert len(read(first + "restarted\n" + first, ragged="skip")) == 2


@pytest.mark.parametrize(
    "content",
    [
        b"Unknown base 3\0" + bytes(3000) + b"CREATE TABLE",
        b"LOG1" + b"ab\0\0cdef" * 200,
        b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    ],
    ids=["database", "records", "picture"],
)
def test_an_unknown_binary_format_is_called_that(read, content):
    with pytest.raises(ValueError, match="unknown binary format"):
        read(content)


def test_columns_are_picked_by_name(read):
    assert list(read("time,a,b\n2024-03-13,1,2\n", columns="b")) == ["b"]
    with pytest.raises(ValueError, match="no column 'c'"):
        read("time,a,b\n2024-03-13,1,2\n", columns=["a", "c"])


def test_the_levels_of_an_index_are_kept_beside_a_time():
    frame = FRAME.reset_index().set_axis(
        pd.MultiIndex.from_product([["P1"], [7, 8, 9]], names=["pump", "run"])
    )
    assert tv.read_table(frame)[["pump", "run"]].iloc[2].tolist() == ["P1", 9]
