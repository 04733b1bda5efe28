"""Exports that invite a wrong reading, each with others of its kind. The values in inputs/ are invented."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.data import memory
from tsvis_widgets.read.text import blocks

INPUTS = Path(__file__).with_name("inputs")
# For each file: its rows, its first x and step, the first value of some columns, and part of its warning.
EXPECTED = {
    "one-comma-more.csv": (40, "2024-03-13", "14D", {"Depth": 120, "Height": 580}, ""),
    "hour-twice-beside-elapsed.tsv": (30, "2024-10-27", "10min", {"Amps": 1.5}, "repeats an hour"),
    "two-clocks-one-with-holes.csv": (30, "2024-03-13 09:00:01", "10s", {"speed": 4.5}, ""),
    "start-and-period-above.csv": (60, "2024-03-13 21:35", "5s", {0: 310}, ""),
    "settings-as-json-comment.txt": (60, 0, 0.01, {"seq": 0, "pulse": 500, "skin": 300}, ""),
    "amounts.csv": (20, "2024-03-13", "1D", {"Price": 1012.5, "Volume": 12500}, ""),
    "dotted-clock.csv": (40, "2024-03-13 18:00", "1h", {"ozone": 2.6}, ""),
    "mostly-missing-column.txt": (60, "2024-03-13", "10min", {"SWELL": 9}, "50 of 'MM'"),
    "day-of-year-among-date-parts.dat": (90, "2024-01-01", "1min", {7: 91.5}, "going by the values"),
    "tables-one-after-another.dta": (30, 0.1, 0.1, {"Vf": 0.49}, ""),
    "a-row-per-day.csv": (14, "2024-03-13", "1D", {"01:00": 1.76}, ""),
    "records.json": (6, "2024-03-13 08:00Z", "1min", {"level": 2.5, "pump.speed": 900}, ""),
    "logger-with-processing-row.dat": (40, "2024-03-13", "10min", {"BattV": 12.7}, ""),
}
TABLES = "Pumps\ntime,flow\n0,1.5\n1,2.5\n2,3.5\n\nTanks\ntime,level,heat\n0,7.5,1\n1,8.5,2\n2,9.5,3\n"


def text_of(name):
    return (INPUTS / name).read_text("utf-8")


@pytest.mark.usefixtures("parser")
@pytest.mark.parametrize("name", EXPECTED)
def test_an_input_needs_no_option(read, name):
    rows, first, step, values, warning = EXPECTED[name]
    frame = read(text_of(name))
    if isinstance(first, str):
        first, step = pd.Timestamp(first), pd.Timedelta(step)
    assert (len(frame), frame.index.hasnans, frame.index[0], frame.index[1]) == (
        rows,
        False,
        first,
        first + step,
    )
    assert {column: frame[column].iloc[0] for column in values} == values
    assert warning in frame.attrs["warning"] if warning else not frame.attrs["warning"]


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("amounts.csv", {"Price": "$"}),
        ("tables-one-after-another.dta", {"T": "s"}),
        ("logger-with-processing-row.dat", {"BattV": "Volts", "PTemp": "degree_C"}),
    ],
)
def test_units(read, name, units):
    assert units.items() <= read(text_of(name)).attrs["units"].items()


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,50 €", "-7,25 €"], [1234.5, -7.25]),
        (["($1,200.00)", "-$3.50"], [-1200, -3.5]),
        (["950", "1.5M", "2.25B", "3k"], [950, 1.5e6, 2.25e9, 3000]),
        (["12B", "14K"], ["12B", "14K"]),
        (["$1.50", "€2.50"], ["$1.50", "€2.50"]),
    ],
)
def test_amounts(read, cells, values):
    assert (
        read("n;sum\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(cells)))["sum"].tolist() == values
    )


@pytest.mark.parametrize("spelling", ["%H.%M.%S", "%H-%M-%S", "%Hh%M", "%H.%M"])
@pytest.mark.parametrize("name", ["Time", "Ora"])
def test_clocks_without_colons(read, spelling, name):
    times = pd.date_range("2024-03-13 08:00", periods=200, freq="10min")
    assert read(f"Data;{name};v\n" + "".join(times.strftime(f"%d/%m/%Y;{spelling};1,5\n"))).index.equals(
        times
    )


def test_a_start_and_a_step_in_other_words(read):
    content = "Logging started: {} 08:00:00\nLogging interval = 2 min\nflow,level\n1,2\n3,4\n5,6\n"
    assert read(content.format("2024-03-13"), tz="CET").index[2] == pd.Timestamp("2024-03-13 08:04+01:00")
    unclear = read(content.format("03/04/2024"))
    assert (unclear.index[2], "dayfirst=" in unclear.attrs["warning"]) == (240, True)
    assert read(content.format("03/04/2024"), dayfirst=True).index[0].month == 4


def test_the_advice_on_a_repeated_hour_gives_even_times(read):
    frame = read(text_of("hour-twice-beside-elapsed.tsv"), tz="Europe/Berlin")
    assert (set(frame.index.diff()[1:]), frame.attrs["warning"]) == ({pd.Timedelta("10min")}, "")


def test_a_clock_that_was_set_back_beside_an_even_column(read):
    rows = "".join(f"2024-06-13 08:{n - 5 * (n > 9):02},{60 * n},1.5\n" for n in range(20))
    assert "time='Elapsed (s)'" in read("Clock,Elapsed (s),v\n" + rows).attrs["warning"]


def test_a_name_of_dates_over_plain_numbers(read):
    rows = "".join(f"2024-06-{n},{n % 3},1.5\n" for n in range(10, 20))
    assert "wrong columns: 'Date'" in read("Probe,Date,v\n" + rows).attrs["warning"]


def test_each_of_several_tables_can_be_a_run(read):
    frame = read(text_of("tables-one-after-another.dta"), source="curve")
    assert frame["curve"].value_counts().to_dict() == {"CURVE1": 10, "CURVE2": 10, "CURVE3": 10}
    again = read("".join(f"Sweep {n}\ntime,v\n0,{n}\n1,{n}\n2,{n}\n" for n in (1, 2)))
    assert (again.index.tolist(), again["run"].iloc[-1]) == ([0, 1, 2] * 2, "Sweep 2")


@pytest.mark.parametrize("content", [TABLES, TABLES.replace(",heat", "").replace("5,", "5")])
def test_different_tables_are_listed_and_sheet_picks_one(read, content):
    try:
        said = read(content).attrs["warning"]
    except tv.AmbiguousFileError as error:
        said = str(error)
    assert "'Pumps', 'Tanks'" in said
    assert read(content, sheet="Pumps")["flow"].tolist() == [1.5, 2.5, 3.5]
    assert read(content, sheet=1).columns[0] == "level"


def test_a_code_is_reported_in_every_column_that_has_it(read):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({f"c{n}": rng.uniform(1, 3**n + 1, 200).round(1) for n in range(9)})
    table.iloc[50:60] = -200
    assert "and 3 more [missing=-200]" in read(table.to_csv(index=False)).attrs["warning"]


def test_a_value_at_which_a_sensor_rests_is_no_code(read):
    assert not read("v\n" + "1.653\n" * 30 + "".join(f"50.{n}\n" for n in range(9))).attrs["warning"]
    assert "code for missing" not in read(tv.datasets.plant_record()[:288].to_csv()).attrs["warning"]


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<f4", "u1"])
def test_samples_in_binary_are_not_taken_for_text(read, dtype):
    for level, swing in [(0, 100), (128, 60), (12000, 900)][: 2 if dtype == "u1" else 3]:
        with pytest.raises(ValueError, match="binary"):
            read((level + swing * np.abs(np.sin(np.arange(5000) / 30))).astype(dtype).tobytes())


def test_a_header_far_down_is_advised(read):
    content = "".join(f"setting,{n}\n" for n in range(1001)) + "time,a,b,c\n0,1,2,3\n1,4,5,6\n"
    with pytest.raises(ValueError, match="header="):
        read(content)
    assert read(content, header=1001)["c"].tolist() == [3, 6]


@pytest.mark.parametrize("zeros_first", [True, False])
def test_the_size_of_a_packed_file_is_not_judged_by_one_end(read, monkeypatch, zeros_first):
    noise = "".join(f"{a:.6f},{b:.6f}\n" for a, b in np.random.default_rng(0).random((100_000, 2)))
    zeros = "0.000000,0.000000\n" * 1_000_000
    content = gzip.compress(("a,b\n" + (zeros + noise if zeros_first else noise + zeros)).encode(), 1)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 2**20)
    monkeypatch.setattr(memory, "ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "_free_on_machine", lambda: 60e6)
    assert len(read(content)) == 1_100_000
    monkeypatch.setattr(memory, "_free_on_machine", lambda: 20e6)
    with pytest.raises(ValueError, match="SeriesStore"):
        read(content)
