"""Whatever users pass (frames, arrays, paths), as series with their own x."""

from .parts import Part, Reading, take_in
from .tables import as_column, as_table
from .timelines import find_timeline, split_time

__all__ = ["Part", "Reading", "as_column", "as_table", "find_timeline", "split_time", "take_in"]
