"""What a saved page holds of a video: its chunks, from the finest zoom that fits the budget."""

from itertools import count
from typing import Any

from ..picture.film import Film, zoom_for

BYTES_PER_CHUNK = 200
"""For its JSON."""
NARROWEST = 64
"""Zooms are saved down to that of the whole recording at this many pixels."""


def saved_chunks(film: Film, budget: int) -> dict[str, Any]:
    coarsest = zoom_for(len(film), NARROWEST)

    def size(zoom: int) -> int:
        return -(-len(film) // (1 << zoom)) * (film.lines + 8) + film.chunk_count(zoom) * BYTES_PER_CHUNK

    finest = next(z for z in count() if z == coarsest or sum(map(size, range(z, coarsest + 1))) <= budget)
    buckets, chunks = film.buckets(0, len(film), finest, task="Saving the video"), []
    for zoom in range(finest, coarsest + 1):
        cells = buckets.cells()
        chunks.append([film.chunk(zoom, index, cells) for index in range(film.chunk_count(zoom))])
        buckets.pair_up()
    note = f"To keep this page small, each column of the video stands for {1 << finest:,} samples."
    return {"finest": finest, "chunks": chunks, "note": note if finest else ""}
