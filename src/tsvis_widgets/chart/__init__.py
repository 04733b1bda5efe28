"""TimeSeriesChart: billions of samples, faithful to the pixel."""

from .widget import TimeSeriesChart
