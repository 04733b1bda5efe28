"""The normal rows that a model is fitted to."""

from dataclasses import dataclass

import numpy as np

from ...data.arrays import Reals
from ...data.notes import Note, announce, listed
from .features import FeatureRows

MAX_FEATURES = 5_000
MAX_NORMAL_VALUES = 20_000_000
MAX_NORMAL_ROWS = 500_000
LEAST_ROWS = 3
ROWS_PER_FEATURE = 5
_STRETCH = 256


@dataclass(frozen=True)
class Sample:
    values: Reals
    """In time order, with NaN for what is missing or infinite, and for features with too few values."""
    step: float
    """The length of x that nine in ten steps between rows stay within. It is 0 if x does not advance."""


def sample_normal(rows: FeatureRows) -> Sample:
    """All rows that hold a value. Of very many, evenly spaced stretches, so that neighbours stay together."""
    features = len(rows.names)
    if features > MAX_FEATURES:
        raise ValueError(
            f"There are {features:,} features, and a monitor takes at most {MAX_FEATURES:,}. "
            "Choose some with features=. Rows are samples: if the columns are, transpose the data."
        )
    share = min(MAX_NORMAL_VALUES / features, MAX_NORMAL_ROWS) / max(rows.length, 1)
    parts, steps, done = [np.empty((0, features))], [np.empty(0)], 0
    for block in rows.blocks(rows.block_size):
        stretches = np.arange(done, done + len(block.values)) // _STRETCH
        taken = stretches * share % 1 < share
        values = block.values[taken].astype(np.float64)
        values[np.isinf(values)] = np.nan
        parts.append(values[~np.isnan(values).all(axis=1)])
        if block.x is not None:
            steps.append(np.diff(block.x)[taken[1:]] * float(rows.axis.scale))
        done += len(block.values)
    values, step = np.concatenate(parts), np.concatenate(steps)
    if len(values) < LEAST_ROWS:
        raise ValueError(
            f"The normal data has {len(values)} rows with values. A monitor needs at least {LEAST_ROWS}, and "
            f"{rows_needed(features, 0.99):,} for limits that can be trusted. Choose a longer stretch."
        )
    values[:, np.count_nonzero(~np.isnan(values), axis=0) < LEAST_ROWS] = np.nan  # or they pass for constants
    return Sample(values, float(np.quantile(step[step > 0], 0.9)) if (step > 0).any() else 0.0)


def rows_needed(dimensions: int, confidence: float) -> int:
    """Enough to estimate the correlations, and to have seen one row as rare as the limit stands for."""
    return max(ROWS_PER_FEATURE * dimensions, round(1 / (1 - confidence)))


def warn_of_too_little(values: Reals, labels: list[str], dimensions: int, confidence: float) -> None:
    if empty := tuple(labels[position] for position in np.flatnonzero(np.isnan(values).all(axis=0))):
        text = f"The normal data has next to no values of {listed(empty)}, which the monitor will not judge."
        announce([Note("left out", text, empty)])
    if len(values) < (needed := rows_needed(dimensions, confidence)):
        text = (
            f"The normal data has only {len(values):,} rows, and about {needed:,} are needed for "
            f"{dimensions:,} components at a confidence of {confidence:g}. The limits are uncertain. "
            "Choose a longer stretch, or fewer features."
        )
        announce([Note("guess", text)])
