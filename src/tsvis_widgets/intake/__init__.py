"""Whatever users pass (frames, arrays, paths, long tables), as series with their own x."""

from .parts import Intake, Part, take_in
from .splitting import Split
from .tables import IntakeOptions, as_column, as_table, blocks_of, tables_of
from .timelines import find_timeline
