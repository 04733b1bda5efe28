"""What a link may read and set of a video."""

from typing import Any

import pandas as pd

from ..data import Axis
from ..intake import Reading
from ..series.dataset import Dataset
from ..series.shared import SharedData
from ..wire import port
from ..wire.port import Channels, Offer, Stretch, Take
from ..wire.stream_widget import WidgetPort


class VideoPort(WidgetPort):
    def __init__(self, video: Any) -> None:
        self._video, self._first_window = video, video.window
        super().__init__(
            video,
            offers=[
                Offer(port.RANGE, self._range, ("position", "window")),
                Offer(port.CHANNELS, self._channels, ("selection",)),
            ],
            takes=[Take(port.RANGE, self._show_range), Take(port.CHANNELS, self._pick)],
        )

    def axis(self) -> Axis:
        axis: Axis = self._video._film.recording.times.axis
        return axis

    def _range(self) -> Stretch:
        return Stretch(self.axis().parse_span("x_range", self._video.x_range), self.axis())

    def _show_range(self, stretch: Stretch | None) -> None:
        video, times = self._video, self._video._film.recording.times
        if stretch is None:  # a window of all the data could not play
            video.window = self._first_window
            return
        first, stop = times.row_at(stretch.span[0]), times.row_at(stretch.span[1])
        stop += stop < len(times) and times.position(stop) == stretch.span[1]
        video.window, video.position = max(stop - first, 1), first

    def _channels(self) -> Channels:
        recording = self._video._film.recording
        picked = {
            recording.labels[c]: recording.channel(c) for c in map(recording.find, self._video.selection)
        }
        frame = pd.DataFrame(picked, recording.times.index(slice(None)), copy=False) if picked else None
        return Channels(tuple(picked), SharedData(Dataset().added(frame, Reading()) if picked else Dataset()))

    def _pick(self, picked: Channels) -> None:
        own = set(self._video._film.labels)
        self._video.selection = [label for label in picked.labels if label in own]
