"""What a link may read and set of a map."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...series.coordinates import thresholds
from ...wire import port
from ...wire.port import AskedRecords, Intervals, Membership, Offer, Stretch, Take, TimedRecords
from ...wire.widget_port import WidgetPort
from ..results.frames import stored_index
from .page import MapPage


class MapPort(WidgetPort):
    def __init__(self, pca: MapPage) -> None:
        self._pca = pca
        super().__init__(
            pca,
            offers=[
                Offer(port.RECORDS, lambda: pca.selection, ("selection",)),
                Offer(port.INSTANTS, self._selected_instants, ("selection",)),
            ],
            takes=[
                Take(port.RECORDS, self._select_ids),
                Take(port.SELECTION, self._select_stretch),
                Take(port.RANGE, self._dim_outside),
                Take(port.LABELS, self._color_by_label),
            ],
        )

    def check(self, membership: Membership) -> None:
        with self.changing():
            stream = self._pca._stream
            membership.time_records(AskedRecords(stored_index(stream)[:1], stream.records.named))

    def join(self, membership: Membership) -> None:
        super().join(membership)
        self._pca._use_links((*self._pca._memberships, membership))

    def leave(self, membership: Membership) -> None:
        super().leave(membership)
        self._pca._use_links(tuple(other for other in self._pca._memberships if other is not membership))

    def _selected_instants(self) -> TimedRecords | None:
        ids = self._pca._stream.subsets["selection"].ids
        return self._pca._time_records(pd.Index(ids, tupleize_cols=False).infer_objects())

    def _select_ids(self, ids: list[Hashable]) -> None:
        records = self._pca._stream.records
        rows = records.find(ids)
        self._pca.selection = records.ids_at(np.sort(rows[rows >= 0]))

    def _select_stretch(self, stretch: Stretch | None) -> None:
        timed = self._pca._time_records(stored_index(self._pca._stream)) if stretch else None
        if stretch is None or timed is None:
            self._pca.selection = None
            return
        least, beyond = thresholds(timed.timeline.axis, stretch.span, 1)
        x = timed.timeline.array()
        inside = np.flatnonzero((x >= least) & (x < beyond))
        if not self._pca._stream.records.named:  # like a chart's rows, they are listed in time order
            inside = inside[np.argsort(x[inside], kind="stable")]
        self._pca.selection = timed.ids[inside]

    def _dim_outside(self, stretch: Stretch | None) -> None:
        self._pca._range = stretch
        if self._pca._feed.lacks_times:
            self._pca._changes.redraw()

    def _color_by_label(self, labels: Intervals | None) -> None:
        self._pca._labels = labels
        self._pca._changes.redraw()
