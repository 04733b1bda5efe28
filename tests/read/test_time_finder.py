"""The time is found from the values, and what speaks against it is said."""

import numpy as np
import pandas as pd
import pytest

TIMES = pd.date_range("2024-03-30 22:00", periods=12, freq="20min", unit="us")
HOURS = pd.date_range("2024-03-30 01:00", periods=60, freq="h", unit="us")


def table(header, times, spelling):
    rows = (spelling.replace("VALUE", str(2.5 + row % 3)) for row in range(len(times)))
    return (
        "\n".join([header, *(time.strftime(row) for time, row in zip(times, rows, strict=True))]).lstrip()
        + "\n"
    )


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Päivämäärä,Kellonaika,v", "%d.%m.%Y,%H:%M,VALUE"),
        ("v,Ώρα,Ημέρα", "VALUE,%H:%M:%S,%Y-%m-%d"),
        ("Ngày,v,Giờ", "%Y%m%d,VALUE,%H:%M"),
        ("Jahr,Monat,Tag,Stunde,Minute,v", "%Y,%m,%d,%H,%M,VALUE"),
        ("v,minuto,hora,día,mes,año", "VALUE,%M,%H,%d,%m,%Y"),
        ("YY,MM,DD,hh,mm,v", "%y,%m,%d,%H,%M,VALUE"),
        ("έτος,μήνας,ημέρα,ώρα,λεπτό,v", "%Y,%m,%d,%H,%M,VALUE"),
        ("a,b,c,d,e,v", "%d,%m,%Y,%H,%M,VALUE"),
        ("year,doy,hhmm,v", "%Y,%j,%H%M,VALUE"),
        ("date,hour,minute,v", "%Y-%m-%d,%H,%M,VALUE"),
        ("Horodate,v", "%d/%m/%Y %Hh%M,VALUE"),
        ("Date,Hours,v", "%d.%m.%Y,%H:%M - 23:59,VALUE"),
        ("czas pomiaru,v", "%Y%m%d%H%M,VALUE"),
        ("Mérés,v", "%Y%m%d-%H%M%S,VALUE"),
        ("created,period,v", "2024-01-01 00:00:00,%Y-%m-%dT%H:%M/PT20M,VALUE"),
    ],
)
def test_under_any_names_and_in_any_order(read, header, spelling):
    frame = read(table(header, TIMES, spelling))
    assert frame.index.tolist() == TIMES.tolist()
    assert list(frame.select_dtypes("number")) == ["v"]


def test_hours_under_an_unknown_name_must_run_on_past_midnight(read):
    frame = read(table("Datum,Óra,v", HOURS, "%Y-%m-%d,%H,VALUE"))
    assert frame.index.tolist() == HOURS.tolist()
    assert "going by the values: 'Datum' + 'Óra' [time=]" in frame.attrs["warning"]
    shops = read(table("Datum,shop,v", HOURS[(HOURS.hour > 0) & (HOURS.hour < 5)], "%Y-%m-%d,%H,VALUE"))
    assert (list(shops), shops.attrs["warning"]) == (["shop", "v"], "")


