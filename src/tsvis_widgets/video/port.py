"""What a link may read and set of a video."""

from collections.abc import Hashable

from ..data import Axis
from ..wire import port
from ..wire.port import Channels, Intervals, Offer, Stretch, Take
from ..wire.widget_port import WidgetPort
from .protocol import VideoProtocol


class VideoPort(WidgetPort):
    def __init__(self, video: VideoProtocol) -> None:
        self._video = video
        self._first_window = None if video._is_whole else video.window
        """What the video goes back to when the others show everything."""
        super().__init__(
            video,
            offers=[
                Offer(port.RANGE, self._range, ("x_range", "_is_whole")),
                Offer(port.CHANNELS, self._channels, ("selection",)),
            ],
            takes=[
                Take(port.RANGE, self._show_range),
                Take(port.CHANNELS, self._pick),
                Take(port.HITS, self._show_hits),
            ],
        )

    def axis(self) -> Axis:
        return self._video._picture.recording.axis

    def x_name(self) -> Hashable:
        return self._video._data.tracks[0].x_name

    def _range(self) -> Stretch | None:
        return None if self._video._is_whole else Stretch(self._video._span, self.axis())

    def _show_range(self, stretch: Stretch | None) -> None:
        if stretch is None and self._first_window is not None:
            self._video.window = self._first_window
        else:
            self._video.x_range = stretch and stretch.values

    def _channels(self) -> Channels:
        labels = self._video._picture.labels
        return Channels(tuple(labels[line] for line in self._video._selected), self._video._dataset.shared)

    def _pick(self, picked: Channels) -> None:
        self._video.selection = list(filter(self._video._picture.recording.has, picked.labels))

    def _show_hits(self, hits: Intervals | None) -> None:
        self._video._hits = hits
