"""How the records look: their colours, and which are marked. The page and figures both go by these rules."""

import numpy as np

from ...data.arrays import Integers, Mask, Reals
from ..state import MapState
from .clock import LabelSteps

MOST_DIAMONDS = 150
DIMMED = 0.22
"""The opacity of the records outside a selection or a linked range, as a share of their own."""
RAMP = 0.0, 0.92
"""The part of viridis that colours numbers. Its yellow end is too faint on white."""


def colorings(state: MapState, labels: LabelSteps | None) -> list[str]:
    """What the records can be coloured by. The first is the default."""
    grouped = state.schema.group is not None or bool(state.groups.codes)
    present = {"label": labels is not None, "color": state.coloring.scale is not None, "group": grouped}
    return [name for name, there in present.items() if there]


def coloring_in_use(color_by: str, available: list[str]) -> str | None:
    return color_by if color_by in available else next(iter(available), None)


def color_range(state: MapState, first_row: int) -> tuple[float, float]:
    """The least and the greatest value that the records from this row on are coloured by."""
    values = state.coloring.values(state.records, slice(first_row, None))
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    return (float(low), float(high)) if low <= high else (0.0, 0.0)


def has_ring(finished: Mask, uncertainty: Reals) -> Mask:
    """Which estimated records get a ring. A finished one that lacks little is as good as complete."""
    return ~finished | (uncertainty >= 0.25)


def diamonds(oddness: Reals, urgent: Mask, most: int = MOST_DIAMONDS) -> Integers:
    """Which records get a diamond, oddest first. js/pca/map/shapes.js has the same rule.

    In a crowd, two thirds of the places go first to the `urgent`: those that are unfinished or selected.
    """
    odd = np.flatnonzero(oddness > 1)
    odd = odd[np.argsort(-oddness[odd], kind="stable")]
    favoured = urgent[odd] & (np.cumsum(urgent[odd]) <= 2 * most // 3)
    return odd[favoured | (np.cumsum(~favoured) <= most - np.count_nonzero(favoured))]
