"""Each way of saving one small table gives that table."""

import bz2
import gzip
import lzma
import re

import numpy as np
import pandas as pd
import pytest

from tsvis_widgets.read.text import blocks, delimited

pytestmark = pytest.mark.usefixtures("parser")

HEADER = "time,T °C,flow,state\n"
ROWS = (
    "2024-01-30 08:00:00,-5.25,1200,läuft\n"
    "2024-01-31 09:30:00,1.5,987,stop\n"
    "2024-02-01 22:15:00,20.75,15000,stop\n"
)
CLEAN = HEADER + ROWS
EXPECTED = pd.DataFrame(
    {"T °C": [-5.25, 1.5, 20.75], "flow": [1200, 987, 15000], "state": ["läuft", "stop", "stop"]},
    pd.DatetimeIndex(["2024-01-30 08:00", "2024-01-31 09:30", "2024-02-01 22:15"], name="time").as_unit("us"),
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVINGS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "stray byte": CLEAN.encode().replace("°".encode(), b"\xb0"),
    "decomposed accents": CLEAN.replace("ä", "a\u0308"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", ",,\n")},
    "mixed line ends": CLEAN.replace("\n", "\r\n", 1).replace("stop\n", "stop\r", 1),
    "no last line end": CLEAN.rstrip(),
    **{f"separator {sep!r}": CLEAN.replace(",", sep) for sep in (";", "\t", "|", ", ", " ; ", "   ")},
    "separator after rows only": HEADER + ROWS.replace("\n", ",\n"),
    "separator after header only": HEADER.replace("\n", ",\n") + ROWS,
    "empty first column": "".join("," + line for line in CLEAN.splitlines(True)),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "quoted and padded": re.sub(r"[^,\n]+", r' "\g<0>"', CLEAN),
    "sep line": "sep=;\n" + GERMAN,
    "decimal comma": GERMAN,
    "quoted decimal comma": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("15000", '"15,000"'),
    "thousands points": GERMAN.replace("1200", "1.200").replace("15000", "15.000"),
    "thousands spaces": GERMAN.replace("1200", "1\u202f200").replace("15000", "15 000"),
    "thousands apostrophes": CLEAN.replace("1200", "1'200"),
    "minus sign": CLEAN.replace("-5", "\u22125"),
    "minus in brackets": CLEAN.replace("-5.25", "(5.25)"),
    "minus behind": CLEAN.replace("-5.25", "5.25-"),
    "Fortran exponent": CLEAN.replace("-5.25", "-0.525D+01"),
    "title": "Plant 4, north; daily export\n\n" + CLEAN,
    "padded title": "Plant 4,,,\n,,,\n" + CLEAN,
    "export details": "Exported,2024-02-02 10:00\nSerial,12345\nRate,0.5\n\n" + CLEAN,
    "date as title": "2024-02-02,,,\n" + CLEAN,
    "long preamble": "".join(f"key {n},{n}\n" for n in range(300)) + CLEAN,
    "comments": '# 5" pipe, a, b, c\n'
    + CLEAN.replace("läuft\n", "läuft\n# restarted, 1, 2, 3\n")
    + "# end\n",
    "commented header": "# written by numpy\n# " + CLEAN,
    "group names": ",Inlet,Inlet,Pump\n" + CLEAN,
    "units": HEADER + ",°C,m³/h,\n" + ROWS,
    "dashes as units": HEADER + "-,-,-,-\n" + ROWS,
    "Campbell logger": "TOA5,site,CR1000,1234\n" + HEADER + "TS,Deg C,l/min,\n,Avg,Tot,Smp\n" + ROWS,
    "empty rows": HEADER + "\n" + ROWS.replace("stop\n", "stop\n,,,\n   \n\n"),
    "rows of separators": CLEAN + ",,,\n,,,\n",
    "joined files": HEADER + ROWS.replace("läuft\n", "läuft\n" + HEADER),
    "totals": CLEAN + "Total,17.0,17187,\n",
    "remark": CLEAN + "\nEnd of report,,,\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "Markdown": re.sub(r"(?m)^(.+)$", r"| \1 |", (HEADER + "---,---,---,---\n" + ROWS).replace(",", " | ")),
    "cut-off line": CLEAN + "2024-02-02 10:00:00,3",
    "cut-off time": CLEAN + "2024-02-0",
    "cut-off quote": CLEAN + '2024-02-02 10:00:00,3,4,"st',
    "lost power": CLEAN + "\0" * 5000,
}


@pytest.mark.parametrize("content", SAVINGS.values(), ids=SAVINGS)
def test_every_saving_gives_the_clean_table(read, content):
    pd.testing.assert_frame_equal(read(content), EXPECTED, check_exact=True)


def test_a_clean_file_raises_no_warning_and_a_messy_one_has_a_short_report(read):
    assert not read(CLEAN).attrs["warning"]
    frame = read("Plant 4\n" + GERMAN.replace("\n", "\n;[°C];m³/h;-\n", 1).replace("1,5", "Bad"))
    assert frame.attrs["units"] == {"T °C": "°C", "flow": "m³/h"}
    assert frame.attrs["report"].split("\n  ") == [
        "log.csv: 3 rows, 3 columns",
        "Separator: semicolons [sep=]",
        "Header: line 2 [header=1]",
        "Units: line 3 [units=]",
        "Skipped above the data: line 1 ('Plant 4') [header=, skip=]",
        "Decimal comma [decimal=]",
        "Time: 'time' as datetime64[us] [time=, tz=]",
        "Text read as missing: 'T °C' (1 of 'Bad') [text=]",
    ]
    assert "1 of 'Bad'" in frame.attrs["warning"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Температура воды", "Давление на входе"]),
        ("gbk", ["入口温度", "出口压力传感器"]),
        ("cp1250", ["Przepływ", "Ciśnienie"]),
        ("gbk", ["Température", "T °C"]),
        ("cp932", ["入口の温度", "ポンプの圧力"]),
        ("cp850", ["Température", "Größe"]),
    ],
)
def test_code_pages_are_guessed_aloud(read, encoding, names):
    frame = read(f"{','.join(names)}\n1.5,2.5\n".encode(encoding))
    assert list(frame) == names
    assert "encoding=" in frame.attrs["warning"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1.5,2\n3.5,4\n", {0: [1.5, 3.5], 1: [2, 4]}),
        ("1,5;2,5\n3,5;4\n", {0: [1.5, 3.5], 1: [2.5, 4]}),
        ("  1,5   2,5\n  3,5   4,0\n", {0: [1.5, 3.5], 1: [2.5, 4]}),
        ("0,20\n0.5,20.5\n1.5,21.5\n", {0: [0, 0.5, 1.5], 1: [20, 20.5, 21.5]}),
        ("7731,7645\n64.5,67.1\n62.6,68.5\n", {"7731": [64.5, 62.6], "7645": [67.1, 68.5]}),
        ("0,1,2\n.5,1.5,2.5\n.1,1.1,2.1\n", {"0": [0.5, 0.1], "1": [1.5, 1.1], "2": [2.5, 2.1]}),
        ("depth,400,410\n1,0.5,0.6\n", {"depth": [1], "400": [0.5], "410": [0.6]}),
        ("level\n1,5\n7,25\n3\n", {"level": [1.5, 7.25, 3]}),
        ("Water level\n1.5\n7.25\n", {"Water level": [1.5, 7.25]}),
        ("1.5\n7.25\n", {0: [1.5, 7.25]}),
        ("# a b\n1.5 2\n3.5 4\n", {"a": [1.5, 3.5], "b": [2, 4]}),
        ("#\n# a b\n#\n1.5 2\n3.5 4\n", {"a": [1.5, 3.5], "b": [2, 4]}),
        ("a,b\n1.5,2\n,\n3.5,4\n,\n", {"a": [1.5, np.nan, 3.5], "b": [2, np.nan, 4]}),
        ("T [K] p [bar]\n1.5 2\n3.5 4\n", {"T [K]": [1.5, 3.5], "p [bar]": [2, 4]}),
        ("a,b\nr1,1.5,2\nr2,3.5,4\n", {"a": [1.5, 3.5], "b": [2, 4]}),
        (",a\n0,1.5\n1,3.5\n", {"a": [1.5, 3.5]}),
        ("V,A\n1.5,2\n", {"V": [1.5], "A": [2]}),
        ("a,a,\n1,2,3\n", {"a": [1], "a (2)": [2], "column 3": [3]}),
        ("In,,Out,\nT,p,T,p\n1,2,3,4\n", {"In T": [1], "In p": [2], "Out T": [3], "Out p": [4]}),
        ("a,b\nBad,Bad\nNaN,NaN\n1.5,2\n", {"a": [np.nan, np.nan, 1.5], "b": [np.nan, np.nan, 2]}),
        ("a,b\n1.5,\n2.5,\n", {"a": [1.5, 2.5], "b": [np.nan, np.nan]}),
        ("Rate,100\n\nname,v\nx,1\ny,2\n", {"name": ["x", "y"], "v": [1, 2]}),
        ("tag,v\n#1,1\n#2,2\nTotal,3\n", {"tag": ["#1", "#2"], "v": [1, 2]}),
        ("stat,v\nmin,1\nmean,2\nmax,3\n", {"stat": ["min", "mean", "max"], "v": [1, 2, 3]}),
        ('a,note\n1,"two\nlines, one"\n2,5" pipe\n', {"a": [1, 2], "note": ["two\nlines, one", '5" pipe']}),
        ("a,b\nx,y\nz,w\n", {"a": ["x", "z"], "b": ["y", "w"]}),
        ("% by\n% some old program\n1 2\n3 4\n", {0: [1, 3], 1: [2, 4]}),
        ("part,v\n12-34-56,1\n", {"part": ["12-34-56"], "v": [1]}),
        ("a,b\n", {"a": [], "b": []}),
    ],
)
def test_tables_without_times(read, content, expected):
    np.testing.assert_equal(read(content).to_dict("list"), expected)


