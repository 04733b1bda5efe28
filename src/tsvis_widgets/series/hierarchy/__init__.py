"""Summaries of a series at every scale, from which any range is measured and painted."""

from .crossings import Kinds
from .moments import Moments
from .operations import (
    SAMPLES_PER_JOB,
    SERIES_PER_JOB,
    average,
    build,
    changes,
    claim,
    count,
    fill_above,
    measure,
    paint,
    pixel_rows,
    sample_columns,
    with_buckets,
)

__all__ = [
    "SAMPLES_PER_JOB",
    "SERIES_PER_JOB",
    "Kinds",
    "Moments",
    "average",
    "build",
    "changes",
    "claim",
    "count",
    "fill_above",
    "measure",
    "paint",
    "pixel_rows",
    "sample_columns",
    "with_buckets",
]
