"""The strip that shows the whole range."""

from typing import Any

from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import open_range, open_span
from ...series.viewport import Viewport
from .line import Line
from .settings import Settings
from .states import Bands

COLUMNS = 448
MAX_SERIES = 3


def series_in_overview(settings: Settings) -> list[Series]:
    """A strip this low has room for one series, the first on screen; or for a few, if they are all."""
    numbers = [series for lane in settings.lanes if lane.scales for series in lane.members]
    is_one_plot = sum(bool(lane.scales) for lane in settings.lanes) == 1
    return numbers if is_one_plot and len(numbers) <= MAX_SERIES else (numbers or settings.shown)[:1]


def overview(data: Dataset, settings: Settings) -> dict[str, Any]:
    """A picture of the whole range, in which each line has a scale of its own."""
    extent, layers = open_span(data.axis, data.extent), []
    of_states = not any(lane.scales for lane in settings.lanes)
    for series in series_in_overview(settings):
        viewport = Viewport(data.tracks[series.track], extent, COLUMNS)
        max_step = settings.max_step(viewport.track)
        if of_states:
            layer = Bands.of(viewport, series, max_step, extent[1]).describe()
        else:
            line = Line.of(
                viewport, series.column, log=settings.log, step=False, spread=True, max_step=max_step
            )
            layer = line.describe(*open_range(*line.bounds()))
        layers.append({**layer, "series": settings.roster.indexes[series]})
    return {"width": COLUMNS, "height": 1, "layers": layers}
