"""From data and settings to the pictures that the page draws. js/chart/scene.js describes the result.

A sheet has series over a span, in enough detail for the page to draw other views of them by itself. A saved
page consists of sheets, and a live one asks for them ahead of gestures. js/chart/sheets/ reads them.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import spread_over
from ...data import Span, Timeline
from ...series.analysis.signal import Checkpoint, go_on
from ...series.catalogue import Series, by_track
from ...series.coordinates import thresholds
from ...series.dataset import Dataset
from ...series.hierarchy import SERIES_PER_JOB
from ...series.ranges import open_range, open_span
from ..kinds import KINDS, density, line, numbers
from ..kinds.kind import Fineness, Layer, Mark
from ..lanes.added import AddedLanes
from ..lanes.arrangement import AddedLane, Subject, YScale
from .settings import Excerpt, Settings

MARGIN = 0.04
CLOUD_PER_COLUMN = 4
OVERVIEW_COLUMNS, MAX_IN_OVERVIEW = 448, 3
HIGHLIGHT_COLUMNS = 2000
SHEET_BYTES = 8_000_000
"""What a live page's sheet takes at most."""
SAMPLES_PER_COLUMN = 1.5
"""Up to this many, it has the samples themselves, which then take no more room than their summary."""
BYTES_PER_SERIES = 800
"""For its JSON."""
ON_SCREEN_SHARE = 0.3
"""The lanes on screen get at least this much of a saved page's budget, however many others there are."""
ADDED_SHARE = 0.4
RULES = {
    "margin": MARGIN,
    "cloudPerColumn": CLOUD_PER_COLUMN,
    "maxMarkers": numbers.MAX_MARKERS,
    "maxCells": density.MAX_CELLS,
    "pixelsPerMarker": line.PIXELS_PER_MARKER,
    "spreadPerColumn": line.SPREAD_PER_COLUMN,
    "maxInOverview": MAX_IN_OVERVIEW,
}
"""The numbers that the page draws a sheet by, so that it does as Python would."""


def kind_of_numbers(excerpt: Excerpt, series: Series, width: int = 0) -> str:
    """The kind that draws a series of numbers at a width; by default, where it is crowded."""
    if excerpt.settings.mode != "auto":
        return excerpt.settings.mode
    is_crowded = not width or excerpt.viewport(series, width).size > CLOUD_PER_COLUMN * width
    return "points" if is_crowded and excerpt.may_be_cloud(series) else "line"


