"""Instants that a linked widget has picked out, such as the records lassoed in a map."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Span, Timeline
from ...series.coordinates import thresholds

COLUMNS = 2000


def highlight_fractions(highlights: Timeline | None, span: Span) -> NDArray[np.float32]:
    """Where in a span the highlights lie, at most once per column, however many there are."""
    if highlights is None:
        return np.empty(0, np.float32)
    edges: NDArray[Any] = np.searchsorted(
        np.sort(highlights.array()), thresholds(highlights.axis, span, COLUMNS)
    )
    return ((np.flatnonzero(np.diff(edges)) + 0.5) / COLUMNS).astype(np.float32)
