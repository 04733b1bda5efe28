"""Which series come first in an explorer's lanes and in its video."""

from collections.abc import Hashable, Sequence

import numpy as np

from ...chart.lanes.grouping import FEW_STATES
from ...series.dataset import Dataset
from ...series.roles import probe_values
from ...video.ordering.methods import order_channels
from .table import ExploredTable

LEADING_LANES = 5
CANDIDATES = 30
"""The leading lanes are chosen from this many channels, each from another group of the tree."""
CHARTED_SERIES = 1000
"""Of a wider table, the chart has the liveliest, and borrows those that are picked in the video."""
LIVELY_LEVELS = 40


def video_order(table: ExploredTable) -> str | list[str]:
    """The video itself puts constant and empty channels last, but knows nothing of counters."""
    data, columns = table.data, table.columns
    measurements = set(columns.measurements)
    others = [name for name in columns.pictured if name not in measurements and not data.find(name).implied]
    if all(columns.roles[label] in ("constant", "empty") for label in others):
        return "refined"
    tree = order_channels(table.source, columns=columns.measurements)
    return [data.find(tree.channels[position]).label for position in tree.order] + others


def lane_order(table: ExploredTable, ranked: Sequence[Hashable]) -> list[str]:
    """The first lively measurements of `ranked`, then a state or a label, then the rest."""
    data, columns, suspects = table.data, table.columns, table.suspects
    measurements = set(columns.measurements)
    labels = [data.find(name).label for name in ranked]
    candidates = [label for label in labels if label in measurements][:CANDIDATES]
    candidates.sort(key=lambda label: (label in suspects, not _is_lively(data, label)))
    leading = candidates[:LEADING_LANES]
    states = columns.with_role("state", "label")
    modes = [label for label in states if len(data.find(label).states or ()) <= FEW_STATES]
    if leading:
        leading[LEADING_LANES - 2 : LEADING_LANES - 2] = modes[:1]
    return list(dict.fromkeys([*leading, *columns.roles]))[:CHARTED_SERIES]


def first_lanes(table: ExploredTable, order: list[str]) -> str | list[list[str]]:
    many = len(table.columns.measurements) > LEADING_LANES
    return [[label] for label in order[:LEADING_LANES]] if many else "auto"


def _is_lively(data: Dataset, label: str) -> bool:
    """Whether a series keeps moving, unlike a setpoint, a switch or a rain gauge."""
    series = data.find(label)
    values = probe_values(data.tracks[series.track], [series])
    return len(np.unique(values[~np.isnan(values)])) >= min(LIVELY_LEVELS, values.size / 4)
