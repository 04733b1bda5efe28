"""Finding intervals by a condition or by a shape, and showing them."""

from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

import pandas as pd
import traitlets as t

from ...data import Axis, whole_number
from ...data.aliases import Length, Name, Range
from ...progress import progress
from ...series.analysis import conditions
from ...series.analysis.batches import Advance
from ...series.analysis.shapes import MAX_COUNT, ShapeSearch
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...wire import answers
from ..scene.settings import Settings
from .background import Job
from .base import FrameTrait, Tool, samples_of, share_samples
from .hits import Hits
from .listing import Listing, bands, surroundings

PATIENCE = 0.08
"""A request from the page waits this many seconds for a search, so a quick one needs no second."""

Search = Callable[[Advance], Hits]


class Searching(Tool):
    hits = FrameTrait(None, "The intervals that the last search found, as a DataFrame; None for none.")

    _hits: Hits | None = None
    _proposed_hits: Hits | None = None
    _job: Job[Hits] | None = None

    def find(
        self,
        series: Name = None,
        *,
        above: float | None = None,
        below: float | None = None,
        equal: float | str | bool | None = None,
        min_duration: Length | None = None,
        merge: Length | None = None,
    ) -> pd.DataFrame:
        """Find where a series meets a condition, anywhere in the data, and show those intervals as `hits`.

        `hits` then follows the rows that are appended. The frame that is returned does not change.

        Parameters
        ----------
        series : name, optional
            By default it is the first that is not hidden.
        above, below : float, optional
            Strict limits. Give both to find what lies between them.
        equal : float, str or bool, optional
            A value, or the name of a state.
        min_duration : length, optional
            Intervals that are shorter than this, after merging, are left out.
        merge : length, optional
            Intervals that are no further apart than this become one.

        Returns
        -------
        pandas.DataFrame
            The columns start and end hold the x of the first and the last matching sample of each interval,
            in order. A missing or infinite value matches nothing, and so ends an interval.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([0.0, 5.0, 6.0, 0.0, 7.0, 0.0, 0.0, 0.0, 8.0])
        >>> chart.find(above=4, merge=2)
           start  end
        0      1    4
        1      8    8
        """
        return self._run(self._by_condition(series, above, below, equal, min_duration, merge))

    def find_similar(
        self, x_range: Range | None = None, series: Name = None, count: int = 10
    ) -> pd.DataFrame:
        """Find the stretches of a series that are nearest in shape to a range, and show them as `hits`.

        The search is exact. It compares windows of as many samples as the range has, sample by sample,
        whatever their x. So where the sampling is uneven, a match may last longer or shorter than the range.

        Parameters
        ----------
        x_range : (start, end), optional
            By default it is the selection, or else the view. It needs 4 to 2,000,000 samples, of which none
            is missing and not all are equal.
        series : name, optional
            By default it is the first that is not hidden.
        count : int
            The most matches to return.

        Returns
        -------
        pandas.DataFrame
            The columns start, end and distance, with the nearest first. No match overlaps another, or the
            range. The distance is Euclidean, after each window is scaled to mean 0 and standard deviation 1.
            Flat windows, and those with missing values, match nothing.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([0.0, 1.0, 4.0, 1.0, 0.0, 0.0, 10.0, 12.0, 18.0, 12.0, 3.0])
        >>> chart.find_similar((0, 3), count=1)
           start  end  distance
        0      6    9       0.0
        """
        return self._run(self._by_shape(x_range, series, count))

    def close(self) -> None:
        self._cancel_search()
        super().close()

    def _by_condition(
        self, name: Name, above: Any, below: Any, equal: Any, min_duration: Any, merge: Any
    ) -> Search:
        self._dataset.catch_up()
        with self._lock:
            data, series = self._data, self._series_or_first(name)
        condition = conditions.Condition.parse(series, data.axis, above, below, equal, min_duration, merge)
        states: dict[float | None, str] = dict(enumerate(series.states or ()))
        about = {
            "series": series.label,
            "above": condition.above,
            "below": condition.below,
            "equal": states.get(condition.equal, condition.equal),
            "minDuration": _as_text(min_duration),
            "merge": _as_text(merge),
        }
        samples = samples_of(data, series)
        return lambda advance: Hits(
            conditions.find(samples, condition, advance), {}, about, samples, condition
        )

    def _by_shape(self, x_range: Range | None, name: Name, count: int) -> Search:
        self._dataset.catch_up()
        with self._lock:
            data, series, span = self._data, self._series_or_first(name), self._span_of(x_range)
        if series.is_text:
            raise ValueError(f"{series.label!r} holds states, which have no shape. Use find with equal=.")
        samples = samples_of(data, series)
        search = ShapeSearch(samples, span, whole_number("count", count, 1, MAX_COUNT))

        def run(advance: Advance) -> Hits:
            matches = search.run(advance)
            about = {"series": series.label, "count": count, "like": data.axis.encode(span)}
            return Hits(matches.intervals, {"distance": matches.distances}, about, samples)

        return run

    def _run(self, search: Search) -> pd.DataFrame:
        with progress("Searching", 1) as advance:
            hits = search(advance)
        # The caller need not wait for the picture, and a loop of searches draws only a few.
        with self._one_update(), self._changes.atomic():
            self.hits = self._caught_up(hits)
            frame: pd.DataFrame = self.hits.copy(deep=False)
        return frame

    @t.validate("hits")
    def _check_hits(self, proposal: Any) -> pd.DataFrame | None:
        hits, axis = proposal.value, self._known_axis
        if hits is not None and not isinstance(hits, Hits):
            hits = Hits.parse(hits, axis)
        self._proposed_hits = hits = hits if hits is None or axis is None else hits.in_zone_of(axis)
        return None if hits is None else hits.frame()

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "hits":
            old, self._hits = self._hits, self._proposed_hits
            has_followed = old and self._hits and old.search and old.search is self._hits.search
            if not has_followed:
                self._cancel_search()
            self._changes.redraw()

    def _move_view(self, earlier: Dataset, *, grown: bool) -> None:
        """Hits follow the rows that are appended, and go with the samples that they were found in."""
        super()._move_view(earlier, grown=grown)
        hits, data = self._hits, self._data
        if data is earlier:
            return
        if not grown:
            self._cancel_search()
        is_stale = (
            hits and hits.search and not grown and not share_samples(earlier, data, hits.search["series"])
        )
        if hits and (is_stale or (len(data) and not _are_alike(hits.intervals.axis, data.axis))):
            self.hits = None
        elif hits and grown:
            later = self._caught_up(hits)
            if later.version == hits.version:  # observers hear of it only if the intervals have changed
                self._hits = later
            else:
                self.hits = later

    def _caught_up(self, hits: Hits) -> Hits:
        """The hits, with the rows that have arrived since their search began."""
        data = self._data
        if not (hits.search and hits.searched is not None and data.has(hits.search["series"])):
            return hits
        series = data.find(hits.search["series"])
        if data.tracks[series.track].received == hits.searched.track.received:
            return hits
        return hits.following(samples_of(data, series))

    def _listings(self) -> dict[str, Listing]:
        return super()._listings() | ({"hits": self._hits.listing} if self._hits else {})

    def _describe_tools(self, settings: Settings, width: int) -> dict[str, Any]:
        hits, extent = self._hits, open_span(settings.axis, self._data.extent)
        described = hits and {
            "version": hits.version,
            "count": len(hits.intervals),
            "search": hits.search,
            "isBehind": hits.search is not None and hits.searched is None,
            "view": bands(hits.intervals, surroundings(settings.span), 3 * width),
            "extent": bands(hits.intervals, extent, width),
        }
        return super()._describe_tools(settings, width) | {"hits": described if len(self._data) else None}

    @answers("search", once=True)
    def _start_search(self, search: dict[str, Any] | None) -> dict[str, Any]:
        """None clears the hits. The answer is the `Progress` of js/chart/tools/scene.js."""
        self._cancel_search()
        try:
            if search is None:
                self.hits = None
            else:
                self._job = Job(self._search_from_page(search))
        except ValueError as error:
            return {"problem": str(error)}
        return self._report_search()

    @answers("search-progress")
    def _report_search(self) -> dict[str, Any]:
        if (job := self._job) is None:
            return {}
        if not wait([job.outcome], PATIENCE if job.share == 0 else 0).done:
            return {"share": job.share}
        self._job = None
        try:
            hits = job.outcome.result()
        except ValueError as error:
            return {"problem": str(error)}
        with self._changes.atomic():
            self.hits = self._caught_up(hits)
        return {}

    @answers("search-cancel")
    def _cancel_search(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            job.cancel()

    def _search_from_page(self, search: dict[str, Any]) -> Search:
        if "like" in search:
            x_range = self._as_values(self._axis.decode(search["like"]))
            return self._by_shape(x_range, search["series"], search["count"])
        least, merge = self._typed_length(search["minDuration"]), self._typed_length(search["merge"])
        return self._by_condition(
            search["series"], search["above"], search["below"], search["equal"], least, merge
        )


def _are_alike(first: Axis, second: Axis) -> bool:
    return first.kind == second.kind or not (first.temporal or second.temporal)


def _as_text(length: Any) -> str:
    return "" if length is None else str(length)
