"""Where a video's window is, and what a link may read and set.

`position` and `window` say it in rows and `x_range` in x, and all agree.
"""

import datetime as dt
import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from .. import ports
from ..data import Axis, Span, whole_number
from ..ports import Channels, LinkedIntervals, Offer, Stretch, Take
from ..wire.live_dataset import LiveDataset
from ..wire.widget import WidgetPort
from .marks import HitMarks
from .picture.live import LivePicture
from .picture.picture import Picture
from .picture.ruler import Places

MAX_SAMPLES = 2**53
FRAMES_PER_WINDOW = 500
"""Unless a stride is set, a sample takes about this many frames to cross a long window."""


class VideoWindow:
    def __init__(self, live: LivePicture, traits: Any, on_move: Callable[[], None]) -> None:
        self._live, self._traits, self._on_move = live, traits, on_move
        self.span: Span = Fraction(0), Fraction(0)
        """`x_range`, exactly."""
        self.shown: Places = (0, 1)
        self.is_whole = False
        """Whether it is all the recording, however that grows."""
        self.is_by_rows = True
        """Whether it keeps its number of rows as it moves, rather than its length of time."""
        self.is_paced = True
        """Whether the stride follows it."""
        self.mover = "python"
        """Who is moving it: "python", "stream", or a page."""
        self.seeks = -1
        """How often Python has moved it. A page's report from before the last time is ignored."""
        self._rows = (0, 1)
        self._is_placing = False

    @property
    def _picture(self) -> Picture:
        return self._live.current

    def encode(self) -> dict[str, Any]:
        """The `WireView` of js/video/player.js."""
        return {
            "shown": list(self.shown),
            "range": [self._picture.ruler.place(end) for end in self.span],
            "whole": self.is_whole,
            "seeks": self.seeks,
            "mover": self.mover,
        }

    def as_samples(self, name: str, value: Any) -> Any:
        """Where x holds times, a position may be a time, and a window or a stride a duration."""
        if name == "stride" and value is None:
            return self._pace()
        if not self.is_time(value):
            return value
        if name == "position":
            return self.row_at(value)
        steps = self._picture.recording.axis.parse_length(value) / self._picture.ruler.step
        return round(steps) or math.ceil(steps)

    def is_time(self, value: Any) -> bool:
        is_text = isinstance(value, str) and not value.isdecimal()
        is_time = isinstance(value, dt.date | dt.timedelta | np.datetime64 | np.timedelta64)
        return self._picture.recording.axis.temporal and (is_text or is_time)

    def row_at(self, x: Any) -> int:
        """The first row at or after x."""
        recording = self._picture.recording
        position = recording.axis.parse(x)
        return recording.rows_within(position, position)[0]

    def rows_between(self, start: Any, stop: Any) -> range:
        recording = self._picture.recording
        length = len(recording)
        first = self.row_at(start) if self.is_time(start) else whole_number("start", start, 0, length - 1)
        if self.is_time(stop):
            position = recording.axis.parse(stop)
            end = recording.rows_within(position, position)[1]
        else:
            end = length if stop is None else min(whole_number("stop", stop, first + 1), length)
        if first >= end:
            raise ValueError(f"There are no samples from {start} to {'the end' if stop is None else stop}.")
        return range(first, end)

    def check_position(self, position: int) -> int:
        return min(max(position, 0), self._last_position(self._traits.window))

    def check_range(self, pair: Any) -> Any:
        if self._is_placing:
            return pair
        axis = self._picture.recording.axis
        pair = (None, None) if pair is None else pair
        start, end = axis.parse_span("x_range", pair, self._picture.data.extent)
        # Here, since the range may be the same as before while its meaning is not.
        is_whole = all(given is None for given in pair)
        if is_whole and not self.is_whole:
            self.show_whole()
        elif self.is_whole and not is_whole:
            self.is_whole = False
            self._tell()
        return axis.value(start), axis.value(end)

    def choose_stride(self, *, is_paced: bool) -> None:
        if not self._is_placing:
            self.is_paced = is_paced

    def on_trait(self, name: str) -> None:
        if self._is_placing:
            return
        traits = self._traits
        if name in ("position", "window") and (traits.position, traits.window) != self._rows:
            self.show_rows(traits.position, traits.window)
        elif name == "x_range" and not self.is_whole:
            self._show_span(self._picture.recording.axis.parse_span(name, traits.x_range))
        elif name == "follow" and traits.follow:
            with self.moved_by("python"):
                self.keep_place(self._picture)

    @contextmanager
    def moved_by(self, mover: str) -> Iterator[None]:
        earlier, self.mover = self.mover, mover
        try:
            yield
        finally:
            self.mover = earlier

    def show_whole(self) -> None:
        picture = self._picture
        assert picture.data.extent is not None
        self._place(0, len(picture.recording), picture.data.extent, picture.whole, by_rows=True, whole=True)

    def show_rows(self, position: int, window: int) -> None:
        recording = self._picture.recording
        first = min(max(position, 0), self._last_position(window))
        last = min(first + window, len(recording)) - 1
        self._live.check_evenness(first, last + 1)
        span = recording.position(first), recording.position(last)
        start, end = map(self._picture.ruler.place, span)
        if self._picture.ruler.even:
            shown: Places = math.floor(start), math.floor(end) + 1
        else:  # half a step on either side, or less if the samples are closer than that
            margin = min((end - start) / max(last - first, 1), 1) / 2 or 0.5
            shown = start - margin, end + margin
        self._place(first, window, span, shown, by_rows=True)

    def _show_span(self, span: Span) -> None:
        recording = self._picture.recording
        first, stop = recording.rows_within(*span)
        self._live.check_evenness(first, stop)
        start, end = map(self._picture.ruler.place, span)
        is_on_samples = first < stop and span == (recording.position(first), recording.position(stop - 1))
        if is_on_samples and self._picture.ruler.even:
            start, end = math.floor(start), math.floor(end) + 1
        elif start == end:
            start, end = start - 0.5, end + 0.5
        window = max(stop - first, 1)
        self._place(min(first, self._last_position(window)), window, span, (start, end), by_rows=False)

    def show_places(self, places: Places | None) -> None:
        """As a page asks. The middles of two cells stand for their samples, whatever rounding has done."""
        if places is None:
            self.show_whole()
            return
        ruler, recording = self._picture.ruler, self._picture.recording
        start, end = map(ruler.position, places)
        if ruler.even and all(place % 1 == 0.5 for place in places):
            first, stop = recording.rows_within(start - ruler.step / 4, end + ruler.step / 4)
            if stop - first == places[1] - places[0] + 1:
                self.show_rows(first, stop - first)
                return
        start, end = (recording.axis.parse(recording.axis.value(at)) for at in (start, end))
        self._show_span((start, end))

    def keep_place(self, earlier: Picture, *, grown: bool = False) -> None:
        """Stay in place on the new picture, or move on to its end."""
        old, new = earlier.recording, self._picture.recording
        start, end = self.span
        newest = new.position(len(new) - 1)
        position, window = self._rows
        was_at_end = end >= old.position(len(old) - 1) and position >= len(old) - window
        follows = self._traits.follow or (grown and was_at_end and not self._traits.playing)
        if self.is_whole:
            self.show_whole()
        elif not self.is_by_rows:
            shift = newest - end if follows and end < newest else Fraction(0)
            if end + shift < (oldest := new.position(0)):
                shift = min(oldest - start, newest - end)
            self._show_span((start + shift, end + shift))
        elif follows:
            self.show_rows(len(new), window)
        else:
            # Of several rows at one x, the window starts at the same as before.
            among_equals = max(position - old.rows_within(start, start)[0], 0)
            self.show_rows(new.rows_within(start, start)[0] + among_equals, window)

    def _pace(self) -> int:
        return max(round(min(self._traits.window, len(self._picture.recording)) / FRAMES_PER_WINDOW), 1)

    def _last_position(self, window: int) -> int:
        return max(len(self._picture.recording) - window, 0)

    def _place(
        self, position: int, window: int, span: Span, shown: Places, *, by_rows: bool, whole: bool = False
    ) -> None:
        axis, traits = self._picture.recording.axis, self._traits
        self._rows, self.span, self.shown = (position, window), span, shown
        self.is_by_rows, self.is_whole = by_rows, whole
        self._is_placing = True
        try:
            traits.window, traits.position = window, position
            traits.x_range = axis.value(span[0]), axis.value(span[1])
            if self.is_paced:
                traits.stride = self._pace()
        finally:
            self._is_placing = False
        self._tell()

    def _tell(self) -> None:
        self.seeks += self.mover == "python"
        self._on_move()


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
                Take(ports.EXCLUDED, self._exclude),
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

    def _exclude(self, excluded: LinkedIntervals | None) -> None:
        style = self._live.current.style
        self._live.restyle(style._replace(excluded=excluded.intervals if excluded else None))

    def _channels(self) -> Channels:
        picture = self._live.current
        labels = tuple(picture.labels[line] for line in picture.lines_of(self._video.selection))
        return Channels(labels, self._dataset.shared)

    def _pick(self, picked: Channels) -> None:
        self._video.selection = list(filter(self._live.current.recording.has, picked.labels))
