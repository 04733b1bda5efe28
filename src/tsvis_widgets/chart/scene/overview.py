"""The strip under the chart, which shows the whole range."""

from typing import Any

from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import open_range, open_span
from ...series.viewport import Viewport
from .line import Line

COLUMNS = 480
MAX_SERIES = 6


def overview(data: Dataset, shown: list[Series], log: bool) -> list[dict[str, Any]]:
    """A line for each of the first few series, on a scale of its own."""
    strips = []
    for series in shown[:MAX_SERIES]:
        viewport = Viewport(data.tracks[series.track], open_span(data.axis, data.extent), COLUMNS)
        line = Line.of(viewport, series.column, log=log, step=False, max_step=None)
        about = {"series": data.series.index(series), "columns": COLUMNS}
        strips.append({**about, **line.describe(*open_range(*line.bounds()))})
    return strips
