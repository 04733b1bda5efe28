"""An operation at work on a dataset: it reads its sources in blocks, on all cores."""

from collections.abc import Callable

import numpy as np

from ...compute import CORES, spread_over
from ...data import read_only
from ...data.arrays import Reals
from ...progress import progress
from ..alignment import LastKnown
from ..catalogue import Catalogue
from ..ordered import OrderedRows
from .operations import Operation

BLOCK = 1 << 17
CONTEXTS_PER_BLOCK = 4
"""A block is this many times as long as what is read around it, or longer."""
BLOCKS_PER_ROUND = 8 * CORES


class Evaluation:
    def __init__(self, data: Catalogue, operation: Operation) -> None:
        self.operation = operation
        self._sources = sources = list(map(data.find, operation.recipe.series))
        self._track = sources[0].track
        self._others = [source for source in sources if source.track != self._track]
        gaps = {other.track: operation.spacing.gaps.get(other.label) for other in self._others}
        self._known = LastKnown(data, gaps)
        self._other_rows = [
            OrderedRows.of(data.tracks[other.track], [other.column]) for other in self._others
        ]
        columns = [source.column for source in sources if source.track == self._track]
        self.rows = OrderedRows.of(data.tracks[self._track], columns)
        """Those of the first source."""

    def run(self, wanted: range, take: Callable[[range, Reals], None], total: float = 0.0) -> None:
        """Hand the values of these rows to `take`, in blocks, from any thread.

        `total` is that of a running total at the row before.
        """
        if not wanted:
            return
        middle = wanted[len(wanted) // 2 :][:1]
        size = max(BLOCK, CONTEXTS_PER_BLOCK * len(self.operation.needed(self.rows, middle)))
        blocks = [wanted[first : first + size] for first in range(0, len(wanted), size)]
        with progress(f"Deriving {self.operation.recipe.label}", len(wanted)) as advance:
            for first in range(0, len(blocks), BLOCKS_PER_ROUND):
                batch = blocks[first : first + BLOCKS_PER_ROUND]
                if self.operation.is_serial:
                    for block in batch:
                        values = self._compute(block)
                        if self.operation.is_running_total:
                            values += total
                            total = values[-1]
                        take(block, values)
                else:
                    spread_over(lambda block: take(block, self._compute(block)), batch)
                advance(sum(map(len, batch)))

    def _compute(self, wanted: range) -> Reals:
        needed = self.operation.needed(self.rows, wanted)
        rows = self.rows[needed.start : needed.stop].prefetched()
        x, exact = rows.x(), iter(rows.values())
        held = iter(self._known.at(self._others, x, rows.axis).T if self._others else ())
        columns = [next(exact if source.track == self._track else held) for source in self._sources]
        with np.errstate(all="ignore"):
            values = self.operation.compute(x, [read_only(column, np.float64) for column in columns])
        if len(wanted) >= BLOCK:
            for read in (rows, *(other.within(rows.extent) for other in self._other_rows)):
                read.release()
        return values[wanted.start - needed.start : wanted.stop - needed.start]
