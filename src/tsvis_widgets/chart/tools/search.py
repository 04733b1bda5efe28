"""Finding intervals by a condition or by a shape, and showing them."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis, Span, whole_number
from ...data.aliases import Name, Range
from ...series.analysis import conditions
from ...series.analysis.conditions import Condition, find_again
from ...series.analysis.intervals import Intervals, as_frame, parse_intervals
from ...series.analysis.shapes import MAX_COUNT, ShapeSearch
from ...series.analysis.signal import Advance, Signal
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...wire import answers, port
from ...wire.colors import PALETTE
from ..model import are_alike
from ..scene.settings import Settings
from .tool import ChartTool, Listing, bands, draw_bands, samples_of, saved_bands, share_samples, surroundings

_versions = count()


@dataclass(frozen=True, eq=False)
class Hits:
    intervals: Intervals
    others: dict[Any, Any] = field(default_factory=dict)
    """The columns besides start and end."""
    search: dict[str, Any] | None = None
    """What was looked for, as the `Search` of js/chart/tools/search/tool.js."""
    searched: Signal | None = None
    """The samples that were searched. None if they have grown since, or if there was no search."""
    condition: Condition | None = None
    version: int = field(default_factory=_versions.__next__)

    @classmethod
    def parse(cls, table: Any, axis: Axis | None) -> "Hits":
        frame = as_frame("hits", table)
        others = {name: frame[name].array for name in frame.columns[2:]}
        return cls(parse_intervals("hits", frame, axis), others)

    def following(self, samples: Signal) -> "Hits":
        """The hits once the searched series has grown. Those of a shape stay as they are."""
        if self.searched is None or self.condition is None:
            return replace(self, searched=None)
        old, new = self.intervals, find_again(self.intervals, self.searched, samples, self.condition)
        if np.array_equal(old.ends, new.ends) and np.array_equal(old.starts, new.starts):
            return replace(self, searched=samples)
        return replace(self, intervals=new, searched=samples, version=next(_versions))

    @cached_property
    def listing(self) -> Listing:
        if self.search is not None and "distance" in self.others:
            return Listing(self.intervals, distances=np.asarray(self.others["distance"]))
        return Listing(self.intervals, None if self.intervals.ascending else self.intervals.by_start)


HitFinder = Callable[[Advance], Hits]


class BackgroundSearch:
    """It runs on a thread, so that the page can zoom and cancel meanwhile, and touches no widget.

    The page asks how far it is, and that request takes up the result.
    """

    def __init__(self, work: HitFinder) -> None:
        self.share = 0.0
        self.outcome: Future[Hits] = Future()
        self.is_cancelled = False
        threading.Thread(target=self._run, args=[work], name="tsvis-search", daemon=True).start()

    def _advance(self, share: float) -> None:
        if self.is_cancelled:
            raise CancelledError
        self.share += share

    def _run(self, work: HitFinder) -> None:
        try:
            self.outcome.set_result(work(self._advance))
        except Exception as error:
            self.outcome.set_exception(error)


PATIENCE = 0.08
"""A request from the page waits this many seconds for a search, so a quick one needs no second."""


class SearchTool(ChartTool):
    name = "hits"
    traits = ("hits",)
    _hits: Hits | None = None
    _proposed: Hits | None = None
    _running: BackgroundSearch | None = None

    def by_condition(
        self, name: Name, above: Any, below: Any, equal: Any, min_duration: Any, merge: Any
    ) -> HitFinder:
        with self.model.caught_up():
            data, series = self.model.data, self.model.series_or_first(name)
        condition = conditions.Condition.parse(series, data.axis, above, below, equal, min_duration, merge)
        states: dict[float | None, str] = dict(enumerate(series.states or ()))
        about = {
            "series": series.label,
            "above": condition.above,
            "below": condition.below,
            "equal": states.get(condition.equal, condition.equal),
            "minDuration": "" if min_duration is None else str(min_duration),
            "merge": "" if merge is None else str(merge),
        }
        samples = samples_of(data, series, self.model.excluded)
        return lambda advance: Hits(
            conditions.find(samples, condition, advance), {}, about, samples, condition
        )

    def by_shape(self, x_range: Range | None, name: Name, count: int) -> HitFinder:
        with self.model.caught_up():
            data, series = self.model.data, self.model.series_or_first(name)
            span = self.model.span_of(x_range)
        if series.is_text:
            raise ValueError(f"{series.label!r} holds states, which have no shape. Use find with equal=.")
        samples = samples_of(data, series, self.model.excluded)
        search = ShapeSearch(samples, span, whole_number("count", count, 1, MAX_COUNT))

        def run(advance: Advance) -> Hits:
            matches = search.run(advance)
            about = {"series": series.label, "count": count, "like": data.axis.encode(span)}
            return Hits(matches.intervals, {"distance": matches.distances}, about, samples)

        return run

    def show(self, hits: Hits) -> pd.DataFrame:
        with self.changes.atomic():
            self.options.hits = self._caught_up(hits)
            frame: pd.DataFrame = self.options.hits.copy(deep=False)
        return frame

    def check_trait(self, name: str, value: Any) -> Any:
        axis = self.model.known_axis
        hits = value if value is None or isinstance(value, Hits) else Hits.parse(value, axis)
        if hits and axis:
            hits = replace(hits, intervals=hits.intervals.in_zone_of(axis))
        self._proposed = hits
        return hits and hits.intervals.frame(hits.others)

    def trait_changed(self, name: str) -> None:
        if name == "hits":
            old, self._hits = self._hits, self._proposed
            has_followed = old and self._hits and old.search and old.search is self._hits.search
            if not has_followed:
                self.close()
        elif name == "excluded" and (hits := self._hits) and hits.search and hits.condition:
            samples = samples_of(
                self.model.data, self.model.data.find(hits.search["series"]), self.model.excluded
            )
            found = conditions.find(samples, hits.condition)
            self.options.hits = Hits(found, {}, hits.search, samples, hits.condition)

    def axis_changed(self) -> None:
        if self._hits and not are_alike(self._hits.intervals.axis, self.model.data.axis):
            self.options.hits = None

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        """Hits follow the rows that are appended, and go with the samples that they were found in."""
        hits = self._hits
        if not grown or (hits and hits.search and not self.model.data.has(hits.search["series"])):
            self.close()
            if hits and hits.search and not share_samples(earlier, self.model.data, hits.search["series"]):
                self.options.hits = hits = None
        if hits:
            later = self._caught_up(hits)
            if later.version == hits.version:  # observers hear of it only if the intervals have changed
                self._hits = later
            else:
                self.options.hits = later

    def _caught_up(self, hits: Hits) -> Hits:
        """The hits, with the rows that have come or gone since their search began."""
        data = self.model.data
        if not (hits.search and hits.searched is not None and data.has(hits.search["series"])):
            return hits
        series = data.find(hits.search["series"])
        track, searched = data.tracks[series.track], hits.searched.track
        has_lost_rows = len(track) != len(searched) and hits.condition is not None
        if (
            track.received == searched.received
            and not has_lost_rows
            and track.revised_since(searched) is None
        ):
            return hits
        return hits.following(samples_of(data, series, self.model.excluded))

    def listing(self) -> Listing | None:
        return self._hits.listing if self._hits else None

    def offers(self) -> list[port.Offer[Any]]:
        return [
            port.Offer(port.HITS, lambda: self._hits.listing.offered() if self._hits else None, ("hits",))
        ]

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        hits, data = self._hits, self.model.data
        if hits is None or not len(data):
            return None
        return {
            "version": hits.version,
            "count": len(hits.intervals),
            "search": hits.search,
            "isBehind": hits.search is not None and hits.searched is None,
            "around": settings.axis.encode(surroundings(settings.span)),
            "view": bands(hits.intervals, surroundings(settings.span), 3 * width),
            "extent": bands(hits.intervals, open_span(settings.axis, data.extent), width),
        }

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None or self._hits is None:
            return None
        view = saved_bands(self._hits.intervals, extent, budget)
        return described | {"around": self.model.axis.encode(extent), "view": view}

    def draw(self, rows: list[Any], described: dict[str, Any], view: Span) -> None:
        draw_bands(rows, 3 * described["view"] - 1, PALETTE[4], at_top=False)

    @answers("search", once=True)
    def start(self, search: dict[str, Any] | None) -> dict[str, Any]:
        """None clears the hits. The answer is the `Progress` of js/chart/tools/search/tool.js."""
        self.close()
        try:
            if search is None:
                self.options.hits = None
            else:
                self._running = BackgroundSearch(self._search_from_page(search))
        except ValueError as error:
            return {"problem": str(error)}
        return self.report()

    @answers("search-progress")
    def report(self) -> dict[str, Any]:
        if (running := self._running) is None:
            return {}
        if not wait([running.outcome], PATIENCE if running.share == 0 else 0).done:
            return {"share": running.share}
        self._running = None
        try:
            self.show(running.outcome.result())
        except ValueError as error:
            return {"problem": str(error)}
        return {}

    @answers("search-cancel")
    def close(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            running.is_cancelled = True

    def _search_from_page(self, search: dict[str, Any]) -> HitFinder:
        if "like" in search:
            x_range = self.model.as_values(self.model.axis.decode(search["like"]))
            return self.by_shape(x_range, search["series"], search["count"])
        limits = search["above"], search["below"], search["equal"]
        lengths = map(
            self.model.typed_length, (search["minDuration"], search["merge"]), ("at least", "merge")
        )
        return self.by_condition(search["series"], *limits, *lengths)
