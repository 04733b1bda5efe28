"""Files in the form of published exports. The values in exports/ are invented."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.data.notes import gathered
from tsvis_widgets.intake import IntakeOptions, take_in

FOLDER = Path(__file__).with_name("exports")
MIDNIGHT = pd.Timestamp("2024-03-13")
# For each file: its rows, its first and last x (as text: the time since MIDNIGHT), the first value of some
# columns, all its other columns, and a part of its warning.
EXPORTS = {
    "annotated-query.csv": (8, "01:30:00", "04:30:00", {"_value": 11.75, "room": "cellar"}, 5, ""),
    "bookkeeping-first.csv": (6, "08:00:00", "08:50:00", {"BattV": 12.5}, 4, ""),
    "buoy.txt": (24, "0s", "03:50:00", {"WSPD": 4.1, "WVHT": 99}, 1, "'WVHT' (20) [missing=99]"),
    "button-logger.csv": (6, "20:01:00", "20:51:00", {"Value": 13.5}, 1, "Two-digit year"),
    "climate-network.txt": (6, "08:00:00", "08:25:00", {8: 6.5}, 10, "[missing=-9999]"),
    "clock-column.csv": (6, "19h", "24h", {"flow": 19.5}, 0, ""),
    "compact-time.csv": (5, "00:10:00", "04:10:00", {"heat": 3.5, "power": 7.25}, 0, ""),
    "date-parts-no-header.csv": (8, "1h", "8h", {5: 5, 6: 1002.25}, 0, "going by the values"),
    "day-ahead-prices.csv": (6, "0s", "5h", {"Day-ahead Price (EUR/MWh)": 68.25}, 0, ""),
    "day-of-year.csv": (6, "0s", "120h", {"T2M": 15.25, "RH2M": 70.5}, 0, ""),
    "eeg-board.txt": (6, 0, 0.02, {"EXG Channel 0": 4.5, "EXG Channel 1": -2.25}, 0, ""),
    "gpu-monitor.csv": (6, "08:00:00.107", "08:00:02.117", {5: 44, 6: 0, 7: 4000}, 4, ""),
    "hmi-milliseconds.csv": (6, "08:00:00.055", "08:00:20.255", {"Value": 3.5}, 4, ""),
    "home-automation.csv": (6, "8h", "08:05:00", {"entity_id": "sensor.hall", "state": "21.5"}, 0, ""),
    "iso-interval.csv": (5, "8h", "08:04:00", {"heat": 3.5, "power": 7.25}, 0, ""),
    "labview.lvm": (8, 0, 0.07, {"force": 0.25, "bridge": 1.5}, 0, ""),
    "level-logger.csv": (6, "8h", "08:00:02.5", {"LEVEL": 96.5, "TEMPERATURE": 21.25}, 0, "cp1252"),
    "load-test.jtl": (6, "8h", "08:00:01.3", {"elapsed": 104, "success": True}, 6, ""),
    "log.jsonl": (6, "8h", "08:00:05", {"level": 2.5, "flow": 40.25}, 0, ""),
    "long-table.csv": (12, "8h", "08:00:15", {"TagName": "TT_inlet", "Value": 80.5}, 2, ""),
    "molecular-dynamics.xvg": (8, 0, 7, {0: 0, 1: -1000.5}, 0, "may be the time: 0 [time=0]"),
    "monthly-means.csv": (6, "-288h", "3384h", {"average": 420.25}, 2, "[missing=-9.99]"),
    "one-table.zip": (6, "8h", "08:05:00", {"level": 2.5}, 0, ""),
    "panel-log.csv": (8, "8h", "08:00:15", {"VarName": "Speed", "VarValue": 900}, 2, ""),
    "pendant-logger.csv": (7, "13h", "18:02:40", {"Temp, °C (LGR S/N: 1)": 4.5}, 3, "[missing=-888.88]"),
    "performance-counters.csv": (
        6, "08:00:00.696", "08:00:05.696", {r"\\PC\Memory\Available MBytes": 4000}, 1, "",
    ),
    "physiology.csv": (6, pd.Timedelta(0), pd.Timedelta("1.25s"), {"FHR": 140.5, "UC": 7}, 0, ""),
    "power-market.csv": (6, "0s", "5h", {"Gesamt [MWh]": 51230.5}, 1, ""),
    "pv-simulation.csv": (6, "21h", "26h", {"T Amb": 3.5}, 3, "cp1252"),
    "r-row-names.csv": (6, "8h", "08:05:00", {"temp": 21.5, "humidity": 40.25}, 0, ""),
    "radiation-network.dat": (6, "8h", "08:05:00", {7: 70.5, 8: 104.5}, 3, "going by the values"),
    "river-gauge.rdb": (6, "8h", "08:50:00", {"01_00060": 7830, "site_no": "01000001"}, 3, ""),
    "scope-settings-beside-data.csv": (12, -0.002, 0.009, {1: 0.2}, 0, ""),
    "scope-start-and-step.csv": (8, -0.001, 0.0025, {"CH1": 0.5, "CH2": -1.25}, 0, ""),
    "serial-named-time.csv": (6, "6h", "08:30:00", {"level": 2.5}, 0, "spreadsheet dates"),
    "stock-bars.txt": (6, "9h", "09:25:00", {"<OPEN>": 60.5}, 4, ""),
    "stock-download.csv": (6, "0s", "120h", {"Close": 48.25, "High": 49.5, "Volume": 4000}, 0, ""),
    "system-activity.csv": (6, "8h", "08:50:00", {"%user": 4.25, "hostname": "box"}, 3, ""),
    "tide-gauge.csv": (6, "8h", "08:30:00", {"Water Level": 1.125}, 4, ""),
    "time-and-integer-no-header.csv": (6, "0s", "5h", {1: 61}, 0, ""),
    "time-and-integer.csv": (120, "0s", "119h", {"meter": 5100}, 0, ""),
    "time-and-signed-integer.csv": (300, "0s", "299h", {"offset": -100}, 0, ""),
    "time-column-per-tag.csv": (5, "8h", "08:00:04", {"Fan Time": MIDNIGHT + pd.Timedelta("8h10s")}, 2, ""),
    "unpadded-seconds-early.csv": (5, "09:14:56.25", "09:15:04.25", {"Load [%]": 20.5}, 1, ""),
    "unpadded-seconds-late.csv": (12, "09:14:44.25", "09:15:06.25", {"Load [%]": 20.5}, 1, ""),
    "weather-germany.txt": (6, "0s", "5h", {"TT_TU": 8.5}, 4, "[missing=-999]"),
    "weather-japan.csv": (6, "1h", "6h", {"東町 気温(℃)": 5.5, "東町 気温(℃) 品質情報": 8}, 1, "encoding="),
    "weather-netherlands.txt": (6, "22h", "27h", {"STN": 100, "T": 64}, 1, ""),
    "building-simulation.csv": (
        6, pd.Timestamp("2001-03-13 21:00"), pd.Timestamp("2001-03-14 02:00"), {}, 1, "without a year",
    ),
}  # fmt: skip


def read(path):
    with gathered() as notes:
        frame = tv.read_table(path)
    return frame, notes


def x_of(value):
    if isinstance(value, str):
        return MIDNIGHT + pd.Timedelta(value)
    return value if isinstance(value, pd.Timestamp | pd.Timedelta) else pytest.approx(value)


def test_every_file_is_listed():
    assert {path.name for path in FOLDER.glob("[!.]*")} == set(EXPORTS)


@pytest.mark.usefixtures("parser")
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_needs_no_option(name):
    rows, first, last, values, others, warning = EXPORTS[name]
    frame, notes = read(FOLDER / name)
    index = frame.index.tz_convert(None) if getattr(frame.index, "tz", None) else frame.index
    assert frame.shape == (rows, len(values) + others)
    assert [index[0], index[-1]] == [x_of(first), x_of(last)]
    assert {column: frame[column].iloc[0] for column in values} == values
    said = "".join(note.text for note in notes)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("buoy.txt", {"WSPD": "m/s", "WVHT": "m", "PRES": "hPa"}),
        ("labview.lvm", {"force": "N", "bridge": "V", "time": "s"}),
        ("scope-start-and-step.csv", {"CH1": "Volt", "CH2": "Volt", "time": "s"}),
    ],
)
def test_units(name, units):
    assert read(FOLDER / name)[0].attrs["units"] == units


@pytest.mark.parametrize(
    ("name", "series"),
    [
        ("annotated-query.csv", {"cellar": (4, 11.75), "attic": (4, 24.75)}),
        ("long-table.csv", {"TT_inlet": (4, 80.5), "PT_drum": (4, 2.5), "FT_feed": (4, 1500.5)}),
        ("panel-log.csv", {"Speed": (4, 900), "Level": (4, 40)}),
        ("time-column-per-tag.csv", {"Oven": (5, 200), "Fan": (5, 50)}),
        ("home-automation.csv", {"sensor.hall": (4, 21.5), "light.hall": (2, 0)}),
    ],
)
def test_long_tables_arrive_ready_to_be_split(name, series):
    with warnings.catch_warnings(action="ignore"):
        parts = take_in(FOLDER / name, IntakeOptions(states=True)).parts
    columns = [column for part in parts for column in part.columns]
    assert [(len(c.numeric()), c.numeric()[0]) for c in columns] == list(series.values())
    assert all(tag in column.label for tag, column in zip(series, columns, strict=True))


@pytest.mark.parametrize(
    ("name", "rows", "start", "step", "first"),
    [
        ("723170TYA.CSV", 8760, pd.Timestamp("1988-01-01 01:00"), pd.Timedelta("1h"), {"Dry-bulb (C)": 10}),
        (
            "NLD_Amsterdam062400_IWEC.epw",
            8760,
            pd.Timestamp("1995-01-01 01:00"),
            pd.Timedelta("1h"),
            {6: 5.1},
        ),
        ("46097h201908qc.txt", 4464, pd.Timestamp("2019-08-01"), pd.Timedelta("10min"), {"WSPD": 1.6}),
        ("long_single_header_multi_ch.lvm", 16384, 0, 0.000977, {"F": 0.05253}),
    ],
)
def test_real_files(real_data, name, rows, start, step, first):
    frame, _ = read(real_data / "instruments" / name)
    assert (len(frame), frame.index[0], frame.index[1] - frame.index[0]) == (rows, start, step)
    assert frame.index.is_unique
    assert {column: frame[column].iloc[0] for column in first} == first


def test_the_codes_of_a_real_buoy_can_be_blanked_as_advised(real_data):
    path = real_data / "instruments" / "46097h201908qc.txt"
    codes = {column: note.value for note in read(path)[1] for column in note.columns}
    frame = tv.read_table(path, missing=codes)
    assert frame.drop(columns=["WDIR", "MWD", "PRES"]).max().max() < 30
    assert (frame["WDIR"] == 99).any()
