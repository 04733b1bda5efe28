"""`compare`, and the widget that it returns."""

from __future__ import annotations

import weakref
from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd
import traitlets

from ...chart import TimeSeriesChart
from ...chart.widget import data_of, show_interval
from ...data import one_of
from ...data.aliases import Data, Length, Name, Names, ReadWith, X
from ...data.checks import suggest
from ...intake.files import with_options
from ...pca import StreamingPCA
from ...series.comparison.alignment import ALIGNMENTS
from ...series.comparison.comparison import Comparison, find_runs
from ...series.comparison.taking import Taken, from_intervals, take_runs
from ...wire import Checked, CompositeWidget, weakly
from ...wire.composite import AtMost
from ...wire.python_code import Code, Origin, Placeholder
from .views import RunViews, color_choices, colors_of

HEIGHT = AtMost(640)

MOST_COLORINGS = 20
"""The page offers this many."""


def compare(
    data: Data | TimeSeriesChart,
    runs: Name | Length | pd.DataFrame = None,
    x: X = None,
    columns: Names = None,
    *,
    align: Literal["start", "stretch", "warp"] = "start",
    reference: Names = None,
    before: Length | None = None,
    after: Length | None = None,
    color: Name = None,
    read: ReadWith = None,
    title: str = "",
    height: int = HEIGHT,
) -> RunComparison:
    """Compare runs of one recipe, such as batches, trips or tests, and rank them with the oddest first.

    `align`, `reference`, `color`, `title` and `height` are traits of the result.

    Parameters
    ----------
    data : frame, dict of frames, path, list of paths, SeriesStore or TimeSeriesChart
        Each frame of a dict is a run, and so is each of several files. A chart's runs are its hits, or else
        its labels, and a run that is clicked is shown in it.
    runs : name, DataFrame or length, optional
        The column that names each row's run; intervals, with the columns start and end; or a period, as for
        `TimeSeriesChart.overlay`. A column with a name such as "batch" is found by itself.
    x : name or array, optional
        By default it is the time, or a clock that starts again with each run, or else the order of the rows.
    columns : name or list of names, optional
        The series. By default they are all the columns of numbers that change within a run.
    align : {"start", "stretch", "warp"}
        Whether the runs lie on the time since their start, are stretched to one length, or are warped so
        that the shapes of all their series match.
    reference : name or list of names, optional
        The runs that define the usual. By default these are all that are complete.
    before, after : length, optional
        More x to take in around each interval or period.
    color : name, optional
        A column that has one value in each run, such as its outcome, or "order".
    read : dict, optional
        The options of `read_table`, for files.
    title : str
        Shown above the views.
    height : int
        The height of the whole instrument in CSS pixels.

    Returns
    -------
    RunComparison
        A widget. Its `table` ranks the runs.

    Examples
    --------
    >>> runs = tv.compare(tv.datasets.batches(20), "batch", align="warp", color="outcome")
    >>> runs.table["outcome"].iloc[0]
    'off spec'
    """
    data = with_options(data, read)
    given = Placeholder("intervals") if isinstance(runs, pd.DataFrame) else runs
    origin = Origin(compare, locals() | {"runs": given}, skip=RunComparison.class_trait_names())
    one_of("align", align, ALIGNMENTS)
    if isinstance(data, TimeSeriesChart):
        taken, source = _of_chart(data, runs, x, columns, before, after), weakref.ref(data)
    else:
        taken, source = take_runs(data, runs, x, columns, before, after), None
    comparison = Comparison.of(taken, align, reference)
    return RunComparison(comparison, source, origin, color=color, title=title, height=height)


def _of_chart(chart: TimeSeriesChart, runs: Any, x: X, columns: Names, before: Any, after: Any) -> Taken:
    if x is not None:
        raise ValueError("A chart's x was chosen when it was made. Leave x out.")
    if runs is None:
        runs = next((found for found in (chart.hits, chart.labels) if found is not None and len(found)), None)
    if runs is None:
        raise ValueError(
            "The chart has no hits and no labels. Find some, or pass intervals or a period as runs=."
        )
    data, axis = data_of(chart)
    shown = [name for name in chart.series if name not in chart.hidden and not data.find(name).is_text]
    return from_intervals(data, axis, runs, shown or None if columns is None else columns, before, after)


_BY_LABEL: dict[str, Any] = {
    "sync": True,
    "to_json": lambda names, self: self._comparison.labels_of(names),
    "from_json": lambda labels, self: self._comparison.names_of(labels),
}
"""For traits that hold runs, which the page knows only as text."""


