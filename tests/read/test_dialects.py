"""Random tables, written in random dialects and read back."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tsvis_widgets as tv
from tsvis_widgets.read.repair import cells
from tsvis_widgets.read.text import blocks

NAMES = ["flow", "T °C", "Größe", "p, inlet", "FIC-101.PV", "4711", "level [m]", "a;b"]
SPELLINGS = [
    "%Y-%m-%d %H:%M:%S",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d.%m.%Y %H:%M:%S",
    "%d %b %Y %X",
]
dialects = st.fixed_dictionaries(
    {
        "sep": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0")]),
        "spelling": st.sampled_from(SPELLINGS),
        "gap": st.sampled_from(["", "NaN", "?", "-", "#N/A", "Bad"]),
        "pad": st.sampled_from(["", " "]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "above": st.lists(
            st.sampled_from([["Plant 4"], [], ["# v2"], ["Serial", "12"], ["From", "2020-01-01"]]), max_size=3
        ),
        "units": st.booleans(),
        "empty_rows": st.lists(st.integers(0, 30), max_size=2),
        "time_at": st.integers(0, 4),
    }
)


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    rng, rows = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(1, 30))
    values = (rng.normal(size=(rows, len(names))) * 10.0 ** rng.integers(0, 7, len(names))).round(2)
    values[rng.random(values.shape) < draw(st.sampled_from([0, 0.3]))] = np.nan
    values[-1] = 0.25
    # The 13th settles the order of day and month.
    times = pd.Timestamp("2023-11-13") + pd.to_timedelta(np.arange(rows) * rng.integers(1, 10**6), "s")
    return pd.DataFrame(values, times.as_unit("us").rename("Timestamp"), names)


def write(frame, dialect):
    def number(value):
        return dialect["gap"] if np.isnan(value) else f"{value:,.2f}".translate(marks)

    def placed(time, cells):
        cells.insert(dialect["time_at"], time)
        return [dialect["pad"] + cell + dialect["pad"] for cell in cells]

    marks = dict(zip(b".,", dialect["marks"], strict=True))
    rows = [
        placed(time.strftime(dialect["spelling"]), list(map(number, row))) for time, row in frame.iterrows()
    ]
    for position in dialect["empty_rows"]:
        rows.insert(position, [""] * (frame.shape[1] + 1) * (position % 2))
    units = [placed("", ["kg/h"] * frame.shape[1])] * dialect["units"]
    out = io.StringIO()
    writer = csv.writer(
        out, delimiter=dialect["sep"], quoting=dialect["quoting"], lineterminator=dialect["end"]
    )
    writer.writerows([*dialect["above"], placed("Timestamp", list(frame)), *units, *rows])
    return out.getvalue().encode(dialect["encoding"])


@pytest.mark.usefixtures("parser")
@settings(max_examples=70, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(tables(), dialects, st.sampled_from([200, 2**20]), st.sampled_from([1, cells.LONG]))
def test_any_dialect_reads_back(read, monkeypatch, frame, dialect, block, long):
    monkeypatch.setattr(cells, "LONG", long)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", block)
    result = read(write(frame, dialect))
    pd.testing.assert_frame_equal(result, frame, check_exact=True, check_freq=False)
    assert result.attrs["units"] == (dict.fromkeys(frame, "kg/h") if dialect["units"] else {})


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    st.lists(
        st.sampled_from([*',,;\t  \n\n\r"#.-', "1", "25", "a", "time", "Bad", "2024-01-31", "12:00"]),
        max_size=25,
    )
)
def test_a_jumble_gives_a_table_or_a_refusal_of_our_own(read, pieces):
    try:
        outcome = read("".join(pieces)).attrs["report"]
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith("log.csv: ") or outcome.endswith(".")


NUMBERS = [
    "1.5",
    "-0.125",
    "1.234",
    "12,5",
    "1,234.5",
    "1234.567",
    "7",
    "007",
    "1.25e-3",
    " 2.5",
    "Bad",
    "",
    None,
]
TIMES = ["13.01.2024 8:05", "02.02.2024 23:59:60", "14.01.2024 01:02:03,5", "1.3.2024 12:00:00.000000001 AM"]
TIMES += [
    "13.01.2024 24:00",
    "13.01.2024",
    "13.01.2024 10:00 CET",
    "13.01.2024 13:00 PM",
    "13 Jan 2024 9:00",
    "-",
    None,
]


@pytest.mark.parametrize("storage", ["pyarrow", "python"])
@settings(max_examples=80)
@given(st.data(), st.sampled_from([NUMBERS, TIMES]))
def test_long_columns_are_read_as_short_ones_are(storage, data, pool):
    texts = data.draw(st.lists(st.sampled_from(pool), min_size=1, max_size=6))
    frame = pd.DataFrame({"reading": pd.Series(texts, dtype=pd.StringDtype(storage))})
    options = {
        "missing": data.draw(st.sampled_from([None, *filter(None, pool)][:3])),
        "decimal": data.draw(st.sampled_from([None, ".", ","])),
    }

    def outcome(long):
        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
            patch.setattr(cells, "LONG", long)
            try:
                result = tv.read_table(frame, **options)
            except ValueError:
                return "refused"
            return result.to_csv(), result.attrs["report"]

    assert outcome(1) == outcome(99)
