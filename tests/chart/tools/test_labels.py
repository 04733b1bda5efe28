import csv
from pathlib import Path

import ipywidgets
import numpy as np
import pandas as pd
import pytest
import traitlets

import tsvis_widgets as tv
from tests.chart.scenes import ask, scene_of
from tsvis_widgets.chart.tools.labels import file as label_file
from tsvis_widgets.wire.port import LABELS

NAMES = ["=1+1", "<b>", "'=x", "'plain", "-5", " @a", "NA", "007", "", 'a,"b"\nc', "Größe", "\t=1"]
INDEXES = {
    "zoned": pd.date_range("2024-10-27", periods=40, freq="10min", tz="Europe/Berlin", unit="s"),
    "naive": pd.date_range("2024-01-01", periods=40, freq="333ns"),
    "days": pd.date_range("2024-01-01", periods=40, freq="D"),
    "durations": pd.timedelta_range("-1s", periods=40, freq="125ms"),
    "integers": pd.Index(np.arange(40) + 2**60),
    "floats": pd.Index(np.arange(40) / 7 - 1),
}


def table(*rows):
    return pd.DataFrame(rows, columns=["start", "end", "label"])


def rows_of(chart):
    return [tuple(row) for row in chart.labels.itertuples(index=False)]


def span(start, end):
    return {"origin": "0", "from": start, "to": end}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "labels.csv"


@pytest.fixture
def chart(path):
    return tv.TimeSeriesChart(np.arange(100.0), labels_path=path)


@pytest.mark.parametrize("kind", INDEXES)
def test_labels_come_back_from_their_file_unchanged(kind, path):
    index, count = INDEXES[kind], len(NAMES)
    data = pd.DataFrame({"y": np.arange(40.0)}, index.rename("x"))
    labels = pd.DataFrame(
        {"start": index[:count], "end": index[-count:], "label": NAMES, "score": 0.1, "by": "+x"}
    )
    tv.TimeSeriesChart(data, labels_path=path).labels = labels
    pd.testing.assert_frame_equal(tv.TimeSeriesChart(data, labels_path=path).labels, labels, check_exact=True)
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.DictReader(file) for cell in (row["label"], row["by"])]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    streamed = tv.TimeSeriesChart(labels_path=path)
    streamed.append(data)
    pd.testing.assert_frame_equal(streamed.labels, labels, check_exact=True)


def test_a_file_as_a_spreadsheet_saves_it(path):
    path.write_bytes("label;start;end\r\nGröße;2024-10-27 00:10;2024-10-27 00:20\r\n;;\r\n".encode("cp1252"))
    index = INDEXES["zoned"]
    chart = tv.TimeSeriesChart(pd.Series(np.arange(40.0), index), labels_path=path)
    assert rows_of(chart) == [(index[1], index[2], "Größe")]
    assert b";" in path.read_bytes()


def test_edits_from_the_page_are_saved_observed_and_undone(chart, path):
    seen = []
    chart.observe(lambda change: seen.append(len(change.new)), "labels")
    first = ask(chart, "label", edit="add", span=span(9.5, 20.5), name="label")
    second = ask(chart, "label", edit="add", span=span(50, 60), name="stop")
    ask(chart, "label", edit="rename", key=first, name="start")
    ask(chart, "label", edit="move", key=first, span=span(11, 30))
    ask(chart, "label", edit="remove", key=second)
    ask(chart, "label", edit="move", key=second, span=span(0, 1))
    assert rows_of(chart) == [(11, 30, "start")]
    assert chart.label_classes == ("start", "stop")
    for edit in ("undo", "undo", "redo"):
        ask(chart, "label", edit=edit)
    assert rows_of(chart) == [(11, 30, "start"), (50, 60, "stop")]
    pd.testing.assert_frame_equal(pd.read_csv(path), chart.labels)
    assert seen == [1, 2, 2, 2, 1, 2, 2, 2]
    assert list(path.parent.iterdir()) == [path]


def test_hits_become_labels_in_one_step_that_one_undo_takes_back(chart):
    chart.find(above=89)
    ask(chart, "label", edit="add hits", name="high")
    assert rows_of(chart) == [(90, 99, "high")]
    ask(chart, "label", edit="undo")
    assert chart.labels.empty


