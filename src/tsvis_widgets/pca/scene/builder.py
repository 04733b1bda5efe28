"""What a page needs, besides the records' values, to draw the map as it stands. js/pca/types.js lists it."""

from typing import Any

import numpy as np

from ...data.arrays import Integers
from ..results.oddness import limits
from ..stream import Stream
from .clock import LabelSteps
from .feed import Feed
from .look import color_range, colorings

MAX_PATHS = 200
_PATH_STAGES = 16
_PATH_LANDMARKS = 256


def draw_scene(stream: Stream, feed: Feed, labels: LabelSteps | None) -> dict[str, Any]:
    layout, records, beta = stream.layout(), stream.records, stream.learner.beta.value
    plane, alignment, estimates = layout.plane, layout.alignment, layout.estimates
    held = layout.partial >= feed.first_row
    rows = layout.partial[held]
    origins = np.where(np.isnan(feed.origins), 0, feed.origins)
    ramp = stream.coloring.scale
    return {
        "count": len(records),
        "unfinished": records.unfinished,
        "provisional": stream.learner.provisional,
        "colorings": colorings(stream, labels),
        "ramp": ramp and {**ramp.describe(), "range": color_range(stream, feed.first_row)},
        "clock": feed.clock.scale and feed.clock.scale.describe(),
        "labels": labels
        and {"names": labels.names, "edges": labels.edges, "codes": labels.codes.astype(np.int32)},
        "monitored": stream.judge is not None,
        "note": stream.long_tables and stream.long_tables.note,
        "absent": np.flatnonzero(plane.active & np.isnan(feed.origins)).astype(np.int32),
        "keyRanges": feed.key_ranges(),
        "origins": origins,
        "mean": np.where(plane.seen, plane.mean - origins, 0),
        "deviation": plane.deviation,
        "scale": plane.scale,
        "axes": plane.axes,
        "variances": plane.variances,
        "explained": plane.variances.sum() / (plane.total_variance or 1),
        "matrix": alignment.matrix,
        "offset": [alignment.offset.real, alignment.offset.imag],
        "limits": np.array(limits(stream)),
        "estimates": {
            "keys": records.keys[rows].astype(np.float64),
            "positions": alignment.positions(estimates.scores[held]),
            "scores": estimates.expected[held],
            "errors": alignment.covariances(estimates.errors[held]),
            "uncertainty": estimates.uncertainty(beta)[held].astype(np.float32),
        },
        "paths": retraced(stream, rows[~records.finished[rows]]),
    }


def retraced(stream: Stream, rows: Integers) -> dict[str, Any]:
    """The paths of those that changed last: where they stood after each arrival, on today's map."""
    layout, records, beta = stream.layout(), stream.records, stream.learner.beta.value
    rows = rows[np.argsort(records.versions[rows], kind="stable")[-MAX_PATHS:]]
    values, stages = records.stages(rows, _PATH_STAGES)
    estimates = layout.estimate(values, _PATH_LANDMARKS)
    return {
        "keys": records.keys[rows].astype(np.float64),
        "stages": stages.astype(np.int32),
        "positions": layout.alignment.positions(estimates.scores),
        "uncertainty": estimates.uncertainty(beta).astype(np.float32),
    }
