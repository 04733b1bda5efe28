"""The chart, the video and the map of one source, linked, and kept up with it."""

from collections.abc import Collection
from contextlib import ExitStack
from functools import cached_property
from typing import NamedTuple

from ...chart import TimeSeriesChart
from ...chart.lanes.grouping import FEW_STATES
from ...chart.port import ChartPort
from ...pca import StreamingPCA
from ...pca.framing import frame_the_bulk
from ...series.dataset import Dataset, Source
from ...video import PixelVideo
from ...video.ordering.methods import order_channels
from ...wire import CanvasWidget, as_parts
from ...wire.port import SELECTION
from ..links import Link, link
from ..relay import Member
from .cast import Cast, is_lively
from .sample import MapSample

LEADING_LANES = 5
CANDIDATES = 30
"""The leading lanes are chosen from this many channels, each from another group of the tree."""
CHARTED_SERIES = 1000
"""Of a wider table, the chart has the liveliest, and borrows those that are picked in the video."""
PERCENTILES = (1, 99)


class WideViews(NamedTuple):
    video: PixelVideo
    pca: StreamingPCA
    sample: MapSample


class Views:
    """With one or two measurements only the chart shows, and the others are made when they are asked for."""

    def __init__(self, source: Source, data: Dataset, suspects: Collection[str]) -> None:
        """`data` is bound to the source. The `suspects` seem to hold codes for missing values."""
        self._source, self.data = source, data
        self.cast = Cast.of(data)
        self._opened = ExitStack()
        self._wide: WideViews | None = None
        try:
            self._wide = self._make_wide() if self.cast.is_wide else None
            order = self._lane_order(suspects)
            with as_parts():
                self.chart = TimeSeriesChart(source, y=order, lanes=self._lanes(order), height=460)
            self._opened.callback(self.chart.close)
            if self._wide:
                _ = self.link
        except BaseException:
            self.close()
            raise

    @property
    def shown(self) -> dict[str, CanvasWidget]:
        wide = {"video": self._wide.video, "pca": self._wide.pca} if self._wide else {}
        return {"chart": self.chart, **wide}

    @property
    def wide(self) -> WideViews:
        if self._wide is None:
            self._wide = self._make_wide()
            _ = self.link
        return self._wide

    @cached_property
    def link(self) -> Link:
        if self._wide is None:
            self._wide = self._make_wide()
        video, pca, sample = self._wide
        joined = link(self.chart, video, pca, times=sample.times)
        Member.of(self.chart).announce(SELECTION)  # it may have had one before the map was made
        return joined

    def describe(self) -> str:
        if self._wide is None:
            return self.cast.describe(max(map(len, self.data.tracks), default=0), 1)
        return self.cast.describe(self._wide.sample.rows_of(self.data), self._wide.sample.stride)

    def catch_up(self, data: Dataset) -> None:
        """The chart and the video follow the source's rows by themselves, but not its new series."""
        earlier, self.data = self.data, data
        if self.data.labels != earlier.labels:
            self.cast = Cast.of(self.data)
            known = set(earlier.labels)
            self.chart.add_series(self._source, y=[label for label in self.data.labels if label not in known])
        if self._wide:
            self._wide.sample.catch_up(self.data, self._wide.pca)

    def start_again(self, suspects: Collection[str]) -> None:
        """The source's values have changed, and with them perhaps the order and the scales."""
        self.data = self.data.refreshed()
        self.cast = Cast.of(self.data)
        if self._wide:
            self._wide.video.set_data(self._source, columns=self.cast.pictured)
            self._wide.sample.start_again(self.data, self._wide.pca)
            frame_the_bulk(self._wide.pca)
        order = self._lane_order(suspects)
        self.chart.set_data(self._source, y=order)
        self.chart.lanes = self._lanes(order)
        if self._wide:
            Member.of(self.chart).announce(SELECTION)  # the map's records are new

    def lead_with(self, labels: list[str]) -> None:
        """Put these series in the first lanes, and show them."""
        charted = set(map(str, self.chart.series))
        if absent := [label for label in labels if label not in charted]:
            self.chart.add_series(self._source, y=absent)
        self.chart.hidden = [name for name in self.chart.hidden if str(name) not in labels]
        self.chart.lanes = [[label] for label in labels]

    def keep_with_picks(self, *labels: str) -> None:
        """These series stay in the lanes when channels are picked in the video."""
        port = Member.of(self.chart).port
        assert isinstance(port, ChartPort)
        port.kept = frozenset(labels)

    def close(self) -> None:
        self._opened.close()

    def _make_wide(self) -> WideViews:
        sample = MapSample(self.data, self.cast.features)
        pictured = set(self.cast.pictured)
        with as_parts():
            video = PixelVideo(
                self._source,
                columns=[label for label in self.data.labels if label in pictured],
                order=self._video_order(),
                percentiles=PERCENTILES,
                x_range=(None, None),
                height=260,
            )
            self._opened.callback(video.close)
            pca = StreamingPCA(
                features=sample.features, id=sample.id, color=sample.color, panels=[], height=260
            )
            self._opened.callback(pca.close)
        sample.catch_up(self.data, pca)
        frame_the_bulk(pca)
        return WideViews(video, pca, sample)

    def _video_order(self) -> str | list[str]:
        """The video itself puts constant and empty channels last, but knows nothing of counters."""
        measurements = self.cast.measurements
        leading = set(measurements)
        shown = [label for label in self.cast.pictured if not self.data.find(label).implied]
        others = [label for label in shown if label not in leading]
        if all(self.cast.roles[label] in ("constant", "empty") for label in others):
            return "refined"
        tree = order_channels(self._source, columns=measurements)
        return [self.data.find(tree.channels[position]).label for position in tree.order] + others

    def _lane_order(self, suspects: Collection[str]) -> list[str]:
        """Lively measurements from different groups of the tree, then a state or a label, then the rest."""
        ranked = [self.data.find(name).label for name in self._wide.video.tree.ranked()] if self._wide else []
        measurements = set(self.cast.measurements)
        candidates = [label for label in ranked if label in measurements][:CANDIDATES]
        candidates.sort(key=lambda label: (label in suspects, not is_lively(self.data, label)))
        leading = candidates[:LEADING_LANES]
        states = self.cast.playing("state", "label")
        modes = [label for label in states if len(self.data.find(label).states or ()) <= FEW_STATES]
        if leading:
            leading[LEADING_LANES - 2 : LEADING_LANES - 2] = modes[:1]
        return list(dict.fromkeys([*leading, *self.cast.roles]))[:CHARTED_SERIES]

    def _lanes(self, order: list[str]) -> str | list[list[str]]:
        many = len(self.cast.measurements) > LEADING_LANES
        return [[label] for label in order[:LEADING_LANES]] if many else "auto"
