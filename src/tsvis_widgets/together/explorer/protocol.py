"""The explorer's traits, and its side of the conversation with the page. js/explorer/ is the other half."""

from collections.abc import Callable
from functools import partial
from typing import Any

import traitlets

from ...data.aliases import Data
from ...data.notes import Note, announce, gathered
from ...intake import IntakeOptions, take_in
from ...monitor import Monitor
from ...series import watcher
from ...series.dataset import Dataset, Source
from ...wire import Checked, CompositeWidget, answers, weakly
from ...wire.serial import SerialQueue
from .missing import MaskedData, Missing, parse_codes
from .remarks import describe_remarks, find_codes, suspected_codes, untreated, with_code
from .views import Views
from .watch import Watch

PATIENCE = 5.0
"""The most seconds to wait for another thread to show the new rows."""
HEIGHT = 900
HEIGHT_OF_A_CHART = 520
"""In place of the default, where only the chart shows."""


class ExplorerProtocol(CompositeWidget):
    _bundle = "explorer"

    missing = Checked(None, "Values that stand for a missing one.")
    normal = Checked(None, "The (start, end) of normal running, to which `monitor` is fitted.")
    monitor = Checked(None, "The Monitor that scores every row, or None.")

    _views: Views
    _watch: Watch | None = None
    """The one that the chart shows."""
    _proposed: Watch | None = None
    """That of the last value of `normal` or `monitor`, which was checked by making it."""

    def __init__(
        self, data: Data, options: IntakeOptions, spelling: str, missing: Missing, **traits: Any
    ) -> None:
        """`spelling` stands for the data in the Python that the page shows."""
        self._spelling = spelling
        self._follower = watcher.Follower(weakly(self._catch_up), self._changes.show_error)
        self._jobs = SerialQueue(reentrant=False)
        """The views are changed by these, and not under our lock, since they have observers of their own."""
        with gathered() as self._notes:
            is_source = isinstance(data, Source)
            self._source = data if isinstance(data, Source) else MaskedData(_dataset_of(data, options))
            self._bound = Dataset().added(self._source, options if is_source else IntakeOptions(states=True))
            if not len(self._bound):
                raise ValueError("The data has no rows to explore. For a stream, start with its first rows.")
            if not is_source:
                announce(find_codes(self._bound, self._notes))
            self.missing = missing
            self._views = Views(self._source, self._bound.refreshed(), self._suspects())
        if "video" not in self._views.shown and traits.get("height") == HEIGHT:
            traits["height"] = HEIGHT_OF_A_CHART
        self._summary = self._summarise()
        try:
            super().__init__(self._views.shown, **traits)
        except BaseException:
            self._views.close()
            raise
        self._follower.follow([self._source])

    def close(self) -> None:
        self._follower.follow(())
        self._views.close()
        super().close()

    @property
    def _all_notes(self) -> list[Note]:
        later = [note for note in self._views.data.notes if note not in self._notes]
        return [*self._notes, *later, *(self._watch.notes if self._watch else ())]

    def _suspects(self) -> set[str]:
        """The series with a likely code that is not treated as missing."""
        data = self._bound.refreshed()
        return untreated(suspected_codes(self._notes, data), parse_codes(data, self.missing))

    def _draw_scene(self) -> dict[str, Any]:
        return self._summary

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        watch = self._watch
        return {"alarms": watch.saved(self._views.data, budget)} if watch else {}

    def _summarise(self) -> dict[str, Any]:
        """The `Scene` of js/explorer/types.js."""
        data = self._views.data
        return {
            "parts": list(self._views.shown),
            "caption": self._views.describe(),
            "axis": data.axis.describe(),
            "remarks": describe_remarks(self._all_notes, data, parse_codes(data, self.missing)),
            "python": f"tv.explore({self._spelling}, missing={self.missing!r})",
            "watch": self._watch and self._watch.describe(data),
        }

    def _do(self, job: Callable[[], None]) -> None:
        def job_and_scene() -> None:
            job()
            self._summary = self._summarise()
            self._changes.redraw()

        self._jobs.put(job_and_scene)
        self._jobs.run()
        self._jobs.settle(PATIENCE)  # the polling thread may have taken the job

    def _catch_up(self) -> None:
        """Take in the source's new rows, or wait for the thread that saw them first."""
        if self._views.data.is_stale:
            self._do(self._take_new_rows)
        else:
            self._jobs.settle(PATIENCE)

    def _take_new_rows(self) -> None:
        data = self._views.data.refreshed()
        if data.identities != self._views.data.identities:
            self._start_again()
            data = self._views.data
        self._views.catch_up(data)
        if self._watch:
            self._watch.catch_up(self._views.data)

    def _show_watch(self, watch: Watch | None) -> None:
        if self._watch:
            self._watch.hide(self._views)
        self._watch = watch
        if watch:
            watch.catch_up(self._views.data)
            watch.show(self._views)

    @traitlets.validate("missing")
    def _check_missing(self, proposal: Any) -> Any:
        if parse_codes(self._bound.refreshed(), proposal.value) and not isinstance(self._source, MaskedData):
            raise ValueError("missing cannot change a store. Replace the code with NaN when you create it.")
        return proposal.value

    @traitlets.validate("normal")
    def _check_normal(self, proposal: Any) -> Any:
        if proposal.value is None:
            return None
        data = self._views.data
        start, end = map(data.axis.value, data.axis.parse_span("normal", proposal.value, data.extent))
        self._proposed = Watch.fitted(data, self._views.cast.watched, (start, end))
        return start, end

    @traitlets.validate("monitor")
    def _check_monitor(self, proposal: Any) -> Any:
        monitor = proposal.value
        if not isinstance(monitor, Monitor | None):
            raise TypeError(f"monitor takes a Monitor or None, not a {type(monitor).__name__}.")
        if monitor is not (self._proposed and self._proposed.monitor):
            self._proposed = None if monitor is None else Watch(monitor, self._views.data)
        return monitor

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        proposed = self._proposed
        if name == "missing" and isinstance(self._source, MaskedData):
            self._source.use_codes(parse_codes(self._bound.refreshed(), self.missing))
            if hasattr(self, "_views"):
                self._changes.afterwards(partial(self._do, self._start_again))
        elif name == "normal" and (self.normal or (proposed and proposed.normal)):
            self.monitor = proposed.monitor if self.normal and proposed else None
        elif name == "monitor":
            if not (proposed and proposed.normal):
                self.normal = None
            self._changes.afterwards(partial(self._do, partial(self._show_watch, proposed)))

    def _start_again(self) -> None:
        """The values have changed, so the monitor starts again too."""
        watch = self._watch
        self._show_watch(None)
        self._views.start_again(self._suspects())
        if watch and watch.normal:
            self._proposed = Watch.fitted(self._views.data, self._views.cast.watched, watch.normal)
            self.monitor = self._proposed.monitor
        elif watch:
            self._show_watch(Watch(watch.monitor, self._views.data))

    @answers("treat", once=True)
    def _treat(self, code: float, treated: bool) -> None:
        data = self._views.data
        labels = suspected_codes(self._all_notes, data)[code]
        self.missing = with_code(parse_codes(data, self.missing), float(code), labels, data, treated=treated)

    @answers("normal", once=True)
    def _use_as_normal(self, span: dict[str, Any] | None) -> None:
        if span is None:
            self.monitor = None
            return
        axis = self._views.data.axis
        self.normal = tuple(map(axis.value, axis.decode(span)))
        self._views.chart.clear_selection()

    @answers("alarm", once=True)
    def _go_to_alarm(self, step: int = 0, near: dict[str, Any] | None = None) -> None:
        """To the alarm so many steps on from the current one, or to the highest that touches a span."""
        if watch := self._watch:
            data = self._views.data
            number = (
                watch.number_after(step) if near is None else watch.number_near(data.axis.decode(near), data)
            )
            if number is not None:
                self._do(partial(watch.go_to, number, self._views))


def _dataset_of(data: Data | None, options: IntakeOptions) -> Dataset:
    if data is None:
        return Dataset()
    return Dataset().taking(take_in(data, options, one_year=True), options)
