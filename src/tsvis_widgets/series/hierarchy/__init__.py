"""Summaries of a series at every scale, from which any range is measured and painted."""

from .operations import (
    SAMPLES_PER_JOB,
    SERIES_PER_JOB,
    build,
    claim,
    count,
    measure,
    paint,
    pixel_rows,
    sample_columns,
)

__all__ = [
    "SAMPLES_PER_JOB",
    "SERIES_PER_JOB",
    "build",
    "claim",
    "count",
    "measure",
    "paint",
    "pixel_rows",
    "sample_columns",
]
