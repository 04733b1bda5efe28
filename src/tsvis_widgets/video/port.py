"""What a link may read and set of a video."""

from collections.abc import Hashable
from typing import Any

from .. import ports
from ..data import Axis
from ..ports import Channels, Offer, Stretch, Take
from ..wire.live_dataset import LiveDataset
from ..wire.widget_port import WidgetPort
from .picture.live import LivePicture
from .scene.hits import HitMarks
from .window import VideoWindow


class VideoPort(WidgetPort):
    def __init__(
        self, video: Any, dataset: LiveDataset, live: LivePicture, window: VideoWindow, hits: HitMarks
    ) -> None:
        self._video, self._dataset, self._live, self._window = video, dataset, live, window
        self._first_window = None if window.is_whole else video.window
        """What the video goes back to when the others show everything."""
        super().__init__(
            video,
            offers=[
                Offer(ports.RANGE, self._range, ("x_range", "_view")),
                Offer(ports.CHANNELS, self._channels, ("selection",)),
            ],
            takes=[
                Take(ports.RANGE, self._show_range),
                Take(ports.CHANNELS, self._pick),
                Take(ports.HITS, hits.show),
            ],
        )

    def axis(self) -> Axis:
        return self._live.current.recording.axis

    def x_name(self) -> Hashable:
        return self._dataset.data.tracks[0].x_name

    def _range(self) -> Stretch | None:
        return None if self._window.is_whole else Stretch(self._window.span, self.axis())

    def _show_range(self, stretch: Stretch | None) -> None:
        if stretch is None and self._first_window is not None:
            self._video.window = self._first_window
        else:
            self._video.x_range = stretch and stretch.values

    def _channels(self) -> Channels:
        picture = self._live.current
        labels = tuple(picture.labels[line] for line in picture.lines_of(self._video.selection))
        return Channels(labels, self._dataset.shared)

    def _pick(self, picked: Channels) -> None:
        self._video.selection = list(filter(self._live.current.recording.has, picked.labels))
