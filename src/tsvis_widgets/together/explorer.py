"""`explore`, and the widget that it returns. js/explorer/ is the other half."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import traitlets
from numpy.typing import ArrayLike

from ..chart import TimeSeriesChart
from ..chart.tools.exclude import as_excluded
from ..chart.widget import FrameTrait, show_monitor
from ..data import Span
from ..data.aliases import By, Data, Length, Name, Names, Range, Rate, ReadWith, Start, X
from ..data.checks import one_of, one_spelling
from ..data.notes import Note, announce, gathered, listed
from ..intake import IntakeOptions
from ..intake.files import Files, files_in, with_options
from ..monitor import Monitor
from ..monitor.monitor import Stretches
from ..monitor.rows import parse_stretches
from ..pca import StreamingPCA
from ..series import watcher
from ..series.dataset import append_to
from ..video import PixelVideo
from ..wire import Checked, Code, CompositeWidget, Origin, ReadingPanel, answers, weakly
from ..wire.changes import SerialQueue, ignore
from ..wire.composite import AtMost
from ..wire.reading import offer_choices
from .deviations import DeviationVideo
from .links import Link
from .monitoring import Monitoring, Training
from .table import ExploredTable, ListedRemark, Missing, with_code
from .views import LinkedViews

PATIENCE = 5.0
"""The most seconds to wait for another thread to show the new rows."""
MAX_REMARKS = 50
HEIGHT = AtMost(900)
HEIGHT_OF_ONE_VIEW = AtMost(520)
MONITOR_SWITCHES = "show_deviations", "show_expected"


def explore(
    data: Data,
    x: X = None,
    y: Names = None,
    *,
    columns: Names = None,
    by: By = None,
    rate: Rate = None,
    start: Start = None,
    missing: Missing = None,
    normal: Stretches | None = None,
    monitor: Monitor | None = None,
    title: str = "",
    height: int = HEIGHT,
    read: ReadWith = None,
) -> Explorer:
    """Show a frame, a file or a store in three linked views: lanes, a video and a map.

    One or two measurements give just the lanes. The parameters from `missing` on are traits of the result.

    Parameters
    ----------
    data, x, y, columns, by, rate, start
        As for `TimeSeriesChart`.
    missing : number, list of numbers or dict, optional
        Values that stand for a missing one, such as -999. A dict gives them for each column.
    normal : (start, end) or intervals, optional
        One or more stretches of normal running. A `Monitor` is fitted to them, and scores every row.
    monitor : Monitor, optional
        A monitor that is fitted already.
    title : str
        Shown above the views.
    height : int
        The height of the whole instrument in CSS pixels. Unless you give one, it is lowered to fit the
        notebook's pane.
    read : dict, optional
        Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

    Returns
    -------
    Explorer
        A widget, whose `chart`, `video` and `pca` are the three views.

    Examples
    --------
    >>> view = tv.explore(tv.datasets.body_suit(600, 12))
    >>> view.chart.x_range = ("2s", "10s")
    >>> view.video.x_range == view.chart.x_range
    True
    """
    data = with_options(data, read)
    if normal is not None and monitor is not None:
        raise TypeError("normal fits a monitor of its own. Pass either that, or monitor.")
    options = IntakeOptions(x, one_spelling(y=y, columns=columns), by, rate, start, states=True)
    traits = {"missing": missing, "normal": normal, "monitor": monitor, "title": title, "height": height}
    try:
        return Explorer(data, options, **traits)
    except ValueError as error:
        if files := files_in(data):
            offer_choices(error, lambda chosen: Explorer(files.with_more(chosen), options, **traits))
        raise


class Explorer(CompositeWidget):
    """What `explore` returns: three views of one table, which share one copy of the data.

    Its traits are `missing`, `normal`, `monitor`, `title` and `height`, as `explore` describes them, and
    `excluded`, which is the chart's. Its monitor has `left_out`, `show_expected` and `show_deviations`.

    Examples
    --------
    >>> view = tv.explore(tv.datasets.body_suit(600, 12))
    >>> view.normal = (None, "15s")
    >>> len(view.monitor.features)
    12
    """

    _bundle = "explorer"
    _FRAME_TRAITS = ("excluded",)

    missing = Checked(None, "Values that stand for a missing one.")
    normal = Checked(None, "The (start, end), or a list of them, to which `monitor` is fitted.")
    left_out = Checked((), "The series that a monitor of `normal` does not watch.")
    show_expected = traitlets.Bool(True, help="Whether the lanes show each series' expected value and band.")
    show_deviations = traitlets.Bool(False, help="Whether the video shows deviations in place of values.")
    monitor = Checked(None, "The Monitor that scores every row, or None.")
    excluded = FrameTrait(None, "The chart's `excluded`, which the video, the map and the monitor leave out.")

    def __init__(self, data: Data | Files, options: IntakeOptions, **traits: Any) -> None:
        self._origin = Origin(explore, {"data": data, **vars(options)})
        self._reading = ReadingPanel(self._origin, weakly(self._read_again))
        self._follower = watcher.Follower(weakly(self._catch_up), self._changes.show_error)
        self._jobs = SerialQueue(reentrant=False)
        """The views are changed by these, and not under our lock, since they have observers of their own."""
        self._monitoring: Monitoring | None = None
        self._deviations: DeviationVideo | None = None
        self._proposed: Monitoring | None = None
        """That of the last value of `normal` or `monitor`, which was checked by making it."""
        self._open(data, options, traits["missing"])
        if len(self._views.panes) == 1 and traits["height"] is HEIGHT:
            traits["height"] = HEIGHT_OF_ONE_VIEW
        self._summary = self._summarise()
        super().__init__(self._views.panes, **{k: v for k, v in traits.items() if v is not None})
        self._follow_views()

    @property
    def chart(self) -> TimeSeriesChart:
        """The lanes.

        Examples
        --------
        >>> tv.explore({"level": [1.5, 3.0, 2.0]}).chart.series
        ['level']
        """
        return self._views.chart

    @property
    def video(self) -> PixelVideo:
        """The video of all the numeric channels.

        Examples
        --------
        >>> tv.explore(tv.datasets.body_suit(600, 12)).video.colormap = "diverging"
        """
        return self._views.overviews.video

    @property
    def pca(self) -> StreamingPCA:
        """The map of a sample of the rows.

        Examples
        --------
        >>> len(tv.explore(tv.datasets.body_suit(600, 12)).pca.positions)
        600
        """
        return self._views.overviews.pca

    @property
    def link(self) -> Link:
        """What joins the three views.

        Examples
        --------
        >>> tv.explore(tv.datasets.body_suit(600, 12)).link.unlink()
        """
        return self._views.overviews.link

    @property
    def note(self) -> str:
        """What the views show, which columns come last, and what the reader guessed or doubted.

        Examples
        --------
        >>> tv.explore({"RECORD": [0, 1, 2], "level": [1.5, 3.0, 2.0]}).note
        "3 rows of 2 channels. These come last: 'RECORD' (counters)."
        """
        self._catch_up()
        return "\n".join([self._views.describe(), *(remark.with_remedy() for remark in self._remarks())])

    @property
    def alarms(self) -> pd.DataFrame | None:
        """The monitor's alarms so far, as `Monitor.alarms` gives them. It is None without a monitor.

        Examples
        --------
        >>> view = tv.explore(tv.datasets.body_suit(1200, 12), normal=(None, "15s"))
        >>> list(view.alarms.columns)
        ['start', 'end', 'peak', 'features']
        """
        self._catch_up()
        return monitoring.alarms if (monitoring := self._monitoring) else None

    @property
    def episodes(self) -> pd.DataFrame | None:
        """The alarms that belong together, the gravest first. It is None without a monitor.

        It has the columns start, end and peak, and `features` lists the series in the order of their onsets.

        Examples
        --------
        >>> view = tv.explore(tv.datasets.tennessee_eastman(4), normal=(None, "7h"))
        >>> list(view.episodes.columns)
        ['start', 'end', 'peak', 'features']
        """
        self._catch_up()
        return monitoring.episodes() if (monitoring := self._monitoring) else None

    def append(
        self,
        data: Data,
        x: X = None,
        *,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> None:
        """Add rows to all the views, and score them if there is a monitor. A store keeps them.

        Parameters
        ----------
        data, x, by, rate, start
            As for `TimeSeriesChart.append`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> rows = tv.datasets.body_suit(600, 12)
        >>> view = tv.explore(rows[:500])
        >>> view.append(rows[500:])
        >>> len(view.pca.positions)
        600
        """
        data = with_options(data, read)
        append_to(self._table.source, data, IntakeOptions(x, by=by, rate=rate, start=start))
        watcher.announce(self._table.source)

    def derive(
        self,
        name: Name,
        how: str | Callable[..., ArrayLike],
        series: Names,
        *,
        window: int | Length | None = None,
        cutoff: float | tuple[float, float] | None = None,
        center: bool = False,
        unit: str | None = None,
    ) -> None:
        """Add a computed series to the chart, the video and the map. A monitor of `normal` is fitted again.

        `chart.remove_series` removes it from all of them.

        Parameters
        ----------
        name, how, series, window, cutoff, center, unit
            As for `TimeSeriesChart.derive`.

        Examples
        --------
        >>> view = tv.explore({"level": [1.5, 3.0, 2.0]})
        >>> view.derive("change", "rate", "level")
        >>> view.chart.series
        ['level', 'change']
        """
        self.chart.derive(name, how, series, window=window, cutoff=cutoff, center=center, unit=unit)

    def close(self) -> None:
        self._follower.follow(())
        self._views.close()
        super().close()

    @traitlets.validate("missing")
    def _check_missing(self, proposal: Any) -> Any:
        self._table.check_missing(proposal.value)
        return proposal.value

    @traitlets.validate("normal")
    def _check_normal(self, proposal: Any) -> Any:
        if proposal.value is None:
            return None
        data = self._table.data
        assert data.extent is not None
        spans = parse_stretches("normal", proposal.value, data.axis, data.extent)
        pairs = [(data.axis.value(start), data.axis.value(end)) for start, end in spans]
        self._proposed = self._fitted(pairs, self.left_out)
        return pairs[0] if len(pairs) == 1 else pairs

    @traitlets.validate("left_out")
    def _check_left_out(self, proposal: Any) -> tuple[str, ...]:
        is_several = isinstance(proposal.value, Iterable) and not self._table.data.has(proposal.value)
        names = proposal.value if is_several and not isinstance(proposal.value, str) else [proposal.value]
        labels = tuple(dict.fromkeys(self._table.data.find(name).label for name in names if name is not None))
        if self._stretches and labels != self.left_out:
            self._proposed = self._fitted(self._stretches, labels)
        return labels

    @traitlets.validate("monitor")
    def _check_monitor(self, proposal: Any) -> Any:
        monitor = proposal.value
        if not isinstance(monitor, Monitor | None):
            raise TypeError(f"monitor takes a Monitor or None, not a {type(monitor).__name__}.")
        if monitor is not (self._proposed and self._proposed.monitor):
            self._proposed = None if monitor is None else Monitoring(self._table, monitor)
        return monitor

    @traitlets.default("excluded")
    def _nothing_excluded(self) -> Any:
        return self.chart.excluded

    @traitlets.validate("excluded")
    def _check_excluded(self, proposal: Any) -> Any:
        is_shown = proposal.value is self.chart.excluded
        return proposal.value if is_shown else as_excluded(proposal.value, self._table.data.axis)

    def _on_excluded(self, _: Any) -> None:
        self.excluded = self.chart.excluded
        self._do(self._fit_again)

    def _fit_again(self) -> None:
        if self._stretches:
            self._proposed = self._fitted(self._stretches, self.left_out)
            self.monitor = self._proposed.monitor

    def _fitted(self, normal: list[Range], left_out: tuple[str, ...]) -> Monitoring:
        return Monitoring(self._table, Training(normal, self._views.excluded, left_out))

    @property
    def _stretches(self) -> list[Range]:
        return [self.normal] if isinstance(self.normal, tuple) else list(self.normal or ())

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        proposed = self._proposed
        if name == "missing":
            job = self._start_again if self._table.treat(self.missing) else ignore
            self._changes.afterwards(partial(self._do, job))
        elif name == "normal" and (self.normal or (proposed and proposed.normal)):
            self.monitor = proposed.monitor if self.normal and proposed else None
        elif name == "left_out" and self.normal and proposed:
            self.monitor = proposed.monitor
        elif name in MONITOR_SWITCHES:
            self._changes.afterwards(partial(self._do, self._draw_monitoring))
        elif name == "excluded" and self.excluded is not self.chart.excluded:
            self._changes.afterwards(partial(setattr, self.chart, "excluded", self.excluded))
        elif name == "monitor":
            if not (proposed and proposed.normal):
                self.normal = None
            self._changes.afterwards(partial(self._do, partial(self._show_monitoring, proposed)))

    @answers("treat", once=True)
    def _treat(self, code: float, treated: bool) -> None:
        labels = self._table.likely_codes()[code]
        self.missing = with_code(self._table.codes, float(code), labels, self._table.data, treated=treated)

    @answers("normal", once=True)
    def _edit_normal(self, span: dict[str, Any] | None, edit: str = "use") -> None:
        """Use a span as normal, add it, or remove the stretches in it. Without one, stop monitoring."""
        if span is None:
            self.monitor = None
            return
        axis = self._table.data.axis
        start, end = map(axis.value, axis.decode(span))
        others: list[Any] = [] if edit == "use" else self._stretches
        outside = [pair for pair in others if pair[0] < start or pair[1] > end]
        self.normal = (outside or None) if edit == "remove" else [*others, (start, end)]
        self.chart.clear_selection()

    def _move_normal(self, number: int, span: Span) -> None:
        stretches, axis = self._stretches, self._table.data.axis
        stretches[number : number + 1] = [(axis.value(span[0]), axis.value(span[1]))]
        self.normal = stretches

    @answers("leave-out", once=True)
    def _leave_out(self, label: str | None) -> None:
        """None brings all back."""
        self.left_out = () if label is None else (*self.left_out, label)

    @answers("monitor-option")
    def _set_monitor_option(self, name: str, on: bool) -> None:
        self.set_trait(one_of("name", name, MONITOR_SWITCHES), bool(on))

    @answers("chart")
    def _add_to_chart(self, labels: list[str]) -> None:
        self._do(partial(self._views.include, labels))

    def _open(self, data: Any, options: IntakeOptions, missing: Missing) -> None:
        with gathered() as notes:
            table = ExploredTable(data, options, missing, notes)
            self._table, self._views = table, LinkedViews(table)
        if files_in(data):
            self._views.add_spectrograms()

    def _follow_views(self) -> None:
        self._first_lines = {line for code in self._code_of_views() for line in code.lines()}
        """What the views' code says before anyone has changed them."""
        self._follower.follow([self._table.source])
        self.chart.observe(weakly(self._on_excluded), "excluded")

    def _read_again(self, files: Files, arguments: dict[str, Any]) -> None:
        """Other columns may need other views, so those are made anew."""

        def open_again() -> None:
            earlier = self._views
            self._open(files, IntakeOptions(**arguments, states=True), None)
            self._monitoring = self._proposed = self._deviations = None
            self.normal = self.monitor = self.missing = None
            self.left_out = ()
            self._summary = self._summarise()
            self._show_panes(self._views.panes)
            self._follow_views()
            for name in ("label_classes", "labels_path", "labels", "excluded"):
                with suppress(ValueError):  # x is now of another kind
                    setattr(self.chart, name, getattr(earlier.chart, name))
            self.excluded = self.chart.excluded
            earlier.close()

        self._do(open_again)

    def _describe_data(self) -> str:
        return self._views.describe()

    def _draw_scene(self) -> dict[str, Any]:
        return self._summary

    def _python_code(self, variable: str | None = None) -> Code:
        code, known = Code("view", explore), set(self._first_lines)
        with self._lock:
            code.traits(self)
            self._origin.write_python(code)
            if self._fits_pane:
                code.leave_out("height")
            else:
                code.trait("height", self.height)
            if self.normal is not None:
                code.leave_out("monitor")
            if self._monitoring:
                known.update(self._monitoring.known_lines())
        # Missing values and monitors change the lanes, so those are always written.
        known = {line for line in known if not line.startswith("view.chart.lanes =")}
        for view in self._code_of_views():
            code.include(view, known)
        return code

    def _code_of_views(self) -> list[Code]:
        """The chart comes last, and hands its range and its selection on to the others."""
        chart, *others = (self._code_of_view(pane.name, "view") for pane in self._views.panes)
        for code in others:
            code.leave_out("x_range", "monitor")
        if others and self.chart.selection is not None:
            others[-1].leave_out("selection")
        return [*others, chart]

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        if monitoring := self._monitoring:
            return {"keptSeries": [monitoring.label]}
        return {}

    def _remarks(self) -> list[ListedRemark]:
        if monitoring := self._monitoring:
            return self._table.remarks(monitoring.notes, monitoring.remarks())
        return self._table.remarks([], [])

    def _summarise(self) -> dict[str, Any]:
        """The `Scene` of js/explorer/index.js."""
        return {
            "caption": self._views.describe(),
            "axis": self._table.data.axis.describe(),
            "remarks": [vars(remark) for remark in self._remarks()[:MAX_REMARKS]],
            "monitoring": self._monitoring
            and self._monitoring.describe() | {"canPicture": len(self._views.panes) > 1},
            "monitorOptions": {name: getattr(self, name) for name in (*MONITOR_SWITCHES, "left_out")},
        }

    def _do(self, job: Callable[[], None]) -> None:
        def job_and_scene() -> None:
            job()
            self._views.lend_alarms(self._monitoring.alarms if self._monitoring else None)
            self._summary = self._summarise()
            self._changes.redraw()

        self._jobs.put(job_and_scene)
        self._jobs.run()
        self._jobs.settle(PATIENCE)  # the polling thread may have taken the job

    def _catch_up(self) -> None:
        """Take in the source's new rows, or wait for the thread that saw them first."""
        if self._table.data.is_stale:
            self._do(self._take_new_rows)
        else:
            self._jobs.settle(PATIENCE)

    def _take_new_rows(self) -> None:
        if self._table.source.derivations.recipes != self._table.recipes:
            self._start_again(same_rows=True)
        data = self._table.data.refreshed()
        if data.identities != self._table.data.identities:
            self._start_again()
            data = self._table.data
        roles = self._table.columns  # with new ones, the video is given the values again
        self._views.catch_up(self._table.catch_up(data))
        if self._monitoring:
            went_back = self._monitoring.catch_up()
            if self._deviations:
                self._deviations.catch_up(again=went_back or roles is not self._table.columns)
            self._draw_monitoring()

    def _start_again(self, *, same_rows: bool = False) -> None:
        """The values have changed, or only the derived series have. So the monitor starts again too."""
        earlier, labels = self._monitoring, set(self._table.data.labels)
        self._show_monitoring(None)
        self._table.start_again()
        if same_rows:
            self._views.show_derived([label for label in self._table.data.labels if label not in labels])
        else:
            self._views.start_again()
        if earlier and earlier.normal:
            self._fit_again()
        elif earlier and (lost := [f for f in earlier.monitor.features if not self._table.data.has(f)]):
            self.monitor = None
            announce([Note("left out", f"The monitor needs {listed(lost)}, so it has been taken off.")])
        elif earlier:
            self._show_monitoring(Monitoring(self._table, earlier.monitor))

    def _show_monitoring(self, monitoring: Monitoring | None) -> None:
        if self._monitoring:
            self._monitoring.hide(self.chart)
        self._hide_deviations()
        self._monitoring = monitoring
        if monitoring:
            monitoring.catch_up()
            monitoring.show(self.chart)
            self._table.remember_codes(monitoring.notes)
        self._draw_monitoring()
        self._views.keep_in_sight((monitoring.label,) if monitoring else ())

    def _draw_monitoring(self) -> None:
        monitoring = self._monitoring
        marks = monitoring.marks(self.show_expected, weakly(self._move_normal)) if monitoring else None
        show_monitor(self.chart, marks)
        if not (monitoring and monitoring.scorer.features and self.show_deviations):
            self._hide_deviations()
        elif self._deviations is None:
            charted = set(map(str, self.chart.series))
            self._deviations = DeviationVideo(self.video, self._table, monitoring.scorer, charted)

    def _hide_deviations(self) -> None:
        if deviations := self._deviations:
            self._deviations = None
            deviations.close()
