"""What a saved page holds of a video: the whole recording at each zoom, from the finest that fits."""

from itertools import count, pairwise
from typing import Any

from ..analysis.periods import MAX_GROUPS, quick_periods
from ..picture.picture import Picture
from ..recording.ruler import columns_of
from .lines import correlation_codes, group_edges

NARROWEST = 64
"""Zooms are saved down to that of the whole recording at this many pixels."""
FINEST_UNEVEN = -3


def saved_detail(picture: Picture, level: int, budget: int) -> dict[str, Any]:
    """What js/offline/video.js answers from."""
    levels = [group_edges(picture, shown) for shown in {*range(min(picture.tree.levels, 8)), level}]
    runs = {run for edges in levels if len(edges) - 1 <= MAX_GROUPS for run in pairwise(edges)}
    periods = {f"{first}:{stop}": quick_periods(picture, [(first, stop)])[0] for first, stop in sorted(runs)}
    matrices = correlation_codes(picture)
    spare = budget - sum(matrix.size for matrix in matrices) - 40 * len(periods)
    return {"matrices": matrices, "periods": periods, **_strips(picture, spare)}


def _strips(picture: Picture, budget: int) -> dict[str, Any]:
    sharpest = 0 if picture.ruler.even else FINEST_UNEVEN
    coarsest = max(picture.ruler.zoom_for(picture.whole, NARROWEST), sharpest)

    def size(zoom: int) -> int:
        """A cell takes a byte and a bit, a line's tones 17 bytes, and the JSON a few hundred."""
        return (len(columns_of(picture.whole, zoom)) * 9 // 8 + 18) * picture.lines + 400

    def fits(finest: int) -> bool:
        return sum(map(size, range(finest, coarsest + 1))) <= budget

    finest = next(zoom for zoom in count(sharpest) if zoom == coarsest or fits(zoom))
    zooms = range(finest, coarsest + 1)
    strips = [picture.strip(zoom, columns_of(picture.whole, zoom)).encode() for zoom in zooms]
    note = f"To keep this page small, each column of the video stands for {2**finest:,} samples."
    return {"strips": strips, "note": note if finest > 0 else ""}