class SceneBuilder:
    """Has the kinds draw the lanes that are on screen, at each size that the page shows the chart.

    With `added`, slow lanes are computed beside it. Otherwise it waits for them.
    """

    def __init__(
        self, data: Dataset, settings: Settings, sizes: list[tuple[int, int]], added: AddedLanes | None = None
    ) -> None:
        self.data, self.settings, self.sizes = data, settings, sizes
        self.width = sizes[0][0]
        self._added, self._is_pending = added, False
        self._excerpt = excerpt = Excerpt(data, settings)
        kinds = {name: kind(excerpt) for name, kind in KINDS.items()}
        self._kinds = {
            subject: kinds[lane.kind or kind_of_numbers(excerpt, lane.members[at], self.width)]
            for lane in settings.lanes
            for at, subject in enumerate(lane.subjects)
        }
        reaches = spread_over(
            lambda one: self._kinds[one].reach(one, self.width), list(self._kinds), grain=SERIES_PER_JOB
        )
        self._reaches = dict(zip(self._kinds, reaches, strict=True))
        self.scales = [scale for lane in settings.lanes for scale in lane.scales]
        self._ranges = {scale.key: self._range(scale) for scale in self.scales}
        self._marks: dict[Subject, Mark[Any]] = {
            subject: Mark(subject, self._ranges[scale.key], scale.key)
            for scale in self.scales
            for subject in scale.members
        }
        for subject in self._kinds:
            self._marks.setdefault(subject, Mark(subject, (0, 1)))

    def describe(self) -> dict[str, Any]:
        return {
            "scales": [self._describe_scale(scale) for scale in self.scales],
            "pictures": [self._picture(width, height) for width, height in self.sizes],
            "samples": sum(reach.samples for reach in self._reaches.values()),
            "masked": sum(reach.masked for reach in self._reaches.values()),
            "pending": self._is_pending,
        }

    def _range(self, scale: YScale) -> tuple[float, float]:
        if pin := self.settings.pin_of(scale):
            return pin
        bounds = [self._reaches[subject].bounds for subject in scale.members]
        if scale.members and isinstance(scale.members[0], AddedLane):
            return open_range(*bounds[0])
        extent, span = self.data.extent, self.settings.span
        if extent and span[0] <= extent[0] and extent[1] <= span[1]:  # zoomed in, detail matters more
            bounds += [(limit["value"], limit["value"]) for limit in self._limits(scale)]
        bounds = [(low, high) for low, high in bounds if low <= high] or [(math.nan, math.nan)]
        return open_range(min(low for low, _ in bounds), max(high for _, high in bounds), MARGIN)

    def _limits(self, scale: YScale) -> list[dict[str, Any]]:
        log, labels = self.settings.is_log(*scale.members), {subject.label for subject in scale.members}
        first = next((lane.scales[0] for lane in self.settings.roster.lanes if not lane.kind), None)
        return [
            {"value": math.log10(one.value) if log else one.value, "label": one.label, "color": one.color}
            for one in self.settings.limits
            if (one.series in labels or (one.series is None and scale is first))
            and (one.value > 0 or not log)
        ]

    def _describe_scale(self, scale: YScale) -> dict[str, Any]:
        return {
            "key": scale.key,
            "range": self._ranges[scale.key],
            "series": [self.settings.roster.indexes[subject] for subject in scale.members],
            "limits": self._limits(scale),
        }

    def _picture(self, width: int, height: int) -> dict[str, Any]:
        layers, by_kind = [], defaultdict(list)
        for subject, mark in self._marks.items():
            if isinstance(subject, AddedLane):
                layers += self._added_layers(mark)
            else:
                by_kind[self._kinds[subject]].append(mark)
        layers += [layer for kind, marks in by_kind.items() for layer in kind.picture(marks, width, height)]
        places = {self.settings.roster.indexes[subject]: at for at, subject in enumerate(self._marks)}
        layers.sort(key=lambda one: places[one["series"]])
        return {"width": width, "height": height, "layers": layers}

    def _added_layers(self, mark: Mark[AddedLane]) -> list[Layer]:
        """Each has its span, since the page stretches it over other views until the next one comes."""
        lane, kind, span = mark.subject, self._kinds[mark.subject], self.settings.span

        def compute(checkpoint: Checkpoint) -> list[Layer]:
            painter = type(kind)(self._excerpt, checkpoint) if kind.is_slow else kind
            layers = painter.picture([mark], *self.sizes[0])
            return [{**layer, "span": self.settings.axis.encode(span)} for layer in layers]

        if self._added is None or not kind.is_slow:
            return compute(go_on)
        latest = self._added.latest(lane.label)
        self._is_pending |= not latest.ask(
            self.data, (mark, span, self.sizes[0], self.settings.max_gap), compute
        )
        layers = latest.result or []
        return [{**layer, "series": self.settings.roster.indexes[lane]} for layer in layers]


def series_in_overview(settings: Settings) -> list[tuple[Series, str]]:
    """A strip this low has room for one series, the first on screen; or for a few, if they are all."""
    plots = [lane for lane in settings.lanes if lane.kind is None]
    shown = [(series, lane.kind or "line") for lane in plots or settings.lanes for series in lane.members]
    return shown if len(plots) == 1 and len(shown) <= MAX_IN_OVERVIEW else shown[:1]


def overview(data: Dataset, settings: Settings) -> dict[str, Any]:
    """A picture of the whole range, in which each line fills the height."""
    excerpt = Excerpt(data, replace(settings, step=False, spread=True), open_span(data.axis, data.extent))
    layers = []
    for series, name in series_in_overview(settings):
        kind = KINDS[name](excerpt)
        mark = Mark(series, open_range(*kind.reach(series, OVERVIEW_COLUMNS).bounds))
        layers.append(kind.picture([mark], OVERVIEW_COLUMNS, 1)[0])
    return {"width": OVERVIEW_COLUMNS, "height": 1, "layers": layers}


