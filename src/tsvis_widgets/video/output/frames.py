"""The frames of a video file: the window with its labels, time axis and colour bar, drawn with Pillow."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ...extras import require
from ..ordering.chains import Channels
from ..picture.picture import pixel_columns
from ..picture.scale import ABOVE, BELOW, HIGHEST, LOWEST, MISSING, Codes
from ..recording.ruler import Places
from ..scene.lines import chunk_columns
from .view import FrozenView

_FONTS = ("NotoSansCJK-Regular.ttc", "Arial Unicode.ttf", "msyh.ttc", "DejaVuSans.ttf", "arial.ttf")
"""Those with the most scripts first. Failing all, Pillow's own has the Latin letters."""
_INK, _PAPER = "#1f2328", "white"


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
        first, last = map(self._view.picture.recording.axis.value, self._view.ends(places))
        self._write(draw, x, y - em, f"{_tidy(first)} to {_tidy(last)}", "ls")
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


def _tidy(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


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
