"""The same idea has the same name on every widget, and no assignment is ignored."""

import json
import threading
import time
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from traitlets import TraitError

import tsvis_widgets as tv
from tests.chart.scenes import scene_of
from tests.family.samples import FRAME, TIMES, later
from tsvis_widgets.wire import answers

WIDGETS = [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA]
ALONG_X = WIDGETS[:2]


def values_of(widget):
    """The rows that a widget holds, by channel."""
    if isinstance(widget, tv.StreamingPCA):
        return widget.records
    if isinstance(widget, tv.PixelVideo):
        return widget.anomaly_scores()
    widget.selection = (None, None)
    return widget.selected()


def sent_by(widget):
    messages = []
    widget.comm.send = lambda data, buffers=None: messages.append(data)
    return messages


@pytest.mark.parametrize("cls", WIDGETS)
def test_columns_append_and_max_rows(cls):
    widget = cls(FRAME, columns=["c", "a"], max_rows=600, title="Plant", follow=True)
    assert (sorted(values_of(widget)), len(values_of(widget)), widget.title) == (["a", "c"], 600, "Plant")
    widget.max_rows = None
    widget.append(later(5))
    widget.append(later(6).iloc[5])
    assert len(values_of(widget)) == 606
    widget.max_rows = 10
    assert len(values_of(widget)) == 10


@pytest.mark.parametrize(("cls", "older"), list(zip(WIDGETS, ["y", "channels", "features"], strict=True)))
def test_two_names_for_the_columns_are_refused(cls, older):
    with pytest.raises(TypeError, match="mean the same"):
        cls(FRAME, columns=["a"], **{older: ["b"]})


def test_what_is_no_widget_takes_columns_too(tmp_path):
    assert tv.Monitor(FRAME, columns=["c", "a"]).features == ["c", "a"]
    assert tv.SeriesStore.create(tmp_path / "kept", FRAME, columns=["c", "a"]).series == ["c", "a"]
    assert sorted(tv.order_channels(FRAME, columns=["c", "a"]).channels) == ["a", "c"]
    with pytest.raises(TypeError, match="mean the same"):
        tv.Monitor(FRAME, features=["b"], columns=["a"])
    with pytest.raises(TypeError, match="mean the same"):
        tv.SeriesStore.create(tmp_path / "refused", FRAME, y="b", columns="a")


@pytest.mark.parametrize("cls", WIDGETS)
def test_a_column_that_would_be_lost_is_refused(cls):
    widget = cls(FRAME)
    with pytest.raises(ValueError, match="'z'"):
        widget.append(later(2).assign(z=1.0))
    assert len(values_of(widget)) == len(FRAME)


@pytest.mark.parametrize(("cls", "selection"), list(zip(WIDGETS, [TIMES[[1, 9]], ["a"], [3]], strict=True)))
def test_clearing_a_selection(cls, selection):
    for clear in (cls.clear_selection, lambda widget: setattr(widget, "selection", None)):
        widget = cls(FRAME, selection=list(selection))
        assert widget.selection
        clear(widget)
        assert not widget.selection


@pytest.mark.parametrize("cls", WIDGETS)
def test_the_title_is_in_the_figure(cls):
    figure = cls(FRAME, title="Pump $3").snapshot()
    assert r"Pump \$3" in [text.get_text() for text in figure.findobj(lambda part: hasattr(part, "get_text"))]


@pytest.mark.parametrize("cls", ALONG_X)
def test_x_range_max_age_and_set_data_take_times(cls):
    widget, heard = cls(FRAME), []
    widget.observe(lambda change: heard.append(change.new), "x_range")
    widget.x_range = ("2025-01-01 10:00", "2025-01-01 11:40")
    assert heard == [widget.x_range] == [(TIMES[600], TIMES[700])]
    widget.set_data(2 * FRAME[["a", "b"]])
    assert (widget.x_range, sorted(values_of(widget))) == (heard[0], ["a", "b"])
    widget.max_age = "10min"
    assert list(values_of(widget).index) == list(TIMES[-11:])


