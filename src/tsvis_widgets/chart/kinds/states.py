"""A series of states as bands: runs of pixel columns in which the same states occur."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.ranges import MAX_SIDE, open_span
from ...series.viewport import LAST, Envelope, exceeds
from ...wire.colors import PALETTE
from .kind import LEAST_COLUMNS, FigurePanel, Fineness, Kind, Layer, Mark, Reach
from .numbers import as_counts

BRIEF = 3
"""A band of fewer columns is easy to miss."""
OFF = "#dfe2e5"
STATE_TINTS = (0.25, 0.6, 0.0)
"""How much white the states' colours hold, each time round the palette."""


class StatesKind(Kind[Series]):
    least_height, has_axis = 38, False

    def reach(self, subject: Series, width: int) -> Reach:
        return Reach(samples=int(self.excerpt.viewport(subject).envelope(subject.column).count[1]))

    def layers(self, mark: Mark[Series], width: int, height: int) -> list[Layer]:
        return [self._bands(mark.subject, width)[0]]

    def saved(self, subject: Series, budget: int) -> list[Layer]:
        per_column = 4 + 4 + len(subject.states or ()) // 8 + 1
        return [self._summary(subject, max(min(budget // per_column, MAX_SIDE), LEAST_COLUMNS))]

    def ahead(self, subject: Series, fineness: Fineness) -> list[Layer]:
        return [self._summary(subject, fineness.columns)]

    def _summary(self, series: Series, columns: int) -> Layer:
        layer, envelope = self._bands(series, columns)
        index = self.settings.roster.indexes[series]
        return {**layer, "series": index, "columns": columns, "count": as_counts(envelope.count[1:-1])}

    def _bands(self, series: Series, width: int) -> tuple[Layer, Envelope]:
        """A state holds until the next sample, unless that is over the longest step away.

        If there is no such step, the series is taken to be logged on change, and its last state holds on.
        """
        viewport, data = self.excerpt.viewport(series, width), self.excerpt.data
        occurs = viewport.states(series.column, max(len(series.states or ()), 1))
        envelope = viewport.envelope(series.column)
        slots = np.arange(width + 2)
        latest = np.maximum.accumulate(np.where(envelope.size > 0, slots, 0))
        (start, stop), end = viewport.span, open_span(data.axis, data.extent)[1]
        last_slot = 0 if end < start else math.ceil((min(end, stop) - start) / (stop - start) * width)
        holds = _holds(envelope, self.excerpt.max_step(series))
        columns = np.flatnonzero(((envelope.size == 0) & holds[latest] & (slots <= last_slot))[1:-1])
        occurs[columns, envelope.values[latest[columns + 1], LAST].astype(np.int64)] = True
        sets = np.packbits(occurs, axis=1, bitorder="little")
        starts = np.flatnonzero(np.concatenate([[True], (sets[1:] != sets[:-1]).any(axis=1)]))
        edges = np.append(starts, width).astype(np.uint32)
        return {"kind": "states", "edges": edges, "sets": sets[starts]}, envelope

    @staticmethod
    def draw(panel: FigurePanel[Series], layer: Layer) -> dict[str, str]:
        """States that share a column share its height."""
        axes, series = panel.axes, panel.subject
        occurs = np.unpackbits(layer["sets"], axis=1, bitorder="little").astype(np.int64)
        edges, shares = layer["edges"] / layer["edges"][-1], 1 / np.maximum(occurs.sum(axis=1), 1)
        tops = 1 - (occurs.cumsum(axis=1) - 1) * shares[:, None]
        colors = {}
        for code in np.flatnonzero(occurs.any(axis=0)).tolist():
            color = _state_color(code) if series.is_text else (OFF, panel.color)[code]
            colors[(series.states or ())[code]] = color
            at = np.flatnonzero(occurs[:, code])
            # An edge of the same colour keeps a band of one column from falling between the figure's pixels.
            style: dict[str, Any] = {"color": color, "edgecolor": color, "linewidth": 0.3, "align": "edge"}
            axes.bar(edges[at], -shares[at], np.diff(edges)[at], tops[at, code], **style)
        for band, code in _brief_states(occurs, np.diff(layer["edges"])):
            color = colors[(series.states or ())[code]]
            axes.vlines([edges[band]] * 2, 0, 1, colors=["white", color], linewidths=[2.4, 1.2])
        return colors


def _holds(envelope: Envelope, max_step: float | None) -> NDArray[np.bool_]:
    """Per slot, whether its last sample has a state that lasts beyond it."""
    holds: NDArray[np.bool_] = envelope.outer_valid[:, 1] & (envelope.size > 0)
    if max_step is not None:
        occupied = np.flatnonzero(envelope.size)
        before, after = occupied[:-1], occupied[1:]
        holds[before] &= ~exceeds(envelope.outer_x[before, 1], envelope.outer_x[after, 0], max_step)
        holds[occupied[-1:]] = False
    return holds


def _brief_states(occurs: NDArray[np.int64], widths: NDArray[Any]) -> list[tuple[int, int]]:
    """Each narrow band that lies between two wide ones, with the one state that is in neither."""
    brief = occurs[1:-1] & ~(occurs[:-2] | occurs[2:])
    is_narrow = (widths[1:-1] < BRIEF) & (np.minimum(widths[:-2], widths[2:]) > 2 * BRIEF)
    bands = np.flatnonzero(is_narrow & (brief.sum(axis=1) == 1))
    return [(int(band) + 1, int(brief[band].argmax())) for band in bands]


def _state_color(code: int) -> str:
    tint = STATE_TINTS[code // len(PALETTE) % len(STATE_TINTS)]
    parts = bytes.fromhex(PALETTE[code % len(PALETTE)][1:])
    return "#" + bytes(round((part / 255 * (1 - tint) + tint) * 255) for part in parts).hex()
