"""From a widget to its page and back: the base classes, the binary codec and the pacing of updates."""

from .composite import CompositeWidget
from .series_widget import SeriesWidget
from .stream_widget import StreamWidget
from .traits import Checked, given_traits
from .widget import CanvasWidget, answers, as_parts

__all__ = [
    "CanvasWidget",
    "Checked",
    "CompositeWidget",
    "SeriesWidget",
    "StreamWidget",
    "answers",
    "as_parts",
    "given_traits",
]