def test_what_someone_else_wrote_is_never_overwritten(chart, path):
    chart.labels = table((1, 2, "both"), (3, 4, "I delete"), (5, 6, "they delete"))
    table((1, 2, "both"), (3, 4, "I delete"), (7, 8, "theirs")).to_csv(path, index=False)
    theirs = path.read_bytes()
    with pytest.warns(UserWarning, match=r"labels-conflict-1\.csv.*reload_labels"):
        chart.labels = table((1, 2, "both"), (5, 6, "they delete"))
    ask(chart, "label", edit="add", span=span(9, 10), name="mine")
    assert path.read_bytes() == theirs
    pd.testing.assert_frame_equal(pd.read_csv(path.with_name("labels-conflict-1.csv")), chart.labels)
    assert "Someone else" in scene_of(chart)["tools"]["labels"]["problem"]

    chart.reload_labels()
    assert chart.labels["label"].tolist() == ["both", "theirs", "mine"]
    pd.testing.assert_frame_equal(pd.read_csv(path), chart.labels)


def test_a_save_that_fails_leaves_the_file_whole_and_is_tried_again(chart, path, monkeypatch):
    chart.labels = table((1, 2, "a"))

    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", full)
        with pytest.warns(UserWarning, match="No space left"):
            chart.labels = table((1, 2, "a"), (3, 4, "b"))
    assert (len(pd.read_csv(path)), len(chart.labels), len(list(path.parent.iterdir()))) == (1, 2, 1)
    ask(chart, "label", edit="add", span=span(5, 6), name="c")
    assert len(pd.read_csv(path)) == 3


def test_another_path_has_labels_of_its_own_but_takes_those_that_were_in_no_file(path):
    chart = tv.TimeSeriesChart(np.arange(9.0), labels=table((1, 2, "a")), labels_path=path)
    chart.labels_path = path.with_name("next.csv")
    assert chart.labels.empty
    chart.labels_path = path
    assert rows_of(chart) == [(1, 2, "a")]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (pd.DataFrame({"start": [1], "end": [2]}), "needs the columns start, end and label"),
        (table((5, 1, "a")), "Row 0 of labels starts at 5, after its end 1"),
        (table((1, 2, "a"), (None, 2, "a")), "Row 1 of labels has no start"),
        (table(("noon", 2, "a")), "Row 0 of labels: A finite number"),
        (table((1, np.inf, "a")), "A finite number"),
        ("labels.csv", "must be a DataFrame"),
    ],
)
def test_bad_labels_are_refused_and_change_nothing(chart, path, bad, message):
    chart.labels = [(1, 2, "kept")]
    with pytest.raises((ValueError, TypeError), match=message):
        chart.labels = bad
    assert rows_of(chart) == [(1, 2, "kept")]
    assert len(pd.read_csv(path)) == 1


def test_a_file_that_is_not_of_labels_is_refused_and_left_alone(path):
    path.write_text("time,value\n1,2\n", encoding="utf-8")
    with pytest.raises(ValueError, match="needs the columns"):
        tv.TimeSeriesChart([1.0], labels_path=path)
    with pytest.raises(FileNotFoundError, match="Create it first"):
        tv.TimeSeriesChart([1.0], labels_path=path / "deeper" / "labels.csv")
    assert path.read_text(encoding="utf-8") == "time,value\n1,2\n"


def test_data_on_which_the_labels_cannot_lie_is_refused(chart):
    chart.labels = table((1, 2, "a"))
    with pytest.raises(ValueError, match="labels do not suit"):
        chart.set_data(pd.Series(np.arange(40.0), INDEXES["days"]))
    chart.set_data({"y": np.arange(5.0)}, x=np.arange(5) / 2)
    assert chart.row_labels().notna().tolist() == [False, False, True, True, True]


def test_each_source_row_gets_its_label_in_the_order_of_the_source():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"t": rng.permutation(300), "y": rng.normal(size=300)})
    chart = tv.TimeSeriesChart(frame[:260], x="t", labels=table((50, 60.5, "in"), (10, 200, "out")))
    chart.append(frame[260:])
    expected = np.select([frame["t"].between(50, 60), frame["t"].between(10, 200)], ["in", "out"], "")
    assert frame.assign(label=chart.row_labels())["label"].astype(object).fillna("").tolist() == list(
        expected
    )


def shuffled_days():
    days = pd.to_datetime([f"2024-03-0{day}" if day else None for day in (4, 2, 0, 2, 1, 3, 0, 5)])
    return pd.DataFrame({"t": days, "y": np.arange(8.0)})


SOURCES = {
    "column": lambda frame: frame,
    "index": lambda frame: frame.set_index("t"),
    "periods": lambda frame: frame.set_index("t").to_period("D"),
    "text": lambda frame: frame.astype({"t": "string"}).set_index("t"),
    "filtered": lambda frame: frame.set_axis([9, 7, 30, 4, 5, 6, 0, 2]),
    "joined": lambda frame: frame.set_axis([0, 1, 2, 3] * 2),
    "long": lambda frame: frame.assign(tag=list("ab") * 4).set_index(["tag", "t"]),
}
HOT = [False, True, False, True, False, True, False, False]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shape", SOURCES.values(), ids=SOURCES)
def test_row_labels_fit_the_frame_that_the_chart_was_given(shape):
    frame = shape(shuffled_days())
    by = "tag" if "tag" in frame.index.names else None
    chart = tv.TimeSeriesChart(frame, by=by, labels=table(("2024-03-02", "2024-03-03", "hot")))
    assert (frame.assign(label=chart.row_labels())["label"] == "hot").tolist() == HOT


