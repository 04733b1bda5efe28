"""The one place that makes an explorer's views, and keeps them up with its table."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from ..chart import TimeSeriesChart
from ..chart.lanes.grouping import FEW_STATES
from ..data.notes import gathered
from ..pca import StreamingPCA
from ..pca.widget import frame_the_bulk
from ..ports import ALARMS, EXCLUDED, KEPT_SERIES, SELECTION, LinkedIntervals
from ..series.analysis.intervals import Intervals
from ..series.dataset import Dataset
from ..series.roles import probe_values
from ..series.spectra.samples import EvenSamples, NoSpectrumError
from ..video import PixelVideo
from ..video.ordering.methods import order_channels
from ..wire import Pane, as_parts
from .links import Link, Member
from .sample import MapSample
from .table import ExploredTable, News

LEADING_LANES = 5
CANDIDATES = 30
"""The leading lanes are chosen from this many channels, each from another group of the tree."""
CHARTED_SERIES = 1000
"""Of a wider table, the chart has the liveliest, and borrows those that are picked in the video."""
LIVELY_LEVELS = 40
SOUND_RATE, SOUND_SAMPLES = 500, 1000
"""A file with so many samples a second, and so many in all, opens with a spectrogram."""
PERCENTILES = (1, 99)
LINE_HEIGHT, VIDEO_HEIGHTS = 20, (120, 200)
"""A video of few channels leaves more of the height to the lanes."""


class Overviews:
    """The video and the map, which show all the channels at once."""

    link: Link

    def __init__(self, table: ExploredTable) -> None:
        self.sample = sample = MapSample(table.data, table.columns.features)
        pictured = set(table.columns.pictured)
        with as_parts():
            self.video = PixelVideo(
                table.source,
                columns=[label for label in table.data.labels if label in pictured],
                order=_video_order(table),
                percentiles=PERCENTILES,
                x_range=(None, None),
                height=int(np.clip(LINE_HEIGHT * len(pictured), *VIDEO_HEIGHTS)),
            )
            self.pca = StreamingPCA(
                features=sample.features, id=sample.id, color=sample.color, panels=[], height=260
            )
        sample.catch_up(table.data, self.pca)
        frame_the_bulk(self.pca)

    def start_again(self, table: ExploredTable) -> None:
        self.refit_video(table)
        self.map_again(table)

    def catch_up(self, table: ExploredTable, *, is_judged_anew: bool) -> None:
        if is_judged_anew:
            self.refit_video(table)
        if is_judged_anew and table.columns.features != self.sample.features:
            self.map_again(table)
        else:
            self.sample.catch_up(table.data, self.pca)

    def refit_video(self, table: ExploredTable) -> None:
        pictured = set(table.columns.pictured)
        columns = [label for label in table.data.labels if label in pictured]
        with gathered():  # its notes were shown with the first rows
            self.video.set_data(table.source, columns=columns)

    def map_again(self, table: ExploredTable) -> None:
        self.sample.start_again(table.data, self.pca, table.columns.features)
        frame_the_bulk(self.pca)


class LinkedViews:
    """With one or two measurements only the chart shows, and the others are made when they are asked for."""

    def __init__(self, table: ExploredTable) -> None:
        self._table = table
        self._overviews = Overviews(table) if table.columns.is_wide else None
        order = _lane_order(self._table, self._overviews)
        with as_parts():
            self.chart = TimeSeriesChart(table.source, y=order, lanes=self._first_lanes(order), height=460)
        self._leader = Member.of(self.chart)
        self.panes = [Pane("Chart", self.chart, stacked=True)]
        if self._overviews:
            self.panes += [Pane("Video", self.overviews.video, stacked=True), Pane("Map", self.overviews.pca)]

    @cached_property
    def overviews(self) -> Overviews:
        self._overviews = made = self._overviews or Overviews(self._table)
        sample = made.sample
        made.link = Link([self.chart, made.video, made.pca], lambda: sample.times)
        self._leader.announce(SELECTION)  # it may have had one before the map was made
        return made

    def describe(self) -> str:
        data, columns = self._table.data, self._table.columns
        if len(self.panes) == 1:
            return columns.describe(max(map(len, data.tracks), default=0), "")
        return columns.describe(self.overviews.sample.rows_of(data), self.overviews.sample.describe(data))

    def catch_up(self, news: News) -> None:
        """The chart and the video follow the source's rows by themselves, but not its new series."""
        self.include(news.series)
        if self._overviews:
            self._overviews.catch_up(self._table, is_judged_anew=news.is_judged_anew)

    def start_again(self) -> None:
        """The source's values have changed, and with them perhaps the order and the scales."""
        if self._overviews:
            self._overviews.start_again(self._table)
        order = _lane_order(self._table, self._overviews)
        self.chart.set_data(self._table.source, y=order)
        self.chart.lanes = self._first_lanes(order)
        self._leader.announce(EXCLUDED)
        if self.chart.selection is not None:
            self._leader.announce(SELECTION)  # the map's records are new

    def show_derived(self, new_series: list[str]) -> None:
        """Other series are derived now. The chart and the video take them up by themselves."""
        if self._overviews:
            self._overviews.map_again(self._table)
        charted, lanes = set(map(str, self.chart.series)), self.chart.lanes
        if isinstance(lanes, list):  # or a new lane would come last, out of sight
            kept = [[name for name in lane if str(name) in charted] for lane in lanes]
            self.chart.lanes = [*([label] for label in new_series), *kept]
        if self.chart.selection is not None:
            self._leader.announce(SELECTION)

    def include(self, labels: list[str]) -> None:
        """Add to the chart those of these series that it lacks."""
        charted = set(map(str, self.chart.series))
        if absent := [label for label in labels if label not in charted]:
            self.chart.add_series(self._table.source, y=absent)

    def add_spectrograms(self) -> None:
        """For sound and vibration, which are sampled evenly and fast. Stereo gets two, and more get one."""
        data, measurements = self._table.data, self._table.columns.measurements
        leading = [label for label in _lane_order(self._table, self._overviews) if label in measurements]
        for label in leading[: 1 if self._table.columns.is_wide else 2] if data.axis.temporal else ():
            with suppress(NoSpectrumError):
                samples = EvenSamples.of_series(data, data.find(label))
                if samples.rate >= SOUND_RATE and len(samples.rows) >= SOUND_SAMPLES and not samples.remark:
                    self.chart.spectrogram(label)

    @property
    def excluded(self) -> Intervals | None:
        offered: LinkedIntervals | None = self._leader.offers[EXCLUDED].read()
        return offered.intervals if offered else None

    def lend_alarms(self, alarms: pd.DataFrame | None) -> None:
        """The chart can then tabulate them."""
        self._leader.receive(ALARMS, alarms)

    def keep_in_sight(self, labels: tuple[str, ...]) -> None:
        self._leader.receive(KEPT_SERIES, labels)

    def close(self) -> None:
        self.chart.close()
        if self._overviews:
            self._overviews.video.close()
            self._overviews.pca.close()

    def _first_lanes(self, order: list[str]) -> str | list[list[str]]:
        many = len(self._table.columns.measurements) > LEADING_LANES
        return [[label] for label in order[:LEADING_LANES]] if many else "auto"


