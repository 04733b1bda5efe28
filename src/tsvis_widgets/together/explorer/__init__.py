"""`explore`: the chart, the video and the map of one table, as one instrument."""

from .entrance import explore
from .widget import Explorer

__all__ = ["Explorer", "explore"]
