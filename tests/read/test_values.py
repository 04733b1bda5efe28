"""Numbers, gaps and times, however they are spelt."""

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("parser")

TIMES = pd.DatetimeIndex(["2024-01-02 00:05", "2024-01-02 12:00", "2024-03-31 23:30"]).as_unit("us")


def table(times, header="time"):
    return f"{header};v\n" + "".join(f"{time};1.5\n" for time in times)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%dT%H:%M:%S.%f", "%Y/%m/%d %H:%M", "%Y%m%dT%H%M%S", "%Y%m%d %H:%M", "%Y-%m-%d_%H:%M:%S"),
        *(
            "%d/%m/%Y %H:%M",
            "%m/%d/%Y %I:%M:%S %p",
            "%d.%m.%y %H:%M:%S,000",
            "%m-%d-%Y, %I:%M%p",
            "%H:%M %d/%m/%Y",
        ),
        *(
            "%d-%b-%y %H:%M:%S",
            "%d %B %Y %H:%M",
            "%b %d, %Y %I:%M %p",
            "%a %b %d %H:%M:%S %Y",
            "%d%b%Y:%H:%M:%S",
        ),
        *("%Y年%m月%d日 %H:%M", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%d.%m.%Y %H.%M.%S", "%Y%m%d %H%M%S"),
    ],
)
def test_spellings_of_a_time(read, spelling):
    frame = read(table(TIMES.strftime(spelling)))
    pd.testing.assert_index_equal(frame.index, TIMES.rename("time"))
    assert not frame.attrs["warning"]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Date;Time", "%d/%m/%Y;%H:%M:%S"),
        ("Uhrzeit;Datum", "%H:%M;%d.%m.%Y"),
        ("date;time", "%Y%m%d;%I:%M %p"),
        ("date;time", "%Y%m%d;%H%M%S"),
        ("date;time", "%Y-%m-%d;%H%M"),
        ("Start date;Start time", "%Y-%m-%d 00:00:00;%H:%M"),
        ("Year;Month;Day;Hour;Minute", "%Y;%m;%d;%H;%M"),
    ],
)
def test_a_time_in_several_columns(read, header, spelling):
    frame = read(table(TIMES.strftime(spelling), header))
    assert frame.index.equals(TIMES)
    assert list(frame) == ["v"]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("day", ["20240131", "20240201"], ["2024-01-31", "2024-02-01"]),
        ("time", ["3. März 2024", "4 déc. 2024"], ["2024-03-03", "2024-12-04"]),
        ("month", ["2024-01", "2024-02"], ["2024-01-01", "2024-02-01"]),
        ("time", ["2024-01-31", "2024-01-31 24:00"], ["2024-01-31", "2024-02-01"]),
        ("time", ["1500-01-01", "2500-01-01"], ["1500-01-01", "2500-01-01"]),
        ("time", ["2024-01-31 00:00:00.000000001"], ["2024-01-31 00:00:00.000000001"]),
        ("time", ["2024-01-31", "#N/A", "2024-02-01"], ["2024-01-31", None, "2024-02-01"]),
        ("time", ["2024-01-31T10:00-07:00"], ["2024-01-31T10:00-07:00"]),
        ("time", ["31/01/2024 10:00 +0530"], ["2024-01-31T10:00+05:30"]),
        (
            "time",
            ["2024-03-31 01:00+01:00", "2024-03-31 03:00+02:00"],
            ["2024-03-31 00:00Z", "2024-03-31 01:00Z"],
        ),
        (
            "time",
            ["2024-10-27 02:30 CEST", "2024-10-27 02:30 CET"],
            ["2024-10-27 00:30Z", "2024-10-27 01:30Z"],
        ),
        ("Timestamp", ["1700000000", "1700000000.25"], ["2023-11-14 22:13:20Z", "2023-11-14 22:13:20.25Z"]),
        ("epoch_ms", ["1700000000123"], ["2023-11-14 22:13:20.123Z"]),
        ("t", ["1700000000000000001"], ["2023-11-14 22:13:20.000000001Z"]),
        ("Date", ["45322.5", "45323"], ["2024-01-31 12:00", "2024-02-01"]),
    ],
)
def test_times(read, header, cells, expected):
    assert [time.isoformat() for time in read(table(cells, header)).index] == [
        pd.Timestamp(time).isoformat() for time in expected
    ]


@pytest.mark.parametrize("name", ["bytes", "meter", "response time", "T"])
def test_large_numbers_are_not_times_without_a_reason(read, name):
    assert read(table([1700000009, 1700000001, 1700000005], name))[name].dtype == np.int64


def test_elapsed_time_and_times_of_day_are_the_index_too(read):
    frame = read("time,v\ns,V\n0,1\n0.5,2\n")
    assert (frame.index.tolist(), frame.attrs["units"]) == ([0, 0.5], {"time": "s", "v": "V"})
    assert read(table([10**9, 2 * 10**9], "time_ns")).index.tolist() == [10**9, 2 * 10**9]
    assert read(table(["23:59:30", "00:00:30"])).index.total_seconds().tolist() == [86370, 86430]
    assert list(read("date,lap time\n2024-01-31,1:30\n")) == ["lap time"]


def test_the_whole_column_decides_between_day_and_month(read):
    cells = ["01/02/2024"] * 3000
    assert read(table([*cells, "13/02/2024"])).index[0] == pd.Timestamp("2024-02-01")
    assert read(table([*cells, "02/13/2024"])).index[0] == pd.Timestamp("2024-01-02")
    assert [read(table(cells[:2]), dayfirst=first).index[0].month for first in (True, False)] == [2, 1]
    night = read(table(["01/02/2024 22:00", "01/02/2024 23:00", "02/02/2024 00:00"]))
    assert night.index[0].month == 2
    assert "dayfirst=" in night.attrs["warning"]


