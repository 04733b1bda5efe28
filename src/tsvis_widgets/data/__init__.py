"""What users bring (frames, arrays, times), turned into clean columns."""

from .axis import Axis, Span
from .checks import one_of, whole_number
from .column import Column, Floats, read_only
from .sources import as_table
from .table import Table
from .timeline import Timeline, split_time

__all__ = [
    "Axis",
    "Column",
    "Floats",
    "Span",
    "Table",
    "Timeline",
    "as_table",
    "one_of",
    "read_only",
    "split_time",
    "whole_number",
]
