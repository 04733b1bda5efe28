"""What a page needs, besides the records' values, to draw the map as it stands. js/pca/types.js lists it."""

from typing import Any

import numpy as np

from ...data.arrays import Integers
from ..replay import Replay
from ..results.oddness import limits
from ..state import MapState
from .appearance import color_range, colorings
from .sender import RecordSender

MAX_PATHS = 200
_PATH_STAGES = 16
_PATH_LANDMARKS = 256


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
