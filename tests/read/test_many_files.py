"""Folders, patterns, lists and archives, read as one table."""

import gzip
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsvis_widgets as tv
from tsvis_widgets.data.notes import gathered
from tsvis_widgets.read.many import batches, joining, listing

INPUTS = Path(__file__).with_name("inputs")
DAILY, RUNS = INPUTS / "daily-files", INPUTS / "one-file-per-run"


def read(path, **options):
    """The frame, and the text of its warnings."""
    with gathered() as notes:
        frame = tv.read_table(path, **options)
    return frame, "\n".join(note.text for note in notes)


def folder_of(folder, **files):
    for name, content in files.items():
        path = folder / (name if "." in name else f"{name}.csv")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def day(number, spelling="2024-03-{:02}", header="time,flow\n", hours=(8, 9, 10)):
    return header + "".join(f"{spelling.format(number)} {hour:02}:00,{number}.{hour}\n" for hour in hours)


@pytest.mark.usefixtures("parser")
@pytest.mark.parametrize("form", ["folder", "pattern", "list", "glob", "zip", "gztar"])
def test_a_file_a_day(tmp_path, form):
    paths = {
        "folder": DAILY,
        "pattern": str(DAILY / "*"),
        "list": sorted(map(str, DAILY.iterdir()), reverse=True),
        "glob": DAILY.glob("*"),
    }
    frame, said = read(paths.get(form) or shutil.make_archive(tmp_path / "a", form, DAILY))
    assert frame.index.equals(pd.date_range("2024-03-09", periods=72, freq="h"))
    assert frame["flow"].tolist() == (10.5 + np.arange(72)).tolist()
    assert frame["level"].first_valid_index() == pd.Timestamp("2024-03-11")
    assert said == "Skipped, as they are not tables: 'notes.md'"


@pytest.mark.parametrize(("options", "column"), [({}, "run"), ({"source": "trial"}, "trial")])
def test_runs_follow_each_other(options, column):
    frame, said = read(RUNS, **options)
    assert frame[column].tolist() == ["run1"] * 40 + ["run2"] * 46 + ["run10"] * 52
    assert (frame.attrs["runs"], frame.index[40], said) == (column, 0, "")
    assert read(sorted(RUNS.iterdir()), **options)[0].equals(frame)
    assert pd.concat(tv.read_blocks(RUNS, **options)).equals(frame)


def test_an_x_that_goes_on_is_no_run(tmp_path):
    frame, _ = read(folder_of(tmp_path, b="time,v\n0,1\n1,2\n2,3\n", a="time,v\n2,3\n3,4\n4,5\n"))
    assert (frame.to_dict("list"), frame.index.tolist()) == ({"v": [1, 2, 3, 4, 5]}, [0, 1, 2, 3, 4])


def test_runs_with_a_clock_are_not_taken_for_days(tmp_path):
    run = "time,v\n00:00:00,{0}\n07:00:00,{0}\n14:00:00,{0}\n"
    frame, _ = read(folder_of(tmp_path, a=run.format(1), b=run.format(2)))
    assert (frame.index.max(), frame["run"].tolist()) == (pd.Timedelta("14h"), [*"aaabbb"])


def test_copies_and_growing_exports_count_once(tmp_path):
    frame, said = read(folder_of(tmp_path, a=day(1), b=day(1), c=day(1, hours=range(8, 12))))
    assert (frame["flow"].tolist(), said) == ([1.8, 1.9, 1.1, 1.11], "")


def test_rows_that_conflict_are_kept_and_reported(tmp_path):
    frame, said = read(folder_of(tmp_path, a=day(1), b="time,flow\n2024-03-01 10:00,7\n2024-03-01 11:00,8\n"))
    assert frame["flow"].tolist() == [1.8, 1.9, 1.1, 7, 8]
    assert "conflict" in said
    assert "'b.csv' (from 2024-03-01 10:00:00)" in said


def test_a_file_for_each_sensor_gives_a_column_for_each(tmp_path):
    frame, said = read(folder_of(tmp_path, a=day(1), b=day(1, header="time,level\n", hours=(8, 9, 11))))
    np.testing.assert_equal(frame.to_numpy(), [[1.8, 1.8], [1.9, 1.9], [1.1, np.nan], [np.nan, 1.11]])
    assert not said


def test_the_tags_of_a_long_table_are_not_conflicts(tmp_path):
    rows = [f"2024-03-01 0{hour}:00,{tag},{hour}.{n}\n" for hour in range(4) for n, tag in enumerate("pq")]
    header = "time,tag,value\n"
    frame, said = read(folder_of(tmp_path, a=header + "".join(rows[:5]), b=header + "".join(rows[2:])))
    assert (frame["value"].tolist(), said) == ([0, 0.1, 1, 1.1, 2, 2.1, 3, 3.1], "")


@pytest.mark.parametrize("size", [1, 2**22], ids=["apart", "together"])
def test_one_file_settles_the_day_order_and_the_decimal_mark_for_all(tmp_path, monkeypatch, size):
    monkeypatch.setattr(batches, "BATCH_BYTES", size)
    files = {f"d{n}": f"time;v\n{n:02}/03/2024 08:00;1.250\n{n:02}/03/2024 09:00;1.500\n" for n in (1, 2, 13)}
    folder_of(tmp_path, **files, d3="time;v\n03/03/2024 08:00;2,5\n")
    frame, _ = read(tmp_path)
    assert (set(frame.index.month), frame["v"].tolist()[2:6]) == ({3}, [1250, 1500, 2.5, 1250])
    (tmp_path / "d13.csv").unlink()
    with pytest.raises(tv.AmbiguousFileError, match=r"In 'd1\.csv'.*dayfirst") as caught:
        read(tmp_path)
    assert [set(read(tmp_path, **c.options)[0].index.month) for c in caught.value.choices] == [{3}, {1, 2, 3}]


