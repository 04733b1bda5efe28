import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tsvis_widgets.data.notes import gathered
from tsvis_widgets.intake import IntakeOptions, take_in
from tsvis_widgets.series.dataset import Dataset

pytestmark = pytest.mark.filterwarnings("error")
TIMES = pd.date_range("2024-03-13 08:00", periods=40, freq="5s")
WIDE = pd.DataFrame({"a": np.arange(40.0), "b": np.arange(40.0) + 100}, TIMES.rename("time"))
LONG = WIDE.reset_index().melt("time", var_name="tag")
STATES = IntakeOptions(states=True)


def added(data, **options):
    with gathered():
        return Dataset().added(data, IntakeOptions(**options, states=True))


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 30), st.sampled_from("abc")), min_size=1, max_size=60),
    st.integers(1, 60),
    st.sampled_from([pd.DataFrame, pl.DataFrame, pa.table]),
)
def test_a_stream_of_tags_holds_what_groupby_gives(rows, size, library):
    seconds, tags = zip(*rows, strict=True)
    frame = pd.DataFrame({"t": TIMES[list(seconds)], "tag": tags, "v": np.arange(len(rows), dtype=float)})
    data = Dataset().added(None, IntakeOptions(by="tag"))
    for first in range(0, len(rows), size):
        data = data.appended(library(frame[first : first + size].to_dict("list")))
    assert data.labels == list(dict.fromkeys(tags))
    for tag, own in frame.groupby("tag"):
        runs = data.tracks[data.find(tag).track].runs
        held = [
            (x, row, v)
            for run in runs
            for x, row, v in zip(run.x, run.rows, run.trees[0].values, strict=True)
        ]
        assert sorted(held) == sorted(zip(own.t.astype("int64"), own.index, own.v, strict=True))


UNSYNCED = LONG.assign(time=LONG.time + pd.to_timedelta((LONG.tag == "b") * 1, "s"))


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.sort_values("time"),
        LONG.sample(frac=1, random_state=0),
        LONG.set_index("time"),
        LONG.set_index("tag"),
        LONG.set_index(["tag", "time"]),
        LONG.set_index(["time", "tag"]).value,
        LONG.set_index("time").groupby("tag").resample("5s").value.mean(),
        LONG.set_axis(["wann", "ort", "grad"], axis=1),
        UNSYNCED,
        UNSYNCED.sort_values("time").rename(columns={"value": "temperature"}),
        UNSYNCED.rename(columns={"tag": "room"}),
        LONG.assign(TagId=(LONG.tag == "b") * 1, Quality=192, Unit="bar", status="Good", site="north"),
        pl.from_pandas(LONG),
    ],
)
def test_a_plainly_long_table_is_split(frame, samples):
    data = added(frame)
    assert sorted(data.labels) == ["a", "b"]
    assert samples(data, "b").tolist() == WIDE.b.tolist()
    assert samples(data, "a").index.tolist() == TIMES.tolist()


def test_what_is_no_series_is_named_once_and_a_unit_column_gives_the_units():
    frame = LONG.assign(Quality=192, Unit=LONG.tag.map({"a": "bar", "b": "K"}))
    with pytest.warns(UserWarning, match="Left out: 'Quality'") as caught:
        data = Dataset().added(frame, STATES).appended(frame[:40].assign(tag="c"))
    assert len(caught) == 1
    assert [(series.label, series.unit) for series in data.series] == [("a", "bar"), ("b", "K"), ("c", "bar")]
    assert added(frame, y=["value", "Quality"]).labels == [
        "a / value",
        "a / Quality",
        "b / value",
        "b / Quality",
    ]


@pytest.mark.parametrize(
    "frame",
    [
        WIDE.assign(mode=["run"] * 20 + ["stop"] * 20),
        WIDE.assign(mode=["run", "stop"] * 20),
        WIDE.assign(state=["run", "stop"] * 20, count=np.arange(40) % 3),
        pd.concat([WIDE, WIDE[:2]]).assign(mode=["run", "stop", "idle"] * 14),
        WIDE.assign(sensor="the only one"),
        WIDE.assign(mode=["run"] * 20 + ["stop"] * 20).sample(frac=1, random_state=0),
    ],
)
def test_a_wide_table_with_a_column_of_states_stays_whole(frame):
    assert Dataset().added(frame, STATES).labels == list(frame.columns)


