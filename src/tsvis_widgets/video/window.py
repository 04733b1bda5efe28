"""Where a video's window is. `position` and `window` say it in rows and `x_range` in x, and all agree."""

import datetime as dt
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import traitlets as t

from ..data import Span
from ..wire import Checked, SeriesWidget
from .picture.picture import Picture
from .recording.ruler import Places

MAX_SAMPLES = 2**53
FRAMES_PER_WINDOW = 500
"""Unless a stride is set, a sample takes about this many frames to cross a long window."""
CHECKED_ROWS = 4096


class Samples(t.CInt):  # type: ignore[type-arg]  # older traitlets take no type arguments
    """A number of samples. The video says what anything other than a number means, such as a time."""

    def validate(self, obj: Any, value: Any) -> Any:
        count = super().validate(obj, obj._as_samples(self.name, value))
        if self.name == "stride" and not obj._is_placing:
            obj._is_paced = value is None
        return count


class VideoWindow(SeriesWidget):
    position = Samples(0, help="The first sample in the window.").tag(sync=True)
    window = Samples(1, min=1, max=MAX_SAMPLES, help="Samples in a frame.").tag(sync=True)
    stride = Samples(1, min=1, max=MAX_SAMPLES, help="Samples from frame to frame.").tag(sync=True)
    x_range = Checked(None, "The (start, end) of the window.")
    playing = t.Bool(False).tag(sync=True)

    _is_whole = t.Bool(False, help="Whether the window is all the recording, however that grows.")
    _is_paced = t.Bool(True, help="Whether the stride follows the window.").tag(sync=True)
    _view = t.Dict(help="The `WireView` of js/video/player.js.").tag(sync=True)

    _picture: Picture
    _shown: Places = (0, 1)
    _span: Span = Fraction(0), Fraction(0)
    """`x_range`, exactly."""
    _is_by_rows = True
    """Whether the window keeps its number of rows as it moves, rather than its length of time."""
    _is_placing = False
    _mover = "python"
    """Who is moving the window: "python", "stream", or a page."""
    _seeks = -1
    """How often Python has moved it since the start. A page's report from before the last time is ignored."""

    def _as_samples(self, name: str, value: Any) -> Any:
        """Where x holds times, a position may be a time, and a window or a stride a duration."""
        if name == "stride" and value is None:
            return self._pace()
        if not self._is_time(value):
            return value
        if name == "position":
            return self._row_at(value)
        steps = self._picture.recording.axis.parse_length(value) / self._picture.ruler.step
        return round(steps) or math.ceil(steps)

    def _is_time(self, value: Any) -> bool:
        is_text = isinstance(value, str) and not value.isdecimal()
        is_time = isinstance(value, dt.date | dt.timedelta | np.datetime64 | np.timedelta64)
        return self._picture.recording.axis.temporal and (is_text or is_time)

    def _row_at(self, x: Any) -> int:
        """The first row at or after x."""
        recording = self._picture.recording
        position = recording.axis.parse(x)
        return recording.rows_within(position, position)[0]

    def _pace(self) -> int:
        return max(round(min(self.window, len(self._picture.recording)) / FRAMES_PER_WINDOW), 1)

    def _last_position(self, window: int) -> int:
        return max(len(self._picture.recording) - window, 0)

    @t.validate("position")
    def _check_position(self, proposal: Any) -> int:
        return int(min(max(proposal.value, 0), self._last_position(self.window)))

    @t.validate("x_range")
    def _check_range(self, proposal: Any) -> Any:
        if self._is_placing:
            return proposal.value
        pair, axis, extent = proposal.value, self._picture.recording.axis, self._picture.data.extent
        pair = (None, None) if pair is None else pair
        start, end = axis.parse_span("x_range", pair, extent)
        # Here, since the range may be the same as before while its meaning is not.
        self._is_whole = all(own is None for own in pair)
        return axis.value(start), axis.value(end)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if self._is_placing:
            return
        if name in ("position", "window"):
            self._show_rows(self.position, self.window)
        elif name == "_is_whole":
            if self._is_whole:
                self._show_whole()
            else:
                self._publish_view()
        elif name == "x_range" and not self._is_whole:
            self._show_span(self._picture.recording.axis.parse_span(name, self.x_range))

    def _show_whole(self) -> None:
        picture = self._picture
        assert picture.data.extent is not None
        self._place(0, len(picture.recording), picture.data.extent, picture.whole, by_rows=True, whole=True)

    def _show_rows(self, position: int, window: int) -> None:
        recording = self._picture.recording
        first = min(max(position, 0), self._last_position(window))
        last = min(first + window, len(recording)) - 1
        self._check_evenness(first, last + 1)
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
        self._check_evenness(first, stop)
        start, end = map(self._picture.ruler.place, span)
        is_on_samples = first < stop and span == (recording.position(first), recording.position(stop - 1))
        if is_on_samples and self._picture.ruler.even:
            start, end = math.floor(start), math.floor(end) + 1
        elif start == end:
            start, end = start - 0.5, end + 0.5
        window = max(stop - first, 1)
        self._place(min(first, self._last_position(window)), window, span, (start, end), by_rows=False)

    def _show_places(self, places: Places) -> None:
        """As a page asks. The middles of two cells stand for their samples, whatever rounding has done."""
        ruler, recording = self._picture.ruler, self._picture.recording
        start, end = map(ruler.position, places)
        if ruler.even and all(place % 1 == 0.5 for place in places):
            first, stop = recording.rows_within(start - ruler.step / 4, end + ruler.step / 4)
            if stop - first == places[1] - places[0] + 1:
                self._show_rows(first, stop - first)
                return
        start, end = (recording.axis.parse(recording.axis.value(own)) for own in (start, end))
        self._show_span((start, end))

    def _keep_view(self, earlier: Picture, *, grown: bool) -> None:
        """Stay in place on the new picture, or move on to its end."""
        old, new = earlier.recording, self._picture.recording
        start, end = self._span
        newest = new.position(len(new) - 1)
        was_at_end = end >= old.position(len(old) - 1) and self.position >= len(old) - self.window
        follows = self.follow or (grown and was_at_end and not self.playing)
        if self._is_whole:
            self._show_whole()
        elif not self._is_by_rows:
            is_behind = follows and end < newest
            shift = newest - end if is_behind else 0
            if end + shift < (oldest := new.position(0)):
                shift = min(oldest - start, newest - end)
            self._show_span((start + shift, end + shift))
        elif follows:
            self._show_rows(len(new), self.window)
        else:
            # Of several rows at one x, the window starts at the same as before.
            among_equals = max(self.position - old.rows_within(start, start)[0], 0)
            self._show_rows(new.rows_within(start, start)[0] + among_equals, self.window)

    def _check_evenness(self, first: int, stop: int) -> None:
        """The ruler was fitted on a few rows. Those that are looked at closely may prove it uneven."""
        picture = self._picture
        if picture.ruler.even and stop - first <= CHECKED_ROWS:
            ruler = picture.ruler.checked(picture.recording.axis, picture.recording.coordinates(first, stop))
            if not ruler.even:
                self._picture = replace(picture, ruler=ruler)
                self._changes.redraw()

    def _place(
        self, position: int, window: int, span: Span, shown: Places, *, by_rows: bool, whole: bool = False
    ) -> None:
        axis = self._picture.recording.axis
        self._span, self._shown, self._is_by_rows = span, shown, by_rows
        self._is_placing = True
        try:
            self.window, self.position, self._is_whole = window, position, whole
            self.x_range = axis.value(span[0]), axis.value(span[1])
            if self._is_paced:
                self.stride = self._pace()
        finally:
            self._is_placing = False
        self._publish_view()

    def _publish_view(self) -> None:
        self._seeks += self._mover == "python"
        self._view = {
            "shown": list(self._shown),
            "range": [self._picture.ruler.place(end) for end in self._span],
            "whole": self._is_whole,
            "seeks": self._seeks,
            "mover": self._mover,
        }
        if self._mover == "python":
            self._changes.redraw()
