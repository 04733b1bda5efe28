"""From a widget to its page and back: the base classes, the binary codec and the pacing of updates."""

from .changes import Changes, weakly
from .composite import CompositeWidget, Pane
from .python_code import Code, Origin
from .reading import ReadingPanel
from .requests import answers
from .traits import Checked, given_traits
from .widget import CanvasWidget, as_parts
