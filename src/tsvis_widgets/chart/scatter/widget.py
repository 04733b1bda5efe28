"""Scatter: the widget that `TimeSeriesChart.scatter` returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets as t
from numpy.typing import NDArray

from ...extras import require
from ...series.ranges import check_size
from ...wire import CanvasWidget, Checked, Code, answers
from ..tools.scatter import ScatterTool, names_of_numbers
from .plot import ScatterOptions, ScatterPlot, ScatterScenes, check_option

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

OPTIONS = ("x", "y", "mode", "color", "x_limits", "y_limits")


class Scatter(CanvasWidget):
    """One series of a chart against another, for the range that the chart shows. `chart.scatter` makes one.

    It follows the chart's range, rows and labels, and leaves out what the chart has excluded. Its traits are
    `x`, `y`, `mode`, `color`, `x_limits`, `y_limits`, `title` and `height`, as that method describes them.

    Examples
    --------
    >>> chart = tv.TimeSeriesChart({"flow": [1.0, 2.0, 3.0], "power": [2.0, 4.0, 9.0]})
    >>> scatter = chart.scatter("flow", "power")
    >>> scatter.color = "time"
    """

    _bundle = "scatter"

    x = Checked(None, "The series along the horizontal axis.")
    y = Checked(None, "The series along the vertical axis.")
    mode = Checked("auto", '"points", "density" or "auto".')
    color = Checked(None, 'What colours the points: "time", "label" or None.')
    x_limits = Checked(None, "The horizontal axis's (low, high); None fits it to the pairs.")
    y_limits = Checked(None, "The vertical axis's (low, high); None fits it to the pairs.")

    def __init__(self, chart: CanvasWidget, tool: ScatterTool, **traits: Any) -> None:
        self._chart, self._tool = chart, tool
        self._state, self._scenes = tool.state(), ScatterScenes(self._changes)
        self._size = ScatterOptions.size
        self._must_wait = True
        super().__init__(**traits)
        self._must_wait = False
        tool.add_follower(self._follow)

    def density(self, width: int, height: int) -> NDArray[np.int64]:
        """Count the pairs in each pixel, exactly. Points mode lights those that have any.

        Parameters
        ----------
        width, height : int
            The size of the grid. It covers `x_limits` and `y_limits`, or else the least to the greatest
            value of each series, and includes its upper edges.

        Returns
        -------
        numpy.ndarray
            The counts, of shape (width, height), with [0, 0] at the bottom left.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"a": [0.0, 0.0, 1.0], "b": [0.0, 0.0, 5.0]})
        >>> chart.scatter("a", "b").density(2, 2).tolist()
        [[2, 0], [0, 1]]
        """
        plot = self._plot()
        return plot.pairs.counts(check_size(width, height), plot.limits(margin=0))

    def select(self, polygon: Sequence[tuple[float, float]]) -> pd.DataFrame:
        """Do what a lasso does: make the times at which the pairs are inside a polygon the chart's `hits`.

        Parameters
        ----------
        polygon : list of (x, y)
            Its corners, in the units of the two series.

        Returns
        -------
        pandas.DataFrame
            The columns start and end, as `find` gives them. Only the chart's range is searched.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"a": [1.0, 5.0, 6.0, 1.0], "b": [1.0, 5.0, 5.0, 1.0]})
        >>> chart.scatter("a", "b").select([(4, 4), (7, 4), (7, 7), (4, 7)])
           start  end
        0      1    2
        """
        hits = self._plot().inside(polygon)
        self._chart.set_trait("hits", hits)
        return hits

    def snapshot(self, size: tuple[float, float] = (6.5, 4.5), ax: Axes | None = None) -> Figure:
        """Draw the scatter as a matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.
        ax : matplotlib.axes.Axes, optional
            Axes of yours to draw into, in place of a new figure.

        Returns
        -------
        matplotlib.figure.Figure
            Its axes are in the units of the two series.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"a": [1.0, 2.0], "b": [3.0, 5.0]})
        >>> chart.scatter("a", "b").snapshot().savefig("a.pdf")
        """
        require("matplotlib", "snapshot")
        from .figure import draw_figure

        return draw_figure(self._plot(), self.title, size, ax)

    def close(self) -> None:
        self._scenes.close()
        super().close()

    def _options(self) -> ScatterOptions:
        return ScatterOptions(**{name: getattr(self, name) for name in OPTIONS}, size=self._size)

    def _plot(self) -> ScatterPlot:
        state = self._tool.state()
        with self._lock:
            return ScatterPlot(state, self._options())

    def _follow(self) -> None:
        state = self._tool.state()
        with self._changes.atomic():
            self._state = state
            self._changes.redraw()

    @t.validate(*OPTIONS)
    def _check_option(self, proposal: Any) -> Any:
        return check_option(self._state.data, proposal.trait.name, proposal.value)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name in ("x", "y"):
            setattr(self, f"{name}_limits", None)
        if name in OPTIONS:
            self._changes.redraw()

    @answers("lasso", once=True)
    def _lasso(self, polygon: list[tuple[float, float]]) -> int:
        return len(self.select(polygon))

    def _take_choices(self, choices: dict[str, Any]) -> None:
        for name, value in choices.items():
            checked = check_option(self._state.data, name, value)
            setattr(self, "_size" if name == "size" else name, checked)
        self._changes.redraw()

    def _draw_scene(self) -> dict[str, Any]:
        described = self._scenes.describe(self._state, self._options(), wait=self._must_wait)
        return described | {"series": names_of_numbers(self._state.data)}

    def _saved_state(self) -> dict[str, Any]:
        with self._changes.atomic():
            self._scenes.describe(self._state, self._options(), wait=True)
            return super()._saved_state()

    def _python_code(self, variable: str | None = None) -> Code:
        code = self._chart._python_code()
        options = {name: getattr(self, name) for name in (*OPTIONS, "title", "height")}
        code.go_on_to("scatter", "scatter", **options)
        return code

    def _describe_data(self) -> str:
        return f"{self.y} against {self.x}"
