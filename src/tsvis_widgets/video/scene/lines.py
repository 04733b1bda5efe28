"""What the page knows of the lines: their names, their tree, and the axis that their names may make."""

from itertools import accumulate
from typing import Any

import numpy as np

from ..ordering.centring import Vector
from ..picture.palettes import PALETTES
from ..picture.picture import Picture
from ..picture.scale import HIGHEST, LOWEST, Codes

FRAMES_PER_SECOND = 30
CHUNK_CELLS = 1 << 19
MATRIX_PIXELS = 512


def chunk_columns(lines: int) -> int:
    """How many columns the page asks for at a time."""
    return min(max(CHUNK_CELLS >> (lines - 1).bit_length(), 32), 512)


def describe_lines(picture: Picture) -> dict[str, Any]:
    """The `Channels` of js/video/types.js."""
    tree, labels = picture.tree, picture.labels
    line_of = {tree.channels[channel]: line for line, channel in enumerate(tree.order.tolist())}
    notes = {name: f"same as {labels[line_of[first]]}" for name, first in tree.duplicates.items()}
    notes |= dict.fromkeys(tree.constant, "constant") | dict.fromkeys(tree.empty, "empty")
    return {
        "labels": labels,
        "values": line_values(picture),
        "units": {str(line): unit for line, at in enumerate(tree.order) if (unit := picture.series[at].unit)},
        "unit": picture.unit,
        "notes": {str(line_of[name]): note for name, note in notes.items()},
        "positions": tree.order.astype(np.int32),
        "heights": tree._heights,
        "splits": tree._splits().astype(np.int32),
        "levels": tree.levels,
        "palettes": PALETTES,
        "chunkColumns": chunk_columns(picture.lines),
        "framesPerSecond": FRAMES_PER_SECOND,
    }


def group_edges(picture: Picture, level: int) -> list[int]:
    """The first line of each group, and the one after the last."""
    return [0, *accumulate(map(len, picture.tree.groups(level)))]


def line_values(picture: Picture) -> Vector | None:
    """The names as numbers, such as depths, if they rise or fall along lines in the data's own order."""
    if not np.array_equal(picture.tree.order, np.arange(picture.lines)):
        return None
    try:
        values = np.array(picture.labels, np.float64)
    except ValueError:
        return None
    steps = np.diff(values)
    is_axis = len(steps) > 1 and np.isfinite(values).all() and ((steps > 0).all() or (steps < 0).all())
    return values if is_axis else None


def correlation_codes(picture: Picture) -> list[Codes]:
    """The correlation matrix before and after ordering, averaged down to at most `MATRIX_PIXELS` a side."""
    size = min(MATRIX_PIXELS, picture.lines)
    starts = np.arange(size) * picture.lines // size

    def averaged(order: Any) -> Codes:
        rows = np.array([picture.tree.correlation[run].mean(axis=0) for run in np.split(order, starts[1:])])
        means = np.add.reduceat(rows[:, order], starts, axis=1) / np.diff(starts, append=picture.lines)
        return np.asarray(np.rint(LOWEST + (means + 1) / 2 * (HIGHEST - LOWEST)), np.uint8)

    return [averaged(np.arange(picture.lines)), averaged(picture.tree.order)]
