"""Colours, dimming and marks: what the page is sent, and what a figure draws."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.pca import plain
from tests.pca.pages import FRAME, TIMES, drawn, held, scene_of
from tsvis_widgets.data import Timeline
from tsvis_widgets.intake import as_column
from tsvis_widgets.pca.scene.sender import diamonds, has_ring
from tsvis_widgets.wire import port
from tsvis_widgets.wire.colors import MISSING, PALETTE

RULES = json.loads((Path(__file__).parents[1] / "fixtures/map.json").read_text(encoding="utf-8"))
MINUTES = 60e9 * np.arange(200)


@pytest.mark.parametrize("case", RULES["diamonds"])
def test_the_same_records_get_a_diamond_as_in_the_page(case):
    marked = diamonds(np.array(case["oddness"], float), np.array(case["urgent"], bool), case["most"])
    assert sorted(marked) == case["marked"]


def test_the_same_records_get_a_ring_as_in_the_page():
    case = RULES["rings"]
    assert (
        has_ring(np.array(case["finished"], bool), np.array(case["uncertainty"])).tolist() == case["ringed"]
    )


def test_the_same_features_set_a_selection_apart_as_in_the_page():
    case = RULES["contrast"]
    pca = tv.StreamingPCA(np.array(case["values"], float), selection=np.flatnonzero(case["selected"]))
    found = pca.contrast().difference
    assert found[found.abs() > 0].rename(str).to_dict() == pytest.approx(case["differences"])
    assert found.index[0] == 1
    pca.hidden = [0, 1]
    with pytest.raises(ValueError, match="but not all"):
        pca.contrast()


def test_a_figure_changes_no_later_position():
    looked, other = tv.StreamingPCA(), tv.StreamingPCA()
    for number, rows in enumerate(np.split(plain.correlated(120, 5), 40)):
        looked.push(rows)
        other.push(rows)
        if number in (25, 33):
            looked.snapshot()
    assert_frame_equal(looked.positions, other.positions, check_exact=True)


def test_a_figure_marks_the_worst_outlier_in_a_crowd():
    values = plain.correlated(1000, 5)
    values[0] += [40, -40, 0, 0, 0]
    pca = tv.StreamingPCA(values, confidence=0.6)
    marked = drawn(pca.snapshot(), "diamonds").get_offsets()
    assert len(marked) == 150 < pca.diagnose().odd.sum()
    assert_allclose(marked[0], plain.xy(pca.positions)[0])


@pytest.mark.parametrize(
    ("color", "expected"),
    [("time", MINUTES), ("b", FRAME.b), ("load", np.arange(200) / 2)],
)
@pytest.mark.parametrize("first", [0, 150])
def test_a_named_colour_comes_with_each_push(color, expected, first):
    frame = FRAME.assign(load=np.arange(200) / 2)
    frame = frame if color == "load" else FRAME
    pca = tv.StreamingPCA(frame[:first] if first else None, list("abcd"), color=color)
    pca.append(frame[first:190])
    pca._flush()
    pca.append(frame[190:])
    assert_array_equal(held(pca, "shades")[:, 0], expected)
    ramp = scene_of(pca)["ramp"]
    assert (ramp["name"], ramp["range"]) == (color, [min(expected), max(expected)])


def test_colours_can_be_assigned():
    pca, heard = tv.StreamingPCA(FRAME.rename_axis("taken"), id="taken"), []
    pca.observe(heard.append, "color")
    backwards = pd.Series(np.arange(200.0), TIMES[::-1])
    for color, expected in [
        ("taken", MINUTES),
        ("a", FRAME.a),
        (TIMES, MINUTES),
        (backwards, np.arange(200)[::-1]),
    ]:
        pca.color = color
        assert_array_equal(held(pca, "shades")[:, 0], expected)
    pca.push(FRAME[:1].shift(freq="1D").rename_axis("taken"), color=[7])
    assert held(pca, "shades")[-1] == 7
    pca.color = None
    assert (scene_of(pca)["colorings"], len(heard)) == ([], 5)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda pca: setattr(pca, "color", "aa"), "Did you mean 'a'.*assign its values"),
        (lambda pca: setattr(pca, "color", [1, 2]), "2 values for 200 records"),
        (lambda pca: setattr(pca, "color", ["on"] * 200), "pass the column as group="),
        (lambda pca: pca.push(FRAME[:1], color=TIMES[:1]), "coloured by numbers"),
        (lambda pca: tv.StreamingPCA(FRAME, color="red"), "no column 'red'"),
    ],
)
def test_bad_colours_change_nothing(act, words):
    pca = tv.StreamingPCA(FRAME, color=range(200))
    with pytest.raises((TypeError, ValueError), match=words):
        act(pca)
    assert_array_equal(held(pca, "shades")[:, 0], np.arange(200))


def test_a_figure_has_a_colour_bar_and_dims_outside_the_linked_range():
    chart, pca = tv.TimeSeriesChart(FRAME), tv.StreamingPCA(FRAME, color="time")
    link = tv.link(chart, pca)
    chart.x_range = TIMES[[20, 49]]
    figure = pca.snapshot()
    records = drawn(figure, "records")
    bright = records.get_facecolors()[:, 3] > 0.5
    assert_allclose(records.get_offsets()[bright], plain.xy(pca.positions)[20:50])
    assert figure.axes[1].get_yticklabels()[1].get_text() == "2024-03-01\n03:19:00+01:00"
    link.unlink()
    assert (drawn(pca.snapshot(), "records").get_facecolors()[:, 3] > 0.5).all()


@pytest.mark.parametrize("known", [0, 100])
def test_records_get_their_times_when_the_chart_gets_their_rows(known):
    chart, pca = tv.TimeSeriesChart(FRAME[:known]), tv.StreamingPCA(FRAME[:100].to_numpy())
    tv.link(chart, pca)
    pca.push(FRAME[100:].to_numpy())
    assert np.isnan(held(pca, "times")[known:]).all()
    chart.append(FRAME[known:])
    chart.x_range = TIMES[[20, 49]]
    assert_array_equal(held(pca, "times")[:, 0], MINUTES)


def test_linked_labels_colour_the_records_and_the_later_one_counts():
    chart, pca = tv.TimeSeriesChart(FRAME), tv.StreamingPCA(FRAME, color="time")
    tv.link(chart, pca)
    starts, ends = (Timeline.of(as_column("x", TIMES[rows])) for rows in ([0, 5], [9, 6]))
    take = next(take.write for take in pca.link_port().takes if take.topic is port.LABELS)
    take(port.Intervals(starts, ends, ["start", "trip"]))
    colors = list(map(to_hex, drawn(pca.snapshot(), "records").get_facecolors()[:11]))
    assert colors == [PALETTE[0]] * 5 + [PALETTE[1]] * 2 + [PALETTE[0]] * 3 + [MISSING]
    assert scene_of(pca)["colorings"] == ["label", "color"]
    pca.color_by = "color"
    assert not pca.snapshot().legends
