"""What a chart does besides drawing: measure, find, label and compare. js/chart/tools/ is the other half."""

from .widget import ChartTools

__all__ = ["ChartTools"]