def highlight_fractions(highlights: Timeline | None, span: Span) -> NDArray[np.float32]:
    """Where in a span the instants lie that a link has picked out, at most once per column."""
    if highlights is None:
        return np.empty(0, np.float32)
    column_edges = thresholds(highlights.axis, span, HIGHLIGHT_COLUMNS)
    edges: NDArray[Any] = np.searchsorted(np.sort(highlights.array()), column_edges)
    return ((np.flatnonzero(np.diff(edges)) + 0.5) / HIGHLIGHT_COLUMNS).astype(np.float32)


def sheet_ahead(
    excerpt: Excerpt, wanted: Sequence[tuple[Series, str | None]], columns: int, height: int, breadth: float
) -> dict[str, Any]:
    """Each series comes with its lane's kind. `Fineness` explains the numbers."""
    fineness = Fineness(columns, height, breadth, SHEET_BYTES // (max(len(wanted), 1) * columns))
    if fineness.bytes_per_column < numbers.BYTES_PER_COLUMN:
        raise ValueError(f"A sheet takes at most {SHEET_BYTES:,} bytes. Ask for fewer columns or series.")
    tracks = by_track([series for series, _ in wanted])
    sparse = {at for at in tracks if excerpt.viewport(tracks[at][0]).size <= SAMPLES_PER_COLUMN * columns}
    crowded = [
        (series, KINDS[kind or kind_of_numbers(excerpt, series)](excerpt))
        for series, kind in wanted
        if series.track not in sparse
    ]
    each = spread_over(lambda pair: pair[1].ahead(pair[0], fineness), crowded, grain=SERIES_PER_JOB)
    return _sheet(excerpt, [tracks[at] for at in sparse], [summary for made in each for summary in made])


def saved_sheets(data: Dataset, settings: Settings, budget: int) -> list[dict[str, Any]]:
    """The whole range; and if that lacks detail and the chart is zoomed in, the view's surroundings."""
    (start, end), extent = settings.span, open_span(data.axis, data.extent)
    around = max(2 * start - end, extent[0]), min(2 * end - start, extent[1])
    zoomed = 0 < around[1] - around[0] < (extent[1] - extent[0]) / 2
    is_whole = not settings.roster.added and _raw_bytes(Excerpt(data, settings, extent)) <= budget
    spans = [extent, around] if zoomed and not is_whole else [extent]
    return [_saved_sheet(Excerpt(data, settings, span), budget // len(spans)) for span in spans]


def _saved_sheet(excerpt: Excerpt, budget: int) -> dict[str, Any]:
    everything, added = excerpt.data.series, excerpt.settings.roster.added
    for_each = int(budget * ADDED_SHARE / max(len(added), 1))
    layers = [layer for lane in added for layer in KINDS[lane.kind](excerpt).saved(lane, for_each)]
    budget -= for_each * len(added)
    if _raw_bytes(excerpt) <= budget:
        return _sheet(excerpt, by_track(everything).values(), [], layers)
    shown = set(excerpt.settings.shown)
    budget -= BYTES_PER_SERIES * len(everything)
    for_shown = budget * max(ON_SCREEN_SHARE, len(shown) / len(everything)) if shown else 0
    summaries, others = [], len(everything) - len(shown)
    for series in everything:
        part, among = (for_shown, len(shown)) if series in shown else (budget - for_shown, others)
        # A boolean is saved twice, since it may come to share a lane.
        names = [] if series.states is None else ["states"]
        names += [] if series.is_text else [kind_of_numbers(excerpt, series)]
        for name in names:
            summaries += KINDS[name](excerpt).saved(series, int(part / among) // len(names))
    return _sheet(excerpt, [], summaries, layers)


def _raw_bytes(excerpt: Excerpt) -> int:
    total = BYTES_PER_SERIES * len(excerpt.data.series)
    for index, members in by_track(excerpt.data.series).items():
        if runs := excerpt.data.tracks[index].runs:
            sizes = [max(run.trees[series.column].values.itemsize for run in runs) for series in members]
            total += (excerpt.viewport(members[0]).size + 2 * len(runs)) * (16 + sum(sizes))
    return total


def _sheet(
    excerpt: Excerpt, tracks: Iterable[Sequence[Series]], summaries: list[Layer], added: Sequence[Layer] = ()
) -> dict[str, Any]:
    span, samples = excerpt.data.axis.encode(excerpt.span), list(map(excerpt.samples, tracks))
    layers = [{**layer, "span": span} for layer in added]
    return {"span": span, "rules": RULES, "tracks": samples, "summaries": summaries, "layers": layers}
