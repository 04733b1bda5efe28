"""What a link may read and set of a map."""

from collections.abc import Hashable

import numpy as np

from .. import ports
from ..ports import AskedRecords, LinkedIntervals, Membership, Offer, Stretch, Take, TimedRecords
from ..series.coordinates import thresholds
from ..wire import CanvasWidget
from ..wire.widget import WidgetPort
from .editor import Editor
from .results import stored_index
from .scene.sender import RecordSender


class MapPort(WidgetPort):
    def __init__(self, pca: CanvasWidget, editor: Editor, sender: RecordSender) -> None:
        self._set, self._editor, self._sender, self._clock = pca.set_trait, editor, sender, sender.clock
        self._hidden = np.empty(0, np.int64)
        """The keys of the records that are hidden only because they are excluded."""
        super().__init__(
            pca,
            offers=[
                Offer(ports.RECORDS, lambda: editor.state.subsets["selection"].listed, ("selection",)),
                Offer(ports.INSTANTS, self._selected_instants, ("selection",)),
            ],
            takes=[
                Take(ports.RECORDS, self._select_ids),
                Take(ports.SELECTION, self._select_stretch),
                Take(ports.RANGE, self._dim_outside),
                Take(ports.LABELS, self._color_by_label),
                Take(ports.EXCLUDED, self._exclude),
            ],
        )

    def check(self, membership: Membership) -> None:
        with self.changing():
            state = self._editor.state
            membership.time_records(AskedRecords(stored_index(state)[:1], state.records.named))

    def join(self, membership: Membership) -> None:
        super().join(membership)
        self._use_links((*self._clock.memberships, membership))

    def leave(self, membership: Membership) -> None:
        super().leave(membership)
        self._use_links(tuple(other for other in self._clock.memberships if other is not membership))

    def _use_links(self, memberships: tuple[Membership, ...]) -> None:
        if not memberships:
            self._dim_outside(None)
        self._clock.use_links(memberships)
        self._sender.renew()
        self._editor.changes.redraw()

    def _selected_instants(self) -> TimedRecords | None:
        state = self._editor.state
        return self._clock.time_records(state, state.subsets["selection"].rows(state.records))

    def _select_ids(self, ids: list[Hashable]) -> None:
        records = self._editor.state.records
        rows = records.find(ids)
        self._set("selection", records.ids_at(np.sort(rows[rows >= 0])))

    def _select_stretch(self, stretch: Stretch | None) -> None:
        if stretch is None or (timed := self._clock.time_records(self._editor.state)) is None:
            self._set("selection", None)
            return
        least, beyond = thresholds(timed.timeline.axis, stretch.span, 1)
        x = timed.timeline.array()
        inside = np.flatnonzero((x >= least) & (x < beyond))
        if not self._editor.state.records.named:  # like a chart's rows, they are listed in time order
            inside = inside[np.argsort(x[inside], kind="stable")]
        self._set("selection", timed.ids[inside])

    def _dim_outside(self, stretch: Stretch | None) -> None:
        self._set("_range", stretch)
        if len(self._sender.untimed):
            self._editor.changes.redraw()

    def _exclude(self, excluded: LinkedIntervals | None) -> None:
        """The records of that time leave the model, and are hidden."""
        with self._editor.editing() as state:
            records, rows = state.records, np.empty(0, np.int64)
            if excluded and (timed := self._clock.time_records(state)):
                is_excluded = excluded.intervals.on(timed.timeline.axis).united().hold(timed.timeline.array())
                rows = records.find(timed.ids[is_excluded].tolist())
            state.exclude(rows)
            by_user = state.subsets["hidden"].without(self._hidden).rows(records)
            added = np.setdiff1d(rows, by_user)
            if len(added) or len(self._hidden):
                self._hidden = records.keys[added]
                self._set("hidden", records.ids_at(np.append(by_user, added)))

    def _color_by_label(self, labels: LinkedIntervals | None) -> None:
        self._clock.labels = labels
        self._editor.changes.redraw()
