"""From a widget to its page and back: the base classes, the binary codec and the pacing of updates."""

from .series_widget import SeriesWidget
from .stream_widget import StreamWidget
from .traits import Checked, given_traits
from .widget import CanvasWidget, answers

__all__ = ["CanvasWidget", "Checked", "SeriesWidget", "StreamWidget", "answers", "given_traits"]
