"""What a map sends to its page, and what the page may ask of it."""

from typing import Any

import numpy as np
import pandas as pd
import traitlets

from ...wire import answers
from ...wire.codec import pack
from ...wire.port import AskedRecords, Intervals, Membership, Stretch, TimedRecords
from ...wire.traits import Checked
from ..replay import Replay
from ..results.frames import stored_index
from ..scene.builder import draw_scene
from ..scene.clock import Clock
from ..scene.feed import Feed
from ..scene.look import Look
from ..stream import Stream
from .traits import MapTraits


def _range_to_page(stretch: Stretch | None, widget: object) -> dict[str, Any] | None:
    return stretch.axis.encode(stretch.span) if stretch else None


class MapPage(MapTraits):
    _bundle = "pca"

    # The feed's two older tiers. The newest is part of the scene.
    _archive = traitlets.Dict().tag(sync=True)
    _recent = traitlets.Dict().tag(sync=True)
    _range = Checked(None, "What the linked widgets show.").tag(sync=True, to_json=_range_to_page)

    _feed: Feed
    _replay: Replay | None = None
    _labels: Intervals | None = None
    _memberships: tuple[Membership, ...] = ()

    def _use_stream(self, stream: Stream) -> None:
        self._stream, self._feed = stream, Feed(stream, self._new_clock())
        self._features = stream.schema.labels

    def _use_links(self, memberships: tuple[Membership, ...]) -> None:
        self._memberships = memberships
        if not memberships:
            self._range = None
        self._feed.clock = self._new_clock()
        self._resend_records()

    def _new_clock(self) -> Clock:
        return Clock(self._time_records if self._memberships else None)

    def _time_records(self, ids: "pd.Index[Any]") -> TimedRecords | None:
        """When these records were taken, by the first of the map's links that knows."""
        records, scale = self._stream.records, self._stream.time_scale
        asked = AskedRecords(ids, records.named)
        if self._memberships and scale is not None and not records.named:
            offsets = records.times[np.searchsorted(records.keys, ids.to_numpy(np.int64))]
            asked = AskedRecords(ids, False, scale.times(offsets), scale.name)
        return next(filter(None, (membership.time_records(asked) for membership in self._memberships)), None)

    def _resend_records(self) -> None:
        self._feed.renew()
        self._changes.redraw()

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name in ("color", "monitor"):
            self._resend_records()

    def _draw_scene(self) -> dict[str, Any]:
        *older, latest = self._feed.cut()
        for trait, tier in zip(("_archive", "_recent"), older, strict=True):
            if tier is not None:
                setattr(self, trait, dict(zip(("body", "buffer"), pack(tier), strict=True)))
        replay = self._replay and {
            key: getattr(self._replay, key) for key in ("position", "steps", "playing")
        }
        scene = draw_scene(self._stream, self._feed, self._feed.clock.steps(self._labels))
        return {**scene, "latest": latest, "replay": replay}

    def _look(self) -> Look:
        records, clock = self._stream.records, self._feed.clock
        rows = np.arange(self._feed.first_row, len(records))
        times = clock.times(records, rows)
        times = np.full(len(rows), np.nan) if times is None else times
        return Look(
            title=self.title,
            layers=self.layers,
            clutter=self._clutter,
            color_by=self.color_by,
            bounds={} if self.track == "all" else self._bounds,
            rows=rows,
            outside=clock.outside(times, self._range),
            labels=clock.steps(self._labels),
            times=times,
        )

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        """When the records were taken, if a link knows."""
        with self._lock:
            records, timed = self._stream.records, self._time_records(stored_index(self._stream))
            if timed is None:
                return {}
            keys = records.keys[records.find(timed.ids.tolist())].astype(np.float64)
        return {"recordTimes": {"keys": keys, **timed.timeline.axis.encode_all(timed.timeline.array())}}

    @answers("resend")
    def _resend(self) -> None:
        with self._editing():
            self.send_state(["_features", "_archive", "_recent"])

    @answers("group")
    def _group(self, keys: list[int], label: str) -> None:
        with self._editing() as stream:
            # The page knows labels only as text, and "3" should join the group 3.
            existing = {str(known): known for known in stream.groups.codes}
            stream.assign_group(stream.records.rows_of_keys(keys), existing.get(label, label or None))
            if stream.coloring.scale is not None or self._labels is not None:
                self.color_by = "group"  # or the user would see no effect

    @answers("replay")
    def _control_replay(self, playing: bool, step_from: int | None = None) -> None:
        if replay := self._replay:
            stepping = step_from == replay.position  # a request that is repeated steps once
            (replay.play if playing else replay.step if stepping else replay.pause)()
