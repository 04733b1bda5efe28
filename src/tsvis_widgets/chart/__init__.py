"""TimeSeriesChart: R-PPF, the hierarchy that makes it instant, and the widget."""

from .distance import hausdorff
from .preemption import arppf, rppf
from .widget import TimeSeriesChart

__all__ = ["TimeSeriesChart", "arppf", "hausdorff", "rppf"]
