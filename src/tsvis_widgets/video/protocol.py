"""What the video sends to the page, and its answers to the page's requests. js/video/ is the other half."""

import threading
import weakref
from itertools import pairwise
from typing import Any

import numpy as np
import traitlets as t

from ..data import whole_number
from ..wire import Checked, answers
from ..wire.codec import pack
from .analysis.anomalies import Predictor
from .analysis.periods import quick_periods
from .ordering.tree import ChannelTree
from .picture.picture import Picture, check_cells
from .picture.scale import Codes
from .scene.cell import describe_cell
from .scene.feed import Feed
from .scene.hits import hit_extent, merged_hits
from .scene.lines import correlation_codes, describe_lines
from .scene.marks import AnomalyMarks
from .scene.saved import saved_strips
from .traits import VideoTraits

SCORED_AT_ONCE = 1 << 20
"""Up to this many new values are scored for the next scene. More wait for a page, and then for a thread."""
SCORED_PER_STEP = 1 << 24
MAX_PERIODS = 64
HIT_PIXELS = 4096
MAX_COLUMNS = 4096


class VideoProtocol(VideoTraits):
    # These change less often than scenes do, and so are sent apart from them.
    _channels = t.Dict(help="The lines' names and their tree.").tag(sync=True)
    _anomalies = t.Dict(help="The marks on the overview.").tag(sync=True)
    _hit_marks = t.Dict(help="The hits along the whole recording.").tag(sync=True)
    _hits = Checked(None, "The `Intervals` that a linked chart has found.")

    _feed: Feed
    _basis: tuple[ChannelTree, Any, Any] | None = None
    """The tree, and the ruler's first position and step, that the page's lines and marks go by."""
    _predictor: Predictor
    _marks: AnomalyMarks
    _scorer: threading.Thread | None = None
    _needs_whole_scene = True

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "_hits":
            self._send_hits()
        elif name == "_view" and self._mover == "python":
            self._needs_whole_scene = True

    def _draw_scene(self) -> dict[str, Any]:
        self._renew_basis()
        picture = self._picture
        rows = self._marks.unscored(picture)
        if len(rows) * picture.lines <= SCORED_AT_ONCE and self._scorer is None:
            self._show_marks(self._marks.after(picture, self._predictor, rows))
            rows = range(0)
        is_whole = self._needs_whole_scene or picture is self._feed.picture  # only new rows come in part
        scene = self._feed.draw(picture, self._shown, whole=is_whole)
        self._needs_whole_scene = False
        return {**scene, "unscored": len(rows)}

    def _renew_basis(self) -> None:
        picture = self._picture
        basis = picture.tree, picture.ruler.first, picture.ruler.step
        if basis == self._basis:
            return
        self._basis, self._predictor = basis, Predictor(picture.tree)
        self._channels = _packed(describe_lines(picture))
        self._show_marks(AnomalyMarks.recalled(picture, self._predictor))
        self._send_hits()

    def _show_marks(self, marks: AnomalyMarks) -> None:
        self._marks, self._anomalies = marks, _packed(marks.encode())

    def _send_hits(self) -> None:
        places = self._hits and hit_extent(self._hits, self._picture.ruler)
        self._hit_marks = _packed(self._hits_among(*places, HIT_PIXELS)) if places else {}

    def _redraw_whole(self) -> None:
        with self._changes.atomic():
            self._needs_whole_scene = True
            self._changes.redraw()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if self._scene["body"]["preview"]["tones"] is None:
            self._redraw_whole()
        return super()._repr_mimebundle_(**options)

    def _take_choices(self, choices: dict[str, Any]) -> None:
        is_current = choices.pop("seeks", self._seeks) >= self._seeks  # or it had not heard of Python's move
        moves = {name: choices.pop(name) for name in ("position", "view") if name in choices}
        with self._moved_by(choices.pop("page", "page")):
            super()._take_choices(choices)
            if is_current and "position" in moves:
                self.position = moves["position"]
            if is_current and "view" in moves:
                self._take_view(moves["view"])

    def _take_view(self, places: list[float] | None) -> None:
        if places is None:
            self._show_whole()
        else:
            self._show_places((float(min(places)), float(max(places))))

    def _saved_state(self) -> dict[str, Any]:
        while self._score_more():
            pass
        with self._changes.atomic():
            self._needs_whole_scene = True
            return super()._saved_state()

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        picture, matrices = self._picture, self._matrices()
        levels = {*range(min(picture.tree.levels, 8)), self.level}
        groups = {
            run for level in levels if len(runs := _runs(picture, level)) <= MAX_PERIODS for run in runs
        }
        periods = {
            f"{a}:{b}": quick_periods(picture, [picture.tree.order[a:b]])[0] for a, b in sorted(groups)
        }
        spare = budget - sum(matrix.size for matrix in matrices) - 40 * len(periods)
        return {"matrices": matrices, "periods": periods, **saved_strips(picture, spare)}

    def _served_picture(self) -> Picture:
        """The picture of the latest scene."""
        with self._lock:
            return self._feed.picture or self._picture

    @answers("strip")
    def _strip(self, zoom: int, first: int, stop: int, continued: bool = False) -> dict[str, Any]:
        picture = self._served_picture()
        check_cells(picture.lines, whole_number("The columns", stop - first, 1, MAX_COLUMNS), "")
        strip = picture.strip(whole_number("zoom", zoom, -64, 1000), range(first, stop))
        return strip.encode(continued=continued)

    @answers("matrices")
    def _matrices(self) -> list[Codes]:
        return correlation_codes(self._served_picture())

    @answers("periods")
    def _periods(self, runs: list[tuple[int, int]]) -> list[float]:
        """In places, for runs of lines."""
        picture = self._served_picture()
        return quick_periods(picture, [picture.tree.order[first:stop] for first, stop in runs[:MAX_PERIODS]])

    @answers("hits")
    def _hits_among(self, start: float, end: float, pixels: int) -> dict[str, Any]:
        hits, pixels = self._hits, whole_number("pixels", pixels, 1, 1 << 16)
        stretches = merged_hits(hits, self._picture.ruler, (start, end), pixels) if hits else np.empty(0)
        is_exact = not hits or len(stretches) == len(hits.starts.coordinates)
        return {"stretches": stretches, "grain": 0 if is_exact else (end - start) / pixels}

    @answers("cell")
    def _cell(self, line: int, zoom: int, column: int) -> dict[str, Any]:
        """What lies behind a cell, exactly. Until it has this, the page shows what the code says."""
        picture = self._served_picture()
        return describe_cell(picture, whole_number("line", line, 0, picture.lines - 1), zoom, column)

    @answers("rest")
    def _rest(self, pixels: int) -> None:
        """The page has come to rest at this resolution. Keep a picture of the place, for a reload."""
        self._feed.pixels = whole_number("pixels", pixels, 1)
        self._redraw_whole()

    @answers("score")
    def _score(self) -> None:
        """A page shows the overview, and so wants the marks of a recording that is too long to wait for."""
        with self._lock:
            if self._scorer is None:
                reference = weakref.ref(self)
                self._scorer = threading.Thread(target=_score_all, args=[reference], daemon=True)
                self._scorer.start()

    def _score_more(self) -> bool:
        """Score some rows without holding the lock. Returns whether there are more."""
        with self._changes.atomic():
            self._renew_basis()
            picture, predictor, earlier = self._picture, self._predictor, self._marks
        if not (rows := earlier.unscored(picture)):
            return False
        marks = earlier.after(picture, predictor, rows[: max(SCORED_PER_STEP // picture.lines, 1)])
        if not (has_more := bool(marks.unscored(picture))):
            marks.keep(picture, predictor)
        with self._changes.atomic():
            if self._marks is earlier:
                self._show_marks(marks)
        return has_more


def _score_all(reference: "weakref.ref[VideoProtocol]") -> None:
    """It holds the video only for a step at a time, so that one that is no longer wanted can go."""
    while (video := reference()) is not None and video._pacer is not None:
        try:
            has_more = video._score_more()
        except Exception as error:
            video._changes.show_error(error)
            return
        if not has_more:
            with video._changes.atomic():
                video._scorer = None
                video._changes.redraw()
            return
        del video


def _packed(message: Any) -> dict[str, Any]:
    body, buffer = pack(message)
    return {"body": body, "buffer": buffer}


def _runs(picture: Picture, level: int) -> list[tuple[int, int]]:
    return list(pairwise([0, *picture.tree._cuts(level).tolist(), picture.lines]))
