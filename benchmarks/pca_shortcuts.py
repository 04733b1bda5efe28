"""What the map's two shortcuts save: its own eigensolver, and building a frame from blocks."""

import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from unittest.mock import patch

import numpy as np

import tsvis_widgets as tv
from benchmarks.measure import print_table, race

STORED, PUSHES = 1000, 200
WITHOUT = {
    "numpy.linalg.eigh": lambda: patch("tsvis_widgets.pca.model.eigen._SMALL", 0),
    "The DataFrame constructor": lambda: patch("tsvis_widgets.pca.results.frames._internals", None),
}


def compare(name: str, without: Callable[[], AbstractContextManager[object]], features: int) -> list[str]:
    rows = np.random.default_rng(0).uniform(-1, 1, (STORED + 2 * PUSHES, features))
    pca = tv.StreamingPCA(rows[:STORED], keep=STORED)
    pca.close()  # there is no page to draw for

    def stream() -> None:
        for batch in np.split(rows[STORED:], PUSHES):
            pca.push(batch)
            _ = pca.positions

    def plain_stream() -> None:
        with without():
            stream()

    own, plain = race(stream, plain_stream, rounds=5)
    return [
        name,
        f"{features:,}",
        *(f"{1000 * time / PUSHES:.2f} ms" for time in (own, plain)),
        f"{plain / own:.2f}",
    ]


def table(title: str) -> None:
    print(f"One push of two rows, and fresh positions, {title}\n")
    print_table(
        ["The plain way", "Features", "With the shortcut", "The plain way", "Times slower"],
        (
            compare(name, without, features)
            for name, without in WITHOUT.items()
            for features in (10, 100, 1000)
        ),
    )


if __name__ == "__main__":
    table("on idle cores")
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as neighbour:
        try:
            table("while another process keeps a core busy, as a browser does")
        finally:
            neighbour.kill()
