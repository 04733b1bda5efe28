"""A figure of the same scene that the page draws. Import this only on use: matplotlib is an extra."""

import json
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..wire.colors import MUTED, PALETTE, figure_color
from ..wire.figure import DPI, Site, line_up, plain, quiet, split
from ..wire.figure_axis import FigureAxis
from .kinds import KINDS
from .kinds.kind import FigurePanel
from .lanes.arrangement import LEAST_HEIGHT, Lane, Subject
from .scene.settings import Settings
from .tools import Toolbox

PIXELS_PER_INCH = 130
"""A figure's text is smaller than the page's, so its lanes can be lower."""
BARE_LANE = 0.35
"""The height of a lane without a y axis, beside the least height of one of numbers."""
MAX_NAMES = 8
MAX_NAME_LENGTH = 60


def room_in(size: tuple[float, float]) -> float:
    """For lanes, in the pixels that their least heights are given in."""
    return (size[1] - 0.4) * PIXELS_PER_INCH


def picture_size(size: tuple[float, float], settings: Settings) -> tuple[int, int]:
    """About the pixels of one lane."""
    lanes = max(sum(bool(lane.scales) for lane in settings.lanes), 1)
    return max(round(DPI * size[0]), 1), max(round(DPI * size[1] / lanes), 1)


def draw_figure(scene: dict[str, Any], settings: Settings, title: str, site: Site, tools: Toolbox) -> Figure:
    lanes = settings.lanes
    bare_height = BARE_LANE * LEAST_HEIGHT * len(lanes) / max(room_in(site.size), LEAST_HEIGHT)
    rows = split(site.axes, [1 if lane.scales else bare_height for lane in lanes], share_x=True)
    x_axis = FigureAxis(rows, settings.axis, settings.span, site.size[0])
    painter = LanePainter(scene, settings, x_axis, site)
    for axes, lane in zip(rows, lanes, strict=True):
        painter.draw(quiet(axes), lane)
        with x_axis.in_fractions(axes):
            _draw_intervals(axes, scene, settings, labelled=axes is rows[0])
    with x_axis.in_fractions(*rows):
        tools.draw(rows, scene, settings.span)
    for axes in rows[:-1]:
        axes.tick_params(labelbottom=False)
        axes.xaxis.get_offset_text().set_visible(False)
    if len(rows) > 1 and not site.figure.get_constrained_layout():
        line_up(rows)
    rows[-1].set_xlim(*x_axis.limits[:: -1 if settings.reversed else 1])
    rows[-1].set_xlabel(_x_label(scene, settings), fontsize=9)
    if title and painter.has_headers and site.is_whole_figure:
        site.figure.suptitle(plain(title), x=0.01, ha="left", fontsize=11)
    elif title:
        rows[0].set_title(plain(title), loc="left", fontsize=11, pad=16 if painter.has_headers else 6)
    return site.figure


