"""Writes frames as MP4 or GIF, with the FFmpeg that comes inside the PyAV wheel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...data import one_of, whole_number
from ...data.drafts import replacing
from ...extras import require
from ...progress import progress
from ..scene.lines import FRAMES_PER_SECOND
from .frames import FramePainter
from .view import FrozenView

MAX_FRAMES = 216_000
"""Two hours."""
_BT601 = 6
"""How FFmpeg converts from RGB. Unless the file says so, players assume BT.709 and shift the colours."""
_BT709_PRIMARIES, _SRGB_TRANSFER = 1, 13
"""The colours are sRGB, as in the page."""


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
    _write_file(path, painter.paint, starts)


def _check_size(size: Any) -> tuple[int, int]:
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise TypeError(f"size must be a pair (width, height) in pixels, not {size!r}.")
    width, height = (
        whole_number("The width", size[0], 320, 7680),
        whole_number("The height", size[1], 180, 4320),
    )
    if width % 2 or height % 2:
        raise ValueError(f"Video players need an even width and height, not {width} by {height}.")
    return width, height


def frame_starts(first: int, last: int, stride: int, speed: float) -> list[int]:
    """The row at which the window starts in each frame. Both ends are shown."""
    strides = -(-(last - first) // stride)
    count = int(np.ceil(strides / abs(speed))) + 1
    if count > MAX_FRAMES:
        raise ValueError(
            f"That would be {count:,} frames, and the limit is {MAX_FRAMES:,}. "
            "Raise the video's stride or speed, or pass start and stop."
        )
    moved = np.minimum(np.floor(np.arange(count) * abs(speed) + 1e-9).astype(np.int64) * stride, last - first)
    return list((first + moved if speed > 0 else last - moved).tolist())


def _write_file(path: Path, paint: Callable[[float], Any], starts: Sequence[float]) -> None:
    """A file that is already there is replaced only once the new one is whole."""
    gif = one_of("The file's suffix", path.suffix.lower(), [".mp4", ".gif"]) == ".gif"
    av = require("av", "video")
    with replacing(path) as draft:
        _encode(av, draft, gif, paint, starts)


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
            context = stream.codec_context
            context.colorspace, context.color_primaries, context.color_trc = (
                _BT601,
                _BT709_PRIMARIES,
                _SRGB_TRANSFER,
            )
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
