"""The panel that shows how a file was read, and reads it again."""

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask

MAKERS = [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA, tv.explore]


@pytest.fixture
def path(tmp_path):
    """Two clocks, and a code in one column."""
    times = pd.date_range("2024-03-13", periods=60, freq="h")
    values = np.random.default_rng(0).normal(size=(60, 3)).round(3)
    values[7, 1] = 77
    frame = pd.DataFrame(values, columns=list("abc")).assign(time=times, sent=times + pd.Timedelta("365D"))
    frame.to_csv(tmp_path / "log.csv", index=False)
    return tmp_path / "log.csv"


@pytest.mark.parametrize("make", MAKERS)
def test_a_change_shows_first_and_then_replaces_the_data(make, path):
    widget = make(path)
    changes = {"time": "sent", "missing": "77", "units": {"a": "bar"}}
    reading = ask(widget, "reading", changes=changes)
    assert reading["lines"][0] == "a,b,c,time,sent"
    x, a, b = reading["table"][:3]
    assert (x["cells"][0], a["unit"], b["cells"][7]) == ("2025-03-13 00:00:00", "bar", "")
    assert "read=" not in widget.to_python()

    ask(widget, "read-again", changes=changes)
    assert "read={'time': 'sent', 'missing': [77.0], 'units': {'a': 'bar'}}" in widget.to_python()
    if make is tv.StreamingPCA:
        assert widget.records["b"].isna().sum() == 1
    else:
        assert getattr(widget, "chart", widget).extent[0] == pd.Timestamp("2025-03-13")


@pytest.mark.parametrize("make", MAKERS)
def test_a_reading_that_is_refused_says_why_and_changes_nothing(make, path):
    widget = make(path)
    before = widget.to_python(), repr(widget)
    assert "Atlantis" in ask(widget, "reading", changes={"tz": "Atlantis"})["error"]
    for changes in ({"tz": "Atlantis"}, {"encoding": "utf-16"}):
        with pytest.raises(ValueError, match=r"Atlantis|cannot choose"):
            ask(widget, "read-again", changes=changes)
    assert (widget.to_python(), repr(widget)) == before


def test_an_explorer_keeps_its_labels_and_exclusions(path):
    view = tv.explore(path)
    stretch = pd.DataFrame({"start": ["2024-03-13 05:00"], "end": ["2024-03-13 09:00"]})
    view.chart.labels, view.excluded = stretch.assign(label="trip"), stretch
    ask(view, "read-again", changes={"missing": "77"})
    assert (view.chart.labels.label.tolist(), len(view.excluded)) == (["trip"], 1)
    assert view.chart.stats().loc["b", "count"] == 55