@pytest.mark.parametrize(
    ("frame", "by"),
    [
        (UNSYNCED.sort_values("time").set_axis(["time", "room", "grad"], axis=1), "room"),
        (LONG.assign(tag=(LONG.tag == "b") * 1).set_axis(["time", "pump", "flow"], axis=1), "pump"),
        (LONG[["tag", "value"]], "tag"),
    ],
)
def test_where_it_is_unsure_a_warning_names_the_column(frame, by):
    with pytest.warns(UserWarning, match=f"by={by!r}"):
        assert len(Dataset().added(frame, STATES).tracks) == 1
    assert len(Dataset().added(frame, IntakeOptions(by=by)).series) == 2
    assert len(Dataset().added(frame, IntakeOptions(by=False, states=True)).tracks) == 1


def test_several_columns_of_tags_and_of_values():
    both = pd.concat([LONG.assign(host="x"), LONG.assign(host="y")]).rename(columns={"tag": "_field"})
    assert added(both).labels == ["a / x", "b / x", "a / y", "b / y"]
    panel = pd.concat([WIDE.assign(city="Bern"), WIDE.assign(city="Oslo")])
    assert added(panel).labels == ["Bern / a", "Bern / b", "Oslo / a", "Oslo / b"]
    assert added(panel, y="b").labels == ["Bern", "Oslo"]


def test_y_can_name_tags_and_then_no_others_are_added():
    assert added(LONG, y="b").appended(LONG.assign(tag="c")).appended(LONG).labels == ["b"]
    with pytest.raises(ValueError, match="no such tag"):
        added(LONG, y="z")


def test_tags_with_numbers_and_tags_with_words_share_a_column(samples):
    frame = pd.DataFrame(
        {
            "entity_id": ["sensor.hall"] * 3 + ["light.hall"] * 3 + ["sensor.new"],
            "state": ["21.5", "unavailable", "22", "on", "off", "unavailable", "unknown"],
            "last_changed": TIMES[:7],
        }
    )
    data = Dataset().added(frame, STATES)
    np.testing.assert_array_equal(samples(data, "sensor.hall"), [21.5, np.nan, 22])
    assert samples(data, "light.hall").tolist() == ["on", "off", "unavailable"]
    for entity, state in [("sensor.hall", "unavailable"), ("sensor.new", "3"), ("light.hall", "dim")]:
        data = data.appended({"entity_id": entity, "state": state, "last_changed": TIMES[9]})
    assert samples(data, "sensor.new").iloc[-1] == 3
    assert [series.states for series in data.series] == [None, ("on", "off", "unavailable", "dim"), None]
    assert take_in(frame, IntakeOptions()).notes[0].columns == ("light.hall",)


def test_each_tag_can_have_a_time_column_of_its_own(samples):
    frame = pd.DataFrame(
        {"Oven Time": TIMES, "Oven": 1.0, "Fan Time": TIMES + pd.Timedelta("1h"), "Fan": 2.0}
    )
    for form in (frame, frame.set_index("Oven Time"), frame.astype({"Oven Time": str, "Fan Time": str})):
        data = Dataset().added(form, STATES).appended(form)
        assert [samples(data, name).index[-1].hour for name in data.labels] == [8, 9]
    with pytest.warns(UserWarning, match="'updated' is left out"):
        assert len(Dataset().added(frame.rename(columns={"Fan Time": "updated"}), STATES).tracks) == 1


def test_rows_without_a_tag_are_named_and_rows_without_the_column_are_refused():
    with pytest.warns(UserWarning, match="Rows with no 'tag'"):
        data = Dataset().added(LONG.assign(tag=LONG.tag.where(LONG.index > 0)), STATES)
    assert len(data) == 79
    with pytest.raises(ValueError, match="no tags"):
        data.appended(LONG.drop(columns="tag"))
    with pytest.raises(ValueError, match="no x"):
        data.appended(LONG.drop(columns="time"))


def test_tags_at_a_rate_each_count_their_own_samples(samples):
    data = added(LONG[["tag", "value"]], by="tag", rate=2).appended({"tag": ["b", "c"], "value": [1.0, 2.0]})
    assert [samples(data, tag).index[-1].total_seconds() for tag in "abc"] == [19.5, 20, 0]


