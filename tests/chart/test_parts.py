"""The chart's parts work without a widget, and a new tool needs no change to any of them."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask, scene_of
from tsvis_widgets.chart import annotations
from tsvis_widgets.chart.model import ChartModel, OptionChecks
from tsvis_widgets.chart.tools import TOOLS, ChartTool
from tsvis_widgets.chart.tools.tool import saved_bands
from tsvis_widgets.data import Axis
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.analysis.intervals import Intervals
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.wire import Changes, answers
from tsvis_widgets.wire.live_dataset import LiveDataset


def model_of(columns, **traits):
    options, changes = SimpleNamespace(timezone=None, **traits), Changes()
    data = Dataset(most=10).added(columns, IntakeOptions())
    return ChartModel(LiveDataset(data, changes, options), options, changes)


def test_options_are_checked_against_the_data():
    checks = OptionChecks(model_of({"a": [1.0, 2.0, 3.0]}, hidden=("cleared",)))
    assert checks.check_trait("x_range", (1, None)) == (1, 2)
    assert checks.check_trait("hidden", ["a", "cleared"]) == ("a", "cleared")
    with pytest.raises(ValueError, match="after its start"):
        checks.check_trait("x_range", (1, 1))
    with pytest.raises(ValueError, match="'b'"):
        checks.check_trait("hidden", "b")


def test_a_range_that_is_left_out_is_the_selection_or_else_the_view():
    model = model_of({"a": np.arange(10.0)}, selection=(2, 3), x_range=(1, 8))
    assert (model.span_of((0, 5)), model.span_of(None)) == ((0, 5), (2, 3))
    model.options.selection = None
    assert model.span_of(None) == (1, 8)


def test_annotations_have_a_limit_and_go_with_their_series(monkeypatch):
    monkeypatch.setattr(annotations, "MAX_ANNOTATIONS", 2)
    changes = Changes()
    part = annotations.Annotations(changes)
    part.add(annotations.Limit(1, "a", "kept", None))
    part.add(annotations.Limit(2, "b", "dropped", "red"))
    assert changes.outdated
    with pytest.raises(ValueError, match="at most 2"):
        part.add(annotations.Interval((0, 1), "", None))
    part.forget_series_not_in(model_of({"a": [1.0]}).data)
    assert [limit.label for limit in part.limits] == ["kept"]


def test_saved_bands_are_exact_while_they_fit_and_bounded_beyond():
    starts = np.arange(0, 10**9, 10**4)[::-1]
    intervals, extent = Intervals(Axis("integer"), starts, starts + 1), (Fraction(0), Fraction(10**9))
    exact = saved_bands(intervals, extent, 10**7)
    np.testing.assert_allclose(exact[-2:] * 10**9, [starts[0], starts[0] + 1], rtol=0, atol=1e-3)
    assert saved_bands(intervals, extent, 10**4).tolist() == [[0, 1]]


class RowCounter(ChartTool):
    name = "counter"
    appends = 0

    def describe(self, settings, width):
        return {"text": f"{self.appends} appends"}

    def data_changed(self, earlier, grown):
        self.appends += grown

    def check_axis(self, axis):
        if axis.temporal:
            raise ValueError("No times, please.")

    @answers("appends")
    def count(self):
        return self.appends


class CountingChart(tv.TimeSeriesChart):
    _tool_classes = (*TOOLS, RowCounter)


def test_a_new_tool_reaches_the_scene_the_page_and_a_saved_page(tmp_path):
    chart = CountingChart([1.0, 2.0])
    chart.append([3.0])
    assert scene_of(chart)["tools"]["counter"] == {"text": "1 appends"}
    assert ask(chart, "appends") == 1
    with pytest.raises(ValueError, match="No times"):
        chart.set_data(pd.Series([1.0], pd.to_datetime(["2024-03-01"])))
    assert chart.extent == (0, 2)
    chart.to_html(tmp_path / "chart.html")
    assert (tmp_path / "chart.html").read_text("utf-8").count("1 appends") == 2  # in the scene and the detail
