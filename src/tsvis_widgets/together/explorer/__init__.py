"""`explore`: the chart, the video and the map of one table, as one instrument."""

from .widget import Explorer, explore

__all__ = ["Explorer", "explore"]