@pytest.mark.parametrize(
    ("name", "spell"),
    [
        ("Time", lambda minutes: minutes / 1440),
        ("Time", lambda minutes: 60 * minutes),
        ("Time (s)", lambda minutes: 60 * minutes),
        ("Time", lambda minutes: 100 * (minutes // 60) + minutes % 60),
        ("Time", lambda minutes: f"{minutes // 60}:{minutes % 60:02}-{minutes // 60 + 1}:{minutes % 60:02}"),
    ],
    ids=["fractions of a day", "seconds", "stated seconds", "unpadded HHMM", "intervals"],
)
def test_other_spellings_of_the_time_of_day(read, name, spell):
    content = f"Date,{name},v\n" + "".join(f"2024-03-13,{spell(m)},1.5\n" for m in range(480, 700, 21))
    expected = pd.date_range("2024-03-13 08:00", periods=11, freq="21min").tolist()
    assert read(content).index.tolist() == read(content, time=("Date", name)).index.tolist() == expected


@pytest.mark.parametrize("cell", ["13. märts 2024 08:00", "2024-W11"])
def test_times_that_are_not_understood_are_pointed_out_under_any_name(read, cell):
    assert "Not understood as times: 'Kuupäev'" in read(f"Kuupäev,v\n{cell},1\n").attrs["warning"]


@pytest.mark.parametrize("rows", [1, 2, 8, 1500])
@pytest.mark.parametrize("names", [["Voltage"], ["F", "V"]])
def test_names_below_a_block_of_settings(read, rows, names):
    def setting(key, value):
        return "\t".join([key, *[value] * len(names), "\n"])

    settings = [("Samples", "8"), ("Date", "2024/03/13"), ("X_Dimension", "Time"), ("Delta_X", "0.5")]
    head = "Time_Pref\tAbsolute\n" + "".join(setting(*pair) for pair in settings) + setting("***End***", "")
    frame = read(head + "\t".join(["X_Value", *names, "Comment\n"]) + ("\t1.5" * len(names) + "\n") * rows)
    assert (list(frame), frame.index[-1]) == (names, (rows - 1) / 2)


def test_the_parts_of_a_time_can_be_named(read):
    assert read("p,q,r,u,v\n24,3,13,8,1\n", time=["p", "q", "r", "u"]).index[0] == pd.Timestamp(
        "2024-03-13 08:00"
    )
    assert read("p,q,v\n2024-03-13,8,1\n", time=("p", "q")).index[0] == pd.Timestamp("2024-03-13 08:00")
    assert read("p,q,v\n2024-03-13,830,1\n", time=("p", "q")).index[0] == pd.Timestamp("2024-03-13 08:30")


def test_a_weather_file_counts_its_minutes_to_the_end_of_the_hour(read):
    frame = read("".join(f"1995,1,1,{h},{m},5.5\n" for h in (1, 2) for m in (30, 60)))
    assert frame.index.strftime("%H:%M").tolist() == ["00:30", "01:00", "01:30", "02:00"]


def test_measurements_that_only_resemble_parts_stay(read):
    daily = read("year,month,day,min,max\n2024,3,13,4,11\n2024,3,14,5,12\n")
    assert list(daily) == ["min", "max"]
    assert list(read("date,hour,v\n2024-03-13,14,1\n2024-03-14,9,2\n")) == ["hour", "v"]
    assert list(read("date,time,ms\n2024-03-13,08:00:00,21\n2024-03-13,08:00:01,19\n")) == ["ms"]
    assert list(read("rpm,gear,slip\n2000,3,9\n2010,2,4\n1990,3,7\n2005,1,8\n")) == ["rpm", "gear", "slip"]


def test_times_that_collapse_are_pointed_out_unless_tags_explain_it(read):
    rng = np.random.default_rng(0)
    rows = [f"{time:%Y-%m-%d},{rng.integers(9)},{rng.integers(9)},{rng.random()}\n" for time in HOURS]
    assert "share their time" in read("date,a,b,c\n" + "".join(rows)).attrs["warning"]
    assert not read(table("date,tag,v", HOURS, "%Y-%m-%d,pump %H,VALUE")).attrs["warning"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("time", [0, 1, 2, 0, 1, 2]),
        ("Idő", [0.5, 1, 1.5, 2, 2.5, 3]),
        ("Year", [1990, 1991, 1992, 1993, 1994, 1995]),
        ("bélyeg", [1710316800 + n * n for n in range(6)]),
    ],
)
def test_a_column_that_may_be_the_time_is_named_with_an_option_that_works(read, name, values):
    content = f"{name},v\n" + "".join(f"{value},1.5\n" for value in values)
    assert f"may be the time: {name!r} [time={name!r}]" in read(content).attrs["warning"]
    chosen = read(content, time=name)
    assert (chosen.index.name, list(chosen)) == (name, ["v"])


@pytest.mark.parametrize("header", ["Aika (s),v", "Test Time,v", "Idő,v\ns,V", "seconds,v"])
def test_a_steady_first_column_that_speaks_of_time_is_x(read, header):
    frame = read(header + "\n" + "".join(f"{n / 4},1.5\n" for n in range(6)))
    assert (frame.index[-1], list(frame)) == (1.25, ["v"])


def test_steady_epochs_in_the_first_column_need_no_known_name(read):
    frame = read("bélyeg,v\n" + "".join(f"{1710316800 + 60 * n},1.5\n" for n in range(6)))
    assert frame.index[1] == pd.Timestamp("2024-03-13 08:01Z")
    assert "going by the values" in frame.attrs["warning"]


def test_row_labels_that_give_way_to_the_time_are_named(read):
    content = ",time,v\n1007,2024-03-13,1\n52,2024-03-14,2\n"
    assert "[numbers='column 1']" in read(content).attrs["warning"]
    assert read(content, numbers="column 1")["column 1"].tolist() == [1007, 52]


@pytest.mark.parametrize(
    ("content", "x", "columns"),
    [
        ("X,CH1,Start,Increment,\nSequence,Volt,-1e-3,5e-4\n0,1.5,\n1,2.5,\n", [-0.001, -0.0005], ["CH1"]),
        ("Sampling interval;20 ms\n\nKraft;Weg\n1,5;2\n2,5;3\n", [0, 0.02], ["Kraft", "Weg"]),
        (
            '"Record Length",3,"Points",-0.5,7.5\n"Sample Interval",0.5,s,0,8.5\n,,,0.5,9.5\n',
            [-0.5, 0, 0.5],
            [1],
        ),
        (
            "Delta_X\t0.5\t\nX_Value\tF\tComment\n0\t1.5\n0.5\t2.5\n1\t3.5\tend\n",
            [0, 0.5, 1],
            ["F", "Comment"],
        ),
    ],
)
def test_a_step_among_the_settings_makes_x(read, content, x, columns):
    frame = read(content)
    assert (frame.index.tolist(), list(frame)) == (pytest.approx(x), columns)


def test_a_step_without_a_unit_is_questioned(read):
    assert "10 apart" in read("Sample Interval,10\n\na,b\n1,2\n3,4\n").attrs["warning"]


@pytest.mark.parametrize(
    "spelling",
    ["%m-%d %H:%M", "%m-%d %H:%M:%S.%f", "%b %d %H:%M:%S", " %m/%d  %H:%M:%S", "%d.%m. %H:%M", "%d-%b %H:%M"],
)
@pytest.mark.parametrize("start", ["2001-03-13 22:00", "2001-03-05 08:00", "2000-02-28 22:00"])
def test_times_without_a_year_say_which_was_assumed(read, spelling, start):
    times = pd.date_range(start, periods=12, freq="20min")
    frame = read(table("at,v", times, f"{spelling},VALUE"))
    assert frame.index.tolist() == times.tolist()
    assert f"without a year, put in {times[0].year}" in frame.attrs["warning"]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("spelling", ["%b %d %H:%M:%S", "%d.%m. %H:%M"])
@pytest.mark.parametrize(("first", "last"), [("2001-12-30", "2003-01-02"), ("1999-12-30", "2000-03-02")])
def test_times_without_a_year_run_on_over_new_year(read, first, last, spelling, step):
    times = pd.date_range(first, last, freq="13h")[::step]
    frame = read(table("at,v", times, f"{spelling},VALUE"))
    assert frame.index.tolist() == times.tolist()
    assert f"put in {first[:4]} to {last[:4]}" in frame.attrs["warning"]


def test_a_late_row_from_before_new_year_stays_in_its_year(read):
    frame = read("at,v\nDec 31 23:59:58,1\nJan  1 00:00:01,2\nDec 31 23:59:59,3\nJan  1 00:00:02,4\n")
    assert frame.index.year.tolist() == [2001, 2002, 2001, 2002]


def test_the_order_of_a_date_without_a_year_is_a_guess_that_can_be_corrected(read):
    text = "at,v\n03-05 08:00,1\n03-05 09:00,2\n"
    assert "month first, as is usual without a year: 'at' [dayfirst=]" in read(text).attrs["warning"]
    assert read(text, dayfirst=True).index[0] == pd.Timestamp("2001-05-03 08:00")