@pytest.mark.parametrize(
    "content",
    [
        ",101,102\n2024-01-30 08:00,1,2\n",
        "101,102\n2024-01-30 08:00,1,2\n",
        "stamp,101,102\n2024-01-30 08:00,1,2\n",
        "time 101 102\n2024-01-30 08:00 1 2\n",
        "101 102\n2024-01-30 08:00 1 2\n",
        "date time 101 102\n30 Jan 2024 8:00 AM 1 2\n",
        ",time,101,102\n0,2024-01-30 08:00,1,2\n",
        "date,101,102,\n1,2024-01-30 08:00,1,2,\n",
    ],
)
def test_names_line_up_with_their_columns(read, content):
    assert read(content).to_dict() == {
        name: {pd.Timestamp("2024-01-30 08:00"): n} for n, name in [(1, "101"), (2, "102")]
    }


def test_each_decision_about_the_layout_has_an_option(read):
    assert list(read("1,2\n3,4\n", header=0)) == ["1", "2"]
    assert read("a,b\nx,y\n", header=None).shape == (2, 2)
    assert list(read("9,9\n8,8\na,b\n1,2\n", skip=2)) == ["a", "b"]
    assert list(read("a,b\nc,d\n1,2\n", header=0)) == ["a", "b"]
    assert read("a,b\nfurlongs,1\n1,2\n", units=True).attrs["units"] == {"a": "furlongs", "b": "1"}
    assert read("a,b\nm,s\n1,2\n", units=False).attrs["units"] == {}
    assert list(read("a~b\n1~2\n", sep="~")) == ["a", "b"]
    assert list(read("Größe\n1\n".encode("mac_roman"), encoding="mac_roman")) == ["Größe"]
    assert [len(read("a,b\nx,1\ny,2\nTotal,3\n", footer=n)) for n in (None, 0, 2)] == [2, 3, 1]


