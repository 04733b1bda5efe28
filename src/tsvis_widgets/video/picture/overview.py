"""The whole recording as one small picture, with its anomalies. It keeps up as rows are appended."""

from typing import Any

import numpy as np

from ..analysis.anomalies import THRESHOLD
from .film import Film, zoom_for
from .reduction import Buckets, merge_lines

COLUMNS = 1024
ROWS = 36


class Overview:
    def __init__(self, film: Film) -> None:
        self._film = film
        self._zoom = zoom_for(len(film), COLUMNS)
        self._length = 0
        self._cells = np.zeros((film.lines, COLUMNS), np.uint8)
        self._scores = np.zeros(COLUMNS, np.float32)
        """The highest anomaly score in each column, and below, the line that has it."""
        self._suspects = np.zeros(COLUMNS, np.int32)
        self._catch_up(task="Drawing the overview")

    def encode(self) -> dict[str, Any]:
        """The `overview` and the `anomalies` of a scene."""
        self._catch_up()
        columns = -(-self._length // (1 << self._zoom))
        marked = np.flatnonzero(self._scores > THRESHOLD)
        return {
            "overview": {
                "zoom": self._zoom,
                "start": 0,
                "stop": self._length,
                "cells": merge_lines(self._cells[:, :columns], self._film.usual, ROWS),
                "times": self._film.recording.times.offsets(slice(0, self._length, 1 << self._zoom)),
            },
            "anomalies": {
                "columns": marked.astype(np.int32),
                "scores": self._scores[marked],
                "lines": self._suspects[marked],
            },
        }

    def _catch_up(self, task: str | None = None) -> None:
        film, length = self._film, len(self._film)
        if length == self._length:
            return
        while self._zoom < zoom_for(length, COLUMNS):
            self._halve()
        # From one whole column back, which gives the first new one a level to compare with.
        first = max((self._length >> self._zoom) - 1, 0)
        buckets = Buckets(film.lines, length - (first << self._zoom), 1 << self._zoom)
        for start, stop in film.recording.blocks(first << self._zoom, task=task):
            buckets.add(film.codes(start, stop))
            if stop > self._length:
                self._mark(max(start, self._length), stop)
        cells, kept = buckets.cells(), (self._length >> self._zoom) - first
        self._cells[:, first + kept : first + cells.shape[1]] = cells[:, kept:]
        self._length = length

    def _mark(self, start: int, stop: int) -> None:
        scores = self._film.predictor.scores(self._film.recording, start, stop)
        peaks = scores.max(axis=0)
        rows = np.flatnonzero(
            peaks > np.maximum(self._scores[np.arange(start, stop) >> self._zoom], THRESHOLD)
        )
        rows = rows[np.argsort(-peaks[rows], kind="stable")]
        columns, highest = np.unique((start + rows) >> self._zoom, return_index=True)
        self._scores[columns] = peaks[rows[highest]]
        self._suspects[columns] = scores[:, rows[highest]].argmax(axis=0)

    def _halve(self) -> None:
        buckets = Buckets(self._film.lines, COLUMNS, 2)
        buckets.add(self._cells)
        higher = np.arange(0, COLUMNS, 2) + self._scores.reshape(-1, 2).argmax(axis=1)
        self._cells = np.pad(buckets.cells(), [(0, 0), (0, COLUMNS // 2)])
        self._scores, self._suspects = (
            np.pad(a[higher], (0, COLUMNS // 2)) for a in (self._scores, self._suspects)
        )
        self._zoom += 1
