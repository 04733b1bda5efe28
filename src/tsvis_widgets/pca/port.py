"""What a link may read and set of a map."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..series.coordinates import thresholds
from ..wire import port
from ..wire.port import Membership, Offer, Stretch, Take, TimedRecords
from ..wire.stream_widget import StreamWidget, WidgetPort
from .reports import stored_index
from .stream import Stream


class Map(StreamWidget):
    """What the port needs of a map."""

    _stream: Stream
    _memberships: tuple[Membership, ...] = ()
    selection: Any


class MapPort(WidgetPort):
    def __init__(self, pca: Map) -> None:
        self._pca = pca
        super().__init__(
            pca,
            offers=[
                Offer(port.RECORDS, lambda: pca.selection, ("selection",)),
                Offer(port.INSTANTS, self._selected_instants, ("selection",)),
            ],
            takes=[Take(port.RECORDS, self._select_ids), Take(port.SELECTION, self._select_stretch)],
        )

    def check(self, membership: Membership) -> None:
        with self.changing():
            stream = self._pca._stream
            membership.time_records(stored_index(stream)[:1], stream.records.named)

    def join(self, membership: Membership) -> None:
        super().join(membership)
        self._pca._memberships += (membership,)

    def leave(self, membership: Membership) -> None:
        super().leave(membership)
        self._pca._memberships = tuple(other for other in self._pca._memberships if other is not membership)

    def _selected_instants(self) -> TimedRecords | None:
        return time_records(self._pca, pd.Index(self._pca.selection, tupleize_cols=False))

    def _select_ids(self, ids: list[Hashable]) -> None:
        records = self._pca._stream.records
        rows = records.find(ids)
        self._pca.selection = records.ids_at(np.sort(rows[rows >= 0]))

    def _select_stretch(self, stretch: Stretch | None) -> None:
        timed = time_records(self._pca, stored_index(self._pca._stream)) if stretch else None
        if stretch is None or timed is None:
            self._pca.selection = None
            return
        least, beyond = thresholds(timed.timeline.axis, stretch.span, 1)
        x = timed.timeline.array()
        self._pca.selection = timed.ids[(x >= least) & (x < beyond)]


def time_records(pca: Map, ids: "pd.Index[Any]") -> TimedRecords | None:
    """When these records were taken, by the first of the map's links that knows."""
    answers = (membership.time_records(ids, pca._stream.records.named) for membership in pca._memberships)
    return next(filter(None, answers), None)