@pytest.mark.parametrize("shape", ["column", "index"])
def test_appended_rows_without_an_x_keep_their_place_among_the_row_labels(shape):
    frame = SOURCES[shape](shuffled_days())
    chart = tv.TimeSeriesChart(frame[:4], labels=table(("2024-03-02", "2024-03-03", "hot")))
    chart.append(frame[4:])
    assert (frame.assign(label=chart.row_labels())["label"] == "hot").tolist() == HOT
    chart.max_rows = 2
    assert len(chart.row_labels()) == 2


def test_many_labels_travel_per_pixel_until_few_are_in_view():
    starts = np.arange(0, 50_000, 10)
    labels = pd.DataFrame({"start": starts, "end": starts + 4, "label": starts % 20})
    chart = tv.TimeSeriesChart(np.arange(50_000.0), labels=labels)
    assert len(scene_of(chart)["tools"]["labels"]["view"]) == 2
    chart.x_range = (100, 110)
    assert scene_of(chart)["tools"]["labels"]["near"]["names"] == ["10", "0", "10", "0"]


def test_a_link_gets_the_labels_in_the_order_of_their_starts(chart):
    chart.labels = table((50, 60, "late"), (1, 2, "early"))
    (offered,) = (offer.read() for offer in chart.link_port().offers if offer.topic is LABELS)
    assert (offered.starts.array().tolist(), offered.names) == ([1, 50], ["early", "late"])
    assert offered.classes == ("late", "early")


@pytest.mark.parametrize("stored", [False, True])
def test_every_row_of_a_long_table_gets_its_label(stored, tmp_path):
    long = pd.DataFrame({"x": [3, 1, 2, 2, 1, 4], "tag": list("abbaab"), "value": np.arange(6.0)})
    data = tv.SeriesStore.create(tmp_path / "s", long[:4], x="x", by="tag") if stored else long[:4]
    chart = tv.TimeSeriesChart(data, x="x", by="tag", labels=table((2, 3, "hot")))
    chart.append(long[4:])
    assert (chart.row_labels() == "hot").to_dict() == long["x"].between(2, 3).to_dict()
    assert chart.row_labels("b").index.tolist() == [1, 2, 5]
    chart.add_series({"lab": [1.0, 2.0]}, x=[1, 2])
    with pytest.raises(ValueError, match="Name one series"):
        chart.row_labels()


def test_dates_that_a_spreadsheet_rewrote_are_read_in_one_order(path):
    def load(*days):
        path.write_text("start;end;label\n" + "".join(f"{day} 08:00;{day} 09:00;a\n" for day in days))
        series = pd.Series(1.0, pd.date_range("2024-03-01", periods=60, tz="Europe/Berlin"))
        return tv.TimeSeriesChart(series, labels_path=path).labels["start"].dt.strftime("%b %d %H").tolist()

    assert load("01/04/2024", "30/03/2024") == load("4/1/2024", "3/30/2024") == ["Apr 01 08", "Mar 30 08"]
    with pytest.warns(UserWarning, match="day first"):
        assert load("01.04.2024") == ["Apr 01 08"]
    with pytest.raises(ValueError, match="which number is the day"):
        load("01/04/2024")


def reopened(path, **options):
    return tv.TimeSeriesChart(np.arange(100.0), labels_path=path, **options)


def test_classes_keep_their_keys_after_a_restart_and_unused_ones_can_go(chart, path):
    first = ask(chart, "label", edit="add", span=span(1, 2), name="a")
    for name in ("trip ", "c", " trip"):
        last = ask(chart, "label", edit="add", span=span(3, 4), name=name)
    ask(chart, "label", edit="rename", key=last, name=" ")
    ask(chart, "label", edit="rename", key=first, name="c")
    assert reopened(path).label_classes == chart.label_classes == ("a", "trip", "c")
    assert reopened(path, label_classes=["a"]).label_classes == ("a", "trip", "c")
    assert scene_of(chart)["tools"]["labels"]["unused"] == ["a"]
    ask(chart, "label", edit="remove class", name="a")
    assert reopened(path).label_classes == chart.label_classes == ("trip", "c")


