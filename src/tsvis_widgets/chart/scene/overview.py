"""The strip that shows the whole range."""

from dataclasses import replace
from typing import Any

from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import open_range, open_span
from ..kinds import KINDS
from ..kinds.kind import Mark
from .excerpt import Excerpt
from .settings import Settings

COLUMNS = 448
MAX_SERIES = 3


def series_in_overview(settings: Settings) -> list[tuple[Series, str]]:
    """A strip this low has room for one series, the first on screen; or for a few, if they are all."""
    plots = [lane for lane in settings.lanes if lane.kind is None]
    shown = [(series, lane.kind or "line") for lane in plots or settings.lanes for series in lane.members]
    return shown if len(plots) == 1 and len(shown) <= MAX_SERIES else shown[:1]


def overview(data: Dataset, settings: Settings) -> dict[str, Any]:
    """A picture of the whole range, in which each line fills the height."""
    excerpt = Excerpt(data, replace(settings, step=False, spread=True), open_span(data.axis, data.extent))
    layers = []
    for series, name in series_in_overview(settings):
        kind = KINDS[name](excerpt)
        mark = Mark(series, open_range(*kind.reach(series, COLUMNS).bounds))
        layers.append(kind.picture([mark], COLUMNS, 1)[0])
    return {"width": COLUMNS, "height": 1, "layers": layers}
