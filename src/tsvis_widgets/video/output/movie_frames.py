"""The frames of a video file: the window with its labels, time axis and colour bar, drawn with Pillow."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ...extras import require
from ...wire.ticks import round_ticks
from ..ordering.chains import Channels
from ..picture.film import Film, zoom_for
from ..picture.reduction import merge_lines
from ..picture.scale import ABOVE, BELOW, HIGHEST, LOWEST, MISSING, Codes

_FONTS = ("NotoSansCJK-Regular.ttc", "Arial Unicode.ttf", "msyh.ttc", "DejaVuSans.ttf", "arial.ttf")
"""Those with the most scripts first. Failing all, Pillow's own has the Latin letters."""
_INK, _PAPER = "#1f2328", "white"


class MovieFrames:
    def __init__(
        self, film: Film, window: int, lines: range, cuts: Channels, palette: Codes, size: tuple[int, int]
    ) -> None:
        """Shows these `lines`, with a gap above each of `cuts`, the lines that start a group."""
        self._image, self._draw = require("PIL.Image", "video"), require("PIL.ImageDraw", "video")
        self._film, self._window, self._lines, self._palette = film, window, lines, palette
        width, height = size
        self._em = em = min(max(height // 50, 10), width // 32)
        self._font = _font(em)
        self._labels = [" ".join(film.labels[line].split())[:200] for line in lines]
        left = int(min(max(map(self._font.getlength, self._labels)), width / 5)) + 2 * em
        self.plot = left, 3 * em, width - left - 8 * em, height - 6 * em
        """x, y, width and height."""

        self._zoom = zoom_for(window, self.plot[2])
        self._chunk = lru_cache(self.plot[2] // film.chunk_columns + 3)(self._merged_chunk)
        self._rows, self._ys, self._sources = _stack(len(lines), cuts - lines.start, self.plot[3])
        self._backdrop = self._image.new("RGB", size, _PAPER)
        self._draw_labels()
        self._draw_color_bar()

    def paint(self, start: int) -> Any:
        """The window from this sample, as a Pillow image."""
        x, y, width, height = self.plot
        columns = (start + (2 * np.arange(width) + 1) * self._window // (2 * width)) >> self._zoom
        first, last = (int(column) // self._film.chunk_columns for column in columns[[0, -1]])
        cells = np.hstack([self._chunk(index) for index in range(first, last + 1)])
        pixels = np.full((height, width, 3), 255, np.uint8)
        colors = self._palette.take(cells[:, columns - first * self._film.chunk_columns], axis=0)
        pixels[self._ys] = colors[self._sources]
        frame = self._backdrop.copy()
        frame.paste(self._image.fromarray(pixels), (x, y))
        self._draw_times(self._draw.Draw(frame), start)
        return frame

    def _merged_chunk(self, index: int) -> Codes:
        lines = slice(self._lines.start, self._lines.stop)
        return merge_lines(
            self._film.chunk(self._zoom, index)["cells"][lines], self._film.usual[lines], self._rows
        )

    def _write(self, draw: Any, x: float, y: float, text: str, anchor: str) -> None:
        draw.text((x, y), text, _INK, self._font, anchor)

    def _draw_times(self, draw: Any, start: int) -> None:
        (x, y, width, height), em, times = self.plot, self._em, self._film.recording.times
        last = start + self._window - 1
        self._write(draw, x, y - em, f"{times.value(start)} to {times.value(last)}", "ls")
        most = max(width // (9 * em), 2)
        free = 0.0
        for position, label in round_ticks(times.axis, times.position(start), times.position(last), most):
            at = x + (max(times.row_at(position) - start, 0) + 0.5) * width / self._window
            if at - (half := self._font.getlength(label) / 2) >= free:
                draw.line([(at, y + height), (at, y + height + em // 3)], _INK)
                self._write(draw, at, y + height + 0.6 * em, label, "ma")
                free = at + half + em

    def _draw_labels(self) -> None:
        draw, (x, y, _, _), free = self._draw.Draw(self._backdrop), self.plot, 0.0
        for i, label in enumerate(self._labels):
            row = i * self._rows // len(self._lines)
            if (at := y + self._ys[self._sources == row].mean()) >= free:
                while len(label) > 1 and self._font.getlength(label) > x - self._em:
                    label = f"{label[:-2]}…"
                draw.line([(x - self._em // 3, at), (x - 1, at)], _INK)
                self._write(draw, x - 0.6 * self._em, at, label, "rm")
                free = at + 1.2 * self._em

    def _draw_color_bar(self) -> None:
        draw, (x, y, width, height), em = self._draw.Draw(self._backdrop), self.plot, self._em
        x, length = x + width + em, max(min(height - 6 * em, 256), 2 * em)
        ramp = self._palette[np.rint(np.linspace(HIGHEST, LOWEST, length)).astype(int)]
        self._backdrop.paste(self._image.fromarray(ramp[:, None].repeat(em, axis=1)), (x, y))
        low, high = self._film.percentiles
        self._write(draw, x + 1.5 * em, y, f"{high:g}%" if high < 100 else "max", "lt")
        self._write(draw, x + 1.5 * em, y + length, f"{low:g}%" if low > 0 else "min", "ls")
        for i, (label, code) in enumerate({"above": ABOVE, "below": BELOW, "missing": MISSING}.items()):
            top = y + length + int((1 + 1.5 * i) * em)
            draw.rectangle([x, top, x + em - 1, top + em - 1], tuple(self._palette[code].tolist()), "gray")
            self._write(draw, x + 1.5 * em, top + em / 2, label, "lm")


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