@pytest.mark.parametrize(
    "bad",
    [
        bytes(range(256)) * 9,
        day(2) + "2024-02-30 08:00,1\n",
        "flow\n1\n2\n",
        gzip.compress(day(2).encode())[:-9],
    ],
    ids=["binary", "date", "no time", "cut"],
)
def test_a_bad_file_is_named_and_can_be_skipped(tmp_path, bad):
    folder_of(tmp_path, a=day(1), b=bad, c=day(3), d=day(4))
    with pytest.raises(ValueError, match=r"'b\.csv'.*bad_files='skip'"):
        read(tmp_path)
    frame, said = read(tmp_path, bad_files="skip")
    assert frame.index.day.tolist() == [1] * 3 + [3] * 3 + [4] * 3
    assert "'b.csv'" in said


def test_stray_files_are_skipped_and_named(tmp_path):
    strays = {
        "about.txt": "Made by the night shift.\n",
        "all_sites.csv": "site,height\nA,4\n",
        "empty.csv": "",
    }
    folder_of(tmp_path, **strays, **{".hidden": "", "x/1.csv": day(1), "y/1.csv": day(2), "set.json": "{}"})
    frame, said = read(tmp_path, source="file")
    assert frame["file"].tolist() == ["x/1"] * 3 + ["y/1"] * 3
    assert all(repr(name) in said for name in [*strays, "set.json"])
    assert "hidden" not in said


def test_each_file_keeps_its_titles_totals_and_status_words(tmp_path):
    folder_of(
        tmp_path,
        a="Export 1\n" + day(1),
        b="Export 2\n" + day(2) + "Total,99\n",
        c="Export 3\n" + day(3).replace("3.9", "Bad"),
        d=day(4, header="time,flow\n,l/s\n"),
    )
    read(tmp_path / "a.csv")[0].shift(4, "D").to_parquet(tmp_path / "e.parquet")
    frame, _ = read(tmp_path)
    np.testing.assert_equal(frame["flow"].to_numpy()[1::3], [1.9, 2.9, np.nan, 4.9, 1.9])
    assert (len(frame), frame.attrs["units"]) == (15, {"flow": "l/s"})


def test_options_may_name_columns_that_come_and_go():
    options = {"missing": {"level": 1.73}, "columns": ["level"], "units": {"level": "m"}}
    frame, _ = read(DAILY, **options)
    assert (frame.shape, frame["level"].count(), frame.attrs["units"]) == ((72, 1), 23, {"level": "m"})
    with pytest.raises(ValueError, match="Did you mean 'level'"):
        read(DAILY, missing={"levle": 1})


def test_names_are_matched_whatever_their_case(tmp_path):
    frame, said = read(folder_of(tmp_path, a=day(1), b=day(2, header="TIME,Flow\n"), c=day(3)))
    assert (frame.shape, frame.notna().all().all(), said) == ((9, 1), True, "")


def test_offsets_that_differ_give_utc(tmp_path):
    folder_of(tmp_path, a="time,v\n2024-03-30T12:00+01:00,1\n", b="time,v\n2024-03-31T12:00+02:00,2\n")
    assert read(tmp_path)[0].index.strftime("%H%z").tolist() == ["11+0000", "10+0000"]


def test_refusals(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError, match="No file matches"):
        read(tmp_path / "*.csv")
    with pytest.raises(FileNotFoundError, match=r"gone\.csv"):
        read([DAILY / "log_9.csv", "gone.csv"])
    with pytest.raises(ValueError, match="column 'flow' already"):
        read(DAILY, source="flow")
    with pytest.raises(ValueError, match=r"different tables: 'a\.csv', 'b\.csv'"):
        read(folder_of(tmp_path, a=day(1), b="site,height\nA,4\n"))
    monkeypatch.setattr(listing, "MAX_FILES", 2)
    with pytest.raises(ValueError, match="more than 2 files"):
        read(RUNS)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(3, 9), st.integers(0, 2), st.booleans()), min_size=2, max_size=6),
    st.booleans(),
)
def test_a_table_cut_into_files_that_overlap_reads_back(tmp_path_factory, cuts, is_small):
    folder, start = tmp_path_factory.mktemp("cut"), 0
    times = pd.date_range(
        "2024-03-13", periods=sum(cut[0] for cut in cuts), freq="7h", name="time", unit="us"
    )
    table = pd.DataFrame({"a": np.arange(len(times)) + 0.5, "b": np.arange(len(times))}, times)
    for number, (rows, repeated, is_turned) in enumerate(cuts):
        table.iloc[max(start - repeated, 0) : start + rows, :: -1 if is_turned else 1].to_csv(
            folder / f"{number}.csv"
        )
        start += rows
    with pytest.MonkeyPatch.context() as patch:
        if is_small:
            patch.setattr(batches, "BATCH_BYTES", 1)
            patch.setattr(joining, "BLOCK_VALUES", 1)
        for frame in (tv.read_table(folder), pd.concat(tv.read_blocks(folder))):
            pd.testing.assert_frame_equal(frame, table, check_freq=False, check_like=True)
            assert frame.index.is_monotonic_increasing
