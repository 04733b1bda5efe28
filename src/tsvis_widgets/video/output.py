"""A video outside the page: as a figure, or as an MP4 or GIF file.

Pillow draws a file's frames, and the FFmpeg inside the PyAV wheel encodes them.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import Axis, one_of, whole_number
from ..data.drafts import replacing
from ..extras import require
from ..progress import progress
from ..wire.ticks import round_ticks
from .ordering.chains import Channels
from .picture.codes import ABOVE, BELOW, HIGHEST, LOWEST, MISSING, PALETTES, Codes, palette_for
from .picture.picture import Picture, pixel_columns
from .picture.ruler import Places, columns_of
from .scenes import FRAMES_PER_SECOND, chunk_columns, group_edges, line_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LABELS_PER_INCH = 6
MAX_FRAMES = 216_000
"""Two hours."""
_BT601 = 6
"""How FFmpeg converts from RGB. Unless the file says so, players assume BT.709 and shift the colours."""
_BT709_PRIMARIES, _SRGB_TRANSFER = 1, 13
"""The colours are sRGB, as in the page."""
_FONTS = ("NotoSansCJK-Regular.ttc", "Arial Unicode.ttf", "msyh.ttc", "DejaVuSans.ttf", "arial.ttf")
"""Those with the most scripts first. Failing all, Pillow's own has the Latin letters."""
_INK, _PAPER = "#1f2328", "white"