@pytest.mark.parametrize("cls", WIDGETS)
@pytest.mark.parametrize("name", ["data", "columns", "titel", "y"])
def test_what_looks_like_an_option_but_is_none_raises(cls, name):
    with pytest.raises(AttributeError, match=name):
        setattr(cls(FRAME), name, FRAME)


def test_notes_on_a_widget_and_the_attributes_of_a_subclass_are_the_users_own():
    class Panel(tv.TimeSeriesChart):
        def __init__(self, data):
            self.data = data
            super().__init__(data)

    chart = tv.TimeSeriesChart(FRAME)
    chart.reviewed_by = "night shift"
    assert (chart.reviewed_by, Panel(FRAME).data is FRAME) == ("night shift", True)


@pytest.mark.parametrize("cls", WIDGETS)
def test_none_in_any_trait_is_refused_or_still_draws(cls):
    widget = cls(FRAME)
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tsvis_widgets")]
    for name in {name for base in ours for name in vars(base) if name[0] != "_" and widget.has_trait(name)}:
        try:
            setattr(widget, name, None)
        except (TraitError, TypeError, ValueError):
            assert getattr(widget, name) is not None
        widget._store_scene()


@pytest.mark.parametrize("cls", ALONG_X)
def test_two_threads_append_and_the_view_only_moves_on(cls):
    widget, ends = cls(FRAME.reset_index(drop=True), x_range=(900, 1000), follow=True), []
    widget.observe(lambda change: ends.append(change.new[1]), "x_range")

    def stream():
        for _ in range(100):
            widget.append(np.ones((1, 6)))

    threads = [threading.Thread(target=stream) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert widget.x_range == (1100, 1200)
    assert all(a < b for a, b in pairwise(ends))


@pytest.mark.parametrize("cls", WIDGETS)
def test_a_repeated_request_does_not_undo_an_assignment(cls):
    widget = cls(FRAME)
    messages = sent_by(widget)
    request = {"id": "page:1", "name": "change", "arguments": {"choices": {"follow": True}}, "flush": True}
    widget._answer(request)
    assert widget.follow
    widget.follow = False
    widget._answer(request)
    assert not widget.follow
    assert [m["content"]["reply"] for m in messages if m["method"] == "custom"] == ["page:1"] * 2


def test_a_reply_that_cannot_be_packed_is_answered_as_failed(monkeypatch):
    chart = tv.TimeSeriesChart(FRAME)
    messages = sent_by(chart)

    class Part:
        @answers("odd")
        def unpackable(self):
            return np.zeros(1, complex)

    monkeypatch.setattr(chart, "_answering_parts", lambda: [Part()])
    chart._answer({"id": "page:1", "name": "odd", "arguments": {}})
    assert (messages[-1]["content"]["reply"], messages[-1]["content"]["failed"]) == ("page:1", True)


def test_set_data_keeps_what_still_applies():
    chart = tv.TimeSeriesChart(FRAME, hidden=["a", "b"], colors={"a": "red"}, selection=TIMES[[5, 9]])
    chart.mark(TIMES[7])
    chart.set_data(FRAME[["b", "c"]].tz_convert("UTC"))
    assert (chart.series, chart.hidden, chart.colors) == (["b", "c"], ("b",), {})
    assert (len(chart.selected()), len(scene_of(chart)["intervals"])) == (5, 1)
    chart.set_data({"c": np.arange(5.0)})
    assert (chart.selection, chart.extent, scene_of(chart)["intervals"]) == (None, (0, 4), [])
    with pytest.raises(ValueError, match="no column 'q'"):
        chart.set_data(FRAME, y="q")
    assert chart.series == ["c"]


def test_remove_series_and_clear_keep_the_view():
    chart = tv.TimeSeriesChart(FRAME, x_range=TIMES[[5, 90]], secondary_y="b", colors={"c": "red"})
    chart.add_series(FRAME["a"].iloc[::10].rename("lab"))
    with pytest.raises(ValueError, match="no series 'z'"):
        chart.remove_series(["a", "z"])
    chart.remove_series(["a", "b"])
    chart.append(later(1))
    assert (chart.series, chart.secondary_y) == ([*"cdef", "lab"], ())
    assert chart.envelope(1, series="d")["first"][0] == FRAME["d"].iloc[0]
    chart.clear()
    assert (chart.series, chart.extent, len(chart.selected()), len(chart.selected_rows())) == ([], None, 0, 0)
    for name in "dc":
        chart.add_series(FRAME[name])
    assert chart.x_range == (TIMES[5], TIMES[90])
    assert [series["color"] for series in scene_of(chart)["series"]] == [None, "red"]


@pytest.mark.parametrize(
    "trait", [{"selection": (0, 5)}, {"x_range": (0, 5)}, {"max_age": 5}, {"hidden": "z"}]
)
def test_an_empty_chart_checks_its_traits_when_rows_come(trait):
    chart = tv.TimeSeriesChart(**trait)
    with pytest.raises(ValueError, match=r"does not suit these rows|no series 'z'"):
        chart.append(FRAME)
    setattr(chart, *trait, None)
    chart.append(FRAME)
    assert chart.extent == (TIMES[0], TIMES[-1])


def test_lifting_retention_brings_a_stores_rows_back(tmp_path):
    chart = tv.TimeSeriesChart(tv.SeriesStore.create(tmp_path / "store", FRAME), max_rows=100)
    assert chart.extent[0] == TIMES[-100]
    chart.max_rows = None
    assert chart.extent[0] == TIMES[0]


def test_one_thread_follows_all_stores_and_reports_a_loss_once(tmp_path, caplog):
    from tsvis_widgets.series import watcher

    store = tv.SeriesStore.create(tmp_path / "store", FRAME)
    charts = [tv.TimeSeriesChart(store) for _ in range(20)]
    messages = [sent_by(chart) for chart in charts]
    assert sum(thread.name == "tsvis-watcher" for thread in threading.enumerate()) == 1
    (store.path / "manifest.json").unlink()
    for _ in range(2):
        watcher.announce(store)
    deadline = time.monotonic() + 30  # the polling thread may have seen it first
    while not all("FileNotFoundError" in json.dumps(own) for own in messages):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert [json.dumps(own).count("FileNotFoundError") for own in messages] == [1] * 20
    assert [record.exc_info for record in caplog.records if store.path.parent.name in record.message] == [
        None
    ]
    for chart in charts:
        chart.close()


def test_a_dict_of_series_with_their_own_indexes_builds_one_dataset():
    chart = tv.TimeSeriesChart({f"s{i}": pd.Series([1.0, 2.0], [i, i + 1]) for i in range(300)})
    assert (len(chart.series), chart.extent) == (300, (0, 300))


@pytest.mark.parametrize(
    ("make", "name", "refused"),
    [
        (tv.TimeSeriesChart, "mode", "bars"),
        (tv.PixelVideo, "limits", (2, 1)),
        (tv.StreamingPCA, "color_by", "z"),
    ],
)
def test_a_refused_value_is_rolled_back_with_all_that_was_held(make, name, refused):
    widget, heard = make(FRAME), []
    before = getattr(widget, name)
    widget.observe(heard.append, [name, "title"])

    def assign():
        with widget.hold_trait_notifications():
            widget.title = "Held"
            setattr(widget, name, refused)

    with pytest.raises((ValueError, KeyError, TraitError), match=name + "|'z'"):
        assign()
    assert (getattr(widget, name), widget.title, heard) == (before, "", [])
    with widget.hold_trait_notifications():
        widget.title = "Held"
    assert [change.new for change in heard] == ["Held"]


def test_the_text_form_says_what_a_widget_shows_and_how_to_get_it_back():
    assert [repr(make(FRAME, title="Pump")) for make in WIDGETS] == [
        "<TimeSeriesChart 'Pump' of 6 series>",
        "<PixelVideo 'Pump' of 6 channels>",
        "<StreamingPCA 'Pump' of 1,001 records>",
    ]
    text = tv.explore(FRAME)._repr_mimebundle_()[0]["text/plain"]
    assert text.startswith("Explorer of 1,001 rows of 6 channels")
    assert text.endswith("Run this cell again to explore it.")
