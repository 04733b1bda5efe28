"""Whatever users pass (frames, arrays, paths, long tables), as series with their own x."""

from ..data.aliases import By, Rate, Start
from .choice import split_time
from .options import IntakeOptions
from .parts import Intake, Part, take_in
from .splitting import Split
from .tables import Blocks, as_column, as_table, blocks_of, tables_of
from .timelines import find_timeline

__all__ = [
    "Blocks",
    "By",
    "Intake",
    "IntakeOptions",
    "Part",
    "Rate",
    "Split",
    "Start",
    "as_column",
    "as_table",
    "blocks_of",
    "find_timeline",
    "split_time",
    "tables_of",
    "take_in",
]