def test_units_of_unknown_kinds_are_kept_or_questioned(read):
    assert read("time,v\n,widgets\n2024-01-31,1\n").attrs["units"] == {"v": "widgets"}
    assert "header=" in read("inlet,outlet\nwidgets,gadgets\n1,2\n").attrs["warning"]


def test_ragged_lines(read):
    long = "a,b\n1,2\n3,4,5\n6,7\n8,9\n"
    with pytest.raises(ValueError, match=r"Line 3 has 3 fields, but the table has 2 columns.*ragged="):
        read(long)
    assert read(long, ragged="skip")["a"].tolist() == [1, 6, 8]
    assert read(long, ragged="keep")["b"].tolist() == [2, 4, 7, 9]
    short = read("a,b,c\n1,2\n3,4,5\n6,7,8\n")
    np.testing.assert_equal(short["c"].tolist(), [np.nan, 5, 8])
    assert "line 2" in short.attrs["warning"]


def test_a_last_number_that_lost_digits_is_not_taken_for_a_value(read):
    rows = "a,b\n" + "1,123.456\n" * 60
    assert len(read(rows + "1,123.456")) == 61
    frame = read(rows + "1,12")
    assert len(frame) == 60
    assert "line 62" in frame.attrs["warning"]
    assert len(read("v,time\n1,2024-01-29\n2,2024-01-30\n3,2024-01-3")) == 2
    assert len(read(rows + "1,12", ragged="keep")) == 61


