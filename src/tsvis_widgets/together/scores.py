"""The scores of all an explorer's rows, kept current as rows arrive, in any order."""

from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..intake import IntakeOptions
from ..monitor import Monitor, MonitorStream
from ..monitor.stream import copy_of, end_of
from ..series import watcher
from ..series.dataset import Dataset, SharedData, append_to
from ..series.ordered import OrderedRows, bounds
from ..series.track import Track

LEAST_SCORE = 1e-3
CHECKPOINTS = 32
"""Late rows are scored from the last of these that lies before them, or else from the first row."""


@dataclass(frozen=True)
class Checkpoint:
    stream: MonitorStream
    scores: Dataset
    tracks: dict[str, tuple[Track, int]]
    """By one of its series: each track without its samples, and how many lay before the stream's end."""

    def holds_for(self, data: Dataset) -> bool:
        """Whether the rows that it has scored are still all that there are, and have their values."""
        if (end := end_of(self.stream)) is None:
            return True
        for label, (earlier, count) in self.tracks.items():
            track = data.tracks[data.find(label).track]
            revised = track.revised_since(earlier)
            if _count_before(track, end) != count or (revised is not None and revised <= end):
                return False
        return True


class Scores:
    def __init__(self, monitor: Monitor, labels: list[str], label: str) -> None:
        """`labels` are those of the monitor's features, and `label` is for the score."""
        self._labels, self._label = labels, label
        self.stream = monitor.stream()
        self.source = SharedData(Dataset().added(None, IntakeOptions()))
        self._start = Checkpoint(monitor.stream(), self.source.data, {})
        self._checkpoints: deque[Checkpoint] = deque(maxlen=CHECKPOINTS)

    def catch_up(self, data: Dataset) -> bool:
        """Returns whether it went back over rows that it had scored."""
        scores, went_back = SharedData(self.source.data), False
        while self._checkpoints and not self._checkpoints[-1].holds_for(data):
            self._checkpoints.pop()
            went_back = True
        if went_back:
            checkpoint = self._checkpoints[-1] if self._checkpoints else self._start
            self.stream, scores.data = copy_of(checkpoint.stream), checkpoint.scores
        for block in self.stream.catch_up(data):
            ratio = np.fmax(block["t2"] / block["t2_limit"], block["q"] / block["q_limit"])
            level = np.log10(ratio.clip(LEAST_SCORE, 1 / np.finfo(float).tiny)).astype(np.float32)
            append_to(scores, level.to_frame(self._label), IntakeOptions(block.index))
        self.source.edition += went_back
        self.source.data = scores.data
        if (end := end_of(self.stream)) is not None:
            by_track = {data.find(label).track: label for label in self._labels}
            tracks = {label: data.tracks[number] for number, label in by_track.items()}
            counts = {label: (replace(t, runs=()), _count_before(t, end)) for label, t in tracks.items()}
            self._checkpoints.append(Checkpoint(copy_of(self.stream), scores.data, counts))
        watcher.announce(self.source)
        return went_back


def _count_before(track: Track, position: Fraction) -> int:
    return int(OrderedRows.of(track, []).count_before(bounds(track.axis, (position, position))[:1])[0])