def test_version_1_of_the_file_of_classes_opens(path):
    path.with_name("labels.csv.json").write_bytes(
        Path(__file__).with_name("classes-version-1.json").read_bytes()
    )
    assert reopened(path).label_classes == ("unused", "trip")


@pytest.mark.parametrize("answer", ["take offer", "decline offer", "reload"])
def test_the_labels_of_a_conflict_file_are_offered_until_they_are_answered(chart, path, answer):
    table((7, 8, "theirs")).to_csv(path, index=False)
    with pytest.warns(UserWarning, match="Someone else"):
        chart.labels = table((1, 2, "mine"))
    with pytest.warns(UserWarning, match=r"labels-conflict-1\.csv.*reload_labels"):
        again = reopened(path)
    assert "labels-conflict-1.csv" in scene_of(again)["tools"]["labels"]["offer"]
    again.reload_labels() if answer == "reload" else ask(again, "label", edit=answer)
    assert pd.read_csv(path)["label"].tolist() == ["theirs"] + ["mine"] * (answer != "decline offer")
    again.labels = None
    assert not scene_of(reopened(path))["tools"]["labels"]["offer"]


def test_the_cells_of_further_columns_stay_as_they_were_written(path):
    lines = [
        "start,end,label,cost,id,note",
        "1,2,a,1.50,9007199254740993,=A1*2",
        "3,4,b,1e3,,-x",
        "5,6,c,1.5,7,",
    ]
    path.write_text("\n".join(lines))
    chart = reopened(path)
    assert chart.labels["cost"].tolist() == [1.5, 1000, 1.5]
    ask(chart, "label", edit="add", span=span(8, 9), name="d")
    assert path.read_text().splitlines() == [*lines, "8,9,d,,,"]
    chart.labels = chart.labels[:2]
    assert path.read_text().splitlines()[2] == lines[2]


def test_reloading_keeps_the_cells_that_either_side_has_edited(chart, path):
    chart.labels = table((1, 2, "a"), (3, 4, "b"), (5, 6, "c")).assign(note="old")
    key = int(ask(chart, "intervals", among="labels", at=0)["ids"][0])
    pd.read_csv(path).assign(note=["theirs", "theirs too", "old"]).to_csv(path, index=False)
    with pytest.warns(UserWarning, match="Someone else"):
        ask(chart, "label", edit="rename", key=key, name="z")
    chart.reload_labels()
    assert dict(chart.labels[["label", "note"]].values) == {"z": "theirs", "b": "theirs too", "c": "old"}

    pd.read_csv(path).assign(by="them").to_csv(path, index=False)
    with pytest.warns(UserWarning, match="Someone else"):
        chart.labels = chart.labels.replace({"old": "mine"})
    chart.reload_labels()
    assert pd.read_csv(path).set_index("label").loc["c", ["note", "by"]].tolist() == ["mine", "them"]


def test_whatever_is_saved_can_be_read(chart, path, monkeypatch):
    chart.labels = saved = table((1, 2, "a")).assign(**{"a;b;c;d;e;f": "x" * 200_000})
    monkeypatch.setattr(label_file, "MAX_BYTES", 300_000)
    with pytest.warns(UserWarning, match="were not saved"):
        chart.labels = pd.concat([saved, saved])
    pd.testing.assert_frame_equal(reopened(path).labels, saved)


@pytest.mark.parametrize(
    ("key", "descending", "names"),
    [("start", True, "a9 B a10"), ("length", False, "B a9 a10"), ("name", False, "a9 a10 B")],
)
def test_the_list_is_sorted_in_python(chart, key, descending, names):
    chart.labels = table((5, 6, "B"), (1, 50, "a10"), (7, 10, "a9"))
    page = ask(chart, "intervals", among="labels", at=None, order={"key": key, "descending": descending})
    assert page["names"] == names.split()


@pytest.mark.parametrize("name", ["labels", "hits"])
@pytest.mark.parametrize("pair", ["chart chart", "chart other", "other chart"])
def test_a_link_carries_the_table_both_ways_until_it_is_undone(name, pair):
    class Other(traitlets.HasTraits):
        labels, hits = traitlets.Any(), traitlets.Any()

    ends = [tv.TimeSeriesChart(np.arange(9.0)) if kind == "chart" else Other() for kind in pair.split()]
    link = ipywidgets.link((ends[0], name), (ends[1], name))
    for start, end in enumerate(ends):
        setattr(end, name, table((start, 5, "a"), (6, 7, "b")))
        assert [type(getattr(end, name)) for end in ends] == [pd.DataFrame] * 2
        assert [getattr(end, name)["start"][0] for end in ends] == [start, start]
    link.unlink()
    setattr(ends[0], name, table((2, 5, "a")))
    assert len(getattr(ends[1], name)) == 2
