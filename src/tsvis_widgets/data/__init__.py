"""What users bring (frames, arrays, times), turned into clean columns."""

from .axis import Axis, Span
from .checks import one_of, whole_number
from .column import Column, Floats, read_only
from .table import Table
from .timeline import Coordinates, Regular, Timeline, written_out
