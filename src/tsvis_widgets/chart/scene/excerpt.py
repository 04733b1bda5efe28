"""The data over one span, from which scenes and sheets are made."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...data import Span
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.sampling import is_cloud
from ...series.viewport import Viewport
from .settings import Settings


class Excerpt:
    """By default its span is the view. Nothing in it changes, so any thread may read it."""

    def __init__(self, data: Dataset, settings: Settings, span: Span | None = None) -> None:
        self.data, self.settings, self.span = data, settings, span or settings.span
        self._viewports: dict[tuple[int, int], Viewport] = {}
        self._max_steps: dict[int, float | None] = {}

    def viewport(self, series: Series, columns: int = 1) -> Viewport:
        key = series.track, columns
        if key not in self._viewports:
            self._viewports[key] = Viewport(self.data.tracks[series.track], self.span, columns)
        return self._viewports[key]

    def max_step(self, series: Series) -> float | None:
        """The longest step that a line crosses, in its track's coordinates."""
        if series.track not in self._max_steps:
            self._max_steps[series.track] = self.settings.max_step(self.data.tracks[series.track])
        return self._max_steps[series.track]

    def may_be_cloud(self, series: Series) -> bool:
        """Whether "auto" draws a series as points once it is crowded."""
        track = self.data.tracks[series.track]
        return not self.settings.step and bool(track.runs) and is_cloud(track, series.column)

    def samples(self, members: Sequence[Series]) -> dict[str, Any]:
        """The very samples of some series of one track, as a sheet holds them."""
        viewport, max_step = self.viewport(members[0]), self.max_step(members[0])
        x, rows, values = viewport.samples([series.column for series in members], neighbours=True)
        return {
            **viewport.track.axis.encode_all(x),
            "rows": rows.astype(np.float64),
            "series": [self.settings.roster.indexes[series] for series in members],
            "values": values,
            "clouds": [self.may_be_cloud(series) for series in members],
            "maxStep": None if max_step is None else max_step * viewport.track.axis.scale,
        }
