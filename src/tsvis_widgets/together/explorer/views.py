"""The one place that makes an explorer's views, and keeps them up with its table."""

from functools import cached_property

from ...chart import TimeSeriesChart
from ...pca import StreamingPCA
from ...pca.widget import frame_the_bulk
from ...ports import KEPT_SERIES, SELECTION
from ...video import PixelVideo
from ...wire import Pane, as_parts
from ..links import Link, link
from ..relay import Member
from .ordering import first_lanes, lane_order, video_order
from .sample import MapSample
from .table import ExploredTable

PERCENTILES = (1, 99)


class Overviews:
    """The video and the map, which show all the channels at once."""

    def __init__(self, table: ExploredTable) -> None:
        self.sample = sample = MapSample(table.data, table.columns.features)
        pictured = set(table.columns.pictured)
        with as_parts():
            self.video = PixelVideo(
                table.source,
                columns=[label for label in table.data.labels if label in pictured],
                order=video_order(table),
                percentiles=PERCENTILES,
                x_range=(None, None),
                height=260,
            )
            self.pca = StreamingPCA(
                features=sample.features, id=sample.id, color=sample.color, panels=[], height=260
            )
        sample.catch_up(table.data, self.pca)
        frame_the_bulk(self.pca)

    def start_again(self, table: ExploredTable) -> None:
        self.video.set_data(table.source, columns=table.columns.pictured)
        groups, selection = self.pca.groups.dropna(), self.pca.selection
        self.sample.start_again(table.data, self.pca)
        records = self.pca.groups.index
        for label, members in groups.groupby(groups, sort=False):
            self.pca.assign_group(label, records.intersection(members.index))
        self.pca.selection = records[records.isin(selection)]
        frame_the_bulk(self.pca)


class LinkedViews:
    """With one or two measurements only the chart shows, and the others are made when they are asked for."""

    def __init__(self, table: ExploredTable) -> None:
        self._table = table
        self._overviews = Overviews(table) if table.columns.is_wide else None
        order = self._lane_order()
        with as_parts():
            self.chart = TimeSeriesChart(table.source, y=order, lanes=first_lanes(table, order), height=460)
        self._leader = Member.of(self.chart)
        self.panes = [Pane("Chart", self.chart, stacked=True)]
        if self._overviews:
            self.panes += [Pane("Video", self.overviews.video, stacked=True), Pane("Map", self.overviews.pca)]

    @property
    def overviews(self) -> Overviews:
        return self._linked[0]

    @property
    def link(self) -> Link:
        return self._linked[1]

    def describe(self) -> str:
        data, columns = self._table.data, self._table.columns
        if len(self.panes) == 1:
            return columns.describe(max(map(len, data.tracks), default=0), "")
        return columns.describe(self.overviews.sample.rows_of(data), self.overviews.sample.describe(data))

    def catch_up(self, new_series: list[str]) -> None:
        """The chart and the video follow the source's rows by themselves, but not its new series."""
        self.include(new_series)
        if self._overviews:
            self._overviews.sample.catch_up(self._table.data, self._overviews.pca)

    def start_again(self) -> None:
        """The source's values have changed, and with them perhaps the order and the scales."""
        if self._overviews:
            self._overviews.start_again(self._table)
        order = self._lane_order()
        self.chart.set_data(self._table.source, y=order)
        self.chart.lanes = first_lanes(self._table, order)
        if self.chart.selection is not None:
            self._leader.announce(SELECTION)  # the map's records are new

    def include(self, labels: list[str]) -> None:
        """Add to the chart those of these series that it lacks."""
        charted = set(map(str, self.chart.series))
        if absent := [label for label in labels if label not in charted]:
            self.chart.add_series(self._table.source, y=absent)

    def keep_in_sight(self, labels: tuple[str, ...]) -> None:
        self._leader.receive(KEPT_SERIES, labels)

    def close(self) -> None:
        self.chart.close()
        if self._overviews:
            self._overviews.video.close()
            self._overviews.pca.close()

    @cached_property
    def _linked(self) -> tuple[Overviews, Link]:
        self._overviews = overviews = self._overviews or Overviews(self._table)
        joined = link(self.chart, overviews.video, overviews.pca, times=overviews.sample.times)
        self._leader.announce(SELECTION)  # it may have had one before the map was made
        return overviews, joined

    def _lane_order(self) -> list[str]:
        if self._overviews and self._table.columns.is_wide:
            return lane_order(self._table, self._overviews.video.tree.ranked())
        return lane_order(self._table, [])
