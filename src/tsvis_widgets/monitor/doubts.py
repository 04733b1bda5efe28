"""Warnings about normal rows from which no good monitor can come."""

from collections.abc import Iterator

import numpy as np

from ..data.arrays import Reals
from ..data.notes import Note, listed
from ..intake.mistakes import plain_codes
from .opening import rows_needed

LEAST_RESTARTS, LEAST_RUN = 5, 10
MOST_ROWS = 100_000
SMOOTH, JUMP = 0.1, 1.5
"""In standard deviations: a feature's usual step within a run, and its jump to the next run."""


def doubts(values: Reals, labels: list[str], dimensions: int, confidence: float) -> Iterator[Note]:
    if empty := tuple(labels[position] for position in np.flatnonzero(np.isnan(values).all(axis=0))):
        text = f"The normal data has next to no values of {listed(empty)}, which the monitor will not judge."
        yield Note("left out", text, empty)
    if len(values) < (needed := rows_needed(dimensions, confidence)):
        text = (
            f"The normal data has only {len(values):,} rows, and about {needed:,} are needed for "
            f"{dimensions:,} components at a confidence of {confidence:g}. The limits are uncertain. "
            "Choose a longer stretch, or fewer features."
        )
        yield Note("guess", text)
    yield from _codes(values, labels)
    if (restarts := _restarts(values)) >= LEAST_RESTARTS:
        text = (
            f"The normal data looks like about {restarts + 1:,} runs that each pass through phases. A "
            "monitor takes a value from any phase as normal at any time, so it misses most faults in such "
            "data. Use tv.compare, which judges each run against the others."
        )
        yield Note("guess", text)


def _codes(values: Reals, labels: list[str]) -> Iterator[Note]:
    found: dict[float, list[str]] = {}
    for label, column in zip(labels, values.T, strict=True):
        for code in plain_codes(column):
            found.setdefault(code, []).append(label)
    for code, holders in found.items():
        shown = str(code).removesuffix(".0")
        text = (
            f"{shown} in {listed(holders)} looks like a code for a missing value. In the normal data it "
            f"widens the limits, so that faults go unseen. If it is one, pass missing={shown} to read_table "
            "or to explore."
        )
        yield Note("missing code", text, tuple(holders), code)


def _restarts(values: Reals) -> int:
    """How often a third of the features, which otherwise move smoothly, jump at once."""
    values = values[:MOST_ROWS]
    values = values[:, ~np.isnan(values).all(axis=0)]
    if len(values) < LEAST_RESTARTS * LEAST_RUN:
        return 0
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        deviation = np.nanstd(values, axis=0)
        steps = np.nan_to_num(np.abs(np.diff(values, axis=0)) / deviation)
    is_smooth = np.median(steps[:: len(steps) // 2000 | 1], axis=0) < SMOOTH
    jumping = np.count_nonzero(steps[:, is_smooth] > JUMP, axis=1)
    rows = np.flatnonzero(jumping >= max(np.count_nonzero(deviation > 0) / 3, 2))
    return int(np.count_nonzero(np.diff(rows, prepend=-LEAST_RUN) >= LEAST_RUN))