class RunComparison(CompositeWidget):
    """What `compare` returns: a lane of runs for each series, a map of the runs, and a table that ranks them.

    Its traits are `align`, `reference`, `color`, `title` and `height`, as `compare` describes them, and
    `selection`.

    Examples
    --------
    >>> runs = tv.compare(tv.datasets.batches(20))
    >>> runs.reference = runs.table.index[runs.table["outcome"] == "good"]
    >>> runs.align = "warp"
    """

    _bundle = "runs"

    align = Checked("start", '"start", "stretch" or "warp".').tag(sync=True)
    reference = Checked(None, "The runs that define the usual; None for all.").tag(**_BY_LABEL)
    selection = Checked((), "The runs that are brought forward.").tag(**_BY_LABEL)
    color = Checked(None, 'The column that colours the runs, "order", or None.').tag(
        sync=True,
        to_json=lambda name, self: "" if name is None else str(name),
        from_json=lambda text, self: {str(name): name for name in color_choices(self._comparison)}.get(text),
    )

    def __init__(
        self,
        comparison: Comparison,
        source: weakref.ref[TimeSeriesChart] | None,
        origin: Origin,
        **traits: Any,
    ) -> None:
        self._comparison, self._source, self._origin = comparison, source, origin
        self._views = RunViews(comparison)
        self._is_showing = False
        chosen: dict[str, Any] = {
            "align": comparison.analysis.align,
            "reference": comparison.reference,
            "selection": [],
        }
        super().__init__(self._views.panes, **chosen, **traits)
        self.pca.observe(weakly(self._on_map_selection), "selection")
        self._first_lines = self._code_of_view("Chart", "runs").lines()

    @property
    def chart(self) -> TimeSeriesChart:
        """The lanes. Its series are the medians of the reference, on the common axis.

        Examples
        --------
        >>> tv.compare(tv.datasets.batches(10)).chart.x_range = ("10min", "1h")
        """
        return self._views.chart

    @property
    def pca(self) -> StreamingPCA:
        """The map. Each run is a record, whose features are the means of each series in ten phases.

        Examples
        --------
        >>> len(tv.compare(tv.datasets.batches(10)).pca.positions)
        10
        """
        return self._views.pca

    @property
    def table(self) -> pd.DataFrame:
        """The runs, with the oddest first and the incomplete last.

        Returns
        -------
        DataFrame
            By run: its `length`; its `distance`, which is about 1 where odd begins; the series to `blame`;
            the `reason` in words; `blame_start` and `blame_end`, which count from the run's start; the amount
            of `warping`; its `status`, which is "complete", "incomplete" or "going"; whether it is in the
            `reference`; when it was `flagged` while it was going; its `start` and `end` in the source; and
            the columns that have one value in each run.

        Examples
        --------
        >>> list(tv.compare(tv.datasets.batches(10)).table.columns[:4])
        ['length', 'distance', 'blame', 'reason']
        """
        return self._comparison.table()

    @property
    def deviations(self) -> pd.DataFrame:
        """How odd each run is in each series, in the order of `table`. It is NaN where a run lacks a series.

        Examples
        --------
        >>> tv.compare(tv.datasets.batches(10)).deviations.shape
        (10, 5)
        """
        return self._comparison.deviations()

    def aligned(self, series: Name) -> pd.DataFrame:
        """Return one series of all the runs, on the common axis.

        Parameters
        ----------
        series : name

        Returns
        -------
        DataFrame
            A column for each run, in the order in which they were given.

        Examples
        --------
        >>> pair = {"a": pd.DataFrame({"level": [0, 4]}), "b": pd.DataFrame({"level": [1, 2, 3]})}
        >>> tv.compare(pair, align="stretch").aligned("level")["a"].tolist()
        [0.0, 2.0, 4.0]
        """
        comparison = self._comparison
        values = comparison.aligned(comparison.place_of(series), range(len(comparison.runs)))
        return pd.DataFrame(values.T, comparison.common_axis(), comparison.names)

    def append(self, rows: Data, run: Name = None) -> None:
        """Add rows to runs that are still going. It is safe to call from any thread.

        Such a run is drawn against the band, placed on the map with its uncertainty, and flagged as soon as
        it leaves the usual.

        Parameters
        ----------
        rows : frame, row or dict of frames
            With the run column and the x of the first rows. A new name starts a run, and that of a finished
            run sets it going again.
        run : name, optional
            The run, for rows that do not name it.

        Examples
        --------
        >>> rows = tv.datasets.batches(11)
        >>> runs = tv.compare(rows[rows["batch"] != "B011"])
        >>> runs.append(rows[rows["batch"] == "B011"][:30])
        >>> runs.table.loc["B011", "status"]
        'going'
        """
        with self._changes.atomic():
            self._use(self._comparison.appended(rows, run))

    def finish(self, run: Names = None) -> None:
        """Declare that a run has ended. It is judged as a whole, and joins a reference of all runs.

        Parameters
        ----------
        run : name or list of names, optional
            By default, all that are going.

        Examples
        --------
        >>> rows = tv.datasets.batches(11)
        >>> runs = tv.compare(rows[rows["batch"] != "B011"])
        >>> runs.append(rows[rows["batch"] == "B011"])
        >>> runs.finish("B011")
        >>> runs.table.loc["B011", "status"]
        'complete'
        """
        with self._changes.atomic():
            self._use(self._comparison.finished(run))

    @traitlets.validate("align", "reference")
    def _check_choice(self, proposal: Any) -> Any:
        """A choice is checked by making the comparison that it leads to."""
        held, name = self._comparison, proposal.trait.name
        choices = {"align": held.analysis.align, "reference": held.reference, name: proposal.value}
        self._comparison = made = held.choosing(**choices)
        return proposal.value if name == "align" else made.reference and list(made.reference)

    @traitlets.validate("selection")
    def _check_selection(self, proposal: Any) -> list[Hashable]:
        return [] if proposal.value is None else find_runs(list(self._comparison.names), proposal.value)

    @traitlets.validate("color")
    def _check_color(self, proposal: Any) -> Any:
        choices = [*color_choices(self._comparison), *self._comparison.facts()]
        if proposal.value is not None and proposal.value not in choices:
            raise ValueError(
                f"color takes a column that has one value in each run, or 'order', not {proposal.value!r}. "
                + suggest(proposal.value, list(map(str, dict.fromkeys(choices))))
            )
        return proposal.value

    def _use(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.reference = comparison.reference
        self._changes.redraw()
        self._changes.afterwards(self._show)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name in ("align", "reference"):
            self._changes.redraw()
        if name in ("align", "reference", "selection", "color"):
            self._changes.afterwards(self._show)
        if name == "selection" and len(self.selection) == 1:
            self._changes.afterwards(self._show_in_source)

    def _show(self) -> None:
        """Not under our lock, since the views have observers of their own."""
        self._is_showing = True
        try:
            self._views.show(self._comparison, self.color, list(self.selection))
        finally:
            self._is_showing = False

    def _show_in_source(self) -> None:
        chart, axis = self._source() if self._source else None, self._comparison.grid.axis
        for run in self._comparison.taken.runs:
            if chart is not None and [run.name] == self.selection:
                show_interval(chart, (axis.position(run.start), axis.position(max(run.end, run.start))))

    def _on_map_selection(self, change: Any) -> None:
        if not self._is_showing:
            self.selection = self._comparison.names.intersection(self.pca.selection)

    def _describe_data(self) -> str:
        return f"{len(self._comparison.runs):,} runs of {len(self._comparison.grid.series):,} series"

    def _python_code(self, variable: str | None = None) -> Code:
        code = Code("runs", compare)
        with self._lock:
            code.traits(self)
            self._origin.write_python(code)
        code.include(self._code_of_view("Chart", "runs"), self._first_lines)
        return code

    def _draw_scene(self) -> dict[str, Any]:
        """The `Scene` of js/runs/index.js."""
        comparison = self._comparison
        table, grid, flags = comparison.table(), comparison.grid, comparison.flags
        choices = list(color_choices(comparison).items())
        offered = [pair for at, pair in enumerate(choices) if at < MOST_COLORINGS or pair[0] == self.color]

        def lengths(column: str) -> Any:
            unit: Any = pd.Timedelta(1) if grid.axis.temporal else 1
            return (table[column] / unit).to_numpy(np.float64)

        return {
            "axis": grid.elapsed.describe(),
            "series": list(grid.labels),
            "labels": comparison.labels,
            "blame": [one.blame for one in comparison.runs],
            "ranking": comparison.ranking,
            "distance": table["distance"].to_numpy(np.float64),
            **{column: lengths(column) for column in ("length", "blame_start", "blame_end", "flagged")},
            **{column: table[column].tolist() for column in ("reason", "status", "reference")},
            "flaggedFor": [
                "" if flag is None else "length" if flag.series is None else grid.labels[flag.series]
                for flag in map(flags.get, table.index)
            ],
            "colorings": [{"label": str(name), **vars(colors_of(values))} for name, values in offered],
        }
