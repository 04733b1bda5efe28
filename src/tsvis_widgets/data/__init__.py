"""What users bring (frames, arrays, times), turned into clean columns."""

from .axis import Axis, Span
from .checks import one_of, whole_number
from .column import Column, Floats, read_only
from .table import Table
from .timeline import Coordinates, Regular, Timeline, written_out

__all__ = [
    "Axis",
    "Column",
    "Coordinates",
    "Floats",
    "Regular",
    "Span",
    "Table",
    "Timeline",
    "one_of",
    "read_only",
    "whole_number",
    "written_out",
]