def _video_order(table: ExploredTable) -> str | list[str]:
    """The video itself puts constant and empty channels last, but knows nothing of counters."""
    data, columns = table.data, table.columns
    measurements = set(columns.measurements)
    others = [name for name in columns.pictured if name not in measurements and not data.find(name).implied]
    if all(columns.roles[label] in ("constant", "empty") for label in others):
        return "refined"
    tree = order_channels(table.source, columns=columns.measurements)
    return [data.find(tree.channels[position]).label for position in tree.order] + others


def _lane_order(table: ExploredTable, overviews: Overviews | None) -> list[str]:
    """Lively measurements from different groups of the tree, then a state or a label, then the rest."""
    data, columns, suspects = table.data, table.columns, table.suspects
    measurements = set(columns.measurements)
    ranked = overviews.video.tree.ranked() if overviews and columns.is_wide else []
    labels = [data.find(name).label for name in ranked]
    candidates = [label for label in labels if label in measurements][:CANDIDATES]
    candidates.sort(key=lambda label: (label in suspects, not _is_lively(data, label)))
    leading = candidates[:LEADING_LANES]
    states = columns.with_role("state", "label")
    modes = [label for label in states if len(data.find(label).states or ()) <= FEW_STATES]
    if leading:
        leading[LEADING_LANES - 2 : LEADING_LANES - 2] = modes[:1]
    return list(dict.fromkeys([*leading, *columns.roles]))[:CHARTED_SERIES]


def _is_lively(data: Dataset, label: str) -> bool:
    """Whether a series keeps moving, unlike a setpoint, a switch or a rain gauge."""
    series = data.find(label)
    values = probe_values(data.tracks[series.track], [series])
    return len(np.unique(values[~np.isnan(values)])) >= min(LIVELY_LEVELS, values.size / 4)
