"""From a widget to its page and back: the base class, the binary codec and the pacing of updates."""

from .widget import CanvasWidget, answers

__all__ = ["CanvasWidget", "answers"]
