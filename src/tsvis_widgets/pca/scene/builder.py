"""What a page needs to draw the map, besides the records' values. js/pca/records.js lists it.

Figures go by the same rules of colours and marks.
"""

from typing import Any

import numpy as np

from ...data.arrays import Integers, Mask, Reals
from ..replay import Replay
from ..results import limits
from ..state import MapState
from .clock import LabelSteps
from .sender import RecordSender

MAX_PATHS = 200
_PATH_STAGES = 16
_PATH_LANDMARKS = 256
MOST_DIAMONDS = 150
DIMMED = 0.22
"""The opacity of the records outside a selection or a linked range, as a share of their own."""
RAMP = 0.0, 0.92
"""The part of viridis that colours numbers. Its yellow end is too faint on white."""


def draw_scene(sender: RecordSender, replay: Replay | None = None) -> dict[str, Any]:
    state, labels = sender.state, sender.clock.label_steps()
    layout, records, beta = state.layout(), state.records, state.learner.beta.value
    plane, alignment, estimates = layout.plane, layout.alignment, layout.estimates
    held = layout.partial >= sender.first_row
    rows = layout.partial[held]
    origins = np.where(np.isnan(sender.origins), 0, sender.origins)
    ramp = state.coloring.scale
    return {
        "count": len(records),
        "unfinished": records.unfinished,
        "provisional": state.learner.provisional,
        "colorings": colorings(state, labels),
        "ramp": ramp and {**ramp.describe(), "range": color_range(state, sender.first_row)},
        "clock": sender.clock.scale and sender.clock.scale.describe(),
        "labels": labels
        and {"names": labels.names, "edges": labels.edges, "codes": labels.codes.astype(np.int32)},
        "monitored": state.scoring is not None,
        "note": state.long_tables and state.long_tables.note,
        "absent": np.flatnonzero(plane.active & np.isnan(sender.origins)).astype(np.int32),
        "keyRanges": sender.key_ranges(),
        "origins": origins,
        "mean": np.where(plane.seen, plane.mean - origins, 0),
        "deviation": plane.deviation,
        "scale": plane.scale,
        "axes": plane.axes,
        "variances": plane.variances,
        "explained": plane.variances.sum() / (plane.total_variance or 1),
        "matrix": alignment.matrix,
        "offset": [alignment.offset.real, alignment.offset.imag],
        "limits": np.array(limits(state)),
        "estimates": {
            "keys": records.keys[rows].astype(np.float64),
            "positions": alignment.positions(estimates.scores[held]),
            "scores": estimates.expected[held],
            "errors": alignment.covariances(estimates.errors[held]),
            "uncertainty": estimates.uncertainty(beta)[held].astype(np.float32),
        },
        "replay": replay and {key: getattr(replay, key) for key in ("position", "steps", "playing")},
        "paths": retraced(state, rows[~records.finished[rows]]),
    }


def retraced(state: MapState, rows: Integers) -> dict[str, Any]:
    """The paths of those that changed last: where they stood after each arrival, on today's map."""
    layout, records, beta = state.layout(), state.records, state.learner.beta.value
    rows = rows[np.argsort(records.versions[rows], kind="stable")[-MAX_PATHS:]]
    values, stages = records.stages(rows, _PATH_STAGES)
    estimates = layout.estimate(values, _PATH_LANDMARKS)
    return {
        "keys": records.keys[rows].astype(np.float64),
        "stages": stages.astype(np.int32),
        "positions": layout.alignment.positions(estimates.scores),
        "uncertainty": estimates.uncertainty(beta).astype(np.float32),
    }


def colorings(state: MapState, labels: LabelSteps | None) -> list[str]:
    """What the records can be coloured by. The first is the default."""
    grouped = state.schema.group is not None or bool(state.groups.codes)
    present = {"label": labels is not None, "color": state.coloring.scale is not None, "group": grouped}
    return [name for name, there in present.items() if there]


def color_range(state: MapState, first_row: int) -> tuple[float, float]:
    """The least and the greatest value that the records from this row on are coloured by."""
    values = state.coloring.values(state.records, slice(first_row, None))
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    return (float(low), float(high)) if low <= high else (0.0, 0.0)


def has_ring(finished: Mask, uncertainty: Reals) -> Mask:
    """Which estimated records get a ring. A finished one that lacks little is as good as complete."""
    return ~finished | (uncertainty >= 0.25)


def diamonds(oddness: Reals, urgent: Mask, most: int = MOST_DIAMONDS) -> Integers:
    """Which records get a diamond, oddest first. js/pca/placement.js has the same rule.

    In a crowd, two thirds of the places go first to the `urgent`: those that are unfinished or selected.
    """
    odd = np.flatnonzero(oddness > 1)
    odd = odd[np.argsort(-oddness[odd], kind="stable")]
    favoured = urgent[odd] & (np.cumsum(urgent[odd]) <= 2 * most // 3)
    return odd[favoured | (np.cumsum(~favoured) <= most - np.count_nonzero(favoured))]
