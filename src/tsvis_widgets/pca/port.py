"""What a link may read and set of a map."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import ports
from ..ports import AskedRecords, Intervals, Membership, Offer, Stretch, Take, TimedRecords
from ..series.coordinates import thresholds
from ..wire.changes import Changes
from ..wire.widget_port import WidgetPort
from .results.frames import stored_index
from .scene.sender import RecordSender

if TYPE_CHECKING:
    from .widget import StreamingPCA


class MapPort(WidgetPort):
    def __init__(self, pca: "StreamingPCA", sender: RecordSender, changes: Changes) -> None:
        self._pca, self._sender, self._clock, self._changes = pca, sender, sender.clock, changes
        super().__init__(
            pca,
            offers=[
                Offer(ports.RECORDS, lambda: pca.selection, ("selection",)),
                Offer(ports.INSTANTS, self._selected_instants, ("selection",)),
            ],
            takes=[
                Take(ports.RECORDS, self._select_ids),
                Take(ports.SELECTION, self._select_stretch),
                Take(ports.RANGE, self._dim_outside),
                Take(ports.LABELS, self._color_by_label),
            ],
        )

    def check(self, membership: Membership) -> None:
        with self.changing():
            state = self._sender.state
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
        self._changes.redraw()

    def _selected_instants(self) -> TimedRecords | None:
        ids = self._sender.state.subsets["selection"].ids
        return self._clock.time_records(
            self._sender.state, pd.Index(ids, tupleize_cols=False).infer_objects()
        )

    def _select_ids(self, ids: list[Hashable]) -> None:
        records = self._sender.state.records
        rows = records.find(ids)
        self._pca.selection = records.ids_at(np.sort(rows[rows >= 0]))

    def _select_stretch(self, stretch: Stretch | None) -> None:
        timed = (
            self._clock.time_records(self._sender.state, stored_index(self._sender.state))
            if stretch
            else None
        )
        if stretch is None or timed is None:
            self._pca.selection = None
            return
        least, beyond = thresholds(timed.timeline.axis, stretch.span, 1)
        x = timed.timeline.array()
        inside = np.flatnonzero((x >= least) & (x < beyond))
        if not self._sender.state.records.named:  # like a chart's rows, they are listed in time order
            inside = inside[np.argsort(x[inside], kind="stable")]
        self._pca.selection = timed.ids[inside]

    def _dim_outside(self, stretch: Stretch | None) -> None:
        self._pca.set_trait("_range", stretch)
        if self._sender.lacks_times:
            self._changes.redraw()

    def _color_by_label(self, labels: Intervals | None) -> None:
        self._clock.labels = labels
        self._changes.redraw()
