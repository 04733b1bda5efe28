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

LENGTHS = ("min_duration", "merge", "gap", "flat")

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
    outer: "Hits | None" = None
    """The hits that the condition is confined to, if those follow a stream too."""
    version: int = field(default_factory=_versions.__next__)

    @classmethod
    def parse(cls, table: Any, axis: Axis | None) -> "Hits":
        frame = as_frame("hits", table)
        others = {name: frame[name].array for name in frame.columns[2:]}
        return cls(parse_intervals("hits", frame, axis), others)

    def following(self, samples: Signal, outer: "Hits | None") -> "Hits":
        """The hits once the searched series has grown. Those of a shape stay as they are."""
        if self.searched is None or self.condition is None:
            return replace(self, searched=None)
        condition = replace(self.condition, within=outer.intervals) if outer else self.condition
        old = self.intervals
        new = find_again(old, self.searched, samples, condition, self.condition.within)
        later = replace(self, searched=samples, condition=condition, outer=outer)
        if np.array_equal(old.ends, new.ends) and np.array_equal(old.starts, new.starts):
            return later
        return replace(later, intervals=new, version=next(_versions))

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

    def by_condition(self, name: Name, outer: Hits | None = None, **asked: Any) -> HitFinder:
        """`asked` are the keywords of `find`. The hits of an `outer` search take the place of `within`."""
        with self.model.caught_up():
            data, series, axis = self.model.data, self.model.series_or_first(name), self.model.axis
            samples = samples_of(data, series, self.model.excluded)
        condition = Condition.parse(series, axis, **asked | ({"within": outer.intervals} if outer else {}))
        states: dict[float | None, str] = dict(enumerate(series.states or ()))
        typed = {key: None if asked.get(key) is None else str(asked[key]) for key in LENGTHS}
        about = {
            "series": series.label,
            "above": condition.above,
            "below": condition.below,
            "equal": states.get(condition.equal, condition.equal),
            "jump": condition.jump,
            "gap": typed["gap"],
            "flat": typed["flat"],
            "minDuration": typed["min_duration"] or "",
            "merge": typed["merge"] or "",
            "within": "" if condition.within is None else "same",
            "outer": outer and outer.search,
            "withinCount": len(condition.within or ()),
        }
        return lambda advance: Hits(
            conditions.find(samples, condition, advance), {}, about, samples, condition, outer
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
        elif name == "excluded" and self._hits and self._hits.condition:
            self.options.hits = self._found_anew(self._hits)

    def _found_anew(self, hits: Hits) -> Hits:
        data = self.model.data
        if not (hits.search and hits.condition and data.has(hits.search["series"])):
            return hits
        outer = hits.outer and self._found_anew(hits.outer)
        condition = replace(hits.condition, within=outer.intervals) if outer else hits.condition
        samples = samples_of(data, data.find(hits.search["series"]), self.model.excluded)
        return Hits(conditions.find(samples, condition), {}, hits.search, samples, condition, outer)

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
        outer = hits.outer and self._caught_up(hits.outer)
        if (
            outer is hits.outer
            and track.received == searched.received
            and not has_lost_rows
            and track.revised_since(searched) is None
        ):
            return hits
        return hits.following(samples_of(data, series, self.model.excluded), outer)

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
        typed = self.model.typed_length
        asked = {name: search.get(name) for name in ("above", "below", "equal", "jump")}
        asked["min_duration"] = typed(search["minDuration"], "at least")
        asked["merge"] = typed(search["merge"], "merge")
        for name, box in (("gap", "Length of the pause"), ("flat", "Length without change")):
            if search.get(name) is not None:
                asked[name] = typed(search[name], box, positive=True)
        return self.by_condition(search["series"], **self._confinement(search.get("within", "")), **asked)

    def _confinement(self, within: str) -> dict[str, Any]:
        """The keywords of `by_condition`. "same" keeps what the present hits were confined to."""
        hits = self._hits
        if within == "hits":
            return {"outer": hits}
        if within == "same" and hits and hits.condition:
            return {"outer": hits.outer, "within": hits.condition.within}
        if within == "selection" and (selection := self.model.selection):
            return {"within": [selection]}
        return {"within": self.options.labels} if within == "labels" else {}
