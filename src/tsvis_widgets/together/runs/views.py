"""The chart and the map of a comparison, and the colours that they share."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pandas as pd

from ...chart import TimeSeriesChart
from ...chart.kinds.runs import RunColors, RunsLane
from ...chart.widget import put_lanes
from ...data.notes import gathered
from ...pca import StreamingPCA
from ...pca.widget import start_again
from ...series.comparison.analysis import JudgedRun
from ...series.comparison.band import MEDIAN
from ...series.comparison.comparison import Comparison
from ...series.comparison.runs import index_of
from ...wire import Pane, as_parts
from ...wire.colors import PALETTE

ORDER = "order"
"""Colours the runs from the first to the last."""
FEW_NUMBERS = 4
"""A column with no more values than this holds classes, even if they are numbers."""


def color_choices(comparison: Comparison) -> "dict[Hashable, pd.Series[float]]":
    """By run, each column that tells runs apart and that colours can show."""
    order = pd.Series(np.arange(1.0, len(comparison.runs) + 1), comparison.names)
    facts = {name: column.infer_objects() for name, column in comparison.facts().items()}
    usable = {
        name: one
        for name, one in facts.items()
        if one.astype(str).nunique() > 1 and (_is_ramp(one) or one.astype(str).nunique() <= 2 * len(PALETTE))
    }
    return {ORDER: order, **usable}


def colors_of(values: "pd.Series[float]") -> RunColors:
    if not _is_ramp(values):
        codes, names = pd.factorize(values.map(str, na_action="ignore"))
        return RunColors(np.where(codes < 0, np.nan, codes).astype(np.float32), list(names), is_ramp=False)
    low, high = values.min(), values.max()
    ends = [f"{end:.4g}" if isinstance(end, float) else str(end) for end in (low, high)]
    return RunColors(
        ((values - low) / (high - low)).to_numpy(np.float32, na_value=np.nan), ends, is_ramp=True
    )


def _is_ramp(values: "pd.Series[float]") -> bool:
    return values.dtype.kind in "iufmM" and values.nunique() > FEW_NUMBERS


class RunViews:
    """The chart's series are the medians. They are hidden, since each has a lane of runs that shows it."""

    def __init__(self, comparison: Comparison) -> None:
        grid = comparison.grid
        units = {name: unit for name, unit in zip(grid.series, grid.units, strict=True) if unit}
        with as_parts(), gathered():  # whatever is doubtful about the values was said of the runs
            self.chart = TimeSeriesChart(
                _medians(comparison),
                by=False,
                lanes=True,
                hidden=list(grid.series),
                units=units,
                overview=False,
            )
            self.pca = StreamingPCA(
                features=comparison.features(),
                id=pd.Index([], name=comparison.taken.run_name),
                panels=[],
                layers=["paths", "ellipses"],
                height=300,
            )
        self.panes = [Pane("Chart", self.chart, stacked=True), Pane("Map", self.pca)]
        self._shown: Comparison | None = None
        self._color: Hashable = None
        self._colors: RunColors | None = None

    def show(self, comparison: Comparison, color: Hashable, selection: list[Hashable]) -> None:
        """It does only as much as has changed since the last call."""
        earlier, self._shown = self._shown, comparison
        is_new = earlier is None or earlier.analysis is not comparison.analysis
        if earlier and (is_new or earlier.points != comparison.points):
            with gathered():
                self.chart.set_data(_medians(comparison), by=False)
            if earlier.analysis.align != comparison.analysis.align:
                self.chart.x_range = None
        has_new_runs = is_new or earlier is None or len(earlier.runs) != len(comparison.runs)
        if is_new or color != self._color:
            self._fill_map(comparison, keeps_groups=color == self._color)
        elif earlier and earlier is not comparison:
            self._push_going(comparison, earlier)
        if color != self._color or (has_new_runs and color is not None):
            self._use_color(comparison, color)
        if set(self.pca.selection) != set(selection):
            self.pca.selection = selection
        grid, selected = (
            comparison.grid,
            comparison.names.get_indexer(index_of(selection)),
        )
        lane = partial(
            RunsLane, kind="runs", comparison=comparison, colors=self._colors, selected=selected.tolist()
        )
        lanes = [
            lane(f"{label} by run", series=(label,), unit=unit, options={"series": label}, place=at)
            for at, (label, unit) in enumerate(zip(grid.labels, grid.units, strict=True))
        ]
        put_lanes(self.chart, lanes)

    def _fill_map(self, comparison: Comparison, *, keeps_groups: bool) -> None:
        """Only the reference enters the map's model."""
        pca, reference = self.pca, set(comparison.analysis.reference)
        groups = pca.groups.dropna() if keeps_groups else pd.Series([])
        start_again(pca)
        pca.learning = True
        self._push(comparison, [one for one in comparison.runs if one.run.name in reference], finished=True)
        pca.learning = False
        self._push(
            comparison,
            [one for one in comparison.analysis.runs if one.run.name not in reference],
            finished=True,
        )
        self._push(comparison, [run.judged for run in comparison.going.values()])
        for label, members in groups.groupby(groups, sort=False):
            pca.assign_group(label, members.index)

    def _push_going(self, comparison: Comparison, earlier: Comparison) -> None:
        """Later rows may show that a run has come less far than it seemed. A push takes no value back."""
        changed = [run.judged for name, run in comparison.going.items() if run is not earlier.going.get(name)]
        for one in changed:
            before = earlier.going.get(one.run.name)
            if before and (np.isnan(comparison.record(one)) > np.isnan(earlier.record(before.judged))).any():
                group = self.pca.groups.to_dict()[one.run.name]
                self.pca.remove([one.run.name])
                self._push(comparison, [one])
                self.pca.assign_group(group, [one.run.name])
        self._push(comparison, changed)

    def _push(self, comparison: Comparison, runs: list[JudgedRun], *, finished: bool = False) -> None:
        if runs:
            names = index_of([one.run.name for one in runs], comparison.taken.run_name)
            records = np.array([comparison.record(one) for one in runs])
            self.pca.push(pd.DataFrame(records, names, comparison.features()), finished=finished)

    def _use_color(self, comparison: Comparison, color: Hashable) -> None:
        values = color_choices(comparison).get(color)
        self._color, self._colors, self.pca.color = color, None, None
        if values is None:
            return
        self._colors = colors = colors_of(values)
        if colors.is_ramp:
            self.pca.color = values.reindex(self.pca.groups.index).rename(str(color))
        for code, name in enumerate(() if colors.is_ramp else colors.names):
            self.pca.assign_group(name, comparison.names[colors.shades == code])


def _medians(comparison: Comparison) -> pd.DataFrame:
    series = index_of(comparison.grid.series)
    medians = pd.DataFrame(comparison.analysis.band[MEDIAN], columns=series)
    return medians.reindex(range(comparison.points)).set_axis(comparison.common_axis())