def test_a_column_for_each_type_of_value_gives_one_series_per_tag(samples):
    frame = pd.DataFrame(
        {
            "tagid": [1, 2, 3] * 2,
            "intvalue": [7, None, None] * 2,
            "floatvalue": [None, 2.5, None] * 2,
            "stringvalue": [None, None, "run"] * 2,
            "dataintegrity": 192,
            "t_stamp": TIMES[:2].repeat(3),
        }
    )
    data = added(frame).appended(frame[2:3].assign(stringvalue="stop"))
    assert [samples(data, tag).iloc[0] for tag in data.labels] == [7, 2.5, "run"]
    assert data.find(3).states == ("run", "stop")


def test_a_column_that_a_tag_does_not_fill_is_no_series_until_it_does():
    frame = LONG.assign(extra=LONG.value.where(LONG.tag == "b") * 2)
    data = added(frame).appended(frame)
    assert data.labels == ["a / value", "b / value", "b / extra"]
    assert data.appended(frame.fillna(1)).labels[-1] == "a / extra"


def test_levels_may_spell_their_times(samples):
    data = added(LONG.astype({"time": str}).set_index(["tag", "time"]))
    assert samples(data, "b").index.tolist() == TIMES.tolist()


@pytest.mark.parametrize(
    ("name", "by"),
    [
        ("stocks", "symbol"),
        ("iowa-electricity", "source"),
        ("cars", None),
        ("ohlc", None),
        ("seattle-weather", None),
    ],
)
def test_published_tables(name, by):
    with warnings.catch_warnings(action="ignore"):
        frame = pytest.importorskip("vega_datasets").local_data(name)
    split = take_in(frame, STATES).split
    assert (split and split.by[0]) == by


def test_rows_of_a_long_frame_one_at_a_time_whatever_their_tags_are_called(samples):
    frame = pd.DataFrame({"time": TIMES[:4], "tag": ["1", "1", "value", "1"], "value": [1.0, 2, 3, 4]})
    data = Dataset().added(None, IntakeOptions(by="tag"))
    for row in range(4):
        data = data.appended(frame.iloc[row])
    assert [samples(data, tag).tolist() for tag in data.labels] == [[1, 2, 4], [3]]


def test_a_wide_history_goes_on_with_long_rows_without_gaps(samples):
    data = added(WIDE[:20]).appended(LONG[LONG.time >= TIMES[20]], IntakeOptions(by="tag"))
    assert samples(data, "b").to_dict() == WIDE.b.to_dict()


def test_tags_without_an_x_go_on_counting_rows(samples):
    rows = {"tag": ["a", "b"], "value": [1.0, 2.0]}
    assert samples(added(rows, by="tag").appended(rows), "b").index.tolist() == [1, 3]


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas])
def test_the_bounds_of_a_query_are_not_its_x(library, samples):
    columns = {"_start": TIMES[0], "_stop": TIMES[-1], "_time": LONG["time"], "_value": LONG["value"]}
    query = pd.DataFrame({**columns, "_field": "level", "host": LONG["tag"]})
    assert samples(added(library(query)), "b").to_dict() == WIDE["b"].to_dict()


def test_a_tag_may_move_from_the_column_of_one_type_to_another(samples):
    is_early = LONG["time"] < TIMES[10]
    typed = LONG.assign(intvalue=LONG["value"].where(is_early), floatvalue=LONG["value"].mask(is_early))
    assert samples(added(typed.drop(columns="value")), "b").to_dict() == WIDE["b"].to_dict()


@pytest.mark.parametrize("state", ["192.168.0.1", "1.2.3"])
def test_a_tag_of_addresses_or_versions_holds_states(state, samples):
    data = added(LONG.assign(value=LONG["value"].astype(str).where(LONG["tag"] == "a", state)))
    assert samples(data, "a").tolist() == WIDE["a"].tolist()
    assert data.find("b").states == (state,)


def test_a_tag_whose_unit_changes_is_named():
    long = LONG.assign(unit=[None] + ["V"] * 39 + ["W"] * 20 + ["kW"] * 20)
    with pytest.warns(UserWarning, match="'b' has values in 'W', 'kW'.* add 'unit' to by="):
        data = Dataset().added(long, STATES)
    assert [series.unit for series in data.series] == ["V", ""]
    assert added(long, by=["tag", "unit"]).labels[-2:] == ["b / W", "b / kW"]


def test_a_tag_whose_values_have_their_unit_after_them_takes_more_rows(samples):
    long = LONG.assign(value=LONG["value"].astype(str) + " W")
    is_early = long["time"] < TIMES[10]
    assert samples(added(long[is_early]).appended(long[~is_early]), "b").to_dict() == WIDE["b"].to_dict()