class LanePainter:
    def __init__(self, scene: dict[str, Any], settings: Settings, x_axis: FigureAxis, site: Site) -> None:
        self._scene, self._settings, self._x_axis = scene, settings, x_axis
        self._scales = {scale["key"]: scale for scale in scene["scales"]}
        series = json.loads(scene["roster"])["series"]
        self._colors = [figure_color(entry["color"], PALETTE[entry["hue"]]) for entry in series]
        self._names = [_name(entry["label"], entry["unit"]) for entry in series]
        first = settings.lanes[0]
        lacks_legend = len(first.subjects) > 1 and not site.is_whole_figure
        self.has_headers = len(settings.roster.lanes) > 1 or not first.scales or lacks_legend
        """Whether names stand above each lane. Otherwise they are in a legend, or beside the axis."""

    def draw(self, axes: Axes, lane: Lane) -> None:
        indexes = [self._settings.roster.indexes[subject] for subject in lane.subjects]
        entries: list[tuple[Any, str]] = [
            (Patch(visible=False) if lane.kind else Line2D([], [], color=self._colors[at]), self._names[at])
            for at in indexes
        ]
        if lane.scales:
            key = self._draw_scales(axes, lane)
        else:
            key = self._draw_layers(axes, lane.subjects, (0, 1), log=False)
            axes.set(ylim=(0, 1), yticks=[])
        entries += [(Patch(color=color), plain(label)) for label, color in key.items()]
        if self.has_headers:
            _draw_header(axes, entries)
        elif len(entries) > 1:
            handles, names = zip(*entries, strict=True)
            axes.figure.legend(handles, names, loc="outside lower center", ncols=5, frameon=False, fontsize=8)

    def _draw_scales(self, left: Axes, lane: Lane) -> dict[str, str]:
        left.grid(alpha=0.25, linewidth=0.5)
        left.set_axisbelow(True)
        log = self._settings.is_log(*lane.subjects)
        key: dict[str, str] = {}
        for scale in lane.scales:
            axes, described = quiet(left.twinx()) if scale.right else left, self._scales[scale.key]
            self._x_axis.take_times(axes)
            axes.set_yscale("log" if log else "linear")
            key |= self._draw_layers(axes, scale.members, described["range"], log=log)
            for limit in described["limits"]:
                _draw_limit(axes, limit, log=log)
            axes.set_ylim(*(10 ** min(end, 300) if log else end for end in described["range"]))
            if not self.has_headers and len(scale.members) == 1:
                axes.set_ylabel(self._names[described["series"][0]], fontsize=9)
            if len(self._settings.lanes) > 2 and not log:
                axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5], min_n_ticks=2))
            if not log and self.has_headers:  # a scale factor would lie under the names
                axes.yaxis.set_major_formatter("{x:,.12g}")
        return key

    def _draw_layers(
        self, axes: Axes, subjects: Sequence[Subject], y_range: tuple[float, float], *, log: bool
    ) -> dict[str, str]:
        by_index = {self._settings.roster.indexes[subject]: subject for subject in subjects}
        key: dict[str, str] = {}
        for layer in self._scene["pictures"][0]["layers"]:
            if subject := by_index.get(layer["series"]):
                panel = FigurePanel(axes, self._scene, subject, self._colors[layer["series"]], y_range, log)
                with self._x_axis.in_fractions(axes):
                    key |= KINDS[layer["kind"]].draw(panel, layer) or {}
        return key


def _draw_limit(axes: Axes, limit: dict[str, Any], *, log: bool) -> None:
    level = 10 ** limit["value"] if log else limit["value"]
    color = figure_color(limit["color"], "#d1242f")
    axes.axhline(level, color=color, linestyle="--", linewidth=0.8)
    style: dict[str, Any] = {"ha": "right", "va": "bottom", "color": color, "fontsize": 8}
    axes.annotate(plain(limit["label"]), (1, level), xycoords=axes.get_yaxis_transform(), **style)


def _draw_header(axes: Axes, entries: list[tuple[Any, str]]) -> None:
    if len(entries) > MAX_NAMES + 1:
        entries = [*entries[:MAX_NAMES], (Patch(visible=False), f"and {len(entries) - MAX_NAMES:,} more")]
    handles, names = zip(*entries, strict=True)
    tight: dict[str, Any] = {"borderpad": 0.1, "borderaxespad": 0, "handlelength": 0.9, "handletextpad": 0.4}
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": len(entries)}
    axes.legend(handles, names, frameon=False, fontsize=7.5, columnspacing=1, **place, **tight)


def _x_label(scene: dict[str, Any], settings: Settings) -> str:
    lanes, shown = len(settings.roster.lanes), settings.on_screen
    paging = f"Lanes {shown.start + 1:,} to {shown.stop:,} of {lanes:,}" if len(shown) < lanes else ""
    return " · ".join(filter(None, [plain(scene["xLabel"]), paging]))


def _draw_intervals(axes: Axes, scene: dict[str, Any], settings: Settings, *, labelled: bool) -> None:
    selection, (first, last) = scene["choices"]["selection"], settings.span
    brushed = [{"span": selection, "label": "", "color": PALETTE[0]}] if selection else []
    for interval in [*scene["intervals"], *brushed]:
        start, end = (float((at - first) / (last - first)) for at in settings.axis.decode(interval["span"]))
        if end < 0 or start > 1:
            continue
        if start == end:
            axes.axvline(start, color=figure_color(interval["color"], MUTED), linewidth=0.8)
        else:
            color = figure_color(interval["color"], PALETTE[4])
            axes.axvspan(start, end, color=color, alpha=0.18, linewidth=0)
        if labelled:
            text, at, frame = plain(interval["label"]), (max(start, 0), 1), axes.get_xaxis_transform()
            offset, side = ((-3, -3), "right") if settings.reversed else ((3, -3), "left")
            axes.annotate(text, at, offset, frame, "offset points", ha=side, va="top", fontsize=8)


def _name(label: str, unit: str) -> str:
    short = label if len(label) <= MAX_NAME_LENGTH else f"{label[: MAX_NAME_LENGTH - 1]}…"
    return plain(f"{short} ({unit})" if unit else short)