@pytest.mark.parametrize("step", [1, -1])
def test_tz_places_naive_times_across_a_clock_change(read, step):
    times = pd.date_range("2024-10-27", periods=10, freq="30min", tz="Europe/Zurich")[::step]
    index = read(table(times.strftime("%d.%m.%Y %H:%M")), tz="Europe/Zurich").index
    assert (index.tolist(), str(index.tz)) == (times.tolist(), "Europe/Zurich")


def test_options_for_times(read):
    assert (
        read(table(["2024-10-27 02:30"]), tz="Europe/Zurich", ambiguous="later").index[0].utcoffset().seconds
        == 3600
    )
    assert read(table(["2024-01-31 10:00Z", "2024-01-31 10:00"]), tz="Asia/Tokyo").index.hour.tolist() == [
        19,
        10,
    ]
    assert read(table(["24-01-15", "24-01-16"]), time_format="%y-%m-%d").index.day.tolist() == [15, 16]
    assert read(table(["010224"], "x"), time_format="%d%m%y").index[0] == pd.Timestamp("2024-02-01")
    assert read(table([60], "x"), time="x", time_format="s").index[0] == pd.Timestamp("1970-01-01 00:01Z")
    assert read(table(["01/02/2024"]), time=False)["time"].tolist() == ["01/02/2024"]
    both = read("a,b,v\n2024-01-01,2024-06-01,1\n", time="b")
    assert (both.index[0].month, both["a"].iloc[0].month) == (6, 1)


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["01/02/2024", "01/03/2024"], {}, "'01/02/2024' in row 0.*dayfirst=True"),
        (["13/02/2024", "02/13/2024"], {}, "'02/13/2024' in row 1.*same order"),
        (["24-01-15", "24-01-16"], {}, "year may be first or last"),
        (["24-Jan-30", "24-Jan-31"], {}, "year may be first or last"),
        (["2024-02-28", "2024-02-30"], {}, "'2024-02-30' in row 1, which is not a date"),
        (["2024-02-28", "2024", "2024-02-29"], {}, "'2024' in row 1"),
        (["2024-02-28 25:00"], {}, "not a time of day"),
        (["2024-02-28 10:00 CST"], {}, "CST may be several zones"),
        (["2024-02-28 10:00Z", "2024-02-28 11:00"], {}, "none in row 1.*tz="),
        (["2024-03-31 02:30"], {"tz": "Europe/Zurich"}, "row 0, which the clocks of Europe/Zurich skipped"),
        (["2024-10-27 02:30"], {"tz": "Europe/Zurich"}, "came twice.*ambiguous="),
        (["2024-02-28"], {"time_format": "%d.%m.%Y"}, "does not fit time_format"),
    ],
)
def test_doubtful_times_are_refused(read, cells, options, message):
    with pytest.raises(ValueError, match=message):
        read(table(cells), **options)


@pytest.mark.parametrize(
    "gap", ["", "?", "-", "NAN", "n/a", "#N/A", "#DIV/0!", "Bad", "Scan Timeout", "Kaputt"]
)
def test_gaps_and_status_words(read, gap):
    frame = read(f"a,b\n{gap},1\n1.5,2\n{gap},3\n2.5,4\n")
    np.testing.assert_array_equal(frame["a"], [np.nan, 1.5, np.nan, 2.5])
    assert bool(frame.attrs["warning"]) == (gap in ("Bad", "Scan Timeout", "Kaputt"))


def test_codes_are_reported_and_only_converted_on_request(read):
    content = "a,b,c\n1.5,998,1\n-999,999,2\n2.5,950,3\n"
    frame = read(content)
    assert frame["a"].tolist() == [1.5, -999, 2.5]
    assert frame.attrs["warning"].endswith(
        "-999 looks like a code for missing, and was kept: 'a' (1) [missing=-999]"
    )
    for missing in (-999, "-999", [-999.0, "x"], {"a": -999}):
        frame = read(content, missing=missing)
        assert (frame.isna().sum().tolist(), frame.attrs["warning"]) == ([1, 0, 0], "")


def test_labels_stay_labels(read):
    content = "unit,bib,region,on,share\n007,12,NA,True,40%\n010,W5,EU,false,2.5 %\n"
    frame = read(content)
    assert frame.iloc[0].tolist() == ["007", "12", "NA", True, 40]
    assert frame.attrs["units"] == {"share": "%"}
    assert read(content, numbers="unit")["unit"].tolist() == [7, 10]
    assert read("v,w\n1.10,1\n", text="v")["v"].tolist() == ["1.10"]
    assert read("key,v\n123456789012345678901,1\n")["key"].tolist() == ["123456789012345678901"]


@pytest.mark.parametrize(
    ("content", "message", "with_point", "with_comma"),
    [
        ("a;b\n1,234;1\n", "'1,234' in row 0, and nothing shows", [1234], [1.234]),
        ("a;b\n1.234;1\n", "'1.234' in row 0, and nothing shows", [1.234], [1234]),
        ("a\tb\n1.500\t1\n987\t1\n", "nothing shows", [1.5, 987], [1500, 987]),
        ("a;b\n1.5;1\n2,5;1\n", "decimal marks differ", [1.5, np.nan], [np.nan, 2.5]),
    ],
)
def test_a_doubtful_decimal_mark_needs_the_option(read, content, message, with_point, with_comma):
    with pytest.raises(ValueError, match=f"{message}.*decimal="):
        read(content)
    np.testing.assert_array_equal(read(content, decimal=".")["a"], with_point)
    np.testing.assert_array_equal(read(content, decimal=",")["a"], with_comma)