@dataclass(frozen=True)
class FrozenView:
    """What a figure or a file shows, taken at one instant so that it can be drawn without a lock."""

    picture: Picture
    places: Places
    lines: range
    level: int
    colormap: str
    contrast: float
    marks_clipped: bool
    title: str

    @property
    def cuts(self) -> Channels:
        """The lines that start a group, apart from the top one."""
        return np.intersect1d(group_edges(self.picture, self.level), self.lines[1:]).astype(np.intp)

    @cached_property
    def palette(self) -> Codes:
        return palette_for(self.colormap, self.contrast, self.marks_clipped)

    @property
    def ramp(self) -> Codes:
        """The palette of the colour bar, whose labels show the contrast."""
        return PALETTES[self.colormap]

    def time_ticks(self, places: Places, most: int) -> list[tuple[float, str]]:
        """Round times among these places."""
        ticks = round_ticks(self.picture.recording.axis, *self.ends(places), most)
        return [(self.picture.ruler.place(at), text) for at, text in ticks]

    def ends(self, places: Places) -> tuple[Fraction, Fraction]:
        """The positions of the first and the last sample that would fill these places."""
        ruler = self.picture.ruler
        inset = 0.5 if ruler.even and places[1] - places[0] >= 1 else 0
        return ruler.position(places[0] + inset), ruler.position(places[1] - inset)

    def line_labels(self, most: int) -> list[tuple[float, str]]:
        """Labels with the lines that they stand at: round numbers on a numeric axis, or else names."""
        values = line_values(self.picture) if len(self.lines) > most else None
        if values is None:
            return [(line, self.picture.labels[line]) for line in self.lines[:: -(-len(self.lines) // most)]]
        lines = np.array(self.lines)[np.argsort(values[self.lines])]
        low, high = (Fraction(float(values[line])) for line in lines[[0, -1]])
        ticks = round_ticks(Axis("number"), low, high, max(most // 3, 2))
        return sorted((float(np.interp(float(at), values[lines], lines)), text) for at, text in ticks)

    def ramp_labels(self) -> list[tuple[float, str]]:
        """Labels for the colour bar, from 0 at its bottom to 1 at its top."""
        _, (low, high), limits, _ = self.picture.style
        if limits is None and self.contrast == 1:
            return [(0, f"{low:g}%" if low > 0 else "min"), (1, f"{high:g}%" if high < 100 else "max")]
        if limits is None:
            return [(0, "low"), (1, "high")]
        middle, half = limits[0] / 2 + limits[1] / 2, (limits[1] - limits[0]) / 2 / self.contrast
        ticks = round_ticks(Axis("number"), Fraction(middle - half), Fraction(middle + half), 4)
        return [((float(at) - middle) / half / 2 + 0.5, text) for at, text in ticks]

    @property
    def unit(self) -> str:
        return self.picture.unit if self.picture.style.limits else ""


def draw_figure(view: FrozenView, size: tuple[float, float], ax: "Axes | None") -> "Figure":
    """Samples and lines are merged to fewer than the figure's pixels, so that resampling loses no spike."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap

    from ..wire.figure import DPI, Site, plain, quiet
    from ..wire.figure_axis import FigureAxis

    site = Site(size, ax)
    axes, size = quiet(site.axes), site.size
    picture, lines = view.picture, view.lines
    width, height = (max(int(0.7 * DPI * inches), 1) for inches in size)
    zoom = picture.ruler.zoom_for(view.places, width)
    columns = columns_of(view.places, zoom)
    codes = picture.strip(zoom, columns).lines(lines).merged(height, picture.style.reduction)
    start, end = map(picture.ruler.position, view.places)
    x_axis = FigureAxis([axes], picture.recording.axis, (start, end), size[0])
    edges = (picture.ruler.position(math.ldexp(column, zoom)) for column in (columns.start, columns.stop))
    left, right = map(x_axis.units.number, edges)
    extent = left, right, lines.stop, lines.start
    axes.imshow(view.palette[codes], extent=extent, aspect="auto", interpolation="nearest")
    axes.hlines(view.cuts, *x_axis.limits, colors="white", linewidths=1.5)
    axes.set_ylim(lines.stop, lines.start)

    labels = view.line_labels(max(int(LABELS_PER_INCH * size[1]), 1))
    axes.set_yticks([line + 0.5 for line, _ in labels], [plain(text) for _, text in labels])
    if view.title:
        axes.set_title(plain(view.title), loc="left", fontsize=11)

    ramp = ListedColormap(view.ramp[LOWEST : HIGHEST + 1] / 255)
    bar = axes.figure.colorbar(ScalarMappable(cmap=ramp), ax=axes, pad=0.01, aspect=30)
    marks = view.ramp_labels()
    bar.set_ticks([at for at, _ in marks], labels=[text for _, text in marks], fontsize=8)
    bar.set_label(plain(view.unit), fontsize=8)
    return site.figure


def write_video(
    path: Path, view: FrozenView, rows: range, length: float, stride: int, speed: float, size: Any
) -> None:
    """The window keeps its `length` in places. It moves by rows, and so passes quickly over a gap."""
    recording, ruler = view.picture.recording, view.picture.ruler

    def place(row: int) -> float:
        middle = ruler.place(recording.position(row))
        return math.floor(middle) if ruler.even else middle - 0.5

    first, end = place(rows.start), place(rows.stop - 1) + 1
    length = min(length, end - first)
    latest = ruler.position(end - length + 0.25)
    last_row = max(recording.rows_within(latest, latest)[0], rows.start)
    starts = [min(place(row), end - length) for row in frame_starts(rows.start, last_row, stride, speed)]
    painter = FramePainter(replace(view, places=(first, first + length)), _check_size(size))
    gif = one_of("The file's suffix", path.suffix.lower(), [".mp4", ".gif"]) == ".gif"
    av = require("av", "video")
    with replacing(path) as draft:  # a file that is already there stays until the new one is whole
        _encode(av, draft, gif, painter.paint, starts)


def _check_size(size: Any) -> tuple[int, int]:
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise TypeError(f"size must be a pair (width, height) in pixels, not {size!r}.")
    width = whole_number("The width", size[0], 320, 7680)
    height = whole_number("The height", size[1], 180, 4320)
    if width % 2 or height % 2:
        raise ValueError(f"Video players need an even width and height, not {width} by {height}.")
    return width, height


def frame_starts(first: int, last: int, stride: int, speed: float) -> list[int]:
    """The row at which the window starts in each frame. Both ends are shown."""
    count = math.ceil(len(range(first, last, stride)) / abs(speed)) + 1
    if count > MAX_FRAMES:
        raise ValueError(
            f"That would be {count:,} frames, and the limit is {MAX_FRAMES:,}. "
            "Raise the video's stride or speed, or pass start and stop."
        )
    moved = np.minimum(np.floor(np.arange(count) * abs(speed) + 1e-9).astype(np.int64) * stride, last - first)
    return list((first + moved if speed > 0 else last - moved).tolist())


def _encode(av: Any, path: Path, gif: bool, paint: Callable[[float], Any], starts: Sequence[float]) -> None:
    first = paint(starts[0])
    convert = _indexer(av, first) if gif else av.VideoFrame.from_image
    kind, flags = ("gif", {}) if gif else ("mp4", {"movflags": "+faststart"})
    # Without "file:", FFmpeg would take what comes before a colon in the path for a protocol.
    with (
        av.open(f"file:{path}", "w", kind, flags) as container,
        progress("Writing the video", len(starts)) as advance,
    ):
        codec, options = ("gif", {}) if gif else ("libx264", {"crf": "18", "preset": "veryfast"})
        stream = container.add_stream(codec, FRAMES_PER_SECOND, options)
        stream.width, stream.height = first.size
        stream.pix_fmt = "pal8" if gif else "yuv420p"
        if not gif:
            stream.codec_context.colorspace = _BT601
            stream.codec_context.color_primaries = _BT709_PRIMARIES
            stream.codec_context.color_trc = _SRGB_TRANSFER
        for start in starts:
            container.mux(stream.encode(convert(paint(start))))
            advance(1)
        container.mux(stream.encode())


def _indexer(av: Any, first: Any) -> Callable[[Any], Any]:
    """All frames share the first one's 256 colours, so that nothing flickers. Its colour bar has the ramp."""
    image = require("PIL.Image", "video")
    colors = first.quantize(256, image.Quantize.MAXCOVERAGE)
    argb = np.full((256, 4), 255, np.uint8)
    rgb = np.reshape(colors.getpalette(), (-1, 3))
    argb[: len(rgb), 1:] = rgb

    def convert(frame: Any) -> Any:
        indices = np.asarray(frame.quantize(palette=colors, dither=image.Dither.NONE))
        return av.VideoFrame.from_ndarray((indices, argb), "pal8")

    return convert


class FramePainter:
    def __init__(self, view: FrozenView, size: tuple[int, int]) -> None:
        """Each frame is as long as the view's places, and has a gap above each group."""
        self._image, self._draw = require("PIL.Image", "video"), require("PIL.ImageDraw", "video")
        self._view, lines = view, view.lines
        width, height = size
        self._em = em = min(max(height // 50, 10), width // 32)
        self._font = _font(em)
        top = (5 if view.title else 3) * em
        labels = view.line_labels(max(int((height - top - 3 * em) / (1.2 * em)), 1))
        self._labels = [(line, _one_line(text)) for line, text in labels]
        left = int(min(max(self._font.getlength(text) for _, text in self._labels), width / 5)) + 2 * em
        self.plot = left, top, width - left - 8 * em, height - top - 3 * em
        """x, y, width and height."""

        self._zoom = view.picture.ruler.zoom_for(view.places, self.plot[2])
        self._columns = chunk_columns(view.picture.lines)
        self._chunk = lru_cache(self.plot[2] // self._columns + 3)(self._merged_chunk)
        self._rows, self._ys, self._sources = _stack(len(lines), view.cuts - lines.start, self.plot[3])
        self._backdrop = self._image.new("RGB", size, _PAPER)
        title_font = _font(em * 4 // 3)
        self._draw.Draw(self._backdrop).text((left, 2 * em), _one_line(view.title), _INK, title_font, "ls")
        self._draw_labels()
        self._draw_color_bar()

    def paint(self, start: float) -> Any:
        """The window from this place, as a Pillow image."""
        x, y, width, height = self.plot
        places = start, start + (self._view.places[1] - self._view.places[0])
        columns = pixel_columns(places, width, self._zoom)
        first, last = (int(column) // self._columns for column in columns[[0, -1]])
        cells = np.hstack([self._chunk(index) for index in range(first, last + 1)])
        pixels = np.full((height, width, 3), 255, np.uint8)
        colors = self._view.palette.take(cells[:, columns - first * self._columns], axis=0)
        pixels[self._ys] = colors[self._sources]
        frame = self._backdrop.copy()
        frame.paste(self._image.fromarray(pixels), (x, y))
        self._draw_times(self._draw.Draw(frame), places)
        return frame

    def _merged_chunk(self, index: int) -> Codes:
        picture = self._view.picture
        strip = picture.strip(self._zoom, range(index * self._columns, (index + 1) * self._columns))
        return strip.lines(self._view.lines).merged(self._rows, picture.style.reduction)

    def _write(self, draw: Any, x: float, y: float, text: str, anchor: str) -> None:
        draw.text((x, y), text, _INK, self._font, anchor)

    def _draw_times(self, draw: Any, places: Places) -> None:
        (x, y, width, height), em = self.plot, self._em
        ends = map(self._view.picture.recording.axis.value, self._view.ends(places))
        first, last = (f"{end:.12g}" if isinstance(end, float) else end for end in ends)
        self._write(draw, x, y - em, f"{first} to {last}", "ls")
        free = 0.0
        for place, label in self._view.time_ticks(places, max(width // (9 * em), 2)):
            at = x + (place - places[0]) / (places[1] - places[0]) * width
            if at - (half := self._font.getlength(label) / 2) >= free:
                draw.line([(at, y + height), (at, y + height + em // 3)], _INK)
                self._write(draw, at, y + height + 0.6 * em, label, "ma")
                free = at + half + em

    def _draw_labels(self) -> None:
        draw, (x, y, _, _), lines = self._draw.Draw(self._backdrop), self.plot, self._view.lines
        free = 0.0
        for line, label in self._labels:
            pixel_row = int((line + 0.5 - lines.start) / len(lines) * len(self._ys))
            if (at := y + int(self._ys[pixel_row])) >= free:
                while len(label) > 1 and self._font.getlength(label) > x - self._em:
                    label = f"{label[:-2]}…"
                draw.line([(x - self._em // 3, at), (x - 1, at)], _INK)
                self._write(draw, x - 0.6 * self._em, at, label, "rm")
                free = at + self._em

    def _draw_color_bar(self) -> None:
        draw, (x, y, width, height), em = self._draw.Draw(self._backdrop), self.plot, self._em
        x, length, view = x + width + em, max(min(height - 6 * em, 256), 2 * em), self._view
        ramp = view.ramp[np.rint(np.linspace(HIGHEST, LOWEST, length)).astype(int)]
        self._backdrop.paste(self._image.fromarray(ramp[:, None].repeat(em, axis=1)), (x, y))
        self._write(draw, x, y - em, _one_line(view.unit), "ls")
        for at, label in view.ramp_labels():
            self._write(draw, x + 1.5 * em, y + (1 - at) * length, label, "lm")
        clipped = {"above": ABOVE, "below": BELOW} if view.marks_clipped else {}
        for i, (label, code) in enumerate({**clipped, "missing": MISSING}.items()):
            top = y + length + int((1 + 1.5 * i) * em)
            draw.rectangle([x, top, x + em - 1, top + em - 1], tuple(view.palette[code].tolist()), "gray")
            self._write(draw, x + 1.5 * em, top + em / 2, label, "lm")


def _one_line(text: str) -> str:
    return " ".join(text.split())[:200]


def _stack(lines: int, cuts: Channels, height: int) -> tuple[int, Channels, Channels]:
    """How many rows the lines take, the pixel rows that are not gaps, and the row that each shows."""
    gap = min(6, height // (4 * len(cuts) + 1))
    filled = height - gap * len(cuts)
    rows = min(lines, filled)
    sources = np.arange(filled) * rows // filled
    return rows, np.arange(filled) + gap * np.searchsorted(cuts * rows // lines, sources, "right"), sources


def _font(size: int) -> Any:
    fonts = require("PIL.ImageFont", "video")
    for name in _FONTS:
        with suppress(OSError):
            return fonts.truetype(name, size)
    return fonts.load_default(size)