def test_surprises_far_below_the_first_lines(read, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 4000)
    monkeypatch.setattr(delimited, "HEAD_BYTES", 4000)
    rows = "1,2,3,x\n" * 2000
    frame = read(f'a,b,c,d\n{rows}1.5,Bad,,"é\nè"\n{rows}'.encode("cp1252"))
    np.testing.assert_equal(frame.iloc[2000].tolist(), [1.5, np.nan, np.nan, "é\nè"])
    assert frame[["a", "b", "c"]].sum().tolist() == [4001.5, 8000, 12000]
    with pytest.raises(ValueError, match="Line 2,002 has 5 fields"):
        read(f"a,b,c,d\n{rows}1,2,3,4,5\n{rows}".replace("\n", "\r\n"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "'log.csv'. It is empty"),
        ("\ufeff \n\n", {}, "It is empty"),
        (np.random.default_rng(0).bytes(5000), {}, "binary"),
        (np.arange(1000.0).tobytes(), {}, "binary"),
        (gzip.compress(CLEAN.encode())[:-20], {}, "cut off or damaged"),
        (b"1," * 2**19, {}, "Line 1 is longer than"),
        (b"1," * 100_001, {}, "the limit is 100,000"),
        ('{"a": [1, 2}', {}, "not valid JSON"),
        ('a,b\n1,"x\n2,y\n3,z\n', {}, "Line 2 opens a quote"),
        ("time,level\n2024-01-30,1,5\n2024-01-31,2,5\n", {}, "header on line 1 has 2 fields"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", {}, "Line 3 has 2 fields"),
        (b"a\n1\n\xff\n", {"encoding": "utf-8"}, "Line 3 is not valid utf-8"),
        (CLEAN, {"encoding": "utf-9"}, "not known"),
        (CLEAN, {"header": 9}, "nothing after line 9"),
        (CLEAN, {"text": "flwo"}, "Did you mean 'flow'"),
        (CLEAN, {"ragged": "drop"}, "ragged cannot be"),
        (CLEAN, {"tz": "Europe/Atlantis"}, "not a time zone"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read, monkeypatch, content, options, message):
    monkeypatch.setattr(blocks, "MAX_LINE_BYTES", 2**16)
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_a_last_number_that_may_be_cut_is_kept_and_named(read):
    cut, whole = (read(f"a,b\n1,20.25\n2,20.5\n3,20.75\n4,{last}") for last in ("2", "21.25"))
    assert cut["b"].tolist() == [20.25, 20.5, 20.75, 2]
    assert "may be cut off: line 5 ('4,2') [footer=1]" in cut.attrs["warning"]
    assert (whole.attrs["warning"], "may be cut off" in whole.attrs["report"]) == ("", True)


def test_ids_over_counts_of_the_same_size_are_pointed_out(read):
    counts = np.random.default_rng(0).integers(100, 130, (20, 6))
    rows = [",".join(map(str, row)) + "\n" for row in [[101, 104, 110, 112, 120, 127], *counts]]
    assert "may be names" in read("".join(rows)).attrs["warning"]
    assert read("".join(rows[1:])).attrs["warning"] == ""


@pytest.mark.usefixtures("parser")
@pytest.mark.parametrize("sep", [",", " "])
def test_a_header_of_numbers_is_skipped_where_it_repeats(read, sep):
    part = "701,702,703\n" + "0.5,1.5,2.5\n" * 6
    frame = read((2 * part).replace(",", sep), header=0)
    assert frame.to_numpy().tolist() == [[0.5, 1.5, 2.5]] * 12


@pytest.mark.parametrize(
    "text",
    [
        "From,2020-01-01\n4711,Timestamp\n0.25,2023-11-13 00:00\n",
        "Serial,12\nTimestamp,4711\n2023-11-13 00:00,0.25\n",
        "From,2020-01-01\n" * 3 + "Timestamp,4711\n2023-11-13 00:00,0.25\n",
    ],
)
def test_details_that_look_like_data_do_not_outvote_a_short_table(read, text):
    assert read(text).to_dict() == {"4711": {pd.Timestamp("2023-11-13"): 0.25}}


def test_units_that_are_all_dashes_are_not_the_names(read):
    frame = read(",a,b,c\n,-,-,-\n2024-01-01 00:00,1,2,3\n2024-01-01 00:05,4,5,6\n")
    assert frame.to_dict("list") == {"a": [1, 4], "b": [2, 5], "c": [3, 6]}


def test_row_labels_that_may_be_a_spreadsheets_dates_are_pointed_out(read):
    frame = read(",a\n43093,1\n43093.5,2\n")
    assert (frame.index.tolist(), "may be dates" in frame.attrs["warning"]) == ([43093, 43093.5], True)
